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
use crate::partition::kway::KWay;
use crate::partition::repair::rebalance;
use crate::partition::twoway::TwoWay;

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
            self.k_way(problem, blocks, seed, run)
        }
    }

    fn k_way(&self, problem: &Problem<'_>, blocks: Vec<BlockId>, seed: Seed, run: &Run<'_>) -> Answer {
        let balanced = |mut state: KWay<'_>| {
            rebalance(&mut state, run);
            Answer::of(state)
        };
        let mut state = KWay::new(problem, blocks, run);
        let start = Answer { score: state.score(), blocks: state.blocks().to_vec() };
        anneal::k_way(&mut state, &self.anneal, seed, run);
        let annealed = balanced(state);
        if annealed.score <= start.score { annealed } else { balanced(KWay::new(problem, start.blocks, run)) }
    }

    /// Flows. The result is no worse than `start`.
    pub(super) fn by_flows(&self, problem: &Problem<'_>, start: Answer, seed: Seed, run: &Run<'_>) -> Answer {
        if self.flows.rounds == 0
            || start.score.cost == 0
            || start.score.cost > dense::threshold(problem)
            || run.should_stop()
        {
            return start;
        }
        let mut state = KWay::new(problem, start.blocks, run);
        flows::refine(&mut state, &self.flows, seed, run);
        Answer::of(state)
    }

    /// Carries `answer` from the last of `levels` up to `problem`, and refines it on each level above.
    pub(super) fn uncoarsen(
        &self,
        problem: &Problem<'_>,
        mut levels: Vec<Level>,
        mut answer: Answer,
        seed: Seed,
        run: &Run<'_>,
    ) -> Result<Answer> {
        while let Some(level) = levels.pop() {
            run.check()?;
            let finer = levels.last().map_or(*problem, |finer| finer.problem(problem));
            let blocks = level.project(&answer.blocks);
            run.progress(
                "refining",
                level.graph.pin_count() as f64 / problem.graph.pin_count().max(1) as f64,
            );
            drop(level);
            answer = self.by_moves(&finer, blocks, seed.child(levels.len()), run);
        }
        Ok(self.by_flows(problem, answer, seed, run))
    }
}

fn two_way(
    problem: &Problem<'_>,
    blocks: Vec<BlockId>,
    schedule: &Schedule,
    seed: Seed,
    run: &Run<'_>,
) -> Answer {
    let patience = blocks.len().isqrt() / 3 + 8;
    let (mut state, mut fm) = (TwoWay::new(problem, blocks), TwoWayFm::new(seed));
    if schedule.sweeps > 0 && !run.should_stop() {
        let start = Answer { score: state.score(), blocks: state.blocks().to_vec() };
        anneal::two_way(&mut state, schedule, seed, run);
        fm.refine(&mut state, patience, run);
        if state.score() <= start.score {
            return Answer { score: state.score(), blocks: state.into_blocks() };
        }
        for vertex in problem.graph.vertex_ids() {
            if state.blocks()[vertex] != start.blocks[vertex] {
                state.flip(vertex, |_, _, _| {});
            }
        }
    }
    fm.refine(&mut state, patience, run);
    Answer { score: state.score(), blocks: state.into_blocks() }
}
