//! A balanced minimum cut in a region, after Hamann and Strasser's FlowCutter: while the minimum cut
//! leaves one side too light, that side swallows what it reaches and one vertex more.

use std::collections::BinaryHeap;

use super::region::Region;
use crate::base::run::Run;
use crate::hypergraph::{Weight, add_weights, subtract_weights};
use crate::partition::kway::{KWay, Move};
use crate::partition::maxflow::Node;

/// Arcs looked at between two looks at the clock.
const SLICE: usize = 1 << 18;
/// A search gives up after looking at this many arcs for each pin of the region. Circuits need far fewer;
/// on meshes more finds better cuts, for time.
const WORK_PER_PIN: usize = 80;

/// The way to a better cut.
pub(super) struct Cut {
    pub moves: Vec<Move>,
    pub gain: Weight,
}

/// A legal cut that costs less than the present one, if one is found.
pub(super) fn best_cut(state: &KWay<'_>, region: Region, run: &Run<'_>) -> Option<Cut> {
    let mut cutter = Cutter::new(state, region);
    let budget =
        WORK_PER_PIN * cutter.region.vertices.iter().map(|&v| state.graph().nets(v).len()).sum::<usize>();
    let most_flow = cutter.region.cut - 1;
    loop {
        let network = &mut cutter.region.network;
        while !network.augment(most_flow, budget.min(network.work() + SLICE)) {
            if network.flow() > most_flow || network.work() > budget || run.should_stop() {
                return None;
            }
        }
        cutter.catch_up();
        if let Some(side) = (0..2).find(|&side| cutter.is_legal(side)) {
            return Some(Cut {
                moves: cutter.moves(side),
                gain: cutter.region.cut - cutter.region.network.flow(),
            });
        }
        let side = usize::from(cutter.shortfall(1) > cutter.shortfall(0));
        cutter.pierce(side)?;
    }
}

struct Cutter<'a> {
    state: &'a KWay<'a>,
    region: Region,
    /// The side that each vertex is counted on.
    sides: Vec<Option<u8>>,
    /// The weight that is on each side in every minimum cut.
    loads: [Vec<Weight>; 2],
    /// The least and the most that each side may weigh, for both blocks to be legal.
    windows: [Vec<(Weight, Weight)>; 2],
    /// For each side, the vertices that it has reached but not swallowed yet.
    reached: [Vec<Node>; 2],
    /// For each side, the vertices that were on neither, by how near they are to its end of the region.
    loose: [BinaryHeap<u32>; 2],
    /// For each side, how many vertices from its end of the region are terminals.
    cursors: [usize; 2],
    changed: Vec<Node>,
}

impl<'a> Cutter<'a> {
    fn new(state: &'a KWay<'a>, region: Region) -> Self {
        let (graph, bounds, count) = (state.graph(), state.problem().bounds, region.vertices.len());
        let mut loads = region.blocks.map(|block| state.load(block).to_vec());
        for &vertex in &region.vertices {
            subtract_weights(
                &mut loads[usize::from(state.block(vertex) == region.blocks[1])],
                graph.weights(vertex),
            );
        }
        let windows = [0, 1].map(|side| {
            let (own, other) = (region.blocks[side], region.blocks[1 - side]);
            let window = |r: usize| {
                let (load, total) = (state.load(own)[r], state.load(own)[r] + state.load(other)[r]);
                let least = bounds.lower(own)[r].max(total - bounds.upper(other)[r]);
                let most = bounds.upper(own)[r].min(total - bounds.lower(other)[r]);
                // A pair that is out of balance already may stay as it is.
                (least.min(load), most.max(load))
            };
            (0..graph.resource_count()).map(window).collect()
        });
        let (reached, loose) = Default::default();
        let changed = Vec::new();
        Self {
            state,
            region,
            sides: vec![Some(2); count],
            loads,
            windows,
            reached,
            loose,
            cursors: [0; 2],
            changed,
        }
    }

    /// Turns a node's position into its nearness to a side's end of the region, and back.
    #[inline]
    fn mirror(&self, side: usize, position: usize) -> usize {
        if side == 0 { self.sides.len() - 1 - position } else { position }
    }

    /// Brings the loads and the lists up to date with the network.
    fn catch_up(&mut self) {
        let mut changed = std::mem::take(&mut self.changed);
        let is_first = self.sides.first() == Some(&Some(2));
        self.region.network.take_changed(&mut changed);
        if is_first {
            changed.clear();
            changed.extend((0..self.sides.len()).map(Node::new));
        }
        for &node in &changed {
            let now = self.region.network.side(node);
            let Some(counted) = self.sides.get_mut(node.index()) else { continue };
            let before = std::mem::replace(counted, now.map(|side| side as u8)).map(usize::from);
            if before == now {
                continue;
            }
            let weights = self.state.graph().weights(self.region.vertices[node]);
            if let Some(side @ 0..2) = before {
                subtract_weights(&mut self.loads[side], weights);
            }
            if let Some(side) = now {
                add_weights(&mut self.loads[side], weights);
                self.reached[side].push(node);
            } else {
                (0..2).for_each(|side| {
                    let nearness = self.mirror(side, node.index());
                    self.loose[side].push(nearness as u32);
                });
            }
        }
        self.changed = changed;
    }

    /// Whether the cut that leaves `side` as light as it can be is legal.
    fn is_legal(&self, side: usize) -> bool {
        self.loads[side]
            .iter()
            .zip(&self.windows[side])
            .all(|(load, (least, most))| (least..=most).contains(&load))
    }

    /// How much too light `side` is, as a share of what it must weigh.
    fn shortfall(&self, side: usize) -> f64 {
        let pairs = self.loads[side].iter().zip(&self.windows[side]).zip(self.state.graph().total_weights());
        pairs
            .map(|((load, (least, _)), &total)| (least - load) as f64 / total.max(1) as f64)
            .fold(f64::MIN, f64::max)
    }

    /// Adds a terminal to `side`: one that leaves the flow as it is, if there is any.
    fn pierce(&mut self, side: usize) -> Option<()> {
        while let Some(nearness) = self.loose[side].pop() {
            let node = Node::new(self.mirror(side, nearness as usize));
            if self.sides[node].is_none() {
                self.region.network.make_terminal(node, side);
                return Some(());
            }
        }
        let network = &mut self.region.network;
        for node in self.reached[side].drain(..) {
            if network.side(node) == Some(side) && !network.is_terminal(node) {
                network.make_terminal(node, side);
            }
        }
        while self.cursors[side] < self.sides.len() {
            let node = Node::new(self.mirror(1 - side, self.cursors[side]));
            self.cursors[side] += 1;
            if !self.region.network.is_terminal(node) {
                self.region.network.make_terminal(node, side);
                return Some(());
            }
        }
        None
    }

    /// The moves to the cut that leaves `side` as light as it can be.
    fn moves(&self, side: usize) -> Vec<Move> {
        let block = |counted: &Option<u8>| {
            self.region.blocks[if *counted == Some(side as u8) { side } else { 1 - side }]
        };
        let placed = self.region.vertices.iter().copied().zip(self.sides.iter().map(block));
        let moves = placed.map(|(vertex, to)| Move { vertex, from: self.state.block(vertex), to });
        moves.filter(|step| step.from != step.to).collect()
    }
}
