//! One number for the size of a vertex, whatever its resources.

use crate::hypergraph::Hypergraph;

/// Every size is a multiple of this and none is less, which keeps sums exact and ratios finite.
const GRAIN: f64 = 1.0 / 1024.0;

/// Each vertex's shares of the resources, summed, and scaled so that the mean is 1.
pub(crate) fn sizes(graph: &Hypergraph) -> Vec<f64> {
    let totals = graph.total_weights();
    let used = totals.iter().filter(|&&total| total > 0).count();
    if used == 0 {
        return vec![1.0; graph.vertex_count()];
    }
    let scale = graph.vertex_count() as f64 / used as f64;
    let size = |vertex| {
        let shares = graph
            .weights(vertex)
            .iter()
            .zip(totals)
            .map(|(&w, &total)| w as f64 * scale / total.max(1) as f64);
        (shares.sum::<f64>() / GRAIN).round().max(1.0) * GRAIN
    };
    graph.vertex_ids().map(size).collect()
}
