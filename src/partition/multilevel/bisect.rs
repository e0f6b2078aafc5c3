//! Bisection as a tournament over a tree of hierarchies.
//!
//! One hierarchy often hides a circuit's best cut. Coarse levels are small, so the hierarchy branches
//! on the way down, each leaf gives some bisections, and on the way up the worse ones drop out.

use super::refine::Refinement;
use super::tree::{Branch, Tree};
use super::{Answer, dense, initial, sized};
use crate::base::error::Result;
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::BlockId;
use crate::partition::Problem;
use crate::partition::kway::KWay;

/// Two bisections are alike if they differ on fewer probes than this.
const ALIKE: u32 = 2;
/// The most winners whose cuts an overlay keeps.
const FINALISTS: usize = 10;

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
    /// How many of the runs' bisections get flows, and count as winners.
    pub winners: usize,
    /// Further runs, one after another, on hierarchies that keep the cuts of the winners before them.
    pub overlays: usize,
    pub refinement: Refinement,
}

impl Tournament {
    /// One run of the same size.
    pub(super) fn single(&self) -> Self {
        Self { runs: 1, winners: 1, overlays: 0, ..*self }
    }

    /// For a cut that later steps will move again, so that overlays and flows would not pay.
    pub(super) fn minor(&self) -> Self {
        let mut minor = self.single();
        minor.refinement.flows.rounds = 0;
        minor
    }

    /// With a share of the breadth and of the field.
    pub(super) fn scaled(&self, share: f64) -> Self {
        Self { breadth: share * self.breadth, field: share * self.field, ..*self }
    }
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
        let runs = if round == 0 { size.runs } else { 1 };
        let fields: Vec<_> = run.map(0..runs, play).into_iter().flatten().collect::<Result<_>>()?;
        let (new, has_tie) = conclude(problem, size, fields, &winners, seed.child(round), run);
        winners.extend(new);
        winners.sort_by_key(|winner| winner.score);
        winners.truncate(FINALISTS);
        // Runs that tie have most likely found the best cut, and an overlay of dense cuts contracts little.
        let is_dense = || winners[0].score.cost > dense::threshold(problem);
        if has_tie || round == size.overlays || is_dense() || run.should_stop() {
            break;
        }
    }
    Ok(winners.swap_remove(0))
}

/// The best of the runs' `fields` after flows, but for those that `old` has; and whether two runs tie for the best.
fn conclude(
    problem: &Problem<'_>,
    size: &Tournament,
    fields: Vec<Vec<Answer>>,
    old: &[Answer],
    seed: Seed,
    run: &Run<'_>,
) -> (Vec<Answer>, bool) {
    let mut entrants: Vec<_> = fields
        .into_iter()
        .enumerate()
        .flat_map(|(index, field)| field.into_iter().map(move |answer| (answer, index)))
        .collect();
    entrants.retain(|(answer, _)| old.iter().all(|winner| winner.score != answer.score));
    entrants.sort_by_key(|(answer, _)| answer.score);
    let is_tied = |entrants: &[(Answer, usize)]| {
        let Some((best, run)) = entrants.iter().min_by_key(|(answer, _)| answer.score) else { return true };
        entrants.iter().any(|(answer, other)| other != run && answer.score == best.score)
    };
    let has_tie = is_tied(&entrants);
    entrants.dedup_by_key(|(answer, _)| answer.score);
    entrants.truncate(size.winners);
    let winners = run.map(entrants, |(answer, index)| {
        if answer.score.is_legal() && size.refinement.flows.rounds == 0 {
            return (answer, index);
        }
        // A two-way search has its own measure of the violation.
        let mut state = KWay::new(problem, answer.blocks, run);
        size.refinement.by_flows(&mut state, seed.child(index), run);
        (Answer::of(state), index)
    });
    let has_tie = has_tie || is_tied(&winners);
    (winners.into_iter().map(|(answer, _)| answer).collect(), has_tie)
}

/// One run, and the bisections that reach the input.
fn play(
    problem: &Problem<'_>,
    size: &Tournament,
    starts: &[&[BlockId]],
    seed: Seed,
    run: &Run<'_>,
) -> Result<Vec<Answer>> {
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
    let least = field.iter().map(|entrant| entrant.answer.score.cost).min();
    let is_dense = tree.shrinkage() < DENSE_SHRINKAGE && least > Some(dense::threshold(problem));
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
    Ok(field.into_iter().map(|entrant| entrant.answer).collect())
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
