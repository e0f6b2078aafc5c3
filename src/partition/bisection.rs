//! A bisection that keeps each net's pins on both sides, its cut and its balance up to date.

use fixedbitset::FixedBitSet;

use super::boundary::{Boundary, FEW_PINS};
use super::metrics::block_loads;
use super::{Objective, Problem, Score};
use crate::base::bits;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, Hypergraph, NetId, VertexId, Weight};

/// A net's pins on each side. The XOR of their ids names a side's pin when it has just one.
#[derive(Clone, Copy, Default)]
struct Sides {
    count: [u32; 2],
    xor: [u32; 2],
}

/// Where side 0's load of one resource stands, and where it must lie for both sides to be legal.
#[derive(Clone, Copy)]
struct Balance {
    load: Weight,
    low: Weight,
    high: Weight,
    /// Turns weight into a share of the total.
    scale: f64,
}

impl Balance {
    #[inline]
    fn violation(&self, load: Weight) -> f64 {
        ((load - self.high).max(0) + (self.low - load).max(0)) as f64 * self.scale
    }
}

/// A net of a vertex that has changed sides.
#[derive(Clone, Copy)]
pub(crate) struct Crossed {
    pub net: NetId,
    /// Its pins that the vertex has left, and those that it has met.
    pub left: u32,
    pub met: u32,
    /// That pin, if there is just one.
    pub lone_left: VertexId,
    pub lone_met: VertexId,
}

/// The two blocks of a problem. [`TwoWay`](super::twoway::TwoWay) adds the gains.
#[derive(Clone)]
pub(crate) struct Bisection<'a> {
    problem: Problem<'a>,
    blocks: Vec<BlockId>,
    nets: Vec<Sides>,
    cut_nets: FixedBitSet,
    balances: Vec<Balance>,
    sizes: [usize; 2],
    cut: Weight,
}

impl<'a> Bisection<'a> {
    pub(crate) fn new(problem: &Problem<'a>, blocks: Vec<BlockId>, run: &Run<'_>) -> Self {
        let Problem { graph, bounds, .. } = *problem;
        let halves = |both: u64| [both as u32, (both >> u32::BITS) as u32];
        let count = |net: NetId, cut_nets: &mut Vec<NetId>| {
            // Each half of these words is the sum, or the XOR, of one side.
            let (mut count, mut xor) = (0u64, 0u64);
            for &pin in graph.pins(net) {
                let shift = u32::BITS * (blocks[pin].0 & 1);
                count += 1 << shift;
                xor ^= u64::from(pin.0) << shift;
            }
            let (count, xor) = (halves(count), halves(xor));
            if count[0].min(count[1]) > 0 {
                cut_nets.push(net);
            }
            Sides { count, xor }
        };
        let ((nets, listed), (sizes, loads)) =
            (graph.map_nets(run, count), block_loads(graph, &blocks, 2, run));
        let (mut cut_nets, mut cut) = (FixedBitSet::with_capacity(nets.len()), 0);
        for &net in listed.iter().flatten() {
            cut_nets.insert(net.index());
            cut += graph.net_weight(net);
        }
        let [left, right] = [BlockId(0), BlockId(1)];
        let balance = |(r, &total): (usize, &Weight)| Balance {
            load: loads[r],
            low: bounds.lower(left)[r].max(total - bounds.upper(right)[r]),
            high: bounds.upper(left)[r].min(total - bounds.lower(right)[r]),
            scale: 1.0 / total.max(1) as f64,
        };
        let balances = graph.total_weights().iter().enumerate().map(balance).collect();
        Self { problem: *problem, blocks, nets, cut_nets, balances, sizes: [sizes[0], sizes[1]], cut }
    }

    #[inline]
    pub(crate) fn problem(&self) -> &Problem<'a> {
        &self.problem
    }

    #[inline]
    pub(crate) fn graph(&self) -> &'a Hypergraph {
        self.problem.graph
    }

    #[inline]
    pub(crate) fn blocks(&self) -> &[BlockId] {
        &self.blocks
    }

    pub(crate) fn into_blocks(self) -> Vec<BlockId> {
        self.blocks
    }

    /// The vertex's block, as an index.
    #[inline]
    pub(crate) fn side(&self, vertex: VertexId) -> usize {
        self.blocks[vertex].index() & 1
    }

    /// For each net of `vertex`: its weight, its other pins on the vertex's side, and its pins across.
    #[inline(always)]
    pub(crate) fn surroundings(&self, vertex: VertexId) -> impl Iterator<Item = (Weight, u32, u32)> {
        let (graph, side) = (self.graph(), self.side(vertex));
        let (nets, weights) = (&self.nets[..], &graph.net_weights()[..self.nets.len()]);
        graph
            .nets(vertex)
            .iter()
            .map(move |&net| (weights[net], nets[net].count[side] - 1, nets[net].count[1 - side]))
    }

    /// By how much the cut falls if `vertex` changes sides, counted from its nets.
    #[inline]
    pub(super) fn count_gain(&self, vertex: VertexId) -> Weight {
        let gain = |(weight, left, met)| weight * (Weight::from(left == 0) - Weight::from(met == 0));
        self.surroundings(vertex).map(gain).sum()
    }

    /// The number of vertices in the block.
    pub(crate) fn size(&self, block: BlockId) -> usize {
        self.sizes[block.index()]
    }

    pub(crate) fn load(&self, block: BlockId, resource: usize) -> Weight {
        let load = self.balances[resource].load;
        if block.0 == 0 { load } else { self.graph().total_weights()[resource] - load }
    }

    /// The net's pins on each side.
    #[inline]
    pub(crate) fn counts(&self, net: NetId) -> [u32; 2] {
        self.nets[net].count
    }

    /// The nets with pins on both sides.
    pub(crate) fn cut_nets(&self) -> impl Iterator<Item = NetId> {
        self.cut_nets.ones().map(NetId::new)
    }

    /// The pins of cut nets that have few on their side.
    pub(crate) fn boundary(&self) -> Boundary {
        let mut listed = FixedBitSet::with_capacity(self.blocks.len());
        for net in self.cut_nets() {
            let is_few = [self.counts(net)[0] <= FEW_PINS, self.counts(net)[1] <= FEW_PINS];
            if is_few != [false; 2] {
                let listed = listed.as_mut_slice();
                self.graph()
                    .pins(net)
                    .iter()
                    .for_each(|&pin| bits::insert_if(listed, pin.index(), is_few[self.side(pin)]));
            }
        }
        Boundary::new(listed)
    }

    /// The weight of the cut nets.
    #[inline]
    pub(crate) fn cut(&self) -> Weight {
        self.cut
    }

    /// Whether the vertex may change sides at all.
    #[inline]
    pub(crate) fn is_movable(&self, vertex: VertexId) -> bool {
        self.problem.domains.fixed_block(vertex).is_none()
    }

    /// How far the loads are from legal ones, as a share of the total weight; 1 more if a side is empty.
    #[inline]
    pub(crate) fn violation(&self) -> f64 {
        let empty = f64::from(u8::from(self.sizes.contains(&0)));
        self.balances.iter().fold(empty, |sum, balance| sum + balance.violation(balance.load))
    }

    /// What [`Bisection::violation`] would be if `vertex` changed sides.
    #[inline]
    pub(crate) fn violation_after(&self, vertex: VertexId) -> f64 {
        let side = self.side(vertex);
        let (empty, sign) = (f64::from(u8::from(self.sizes[side] == 1)), 2 * side as Weight - 1);
        let changes = self.balances.iter().zip(self.graph().weights(vertex));
        changes.fold(empty, |sum, (balance, weight)| sum + balance.violation(balance.load + sign * weight))
    }

    /// How far side 0 is above the middle of its legal range, in the resource that is furthest from it.
    #[inline]
    pub(crate) fn lean(&self) -> f64 {
        let leans = self.balances.iter().map(|b| (2 * b.load - b.low - b.high) as f64 * b.scale / 2.0);
        leans.fold(0.0, |most: f64, lean| if lean.abs() > most.abs() { lean } else { most })
    }

    /// Orders bisections of one problem. The violation is [`Bisection::violation`].
    pub(crate) fn score(&self) -> Score {
        let cost = if self.problem.objective == Objective::Soed { 2 * self.cut } else { self.cut };
        Score { empty: usize::from(self.sizes.contains(&0)), violation: self.violation(), cost }
    }

    /// Moves `vertex` to the other side, and tells `crossed` of each of its nets. No branch here depends on them.
    #[inline(always)]
    pub(crate) fn flip(&mut self, vertex: VertexId, mut crossed: impl FnMut(Crossed)) {
        let (graph, from) = (self.graph(), self.side(vertex));
        let (to, nets, mut gain) = (1 - from, &mut self.nets[..], 0);
        let (weights, cut_nets) = (&graph.net_weights()[..nets.len()], self.cut_nets.as_mut_slice());
        for &net in graph.nets(vertex) {
            let sides = &mut nets[net];
            let (left, met, lone_met) = (sides.count[from] - 1, sides.count[to], VertexId(sides.xor[to]));
            (sides.count[from], sides.count[to]) = (left, met + 1);
            sides.xor = [sides.xor[0] ^ vertex.0, sides.xor[1] ^ vertex.0];
            gain += weights[net] * (Weight::from(left == 0) - Weight::from(met == 0));
            bits::toggle_if(cut_nets, net.index(), (left == 0) != (met == 0));
            crossed(Crossed { net, left, met, lone_left: VertexId(sides.xor[from]), lone_met });
        }
        self.cut -= gain;
        self.blocks[vertex] = BlockId::new(to);
        self.sizes[from] -= 1;
        self.sizes[to] += 1;
        for (balance, weight) in self.balances.iter_mut().zip(graph.weights(vertex)) {
            balance.load += (2 * from as Weight - 1) * weight;
        }
    }
}
