//! The folder that `assign` writes. `docs/output.md` describes its files.

mod checksums;
mod folder;
pub(crate) mod makefile;
mod models;
mod outcome;
mod pins;
mod previous;
pub(crate) mod report;
pub(crate) mod results;
mod slots;
mod staging;
pub(crate) mod statements;
mod summary;
mod tables;
mod wiring;
mod written;

use std::path::Path;

use crate::base::error::{Error, Result};
use crate::formats::{Source, SourceOptions};
pub(crate) use folder::Folder;
pub(crate) use outcome::{Contents, Outcome};
pub(crate) use pins::{BuildSummary, PackageSummary};
pub(crate) use slots::SlotColumns;
pub(crate) use summary::{Amounts, DeviceSummary, Summary};
pub use tables::PinRow;
pub(crate) use tables::{CellRow, is_cell_table, read_cells};
pub(crate) use wiring::{BOARD_FILE, WIRING_FILE, WiringRow, read_wiring};
pub(crate) use written::{Namesakes, Written};

pub(crate) const SUMMARY_FILE: &str = "assignment.json";
pub(crate) const CELLS_FILE: &str = "cells.csv";
/// What follows a device's name in that of its pin list.
const PIN_LIST_ENDING: &str = ".pins.csv";

/// Opens a file of the folder. It must be a regular file: a pipe might never end.
pub(crate) fn open_in(folder: &Path, name: &str, options: &SourceOptions) -> Result<Source> {
    if staging::is_incomplete(folder) {
        let cause =
            format!("`{}` is incomplete: a run is writing it, or was killed while it did", folder.display());
        return Err(Error::mismatch(cause).with_remedy("run `assign` again, which clears it up"));
    }
    let path = folder.join(name);
    if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
        return Err(Error::input(format!("`{}` is not a file", path.display()), "run `assign` again"));
    }
    Source::open(&path, options)
}
