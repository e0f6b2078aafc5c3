//! The cost on a board that is wired already: the cells that move, and a penalty on each net that finds no wire.
//!
//! Laying nets on wires is a matching, and too dear to follow move by move. So moves count the nets from each FPGA to
//! each other one, against the room that the last matching found between the two. Costs are in moved cells.

use smallvec::SmallVec;

use super::wired::Wired;
use crate::assign::engine::{Cost, Pace, Place, Room, Schedule, Score, Set, Stage, State, Step, to_layout};
use crate::base::run::Run;
use crate::hypergraph::{Hypergraph, VertexId};

const STEPS: usize = 16;
/// What it costs to drive a spare wire for the first time. Above 1, a cell would move to save one.
const SPARE_WIRE: f32 = 0.75;
/// The first temperature, as a share of the price of a wire, and the last of a coarse level and of the finest.
const HOT: f32 = 0.3;
const COLD: f32 = 0.12;
const FROZEN: f32 = 0.02;
/// The pace of the penalties on room with each sweep, and on wires with each step; and of both when closing.
const ROOM: Pace = Pace { rise: 1.2, fall: 0.97 };
const WIRES: Pace = Pace { rise: 1.15, fall: 0.97 };
const CLOSING: Pace = Pace { rise: 1.5, fall: 1.0 };
const MOST_PENALTY: f32 = 1e4;
/// In lacking wires: what a lacking pin weighs, and any want of room. A wire can be added, and these cannot.
const LACKING_PIN: f64 = 100.0;
const OVERLOADED: f64 = 1e9;

/// The way from one FPGA to another.
#[derive(Clone, Copy, Default)]
struct Way {
    nets: f32,
    /// The nets that have wires, and those that have them without a spare one.
    room: f32,
    driven: f32,
    penalty: f32,
}

impl Way {
    #[inline]
    fn cost(&self, nets: f32) -> f32 {
        self.penalty * (nets - self.room).max(0.0) + SPARE_WIRE * (nets.min(self.room) - self.driven).max(0.0)
    }
}

/// Changes to the nets of some ways, by position.
type Changes = SmallVec<[(usize, f32); 8]>;

#[derive(Clone)]
pub(super) struct WireCost<'a> {
    wired: &'a Wired,
    /// The nets that take wires.
    graph: &'a Hypergraph,
    room: Room,
    /// Row by row.
    ways: Vec<Way>,
    /// The least that a lacking wire costs.
    price: f32,
    /// What a unit of a net's weight costs for each FPGA that it is brought to.
    tension: f32,
    /// The nets of each way that wires were driven for when the search began.
    usual: Vec<u32>,
    is_finest: bool,
    score: Option<Score<f64>>,
}

impl<'a> WireCost<'a> {
    /// `start` is on the finest level.
    pub(super) fn new<const W: usize>(
        (wired, graph): (&'a Wired, &'a Hypergraph),
        room: Room,
        tension: f32,
        start: &State<'_, W>,
    ) -> Self {
        let (k, mut usual) = (wired.free_pins.len(), vec![0; wired.free_pins.len().pow(2)]);
        for wire in (0..wired.pool.len()).filter_map(|wire| wired.pool.span(wire)).chain(wired.ports.values())
        {
            wire.driver
                .into_iter()
                .for_each(|from| wire.listeners.iter().for_each(|to| usual[from * k + to] += 1));
        }
        usual
            .iter_mut()
            .enumerate()
            .filter(|it| wired.has_slots(it.0))
            .for_each(|(_, nets)| *nets = u32::MAX);
        let ways = vec![Way::default(); k * k];
        let mut cost =
            Self { wired, graph, room, ways, price: 0.0, tension, usual, is_finest: true, score: None };
        cost.settle(start);
        cost
    }

    /// Starts the penalties afresh, and gives the score of `state`, which is on the finest level.
    pub(super) fn restart<const W: usize>(&mut self, state: &State<'_, W>, price: f32) -> Score<f64> {
        self.price = price;
        self.ways.iter_mut().for_each(|way| way.penalty = price);
        self.room.limits.iter_mut().flatten().for_each(|limit| limit.penalty = 0.0);
        self.settle(state)
    }

    /// Whether some net is on a wire that nothing drove before.
    pub(super) fn takes_spares(&self) -> bool {
        self.ways.iter().any(|way| way.nets > way.driven)
    }

    /// Counts the nets of each way, and returns the weight of all.
    fn count<const W: usize>(&mut self, state: &State<'_, W>) -> f64 {
        self.ways.iter_mut().for_each(|way| way.nets = 0.0);
        let mut weight = 0.0;
        for net in state.nets.iter().filter(|net| !net.sources.is_empty()) {
            for to in net.targets().iter() {
                self.ways[usize::from(net.home) * state.level.k + to].nets += net.wires;
                weight += f64::from(net.weight);
            }
        }
        weight
    }

    /// Lays the nets on the wires, and learns the room of each way from that.
    fn settle<const W: usize>(&mut self, state: &State<'_, W>) -> Score<f64> {
        let (weight, laid) = (self.count(state), self.wired.lay(self.graph, &to_layout(&state.places)));
        let mut spares = 0.0;
        for (index, way) in self.ways.iter_mut().enumerate() {
            (way.room, way.driven) =
                (laid.room[index] as f32, laid.driven[index].min(self.usual[index]) as f32);
            spares += (way.nets - way.driven).max(0.0);
        }
        let totals = state.level.graph.total_weights();
        let overload = |(fpga, usage): (usize, &crate::partition::replication::Usage)| {
            self.room.overload(fpga, &usage.load, totals)
        };
        let overload: f64 = state.usage.iter().enumerate().map(overload).sum();
        let room = if overload > 0.0 { OVERLOADED * (1.0 + overload) } else { 0.0 };
        let score = Score {
            violation: room + laid.lacking as f64 + LACKING_PIN * laid.lacking_pins as f64,
            value: state.level.pull(&state.places)
                + f64::from(SPARE_WIRE * spares)
                + f64::from(self.tension) * weight,
        };
        *self.score.insert(score)
    }

    /// What it does to the ways to give `vertex` the place `new`, and what it adds to the weight of the cut.
    #[inline]
    fn changes<const W: usize>(state: &State<'_, W>, vertex: VertexId, new: Place<W>) -> (Changes, f32) {
        let ((left, _), (nets, outputs)) =
            (state.places[vertex].left_and_joined(new), state.level.nets(vertex));
        let (mut changes, mut weight) = (Changes::new(), 0.0);
        for (position, net) in nets.iter().map(|&net| &state.nets[net]).enumerate() {
            let (sources, home) = net.driver_after(position < outputs, new);
            let (before, after) = (net.targets(), net.touched_after(left, new) & !sources);
            if sources.is_empty() || (before == after && home == net.home) {
                continue;
            }
            let same = if home == net.home { before & after } else { Set::EMPTY };
            for (from, targets, sign) in [(net.home, before & !same, -1.0), (home, after & !same, 1.0)] {
                for way in targets.iter().map(|to| usize::from(from) * state.level.k + to) {
                    weight += sign * net.weight;
                    match changes.iter_mut().find(|change| change.0 == way) {
                        Some(change) => change.1 += sign * net.wires,
                        None => changes.push((way, sign * net.wires)),
                    }
                }
            }
        }
        (changes, weight)
    }
}

impl<const W: usize> Cost<W> for WireCost<'_> {
    type Value = f64;
    const SCHEDULE: Schedule = Schedule { steps: STEPS, sweeps: true, work_exponent: 0.3 };

    fn room(&self) -> &Room {
        &self.room
    }

    fn enter(&mut self, state: &mut State<'_, W>, stage: &Stage, _: &Run<'_>) {
        (self.is_finest, self.score) = (stage.is_finest, None);
        // A coarser level has lost the nets' identities, and with them their ports and their earlier wires.
        if stage.is_finest { _ = self.settle(state) } else { _ = self.count(state) }
    }

    fn temperature(&self, step: &Step) -> f32 {
        let (hot, cold) = (HOT * self.price, if self.is_finest { FROZEN } else { COLD * self.price });
        hot * (cold / hot).powf(step.progress)
    }

    fn adapt(&mut self, state: &State<'_, W>, step: &Step) {
        // The penalties on room must outweigh those on wires however cold it gets.
        self.room.adapt(state, if step.closing > 0 { CLOSING } else { ROOM }, self.price, 1.0);
    }

    #[inline]
    fn rise(&self, state: &State<'_, W>, vertex: VertexId, new: Place<W>, _: f32) -> f32 {
        let (old, (changes, weight)) = (state.places[vertex], Self::changes(state, vertex, new));
        let (left, joined) = old.left_and_joined(new);
        let mut rise = state.level.pull_rise(vertex, old, new) + self.tension * weight;
        left.iter().for_each(|fpga| rise += self.room.rise(state, vertex, fpga, -1));
        joined.iter().for_each(|fpga| rise += self.room.rise(state, vertex, fpga, 1));
        for (way, more) in changes.into_iter().map(|(way, more)| (&self.ways[way], more)) {
            rise += way.cost(way.nets + more) - way.cost(way.nets);
        }
        rise
    }

    #[inline]
    fn follow(&mut self, state: &State<'_, W>, vertex: VertexId, new: Place<W>) {
        Self::changes(state, vertex, new).0.into_iter().for_each(|(way, more)| self.ways[way].nets += more);
    }

    fn score(&self, _: &State<'_, W>) -> Option<Score<f64>> {
        self.score
    }

    fn review(
        &mut self,
        state: &mut State<'_, W>,
        step: &Step,
        _: Option<Score<f64>>,
        _: &[VertexId],
        _: &Run<'_>,
    ) {
        if self.is_finest {
            self.settle(state);
        }
        let pace = if step.closing > 0 { CLOSING } else { WIRES };
        self.ways
            .iter_mut()
            .for_each(|way| pace.follow(&mut way.penalty, way.nets > way.room, self.price, MOST_PENALTY));
    }
}
