//! Minimum cuts by network flow, and Yang and Wong's FBB, which makes them balanced.

use std::collections::BinaryHeap;

use super::Task;
use super::start::{all_on, distances, furthest, shuffled_movable};
use super::trace::moved_to;
use crate::base::named::named_enum;
use crate::base::random::Seed;
use crate::hypergraph::{BlockId, VertexId, Weight, add_weights, subtract_weights};
use crate::partition::Problem;
use crate::partition::maxflow::{Network, NetworkBuilder, Node};
use crate::partition::twoway::TwoWay;

/// The arcs that the flow may look at before the run is asked whether to go on.
const WORK_BETWEEN_POLLS: usize = 1 << 18;
/// The pins of a larger net are not taken for neighbours.
const LARGEST_NEIGHBOURHOOD: usize = 200;

named_enum! {
    /// Which neighbour FBB collapses into the smaller side, among those that add no flow if there are any.
    pub enum Piercing as "piercing rule" {
        /// The one that is nearest to that side's first terminal and furthest from the other's.
        #[default]
        Distance = "distance",
        /// A random one, as in the lecture.
        Random = "random",
    }
}

/// Tunes `flow`, after Yang and Wong's FBB (ICCAD 1994) as DeHon's lecture presents it.
///
/// The fixed vertices are the terminals; a side with none gets a new one in each try. The first cut is the
/// exact minimum between them, in which a net costs its weight once. While it breaks the limits, the smaller
/// side and one neighbour collapse into their terminal, and the flow goes on from where it was. We look at
/// both extreme minimum cuts, and find paths by Boykov and Kolmogorov's trees, not by breadth-first search.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FlowOptions {
    /// How the neighbour is chosen.
    pub piercing: Piercing,
    /// Neighbours that add flow collapse several at a time, which saves most of the searches for paths: this
    /// many for each net that is cut so far, and fewer as the side fills. 0 is one at a time, as in the paper.
    pub batch: f64,
}

impl Default for FlowOptions {
    fn default() -> Self {
        Self { piercing: Piercing::default(), batch: 0.2 }
    }
}

pub(super) fn bisect<'a>(problem: &Problem<'a>, seed: Seed, task: &Task<'_>) -> TwoWay<'a> {
    let spares = shuffled_movable(&all_on(problem, 0), &mut seed.random());
    let terminals = choose_terminals(problem, &spares, seed);
    let mut search = Fbb::new(problem, &terminals, spares, seed, task.options.flow.piercing);
    let mut going = search.maximise(task);
    let mut recorder = task.tracer.pass("pierce", search.network.flow(), search.nearest().0 == 0.0);
    let mut steps = 0;
    while going
        && search.nearest().0 > 0.0
        && let Some((side, pierced)) = search.pierce(task.options.flow.batch)
    {
        going = search.maximise(task);
        for vertex in pierced {
            recorder.step(moved_to(side, vertex), None, search.network.flow(), search.nearest().0 == 0.0);
            steps += 1;
        }
    }
    recorder.finish(steps);
    let side = search.nearest().1;
    let block = |vertex: VertexId| {
        let found = BlockId::new(search.sides[vertex].unwrap_or(1 - side));
        problem.domains.fixed_block(vertex).unwrap_or(found)
    };
    TwoWay::new(problem, problem.graph.vertex_ids().map(block).collect())
}

/// The fixed vertices of each side, or else a random vertex or, as often, the one furthest from the other side.
fn choose_terminals(problem: &Problem<'_>, spares: &[VertexId], seed: Seed) -> [Vec<VertexId>; 2] {
    let mut terminals: [Vec<VertexId>; 2] = Default::default();
    for vertex in problem.graph.vertex_ids() {
        problem.domains.fixed_block(vertex).inspect(|block| terminals[block.index()].push(vertex));
    }
    for side in 0..2 {
        let other = &terminals[1 - side];
        if terminals[side].is_empty() {
            let chosen = if other.is_empty() || seed.hash(0) & 1 == 0 {
                spares.iter().copied().find(|spare| other.first() != Some(spare))
            } else {
                furthest(problem.graph, other, spares)
            };
            terminals[side].extend(chosen);
        }
    }
    terminals
}

/// One terminal's side of the network.
#[derive(Default)]
struct Side {
    /// Of the vertices that are on this side in every minimum cut.
    load: Vec<Weight>,
    count: usize,
    /// Of those that have collapsed into the terminal.
    collapsed_load: Vec<Weight>,
    /// Vertices that have joined the side and not collapsed; some may have left again.
    joined: Vec<VertexId>,
    /// Neighbours of the collapsed vertices, by preference.
    neighbours: BinaryHeap<(i64, VertexId)>,
    /// Neighbours that were on the other side at the present flow, so that each would add to it.
    costly: BinaryHeap<(i64, VertexId)>,
    is_neighbour: Vec<bool>,
    net_seen: Vec<bool>,
    preference: Vec<i64>,
}

struct Fbb<'a> {
    problem: &'a Problem<'a>,
    network: Network,
    sides: Vec<Option<usize>>,
    halves: [Side; 2],
    /// Vertices to go on with when a side has no neighbour.
    spares: Vec<VertexId>,
    changed: Vec<Node>,
    mean_net_weight: f64,
}

fn node(vertex: VertexId) -> Node {
    Node::new(vertex.index())
}

impl<'a> Fbb<'a> {
    fn new(
        problem: &'a Problem<'a>,
        terminals: &[Vec<VertexId>; 2],
        spares: Vec<VertexId>,
        seed: Seed,
        piercing: Piercing,
    ) -> Self {
        let (graph, count) = (problem.graph, problem.graph.vertex_count());
        let (mut builder, mut nodes) = (NetworkBuilder::new(count), Vec::new());
        for net in graph.net_ids() {
            nodes.clear();
            nodes.extend(graph.pins(net).iter().copied().map(node));
            builder.add_net(&nodes, [false; 2], graph.net_weight(net));
        }
        let distances = terminals.each_ref().map(|sources| distances(graph, sources));
        let half = |side: usize| {
            let preference = |vertex: VertexId| {
                let from = |side: usize| distances[side][vertex].map_or(count as i64, i64::from);
                let lead = if piercing == Piercing::Distance { from(1 - side) - from(side) } else { 0 };
                (lead << 24) + (seed.hash(vertex.index()) >> 40) as i64
            };
            Side {
                load: vec![0; graph.resource_count()],
                collapsed_load: vec![0; graph.resource_count()],
                is_neighbour: vec![false; count],
                net_seen: vec![false; graph.net_count()],
                preference: graph.vertex_ids().map(preference).collect(),
                ..Side::default()
            }
        };
        let (network, halves) = (builder.build(), [0, 1].map(half));
        let total: f64 = graph.net_ids().map(|net| graph.net_weight(net) as f64).sum();
        let (sides, mean_net_weight) = (vec![None; count], total.max(1.0) / graph.net_count().max(1) as f64);
        let mut search =
            Self { problem, network, sides, halves, spares, changed: Vec::new(), mean_net_weight };
        for (side, terminals) in terminals.iter().enumerate() {
            terminals.iter().for_each(|&vertex| search.collapse(vertex, side));
        }
        search
    }

    /// Completes the flow, and counts the sides that it leaves. False if the run stops it.
    fn maximise(&mut self, task: &Task<'_>) -> bool {
        let before = self.network.flow();
        loop {
            if task.run.should_stop() {
                return false;
            } else if self.network.augment(Weight::MAX, self.network.work() + WORK_BETWEEN_POLLS) {
                break;
            }
        }
        self.network.take_changed(&mut self.changed);
        for &node in self.changed.iter().filter(|node| node.index() < self.problem.graph.vertex_count()) {
            let (vertex, now) = (VertexId::new(node.index()), self.network.side(node));
            let (weights, was) =
                (self.problem.graph.weights(vertex), std::mem::replace(&mut self.sides[vertex], now));
            if let Some(half) = was.filter(|_| was != now).map(|side| &mut self.halves[side]) {
                subtract_weights(&mut half.load, weights);
                half.count -= 1;
            }
            if let Some(half) = now.filter(|_| was != now).map(|side| &mut self.halves[side]) {
                add_weights(&mut half.load, weights);
                half.count += 1;
                half.joined.push(vertex);
            }
        }
        if self.network.flow() > before {
            self.halves.iter_mut().for_each(|half| half.neighbours.append(&mut half.costly));
        }
        true
    }

    /// The violation of the better of the two extreme cuts, and the side that it keeps smallest.
    fn nearest(&self) -> (f64, usize) {
        let violation = |side: usize| {
            let load = &self.halves[side].load;
            let rest: Vec<_> = self
                .problem
                .graph
                .total_weights()
                .iter()
                .zip(load)
                .map(|(total, load)| total - load)
                .collect();
            self.problem.violation(BlockId::new(side), load)
                + self.problem.violation(BlockId::new(1 - side), &rest)
        };
        let (source, sink) = (violation(0), violation(1));
        (source.min(sink), usize::from(sink < source))
    }

    /// Collapses the emptier side and some more vertices, or failing that the other. `None` when both are full.
    fn pierce(&mut self, batch: f64) -> Option<(usize, Vec<VertexId>)> {
        let fullness = |side: usize| {
            let shares = self.halves[side].load.iter().zip(self.problem.bounds.upper(BlockId::new(side)));
            (
                shares.map(|(&load, &upper)| load as f64 / (upper as f64).max(0.5)).fold(0.0, f64::max),
                self.halves[side].count,
            )
        };
        let fullness = [fullness(0), fullness(1)];
        let emptier = usize::from(fullness[1] < fullness[0]);
        [emptier, 1 - emptier].into_iter().filter(|&side| fullness[side].0 <= 1.0).find_map(|side| {
            for vertex in std::mem::take(&mut self.halves[side].joined) {
                if self.sides[vertex] == Some(side) && !self.network.is_terminal(node(vertex)) {
                    self.collapse(vertex, side);
                }
            }
            let mut pierced = vec![self.choose(side)?];
            let (adds_flow, cut_nets) =
                (self.sides[pierced[0]].is_some(), self.network.flow() as f64 / self.mean_net_weight);
            let more = if adds_flow { (batch * cut_nets * (1.0 - fullness[side].0)) as usize } else { 0 };
            self.collapse(pierced[0], side);
            while pierced.len() <= more
                && let Some(vertex) = self.choose(side)
            {
                self.collapse(vertex, side);
                pierced.push(vertex);
            }
            Some((side, pierced))
        })
    }

    fn choose(&mut self, side: usize) -> Option<VertexId> {
        let (half, Problem { graph, bounds, .. }) = (&mut self.halves[side], self.problem);
        let fits = |vertex: VertexId| {
            let loads =
                half.collapsed_load.iter().zip(graph.weights(vertex)).map(|(load, weight)| load + weight);
            !self.network.is_terminal(node(vertex))
                && loads.zip(bounds.upper(BlockId::new(side))).all(|(load, &upper)| load <= upper)
        };
        while let Some(entry @ (_, vertex)) = half.neighbours.pop() {
            match self.sides[vertex] {
                _ if !fits(vertex) => {}
                None => return Some(vertex),
                Some(_) => half.costly.push(entry),
            }
        }
        let costly = std::iter::from_fn(|| half.costly.pop()).map(|entry| entry.1);
        costly.chain(std::iter::from_fn(|| self.spares.pop())).find(|&vertex| fits(vertex))
    }

    fn collapse(&mut self, vertex: VertexId, side: usize) {
        let (graph, half) = (self.problem.graph, &mut self.halves[side]);
        self.network.make_terminal(node(vertex), side);
        add_weights(&mut half.collapsed_load, graph.weights(vertex));
        for &net in graph.nets(vertex) {
            if graph.net_size(net) <= LARGEST_NEIGHBOURHOOD
                && !std::mem::replace(&mut half.net_seen[net], true)
            {
                for &pin in graph.pins(net) {
                    if self.sides[pin] != Some(side) && !std::mem::replace(&mut half.is_neighbour[pin], true)
                    {
                        half.neighbours.push((half.preference[pin], pin));
                    }
                }
            }
        }
    }
}
