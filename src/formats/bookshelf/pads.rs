//! The pads that stand for a device's ports: what they are called, and which way they point.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::{Bookshelf, NodeModel};
use crate::formats::Format;
use crate::hypergraph::{BlockId, NetId};
use crate::netlist::Direction;
use crate::system::System;

/// Whether the devices are written with names, or as bare hypergraphs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Naming {
    Names,
    /// A port is called by the number of its vertex in the device, counted from 1.
    Numbers,
}

impl Naming {
    /// Of the devices' files.
    pub(crate) fn extension(self) -> &'static str {
        if self == Self::Names { Format::Bookshelf } else { Format::Hmetis }.extension()
    }
}

impl Bookshelf {
    /// Gives `system`, whose cells are the vertices of `model`, a port for each net that leaves a device.
    pub(crate) fn connect(&self, system: &mut System, model: &NodeModel, naming: Naming) {
        let (layout, mut pads) = (std::mem::take(&mut system.cells), PadNames::new(self));
        let mut vertices = vec![0_usize; system.devices.len()];
        layout.homes().iter().for_each(|&home| vertices[home] += 1);
        layout.for_each_route(&model.graph, system.devices.len(), |route| {
            let (net, home) = (route.net, |node| model.vertex(node).map(|vertex| layout.homes()[vertex]));
            // The places that may drive the net, of which `None` is the outside.
            let drivers = self.pins(net).iter().filter(|&&pin| self.direction(pin) != Some(Direction::Input));
            let sources: BTreeSet<_> = match self.driver(net) {
                Some(driver) => [home(driver)].into(),
                None => drivers.map(|pin| home(pin.node)).collect(),
            };
            let pad = pads.name(net);
            let end = |device: BlockId| {
                vertices[device] += 1;
                let name = if naming == Naming::Names { pad.clone() } else { vertices[device].to_string() };
                let direction = match (sources.contains(&Some(device)), sources.len()) {
                    (false, _) => Direction::Input,
                    (true, 1) => Direction::Output,
                    (true, _) => Direction::Inout,
                };
                (device, name, direction)
            };
            let ends = BTreeSet::from_iter(route.ends()).into_iter().map(end).collect();
            system.connect((None, self.net_name(net)), ends, &self.terminal_names(net));
        });
        system.cells = layout;
    }
}

/// Names the pad of each net: as the terminal that it leads to, or else after the net.
pub(super) struct PadNames<'a> {
    design: &'a Bookshelf,
    lent: Vec<bool>,
    made: FxHashSet<String>,
}

impl<'a> PadNames<'a> {
    pub(super) fn new(design: &'a Bookshelf) -> Self {
        Self { design, lent: vec![false; design.nodes.len()], made: FxHashSet::default() }
    }

    pub(super) fn name(&mut self, net: NetId) -> String {
        let design = self.design;
        if let Some(node) = design.terminals_on(net).find(|&node| !self.lent[node]) {
            self.lent[node] = true;
            return design.node_name(node).into();
        }
        self.fresh(design.net_name(net))
    }

    /// A name that nothing else has. It has a prefix, since `stem` may begin like a keyword.
    pub(super) fn fresh(&mut self, stem: &str) -> String {
        let mut name = format!("pad_{stem}");
        while self.design.names.find(&name).is_some() || !self.made.insert(name.clone()) {
            name.push('_');
        }
        name
    }
}
