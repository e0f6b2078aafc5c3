//! Huang and Kahng's WCDP: a WINDOW ordering, clustering, and dynamic programming.

mod chain;
mod cover;
mod disjoint;
#[cfg(test)]
mod tests;

use chain::Chain;
use cover::Cover;
pub use disjoint::make_disjoint;
use rand::RngExt;

use super::{Plan, Problem};
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, VertexId, Weight};
use crate::partition::Preset;
use crate::partition::cluster::Contiguous;
use crate::partition::order::{Attraction, Measure, Window};
use crate::partition::replication::Layout;

/// Orderings are made this many at a time, and only the best is kept.
const BATCH: usize = 16;
/// Without clusters, the dynamic program looks at up to this many runs for each vertex.
const RUNS_PER_VERTEX: f64 = 400.0;

/// Tunes WCDP, after Huang and Kahng, "Multi-Way System Partitioning into a Single Type or Multiple Types
/// of FPGAs", FPGA 1995.
///
/// The first start is the paper's. The others draw the window, the tail and α at random, unless they are
/// set here. Our dynamic program is over prefixes, in O(U·n) in place of O(U·n²), and knows several
/// resources and scarce devices. Like the paper, we close the ordering into a ring; unlike it, we open
/// the ring only for the best ordering, and at a limited number of places.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct WcdpOptions {
    /// The number of orderings; `None` chooses by the preset and the size of the design.
    pub starts: Option<u32>,
    /// The weight of the perimeter term in the SCMP attraction. The paper's is 0.3.
    pub alpha: Option<f64>,
    /// Only the last so many vertices attract in full.
    pub window: Option<usize>,
    /// Over so many vertices before the window, the attraction fades to nothing.
    pub tail: Option<usize>,
    /// The most vertices in a cluster; 1 turns clustering off. `None` clusters only for large devices.
    pub cluster_size: Option<usize>,
    /// The most places at which the ring is opened again. As many as a device has clusters is exact.
    /// `None` is as many as the starts, up to 32.
    pub rotations: Option<u32>,
}

/// The cheapest plan that any start finds. `None` if none finds one, or the run is cancelled.
pub(crate) fn solve(
    problem: &Problem<'_>,
    options: &WcdpOptions,
    preset: Preset,
    seed: Seed,
    run: &Run<'_>,
) -> Option<Plan> {
    if problem.graph.vertex_count() == 0 {
        return Some(Plan::default());
    }
    let search = Search::new(problem, options);
    let starts =
        options.starts.map_or_else(|| default_starts(problem, preset), |starts| starts.max(1) as usize);
    let mut best: Option<(Chain, Cover)> = None;
    for first in (0..starts).step_by(BATCH) {
        run.progress("ordering", first as f64 / starts as f64);
        let found = run.map(first..starts.min(first + BATCH), |start| {
            (start == 0 || !run.should_stop()).then(|| search.start(start, seed.child(start), run)).flatten()
        });
        best = best.into_iter().chain(found.into_iter().flatten()).min_by_key(|(_, cover)| cover.rank);
        if run.should_stop() {
            break;
        }
    }
    let (chain, cover) = best?;
    let (chain, cover) = best_rotation(
        problem,
        chain,
        cover,
        options.rotations.map_or(starts.min(32), |count| count as usize),
        run,
    );
    Some(plan(&chain, &cover))
}

fn default_starts(problem: &Problem<'_>, preset: Preset) -> usize {
    let effort = match preset {
        Preset::Fast => 1,
        Preset::Default => 16,
        Preset::Quality => 64,
        Preset::Best => 256,
    };
    (effort * 250_000 / problem.graph.pin_count().max(10_000)).max(2)
}

/// What all starts share.
struct Search<'a> {
    problem: &'a Problem<'a>,
    options: &'a WcdpOptions,
    sizes: Vec<f64>,
    /// Roughly the vertices that fill the largest device.
    reach: f64,
}

impl<'a> Search<'a> {
    fn new(problem: &'a Problem<'a>, options: &'a WcdpOptions) -> Self {
        let graph = problem.graph;
        let needs = graph.total_weights().iter().zip(problem.largest_capacities());
        let devices = needs.map(|(&total, most)| total as f64 / most.max(1) as f64).fold(1.0, f64::max);
        Self {
            problem,
            options,
            sizes: vec![1.0; graph.vertex_count()],
            reach: graph.vertex_count() as f64 / devices,
        }
    }

    fn start(&self, number: usize, seed: Seed, run: &Run<'_>) -> Option<(Chain, Cover)> {
        let order = self.order(number, seed, run);
        run.check().ok()?;
        let ends = self.cluster(&order, run);
        run.check().ok()?;
        let chain = Chain { order, ends };
        let cover = cover::cheapest(self.problem, &chain, run)?;
        Some((chain, cover))
    }

    fn order(&self, number: usize, seed: Seed, run: &Run<'_>) -> Vec<VertexId> {
        let (graph, options, mut random) = (self.problem.graph, self.options, seed.random());
        let first = VertexId(random.random_range(0..graph.vertex_count() as u32));
        let (alpha, window, tail) = if number == 0 {
            (0.3, None, 0)
        } else {
            let mut vertices = |shares| (self.reach * random.random_range::<f64, _>(shares)) as usize;
            let (window, tail) = (vertices(0.05..1.0), vertices(0.0..1.0));
            (random.random_range(0.1..1.0), Some(window.max(1)), tail)
        };
        let rules = Window {
            graph,
            sizes: &self.sizes,
            measure: Measure::Pins,
            attraction: Attraction::Scmp { alpha: options.alpha.unwrap_or(alpha) },
            window: options.window.or(window),
            tail: options.tail.unwrap_or(tail),
        };
        rules.order(first, seed, run)
    }

    /// Clusters of c vertices leave a c²th of the runs.
    fn cluster(&self, order: &[VertexId], run: &Run<'_>) -> Vec<usize> {
        let problem = self.problem;
        let largest =
            self.options.cluster_size.unwrap_or((self.reach / RUNS_PER_VERTEX).sqrt().ceil() as usize);
        if largest < 2 {
            return (1..=order.len()).collect();
        }
        let admits = &|load: &[Weight], pins| {
            problem
                .types()
                .map(|id| &problem.offers[id])
                .any(|offer| pins <= offer.pins && offer.has_room(load))
        };
        let has_room = &|vertices, _: &[Weight]| vertices <= largest;
        Contiguous { graph: problem.graph, sizes: &self.sizes, measure: Measure::Pins, has_room, admits }
            .ends(order, run)
    }
}

/// Opens the ring at `count` places within the first device, which lets its head join the chain's tail.
fn best_rotation(
    problem: &Problem<'_>,
    chain: Chain,
    cover: Cover,
    count: usize,
    run: &Run<'_>,
) -> (Chain, Cover) {
    let reach = cover.devices.windows(2).map(|pair| pair[1].0 - pair[0].0).max().unwrap_or(0);
    let count = count.min(reach);
    let covers = run.map((1..=count).map(|step| step * reach / count), |first| {
        (!run.should_stop())
            .then(|| Some((first, cover::cheapest(problem, &chain.rotated(first), run)?)))
            .flatten()
    });
    match covers.into_iter().flatten().min_by_key(|(_, rotated)| rotated.rank) {
        Some((first, rotated)) if rotated.rank < cover.rank => (chain.rotated(first), rotated),
        _ => (chain, cover),
    }
}

fn plan(chain: &Chain, cover: &Cover) -> Plan {
    let mut homes = vec![BlockId(0); chain.order.len()];
    for (device, &(start, _)) in cover.devices.iter().enumerate() {
        let end = cover.devices.get(device + 1).map_or(chain.len(), |next| next.0);
        chain.vertices(start, end).iter().for_each(|&vertex| homes[vertex] = BlockId::new(device));
    }
    Plan { types: cover.devices.iter().map(|&(_, id)| id).collect(), layout: Layout::new(homes) }
}
