//! The balance of a bisection under swaps.

use crate::hypergraph::{BlockId, VertexId, Weight, add_weights, subtract_weights};
use crate::partition::Problem;
use crate::partition::twoway::TwoWay;

/// The weight of each side in each resource.
pub(super) struct Loads([Vec<Weight>; 2]);

impl Loads {
    pub(super) fn new(state: &TwoWay<'_>) -> Self {
        let graph = state.graph();
        let mut loads = [(); 2].map(|()| vec![0; graph.resource_count()]);
        graph
            .vertex_ids()
            .for_each(|vertex| add_weights(&mut loads[state.side(vertex)], graph.weights(vertex)));
        Self(loads)
    }

    pub(super) fn shift(&mut self, weights: &[Weight], from: usize) {
        subtract_weights(&mut self.0[from], weights);
        add_weights(&mut self.0[1 - from], weights);
    }

    /// Whether `a` of side 0 and `b` of side 1 can trade places with no resource further from its limits.
    pub(super) fn allow_swap(&self, problem: &Problem<'_>, a: VertexId, b: VertexId) -> bool {
        let Problem { graph, bounds, .. } = problem;
        graph.weights(a).iter().zip(graph.weights(b)).enumerate().all(|(r, (a, b))| {
            let violation = |change: Weight| {
                bounds.violation(BlockId(0), r, self.0[0][r] + change)
                    + bounds.violation(BlockId(1), r, self.0[1][r] - change)
            };
            a == b || violation(b - a) <= violation(0)
        })
    }

    /// How many vertices of average weight the side has room for, rounded up.
    pub(super) fn dummies(&self, problem: &Problem<'_>, side: usize) -> usize {
        let Problem { graph, bounds, .. } = problem;
        let (upper, other_lower) = (bounds.upper(BlockId::new(side)), bounds.lower(BlockId::new(1 - side)));
        let room = |(r, &total): (usize, &Weight)| {
            let room = (upper[r].min(total - other_lower[r]) - self.0[side][r]).max(0);
            (total > 0).then(|| (room as f64 * graph.vertex_count() as f64 / total as f64).ceil() as usize)
        };
        graph.total_weights().iter().enumerate().filter_map(room).max().unwrap_or(graph.vertex_count())
    }
}
