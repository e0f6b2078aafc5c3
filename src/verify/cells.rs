//! `cells.csv`, against the design and against the device netlists.

use std::collections::{BTreeMap, BTreeSet};

use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::hypergraph::Weight;
use crate::model::valid_copies;
use crate::netlist::{CellId, Flat, Module, Netlist};
use crate::output::{Amounts, CELLS_FILE, Namesakes, Summary};
use crate::system::System;

/// How many cells there are of each type.
pub(super) type TypeCounts = BTreeMap<String, usize>;

/// The cells in each device's netlist.
pub(super) fn count_types(netlist: &Netlist, summary: &Summary) -> Vec<TypeCounts> {
    let modules = summary.devices.iter().map(|device| netlist.module_named(&device.name));
    modules.map(|module| module.map(|module| types_in(netlist, module)).unwrap_or_default()).collect()
}

fn types_in(netlist: &Netlist, module: &Module) -> TypeCounts {
    let mut counts = BTreeMap::new();
    module
        .cells()
        .for_each(|(cell, _)| *counts.entry(netlist.shapes[cell.shape].type_name).or_default() += 1);
    counts.into_iter().map(|(name, count)| (netlist.names[name].to_owned(), count)).collect()
}

/// Returns each device's use of each resource. `expected` is `design` in the format of the folder, and
/// `held` has the cells of each device's netlist.
pub(super) fn check(
    design: &Flat,
    expected: &Flat,
    summary: &Summary,
    system: &System,
    held: &[TypeCounts],
) -> Result<Vec<Amounts>> {
    let mut listed = vec![BTreeMap::<&str, usize>::new(); held.len()];
    for cell in design.module().cell_ids() {
        for device in system.instances(cell.index()) {
            *listed[device].entry(design.type_name(cell)).or_default() += 1;
        }
    }
    // Another format may spell a type as others. Those that it leaves alone can be counted in the files.
    let [before, after] = [design, expected].map(|flat| types_in(&flat.netlist, flat.module()));
    let kept: BTreeSet<&String> = before.keys().filter(|&name| before.get(name) == after.get(name)).collect();
    for ((device, listed), held) in summary.devices.iter().zip(&listed).zip(held) {
        for &name in &kept {
            let (listed, held) = (listed.get(name.as_str()).unwrap_or(&0), held.get(name).unwrap_or(&0));
            if listed != held {
                return Err(fault(format!(
                    "lists {listed} `{name}` in {}, and {} holds {held}",
                    device.name, device.netlist
                )));
            }
        }
    }
    let added =
        summary.startup.iter().map(|it| &it.cells).chain(summary.multiplexing.iter().map(|it| &it.cells));
    for devices in added {
        for (listed, added) in listed.iter_mut().zip(devices) {
            added.iter().for_each(|(name, count)| *listed.entry(name).or_default() += count);
        }
    }
    listed.iter().map(|counts| resources(counts, summary)).collect()
}

/// The copies of namesakes are left to the comparison of the circuits.
pub(super) fn check_copies(
    design: &Flat,
    summary: &Summary,
    system: &System,
    namesakes: &Namesakes,
    run: &Run<'_>,
) -> Result<()> {
    if system.cells.copy_count() == 0 {
        return Ok(());
    }
    let copyable = valid_copies(design, &summary.silicon, false, run)?;
    let mut copied = system.cells.all_copies().map(|(cell, _)| cell.index());
    copied.find(|&cell| !copyable[cell] && !namesakes.contains(&cell)).map_or(Ok(()), |cell| {
        let label = design.cell_label(CellId::new(cell));
        Err(fault(format!("lists a copy of `{label}`, which is not known to be safe to copy")))
    })
}

fn resources(counts: &BTreeMap<&str, usize>, summary: &Summary) -> Result<Amounts> {
    let mut used = Amounts::new();
    for (&name, &count) in counts {
        for (resource, amount) in summary.cell_type(name)? {
            let sum = used.entry(resource.clone()).or_default();
            *sum = sum.saturating_add(amount.saturating_mul(count as Weight));
        }
    }
    Ok(used)
}

fn fault(what: String) -> Error {
    Error::mismatch(format!("{CELLS_FILE} {what}"))
}
