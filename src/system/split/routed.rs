//! Crossings on a fixed board, where each wire of a link joins two ports and carries its net one hop.

use super::ports::{Crossing, End};
use super::wires::Wires;
use crate::assign::{Assignment, Mapping, Tree};
use crate::hypergraph::BlockId;
use crate::model::Model;
use crate::netlist::{Direction, Name, Names, WireId};

/// Turns each of `crossings`, which are in the order of the mapping's trees, into one for each of its hops
/// and one for the design's port.
pub(super) fn reroute(
    crossings: Vec<Crossing>,
    model: &Model,
    assignment: &Assignment,
    mapping: &Mapping,
    wires: &mut Wires<'_>,
    names: &mut Names,
) -> Vec<Crossing> {
    let mut routed = Vec::new();
    for (crossing, tree) in crossings.iter().zip(&mapping.trees) {
        debug_assert_eq!(crossing.net, model.wire(tree.net));
        let driver = model.graph.wiring(tree.net).driver;
        let drives = |device| driver.is_some_and(|driver| assignment.layout.holds(device, driver));
        let base = wires.name_port(crossing.net, names);
        let mut net = NetPorts { net: crossing.net, base, names, named: Vec::new(), feeds: Vec::new() };
        // The design's port comes first to the net's own name, unless a link must bring the net to it.
        let is_fed = |device| !drives(device) && tree.hops.iter().any(|hop| hop.to == device);
        let landings = tree.landings.iter().map(|landing| {
            let own = crossing.ends.iter().find(|end| end.device == landing.device);
            let end = match own {
                _ if is_fed(landing.device) => net.further_output(landing.device, "out"),
                Some(own) => net.own_port(landing.device, own.direction),
                None if driver.is_some() => net.own_port(landing.device, Direction::Output),
                None => net.own_port(landing.device, Direction::Input),
            };
            End { pin: landing.pin.clone(), ..end }
        });
        let ends: Vec<End> = landings.collect();
        if !ends.is_empty() {
            routed.push(Crossing::new(crossing.net, ends));
        }
        net.add_hops(tree, mapping, drives, &mut routed);
    }
    routed.extend(crossings.into_iter().filter(|crossing| crossing.supply));
    routed
}

/// The ports of one net, on all devices.
struct NetPorts<'a> {
    net: WireId,
    /// The name of a port on the net's own wire.
    base: Name,
    names: &'a mut Names,
    /// The devices that have such a port. None may have two.
    named: Vec<BlockId>,
    /// The devices that pass the net on beside a copy of its driver, each with the port that it comes in by.
    feeds: Vec<(BlockId, Name)>,
}

impl NetPorts<'_> {
    fn own_port(&mut self, device: BlockId, direction: Direction) -> End {
        self.named.push(device);
        End::new(device, direction)
    }

    fn fresh(&mut self, suffix: &str) -> Name {
        // A bracket would make the name look like a bit of a bus.
        let base = self.names[self.base].replace('[', "_").replace(']', "");
        self.names.fresh(&format!("{base}_{suffix}"))
    }

    fn further_output(&mut self, device: BlockId, suffix: &str) -> End {
        End { name: Some(self.fresh(suffix)), ..End::new(device, Direction::Output) }
    }

    fn add_hops(
        &mut self,
        tree: &Tree,
        mapping: &Mapping,
        drives: impl Fn(BlockId) -> bool,
        routed: &mut Vec<Crossing>,
    ) {
        for (position, hop) in tree.hops.iter().enumerate() {
            let is_first = position == 0 && tree.landings.is_empty();
            let suffix = format!("to_{}", mapping.fpga(hop.to).name);
            let wire = (!is_first).then(|| self.fresh(&suffix));
            let feed = self.feeds.iter().find(|feed| feed.0 == hop.from).map(|feed| feed.1);
            let mut from = match feed.is_some() || self.named.contains(&hop.from) {
                true => End { name: wire, feed, ..End::new(hop.from, Direction::Output) },
                false => self.own_port(hop.from, Direction::Output),
            };
            let mut to = if drives(hop.to) {
                let name = wire.unwrap_or_else(|| self.fresh(&suffix));
                self.feeds.push((hop.to, name));
                End { name: Some(name), ..End::new(hop.to, Direction::Input) }
            } else {
                self.own_port(hop.to, Direction::Input)
            };
            if let Some([a, b]) = mapping.pins(hop) {
                (from.pin, to.pin) = (Some(a.into()), Some(b.into()));
            }
            let ends = if hop.from < hop.to { vec![from, to] } else { vec![to, from] };
            routed.push(Crossing { wire, ..Crossing::new(self.net, ends) });
        }
    }
}
