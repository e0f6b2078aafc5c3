//! Bisection as a tournament over a tree of hierarchies.
//!
//! One hierarchy often hides a circuit's best cut. Coarse levels are small, so the hierarchy branches
//! on the way down, each leaf gives some bisections, and on the way up the worse ones drop out.

use super::coarsen::{Coarsening, Level, groups};
use super::flows::Reach;
use super::refine::Refinement;
use super::{Answer, dense, initial, sized};
use crate::base::error::Result;
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, VertexId};
use crate::partition::{Bounds, Problem};

/// Two bisections are compared on this many vertices of the input, and are alike if they differ on
/// fewer than `ALIKE`.
const PROBES: usize = u128::BITS as usize;
const ALIKE: u32 = 4;
/// On a coarse level the balance may vary by this many clusters, whatever the limits. Else the cuts
/// that happen to fit would drive out better ones that the next level can balance.
const LEEWAY: f64 = 1.2;
/// The most winners whose cuts an overlay keeps.
const FINALISTS: usize = 6;
/// The reach of the flows on a cut that will move again. More gives a better start, for time.
const MINOR_PINS_PER_NET: usize = 30;

/// If the leaves keep more than one in so many of the pins and their cuts are [`dense`], each level costs as
/// much as the input and decides little. Then one entrant goes on, with few sweeps.
const DENSE_SHRINKAGE: f64 = 3.0;
const DENSE_SWEEPS: usize = 3;

/// The breadth and the field of an overlay, as shares of the first round's. It has good cuts to start from.
const OVERLAY_SHARE: f64 = 0.4;

/// The size of a tournament.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tournament {
    /// Trees that share no level, and run in parallel.
    pub runs: usize,
    /// The levels at one depth of a tree hold about this many times the pins of the input.
    pub breadth: f64,
    /// The most that one level divides the number of vertices by.
    pub shrink: f64,
    /// The most leaves of a tree.
    pub hierarchies: usize,
    /// The vertices of a leaf, unless the input is not much larger. Fewer let heavy cells cluster too, and add a level.
    pub coarsest: usize,
    /// The starts on each leaf.
    pub tries: usize,
    /// How many bisections reach the input. At a depth with half its pins, twice as many are left.
    pub field: f64,
    /// Further rounds of runs, on hierarchies that keep the cuts of the winners before them.
    pub overlays: usize,
    pub refinement: Refinement,
}

impl Tournament {
    /// One run of the same size.
    pub(super) fn single(&self) -> Self {
        Self { runs: 1, overlays: 0, ..*self }
    }

    /// For a cut that later steps will move again, so that overlays and wide flows would not pay.
    pub(super) fn minor(&self, runs: usize) -> Self {
        let mut minor = Self { runs, overlays: 0, ..*self };
        let flows = &mut minor.refinement.flows;
        *flows =
            Reach { pins_per_net: flows.pins_per_net.min(MINOR_PINS_PER_NET), rounds: flows.rounds.min(1) };
        minor
    }

    /// With a share of the breadth and of the field.
    pub(super) fn scaled(&self, share: f64) -> Self {
        Self { breadth: share * self.breadth, field: share * self.field, ..*self }
    }
}

/// A level in the tree.
struct Branch {
    level: Level,
    /// Its parent's position at the depth above.
    parent: usize,
    /// The clusters that hold the probes.
    probes: Vec<VertexId>,
}

/// A bisection of one branch's hypergraph.
struct Entrant {
    answer: Answer,
    branch: usize,
}

/// The best bisection found. No cluster spans the cut of any of `starts`, and they take part.
pub(super) fn bisect(
    problem: &Problem<'_>,
    size: &Tournament,
    starts: &[&[BlockId]],
    seed: Seed,
    run: &Run<'_>,
) -> Result<Answer> {
    let run = &sized(run, problem);
    let mut winners: Vec<Answer> = Vec::new();
    for round in 0..=size.overlays {
        let starts: Vec<_> =
            winners.iter().map(|winner| &winner.blocks[..]).chain(starts.iter().copied()).collect();
        let size = &size.scaled(if round == 0 { 1.0 } else { OVERLAY_SHARE });
        let play = |index: usize| {
            let seed = seed.child(round).child(index);
            match index {
                0 => Some(play(problem, size, &starts, seed, run)),
                _ => (!run.should_stop()).then(|| play(problem, size, &starts, seed, &run.muted())),
            }
        };
        let runs = if round == 0 { size.runs } else { size.runs.min(2) };
        let new: Vec<_> = run.map(0..runs, play).into_iter().flatten().collect::<Result<_>>()?;
        winners.extend(new);
        winners.sort_by_key(|winner| winner.score);
        winners.truncate(FINALISTS);
        // Runs that tie have most likely found one cut, and an overlay of dense cuts contracts little.
        let (best, worst) = (winners[0].score, winners[winners.len() - 1].score);
        if best == worst || best.cost > dense::threshold(problem) || run.should_stop() {
            break;
        }
    }
    Ok(winners.swap_remove(0))
}

/// One run.
fn play(
    problem: &Problem<'_>,
    size: &Tournament,
    starts: &[&[BlockId]],
    seed: Seed,
    run: &Run<'_>,
) -> Result<Answer> {
    let mut tree = Tree::grow(problem, size, starts, seed.child(0), run)?;
    let leaves = tree.width();
    let enter = |branch: usize| {
        let (leaf, seed) = (tree.problem(branch), seed.child(1).child(branch));
        let mut answers = initial::bisections(&leaf, size.tries, seed, run);
        for start in starts.iter().skip(branch).step_by(leaves) {
            answers.push(size.refinement.by_moves(&leaf, tree.restrict(branch, start), seed, run));
        }
        answers.into_iter().map(|answer| Entrant { answer, branch }).collect::<Vec<_>>()
    };
    let mut field: Vec<Entrant> = run.map(0..leaves, enter).into_iter().flatten().collect();
    let mut refinement = size.refinement;
    let is_cut_dense = |entrant: &Entrant| entrant.answer.score.cost > dense::threshold(problem);
    let is_dense = tree.shrinkage() < DENSE_SHRINKAGE && field.iter().all(is_cut_dense);
    if is_dense {
        refinement.anneal.sweeps = refinement.anneal.sweeps.min(DENSE_SWEEPS);
    }
    while let Some(branches) = tree.depths.pop() {
        run.check()?;
        run.progress("bisecting", 1.0 / tree.shrinkage());
        let places = if is_dense || run.should_stop() { 1 } else { (size.field * tree.shrinkage()) as usize };
        eliminate(&mut field, &branches, places.max(1));
        let seed = seed.child(2 + tree.depths.len());
        let advance = |(place, entrant): (usize, Entrant)| {
            let Branch { level, parent, .. } = &branches[entrant.branch];
            let blocks = level.project(&entrant.answer.blocks);
            let answer = refinement.by_moves(&tree.problem(*parent), blocks, seed.child(place), run);
            Entrant { answer, branch: *parent }
        };
        field = run.map(field.into_iter().enumerate(), advance);
    }
    let winner = field.into_iter().map(|entrant| entrant.answer).reduce(Answer::or);
    let winner = size.refinement.by_flows(problem, winner.expect("every leaf has a start"), seed, run);
    // A two-way search has its own measure of the violation.
    Ok(if winner.score.is_legal() { winner } else { Answer::count(problem, winner.blocks) })
}

/// Keeps the best `places` entrants of which no two are alike.
fn eliminate(field: &mut Vec<Entrant>, branches: &[Branch], places: usize) {
    field.sort_by_key(|entrant| entrant.answer.score);
    let mut kept: Vec<u128> = Vec::new();
    field.retain(|Entrant { answer, branch }| {
        let sides = branches[*branch].probes.iter().map(|&probe| u128::from(answer.blocks[probe].0));
        let sides = sides.fold(0, |sides, side| sides << 1 | side);
        let differs = |other: &u128| (other ^ sides).count_ones().min((other ^ sides).count_zeros()) >= ALIKE;
        let stays = kept.len() < places && kept.iter().all(differs);
        kept.extend(stays.then_some(sides));
        stays
    });
}

struct Tree<'a> {
    root: Problem<'a>,
    /// The branches at each depth below the root.
    depths: Vec<Vec<Branch>>,
    /// The limits at each of those depths.
    bounds: Vec<Bounds>,
}

impl<'a> Tree<'a> {
    fn grow(
        root: &Problem<'a>,
        size: &Tournament,
        starts: &[&[BlockId]],
        seed: Seed,
        run: &Run<'_>,
    ) -> Result<Self> {
        let vertices = root.graph.vertex_count();
        let how = Coarsening::steep((vertices / 6).clamp(20, size.coarsest), root.graph);
        let how = Coarsening { shrink: size.shrink, ..how };
        let top_groups = groups(root.graph, root.domains, starts);
        let top_probes: Vec<_> = (0..PROBES).map(|i| VertexId::new(i * vertices / PROBES)).collect();
        let mut tree = Self { root: *root, depths: Vec::new(), bounds: Vec::new() };
        loop {
            let affordable = if run.should_stop() { 1 } else { (size.breadth * tree.shrinkage()) as usize };
            let (parents, seed) = (tree.width(), seed.child(tree.depths.len()));
            let width = affordable.min(size.hierarchies).max(parents);
            let branch = |index: usize| {
                let parent = index % parents;
                let Problem { graph, domains, .. } = tree.problem(parent);
                let above = tree.depths.last().map(|branches| &branches[parent]);
                let (groups, probes) =
                    above.map_or((&top_groups, &top_probes), |b| (&b.level.groups, &b.probes));
                let level = Level::below(graph, domains, groups, &how, seed.child(index), run)?;
                Ok(level.map(|level| {
                    let probes = probes.iter().map(|&probe| level.cluster_of[probe]).collect();
                    Branch { level, parent, probes }
                }))
            };
            let branches: Vec<_> =
                run.map(0..width, branch).into_iter().filter_map(Result::transpose).collect::<Result<_>>()?;
            if branches.len() * 2 <= width {
                return Ok(tree);
            }
            tree.bounds.push(root.bounds.widened(&branches[0].level.graph, LEEWAY));
            tree.depths.push(branches);
        }
    }

    /// The number of branches at the greatest depth.
    fn width(&self) -> usize {
        self.depths.last().map_or(1, Vec::len)
    }

    /// The problem of a branch at the greatest depth.
    fn problem(&self, branch: usize) -> Problem<'_> {
        let Some(branches) = self.depths.last() else { return self.root };
        Problem { bounds: &self.bounds[self.depths.len() - 1], ..branches[branch].level.problem(&self.root) }
    }

    /// How many times the pins of a branch at the greatest depth the root has.
    fn shrinkage(&self) -> f64 {
        self.root.graph.pin_count().max(1) as f64 / self.problem(0).graph.pin_count().max(1) as f64
    }

    /// A bisection of the root that no cluster spans, as one of a branch at the greatest depth.
    fn restrict(&self, mut branch: usize, blocks: &[BlockId]) -> Vec<BlockId> {
        let mut path = Vec::new();
        for branches in self.depths.iter().rev() {
            path.push(&branches[branch].level);
            branch = branches[branch].parent;
        }
        path.iter().rev().fold(blocks.to_vec(), |blocks, level| level.restrict(&blocks))
    }
}
