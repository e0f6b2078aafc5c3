//! Incremental maximum flow, after Boykov and Kolmogorov, "An Experimental Comparison of
//! Min-Cut/Max-Flow Algorithms for Energy Minimization in Vision", 2004.
//!
//! The method keeps a tree of residual paths from the source and another into the sink. When no
//! path is left, the trees are the two extreme minimum cuts. Both survive the addition of a
//! terminal, so a search that adds terminals one by one pays only for what changes.

use std::collections::VecDeque;

use crate::base::id::id_type;
use crate::hypergraph::Weight;

id_type! {
    /// A node of a flow network.
    pub(crate) struct Node;
}

/// A capacity that no cut can afford.
pub(crate) const UNLIMITED: Weight = 1 << 60;
/// The index of the source's side in any pair.
pub(crate) const SOURCE: usize = 0;
/// The index of the sink's side in any pair.
pub(crate) const SINK: usize = 1;

const NO_TREE: u8 = 2;
/// Stand in for the arc to a node's parent.
const ROOT: u32 = u32::MAX;
const ORPHAN: u32 = u32::MAX - 1;

/// Collects a network. Capacities are kept doubled, so that a net of three pins can be a triangle.
#[derive(Default)]
pub(crate) struct NetworkBuilder {
    /// For each node, its capacity from the source and to the sink.
    terminals: Vec<[Weight; 2]>,
    /// Each edge's ends, and its capacity out of each.
    edges: Vec<([Node; 2], [Weight; 2])>,
    /// Flow that goes from source to sink through no node.
    direct: Weight,
}

impl NetworkBuilder {
    /// A network whose first `nodes` nodes are the caller's. Nets add more.
    pub(crate) fn new(nodes: usize) -> Self {
        Self { terminals: vec![[0; 2]; nodes], ..Self::default() }
    }

    pub(crate) fn add_node(&mut self) -> Node {
        self.terminals.push([0; 2]);
        Node::new(self.terminals.len() - 1)
    }

    /// A one-way arc.
    pub(crate) fn add_arc(&mut self, from: Node, to: Node, capacity: Weight) {
        self.edges.push(([from, to], [(2 * capacity).min(UNLIMITED), 0]));
    }

    /// A net that costs `weight` when it is cut. It joins `pins`, and each terminal that it `reaches`.
    pub(crate) fn add_net(&mut self, pins: &[Node], reaches: [bool; 2], weight: Weight) {
        let side = usize::from(reaches[SINK]);
        match (pins, reaches) {
            (_, [true, true]) => self.direct += 2 * weight,
            ([], _) | ([_], [false, false]) => {}
            (&[a, b], [false, false]) => self.edges.push(([a, b], [2 * weight; 2])),
            (&[a, b, c], [false, false]) => {
                self.edges.extend([([a, b], [weight; 2]), ([b, c], [weight; 2]), ([c, a], [weight; 2])])
            }
            (_, [false, false]) => {
                let (inlet, outlet) = (self.add_node(), self.add_node());
                self.add_arc(inlet, outlet, weight);
                for &pin in pins {
                    self.add_arc(pin, inlet, UNLIMITED);
                    self.add_arc(outlet, pin, UNLIMITED);
                }
            }
            (&[a], _) => self.terminals[a][side] += 2 * weight,
            (&[a, b], _) => {
                self.terminals[a][side] += weight;
                self.terminals[b][side] += weight;
                self.edges.push(([a, b], [weight; 2]));
            }
            _ => {
                let hub = self.add_node();
                self.terminals[hub][side] = 2 * weight;
                for &pin in pins {
                    let (from, to) = if side == SOURCE { (hub, pin) } else { (pin, hub) };
                    self.add_arc(from, to, UNLIMITED);
                }
            }
        }
    }

    pub(crate) fn build(self) -> Network {
        let mut starts = vec![0u32; self.terminals.len() + 1];
        self.edges.iter().flat_map(|(ends, _)| ends).for_each(|&end| starts[end] += 1);
        for i in 1..starts.len() {
            starts[i] += starts[i - 1];
        }
        let mut arcs = vec![Arc::default(); 2 * self.edges.len()];
        for &([a, b], [forward, backward]) in &self.edges {
            starts[a] -= 1;
            let out = starts[a];
            starts[b] -= 1;
            let back = starts[b];
            arcs[out as usize] = Arc { head: b, twin: back, residual: [forward, backward] };
            arcs[back as usize] = Arc { head: a, twin: out, residual: [backward, forward] };
        }
        let blank = State { tree: NO_TREE, active: false, parent: ORPHAN, up: Node(0), checked: 0, depth: 0 };
        let mut network = Network {
            starts,
            arcs,
            nodes: vec![blank; self.terminals.len()],
            supply: self.terminals.iter().map(|[source, sink]| source - sink).collect(),
            active: VecDeque::new(),
            orphans: VecDeque::new(),
            changed: Vec::new(),
            clock: 0,
            flow: self.direct + self.terminals.iter().map(|[source, sink]| source.min(sink)).sum::<Weight>(),
            work: 0,
        };
        for node in (0..self.terminals.len()).map(Node::new) {
            if network.supply[node] != 0 {
                network.make_root(node, usize::from(network.supply[node] < 0));
            }
        }
        network
    }
}

#[derive(Clone, Copy, Default)]
struct Arc {
    head: Node,
    twin: u32,
    /// What is left on this arc, and on its twin. So the entry of a side says whether its tree can grow here.
    residual: [Weight; 2],
}

#[derive(Clone, Copy)]
struct State {
    tree: u8,
    active: bool,
    /// The arc from this node to its parent, and that parent.
    parent: u32,
    up: Node,
    /// When the node was last known to hang from a root, and how far below it.
    checked: u32,
    depth: u32,
}

/// A network with a flow on it.
pub(crate) struct Network {
    starts: Vec<u32>,
    arcs: Vec<Arc>,
    nodes: Vec<State>,
    /// What is left from the source if positive, or to the sink if negative.
    supply: Vec<Weight>,
    active: VecDeque<Node>,
    orphans: VecDeque<Node>,
    changed: Vec<Node>,
    clock: u32,
    flow: Weight,
    work: usize,
}

impl Network {
    /// The flow so far. Once [`Network::augment`] has finished, it is the weight of a minimum cut.
    #[inline]
    pub(crate) fn flow(&self) -> Weight {
        self.flow / 2
    }

    /// The side that the node is on in every minimum cut, once [`Network::augment`] has finished.
    #[inline]
    pub(crate) fn side(&self, node: Node) -> Option<usize> {
        Some(self.nodes[node].tree).filter(|&tree| tree != NO_TREE).map(usize::from)
    }

    /// Whether the node has been made a terminal.
    #[inline]
    pub(crate) fn is_terminal(&self, node: Node) -> bool {
        self.supply[node].abs() > UNLIMITED / 2
    }

    /// The arcs looked at so far.
    pub(crate) fn work(&self) -> usize {
        self.work
    }

    /// The nodes whose side may have changed since the last call, some perhaps twice.
    pub(crate) fn take_changed(&mut self, into: &mut Vec<Node>) {
        into.clear();
        std::mem::swap(&mut self.changed, into);
    }

    /// Merges a node into the source or the sink, keeping the flow. It must not be a terminal yet.
    pub(crate) fn make_terminal(&mut self, node: Node, side: usize) {
        debug_assert!(!self.is_terminal(node));
        let sign = if side == SOURCE { 1 } else { -1 };
        self.flow += (-sign * self.supply[node]).max(0);
        self.supply[node] = sign * UNLIMITED;
        match self.side(node) {
            Some(tree) if tree == side => {
                self.nodes[node] = State { parent: ROOT, checked: self.clock, depth: 0, ..self.nodes[node] };
            }
            Some(tree) => {
                self.clock += 1;
                self.release(node, tree);
                self.make_root(node, side);
                self.adopt_orphans();
            }
            None => self.make_root(node, side),
        }
    }

    /// Pushes flow until no path is left, and returns true; or returns false once the flow is past
    /// `most_flow` or [`Network::work`] is past `most_work`. A later call goes on from there.
    pub(crate) fn augment(&mut self, most_flow: Weight, most_work: usize) -> bool {
        while let Some(&node) = self.active.front() {
            if self.flow() > most_flow || self.work > most_work {
                return false;
            }
            if let Some(bridge) = self.grow(node) {
                self.clock += 1;
                self.push_along(bridge);
                self.adopt_orphans();
            } else {
                self.active.pop_front();
                self.nodes[node].active = false;
            }
        }
        self.flow() <= most_flow
    }

    #[inline]
    fn arcs_of(&mut self, node: Node) -> std::ops::Range<usize> {
        let arcs = self.starts[node] as usize..self.starts[node.index() + 1] as usize;
        self.work += arcs.len();
        arcs
    }

    #[inline]
    fn activate(&mut self, node: Node) {
        if !std::mem::replace(&mut self.nodes[node].active, true) {
            self.active.push_back(node);
        }
    }

    fn make_root(&mut self, node: Node, side: usize) {
        self.nodes[node] =
            State { tree: side as u8, parent: ROOT, checked: self.clock, depth: 0, ..self.nodes[node] };
        self.changed.push(node);
        self.activate(node);
    }

    /// Adds the node's free neighbours to its tree. Returns an arc from the source's tree to the sink's.
    #[inline]
    fn grow(&mut self, node: Node) -> Option<usize> {
        let (side, own) = (self.side(node)?, self.nodes[node]);
        for index in self.arcs_of(node) {
            let arc = self.arcs[index];
            if arc.residual[side & 1] == 0 {
                continue;
            }
            let other = &mut self.nodes[arc.head];
            let child =
                State { active: other.active, parent: arc.twin, up: node, depth: own.depth + 1, ..own };
            if other.tree == NO_TREE {
                *other = child;
                self.changed.push(arc.head);
                self.activate(arc.head);
            } else if other.tree != own.tree {
                return Some(if side == SOURCE { index } else { arc.twin as usize });
            } else if other.checked <= own.checked && other.depth > child.depth {
                *other = child;
            }
        }
        None
    }

    /// Saturates the path through `bridge`. The nodes below each arc that fills become orphans.
    fn push_along(&mut self, bridge: usize) {
        let ends = [self.arcs[self.arcs[bridge].twin as usize].head, self.arcs[bridge].head];
        let mut amount = self.arcs[bridge].residual[0];
        for (side, mut node) in ends.into_iter().enumerate() {
            while let State { parent: parent @ ..ORPHAN, up, .. } = self.nodes[node] {
                amount = amount.min(self.arcs[parent as usize].residual[1 - side]);
                node = up;
            }
            amount = amount.min(self.supply[node].abs());
        }
        self.flow += amount;
        self.push(bridge, 0, amount);
        for (side, mut node) in ends.into_iter().enumerate() {
            while let State { parent: parent @ ..ORPHAN, up, .. } = self.nodes[node] {
                self.work += 2;
                if self.push(parent as usize, 1 - side, amount) == 0 {
                    self.orphan_first(node);
                }
                node = up;
            }
            self.supply[node] -= self.supply[node].signum() * amount;
            if self.supply[node] == 0 {
                self.orphan_first(node);
            }
        }
    }

    /// Sends `amount` along an arc (`direction` 0) or its twin (1), and returns what is left there.
    #[inline]
    fn push(&mut self, index: usize, direction: usize, amount: Weight) -> Weight {
        let arc = &mut self.arcs[index];
        arc.residual[direction] -= amount;
        arc.residual[1 - direction] += amount;
        let Arc { twin, residual, .. } = *arc;
        self.arcs[twin as usize].residual = [residual[1], residual[0]];
        residual[direction]
    }

    /// Orphans nearer the root go first, so that their descendants find them attached again.
    #[inline]
    fn orphan_first(&mut self, node: Node) {
        self.nodes[node].parent = ORPHAN;
        self.orphans.push_front(node);
    }

    fn adopt_orphans(&mut self) {
        while let Some(node) = self.orphans.pop_front() {
            let tree = self.nodes[node].tree;
            let mut best = (u32::MAX, 0);
            for index in self.arcs_of(node) {
                let arc = self.arcs[index];
                if arc.residual[usize::from(tree == 0)] > 0 && self.nodes[arc.head].tree == tree {
                    best = best.min((self.depth_below_root(arc.head), index));
                }
            }
            let (depth, index) = best;
            if depth != u32::MAX {
                let (parent, up) = (index as u32, self.arcs[index].head);
                self.nodes[node] =
                    State { parent, up, checked: self.clock, depth: depth + 1, ..self.nodes[node] };
            } else {
                self.release(node, usize::from(tree));
            }
        }
    }

    /// How far the node is below a root; `u32::MAX` if it hangs from an orphan.
    #[inline]
    fn depth_below_root(&mut self, start: Node) -> u32 {
        let (mut node, mut steps) = (start, 0);
        let depth = loop {
            match self.nodes[node] {
                State { parent: ORPHAN, .. } => return u32::MAX,
                State { parent: ROOT, .. } => break steps,
                State { checked, depth, .. } if checked == self.clock => break steps + depth,
                State { up, .. } => (node, steps) = (up, steps + 1),
            }
        };
        node = start;
        for step in 0..=steps {
            let state = &mut self.nodes[node];
            (state.checked, state.depth, node) = (self.clock, depth - step, state.up);
        }
        depth
    }

    /// Takes a node out of its tree. Its children become orphans, and its neighbours may grow into it.
    fn release(&mut self, node: Node, side: usize) {
        for index in self.arcs_of(node) {
            let arc = self.arcs[index];
            let other = &mut self.nodes[arc.head];
            if usize::from(other.tree) == side {
                if other.parent == arc.twin {
                    other.parent = ORPHAN;
                    self.orphans.push_back(arc.head);
                }
                if arc.residual[1 - side] > 0 {
                    self.activate(arc.head);
                }
            }
        }
        self.nodes[node].tree = NO_TREE;
        self.changed.push(node);
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use rand::seq::SliceRandom;

    use super::*;
    use crate::base::random::Seed;

    const NODES: usize = 9;

    #[test]
    fn each_added_terminal_leaves_the_two_extreme_minimum_cuts() {
        for seed in 0..300 {
            let mut random = Seed::new(seed).random();
            let mut order: Vec<_> = (0..NODES).map(Node::new).collect();
            let mut builder = NetworkBuilder::new(NODES);
            let mut nets = Vec::new();
            for _ in 0..random.random_range(4..20) {
                order.shuffle(&mut random);
                let pins = order[..random.random_range(0..6)].to_vec();
                let (reaches, weight) =
                    ([(); 2].map(|()| random.random_bool(0.2)), random.random_range(0..5));
                builder.add_net(&pins, reaches, weight);
                nets.push((pins, reaches, weight));
            }
            let side = |sinks: usize, node: Node| sinks >> node.index() & 1;
            let cut = |sinks: usize| -> Weight {
                let on = |s: usize, pins: &[Node]| pins.iter().any(|&pin| side(sinks, pin) == s);
                nets.iter()
                    .filter(|(pins, reaches, _)| (0..2).all(|s| reaches[s] || on(s, pins)))
                    .map(|n| n.2)
                    .sum()
            };
            let mut network = builder.build();
            let mut allowed: Vec<usize> = (0..1 << NODES).collect();
            for &terminal in &order {
                assert!(network.augment(Weight::MAX, usize::MAX));
                let least = allowed.iter().map(|&sinks| cut(sinks)).min().unwrap();
                assert_eq!(network.flow(), least, "seed {seed}");
                let best: Vec<_> = allowed.iter().copied().filter(|&sinks| cut(sinks) == least).collect();
                for &node in &order {
                    let always = (0..2).find(|&s| best.iter().all(|&sinks| side(sinks, node) == s));
                    assert_eq!(network.side(node), always, "seed {seed}");
                }
                let chosen = random.random_range(0..2);
                network.make_terminal(terminal, chosen);
                allowed.retain(|&sinks| side(sinks, terminal) == chosen);
            }
        }
    }
}
