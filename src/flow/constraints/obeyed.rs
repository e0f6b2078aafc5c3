//! Whether the cells of an output folder are where the constraints put them.

use rustc_hash::FxHashMap;

use super::placed::Kind;
use super::{Placements, Subject};
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::cells::CellTypes;
use crate::netlist::{CellId, CellKind};
use crate::output::{Contents, Namesakes, Summary};
use crate::system::System;
use crate::target::DeviceLibrary;
use crate::target::constraints::{Constraints, Origin};

/// `system` is what the folder of `summary` reads back as.
pub(in crate::flow) fn check_placements(
    constraints: &Constraints,
    design: Contents<'_>,
    library: &DeviceLibrary,
    summary: &Summary,
    (system, namesakes): (&System, &Namesakes),
    run: &Run<'_>,
) -> Result<()> {
    let model;
    let subject = match design {
        // A folder may be from before anything but their names told of cells.
        Contents::Netlist(flat) => {
            Subject { goes_by_names: true, ..Subject::of_netlist(flat, &summary.silicon) }
        }
        Contents::Nodes(nodes, _) => {
            model = nodes.assignment_model(library, run)?;
            Subject::of_nodes(nodes, &model)
        }
        Contents::Case(_) => return Ok(()),
    };
    // Underscores before the number only keep a device's name from being a module's.
    let key = |name: &str| if summary.board.is_some() { name.to_owned() } else { name.replace('_', "") };
    let numbers: FxHashMap<_, _> = summary.devices.iter().map(|device| key(&device.name)).zip(0..).collect();
    let number = |name: &str, _: &Origin| Ok(numbers.get(&key(name)).map_or(u32::MAX, |&number| number));
    let placements = Placements::new(constraints, subject, Some(library), &number, run)?;

    let subject = &placements.subject;
    // Buffers and constants go wherever they are needed, whatever a pattern matches.
    let types =
        subject.flat.map(|flat| (flat.module(), CellTypes::new(&flat.netlist, &summary.silicon.primitives)));
    let may_follow = |cell| {
        let own = types.as_ref().map(|(module, types)| &types.0[module.cell(CellId::new(cell)).shape]);
        own.is_some_and(|own| own.is_primitive(CellKind::Buffer) || own.is_primitive(CellKind::Constant))
    };
    let place = |cell: usize| {
        let is_bound = cell < subject.cell_count && !namesakes.contains(&cell) && !may_follow(cell);
        is_bound.then(|| (cell, system.cells.homes()[cell].0, system.instances(cell).count() > 1))
    };
    for placed in &placements.list {
        run.check()?;
        let (mut owners, mut first) = (FxHashMap::default(), None);
        let sets = placed.sets.iter().enumerate();
        let mut members =
            sets.flat_map(|(set, items)| items.iter().filter_map(move |&item| Some((set, place(item)?))));
        let broken = members.find(|&(set, (_, home, is_copied))| match &placed.kind {
            Kind::Fix(device) => home != *device,
            Kind::Types(types) => !types
                .iter()
                .any(|&id| library.devices()[id].name == summary.devices[home as usize].type_name),
            Kind::Together => *first.get_or_insert(home) != home,
            Kind::Apart => *owners.entry(home).or_insert(set) != set,
            Kind::NoReplicate => is_copied,
        });
        if let Some((_, (cell, home, _))) = broken {
            let (cell, device) = (subject.item_name(cell), &summary.devices[home as usize].name);
            return Err(Error::mismatch(format!("`{cell}` in {device} breaks {}", placed.origin)));
        }
    }
    Ok(())
}
