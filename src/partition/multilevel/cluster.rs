//! Heavy-edge clustering: which vertices to contract into the next level.
//!
//! Vertices choose in rounds. Within a round all choose at once against the clusters as they stood
//! before it, and then join in a fixed order, so the result does not depend on the threads.

use rand::seq::SliceRandom;
use rustc_hash::FxHashMap;

use crate::base::error::Result;
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::{Hypergraph, VertexId, Weight};

const NONE: VertexId = VertexId(u32::MAX);
/// A net of more pins is rated by a few of them.
const WHOLE_NET: usize = 12;
const ROUNDS: usize = 16;
/// Vertices for each parallel task.
const TASK: usize = 512;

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
    let mut clusters = Clusters::new(graph, limits, seed);
    let order = visiting_order(graph.vertex_count(), seed);
    let rounds = if order.len() < 8 * TASK { 1 } else { ROUNDS };
    if rounds == 1 {
        let mut ratings = Ratings::new(order.len());
        for &vertex in &order {
            let choice = clusters.choose(vertex, &mut ratings);
            clusters.follow(vertex, choice);
        }
    } else {
        for round in order.chunks(order.len().div_ceil(rounds)) {
            let choose = |vertices: &[VertexId]| {
                let mut ratings = Ratings::new(order.len());
                let wanted = if run.cancelled() { &[] } else { vertices };
                wanted.iter().map(|&vertex| clusters.choose(vertex, &mut ratings)).collect::<Vec<_>>()
            };
            let choices = run.map(round.chunks(TASK), choose);
            run.check()?;
            round
                .iter()
                .zip(choices.iter().flatten())
                .for_each(|(&vertex, &choice)| clusters.follow(vertex, choice));
        }
    }
    clusters.gather_strays();
    Ok(clusters.number())
}

/// Short runs of consecutive vertices in random order: random enough, and far kinder to the cache.
fn visiting_order(vertices: usize, seed: Seed) -> Vec<VertexId> {
    let run_length = (vertices / 2048).clamp(1, 64);
    let mut starts: Vec<usize> = (0..vertices).step_by(run_length).collect();
    starts.shuffle(&mut seed.random());
    starts.into_iter().flat_map(|start| start..vertices.min(start + run_length)).map(VertexId::new).collect()
}

/// A cluster, kept at its leader's position.
#[derive(Clone, Copy)]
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
    /// The one that it is most tied to, whether it may join it or not.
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
    fn new(graph: &'a Hypergraph, limits: Limits<'a>, seed: Seed) -> Self {
        let scales: Vec<f32> = graph.total_weights().iter().map(|&total| 1.0 / total.max(1) as f32).collect();
        let single = |vertex: VertexId| Cluster {
            size: graph
                .weights(vertex)
                .iter()
                .zip(&scales)
                .map(|(&weight, scale)| weight as f32 * scale)
                .sum(),
            volume: graph.nets(vertex).iter().map(|&net| graph.net_weight(net)).sum::<Weight>() as f32 + 1.0,
            group: limits.groups.get(vertex.index()).copied().unwrap_or(0),
        };
        let count = graph.vertex_count();
        Self {
            graph,
            limits,
            seed,
            leaders: graph.vertex_ids().collect(),
            clusters: graph.vertex_ids().map(single).collect(),
            alone: vec![true; count],
            count,
            strays: Vec::new(),
        }
    }

    #[inline]
    fn may_move(&self, vertex: VertexId) -> bool {
        self.alone[vertex] && self.count > self.limits.fewest
    }

    #[inline]
    fn fits(&self, a: Cluster, b: Cluster) -> bool {
        a.group == b.group && a.size + b.size <= self.limits.largest
    }

    #[inline]
    fn choose(&self, vertex: VertexId, ratings: &mut Ratings) -> Choice {
        let mut choice = Choice { target: NONE, favourite: NONE };
        if !self.may_move(vertex) {
            return choice;
        }
        let luck = self.seed.hash(vertex.index());
        self.rate(vertex, luck, ratings);
        let (own, mut best, mut strongest) = (self.clusters[vertex], 0, 0.0);
        for (leader, tie) in ratings.drain() {
            let other = self.clusters[leader];
            if leader == vertex {
                continue;
            }
            if tie > strongest {
                (strongest, choice.favourite) = (tie, leader);
            }
            // Positive floats order as their bits do, which leaves room for a random tie-break below.
            let rating = tie / other.volume;
            let key = u64::from(rating.to_bits()) << 32
                | u64::from((leader.0 ^ luck as u32).wrapping_mul(0x9E37_79B1));
            if self.fits(own, other) && key > best {
                (best, choice.target) = (key, leader);
            }
        }
        choice
    }

    /// Sums w(e)/(|e|−1) for each neighbouring cluster. A large net is seen through a window of its pins.
    #[inline]
    fn rate(&self, vertex: VertexId, luck: u64, ratings: &mut Ratings) {
        for &net in self.graph.nets(vertex) {
            let mut pins = self.graph.pins(net);
            if pins.len() < 2 {
                continue;
            }
            let tie = self.graph.net_weight(net) as f32 / (pins.len() - 1) as f32;
            if pins.len() > WHOLE_NET {
                let start = (((luck >> 32) * (pins.len() - 3) as u64) >> 32) as usize;
                pins = &pins[start..start + 4];
            }
            if !ratings.has_room(pins.len()) {
                return;
            }
            pins.iter().for_each(|&pin| ratings.add(self.leaders[pin], tie));
        }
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

/// One vertex's ties to the clusters around it, in a table that stays in the first-level cache.
struct Ratings {
    slots: Vec<(VertexId, f32)>,
    used: Vec<u32>,
    len: usize,
}

impl Ratings {
    fn new(vertices: usize) -> Self {
        let slots = (2 * vertices).next_power_of_two().clamp(128, 2048);
        Self { slots: vec![(NONE, 0.0); slots], used: vec![0; slots], len: 0 }
    }

    #[inline]
    fn has_room(&self, more: usize) -> bool {
        self.len + more <= self.slots.len() * 3 / 4
    }

    #[inline]
    fn add(&mut self, leader: VertexId, tie: f32) {
        let mask = self.slots.len() - 1;
        let mut slot = (leader.0.wrapping_mul(0x9E37_79B1) >> 20) as usize & mask;
        // One test, which nearly always fails, in place of two that no processor could predict.
        while (self.slots[slot].0.0 ^ leader.0).min(!self.slots[slot].0.0) != 0 {
            slot = (slot + 1) & mask;
        }
        self.used[self.len] = slot as u32;
        self.len += usize::from(self.slots[slot].0 == NONE);
        self.slots[slot] = (leader, self.slots[slot].1 + tie);
    }

    #[inline]
    fn drain(&mut self) -> impl Iterator<Item = (VertexId, f32)> {
        let used = &self.used[..std::mem::take(&mut self.len)];
        used.iter().map(|&slot| std::mem::replace(&mut self.slots[slot as usize], (NONE, 0.0)))
    }
}
