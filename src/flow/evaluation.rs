//! What a partition costs, and how well it is balanced.

use serde::Serialize;

use super::{CutTiming, LevelCost};
use crate::base::decimal::Decimal;
use crate::base::id::ids;
use crate::base::warning::Warning;
use crate::hypergraph::{BlockId, Hypergraph, Weight};
use crate::partition::replication::{Layout, Usage};
use crate::partition::{Metrics, Objective};

/// A partition's figures, counted from scratch.
///
/// They are in the units of the design's weights. Where those have decimals, a [`Weight`] here is rounded
/// up, and the [`Decimal`] beside it is exact. JSON has the exact one.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Evaluation {
    /// The number of blocks.
    pub k: usize,
    /// The weight of the nets that touch more than one block.
    #[serde(skip)]
    pub cut: Weight,
    /// `cut` with its decimals.
    #[serde(rename = "cut", serialize_with = "Decimal::serialize_weight")]
    pub decimal_cut: Decimal,
    /// Each net's weight times the blocks that it touches, less one.
    #[serde(skip)]
    pub km1: Weight,
    /// `km1` with its decimals.
    #[serde(rename = "km1", serialize_with = "Decimal::serialize_weight")]
    pub decimal_km1: Decimal,
    /// Each cut net's weight times the blocks that it touches.
    #[serde(skip)]
    pub soed: Weight,
    /// `soed` with its decimals.
    #[serde(rename = "soed", serialize_with = "Decimal::serialize_weight")]
    pub decimal_soed: Decimal,
    /// Its cost as nested blocks, if the options give levels.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub levels: Option<LevelCost>,
    /// Its worst slack, if the options ask for timing.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub timing: Option<CutTiming>,
    /// The least epsilon that allows each block, if all are to be equal or to have their shares, in the resource that
    /// is worst off.
    pub imbalance: f64,
    /// The cells that have left their blocks in the first start, if the options put a price on that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub moved: Option<usize>,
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
    /// Their weight in each resource, rounded up.
    #[serde(skip)]
    pub weights: Vec<Weight>,
    /// `weights` with their decimals.
    #[serde(rename = "weights", serialize_with = "Decimal::serialize_weights")]
    pub decimal_weights: Vec<Decimal>,
    /// The nets that touch it and also another block or a port.
    pub pins: Weight,
}

impl BlockUse {
    fn new(graph: &Hypergraph, cells: usize, load: &[Weight], pins: Weight) -> Self {
        let scale = graph.vertex_scale();
        let weights = load.iter().map(|&weight| scale.whole(weight)).collect();
        Self {
            cells,
            weights,
            decimal_weights: load.iter().map(|&weight| scale.amount(weight)).collect(),
            pins,
        }
    }
}

/// That of blocks which are to divide the weight in the ratio of `shares`.
pub(super) fn imbalance(graph: &Hypergraph, metrics: &Metrics, shares: &[u64]) -> f64 {
    let sum = shares.iter().copied().map(u128::from).sum::<u128>().max(1);
    let excess = |(block, &share): (BlockId, &u64)| {
        graph.total_weights().iter().zip(metrics.load(block)).map(move |(&total, &load)| {
            let due = (total as u128 * u128::from(share)).div_ceil(sum).max(1) as Weight;
            (load - due) as f64 / due as f64
        })
    };
    ids(shares.len()).zip(shares).flat_map(excess).fold(0.0, f64::max)
}

impl Evaluation {
    pub(super) fn new(graph: &Hypergraph, metrics: &Metrics, broken_limit: Option<String>) -> Self {
        let usage = |block: BlockId| {
            BlockUse::new(graph, metrics.sizes[block], metrics.load(block), metrics.pins[block])
        };
        let blocks: Vec<BlockUse> = ids(metrics.sizes.len()).map(usage).collect();
        let imbalance = imbalance(graph, metrics, &vec![1; blocks.len()]);
        let costs = [metrics.cut, metrics.km1, metrics.soed];
        let [cut, km1, soed] = costs.map(|cost| graph.net_scale().whole(cost));
        let [decimal_cut, decimal_km1, decimal_soed] = costs.map(|cost| graph.net_scale().amount(cost));
        Self {
            k: blocks.len(),
            cut,
            km1,
            soed,
            decimal_cut,
            decimal_km1,
            decimal_soed,
            levels: None,
            timing: None,
            imbalance,
            moved: None,
            copies: 0,
            legal: broken_limit.is_none(),
            broken_limit,
            blocks,
            warnings: Vec::new(),
        }
    }

    /// Counts the costs and the blocks again, with the copies in `layout`.
    pub(super) fn count_copies(&mut self, graph: &Hypergraph, layout: &Layout) {
        let mut costs = [0; 3];
        layout.for_each_route(graph, self.k, |route| {
            for (cost, objective) in costs.iter_mut().zip([Objective::Cut, Objective::Km1, Objective::Soed]) {
                *cost += graph.net_weight(route.net) * objective.of_net(route.ends().count());
            }
        });
        [self.cut, self.km1, self.soed] = costs.map(|cost| graph.net_scale().whole(cost));
        [self.decimal_cut, self.decimal_km1, self.decimal_soed] =
            costs.map(|cost| graph.net_scale().amount(cost));
        self.copies = layout.copy_count();
        let block = |usage: Usage| BlockUse::new(graph, usage.instances, &usage.load, usage.pins);
        self.blocks = layout.usage(graph, self.k).into_iter().map(block).collect();
    }

    /// The figure that `objective` minimises, with its decimals.
    pub fn decimal_cost(&self, objective: Objective) -> Decimal {
        match objective {
            Objective::Cut => self.decimal_cut,
            Objective::Km1 => self.decimal_km1,
            Objective::Soed => self.decimal_soed,
        }
    }

    /// The figure that `objective` minimises, rounded up.
    pub fn cost(&self, objective: Objective) -> Weight {
        match objective {
            Objective::Cut => self.cut,
            Objective::Km1 => self.km1,
            Objective::Soed => self.soed,
        }
    }
}
