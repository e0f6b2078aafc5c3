//! What real parts ask of the devices and the board, besides adding up to the design.

use std::collections::{BTreeMap, BTreeSet};

use crate::base::codes::Code;
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::cells::{CellTypes, Fabric, define_primitives};
use crate::netlist::{Direction, Flat, ModuleId, Netlist, Roots, Signal};
use crate::output::{Amounts, PackageSummary, Summary};
use crate::system::pinout::restore_parameters;
use crate::system::split::{Survey, added_mark, remove_added, survey};
use crate::system::{Port, System};

/// Checks that each port has the buffer that it needs, and then takes out those that were added to `design`.
/// Likewise for the pulls that were put in IO cells.
pub(super) fn strip_buffers(
    netlist: &mut Netlist,
    design: &Flat,
    summary: &Summary,
    run: &Run<'_>,
) -> Result<()> {
    restore_pulls(netlist, design, summary)?;
    let silicon = &summary.silicon;
    let has_buffers = silicon.input_buffer.is_some() || silicon.output_buffer.is_some();
    // The design does not define the types that were added.
    if has_buffers || summary.startup.is_some() || summary.multiplexing.is_some() {
        define_primitives(netlist, &silicon.primitives);
    }
    if !has_buffers {
        return Ok(());
    }
    let (devices, mark) = (modules(netlist, summary), added_mark(&design.netlist.names));
    for (&device, survey) in devices.iter().zip(survey(netlist, &devices, silicon, run)?) {
        let module = &netlist.modules[device];
        for (port, facts) in module.ports.iter().zip(&survey.ports) {
            if let Some(buffer) = facts.lacks(port.direction, silicon) {
                let (port, device) = (&netlist.names[port.name], &netlist.names[module.name]);
                return Err(Error::mismatch(format!("port `{port}` of {device} has no {buffer}")));
            }
        }
        remove_added(netlist, device, silicon, &mark, run)?;
    }
    Ok(())
}

pub(super) fn restore_pulls(netlist: &mut Netlist, design: &Flat, summary: &Summary) -> Result<()> {
    for (device, stated) in modules(netlist, summary).into_iter().zip(&summary.devices) {
        let Some(PackageSummary { cell_pulls, .. }) = &stated.package else { continue };
        let changed = restore_parameters(netlist, device, &design.netlist.names);
        let module = &netlist.modules[device];
        let is_set = |(name, &is_up): (&String, &bool)| {
            let bits = module
                .ports
                .iter()
                .filter(|port| netlist.names[port.name] == *name)
                .flat_map(|port| &port.bits);
            let mut pins =
                bits.flat_map(|&bit| changed.iter().map(move |&change| (Signal::from(bit), change)));
            pins.any(|(pad, (cell, value))| value == is_up && module.pins(cell).contains(&pad))
        };
        if changed.len() != cell_pulls.len() || !cell_pulls.iter().all(is_set) {
            return Err(Error::mismatch(format!(
                "the IO cells of {} lack the pulls of their ports",
                stated.name
            )));
        }
    }
    Ok(())
}

/// Returns what packing adds to each device's use. The board must have passed its own check.
pub(super) fn check(
    netlist: &mut Netlist,
    design: &Flat,
    summary: &Summary,
    system: &System,
    run: &Run<'_>,
) -> Result<Vec<Survey>> {
    if summary.silicon.family.is_none() {
        return Ok(vec![Survey::default(); system.devices.len()]);
    }
    check_outputs(netlist, design)?;
    let devices = modules(netlist, summary);
    let surveys = survey(netlist, &devices, &summary.silicon, run)?;
    // These reach a dedicated pin through the fabric in the design too.
    let cell_types = CellTypes::new(&design.netlist, &summary.silicon.primitives);
    let fabric = Fabric::new(design, &cell_types, run)?;
    let is_free =
        |net| fabric.nets.ends(net).is_port() || (fabric.driver(net).is_some() && fabric.is_steady(net));
    let free: BTreeSet<_> = design
        .module()
        .wires()
        .filter(|&wire| design.net(wire).wire().is_some_and(is_free))
        .map(|wire| design.wire_label(wire))
        .collect();
    for ((&device, survey), built) in devices.iter().zip(&surveys).zip(&system.devices) {
        let module = &netlist.modules[device];
        for (port, _) in module.ports.iter().zip(&survey.ports).filter(|(_, facts)| facts.dedicated) {
            let row = built.ports.iter().find(|row| row.name == netlist.names[port.name]);
            if let Some(Port { net, .. }) = row.filter(|row| !free.contains(&row.net)) {
                let device = &netlist.names[module.name];
                return Err(Error::mismatch(format!("the dedicated net `{net}` leaves {device}")));
            }
        }
    }
    Ok(surveys)
}

/// Checks that each device has its copy of a cell such as a global reset.
pub(super) fn check_device_wide(
    design: &Flat,
    summary: &Summary,
    system: &System,
    run: &Run<'_>,
) -> Result<()> {
    if summary.silicon.primitives.iter().all(|primitive| primitive.serves.is_empty()) {
        return Ok(());
    }
    let cell_types = CellTypes::new(&design.netlist, &summary.silicon.primitives);
    for server in Fabric::new(design, &cell_types, run)?.copied_servers(&summary.silicon) {
        let holders: BTreeSet<_> = system.instances(server.cell.index()).collect();
        let mut homes = server.served.iter().map(|&cell| (cell, system.cells.homes()[cell.index()]));
        if let Some((cell, home)) = homes.find(|(_, home)| !holders.contains(home)) {
            let [cell, label] = [cell, server.cell].map(|cell| design.cell_label(cell));
            let (device, type_name) = (&system.devices[home].name, design.type_name(server.cell));
            let cause =
                format!("{device} holds `{cell}`, and lacks the `{type_name}` `{label}` that serves it");
            run.refuse(Code::DeviceWideCell, Error::mismatch(cause))?;
        }
    }
    Ok(())
}

/// `used` is what the cells take one by one, and `known` has the library's resources.
pub(super) fn add_packing(used: &mut Amounts, survey: &Survey, known: &Amounts) {
    for (&resource, &amount) in survey.packing.iter().filter(|(resource, _)| known.contains_key(**resource)) {
        let sum = used.entry(resource.into()).or_default();
        *sum = sum.saturating_add(amount).max(0);
    }
}

/// Those that are missing are left for the check of the board to name.
pub(super) fn modules(netlist: &Netlist, summary: &Summary) -> Vec<ModuleId> {
    summary
        .devices
        .iter()
        .filter_map(|device| netlist.modules.find(netlist.names.find(&device.name)?))
        .collect()
}

/// A board has no logic, so it can neither make a constant nor give one signal to two of its ports.
/// An output that the design leaves undefined may float.
fn check_outputs(netlist: &Netlist, design: &Flat) -> Result<()> {
    let floating: BTreeSet<_> =
        design.undefined_wires().into_iter().map(|wire| design.wire_label(wire)).collect();
    let board = &netlist.modules[netlist.find_top()?];
    let roots = Roots::of(board);
    let all = board.port_bits();
    let bits = |wanted: fn(Direction) -> bool| all.iter().filter(move |bit| wanted(bit.1)).map(|bit| bit.0);
    let driven: BTreeSet<_> = board.cells().flat_map(|(_, pins)| pins).map(|&pin| roots.net(pin)).collect();
    let mut owners: BTreeMap<_, _> = bits(Direction::reads).map(|bit| (roots.net(bit), bit)).collect();
    for bit in bits(|direction| direction == Direction::Output) {
        let (net, label) = (roots.net(bit), board.wire_label(&netlist.names, bit));
        if floating.contains(&label) {
            continue;
        }
        let owner = if driven.contains(&net) {
            Some(*owners.entry(net).or_insert(bit))
        } else {
            owners.get(&net).copied()
        };
        if net.constant().is_some() || owner.is_some_and(|owner| owner != bit) {
            return Err(Error::mismatch(format!("output `{label}` has no pin of its own on any device")));
        }
    }
    Ok(())
}
