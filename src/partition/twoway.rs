//! A bisection that keeps its cut, its balance and every vertex's gain up to date.

use super::boundary::{Boundary, FEW_PINS, chosen};
use super::{Objective, Problem, Score};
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

/// The state of a search over the two blocks of a problem.
#[derive(Clone)]
pub(crate) struct TwoWay<'a> {
    problem: Problem<'a>,
    blocks: Vec<BlockId>,
    gains: Vec<Weight>,
    nets: Vec<Sides>,
    balances: Vec<Balance>,
    sizes: [usize; 2],
    cut: Weight,
}

impl<'a> TwoWay<'a> {
    pub(crate) fn new(problem: &Problem<'a>, blocks: Vec<BlockId>) -> Self {
        let Problem { graph, bounds, .. } = *problem;
        let [left, right] = [BlockId(0), BlockId(1)];
        let balance = |(r, &total): (usize, &Weight)| Balance {
            load: 0,
            low: bounds.lower(left)[r].max(total - bounds.upper(right)[r]),
            high: bounds.upper(left)[r].min(total - bounds.lower(right)[r]),
            scale: 1.0 / total.max(1) as f64,
        };
        let balances = graph.total_weights().iter().enumerate().map(balance).collect();
        let (gains, nets) = (vec![0; blocks.len()], Vec::with_capacity(graph.net_count()));
        let mut state = Self { problem: *problem, blocks, gains, nets, balances, sizes: [0; 2], cut: 0 };
        for vertex in graph.vertex_ids() {
            let side = state.side(vertex);
            state.sizes[side] += 1;
            for (balance, weight) in state.balances.iter_mut().zip(graph.weights(vertex)) {
                balance.load += weight * (1 - side as Weight);
            }
        }
        graph.net_ids().for_each(|net| state.count_net(net));
        state
    }

    #[inline]
    fn count_net(&mut self, net: NetId) {
        let (pins, weight) = (self.graph().pins(net), self.graph().net_weight(net));
        let (mut right, mut xor_right, mut xor_all) = (0, 0, 0);
        for &pin in pins {
            let side = self.blocks[pin].0;
            right += side;
            xor_right ^= pin.0 * side;
            xor_all ^= pin.0;
            self.gains[pin] -= weight;
        }
        let sides =
            Sides { count: [pins.len() as u32 - right, right], xor: [xor_all ^ xor_right, xor_right] };
        let is_cut = sides.count[0] > 0 && right > 0;
        if is_cut {
            self.cut += weight;
            pins.iter().for_each(|&pin| self.gains[pin] += weight);
        }
        if is_cut || pins.len() == 1 {
            for side in (0..2).filter(|&side| sides.count[side] == 1) {
                self.gains[sides.xor[side] as usize] += weight;
            }
        }
        self.nets.push(sides);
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

    /// By how much the cut falls if `vertex` changes sides.
    #[inline]
    pub(crate) fn gain(&self, vertex: VertexId) -> Weight {
        self.gains[vertex]
    }

    /// The net's pins on each side.
    #[inline]
    pub(crate) fn counts(&self, net: NetId) -> [u32; 2] {
        self.nets[net].count
    }

    /// The nets with pins on both sides.
    pub(crate) fn cut_nets(&self) -> impl Iterator<Item = NetId> {
        self.graph().net_ids().filter(|&net| !self.counts(net).contains(&0))
    }

    /// The pins of cut nets that have few on their side.
    pub(crate) fn boundary(&self) -> Boundary {
        let mut listed = vec![false; self.blocks.len()];
        for net in chosen(
            self.nets.iter().map(|sides| sides.count[0].min(sides.count[1]).wrapping_sub(1) < FEW_PINS),
        ) {
            let is_few = self.counts(net).map(|count| count <= FEW_PINS);
            self.graph().pins(net).iter().for_each(|&pin| listed[pin] |= is_few[self.side(pin)]);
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

    /// What [`TwoWay::violation`] would be if `vertex` changed sides.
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

    /// Orders bisections of one problem. The violation is [`TwoWay::violation`].
    pub(crate) fn score(&self) -> Score {
        let cost = if self.problem.objective == Objective::Soed { 2 * self.cut } else { self.cut };
        Score { empty: usize::from(self.sizes.contains(&0)), violation: self.violation(), cost }
    }

    /// Moves `vertex` to the other side. Each time that another's gain rises, `risen` hears that
    /// vertex, its side and its gain.
    #[inline]
    pub(crate) fn flip(&mut self, vertex: VertexId, mut risen: impl FnMut(VertexId, usize, Weight)) {
        let (graph, from) = (self.graph(), self.side(vertex));
        let (to, gain, gains) = (1 - from, self.gains[vertex], &mut self.gains[..]);
        for &net in graph.nets(vertex) {
            let sides = &mut self.nets[net];
            let (left, met, lone_met) = (sides.count[from] - 1, sides.count[to], VertexId(sides.xor[to]));
            (sides.count[from], sides.count[to]) = (left, met + 1);
            sides.xor = sides.xor.map(|xor| xor ^ vertex.0);
            if left > 1 && met > 1 {
                continue;
            }
            let (weight, lone_left) = (graph.net_weight(net), VertexId(sides.xor[from]));
            match (left, met) {
                (1, _) => {
                    gains[lone_left] += if met == 0 { 2 * weight } else { weight };
                    risen(lone_left, from, gains[lone_left]);
                }
                (_, 0) => {
                    for &pin in graph.pins(net).iter().filter(|&&pin| pin != vertex) {
                        gains[pin] += weight;
                        risen(pin, from, gains[pin]);
                    }
                }
                _ => {}
            }
            match (left, met) {
                (_, 1) => gains[lone_met] -= if left == 0 { 2 * weight } else { weight },
                (0, _) => graph.pins(net).iter().for_each(|&pin| gains[pin] -= weight),
                _ => {}
            }
        }
        gains[vertex] = -gain;
        self.cut -= gain;
        self.blocks[vertex] = BlockId::new(to);
        self.sizes[from] -= 1;
        self.sizes[to] += 1;
        for (balance, weight) in self.balances.iter_mut().zip(graph.weights(vertex)) {
            balance.load += (2 * from as Weight - 1) * weight;
        }
    }
}
