//! A design fitted into devices, as callers read it.

use std::sync::OnceLock;

use super::Design;
use super::copies::Copies;
use super::job::HoldsWarnings;
use crate::assign;
use crate::base::warning::Warning;
use crate::formats::timing::Stored;
use crate::netlist::Flat;
use crate::output::PinRow;
use crate::system::{AssignmentSummary, Device, System};
use crate::target::{Board, DeviceLibrary};

/// Devices, and the cells and the pins of each. [`Job::assign`](crate::Job::assign) makes one.
///
/// Devices are numbered from 0, and cells as the design's [`Circuit`](crate::Circuit) numbers them.
pub struct Assignment {
    pub(super) design: Design,
    pub(super) library: DeviceLibrary,
    pub(super) solution: assign::Assignment,
    pub(super) system: System,
    /// The netlist with more of its pins' directions known, if any were not.
    pub(super) directed: Option<Box<Flat>>,
    pub(super) summary: AssignmentSummary,
    /// What the routed board must meet, if its parts are of a family that can be routed.
    pub(super) timing: Option<Stored>,
    /// The board of the earlier result that it started from.
    pub(super) earlier_board: Option<Box<Board>>,
    homes: Vec<Option<u32>>,
    copies: Copies,
    pin_lists: OnceLock<Vec<Vec<PinRow>>>,
}

impl Assignment {
    /// `cells` has the system's number for each cell of the design that is on a device.
    pub(super) fn new(
        design: Design,
        library: &DeviceLibrary,
        (solution, system): (assign::Assignment, System),
        cells: impl Iterator<Item = Option<usize>> + Clone,
    ) -> Self {
        let homes = cells.clone().map(|cell| system.instances(cell?).next().map(|home| home.0)).collect();
        let kept = cells.clone().enumerate().filter_map(|(index, cell)| Some((index, cell?)));
        let copies = kept.flat_map(|(index, cell)| system.instances(cell).skip(1).map(move |to| (index, to)));
        Self {
            design,
            library: library.clone(),
            summary: system.summary(&solution, library, cells.flatten()),
            homes,
            copies: copies.collect(),
            solution,
            system,
            directed: None,
            timing: None,
            earlier_board: None,
            pin_lists: OnceLock::new(),
        }
    }

    /// The same as an answer for `design`, which has the same cells.
    pub(super) fn of(self, design: Design) -> Self {
        Self { design, ..self }
    }

    /// The design that it fits.
    pub fn design(&self) -> &Design {
        &self.design
    }

    /// Its cost, the bound, and each device's type and use.
    pub fn summary(&self) -> &AssignmentSummary {
        &self.summary
    }

    /// Each cell's device. A Bookshelf terminal is a port, and has none.
    pub fn homes(&self) -> &[Option<u32>] {
        &self.homes
    }

    /// The further devices that hold a copy of `cell`, in rising order.
    pub fn copies(&self, cell: usize) -> &[u32] {
        self.copies.of(cell)
    }

    /// A row for each port bit of `device`. Panics if `device` is out of range.
    pub fn pin_list(&self, device: usize) -> &[PinRow] {
        let rows =
            |device: &Device| device.ports.iter().map(|port| PinRow::new(port, &self.system)).collect();
        &self.pin_lists.get_or_init(|| self.system.devices.iter().map(rows).collect())[device]
    }

    /// The IO standard of a row of the device's pin list, if its type names its pins.
    pub fn io_standard(&self, device: usize, row: usize) -> Option<&str> {
        Some(&self.system.devices.get(device)?.pinout.as_ref()?.ports.get(row)?.standard)
    }
}

impl HoldsWarnings for Assignment {
    fn warnings_mut(&mut self) -> &mut Vec<Warning> {
        &mut self.summary.warnings
    }
}

impl std::fmt::Debug for Assignment {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Assignment").field("summary", &self.summary).finish_non_exhaustive()
    }
}
