//! The wires that signals have booked, by kind, as a search follows them move by move.
//!
//! A signal books the cheapest kinds that together reach its listeners. A kind may be overbooked at a penalty, which
//! rises for as long as it is, so the signals that have a choice give way to those that have none. That is the
//! negotiation of McMurchie and Ebeling, "PathFinder", FPGA 1995. Signals with the same ends are counted together, since
//! a coarse level has merged their nets.

use std::cell::Cell;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::assign::engine::{Pace, Set};
use crate::route::Pool;

/// What each further listener adds to a wire's rent, as a share. It leaves the wires with many ends to those that need them.
const END_RENT: f32 = 0.1;
/// Likewise to its penalty, so that a signal without a wire gains by each listener that it sheds.
const END_PENALTY: f32 = 0.5;
/// Even a wire that is free of rent costs this much, so that a signal takes few.
const LEAST_RENT: f32 = 0.01;
const MOST_PENALTY: f32 = 1e4;

/// The FPGA that drives a signal, and those that listen.
pub(super) type Ends<const W: usize> = (u8, Set<W>);
/// The kinds of a signal's wires.
type Cover = SmallVec<[u32; 4]>;
/// Signals that come or go.
type Entries<const W: usize> = SmallVec<[(Ends<W>, Cover, i32); 8]>;

#[derive(Clone, Default)]
struct Kind {
    wires: i32,
    /// Weighing a move books its wires, and then takes that back.
    booked: Cell<i32>,
    listeners: usize,
    is_spare: bool,
    rent: f32,
    penalty: f32,
    least_penalty: f32,
}

impl Kind {
    #[inline]
    fn free(&self) -> i32 {
        self.wires - self.booked.get()
    }

    /// What it costs to book so many `more`.
    #[inline]
    fn rise(&self, more: i32) -> f32 {
        self.rent * more as f32 + self.penalty * ((more - self.free()).max(0) - (-self.free()).max(0)) as f32
    }
}

pub(super) struct Ledger<const W: usize> {
    /// First one from each FPGA to each, row by row, for what gets there without the pool. Then the pool's.
    kinds: Vec<Kind>,
    /// For each FPGA, the pool's kinds that it may drive, with their listeners.
    driven: Vec<Vec<(u32, Set<W>)>>,
    bookings: FxHashMap<Ends<W>, SmallVec<[(Cover, i32); 2]>>,
    rent: f32,
}

impl<const W: usize> Ledger<W> {
    /// For `k` FPGAs. No kind has a wire until it is [stocked](Self::stock).
    pub(super) fn new(pool: &Pool, k: usize) -> Self {
        let (mut kinds, mut driven) =
            (vec![Kind { listeners: 1, ..Kind::default() }; k * k], vec![Vec::new(); k]);
        for span in pool.kinds() {
            let (kind, is_spare) = (kinds.len() as u32, span.driver.is_none());
            for &from in span.drivers() {
                driven[from].push((kind, span.listeners.iter().copied().collect()));
            }
            kinds.push(Kind {
                listeners: span.listeners.len().saturating_sub(is_spare.into()),
                is_spare,
                ..Kind::default()
            });
        }
        Self { kinds, driven, bookings: FxHashMap::default(), rent: 0.0 }
    }

    /// Gives each kind its number of wires.
    pub(super) fn stock(&mut self, wires: &[u32]) {
        self.kinds.iter_mut().zip(wires).for_each(|(kind, &wires)| kind.wires = wires as i32);
    }

    /// Any wire costs `rent`, one that nothing has driven `spare` besides, and one too many the `penalty` beyond that.
    pub(super) fn set_prices(&mut self, rent: f32, spare: f32, penalty: f32) {
        self.rent = rent.max(LEAST_RENT);
        for kind in &mut self.kinds {
            let further = kind.listeners.saturating_sub(1) as f32;
            kind.rent = self.rent * (1.0 + END_RENT * further) + if kind.is_spare { spare } else { 0.0 };
            kind.least_penalty = spare + penalty * (1.0 + END_PENALTY * further);
            kind.penalty = kind.least_penalty;
        }
    }

    /// Moves each penalty by `pace`, and lets every signal book again.
    pub(super) fn adapt(&mut self, pace: Pace) {
        for kind in &mut self.kinds {
            let is_overbooked = kind.free() < 0;
            pace.follow(&mut kind.penalty, is_overbooked, kind.least_penalty, MOST_PENALTY);
        }
        for (ends, count) in Vec::from_iter(self.signals()) {
            let again = [(ends, -1), (ends, 1)];
            for _ in 0..count {
                if self.rise(&again, 0.0) > -LEAST_RENT {
                    break;
                }
                self.book(&again);
            }
        }
    }

    fn signals(&self) -> impl Iterator<Item = (Ends<W>, i32)> {
        self.bookings.iter().map(|(&ends, covers)| (ends, covers.iter().map(|it| it.1).sum()))
    }

    /// Books or cancels what it takes to have so many signals with each of these ends, and no others.
    pub(super) fn reconcile(&mut self, mut signals: FxHashMap<Ends<W>, i32>) {
        self.signals().for_each(|(ends, count)| *signals.entry(ends).or_default() -= count);
        self.book(&Vec::from_iter(signals));
    }

    /// What it costs to have so many signals more with each of these ends. Once that is sure to reach `limit`, any value
    /// from there up will do.
    #[inline]
    pub(super) fn rise(&self, changes: &[(Ends<W>, i32)], limit: f32) -> f32 {
        let mut entries = Entries::new();
        let rise = self.choose(changes, limit, &mut entries);
        entries.iter().for_each(|(_, cover, count)| _ = self.count(cover, -count));
        rise
    }

    pub(super) fn book(&mut self, changes: &[(Ends<W>, i32)]) {
        let mut entries = Entries::new();
        self.choose(changes, f32::INFINITY, &mut entries);
        for (ends, cover, count) in entries {
            let covers = self.bookings.entry(ends).or_default();
            match covers.iter_mut().find(|known| known.0 == cover) {
                Some(known) => known.1 += count,
                None => covers.push((cover, count)),
            }
            covers.retain(|it| it.1 > 0);
            if covers.is_empty() {
                self.bookings.remove(&ends);
            }
        }
    }

    /// Cancels the dearest bookings and makes the cheapest, in the kinds alone. Returns what that costs.
    fn choose(&self, changes: &[(Ends<W>, i32)], limit: f32, entries: &mut Entries<W>) -> f32 {
        let mut rise = 0.0;
        for &(ends, change) in changes.iter().filter(|it| it.1 < 0) {
            let (covers, mut left) = (&self.bookings[&ends], -change);
            let mut open: SmallVec<[_; 4]> = covers.iter().collect();
            while left > 0 {
                let gain =
                    |at: &usize| open[*at].0.iter().map(|&it| self.kinds[it as usize].rise(-1)).sum::<f32>();
                let dearest = (0..open.len()).min_by(|a, b| gain(a).total_cmp(&gain(b)));
                let (cover, count) = open.swap_remove(dearest.expect("the signals are booked"));
                let count = left.min(*count);
                rise += self.count(cover, -count);
                entries.push((ends, cover.clone(), -count));
                left -= count;
            }
        }
        for &(ends, mut left) in changes {
            while left > 0 {
                let least = rise + self.rent * left as f32;
                if least >= limit {
                    return least;
                }
                let cover = self.cheapest(ends);
                let free = cover.iter().map(|&it| self.kinds[it as usize].free()).filter(|&free| free > 0);
                let count = free.fold(left, i32::min);
                rise += self.count(&cover, count);
                entries.push((ends, cover, count));
                left -= count;
            }
        }
        rise
    }

    #[inline]
    fn count(&self, cover: &Cover, more: i32) -> f32 {
        let mut rise = 0.0;
        for kind in cover.iter().map(|&kind| &self.kinds[kind as usize]) {
            rise += kind.rise(more);
            kind.booked.set(kind.booked.get() + more);
        }
        rise
    }

    /// The cheapest kind that reaches all listeners, unless several cost less when each is the cheapest for what it reaches.
    fn cheapest(&self, (from, listeners): Ends<W>) -> Cover {
        let (from, k) = (usize::from(from), self.driven.len());
        let (mut left, mut parts, mut sum, mut whole) = (listeners, Cover::new(), 0.0, (f32::INFINITY, 0));
        while !left.is_empty() {
            let plain = ((from * k + left.first()) as u32, Set::of(left.first()));
            let mut best = (f32::INFINITY, 0.0, plain);
            for &(kind, reach) in self.driven[from].iter().chain([&plain]).filter(|it| it.1.has(left.first()))
            {
                let price = self.kinds[kind as usize].rise(1);
                let each = price / (reach & left).iter().count() as f32;
                if each < best.0 {
                    best = (each, price, (kind, reach));
                }
                if price < whole.0 && (listeners & !reach).is_empty() {
                    whole = (price, kind);
                }
            }
            let (_, price, (kind, reach)) = best;
            parts.push(kind);
            (left, sum) = (left & !reach, sum + price);
        }
        if whole.0 <= sum { [whole.1][..].into() } else { parts }
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::base::random::Seed;
    use crate::route::Span;

    #[test]
    fn each_change_costs_what_a_recount_says_and_every_listener_is_reached() {
        for seed in 0..20 {
            let mut random = Seed::new(seed).random();
            let mut draw = || {
                let (from, bits) = (random.random_range(0..4), random.random_range(1..8));
                let others = (0..3).filter(|bit| bits >> bit & 1 == 1).map(|bit| (from + 1 + bit) % 4);
                ((from as u8, others.collect::<Set<1>>()), random.random_range(-3..4))
            };
            let wire = |((from, to), dice): (Ends<1>, i32)| match dice > 1 {
                true => Span { driver: None, listeners: to.iter().chain([from.into()]).collect() },
                false => Span { driver: Some(from.into()), listeners: to.iter().collect() },
            };
            let pool = Pool::new(Vec::from_iter((0..20).map(|_| Some(wire(draw())))));
            let (mut ledger, mut signals) = (Ledger::new(&pool, 4), FxHashMap::<_, i32>::default());
            ledger.stock(&Vec::from_iter((0..ledger.kinds.len() as u32).map(|kind| kind % 3)));
            ledger.set_prices(0.5, 0.75, 2.0);
            let recount = |ledger: &Ledger<1>, signals: &FxHashMap<Ends<1>, i32>| {
                let mut booked = vec![0; ledger.kinds.len()];
                for (&(from, to), &count) in signals.iter().filter(|it| *it.1 > 0) {
                    let covers = &ledger.bookings[&(from, to)];
                    assert_eq!(covers.iter().map(|it| it.1).sum::<i32>(), count);
                    for (cover, count) in covers {
                        let reaches = |kind: usize, to| match kind.checked_sub(16) {
                            Some(kind) => pool.kinds().nth(kind).unwrap().reaches(Some(from.into()), to),
                            None => kind == usize::from(from) * 4 + to,
                        };
                        assert!(to.iter().all(|to| cover.iter().any(|&kind| reaches(kind as usize, to))));
                        cover.iter().for_each(|&kind| booked[kind as usize] += count);
                    }
                }
                let cost = |(it, booked): (&Kind, i32)| {
                    assert_eq!(it.booked.get(), booked);
                    it.rent * booked as f32 + it.penalty * (booked - it.wires).max(0) as f32
                };
                ledger.kinds.iter().zip(booked).map(cost).sum::<f32>()
            };
            for step in 0..100 {
                let mut changes = Vec::from_iter(FxHashMap::from_iter([draw(), draw(), draw()]));
                changes
                    .iter_mut()
                    .for_each(|(ends, more)| *more = (*more).max(-*signals.entry(*ends).or_default()));
                let (before, rise) = (recount(&ledger, &signals), ledger.rise(&changes, f32::MAX));
                assert_eq!(ledger.rise(&changes, 1.0) < 1.0, rise < 1.0);
                changes.iter().for_each(|(ends, more)| *signals.entry(*ends).or_default() += more);
                if step % 10 == 9 {
                    ledger.reconcile(signals.clone());
                    ledger.adapt(Pace { rise: 1.2, fall: 0.9 });
                } else {
                    ledger.book(&changes);
                    assert!(
                        (recount(&ledger, &signals) - before - rise).abs() < 0.01,
                        "seed {seed}, step {step}"
                    );
                }
            }
        }
    }
}
