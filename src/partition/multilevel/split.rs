//! Any number of blocks from tournaments.

use std::sync::atomic::{AtomicBool, Ordering};

use super::bisect::{Tournament, bisect};
use super::dense;
use crate::base::error::Result;
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::partition::Problem;
use crate::partition::kway::KWay;
use crate::partition::recursive::{RIVAL_BLOCKS, bisect_recursively};
use crate::partition::repair::repair;

/// Recursive bisection, in which each group of three or four blocks is the best of so many `rivals`.
pub(super) fn split<'a>(
    problem: &Problem<'a>,
    tournament: &Tournament,
    rivals: usize,
    seed: Seed,
    run: &Run<'_>,
) -> Result<KWay<'a>> {
    if problem.bounds.k() == 2 {
        return Ok(KWay::new(problem, bisect(problem, tournament, &[], seed, run)?.blocks, run));
    }
    let is_dense = AtomicBool::new(false);
    let bisector = |half: &Problem<'_>, seed: Seed, run: &Run<'_>| {
        let answer = bisect(half, &tournament.minor(), &[], seed, run)?;
        // Rivals end alike on dense cuts. The first bisection tells, and it ends before any other begins.
        if std::ptr::eq(half.graph, problem.graph) && problem.bounds.k() > RIVAL_BLOCKS {
            is_dense.store(answer.score.cost > dense::threshold(half), Ordering::Relaxed);
        }
        Ok(answer.blocks)
    };
    let rivals = &|| if is_dense.load(Ordering::Relaxed) { 1 } else { rivals };
    let state = KWay::new(problem, bisect_recursively(problem, &bisector, rivals, seed, run)?, run);
    Ok(if state.is_legal() {
        state
    } else {
        KWay::new(problem, repair(problem, state.into_blocks(), seed, run), run)
    })
}
