//! The multilevel engine: coarsen, split the small hypergraph, and refine on the way back.
//!
//! `docs/partitioning.md` describes the method. Every parallel task has a seed of its own and results
//! are taken in a fixed order, so the threads never change an answer.

mod anneal;
mod bisect;
mod cluster;
pub(crate) mod coarsen;
mod dense;
mod districts;
mod effort;
mod evolve;
mod flow_cutter;
pub(crate) mod flows;
mod fm;
mod initial;
mod penalty;
mod polish;
mod refine;
mod region;
mod smooth;
mod solve;
mod split;
mod tree;
mod twoway_fm;

pub(crate) use coarsen::{Coarsening, Level, coarsen};

use super::kway::KWay;
use super::{Preset, Problem, Score, Search, exact};
use crate::base::error::Result;
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::BlockId;
use effort::Effort;

/// Work on fewer pins is not worth sharing between threads.
const SHARED_PINS: usize = 2000;

/// A partition and its score.
#[derive(Clone)]
struct Answer {
    score: Score,
    blocks: Vec<BlockId>,
}

impl Answer {
    fn count(problem: &Problem<'_>, blocks: Vec<BlockId>, run: &Run<'_>) -> Self {
        Self::of(KWay::new(problem, blocks, run))
    }

    fn of(state: KWay<'_>) -> Self {
        Self { score: state.score(), blocks: state.into_blocks() }
    }

    /// The better of the two; `self` if they are as good.
    fn or(self, other: Self) -> Self {
        if other.score < self.score { other } else { self }
    }
}

/// `run`, on one thread if the problem is small.
fn sized<'r>(run: &Run<'r>, problem: &Problem<'_>) -> Run<'r> {
    if problem.graph.pin_count() < SHARED_PINS { run.sequential() } else { *run }
}

/// The best answer found, which is legal unless that proved too hard.
pub(crate) fn partition(problem: &Problem<'_>, search: &Search<'_>, run: &Run<'_>) -> Result<Vec<BlockId>> {
    run.progress("partitioning", 0.0);
    if problem.bounds.k() == 1 {
        return Ok(vec![BlockId(0); problem.graph.vertex_count()]);
    }
    if let Some(blocks) = exact::solve(problem, search.initial, run) {
        return Ok(blocks);
    }
    let (effort, seed) = (&Effort::of(search.preset, problem), Seed::new(search.seed));
    let run = &sized(run, problem);
    let answer = run.in_pool(|| {
        let starts = evolve::adopt(problem, search.initial, seed.child(0), run);
        if search.preset == Preset::Best {
            evolve::evolve(problem, starts, effort, seed.child(1), run)
        } else if starts.is_empty() {
            solve::afresh(problem, effort, seed.child(1), run)
        } else {
            evolve::merge(problem, starts, effort, seed.child(1), run)
        }
    })?;
    Ok(answer.blocks)
}
