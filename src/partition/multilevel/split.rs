//! Any number of blocks from tournaments.

use super::Answer;
use super::bisect::{Tournament, bisect};
use crate::base::error::Result;
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::partition::Problem;
use crate::partition::recursive::bisect_recursively;
use crate::partition::repair::repair;

/// Recursive bisection. Of several bisections the first decides most and has the threads to itself, so it
/// gets `first_runs` runs, and the others one.
pub(super) fn split(
    problem: &Problem<'_>,
    tournament: &Tournament,
    first_runs: usize,
    seed: Seed,
    run: &Run<'_>,
) -> Result<Answer> {
    if problem.bounds.k() == 2 {
        return bisect(problem, tournament, &[], seed, run);
    }
    let bisector = |half: &Problem<'_>, seed: Seed, run: &Run<'_>| {
        let is_first = half.graph.vertex_count() == problem.graph.vertex_count();
        Ok(bisect(half, &tournament.minor(if is_first { first_runs } else { 1 }), &[], seed, run)?.blocks)
    };
    let answer = Answer::count(problem, bisect_recursively(problem, &bisector, seed, run)?);
    Ok(if answer.score.is_legal() {
        answer
    } else {
        Answer::count(problem, repair(problem, answer.blocks, seed, run))
    })
}
