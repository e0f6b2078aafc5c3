//! The folder of a split Bookshelf design or hypergraph.

use std::path::{Path, PathBuf};

use super::{CellRow, Folder, Summary};
use crate::assign::Assignment;
use crate::base::error::Result;
use crate::base::run::Run;
use crate::formats::bookshelf::{Bookshelf, Naming, NodeSplit};
use crate::formats::{Format, hmetis};
use crate::hypergraph::Hypergraph;
use crate::output::report::{REPORT_FILE, Report};
use crate::system::pinout::Pinout;
use crate::target::DeviceLibrary;

/// Writes `split`, which `assignment` made of `design`, into the folder at `path`. `inputs` are files to spare.
pub(crate) fn write_nodes(
    path: &Path,
    inputs: &[PathBuf],
    (design, split, pinout): (&Bookshelf, &NodeSplit, &Pinout),
    (library, assignment): (&DeviceLibrary, &Assignment),
    report: &Report<'_>,
    run: &Run<'_>,
) -> Result<()> {
    let mut summary = Summary::new(&design.name, library, assignment, &split.names, extension(split.naming));
    for (node_type, weights) in design.type_uses(library)? {
        summary.add_cell_type(node_type, library, &weights);
    }
    let mut folder = Folder::open(path, inputs, run)?;
    for (index, device) in summary.devices.iter().enumerate() {
        run.progress("writing", index as f64 / summary.devices.len() as f64);
        run.check()?;
        let piece = split.device(design, index);
        match split.naming {
            Naming::Names => piece.write_each(&device.name, |name, write| folder.add(name, write))?,
            Naming::Numbers => {
                let graph = graph_of(&piece, run)?;
                folder.add(&device.netlist, |out| hmetis::write(&graph, out))?;
            }
        }
        folder.add_pin_list(&device.pin_list, &split.pin_lists[index])?;
    }
    folder.add_pinout(pinout, &split.pin_lists, None, &mut summary, run)?;
    folder.add_cells(design.cells().filter_map(|node| {
        Some(CellRow {
            cell: design.node_name(node).into(),
            type_name: design.node_type(node).into(),
            device: split.names[split.homes[node]?].as_str().into(),
            is_copy: false,
        })
    }))?;
    folder.add(REPORT_FILE, |out| report.write(&run.warnings(), out))?;
    folder.commit(summary, run)
}

pub(crate) fn extension(naming: Naming) -> &'static str {
    if naming == Naming::Names { Format::Bookshelf } else { Format::Hmetis }.extension()
}

pub(crate) fn graph_of(piece: &Bookshelf, run: &Run<'_>) -> Result<Hypergraph> {
    Ok(piece.partition_model(run)?.graph)
}
