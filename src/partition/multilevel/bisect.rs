//! Bisection as a tournament over a tree of hierarchies.
//!
//! One hierarchy often hides a circuit's best cut. Coarse levels are small, so the hierarchy branches
//! on the way down, each leaf gives some bisections, and on the way up the worse ones drop out.

use super::coarsen::{Coarsening, Level, groups};
use super::twoway_fm::TwoWayFm;
use super::{flows, initial, knob};
use crate::error::Result;
use crate::hypergraph::BlockId;
use crate::partition::kway::KWay;
use crate::partition::twoway::TwoWay;
use crate::partition::{Problem, Score};
use crate::random::Seed;
use crate::run::Run;

/// Work on fewer pins is not worth sharing between threads.
const SHARED_PINS: usize = 4000;

/// The size of a tournament.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tournament {
    /// The levels at one depth hold about this many times the pins of the input.
    pub breadth: f64,
    /// The most hierarchies.
    pub hierarchies: usize,
    /// The starts on each.
    pub tries: usize,
    /// The bisections refined at one depth hold about this many times the pins of the input.
    pub field: f64,
    pub flows: Option<flows::Reach>,
}

/// A level in the tree, and its parent's position at the depth above.
struct Branch {
    level: Level,
    parent: usize,
}

/// A bisection of one branch's hypergraph.
struct Entrant {
    score: Score,
    branch: usize,
    blocks: Vec<BlockId>,
}

/// The finalists, the best first.
pub(super) fn bisect(
    problem: &Problem<'_>,
    size: &Tournament,
    seed: Seed,
    run: &Run<'_>,
) -> Result<Vec<(Score, Vec<BlockId>)>> {
    let run = &if problem.graph.pin_count() < SHARED_PINS { run.sequential() } else { *run };
    let mut tree = grow_tree(problem, size, seed.child(0), run)?;
    let leaves = tree.last().map_or(1, Vec::len);
    let tries = size.tries;
    let start = |branch: usize| {
        let problem = problem_at(&tree, branch, problem);
        let found = initial::bisections(
            &problem,
            tries,
            knob("IPAT", 20.0) as usize,
            seed.child(1).child(branch),
            run,
        );
        found.into_iter().map(|(score, blocks)| Entrant { score, branch, blocks }).collect::<Vec<_>>()
    };
    let mut field: Vec<Entrant> = run.map(0..leaves, start).into_iter().flatten().collect();
    while let Some(branches) = tree.pop() {
        run.check()?;
        let pins = problem_at(&tree, 0, problem).graph.pin_count();
        let places = (size.field
            * (problem.graph.pin_count() as f64 / pins.max(1) as f64).powf(knob("FPOW", 1.0)))
            as usize;
        eliminate(&mut field, if run.should_stop() { 1 } else { places.max(1) });
        let seed = seed.child(2 + tree.len());
        let advance = |(place, entrant): (usize, Entrant)| {
            let Branch { level, parent } = &branches[entrant.branch];
            let problem = problem_at(&tree, *parent, problem);
            let (score, blocks) = refine(&problem, level.project(&entrant.blocks), seed.child(place), run);
            Entrant { score, branch: *parent, blocks }
        };
        field = run.map(field.into_iter().enumerate(), advance);
    }
    eliminate(&mut field, knob("FINAL", 2.0) as usize);
    if let Some(reach) = &size.flows {
        field = run.map(field, |entrant| {
            let mut state = KWay::new(problem, entrant.blocks);
            flows::refine(&mut state, reach, seed.child(99), run);
            let (score, blocks) = refine(problem, state.into_blocks(), seed.child(98), run);
            Entrant { score, blocks, ..entrant }
        });
        field.sort_by_key(|entrant| entrant.score);
    }
    Ok(field.into_iter().map(|entrant| (entrant.score, entrant.blocks)).collect())
}

pub(super) fn refine(
    problem: &Problem<'_>,
    blocks: Vec<BlockId>,
    seed: Seed,
    run: &Run<'_>,
) -> (Score, Vec<BlockId>) {
    let patience = ((blocks.len() as f64).sqrt() * knob("PAT", 2.0)) as usize + 10;
    let mut state = TwoWay::new(problem, blocks);
    TwoWayFm::new(seed).refine(&mut state, patience, run);
    (state.score(), state.into_blocks())
}

/// The problem of a branch at the tree's greatest depth.
fn problem_at<'a>(tree: &'a [Vec<Branch>], branch: usize, root: &Problem<'a>) -> Problem<'a> {
    tree.last().map_or(*root, |branches| branches[branch].level.problem(root))
}

/// The branches at each depth.
fn grow_tree(
    problem: &Problem<'_>,
    size: &Tournament,
    seed: Seed,
    run: &Run<'_>,
) -> Result<Vec<Vec<Branch>>> {
    let how = Coarsening::to(
        (knob("COARSEST", 100.0) as usize).min(problem.graph.vertex_count() / 6).max(20),
        problem.graph,
    );
    let top_groups = groups(problem.graph, problem.domains, &[]);
    let mut tree: Vec<Vec<Branch>> = Vec::new();
    loop {
        let parents = tree.last().map_or(1, Vec::len);
        let pins = problem_at(&tree, 0, problem).graph.pin_count().max(1);
        let affordable = (size.breadth
            * (problem.graph.pin_count() as f64 / pins as f64).powf(knob("BPOW", 1.0)))
            as usize;
        let width = if run.should_stop() { 1 } else { affordable.min(size.hierarchies).max(parents) };
        let branch = |index: usize| {
            let parent = index % parents;
            let Problem { graph, domains, .. } = problem_at(&tree, parent, problem);
            let groups = tree.last().map_or(&top_groups, |branches| &branches[parent].level.groups);
            let level = Level::below(graph, domains, groups, &how, seed.child(tree.len()).child(index), run)?;
            Ok(level.map(|level| Branch { level, parent }))
        };
        let branches: Vec<_> =
            run.map(0..width, branch).into_iter().filter_map(Result::transpose).collect::<Result<_>>()?;
        if branches.len() * 2 <= width {
            return Ok(tree);
        }
        tree.push(branches);
    }
}

/// Keeps the best `places` entrants. Of those with one score, one is kept: the rest are most likely
/// the same cut.
fn eliminate(field: &mut Vec<Entrant>, places: usize) {
    field.sort_by_key(|entrant| entrant.score);
    field.dedup_by_key(|entrant| entrant.score);
    let per = knob("PERB", 100.0) as usize;
    let mut seen = vec![0; 1000];
    field.retain(|e| {
        seen[e.branch] += 1;
        seen[e.branch] <= per
    });
    field.truncate(places);
}
