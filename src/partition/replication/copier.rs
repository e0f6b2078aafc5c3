//! The best vertices to copy into a block, as a directed minimum cut.
//!
//! After Hwang and El Gamal, "Optimal Replication for Min-Cut Partitioning", ICCAD 1992. They drop the
//! limit on area to get a flow problem. We put a price on area, lower it in steps, and at each step take
//! the connected pieces of the best set that still have room.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Layout;
use crate::base::disjoint_sets::DisjointSets;
use crate::base::error::Result;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, Hypergraph, NetId, VertexId, Weight, add_weights, subtract_weights};
use crate::partition::Objective;
use crate::partition::maxflow::{NetworkBuilder, Node, SINK, SOURCE, UNLIMITED};

/// How many vertices of mean size are worth one net of mean weight, at each step.
const BARGAINS: [f64; 5] = [1.5, 4.0, 12.0, 50.0, 1000.0];
/// The capacity of the arc of a net of mean weight.
const SCALE: f64 = 65536.0;
/// A cone has at most so many times the vertices that there is room for.
const CONE_OVER_ROOM: f64 = 4.0;
const LARGEST_CONE: usize = 100_000;
/// A flow is interrupted after reading so many arcs, to ask whether the run is cancelled.
const POLL_WORK: usize = 1 << 20;

/// Adds copies to a layout.
pub(crate) struct Copier<'a> {
    graph: &'a Hypergraph,
    copyable: &'a [bool],
    objective: Objective,
    /// Whether a block that has a net from a port counts as receiving it.
    counts_ports: bool,
    homes: Vec<BlockId>,
    /// The vertices with an instance in each block.
    members: Vec<Vec<VertexId>>,
    /// For each net, the blocks that have a pin of it and no instance of its driver.
    receivers: Vec<u32>,
    work: u64,
}

/// One block, as copies are added to it.
struct Target {
    vertices: FxHashSet<VertexId>,
    nets: FxHashSet<NetId>,
}

impl Target {
    fn has_driver(&self, graph: &Hypergraph, net: NetId) -> bool {
        graph.wiring(net).driver.is_some_and(|driver| self.vertices.contains(&driver))
    }

    fn receives(&self, graph: &Hypergraph, net: NetId) -> bool {
        self.nets.contains(&net) && !self.has_driver(graph, net)
    }
}

impl<'a> Copier<'a> {
    /// It lowers `objective`, or with none the pins of all blocks, each weighted as its net.
    pub(crate) fn new(
        graph: &'a Hypergraph,
        layout: &Layout,
        k: usize,
        copyable: &'a [bool],
        objective: Option<Objective>,
    ) -> Self {
        let mut members = vec![Vec::new(); k];
        graph
            .vertex_ids()
            .for_each(|vertex| layout.instances(vertex).for_each(|block| members[block].push(vertex)));
        let alone = |net| u32::from(graph.wiring(net).driver.is_none() && graph.net_size(net) > 0);
        let mut receivers: Vec<u32> = graph.net_ids().map(alone).collect();
        layout.for_each_route(graph, k, |route| receivers[route.net] = route.receivers.len() as u32);
        Self {
            graph,
            copyable,
            objective: objective.unwrap_or(Objective::Soed),
            counts_ports: objective.is_none(),
            homes: layout.homes().to_vec(),
            members,
            receivers,
            work: 2 * graph.pin_count() as u64,
        }
    }

    /// Roughly the pins and arcs that it has read.
    pub(crate) fn work(&self) -> u64 {
        self.work
    }

    pub(crate) fn into_layout(self) -> Layout {
        let blocks = self.members.iter().enumerate();
        let instances =
            blocks.flat_map(|(block, members)| members.iter().map(move |&v| (v, BlockId::new(block))));
        Layout::with_copies(self.homes, instances.collect())
    }

    /// Copies vertices into `block`, and takes their weights from `room`. Each piece lowers the objective.
    pub(crate) fn copy_into(&mut self, block: BlockId, room: &mut [Weight], run: &Run<'_>) -> Result<()> {
        (0..BARGAINS.len()).try_for_each(|step| self.step(block, step, room, run))
    }

    /// The same for all blocks, each within its own of `rooms` and all together within `room`. The best
    /// bargains of every block come first.
    pub(crate) fn copy_into_all(
        &mut self,
        room: &mut [Weight],
        rooms: &mut [Vec<Weight>],
        run: &Run<'_>,
    ) -> Result<()> {
        for step in 0..BARGAINS.len() {
            for (block, own) in rooms.iter_mut().enumerate() {
                let before: Vec<Weight> = own.iter().zip(&*room).map(|(&own, &all)| own.min(all)).collect();
                let mut left = before.clone();
                self.step(BlockId::new(block), step, &mut left, run)?;
                for sums in [&mut *room, own] {
                    subtract_weights(sums, &before);
                    add_weights(sums, &left);
                }
            }
        }
        Ok(())
    }

    fn step(&mut self, block: BlockId, step: usize, room: &mut [Weight], run: &Run<'_>) -> Result<()> {
        run.check()?;
        let (graph, members) = (self.graph, &self.members[block]);
        let nets = members.iter().flat_map(|&vertex| graph.nets(vertex)).copied().collect();
        let mut target = Target { vertices: members.iter().copied().collect(), nets };
        self.work += 2 * target.nets.len() as u64;
        let cone = self.cone(block, &target, room);
        let chosen = self.best_set(&target, &cone, BARGAINS[step], run)?;
        let mut pieces: Vec<_> = self
            .pieces(&target, &chosen)
            .into_iter()
            .map(|piece| {
                let size: f64 = piece.iter().map(|&vertex| self.size(vertex)).sum();
                (self.gain(&target, &piece).0 as f64 / size, piece)
            })
            .collect();
        pieces.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, piece) in pieces {
            let mut weights = vec![0; room.len()];
            piece.iter().for_each(|&vertex| add_weights(&mut weights, graph.weights(vertex)));
            let (gain, changes) = self.gain(&target, &piece);
            if gain > 0 && weights.iter().zip(&*room).all(|(weight, room)| weight <= room) {
                subtract_weights(room, &weights);
                for (net, change) in changes {
                    self.receivers[net] = self.receivers[net].wrapping_add_signed(change);
                    target.nets.insert(net);
                }
                target.vertices.extend(&piece);
                self.members[block].extend(piece);
            }
        }
        Ok(())
    }

    /// The vertex's weight over the mean, with a little for a weightless one.
    fn size(&self, vertex: VertexId) -> f64 {
        let shares = self.graph.weights(vertex).iter().zip(self.graph.total_weights());
        let share = shares.map(|(&weight, &total)| weight as f64 / total.max(1) as f64).fold(0.0, f64::max);
        (share * self.graph.vertex_count() as f64).max(0.01)
    }

    /// What it adds to the objective that the target receives `net`, given the other blocks.
    fn cost(&self, target: &Target, net: NetId) -> Weight {
        let wiring = self.graph.wiring(net);
        let others = self.receivers[net] as usize - usize::from(target.receives(self.graph, net));
        let ends = others + usize::from(wiring.driver.is_some());
        let rise = self.objective.of_net(ends + 1) - self.objective.of_net(ends);
        self.graph.net_weight(net) * if self.counts_ports && wiring.port { 1 } else { rise }
    }

    /// The copyable vertices that feed the block, the nearest first.
    fn cone(&self, block: BlockId, target: &Target, room: &[Weight]) -> Vec<VertexId> {
        let (graph, members) = (self.graph, &self.members[block]);
        let shares = room.iter().zip(graph.total_weights()).filter(|&(_, &total)| total > 0);
        let share = shares.map(|(&room, &total)| room as f64 / total as f64).reduce(f64::max).unwrap_or(1.0);
        let most = ((share * CONE_OVER_ROOM * graph.vertex_count() as f64) as usize + 256).min(LARGEST_CONE);
        let (mut cone, mut seen) = (Vec::new(), FxHashSet::default());
        for next in 0.. {
            let Some(&reader) = members.get(next).or_else(|| cone.get(next - members.len())) else { break };
            for driver in graph.nets(reader).iter().filter_map(|&net| graph.wiring(net).driver) {
                let fits = || graph.weights(driver).iter().zip(room).all(|(weight, room)| weight <= room);
                let is_open =
                    self.copyable.get(driver.index()) == Some(&true) && !target.vertices.contains(&driver);
                if is_open && (cone.len() < most || next < members.len()) && fits() && seen.insert(driver) {
                    cone.push(driver);
                }
            }
        }
        cone
    }

    /// The vertices of `cone` whose copies leave the least sum of received nets and priced area.
    fn best_set(
        &mut self,
        target: &Target,
        cone: &[VertexId],
        bargain: f64,
        run: &Run<'_>,
    ) -> Result<Vec<VertexId>> {
        let graph = self.graph;
        let nodes: FxHashMap<VertexId, Node> =
            cone.iter().copied().zip(crate::base::id::ids(cone.len())).collect();
        let nets = || cone.iter().flat_map(|&vertex| graph.nets(vertex)).copied();
        let total: f64 = nets().map(|net| graph.net_weight(net) as f64).sum();
        if total == 0.0 {
            return Ok(Vec::new());
        }
        let scale = SCALE * nets().count() as f64 / total;
        let mut builder = NetworkBuilder::new(cone.len());
        let (source, sink) = (builder.add_node(), builder.add_node());
        // A net is on the source's side if the block has a pin of it, and then costs unless its driver is too.
        let mut net_nodes = FxHashMap::default();
        for (node, &vertex) in crate::base::id::ids(cone.len()).zip(cone) {
            builder.add_arc(node, sink, (SCALE * self.size(vertex) / bargain).ceil() as Weight);
            for &net in graph.nets(vertex).iter().filter(|&&net| !target.has_driver(graph, net)) {
                let driver = graph.wiring(net).driver.and_then(|driver| nodes.get(&driver).copied());
                let is_present = target.nets.contains(&net);
                let net_node = *net_nodes.entry(net).or_insert_with(|| {
                    let net_node = if is_present { source } else { builder.add_node() };
                    let capacity = (self.cost(target, net) as f64 * scale) as Weight;
                    if driver.is_some() || !is_present {
                        builder.add_arc(net_node, driver.unwrap_or(sink), capacity);
                    }
                    net_node
                });
                if !is_present && driver != Some(node) {
                    builder.add_arc(node, net_node, UNLIMITED);
                }
            }
        }
        let mut network = builder.build();
        network.make_terminal(source, SOURCE);
        network.make_terminal(sink, SINK);
        while !network.augment(UNLIMITED, network.work() + POLL_WORK) {
            run.check()?;
        }
        self.work += (network.work() / 2 + 24 * cone.len()) as u64;
        Ok(cone.iter().copied().filter(|vertex| network.side(nodes[vertex]) == Some(SOURCE)).collect())
    }

    /// `chosen` in pieces that share no net but those that the block receives with or without them.
    fn pieces(&self, target: &Target, chosen: &[VertexId]) -> Vec<Vec<VertexId>> {
        let graph = self.graph;
        let (mut sets, mut first_on) = (DisjointSets::<VertexId>::new(chosen.len()), FxHashMap::default());
        let is_chosen: FxHashSet<VertexId> = chosen.iter().copied().collect();
        for (position, &vertex) in crate::base::id::ids::<VertexId>(chosen.len()).zip(chosen) {
            for &net in graph.nets(vertex) {
                if !target.nets.contains(&net)
                    || graph.wiring(net).driver.is_some_and(|d| is_chosen.contains(&d))
                {
                    let (a, b) = (sets.root(position), sets.root(*first_on.entry(net).or_insert(position)));
                    sets.attach(a.max(b), a.min(b));
                }
            }
        }
        let mut pieces = vec![Vec::new(); chosen.len()];
        crate::base::id::ids(chosen.len())
            .zip(chosen)
            .for_each(|(position, &vertex)| pieces[sets.root(position)].push(vertex));
        pieces.retain(|piece| !piece.is_empty());
        pieces
    }

    /// What copying `piece` saves, and how it changes the receivers of each of its nets.
    fn gain(&self, target: &Target, piece: &[VertexId]) -> (Weight, Vec<(NetId, i32)>) {
        let graph = self.graph;
        let mut nets: Vec<(NetId, bool)> = Vec::new();
        for &vertex in piece {
            nets.extend(
                graph.nets(vertex).iter().map(|&net| (net, graph.wiring(net).driver != Some(vertex))),
            );
        }
        nets.sort_unstable();
        nets.dedup_by_key(|&mut (net, _)| net);
        let change = |(net, only_read): (NetId, bool)| {
            let after = only_read && !target.has_driver(graph, net);
            (net, i32::from(after) - i32::from(target.receives(graph, net)))
        };
        let changes: Vec<_> = nets.into_iter().map(change).collect();
        (
            -changes
                .iter()
                .map(|&(net, change)| Weight::from(change) * self.cost(target, net))
                .sum::<Weight>(),
            changes,
        )
    }
}
