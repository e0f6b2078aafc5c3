//! Two-way refinement after Fiduccia and Mattheyses, "A Linear-Time Heuristic for Improving Network
//! Partitions", DAC 1982: the hot path of the whole engine.
//!
//! Unlike the paper, a pass starts from the boundary alone, gives up after a run of fruitless moves,
//! and may step out of balance as long as its next moves lead back.

use rand::RngExt;
use rand::seq::SliceRandom;

use crate::base::random::{Random, Seed};
use crate::base::run::Run;
use crate::hypergraph::{VertexId, Weight};
use crate::partition::boundary::Boundary;
use crate::partition::queue::GainQueue;
use crate::partition::twoway::TwoWay;

/// The most passes on a cut that is not legal.
const MOST_PASSES: usize = 12;
/// How far one move may lead out of balance, as a share of the total weight.
const OVERSTEP: f64 = 0.02;

/// The buffers of the search, for one hypergraph after another.
pub(super) struct TwoWayFm {
    queues: [GainQueue; 2],
    /// The last pass that moved each vertex or set it aside.
    locked: Vec<u32>,
    pass: u32,
    /// The boundary, and vertices that once were on it.
    boundary: Boundary,
    moves: Vec<VertexId>,
    random: Random,
}

impl TwoWayFm {
    pub(super) fn new(seed: Seed) -> Self {
        let (locked, boundary, moves) = Default::default();
        let queues = [GainQueue::new(), GainQueue::new()];
        Self { queues, locked, pass: 0, boundary, moves, random: seed.random() }
    }

    /// Lowers the violation, and then the cut, in `passes` once it is legal. A pass ends after `patience` moves that do neither.
    pub(super) fn refine(&mut self, state: &mut TwoWay<'_>, passes: usize, patience: usize, run: &Run<'_>) {
        self.locked.resize(state.graph().vertex_count(), 0);
        self.boundary = state.boundary();
        for pass in 0..MOST_PASSES {
            let is_done = (pass >= passes || run.should_stop()) && state.violation() == 0.0;
            if is_done || !self.pass(state, patience, run) {
                break;
            }
        }
    }

    /// Returns whether the pass improved anything.
    fn pass(&mut self, state: &mut TwoWay<'_>, patience: usize, run: &Run<'_>) -> bool {
        self.start_pass(state);
        let start = (state.violation(), state.cut());
        let (mut best, mut kept, mut fruitless) = (start, 0, 0);
        let mut has_all = false;
        while fruitless < patience && run.poll(self.moves.len() + 1).is_ok() {
            let Some(vertex) = self.select(state) else {
                // The boundary cannot restore the balance, so look further.
                if best.0 == 0.0 || std::mem::replace(&mut has_all, true) {
                    break;
                }
                state.graph().vertex_ids().for_each(|v| self.queues[state.side(v)].push(v, state.learn(v)));
                continue;
            };
            self.locked[vertex] = self.pass;
            self.moves.push(vertex);
            let (queues, locked, pass) = (&mut self.queues, &self.locked, self.pass);
            state.flip(vertex, |other, side, gain| {
                if locked[other] != pass {
                    queues[side].push(other, gain);
                }
            });
            let now = (state.violation(), state.cut());
            fruitless = if now < best { 0 } else { fruitless + 1 };
            if now <= best {
                (best, kept) = (now, self.moves.len());
            }
        }
        self.finish_pass(state, kept);
        best < start
    }

    fn start_pass(&mut self, state: &mut TwoWay<'_>) {
        self.pass += 1;
        self.moves.clear();
        self.queues.iter_mut().for_each(GainQueue::clear);
        self.boundary.vertices.shuffle(&mut self.random);
        for &vertex in &self.boundary.vertices {
            self.queues[state.side(vertex)].push(vertex, state.learn(vertex));
        }
    }

    /// Takes back all but the first `kept` moves.
    fn finish_pass(&mut self, state: &mut TwoWay<'_>, kept: usize) {
        self.moves.drain(kept..).rev().for_each(|vertex| state.flip(vertex, |_, _, _| {}));
        let graph = state.graph();
        if self.boundary.vertices.len() == graph.vertex_count() {
            return;
        }
        for index in 0..kept {
            let (vertex, side) = (self.moves[index], state.side(self.moves[index]));
            self.boundary.add(vertex);
            for &net in graph.nets(vertex) {
                let counts = state.counts(net);
                if counts[1 - side] > 0 && counts[side] <= 2 {
                    graph.pins(net).iter().for_each(|&pin| self.boundary.add(pin));
                }
            }
        }
    }

    /// The better of the two sides' best moves that the balance allows.
    #[inline]
    fn select(&mut self, state: &TwoWay<'_>) -> Option<VertexId> {
        let violation = state.violation();
        loop {
            let tops = [self.top(state, 0), self.top(state, 1)];
            let allowed = |&(vertex, _): &(VertexId, Weight)| {
                let after = state.violation_after(vertex);
                if violation == 0.0 {
                    after <= OVERSTEP
                } else {
                    after < violation || (after == violation && state.gain(vertex) > 0)
                }
            };
            let heavy = usize::from(state.lean() < 0.0);
            match (tops[heavy].filter(allowed), tops[1 - heavy].filter(allowed)) {
                (Some(a), Some(b)) => return Some(if a.1 >= b.1 { a.0 } else { b.0 }),
                (Some(only), None) => return Some(only.0),
                (None, Some(only)) if tops[heavy].is_none() => return Some(only.0),
                // What blocks the heavy side is a vertex too large, too light or of the wrong resource.
                (None, _) => {
                    let is_hopeless = state.graph().resource_count() == 1 && violation > 0.0;
                    let (vertex, _) = tops[heavy].or(tops[1 - heavy].filter(|_| !is_hopeless))?;
                    self.locked[vertex] = self.pass;
                }
            }
        }
    }

    /// The side's best free vertex and its gain.
    #[inline]
    fn top(&mut self, state: &TwoWay<'_>, side: usize) -> Option<(VertexId, Weight)> {
        let queue = &mut self.queues[side];
        loop {
            let (vertex, rank) = queue.peek()?;
            let (is_free, gain) =
                (self.locked[vertex] != self.pass && state.is_movable(vertex), state.gain(vertex));
            if is_free && GainQueue::rank(gain) >= rank {
                return Some((vertex, gain));
            }
            queue.pop();
            if is_free {
                queue.push(vertex, gain);
            }
        }
    }

    /// Grows `side` from a random vertex until the balance is at its best, taking the neighbour that
    /// `priority` puts first. It is given the neighbour's gain and the number of moves so far.
    pub(super) fn grow(
        &mut self,
        state: &mut TwoWay<'_>,
        side: usize,
        priority: impl Fn(Weight, usize) -> Weight,
    ) {
        let vertices = state.graph().vertex_count();
        let queue = &mut self.queues[0];
        queue.clear();
        let first = self.random.random_range(0..vertices);
        let mut fresh = (first..vertices).chain(0..first).map(VertexId::new);
        let mut steps = 0;
        while state.violation() > 0.0 {
            let Some(vertex) = queue.pop().map(|(vertex, _)| vertex).or_else(|| fresh.next()) else { break };
            if state.side(vertex) != side
                && state.is_movable(vertex)
                && state.violation_after(vertex) <= state.violation()
            {
                steps += 1;
                state.flip(vertex, |other, _, gain| queue.push(other, priority(gain, steps)));
            }
        }
    }
}
