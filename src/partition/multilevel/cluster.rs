//! Heavy-edge clustering: which vertices to contract into the next level.
//!
//! Vertices choose in rounds. Within a round all choose at once against the clusters as they stood
//! before it, and then join in a fixed order, so the result does not depend on the threads.

use std::hint::select_unpredictable;
use std::ops::Range;

use rand::seq::SliceRandom;
use rustc_hash::FxHashMap;

use crate::base::error::Result;
use crate::base::random::{Random, Seed};
use crate::base::run::Run;
use crate::hypergraph::{Hypergraph, VertexId, carve};

const NONE: VertexId = VertexId(u32::MAX);
/// A net is seen through a window of so many pins. More would rate larger nets better, for time.
const WINDOW: usize = 4;
/// A net on more than one in so many vertices, such as a supply, says nothing of which belong together.
/// Nor does one of more than the second number of pins, while one of the first always does.
const WIDE_NET_SHARE: usize = 8;
const WIDE_NET_PINS: [usize; 2] = [32, 1000];
/// The most nets that a vertex looks at. On coarse levels the first are the smallest, and say most.
const MOST_NETS: usize = 48;
/// Slots for one vertex's ties. Of two clusters in one slot, a part of the tie is lost.
const SLOTS: usize = 512;
/// More rounds see more of each other's choices, and make the threads wait for each other more often.
const ROUNDS: usize = 5;
/// Fewer vertices choose one after another.
const FEWEST_SHARED: usize = 1000;
/// Rating a net takes as long as so many looks at a pin.
const NET_STEPS: usize = 8;
/// The rounds are made on one span of so many consecutive vertices after another, which stays in the cache.
const SPAN: usize = 1 << 17;

/// What limits a clustering.
#[derive(Clone, Copy)]
pub(crate) struct Limits<'a> {
    /// Only vertices with the same number here may share a cluster. Empty when all may.
    pub groups: &'a [u32],
    /// The largest share of the total weight, summed over resources, that a cluster may reach.
    pub largest: f32,
    /// Clustering stops at this many clusters.
    pub fewest: usize,
}

/// Each vertex's cluster, numbered in the order of their first vertices, and the number of clusters.
pub(super) fn cluster(
    graph: &Hypergraph,
    limits: Limits<'_>,
    seed: Seed,
    run: &Run<'_>,
) -> Result<(Vec<VertexId>, usize)> {
    let mut clusters = Clusters::new(graph, limits, seed, run);
    let (count, spans) = (graph.vertex_count(), graph.vertex_count().div_ceil(SPAN));
    let (joins, mut random) = (count.saturating_sub(limits.fewest), seed.random());
    for span in 0..spans {
        clusters.limits.fewest = count - joins * (span + 1) / spans;
        clusters
            .visit(&visiting_order(count * span / spans..count * (span + 1) / spans, &mut random), run)?;
    }
    clusters.gather_strays();
    Ok(clusters.number())
}

/// Short runs of consecutive vertices in random order: random enough, and far kinder to the cache.
fn visiting_order(vertices: Range<usize>, random: &mut Random) -> Vec<VertexId> {
    let (end, run_length) = (vertices.end, (vertices.len() / 2048).clamp(1, 64));
    let mut starts: Vec<usize> = vertices.step_by(run_length).collect();
    starts.shuffle(random);
    starts.into_iter().flat_map(|start| start..end.min(start + run_length)).map(VertexId::new).collect()
}

/// A cluster, kept at its leader's position.
#[derive(Clone, Copy, Default)]
struct Cluster {
    size: f32,
    /// The weight of its vertices' nets, summed.
    volume: f32,
    group: u32,
}

/// What a vertex makes of its neighbours.
#[derive(Clone, Copy)]
struct Choice {
    /// The best cluster that it may join.
    target: VertexId,
    /// That one, or failing it the one that it is most tied to.
    favourite: VertexId,
}

struct Clusters<'a> {
    graph: &'a Hypergraph,
    limits: Limits<'a>,
    seed: Seed,
    leaders: Vec<VertexId>,
    clusters: Vec<Cluster>,
    alone: Vec<bool>,
    count: usize,
    /// The vertices that found no cluster to join, each with its favourite.
    strays: Vec<(VertexId, VertexId)>,
}

impl<'a> Clusters<'a> {
    fn new(graph: &'a Hypergraph, limits: Limits<'a>, seed: Seed, run: &Run<'_>) -> Self {
        let scales: Vec<f32> = graph.total_weights().iter().map(|&total| 1.0 / total.max(1) as f32).collect();
        let single = |vertex: VertexId| Cluster {
            size: graph
                .weights(vertex)
                .iter()
                .zip(&scales)
                .map(|(&weight, scale)| weight as f32 * scale)
                .sum(),
            volume: graph.nets(vertex).iter().fold(1.0, |volume, &net| volume + graph.net_weight(net) as f32),
            group: limits.groups.get(vertex.index()).copied().unwrap_or(0),
        };
        let count = graph.vertex_count();
        let mut clusters = vec![Cluster::default(); count];
        run.map(carve(&mut clusters, graph.vertex_spans(run)), |(vertices, clusters)| {
            clusters
                .iter_mut()
                .zip(vertices)
                .for_each(|(cluster, vertex)| *cluster = single(VertexId::new(vertex)));
        });
        Self {
            graph,
            limits,
            seed,
            leaders: graph.vertex_ids().collect(),
            clusters,
            alone: vec![true; count],
            count,
            strays: Vec::new(),
        }
    }

    /// Lets each vertex of `order` choose a cluster, and join it.
    fn visit(&mut self, order: &[VertexId], run: &Run<'_>) -> Result<()> {
        if order.len() < FEWEST_SHARED {
            let mut ratings = Ratings::new();
            order.iter().for_each(|&vertex| self.follow(vertex, self.choose(vertex, &mut ratings)));
            return Ok(());
        }
        let steps = NET_STEPS * (self.graph.pin_count() / self.leaders.len()).clamp(1, MOST_NETS);
        for round in order.chunks(order.len().div_ceil(ROUNDS)) {
            let choose = |vertices: &[VertexId]| {
                let mut ratings = Ratings::new();
                vertices.iter().map(|&vertex| self.choose(vertex, &mut ratings)).collect::<Vec<_>>()
            };
            let choices = run.map(round.chunks(round.len().div_ceil(run.tasks(steps * round.len()))), choose);
            run.check()?;
            round
                .iter()
                .zip(choices.iter().flatten())
                .for_each(|(&vertex, &choice)| self.follow(vertex, choice));
        }
        Ok(())
    }

    #[inline]
    fn may_move(&self, vertex: VertexId) -> bool {
        self.alone[vertex] && self.count > self.limits.fewest
    }

    #[inline]
    fn fits(&self, a: Cluster, b: Cluster) -> bool {
        (a.group == b.group) & (a.size + b.size <= self.limits.largest)
    }

    /// Sums w(e)/(|e|−1) for each neighbouring cluster. The sums only grow, so the best of them at any
    /// time is the best at the end. No branch depends on them, since no processor could predict it.
    #[inline]
    fn choose(&self, vertex: VertexId, ratings: &mut Ratings) -> Choice {
        if !self.may_move(vertex) {
            return Choice { target: NONE, favourite: NONE };
        }
        let luck = self.seed.hash(vertex.index());
        let count = self.list_neighbours(vertex, luck, &mut ratings.neighbours);
        let (own, neighbours) = (self.clusters[vertex], &ratings.neighbours[..count]);
        // Positive floats order as their bits do, which leaves room for a random tie-break below.
        let key = |rating: f32, leader: VertexId| {
            u64::from(rating.to_bits()) << 32 | u64::from(leader.0 ^ luck as u32)
        };
        let leader = |key: u64| if key == 0 { NONE } else { VertexId((key ^ luck) as u32) };
        let mut best = 0;
        for &(pin, tie) in neighbours {
            let leader = self.leaders[pin];
            let (other, pair) = (self.clusters[leader], u64::from(vertex.0) << 32 | u64::from(leader.0));
            let slot = &mut ratings.slots[(leader.0.wrapping_mul(0x9E37_79B1) >> 20) as usize % SLOTS];
            let tie = tie + f32::from_bits(select_unpredictable(slot.0 == pair, slot.1, 0));
            *slot = (pair, tie.to_bits());
            best = best.max(select_unpredictable(self.fits(own, other), key(tie / other.volume, leader), 0));
        }
        if best != 0 {
            return Choice { target: leader(best), favourite: leader(best) };
        }
        let strongest = neighbours.iter().map(|&(pin, tie)| key(tie, self.leaders[pin])).max();
        Choice { target: NONE, favourite: leader(strongest.unwrap_or(0)) }
    }

    /// Puts the vertex's neighbours into `list`, each with its net's tie, and returns their number.
    #[inline]
    fn list_neighbours(&self, vertex: VertexId, luck: u64, list: &mut [(VertexId, f32)]) -> usize {
        let widest = (self.leaders.len() / WIDE_NET_SHARE).clamp(WIDE_NET_PINS[0], WIDE_NET_PINS[1]);
        let mut count = 0;
        for &net in self.graph.nets(vertex).iter().take(MOST_NETS) {
            let pins = self.graph.pins(net);
            if pins.len() > widest {
                continue;
            }
            let last = pins.len() - 1;
            let tie = self.graph.net_weight(net) as f32 / last as f32;
            let start = (((luck >> 32) * (pins.len().saturating_sub(WINDOW) + 1) as u64) >> 32) as usize;
            for place in (0..WINDOW).map(|step| start + step) {
                let pin = pins[place.min(last)];
                list[count] = (pin, tie);
                count += usize::from((place <= last) & (pin != vertex));
            }
        }
        count
    }

    /// Carries out a choice, as far as the choices before it allow.
    #[inline]
    fn follow(&mut self, vertex: VertexId, choice: Choice) {
        if self.may_move(vertex) && (choice.target == NONE || !self.join(vertex, self.leaders[choice.target]))
        {
            self.strays.push((vertex, choice.favourite));
        }
    }

    #[inline]
    fn join(&mut self, vertex: VertexId, leader: VertexId) -> bool {
        let fits = self.fits(self.clusters[vertex], self.clusters[leader]);
        if fits {
            self.clusters[leader].size += self.clusters[vertex].size;
            self.clusters[leader].volume += self.clusters[vertex].volume;
            self.leaders[vertex] = leader;
            (self.alone[vertex], self.alone[leader]) = (false, false);
            self.count -= 1;
        }
        fits
    }

    /// When edges alone shrink the graph too little, as around a hub or among loose vertices, pairs
    /// strays that have the same favourite, or none.
    fn gather_strays(&mut self) {
        if self.count * 4 < self.leaders.len() * 3 {
            return;
        }
        let mut waiting = FxHashMap::default();
        for (vertex, favourite) in std::mem::take(&mut self.strays) {
            if self.may_move(vertex) && self.clusters[vertex].size * 2.0 <= self.limits.largest {
                let key = (self.leaders.get(favourite.index()).copied(), self.clusters[vertex].group);
                match waiting.remove(&key) {
                    Some(other) => drop(self.join(vertex, other)),
                    None => drop(waiting.insert(key, vertex)),
                }
            }
        }
    }

    fn number(self) -> (Vec<VertexId>, usize) {
        let (mut numbers, mut next) = (vec![NONE; self.leaders.len()], 0);
        let mut cluster_of = self.leaders;
        for cluster in &mut cluster_of {
            let number = &mut numbers[*cluster];
            let is_new = *number == NONE;
            *number = if is_new { VertexId(next) } else { *number };
            next += u32::from(is_new);
            *cluster = *number;
        }
        (cluster_of, self.count)
    }
}

/// Room for one vertex's ties to the clusters around it, which stays in the first-level cache.
struct Ratings {
    neighbours: [(VertexId, f32); WINDOW * MOST_NETS],
    /// A vertex and a leader, and the bits of the tie between them.
    slots: [(u64, u32); SLOTS],
}

impl Ratings {
    fn new() -> Self {
        Self { neighbours: [Default::default(); WINDOW * MOST_NETS], slots: [(0, 0); SLOTS] }
    }
}
