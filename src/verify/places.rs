//! Whether each cell is in the netlist of the device that `cells.csv` gives it.
//!
//! A format may rename a cell or a net, or hold no name for it. So a cell is known by either its name or a net
//! that it drives, and a row is wrong if other devices show one of these and its own shows none.

use std::hash::BuildHasher;

use rustc_hash::FxHashSet;

use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::hypergraph::BlockId;
use crate::netlist::{Direction, Flat, Netlist, Roots};
use crate::output::{CELLS_FILE, Namesakes, Summary};
use crate::system::System;

/// Hashes of the cells' names and of the names of the nets that they drive.
#[derive(Default)]
pub(super) struct Digests {
    /// With the device's position.
    shown: FxHashSet<(u64, usize)>,
    anywhere: FxHashSet<u64>,
    /// The devices whose names are those of an earlier version of the design, and so say nothing.
    renamed: Vec<bool>,
}

fn digest(is_net: bool, name: &str) -> u64 {
    std::hash::BuildHasherDefault::<std::hash::DefaultHasher>::default().hash_one((is_net, name))
}

/// The digests that several wires have, as a bus's bit `a[0]` and the scalar `\a[0] ` do. They prove nothing.
fn shared_labels(design: &Flat) -> FxHashSet<u64> {
    let mut seen = FxHashSet::default();
    let digests = design.module().wires().map(|wire| digest(true, &design.wire_label(wire)));
    digests.filter(|&digest| !seen.insert(digest)).collect()
}

impl Digests {
    pub fn of(netlist: &Netlist, summary: &Summary, run: &Run<'_>) -> Result<Self> {
        let mut digests =
            Self { renamed: summary.devices.iter().map(|it| it.kept.is_some()).collect(), ..Self::default() };
        for (index, device) in summary.devices.iter().enumerate().filter(|(_, it)| it.kept.is_none()) {
            run.check()?;
            let Some(module) = netlist.module_named(&device.name) else { continue };
            let roots = Roots::of(module);
            let (mut driven, mut found) = (vec![false; module.wire_count()], Vec::new());
            for (cell, pins) in module.cells() {
                found.push(digest(false, &netlist.names[cell.name]));
                let pins = pins.iter().zip(netlist.shapes[cell.shape].directions());
                let outputs = pins.filter(|pin| pin.1 == Some(Direction::Output));
                outputs.filter_map(|(&pin, _)| roots.net(pin).wire()).for_each(|net| driven[net] = true);
            }
            let wires = module.wires().filter(|&wire| roots.net(wire).wire().is_some_and(|net| driven[net]));
            found.extend(wires.map(|wire| digest(true, &module.wire_label(&netlist.names, wire))));
            digests.shown.extend(found.iter().map(|&digest| (digest, index)));
            digests.anywhere.extend(found);
        }
        Ok(digests)
    }

    pub fn check(&self, design: &Flat, system: &System, namesakes: &Namesakes, run: &Run<'_>) -> Result<()> {
        let mut shared = None;
        for cell in design.module().cell_ids().filter(|cell| !namesakes.contains(&cell.index())) {
            run.poll(cell.index())?;
            let name = Some(design.module().cell(cell).name).filter(|name| !name.is_empty());
            let outputs = design.cell_nets(cell).filter(|pin| pin.1 == Some(Direction::Output));
            let nets = outputs.map(|(net, _)| digest(true, &design.wire_label(net)));
            let own: Vec<_> =
                name.map(|name| digest(false, &design.netlist.names[name])).into_iter().chain(nets).collect();
            let mut is_elsewhere = |digest| {
                self.anywhere.contains(digest)
                    && !shared.get_or_insert_with(|| shared_labels(design)).contains(digest)
            };
            let lacks = |device: &BlockId| {
                !self.renamed[*device]
                    && !own.iter().any(|&digest| self.shown.contains(&(digest, device.index())))
            };
            if let Some(device) = system.instances(cell.index()).find(lacks)
                && own.iter().any(&mut is_elsewhere)
            {
                let (cell, device) = (design.cell_label(cell), &system.devices[device].name);
                let cause = format!("{CELLS_FILE} puts `{cell}` in {device}, and another device holds it");
                return Err(Error::mismatch(cause));
            }
        }
        Ok(())
    }
}
