//! Partitions that heed timing: from the netlist's own paths, or from the slacks that a host has worked out.
//!
//! Each round times the last answer, adds weight where a crossing makes or would make a worst path, and cuts again
//! under those weights. The result is the answer with the most slack among those whose cut is small enough.

use serde::Serialize;

use super::circuit::View;
use super::{Circuit, Job};
use crate::assign::improve::Weights;
use crate::base::codes::Code;
use crate::base::decimal::Decimal;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::id::ids;
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, Hypergraph, NetId, Weight};
use crate::partition::replication::Layout;
use crate::partition::{Metrics, Preset, Problem, Search, Solution};
use crate::target::delays::Delays;
use crate::target::timing::{BoardDelays, Ps, Span, picoseconds};
use crate::timing::{Estimator, Figures, Placed, Time, Timed};

/// A crossing between blocks where nothing says otherwise, and a cell that no Liberty file describes.
const CROSSING: Ps = 500;
const CELL: Ps = 100;
/// Slack is bought with at most this share more of the objective than the plain partition has.
const MOST_GROWTH: f64 = 0.5;
/// The rounds of the default preset. Large designs get fewer, so that they go over no more pins in all.
const ROUNDS: usize = 32;
const PINS_IN_ALL: usize = 20_000_000;
const LEAST_ROUNDS: usize = 4;
/// Every so many rounds start afresh, with the paths that are worst uncut weighted again. Refining alone cannot move
/// all the readers of a slow net, and starting afresh alone leaves larger cuts.
const AFRESH: usize = 3;
/// What the nets' own weights gain in a round whose cut is too large, and lose in another. More returns to the limit
/// sooner, and undoes more mended paths.
const THRIFT: f64 = 0.25;
/// For a host's paths: a net's weight is multiplied by the first, and a round on a worst path adds the second.
const NET_WEIGHT: f32 = 4.0;
const CRITICAL_WEIGHT: f32 = 10.0;
/// The slack, in crossings, over which such a path's criticality falls by the factor e.
const REACH: f32 = 0.3;

/// A path that a host has timed.
#[derive(Clone, Debug, PartialEq)]
pub struct TimingPath {
    /// In nanoseconds, with no net cut.
    pub slack: f64,
    /// As the design's [`Circuit`] numbers them. Each that is cut costs the path a crossing.
    pub nets: Vec<u32>,
}

/// What a partition does to the worst path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct CutTiming {
    /// The least setup slack. A clock without a constraint has the period at which the uncut design just meets it.
    #[serde(rename = "slack_ns")]
    pub slack: Time,
    /// The same with no net cut.
    #[serde(rename = "uncut_slack_ns")]
    pub uncut_slack: Time,
    /// What a path is charged each time that it goes from one block to another.
    #[serde(rename = "crossing_ns")]
    pub crossing: Time,
}

/// The paths of a design, and what a search has learned of them.
pub(super) struct Paths<'a> {
    kind: Kind<'a>,
    graph: &'a Hypergraph,
    crossing: Ps,
    uncut_slack: Ps,
}

enum Kind<'a> {
    /// With the period of each clock.
    Netlist(Weights<'a>, Vec<Ps>),
    /// Each with its slack; and the weight that each net has gained.
    Given(Vec<(Ps, Vec<NetId>)>, Vec<f32>),
}

impl Job<'_> {
    pub(super) fn times_blocks(&self) -> bool {
        self.options.timing || self.is_given_paths()
    }

    pub(super) fn is_given_paths(&self) -> bool {
        !(self.options.net_slacks.is_empty() && self.options.timing_paths.is_empty())
    }

    /// Does `work` with the paths that the options ask to heed, if there are any.
    pub(super) fn with_paths<T>(
        &self,
        circuit: Circuit<'_>,
        run: &Run<'_>,
        work: impl FnOnce(Option<Paths<'_>>) -> Result<T>,
    ) -> Result<T> {
        if !self.times_blocks() {
            return work(None);
        }
        let (graph, constraints) = (circuit.graph(), self.block_constraints(circuit, run)?);
        let crossing =
            self.options.system.delays()?.crossing.or(constraints.board_delays.crossing).unwrap_or(CROSSING);
        if self.is_given_paths() {
            let paths = self.given_paths(graph)?;
            let uncut_slack = paths.iter().map(|path| path.0).min().unwrap_or(0);
            return work(Some(Paths {
                kind: Kind::Given(paths, vec![0.0; graph.net_count()]),
                graph,
                crossing,
                uncut_slack,
            }));
        }
        let idle = |cause: &str| {
            let error = Error::usage(
                format!("{cause}, so the option `timing` has no effect"),
                "give the slacks of its nets, or leave it out",
            );
            run.refuse(Code::NoEffect, error)
        };
        let View::Netlist(flat, model) = circuit.view else {
            return idle("only a netlist has paths").and_then(|()| work(None));
        };
        let cell = Span { early: CELL, late: CELL };
        let delays = Delays { logic: cell, launch: cell, ..Delays::default() };
        let board = BoardDelays { crossing: Some(crossing), ..BoardDelays::default() };
        let estimator = Estimator::of_blocks(flat, model, &delays, &constraints.timing, board, run)?;
        estimator.warn(true, run);
        let uncut = estimator.unsplit(0, run)?;
        let period = |(clock, it): (_, &Figures)| estimator.period(clock).or(it.least_period).unwrap_or(0);
        let periods: Vec<_> = ids(uncut.figures().len()).zip(uncut.figures()).map(period).collect();
        let Some(uncut_slack) = uncut.end_slacks(&periods).min() else {
            return idle("no path runs between registers or ports with delays").and_then(|()| work(None));
        };
        drop(uncut);
        work(Some(Paths {
            kind: Kind::Netlist(Weights::new(&estimator, crossing), periods),
            graph,
            crossing,
            uncut_slack,
        }))
    }

    /// A net with a slack is a path of its own.
    fn given_paths(&self, graph: &Hypergraph) -> Result<Vec<(Ps, Vec<NetId>)>> {
        let (slacks, nets) = (&self.options.net_slacks, graph.net_count());
        if !slacks.is_empty() && slacks.len() != nets {
            let cause = format!("there are {} net slacks, and the design has {nets} nets", slacks.len());
            return Err(Error::input(cause, "give one for each net, with inf for one that is on no path"));
        }
        let alone = slacks.iter().zip(0..).map(|(&slack, net)| TimingPath { slack, nets: vec![net] });
        let checked = |TimingPath { slack, nets: own }| match own.iter().find(|&&net| net as usize >= nets) {
            Some(net) => Err(Error::input(
                format!("a timing path has the net {net}"),
                format!("count nets from 0, and stay below {nets}"),
            )),
            None if slack.is_nan() || slack < -1e9 => {
                Err(Error::input(format!("a slack cannot be {slack}"), "give it in nanoseconds"))
            }
            None => Ok((picoseconds(slack.min(1e9)), own.into_iter().map(NetId).collect())),
        };
        alone.chain(self.options.timing_paths.iter().cloned()).map(checked).collect()
    }

    /// From the `plain` answer to `problem`, one with as much slack as can be found.
    pub(super) fn shorten(
        &self,
        circuit: Circuit<'_>,
        (problem, search): (&Problem<'_>, &Search<'_>),
        paths: &mut Paths<'_>,
        plain: Solution,
        run: &Run<'_>,
    ) -> Result<Solution> {
        let cost = |solution: &Solution| solution.metrics.cost(problem.objective);
        let most = cost(&plain) + (cost(&plain) as f64 * MOST_GROWTH).ceil() as Weight;
        let (rounds, quiet) = (rounds(problem.graph, search.preset), &run.muted());
        // A net of the usual weight counts 1 against the paths, whatever the unit of weights.
        let mut weights: Vec<_> = problem.graph.net_ids().map(|net| problem.graph.net_weight(net)).collect();
        weights.sort_unstable();
        let unit = weights.get(weights.len() / 2).map_or(1.0, |&weight| weight.max(1) as f64);
        let (mut best, mut best_rank, mut current, mut thrift) =
            (plain.clone(), (Ps::MIN, 0), plain, 1.0_f64);
        for round in 0..=rounds {
            run.progress("shortening paths", round as f64 / rounds as f64);
            let slack = paths.press(&current.blocks, run)?;
            if (slack, -cost(&current)) > best_rank && cost(&current) <= most && current.legal >= best.legal {
                (best, best_rank) = (current.clone(), (slack, -cost(&current)));
            }
            if round == rounds || best_rank.0 >= paths.uncut_slack || run.should_stop() {
                break;
            }
            let is_afresh = round % AFRESH == 0;
            for _ in 0..if round == 0 { AFRESH } else { usize::from(is_afresh) } {
                paths.press(&vec![BlockId(0); current.blocks.len()], run)?;
            }
            thrift = (thrift + if cost(&current) > most { THRIFT } else { -THRIFT }).max(1.0);
            let own = |net| (problem.graph.net_weight(net) as f64 * thrift / unit).ceil() as Weight;
            let (graph, initial) = (&paths.weighted(problem.graph, own, run)?, &[current.blocks]);
            let initial = if is_afresh { search.initial } else { initial };
            let search =
                Search { preset: Preset::Fast, seed: Seed::new(search.seed).hash(round), initial, ..*search };
            current = match self.partition_within_constraints(
                circuit,
                &Problem { graph, ..*problem },
                &search,
                quiet,
            ) {
                Ok(found) => Solution {
                    metrics: Metrics::count(problem.graph, &found.blocks, problem.bounds.k()),
                    ..found
                },
                Err(error) if error.kind() == ErrorKind::Infeasible => best.clone(),
                Err(error) => return Err(error),
            };
        }
        Ok(best)
    }
}

fn rounds(graph: &Hypergraph, preset: Preset) -> usize {
    let default = (PINS_IN_ALL / graph.pin_count().max(1)).clamp(LEAST_ROUNDS, ROUNDS);
    match preset {
        Preset::Fast => default / 2,
        Preset::Default => default,
        Preset::Quality | Preset::Best => 4 * default,
    }
}

fn is_cut(graph: &Hypergraph, blocks: &[BlockId], net: NetId) -> bool {
    graph.pins(net).windows(2).any(|pair| blocks[pair[0]] != blocks[pair[1]])
}

/// Does `work` with the analysis of `layout`.
fn with_timed<T>(
    estimator: &Estimator<'_>,
    layout: &Layout,
    run: &Run<'_>,
    work: impl FnOnce(&Timed<'_>) -> Result<T>,
) -> Result<T> {
    let blocks = layout.homes().iter().copied().chain(layout.all_copies().map(|(_, block)| block));
    let parts = vec![0; blocks.max().map_or(1, |last| last.index() + 1)];
    let legs = |_, from: Option<BlockId>, to: Option<BlockId>| {
        Vec::from_iter(from.and(to).map(|to| (to, Decimal::ONE)))
    };
    work(
        &estimator
            .time(&Placed { layout, parts: &parts, names: None, legs: &legs, shared: &|_, _| None }, run)?,
    )
}

impl Paths<'_> {
    pub fn timing(&self, layout: &Layout, run: &Run<'_>) -> Result<CutTiming> {
        let slack = match &self.kind {
            Kind::Netlist(weights, periods) => {
                with_timed(weights.estimator, layout, run, |timed| Ok(timed.end_slacks(periods).min()))?
            }
            Kind::Given(paths, _) => {
                given_slacks(paths, self.graph, layout.homes(), self.crossing).into_iter().min()
            }
        };
        Ok(CutTiming {
            slack: Time(slack.unwrap_or(self.uncut_slack)),
            uncut_slack: Time(self.uncut_slack),
            crossing: Time(self.crossing),
        })
    }

    /// Adds weight to the worst paths under `blocks`, and returns their slack.
    fn press(&mut self, blocks: &[BlockId], run: &Run<'_>) -> Result<Ps> {
        let slack = match &mut self.kind {
            Kind::Netlist(weights, periods) => {
                with_timed(weights.estimator, &Layout::new(blocks.to_vec()), run, |timed| {
                    weights.press(timed, run).map(|()| timed.end_slacks(periods).min())
                })?
            }
            Kind::Given(paths, added) => {
                let slacks = given_slacks(paths, self.graph, blocks, self.crossing);
                let (worst, mut pushes) = (slacks.iter().copied().min(), vec![0.0_f32; added.len()]);
                for ((_, nets), slack) in paths.iter().zip(slacks) {
                    for &net in nets {
                        let if_cut = slack - if is_cut(self.graph, blocks, net) { 0 } else { self.crossing };
                        let spare = (if_cut - worst.unwrap_or(0)).max(0) as f32 / self.crossing.max(1) as f32;
                        pushes[net] = pushes[net].max((-spare / REACH).exp());
                    }
                }
                added.iter_mut().zip(pushes).for_each(|(weight, push)| *weight += CRITICAL_WEIGHT * push);
                worst
            }
        };
        Ok(slack.unwrap_or(self.uncut_slack))
    }

    /// `graph` with the weights so far, beside those that its nets have of their `own`.
    fn weighted(
        &self,
        graph: &Hypergraph,
        own: impl Fn(NetId) -> Weight,
        run: &Run<'_>,
    ) -> Result<Hypergraph> {
        match &self.kind {
            Kind::Netlist(weights, _) => weights.apply(graph, own, false, run),
            Kind::Given(_, added) => {
                let weight = |net: NetId| {
                    (own(net) as f32 * NET_WEIGHT + added.get(net.index()).unwrap_or(&0.0)) as Weight
                };
                graph.clone().with_net_weights(graph.net_ids().map(weight).collect())
            }
        }
    }
}

fn given_slacks(paths: &[(Ps, Vec<NetId>)], graph: &Hypergraph, blocks: &[BlockId], crossing: Ps) -> Vec<Ps> {
    let cut: Vec<_> = graph.net_ids().map(|net| is_cut(graph, blocks, net)).collect();
    paths
        .iter()
        .map(|(slack, nets)| slack - crossing * nets.iter().filter(|&&net| cut[net]).count() as Ps)
        .collect()
}
