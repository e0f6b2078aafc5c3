//! One level of the hierarchy: a hypergraph, and what each of its vertices may do.

use super::{Anchor, Set};
use crate::hypergraph::{Hypergraph, NetId, VertexId, Weight};
use crate::partition::{Domains, multilevel};

pub(crate) struct Level<'a, const W: usize> {
    pub graph: &'a Hypergraph,
    /// The number of devices.
    pub k: usize,
    pub allowed: Vec<Set<W>>,
    /// The cells in each vertex if it may be copied, or else 0.
    pub copy_sizes: Vec<u32>,
    /// Where each vertex was in an earlier result. Empty if there is none.
    pub anchors: Vec<Anchor<W>>,
    /// The mean weight of the vertices that have any, in each resource.
    pub typical_weights: Vec<f32>,
    /// That of the finest hypergraph.
    pub link_load: &'a [Weight],
    /// For each vertex, where the nets that it drives start in `nets`, and then those that it reads.
    starts: Vec<u32>,
    nets: Vec<NetId>,
}

impl<'a, const W: usize> Level<'a, W> {
    /// `copyable` is empty if no vertex may be copied.
    pub(crate) fn finest(graph: &'a Hypergraph, k: usize, domains: &Domains, copyable: &[bool]) -> Self {
        let all: Set<W> = (0..k).collect();
        let allowed =
            |vertex| domains.blocks(vertex).map_or(all, |open| open.iter().map(|d| d.index()).collect());
        let sizes = (0..graph.vertex_count()).map(|vertex| u32::from(copyable.get(vertex) == Some(&true)));
        Self::new(graph, k, graph.vertex_ids().map(allowed).collect(), sizes.collect())
    }

    /// The level of the clusters of this one's vertices. A cluster may be copied if all its members may.
    pub(super) fn coarser(&self, clusters: &'a multilevel::Level) -> Self {
        let mut sizes = vec![Some(0); clusters.graph.vertex_count()];
        for (&cluster, &size) in clusters.cluster_of.iter().zip(&self.copy_sizes) {
            sizes[cluster] = sizes[cluster].filter(|_| size > 0).map(|sum| sum + size);
        }
        let sizes = sizes.into_iter().map(|size| size.unwrap_or(0));
        let mut level = Self::new(&clusters.graph, self.k, clusters.restrict(&self.allowed), sizes.collect());
        level.anchors.resize(self.anchors.len().min(clusters.graph.vertex_count()), Anchor::default());
        for (&cluster, &anchor) in clusters.cluster_of.iter().zip(&self.anchors) {
            level.anchors[cluster] =
                Anchor { weight: level.anchors[cluster].weight + anchor.weight, ..anchor };
        }
        Self { link_load: self.link_load, ..level }
    }

    fn new(graph: &'a Hypergraph, k: usize, allowed: Vec<Set<W>>, copy_sizes: Vec<u32>) -> Self {
        let (mut starts, mut nets) = (vec![0], Vec::with_capacity(graph.pin_count()));
        for vertex in graph.vertex_ids() {
            for drives in [true, false] {
                let own = graph.nets(vertex).iter();
                nets.extend(own.filter(|&&net| (graph.wiring(net).driver == Some(vertex)) == drives));
                starts.push(nets.len() as u32);
            }
        }
        let users = |r: usize| graph.vertex_ids().filter(|&vertex| graph.weights(vertex)[r] > 0).count();
        let totals = graph.total_weights().iter().enumerate();
        let typical_weights =
            totals.map(|(r, &total)| total.max(1) as f32 / users(r).max(1) as f32).collect();
        let (anchors, link_load) = (Vec::new(), graph.link_load());
        Self { graph, k, allowed, copy_sizes, anchors, typical_weights, link_load, starts, nets }
    }

    /// The nets of `vertex`, and how many of the first it drives.
    #[inline]
    pub(crate) fn nets(&self, vertex: VertexId) -> (&[NetId], usize) {
        let starts = &self.starts[2 * vertex.index()..][..3];
        (&self.nets[starts[0] as usize..starts[2] as usize], (starts[1] - starts[0]) as usize)
    }

    #[inline]
    pub(crate) fn outputs_and_inputs(&self, vertex: VertexId) -> (&[NetId], &[NetId]) {
        let (nets, outputs) = self.nets(vertex);
        nets.split_at(outputs)
    }
}
