//! The partitions that a search starts from: which may list only some cells, and from which moves may have a price.

use super::problem::check_length;
use super::{Circuit, Job, Options};
use crate::base::codes::Code;
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::hypergraph::{BlockId, Hypergraph, HypergraphBuilder, VertexId, Weight, Wiring};
use crate::partition::{self, Algorithm, Metrics, Problem, Search, Solution};

/// The price of a move is exact to one part in so many of a net's least weight. More would make gains too coarse for
/// bucket queues.
const RESOLUTION: Weight = 100;

/// The block of each cell that is listed.
pub(super) type Start = Vec<Option<BlockId>>;

impl Job<'_> {
    /// Those of the options' files, and then of their lists.
    pub(super) fn starts(&self, circuit: Circuit<'_>, k: usize, run: &Run<'_>) -> Result<Vec<Start>> {
        let read = self.options.initial.iter().map(|path| circuit.read_start(&self.open(path)?, k, run));
        let listed = |&block: &u32| (block != Options::NO_BLOCK).then_some(BlockId(block));
        let given = self.options.initial_blocks.iter().map(|blocks| Ok(blocks.iter().map(listed).collect()));
        let starts: Vec<Start> = read.chain(given).collect::<Result<_>>()?;
        if self.options.move_cost.is_some() && starts.is_empty() {
            let cause = "without a partition to start from, the option `move-cost` has no effect";
            run.refuse(Code::NoEffect, Error::usage(cause, "give the option initial"))?;
        }
        Ok(starts)
    }

    /// What `solve` gives if each cell that leaves its block in `start` adds the options' price to the objective.
    ///
    /// Each block gains a fixed vertex of no weight, with a net of that price to each of its cells.
    pub(super) fn with_few_moves(
        &self,
        start: Option<&Start>,
        (problem, search): (&Problem<'_>, &Search<'_>),
        mut solve: impl FnMut(&Problem<'_>, &Search<'_>) -> Result<Solution>,
    ) -> Result<Solution> {
        let price =
            self.options.move_cost.map(|price| super::problem::tolerance("move-cost", price)).transpose()?;
        let Some((start, price)) = start.zip(price.filter(|&price| price > 0.0)) else {
            return solve(problem, search);
        };
        if !matches!(search.algorithm, Algorithm::Multilevel) {
            let cause = "named algorithms, levels and bins know no price for a move";
            return Err(Error::usage(cause, "leave out move-cost, or algorithm, levels and bins"));
        }
        let (count, bounds) = (problem.graph.vertex_count(), problem.bounds);
        let (graph, mut domains) = (&tied(problem, start, price)?, problem.domains.clone());
        bounds.blocks().for_each(|block| domains.restrict(VertexId::new(count + block.index()), &[block]));
        let initial: Vec<Vec<_>> =
            search.initial.iter().map(|it| it.iter().copied().chain(bounds.blocks()).collect()).collect();
        let name = |vertex: VertexId| match vertex.index().checked_sub(count) {
            Some(block) => format!("the start of block {block}"),
            None => (search.name)(vertex),
        };
        let (held, from) = (
            Problem { graph, domains: &domains, ..*problem },
            Search { initial: &initial, name: &name, ..*search },
        );
        let Solution { mut blocks, legal, .. } = solve(&held, &from)?;
        blocks.truncate(count);
        let metrics = Metrics::count(problem.graph, &blocks, bounds.k());
        if metrics.sizes.contains(&0) {
            // Only the added vertex kept that block from being empty.
            return solve(problem, &Search { initial: &[blocks], ..*search });
        }
        Ok(Solution { blocks, metrics, legal })
    }
}

/// `start` with a block for each vertex: the others go where they cut least, while those that it lists stay.
pub(super) fn completed(
    start: &Start,
    problem: &Problem<'_>,
    search: &Search<'_>,
    run: &Run<'_>,
) -> Result<Vec<BlockId>> {
    if let Some(whole) = start.iter().copied().collect() {
        return Ok(whole);
    }
    check_length("the initial partition", start.len(), problem.graph)?;
    if matches!(search.algorithm, Algorithm::Classical(_)) {
        let cause = "a named algorithm cannot start from a partition that leaves cells out";
        return Err(Error::usage(cause, "list every cell, or leave out --algorithm"));
    }
    let (k, mut domains) = (problem.bounds.k(), problem.domains.clone());
    for (vertex, block) in
        problem.graph.vertex_ids().zip(start).filter_map(|(it, block)| Some((it, (*block)?)))
    {
        if block.index() >= k {
            let cause = format!("the starting partition puts {} in block {block}", (search.name)(vertex));
            return Err(Error::input(cause, format!("use blocks from 0 to {}", k - 1)));
        } else if domains.allows(vertex, block) {
            domains.restrict(vertex, &[block]);
        }
    }
    let search = Search { algorithm: &Algorithm::Multilevel, initial: &[], allow_imbalance: true, ..*search };
    // The time limit is for the search that follows.
    let search = Search { preset: search.preset.min(partition::Preset::Quality), ..search };
    Ok(partition::partition(&Problem { domains: &domains, ..*problem }, &search, &run.muted())?.blocks)
}

/// The cells that `blocks` has elsewhere than `start` does.
pub(super) fn moved(start: &Start, blocks: &[BlockId]) -> usize {
    start.iter().zip(blocks).filter(|&(&listed, &block)| listed.is_some_and(|listed| listed != block)).count()
}

/// The problem's hypergraph with a vertex for each block, and a net from it to each vertex that `start` puts there.
fn tied(problem: &Problem<'_>, start: &Start, price: f64) -> Result<Hypergraph> {
    let graph = problem.graph;
    let steps = price * graph.net_scale().steps_per_unit() as f64;
    let is_exact = |&times: &Weight| (steps * times as f64 - (steps * times as f64).round()).abs() < 1e-9;
    let times = (1..RESOLUTION).find(is_exact).unwrap_or(RESOLUTION);
    let (mut builder, nothing) =
        (HypergraphBuilder::new(graph.resource_count()), vec![0; graph.resource_count()]);
    for weights in
        graph.vertex_ids().map(|it| graph.weights(it)).chain(problem.bounds.blocks().map(|_| &*nothing))
    {
        builder.add_vertex(weights)?;
    }
    for net in graph.net_ids() {
        let weight = graph.net_weight(net).saturating_mul(times * problem.objective.of_net(2));
        builder.add_wired_net(graph.pins(net).iter().copied(), weight, graph.wiring(net))?;
    }
    let (weight, wiring) =
        (((steps * times as f64).round() as Weight).max(1), Wiring { wires: 0, ..Wiring::default() });
    for (vertex, block) in graph.vertex_ids().zip(start).filter_map(|(it, block)| Some((it, (*block)?))) {
        if block.index() < problem.bounds.k() {
            builder.add_wired_net(
                [vertex, VertexId::new(graph.vertex_count() + block.index())],
                weight,
                wiring,
            )?;
        }
    }
    Ok(builder.build().with_scales(graph.vertex_scale(), graph.net_scale()))
}
