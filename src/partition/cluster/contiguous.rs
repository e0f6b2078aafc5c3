//! Huang and Kahng's clustering: runs of an ordering, each taken greedily for its scaled cost.

use super::Admits;
use crate::base::run::Run;
use crate::hypergraph::{Hypergraph, VertexId, Weight, add_weights};
use crate::partition::order::Measure;

/// The rules for cutting an ordering into clusters.
pub(crate) struct Contiguous<'a> {
    pub graph: &'a Hypergraph,
    /// Each above 0.
    pub sizes: &'a [f64],
    pub measure: Measure,
    /// The limit on a cluster's size.
    pub has_room: &'a Admits<'a>,
    /// Whether a cluster of several vertices may have this load together with this cut.
    pub admits: &'a dyn Fn(&[Weight], Weight) -> bool,
}

impl Contiguous<'_> {
    /// The position in `order` where each cluster ends. The list is cut short if the run is cancelled.
    pub(crate) fn ends(&self, order: &[VertexId], run: &Run<'_>) -> Vec<usize> {
        let mut inside = vec![0; self.graph.net_count()];
        let (mut ends, mut start) = (Vec::new(), 0);
        while start < order.len() && !run.cancelled() {
            start += self.best_length(&order[start..], &mut inside);
            ends.push(start);
        }
        ends
    }

    /// The prefix with the least cut for its size; the longest of equals, and two or more if admitted.
    fn best_length(&self, candidates: &[VertexId], inside: &mut [u32]) -> usize {
        let Self { graph, measure, .. } = *self;
        let mut load = vec![0; graph.resource_count()];
        let (mut cut, mut size, mut length) = (0, 0.0, 0);
        let mut best = (f64::INFINITY, 1);
        for &vertex in candidates {
            add_weights(&mut load, graph.weights(vertex));
            if !(self.has_room)(length + 1, &load) {
                break;
            }
            (size, length) = (size + self.sizes[vertex], length + 1);
            for &net in graph.nets(vertex) {
                inside[net] += 1;
                let absorbed = inside[net] as usize == graph.net_size(net) && !measure.leaves(graph, net);
                cut += measure.of(graph, net) * (Weight::from(inside[net] == 1) - Weight::from(absorbed));
            }
            let scaled_cost = cut as f64 / size;
            if length > 1 && scaled_cost <= best.0 && (self.admits)(&load, cut) {
                best = (scaled_cost, length);
            }
        }
        candidates[..length].iter().flat_map(|&vertex| graph.nets(vertex)).for_each(|&net| inside[net] = 0);
        best.1
    }
}
