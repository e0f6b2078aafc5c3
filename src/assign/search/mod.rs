//! The algorithm `auto`: a search over sets of devices, each filled with regard to its own limits.

mod anneal;
mod colours;
mod cycle;
mod mix;
mod parts;
mod pool;
mod prices;
mod start;
mod state;
mod task;
mod trial;

use cycle::Cycle;
use pool::Pool;
use state::{MOST_DEVICES, to_layout, to_places};
use task::Task;

use super::bound::Cover;
use super::{Plan, Price, Problem, wcdp};
use crate::base::error::Result;
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::partition::Preset;

/// A design whose bound has more devices is halved first, which leaves a pool room to add some.
const MOST_AT_ONCE: usize = 48;
/// A smaller design that the search cannot fit is tried with WCDP. On a larger one that would delay the refusal.
const WCDP_VERTICES: usize = 100_000;

/// How hard to search. Work is counted in nets read, so that a result does not depend on the machine.
#[derive(Clone, Copy, Debug)]
pub(super) struct Effort {
    /// Of the whole search.
    work: u64,
    /// Of the annealing in one trial.
    cycle: u64,
    /// The trials in a round.
    width: usize,
    /// The cycles that lighten an answer.
    polish: usize,
    /// Whether to go on past [`Self::work`] until the time limit.
    is_endless: bool,
    /// Whether any legal answer will do.
    is_content: bool,
}

impl Effort {
    pub(super) fn new(problem: &Problem<'_>, preset: Preset, run: &Run<'_>) -> Self {
        let (scale, length, width, polish) = match preset {
            Preset::Fast => (0.1, 0.6, 2, 1),
            Preset::Default => (1.0, 1.0, 4, 2),
            Preset::Quality => (6.0, 1.5, 8, 4),
            Preset::Best => (30.0, 3.0, 16, 8),
        };
        // Small designs get much for each pin, since that is little in all. Large ones get a few cycles.
        let pins = (problem.graph.pin_count() + problem.graph.vertex_count()) as f64;
        let work = scale * ((100.0 * pins * pins).clamp(5e5, 3e8) + 150.0 * pins);
        let cycle = length * (120.0 * pins).min(2e6 + 5.0 * pins);
        let rounds = (work / (2.0 * cycle + 20.0 * pins) / 8.0) as usize;
        let (width, polish) = (rounds.clamp(1, width), rounds.clamp(1, polish));
        let is_endless = preset == Preset::Best && run.time_spent().is_some();
        Self { work: work as u64, cycle: cycle as u64, width, polish, is_endless, is_content: false }
    }

    /// A short search for any legal answer.
    pub(super) fn any_fit(problem: &Problem<'_>, run: &Run<'_>) -> Self {
        Self { polish: 0, is_content: true, ..Self::new(problem, Preset::Fast, run) }
    }

    /// The effort for a search that is given `share` of the work, on `size` of the design.
    fn part(self, share: f64, size: f64) -> Self {
        let cycle = (self.cycle as f64 * size) as u64;
        Self {
            work: ((self.work as f64 * share) as u64).max(1),
            cycle: cycle.max(5_000),
            is_endless: false,
            ..self
        }
    }
}

/// A plan with no empty device, within what is available.
pub(super) struct Found {
    pub plan: Plan,
    /// How far it is from legal, in pins. It is 0 just when it is legal.
    pub excess: f32,
}

/// The cheapest plan found or else the nearest miss, if there is even that, and the lower bound.
pub(super) fn solve(
    problem: &Problem<'_>,
    effort: Effort,
    seed: Seed,
    run: &Run<'_>,
) -> Result<(Option<Found>, Price)> {
    run.progress("searching", 0.0);
    let (task, merger) = Task::new(problem)?;
    let Some(cover) = task.cover() else { return Ok((None, Price::MAX)) };
    let found = run.in_pool(|| -> Result<_> {
        let Some(mut found) = cheapest(&task, &cover, effort, seed, run)? else { return Ok(None) };
        if found.excess == 0.0 && effort.polish > 0 {
            found.plan = polish(&task, found.plan, false, effort, seed.child(4), run)?;
        }
        Ok(Some(Found { plan: merger.to_problem(found.plan), ..found }))
    })?;
    Ok((found, cover.bound))
}

/// A legal plan, no dearer than the legal `plan`, whose pins weigh no more. It may have more copies.
pub(super) fn lighten(
    problem: &Problem<'_>,
    plan: &Plan,
    effort: Effort,
    seed: Seed,
    run: &Run<'_>,
) -> Result<Plan> {
    let (task, merger) = Task::new(problem)?;
    let effort = Effort { polish: 2 * effort.polish, ..effort };
    Ok(merger.to_problem(run.in_pool(|| polish(&task, merger.to_task(plan), true, effort, seed, run))?))
}

fn cheapest(
    task: &Task<'_>,
    cover: &Cover,
    effort: Effort,
    seed: Seed,
    run: &Run<'_>,
) -> Result<Option<Found>> {
    // A legal plan from elsewhere is one for the pool to beat.
    let beaten = |plan: Plan| match plan.types.len() <= MOST_DEVICES {
        true => Pool::new(task, cover, Some(&plan), effort, seed.child(2)).search(run),
        false => Ok(Some(Found { plan, excess: 0.0 })),
    };
    let by_colours = || colours::solve(task, effort, seed.child(5), run);
    let starts_with_colours = colours::are_many(task);
    let mut found = match if starts_with_colours { by_colours()? } else { None } {
        Some(plan) => beaten(plan)?,
        None => first_answer(task, cover, effort, seed, run)?,
    };
    if found.as_ref().is_none_or(|found| found.excess > 0.0) && !starts_with_colours {
        let options = wcdp::WcdpOptions { starts: Some(2), ..Default::default() };
        let plan = match task.apart.is_empty() {
            true if run.should_stop() || task.graph.vertex_count() >= WCDP_VERTICES => None,
            true => wcdp::solve(&task.problem(), &options, Preset::Fast, seed.child(1), run),
            false => by_colours()?,
        };
        found = plan.map_or(Ok(found), beaten)?;
    }
    match found {
        Some(Found { plan, excess: 0.0 }) if plan.types.len() > MOST_AT_ONCE && !effort.is_content => {
            let plan = parts::solve_again(task, plan, cover.bound, effort, seed.child(3), run)?;
            Ok(Some(Found { plan, excess: 0.0 }))
        }
        found => Ok(found),
    }
}

/// Searches the whole task if it needs few enough devices, and otherwise each half.
fn first_answer(
    task: &Task<'_>,
    cover: &Cover,
    effort: Effort,
    seed: Seed,
    run: &Run<'_>,
) -> Result<Option<Found>> {
    if cover.counts.iter().sum::<usize>() > MOST_AT_ONCE {
        return parts::solve_halves(task, &cover.counts, effort, seed, run);
    }
    let found = Pool::new(task, cover, None, effort, seed.child(0)).search(run)?;
    let Some(miss) = found.as_ref().filter(|miss| miss.excess > 0.0 && miss.plan.types.len() > MOST_AT_ONCE)
    else {
        return Ok(found);
    };
    let halved = parts::solve_halves(task, &task.counts(&miss.plan.types), effort.part(0.5, 1.0), seed, run)?;
    Ok(found.into_iter().chain(halved).min_by(|a, b| a.excess.total_cmp(&b.excess)))
}

/// Lowers the weight of the pins of a legal plan. Unless it `keeps_copies`, fewer copies come first.
fn polish(
    task: &Task<'_>,
    plan: Plan,
    keeps_copies: bool,
    effort: Effort,
    seed: Seed,
    run: &Run<'_>,
) -> Result<Plan> {
    let k = plan.types.len();
    if k > MOST_DEVICES {
        return parts::polish_groups(task, plan, keeps_copies, effort, seed, run);
    } else if k < 2 {
        return Ok(plan);
    }
    let weighted =
        (!task.net_weights.is_empty()).then(|| task.graph.clone().with_net_weights(task.net_weights.clone()));
    let weighted = weighted.transpose()?;
    let has_copies = plan.layout.copy_count() > 0;
    let copy_price =
        if keeps_copies { (!task.copyable.is_empty()).then_some(0.1) } else { has_copies.then_some(1.0) };
    let mut places = to_places(&plan.layout);
    for round in 0..effort.polish {
        run.progress("saving pins", round as f64 / effort.polish as f64);
        if run.should_stop() && (round > 0 || !has_copies) {
            break;
        }
        let (coarsest, heat) = if round % 2 == 0 { (16, 0.25) } else { (64, 0.2) };
        let cycle = Cycle {
            coarsest,
            heat,
            work: 2 * effort.cycle,
            copy_price,
            is_needed: false,
            seed: seed.child(round),
        };
        places = cycle.lighten(
            task,
            weighted.as_ref().unwrap_or(&task.graph),
            &plan.types,
            places,
            keeps_copies,
            run,
        )?;
    }
    Ok(parts::tidy(task, Plan { types: plan.types, layout: to_layout(&places) }))
}
