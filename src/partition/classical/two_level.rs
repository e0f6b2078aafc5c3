//! The frame that `cheng-wei` and `cmm` share: cluster by ratio cuts, bisect the clusters, and flatten.

use super::Task;
use super::pass::Goal;
use super::start::begin;
use super::top_down::{Cutter, TopDown};
use super::trace::Tracer;
use crate::base::random::Seed;
use crate::hypergraph::{BlockId, Keep, VertexId, Weight};
use crate::partition::Problem;
use crate::partition::cluster::Clustering;
use crate::partition::twoway::TwoWay;

pub(super) struct TwoLevel<'a> {
    /// No cluster of several vertices has more than one part in so many of any resource.
    pub groups: u32,
    /// The starts on the clusters.
    pub runs: u32,
    pub improve: &'a (dyn Fn(&mut TwoWay<'_>, Seed, &Task<'_>) + Sync),
}

impl TwoLevel<'_> {
    /// The clusters keep to the sides of `initial`, which is the first start.
    pub(super) fn bisect<'a>(
        &self,
        problem: &Problem<'a>,
        initial: Option<&[BlockId]>,
        seed: Seed,
        task: &Task<'_>,
    ) -> TwoWay<'a> {
        let Clustering { cluster_of, count } = self.cluster(problem, initial, seed.child(0), task);
        let graph = &problem.graph.contract(&cluster_of, count, Keep::Cut, task.run);
        let coarse = &Problem { graph, domains: &problem.domains.contract(&cluster_of), ..*problem };
        let given = initial.map(|blocks| {
            let mut given = vec![BlockId(0); count];
            cluster_of.iter().zip(blocks).for_each(|(&cluster, &block)| given[cluster] = block);
            given
        });
        let coarse_task = &Task { tracer: Tracer { origin: None, ..task.tracer }, ..*task };
        let found = task.run.map(0..self.runs.max(1) as usize, |number| {
            (number == 0 || !task.run.should_stop()).then(|| {
                let seed = seed.child(2).child(number);
                let mut state = begin(coarse, given.as_deref().filter(|_| number == 0), seed, coarse_task);
                (self.improve)(&mut state, seed, coarse_task);
                state
            })
        });
        let best = Goal::Cut.best(found.into_iter().flatten()).expect("the first run is always made");
        let mut state =
            TwoWay::new(problem, cluster_of.iter().map(|&cluster| best.blocks()[cluster]).collect());
        (self.improve)(&mut state, seed.child(1), task);
        state
    }

    /// The vertices that are fixed to a side make one cluster.
    fn cluster(
        &self,
        problem: &Problem<'_>,
        initial: Option<&[BlockId]>,
        seed: Seed,
        task: &Task<'_>,
    ) -> Clustering {
        let graph = problem.graph;
        let [mut free, mut fixed] = [(); 2].map(|()| vec![Vec::<VertexId>::new(); 2]);
        for vertex in graph.vertex_ids() {
            match problem.domains.fixed_block(vertex) {
                Some(block) => fixed[block].push(vertex),
                None => free[initial.map_or(BlockId(0), |blocks| blocks[vertex])].push(vertex),
            }
        }
        let groups = self.groups.max(2);
        let admits = &|vertices: usize, load: &[Weight]| {
            let light = load
                .iter()
                .zip(graph.total_weights())
                .all(|(&load, total)| load <= total / Weight::from(groups));
            // Weightless vertices must not all end in one cluster.
            light && vertices <= (4 * graph.vertex_count() / groups as usize).min(graph.vertex_count() / 2)
        };
        let rules = TopDown { cutter: Cutter::WeiCheng, options: task.options, admits };
        let clusters = rules.cluster(graph, free, seed, &task.run.muted());
        Clustering::of_groups(graph, clusters.iter().chain(&fixed).map(Vec::as_slice))
    }
}
