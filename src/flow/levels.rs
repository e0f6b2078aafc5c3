//! Partitions into nested blocks.

use serde::Serialize;

use super::Options;
use crate::base::decimal::Decimal;
use crate::base::error::{Error, Result};
use crate::hypergraph::{BlockId, Hypergraph, Weight};
use crate::partition::Levels;

/// What a partition into nested blocks costs.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct LevelCost {
    /// The crossings, each times its level's cost; rounded up.
    #[serde(skip)]
    pub cost: Weight,
    /// For each level, the innermost first: the net weight for each further unit of that level that a net
    /// touches within one unit of the next; rounded up.
    #[serde(skip)]
    pub crossings: Vec<Weight>,
    /// `cost` with its decimals.
    #[serde(rename = "cost", serialize_with = "Decimal::serialize_weight")]
    pub decimal_cost: Decimal,
    /// `crossings` with their decimals.
    #[serde(rename = "crossings", serialize_with = "Decimal::serialize_weights")]
    pub decimal_crossings: Vec<Decimal>,
}

impl Options {
    /// The levels, if any are given.
    pub(super) fn levels(&self) -> Result<Option<Levels>> {
        let (counts, costs) = (&self.system.levels, &self.system.level_costs);
        if counts.is_empty() && costs.is_empty() {
            return Ok(None);
        }
        let levels = Levels::new(counts, costs)?;
        let given = self.k.into_iter().chain(Some(self.capacity_count()).filter(|&count| count > 0));
        match given.into_iter().find(|&k| k != levels.block_count()) {
            Some(k) => Err(Error::usage(
                format!("the levels make {} blocks, and {k} are asked for", levels.block_count()),
                "leave k out, and give any capacities for each innermost block",
            )),
            None => Ok(Some(levels)),
        }
    }

    pub(super) fn level_cost(&self, graph: &Hypergraph, blocks: &[BlockId]) -> Result<Option<LevelCost>> {
        Ok(self.levels()?.map(|levels| {
            let crossings = levels.crossings(graph, blocks);
            let (cost, scale) = (levels.cost(&crossings), graph.net_scale());
            LevelCost {
                cost: scale.whole(cost),
                crossings: crossings.iter().map(|&weight| scale.whole(weight)).collect(),
                decimal_cost: scale.amount(cost),
                decimal_crossings: crossings.iter().map(|&weight| scale.amount(weight)).collect(),
            }
        }))
    }
}
