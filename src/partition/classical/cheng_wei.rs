//! Cheng and Wei's two levels: ratio-cut clustering, then FM.

use super::two_level::TwoLevel;
use super::{Task, fm};
use crate::base::random::Seed;
use crate::hypergraph::BlockId;
use crate::partition::Problem;
use crate::partition::twoway::TwoWay;

/// Tunes `cheng-wei`, after Cheng and Wei, "An Improved Two-Way Partitioning Algorithm with Stable
/// Performance", 1991, as Cherng and Chen describe it: FM runs many times on the clusters, and once on the
/// flat circuit. [`FmOptions`](crate::FmOptions) and [`RatioCutOptions`](crate::RatioCutOptions) apply too.
///
/// Each of our ratio cuts leaves an eighth or more on either side, which keeps the clustering near linear.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ChengWeiOptions {
    /// The paper's g: a cluster weighs at most the total over this.
    pub groups: u32,
    /// The runs of FM on the clusters.
    pub runs: u32,
}

impl Default for ChengWeiOptions {
    fn default() -> Self {
        Self { groups: 50, runs: 40 }
    }
}

pub(super) fn bisect<'a>(
    problem: &Problem<'a>,
    initial: Option<&[BlockId]>,
    seed: Seed,
    task: &Task<'_>,
) -> TwoWay<'a> {
    let ChengWeiOptions { groups, runs } = task.options.cheng_wei;
    let improve = &|state: &mut TwoWay<'_>, seed: Seed, task: &Task<'_>| {
        fm::improve(state, &task.options.fm, &mut seed.random(), task);
    };
    TwoLevel { groups, runs, improve }.bisect(problem, initial, seed, task)
}
