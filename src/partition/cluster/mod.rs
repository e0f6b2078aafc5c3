//! Clusters of tightly joined vertices, of a limited size.

mod bottom_up;
mod contiguous;

pub(crate) use contiguous::Contiguous;

use super::classical::{ClassicalOptions, Cutter, TopDown, sizes};
use super::order::{Measure, OrderMethod, OrderOptions, order};
use crate::base::decimal::Decimal;
use crate::base::error::Result;
use crate::base::named::named_enum;
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::{Hypergraph, Scale, VertexId, Weight};

/// Whether so many vertices with this load may be one cluster.
pub(crate) type Admits<'a> = dyn Fn(usize, &[Weight]) -> bool + Sync + 'a;

named_enum! {
    /// How clusters are found.
    pub enum ClusterMethod as "clustering" {
        /// Merges the most heavily connected vertices first.
        #[default]
        BottomUp = "bottom-up",
        /// Cuts again and again, at the best ratio cut along the eigenvectors.
        Spectral = "spectral",
        /// Cuts again and again, by Wei and Cheng's ratio cut.
        RatioCut = "ratio-cut",
        /// Huang and Kahng's: runs of the SCMP ordering, each with the least cut for its size.
        Wcdp = "wcdp",
    }
}

/// The limits on a cluster. A vertex that is past them is a cluster by itself.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ClusterOptions {
    /// The most vertices; `None` is 32, or no limit if there is one on the weight.
    pub size: Option<usize>,
    /// The most weight, in each resource.
    pub weight: Option<Weight>,
    /// The same with decimals. It counts where `weight` is `None`.
    pub decimal_weight: Option<Decimal>,
}

/// A cluster for each vertex. They are numbered from 0 in the order of their first vertices.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Clustering {
    pub cluster_of: Vec<VertexId>,
    pub count: usize,
}

impl Clustering {
    /// Vertices with the same label are one cluster. Every label is below the number of vertices.
    fn of_labels(mut labels: Vec<VertexId>) -> Self {
        let (mut numbers, mut count) = (vec![None; labels.len()], 0);
        for label in &mut labels {
            *label = *numbers[*label].get_or_insert_with(|| VertexId::new(count));
            count = count.max(label.index() + 1);
        }
        Self { cluster_of: labels, count }
    }

    /// The groups have every vertex once.
    pub(super) fn of_groups<'g>(graph: &Hypergraph, groups: impl Iterator<Item = &'g [VertexId]>) -> Self {
        let mut labels: Vec<_> = graph.vertex_ids().collect();
        groups.for_each(|group| group.iter().for_each(|&vertex| labels[vertex] = group[0]));
        Self::of_labels(labels)
    }
}

/// A method, with the settings of the parts that it may use.
#[derive(Clone, Copy)]
pub(crate) struct Clusterer<'a> {
    pub method: ClusterMethod,
    pub limits: &'a ClusterOptions,
    pub order: &'a OrderOptions,
    pub classical: &'a ClassicalOptions,
}

impl Clusterer<'_> {
    pub(crate) fn cluster(&self, graph: &Hypergraph, seed: u64, run: &Run<'_>) -> Result<Clustering> {
        let ClusterOptions { size, weight, decimal_weight } = *self.limits;
        let weight = weight.map(|weight| Scale::default().amount(weight)).or(decimal_weight);
        let weight = weight.map(|weight| graph.vertex_scale().steps_within(weight));
        let size = size.unwrap_or(if weight.is_some() { usize::MAX } else { 32 });
        let is_light = |load: &[Weight]| weight.is_none_or(|most| load.iter().all(|&load| load <= most));
        let admits = &|vertices: usize, load: &[Weight]| vertices <= size && is_light(load);
        let top_down = |cutter| {
            let rules = TopDown { cutter, options: self.classical, admits };
            let groups = run
                .in_pool(|| rules.cluster(graph, vec![graph.vertex_ids().collect()], Seed::new(seed), run));
            Clustering::of_groups(graph, groups.iter().map(Vec::as_slice))
        };
        let clustering = match self.method {
            ClusterMethod::BottomUp => bottom_up::cluster(graph, admits, Seed::new(seed), run),
            ClusterMethod::Spectral => top_down(Cutter::Spectral),
            ClusterMethod::RatioCut => top_down(Cutter::WeiCheng),
            ClusterMethod::Wcdp => {
                let order = order(graph, OrderMethod::Scmp, self.order, &self.classical.spectral, seed, run)?;
                let rules = Contiguous {
                    graph,
                    sizes: &sizes(graph),
                    measure: Measure::Weight,
                    has_room: admits,
                    admits: &|_, _| true,
                };
                let ends = rules.ends(&order, run);
                Clustering::of_groups(
                    graph,
                    std::iter::once(&0).chain(&ends).zip(&ends).map(|(&start, &end)| &order[start..end]),
                )
            }
        };
        run.check()?;
        Ok(clustering)
    }
}
