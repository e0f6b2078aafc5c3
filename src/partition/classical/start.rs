//! Bisections to start from, and vertices to start at.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::{Task, grow, spectral};
use crate::base::named::named_enum;
use crate::base::random::{Random, Seed};
use crate::hypergraph::{BlockId, Hypergraph, VertexId};
use crate::partition::Problem;
use crate::partition::twoway::TwoWay;

/// A net of more pins says little about where they are, and does not shorten distances.
const LARGEST_ROAD: usize = 50;

named_enum! {
    /// Where a method that improves a partition begins, when it is given none.
    pub enum Start as "start" {
        /// A random split.
        #[default]
        Random = "random",
        /// The result of `grow`.
        Grow = "grow",
        /// The result of `spectral`.
        Spectral = "spectral",
    }
}

/// `initial` if there is one, and otherwise what the options ask for.
pub(super) fn begin<'a>(
    problem: &Problem<'a>,
    initial: Option<&[BlockId]>,
    seed: Seed,
    task: &Task<'_>,
) -> TwoWay<'a> {
    let seed = seed.child(usize::MAX);
    match (initial, task.options.start) {
        (Some(blocks), _) => super::repaired(TwoWay::new(problem, blocks.to_vec()), seed, task.run),
        (None, Start::Random) => random_split(problem, &mut seed.random()),
        (None, Start::Grow) => grow::bisect(problem, seed, task),
        (None, Start::Spectral) => spectral::bisect(problem, seed, task),
    }
}

/// Tosses a coin for each vertex, and then moves random ones while that helps the balance.
fn random_split<'a>(problem: &Problem<'a>, random: &mut Random) -> TwoWay<'a> {
    let toss = |vertex| problem.domains.fixed_block(vertex).unwrap_or(BlockId(random.random_range(0..2)));
    let mut state = TwoWay::new(problem, problem.graph.vertex_ids().map(toss).collect());
    for vertex in shuffled_movable(&state, random) {
        if state.violation_after(vertex) < state.violation() {
            state.flip(vertex, |_, _, _| {});
        }
    }
    state
}

/// Every vertex on `side`, but for those that are fixed to the other.
pub(super) fn all_on<'a>(problem: &Problem<'a>, side: usize) -> TwoWay<'a> {
    let block = |vertex| problem.domains.fixed_block(vertex).unwrap_or(BlockId::new(side));
    TwoWay::new(problem, problem.graph.vertex_ids().map(block).collect())
}

pub(super) fn shuffled_movable(state: &TwoWay<'_>, random: &mut Random) -> Vec<VertexId> {
    let mut vertices: Vec<_> =
        state.graph().vertex_ids().filter(|&vertex| state.is_movable(vertex)).collect();
    vertices.shuffle(random);
    vertices
}

/// The nets between each vertex and the nearest of `sources`; `None` where no path leads.
pub(super) fn distances(graph: &Hypergraph, sources: &[VertexId]) -> Vec<Option<u32>> {
    let (mut distances, mut crossed) = (vec![None; graph.vertex_count()], vec![false; graph.net_count()]);
    sources.iter().for_each(|&source| distances[source] = Some(0));
    let mut queue = std::collections::VecDeque::from(sources.to_vec());
    while let Some(vertex) = queue.pop_front() {
        for &net in graph.nets(vertex) {
            if graph.net_size(net) <= LARGEST_ROAD && !std::mem::replace(&mut crossed[net], true) {
                for &pin in graph.pins(net) {
                    if distances[pin].is_none() {
                        distances[pin] = distances[vertex].map(|distance| distance + 1);
                        queue.push_back(pin);
                    }
                }
            }
        }
    }
    distances
}

/// The last of the `candidates` that are furthest from `sources`, along a path if any has one.
pub(super) fn furthest(
    graph: &Hypergraph,
    sources: &[VertexId],
    candidates: &[VertexId],
) -> Option<VertexId> {
    let distances = distances(graph, sources);
    candidates
        .iter()
        .copied()
        .filter(|&vertex| distances[vertex] != Some(0))
        .max_by_key(|&vertex| distances[vertex])
}
