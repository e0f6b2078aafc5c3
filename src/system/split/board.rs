//! The board: the design's name and ports, each device once, and nothing else but wires and constants.

use rustc_hash::{FxHashMap, FxHashSet};

use super::ports::DevicePort;
use super::wires::Wires;
use crate::model::Model;
use crate::netlist::{
    Cell, Connection, Dialect, Direction, Kind, Module, ModuleId, Name, Netlist, Port, Shape, WireId,
};

pub(super) fn build(
    devices: &[ModuleId],
    ports: &[Vec<DevicePort<'_>>],
    model: &Model,
    wires: &mut Wires<'_>,
    netlist: &mut Netlist,
) -> Module {
    let mut board = with_design_ports(model, ports, wires, netlist);
    let mut hops = FxHashMap::default();
    for (&device, ports) in devices.iter().zip(ports) {
        let device = &netlist.modules[device];
        let connections =
            device.ports.iter().map(|port| Connection::scalar(port.name, Some(port.direction))).collect();
        let type_name = device.name;
        let shape = netlist.shapes.intern(&Shape { kind: Kind::Instance, type_name, connections });
        let name = match wires.dialect {
            Dialect::Blif => Name::EMPTY,
            _ => netlist.names.fresh(&format!("u_{}", &netlist.names[type_name])),
        };
        let pins =
            ports.iter().filter(|(crossing, _)| crossing.shared.is_none()).map(
                |(crossing, _)| match crossing.wire {
                    Some(name) => *hops.entry(name).or_insert_with(|| board.add_wire(name)),
                    None => wires.wire(crossing.net, &mut board, netlist),
                },
            );
        let pins: Vec<_> = pins.map(Into::into).collect();
        board.add_cell(Cell::new(name, shape), pins);
    }
    wires.add_leftovers(&mut board, netlist);
    board
}

/// A module with the design's ports, declared as they were, buses intact.
fn with_design_ports(
    model: &Model,
    ports: &[Vec<DevicePort<'_>>],
    wires: &mut Wires<'_>,
    netlist: &mut Netlist,
) -> Module {
    let design = wires.flat.module();
    let mut board = Module::new(design.name);
    board.properties = design.properties;
    let bits = design.ports.iter().flat_map(|port| &port.bits);
    let mut firsts: Vec<WireId> = bits.map(|&bit| design.declaration_of(bit).0).collect();
    firsts.sort_unstable();
    firsts.dedup();
    let mut declared = Vec::new();
    for first in firsts {
        let name = design.wire_name(first);
        let pairs: Vec<_> = match design.bus_of(first) {
            Some(bus) => bus.bits().zip(board.add_bus(name, bus.range).bits()).collect(),
            None => vec![(first, board.add_wire(name))],
        };
        board.wire_properties.extend(wires.port_properties(first, netlist).map(|list| (pairs[0].1, list)));
        pairs.iter().for_each(|&(wire, local)| wires.adopt(wire, local));
        declared.extend(pairs);
    }
    for port in &design.ports {
        let bits = port.bits.iter().map(|&bit| wires.wire(bit, &mut board, netlist)).collect();
        board.ports.push(Port { bits, ..*port });
    }
    // A device drives each outlet.
    declared.retain(|&(wire, _)| model.outlet(wire).is_none());
    // In BLIF an assignment is a buffer, so a device's output goes straight to its port.
    let outputs = ports
        .iter()
        .flatten()
        .filter(|(crossing, end)| crossing.wire.is_none() && end.direction == Direction::Output);
    let driven: FxHashSet<_> =
        outputs.filter(|_| wires.dialect == Dialect::Blif).map(|it| it.0.net).collect();
    declared.retain(|&(wire, local)| {
        !wires.flat.net(wire).wire().is_some_and(|net| driven.contains(&net) && wires.stand_in(wire, local))
    });
    declared.into_iter().for_each(|(wire, _)| wires.feed(wire, &mut board, netlist));
    board
}
