//! The search over sets of up to 64 devices.
//!
//! It tries the bound's devices, and then ever more until some fit. From then on it keeps the best legal
//! answer, and a pool of drafts that cost less and do not fit yet. Each trial anneals a promising draft
//! again, or starts one on a new set of devices. The size of a round does not depend on the threads.

use rand::RngExt;

use super::fill::Draft;
use super::mix::{Catalogue, Mix, types_of};
use super::start::cheapest_types;
use super::task::Task;
use super::trial::{Origin, Trial};
use super::{Effort, Found, MOST_DEVICES};
use crate::assign::bound::Cover;
use crate::assign::engine::to_layout;
use crate::assign::{Plan, Price};
use crate::base::error::Result;
use crate::base::random::{Random, Seed};
use crate::base::run::Run;

/// The most drafts in the pool, and the most of them for the same devices. More give each fewer trials.
const POOL: usize = 8;
const MOST_ALIKE: usize = 2;
/// The share of the search that makes no copies. After it, an answer with copies must be cheaper to win.
const PLAIN_SHARE: f64 = 0.2;
/// A draft whose excess is below this share of its pins is a near miss.
const NEAR: f32 = 0.02;
/// Each failure makes a draft look so many times further from fitting.
const AGEING: f32 = 1.3;
/// The chance that a trial goes back to a draft. If it does not: that it starts from a min-cut, and that it
/// aims far below the best price.
const AGAIN: f64 = 0.5;
const FRESH: f64 = 0.25;
const LEAP: f64 = 0.2;
/// The chance that a new set of devices derives from the best answer, and not from the most promising draft.
const FROM_BEST: f64 = 0.7;
/// [`Pool::stride`]: its range after a success, which doubles it; what a failure leaves of it; its value once copies
/// are allowed, and in a leap. A longer one saves more when it succeeds, and does so less often.
const STRIDES: [f64; 2] = [0.15, 0.5];
const STRIDE_DECAY: f64 = 0.75;
const COPYING_STRIDE: f64 = 0.3;
const LEAPING_STRIDE: f64 = 0.6;
/// A draft has come nearer if its excess falls below this share.
const NEARER: f32 = 0.9;
/// While nothing fits, the price grows by so many times the share of pins that is lacking, and at least by a share
/// that starts at the second and is multiplied with each failure, faster when time is up. Quicker growth has a first
/// answer sooner, and a dearer one.
const GROWTH: f32 = 1.5;
const LEAST_GROWTH: (f64, [f64; 2]) = (0.01, [2.5, 6.0]);

/// A draft that does not fit yet.
struct Candidate {
    draft: Draft,
    mix: Mix,
    price: Price,
    excess: f32,
    io_pins: f32,
    /// Roughly the trials since it last came nearer.
    failures: i32,
    id: usize,
}

impl Candidate {
    /// The excess, and a little for each pin, since a draft with fewer has more room to move.
    fn strain(&self) -> f32 {
        self.excess + NEAR * self.io_pins + 1.0
    }

    /// The lower, the sooner it is tried again: near misses first, and those that would save much on `best`.
    fn rank(&self, best: Option<Price>) -> f32 {
        let saving = best.map_or(1.0, |best| 1.0 - self.price as f32 / best as f32);
        self.strain() * AGEING.powi(self.failures.min(100)) / (saving + 0.02).sqrt()
    }
}

pub(super) struct Pool<'a> {
    task: &'a Task<'a>,
    effort: Effort,
    cover: &'a Cover,
    catalogue: Catalogue<'a>,
    /// A legal draft with no empty device, and its price.
    best: Option<(Price, Draft)>,
    /// The most promising first.
    candidates: Vec<Candidate>,
    /// The share of the gap from the best price to the bound that a new set of devices aims to close.
    stride: f64,
    may_copy: bool,
    work: u64,
    trials: usize,
    seed: Seed,
}

impl<'a> Pool<'a> {
    /// `start` is a legal plan to beat.
    pub(super) fn new(
        task: &'a Task<'a>,
        cover: &'a Cover,
        start: Option<&Plan>,
        effort: Effort,
        seed: Seed,
    ) -> Self {
        Self {
            task,
            effort,
            cover,
            catalogue: Catalogue::new(task),
            best: start.map(|plan| (task.price(&plan.types), Draft::of(plan, &task.graph))),
            candidates: Vec::new(),
            stride: STRIDES[1],
            may_copy: start.is_some_and(|plan| plan.layout.copy_count() > 0),
            work: 0,
            trials: 0,
            seed,
        }
    }

    /// The best legal plan, or else the nearest miss; `None` if no set of devices could even be tried.
    pub(super) fn search(mut self, run: &Run<'_>) -> Result<Option<Found>> {
        self.grow(run)?;
        let is_open = |pool: &Self| match &pool.best {
            Some(best) => best.0 > pool.cover.bound && !pool.effort.takes_any_fit,
            None => !pool.candidates.is_empty(),
        };
        // With no answer yet, one round is tried whatever growing has cost.
        let mut is_owed = self.best.is_none() && !run.should_stop();
        while is_open(&self) && (std::mem::take(&mut is_owed) || self.done(run) < 1.0) {
            if self.best.is_none() || self.done(run) >= PLAIN_SHARE {
                self.allow_copies();
            }
            self.round(run)?;
        }
        let nearest = self.candidates.into_iter().min_by(|a, b| a.excess.total_cmp(&b.excess));
        let found = self.best.map(|best| (best.1, 0.0)).or(nearest.map(|miss| (miss.draft, miss.excess)));
        Ok(found.map(|(draft, excess)| {
            let Draft { types, places, .. } = draft.without_empty();
            Found { plan: Plan { types, layout: to_layout(&places) }, excess }
        }))
    }

    /// The share of the work or of the time that is spent.
    fn done(&self, run: &Run<'_>) -> f64 {
        let worked = if self.effort.is_endless { 0.0 } else { self.work as f64 / self.effort.work as f64 };
        let done = worked.max(run.time_spent().unwrap_or(0.0));
        run.progress("searching", done);
        done
    }

    fn allow_copies(&mut self) {
        if !self.may_copy && !self.task.copyable.is_empty() {
            (self.may_copy, self.stride) = (true, COPYING_STRIDE);
            self.candidates.iter_mut().for_each(|candidate| candidate.failures = 0);
        }
    }

    fn trial<'t>(&self, origin: Origin<'t>, mix: &Mix, number: usize) -> Trial<'t> {
        let types = if let Origin::Again(draft) = origin { draft.types.clone() } else { types_of(mix) };
        let (work, seed) = (self.effort.cycle, self.seed.child(number));
        Trial { origin, types, work, may_copy: self.may_copy, is_needed: false, seed }
    }

    /// Tries ever more devices until some fit, or there are no more. A first answer is worth any time.
    fn grow(&mut self, run: &Run<'_>) -> Result<()> {
        let mut random = self.seed.random();
        let (cover, most) = (&self.cover.counts, MOST_DEVICES.min(self.task.graph.vertex_count()));
        let mut next = match cover.iter().sum::<usize>() <= most {
            true => Some(cover.clone()),
            false => self.catalogue.choose(cover, Price::MAX >> 1, most, &mut random),
        };
        let mut least_growth = LEAST_GROWTH.0;
        while let Some(mix) = next.filter(|_| self.best.is_none()) {
            if self.done(run) >= PLAIN_SHARE && self.trials > 0 {
                self.allow_copies();
            }
            let trial = Trial { is_needed: true, ..self.trial(Origin::MinCut, &mix, self.trials) };
            let mut miss = self.assess(trial.run(self.task, run)?, None);
            if miss.excess > 0.0 && miss.excess < NEAR * miss.io_pins && self.best.is_none() {
                let again = self.trial(Origin::Again(&miss.draft), &mix, self.trials).run(self.task, run)?;
                let again = self.assess(again, Some(miss.id));
                miss = if again.strain() < miss.strain() { again } else { miss };
            }
            least_growth *= LEAST_GROWTH.1[usize::from(run.should_stop())];
            let lack = f64::from(GROWTH * miss.excess / miss.io_pins.max(1.0));
            let growth = self.lack_of_room(&miss.draft).unwrap_or(lack.max(least_growth)).min(1.0);
            next = self.catalogue.larger(&mix, growth, &mut random);
            self.keep(miss);
        }
        Ok(())
    }

    /// The share by which link logic overfills the devices of `draft` in all, if it does and they have pins enough. The
    /// bound cannot know of that logic, and so many more devices mend it.
    fn lack_of_room(&self, draft: &Draft) -> Option<f64> {
        let devices = || draft.types.iter().map(|&id| &self.task.offers[id]).zip(&draft.usage);
        let share = |r: usize| {
            let (load, room) =
                devices().fold((0, 0), |sum, it| (sum.0 + it.1.load[r], sum.1 + it.0.capacity[r]));
            load as f64 / room.max(1) as f64 - 1.0
        };
        let lack = (0..self.task.graph.link_load().len()).map(share).reduce(f64::max)?;
        (lack > 0.0 && devices().all(|(offer, usage)| usage.pins <= offer.pins))
            .then_some(lack + LEAST_GROWTH.0)
    }

    fn round(&mut self, run: &Run<'_>) -> Result<()> {
        let mut random = self.seed.child(self.trials).child(2).random();
        let (mut waiting, mut trials, mut ids) = (self.candidates.iter(), Vec::new(), Vec::new());
        for number in self.trials..self.trials + self.effort.width {
            let again = random.random_bool(AGAIN).then(|| waiting.next()).flatten();
            let (origin, mix) = match again {
                Some(candidate) => (Origin::Again(&candidate.draft), candidate.mix.clone()),
                None => self.new_start(&mut random),
            };
            trials.push(self.trial(origin, &mix, number));
            ids.push(again.map(|candidate| candidate.id));
        }
        let inner = if trials.len() > 1 { run.sequential() } else { *run };
        let results = run.map(trials, |trial| trial.run(self.task, &inner));
        for (result, id) in results.into_iter().zip(ids) {
            let candidate = self.assess(result?, id);
            self.keep(candidate);
        }
        Ok(())
    }

    /// A new set of devices to try, and where its places come from.
    fn new_start(&self, random: &mut Random) -> (Origin<'_>, Mix) {
        let (best, leader) =
            (self.best.as_ref().map(|best| &best.1), self.candidates.first().map(|first| &first.draft));
        let parent = if random.random_bool(FROM_BEST) { best.or(leader) } else { leader.or(best) };
        let start = parent.map_or(self.cover.counts.clone(), |parent| self.task.counts(&parent.types));
        let budget = match &self.best {
            Some((price, _)) => {
                // Fewer devices cut fewer nets, so a long leap can succeed where a short step fails.
                let stride = if random.random_bool(LEAP) { LEAPING_STRIDE } else { self.stride };
                let step = (price - self.cover.bound) as f64 * stride * random.random_range(0.0..2.0);
                price.saturating_sub(step as Price + 1).max(self.cover.bound)
            }
            None => (self.catalogue.price(&start) as f64 * random.random_range(0.7..1.5)) as Price,
        };
        let cover = Some(&self.cover.counts).filter(|counts| counts.iter().sum::<usize>() <= MOST_DEVICES);
        let mix = self.catalogue.choose(&start, budget, self.catalogue.most_after(&start), random);
        let origin = parent.filter(|_| !random.random_bool(FRESH)).map_or(Origin::MinCut, Origin::Reshape);
        (origin, mix.or(cover.cloned()).unwrap_or(start))
    }

    /// Counts a trial that began with the candidate `id` or with none, and notes any better answer in it.
    fn assess(&mut self, (draft, work): (Draft, u64), id: Option<usize>) -> Candidate {
        let (task, mix) = (self.task, self.task.counts(&draft.types));
        self.work += work;
        self.trials += 1;
        self.catalogue.note(&mix);
        if let Some(types) = cheapest_types(task, &draft.types, &draft.usage) {
            let legal = Draft { types, ..draft.clone() }.without_empty();
            let price = task.price(&legal.types);
            if self.best.as_ref().is_none_or(|best| price < best.0) {
                self.best = Some((price, legal));
                self.stride = (2.0 * self.stride).clamp(STRIDES[0], STRIDES[1]);
                self.candidates.retain(|candidate| candidate.price < price);
            }
        }
        let excess = draft.types.iter().zip(&draft.usage).map(|(&id, usage)| task.excess(id, usage)).sum();
        let io_pins = draft.usage.iter().map(|usage| usage.pins as f32).sum();
        Candidate {
            price: task.price(&draft.types),
            draft,
            mix,
            excess,
            io_pins,
            failures: 0,
            id: id.unwrap_or(self.trials),
        }
    }

    /// Takes `new` into the pool, if it costs less than the best answer and is no step back.
    fn keep(&mut self, new: Candidate) {
        let best = self.best.as_ref().map(|best| best.0);
        if best.is_some_and(|best| best <= new.price) {
            return;
        }
        match self.candidates.iter_mut().find(|old| old.id == new.id) {
            Some(old) if new.strain() < old.strain() => {
                let failures =
                    if new.excess < NEARER * old.excess { old.failures / 2 } else { old.failures + 1 };
                *old = Candidate { failures, ..new }
            }
            Some(old) => old.failures += 1,
            None => {
                self.stride *= STRIDE_DECAY;
                // One that is no nearer than another on the same devices has likely met the same obstacle.
                let alike = self
                    .candidates
                    .iter()
                    .filter(|old| old.mix == new.mix && NEARER * old.excess <= new.excess);
                let failures = alike.map(|old| old.failures).max().unwrap_or(0);
                self.candidates.push(Candidate { failures, ..new });
            }
        }
        self.candidates.sort_by(|a, b| a.rank(best).total_cmp(&b.rank(best)));
        // The nearest miss stays, however often it has failed.
        let nearest =
            self.candidates.iter().min_by(|a, b| a.excess.total_cmp(&b.excess)).map(|nearest| nearest.id);
        let mut kept: Vec<Candidate> = Vec::new();
        for candidate in std::mem::take(&mut self.candidates) {
            let alike = kept.iter().filter(|other| other.mix == candidate.mix).count();
            if kept.len() < POOL && alike < MOST_ALIKE || Some(candidate.id) == nearest {
                kept.push(candidate);
            }
        }
        self.candidates = kept;
    }
}
