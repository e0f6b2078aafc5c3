//! A partition's cost and balance, counted from scratch.

use super::{Objective, Problem};
use crate::base::run::Run;
use crate::hypergraph::{BlockId, Hypergraph, NetId, Weight, add_weights};

/// Everything that can be counted about a partition.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Metrics {
    pub cut: Weight,
    pub km1: Weight,
    pub soed: Weight,
    /// The vertices in each block.
    pub sizes: Vec<usize>,
    /// Each block's pins: the wires of the nets that touch it and also another block or a port.
    pub pins: Vec<Weight>,
    resources: usize,
    loads: Vec<Weight>,
}

impl Metrics {
    /// `blocks` has an entry below `k` for each vertex.
    pub(crate) fn count(graph: &Hypergraph, blocks: &[BlockId], k: usize) -> Self {
        let resources = graph.resource_count();
        let (sizes, pins, loads) = (vec![0; k], vec![0; k], vec![0; k * resources]);
        let mut metrics = Self { cut: 0, km1: 0, soed: 0, sizes, pins, resources, loads };
        for (vertex, &block) in graph.vertex_ids().zip(blocks) {
            metrics.sizes[block] += 1;
            add_weights(&mut metrics.loads[block.index() * resources..], graph.weights(vertex));
        }
        let mut last_net: Vec<Option<NetId>> = vec![None; k];
        let mut touched = Vec::new();
        for net in graph.net_ids() {
            touched.clear();
            let pin_blocks = graph.pins(net).iter().map(|&pin| blocks[pin]);
            touched.extend(pin_blocks.filter(|&block| last_net[block].replace(net) != Some(net)));
            let (weight, wiring) = (graph.net_weight(net), graph.wiring(net));
            if touched.len() > 1 || wiring.port {
                metrics.cut += weight * Objective::Cut.of_net(touched.len());
                metrics.km1 += weight * Objective::Km1.of_net(touched.len());
                metrics.soed += weight * Objective::Soed.of_net(touched.len());
                touched.iter().for_each(|&block| metrics.pins[block] += Weight::from(wiring.wires));
            }
        }
        metrics
    }

    pub(crate) fn cost(&self, objective: Objective) -> Weight {
        match objective {
            Objective::Cut => self.cut,
            Objective::Km1 => self.km1,
            Objective::Soed => self.soed,
        }
    }

    /// The block's weight in each resource.
    pub(crate) fn load(&self, block: BlockId) -> &[Weight] {
        &self.loads[block.index() * self.resources..][..self.resources]
    }
}

/// The vertices in each of `k` blocks, and each block's load of one resource after another.
pub(super) fn block_loads(
    graph: &Hypergraph,
    blocks: &[BlockId],
    k: usize,
    run: &Run<'_>,
) -> (Vec<usize>, Vec<Weight>) {
    let (resources, tasks) = (graph.resource_count(), run.tasks(blocks.len() / 2).min(blocks.len() / k + 1));
    let share = blocks.len().div_ceil(tasks).max(1);
    let sums = run.map(
        blocks.chunks(share).zip(graph.vertex_weights().chunks(share * resources)),
        |(blocks, weights)| {
            let (mut sizes, mut loads) = (vec![0; k], vec![0; k * resources]);
            if (k, resources) == (2, 1) {
                // Sums in registers are several times quicker.
                let right = |(block, weight): (&BlockId, &Weight)| weight & -Weight::from(block.0);
                (sizes[1], loads[1]) = (
                    blocks.iter().map(|block| block.index()).sum(),
                    blocks.iter().zip(weights).map(right).sum(),
                );
                (sizes[0], loads[0]) = (blocks.len() - sizes[1], weights.iter().sum::<Weight>() - loads[1]);
                return (sizes, loads);
            }
            for (&block, weights) in blocks.iter().zip(weights.chunks(resources)) {
                sizes[block] += 1;
                add_weights(&mut loads[block.index() * resources..], weights);
            }
            (sizes, loads)
        },
    );
    let (mut sizes, mut loads) = (vec![0; k], vec![0; k * resources]);
    for (more_sizes, more_loads) in sums {
        sizes.iter_mut().zip(more_sizes).for_each(|(size, more)| *size += more);
        add_weights(&mut loads, &more_loads);
    }
    (sizes, loads)
}

/// How good an answer is: the smaller the better, and any legal one is better than any other.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct Score {
    /// Blocks without a vertex.
    pub empty: usize,
    /// The weight outside the bounds, as a share of each resource's total, summed.
    pub violation: f64,
    pub cost: Weight,
}

impl Score {
    pub(crate) fn is_legal(&self) -> bool {
        self.empty == 0 && self.violation == 0.0
    }
}

impl Eq for Score {}

#[expect(
    clippy::derive_ord_xor_partial_ord,
    reason = "the violation is never NaN, so the derived order is total"
)]
impl Ord for Score {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.partial_cmp(other).unwrap_or(std::cmp::Ordering::Equal)
    }
}

impl Problem<'_> {
    /// Counts the score of `blocks`, which must keep to the domains.
    pub(crate) fn score(&self, blocks: &[BlockId]) -> Score {
        self.score_of(&Metrics::count(self.graph, blocks, self.bounds.k()))
    }

    pub(crate) fn score_of(&self, metrics: &Metrics) -> Score {
        Score {
            empty: metrics.sizes.iter().filter(|&&size| size == 0).count(),
            violation: self.bounds.blocks().map(|block| self.violation(block, metrics.load(block))).sum(),
            cost: metrics.cost(self.objective),
        }
    }

    /// One block's part of [`Score::violation`].
    #[inline]
    pub(crate) fn violation(&self, block: BlockId, load: &[Weight]) -> f64 {
        let totals = self.graph.total_weights();
        let share = |(r, &load): (usize, &Weight)| {
            self.bounds.violation(block, r, load) as f64 / totals[r].max(1) as f64
        };
        load.iter().enumerate().map(share).sum()
    }
}
