//! Where each vertex and its copies are, and the nets that then cross between blocks.
//!
//! A vertex's instance in its home supplies the design's ports and every block that reads it and has no
//! instance of its own. A copy supplies its own block only. Every instance reads all the vertex's inputs.

use crate::hypergraph::{BlockId, Hypergraph, NetId, VertexId, Weight, add_weights, link_growth};

/// A home for each vertex, and further blocks for some.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Layout {
    homes: Vec<BlockId>,
    /// Where each vertex's entries start in `copies`, plus the total. Empty when nothing is copied.
    copy_starts: Vec<u32>,
    copies: Vec<BlockId>,
}

impl Layout {
    /// A layout without copies.
    pub(crate) fn new(homes: Vec<BlockId>) -> Self {
        Self { homes, ..Self::default() }
    }

    /// The copies may come in any order. One that is listed twice, or is in its vertex's home, is dropped.
    pub(crate) fn with_copies(homes: Vec<BlockId>, mut copies: Vec<(VertexId, BlockId)>) -> Self {
        copies.retain(|&(vertex, block)| homes[vertex] != block);
        if copies.is_empty() {
            return Self::new(homes);
        }
        copies.sort_unstable();
        copies.dedup();
        let mut copy_starts = vec![0; homes.len() + 1];
        copies.iter().for_each(|(vertex, _)| copy_starts[vertex.index() + 1] += 1);
        (0..homes.len()).for_each(|i| copy_starts[i + 1] += copy_starts[i]);
        Self { homes, copy_starts, copies: copies.into_iter().map(|(_, block)| block).collect() }
    }

    /// Each vertex's home.
    pub(crate) fn homes(&self) -> &[BlockId] {
        &self.homes
    }

    /// The blocks that hold a copy of `vertex`, in rising order.
    #[inline]
    pub(crate) fn copies(&self, vertex: VertexId) -> &[BlockId] {
        match self.copy_starts.get(vertex.index()..vertex.index() + 2) {
            Some(range) => &self.copies[range[0] as usize..range[1] as usize],
            None => &[],
        }
    }

    /// The copies of all vertices together.
    pub(crate) fn copy_count(&self) -> usize {
        self.copies.len()
    }

    /// Every copy, by vertex and then by block.
    pub(crate) fn all_copies(&self) -> impl Iterator<Item = (VertexId, BlockId)> {
        let vertices = (0..self.copy_starts.len().saturating_sub(1)).map(VertexId::new);
        vertices.flat_map(|vertex| self.copies(vertex).iter().map(move |&block| (vertex, block)))
    }

    /// The home of `vertex`, and then its copies.
    #[inline]
    pub(crate) fn instances(&self, vertex: VertexId) -> impl Iterator<Item = BlockId> {
        std::iter::once(self.homes[vertex]).chain(self.copies(vertex).iter().copied())
    }

    /// Whether `block` has an instance of `vertex`.
    #[inline]
    pub(crate) fn holds(&self, block: BlockId, vertex: VertexId) -> bool {
        self.homes[vertex] == block || self.copies(vertex).contains(&block)
    }

    /// The same layout with each block `b` turned into `new_of[b]`.
    pub(crate) fn renamed(&self, new_of: &[BlockId]) -> Self {
        let copies = self.all_copies().map(|(vertex, block)| (vertex, new_of[block])).collect();
        Self::with_copies(self.homes.iter().map(|&home| new_of[home]).collect(), copies)
    }

    /// Calls `visit` with each net that leaves a block, in order. Every block is below `k`.
    pub(crate) fn for_each_route(&self, graph: &Hypergraph, k: usize, mut visit: impl FnMut(Route<'_>)) {
        let mut last_net: Vec<Option<NetId>> = vec![None; k];
        let mut receivers = Vec::new();
        for net in graph.net_ids() {
            let wiring = graph.wiring(net);
            if let Some(driver) = wiring.driver {
                self.instances(driver).for_each(|block| last_net[block] = Some(net));
            }
            receivers.clear();
            for &pin in graph.pins(net) {
                let fresh = self.instances(pin).filter(|&block| last_net[block].replace(net) != Some(net));
                receivers.extend(fresh);
            }
            let source = wiring.driver.map(|driver| self.homes[driver]);
            if receivers.len() + usize::from(source.is_some()) + usize::from(wiring.port) > 1 {
                receivers.sort_unstable();
                visit(Route { net, source, receivers: &receivers });
            }
        }
    }

    /// Counts what each of `k` blocks uses, from scratch.
    pub(crate) fn usage(&self, graph: &Hypergraph, k: usize) -> Vec<Usage> {
        let mut usage = vec![Usage { load: vec![0; graph.resource_count()], ..Usage::default() }; k];
        for vertex in graph.vertex_ids() {
            for block in self.instances(vertex) {
                add_weights(&mut usage[block].load, graph.weights(vertex));
                usage[block].instances += 1;
            }
        }
        self.for_each_route(graph, k, |route| {
            let wiring = graph.wiring(route.net);
            for block in route.ends() {
                usage[block].pins += Weight::from(wiring.wires);
                usage[block].add_slots(wiring.shared.into(), graph.link_load());
            }
        });
        usage
    }
}

/// The way of a net that leaves a block. Each of its ends spends the net's wires in pins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Route<'a> {
    pub net: NetId,
    /// The home of the net's driver, which supplies the receivers and the design's port. `None` when the
    /// net has no driver among its pins.
    pub source: Option<BlockId>,
    /// In rising order: the blocks that have a pin of the net, and no instance of its driver.
    pub receivers: &'a [BlockId],
}

impl<'a> Route<'a> {
    /// The source, and then the receivers.
    pub(crate) fn ends(&self) -> impl Iterator<Item = BlockId> + use<'a> {
        self.source.into_iter().chain(self.receivers.iter().copied())
    }
}

/// What one block uses.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Usage {
    /// Its weight in each resource, copies included.
    pub load: Vec<Weight>,
    pub pins: Weight,
    /// Its vertices, copies included.
    pub instances: usize,
    /// The pins that are slots of multiplexed wires. Their logic is part of the load.
    pub slots: Weight,
}

impl Usage {
    /// `link_load` is that of the hypergraph.
    #[inline]
    pub(crate) fn add_slots(&mut self, slots: Weight, link_load: &[Weight]) {
        for (load, &each) in self.load.iter_mut().zip(link_load) {
            *load += link_growth(each, self.slots, self.slots + slots);
        }
        self.slots += slots;
    }
}
