//! Bin packing that ignores the nets: the last resort when balance is hard to reach.

use std::cmp::Reverse;

use super::Problem;
use crate::hypergraph::{BlockId, Weight, add_weights};

/// Places limited vertices, then the others from the largest down, each in the block with most room.
pub(crate) fn pack(problem: &Problem<'_>) -> Vec<BlockId> {
    let Problem { graph, bounds, domains, .. } = *problem;
    let resources = graph.resource_count();
    let mut order: Vec<_> = graph.vertex_ids().collect();
    order.sort_by_key(|&v| (domains.class(v) == 0, Reverse(graph.weights(v).iter().sum::<Weight>())));
    let mut loads = vec![0; bounds.k() * resources];
    let mut blocks = vec![BlockId(0); graph.vertex_count()];
    for vertex in order {
        let room = |block: BlockId| {
            (0..resources).map(|r| bounds.upper(block)[r] - loads[block.index() * resources + r]).min()
        };
        let block = bounds
            .blocks()
            .filter(|&b| domains.allows(vertex, b))
            .max_by_key(|&b| room(b))
            .unwrap_or_default();
        add_weights(&mut loads[block.index() * resources..], graph.weights(vertex));
        blocks[vertex] = block;
    }
    blocks
}
