//! First bisections of a small hypergraph, from a portfolio of starts.

use rand::RngExt;

use super::Answer;
use super::twoway_fm::TwoWayFm;
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, Weight};
use crate::partition::Problem;
use crate::partition::twoway::TwoWay;

/// The ways to make a start.
#[derive(Clone, Copy)]
enum Start {
    /// One side grows from a random vertex, by the best gain.
    Greedy,
    /// One side grows from a random vertex, breadth first.
    BreadthFirst,
    Random,
}

/// The passes of FM on a start, and the fruitless moves that end one.
const PASSES: usize = 2;
const PATIENCE: usize = 10;
const PORTFOLIO: [Start; 4] = [Start::Greedy, Start::Random, Start::Greedy, Start::BreadthFirst];

/// Makes `tries` bisections, and refines each.
pub(super) fn bisections(problem: &Problem<'_>, tries: usize, seed: Seed, run: &Run<'_>) -> Vec<Answer> {
    let (mut fm, mut random) = (TwoWayFm::new(seed.child(0)), seed.random());
    let start = |free: &mut dyn FnMut() -> u32| {
        let block = |vertex| problem.domains.fixed_block(vertex).unwrap_or_else(|| BlockId(free()));
        TwoWay::new(problem, problem.graph.vertex_ids().map(block).collect())
    };
    let mut results = Vec::new();
    let offset = random.random_range(0..PORTFOLIO.len());
    for &method in PORTFOLIO.iter().cycle().skip(offset).take(tries) {
        let side = usize::from(random.random::<bool>());
        let mut state = match method {
            Start::Random => start(&mut || random.random_range(0..2)),
            Start::Greedy | Start::BreadthFirst => start(&mut || 1 - side as u32),
        };
        match method {
            Start::Greedy => fm.grow(&mut state, side, |gain, _| gain),
            Start::BreadthFirst => fm.grow(&mut state, side, |_, step| -(step as Weight)),
            Start::Random => {}
        }
        fm.refine(&mut state, PASSES, PATIENCE, run);
        results.push(Answer { score: state.score(), blocks: state.into_blocks() });
        if run.should_stop() {
            break;
        }
    }
    results
}
