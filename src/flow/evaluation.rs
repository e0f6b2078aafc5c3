//! What a partition costs, and how well it is balanced.

use serde::Serialize;

use super::LevelCost;
use crate::base::id::ids;
use crate::base::warning::Warning;
use crate::hypergraph::{BlockId, Hypergraph, Weight};
use crate::partition::replication::{Layout, Usage};
use crate::partition::{Metrics, Objective};

/// A partition's figures, counted from scratch.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Evaluation {
    /// The number of blocks.
    pub k: usize,
    /// The weight of the nets that touch more than one block.
    pub cut: Weight,
    /// Each net's weight times the blocks that it touches, less one.
    pub km1: Weight,
    /// Each cut net's weight times the blocks that it touches.
    pub soed: Weight,
    /// Its cost as nested blocks, if the options give levels.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub levels: Option<LevelCost>,
    /// The least epsilon that allows the heaviest block, in the resource that is worst off.
    pub imbalance: f64,
    /// The copies of cells. The cut, km1, soed and blocks count them, and the imbalance does not.
    pub copies: usize,
    /// Whether it keeps every limit that it was given.
    pub legal: bool,
    /// The first limit that it breaks, in words.
    pub broken_limit: Option<String>,
    /// What each block holds.
    pub blocks: Vec<BlockUse>,
    /// The warnings of reading the design, and of this job.
    pub warnings: Vec<Warning>,
}

/// What one block of a partition holds.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct BlockUse {
    /// The number of cells.
    pub cells: usize,
    /// Their weight in each resource.
    pub weights: Vec<Weight>,
    /// The nets that touch it and also another block or a port.
    pub pins: Weight,
}

impl Evaluation {
    pub(super) fn new(graph: &Hypergraph, metrics: &Metrics, broken_limit: Option<String>) -> Self {
        let usage = |block: BlockId| BlockUse {
            cells: metrics.sizes[block],
            weights: metrics.load(block).to_vec(),
            pins: metrics.pins[block],
        };
        let blocks: Vec<BlockUse> = ids(metrics.sizes.len()).map(usage).collect();
        let excess = |(resource, &total): (usize, &Weight)| {
            let share = (total as u64).div_ceil(blocks.len().max(1) as u64).max(1) as Weight;
            let heaviest = blocks.iter().map(|block| block.weights[resource]).max().unwrap_or(0);
            (heaviest - share) as f64 / share as f64
        };
        let imbalance = graph.total_weights().iter().enumerate().map(excess).fold(0.0, f64::max);
        let &Metrics { cut, km1, soed, .. } = metrics;
        Self {
            k: blocks.len(),
            cut,
            km1,
            soed,
            levels: None,
            imbalance,
            copies: 0,
            legal: broken_limit.is_none(),
            broken_limit,
            blocks,
            warnings: Vec::new(),
        }
    }

    /// Counts the costs and the blocks again, with the copies in `layout`.
    pub(super) fn count_copies(&mut self, graph: &Hypergraph, layout: &Layout) {
        (self.cut, self.km1, self.soed, self.copies) = (0, 0, 0, layout.copy_count());
        layout.for_each_route(graph, self.k, |route| {
            let cost =
                |objective: Objective| graph.net_weight(route.net) * objective.of_net(route.ends().count());
            self.cut += cost(Objective::Cut);
            self.km1 += cost(Objective::Km1);
            self.soed += cost(Objective::Soed);
        });
        let block = |usage: Usage| BlockUse { cells: usage.instances, weights: usage.load, pins: usage.pins };
        self.blocks = layout.usage(graph, self.k).into_iter().map(block).collect();
    }

    /// The figure that `objective` minimises.
    pub fn cost(&self, objective: Objective) -> Weight {
        match objective {
            Objective::Cut => self.cut,
            Objective::Km1 => self.km1,
            Objective::Soed => self.soed,
        }
    }
}
