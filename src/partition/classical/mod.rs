//! The methods of the literature, each under its own name.
//!
//! Each module bisects. This one tries a method several times, and takes it to any number of blocks.

mod anneal;
mod buckets;
mod cheng_wei;
mod cmm;
mod flow;
mod fm;
mod genetic;
mod grow;
mod kl;
mod options;
mod pairs;
mod pass;
mod ratio_cut;
mod size;
pub(super) mod spectral;
mod start;
mod top_down;
mod trace;
mod two_level;

use std::sync::atomic::{AtomicUsize, Ordering};

pub use anneal::AnnealOptions;
pub use cheng_wei::ChengWeiOptions;
pub use cmm::CmmOptions;
pub use flow::{FlowOptions, Piercing};
pub use fm::FmOptions;
pub use genetic::GeneticOptions;
pub use grow::GrowOptions;
pub use kl::KlOptions;
pub use options::{ClassicalOptions, Method};
use pass::Goal;
pub use ratio_cut::RatioCutOptions;
pub(super) use size::sizes;
pub use spectral::{SpectralOptions, Sweep};
pub use start::Start;
use top_down::Piece;
pub(super) use top_down::{Cutter, TopDown};
use trace::Tracer;
pub(crate) use trace::{Trace, TracedPass};

use super::nearest::nearest_legal;
use super::recursive::bisect_recursively;
use super::repair::repair;
use super::twoway::TwoWay;
use super::{Algorithm, Bounds, Problem, Search};
use crate::base::codes::Code;
use crate::base::error::Result;
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, VertexId};

/// Tries are made this many at a time, and only the best is kept.
const BATCH: usize = 32;
/// With fewer pins, handing work to other threads costs more than it saves.
const PARALLEL_PINS: usize = 1000;

/// A named algorithm with its settings.
#[derive(Debug)]
pub(crate) struct Classical {
    pub method: Method,
    pub options: ClassicalOptions,
    /// Where the passes are recorded, if anywhere.
    pub trace: Option<Trace>,
}

/// What every part of a method has at hand.
#[derive(Clone, Copy)]
struct Task<'a> {
    options: &'a ClassicalOptions,
    run: &'a Run<'a>,
    tracer: Tracer<'a>,
}

impl Algorithm {
    /// Whether the blocks get a default balance when no limits are given.
    pub(crate) fn needs_balance(&self) -> bool {
        !matches!(self, Self::Classical(classical) if classical.method == Method::RatioCut)
    }
}

impl Classical {
    /// The best answer found, which is legal unless that proved too hard.
    pub(super) fn partition(
        &self,
        problem: &Problem<'_>,
        search: &Search<'_>,
        run: &Run<'_>,
    ) -> Result<Vec<BlockId>> {
        let small = problem.graph.pin_count() < PARALLEL_PINS;
        let run = &if small || self.trace.is_some() { run.sequential() } else { *run };
        if !self.method.improves() && !search.initial.is_empty() {
            run.warn(
                Code::NoEffect,
                format!(
                    "`{}` builds a partition from nothing, so it does not use the initial one",
                    self.method
                ),
            );
        }
        let initial = if self.method.improves() { search.initial } else { &[] };
        let tries =
            self.options.tries.map_or(self.method.tries(search.preset), |tries| tries.max(1) as usize);
        let (driver, seed) = (Driver { classical: self, tries }, Seed::new(search.seed));
        let everyone: Vec<_> = problem.graph.vertex_ids().collect();
        let blocks = run.in_pool(|| match problem.bounds.k() {
            1 => Ok(vec![BlockId(0); everyone.len()]),
            2 => Ok(driver.bisect(problem, &everyone, initial, seed, run)),
            _ if initial.is_empty() => driver.divide(problem, seed, run),
            _ => {
                let improve = |blocks: &Vec<_>| {
                    driver.improve(problem, repair(problem, blocks.clone(), seed, run), seed, run)
                };
                let improved = initial.iter().map(improve).collect::<Result<Vec<_>>>()?;
                Ok(improved.into_iter().min_by_key(|blocks| problem.score(blocks)).unwrap_or_default())
            }
        })?;
        // Moves and trades can miss the few legal answers of a tight problem.
        let is_legal = problem.score(&blocks).is_legal();
        Ok(if is_legal { blocks } else { nearest_legal(problem, &blocks, run).unwrap_or(blocks) })
    }
}

struct Driver<'a> {
    classical: &'a Classical,
    tries: usize,
}

impl Driver<'_> {
    /// Makes more than two blocks from nothing.
    fn divide(&self, problem: &Problem<'_>, seed: Seed, run: &Run<'_>) -> Result<Vec<BlockId>> {
        let method = self.classical.method;
        if method == Method::RatioCut && is_unlimited(problem) {
            return self.divide_freely(problem, seed, run);
        }
        let bisector = |half: &Problem<'_>, seed, run: &Run<'_>| {
            Ok(self.bisect(half, &half.graph.vertex_ids().collect::<Vec<_>>(), &[], seed, run))
        };
        let blocks = bisect_recursively(problem, &bisector, &|| 1, seed, run)?;
        run.check()?;
        let blocks = repair(problem, blocks, seed, run);
        if matches!(method, Method::Kl | Method::Fm) {
            self.improve(problem, blocks, seed, run)
        } else {
            Ok(blocks)
        }
    }

    /// Cuts the largest block, with no limits on its halves, until there are enough.
    fn divide_freely(&self, problem: &Problem<'_>, seed: Seed, run: &Run<'_>) -> Result<Vec<BlockId>> {
        let (sizes, k) = (sizes(problem.graph), problem.bounds.k());
        let measured = |piece: Piece| (piece.members.iter().map(|&vertex| sizes[vertex]).sum::<f64>(), piece);
        let mut pieces = vec![measured(Piece::of(problem.graph, problem.graph.vertex_ids().collect(), run))];
        while pieces.len() < k {
            run.check()?;
            run.progress("bisecting", pieces.len() as f64 / k as f64);
            let divisible = (0..pieces.len()).filter(|&index| pieces[index].1.members.len() > 1);
            let Some(largest) = divisible.max_by(|&a, &b| pieces[a].0.total_cmp(&pieces[b].0)) else { break };
            let (_, piece) = pieces.remove(largest);
            let totals = piece.graph.total_weights();
            let half = Problem {
                graph: &piece.graph,
                bounds: &Bounds::capacities(totals.len(), totals.repeat(2)),
                ..*problem
            };
            let sides = self.bisect(&half, &piece.members, &[], seed.child(pieces.len()), &run.muted());
            pieces.extend(piece.split(&sides, run).map(measured));
        }
        let mut blocks = vec![BlockId(0); sizes.len()];
        for (block, (_, piece)) in pieces.iter().enumerate() {
            piece.members.iter().for_each(|&vertex| blocks[vertex] = BlockId::new(block));
        }
        Ok(blocks)
    }

    /// Improves more than two blocks, pair by pair.
    fn improve(
        &self,
        problem: &Problem<'_>,
        mut blocks: Vec<BlockId>,
        seed: Seed,
        run: &Run<'_>,
    ) -> Result<Vec<BlockId>> {
        let once = Self { tries: 1, ..*self };
        let improver = |pair: &Problem<'_>, origin: &[VertexId], sides: &[BlockId], seed| {
            let found = once.bisect(pair, origin, &[sides.to_vec()], seed, &run.muted());
            let sizes = sizes(pair.graph);
            let rate = |sides: &[BlockId]| self.goal(&sizes).rate(&TwoWay::new(pair, sides.to_vec()));
            (rate(&found) < rate(sides)).then_some(found)
        };
        let rounds = if matches!(self.classical.method, Method::Kl | Method::Fm) { 8 } else { 2 };
        pairs::improve(problem, &mut blocks, rounds, &improver, seed.child(usize::MAX), run)?;
        Ok(blocks)
    }

    fn goal<'s>(&self, sizes: &'s [f64]) -> Goal<'s> {
        if self.classical.method == Method::RatioCut { Goal::Ratio(sizes) } else { Goal::Cut }
    }

    /// The best of the tries, which take the `initial` bisections in turn. It is never worse than one of those.
    fn bisect(
        &self,
        problem: &Problem<'_>,
        origin: &[VertexId],
        initial: &[Vec<BlockId>],
        seed: Seed,
        run: &Run<'_>,
    ) -> Vec<BlockId> {
        let Classical { method, options, trace } = self.classical;
        let tracer = Tracer { trace: trace.as_ref(), origin: Some(origin) };
        tracer.begin_bisection();
        let tries = if *method == Method::Genetic { self.tries } else { self.tries.max(initial.len()) };
        let task = &Task { options, run: &if tries > 1 { run.muted() } else { *run }, tracer };
        let sizes = sizes(problem.graph);
        let goal = self.goal(&sizes);
        let (mut best, begun) = (None, AtomicUsize::new(0));
        for first in (0..tries).step_by(BATCH).take_while(|&first| first == 0 || !run.should_stop()) {
            let found = run.map(first..tries.min(first + BATCH), |number| {
                run.progress(method.name(), begun.fetch_add(1, Ordering::Relaxed) as f64 / tries as f64);
                (number == 0 || !run.should_stop()).then(|| {
                    tracer.begin_try();
                    repaired(method.bisect(problem, initial, number, seed.child(number), task), seed, run)
                })
            });
            best = goal.best(best.into_iter().chain(found.into_iter().flatten()));
        }
        let given = initial.iter().map(|blocks| TwoWay::new(problem, blocks.clone()));
        goal.best(best.into_iter().chain(given)).expect("the first try is always made").into_blocks()
    }
}

impl Method {
    /// The try with this `number`.
    fn bisect<'a>(
        self,
        problem: &Problem<'a>,
        initial: &[Vec<BlockId>],
        number: usize,
        seed: Seed,
        task: &Task<'_>,
    ) -> TwoWay<'a> {
        let given = initial.get(number % initial.len().max(1)).map(Vec::as_slice);
        match self {
            Self::Kl => {
                let mut state = repaired(start::begin(problem, given, seed, task), seed, task.run);
                kl::improve(&mut state, task);
                state
            }
            Self::Fm => {
                let mut state = start::begin(problem, given, seed, task);
                fm::improve(&mut state, &task.options.fm, &mut seed.random(), task);
                state
            }
            Self::Grow => grow::bisect(problem, seed, task),
            Self::Spectral => spectral::bisect(problem, seed, task),
            Self::Flow => flow::bisect(problem, seed, task),
            Self::RatioCut => ratio_cut::bisect(problem, given, seed, task),
            Self::ChengWei => cheng_wei::bisect(problem, given, seed, task),
            Self::Cmm => cmm::bisect(problem, given, seed, task),
            Self::Anneal => anneal::bisect(problem, given, seed, task),
            Self::Genetic => genetic::bisect(problem, initial, seed, task),
        }
    }
}

/// Whether any vertices may be in any block.
fn is_unlimited(problem: &Problem<'_>) -> bool {
    let (bounds, totals) = (problem.bounds, problem.graph.total_weights());
    let takes_any =
        |block| (0..totals.len()).all(|r| bounds.lower(block)[r] == 0 && bounds.upper(block)[r] >= totals[r]);
    problem.domains.all_free() && bounds.blocks().all(takes_any)
}

/// `state` if it is legal, and otherwise as near to legal as moves and trades bring it.
fn repaired<'a>(state: TwoWay<'a>, seed: Seed, run: &Run<'_>) -> TwoWay<'a> {
    if state.violation() == 0.0 || run.cancelled() {
        return state;
    }
    let problem = *state.problem();
    TwoWay::new(&problem, repair(&problem, state.into_blocks(), seed, run))
}
