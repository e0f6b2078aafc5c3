//! A design of any format as the named cells and ports that constraints speak of.

use rustc_hash::FxHashMap;

use crate::base::group::merge_by_key;
use crate::cells::CellTypes;
use crate::formats::bookshelf::{Bookshelf, NodeModel};
use crate::netlist::{CellId, CellKind, Direction, Flat, WireId};
use crate::target::Silicon;

/// Its *items* are the cells, numbered from 0, and after them the port bits.
pub(in crate::flow) struct Subject<'a> {
    pub cell_count: usize,
    pub cell_name: Box<dyn Fn(usize) -> String + 'a>,
    pub ports: Vec<Port>,
    /// `None` for a design that has no logic.
    pub flat: Option<&'a Flat>,
    /// Those of that netlist.
    pub(super) types: Option<CellTypes>,
    /// Whether an instance stands only for the cells whose names plainly put them in it.
    pub(super) goes_by_names: bool,
}

pub(in crate::flow) struct Port {
    pub name: String,
    pub is_output: bool,
    /// Whether some cell may drive it.
    pub is_driven: bool,
    /// What it stands for: the drivers of an output, and all cells and outputs on the net of any other port.
    pub items: Vec<usize>,
    /// Its own wire, in a netlist.
    pub wire: Option<WireId>,
}

impl<'a> Subject<'a> {
    /// An input reaches on through the cells that `silicon` knows as buffers.
    pub(in crate::flow) fn of_netlist(flat: &'a Flat, silicon: &Silicon) -> Self {
        let types = CellTypes::new(&flat.netlist, &silicon.primitives);
        let (cell_count, buffered) = (flat.module().cell_count(), buffered_nets(flat, &types, silicon));
        let mut ports = Vec::new();
        let mut on_net: FxHashMap<WireId, Vec<usize>> = FxHashMap::default();
        for (name, direction, wire) in port_bits(flat) {
            let (is_output, is_driven) = (direction == Direction::Output, direction.drives());
            let mut nets = Vec::from_iter(flat.net(wire).wire());
            while let Some(net) = nets.pop() {
                let known = on_net.entry(net).or_default();
                if known.last() != Some(&ports.len()) {
                    known.push(ports.len());
                    nets.extend(buffered.get(&net).filter(|_| !is_output).into_iter().flatten());
                }
            }
            ports.push(Port { name, is_output, is_driven, items: Vec::new(), wire: Some(wire) });
        }
        for sharing in on_net.values() {
            let (outputs, inputs): (Vec<usize>, Vec<usize>) =
                sharing.iter().partition(|&&port| ports[port].is_output);
            inputs
                .iter()
                .for_each(|&input| ports[input].items.extend(outputs.iter().map(|port| cell_count + port)));
        }
        for cell in flat.module().cell_ids() {
            for (net, direction) in flat.cell_nets(cell) {
                for &port in on_net.get(&net).into_iter().flatten() {
                    if !ports[port].is_output || direction != Some(Direction::Input) {
                        ports[port].items.push(cell.index());
                    }
                }
            }
        }
        let cell_name = Box::new(|cell| flat.cell_label(CellId::new(cell)));
        Self { ports, flat: Some(flat), types: Some(types), ..Self::of_vertices(cell_count, cell_name) }
    }

    /// One without ports or logic.
    pub(super) fn of_vertices(cell_count: usize, cell_name: Box<dyn Fn(usize) -> String + 'a>) -> Self {
        Self { cell_count, cell_name, ports: Vec::new(), flat: None, types: None, goes_by_names: false }
    }

    /// The cells are the vertices of `model`, and the ports are the terminals.
    pub(in crate::flow) fn of_nodes(design: &'a Bookshelf, model: &'a NodeModel) -> Self {
        let port = |(terminal, is_output, cells): (_, _, Vec<_>)| Port {
            name: design.node_name(terminal).into(),
            is_output,
            is_driven: is_output,
            items: cells.into_iter().filter_map(|node| Some(model.vertex(node)?.index())).collect(),
            wire: None,
        };
        let ports = design.terminal_ends().into_iter().map(port).collect();
        let cell_name = Box::new(|cell: usize| design.node_name(model.nodes[cell]).into());
        Self { ports, ..Self::of_vertices(model.nodes.len(), cell_name) }
    }

    pub(super) fn item_name(&self, item: usize) -> String {
        match item.checked_sub(self.cell_count) {
            Some(port) => self.ports[port].name.clone(),
            None => (self.cell_name)(item),
        }
    }

    /// The items of port bit `port`: itself, and what it stands for.
    pub(super) fn items_of(&self, port: usize) -> impl Iterator<Item = usize> {
        self.ports[port].items.iter().copied().chain([self.cell_count + port])
    }
}

/// For each net that buffers read, the nets that they drive.
fn buffered_nets(flat: &Flat, types: &CellTypes, silicon: &Silicon) -> FxHashMap<WireId, Vec<WireId>> {
    let mut buffered = FxHashMap::<_, Vec<_>>::default();
    for cell in flat.module().cell_ids().take_while(|_| !silicon.is_empty()) {
        if types.0[flat.module().cell(cell).shape].is_primitive(CellKind::Buffer) {
            let nets = |way| flat.cell_nets(cell).filter(move |pin| pin.1 == Some(way)).map(|pin| pin.0);
            nets(Direction::Input)
                .for_each(|net| buffered.entry(net).or_default().extend(nets(Direction::Output)));
        }
    }
    buffered
}

/// The name, the direction and the wire of each port bit. A BLIF name that is both an input and an output is
/// one inout.
pub(in crate::flow) fn port_bits(flat: &Flat) -> Vec<(String, Direction, WireId)> {
    let bits = flat.module().ports.iter().flat_map(|port| {
        let bits = port.bits.iter().enumerate();
        bits.map(|(offset, &wire)| (port.bit_name(&flat.netlist.names, offset), port.direction, wire))
    });
    merge_by_key(bits, |bit| bit.0.clone(), |first, _| first.1 = Direction::Inout)
}
