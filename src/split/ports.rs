//! The ports that an assignment's routes give to its devices.

use rustc_hash::FxHashMap;

use super::{PORT_PEER, PinRow};
use crate::assign::Assignment;
use crate::error::Result;
use crate::hypergraph::BlockId;
use crate::model::Model;
use crate::netlist::{Direction, Flat, WireId};

/// A net that leaves a device, and the direction of its port on each device that has one.
pub(super) struct Crossing {
    net: WireId,
    /// By device.
    ends: Vec<(BlockId, Direction)>,
}

/// The net that a device's port is on, and its direction.
pub(super) type DevicePort = (WireId, Direction);

pub(super) fn crossings(flat: &Flat, model: &Model, assignment: &Assignment) -> Result<Vec<Crossing>> {
    let mut crossings = Vec::new();
    let mut positions: Vec<Option<u32>> = vec![None; flat.module().wire_count()];
    assignment.for_each_route(&model.graph, |route| {
        let mut ends: Vec<_> = route.ends().map(|device| (device, Direction::Input)).collect();
        ends.sort_unstable();
        positions[model.wire(route.net)] = Some(crossings.len() as u32);
        crossings.push(Crossing { net: model.wire(route.net), ends });
    });
    for cell in flat.module().cell_ids() {
        let home = assignment.layout.homes()[model.vertex(cell)];
        for (pin, (&signal, direction)) in
            flat.module().pins(cell).iter().zip(flat.shape(cell).directions()).enumerate()
        {
            let Some(position) = flat.net(signal).wire().and_then(|net| positions[net]) else { continue };
            let direction = direction.ok_or_else(|| flat.unknown_direction(cell, pin))?;
            let ends = &mut crossings[position as usize].ends;
            if let (true, Ok(end)) = (direction.drives(), ends.binary_search_by_key(&home, |end| end.0)) {
                ends[end].1 = ends[end].1.max(direction);
            }
        }
    }
    // A driver must also listen where the outside may drive against it.
    for (net, _) in flat.port_nets().filter(|(_, direction)| direction.reads()) {
        let ends = positions[net].map_or(&mut [][..], |position| &mut crossings[position as usize].ends);
        ends.iter_mut().filter(|end| end.1.drives()).for_each(|end| end.1 = Direction::Inout);
    }
    Ok(crossings)
}

/// Each device's ports: inputs, outputs and then inouts, each in the design's order.
pub(super) fn by_device(crossings: &[Crossing], count: usize) -> Vec<Vec<DevicePort>> {
    let mut ports = vec![Vec::new(); count];
    for Crossing { net, ends } in crossings {
        ends.iter().for_each(|&(device, direction)| ports[device].push((*net, direction)));
    }
    ports.iter_mut().for_each(|ports| ports.sort_by_key(|&(_, direction)| direction));
    ports
}

/// The rows for the ports of [`by_device`], in the same order.
pub(super) fn pin_lists(
    flat: &Flat,
    crossings: &[Crossing],
    devices: &[String],
    mut port_name: impl FnMut(WireId) -> String,
) -> Vec<Vec<PinRow>> {
    let design_ports = design_ports(flat);
    let mut lists = vec![Vec::new(); devices.len()];
    for Crossing { net, ends } in crossings {
        let (port, label) = (port_name(*net), flat.wire_label(*net));
        for &(device, direction) in ends {
            let others = ends.iter().filter(|end| end.0 != device).map(|end| &devices[end.0]);
            let peers = others.chain(design_ports.get(net).into_iter().flatten()).cloned().collect();
            lists[device].push(PinRow {
                port: port.clone(),
                direction,
                net: label.clone(),
                peers,
                pin: String::new(),
            });
        }
    }
    for rows in &mut lists {
        rows.sort_by_key(|row| row.direction);
        rows.iter_mut().enumerate().for_each(|(index, row)| row.pin = format!("IOB{index}"));
    }
    lists
}

/// The design's ports on each net, as peers.
fn design_ports(flat: &Flat) -> FxHashMap<WireId, Vec<String>> {
    let mut peers: FxHashMap<WireId, Vec<String>> = FxHashMap::default();
    let mut seen = vec![false; flat.module().wire_count()];
    for port in &flat.module().ports {
        for (offset, &bit) in port.bits.iter().enumerate() {
            if let (false, Some(net)) = (std::mem::replace(&mut seen[bit], true), flat.net(bit).wire()) {
                peers
                    .entry(net)
                    .or_default()
                    .push(format!("{PORT_PEER}{}", port.bit_name(&flat.netlist.names, offset)));
            }
        }
    }
    peers
}
