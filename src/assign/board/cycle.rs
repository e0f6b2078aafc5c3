//! One multilevel cycle: coarsen, and anneal each level on the way back.

use rustc_hash::FxHashMap;

use super::anneal::{Annealer, Schedule};
use super::arrange::arrange;
use super::prices::Prices;
use super::set::Set;
use super::state::{Layer, Place, State};
use super::tally::Score;
use super::task::Task;
use crate::base::error::Result;
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, Hypergraph, Keep, NetId, VertexId};
use crate::partition::Domains;
use crate::partition::multilevel::{Coarsening, Level, coarsen};

/// The vertices of the coarsest level, for each FPGA.
const COARSEST: usize = 8;
/// Temperatures, as shares of a level's [`roughness`]: the first of a random start, the first and the last
/// of a level, and the last of all.
const MOLTEN: f64 = 3.0;
const HOT: f64 = 0.55;
const COLD: f64 = 0.25;
const FROZEN: f64 = 0.1;
/// The driver of a net with more pins than this may be a hub.
const WIDE_NET: usize = 16;

/// Places for the vertices of a task, with the prices that led to them.
#[derive(Clone)]
pub(super) struct Found<'a, const W: usize> {
    pub score: Score,
    pub places: Vec<Place<W>>,
    pub prices: Prices<'a>,
}

/// What a cycle does.
#[derive(Clone, Copy)]
pub(super) struct Cycle<'c, 'a, const W: usize> {
    /// The places to improve; without, it starts from random ones.
    pub start: Option<&'c [Place<W>]>,
    pub prices: &'c Prices<'a>,
    /// Whether it stays on the two finest levels, which keeps more of the start.
    pub shallow: bool,
    pub work: u64,
    pub seed: Seed,
}

/// A task with its finest level.
pub(super) struct Searcher<'a, const W: usize> {
    pub task: &'a Task,
    pub finest: Layer<'a, W>,
    /// In rising order, the drivers of wide nets that are cheap to copy. In a cluster they would not be.
    hubs: Vec<VertexId>,
}

impl<'a, const W: usize> Searcher<'a, W> {
    pub(super) fn new(task: &'a Task) -> Self {
        let all: Set<W> = (0..task.fpga_count()).collect();
        let allowed = |vertex| match task.domains.blocks(vertex) {
            Some(fpgas) => fpgas.iter().map(|fpga| fpga.index()).collect(),
            None => all,
        };
        let finest =
            Layer::new(&task.graph, task.graph.vertex_ids().map(allowed).collect(), task.copyable.clone());
        Self { task, hubs: hubs(&finest, COARSEST * task.fpga_count()), finest }
    }

    pub(super) fn cycle(&self, cycle: Cycle<'_, 'a, W>, run: &Run<'_>) -> Result<Found<'a, W>> {
        let (task, Cycle { start, seed, .. }) = (self.task, cycle);
        let levels = self.coarsen(&cycle, run)?;
        let mut coarse: Vec<Layer<'_, W>> = Vec::new();
        let mut places = start.map(<[_]>::to_vec);
        for level in &levels {
            let finer = coarse.last().unwrap_or(&self.finest);
            let mut copyable = vec![true; level.graph.vertex_count()];
            level
                .cluster_of
                .iter()
                .zip(&finer.copyable)
                .for_each(|(&cluster, &may)| copyable[cluster] &= may);
            coarse.push(Layer::new(&level.graph, restrict(level, &finer.allowed), copyable));
            places = places.map(|places| restrict(level, &places));
        }
        let mut places =
            places.unwrap_or_else(|| scatter(coarse.last().unwrap_or(&self.finest), seed.child(1)));
        let (mut prices, work) = (cycle.prices.clone(), cycle.work / (levels.len() + 1) as u64);
        let mut depth = levels.len();
        loop {
            let layer = depth.checked_sub(1).map_or(&self.finest, |index| &coarse[index]);
            let (seed, is_random) = (seed.child(2 + depth), depth == levels.len() && start.is_none());
            let mut state = State::new(layer, task.fpga_count(), places);
            if !is_random && let Some(new_of) = arrange(task, &state, &prices, work / 8, seed.child(0), run) {
                prices.permute(&new_of);
                state = State::new(
                    layer,
                    task.fpga_count(),
                    state.places.iter().map(|p| p.renamed(&new_of)).collect(),
                );
            }
            let [hot, cold] = [if is_random { MOLTEN } else { HOT }, if depth == 0 { FROZEN } else { COLD }]
                .map(|share| (share * roughness(layer.graph)) as f32);
            let schedule = Schedule { hot, cold, work, last: depth == 0 };
            let score = Annealer::new(task, &mut state, seed.child(1)).run(schedule, &mut prices, run);
            run.check()?;
            if depth == 0 {
                return Ok(Found { score, places: state.places, prices });
            }
            depth -= 1;
            places = levels[depth].cluster_of.iter().map(|&cluster| state.places[cluster]).collect();
        }
    }

    /// Only vertices that may go to the same FPGAs, are in the same sets to keep apart and start in the same
    /// place share a cluster.
    fn coarsen(&self, cycle: &Cycle<'_, 'a, W>, run: &Run<'_>) -> Result<Vec<Level>> {
        let (graph, mut numbers) = (&self.task.graph, FxHashMap::default());
        let class = |vertex| {
            let (hub, sets) =
                (self.hubs.binary_search(&vertex).ok(), &graph.weights(vertex)[self.task.real()..]);
            let key = (hub, self.finest.allowed[vertex], sets, cycle.start.map(|places| places[vertex]));
            let next = BlockId::new(numbers.len());
            *numbers.entry(key).or_insert(next)
        };
        let classes: Vec<BlockId> = graph.vertex_ids().map(class).collect();
        let fewest = COARSEST * self.task.fpga_count() + self.hubs.len();
        let mut how = Coarsening::to(
            if cycle.shallow { fewest.max(graph.vertex_count() * 2 / 5) } else { fewest },
            graph,
        );
        how.keep = Keep::Drivers;
        how.largest *= self.task.real() as f32 / graph.resource_count() as f32;
        coarsen(graph, &Domains::default(), &[&classes], &how, cycle.seed.child(0), run)
    }
}

/// At most `most` of the vertices whose wide nets outweigh their inputs by the most.
fn hubs<const W: usize>(layer: &Layer<'_, W>, most: usize) -> Vec<VertexId> {
    let graph = layer.graph;
    let weight = |&net: &NetId| graph.net_weight(net) as f64;
    let merit = |vertex| {
        let wide = layer.outputs(vertex).iter().filter(|&&net| graph.net_size(net) > WIDE_NET);
        let saved: f64 =
            wide.map(|net| weight(net) * (graph.net_size(*net) as f64 / WIDE_NET as f64).sqrt()).sum();
        saved - layer.inputs(vertex).iter().map(weight).sum::<f64>()
    };
    let copyable = graph.vertex_ids().filter(|&vertex| layer.copyable[vertex]);
    let mut merits: Vec<_> =
        copyable.map(|vertex| (merit(vertex), vertex)).filter(|hub| hub.0 > 0.0).collect();
    merits.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut hubs: Vec<_> = merits.into_iter().take(most).map(|hub| hub.1).collect();
    hubs.sort_unstable();
    hubs
}

/// Gives each cluster the value that its members share.
fn restrict<T: Copy>(level: &Level, values: &[T]) -> Vec<T> {
    let mut coarse = vec![values[0]; level.graph.vertex_count()];
    level.cluster_of.iter().zip(values).for_each(|(&cluster, &value)| coarse[cluster] = value);
    coarse
}

fn scatter<const W: usize>(layer: &Layer<'_, W>, seed: Seed) -> Vec<Place<W>> {
    layer
        .allowed
        .iter()
        .enumerate()
        .map(|(vertex, set)| Place::at(set.pick(seed.hash(vertex) as u16)))
        .collect()
}

/// The net weight for each vertex, which is about what a move costs.
fn roughness(graph: &Hypergraph) -> f64 {
    let weight: f64 = graph.net_ids().map(|net| graph.net_weight(net) as f64).sum();
    (weight / graph.vertex_count() as f64).max(1e-3)
}
