//! A better answer from one or more that are there: rebuilt districts, V-cycles, and the last moves.

use super::bisect::bisect;
use super::coarsen::{Coarsening, coarsen, coarsen_until, coarsest};
use super::districts::Districts;
use super::effort::Effort;
use super::split::split;
use super::{Answer, fm, refine, sized};
use crate::base::error::Result;
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, Hypergraph, Weight};
use crate::partition::Problem;
use crate::partition::kway::KWay;

/// Flows and FM take turns while they gain more than one part in so many. More trades time for the last nets.
const WORTHWHILE: Weight = 300;
/// If a turn gains more than one part in so many, as on meshes, the blocks have far to go. A long annealing takes them
/// there sooner than flows do.
const UNSETTLED: Weight = 12;
/// A V-cycle coarsens to this many vertices for each block.
const CYCLE_VERTICES: usize = 6;
/// A district is rebuilt on a level with one in so many of its vertices, or with the second number for each block.
/// A finer level takes longer, and wins no more often.
const REBUILT_SHRINKAGE: usize = 5;
const REBUILT_VERTICES: usize = 50;
/// The breadth and the field of its tournaments, as shares of full ones'. Less leaves time for more rounds.
const REBUILT_SHARE: f64 = 0.5;

/// Improves more than two blocks, district by district.
pub(super) fn by_districts<'a>(
    mut state: KWay<'a>,
    effort: &Effort,
    seed: Seed,
    run: &Run<'_>,
) -> Result<KWay<'a>> {
    let mut districts = Districts::default();
    let rounds = effort.rebuilds + effort.cycles;
    for round in (0..rounds).take_while(|_| !run.should_stop()) {
        run.progress("polishing", round as f64 / rounds as f64);
        let rebuilds = round < effort.rebuilds;
        let improve = |district: &Problem<'_>, start: Answer, seed: Seed, run: &Run<'_>| match rebuilds {
            true => rebuild(district, start, effort, seed, run),
            false => recombine(district, &[&start], effort, seed, run),
        };
        state = districts.improve(state, &improve, seed.child(round), run)?;
    }
    Ok(state)
}

/// Flows and FM on all of more than two blocks.
pub(super) fn finish(mut state: KWay<'_>, effort: &Effort, seed: Seed, run: &Run<'_>) -> Answer {
    for round in (0..effort.finishes).take_while(|_| !run.should_stop()) {
        run.progress("refining", round as f64 / effort.finishes as f64);
        let (before, seed) = (state.cost(), seed.child(round));
        effort.refinement.by_flows(&mut state, seed.child(0), run);
        fm::refine(&mut state, effort.searches, seed.child(1), run);
        if before - state.cost() <= before / WORTHWHILE {
            break;
        }
        if before - state.cost() > before / UNSETTLED && round + 1 < effort.finishes {
            state =
                refine::k_way(&{ *state.problem() }, state.into_blocks(), &effort.melt, seed.child(2), run);
        }
    }
    Answer::of(state)
}

/// Splits afresh on a coarse level that keeps the old cut, so that the new one can use the best parts of it.
/// The result is no worse than `old`.
fn rebuild(problem: &Problem<'_>, old: Answer, effort: &Effort, seed: Seed, run: &Run<'_>) -> Result<Answer> {
    let (run, Problem { graph, bounds, domains, .. }) = (&sized(run, problem), *problem);
    let how = Coarsening::steep(REBUILT_VERTICES * bounds.k(), graph);
    let is_enough = |coarse: &Hypergraph| coarse.vertex_count() * REBUILT_SHRINKAGE <= graph.vertex_count();
    let levels = coarsen_until(graph, domains, &[&old.blocks], &how, is_enough, seed.child(0), run)?;
    let coarse = &coarsest(problem, &levels);
    let blocks = split(coarse, &effort.tournament.single().scaled(REBUILT_SHARE), 1, seed.child(1), run)?
        .into_blocks();
    let new = effort.refinement.uncoarsen(problem, levels, blocks, seed.child(2), run)?;
    Ok(new.or(old))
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
        effort.refinement.uncoarsen(problem, levels, blocks, seed.child(1), run)?
    };
    Ok(if child.score <= parents[0].score { child } else { parents[0].clone() })
}
