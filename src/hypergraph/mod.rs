//! Hypergraphs as flat CSR arrays, and the smaller ones that can be made from them.

mod build;
mod contract;
mod merge;
mod pieces;
mod scale;
mod spans;
mod transpose;

pub use build::HypergraphBuilder;
pub(crate) use contract::{Crossing, Keep};
pub(crate) use scale::Scale;
pub(crate) use spans::carve;

use crate::base::id::{id_type, ids};
use crate::base::run::Run;

/// The weight of a vertex or a net, or a sum of them. Never negative in a hypergraph.
pub type Weight = i64;

/// The parts into which a unit of a resource is divided for link logic.
pub(crate) const LINK_LOAD_UNIT: Weight = 256;

id_type! {
    /// A vertex's position in its hypergraph.
    pub struct VertexId;
}

id_type! {
    /// A net's position in its hypergraph.
    pub struct NetId;
}

id_type! {
    /// A block of a partition, or a device of an assignment.
    pub(crate) struct BlockId;
}

/// What a net is as hardware, apart from its weight in the objective.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Wiring {
    /// The pin that drives the net. `None` when it comes from outside, or is not known.
    pub driver: Option<VertexId>,
    /// The pins that the net costs a block that it leaves.
    pub wires: u32,
    /// Whether it touches a port of the design, and so leaves every block that it touches.
    pub port: bool,
    /// How many of its wires are slots of multiplexed ones, each of which takes logic at its ends.
    pub shared: u32,
}

impl Default for Wiring {
    fn default() -> Self {
        Self { driver: None, wires: 1, port: false, shared: 0 }
    }
}

/// Vertices with a weight for each resource, and weighted nets that join them.
///
/// No vertex is on a net twice. Nets of one pin or none are allowed. Made by [`HypergraphBuilder`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hypergraph {
    resources: usize,
    /// `resources` entries for each vertex.
    vertex_weights: Vec<Weight>,
    total_weights: Vec<Weight>,
    net_weights: Vec<Weight>,
    /// What the weights count. A hypergraph that a caller sees counts whole units.
    vertex_scale: Scale,
    net_scale: Scale,
    /// Empty when every net has the default.
    wiring: Vec<Wiring>,
    /// What each end of a slot takes of each resource, in parts of [`LINK_LOAD_UNIT`]. Empty if nothing. It does not
    /// pass to a smaller hypergraph.
    link_load: Vec<Weight>,
    /// One entry for each net, plus the total.
    pin_starts: Vec<u32>,
    pins: Vec<VertexId>,
    /// One entry for each vertex, plus the total.
    net_starts: Vec<u32>,
    nets: Vec<NetId>,
}

impl Hypergraph {
    /// The number of vertices.
    #[inline]
    pub fn vertex_count(&self) -> usize {
        self.net_starts.len() - 1
    }

    /// The number of nets.
    #[inline]
    pub fn net_count(&self) -> usize {
        self.net_weights.len()
    }

    /// The sum of the nets' sizes.
    #[inline]
    pub fn pin_count(&self) -> usize {
        self.pins.len()
    }

    /// The number of weights that each vertex has; at least 1.
    #[inline]
    pub fn resource_count(&self) -> usize {
        self.resources
    }

    /// Every vertex, in order.
    #[inline]
    pub fn vertex_ids(
        &self,
    ) -> impl DoubleEndedIterator<Item = VertexId> + ExactSizeIterator + Clone + use<> {
        ids(self.vertex_count())
    }

    /// Every net, in order.
    #[inline]
    pub fn net_ids(&self) -> impl DoubleEndedIterator<Item = NetId> + ExactSizeIterator + Clone + use<> {
        ids(self.net_count())
    }

    /// The vertices on `net`. Panics if `net` is out of range.
    #[inline]
    pub fn pins(&self, net: NetId) -> &[VertexId] {
        let i = net.index();
        &self.pins[self.pin_starts[i] as usize..self.pin_starts[i + 1] as usize]
    }

    /// The nets on `vertex`, in rising order. Panics if `vertex` is out of range.
    #[inline]
    pub fn nets(&self, vertex: VertexId) -> &[NetId] {
        let i = vertex.index();
        &self.nets[self.net_starts[i] as usize..self.net_starts[i + 1] as usize]
    }

    /// The vertex's weight in each resource. Panics if `vertex` is out of range.
    #[inline]
    pub fn weights(&self, vertex: VertexId) -> &[Weight] {
        &self.vertex_weights[vertex.index() * self.resources..][..self.resources]
    }

    /// The weights of one vertex after another.
    pub(crate) fn vertex_weights(&self) -> &[Weight] {
        &self.vertex_weights
    }

    /// The weight of all vertices, in each resource.
    #[inline]
    pub fn total_weights(&self) -> &[Weight] {
        &self.total_weights
    }

    /// The net's weight in the objective. Panics if `net` is out of range.
    #[inline]
    pub fn net_weight(&self, net: NetId) -> Weight {
        self.net_weights[net]
    }

    #[inline]
    pub(crate) fn net_weights(&self) -> &[Weight] {
        &self.net_weights
    }

    #[inline]
    pub(crate) fn net_size(&self, net: NetId) -> usize {
        (self.pin_starts[net.index() + 1] - self.pin_starts[net]) as usize
    }

    #[inline]
    pub(crate) fn wiring(&self, net: NetId) -> Wiring {
        self.wiring.get(net.index()).copied().unwrap_or_default()
    }

    pub(crate) fn link_load(&self) -> &[Weight] {
        &self.link_load
    }

    pub(crate) fn with_link_load(self, link_load: Vec<Weight>) -> Self {
        Self { link_load, ..self }
    }
}

/// The parts of a hypergraph that its vertices' net lists are derived from.
#[derive(Clone, Debug)]
struct Parts {
    resources: usize,
    vertex_weights: Vec<Weight>,
    net_weights: Vec<Weight>,
    wiring: Vec<Wiring>,
    pin_starts: Vec<u32>,
    pins: Vec<VertexId>,
}

impl Parts {
    fn new(resources: usize, vertex_weights: Vec<Weight>) -> Self {
        let (net_weights, wiring, pins) = Default::default();
        Self { resources, vertex_weights, net_weights, wiring, pin_starts: vec![0], pins }
    }

    fn vertex_count(&self) -> usize {
        self.vertex_weights.len() / self.resources
    }

    /// Ends the net whose pins were pushed last.
    #[inline]
    fn close_net(&mut self, weight: Weight, wiring: Wiring) {
        if !self.wiring.is_empty() || wiring != Wiring::default() {
            self.wiring.resize(self.net_weights.len(), Wiring::default());
            self.wiring.push(wiring);
        }
        self.net_weights.push(weight);
        self.pin_starts.push(self.pins.len() as u32);
    }

    fn finish(self, run: &Run<'_>) -> Hypergraph {
        let (net_starts, nets) = self.transpose(run);
        let Self { resources, vertex_weights, net_weights, wiring, pin_starts, pins } = self;
        let total_weights = totals(&vertex_weights, resources);
        Hypergraph {
            resources,
            vertex_weights,
            total_weights,
            net_weights,
            vertex_scale: Scale::default(),
            net_scale: Scale::default(),
            wiring,
            link_load: Vec::new(),
            pin_starts,
            pins,
            net_starts,
            nets,
        }
    }
}

fn totals(vertex_weights: &[Weight], resources: usize) -> Vec<Weight> {
    (0..resources).map(|resource| vertex_weights.iter().skip(resource).step_by(resources).sum()).collect()
}

/// What a block with `before` ends of slots takes more of a resource with `after`, if one takes `each`.
#[inline]
pub(crate) fn link_growth(each: Weight, before: Weight, after: Weight) -> Weight {
    each * after / LINK_LOAD_UNIT - each * before / LINK_LOAD_UNIT
}

/// Adds `weights` to `sums`, resource by resource.
#[inline]
pub(crate) fn add_weights(sums: &mut [Weight], weights: &[Weight]) {
    sums.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += weight);
}

/// Takes `weights` from `sums`, resource by resource.
#[inline]
pub(crate) fn subtract_weights(sums: &mut [Weight], weights: &[Weight]) {
    sums.iter_mut().zip(weights).for_each(|(sum, weight)| *sum -= weight);
}
