//! The cost when devices are to be chosen: the IO pins that nets take, and a penalty on each broken limit.
//!
//! A device fails on its own pins, whatever the cut is, so each has its own price for them. Costs are in pins.

use std::hint::select_unpredictable;

use super::start::match_types;
use super::task::Task;
use crate::assign::TypeId;
use crate::assign::engine::{Cost, Pace, Place, Room, Schedule, Score, Set, Stage, State, Step};
use crate::base::run::Run;
use crate::hypergraph::{Hypergraph, VertexId, Weight};

/// The pace of the penalties; where the search starts legal and must often be so again; and when it closes.
const EASY: Pace = Pace { rise: 1.12, fall: 0.92 };
const FIRM: Pace = Pace { rise: 1.3, fall: 0.92 };
const CLOSING: Pace = Pace { rise: 1.3, fall: 1.0 };
/// What each closing step multiplies the least penalty on room by. More is legal sooner, and freezes the search sooner.
const FIRMING: f32 = 1.3;
/// The first and the least penalty for a pin's worth of excess. Higher ones keep the search nearer to legal, and let
/// it move less. One above the last would drown the rest of the cost in rounding.
const FIRST_PENALTY: f32 = 6.0;
const LEAST_PENALTY: f32 = 1.5;
const MOST_PENALTY: f32 = 1e4;
/// How fast the prices of the devices' pins draw apart, and by what factor at most from their mean. More evens
/// the pins out sooner, and takes more of them in all.
const PIN_PACE: f32 = 0.015;
const PIN_SPREAD: f32 = 2.0;
/// The last temperature on the finest level, and on the others, which need not freeze.
const FROZEN: f32 = 0.15;
const COLD: f32 = 0.3;

/// What a search wants.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Goal {
    /// Any legal state. A pin over the limit costs `1 + surcharge` times one within it.
    Fit { surcharge: f32 },
    /// The legal state whose pins weigh least. Unless it `keeps_copies`, fewer copies come first.
    Lighten { keeps_copies: bool },
}

/// What one device pays.
#[derive(Clone, Copy)]
struct Prices {
    pin_limit: Weight,
    /// For each unit of the weight of its pins.
    weight: f32,
    /// For each pin over its limit.
    excess: f32,
    /// For each unit of [`Task::underuse`].
    underuse: f32,
}

pub(super) struct PinCost<'a> {
    task: &'a Task<'a>,
    /// Those of the devices. A search for any fit exchanges them.
    pub types: Vec<TypeId>,
    goal: Goal,
    /// The first temperature on the finest level.
    heat: f32,
    /// Of each copied cell.
    copy_cost: f32,
    prices: Vec<Prices>,
    room: Room,
    has_min_use: bool,
    finest_degree: f64,
    /// The first and the last temperature of the level.
    temperatures: (f32, f32),
    /// A device that was illegal when last seen. While it stays so, no other need be looked at.
    witness: usize,
}

impl<'a> PinCost<'a> {
    pub(super) fn new(task: &'a Task<'a>, types: &[TypeId], goal: Goal, heat: f32, copy_cost: f32) -> Self {
        let mut room = Room::new(types.iter().map(|&id| &task.offers[id].capacity), &task.apart);
        // A search that starts legal should not stray far at once.
        if let Goal::Lighten { .. } = goal {
            let limits = room.limits.iter_mut().flat_map(|limits| limits.iter_mut().zip(&task.rates));
            limits.for_each(|(limit, rate)| limit.penalty = FIRST_PENALTY * rate);
        }
        Self {
            task,
            types: types.to_vec(),
            goal,
            heat,
            copy_cost,
            prices: Vec::new(),
            room,
            has_min_use: types.iter().any(|&id| !task.offers[id].least.contains(&0)),
            finest_degree: mean_degree(&task.graph),
            temperatures: (heat, heat),
            witness: 0,
        }
    }

    /// An empty device is not bought, so it is legal.
    #[inline]
    fn is_legal_on(&self, state: &State<'_, 1>, device: usize) -> bool {
        self.task.holds(self.types[device], &state.usage[device]) || state.usage[device].instances == 0
    }

    pub(super) fn is_legal(&self, state: &State<'_, 1>) -> bool {
        (0..self.types.len()).all(|device| self.is_legal_on(state, device))
    }

    /// What it costs each of two `devices` in pins and in their logic to give `vertex` the place `new`, and all
    /// devices whose pins it may change. Each comes with the instances that it gains. Whether a net's ends change is unpredictable, so nothing here branches on it.
    #[inline]
    fn pin_rises(
        &self,
        state: &State<'_, 1>,
        vertex: VertexId,
        new: Place<1>,
        devices: [(usize, Weight); 2],
    ) -> ([f32; 2], Set<1>) {
        let ((left, _), (nets, outputs)) =
            (state.places[vertex].left_and_joined(new), state.level.nets(vertex));
        let (mut sums, mut changed) = ([[0.0f32; 3]; 2], Set::EMPTY);
        for (position, &net) in nets.iter().enumerate() {
            let net = &state.nets[net];
            let ends = net.ends_with(net.touched_after(left, new), net.driver_after(position < outputs, new));
            let add = |[weight, wires, slots]: [f32; 3], (device, _)| {
                let sign = (i32::from(ends.has(device)) - i32::from(net.ends.has(device))) as f32;
                [weight + sign * net.weight, wires + sign * net.wires, slots + sign * net.slots]
            };
            sums = [add(sums[0], devices[0]), add(sums[1], devices[1])];
            changed = changed | ends ^ net.ends;
        }
        let rise = |[weight, wires, slots]: [f32; 3], (device, sign): (usize, Weight)| {
            let prices = &self.prices[device];
            let over = state.usage[device].pins - prices.pin_limit;
            prices.weight * weight
                + prices.excess * ((over + wires as Weight).max(0) - over.max(0)) as f32
                + self.room.link_rise(state, vertex, (device, sign), slots as Weight)
        };
        ([rise(sums[0], devices[0]), rise(sums[1], devices[1])], changed)
    }

    fn underuse_rise(&self, state: &State<'_, 1>, vertex: VertexId, device: usize, sign: Weight) -> f32 {
        let (load, weights) = (&state.usage[device].load, state.level.graph.weights(vertex));
        let underuse = |sign| self.task.underuse(self.types[device], |r| load[r] + sign * weights[r]);
        self.prices[device].underuse * (underuse(sign) - underuse(0))
    }

    /// Makes pins dearer where they are scarcest. Their mean price stays 1: when no device fits, raising
    /// them all would only freeze the search.
    fn share_pins(&mut self, state: &State<'_, 1>, surcharge: f32) {
        let (mut priced, mut count) = (0.0, 0.0);
        for (prices, usage) in self.prices.iter_mut().zip(&state.usage) {
            let over = (usage.pins - prices.pin_limit) as f32 / prices.pin_limit.max(1) as f32;
            let push = over.clamp(-0.5, 1.0) * 4.0 + if over > 0.0 { 0.5 } else { -0.5 };
            prices.weight *= 1.0 + PIN_PACE * push;
            priced += prices.weight * (usage.pins + 1) as f32;
            count += (usage.pins + 1) as f32;
        }
        for prices in &mut self.prices {
            prices.weight = (prices.weight * count / priced).clamp(1.0 / PIN_SPREAD, PIN_SPREAD);
            prices.excess = surcharge * prices.weight;
        }
    }
}

impl Cost<1> for PinCost<'_> {
    /// The copied cells unless they are kept, the weight of the pins, and the copied cells.
    type Value = (u64, Weight, u64);
    const SCHEDULE: Schedule = Schedule { steps: 64, sweeps: false, work_exponent: 0.5 };

    fn room(&self) -> &Room {
        &self.room
    }

    fn enter(&mut self, state: &mut State<'_, 1>, stage: &Stage, _: &Run<'_>) {
        let (task, graph) = (self.task, state.level.graph);
        let (weight, excess) = match self.goal {
            Goal::Fit { surcharge } => {
                match_types(task, &mut self.types, &state.usage);
                let capacities = self.types.iter().flat_map(|&id| &task.offers[id].capacity);
                self.room
                    .limits
                    .iter_mut()
                    .flatten()
                    .zip(capacities)
                    .for_each(|(limit, &most)| limit.capacity = most);
                (1.0, surcharge)
            }
            Goal::Lighten { .. } => {
                let used: Weight = state.usage.iter().map(|usage| usage.pins).sum();
                (used.max(1) as f32 / state.io_weight.max(1) as f32, FIRST_PENALTY)
            }
        };
        // Only the first level finds no prices.
        self.prices
            .resize(self.types.len(), Prices { pin_limit: 0, weight, excess, underuse: FIRST_PENALTY });
        self.prices
            .iter_mut()
            .zip(&self.types)
            .for_each(|(prices, &id)| prices.pin_limit = task.offers[id].pins);
        // A cluster has more nets than a cell, so its moves change more.
        let scale = (mean_degree(graph) / self.finest_degree).sqrt().sqrt() as f32;
        let cold = if stage.is_finest { FROZEN } else { COLD };
        self.temperatures = (self.heat * scale, cold.min(self.heat) * scale);
    }

    fn temperature(&self, step: &Step) -> f32 {
        self.temperatures.0 + (self.temperatures.1 - self.temperatures.0) * step.progress
    }

    fn adapt(&mut self, state: &State<'_, 1>, step: &Step) {
        let pace = match self.goal {
            _ if step.closing > 0 => CLOSING,
            Goal::Fit { .. } => EASY,
            Goal::Lighten { .. } => FIRM,
        };
        let follow =
            |penalty: &mut f32, is_broken| pace.follow(penalty, is_broken, LEAST_PENALTY, MOST_PENALTY);
        self.room.adapt(state, pace, self.temperature(step), FIRMING.powi(step.closing as i32));
        for ((prices, usage), &id) in self.prices.iter_mut().zip(&state.usage).zip(&self.types) {
            let is_underused = usage.instances > 0 && !self.task.offers[id].is_used_enough(&usage.load);
            follow(&mut prices.underuse, is_underused);
            if let Goal::Lighten { .. } = self.goal {
                follow(&mut prices.excess, usage.pins > prices.pin_limit);
            }
        }
        if let Goal::Fit { surcharge } = self.goal {
            self.share_pins(state, surcharge);
        }
    }

    #[inline]
    fn rise(&self, state: &State<'_, 1>, vertex: VertexId, new: Place<1>, _: f32) -> f32 {
        let old = state.places[vertex];
        let (left, joined) = old.left_and_joined(new);
        // Most moves change the pins of two devices alone.
        let first_or = |set: Set<1>, home| select_unpredictable(set.is_empty(), Set::of(home), set).first();
        let (from, to) = (first_or(left, old.home), first_or(joined, new.home));
        let (lost, gained) = (Weight::from(!left.is_empty()), Weight::from(!joined.is_empty()));
        let ([on_from, on_to], changed) = self.pin_rises(state, vertex, new, [(from, -lost), (to, gained)]);
        let mut rise = on_from
            + on_to
            + self.room.rise(state, vertex, from, -lost)
            + self.room.rise(state, vertex, to, gained);
        for other in (changed & !Set::of(from) & !Set::of(to)).iter() {
            rise += self.pin_rises(state, vertex, new, [(other, 0); 2]).0[0];
        }
        if self.has_min_use {
            rise += self.underuse_rise(state, vertex, from, -lost)
                + self.underuse_rise(state, vertex, to, gained);
        }
        rise + self.copy_cost * ((gained - lost) * Weight::from(state.level.copy_sizes[vertex])) as f32
    }

    fn score(&self, state: &State<'_, 1>) -> Option<Score<Self::Value>> {
        let Goal::Lighten { keeps_copies } = self.goal else { return None };
        self.is_legal(state).then(|| {
            let copied =
                state.places.iter().zip(&state.level.copy_sizes).filter(|(at, _)| at.devices.is_several());
            let copies =
                copied.map(|(at, &size)| (at.devices.iter().count() as u64 - 1) * u64::from(size)).sum();
            Score { violation: 0.0, value: (if keeps_copies { 0 } else { copies }, state.io_weight, copies) }
        })
    }

    #[inline]
    fn is_done(&mut self, state: &State<'_, 1>) -> bool {
        if matches!(self.goal, Goal::Fit { .. }) && self.is_legal_on(state, self.witness) {
            let Some(device) = (0..self.types.len()).find(|&d| !self.is_legal_on(state, d)) else {
                return true;
            };
            self.witness = device;
        }
        self.types.len() < 2
    }
}

/// The wires at a mean vertex.
fn mean_degree(graph: &Hypergraph) -> f64 {
    let wires = graph.net_ids().map(|net| graph.net_size(net) as f64 * f64::from(graph.wiring(net).wires));
    wires.sum::<f64>().max(1.0) / graph.vertex_count() as f64
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::assign::Offer;
    use crate::assign::engine::{Level, tests};
    use crate::base::random::Seed;
    use crate::target::DeviceLibrary;

    #[test]
    fn each_move_costs_what_a_recount_says() {
        let (library, types) = (DeviceLibrary::new("two"), [0, 1, 0, 1, 1].map(TypeId::new));
        let offer = |(pins, least)| Offer {
            price: 1,
            pins,
            capacity: vec![7, 99, 99],
            least: vec![least, Weight::MAX, Weight::MAX],
            available: 9,
        };
        let goals = [Goal::Fit { surcharge: 2.0 }, Goal::Lighten { keeps_copies: true }];
        for (seed, goal) in (0..20).map(Seed::new).zip(goals.into_iter().cycle()) {
            let (offers, apart) = ([(12, 5), (20, 0)].map(offer).into(), std::iter::once(1..3).collect());
            let task = Task::of_parts(
                &library,
                tests::graph(false, seed),
                Vec::new(),
                offers,
                vec![true; tests::VERTICES],
                apart,
            );
            let (graph, level) =
                (&task.graph, Level::finest(&task.graph, 5, &Default::default(), &task.copyable));
            tests::check(
                &level,
                PinCost::new(&task, &types, goal, 1.0, 0.25),
                seed,
                |cost, layout, usage| {
                    let mut sum = 0.25 * layout.copy_count() as f32;
                    layout.for_each_route(graph, 5, |route| {
                        route.ends().for_each(|end| {
                            sum += cost.prices[end].weight * graph.net_weight(route.net) as f32
                        });
                    });
                    for ((prices, usage), &id) in cost.prices.iter().zip(usage).zip(&cost.types) {
                        sum += prices.excess * (usage.pins - task.offers[id].pins).max(0) as f32;
                        sum += prices.underuse
                            * task.rates[0]
                            * (task.offers[id].least[0] - usage.load[0]).max(0) as f32;
                    }
                    sum.into()
                },
            );
        }
    }
}
