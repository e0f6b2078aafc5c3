//! One device's module.

use rustc_hash::FxHashMap;

use super::ports::{DevicePort, End};
use super::wires::Wires;
use crate::netlist::{CellId, Direction, Module, Netlist, Port};

/// A flat module with `cells` as they were written, on the design's own wire names.
pub(super) fn build(
    name: &str,
    cells: &[CellId],
    ports: &[DevicePort<'_>],
    wires: &mut Wires<'_>,
    netlist: &mut Netlist,
) -> Module {
    let flat = wires.flat;
    let mut module = Module::new(netlist.names.intern(name));
    let mut named = FxHashMap::default();
    for &(crossing, &End { direction, name, feed, .. }) in ports {
        let wire = match name {
            Some(name) => *named.entry(name).or_insert_with(|| module.add_wire(name)),
            None if direction == Direction::Input => wires.input(crossing.net, &mut module, netlist),
            None => wires.wire(crossing.net, &mut module, netlist),
        };
        if name.is_some() && direction == Direction::Output {
            // Inputs come first, so a feed is there already.
            let source =
                feed.map_or_else(|| wires.wire(crossing.net, &mut module, netlist), |feed| named[&feed]);
            module.add_assign(wire, source.into());
        }
        module.ports.push(Port::new(module.wire_name(wire), direction, None, vec![wire]));
    }
    let (mut pins, mut driven) = (Vec::new(), Vec::new());
    for &cell in cells {
        for (&pin, direction) in flat.module().pins(cell).iter().zip(flat.shape(cell).directions()) {
            let connect = if direction == Some(Direction::Output) { Wires::drive } else { Wires::connect };
            pins.push(connect(wires, pin, &mut module, netlist));
        }
        module.add_cell(*flat.module().cell(cell), pins.drain(..));
        let may_drive = flat.cell_nets(cell).filter(|&(_, direction)| direction != Some(Direction::Input));
        driven.extend(may_drive.map(|(net, _)| net));
    }
    driven.sort_unstable();
    driven.dedup();
    driven.into_iter().for_each(|net| wires.add_driver_side(net, &mut module, netlist));
    wires.forget();
    module
}
