//! Hierarchies of ever smaller hypergraphs.

use rustc_hash::FxHashMap;

use super::cluster::{Limits, cluster};
use crate::base::error::Result;
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, Hypergraph, Keep, VertexId};
use crate::partition::{Domains, Problem};

/// Coarsening ends at a level that would keep more of its vertices, and so cost more than it gives.
const MOST_KEPT_PERCENT: usize = 90;

/// How to coarsen.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Coarsening {
    /// Coarsening ends at about this many vertices.
    pub vertices: usize,
    /// The largest share of the total weight, summed over resources, that a cluster may reach.
    pub largest: f32,
    /// The most that one level divides the number of vertices by.
    pub shrink: f64,
    pub keep: Keep,
}

impl Coarsening {
    /// Down to about `vertices` vertices of similar weight, keeping the objectives exact.
    pub(crate) fn to(vertices: usize, graph: &Hypergraph) -> Self {
        let resources = graph.total_weights().iter().filter(|&&total| total > 0).count().max(1);
        let largest = 2.0 * resources as f32 / vertices as f32;
        Self { vertices, largest, shrink: 2.5, keep: Keep::Cut }
    }

    /// The same in fewer levels and with less even clusters, for a search that anneals each level.
    pub(super) fn steep(vertices: usize, graph: &Hypergraph) -> Self {
        let even = Self::to(vertices, graph);
        Self { largest: 2.5 * even.largest, shrink: 4.0, ..even }
    }
}

/// A contracted hypergraph, and the way to it from the one above.
pub(crate) struct Level {
    pub graph: Hypergraph,
    pub domains: Domains,
    /// For each vertex of the finer hypergraph, its vertex here.
    pub cluster_of: Vec<VertexId>,
    /// Each vertex's group; empty when there is only one.
    pub groups: Vec<u32>,
}

impl Level {
    /// The next level below `graph`; `None` when that is small enough, or will not shrink. Vertices
    /// of different `groups` stay apart. The groups must come from [`groups`].
    pub(crate) fn below(
        graph: &Hypergraph,
        domains: &Domains,
        groups: &[u32],
        how: &Coarsening,
        seed: Seed,
        run: &Run<'_>,
    ) -> Result<Option<Self>> {
        let vertices = graph.vertex_count();
        if vertices * 4 <= how.vertices * 5 {
            return Ok(None);
        }
        let fewest = how.vertices.max((vertices as f64 / how.shrink) as usize);
        let (cluster_of, count) = cluster(graph, Limits { groups, largest: how.largest, fewest }, seed, run)?;
        if count * 100 > vertices * MOST_KEPT_PERCENT {
            return Ok(None);
        }
        let (graph, domains) =
            (graph.contract(&cluster_of, count, how.keep, run), domains.contract(&cluster_of));
        let mut level = Self { graph, domains, cluster_of, groups: Vec::new() };
        if !groups.is_empty() {
            level.groups = level.restrict(groups);
        }
        run.check()?;
        Ok(Some(level))
    }

    /// The same question about this level's hypergraph.
    pub(crate) fn problem<'a>(&'a self, finer: &Problem<'a>) -> Problem<'a> {
        Problem { graph: &self.graph, domains: &self.domains, ..*finer }
    }

    /// Gives each finer vertex its cluster's value.
    pub(crate) fn project<T: Copy>(&self, values: &[T]) -> Vec<T> {
        self.cluster_of.iter().map(|&cluster| values[cluster]).collect()
    }

    /// Gives each cluster the value that its members share.
    pub(crate) fn restrict<T: Copy + Default>(&self, values: &[T]) -> Vec<T> {
        let mut coarse = vec![T::default(); self.graph.vertex_count()];
        self.cluster_of.iter().zip(values).for_each(|(&cluster, &value)| coarse[cluster] = value);
        coarse
    }
}

/// `problem` on the last of `levels` below it, or itself if there are none.
pub(super) fn coarsest<'a>(problem: &Problem<'a>, levels: &'a [Level]) -> Problem<'a> {
    levels.last().map_or(*problem, |level| level.problem(problem))
}

/// Numbers the vertices so that two have the same number just when they have the same domain, and
/// share a block in each of `partitions`. Empty when that is true of all.
pub(crate) fn groups(graph: &Hypergraph, domains: &Domains, partitions: &[&[BlockId]]) -> Vec<u32> {
    if domains.all_free() && partitions.is_empty() {
        return Vec::new();
    }
    let mut groups: Vec<u32> = graph.vertex_ids().map(|vertex| domains.class(vertex)).collect();
    for blocks in partitions {
        let [most_group, most_block] =
            [groups.iter().copied().max(), blocks.iter().map(|block| block.0).max()];
        let k = most_block.unwrap_or(0) + 1;
        if (u64::from(most_group.unwrap_or(0)) + 1) * u64::from(k) <= u64::from(u32::MAX) {
            groups.iter_mut().zip(*blocks).for_each(|(group, block)| *group = *group * k + block.0);
            continue;
        }
        let mut numbers = FxHashMap::default();
        for (group, &block) in groups.iter_mut().zip(*blocks) {
            let next = numbers.len() as u32;
            *group = *numbers.entry((*group, block)).or_insert(next);
        }
    }
    groups
}

/// The levels below `graph`, the coarsest last. No cluster spans two blocks of any of `partitions`.
pub(crate) fn coarsen(
    graph: &Hypergraph,
    domains: &Domains,
    partitions: &[&[BlockId]],
    how: &Coarsening,
    seed: Seed,
    run: &Run<'_>,
) -> Result<Vec<Level>> {
    coarsen_until(graph, domains, partitions, how, |_| false, seed, run)
}

/// The first levels of [`coarsen`], down to one that `is_enough`.
pub(super) fn coarsen_until(
    graph: &Hypergraph,
    domains: &Domains,
    partitions: &[&[BlockId]],
    how: &Coarsening,
    is_enough: impl Fn(&Hypergraph) -> bool,
    seed: Seed,
    run: &Run<'_>,
) -> Result<Vec<Level>> {
    let top_groups = groups(graph, domains, partitions);
    let (mut levels, pins) = (Vec::<Level>::new(), graph.pin_count().max(1) as f64);
    loop {
        let (graph, domains, groups) = levels
            .last()
            .map_or((graph, domains, &top_groups), |level| (&level.graph, &level.domains, &level.groups));
        if is_enough(graph) {
            return Ok(levels);
        }
        run.progress("coarsening", 1.0 - graph.pin_count() as f64 / pins);
        match Level::below(graph, domains, groups, how, seed.child(levels.len()), run)? {
            Some(level) => levels.push(level),
            None => return Ok(levels),
        }
    }
}
