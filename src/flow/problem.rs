//! The min-cut problem that a design and the options pose together.

use std::borrow::Cow;

use super::arrays::with_weights;
use super::{Circuit, Job, Options};
use crate::base::decimal::Decimal;
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::formats::lists;
use crate::hypergraph::{BlockId, Hypergraph, NetId, Scale, Weight};
use crate::partition::{Bounds, Domains, check_block_count};

pub(super) const DEFAULT_EPSILON: f64 = 0.03;
/// The decimal places that count in a share, and the most that all add up to. Together they keep a share times a
/// weight within 128 bits.
const SHARE_PLACES: u32 = 9;
const MOST_SHARES: u32 = 1_000_000_000;

impl Job<'_> {
    /// The circuit's hypergraph, with the weights that the options give: those of lists, and over them those of files.
    pub(super) fn weighted_graph<'d>(
        &self,
        circuit: Circuit<'d>,
        run: &Run<'_>,
    ) -> Result<Cow<'d, Hypergraph>> {
        let Options { cell_weights, net_weights, cell_weight_values, net_weight_values, .. } = self.options;
        let mut graph = Cow::Borrowed(circuit.graph());
        if !(cell_weight_values.is_empty() && net_weight_values.is_empty()) {
            graph = Cow::Owned(with_weights(graph.into_owned(), cell_weight_values, net_weight_values)?);
        }
        if let Some(path) = cell_weights {
            let source = self.open(path)?;
            let mut amounts = Vec::new();
            let given = circuit.with_cells(|cells| lists::read_weights(&source, cells, &[]))?;
            for (vertex, given) in graph.vertex_ids().zip(given) {
                let mut own = graph.weights(vertex).iter().map(|&weight| graph.vertex_scale().amount(weight));
                amounts.extend(given.or(own.next()).into_iter().chain(own));
            }
            graph = Cow::Owned(with_weights(graph.into_owned(), &amounts, &[])?);
        }
        if let Some(path) = net_weights {
            let given = circuit.read_net_weights(&self.open(path)?)?;
            let weight =
                |net: NetId| given[net].unwrap_or_else(|| graph.net_scale().amount(graph.net_weight(net)));
            let amounts: Vec<_> = graph.net_ids().map(weight).collect();
            graph = Cow::Owned(with_weights(graph.into_owned(), &[], &amounts)?);
        }
        run.check().map(|()| graph)
    }

    /// The number of blocks, if the options or the design give one.
    pub(super) fn block_count(&self, circuit: Circuit<'_>) -> Result<Option<usize>> {
        let k = self.options.levels()?.map(|levels| levels.block_count()).or(self.options.k);
        let k = match (k, self.options.shares.len()) {
            (k, 0) => k,
            (Some(k), shares) if k != shares => {
                let message = format!("k is {k}, and the number of shares is {shares}");
                return Err(Error::usage(message, "give one share for each block"));
            }
            (_, shares) => Some(shares),
        };
        match (k, self.options.capacity_count()) {
            (k, 0) => Ok(k.or_else(|| circuit.own_bounds().map(|bounds| bounds.k()))),
            (Some(k), capacities) if k != capacities => Err(Error::usage(
                format!("k is {k}, and the number of capacities is {capacities}"),
                "give one capacity for each block",
            )),
            (_, capacities) => Ok(Some(capacities)),
        }
    }

    /// The limits on `k` blocks, if the options or else the design give any. `graph` is the weighted one.
    pub(super) fn bounds(
        &self,
        circuit: Circuit<'_>,
        graph: &Hypergraph,
        k: usize,
    ) -> Result<Option<Bounds>> {
        if let Some(bounds) = self.options.bounds(graph, k)? {
            return Ok(Some(bounds));
        }
        match circuit.own_bounds() {
            Some(_) if self.options.weighs_cells() => Err(Error::usage(
                "the limits of the design's .blk file are for its own weights, and the options give others",
                "give epsilon, ubfactor or capacities too",
            )),
            Some(bounds) if bounds.k() != k => Err(Error::usage(
                format!("k is {k}, and the design's .blk file has {} blocks", bounds.k()),
                "leave k out to obey the file, or give epsilon or ubfactor to set it aside",
            )),
            bounds => Ok(bounds),
        }
    }

    /// The blocks that the design, the fix file and the list of fixed blocks all leave to each cell.
    pub(super) fn domains(&self, circuit: Circuit<'_>, k: usize, run: &Run<'_>) -> Result<Domains> {
        let (graph, listed) = (circuit.graph(), &self.options.fixed_blocks);
        if !listed.is_empty() {
            check_length("the list of fixed blocks", listed.len(), graph)?;
        }
        let read = match &self.options.fixed {
            Some(path) => circuit.read_fixed(&self.open(path)?, k, run)?,
            None => Vec::new(),
        };
        let mut domains = circuit.own_domains(k)?;
        let listed = graph.vertex_ids().zip(listed.iter().map(|block| block.map(BlockId)));
        for (vertex, block) in listed.chain(graph.vertex_ids().zip(read)) {
            if let Some(block) = block.filter(|block| block.index() >= k) {
                let message = format!("{} is fixed to block {block}, out of {k}", circuit.describe(vertex));
                return Err(Error::input(message, format!("use a block from 0 to {}", k - 1)));
            }
            block.inspect(|&block| domains.restrict(vertex, &[block]));
        }
        Ok(domains)
    }
}

impl Options {
    /// Whether they change what cells weigh.
    pub(super) fn weighs_cells(&self) -> bool {
        self.cell_weights.is_some() || !self.cell_weight_values.is_empty()
    }

    /// The number of blocks that are given a capacity.
    pub(super) fn capacity_count(&self) -> usize {
        self.capacities.len() + self.decimal_capacities.len()
    }

    fn bounds(&self, graph: &Hypergraph, k: usize) -> Result<Option<Bounds>> {
        let (capacities, minimums) =
            (self.capacity_count(), self.minimums.len() + self.decimal_minimums.len());
        let ways = [self.epsilon.is_some(), self.ubfactor.is_some(), capacities > 0];
        if ways.iter().filter(|&&given| given).count() > 1 {
            let message = "the balance is given in more than one way";
            return Err(Error::usage(message, "give only one of epsilon, ubfactor and capacity"));
        }
        if minimums != capacities && minimums > 0 {
            let message = "the numbers of minimums and of capacities differ";
            return Err(Error::usage(message, "give one of each for each block"));
        }
        check_block_count(graph, k)?;
        if !self.shares.is_empty() {
            return self.bounds_of_shares(graph).map(Some);
        }
        Ok(if let Some(epsilon) = self.epsilon {
            Some(Bounds::epsilon(graph, k, tolerance("epsilon", epsilon)?))
        } else if let Some(percent) = self.ubfactor {
            Some(Bounds::ubfactor(graph, k, tolerance("ubfactor", percent)?))
        } else if capacities == 0 {
            None
        } else {
            let (resources, scale) = (graph.resource_count(), graph.vertex_scale());
            let upper = flatten("capacity", &self.capacities, &self.decimal_capacities, resources)?;
            let lower = flatten("minimum", &self.minimums, &self.decimal_minimums, resources)?;
            let upper: Vec<_> = upper.into_iter().map(|most| scale.steps_within(most)).collect();
            let mut lower: Vec<_> = lower.into_iter().map(|least| scale.steps(least)).collect();
            lower.resize(upper.len(), 0);
            Some(Bounds::new(resources, lower, upper))
        })
    }

    /// The shares as whole numbers in the same ratio.
    pub(super) fn share_parts(&self) -> Vec<u64> {
        self.shares.iter().map(|share| share.scaled(SHARE_PLACES) as u64).collect()
    }

    fn bounds_of_shares(&self, graph: &Hypergraph) -> Result<Bounds> {
        if self.capacity_count() > 0 {
            return Err(Error::usage(
                "the blocks are given both shares and capacities",
                "give only one of them",
            ));
        }
        let parts = self.share_parts();
        if parts.contains(&0) || self.shares.iter().copied().sum::<Decimal>() > Decimal::from(MOST_SHARES) {
            let remedy = format!("give numbers above 0 that add up to at most {MOST_SHARES}");
            return Err(Error::usage("the shares are out of range", remedy));
        }
        Ok(match self.ubfactor {
            Some(percent) => Bounds::ubfactor_of_shares(graph, &parts, tolerance("ubfactor", percent)?),
            None => {
                let epsilon = tolerance("epsilon", self.epsilon.unwrap_or(DEFAULT_EPSILON))?;
                Bounds::epsilon_of_shares(graph, &parts, epsilon)
            }
        })
    }
}

/// Limits that every partition into `k` blocks keeps.
pub(super) fn unlimited(graph: &Hypergraph, k: usize) -> Bounds {
    Bounds::capacities(graph.resource_count(), graph.total_weights().repeat(k))
}

pub(super) fn block_ids(blocks: &[u32]) -> Vec<BlockId> {
    blocks.iter().copied().map(BlockId).collect()
}

pub(super) fn check_length(list: &str, length: usize, graph: &Hypergraph) -> Result<()> {
    if length == graph.vertex_count() {
        return Ok(());
    }
    let message = format!("{list} has {length} entries, and the design has {} cells", graph.vertex_count());
    Err(Error::input(message, "give one entry for each cell"))
}

pub(super) fn tolerance(name: &str, value: f64) -> Result<f64> {
    if value.is_finite() && value >= 0.0 {
        return Ok(value);
    }
    Err(Error::usage(format!("the option `{name}` cannot be `{value}`"), "give a number of 0 or more"))
}

/// One row after another, each with a limit for every resource.
fn flatten(
    name: &str,
    whole: &[Vec<Weight>],
    decimal: &[Vec<Decimal>],
    resources: usize,
) -> Result<Vec<Decimal>> {
    for (block, length) in whole.iter().map(Vec::len).chain(decimal.iter().map(Vec::len)).enumerate() {
        if length != resources {
            let message = format!("the {name} of block {block} has {length} entries, not {resources}");
            return Err(Error::usage(message, "give one number for each of the design's resources"));
        }
        if let Some(limit) = whole.get(block).into_iter().flatten().find(|&&limit| limit < 0) {
            return Err(Error::usage(format!("block {block} has a {name} of {limit}"), "give 0 or more"));
        }
    }
    let whole = whole.iter().flatten().map(|&limit| Scale::default().amount(limit));
    Ok(whole.chain(decimal.iter().flatten().copied()).collect())
}
