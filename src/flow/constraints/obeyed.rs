//! Whether the cells of an output folder are where the constraints put them.

use rustc_hash::FxHashMap;

use super::placed::Kind;
use super::{Placements, Subject};
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::flow::Design;
use crate::flow::nodes::as_nodes;
use crate::netlist::{CellId, CellKind, Flat};
use crate::output::{CELLS_FILE, read_cells};
use crate::target::DeviceLibrary;
use crate::target::constraints::{Constraints, Origin};
use crate::verify::Written;

/// `flat` is the netlist of `design`, if it has one, and `cells.csv` is known to be right.
pub(in crate::flow) fn check_placements(
    constraints: &Constraints,
    design: &Design,
    flat: Option<&Flat>,
    library: &DeviceLibrary,
    folder: Written<'_>,
    run: &Run<'_>,
) -> Result<()> {
    let summary = folder.summary;
    let (nodes, model);
    let subject = match flat {
        Some(flat) => Subject::of_netlist(flat, &summary.silicon),
        None => {
            nodes = as_nodes(design, run)?.0;
            model = nodes.assignment_model(library, run)?;
            Subject::of_nodes(&nodes, &model)
        }
    };
    // Underscores before the number only keep a device's name from being a module's.
    let key = |name: &str| if summary.board.is_some() { name.to_owned() } else { name.replace('_', "") };
    let numbers: FxHashMap<_, _> = summary.devices.iter().map(|device| key(&device.name)).zip(0..).collect();
    let number = |name: &str, _: &Origin| Ok(numbers.get(&key(name)).map_or(u32::MAX, |&number| number));
    let placements = Placements::new(constraints, subject, Some(library), &number, run)?;

    // The homes of the cells of each name, and whether one is copied.
    let mut places = FxHashMap::<_, (Vec<u32>, bool)>::default();
    for row in read_cells(&folder.open(CELLS_FILE)?)? {
        let (homes, is_copied) = places.entry(row.cell).or_default();
        homes.extend(numbers.get(&key(&row.device)).filter(|_| !row.is_copy));
        *is_copied |= row.is_copy;
    }
    // Buffers and constants go wherever they are needed, whatever a pattern matches.
    let may_follow = |cell| {
        let primitive = flat.and_then(|flat| summary.silicon.primitive(flat.type_name(CellId::new(cell))));
        primitive.is_some_and(|known| matches!(known.kind, CellKind::Buffer | CellKind::Constant))
    };
    let subject = &placements.subject;
    let place = |cell: usize| {
        let (homes, is_copied) =
            places.get(&(cell < subject.cell_count).then(|| (subject.cell_name)(cell))?)?;
        (homes.len() == 1 && !may_follow(cell)).then(|| (cell, homes[0], *is_copied))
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
