//! What is asked: a hypergraph, the limits on its blocks, and an objective.

use super::Domains;
use crate::base::error::{Error, Result};
use crate::base::id::ids;
use crate::base::named::named_enum;
use crate::hypergraph::{BlockId, Crossing, Hypergraph, Weight};

named_enum! {
    /// What a partition is charged for its nets.
    pub enum Objective as "objective" {
        /// The weight of the nets that touch more than one block.
        #[default]
        Cut = "cut",
        /// Each net's weight times the blocks that it touches, less one.
        Km1 = "km1",
        /// Each cut net's weight times the blocks that it touches: the sum of external degrees.
        Soed = "soed",
    }
}

impl Objective {
    /// What a part that is solved by itself must keep of the nets that leave it.
    pub(crate) fn crossing(self) -> Crossing {
        if self == Self::Cut { Crossing::Drop } else { Crossing::Split }
    }

    /// What a net of weight 1 costs when it touches `blocks` blocks.
    #[inline]
    pub(crate) fn of_net(self, blocks: usize) -> Weight {
        match self {
            _ if blocks < 2 => 0,
            Self::Cut => 1,
            Self::Km1 => blocks as Weight - 1,
            Self::Soed => blocks as Weight,
        }
    }
}

/// A min-cut problem. Besides the bounds, no block of a legal answer is empty.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Problem<'a> {
    pub graph: &'a Hypergraph,
    pub bounds: &'a Bounds,
    pub domains: &'a Domains,
    pub objective: Objective,
}

/// The least and the most of each resource that each block may hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Bounds {
    resources: usize,
    lower: Vec<Weight>,
    upper: Vec<Weight>,
}

impl Bounds {
    /// Each limit has `resources` entries for each block. Upper limits past any possible load are clamped,
    /// so that `Weight::MAX` can stand for none.
    pub(crate) fn new(resources: usize, lower: Vec<Weight>, mut upper: Vec<Weight>) -> Self {
        assert!(resources > 0 && lower.len() == upper.len() && upper.len().is_multiple_of(resources));
        upper.iter_mut().for_each(|limit| *limit = (*limit).min(1 << 57));
        Self { resources, lower, upper }
    }

    /// Upper limits alone.
    pub(crate) fn capacities(resources: usize, upper: Vec<Weight>) -> Self {
        Self::new(resources, vec![0; upper.len()], upper)
    }

    /// At most (1 + `epsilon`) · ⌈W/k⌉ in each block. Call [`check_block_count`] first.
    pub(crate) fn epsilon(graph: &Hypergraph, k: usize, epsilon: f64) -> Self {
        Self::epsilon_of_shares(graph, &vec![1; k], epsilon)
    }

    /// [`Self::epsilon`] for blocks that divide W in the ratio of `shares`, whose sum fits a `u64`.
    pub(crate) fn epsilon_of_shares(graph: &Hypergraph, shares: &[u64], epsilon: f64) -> Self {
        let sum = u128::from(shares.iter().sum::<u64>());
        let limit = move |share: u64, total: Weight| {
            stretched((total as u128 * u128::from(share)).div_ceil(sum) as Weight, epsilon)
        };
        let row = |&share| graph.total_weights().iter().map(move |&total| limit(share, total));
        Self::capacities(graph.resource_count(), shares.iter().flat_map(row).collect())
    }

    /// Within 100/k ± `percent` percent of W in each block. Call [`check_block_count`] first.
    pub(crate) fn ubfactor(graph: &Hypergraph, k: usize, percent: f64) -> Self {
        Self::ubfactor_of_shares(graph, &vec![1; k], percent)
    }

    /// [`Self::ubfactor`] for blocks that divide W in the ratio of `shares`, whose sum fits a `u64`.
    pub(crate) fn ubfactor_of_shares(graph: &Hypergraph, shares: &[u64], percent: f64) -> Self {
        let (sum, whole) = (i128::from(shares.iter().sum::<u64>()), 100 * BILLION);
        // ⌊W · (share/sum + spread/whole)⌋, in steps that stay within 128 bits.
        let floor = |total: i128, share: u64, spread: i128| {
            let (mean, slack) = (total * i128::from(share), total * spread);
            let rests = mean.rem_euclid(sum) * whole + slack.rem_euclid(whole) * sum;
            mean.div_euclid(sum) + slack.div_euclid(whole) + rests / (sum * whole)
        };
        let (spread, mut lower, mut upper) = (billionths(percent.min(100.0)), Vec::new(), Vec::new());
        for &share in shares {
            for total in graph.total_weights().iter().map(|&total| i128::from(total)) {
                lower.push(clamp((-floor(-total, share, -spread)).max(0)));
                upper.push(clamp(floor(total, share, spread).min(total)));
            }
        }
        Self::new(graph.resource_count(), lower, upper)
    }

    /// The limits of two blocks, widened where they leave either a range of less than `width` times the
    /// mean weight of `graph`'s vertices.
    pub(crate) fn widened(&self, graph: &Hypergraph, width: f64) -> Self {
        let (mut wide, [left, right]) = (self.clone(), [BlockId(0), BlockId(1)]);
        for (r, &total) in graph.total_weights().iter().enumerate() {
            let low = self.lower(left)[r].max(total - self.upper(right)[r]);
            let high = self.upper(left)[r].min(total - self.lower(right)[r]);
            let wanted = (width * total as f64 / graph.vertex_count() as f64) as Weight;
            let step = wanted.saturating_sub(high.saturating_sub(low).max(0)).max(0) / 2;
            for i in [r, self.resources + r] {
                wide.lower[i] -= step;
                wide.upper[i] += step;
            }
        }
        wide
    }

    /// The limits of just these blocks, in this order.
    pub(crate) fn of_blocks(&self, blocks: impl Iterator<Item = BlockId> + Clone) -> Self {
        let lower = blocks.clone().flat_map(|block| self.lower(block)).copied().collect();
        Self { lower, upper: blocks.flat_map(|block| self.upper(block)).copied().collect(), ..*self }
    }

    #[inline]
    pub(crate) fn k(&self) -> usize {
        self.upper.len() / self.resources
    }

    #[inline]
    pub(crate) fn blocks(
        &self,
    ) -> impl DoubleEndedIterator<Item = BlockId> + ExactSizeIterator + Clone + use<> {
        ids(self.k())
    }

    #[inline]
    pub(crate) fn lower(&self, block: BlockId) -> &[Weight] {
        &self.lower[block.index() * self.resources..][..self.resources]
    }

    #[inline]
    pub(crate) fn upper(&self, block: BlockId) -> &[Weight] {
        &self.upper[block.index() * self.resources..][..self.resources]
    }

    /// By how much `load` of `resource` is outside the block's limits.
    #[inline]
    pub(crate) fn violation(&self, block: BlockId, resource: usize, load: Weight) -> Weight {
        let i = block.index() * self.resources + resource;
        (load - self.upper[i]).max(self.lower[i] - load).max(0)
    }
}

/// Refuses a `k` that no partition of `graph` has, before any table of `k` entries is made.
pub(crate) fn check_block_count(graph: &Hypergraph, k: usize) -> Result<()> {
    let vertices = graph.vertex_count();
    if k == 0 {
        Err(Error::usage("a partition needs at least one block", "ask for 1 block or more"))
    } else if k > vertices {
        Err(Error::infeasible(
            format!("{k} blocks need at least {k} vertices, and there are {vertices}"),
            if vertices == 0 {
                "give a design with cells".into()
            } else {
                format!("ask for at most {vertices} blocks")
            },
        ))
    } else {
        Ok(())
    }
}

const BILLION: i128 = 1_000_000_000;

/// Reads a tolerance as the decimal that the user typed, so that 1.03 × 100 is 103 and not just under.
fn billionths(value: f64) -> i128 {
    (value.clamp(0.0, 1e9) * 1e9).round() as i128
}

/// ⌊(1 + `epsilon`) · `weight`⌋.
pub(super) fn stretched(weight: Weight, epsilon: f64) -> Weight {
    clamp(i128::from(weight) + i128::from(weight) * billionths(epsilon) / BILLION)
}

fn clamp(value: i128) -> Weight {
    Weight::try_from(value).unwrap_or(Weight::MAX)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hypergraph::HypergraphBuilder;

    #[test]
    fn tolerances_are_exact_decimals() {
        let graph = HypergraphBuilder::with_vertices(200).unwrap().build();
        assert_eq!(Bounds::epsilon(&graph, 2, 0.13).upper(BlockId(1)), [113]);
        assert_eq!(Bounds::epsilon(&graph, 3, 0.0).upper(BlockId(2)), [67]);
        let bounds = Bounds::ubfactor(&graph, 2, 0.5);
        assert_eq!((bounds.lower(BlockId(0)), bounds.upper(BlockId(0))), (&[99][..], &[101][..]));
        let bounds = Bounds::ubfactor(&graph, 3, 40.0);
        assert_eq!((bounds.lower(BlockId(0)), bounds.upper(BlockId(0))), (&[0][..], &[146][..]));
    }
}
