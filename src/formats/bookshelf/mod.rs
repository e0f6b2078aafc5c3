//! GSRC Bookshelf and its relatives: ACM/SIGDA netlists, floorplans, and the ISPD 2016 FPGA grammar.
//!
//! These designs are weighted nodes on nets, with geometry but no logic, so they become hypergraphs
//! without a netlist between. What a line says after its name is kept as text, and written back so.

mod acm;
mod blocks;
mod convert;
mod files;
mod geometry;
mod grammar;
mod model;
mod pads;
mod pieces;
mod read;
mod solution;
mod ways;
mod write;

use std::path::PathBuf;

use rustc_hash::FxHashMap;

pub(crate) use model::NodeModel;
pub(crate) use pads::Naming;
pub(crate) use read::read;
pub(crate) use ways::Way;

use self::blocks::{Blocks, Fixed};
use self::files::Part;
use super::words::words;
use crate::base::decimal::Decimal;
use crate::base::id::{id_type, ids};
use crate::hypergraph::NetId;
use crate::netlist::{Direction, Name, Names};

id_type! {
    /// A node's position in its design.
    pub(crate) struct NodeId;
}

/// How the lines of a design's nodes and pins are to be read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Grammar {
    /// A node has a width and a height; a pin has a direction and an offset.
    #[default]
    Nodes,
    /// A node has an outline or an area.
    Floorplan,
    /// A node has a type; a pin names a port of that type.
    Fpga,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Node {
    name: Name,
    terminal: bool,
    /// The rest of its line in `.nodes` or `.blocks`.
    detail: Name,
    /// The rest of its line in `.wts` or `.are`, or empty.
    weights: Name,
    /// The rest of its line in `.pl`, or empty.
    place: Name,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Net {
    /// No other net has it.
    name: Name,
    /// The rest of its line in `.wts`, or empty.
    weight: Name,
    first_pin: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Pin {
    node: NodeId,
    /// The rest of its line.
    detail: Name,
}

/// A design in any of the Bookshelf grammars.
#[derive(Clone, Debug, Default)]
pub(crate) struct Bookshelf {
    pub name: String,
    /// Every file that it was read from.
    pub files: Vec<PathBuf>,
    grammar: Grammar,
    names: Names,
    nodes: Vec<Node>,
    nets: Vec<Net>,
    pins: Vec<Pin>,
    /// From an FPGA design's `.lib`: the direction of each port of each type.
    port_directions: FxHashMap<(Name, Name), Direction>,
    blocks: Option<Blocks>,
    fixed: Vec<Fixed>,
    /// The files that are written back as they came.
    carried: Vec<(Part, String)>,
}

impl Bookshelf {
    /// The nodes that are not terminals.
    pub(crate) fn cell_count(&self) -> usize {
        self.nodes.len() - self.terminal_count()
    }

    pub(crate) fn terminal_count(&self) -> usize {
        self.nodes.iter().filter(|node| node.terminal).count()
    }

    pub(crate) fn net_count(&self) -> usize {
        self.nets.len()
    }

    pub(crate) fn pin_count(&self) -> usize {
        self.pins.len()
    }

    pub(crate) fn node_name(&self, node: NodeId) -> &str {
        &self.names[self.nodes[node].name]
    }

    pub(crate) fn net_name(&self, net: NetId) -> &str {
        &self.names[self.nets[net].name]
    }

    /// `$node`, or the type that an FPGA design gives it.
    pub(crate) fn node_type(&self, node: NodeId) -> &str {
        match self.grammar {
            Grammar::Fpga => words(&self.names[self.nodes[node].detail]).next().unwrap_or(PLAIN_TYPE),
            _ => PLAIN_TYPE,
        }
    }

    /// The nodes that are not terminals, in order.
    pub(crate) fn cells(&self) -> impl Iterator<Item = NodeId> {
        self.node_ids().filter(|&node| !self.nodes[node].terminal)
    }

    pub(crate) fn node_ids(&self) -> impl Iterator<Item = NodeId> + use<> {
        ids(self.nodes.len())
    }

    fn net_ids(&self) -> impl Iterator<Item = NetId> + use<> {
        ids(self.nets.len())
    }

    fn pins(&self, net: NetId) -> &[Pin] {
        let end = self.nets.get(net.index() + 1).map_or(self.pins.len(), |next| next.first_pin as usize);
        &self.pins[self.nets[net].first_pin as usize..end]
    }

    fn terminals_on(&self, net: NetId) -> impl Iterator<Item = NodeId> {
        self.pins(net).iter().map(|pin| pin.node).filter(|&node| self.nodes[node].terminal)
    }

    fn add_node(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        NodeId::new(self.nodes.len() - 1)
    }

    /// Begins a net, which takes the pins that are pushed from now on.
    fn open_net(&mut self, name: Name, weight: Name) {
        self.nets.push(Net { name, weight, first_pin: self.pins.len() as u32 });
    }

    /// `None` where the design does not say which way the signal goes.
    fn direction(&self, pin: Pin) -> Option<Direction> {
        match self.grammar {
            Grammar::Fpga => self.port_directions.get(&(self.nodes[pin.node].detail, pin.detail)).copied(),
            _ => grammar::direction(&self.names[pin.detail]),
        }
    }

    /// Its weights as listed; or else its area; or else 1. A terminal has none.
    fn weights(&self, node: NodeId) -> impl Iterator<Item = Decimal> + Clone {
        let Node { terminal, detail, weights, .. } = self.nodes[node];
        let listed = if terminal { "" } else { &self.names[weights] };
        let area = || grammar::outline(self.grammar, &self.names[detail]).and_then(|outline| outline.area);
        let implied = (!terminal && listed.is_empty()).then(|| area().unwrap_or(Decimal::ONE));
        listed.split(' ').filter_map(Decimal::parse).chain(implied)
    }

    fn net_weight(&self, net: NetId) -> Decimal {
        words(&self.names[self.nets[net].weight]).next().and_then(Decimal::parse).unwrap_or(Decimal::ONE)
    }
}

/// The type of a node that has none of its own, as device libraries know it.
const PLAIN_TYPE: &str = "$node";

/// How a pin's line spells `direction`.
fn direction_letter(direction: Option<Direction>) -> &'static str {
    match direction {
        Some(Direction::Input) => "I",
        Some(Direction::Output) => "O",
        _ => "B",
    }
}
