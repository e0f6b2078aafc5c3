//! The cost on a board that is wired already: the cells that move, and a penalty on each net that finds no wire.
//!
//! Laying nets on wires is a matching, and too dear to follow move by move. So moves are weighed by a [`Ledger`], and only
//! the score comes from the matching. Costs are in moved cells.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::ledger::{Ends, Ledger};
use super::wired::Wired;
use crate::assign::engine::{Cost, Pace, Place, Room, Schedule, Score, Stage, State, Step, to_layout};
use crate::base::run::Run;
use crate::hypergraph::{Hypergraph, VertexId};

const STEPS: usize = 16;
/// The last temperature of a coarse level, as a share of the first.
const COLD: f32 = 0.5;
/// The pace of the penalties on room with each sweep, and on wires with each step; and of each when closing. A quicker
/// one on wires trades one lacking wire for many.
const ROOM: [Pace; 2] = [Pace { rise: 1.2, fall: 0.97 }, Pace { rise: 1.5, fall: 1.0 }];
const WIRES: [Pace; 2] = [Pace { rise: 1.1, fall: 0.97 }, Pace { rise: 1.2, fall: 1.0 }];
/// In lacking wires: what a lacking pin weighs, and any want of room. A wire can be added, and these cannot.
const LACKING_PIN: f64 = 100.0;
const OVERLOADED: f64 = 1e9;

/// The signals that a move brings and ends.
type Changes<const W: usize> = SmallVec<[(Ends<W>, i32); 8]>;

/// What a round charges for wires, and how hot it is.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Prices {
    /// The least for one that is lacking.
    pub lacking: f32,
    /// For any. Without that a hot search fills every wire, and then has none for the nets that need one.
    pub rent: f32,
    /// The first, and the last of the finest level.
    pub temperatures: [f32; 2],
}

pub(super) struct WireCost<'a, const W: usize> {
    wired: &'a Wired,
    /// The nets that take wires.
    graph: &'a Hypergraph,
    room: Room,
    ledger: Ledger<W>,
    prices: Prices,
    /// What a unit of a net's weight costs for each FPGA that it is brought to.
    tension: f32,
    is_finest: bool,
    /// Of the last matching: the wires that nothing drove before, and the score.
    spares: usize,
    score: Option<Score<f64>>,
}

impl<'a, const W: usize> WireCost<'a, W> {
    pub(super) fn new((wired, graph): (&'a Wired, &'a Hypergraph), room: Room, tension: f32) -> Self {
        let (ledger, prices) = (Ledger::new(&wired.pool, wired.free_pins.len()), Prices::default());
        Self { wired, graph, room, ledger, prices, tension, is_finest: true, spares: 0, score: None }
    }

    /// Gets ready for a round. The penalties on wires go on from the last one's, if that had the same `prices`.
    pub(super) fn set_prices(&mut self, prices: Prices) {
        if std::mem::replace(&mut self.prices, prices) != prices {
            self.ledger.set_prices(prices.rent, self.wired.spare_price, prices.lacking);
        }
        self.room.limits.iter_mut().flatten().for_each(|limit| limit.penalty = 0.0);
    }

    /// Whether some net is on a wire that nothing drove before.
    pub(super) fn takes_spares(&self) -> bool {
        self.spares > 0
    }

    /// Lays the nets on the wires, and gives the score of `state`, which is on the finest level.
    pub(super) fn settle(&mut self, state: &State<'_, W>) -> Score<f64> {
        let laid = self.wired.lay(self.graph, &to_layout(&state.places));
        self.ledger.stock(&laid.stock);
        self.spares = laid.spares;
        let driven = state.nets.iter().filter(|net| !net.sources.is_empty());
        let weight: f64 = driven.map(|net| f64::from(net.weight) * net.targets().iter().count() as f64).sum();
        let totals = state.level.graph.total_weights();
        let overload = |(fpga, usage): (usize, &crate::partition::replication::Usage)| {
            self.room.overload(fpga, &usage.load, totals)
        };
        let overload: f64 = state.usage.iter().enumerate().map(overload).sum();
        let room = if overload > 0.0 { OVERLOADED * (1.0 + overload) } else { 0.0 };
        let score = Score {
            violation: room + laid.lacking as f64 + LACKING_PIN * laid.lacking_pins as f64,
            value: state.level.pull(&state.places)
                + f64::from(self.wired.spare_price) * laid.spares as f64
                + f64::from(self.tension) * weight,
        };
        *self.score.insert(score)
    }

    /// What it does to the signals to give `vertex` the place `new`, and what it adds to the weight of the cut.
    #[inline]
    fn changes(state: &State<'_, W>, vertex: VertexId, new: Place<W>) -> (Changes<W>, f32) {
        let ((left, _), (nets, outputs)) =
            (state.places[vertex].left_and_joined(new), state.level.nets(vertex));
        let (mut changes, mut weight) = (Changes::new(), 0.0);
        for (position, net) in nets.iter().map(|&net| &state.nets[net]).enumerate() {
            let (sources, home) = net.driver_after(position < outputs, new);
            let (before, after) =
                ((net.home, net.targets()), (home, net.touched_after(left, new) & !sources));
            if sources.is_empty() || before == after {
                continue;
            }
            for (ends, sign) in [(before, -1), (after, 1)].into_iter().filter(|it| !it.0.1.is_empty()) {
                weight += (sign * ends.1.iter().count() as i32) as f32 * net.weight;
                match changes.iter_mut().find(|change| change.0 == ends) {
                    Some(change) => change.1 += sign * net.wires as i32,
                    None => changes.push((ends, sign * net.wires as i32)),
                }
            }
        }
        (changes, weight)
    }
}

impl<const W: usize> Cost<W> for WireCost<'_, W> {
    type Value = f64;
    const SCHEDULE: Schedule = Schedule { steps: STEPS, sweeps: true, work_exponent: 0.3 };

    fn room(&self) -> &Room {
        &self.room
    }

    fn enter(&mut self, state: &mut State<'_, W>, stage: &Stage, _: &Run<'_>) {
        (self.is_finest, self.score) = (stage.is_finest, None);
        // A coarser level has lost the nets' identities, and with them their ports and their earlier wires.
        if stage.is_finest {
            self.settle(state);
        }
        let mut signals = FxHashMap::default();
        for net in state.nets.iter().filter(|net| !net.sources.is_empty() && !net.targets().is_empty()) {
            *signals.entry((net.home, net.targets())).or_default() += net.wires as i32;
        }
        self.ledger.reconcile(signals);
    }

    fn temperature(&self, step: &Step) -> f32 {
        let [hot, frozen] = self.prices.temperatures;
        let cold = if self.is_finest { frozen } else { COLD * hot };
        hot * (cold / hot).powf(step.progress)
    }

    fn adapt(&mut self, state: &State<'_, W>, step: &Step) {
        // The penalties on room must outweigh those on wires however cold it gets.
        self.room.adapt(state, ROOM[usize::from(step.closing > 0)], self.prices.lacking, 1.0);
    }

    #[inline]
    fn rise(&self, state: &State<'_, W>, vertex: VertexId, new: Place<W>, limit: f32) -> f32 {
        let (old, (changes, weight)) = (state.places[vertex], Self::changes(state, vertex, new));
        let (left, joined) = old.left_and_joined(new);
        let mut rise = state.level.pull_rise(vertex, old, new) + self.tension * weight;
        left.iter().for_each(|fpga| rise += self.room.rise(state, vertex, fpga, -1));
        joined.iter().for_each(|fpga| rise += self.room.rise(state, vertex, fpga, 1));
        rise + self.ledger.rise(&changes, limit - rise)
    }

    #[inline]
    fn follow(&mut self, state: &State<'_, W>, vertex: VertexId, new: Place<W>) {
        self.ledger.book(&Self::changes(state, vertex, new).0);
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
        self.ledger.adapt(WIRES[usize::from(step.closing > 0)]);
    }
}
