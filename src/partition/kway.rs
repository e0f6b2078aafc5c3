//! A partition into any number of blocks that keeps each net's spread and each block's totals up to date.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::boundary::{Boundary, FEW_PINS};
use super::metrics::block_loads;
use super::{Objective, Problem, Score};
use crate::base::bits;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, Hypergraph, NetId, VertexId, Weight, add_weights, subtract_weights};

/// What a net costs a block: `touch` if it has a pin there, less `whole` if it has all its pins there.
///
/// Summed over blocks, this one form gives every objective but for a constant. A move changes the
/// charges of its two blocks alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Charge {
    pub touch: Weight,
    pub whole: Weight,
}

impl Charge {
    /// What it saves to take the net out of one of two blocks, when it touches `blocks` in all.
    #[inline]
    pub(crate) fn between_two_of(self, blocks: usize) -> Weight {
        if blocks > 2 { self.touch } else { self.touch + self.whole }
    }
}

/// A move that a search has found, while others may have been moving too.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Move {
    pub vertex: VertexId,
    pub from: BlockId,
    pub to: BlockId,
}

/// The pins that a net has in one block.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Share {
    pub block: BlockId,
    pub pins: u32,
}

/// Where a net's shares are. A net gets room for them when it is first cut.
#[derive(Clone, Copy, Default)]
struct Span {
    /// 0 until then.
    start: u32,
    /// 0 while the net is in one block.
    len: u32,
}

/// The cut nets among some.
#[derive(Default)]
struct Tally {
    nets: Vec<(NetId, Span)>,
    shares: Vec<Share>,
    cost: Weight,
}

impl Tally {
    fn of(problem: &Problem<'_>, blocks: &[BlockId], nets: Range<usize>) -> Self {
        let (graph, k) = (problem.graph, problem.bounds.k());
        let (mut tally, mut counts) = (Self::default(), vec![0; k]);
        for net in nets.map(NetId::new) {
            let pins = graph.pins(net);
            let Some((&first, others)) = pins.split_first() else { continue };
            if others.iter().fold(0, |differences, &pin| differences | blocks[pin].0 ^ blocks[first].0) == 0 {
                continue;
            }
            let start = tally.shares.len();
            tally.shares.resize(start + pins.len().min(k) + 1, Share::default());
            let (shares, mut len) = (&mut tally.shares[start..], 0);
            for block in pins.iter().map(|&pin| blocks[pin]) {
                shares[len].block = block;
                len += usize::from(counts[block] == 0);
                counts[block] += 1;
            }
            shares[..len].iter_mut().for_each(|share| share.pins = std::mem::take(&mut counts[share.block]));
            tally.shares.pop();
            tally.nets.push((net, Span { start: start as u32, len: len as u32 }));
            tally.cost += graph.net_weight(net) * problem.objective.of_net(len);
        }
        tally
    }
}

/// The state of a search over a problem's blocks. Its size does not grow as nets times blocks.
#[derive(Clone)]
pub(crate) struct KWay<'a> {
    problem: Problem<'a>,
    blocks: Vec<BlockId>,
    spans: Vec<Span>,
    shares: Vec<Share>,
    /// The nets that are cut or once were.
    opened: Vec<NetId>,
    loads: Vec<Weight>,
    sizes: Vec<usize>,
    cost: Weight,
}

impl<'a> KWay<'a> {
    pub(crate) fn new(problem: &Problem<'a>, blocks: Vec<BlockId>, run: &Run<'_>) -> Self {
        let (graph, k) = (problem.graph, problem.bounds.k());
        let tallies = run.map(graph.net_spans(run), |nets| Tally::of(problem, &blocks, nets));
        let (sizes, loads) = block_loads(graph, &blocks, k, run);
        let (mut spans, mut shares) = (vec![Span::default(); graph.net_count()], vec![Share::default()]);
        let (mut opened, mut cost) = (Vec::new(), 0);
        for tally in tallies {
            for &(net, Span { start, len }) in &tally.nets {
                spans[net] = Span { start: shares.len() as u32 + start, len };
                opened.push(net);
            }
            shares.extend(tally.shares);
            cost += tally.cost;
        }
        Self { problem: *problem, blocks, spans, shares, opened, loads, sizes, cost }
    }

    /// Where the net's shares start, making room for them if need be.
    #[inline]
    fn open(&mut self, net: NetId) -> usize {
        if self.spans[net].start == 0 {
            self.spans[net].start = self.shares.len() as u32;
            let most = self.graph().net_size(net).min(self.sizes.len());
            self.shares.resize(self.shares.len() + most, Share::default());
            self.opened.push(net);
        }
        self.spans[net].start as usize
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
    pub(crate) fn block(&self, vertex: VertexId) -> BlockId {
        self.blocks[vertex]
    }

    #[inline]
    pub(crate) fn blocks(&self) -> &[BlockId] {
        &self.blocks
    }

    pub(crate) fn into_blocks(self) -> Vec<BlockId> {
        self.blocks
    }

    /// The net's pins in each block that it touches; nothing if it is not cut.
    #[inline]
    pub(crate) fn spread(&self, net: NetId) -> &[Share] {
        let Span { start, len } = self.spans[net];
        &self.shares[start as usize..][..len as usize]
    }

    pub(crate) fn cut_nets(&self) -> impl Iterator<Item = NetId> {
        self.opened.iter().copied().filter(|&net| self.spans[net].len > 0)
    }

    /// The pins of cut nets that have few in their block.
    pub(crate) fn boundary(&self) -> Boundary {
        let (mut listed, mut is_few) =
            (FixedBitSet::with_capacity(self.blocks.len()), vec![false; self.sizes.len()]);
        for net in self.cut_nets().filter(|&net| self.spread(net).iter().any(|share| share.pins <= FEW_PINS))
        {
            self.spread(net).iter().for_each(|share| is_few[share.block] = share.pins <= FEW_PINS);
            let listed = listed.as_mut_slice();
            self.graph()
                .pins(net)
                .iter()
                .for_each(|&pin| bits::insert_if(listed, pin.index(), is_few[self.blocks[pin]]));
        }
        Boundary::new(listed)
    }

    #[inline]
    pub(crate) fn load(&self, block: BlockId) -> &[Weight] {
        let resources = self.graph().resource_count();
        &self.loads[block.index() * resources..][..resources]
    }

    /// The number of vertices in the block.
    #[inline]
    pub(crate) fn size(&self, block: BlockId) -> usize {
        self.sizes[block]
    }

    /// The value of the objective.
    #[inline]
    pub(crate) fn cost(&self) -> Weight {
        self.cost
    }

    #[inline]
    pub(crate) fn charge_of(&self, net: NetId) -> Charge {
        let weight = self.graph().net_weight(net);
        match self.problem.objective {
            Objective::Cut => Charge { touch: 0, whole: weight },
            Objective::Km1 => Charge { touch: weight, whole: 0 },
            Objective::Soed => Charge { touch: weight, whole: weight },
        }
    }

    /// Whether the vertex's block can spare it, and keep a vertex and its lower limits.
    #[inline]
    pub(crate) fn can_leave(&self, vertex: VertexId) -> bool {
        let from = self.blocks[vertex];
        let limits = self.load(from).iter().zip(self.problem.bounds.lower(from));
        self.sizes[from] > 1
            && self
                .graph()
                .weights(vertex)
                .iter()
                .zip(limits)
                .all(|(&w, (load, &lower))| load - w >= lower || w == 0)
    }

    /// Whether `to` is open to the vertex, and has room for it.
    #[inline]
    pub(crate) fn can_join(&self, vertex: VertexId, to: BlockId) -> bool {
        let limits = self.load(to).iter().zip(self.problem.bounds.upper(to));
        self.graph()
            .weights(vertex)
            .iter()
            .zip(limits)
            .all(|(&w, (load, &upper))| load + w <= upper || w == 0)
            && self.problem.domains.allows(vertex, to)
    }

    /// Whether every block has a vertex and is within its limits.
    pub(crate) fn is_legal(&self) -> bool {
        let legal = |block| self.sizes[block] > 0 && self.problem.violation(block, self.load(block)) == 0.0;
        self.problem.bounds.blocks().all(legal)
    }

    pub(crate) fn score(&self) -> Score {
        let bounds = self.problem.bounds;
        Score {
            empty: self.sizes.iter().filter(|&&size| size == 0).count(),
            violation: bounds.blocks().map(|block| self.problem.violation(block, self.load(block))).sum(),
            cost: self.cost,
        }
    }

    /// Moves `vertex` to another block. For each of its nets, `changed` hears the vertices' blocks, the
    /// net, its charge, and the pins that it now has in the old block and in the new.
    #[inline]
    pub(crate) fn relocate(
        &mut self,
        vertex: VertexId,
        to: BlockId,
        mut changed: impl FnMut(&[BlockId], NetId, Charge, u32, u32),
    ) {
        let (graph, from) = (self.graph(), std::mem::replace(&mut self.blocks[vertex], to));
        debug_assert_ne!(from, to);
        let (mut saved, mut added) = (0, 0);
        for &net in graph.nets(vertex) {
            let (size, charge) = (graph.net_size(net) as u32, self.charge_of(net));
            let (left, met) = self.shift_pin(net, size, from, to);
            saved += charge.touch * Weight::from(left == 0) - charge.whole * Weight::from(left + 1 == size);
            added += charge.touch * Weight::from(met == 1) - charge.whole * Weight::from(met == size);
            changed(&self.blocks, net, charge, left, met);
        }
        self.cost += added - saved;
        self.sizes[from] -= 1;
        self.sizes[to] += 1;
        subtract_weights(&mut self.loads[from.index() * graph.resource_count()..], graph.weights(vertex));
        add_weights(&mut self.loads[to.index() * graph.resource_count()..], graph.weights(vertex));
    }

    /// Makes those of `moves` whose vertices are still where they start from, and returns the gain. If that would raise
    /// the cost or the violation of a limit, or empty a block, nothing moves.
    pub(crate) fn try_moves(&mut self, moves: &[Move]) -> Option<Weight> {
        let moves: Vec<_> = moves.iter().filter(|step| self.blocks[step.vertex] == step.from).collect();
        let mut blocks: Vec<_> = moves.iter().flat_map(|step| [step.from, step.to]).collect();
        blocks.sort_unstable();
        blocks.dedup();
        let standing = |state: &Self| -> Vec<Weight> {
            let flaws = |&block: &BlockId| {
                let excess =
                    move |(r, &load): (usize, &Weight)| state.problem.bounds.violation(block, r, load);
                state
                    .load(block)
                    .iter()
                    .enumerate()
                    .map(excess)
                    .chain([Weight::from(state.sizes[block] == 0)])
            };
            blocks.iter().flat_map(flaws).chain([state.cost]).collect()
        };
        let (before, cost) = (standing(self), self.cost);
        moves.iter().for_each(|step| self.relocate(step.vertex, step.to, |_, _, _, _, _| {}));
        if standing(self).iter().zip(&before).all(|(after, before)| after <= before) {
            return Some(cost - self.cost);
        }
        moves.iter().for_each(|step| self.relocate(step.vertex, step.from, |_, _, _, _, _| {}));
        None
    }

    /// Moves one of the net's pins, and returns how many it then has in each of the two blocks.
    #[inline]
    fn shift_pin(&mut self, net: NetId, size: u32, from: BlockId, to: BlockId) -> (u32, u32) {
        let mut len = self.spans[net].len as usize;
        if len == 0 {
            if size > 1 {
                let start = self.open(net);
                self.shares[start] = Share { block: from, pins: size - 1 };
                self.shares[start + 1] = Share { block: to, pins: 1 };
                self.spans[net].len = 2;
            }
            return (size - 1, 1);
        }
        let shares = &mut self.shares[self.spans[net].start as usize..];
        let (mut source, mut target) = (0, len);
        for (i, share) in shares[..len].iter().enumerate() {
            source = if share.block == from { i } else { source };
            target = if share.block == to { i } else { target };
        }
        let (left, met) = (shares[source].pins - 1, if target < len { shares[target].pins + 1 } else { 1 });
        if left == 0 && met == 1 {
            shares[source].block = to;
            return (left, met);
        }
        shares[source].pins = left;
        shares[target] = Share { block: to, pins: met };
        len += usize::from(met == 1);
        if left == 0 {
            len -= 1;
            shares[source] = shares[len];
        }
        self.spans[net].len = if len > 1 { len as u32 } else { 0 };
        (left, met)
    }
}
