//! A mapping problem as the numbers that the search needs.

use crate::assign::engine::Room;
use crate::hypergraph::{Hypergraph, Weight};
use crate::partition::Domains;
use crate::route::Network;

/// Vertices to place on FPGAs, which are numbered as on the board.
pub(super) struct Task {
    /// Every net has a driver. A net costs its weight times the distance from its driver's home to each
    /// FPGA that reads it and has no instance of the driver.
    pub graph: Hypergraph,
    pub domains: Domains,
    pub copyable: Vec<bool>,
    pub network: Network,
    /// For each FPGA, the most of each resource.
    pub capacities: Vec<Vec<Weight>>,
    /// For each FPGA, the most wires of nets that start or end there. Empty when only the links count.
    pub signal_limits: Vec<Weight>,
    /// Runs of resources, of which an FPGA may hold only one: they stand for sets of cells to keep apart.
    pub apart: Vec<std::ops::Range<usize>>,
    /// The unit of the penalties on wires: see [`wire_weight`].
    pub wire_weight: f64,
    pub earlier: Option<super::keep::Earlier>,
}

impl Task {
    pub(super) fn fpga_count(&self) -> usize {
        self.capacities.len()
    }

    pub(super) fn room(&self) -> Room {
        Room::new(&self.capacities, &self.apart)
    }

    /// The number of resources before those that stand for sets to keep apart.
    pub(super) fn real(&self) -> usize {
        self.apart.first().map_or(self.graph.resource_count(), |sets| sets.start)
    }
}

/// The mean weight of a wire of `graph`.
pub(super) fn wire_weight(graph: &Hypergraph) -> f64 {
    let weight: f64 = graph.net_ids().map(|net| graph.net_weight(net) as f64).sum();
    let wires: f64 = graph.net_ids().map(|net| f64::from(graph.wiring(net).wires)).sum();
    weight.max(1.0) / wires.max(1.0)
}
