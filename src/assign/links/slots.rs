//! Giving each signal its slot, so that a path waits for a frame once and then follows it.
//!
//! Signals are seated in the order of their dependence, each in the free slot that comes soonest after it is ready.
//! Those on the worst paths then change seats with others that can afford it, whatever the ratio of their wires.

use std::collections::BTreeMap;

use super::pack::{Bundle, Limits, Request};
use crate::timing::chains::{Chains, Seat, Times, longest};

/// Signals with up to so many cycles of slack look for a better seat.
const URGENT: f32 = 1.5;
/// The most signals of one slot that are asked to change seats. It keeps the time in proportion on wide links.
const MOST_ASKED: usize = 8;

/// The wires of one sender that have the same listeners and ratio, among which a signal may take any slot.
#[derive(Clone)]
pub(super) struct Pool {
    limits: Limits,
    pub wires: usize,
    /// The signals in each slot, at most one for each wire.
    pub slots: Vec<Vec<usize>>,
}

/// A seat for each signal, and how good that is.
#[derive(Clone)]
pub(super) struct Seating {
    pub frame: u8,
    pub seats: Vec<Seat>,
    pub pools: Vec<Pool>,
    /// `None` for a signal whose plain wire is its port's, and so is not for another to take; and for
    /// one whose seat is given.
    pool_of: Vec<Option<usize>>,
    /// The pools of the sender of each.
    siblings: Vec<std::ops::Range<usize>>,
    /// As [`Chains::strain`] gives it.
    pub strain: (f32, f32),
}

impl Seating {
    /// Also returns the slack of each signal.
    pub fn new(
        chains: &Chains,
        requests: &[Request],
        bundles: Vec<Bundle>,
        frame: u8,
        sweeps: usize,
    ) -> (Self, Vec<f32>) {
        let mut best = Self::unseated(requests, bundles, frame);
        let mut arrivals = best.seat_in_order(chains);
        best.strain = chains.strain(&arrivals);
        let mut deadlines = chains.deadlines(frame.into(), &best.seats, best.strain.0);
        for _ in 0..sweeps {
            let mut next = best.clone();
            next.exchange(chains, requests, &arrivals, &deadlines);
            let times = chains.arrivals(frame.into(), &mut next.seats, |_, _| {});
            next.strain = chains.strain(&times);
            if next.strain >= best.strain {
                break;
            }
            (deadlines, arrivals, best) =
                (chains.deadlines(frame.into(), &next.seats, next.strain.0), times, next);
        }
        let slack = |signal| {
            let pairs = chains.held(signal, &deadlines).iter().zip(chains.held(signal, &arrivals));
            pairs.map(|(due, there)| due - there).fold(f32::MAX, f32::min)
        };
        (best, (0..requests.len()).map(slack).collect())
    }

    /// On given wires, which have these `ratios`. Each signal has its wire, and perhaps its slot.
    pub fn on_wires(chains: &Chains, ratios: &[u8], given: &[(usize, Option<usize>)], frame: u8) -> Self {
        let pool =
            |&ratio: &u8| Pool { limits: Limits::new(), wires: 1, slots: vec![Vec::new(); ratio.into()] };
        let (mut pools, mut seats, mut pool_of) =
            (Vec::from_iter(ratios.iter().map(pool)), Vec::new(), Vec::new());
        for (signal, &(wire, slot)) in given.iter().enumerate() {
            slot.inspect(|&slot| pools[wire].slots[slot].push(signal));
            seats.push(Seat { ratio: ratios[wire], slot: slot.unwrap_or(0) as u8 });
            pool_of.push(slot.is_none().then_some(wire));
        }
        let mut seating = Self { frame, seats, pools, pool_of, siblings: Vec::new(), strain: (0.0, 0.0) };
        seating.strain = chains.strain(&seating.seat_in_order(chains));
        seating
    }

    fn unseated(requests: &[Request], bundles: Vec<Bundle>, frame: u8) -> Self {
        let (mut seats, mut pool_of) = (vec![Seat::PLAIN; requests.len()], vec![None; requests.len()]);
        let mut alike = BTreeMap::<_, Vec<_>>::new();
        for Bundle { limits, ratio, signals } in bundles {
            if ratio > 1 || requests[signals[0]].has_pin.is_none() {
                alike.entry((requests[signals[0]].sender, ratio, limits)).or_default().push(signals);
            }
        }
        let (mut pools, mut senders) = (Vec::new(), Vec::new());
        for ((sender, ratio, limits), wires) in alike {
            for &signal in wires.iter().flatten() {
                (seats[signal].ratio, pool_of[signal]) = (ratio, Some(pools.len()));
            }
            pools.push(Pool { limits, wires: wires.len(), slots: vec![Vec::new(); ratio.into()] });
            senders.push(sender);
        }
        let of_sender =
            |&own: &u32| senders.partition_point(|&it| it < own)..senders.partition_point(|&it| it <= own);
        Self {
            frame,
            seats,
            pools,
            pool_of,
            siblings: senders.iter().map(of_sender).collect(),
            strain: (0.0, 0.0),
        }
    }

    fn seat_in_order(&mut self, chains: &Chains) -> Times {
        let Self { seats, pools, pool_of, .. } = self;
        chains.arrivals(self.frame.into(), seats, |seats, signals| {
            let mut signals: Vec<_> =
                signals.iter().map(|it| (longest(it.1.iter().copied()), it.0, it.1)).collect();
            signals.sort_by(|a, b| b.0.total_cmp(&a.0));
            for (_, signal, ready) in signals {
                let Some(pool) = pool_of[signal].map(|pool| &mut pools[pool]) else { continue };
                let free =
                    (0..seats[signal].ratio).filter(|&slot| pool.slots[usize::from(slot)].len() < pool.wires);
                let time =
                    |seat| (seat, longest(ready.iter().map(|&time| chains.crossing.arrival(seat, time))));
                let best =
                    free.map(|slot| time(Seat { slot, ..seats[signal] })).min_by(|a, b| a.1.total_cmp(&b.1));
                seats[signal] = best.expect("a pool has a seat for each of its signals").0;
                pool.slots[usize::from(seats[signal].slot)].push(signal);
            }
        })
    }

    /// One pass in order, in which each urgent signal takes the seat that leaves most slack to it and to its owner.
    fn exchange(&mut self, chains: &Chains, requests: &[Request], arrivals: &Times, deadlines: &Times) {
        let Self { seats, pools, pool_of, siblings, .. } = self;
        let frame = usize::from(self.frame);
        let mut readies = vec![0.0; requests.len() * frame];
        readies
            .chunks_mut(frame)
            .enumerate()
            .for_each(|(signal, times)| chains.ready(signal, arrivals, times));
        let slack = |readies: &[f32], signal: usize, seat: Seat| {
            let pairs = readies[signal * frame..][..frame].iter().zip(chains.held(signal, deadlines));
            pairs.map(|(&ready, due)| due - chains.crossing.arrival(seat, ready)).fold(f32::MAX, f32::min)
        };
        let serves =
            |pool: &Pool, signal: usize| requests[signal].limits.iter().all(|it| pool.limits.contains(it));
        chains.arrivals(frame, seats, |seats, signals| {
            signals
                .iter()
                .for_each(|&(signal, ready)| readies[signal * frame..][..frame].copy_from_slice(ready));
            for &mut (signal, _) in signals {
                let (old, mut most) = (seats[signal], slack(&readies, signal, seats[signal]));
                let Some(own) = pool_of[signal].filter(|_| most < URGENT && old.ratio > 1) else { continue };
                let mut best = None;
                for index in siblings[own].clone().filter(|&index| serves(&pools[index], signal)) {
                    for (owners, slot) in pools[index].slots.iter().zip(0..) {
                        let seat = Seat { ratio: pools[index].slots.len() as u8, slot };
                        let gained = slack(&readies, signal, seat);
                        if gained > most && owners.len() < pools[index].wires {
                            (most, best) = (gained, Some((index, seat, None)));
                        }
                        let asked = owners
                            .iter()
                            .cycle()
                            .skip(signal % owners.len().max(1))
                            .take(owners.len().min(MOST_ASKED));
                        for &owner in asked {
                            if gained > most && serves(&pools[own], owner) {
                                let least = gained.min(slack(&readies, owner, old));
                                if least > most {
                                    (most, best) = (least, Some((index, seat, Some(owner))));
                                }
                            }
                        }
                    }
                }
                let Some((index, seat, owner)) = best else { continue };
                let moves = [
                    Some((signal, (own, old), (index, seat))),
                    owner.map(|it| (it, (index, seat), (own, old))),
                ];
                for (signal, from, to) in moves.into_iter().flatten() {
                    pools[from.0].slots[usize::from(from.1.slot)].retain(|&other| other != signal);
                    pools[to.0].slots[usize::from(to.1.slot)].push(signal);
                    (seats[signal], pool_of[signal]) = (to.1, Some(to.0));
                }
            }
        });
    }

    /// The slots of each wire that has several signals. A signal that is alone on its wire becomes plain.
    pub fn shared_wires(&mut self) -> Vec<Vec<Option<usize>>> {
        let mut wires = Vec::new();
        for pool in &self.pools {
            for wire in 0..pool.wires {
                let slots: Vec<_> = pool.slots.iter().map(|signals| signals.get(wire).copied()).collect();
                match slots.iter().flatten().count() {
                    0 | 1 => slots.into_iter().flatten().for_each(|signal| self.seats[signal] = Seat::PLAIN),
                    _ => wires.push(slots),
                }
            }
        }
        wires
    }
}
