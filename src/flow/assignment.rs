//! A design fitted into devices, as callers read it.

use serde::Serialize;

use super::Design;
use super::assign::Pieces;
use super::copies::Copies;
use super::job::HoldsWarnings;
use super::library::as_map;
use crate::assign::{self, BoardUse, CardUse, Limit};
use crate::base::decimal::Decimal;
use crate::base::warning::Warning;
use crate::hypergraph::Weight;
use crate::system::pinout::Pinout;
use crate::system::split::PinRow;
use crate::target::DeviceLibrary;
use crate::timing::Timing;

/// Devices, and the cells and the pins of each. [`Job::assign`](crate::Job::assign) makes one.
///
/// Devices are numbered from 0, and cells as the design's [`Circuit`](crate::Circuit) numbers them.
pub struct Assignment {
    pub(super) design: Design,
    pub(super) library: DeviceLibrary,
    pub(super) solution: assign::Assignment,
    pub(super) pieces: Pieces,
    pub(super) pinout: Pinout,
    pub(super) homes: Vec<Option<u32>>,
    pub(super) copies: Copies,
    pub(super) summary: AssignmentSummary,
}

/// What an assignment costs, and how full its devices are.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct AssignmentSummary {
    /// The price of all devices.
    pub cost: Decimal,
    /// No assignment costs less, so one that costs this much is optimal.
    pub lower_bound: Decimal,
    /// The limit that keeps the cost up: a resource's name, or `pins`. `None` when there is no device.
    pub binding: Option<String>,
    /// The copies that were made of cells, to save pins.
    pub copies: usize,
    /// The nets between devices that logic drives, and not a register, by name.
    pub combinational_crossings: Vec<String>,
    /// The nets between real parts that look like resets, which a device may miss at start-up.
    pub reset_crossings: Vec<String>,
    /// Each device.
    pub devices: Vec<DeviceUse>,
    /// The load on the board, if one was given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub board: Option<BoardUse>,
    /// The cards that the devices are packed onto, if that was asked for.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub cards: Vec<CardUse>,
    /// The longest path. `None` if the design has none, or is no netlist.
    pub timing: Option<Timing>,
    /// The warnings of reading the design, and of this job.
    pub warnings: Vec<Warning>,
}

/// One device of an assignment.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct DeviceUse {
    /// The name of its netlist, such as `fpga0`.
    pub name: String,
    /// Its type, as the library names it.
    #[serde(rename = "type")]
    pub type_name: String,
    /// Its price.
    pub cost: Decimal,
    /// The cells that it holds, copies included.
    pub cells: usize,
    /// The pins that it uses.
    pub pins: Weight,
    /// The pins that it has.
    pub pin_limit: Weight,
    /// Its use of each of the library's resources.
    #[serde(rename = "use", serialize_with = "as_map")]
    pub used: Vec<(String, Weight)>,
    /// The most that it may hold of each.
    #[serde(serialize_with = "as_map")]
    pub capacity: Vec<(String, Weight)>,
}

impl Assignment {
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
        &self.pieces.pin_lists()[device]
    }

    /// The IO standard of a row of the device's pin list, if its type names its pins.
    pub fn io_standard(&self, device: usize, row: usize) -> Option<&str> {
        Some(&self.pinout.devices.get(device)?.as_ref()?.ports.get(row)?.standard)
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

impl AssignmentSummary {
    /// `names` are those of the devices, and `homes` and `copies` those of the cells.
    pub(super) fn new(
        solution: &assign::Assignment,
        library: &DeviceLibrary,
        names: &[String],
        homes: &[Option<u32>],
        copies: &Copies,
    ) -> Self {
        let named =
            |weights: &[Weight]| library.resources().iter().cloned().zip(weights.iter().copied()).collect();
        let usage = |(device, name): (&assign::Device, &String)| {
            let part = &library.devices()[device.type_id];
            DeviceUse {
                name: name.clone(),
                type_name: part.name.clone(),
                cost: part.cost,
                cells: 0,
                pins: device.pins,
                pin_limit: part.pins.into(),
                used: named(&device.load),
                capacity: named(&library.capacities(part)),
            }
        };
        let mut devices: Vec<DeviceUse> = solution.devices.iter().zip(names).map(usage).collect();
        for device in homes.iter().flatten().copied().chain(copies.iter().map(|(_, device)| device)) {
            devices[device as usize].cells += 1;
        }
        let binding = solution.binding.map(|limit| match limit {
            Limit::Resource(resource) => library.resources()[resource].clone(),
            Limit::Pins => "pins".into(),
        });
        Self {
            cost: solution.cost,
            lower_bound: solution.lower_bound,
            binding,
            copies: copies.iter().len(),
            combinational_crossings: Vec::new(),
            reset_crossings: Vec::new(),
            devices,
            board: solution.mapping().map(|mapping| mapping.usage.clone()),
            cards: solution.cards(names),
            timing: None,
            warnings: Vec::new(),
        }
    }
}
