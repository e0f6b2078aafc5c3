//! A better answer from one or more that are there: rebuilt districts, V-cycles, and the last moves.

use super::bisect::bisect;
use super::coarsen::{Coarsening, coarsen, coarsen_until};
use super::districts::Districts;
use super::effort::Effort;
use super::fm::KWayFm;
use super::split::split;
use super::{Answer, sized};
use crate::base::error::Result;
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, Hypergraph, Weight};
use crate::partition::Problem;
use crate::partition::kway::KWay;

/// A V-cycle coarsens to this many vertices for each block.
const CYCLE_VERTICES: usize = 6;
/// The most blocks of a district that is rebuilt, and of one that gets a V-cycle.
const REBUILT_BLOCKS: usize = 4;
const CYCLED_BLOCKS: usize = 8;
/// A district is rebuilt on a level with one in so many of its vertices, or with the second number for each block.
/// A finer level takes longer, and wins no more often.
const REBUILT_SHRINKAGE: usize = 5;
const REBUILT_VERTICES: usize = 50;
/// The breadth and the field of its tournaments, as shares of full ones'. Less leaves time for more rounds.
const REBUILT_SHARE: f64 = 0.8;
/// The old and the new answer are recombined if their costs differ by under one part in so many. Else that
/// gains no more than a V-cycle.
const CLOSE: Weight = 25;

/// Improves an answer of more than two blocks, district by district.
pub(super) fn by_districts(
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
        let improve = |district: &Problem<'_>, start: Answer, seed: Seed, run: &Run<'_>| match rebuilds {
            true => rebuild(district, start, effort, seed, run),
            false => recombine(district, &[&start], effort, seed, run),
        };
        let size = if rebuilds { REBUILT_BLOCKS } else { CYCLED_BLOCKS };
        let size = size.min(problem.bounds.k().div_ceil(2).max(REBUILT_BLOCKS));
        answer = districts.improve(problem, answer, size, &improve, seed.child(round), run)?;
    }
    Ok(answer)
}

/// Flows and FM on all of more than two blocks.
pub(super) fn finish(
    problem: &Problem<'_>,
    answer: Answer,
    effort: &Effort,
    seed: Seed,
    run: &Run<'_>,
) -> Answer {
    run.progress("refining", 0.0);
    let mut state = KWay::new(problem, effort.refinement.by_flows(problem, answer, seed, run).blocks, run);
    KWayFm::new(&state, seed).refine(&mut state, effort.searches, run);
    Answer::of(state)
}

/// Splits afresh on a coarse level that keeps the old cut, so that the new one can use the best parts of it.
/// The result is no worse than `old`.
fn rebuild(problem: &Problem<'_>, old: Answer, effort: &Effort, seed: Seed, run: &Run<'_>) -> Result<Answer> {
    let (run, Problem { graph, bounds, domains, .. }) = (&sized(run, problem), *problem);
    let how = Coarsening::steep(REBUILT_VERTICES * bounds.k(), graph);
    let is_enough = |coarse: &Hypergraph| coarse.vertex_count() * REBUILT_SHRINKAGE <= graph.vertex_count();
    let levels = coarsen_until(graph, domains, &[&old.blocks], &how, is_enough, seed.child(0), run)?;
    let coarse = &levels.last().map_or(*problem, |level| level.problem(problem));
    let mut tournament = effort.tournament.single().scaled(REBUILT_SHARE);
    tournament.refinement.flows.rounds = 0;
    let blocks = split(coarse, &tournament, 1, seed.child(1), run)?.blocks;
    let new = effort.refinement.by_moves(coarse, blocks, seed.child(2), run);
    let new = effort.refinement.uncoarsen(problem, levels, new, seed.child(3), run)?;
    let (better, worse) = if new.score <= old.score { (new, old) } else { (old, new) };
    if worse.score.cost - better.score.cost > better.score.cost / CLOSE {
        return Ok(better);
    }
    recombine(problem, &[&better, &worse], effort, seed.child(4), run)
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
        let how = Coarsening::steep(k * CYCLE_VERTICES, problem.graph);
        let levels = coarsen(problem.graph, problem.domains, &cuts, &how, seed.child(0), run)?;
        let blocks = levels.iter().fold(cuts[0].to_vec(), |blocks, level| level.restrict(&blocks));
        let coarsest = levels.last().map_or(*problem, |level| level.problem(problem));
        let answer = effort.refinement.by_moves(&coarsest, blocks, seed.child(1), run);
        effort.refinement.uncoarsen(problem, levels, answer, seed.child(2), run)?
    };
    Ok(if child.score <= parents[0].score { child } else { parents[0].clone() })
}
