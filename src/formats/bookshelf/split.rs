//! A design in pieces: for each device its cells, its share of their nets, and a pad on each net that leaves.

use rustc_hash::FxHashSet;

use super::files::Part;
use super::{Bookshelf, Grammar, Node, NodeId, Pin, direction_letter};
use crate::base::codes::Code;
use crate::base::error::Result;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, NetId};
use crate::netlist::{Direction, Name};
use crate::system::split::{PORT_PEER, PinRow};

/// Whether the devices are written with names, or as bare hypergraphs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Naming {
    Names,
    /// A port is called by the number of its vertex in the device, counted from 1.
    Numbers,
}

/// Where each node of a design goes, and the pins that this takes.
#[derive(Clone, Debug)]
pub(crate) struct NodeSplit {
    pub naming: Naming,
    /// Of each device.
    pub names: Vec<String>,
    pub pin_lists: Vec<Vec<PinRow>>,
    /// For each node; a terminal has none.
    pub homes: Vec<Option<BlockId>>,
    shares: Vec<Share>,
}

/// What one device has of the design, in the design's order.
#[derive(Clone, Debug, Default)]
struct Share {
    cells: Vec<NodeId>,
    /// Each net that it touches, with the row of the pin list if the net leaves.
    nets: Vec<(NetId, Option<usize>)>,
    /// The pins of its cells, net by net.
    pins: Vec<(NetId, Pin)>,
}

impl NodeSplit {
    /// `homes` has a device, out of `names`, for each node that is no terminal.
    pub(crate) fn new(
        design: &Bookshelf,
        naming: Naming,
        names: Vec<String>,
        homes: Vec<Option<BlockId>>,
        run: &Run<'_>,
    ) -> Result<Self> {
        let (pin_lists, shares) = (vec![Vec::new(); names.len()], vec![Share::default(); names.len()]);
        let mut split = Self { naming, names, pin_lists, homes, shares };
        for node in design.node_ids() {
            split.homes[node].inspect(|&home| split.shares[home].cells.push(node));
        }
        let mut pads = PadNames::new(design);
        for net in design.net_ids() {
            if net.index() % (1 << 14) == 0 {
                run.check()?;
            }
            split.share_net(design, net, &mut pads);
        }
        Ok(split)
    }

    fn share_net(&mut self, design: &Bookshelf, net: NetId, pads: &mut PadNames<'_>) {
        let pins = design.pins(net);
        let mut ends = Vec::new();
        for &pin in pins {
            let Some(home) = self.homes[pin.node] else { continue };
            let share = &mut self.shares[home];
            if share.nets.last().is_none_or(|&(last, _)| last != net) {
                share.nets.push((net, None));
                ends.push(home);
            }
            share.pins.push((net, pin));
        }
        let mut terminals: Vec<_> = design.terminals_on(net).collect();
        if ends.is_empty() || ends.len() + terminals.len() < 2 {
            return;
        }
        ends.sort_unstable();
        terminals.sort_unstable();
        terminals.dedup();
        let (pad, sources) = (pads.name(net), self.sources(design, net));
        for &device in &ends {
            let (rows, share) = (&mut self.pin_lists[device], &mut self.shares[device]);
            let others = ends.iter().filter(|&&end| end != device).map(|&end| self.names[end].clone());
            let outside = terminals.iter().map(|&node| format!("{PORT_PEER}{}", design.node_name(node)));
            share.nets.last_mut().into_iter().for_each(|(_, row)| *row = Some(rows.len()));
            rows.push(PinRow {
                port: match self.naming {
                    Naming::Names => pad.clone(),
                    Naming::Numbers => (share.cells.len() + rows.len() + 1).to_string(),
                },
                direction: match (sources.binary_search(&Some(device)), sources.len()) {
                    (Err(_), _) => Direction::Input,
                    (Ok(_), 1) => Direction::Output,
                    (Ok(_), _) => Direction::Inout,
                },
                net: design.net_name(net).into(),
                peers: others.chain(outside).collect(),
                pin: format!("IOB{}", rows.len()),
            });
        }
    }

    /// The places that may drive `net`, in rising order; `None` is the outside.
    fn sources(&self, design: &Bookshelf, net: NetId) -> Vec<Option<BlockId>> {
        if let Some(driver) = design.driver(net) {
            return vec![self.homes[driver]];
        }
        let drivers = design.pins(net).iter().filter(|&&pin| design.direction(pin) != Some(Direction::Input));
        let mut sources: Vec<_> = drivers.map(|pin| self.homes[pin.node]).collect();
        sources.sort_unstable();
        sources.dedup();
        sources
    }

    /// The design of one device: its cells, and then a pad for each row of its pin list.
    pub(crate) fn device(&self, design: &Bookshelf, device: usize) -> Bookshelf {
        let Share { cells, nets, pins } = &self.shares[device];
        let mut piece = Bookshelf { name: self.names[device].clone(), ..design.without_nodes() };
        let own = |piece: &mut Bookshelf, name: Name| piece.names.intern(&design.names[name]);
        for &cell in cells {
            let Node { name, detail, weights, place, .. } = design.nodes[cell];
            let [name, detail, weights, place] = [name, detail, weights, place].map(|of| own(&mut piece, of));
            piece.add_node(Node { name, terminal: false, detail, weights, place });
        }
        let placed = cells.iter().any(|&cell| !design.nodes[cell].place.is_empty());
        let mut pins = pins.iter().peekable();
        for &(net, row) in nets {
            let [name, weight] =
                [design.nets[net].name, design.nets[net].weight].map(|of| own(&mut piece, of));
            piece.open_net(name, weight);
            while let Some((_, pin)) = pins.next_if(|(of, _)| *of == net) {
                let node = NodeId::new(cells.partition_point(|&cell| cell < pin.node));
                let detail = own(&mut piece, pin.detail);
                piece.pins.push(Pin { node, detail });
            }
            if let Some(row) = row {
                let terminal = design.terminals_on(net).next().map(|node| design.nodes[node]);
                let texts = terminal.map(|node| [&design.names[node.detail], &design.names[node.place]]);
                let unplaced = ["", if placed { "0 0 : N" } else { "" }];
                piece.add_pad(&self.pin_lists[device][row], texts.unwrap_or(unplaced));
            }
        }
        piece
    }
}

impl Bookshelf {
    fn terminals_on(&self, net: NetId) -> impl Iterator<Item = NodeId> {
        self.pins(net).iter().map(|pin| pin.node).filter(|&node| self.nodes[node].terminal)
    }

    /// What holds for any part of the design: its grammar, the chip's rows and the types of cell.
    fn without_nodes(&self) -> Self {
        let carried = self.carried.iter().filter(|(part, _)| matches!(part, Part::Rows | Part::Library));
        let mut rest = Self { grammar: self.grammar, carried: carried.cloned().collect(), ..Self::default() };
        for (&(cell, port), &direction) in &self.port_directions {
            let [cell, port] = [cell, port].map(|name| rest.names.intern(&self.names[name]));
            rest.port_directions.insert((cell, port), direction);
        }
        rest
    }

    /// Puts the pad of `row` on the open net, with the size and the place of the terminal that it stands for.
    fn add_pad(&mut self, row: &PinRow, [detail, place]: [&str; 2]) {
        // Seen from the net, the pad of an input drives it.
        let letter = direction_letter(match row.direction {
            Direction::Input => Some(Direction::Output),
            Direction::Output => Some(Direction::Input),
            Direction::Inout => None,
        });
        let sized = self.nodes.first().is_some_and(|node| !node.detail.is_empty());
        let (terminal, detail, pin, place) = match self.grammar {
            // This grammar has buffers for pads, and lists a place only to fix a node there.
            Grammar::Fpga if row.direction == Direction::Output => (false, "OBUF", "I", ""),
            Grammar::Fpga => (false, "IBUF", "O", ""),
            _ if !detail.is_empty() => (true, detail, letter, place),
            Grammar::Nodes if sized => (true, "1 1 terminal", letter, place),
            Grammar::Nodes | Grammar::Floorplan => (true, "terminal", letter, place),
        };
        let [name, detail, pin, place] = [&row.port, detail, pin, place].map(|text| self.names.intern(text));
        let node = self.add_node(Node { name, terminal, detail, place, ..Node::default() });
        self.pins.push(Pin { node, detail: pin });
    }

    /// Says what of the design no device's files will hold.
    pub(crate) fn warn_of_unsplit(&self, run: &Run<'_>) {
        let mut outside =
            self.net_ids().filter(|&net| self.terminals_on(net).count() == self.pins(net).len());
        if let Some(first) = outside.next() {
            let (name, count) = (self.net_name(first), outside.count() + 1);
            run.warn(
                Code::NotCarried,
                format!("net `{name}` touches no cell, and so is in no device ({count} such in all)"),
            );
        }
        if self.carries(Part::Shapes) || self.carries(Part::Routing) {
            run.warn(Code::NotCarried, ".shapes and .route files are not carried into the devices");
        }
    }

    /// The first thing in `self` that `expected` does not have so, as the end of a sentence about it.
    pub(crate) fn difference(&self, expected: &Self) -> Option<String> {
        let counts = |of: &Self| format!("{} nodes and {} nets", of.nodes.len(), of.nets.len());
        let node = |of: &Self, id: NodeId| {
            let Node { name, detail, place, .. } = of.nodes[id];
            let weights: Vec<_> = of.weights(id).map(|weight| weight.to_string()).collect();
            let [name, detail, place] = [name, detail, place].map(|text| &of.names[text]);
            format!(
                "node `{name}` ({})",
                [detail, place, &format!("weight {}", weights.join(" "))].join("; ")
            )
        };
        let net = |of: &Self, id: NetId| {
            let pin = |pin: &Pin| format!("{} {}", of.node_name(pin.node), &of.names[pin.detail]);
            let mut pins: Vec<_> = of.pins(id).iter().map(pin).collect();
            pins.sort_unstable();
            format!("net `{}` of weight {} on {}", of.net_name(id), of.net_weight(id), pins.join(", "))
        };
        let nodes = self.node_ids().map(|id| [node(self, id), node(expected, id)]);
        let nets = self.net_ids().map(|id| [net(self, id), net(expected, id)]);
        let mut all = [[counts(self), counts(expected)]].into_iter().chain(nodes).chain(nets);
        let [found, due] = all.find(|[found, due]| found != due)?;
        let [found, due] = [&found, &due].map(|text| &text[..text.floor_char_boundary(300)]);
        Some(format!("has {found}, where the design calls for {due}"))
    }
}

/// Names the pad of each net: as the terminal that it leads to, or else after the net.
struct PadNames<'a> {
    design: &'a Bookshelf,
    lent: Vec<bool>,
    made: FxHashSet<String>,
}

impl<'a> PadNames<'a> {
    fn new(design: &'a Bookshelf) -> Self {
        Self { design, lent: vec![false; design.nodes.len()], made: FxHashSet::default() }
    }

    fn name(&mut self, net: NetId) -> String {
        let design = self.design;
        if let Some(node) = design.terminals_on(net).find(|&node| !self.lent[node]) {
            self.lent[node] = true;
            return design.node_name(node).into();
        }
        // A prefix, since the name of a net may begin like a keyword.
        let mut name = format!("pad_{}", design.net_name(net));
        while design.names.find(&name).is_some() || !self.made.insert(name.clone()) {
            name.push('_');
        }
        name
    }
}
