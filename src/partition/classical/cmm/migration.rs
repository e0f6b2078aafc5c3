//! One pass of module migration: a group goes forward with no regard to balance, and another comes back.

use rand::seq::IndexedRandom;

use crate::base::random::Random;
use crate::hypergraph::VertexId;
use crate::partition::classical::pass::{Goal, Pass};
use crate::partition::classical::{Task, sizes};
use crate::partition::heap::Heap;
use crate::partition::twoway::TwoWay;

/// A net of more pins counts in gains, but connects nothing.
const LARGEST_CONNECTION: usize = 50;

pub(super) struct Migration {
    sizes: Vec<f64>,
    /// The modules connected to the moving group, by their claim and then the latest first.
    candidates: Heap<(i64, u32)>,
    clock: u32,
    /// Meaningful for candidates only.
    connections: Vec<f64>,
    /// Fixed, or moved in this pass.
    locked: Vec<bool>,
    /// The movable modules of each side that were on the cut after the last gain.
    border: [Vec<VertexId>; 2],
    /// Where the search for any module of a side goes on.
    cursor: usize,
}

impl Migration {
    pub(super) fn new(state: &TwoWay<'_>) -> Self {
        let (graph, count) = (state.graph(), state.graph().vertex_count());
        let mut migration = Self {
            sizes: sizes(graph),
            candidates: Heap::new(count),
            clock: 0,
            connections: vec![0.0; count],
            locked: graph.vertex_ids().map(|vertex| !state.is_movable(vertex)).collect(),
            border: Default::default(),
            cursor: 0,
        };
        migration.find_border(state);
        migration
    }

    fn find_border(&mut self, state: &TwoWay<'_>) {
        self.border.iter_mut().for_each(Vec::clear);
        let nets = state
            .cut_nets()
            .map(|net| state.graph().pins(net))
            .filter(|pins| pins.len() <= LARGEST_CONNECTION);
        nets.flatten().for_each(|&pin| self.border[state.side(pin)].push(pin));
    }

    /// Steps 2 to 11, with `from` as the left partition. True if the pass gained.
    pub(super) fn pass(
        &mut self,
        state: &mut TwoWay<'_>,
        from: usize,
        gslb: f64,
        weighting: f64,
        random: &mut Random,
        task: &Task<'_>,
    ) -> bool {
        let mut pass = Pass::new("migrate", state, Goal::Cut, task);
        // Past the GSLB, the group is over once the cut has fallen and is about to rise.
        let (mut size, mut falling) = (0.0, false);
        while let Some(vertex) = self.next(&pass, from, random) {
            let gain = pass.state().gain(vertex);
            if size > gslb && (size > 2.0 * gslb + 8.0 || (falling && gain < 0)) {
                break;
            }
            size += self.sizes[vertex];
            falling = size > gslb && (falling || gain > 0);
            self.migrate(&mut pass, vertex, weighting);
        }
        self.forget_group();
        // Positive once the side that the group left is above the middle of its range.
        let refilled = |state: &TwoWay<'_>| if from == 0 { state.lean() } else { -state.lean() };
        while (pass.state().violation() == 0.0 || refilled(pass.state()) <= 0.0)
            && let Some(vertex) = self.next(&pass, 1 - from, random)
        {
            self.migrate(&mut pass, vertex, weighting);
        }
        self.forget_group();
        pass.moves().iter().for_each(|&vertex| self.locked[vertex] = false);
        let gained = pass.finish();
        if gained {
            self.find_border(state);
        }
        gained
    }

    fn forget_group(&mut self) {
        self.candidates.clear();
        self.clock = 0;
    }

    /// The best module that is connected to the group, or else a random one of the side.
    fn next(&mut self, pass: &Pass<'_, '_>, side: usize, random: &mut Random) -> Option<VertexId> {
        if pass.cancelled() {
            return None;
        }
        let is_open = |vertex: &VertexId| pass.state().side(*vertex) == side && !self.locked[*vertex];
        let on_border = || (0..8).filter_map(|_| self.border[side].choose(random).copied()).find(is_open);
        let count = self.locked.len();
        self.candidates.pop().map(|top| top.1).or_else(on_border).or_else(|| {
            let found = (self.cursor..count).chain(0..self.cursor).map(VertexId::new).find(is_open)?;
            self.cursor = found.index();
            Some(found)
        })
    }

    fn migrate(&mut self, pass: &mut Pass<'_, '_>, vertex: VertexId, weighting: f64) {
        let (graph, from) = (pass.state().graph(), pass.state().side(vertex));
        pass.flip(vertex);
        self.locked[vertex] = true;
        let state = pass.state();
        for &net in graph.nets(vertex).iter().filter(|&&net| graph.net_size(net) <= LARGEST_CONNECTION) {
            let strength = graph.net_weight(net) as f64 / (graph.net_size(net) - 1).max(1) as f64;
            for &pin in graph.pins(net).iter().filter(|&&pin| state.side(pin) == from && !self.locked[pin]) {
                let before = self.candidates.key(pin).map_or(0.0, |_| self.connections[pin]);
                self.connections[pin] = before + strength;
                self.clock = self.clock.wrapping_add(1);
                let claim = state.gain(pin) as f64 + weighting * self.connections[pin];
                self.candidates.set(pin, (in_order(claim), self.clock));
            }
        }
    }
}

/// A whole number that sorts as `value` does.
#[inline]
fn in_order(value: f64) -> i64 {
    let bits = value.to_bits() as i64;
    if bits < 0 { bits ^ i64::MAX } else { bits }
}
