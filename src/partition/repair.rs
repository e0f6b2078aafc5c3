//! Making a partition legal, at the least cost in cut.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::Problem;
use super::gains::GainCache;
use super::kway::KWay;
use super::queue::GainQueue;
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, VertexId, Weight};

/// With more blocks, a vertex looks only at its neighbours and at the blocks with most room.
const FEW_BLOCKS: usize = 8;
/// The pins that the trades of one repair may look at, all together.
const TRADE_WORK: usize = 4_000_000;
/// Violations closer than this are equal but for rounding.
const ROUNDING: f64 = 1e-15;
/// The steps of merit to a unit of gain. More tell finer differences apart in the queue, which takes whole numbers.
const MERIT_STEPS: f64 = 64.0;

/// Fills empty blocks and brings loads within their limits, as far as moves and trades can. The
/// result is never further from legal than `blocks`, which must keep to the domains.
pub(crate) fn repair(problem: &Problem<'_>, blocks: Vec<BlockId>, seed: Seed, run: &Run<'_>) -> Vec<BlockId> {
    let mut state = KWay::new(problem, blocks, run);
    rebalance(&mut state, run);
    if !state.is_legal() {
        Repair::new(&mut state).trade(seed, run);
    }
    state.into_blocks()
}

/// The quick part of [`repair`]: only moves that each lower the violation.
pub(crate) fn rebalance(state: &mut KWay<'_>, run: &Run<'_>) {
    if !state.is_legal() {
        let mut repair = Repair::new(state);
        repair.fill_empty_blocks();
        repair.shift(repair.frontier().into_iter(), None, run);
        while !repair.state.is_legal() && repair.shift(repair.state.graph().vertex_ids(), None, run) {}
    }
}

struct Repair<'s, 'a> {
    state: &'s mut KWay<'a>,
    cache: GainCache,
    queue: GainQueue,
    /// Each block's violation.
    violations: Vec<f64>,
    /// The blocks that any vertex may try, however far they are.
    refuges: Vec<BlockId>,
    /// Each move, with the block that it left.
    history: Vec<(VertexId, BlockId)>,
}

impl<'s, 'a> Repair<'s, 'a> {
    fn new(state: &'s mut KWay<'a>) -> Self {
        let problem = *state.problem();
        let violations =
            problem.bounds.blocks().map(|block| problem.violation(block, state.load(block))).collect();
        let (cache, queue) = (GainCache::new(state), GainQueue::new());
        let mut repair = Self { state, cache, queue, violations, refuges: Vec::new(), history: Vec::new() };
        repair.find_refuges();
        repair
    }

    /// For each resource, the block furthest below its upper limit and the one furthest below its lower.
    fn find_refuges(&mut self) {
        let (state, bounds) = (&*self.state, self.state.problem().bounds);
        self.refuges.clear();
        if bounds.k() <= FEW_BLOCKS {
            return self.refuges.extend(bounds.blocks());
        }
        for r in 0..state.graph().resource_count() {
            self.refuges.extend(bounds.blocks().max_by_key(|&b| bounds.upper(b)[r] - state.load(b)[r]));
            self.refuges.extend(bounds.blocks().max_by_key(|&b| bounds.lower(b)[r] - state.load(b)[r]));
        }
    }

    fn relocate(&mut self, vertex: VertexId, to: BlockId, risen: impl FnMut(VertexId)) {
        let from = self.state.block(vertex);
        self.cache.relocate(self.state, vertex, to, risen);
        for block in [from, to] {
            self.violations[block] = self.state.problem().violation(block, self.state.load(block));
        }
        self.history.push((vertex, from));
        if self.refuges.contains(&to) {
            self.find_refuges();
        }
    }

    /// Gives each empty block the vertex that is cheapest to take, among those that fit if any does.
    fn fill_empty_blocks(&mut self) {
        let Problem { graph, bounds, domains, .. } = *self.state.problem();
        let empty: Vec<_> = bounds.blocks().filter(|&block| self.state.size(block) == 0).collect();
        if empty.is_empty() {
            return;
        }
        let mut cheapest: Vec<_> = graph.vertex_ids().collect();
        cheapest.sort_by_cached_key(|&vertex| {
            let options = self.cache.options(self.state, vertex);
            options.join(empty[0]) - options.leave
        });
        let mut start = 0;
        for block in empty {
            let state = &*self.state;
            let is_spare = |vertex: &&VertexId| state.size(state.block(**vertex)) > 1;
            start += cheapest[start..].iter().take_while(|vertex| !is_spare(vertex)).count();
            let mut spare = cheapest[start..].iter().filter(is_spare).copied();
            let fitting = spare.clone().find(|&vertex| state.can_join(vertex, block));
            if let Some(vertex) = fitting.or_else(|| spare.find(|&vertex| domains.allows(vertex, block))) {
                self.relocate(vertex, block, |_| {});
            }
        }
    }

    /// The vertices that are likely to be cheap to move: those on the boundary, and those that no net holds.
    fn frontier(&self) -> Vec<VertexId> {
        let (state, graph) = (&*self.state, self.state.graph());
        let is_near = state.boundary().listed;
        let is_loose = |vertex: VertexId| {
            self.violations[state.block(vertex)] > 0.0
                && graph.nets(vertex).iter().all(|&net| !state.spread(net).is_empty())
        };
        graph.vertex_ids().filter(|&vertex| is_near[vertex.index()] || is_loose(vertex)).collect()
    }

    /// Makes moves that lower the violation, the cheapest for what they relieve first, beginning with `first`.
    /// `held` stays where it is. Returns whether it moved anything and there is more to do.
    fn shift(
        &mut self,
        first: impl Iterator<Item = VertexId>,
        held: Option<VertexId>,
        run: &Run<'_>,
    ) -> bool {
        let bounds = self.state.problem().bounds;
        let lacks =
            |b: BlockId| self.state.load(b).iter().zip(bounds.lower(b)).any(|(load, lower)| load < lower);
        let (any_lacks, start) = (bounds.blocks().any(lacks), self.history.len());
        self.queue.clear();
        for (step, vertex) in first.enumerate() {
            if run.poll(step).is_err() {
                return false;
            }
            if any_lacks || self.violations[self.state.block(vertex)] > 0.0 {
                self.offer(vertex);
            }
        }
        let (mut risen, mut broken) = (Vec::new(), self.violations.iter().filter(|&&v| v > 0.0).count());
        while broken > 0 && run.poll(self.history.len() + 1).is_ok() {
            let Some((vertex, rank)) = self.queue.pop() else { return self.history.len() > start };
            let from = self.state.block(vertex);
            let is_needed = Some(vertex) != held && (any_lacks || self.violations[from] > 0.0);
            let Some((to, merit)) = is_needed.then(|| self.best_move(vertex)).flatten() else { continue };
            if GainQueue::rank(merit) < rank {
                self.queue.push(vertex, merit);
                continue;
            }
            let count =
                |violations: &[f64]| usize::from(violations[from] > 0.0) + usize::from(violations[to] > 0.0);
            broken -= count(&self.violations);
            self.relocate(vertex, to, |other| risen.push(other));
            broken += count(&self.violations);
            for other in risen.drain(..) {
                if any_lacks || self.violations[self.state.block(other)] > 0.0 {
                    self.offer(other);
                }
            }
        }
        false
    }

    fn offer(&mut self, vertex: VertexId) {
        if let Some((_, merit)) = self.best_move(vertex) {
            self.queue.push(vertex, merit);
        }
    }

    /// The best of the vertex's moves that lower the violation, and its merit: the gain for each
    /// average vertex's worth of relief.
    fn best_move(&mut self, vertex: VertexId) -> Option<(BlockId, Weight)> {
        let (state, from) = (&*self.state, self.state.block(vertex));
        let Problem { graph, bounds, domains, .. } = *state.problem();
        if state.size(from) == 1 {
            return None;
        }
        let relief = |block: BlockId, sign: Weight| -> f64 {
            let (weights, totals) = (graph.weights(vertex), graph.total_weights());
            let change = |(r, &load): (usize, &Weight)| {
                let fall =
                    bounds.violation(block, r, load) - bounds.violation(block, r, load + sign * weights[r]);
                fall as f64 / totals[r].max(1) as f64
            };
            state.load(block).iter().enumerate().map(change).sum()
        };
        let (at_source, options) = (relief(from, -1), self.cache.options(state, vertex));
        let far = domains.blocks(vertex).unwrap_or(&self.refuges).iter().map(|&to| (to, options.join(to)));
        let rate = |(to, join): (BlockId, Weight)| {
            let relief = at_source + relief(to, 1);
            let (gain, units) = ((options.leave - join) as f64, relief * graph.vertex_count() as f64);
            let merit = MERIT_STEPS * if gain < 0.0 { gain / units } else { gain };
            (to != from && relief > ROUNDING && domains.allows(vertex, to)).then_some((to, merit as Weight))
        };
        options.neighbours().chain(far).filter_map(rate).max_by_key(|&(_, merit)| merit)
    }

    /// Forces a vertex out of a broken block or into it, lets others make up for that, and keeps the
    /// outcome unless it is worse; again and again.
    fn trade(&mut self, seed: Seed, run: &Run<'_>) {
        let Problem { graph, bounds, domains, .. } = *self.state.problem();
        let mut random = seed.random();
        for _ in 0..(TRADE_WORK / (graph.pin_count() + graph.vertex_count()))
            .clamp(8, 50 * graph.vertex_count() + 8)
        {
            let broken: Vec<_> = bounds.blocks().filter(|&block| self.violations[block] > 0.0).collect();
            let Some(&block) = broken.choose(&mut random).filter(|_| !run.cancelled()) else { return };
            let other = BlockId::new(random.random_range(0..bounds.k()));
            let (from, to) = if random.random_ratio(3, 4) { (block, other) } else { (other, block) };
            let can_go = |&v: &VertexId| self.state.block(v) == from && domains.allows(v, to);
            let members: Vec<_> = graph.vertex_ids().filter(can_go).collect();
            let Some(&vertex) = members.choose(&mut random).filter(|_| from != to) else { continue };
            let standing = |repair: &Self| {
                let empty = bounds.blocks().filter(|&block| repair.state.size(block) == 0).count();
                (empty, repair.violations.iter().sum::<f64>(), repair.state.cost())
            };
            let before = standing(self);
            self.history.clear();
            self.relocate(vertex, to, |_| {});
            self.fill_empty_blocks();
            while self.shift(graph.vertex_ids(), Some(vertex), run) {}
            if standing(self) > before {
                for (vertex, from) in std::mem::take(&mut self.history).into_iter().rev() {
                    self.relocate(vertex, from, |_| {});
                }
            }
        }
    }
}
