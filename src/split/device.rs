//! One device's module.

use super::ports::DevicePort;
use super::wires::Wires;
use crate::netlist::{CellId, Direction, Module, Netlist, Port};

/// A flat module with `cells` as they were written, on the design's own wire names.
pub(super) fn build(
    name: &str,
    cells: &[CellId],
    ports: &[DevicePort],
    wires: &mut Wires<'_>,
    netlist: &mut Netlist,
) -> Module {
    let flat = wires.flat;
    let mut module = Module::new(netlist.names.intern(name));
    for &(net, direction) in ports {
        let bits = vec![wires.wire(net, &mut module, netlist)];
        module.ports.push(Port { name: module.wire_name(bits[0]), direction, range: None, bits });
    }
    let (mut pins, mut driven) = (Vec::new(), Vec::new());
    for &cell in cells {
        pins.extend(flat.module().pins(cell).iter().map(|&pin| wires.connect(pin, &mut module, netlist)));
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
