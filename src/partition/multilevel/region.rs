//! The vertices around the cut between two blocks, as a flow network. The rest of one block is the
//! source, and the rest of the other is the sink.

use rand::seq::SliceRandom;

use super::flows::Reach;
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, Hypergraph, NetId, VertexId, Weight, add_weights};
use crate::partition::kway::KWay;
use crate::partition::maxflow::{Network, NetworkBuilder, Node};

const UNSEEN: u32 = u32::MAX;
/// A region does not grow through larger nets.
const LARGEST_PATH: usize = 100;
/// A side stops growing once so many vertices did not fit. More fills it better, for time.
const MOST_MISSES: usize = 100;

/// Marks on a whole hypergraph, which each region leaves as it found them.
pub(super) struct Scratch {
    taken: Vec<bool>,
    /// Each net's position among those that the region has met.
    net_places: Vec<u32>,
}

impl Scratch {
    pub(super) fn new(graph: &Hypergraph) -> Self {
        Self { taken: vec![false; graph.vertex_count()], net_places: vec![UNSEEN; graph.net_count()] }
    }
}

pub(super) struct Region {
    pub blocks: [BlockId; 2],
    /// The vertex of each of the network's first nodes: from deep in the first block, across the
    /// cut, to deep in the second.
    pub vertices: Vec<VertexId>,
    pub network: Network,
    /// What the present cut costs in the network.
    pub cut: Weight,
}

/// A net that the region has met.
struct Met {
    net: NetId,
    /// Its pins in the region, on each side.
    inside: [u32; 2],
    /// Whether each side has grown through it.
    followed: [bool; 2],
}

struct Growth<'a> {
    state: &'a KWay<'a>,
    scratch: &'a mut Scratch,
    met: Vec<Met>,
    run: &'a Run<'a>,
}

impl Region {
    /// Grows breadth first into both blocks from the pins of `cut_nets`. `None` once `run` should stop.
    pub(super) fn grow(
        state: &KWay<'_>,
        blocks: [BlockId; 2],
        cut_nets: &[NetId],
        reach: &Reach,
        seed: Seed,
        scratch: &mut Scratch,
        run: &Run<'_>,
    ) -> Option<Self> {
        let touches_both =
            |&net: &NetId| state.spread(net).iter().filter(|s| blocks.contains(&s.block)).count() == 2;
        let mut cut_nets: Vec<_> = cut_nets.iter().copied().filter(touches_both).collect();
        cut_nets.shuffle(&mut seed.random());
        cut_nets.sort_by_key(|&net| state.graph().net_size(net).ilog2());
        let mut growth = Growth { state, scratch, met: Vec::new(), run };
        let mut vertices = growth.grow_side(0, blocks[0], &cut_nets, reach);
        vertices.reverse();
        vertices.append(&mut growth.grow_side(1, blocks[1], &cut_nets, reach));
        let built = growth.network(blocks, &vertices);
        growth.met.iter().for_each(|met| growth.scratch.net_places[met.net] = UNSEEN);
        vertices.iter().for_each(|&vertex| growth.scratch.taken[vertex] = false);
        built.map(|(network, cut)| Self { blocks, vertices, network, cut })
    }
}

impl Growth<'_> {
    #[inline]
    fn meet(&mut self, net: NetId) -> &mut Met {
        let place = &mut self.scratch.net_places[net];
        if *place == UNSEEN {
            *place = self.met.len() as u32;
            self.met.push(Met { net, inside: [0; 2], followed: [false; 2] });
        }
        &mut self.met[*place as usize]
    }

    /// The block's part of the region, at most half its weight, the nearest to the cut first.
    fn grow_side(&mut self, side: usize, block: BlockId, cut_nets: &[NetId], reach: &Reach) -> Vec<VertexId> {
        let (state, graph) = (self.state, self.state.graph());
        let most: Vec<Weight> = state.load(block).iter().map(|&load| load / 2).collect();
        let (mut load, mut pins_left) = (vec![0; most.len()], reach.pins_per_net * (cut_nets.len() + 10));
        let (mut vertices, mut frontier, mut next) = (Vec::new(), cut_nets.to_vec(), 0);
        cut_nets.iter().for_each(|&net| self.meet(net).followed[side] = true);
        let mut misses = 0;
        while next < frontier.len()
            && pins_left > 0
            && misses < MOST_MISSES
            && !self.run.should_stop_at(next + 1)
        {
            let pins = graph.pins(frontier[next]);
            next += 1;
            for &vertex in pins.iter().take_while(|_| pins.len() <= LARGEST_PATH) {
                if state.block(vertex) != block
                    || self.scratch.taken[vertex]
                    || state.problem().domains.class(vertex) != 0
                {
                    continue;
                }
                let fits = graph
                    .weights(vertex)
                    .iter()
                    .zip(&load)
                    .zip(&most)
                    .all(|((w, load), &most)| load + w <= most);
                if !fits || vertices.len() + 1 >= state.size(block) {
                    misses += 1;
                    continue;
                }
                add_weights(&mut load, graph.weights(vertex));
                pins_left = pins_left.saturating_sub(graph.nets(vertex).len());
                self.scratch.taken[vertex] = true;
                vertices.push(vertex);
                for &net in graph.nets(vertex) {
                    let met = self.meet(net);
                    met.inside[side] += 1;
                    if !std::mem::replace(&mut met.followed[side], true) {
                        frontier.push(net);
                    }
                }
            }
        }
        vertices
    }

    /// The network on `vertices`, and the cost in it of the present cut.
    fn network(&self, blocks: [BlockId; 2], vertices: &[VertexId]) -> Option<(Network, Weight)> {
        let (state, graph) = (self.state, self.state.graph());
        let mut ends = Vec::with_capacity(self.met.len());
        let total = self.met.iter().fold(0, |start, met| {
            ends.push(start);
            start + (met.inside[0] + met.inside[1]) as usize
        });
        let mut pins = vec![Node(0); total];
        for (node, &vertex) in vertices.iter().enumerate() {
            if self.run.should_stop_at(node + 1) {
                return None;
            }
            for &net in graph.nets(vertex) {
                let end = &mut ends[self.scratch.net_places[net] as usize];
                pins[*end] = Node::new(node);
                *end += 1;
            }
        }
        let (mut builder, mut cut) = (NetworkBuilder::new(vertices.len()), 0);
        for (step, (&Met { net, inside, .. }, end)) in self.met.iter().zip(ends).enumerate() {
            if self.run.should_stop_at(step + 1) {
                return None;
            }
            let (spread, mut counts) = (state.spread(net), [0; 2]);
            if spread.is_empty() {
                counts[usize::from(inside[1] > 0)] = graph.net_size(net) as u32;
            }
            for share in spread.iter().filter(|share| blocks.contains(&share.block)) {
                counts[usize::from(share.block == blocks[1])] = share.pins;
            }
            let others = usize::from((counts[0] + counts[1]) as usize != graph.net_size(net));
            let weight = state.charge_of(net).between_two_of(2 + others);
            let reaches = [counts[0] > inside[0], counts[1] > inside[1]];
            if weight > 0 && reaches != [true; 2] {
                cut += if counts.contains(&0) { 0 } else { weight };
                builder.add_net(&pins[end - (inside[0] + inside[1]) as usize..end], reaches, weight);
            }
        }
        Some((builder.build(), cut))
    }
}
