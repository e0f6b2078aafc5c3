//! The design that is written for each device: its cells, its share of their nets, and a pad for each port.

use rustc_hash::FxHashMap;

use super::files::Part;
use super::{Bookshelf, Grammar, Node, NodeId, Pin, direction_letter};
use crate::base::codes::Code;
use crate::base::error::Result;
use crate::base::run::Run;
use crate::hypergraph::NetId;
use crate::netlist::{Direction, Name};
use crate::system::{Device, Port, System};

/// What one device has of the design, in the design's order.
#[derive(Clone, Debug, Default)]
struct Share {
    cells: Vec<NodeId>,
    /// The pins of its cells, net by net.
    pins: Vec<(NetId, Pin)>,
    /// The net of each of its ports, in rising order. A device that only passes a net on has no other pin on it.
    ports: Vec<NetId>,
}

impl Bookshelf {
    /// One for each device of `system`, which is [connected](Self::connect).
    pub(crate) fn pieces<'a>(
        &'a self,
        system: &'a System,
        run: &Run<'_>,
    ) -> Result<impl Iterator<Item = Self> + use<'a>> {
        let (mut shares, mut homes) =
            (vec![Share::default(); system.devices.len()], vec![None; self.nodes.len()]);
        for (node, &home) in self.cells().zip(system.cells.homes()) {
            shares[home].cells.push(node);
            homes[node] = Some(home);
        }
        for net in self.net_ids() {
            run.poll(net.index())?;
            for &pin in self.pins(net) {
                homes[pin.node].inspect(|&home| shares[home].pins.push((net, pin)));
            }
        }
        let nets = self.nets_of_ports(system);
        for (share, device) in shares.iter_mut().zip(&system.devices) {
            share.ports.extend(device.ports.iter().filter_map(|port| nets.get(&*port.net)));
        }
        Ok(shares.into_iter().zip(&system.devices).map(|(share, device)| self.piece(&share, device)))
    }

    /// By name, those of its nets that the ports of `system` are on.
    pub(crate) fn nets_of_ports(&self, system: &System) -> FxHashMap<&str, NetId> {
        let named: rustc_hash::FxHashSet<_> =
            system.devices.iter().flat_map(|device| &device.ports).map(|port| &*port.net).collect();
        self.net_ids().map(|net| (self.net_name(net), net)).filter(|(name, _)| named.contains(name)).collect()
    }

    /// The cells of `device`, and then a pad for each of its ports.
    fn piece(&self, Share { cells, pins, ports }: &Share, device: &Device) -> Self {
        let mut piece = Self { name: device.name.clone(), ..self.without_nodes() };
        let own = |piece: &mut Self, name: Name| piece.names.intern(&self.names[name]);
        for &cell in cells {
            let Node { name, detail, weights, place, .. } = self.nodes[cell];
            let [name, detail, weights, place] = [name, detail, weights, place].map(|of| own(&mut piece, of));
            piece.add_node(Node { name, terminal: false, detail, weights, place });
        }
        let placed = cells.iter().any(|&cell| !self.nodes[cell].place.is_empty());
        let (mut pins, mut ports) = (pins.iter().peekable(), ports.iter().zip(&device.ports).peekable());
        while let Some(net) =
            pins.peek().map(|pin| pin.0).into_iter().chain(ports.peek().map(|port| *port.0)).min()
        {
            let [name, weight] = [self.nets[net].name, self.nets[net].weight].map(|of| own(&mut piece, of));
            piece.open_net(name, weight);
            while let Some((_, pin)) = pins.next_if(|pin| pin.0 == net) {
                let node = NodeId::new(cells.partition_point(|&cell| cell < pin.node));
                let detail = own(&mut piece, pin.detail);
                piece.pins.push(Pin { node, detail });
            }
            while let Some((_, port)) = ports.next_if(|port| *port.0 == net) {
                let terminal = self.terminals_on(net).next().filter(|_| port.design_ports().next().is_some());
                let terminal = terminal.map(|node| self.nodes[node]);
                let texts = terminal.map(|node| [&self.names[node.detail], &self.names[node.place]]);
                let unplaced = ["", if placed { "0 0 : N" } else { "" }];
                piece.add_pad(port, texts.unwrap_or(unplaced));
            }
        }
        piece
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

    /// Puts the pad of `port` on the open net, with the size and the place of the terminal that it stands for.
    fn add_pad(&mut self, port: &Port, [detail, place]: [&str; 2]) {
        // Seen from the net, the pad of an input drives it.
        let letter = direction_letter(match port.direction {
            Direction::Input => Some(Direction::Output),
            Direction::Output => Some(Direction::Input),
            Direction::Inout => None,
        });
        let sized = self.nodes.first().is_some_and(|node| !node.detail.is_empty());
        let (terminal, detail, pin, place) = match self.grammar {
            // This grammar has buffers for pads, and lists a place only to fix a node there.
            Grammar::Fpga if port.direction == Direction::Output => (false, "OBUF", "I", ""),
            Grammar::Fpga => (false, "IBUF", "O", ""),
            _ if !detail.is_empty() => (true, detail, letter, place),
            Grammar::Nodes if sized => (true, "1 1 terminal", letter, place),
            Grammar::Nodes | Grammar::Floorplan => (true, "terminal", letter, place),
        };
        let [name, detail, pin, place] = [&port.name, detail, pin, place].map(|text| self.names.intern(text));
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
