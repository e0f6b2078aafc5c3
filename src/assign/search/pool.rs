//! The search over sets of up to 64 devices.
//!
//! It keeps the best legal answer, and a pool of drafts that cost less and do not fit yet. Each trial
//! anneals a promising draft again, or starts one on a new set of devices. Trials run in rounds whose
//! size does not depend on the threads.

use rand::RngExt;

use super::cycle::{Cycle, Draft};
use super::mix::{Mix, Shop, types_of};
use super::start::{cheapest_types, match_types, min_cut, reshape};
use super::state::{MOST_DEVICES, Place, to_layout, to_places};
use super::task::Task;
use super::{Effort, Found, knob};
use crate::assign::bound::Cover;
use crate::assign::{Plan, Price, TypeId};
use crate::error::Result;
use crate::hypergraph::BlockId;
use crate::partition::replication::Copier;
use crate::random::{Random, Seed};
use crate::run::Run;

/// The most drafts in the pool.
const POOL: usize = 8;
/// The work of a min-cut, for each pin and each halving.
const MIN_CUT_WORK: f64 = 60.0;

/// A draft that does not fit yet.
struct Candidate {
    draft: Draft,
    price: Price,
    excess: f32,
    /// The trials since it last came nearer.
    failures: u32,
    id: usize,
}

impl Candidate {
    /// Excess, and to break ties a little for each pin, since a draft with fewer has more room to move.
    fn strain(&self) -> f32 {
        self.excess
            + knob("PINW", 0.02) as f32 * self.draft.usage.iter().map(|usage| usage.pins as f32).sum::<f32>()
    }

    fn is_better_than(&self, other: &Self) -> bool {
        self.strain() < other.strain()
    }

    /// The lower, the sooner it is tried again.
    fn rank(&self) -> f32 {
        (self.excess + 2.0) * (1.0 + knob("AGE", 0.25) as f32 * self.failures as f32)
    }
}

enum Origin<'a> {
    MinCut,
    /// A draft for other devices.
    Reshape(&'a Draft),
    Again(&'a Candidate),
}

struct Trial<'a> {
    origin: Origin<'a>,
    types: Vec<TypeId>,
    cycle: Cycle,
}

pub(super) struct Pool<'a> {
    task: &'a Task<'a>,
    effort: Effort,
    cover: &'a Cover,
    shop: Shop<'a>,
    /// A legal draft with no empty device, and its price.
    best: Option<(Price, Draft)>,
    candidates: Vec<Candidate>,
    /// While nothing fits: the next and larger mix to try, if there is one.
    next_larger: Option<Mix>,
    /// The share of the way from the best price to the bound that a new set of devices aims to go.
    stride: f64,
    is_copying: bool,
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
        let best = start.map(|plan| {
            (task.price(&plan.types), Draft::new(&task.graph, plan.types.clone(), to_places(&plan.layout)))
        });
        let shop = Shop::new(task);
        let most = MOST_DEVICES.min(task.graph.vertex_count());
        let first = if cover.counts.iter().sum::<usize>() <= most {
            Some(cover.counts.clone())
        } else {
            shop.choose(&cover.counts, Price::MAX >> 1, most, &mut seed.random())
        };
        let is_copying = start.is_some_and(|plan| plan.layout.copy_count() > 0);
        Self {
            task,
            effort,
            cover,
            shop,
            best,
            candidates: Vec::new(),
            next_larger: first,
            stride: 0.5,
            is_copying,
            work: 0,
            trials: 0,
            seed,
        }
    }

    /// The best legal plan, or else the nearest miss; `None` if no set of devices could even be tried.
    pub(super) fn search(mut self, run: &Run<'_>) -> Result<Option<Found>> {
        while self.best.as_ref().is_none_or(|best| best.0 > self.cover.bound && !self.effort.is_content) {
            let worked =
                if self.effort.is_endless { 0.0 } else { self.work as f64 / self.effort.work as f64 };
            let done = worked.max(run.time_spent().unwrap_or(0.0));
            run.progress("searching", done);
            let is_growing = self.best.is_none() && self.next_larger.is_some();
            let must_copy = self.best.is_none() && !is_growing;
            if !self.is_copying
                && !self.task.copyable.is_empty()
                && (done >= knob("PLAIN", 0.25) || must_copy)
            {
                (self.is_copying, self.stride) = (true, 0.3);
                self.candidates.iter_mut().for_each(|candidate| candidate.failures = 0);
            } else if done >= 1.0 && !is_growing || must_copy && self.candidates.is_empty() {
                break;
            }
            self.round(is_growing, done >= 1.0, run)?;
        }
        let nearest = self.candidates.into_iter().min_by(|a, b| a.excess.total_cmp(&b.excess));
        let found = self.best.map(|best| (best.1, 0.0)).or(nearest.map(|miss| (miss.draft, miss.excess)));
        Ok(found.map(|(draft, excess)| {
            let Draft { types, places, .. } = without_empty(draft);
            Found { plan: Plan { types, layout: to_layout(&places) }, excess }
        }))
    }

    fn round(&mut self, is_growing: bool, is_late: bool, run: &Run<'_>) -> Result<()> {
        let seed = self.seed.child(self.trials);
        let mut random = seed.random();
        let width = if is_growing { 1 } else { self.effort.width };
        let mut order: Vec<&Candidate> = self.candidates.iter().collect();
        order.sort_by(|a, b| a.rank().total_cmp(&b.rank()));
        let mut waiting = order.iter().copied();
        let mut trials = Vec::new();
        for index in 0..width {
            let again =
                (!is_growing && random.random_bool(knob("AGAIN", 0.5))).then(|| waiting.next()).flatten();
            let (origin, types) = match again {
                Some(candidate) => (Origin::Again(candidate), candidate.draft.types.clone()),
                None => {
                    let (origin, mix) = self.new_start(is_growing, order.first().copied(), &mut random);
                    (origin, types_of(&mix))
                }
            };
            let cycle = self.cycle(&origin, is_growing, seed.child(index), &mut random);
            trials.push(Trial { origin, types, cycle });
        }
        let inner = if width > 1 { run.sequential() } else { *run };
        let ids: Vec<_> = trials
            .iter()
            .map(|trial| if let Origin::Again(old) = trial.origin { Some(old.id) } else { None })
            .collect();
        let results = run.map(trials, |trial| trial.run(self.task, &inner));
        for (result, id) in results.into_iter().zip(ids) {
            let (draft, work) = result?;
            self.work += work;
            self.trials += 1;
            self.shop.note(&self.task.counts(&draft.types));
            if is_growing {
                self.next_larger = self.larger(&draft, is_late, &mut random);
            }
            self.take(draft, id);
        }
        Ok(())
    }

    /// A new set of devices to try, and where its places come from.
    fn new_start<'s>(
        &'s self,
        is_growing: bool,
        leader: Option<&'s Candidate>,
        random: &mut Random,
    ) -> (Origin<'s>, Mix) {
        if let Some(mix) = self.next_larger.as_ref().filter(|_| is_growing) {
            return (Origin::MinCut, mix.clone());
        }
        let (best, leader) = (self.best.as_ref().map(|best| &best.1), leader.map(|leader| &leader.draft));
        let parent =
            if random.random_bool(knob("FROMBEST", 0.7)) { best.or(leader) } else { leader.or(best) };
        let start = parent.map_or(self.cover.counts.clone(), |parent| self.task.counts(&parent.types));
        let budget = match &self.best {
            Some((price, _)) => {
                let step = (price - self.cover.bound) as f64 * self.stride * random.random_range(0.0..2.0);
                price.saturating_sub(step as Price + 1).max(self.cover.bound)
            }
            None => (self.shop.price(&start) as f64 * random.random_range(0.7..1.5)) as Price,
        };
        let mix = self.shop.choose(&start, budget, self.most_after(&start), random);
        let mix = mix.unwrap_or_else(|| {
            if self.cover.counts.iter().sum::<usize>() <= MOST_DEVICES {
                self.cover.counts.clone()
            } else {
                start
            }
        });
        (
            parent
                .filter(|_| !random.random_bool(knob("FRESH", 0.25)))
                .map_or(Origin::MinCut, Origin::Reshape),
            mix,
        )
    }

    fn most_after(&self, mix: &Mix) -> usize {
        (2 * mix.iter().sum::<usize>() + 2).min(MOST_DEVICES).min(self.task.graph.vertex_count())
    }

    fn cycle(&self, origin: &Origin<'_>, is_growing: bool, seed: Seed, random: &mut Random) -> Cycle {
        let coarsest = knob("C0", 4.0) * random.random_range(0.0..knob("C1", 5.0)).exp2();
        let length = match origin {
            _ if is_growing => 0.25,
            Origin::Again(_) => knob("LONG", 1.0),
            _ => 1.0,
        };
        Cycle {
            coarsest: coarsest as usize,
            heat: random.random_range(knob("H0", 0.5)..knob("H1", 1.2)) as f32,
            work: (self.effort.cycle as f64 * length) as u64,
            copy_price: self.is_copying.then_some(knob("CP", 0.05) as f32),
            is_needed: is_growing,
            seed,
        }
    }

    /// A mix with more than that of `draft`, by as much as its excess suggests.
    fn larger(&self, draft: &Draft, is_late: bool, random: &mut Random) -> Option<Mix> {
        let (task, mix) = (self.task, self.task.counts(&draft.types));
        let offered: f32 = draft.types.iter().map(|&id| task.offers[id].pins as f32).sum();
        let over = f64::from(excess(task, draft) / offered.max(1.0));
        let least = if is_late { 1.25 } else { 1.0 + 0.02 * self.trials as f64 };
        let price = self.shop.price(&mix);
        let scaled = (price as f64 * (1.0 + 1.5 * over).clamp(least.min(2.0), 2.0)) as Price;
        let dearest =
            task.offers.iter().filter(|offer| offer.available > 0).map(|offer| offer.price).max()?;
        let size = |mix: &Mix| (self.shop.price(mix), mix.iter().sum::<usize>());
        [scaled, scaled + dearest]
            .into_iter()
            .filter_map(|budget| self.shop.choose(&mix, budget, self.most_after(&mix), random))
            .find(|next| size(next) > size(&mix))
    }

    /// Learns from a trial, which began with the candidate `id` or with none.
    fn take(&mut self, draft: Draft, id: Option<usize>) {
        let task = self.task;
        let (price, excess) = (task.price(&draft.types), excess(task, &draft));
        if knob("LOG", 0.0) > 0.0 {
            eprintln!(
                "{} w{} copy={} {:?} {:?} price {price} excess {excess:.1} pins {} inst {} best {:?}",
                self.trials,
                self.work / 1000000,
                self.is_copying,
                id,
                task.counts(&draft.types),
                draft.usage.iter().map(|u| u.pins).sum::<i64>(),
                draft.usage.iter().map(|u| u.instances).sum::<usize>(),
                self.best.as_ref().map(|b| b.0)
            );
        }
        if let Some(types) = cheapest_types(task, &draft.types, &draft.usage) {
            let legal = without_empty(Draft { types, ..draft.clone() });
            let price = task.price(&legal.types);
            if self.best.as_ref().is_none_or(|best| price < best.0) {
                self.best = Some((price, legal));
                self.stride = (2.0 * self.stride).clamp(0.15, 0.5);
                self.candidates.retain(|candidate| candidate.price < price);
            }
        }
        if self.best.as_ref().is_some_and(|best| best.0 <= price) {
            return;
        }
        let new = Candidate { draft, price, excess, failures: 0, id: id.unwrap_or(self.trials) };
        match self.candidates.iter_mut().find(|old| old.id == new.id) {
            Some(old) if new.is_better_than(old) => {
                let failures =
                    if new.excess < 0.9 * old.excess { old.failures / 2 } else { old.failures + 1 };
                *old = Candidate { failures, ..new }
            }
            Some(old) => old.failures += 1,
            None => {
                self.stride *= knob("STRIDE", 0.7);
                self.candidates.push(new);
                if self.candidates.len() > POOL {
                    // The nearest miss stays, however often it has failed.
                    self.candidates.sort_by(|a, b| a.excess.total_cmp(&b.excess));
                    self.candidates[1..].sort_by(|a, b| a.rank().total_cmp(&b.rank()));
                    self.candidates.pop();
                }
            }
        }
    }
}

impl Trial<'_> {
    fn run(self, task: &Task<'_>, run: &Run<'_>) -> Result<(Draft, u64)> {
        let Self { origin, mut types, cycle } = self;
        let (mut random, mut work) = (cycle.seed.child(1).random(), 20_000);
        let mut places = match origin {
            Origin::MinCut => {
                let capacities: Vec<_> = types.iter().map(|&id| task.offers[id].capacity.clone()).collect();
                work += (task.graph.pin_count() as f64 * (types.len() as f64).log2() * MIN_CUT_WORK) as u64;
                let blocks = min_cut(task, &capacities, random.random_range(0.05..0.5), &mut random, run)?;
                blocks.into_iter().map(|block| Place::at(block.index())).collect()
            }
            Origin::Reshape(parent) => reshape(task, parent, &mut types, &mut random),
            Origin::Again(candidate) => candidate.draft.places.clone(),
        };
        if cycle.copy_price.is_some() && random.random_bool(knob("FLOW", 0.3)) {
            let layout = to_layout(&places);
            let mut copier = Copier::new(&task.graph, &layout, types.len(), &task.copyable, None);
            let usage = layout.usage(&task.graph, types.len());
            match_types(task, &mut types, &usage);
            for (device, (&id, usage)) in types.iter().zip(&usage).enumerate() {
                let offer = &task.offers[id];
                if usage.pins > offer.pins {
                    let mut room: Vec<_> = offer
                        .capacity
                        .iter()
                        .zip(&usage.load)
                        .map(|(most, load)| (most - load).max(0))
                        .collect();
                    copier.copy_into(BlockId::new(device), &mut room, run)?;
                }
            }
            work += copier.work();
            places = to_places(&copier.into_layout());
        }
        let (draft, annealing) = cycle.fit(task, types, places, run)?;
        Ok((draft, work + annealing))
    }
}

fn excess(task: &Task<'_>, draft: &Draft) -> f32 {
    draft.types.iter().zip(&draft.usage).map(|(&id, usage)| task.excess(id, usage)).sum()
}

fn without_empty(mut draft: Draft) -> Draft {
    let (mut new_of, mut types) = (Vec::new(), Vec::new());
    for (&id, usage) in draft.types.iter().zip(&draft.usage) {
        new_of.push(types.len());
        types.extend((usage.instances > 0).then_some(id));
    }
    if types.len() < draft.types.len() {
        draft.places.iter_mut().for_each(|place| *place = place.renamed(&new_of));
        draft.usage.retain(|usage| usage.instances > 0);
    }
    Draft { types, ..draft }
}
