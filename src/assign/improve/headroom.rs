//! Headroom for the edits to come: a few percent of each device's logic, and pins for spare wires.
//!
//! A device that is filled to its limit takes no new cell without sending old ones elsewhere, over wires that a board
//! may lack. So headroom goes before speed and wires, though never before cost or a clock that may fail. It is counted
//! in a few steps, so that a sliver of it is not bought with a far slower clock.

use std::cmp::Reverse;
use std::ops::Range;

use super::{Aim, Improver, Ranker};
use crate::assign::{Assignment, Offer};
use crate::base::error::Result;
use crate::base::run::Run;
use crate::hypergraph::Weight;

/// The most that is kept free of each resource, and of the pins. More takes larger edits, and cuts more nets.
const LOGIC_SHARE: f64 = 0.03;
const PIN_SHARE: f64 = 0.12;
/// Each step keeps twice as much free as the one below it.
const STEPS: u8 = 3;
/// The rounds that a step gets: one moves large clusters, and one small.
const TRIES: usize = 2;

/// The steps that all devices have free. The lower the better.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Headroom {
    fewest_first: Reverse<Vec<u8>>,
    /// For each limit that counts: the resources, and then the pins.
    steps: Vec<u8>,
}

/// What `offer` has of a `limit`, less the headroom of so many `steps`.
fn room(offer: &Offer, limit: usize, steps: u8) -> Weight {
    let (whole, share) = offer.capacity.get(limit).map_or((offer.pins, PIN_SHARE), |&it| (it, LOGIC_SHARE));
    let kept = whole as f64 * share / f64::from(1 << (STEPS - steps));
    whole - if steps > 0 { kept as Weight } else { 0 }
}

impl Ranker<'_> {
    /// A clock that `is_tight` needs all the room that there is. One that `is_open`, with no constraint to say how fast is
    /// fast enough, has the pins. Links take whatever pins and room there are, and a given board counts its hops.
    pub(super) fn headroom(&self, answer: &Assignment, is_tight: bool, is_open: bool) -> Headroom {
        if is_tight || answer.links.is_some() || answer.mapping().is_some() {
            return Headroom::default();
        }
        let steps = |limit| {
            let has = |steps| self.uses(answer, limit, steps).all(|(used, room)| used <= room);
            // No cell need leave a device that is alone.
            (1..=STEPS).rev().find(|&steps| answer.devices.len() < 2 || has(steps)).unwrap_or(0)
        };
        let steps: Vec<_> = (0..self.graph.resource_count() + usize::from(!is_open)).map(steps).collect();
        let mut sorted = steps.clone();
        sorted.sort_unstable();
        Headroom { fewest_first: Reverse(sorted), steps }
    }

    /// What each device of `answer` uses of a `limit`, and its room with so many `steps` free.
    fn uses(&self, answer: &Assignment, limit: usize, steps: u8) -> impl Iterator<Item = (Weight, Weight)> {
        answer.devices.iter().map(move |device| {
            (
                *device.load.get(limit).unwrap_or(&device.pins),
                room(&self.offers[device.type_id], limit, steps),
            )
        })
    }
}

impl Improver<'_> {
    /// Frees as much of each limit as it can, on the devices of the best answer.
    pub(crate) fn leave_headroom(&mut self, run: &Run<'_>) -> Result<()> {
        self.seek_headroom(Aim::Wires(None), run)
    }

    pub(super) fn seek_headroom(&mut self, aim: Aim<'_>, run: &Run<'_>) -> Result<()> {
        let (resources, mut rounds) = (self.problem.graph.resource_count(), self.rounds);
        // Logic and pins compete, so the last step of logic waits for the pins.
        let logic = |goals: Range<u8>| {
            (0..resources).flat_map(move |it| goals.clone().rev().map(move |goal| (it, goal)))
        };
        let pins = (1..=STEPS).rev().map(|goal| (resources, goal));
        for (limit, goal) in logic(1..STEPS).chain(pins).chain(logic(STEPS..STEPS + 1)) {
            for _ in 0..TRIES {
                let mut steps = self.best.rank.headroom.steps.clone();
                let spare = self
                    .ranker
                    .uses(&self.best.answer, limit, goal)
                    .map(|(used, room)| i128::from(room - used));
                if steps.get(limit).is_none_or(|&it| it >= goal)
                    || spare.sum::<i128>() < 0
                    || rounds == 0
                    || run.should_stop()
                {
                    break;
                }
                run.progress("leaving headroom", 1.0 - rounds as f64 / self.rounds as f64);
                (steps[limit], rounds) = (goal, rounds - 1);
                let (types, start) = (self.best.types(), self.best.answer.clone());
                self.round(aim, &types, Some(&start), self.offers_with(&steps), run)?;
            }
        }
        Ok(())
    }

    /// The problem's offers, less the headroom that the best answer has.
    pub(super) fn roomy_offers(&self) -> Vec<Offer> {
        self.offers_with(&self.best.rank.headroom.steps)
    }

    fn offers_with(&self, steps: &[u8]) -> Vec<Offer> {
        let mut offers = self.problem.offers.clone();
        for (offer, whole) in offers.iter_mut().zip(self.ranker.offers) {
            for (limit, (most, &steps)) in
                offer.capacity.iter_mut().chain([&mut offer.pins]).zip(steps).enumerate()
            {
                *most = room(whole, limit, steps).min(*most);
            }
        }
        offers
    }
}
