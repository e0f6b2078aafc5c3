//! Constructive growth: a block takes in, one by one, the neighbour that adds least to its cut.

use super::Task;
use super::fm::Mover;
use super::pass::{Goal, Pass, keeps_balance};
use super::start::{all_on, furthest};
use crate::base::random::Seed;
use crate::hypergraph::{NetId, VertexId};
use crate::partition::Problem;
use crate::partition::twoway::TwoWay;

/// Tunes `grow`, the constructive method of Khalid's lecture on partitioning.
///
/// The lecture leaves the cost open. Ours is the rise in the cut, and the block stops at the least cut that
/// its limits allow. Fixed vertices are the seed of their block.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct GrowOptions {
    /// Takes for the seed the vertex furthest from a random one, and not the random one itself.
    pub from_rim: bool,
}

pub(super) fn bisect<'a>(problem: &Problem<'a>, seed: Seed, task: &Task<'_>) -> TwoWay<'a> {
    let side = (seed.hash(0) & 1) as usize;
    let mut state = all_on(problem, 1 - side);
    let mut mover = Mover::new(&state, &mut seed.random());
    let rim = mover.order.first().filter(|_| task.options.grow.from_rim);
    let first = rim.and_then(|&vertex| furthest(problem.graph, &[vertex], &mover.order));
    grow(&mut state, side, first, Goal::Cut, &mut mover, task);
    state
}

/// Grows `side` through the movable vertices, which all begin on the other, and keeps the best state. When it
/// has no neighbour it goes on from `first`, or from a random vertex.
pub(super) fn grow(
    state: &mut TwoWay<'_>,
    side: usize,
    first: Option<VertexId>,
    goal: Goal<'_>,
    mover: &mut Mover,
    task: &Task<'_>,
) {
    mover.fill(state, [false; 2]);
    let (graph, rest, Mover { buckets, order }) = (state.graph(), 1 - side, mover);
    let mut met: Vec<bool> = graph.vertex_ids().map(|vertex| !state.is_movable(vertex)).collect();
    let mut fresh_nets: Vec<NetId> = state.cut_nets().collect();
    let mut seeds = first.into_iter().chain(order.iter().copied());
    let mut pass = Pass::new("grow", state, goal, task);
    while !pass.cancelled() {
        for &pin in fresh_nets.drain(..).flat_map(|net| graph.pins(net)) {
            if !std::mem::replace(&mut met[pin], true) {
                buckets[rest].set(pin, pass.state().gain(pin));
            }
        }
        let Some(vertex) = buckets[rest].top().or_else(|| seeds.find(|&seed| !met[seed])) else { break };
        met[vertex] = true;
        if keeps_balance(pass.state(), vertex) {
            pass.flip_and_refile(vertex, buckets);
            fresh_nets.extend(graph.nets(vertex).iter().filter(|&&net| pass.state().counts(net)[side] == 1));
        } else {
            buckets[rest].remove(vertex);
        }
    }
    pass.finish();
}
