//! A smooth cost for annealing, and its gains.
//!
//! The true cost of a net changes only with a block's last pin, so most moves tell a search nothing.
//! Here the cost is smooth: each pin that leaves a block earns a part of the net's weight, and more the
//! fewer are left. That draws whole nets across the cut.
//! Kabiljo and others use a like cost in "Social Hash Partitioner", VLDB 2017.

use crate::hypergraph::{BlockId, NetId, VertexId};
use crate::partition::bisection::{Bisection, Crossed};
use crate::partition::boundary::Boundary;
use crate::partition::gains::LARGE_NET;
use crate::partition::kway::{Charge, KWay, Share};
use crate::partition::{Objective, Problem};

/// More pins of a net in one block count as so many.
const MOST_PINS: u32 = 63;
/// The most blocks of a [`Table`].
pub(super) const TABLE_BLOCKS: usize = 16;

/// What a pin costs a block in which its net has so many others, as a share of the net's weight.
pub(super) struct Curve([f32; MOST_PINS as usize + 1]);

impl Curve {
    pub(super) fn new(softness: f32) -> Self {
        Self(std::array::from_fn(|others| softness / (softness + (1.0 - softness) * others as f32)))
    }

    #[inline]
    fn at(&self, others: u32) -> f32 {
        self.0[others.min(MOST_PINS) as usize]
    }
}

/// A vertex that looks for a move.
#[derive(Clone, Copy)]
pub(super) struct Visit<'a> {
    pub vertex: VertexId,
    /// A block that it considers, whether that is a neighbour or not.
    pub stranger: BlockId,
    pub curve: &'a Curve,
}

/// A partition that can be annealed.
pub(super) trait Moves: Sync {
    /// Room for one task to work in.
    type Room;

    fn room(&self) -> Self::Room;

    fn block(&self, vertex: VertexId) -> BlockId;

    /// Tells `each` the blocks that the vertex could go to, and the smooth gains.
    fn options(&self, visit: Visit<'_>, room: &mut Self::Room, each: impl FnMut(BlockId, f32));

    /// Moves the vertex, and adds to `boundary` those whose gains rose most. Of a net of more than `waking` pins, that is one at most.
    fn relocate(
        &mut self,
        vertex: VertexId,
        to: BlockId,
        waking: u32,
        room: &mut Self::Room,
        boundary: &mut Boundary,
    );
}

/// Room for what one move wakes: single pins, and all pins of some nets.
#[derive(Default)]
pub(super) struct Woken {
    pins: Vec<VertexId>,
    nets: Vec<NetId>,
}

impl Moves for Bisection<'_> {
    type Room = Woken;

    fn room(&self) -> Woken {
        Woken::default()
    }

    #[inline]
    fn block(&self, vertex: VertexId) -> BlockId {
        self.blocks()[vertex]
    }

    #[inline(always)]
    fn options(
        &self,
        Visit { vertex, curve, .. }: Visit<'_>,
        _: &mut Woken,
        mut each: impl FnMut(BlockId, f32),
    ) {
        let mut gain = 0.0;
        for (weight, left, met) in self.surroundings(vertex) {
            gain += weight as f32 * (curve.at(left) - curve.at(met));
        }
        each(BlockId::new(1 - self.side(vertex)), gain);
    }

    #[inline(never)]
    fn relocate(
        &mut self,
        vertex: VertexId,
        _: BlockId,
        waking: u32,
        room: &mut Woken,
        boundary: &mut Boundary,
    ) {
        let (graph, degree) = (self.graph(), self.graph().nets(vertex).len());
        if room.pins.len() < degree {
            *room = Woken { pins: vec![vertex; 2 * degree], nets: vec![NetId(0); 2 * degree] };
        }
        let (pins, nets, mut pin_count, mut net_count) = (&mut room.pins[..], &mut room.nets[..], 0, 0);
        self.flip(vertex, |Crossed { net, left, met, lone_left, .. }| {
            (pins[pin_count], nets[net_count]) = (lone_left, net);
            pin_count += usize::from(left == 1);
            net_count += usize::from((met == 0) & (2..waking).contains(&left));
        });
        boundary.extend(&pins[..pin_count]);
        nets[..net_count].iter().for_each(|&net| boundary.extend(graph.pins(net)));
    }
}

/// What one vertex's nets make of each block.
pub(super) struct Pulls {
    /// How much less the vertex costs each block than one that none of its nets touches. 0 until it is met.
    pulls: Vec<f32>,
    met: Vec<BlockId>,
}

impl Moves for KWay<'_> {
    type Room = Pulls;

    fn room(&self) -> Pulls {
        let k = self.problem().bounds.k();
        Pulls { pulls: vec![0.0; k], met: vec![BlockId(0); k + 1] }
    }

    #[inline]
    fn block(&self, vertex: VertexId) -> BlockId {
        KWay::block(self, vertex)
    }

    #[inline(always)]
    fn options(
        &self,
        visit: Visit<'_>,
        Pulls { pulls, met }: &mut Pulls,
        mut each: impl FnMut(BlockId, f32),
    ) {
        let (state, Visit { vertex, stranger, curve }) = (self, visit);
        let (graph, own) = (state.graph(), state.block(vertex));
        let (mut stay, mut count) = (0.0, 0);
        for &net in graph.nets(vertex).iter().filter(|&&net| graph.net_size(net) <= LARGE_NET) {
            let (others, spread) = (graph.net_size(net) as u32 - 1, state.spread(net));
            let Charge { touch, whole } = state.charge_of(net);
            let pull = |pins: u32| {
                let nearer = if whole == 0 { 0.0 } else { curve.at(others - pins) - curve.at(others) };
                touch as f32 * (1.0 - curve.at(pins)) + whole as f32 * nearer
            };
            stay += if spread.is_empty() { pull(others) } else { 0.0 };
            for &Share { block, pins } in spread {
                met[count] = block;
                count += usize::from(pulls[block] == 0.0);
                pulls[block] += pull(pins - u32::from(block == own)) + f32::MIN_POSITIVE;
            }
        }
        stay += pulls[own];
        met[count] = stranger;
        count += usize::from(pulls[stranger] == 0.0);
        for &block in &met[..count] {
            let pull = std::mem::take(&mut pulls[block]);
            if block != own {
                each(block, pull - stay);
            }
        }
    }

    #[inline]
    fn relocate(
        &mut self,
        vertex: VertexId,
        to: BlockId,
        waking: u32,
        _: &mut Self::Room,
        boundary: &mut Boundary,
    ) {
        let graph = self.graph();
        KWay::relocate(self, vertex, to, |_, net, _, left, met| {
            if (met == 1 || left == 1) && graph.net_size(net) <= LARGE_NET.min(waking as usize) {
                boundary.extend(graph.pins(net));
            }
        });
    }
}

/// A few blocks, with each net's pins in each. Where most nets are cut, that is far quicker than [`KWay`].
pub(super) struct Table<'a> {
    problem: Problem<'a>,
    pub blocks: Vec<BlockId>,
    counts: Vec<u32>,
}

impl<'a> Table<'a> {
    pub(super) fn of(state: &KWay<'a>) -> Self {
        let (problem, blocks, k) = (*state.problem(), state.blocks().to_vec(), state.problem().bounds.k());
        let mut counts = vec![0; k * problem.graph.net_count()];
        for (net, row) in problem.graph.net_ids().zip(counts.chunks_mut(k)) {
            problem.graph.pins(net).iter().for_each(|&pin| row[blocks[pin]] += 1);
        }
        Self { problem, blocks, counts }
    }
}

impl Moves for Table<'_> {
    type Room = ();

    fn room(&self) {}

    #[inline]
    fn block(&self, vertex: VertexId) -> BlockId {
        self.blocks[vertex]
    }

    #[inline(always)]
    fn options(
        &self,
        Visit { vertex, curve, .. }: Visit<'_>,
        (): &mut (),
        mut each: impl FnMut(BlockId, f32),
    ) {
        let (Problem { graph, bounds, objective, .. }, own) = (self.problem, self.blocks[vertex]);
        let (k, mut pulls, mut stay) = (bounds.k(), [0.0; TABLE_BLOCKS], 0.0);
        for &net in graph.nets(vertex) {
            let row = &self.counts[net.index() * k..][..k];
            let weight = graph.net_weight(net) as f32;
            if objective != Objective::Cut {
                pulls.iter_mut().zip(row).for_each(|(pull, &pins)| *pull -= weight * curve.at(pins));
                stay -= weight * curve.at(row[own] - 1);
            }
            if objective != Objective::Km1 {
                let others = graph.net_size(net) as u32 - 1;
                let nearness = |pins: u32| weight * curve.at(others.saturating_sub(pins));
                pulls.iter_mut().zip(row).for_each(|(pull, &pins)| *pull += nearness(pins));
                stay += nearness(row[own] - 1);
            }
        }
        pulls[own] = f32::MIN;
        bounds.blocks().zip(pulls).for_each(|(to, pull)| each(to, pull - stay));
    }

    #[inline]
    fn relocate(
        &mut self,
        vertex: VertexId,
        to: BlockId,
        waking: u32,
        _: &mut Self::Room,
        boundary: &mut Boundary,
    ) {
        let (Problem { graph, bounds, .. }, from) =
            (self.problem, std::mem::replace(&mut self.blocks[vertex], to));
        for &net in graph.nets(vertex) {
            let row = &mut self.counts[net.index() * bounds.k()..];
            row[from] -= 1;
            row[to] += 1;
            if (row[to] == 1 || row[from] == 1) && graph.net_size(net) <= LARGE_NET.min(waking as usize) {
                boundary.extend(graph.pins(net));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use fixedbitset::FixedBitSet;

    use super::*;
    use crate::base::run::with_threads;
    use crate::hypergraph::Weight;
    use crate::partition::tests::{each_problem, gain};

    /// At no softness, each gain that `moves` offers is the true one, before and after every move.
    fn check(moves: &mut impl Moves, problem: &Problem<'_>) {
        let (graph, hard) = (problem.graph, Curve::new(1e-9));
        let boundary = &mut Boundary::new(FixedBitSet::with_capacity(graph.vertex_count()));
        for vertex in graph.vertex_ids() {
            let stranger = BlockId::new(vertex.index() % problem.bounds.k());
            let (blocks, mut offers) =
                (graph.vertex_ids().map(|v| moves.block(v)).collect::<Vec<_>>(), Vec::new());
            moves.options(Visit { vertex, stranger, curve: &hard }, &mut moves.room(), |to, smooth| {
                offers.push((to, smooth))
            });
            offers.retain(|&(to, _)| to != blocks[vertex]);
            for &(to, smooth) in &offers {
                assert_eq!(smooth.round() as Weight, gain(problem, &blocks, vertex, to));
            }
            offers.first().inspect(|&&(to, _)| moves.relocate(vertex, to, 0, &mut moves.room(), boundary));
        }
    }

    #[test]
    fn smooth_gains_harden_into_true_ones() {
        each_problem(40, &[3, 5], |problem, blocks, _| {
            let state = &mut with_threads(1, |run| KWay::new(problem, blocks, run));
            check(&mut Table::of(state), problem);
            check(state, problem);
        });
        each_problem(40, &[2], |problem, blocks, _| {
            let problem = &Problem { objective: Objective::Cut, ..*problem };
            check(&mut with_threads(1, |run| Bisection::new(problem, blocks, run)), problem);
        });
    }
}
