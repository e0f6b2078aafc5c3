//! Min-cut on a hypergraph.

mod bins;
mod bisection;
mod boundary;
pub(crate) mod classical;
pub(crate) mod cluster;
mod domains;
mod exact;
mod feasible;
pub(crate) mod gains;
pub(crate) mod heap;
pub(crate) mod kway;
mod levels;
pub(crate) mod maxflow;
mod metrics;
pub(crate) mod multilevel;
mod nearest;
pub(crate) mod order;
mod pack;
mod problem;
pub(crate) mod queue;
pub(crate) mod recursive;
pub(crate) mod repair;
pub(crate) mod replication;
#[cfg(test)]
mod tests;
pub(crate) mod twoway;

pub(crate) use bins::{Bins, MOST_TIERS};
pub(crate) use domains::Domains;
pub(crate) use levels::Levels;
pub(crate) use metrics::{Metrics, Score};
pub use problem::Objective;
pub(crate) use problem::{Bounds, Problem, check_block_count};

use crate::base::codes::Code;
use crate::base::error::{Error, Result};
use crate::base::named::named_enum;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, VertexId};

named_enum! {
    /// How much time a search trades for quality.
    #[derive(PartialOrd, Ord)]
    pub enum Preset as "preset" {
        /// A good answer in the least time.
        Fast = "fast",
        /// A better answer in a few times as long.
        #[default]
        Default = "default",
        /// A better one still, in several times as long again.
        Quality = "quality",
        /// Improves until the time limit.
        Best = "best",
    }
}

/// The method of a search.
#[derive(Debug, Default)]
pub(crate) enum Algorithm {
    #[default]
    Multilevel,
    Classical(Box<classical::Classical>),
    /// The multilevel engine, on nested blocks.
    Levels(Levels),
    /// The multilevel engine, on one bin after another.
    Bins(Bins),
}

impl Algorithm {
    pub(crate) fn bins(&self) -> Option<&Bins> {
        if let Self::Bins(bins) = self { Some(bins) } else { None }
    }
}

/// How to search.
#[derive(Clone, Copy)]
pub(crate) struct Search<'a> {
    pub algorithm: &'a Algorithm,
    pub preset: Preset,
    pub seed: u64,
    /// Partitions to start from. They need not be legal.
    pub initial: &'a [Vec<BlockId>],
    /// Returns the least overloaded answer, with a warning, when no legal one is found.
    pub allow_imbalance: bool,
    /// How errors name a vertex, such as "vertex 7" or "cell `u1`".
    pub name: &'a (dyn Fn(VertexId) -> String + Sync),
}

impl Default for Search<'_> {
    fn default() -> Self {
        Self {
            algorithm: &Algorithm::Multilevel,
            preset: Preset::Default,
            seed: 0,
            initial: &[],
            allow_imbalance: false,
            name: &|vertex| format!("vertex {vertex}"),
        }
    }
}

/// An answer, counted again from scratch.
#[derive(Clone, Debug)]
pub(crate) struct Solution {
    pub blocks: Vec<BlockId>,
    pub metrics: Metrics,
    /// False only under [`Search::allow_imbalance`].
    pub legal: bool,
}

/// Solves `problem`, or says why it cannot.
pub(crate) fn partition(problem: &Problem<'_>, search: &Search<'_>, run: &Run<'_>) -> Result<Solution> {
    problem.check_shape(search.name)?;
    if !search.allow_imbalance {
        problem.check_counts(search.name)?;
    }
    let initial: Vec<_> =
        search.initial.iter().map(|blocks| adopt(problem, blocks, search)).collect::<Result<_>>()?;
    let search = &Search { initial: &initial, ..*search };
    let blocks = match search.algorithm {
        Algorithm::Multilevel => multilevel::partition(problem, search, run)?,
        Algorithm::Levels(levels) => levels.partition(problem, search, run)?,
        Algorithm::Bins(bins) => bins.partition(problem, search, run)?,
        Algorithm::Classical(classical) => classical.partition(problem, search, run)?,
    };
    run.check()?;
    certify(problem, blocks, search, run)
}

/// Checks a starting partition, and moves each vertex that it misplaces into an allowed block.
fn adopt(problem: &Problem<'_>, blocks: &[BlockId], search: &Search<'_>) -> Result<Vec<BlockId>> {
    let (vertices, k) = (problem.graph.vertex_count(), problem.bounds.k());
    if blocks.len() != vertices {
        let message = format!("the starting partition has {} entries for {vertices} vertices", blocks.len());
        return Err(Error::input(message, "give one block for each vertex"));
    }
    if let Some(vertex) = problem.graph.vertex_ids().find(|&vertex| blocks[vertex].index() >= k) {
        let message =
            format!("the starting partition puts {} in block {}", (search.name)(vertex), blocks[vertex]);
        return Err(Error::input(message, format!("use blocks from 0 to {}", k - 1)));
    }
    let mut blocks = blocks.to_vec();
    for (vertex, allowed) in problem.domains.limited() {
        if !allowed.contains(&blocks[vertex]) {
            blocks[vertex] = allowed[0];
        }
    }
    Ok(blocks)
}

/// Counts an answer again, and lets it out only if it is legal or the caller accepts imbalance.
fn certify(
    problem: &Problem<'_>,
    blocks: Vec<BlockId>,
    search: &Search<'_>,
    run: &Run<'_>,
) -> Result<Solution> {
    let k = problem.bounds.k();
    let placed =
        |vertex: VertexId| blocks[vertex].index() < k && problem.domains.allows(vertex, blocks[vertex]);
    if blocks.len() != problem.graph.vertex_count() || !problem.graph.vertex_ids().all(placed) {
        return Err(Error::internal("the search put a vertex in a block that is closed to it"));
    }
    let metrics = Metrics::count(problem.graph, &blocks, k);
    let broken =
        problem.broken_limit(&metrics).or_else(|| search.algorithm.bins()?.broken_limit(problem, &blocks));
    match &broken {
        Some(limit) if !search.allow_imbalance => return Err(Problem::not_found(limit)),
        Some(limit) => run.warn(Code::Imbalance, format!("the partition is outside its limits: {limit}")),
        None => {}
    }
    Ok(Solution { blocks, metrics, legal: broken.is_none() })
}
