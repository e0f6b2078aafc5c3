//! One answer from nothing, and one answer from others.

use super::bisect::{Tournament, bisect};
use super::coarsen::{Coarsening, coarsen, coarsen_until};
use super::districts::Districts;
use super::effort::Effort;
use super::{Answer, dense, sized};
use crate::base::error::Result;
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, Hypergraph};
use crate::partition::Problem;
use crate::partition::pack::pack;
use crate::partition::recursive::bisect_recursively;
use crate::partition::repair::repair;

/// The core has at least this many vertices for each block.
const CORE_VERTICES: usize = 320;
/// A V-cycle coarsens to this many vertices for each block.
const CYCLE_VERTICES: usize = 20;
/// The most blocks of a district that is solved afresh, and of one that gets a V-cycle.
const REBUILT_BLOCKS: usize = 4;
const CYCLED_BLOCKS: usize = 8;

/// The whole method: coarsens a large problem to its core, splits and polishes that, and refines back up.
pub(super) fn afresh(problem: &Problem<'_>, effort: &Effort, seed: Seed, run: &Run<'_>) -> Result<Answer> {
    let pins = effort.core_pins(problem.graph.pin_count());
    let how = Coarsening::to(CORE_VERTICES * problem.bounds.k().max(8), problem.graph);
    let is_core = |graph: &Hypergraph| graph.pin_count() <= pins;
    let levels = coarsen_until(problem.graph, problem.domains, &[], &how, is_core, seed.child(0), run)?;
    let core = &levels.last().map_or(*problem, |level| level.problem(problem));
    run.progress("bisecting", 0.0);
    let mut answer = split(core, &effort.tournament, seed.child(1), run)?;
    let is_dense = answer.score.cost > dense::threshold(problem);
    if problem.bounds.k() > 2 && !is_dense {
        answer = polish(core, answer, effort, seed.child(2), run)?;
    }
    if !levels.is_empty() {
        let how = if is_dense { effort.refinement.without_fm() } else { effort.refinement };
        answer = how.uncoarsen(problem, levels, answer, seed.child(3), run)?;
    }
    if is_dense {
        answer = dense::melt(problem, answer, effort, seed.child(5), run);
    }
    if !answer.score.is_legal() {
        answer = rescue(problem, answer, effort, seed.child(4), run)?;
    }
    Ok(answer)
}

/// Recursive bisection.
fn split(problem: &Problem<'_>, tournament: &Tournament, seed: Seed, run: &Run<'_>) -> Result<Answer> {
    if problem.bounds.k() == 2 {
        return bisect(problem, tournament, &[], seed, run);
    }
    let bisector = |half: &Problem<'_>, seed: Seed, run: &Run<'_>| {
        // The first cuts decide most, and have the threads to themselves.
        let share = half.graph.vertex_count() as f64 / problem.graph.vertex_count() as f64;
        let runs = (tournament.runs as f64 * share).round() as usize;
        let tournament = if runs > 1 { Tournament { runs, ..*tournament } } else { tournament.minor() };
        Ok(bisect(half, &tournament, &[], seed, run)?.blocks)
    };
    let answer = Answer::count(problem, bisect_recursively(problem, &bisector, seed, run)?);
    Ok(if answer.score.is_legal() {
        answer
    } else {
        Answer::count(problem, repair(problem, answer.blocks, seed, run))
    })
}

/// Improves an answer of more than two blocks, district by district and then as a whole.
pub(super) fn polish(
    problem: &Problem<'_>,
    mut answer: Answer,
    effort: &Effort,
    seed: Seed,
    run: &Run<'_>,
) -> Result<Answer> {
    let mut districts = Districts::default();
    let rounds = effort.rebuilds + effort.cycles;
    for round in 0..rounds {
        run.progress("polishing", round as f64 / rounds as f64);
        let rebuilds = round < effort.rebuilds;
        let improve = |district: &Problem<'_>, start: Answer, seed: Seed, run: &Run<'_>| {
            let mut parents = vec![start];
            if rebuilds {
                parents.push(split(district, &effort.tournament.light(), seed.child(0), run)?);
                parents.sort_by_key(|parent| parent.score);
            }
            recombine(district, &parents.iter().collect::<Vec<_>>(), effort, seed.child(1), run)
        };
        let size = if rebuilds { REBUILT_BLOCKS } else { CYCLED_BLOCKS };
        let size = size.min(problem.bounds.k().div_ceil(2).max(REBUILT_BLOCKS));
        answer = districts.improve(problem, answer, size, &improve, seed.child(round), run)?;
    }
    run.progress("polishing", 1.0);
    let mut how = effort.refinement;
    how.anneal.sweeps = 0;
    let answer = how.by_flows(problem, answer, seed, run);
    Ok(how.by_moves(problem, answer.blocks, seed, run))
}

/// A V-cycle on a hierarchy that keeps every parent's cut, from the first parent, which is the best.
/// The result is no worse than that one.
pub(super) fn recombine(
    problem: &Problem<'_>,
    parents: &[&Answer],
    effort: &Effort,
    seed: Seed,
    run: &Run<'_>,
) -> Result<Answer> {
    let (run, k) = (&sized(run, problem), problem.bounds.k());
    let cuts: Vec<&[BlockId]> = parents.iter().map(|parent| &parent.blocks[..]).collect();
    let child = if k == 2 {
        bisect(problem, &effort.tournament.single(), &cuts, seed, run)?
    } else {
        let how = Coarsening::to(k * CYCLE_VERTICES, problem.graph);
        let levels = coarsen(problem.graph, problem.domains, &cuts, &how, seed.child(0), run)?;
        let blocks = levels.iter().fold(cuts[0].to_vec(), |blocks, level| level.restrict(&blocks));
        let coarsest = levels.last().map_or(*problem, |level| level.problem(problem));
        let answer = effort.refinement.by_moves(&coarsest, blocks, seed.child(1), run);
        effort.refinement.uncoarsen(problem, levels, answer, seed.child(2), run)?
    };
    Ok(if child.score <= parents[0].score { child } else { parents[0].clone() })
}

/// When weights leave a good cut outside the limits: trades vertices, or failing that packs them anew.
fn rescue(
    problem: &Problem<'_>,
    answer: Answer,
    effort: &Effort,
    seed: Seed,
    run: &Run<'_>,
) -> Result<Answer> {
    let mut answer = Answer::count(problem, repair(problem, answer.blocks, seed, run));
    if !answer.score.is_legal() {
        answer = answer.or(Answer::count(problem, repair(problem, pack(problem, run)?, seed, run)));
    }
    super::evolve::merge(problem, vec![answer], effort, seed, run)
}
