//! What a change costs: each device's limits are soft, at a price that rises while the device is over.

use super::state::{Change, Effect, State, members};
use super::task::Task;
use crate::assign::{Offer, TypeId};
use crate::hypergraph::{Weight, add_weights, subtract_weights};

/// At each step, the price of a broken limit rises by this factor, or by the second where the search must
/// be legal soon: when it is closing, or lightening.
const RISE: [f32; 2] = [1.12, 1.3];
/// That of a limit that is kept falls by this one, unless closing.
const FALL: f32 = 0.92;
/// A price starts at so many times its rate, and never falls below the second.
const FIRST_PRICE: f32 = 6.0;
const LEAST_PRICE: f32 = 1.5;
const MOST_PRICE: f32 = 1e4;
/// How fast the prices of the devices' pins draw apart, and by what factor at most from their mean.
const PIN_PACE: f32 = 0.015;
const PIN_SPREAD: f32 = 2.0;

/// What a search wants.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Goal {
    /// Any legal state. A pin over the limit costs `1 + surcharge` times one within it.
    Fit { surcharge: f32 },
    /// The legal state whose pins weigh least. A typical pin weighs `unit`.
    Lighten { unit: f32 },
}

/// One device's limit on pins, and its prices, which are in pins.
#[derive(Clone, Copy)]
struct Tariff {
    pin_limit: Weight,
    /// Of each unit of the weight of its pins.
    weight: f32,
    /// Of each pin over its limit.
    excess: f32,
    /// Of each unit of [`Task::oddness`].
    oddness: f32,
}

pub(super) struct Prices<'a> {
    task: &'a Task<'a>,
    goal: Goal,
    offers: Vec<&'a Offer>,
    tariffs: Vec<Tariff>,
    /// For each device and resource, the capacity and the price of each unit over it.
    room: Vec<(Weight, f32)>,
    has_odd_limits: bool,
}

impl<'a> Prices<'a> {
    pub(super) fn new(task: &'a Task<'a>, types: &[TypeId], goal: Goal) -> Self {
        let (weight, excess) = match goal {
            Goal::Fit { surcharge } => (1.0, surcharge),
            Goal::Lighten { unit } => (1.0 / unit, FIRST_PRICE),
        };
        let mut prices = Self {
            task,
            goal,
            offers: Vec::new(),
            tariffs: vec![Tariff { pin_limit: 0, weight, excess, oddness: FIRST_PRICE }; types.len()],
            room: task
                .rates
                .iter()
                .map(|&rate| (0, FIRST_PRICE * rate))
                .collect::<Vec<_>>()
                .repeat(types.len()),
            has_odd_limits: false,
        };
        prices.set_types(types);
        prices
    }

    pub(super) fn seeks_any_fit(&self) -> bool {
        matches!(self.goal, Goal::Fit { .. })
    }

    /// Forgets half of what the last level taught about room, which is easier to share among smaller vertices.
    pub(super) fn relax(&mut self) {
        for (room, rate) in self.room.iter_mut().zip(self.task.rates.iter().cycle()) {
            room.1 = (room.1 * 2.0 * rate).sqrt();
        }
    }

    pub(super) fn set_types(&mut self, types: &[TypeId]) {
        self.offers = types.iter().map(|&id| &self.task.offers[id]).collect();
        let capacities = self.offers.iter().flat_map(|offer| &offer.capacity);
        self.room.iter_mut().zip(capacities).for_each(|(room, &capacity)| room.0 = capacity);
        self.tariffs.iter_mut().zip(&self.offers).for_each(|(tariff, offer)| tariff.pin_limit = offer.pins);
        self.has_odd_limits =
            !self.task.apart.is_empty() || self.offers.iter().any(|offer| !offer.least.contains(&0));
    }

    /// An empty device is not bought, so it is legal.
    #[inline]
    pub(super) fn is_legal(&self, state: &State<'_>, device: usize) -> bool {
        self.task.holds(self.offers[device], state.load(device), state.pins[device])
            || state.sizes[device] == 0
    }

    /// What `change` adds to the cost of `state`.
    #[inline]
    pub(super) fn of(&self, state: &State<'_>, change: &Change) -> f32 {
        let (effects, others) = state.effects(change);
        let (old, weights) = (state.places[change.vertex].devices, state.graph.weights(change.vertex));
        let mut cost = 0.0;
        for (device, effect) in change.ends.into_iter().zip(effects) {
            cost += self.of_pins(state, device, effect);
            let sign = (change.place.devices >> device & 1) as Weight - (old >> device & 1) as Weight;
            let (room, load) = (&self.room[device * weights.len()..][..weights.len()], state.load(device));
            for (r, &(capacity, price)) in room.iter().enumerate() {
                cost += price * ((load[r] + sign * weights[r]).max(capacity) - load[r].max(capacity)) as f32;
            }
            if self.has_odd_limits && sign != 0 {
                cost += self.of_oddness(state, device, weights, sign > 0);
            }
        }
        for device in members(others) {
            cost += self.of_pins(state, device, state.effect_on(change, device));
        }
        cost
    }

    #[inline]
    fn of_pins(&self, state: &State<'_>, device: usize, (pins, weight): Effect) -> f32 {
        let (tariff, before) = (&self.tariffs[device], state.pins[device]);
        let excess = (before + pins).max(tariff.pin_limit) - before.max(tariff.pin_limit);
        tariff.weight * weight + tariff.excess * excess as f32
    }

    fn of_oddness(&self, state: &State<'_>, device: usize, weights: &[Weight], joins: bool) -> f32 {
        let (offer, before) = (self.offers[device], state.load(device));
        let mut after = smallvec::SmallVec::<[Weight; 32]>::from_slice(before);
        if joins {
            add_weights(&mut after, weights)
        } else {
            subtract_weights(&mut after, weights)
        }
        self.tariffs[device].oddness * (self.task.oddness(offer, &after) - self.task.oddness(offer, before))
    }

    /// Raises the price of each limit that is broken, and lowers the others unless the search is `closing`.
    /// A load within `grain` of its capacity is as near as large clusters can come.
    pub(super) fn adapt(&mut self, state: &State<'_>, grain: &[Weight], closing: bool) {
        let (up, down) =
            (RISE[usize::from(closing || !self.seeks_any_fit())], if closing { 1.0 } else { FALL });
        let follow = |price: &mut f32, broken: bool, rate: f32| {
            *price = (*price * if broken { up } else { down }).clamp(LEAST_PRICE * rate, MOST_PRICE);
        };
        // When closing, an excess must find a device with room, and not one whose price has not risen yet.
        let is_over =
            |r: usize| self.offers.iter().enumerate().any(|(d, offer)| state.load(d)[r] > offer.capacity[r]);
        let is_short: Vec<bool> = (0..grain.len()).map(|r| closing && is_over(r)).collect();
        for (device, tariff) in self.tariffs.iter_mut().enumerate() {
            let (load, room) = (state.load(device), &mut self.room[device * grain.len()..]);
            for (r, (capacity, price)) in room.iter_mut().take(grain.len()).enumerate() {
                let is_within_grain = load[r] - *capacity <= grain[r].min(*capacity / 16);
                follow(price, !is_within_grain || is_short[r], self.task.rates[r]);
            }
            let is_odd = state.sizes[device] > 0 && self.task.oddness(self.offers[device], load) > 0.0;
            follow(&mut tariff.oddness, is_odd, 1.0);
            if let Goal::Lighten { .. } = self.goal {
                follow(&mut tariff.excess, state.pins[device] > tariff.pin_limit, 1.0);
            }
        }
        if let Goal::Fit { surcharge } = self.goal {
            self.share_pins(state, surcharge);
        }
    }

    /// Makes pins dearer where they are scarcest. Their mean price stays 1: when no device fits, raising
    /// them all would only freeze the search.
    fn share_pins(&mut self, state: &State<'_>, surcharge: f32) {
        for (tariff, &pins) in self.tariffs.iter_mut().zip(&state.pins) {
            let over = (pins - tariff.pin_limit) as f32 / tariff.pin_limit.max(1) as f32;
            let push = over.clamp(-0.5, 1.0) * 4.0 + if over > 0.0 { 0.5 } else { -0.5 };
            tariff.weight *= 1.0 + PIN_PACE * push;
        }
        let priced =
            self.tariffs.iter().zip(&state.pins).map(|(tariff, &pins)| tariff.weight * (pins + 1) as f32);
        let mean = priced.sum::<f32>() / state.pins.iter().map(|&pins| (pins + 1) as f32).sum::<f32>();
        for tariff in &mut self.tariffs {
            tariff.weight = (tariff.weight / mean).clamp(1.0 / PIN_SPREAD, PIN_SPREAD);
            tariff.excess = surcharge * tariff.weight;
        }
    }
}
