//! A design as a hypergraph, for each of the two jobs.

use std::collections::BTreeMap;

use super::blocks::Measures;
use super::{Bookshelf, NodeId, PLAIN_TYPE};
use crate::base::codes::Code;
use crate::base::decimal::Decimal;
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::hypergraph::{BlockId, Hypergraph, HypergraphBuilder, NetId, Scale, VertexId, Weight, Wiring};
use crate::netlist::Direction;
use crate::partition::{Bounds, Domains};
use crate::target::DeviceLibrary;

/// A design's hypergraph. Its nets are the design's, in order.
#[derive(Clone, Debug)]
pub(crate) struct NodeModel {
    pub graph: Hypergraph,
    /// The node of each vertex.
    pub nodes: Vec<NodeId>,
    /// The vertex of each node that has one.
    pub(super) vertices: Vec<Option<VertexId>>,
}

impl NodeModel {
    pub(crate) fn vertex(&self, node: NodeId) -> Option<VertexId> {
        self.vertices[node]
    }
}

impl Bookshelf {
    /// The hypergraph to partition. A terminal is a vertex of no weight, since a `.fix` file may hold it to
    /// a block. A node that such a file holds to pad blocks alone is in no block, and has no vertex.
    pub(crate) fn partition_model(&self, run: &Run<'_>) -> Result<NodeModel> {
        let mut inside = vec![true; self.nodes.len()];
        for fixed in &self.fixed {
            inside[fixed.node] = fixed.blocks.iter().any(|block| block.regular().is_some());
        }
        let nodes: Vec<_> = self.node_ids().filter(|&node| inside[node]).collect();
        let resources = nodes.iter().map(|&node| self.weights(node).count()).max().unwrap_or(1).max(1);
        let scale =
            Scale::fitting(nodes.iter().flat_map(|&node| self.weights(node)).map(|weight| (weight, 1)));
        let (mut builder, mut weights) = (HypergraphBuilder::new(resources), Vec::new());
        for &node in &nodes {
            weights.clear();
            weights.extend(self.weights(node).map(|weight| scale.steps(weight)));
            weights.resize(resources, 0);
            builder.add_vertex(&weights)?;
        }
        self.add_nets(builder, nodes, scale, run)
    }

    /// The hypergraph to fit into the devices of `library`. Terminals are ports, and have no vertex.
    pub(crate) fn assignment_model(&self, library: &DeviceLibrary, run: &Run<'_>) -> Result<NodeModel> {
        if self.blocks.is_some() || !self.fixed.is_empty() {
            run.warn(
                Code::NoEffect,
                "the blocks of .blk and .fix files are not devices: only `partition` obeys them",
            );
        }
        self.cell_model(library.resources().len(), &self.type_uses(library)?, run)
    }

    /// The same, given what a cell of weight 1 of each type takes of so many `resources`.
    pub(crate) fn cell_model(
        &self,
        resources: usize,
        uses: &BTreeMap<&str, Vec<Weight>>,
        run: &Run<'_>,
    ) -> Result<NodeModel> {
        let (nodes, resources): (Vec<_>, _) = (self.cells().collect(), resources.max(1));
        let (mut builder, mut weights) = (HypergraphBuilder::new(resources), Vec::new());
        for &node in &nodes {
            weights.clear();
            weights.extend(uses[self.node_type(node)].iter().map(|&count| self.times_weight(node, count)));
            weights.resize(resources, 0);
            builder.add_vertex(&weights)?;
        }
        self.add_nets(builder, nodes, Scale::default(), run)
    }

    /// What a cell of weight 1 takes of each resource, for each type in the design. A type without a rule of
    /// its own goes by that of `$node`.
    pub(crate) fn type_uses(&self, library: &DeviceLibrary) -> Result<BTreeMap<&str, Vec<Weight>>> {
        let mut uses = BTreeMap::new();
        for node_type in self.cells().map(|node| self.node_type(node)) {
            if !uses.contains_key(node_type) {
                let known = library.use_of(node_type);
                uses.insert(node_type, known.or_else(|error| library.use_of(PLAIN_TYPE).map_err(|_| error))?);
            }
        }
        Ok(uses)
    }

    /// `count` times the first weight of `node`, rounded up.
    fn times_weight(&self, node: NodeId, count: Weight) -> Weight {
        Scale::default().steps(self.weights(node).next().unwrap_or_default() * count as u64)
    }

    fn add_nets(
        &self,
        mut builder: HypergraphBuilder,
        nodes: Vec<NodeId>,
        node_scale: Scale,
        run: &Run<'_>,
    ) -> Result<NodeModel> {
        let mut vertices = vec![None; self.nodes.len()];
        nodes.iter().enumerate().for_each(|(vertex, &node)| vertices[node] = Some(VertexId::new(vertex)));
        let scale =
            Scale::fitting(self.net_ids().map(|net| (self.net_weight(net), self.pins(net).len().max(1))));
        for net in self.net_ids() {
            run.poll(net.index())?;
            let pins = self.pins(net);
            let port = pins.iter().any(|pin| vertices[pin.node].is_none());
            let wiring = Wiring {
                driver: self.driver(net).and_then(|node| vertices[node]),
                port,
                ..Wiring::default()
            };
            let weight = scale.steps(self.net_weight(net));
            builder.add_wired_net(pins.iter().filter_map(|pin| vertices[pin.node]), weight, wiring)?;
        }
        Ok(NodeModel { graph: builder.build().with_scales(node_scale, scale), nodes, vertices })
    }

    /// Each terminal, whether cells drive all its nets, and the cells that it stands for in a constraint: on
    /// each of its nets the driver, or else all.
    pub(crate) fn terminal_ends(&self) -> Vec<(NodeId, bool, Vec<NodeId>)> {
        let is_cell = |node: &NodeId| !self.nodes[*node].terminal;
        let mut ends: BTreeMap<_, _> =
            self.node_ids().filter(|node| !is_cell(node)).map(|node| (node, (true, Vec::new()))).collect();
        for net in self.net_ids() {
            let (nodes, driver) =
                (self.pins(net).iter().map(|pin| pin.node), self.driver(net).filter(is_cell));
            for terminal in nodes.clone().filter(|node| !is_cell(node)) {
                let (is_output, cells) = ends.entry(terminal).or_default();
                *is_output &= driver.is_some();
                cells.extend(
                    nodes.clone().filter(|&node| driver.map_or(is_cell(&node), |driver| driver == node)),
                );
            }
        }
        ends.into_iter().map(|(node, (is_output, cells))| (node, is_output, cells)).collect()
    }

    /// The node that drives `net`, if just one pin is marked as an output.
    pub(super) fn driver(&self, net: NetId) -> Option<NodeId> {
        let mut outputs =
            self.pins(net).iter().filter(|&&pin| self.direction(pin) == Some(Direction::Output));
        outputs.next().filter(|_| outputs.next().is_none()).map(|pin| pin.node)
    }

    /// The limits that the design's `.blk` file sets, if it has one. `model` is its partition model.
    pub(crate) fn bounds(&self, model: &NodeModel) -> Option<Bounds> {
        let graph = &model.graph;
        let (scale, cells) = (graph.vertex_scale(), || self.cells().filter_map(|node| model.vertices[node]));
        let measure = |(weight, &total): (usize, &Weight)| {
            // A terminal adds to no load, but it counts here if it is given a weight.
            let terminals = self.nodes.iter().filter(|node| node.terminal);
            let listed =
                terminals.filter_map(|node| Decimal::parse(self.names[node.weights].split(' ').nth(weight)?));
            let weights = cells().map(|vertex| graph.weights(vertex)[weight]);
            let smallest = weights.chain(listed.map(|amount| scale.steps(amount))).min().unwrap_or(0);
            Measures { total, smallest, scale: scale.steps_per_unit() }
        };
        let blocks = self.blocks.as_ref()?;
        Some(blocks.bounds(&graph.total_weights().iter().enumerate().map(measure).collect::<Vec<_>>()))
    }

    /// The blocks, out of `k`, that the design's `.fix` file allows each vertex of its partition `model`.
    pub(crate) fn domains(&self, model: &NodeModel, k: usize) -> Result<Domains> {
        let mut domains = Domains::default();
        for fixed in &self.fixed {
            let blocks: Vec<BlockId> = fixed.blocks.iter().filter_map(|block| block.regular()).collect();
            if let Some(block) = blocks.iter().find(|block| block.index() >= k) {
                let cause = format!("the .fix file puts `{}` in block b{block}", self.node_name(fixed.node));
                return Err(Error::usage(cause, format!("ask for at least {} blocks", block.index() + 1)));
            }
            model.vertices[fixed.node].inspect(|&vertex| domains.restrict(vertex, &blocks));
        }
        Ok(domains)
    }
}
