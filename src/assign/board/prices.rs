//! What the search pays for breaking each limit. A price rises while its limit is broken, and falls while
//! it is kept, so that the search can pass through illegal states and still end in a legal one.

use std::cmp::Ordering;

use super::set::Set;
use super::state::{Net, State};
use super::tally::Tally;
use super::task::Task;
use crate::hypergraph::Weight;
use crate::route::Distance;

/// No price of a wire rises past this many times the mean weight of one.
const DEAREST_WIRE: f64 = 1000.0;
/// The range of the price of room, in temperatures for a typical vertex.
const LEAST_ROOM: f32 = 0.3;
const DEAREST_ROOM: f32 = 1e5;
/// What the least is multiplied by with each step of firmness.
const FIRMING: f32 = 1.7;
/// In the same unit, what each further vertex too many adds.
const STIFFNESS: f32 = 0.03;

/// An excess of x costs `price` · x + `stiffness` · x².
#[derive(Clone, Copy)]
struct Room {
    capacity: Weight,
    price: f32,
    stiffness: f32,
}

#[derive(Clone)]
pub(super) struct Prices<'a> {
    task: &'a Task,
    fpgas: usize,
    resources: usize,
    /// The unit of `tolls`, `signals` and `far`.
    unit: f64,
    /// For each FPGA and resource.
    room: Vec<Room>,
    /// The price of a wire of each link.
    pub tolls: Vec<f64>,
    /// The price of a signal that starts or ends on each FPGA.
    signals: Vec<f64>,
    /// The price of a target that is out of reach.
    far: f64,
    distances: Vec<Distance>,
    /// For each source and target, the cost of a unit of weight and that of a wire.
    pub table: Vec<[f32; 2]>,
    /// For each source, the cost of a wire that leaves it at all.
    leaving: Vec<f32>,
}

impl<'a> Prices<'a> {
    pub(super) fn new(task: &'a Task) -> Self {
        let (fpgas, tolls) = (task.fpga_count(), vec![0.0; task.network.channels.len()]);
        let mut prices = Self {
            task,
            fpgas,
            resources: task.graph.resource_count(),
            unit: task.wire_weight,
            room: task
                .capacities
                .iter()
                .flatten()
                .map(|&capacity| Room { capacity, price: 0.0, stiffness: 0.0 })
                .collect(),
            distances: task.network.distances(&tolls),
            tolls,
            signals: vec![0.0; fpgas],
            far: 1.0,
            table: Vec::new(),
            leaving: Vec::new(),
        };
        prices.tabulate();
        prices
    }

    /// What `net` costs from `source` to `targets`.
    #[inline]
    pub(super) fn of_net<const W: usize>(&self, net: &Net<W>, source: usize, targets: Set<W>) -> f32 {
        if targets.is_empty() {
            return 0.0;
        }
        targets.iter().fold(net.wires * self.leaving[source], |sum, to| sum + self.of_target(net, source, to))
    }

    /// What `net` costs more with the targets `after` than with `before`.
    #[inline]
    pub(super) fn of_change<const W: usize>(&self, net: &Net<W>, before: Set<W>, after: Set<W>) -> f32 {
        let source = net.source as usize;
        let leaves = f32::from(i8::from(before.is_empty()) - i8::from(after.is_empty()));
        (before ^ after).iter().fold(leaves * net.wires * self.leaving[source], |sum, to| {
            let cost = self.of_target(net, source, to);
            sum + if after.has(to) { cost } else { -cost }
        })
    }

    #[inline]
    fn of_target<const W: usize>(&self, net: &Net<W>, source: usize, target: usize) -> f32 {
        let [length, toll] = self.table[source * self.fpgas + target];
        net.weight * length + net.wires * toll
    }

    /// What it costs to add `sign` times `weights` to the `load` of `fpga`.
    #[inline]
    pub(super) fn of_room(&self, fpga: usize, load: &[Weight], weights: &[Weight], sign: Weight) -> f32 {
        let room = &self.room[fpga * self.resources..][..self.resources];
        let mut rise = 0.0;
        for ((room, &load), &weight) in room.iter().zip(load).zip(weights) {
            let (before, after) =
                ((load - room.capacity).max(0), (load + sign * weight - room.capacity).max(0));
            if before != after {
                rise += (after - before) as f32 * (room.price + room.stiffness * (after + before) as f32);
            }
        }
        for sets in
            self.task.apart.iter().filter(|&sets| weights[sets.clone()].iter().any(|&weight| weight > 0))
        {
            let after = strays(sets.clone().map(|set| load[set] + sign * weights[set]));
            rise += room[sets.start].price * (after - strays(load[sets.clone()].iter().copied())) as f32;
        }
        rise
    }

    /// Moves the prices of room. `sizes` has the weight of a typical vertex in each resource. With a
    /// `firmness` above 0, none falls, and the least of them is higher.
    pub(super) fn adjust_room<const W: usize>(
        &mut self,
        state: &State<'_, W>,
        sizes: &[f32],
        heat: f32,
        firmness: usize,
    ) {
        let (rise, fall) = if firmness == 0 { (1.05, 0.95) } else { (1.15, 1.0) };
        let floor = LEAST_ROOM * FIRMING.powi(firmness as i32);
        for (fpga, rooms) in self.room.chunks_mut(self.resources).enumerate() {
            for (resource, (room, size)) in rooms.iter_mut().zip(sizes).enumerate() {
                let is_over = self.task.excess(fpga, state.load(fpga), resource) > 0;
                let price = room.price * if is_over { rise } else { fall };
                room.price = price.min(DEAREST_ROOM * heat / size).max(floor * heat / size);
                room.stiffness = STIFFNESS * heat / size.powi(2);
            }
        }
    }

    /// Moves the prices of wires, signals and hops. Unless `easing`, none falls.
    pub(super) fn adjust_wires(&mut self, tally: &Tally, easing: bool) {
        let moved = |price: f64, used: Weight, most: Weight| match used.cmp(&most) {
            Ordering::Greater => ((price + 0.1) * if easing { 1.15 } else { 1.4 }).min(DEAREST_WIRE),
            Ordering::Less if easing => (price * 0.9 - 0.02).max(0.0),
            _ => price,
        };
        let network = &self.task.network;
        if !tally.loads.is_empty() {
            for ((toll, &load), channel) in self.tolls.iter_mut().zip(&tally.loads).zip(&network.channels) {
                *toll = moved(*toll, load, channel.wires);
            }
            self.distances = network.distances(&self.tolls);
        }
        for ((price, &used), &most) in
            self.signals.iter_mut().zip(&tally.signals).zip(&self.task.signal_limits)
        {
            *price = moved(*price, used, most);
        }
        self.far = match tally.far {
            _ if easing => (self.far * 0.8).max(1.0),
            0 => self.far,
            _ => (self.far * 2.0).min(DEAREST_WIRE * self.fpgas as f64),
        };
        self.tabulate();
    }

    fn tabulate(&mut self) {
        // Going out of reach must save no tolls.
        let dearest = self.distances.iter().map(|distance| distance.toll).fold(0.0, f64::max);
        let entry = |(index, distance): (usize, &Distance)| {
            let (source, target) = (index / self.fpgas, index % self.fpgas);
            let far = if self.task.network.reaches(source, target) { 0.0 } else { self.far + dearest };
            [distance.length as f32, (self.unit * (distance.toll + self.signals[target] + far)) as f32]
        };
        self.table = self.distances.iter().enumerate().map(entry).collect();
        self.leaving = self.signals.iter().map(|price| (self.unit * price) as f32).collect();
    }

    /// Renames the FPGAs in the prices that follow what an FPGA holds. `new_of` gives each one's new number.
    pub(super) fn permute(&mut self, new_of: &[usize]) {
        let old = self.room.clone();
        for (index, &Room { price, .. }) in old.iter().enumerate() {
            self.room[new_of[index / self.resources] * self.resources + index % self.resources].price = price;
        }
    }
}

impl Task {
    /// By how much `load` is more than `fpga` may hold of `resource`. Cells that should be apart count on
    /// the first resource of their run.
    pub(super) fn excess(&self, fpga: usize, load: &[Weight], resource: usize) -> Weight {
        match self.apart.iter().find(|sets| sets.start == resource) {
            Some(sets) => strays(load[sets.clone()].iter().copied()),
            None => (load[resource] - self.capacities[fpga][resource]).max(0),
        }
    }

    /// The excess of every resource, each as a share of its total.
    pub(super) fn overload(&self, fpga: usize, load: &[Weight]) -> f64 {
        let totals = self.graph.total_weights().iter().enumerate();
        totals.map(|(resource, &total)| self.excess(fpga, load, resource) as f64 / total.max(1) as f64).sum()
    }
}

/// The cells that are not of the largest set.
fn strays(sizes: impl Iterator<Item = Weight>) -> Weight {
    let (sum, largest) = sizes.fold((0, 0), |(sum, largest), size| (sum + size, size.max(largest)));
    sum - largest
}
