//! The algorithm `auto`: a search over sets of devices, each filled with regard to its own limits.
//!
//! A least cut does not give the cheapest devices, since a device fails on its own pins and a set may mix sizes. So
//! `pool` chooses sets to try, each `trial` anneals one, and the cheapest that fits is then polished to save pins.

mod colours;
mod fill;
mod given;
mod mix;
mod parts;
mod pins;
mod pool;
mod refill;
mod start;
mod task;
mod trial;

use fill::Fill;
use pool::Pool;
pub(super) use refill::refill;
use task::Task;

use super::bound::Cover;
use super::engine::{to_layout, to_places};
use super::{Plan, Price, Problem, wcdp};
use crate::base::error::Result;
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::partition::Preset;

/// The engine is quickest when a set of devices is one word. A larger plan is searched in parts.
const MOST_DEVICES: usize = 64;
/// A design whose bound has more devices is halved first, which leaves a pool room to add some.
const MOST_AT_ONCE: usize = 48;
/// A smaller design that the search cannot fit is tried with WCDP. On a larger one that would delay the refusal.
const WCDP_VERTICES: usize = 100_000;
/// The default work is so much for each pair of net pins, within this range, and then so much for each pin. So small
/// designs get much for each pin, which is little in all, and large ones get a few cycles.
const PAIR_WORK: (f64, [f64; 2]) = (100.0, [5e5, 3e8]);
const PIN_WORK: f64 = 150.0;
/// A trial anneals so much for each net pin, but in a large design only the second and the third for each. Longer
/// trials fit tighter sets of devices, and leave fewer sets tried.
const TRIAL_WORK: [f64; 3] = [120.0, 2e6, 5.0];
/// Polishing alternates these [`Fill::coarsest`] and [`Fill::heat`]. Hotter cycles seldom come back to a legal state.
const POLISHES: [(usize, f32); 2] = [(16, 0.25), (64, 0.2)];
/// What a copied cell costs in pins when copies are welcome, and when they should go.
const WELCOME_COPY: f32 = 0.1;
const UNWELCOME_COPY: f32 = 1.0;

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
    takes_any_fit: bool,
}

impl Effort {
    pub(super) fn new(problem: &Problem<'_>, preset: Preset, run: &Run<'_>) -> Self {
        let (scale, length, width, polish) = match preset {
            Preset::Fast => (0.1, 0.6, 2, 1),
            Preset::Default => (1.0, 1.0, 4, 2),
            Preset::Quality => (6.0, 1.5, 8, 4),
            Preset::Best => (30.0, 3.0, 16, 8),
        };
        let size = (problem.graph.pin_count() + problem.graph.vertex_count()) as f64;
        let work =
            scale * ((PAIR_WORK.0 * size * size).clamp(PAIR_WORK.1[0], PAIR_WORK.1[1]) + PIN_WORK * size);
        let cycle = length * (TRIAL_WORK[0] * size).min(TRIAL_WORK[1] + TRIAL_WORK[2] * size);
        // A round is narrow enough that about eight fit, with their clustering and min-cuts.
        let rounds = (work / (2.0 * cycle + 20.0 * size) / 8.0) as usize;
        let (width, polish) = (rounds.clamp(1, width), rounds.clamp(1, polish));
        let is_endless = preset == Preset::Best && run.time_spent().is_some();
        Self { work: work as u64, cycle: cycle as u64, width, polish, is_endless, takes_any_fit: false }
    }

    /// A short search for any legal answer.
    pub(super) fn any_fit(problem: &Problem<'_>, run: &Run<'_>) -> Self {
        Self { polish: 0, takes_any_fit: true, ..Self::new(problem, Preset::Fast, run) }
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
            // It knows nothing of link logic.
            true if !task.graph.link_load().is_empty() => None,
            true => wcdp::solve(&task.problem(), &options, Preset::Fast, seed.child(1), run),
            false => by_colours()?,
        };
        found = plan.map_or(Ok(found), beaten)?;
    }
    match found {
        Some(Found { plan, excess: 0.0 }) if plan.types.len() > MOST_AT_ONCE && !effort.takes_any_fit => {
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
    let copy_cost = if keeps_copies {
        (!task.copyable.is_empty()).then_some(WELCOME_COPY)
    } else {
        has_copies.then_some(UNWELCOME_COPY)
    };
    let mut places = to_places(&plan.layout);
    for round in 0..effort.polish {
        run.progress("saving pins", round as f64 / effort.polish as f64);
        if run.should_stop() && (round > 0 || !has_copies) {
            break;
        }
        let (coarsest, heat) = POLISHES[round % 2];
        let (graph, types) = (weighted.as_ref().unwrap_or(&task.graph), &plan.types);
        let (work, seed) = (2 * effort.cycle, seed.child(round));
        let fill = Fill { task, graph, types, coarsest, heat, work, copy_cost, seed };
        places = fill.lighten(&places, keeps_copies, run)?.unwrap_or(places);
    }
    Ok(parts::tidy(task, Plan { types: plan.types, layout: to_layout(&places) }))
}
