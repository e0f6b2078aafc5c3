//! What a change costs: each device's limits are soft, at a price that rises while the device is over.

use super::knob;
use super::state::{Change, Effect, State, members};
use super::task::Task;
use crate::assign::{Offer, TypeId};
use crate::hypergraph::{Weight, add_weights, subtract_weights};

/// What a search wants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Goal {
    /// Any legal state.
    Fit,
    /// The legal state whose pins weigh least.
    Lighten,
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
    kink: f32,
    eta: f32,
    up: f32,
    down: f32,
    floor: f32,
    spread: f32,
}

impl<'a> Prices<'a> {
    /// `unit` is the weight of a typical pin.
    pub(super) fn new(task: &'a Task<'a>, types: &[TypeId], goal: Goal, unit: f32) -> Self {
        let kink = knob("KINK", 1.0) as f32;
        let excess = if goal == Goal::Fit { kink } else { 2.0 };
        let mut prices = Self {
            task,
            goal,
            offers: Vec::new(),
            tariffs: vec![Tariff { pin_limit: 0, weight: 1.0 / unit, excess, oddness: 2.0 }; types.len()],
            room: task.rates.iter().map(|&rate| (0, 2.0 * rate)).collect::<Vec<_>>().repeat(types.len()),
            has_odd_limits: false,
            kink,
            eta: knob("ETA", 0.03) as f32,
            up: knob("UP", 1.12) as f32,
            down: knob("DOWN", 0.92) as f32,
            floor: knob("FLOOR", 0.3) as f32,
            spread: knob("SPREAD", 3.0) as f32,
        };
        prices.set_types(types);
        prices
    }

    pub(super) fn goal(&self) -> Goal {
        self.goal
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
            let room = &self.room[device * weights.len()..];
            for ((&weight, &load), &(capacity, price)) in weights.iter().zip(state.load(device)).zip(room) {
                cost += price * ((load + sign * weight).max(capacity) - load.max(capacity)) as f32;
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
        let (up, down) = if closing { (self.up * self.up, 1.0) } else { (self.up, self.down) };
        let floor = self.floor;
        let follow = |price: &mut f32, broken: bool, rate: f32| {
            *price = (*price * if broken { up } else { down }).clamp(floor * rate, 1e4);
        };
        for (device, tariff) in self.tariffs.iter_mut().enumerate() {
            let (load, room) = (state.load(device), &mut self.room[device * grain.len()..]);
            for (r, (capacity, price)) in room.iter_mut().take(grain.len()).enumerate() {
                let is_within_grain = load[r] - *capacity <= grain[r].min(*capacity / 8);
                follow(price, !is_within_grain, self.task.rates[r]);
            }
            let is_odd = state.sizes[device] > 0 && self.task.oddness(self.offers[device], load) > 0.0;
            follow(&mut tariff.oddness, is_odd, 1.0);
            if self.goal == Goal::Lighten {
                follow(&mut tariff.excess, state.pins[device] > tariff.pin_limit, 1.0);
            }
        }
        if self.goal == Goal::Fit {
            self.share_pins(state);
        }
    }

    /// Makes pins dearer where they are scarcest. Their mean price stays 1: when no device fits, raising
    /// them all would only freeze the search.
    fn share_pins(&mut self, state: &State<'_>) {
        for (tariff, &pins) in self.tariffs.iter_mut().zip(&state.pins) {
            let over = (pins - tariff.pin_limit) as f32 / tariff.pin_limit.max(1) as f32;
            let push = over.clamp(-0.5, 1.0) * 4.0 + if over > 0.0 { 0.5 } else { -0.5 };
            tariff.weight *= 1.0 + self.eta * push;
        }
        let priced =
            self.tariffs.iter().zip(&state.pins).map(|(tariff, &pins)| tariff.weight * (pins + 1) as f32);
        let mean = priced.sum::<f32>() / state.pins.iter().map(|&pins| (pins + 1) as f32).sum::<f32>();
        for tariff in &mut self.tariffs {
            tariff.weight = (tariff.weight / mean).clamp(1.0 / self.spread, self.spread);
            tariff.excess = self.kink * tariff.weight;
        }
    }
}
