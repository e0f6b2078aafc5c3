//! The folder of an EDA Elite case.

use std::path::{Path, PathBuf};

use super::{CellRow, Folder, PIN_LIST_ENDING, Summary};
use crate::assign::Assignment;
use crate::base::error::Result;
use crate::base::run::Run;
use crate::formats::elite::{ANSWER_FILE, Case};
use crate::hypergraph::VertexId;
use crate::output::report::{REPORT_FILE, Report};
use crate::system::split::PinRow;

/// Writes `assignment`, whose devices have `names` and `pin_lists`. `inputs` are files to spare.
pub(crate) fn write_case(
    path: &Path,
    inputs: &[PathBuf],
    case: &Case,
    assignment: &Assignment,
    (names, pin_lists): (&[String], &[Vec<PinRow>]),
    report: &Report<'_>,
    run: &Run<'_>,
) -> Result<()> {
    let fpgas = assignment.mapping().map_or(&[][..], |mapping| &mapping.fpgas);
    let mut summary = Summary::new(&case.board.name, &case.library, assignment, names, "");
    let mut folder = Folder::open(path, inputs, run)?;
    folder.add(ANSWER_FILE, |out| case.write_answer(&assignment.layout, fpgas, out))?;
    for ((device, rows), fpga) in summary.devices.iter_mut().zip(pin_lists).zip(fpgas) {
        // An FPGA's name may be any word, and so no file's.
        (device.netlist, device.pin_list) =
            (ANSWER_FILE.into(), format!("fpga{}{PIN_LIST_ENDING}", fpga.index() + 1));
        folder.add_pin_list(&device.pin_list, rows)?;
    }
    folder.add_cells(case.nodes.iter().enumerate().flat_map(|(vertex, name)| {
        assignment.layout.instances(VertexId::new(vertex)).enumerate().map(|(index, device)| CellRow {
            cell: name.clone(),
            type_name: "$node".into(),
            device: names[device].as_str().into(),
            is_copy: index > 0,
        })
    }))?;
    folder.add(REPORT_FILE, |out| report.write(&run.warnings(), out))?;
    folder.commit(summary, run)
}
