//! The folder of a split netlist.

use std::path::{Path, PathBuf};

use super::{CellRow, Folder, Summary};
use crate::assign::Assignment;
use crate::base::error::Result;
use crate::base::run::Run;
use crate::formats::netlists::{self, Role};
use crate::model::use_of;
use crate::netlist::Flat;
use crate::output::report::{REPORT_FILE, Report};
use crate::system::pinout::Pinout;
use crate::system::split::Split;
use crate::target::DeviceLibrary;
use crate::timing::Timing;

/// An assignment, with what it is an assignment of.
#[derive(Clone, Copy)]
pub(crate) struct Outcome<'a> {
    pub flat: &'a Flat,
    pub library: &'a DeviceLibrary,
    pub assignment: &'a Assignment,
    pub pinout: &'a Pinout,
    pub timing: Option<&'a Timing>,
    pub report: &'a Report<'a>,
}

/// Writes `split`, which was made from `outcome`, into the folder at `path`. `inputs` are files to spare.
pub(crate) fn write_split(
    path: &Path,
    inputs: &[PathBuf],
    outcome: Outcome<'_>,
    split: &Split,
    run: &Run<'_>,
) -> Result<()> {
    let Outcome { flat, library, assignment, pinout, timing, report } = outcome;
    let extension = netlists::format_of(split.dialect).extension();
    let mut summary = Summary::new(flat.name(), library, assignment, &split.names, extension);
    summary.timing = timing.cloned();
    for shape in flat.used_shapes() {
        let type_name = &flat.netlist.names[flat.netlist.shapes[shape].type_name];
        summary.add_cell_type(type_name, library, &use_of(&flat.netlist, shape, library)?);
    }
    // With the types that were translated, since `verify` does that again.
    let types =
        flat.netlist.shapes.ids().map(|shape| &flat.netlist.names[flat.netlist.shapes[shape].type_name]);
    summary.silicon = library.silicon.limited_to(types);
    summary.combinational_crossings.clone_from(&split.hazards.combinational);
    summary.reset_crossings.clone_from(&split.hazards.resets);
    let mut folder = Folder::open(path, inputs, run)?;
    for (index, device) in summary.devices.iter().enumerate() {
        run.progress("writing", index as f64 / (2 * summary.devices.len()) as f64);
        run.check()?;
        let modules = [split.devices[index]];
        folder.add(&device.netlist, |out| {
            netlists::write(&split.netlist, split.dialect, &modules, Role::Device, out, run)
        })?;
        folder.add_pin_list(&device.pin_list, &split.pin_lists[index])?;
    }
    folder.add_pinout(pinout, &split.pin_lists, Some(split), &mut summary, run)?;
    let (top, whole) = (format!("top.{extension}"), format!("whole.{extension}"));
    let all = [&[split.board], &split.devices[..]].concat();
    folder
        .add(&top, |out| netlists::write(&split.netlist, split.dialect, &all[..1], Role::Board, out, run))?;
    folder.add(&whole, |out| netlists::write(&split.netlist, split.dialect, &all, Role::Whole, out, run))?;
    (summary.top, summary.whole) = (Some(top), Some(whole));
    let cells = flat.module().cell_ids().take_while(|cell| cell.index() % 16384 != 0 || !run.cancelled());
    folder.add_cells(cells.flat_map(|cell| {
        split.instances(cell).enumerate().map(move |(index, device)| CellRow {
            cell: flat.cell_label(cell),
            type_name: flat.type_name(cell).into(),
            device: split.names[device].as_str().into(),
            is_copy: index > 0,
        })
    }))?;
    folder.add(REPORT_FILE, |out| report.write(&run.warnings(), out))?;
    folder.commit(summary, run)
}
