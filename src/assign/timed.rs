//! Shortening the longest path of an assignment, by weighting connections by their slack.
//!
//! Each round times the last answer, adds weight where a crossing makes or would make a longest path, and
//! has a search lower the weighted cut. Weights fade slowly, so that a path which is mended stays so.

use super::{Assignment, Plan, Problem, Search};
use crate::base::decimal::Decimal;
use crate::base::error::Result;
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, Hypergraph, HypergraphBuilder, NetId, Weight, Wiring};
use crate::partition::Preset;
use crate::target::CHIP_DELAY;
use crate::timing::{Arrivals, Paths, Ticks, ticks};

/// The share of a connection's weight that it keeps from one round to the next.
const KEPT: f32 = 0.9;
/// The slack, in crossings, over which a connection's criticality falls by the factor e.
const REACH: f32 = 0.25;
/// What it counts that a connection would be critical if it crossed, beside being critical now.
const RISK: f32 = 0.2;
/// A net's own weight is multiplied by the first, and a round on a longest path adds the second.
const NET_WEIGHT: Weight = 4;
const CRITICAL_WEIGHT: f32 = 15.0;
/// The rounds of the default preset, and the most pins that they may go over in all.
const ROUNDS: usize = 48;
const PINS_IN_ALL: usize = 6_000_000;
const LEAST_ROUNDS: usize = 6;

/// The ways of the nets of `assignment`, as timing wants them.
pub(crate) fn crossings(
    assignment: &Assignment,
) -> impl Fn(NetId, Option<BlockId>, Option<BlockId>) -> Vec<(BlockId, Decimal)> {
    |net, from, to| assignment.legs(net, from, to).into_iter().map(|leg| (leg.to, leg.delay)).collect()
}

/// Of `start` and the answers that `improve` leads to, the one whose longest path is shortest.
///
/// `improve` is given the problem with new weights and the last answer, and returns a lighter one if it can.
pub(crate) fn shorten(
    problem: &Problem<'_>,
    paths: &Paths,
    start: Assignment,
    search: &Search,
    improve: impl Fn(&Problem<'_>, &Assignment, &Search, &Run<'_>) -> Result<Assignment>,
    run: &Run<'_>,
) -> Result<Assignment> {
    let rounds = rounds(problem.graph, search.preset);
    let crossing = crossing_delay(&start);
    // Only a link can be quicker than a connection inside a device.
    let floor = if crossing < ticks(Decimal::ONE) { 0 } else { paths.unsplit_delay() };
    let mut weights = vec![0.0; paths.connection_count()];
    let (mut best, mut best_rank, mut current) = (start.clone(), (Ticks::MAX, 0), start);
    for round in 0..=rounds {
        run.check()?;
        run.progress("shortening paths", round as f64 / rounds as f64);
        let ways = crossings(&current);
        let arrivals = Arrivals::new(paths, &current.layout, &ways, run)?;
        let rank = (arrivals.longest(), arrivals.critical_ends());
        if rank < best_rank {
            (best, best_rank) = (current.clone(), rank);
        }
        if round == rounds || best_rank.0 <= floor || run.should_stop() {
            break;
        }
        add_weights(&mut weights, &arrivals.through(run)?, best_rank.0, crossing);
        drop(ways);
        let weigh = if current.mapping().is_some() { with_heavier_nets } else { with_connections };
        let graph = weigh(problem.graph, paths, &weights)?;
        let search =
            Search { preset: Preset::Fast, seed: Seed::new(search.seed).hash(round), ..search.clone() };
        current = improve(&Problem { graph: &graph, ..problem.clone() }, &current, &search, &run.muted())?;
    }
    Ok(best)
}

/// An answer on the devices of `last`, or on cheaper ones, whose cut weighs no more.
pub(crate) fn lighter(
    problem: &Problem<'_>,
    last: &Assignment,
    search: &Search,
    run: &Run<'_>,
) -> Result<Assignment> {
    let plan = Plan {
        types: last.devices.iter().map(|device| device.type_id).collect(),
        layout: last.layout.clone(),
    };
    let bound = last.lower_bound.scaled(problem.library.cost_places());
    Assignment::certify(problem, super::lighten(problem, plan, search, run)?, bound)
}

fn rounds(graph: &Hypergraph, preset: Preset) -> usize {
    let default = (PINS_IN_ALL / graph.pin_count().max(1)).clamp(LEAST_ROUNDS, ROUNDS);
    match preset {
        Preset::Fast => default / 3,
        Preset::Default => default,
        Preset::Quality => 4 * default,
        Preset::Best => 16 * default,
    }
}

/// What it takes at the least to leave a device.
fn crossing_delay(assignment: &Assignment) -> Ticks {
    let links = assignment.mapping().into_iter().flat_map(|mapping| &mapping.board.links);
    ticks(links.map(|link| link.delay).min().unwrap_or(CHIP_DELAY.into()))
}

/// `through` is from [`Arrivals::through`]. A path is fully critical once it is as long as `goal`.
fn add_weights(weights: &mut [f32], through: &[Option<(Ticks, Ticks)>], goal: Ticks, crossing: Ticks) {
    let reach = REACH * crossing.max(ticks(CHIP_DELAY.into())) as f32;
    let criticality = |length: Ticks| ((length - goal).min(0) as f32 / reach).exp();
    let push = |(rest, delay): (Ticks, Ticks)| {
        criticality(rest + delay) + RISK * criticality(rest + delay.max(crossing))
    };
    for (weight, through) in weights.iter_mut().zip(through) {
        *weight = KEPT * *weight + CRITICAL_WEIGHT * through.map_or(0.0, push);
    }
}

/// `graph` with a net of no wires for each connection that has weight. So only the critical readers of a net
/// are drawn to its driver, or a copy of the driver to them.
fn with_connections(graph: &Hypergraph, paths: &Paths, weights: &[f32]) -> Result<Hypergraph> {
    let mut builder = HypergraphBuilder::new(graph.resource_count());
    graph.vertex_ids().try_for_each(|vertex| builder.add_vertex(graph.weights(vertex)).map(drop))?;
    for net in graph.net_ids() {
        let weight = graph.net_weight(net).saturating_mul(NET_WEIGHT);
        builder.add_wired_net(graph.pins(net).iter().copied(), weight, graph.wiring(net))?;
    }
    for ((_, from, to), &weight) in paths.connections().zip(weights) {
        if let Some((from, to)) = from.zip(to).filter(|(from, to)| from != to && weight >= 1.0) {
            builder.add_wired_net(
                [from, to],
                weight as Weight,
                Wiring { driver: Some(from), wires: 0, port: false },
            )?;
        }
    }
    Ok(builder.build())
}

/// `graph` with the weight of its heaviest connection added to each net, for a board, which routes every net.
fn with_heavier_nets(graph: &Hypergraph, paths: &Paths, weights: &[f32]) -> Result<Hypergraph> {
    let mut added: Vec<Weight> = vec![0; graph.net_count()];
    for ((net, ..), &weight) in paths.connections().zip(weights) {
        added[net] = added[net].max(weight as Weight);
    }
    let weight = |net| graph.net_weight(net).saturating_mul(NET_WEIGHT).saturating_add(added[net]);
    graph.clone().with_net_weights(graph.net_ids().map(weight).collect())
}
