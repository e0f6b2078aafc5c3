//! A design on a fixed board, where each hop of a net has a pad at both its ends.

use std::collections::BTreeSet;

use super::pads::PadNames;
use super::{Bookshelf, Naming, NodeModel};
use crate::assign::Mapping;
use crate::assign::board::{Reach, Terminal};
use crate::hypergraph::{BlockId, NetId};
use crate::netlist::Direction;
use crate::system::{Pin, System};

/// A device, with the package pin that the board gives to a port of it.
pub(crate) type End = (BlockId, Option<String>);

/// The wires that one net takes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Way {
    pub net: NetId,
    /// Where the net's terminals meet the board.
    pub landings: Vec<End>,
    /// Each from the end that is nearer to the net's source.
    pub hops: Vec<[End; 2]>,
}

impl Way {
    /// Those of `mapping`, in the order of their nets.
    pub(crate) fn all_of(mapping: &Mapping) -> impl Iterator<Item = Self> {
        mapping.trees.iter().map(|tree| {
            let hops = tree.hops.iter().map(|hop| {
                let pin = |end: usize| mapping.pins(hop).map(|pins| pins[end].to_owned());
                [(hop.from, pin(0)), (hop.to, pin(1))]
            });
            let landings = tree.landings.iter().map(|landing| (landing.device, landing.pin.clone()));
            Self { net: tree.net, landings: landings.collect(), hops: hops.collect() }
        })
    }
}

impl Bookshelf {
    /// The nets of `model` that join cells to terminals. One that no single cell drives comes from outside.
    pub(crate) fn board_terminals(&self, model: &NodeModel) -> Vec<Terminal> {
        let graph = &model.graph;
        let terminal = |net| {
            let reach = if graph.wiring(net).driver.is_some() { Reach::Output } else { Reach::Input };
            Terminal { net, names: self.terminal_names(net), reach }
        };
        graph
            .net_ids()
            .filter(|&net| graph.wiring(net).port && graph.net_size(net) > 0)
            .map(terminal)
            .collect()
    }

    pub(super) fn terminal_names(&self, net: NetId) -> Vec<String> {
        BTreeSet::from_iter(self.terminals_on(net))
            .into_iter()
            .map(|node| self.node_name(node).into())
            .collect()
    }

    /// [`Self::connect`] along `ways`, which are in the order of their nets.
    pub(crate) fn connect_along(
        &self,
        system: &mut System,
        (model, naming): (&NodeModel, Naming),
        ways: impl Iterator<Item = Way>,
    ) {
        let (mut pads, mut vertices) = (PadNames::new(self), vec![0_usize; system.devices.len()]);
        system.cells.homes().iter().for_each(|&home| vertices[home] += 1);
        for Way { net, mut landings, mut hops } in ways {
            landings.sort_unstable();
            hops.sort_unstable();
            let mut wires = Vec::new();
            if !landings.is_empty() {
                let is_driven = model.graph.wiring(net).driver.is_some();
                let direction = if is_driven { Direction::Output } else { Direction::Input };
                let ends: Vec<_> = landings.into_iter().map(|end| (end, direction)).collect();
                wires.push((pads.name(net), ends, self.terminal_names(net)));
            }
            for [from, to] in hops {
                let name = pads.fresh(&format!("{}_to_{}", self.net_name(net), system.devices[to.0].name));
                wires.push((name, vec![(from, Direction::Output), (to, Direction::Input)], Vec::new()));
            }
            for (pad, ends, outside) in wires {
                let ports = ends.iter().map(|&((device, _), direction)| {
                    vertices[device] += 1;
                    (
                        device,
                        if naming == Naming::Names { pad.clone() } else { vertices[device].to_string() },
                        direction,
                    )
                });
                let ports = system.connect((None, self.net_name(net)), ports.collect(), &outside);
                for (port, pin) in
                    ports.into_iter().zip(ends).filter_map(|(port, ((_, pin), _))| Some((port, pin?)))
                {
                    system.devices[port.device].ports[port.index].pin = Pin::Named(pin);
                }
            }
        }
    }
}
