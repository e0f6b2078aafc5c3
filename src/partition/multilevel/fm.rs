//! Refinement of any number of blocks by single moves: label propagation, then many small FM searches,
//! after Gottesbüren, Heuer, Sanders and Schlag's localised k-way FM.
//!
//! Teams search at once, each from its part of the boundary and on its own copy of the partition. What they have
//! found is then replayed on the original, as far as it still gains.

use rand::seq::SliceRandom;

use crate::base::random::{Random, Seed};
use crate::base::run::Run;
use crate::hypergraph::{BlockId, VertexId, Weight};
use crate::partition::gains::GainCache;
use crate::partition::kway::{KWay, Move};
use crate::partition::queue::GainQueue;

/// Rounds go on while each gains one part in so many of the total. More trades time for the last nets.
const WORTHWHILE: Weight = 10;
/// The pins of a larger net start no search in the next round: they are many, and seldom gain.
const LARGEST_SEED_NET: usize = 20;
/// The boundary vertices that each search starts from.
const SEEDS: usize = 25;
/// The fruitless moves that a search makes at least, and a tenth of what it makes at most.
const PATIENCE: usize = 10;

/// A team starts from at least so many vertices, and there are at most so many teams. More of them get in each
/// other's way more often.
const TEAM_SEEDS: usize = 500;
const MOST_TEAMS: usize = 12;

/// Lowers the cost, and breaks no limit that held.
pub(super) fn refine(state: &mut KWay<'_>, rounds: usize, seed: Seed, run: &Run<'_>) {
    let mut seeds = state.boundary().vertices;
    seeds.sort_by_key(|&vertex| state.block(vertex));
    let teams = (seeds.len() / TEAM_SEEDS).clamp(1, MOST_TEAMS);
    let found = run.map(seeds.chunks(seeds.len().div_ceil(teams).max(1)).enumerate(), |(team, seeds)| {
        KWayFm::new(state, seed.child(team)).refine(&mut state.clone(), seeds, rounds, run)
    });
    for moves in found.iter().flatten().take_while(|_| !run.cancelled()) {
        state.try_moves(moves);
    }
}

#[derive(Clone, Copy, Default)]
struct Marks {
    /// The last round in which the vertex moved, for good or not.
    moved: u32,
    /// The last move or round that listed it.
    listed: u32,
}

/// A k-way search and its gain cache. While it lives, nothing else may move the state's vertices.
struct KWayFm {
    cache: GainCache,
    queue: GainQueue,
    marks: Vec<Marks>,
    round: u32,
    listing: u32,
    risen: Vec<VertexId>,
    /// The moves of the current search.
    moves: Vec<Move>,
    /// The moves that each search has kept.
    kept: Vec<Vec<Move>>,
    random: Random,
}

impl KWayFm {
    fn new(state: &KWay<'_>, seed: Seed) -> Self {
        let (risen, moves, kept) = Default::default();
        let marks = vec![Marks::default(); state.graph().vertex_count()];
        let (cache, queue, random) = (GainCache::new(state), GainQueue::new(), seed.random());
        Self { cache, queue, marks, round: 0, listing: 0, risen, moves, kept, random }
    }

    /// Returns the moves of each search. The first round starts from `seeds`, and each other where the one before it
    /// moved something.
    fn refine(
        mut self,
        state: &mut KWay<'_>,
        seeds: &[VertexId],
        rounds: usize,
        run: &Run<'_>,
    ) -> Vec<Vec<Move>> {
        let graph = state.graph();
        let mut seeds = seeds.to_vec();
        seeds.shuffle(&mut self.random);
        let mut total = self.propagate(state, &seeds, run);
        for round in 0..rounds {
            self.round += 1;
            let (first, mut gained) = (self.kept.len(), 0);
            let mut pending = seeds.iter().copied().peekable();
            while pending.peek().is_some() && !run.should_stop() {
                self.queue.clear();
                let mut started = 0;
                while let Some(seed) = pending.next_if(|_| started < SEEDS) {
                    started += usize::from(self.offer(state, seed));
                }
                gained += self.search(state);
            }
            total += gained;
            if gained == 0 || (round > 0 && gained < total / WORTHWHILE) {
                break;
            }
            let moved: Vec<_> = self.kept[first..].iter().flatten().map(|step| step.vertex).collect();
            let nets = moved.iter().flat_map(|&vertex| graph.nets(vertex));
            let near =
                nets.filter(|&&net| !state.spread(net).is_empty() && graph.net_size(net) <= LARGEST_SEED_NET);
            seeds = self.list(near.flat_map(|&net| graph.pins(net)).copied());
        }
        self.kept
    }

    /// The vertices, once each, in random order.
    fn list(&mut self, vertices: impl Iterator<Item = VertexId>) -> Vec<VertexId> {
        self.listing += 1;
        let is_new = |&vertex: &VertexId| {
            std::mem::replace(&mut self.marks[vertex].listed, self.listing) != self.listing
        };
        let mut list: Vec<_> = vertices.filter(is_new).collect();
        list.shuffle(&mut self.random);
        list
    }

    /// Label propagation: makes each move that gains at once, and then looks at the neighbours.
    fn propagate(&mut self, state: &mut KWay<'_>, seeds: &[VertexId], run: &Run<'_>) -> Weight {
        let mut total = 0;
        for (index, &seed) in seeds.iter().enumerate() {
            if run.should_stop_at(index) {
                break;
            }
            self.risen.clear();
            self.risen.push(seed);
            while let Some(vertex) = self.risen.pop() {
                let Some((to, 1..)) = self.best_move(state, vertex) else { continue };
                let (from, pending) = (state.block(vertex), self.risen.len());
                let gain = self.make_move(state, vertex, to);
                if gain > 0 {
                    total += gain;
                    self.kept.push(vec![Move { vertex, from, to }]);
                } else {
                    self.risen.truncate(pending);
                    self.cache.relocate(state, vertex, from, |_| {});
                }
            }
        }
        total
    }

    /// The best block for the vertex, the lighter of two as good, and the estimated gain.
    #[inline]
    fn best_move(&mut self, state: &KWay<'_>, vertex: VertexId) -> Option<(BlockId, Weight)> {
        if !state.can_leave(vertex) {
            return None;
        }
        let options = self.cache.options(state, vertex);
        let mut best: Option<(BlockId, Weight)> = None;
        for (to, join) in options.neighbours() {
            let gain = options.leave - join;
            if best.is_none_or(|(other, most)| {
                gain > most || (gain == most && state.load(to)[0] < state.load(other)[0])
            }) && state.can_join(vertex, to)
            {
                best = Some((to, gain));
            }
        }
        best
    }

    /// Queues the vertex, if it is free and has somewhere to go.
    #[inline]
    fn offer(&mut self, state: &KWay<'_>, vertex: VertexId) -> bool {
        let is_free = self.marks[vertex].moved != self.round;
        let best = if is_free { self.best_move(state, vertex) } else { None };
        best.inspect(|&(_, gain)| self.queue.push(vertex, gain)).is_some()
    }

    /// Moves the vertex, adds to `risen` those whose gains rose, and returns the true gain.
    #[inline]
    fn make_move(&mut self, state: &mut KWay<'_>, vertex: VertexId, to: BlockId) -> Weight {
        let before = state.cost();
        self.listing += 1;
        self.cache.relocate(state, vertex, to, |other| {
            if std::mem::replace(&mut self.marks[other].listed, self.listing) != self.listing {
                self.risen.push(other);
            }
        });
        before - state.cost()
    }

    /// Moves from the queue until that looks hopeless, and keeps the best prefix. Returns its gain.
    fn search(&mut self, state: &mut KWay<'_>) -> Weight {
        let (mut gained, mut best, mut kept) = (0, 0, 0);
        let mut walk = Walk::default();
        self.moves.clear();
        while let Some((vertex, rank)) = self.queue.pop() {
            if self.marks[vertex].moved == self.round {
                continue;
            }
            let Some((to, estimate)) = self.best_move(state, vertex) else { continue };
            if GainQueue::rank(estimate) < rank {
                self.queue.push(vertex, estimate);
                continue;
            }
            if gained + estimate <= best && walk.is_hopeless_after(estimate) {
                break;
            }
            self.marks[vertex].moved = self.round;
            self.moves.push(Move { vertex, from: state.block(vertex), to });
            self.risen.clear();
            gained += self.make_move(state, vertex, to);
            if gained > best {
                walk = Walk::default();
            }
            if gained >= best {
                (best, kept) = (gained, self.moves.len());
            }
            for index in 0..self.risen.len() {
                self.offer(state, self.risen[index]);
            }
        }
        for Move { vertex, from, .. } in self.moves.drain(kept..).rev() {
            self.cache.relocate(state, vertex, from, |_| {});
        }
        self.kept.extend((kept > 0).then(|| self.moves.clone()));
        best
    }
}

/// The gains since the last improvement, seen as a random walk (Osipov and Sanders' stopping rule).
#[derive(Default)]
struct Walk {
    steps: usize,
    sum: f64,
    squares: f64,
}

impl Walk {
    /// Takes a step. The walk is hopeless once its drift downwards outweighs its spread.
    #[inline]
    fn is_hopeless_after(&mut self, gain: Weight) -> bool {
        self.steps += 1;
        self.sum += gain as f64;
        self.squares += gain as f64 * gain as f64;
        let spread = self.squares - self.sum * self.sum / self.steps as f64;
        self.steps > 10 * PATIENCE || (self.steps > PATIENCE && self.sum * self.sum > spread / 4.0)
    }
}
