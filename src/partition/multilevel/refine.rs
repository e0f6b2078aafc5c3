//! Improving a partition on one level, and on each level of a hierarchy in turn.

use super::Answer;
use super::anneal::{self, Schedule};
use super::coarsen::Level;
use super::dense;
use super::flows::{self, Reach};
use super::twoway_fm::TwoWayFm;
use crate::base::error::Result;
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::BlockId;
use crate::partition::Problem;
use crate::partition::bisection::Bisection;
use crate::partition::kway::KWay;
use crate::partition::repair::rebalance;
use crate::partition::twoway::TwoWay;

/// FM makes one pass for so many sweeps of annealing. More seldom gain what that has left.
const SWEEPS_PER_PASS: usize = 10;

/// How to refine.
#[derive(Clone, Copy, Debug)]
pub(super) struct Refinement {
    pub anneal: Schedule,
    /// For the finest level.
    pub flows: Reach,
}

impl Refinement {
    /// Annealing, and for two blocks FM. The result is no worse than `blocks`.
    pub(super) fn by_moves(
        &self,
        problem: &Problem<'_>,
        blocks: Vec<BlockId>,
        seed: Seed,
        run: &Run<'_>,
    ) -> Answer {
        if problem.bounds.k() == 2 {
            two_way(problem, blocks, &self.anneal, seed, run)
        } else {
            Answer::of(k_way(problem, blocks, &self.anneal, seed, run))
        }
    }

    /// Flows, which make `state` no worse.
    pub(super) fn by_flows(&self, state: &mut KWay<'_>, seed: Seed, run: &Run<'_>) {
        if state.cost() <= dense::threshold(state.problem()) {
            flows::refine(state, &self.flows, seed, run);
        }
    }

    /// Moves, and then flows. The result is no worse than `blocks`.
    fn by_both(&self, problem: &Problem<'_>, blocks: Vec<BlockId>, seed: Seed, run: &Run<'_>) -> Answer {
        let mut state = match problem.bounds.k() {
            2 => KWay::new(problem, self.by_moves(problem, blocks, seed.child(0), run).blocks, run),
            _ => k_way(problem, blocks, &self.anneal, seed.child(0), run),
        };
        self.by_flows(&mut state, seed.child(1), run);
        Answer::of(state)
    }

    /// Refines `blocks` on the last of `levels`, and then on each level above, up to `problem`.
    pub(super) fn uncoarsen(
        &self,
        problem: &Problem<'_>,
        mut levels: Vec<Level>,
        mut blocks: Vec<BlockId>,
        seed: Seed,
        run: &Run<'_>,
    ) -> Result<Answer> {
        while let Some(level) = levels.pop() {
            run.check()?;
            run.progress(
                "refining",
                level.graph.pin_count() as f64 / problem.graph.pin_count().max(1) as f64,
            );
            blocks = level.project(
                &self.by_moves(&level.problem(problem), blocks, seed.child(levels.len() + 2), run).blocks,
            );
        }
        Ok(self.by_both(problem, blocks, seed, run))
    }
}

/// Annealing of more than two blocks. The result is no worse than `blocks`.
pub(super) fn k_way<'a>(
    problem: &Problem<'a>,
    blocks: Vec<BlockId>,
    schedule: &Schedule,
    seed: Seed,
    run: &Run<'_>,
) -> KWay<'a> {
    let mut state = KWay::new(problem, blocks, run);
    let start = Answer { score: state.score(), blocks: state.blocks().to_vec() };
    anneal::k_way(&mut state, schedule, seed, run);
    rebalance(&mut state, run);
    if state.score() > start.score {
        state = KWay::new(problem, start.blocks, run);
        rebalance(&mut state, run);
    }
    state
}

fn two_way(
    problem: &Problem<'_>,
    blocks: Vec<BlockId>,
    schedule: &Schedule,
    seed: Seed,
    run: &Run<'_>,
) -> Answer {
    let patience = blocks.len().isqrt() / 5 + 8;
    let mut fm = TwoWayFm::new(seed);
    let mut descend = |bisection| {
        let mut state = TwoWay::lazy(bisection);
        fm.refine(&mut state, schedule.sweeps.div_ceil(SWEEPS_PER_PASS), patience, run);
        state.into_bisection()
    };
    let mut state = Bisection::new(problem, blocks, run);
    let start = Answer { score: state.score(), blocks: state.blocks().to_vec() };
    anneal::two_way(&mut state, schedule, seed, run);
    state = descend(state);
    if state.score() > start.score {
        for vertex in problem.graph.vertex_ids() {
            if state.blocks()[vertex] != start.blocks[vertex] {
                state.flip(vertex, |_| {});
            }
        }
        state = descend(state);
    }
    Answer { score: state.score(), blocks: state.into_blocks() }
}
