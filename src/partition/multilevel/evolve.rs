//! Better answers from several: merging the user's starts, and the `best` preset's population.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::Answer;
use super::effort::Effort;
use super::polish::{by_districts, finish, recombine};
use super::solve::afresh;
use crate::base::error::Result;
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::BlockId;
use crate::partition::Problem;
use crate::partition::kway::KWay;
use crate::partition::repair::repair;

/// The most parents of one child. The overlay of more leaves little to contract.
const PARENTS: usize = 6;
/// The most V-cycles that follow a merge; they end sooner when one gains under a hundredth.
const MERGE_CYCLES: usize = 8;
const POPULATION: usize = 12;
/// The generations of a search that has no time limit, and the newcomers in each.
const GENERATIONS: usize = 8;
const NEWCOMERS: usize = 4;
/// V-cycles go on while each gains more than one part in so many. More trades time for the last nets.
const WORTHWHILE: i64 = 100;

/// The starts, each made legal if it can be, the best first.
pub(super) fn adopt(
    problem: &Problem<'_>,
    starts: &[Vec<BlockId>],
    seed: Seed,
    run: &Run<'_>,
) -> Vec<Answer> {
    let mut answers =
        run.map(starts, |blocks| Answer::count(problem, repair(problem, blocks.clone(), seed, run), run));
    answers.sort_by_key(|answer| answer.score);
    answers
}

/// Recombines the first of `starts`, which is the best, with the others, a few at a time.
pub(super) fn merge(
    problem: &Problem<'_>,
    mut starts: Vec<Answer>,
    effort: &Effort,
    seed: Seed,
    run: &Run<'_>,
) -> Result<Answer> {
    let mut best = starts.remove(0);
    let mut mates = starts.chunks(if problem.bounds.k() == 2 { PARENTS - 1 } else { 2 });
    let steps = mates.len() + MERGE_CYCLES;
    for step in (0..steps).take_while(|_| !run.should_stop()) {
        run.progress("recombining", step as f64 / steps as f64);
        let (before, mates) = (best.score, mates.next().unwrap_or_default());
        let parents: Vec<_> = [&best].into_iter().chain(mates).collect();
        best = recombine(problem, &parents, effort, seed.child(step), &run.muted())?;
        if mates.is_empty()
            && best.score.violation == before.violation
            && before.cost - best.score.cost <= before.cost / WORTHWHILE
        {
            break;
        }
    }
    Ok(if problem.bounds.k() > 2 {
        finish(KWay::new(problem, best.blocks, run), effort, seed, run)
    } else {
        best
    })
}

/// Breeds answers until the time limit, or for some generations if there is none.
pub(super) fn evolve(
    problem: &Problem<'_>,
    starts: Vec<Answer>,
    effort: &Effort,
    seed: Seed,
    run: &Run<'_>,
) -> Result<Answer> {
    let mut population = Population(starts.clone());
    if !starts.is_empty() {
        population.admit(vec![merge(problem, starts, effort, seed, run)?]);
    }
    // Only a search that the clock ends may depend on the threads.
    let (generations, newcomers) = match run.time_spent() {
        Some(_) => (usize::MAX, run.threads().max(2)),
        None => (GENERATIONS, NEWCOMERS),
    };
    let quiet = &run.muted();
    for generation in 0..generations {
        let is_done = |best: &Answer| run.should_stop() || (best.score.is_legal() && best.score.cost == 0);
        if population.0.first().is_some_and(is_done) {
            break;
        }
        run.progress("evolving", run.time_spent().unwrap_or(generation as f64 / generations as f64));
        let seed = seed.child(generation);
        let breed = |index: usize| population.breed(problem, effort, seed.child(index), quiet);
        let children: Vec<_> = run.map(0..newcomers, breed).into_iter().collect::<Result<_>>()?;
        population.admit(children.into_iter().flatten().collect());
        if problem.bounds.k() > 2 && !run.should_stop() {
            let polished =
                by_districts(KWay::new(problem, population.0[0].blocks.clone(), run), effort, seed, quiet)?;
            population.0[0] = finish(polished, effort, seed, quiet);
        }
    }
    Ok(population.0.swap_remove(0))
}

/// Answers of different scores, the best first.
struct Population(Vec<Answer>);

impl Population {
    fn admit(&mut self, mut answers: Vec<Answer>) {
        // A newcomer replaces an old answer that is as good, which lets the search drift.
        answers.append(&mut self.0);
        answers.sort_by_key(|answer| answer.score);
        answers.dedup_by_key(|answer| answer.score);
        answers.truncate(POPULATION);
        self.0 = answers;
    }

    /// A fresh answer, and its child by some of the population.
    fn breed(
        &self,
        problem: &Problem<'_>,
        effort: &Effort,
        seed: Seed,
        run: &Run<'_>,
    ) -> Result<Vec<Answer>> {
        let mut random = seed.random();
        let mut effort = *effort;
        // Circuits differ in the heat and the levels that suit them.
        effort.tournament.shrink = [2.5, 3.5, 4.5][random.random_range(0..3)];
        effort.tournament.refinement.anneal.heat *= [0.3, 0.7, 2.0, 6.0][random.random_range(0..4)];
        let fresh = afresh(problem, &effort, seed.child(0), run)?;
        if self.0.is_empty() || run.should_stop() {
            return Ok(vec![fresh]);
        }
        let mates = random.random_range(1..if problem.bounds.k() == 2 { PARENTS } else { 3 });
        let mut parents: Vec<_> = self.0.sample(&mut random, mates).chain([&fresh]).collect();
        parents.sort_by_key(|parent| parent.score);
        let child = recombine(problem, &parents, &effort, seed.child(1), run)?;
        Ok(vec![child, fresh])
    }
}
