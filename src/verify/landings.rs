//! The ports of the design that no device may pass on for another. A rejoined netlist cannot tell, since it takes a
//! wire through a device for a plain wire.

use rustc_hash::FxHashSet;

use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::cells::{CellTypes, Fabric};
use crate::netlist::{Direction, Flat, Module, Netlist, Roots};
use crate::output::Summary;
use crate::system::split::Survey;
use crate::system::{Device, Port, System};

/// The board, `system` and `surveys` are known to be those of `netlist`.
pub(super) fn check(
    netlist: &Netlist,
    design: &Flat,
    summary: &Summary,
    (system, surveys): (&System, &[Survey]),
    run: &Run<'_>,
) -> Result<()> {
    let cell_types = CellTypes::new(&design.netlist, &summary.silicon.primitives);
    let fabric = Fabric::new(design, &cell_types, run)?;
    let (mut floating, mut outer, mut inputs) = <(FxHashSet<_>, FxHashSet<_>, FxHashSet<_>)>::default();
    for port in &design.module().ports {
        for (offset, &bit) in port.bits.iter().enumerate() {
            let Some(net) = design.net(bit).wire() else { continue };
            if port.direction.drives() && fabric.nets.drivers(net).any(|cell| fabric.may_float(cell)) {
                floating.insert(port.bit_name(&design.netlist.names, offset));
            }
            outer.insert(design.wire_label(net));
            inputs.extend((port.direction == Direction::Input).then(|| design.wire_label(net)));
        }
    }
    let mut unknown: FxHashSet<_> =
        system.devices.iter().flat_map(|device| &device.ports).map(|row| row.net.as_str()).collect();
    design.module().wires().for_each(|wire| _ = unknown.remove(&*design.wire_label(wire)));
    summary.startup.iter().flat_map(|startup| &startup.wires).for_each(|net| _ = unknown.remove(&**net));
    if let Some(links) = &summary.multiplexing {
        let names = links.wires.iter().map(|wire| &wire.name).chain(&links.frame_wires).chain([&links.clock]);
        names.for_each(|net| _ = unknown.remove(&**net));
    }
    if let Some(net) = unknown.iter().min() {
        return Err(Error::mismatch(format!("a pin list names a net `{net}`, which the design lacks")));
    }
    for (Device { name, ports: rows, .. }, survey) in system.devices.iter().zip(surveys) {
        run.check()?;
        let Some(module) = netlist.module_named(name) else { continue };
        let fault = |what: String| Err(Error::mismatch(format!("{name} {what}")));
        let landed = || rows.iter().filter(|row| row.design_ports().next().is_some());
        let mut tristates =
            landed().filter(|row| row.design_ports().any(|port| floating.contains(port))).peekable();
        let relayed = tristates.peek().map(|_| relayed_ports(netlist, module)).unwrap_or_default();
        if let Some(row) = tristates.find(|row| relayed.contains(&*row.name)) {
            return fault(format!("passes on the tristate output `{}`, which then never lets go", row.net));
        }
        let direct: FxHashSet<_> = landed().map(|row| &row.net).collect();
        let marked = module.ports.iter().zip(&survey.ports).filter(|(_, facts)| facts.clock || facts.pad);
        for (port, facts) in marked {
            let Some(Port { net, .. }) = rows.iter().find(|row| row.name == netlist.names[port.name]) else {
                continue;
            };
            let (what, nets) = if facts.pad { ("pad", &outer) } else { ("clock", &inputs) };
            if nets.contains(net) && !direct.contains(net) {
                return fault(format!(
                    "has the {what} `{net}` by way of another device, and needs it directly"
                ));
            }
        }
    }
    Ok(())
}

/// The outputs of `module` that repeat one of its inputs.
fn relayed_ports<'a>(netlist: &'a Netlist, module: &Module) -> FxHashSet<&'a str> {
    let roots = Roots::of(module);
    let inputs = module.port_bits().into_iter().filter(|bit| bit.1 == Direction::Input);
    let inputs: FxHashSet<_> = inputs.map(|(bit, _)| roots.net(bit)).collect();
    let outputs = module.ports.iter().filter(|port| port.direction.drives());
    let relayed = outputs.filter(|port| port.bits.iter().any(|&bit| inputs.contains(&roots.net(bit))));
    relayed.map(|port| &netlist.names[port.name]).collect()
}
