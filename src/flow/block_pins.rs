//! A limit on the pins of each block of a partition.
//!
//! A min-cut knows only the sum of the pins. Where its answer has too many on some block, the annealer of `assign`
//! takes over, with each block as a device of its own type.

use super::Job;
use crate::assign::{self, Limited, Offer, Rules, TypeId};
use crate::base::codes::Code;
use crate::base::error::{Error, Result};
use crate::base::id::ids;
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, VertexId, Weight};
use crate::partition::replication::Layout;
use crate::partition::{self, Algorithm, Metrics, Preset, Problem, Search, Solution};
use crate::target::DeviceLibrary;

impl Job<'_> {
    /// The limit of each of `k` blocks; empty if there is none.
    pub(super) fn pin_limits(&self, k: usize) -> Result<Vec<Weight>> {
        match self.options.tiers.block_pins[..] {
            [all] => Ok(vec![all.into(); k]),
            ref each if each.is_empty() || each.len() == k => {
                Ok(each.iter().map(|&most| most.into()).collect())
            }
            ref each => Err(Error::usage(
                format!("there are {k} blocks, and {} limits on their pins", each.len()),
                "give one for all, or one for each block",
            )),
        }
    }

    /// [`partition::partition`], within the limits on pins too.
    pub(super) fn partition_within_pins(
        &self,
        problem: &Problem<'_>,
        search: &Search<'_>,
        run: &Run<'_>,
    ) -> Result<Solution> {
        let limits = self.pin_limits(problem.bounds.k())?;
        let mut best = partition::partition(problem, search, run)?;
        if broken_pins(&limits, &best.metrics.pins).is_none() {
            return Ok(best);
        }
        let annealed = match search.algorithm {
            Algorithm::Multilevel => anneal(problem, &limits, &best.blocks, search, run)?,
            _ => None,
        };
        let remedy = match annealed {
            Some(_) => "raise the limit, loosen the balance, or use a higher preset",
            None => {
                "raise the limit: only the multilevel engine, on 2 to 64 blocks without levels or bins, seeks to keep it"
            }
        };
        if let Some(blocks) =
            annealed.filter(|blocks| problem.graph.vertex_ids().all(|v| problem.domains.allows(v, blocks[v])))
        {
            let metrics = Metrics::count(problem.graph, &blocks, limits.len());
            if problem.broken_limit(&metrics).is_none()
                && excess(&limits, &metrics) < excess(&limits, &best.metrics)
            {
                best = Solution { blocks, metrics, legal: true };
            }
        }
        match broken_pins(&limits, &best.metrics.pins) {
            None => Ok(best),
            Some(limit) if search.allow_imbalance => {
                run.warn(Code::Imbalance, format!("the partition is outside its limits: {limit}"));
                Ok(Solution { legal: false, ..best })
            }
            Some(limit) => {
                Err(Error::infeasible(format!("found no legal partition: in the best, {limit}"), remedy))
            }
        }
    }
}

/// The block that is furthest over its limit, in words.
pub(super) fn broken_pins(limits: &[Weight], pins: &[Weight]) -> Option<String> {
    let worst = (0..limits.len()).rev().max_by_key(|&block| pins[block] - limits[block]);
    let block = worst.filter(|&block| pins[block] > limits[block])?;
    Some(format!("block {block} has {} pins, and may have {}", pins[block], limits[block]))
}

fn excess(limits: &[Weight], metrics: &Metrics) -> Weight {
    metrics.pins.iter().zip(limits).map(|(pins, most)| (pins - most).max(0)).sum()
}

/// The blocks that come nearest to all limits, from `start`. `None` if they are too many.
fn anneal(
    problem: &Problem<'_>,
    limits: &[Weight],
    start: &[BlockId],
    search: &Search<'_>,
    run: &Run<'_>,
) -> Result<Option<Vec<BlockId>>> {
    let (graph, bounds) = (problem.graph, problem.bounds);
    let offer = |block: BlockId| Offer {
        price: 1,
        pins: limits[block],
        capacity: bounds
            .upper(block)
            .iter()
            .zip(graph.total_weights())
            .map(|(&most, &all)| most.min(all))
            .collect(),
        least: bounds.lower(block).to_vec(),
        available: 1,
    };
    let offers: Vec<_> = bounds.blocks().map(offer).collect();
    let library = DeviceLibrary::new("");
    let rules = Rules { limited: limited(problem, &offers, start), ..Rules::default() };
    let devices = assign::Problem {
        graph,
        library: &library,
        offers,
        copyable: &[],
        rules,
        name: search.name,
        causes: None,
    };
    let trials = match search.preset {
        Preset::Fast => 4,
        Preset::Default => 12,
        Preset::Quality | Preset::Best => 48,
    };
    let (types, start): (Vec<TypeId>, _) = (ids(limits.len()).collect(), Layout::new(start.to_vec()));
    let plan = devices.approach((&types, Some(start)), trials, Seed::new(search.seed), run)?;
    Ok(plan.map(|plan| plan.layout.homes().iter().map(|&home| BlockId(plan.types[home].0)).collect()))
}

/// The domains of `problem` as rules. A device may stay empty and a block may not, so each block that the others have
/// room to empty keeps the vertex that has fewest nets to them.
fn limited(problem: &Problem<'_>, offers: &[Offer], start: &[BlockId]) -> Vec<Limited> {
    let (graph, domains) = (problem.graph, problem.domains);
    let mut members = std::collections::BTreeMap::<Vec<BlockId>, Vec<VertexId>>::new();
    domains.limited().for_each(|(vertex, blocks)| members.entry(blocks.to_vec()).or_default().push(vertex));
    let is_cut = |net| graph.pins(net).windows(2).any(|pair| start[pair[0]] != start[pair[1]]);
    let is_cut: Vec<_> = graph.net_ids().map(|net| is_cut(net) || graph.wiring(net).port).collect();
    let offered = |r: usize| offers.iter().map(|offer| offer.capacity[r]).fold(0, Weight::saturating_add);
    for (block, offer) in problem.bounds.blocks().zip(offers) {
        let is_needed = |(r, &total): (usize, &Weight)| offered(r) - offer.capacity[r] < total;
        if !graph.total_weights().iter().enumerate().any(is_needed) && !members.contains_key(&[block][..]) {
            let own = graph.vertex_ids().filter(|&vertex| start[vertex] == block);
            let kept =
                own.min_by_key(|&vertex| graph.nets(vertex).iter().filter(|&&net| is_cut[net]).count());
            members.insert(vec![block], Vec::from_iter(kept));
        }
    }
    let rule = |(blocks, vertices): (Vec<BlockId>, _)| Limited {
        vertices,
        types: blocks.iter().map(|it| TypeId(it.0)).collect(),
    };
    members.into_iter().map(rule).collect()
}
