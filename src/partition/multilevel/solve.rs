//! One answer from nothing.

use super::coarsen::{Coarsening, coarsen_until, coarsest};
use super::effort::Effort;
use super::split::split;
use super::{Answer, dense, polish};
use crate::base::error::Result;
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::Hypergraph;
use crate::partition::Problem;
use crate::partition::pack::pack;
use crate::partition::repair::repair;

/// The whole method: coarsens a large problem to its core, splits and polishes that, and refines back up.
pub(super) fn afresh(problem: &Problem<'_>, effort: &Effort, seed: Seed, run: &Run<'_>) -> Result<Answer> {
    let pins = effort.core_pins(problem.graph.pin_count());
    let how = Coarsening::steep(effort.core_vertices * problem.bounds.k().max(8), problem.graph);
    let is_core = |graph: &Hypergraph| graph.pin_count() <= pins;
    let mut levels = coarsen_until(problem.graph, problem.domains, &[], &how, is_core, seed.child(0), run)?;
    let core = &coarsest(problem, &levels);
    run.progress("bisecting", 0.0);
    let mut state = split(core, &effort.tournament, effort.rivals, seed.child(1), run)?;
    let is_dense = state.cost() > dense::threshold(problem);
    let needs_polish = problem.bounds.k() > 2 && !is_dense;
    if needs_polish {
        state = polish::by_districts(state, effort, seed.child(2), run)?;
    }
    let mut answer = match levels.is_empty() && needs_polish {
        true => polish::finish(state, effort, seed.child(3), run),
        false => Answer::of(state),
    };
    if let Some(core) = levels.pop() {
        let blocks = core.project(&answer.blocks);
        drop(core);
        answer = effort.refinement.uncoarsen(problem, levels, blocks, seed.child(3), run)?;
    }
    if is_dense {
        answer = dense::melt(problem, answer, effort, seed.child(5), run);
    }
    if !answer.score.is_legal() {
        answer = rescue(problem, answer, effort, seed.child(4), run)?;
    }
    Ok(answer)
}

/// When weights leave a good cut outside the limits: trades vertices, or failing that packs them anew.
fn rescue(
    problem: &Problem<'_>,
    answer: Answer,
    effort: &Effort,
    seed: Seed,
    run: &Run<'_>,
) -> Result<Answer> {
    let mut answer = Answer::count(problem, repair(problem, answer.blocks, seed, run), run);
    if !answer.score.is_legal() {
        answer = answer.or(Answer::count(problem, repair(problem, pack(problem, run)?, seed, run), run));
    }
    super::evolve::merge(problem, vec![answer], effort, seed, run)
}
