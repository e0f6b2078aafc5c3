//! First bisections of a small hypergraph, from a portfolio of starts.

use rand::RngExt;

use super::knob;
use super::twoway_fm::TwoWayFm;
use crate::hypergraph::{BlockId, Weight};
use crate::partition::twoway::TwoWay;
use crate::partition::{Problem, Score};
use crate::random::Seed;
use crate::run::Run;

/// The ways to make a start.
#[derive(Clone, Copy)]
enum Start {
    /// One side grows from a random vertex, by the best gain.
    Greedy,
    /// One side grows from a random vertex, breadth first.
    BreadthFirst,
    Random,
}

const PORTFOLIO: [Start; 4] = [Start::Greedy, Start::Random, Start::Greedy, Start::BreadthFirst];

/// Makes `tries` bisections, and refines each.
pub(super) fn bisections(
    problem: &Problem<'_>,
    tries: usize,
    patience: usize,
    seed: Seed,
    run: &Run<'_>,
) -> Vec<(Score, Vec<BlockId>)> {
    let (mut fm, mut random) = (TwoWayFm::new(seed.child(0)), seed.random());
    let start = |free: &mut dyn FnMut() -> u32| {
        let block = |vertex| problem.domains.fixed_block(vertex).unwrap_or_else(|| BlockId(free()));
        TwoWay::new(problem, problem.graph.vertex_ids().map(block).collect())
    };
    let mut results = Vec::new();
    let offset = random.random_range(0..PORTFOLIO.len());
    for &method in PORTFOLIO.iter().cycle().skip(offset).take(tries) {
        let side = usize::from(random.random::<bool>());
        let method = match knob("START", 9.0) as usize {
            9 => method,
            i => PORTFOLIO[i],
        };
        let mut state = match method {
            Start::Random => start(&mut || random.random_range(0..2)),
            Start::Greedy | Start::BreadthFirst => start(&mut || 1 - side as u32),
        };
        match method {
            Start::Greedy => fm.grow(&mut state, side, |gain, _| Some(gain)),
            Start::BreadthFirst => fm.grow(&mut state, side, |_, step| Some(-(step as Weight))),
            Start::Random => {}
        }
        fm.refine(&mut state, patience, run);
        results.push((state.score(), state.into_blocks()));
        if run.should_stop() {
            break;
        }
    }
    results
}
