//! Checking a folder against the design that it was made from, and against whatever else the user gives.
//! Everything is counted again from the files. A difference is an error of the kind `Mismatch`.

mod board;
mod builds;
mod cells;
mod colours;
mod compare;
mod elite;
mod figures;
mod kept;
mod landings;
mod library;
mod links;
mod multiplex;
mod netlists;
mod nodes;
mod parts;
mod pins;
mod places;
mod settings;
mod startup;
mod system;
mod wires;

use crate::assign::Card;
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::formats::Source;
use crate::hypergraph::Weight;
use crate::netlist::Netlist;
use crate::output::{Contents, Namesakes, Written};
use crate::system::System;
use crate::system::pinout::Settings;
use crate::target::{Board, DeviceLibrary};
pub(crate) use elite::verify_case;
pub(crate) use kept::{Version, is_same_device, running_devices};
use netlists::convert;

/// What a folder that passed holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Verified {
    /// The devices.
    pub devices: usize,
    /// The cells of the design.
    pub cells: usize,
    /// The further instances of those cells.
    pub copies: usize,
    /// The pins of all devices together.
    pub pins: usize,
    /// For an EDA Elite case, the total hop length, which is the contest's score.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hops: Option<i64>,
}

/// Reads files of one format as one netlist, with the pin directions that they declare.
pub(crate) type Reader<'a> = &'a dyn Fn(&[Source]) -> Result<Netlist>;

impl Verified {
    pub(crate) fn of(system: &System) -> Self {
        let (cells, copies) = (system.cells.homes().len(), system.cells.copy_count());
        let pins = system.devices.iter().map(|device| device.ports.len()).sum();
        Self { devices: system.devices.len(), cells, copies, pins, hops: None }
    }
}

/// What is known besides the design.
pub(crate) struct Given<'a> {
    pub library: Known<'a>,
    /// `None` if no constraints are given.
    pub settings: Option<&'a Settings<'a>>,
    pub board: Option<&'a Board>,
    /// The library by which boards are read. It has the names of the folder's parts at least.
    pub parts: &'a DeviceLibrary,
    pub card: Option<Card>,
}

/// How much is known of the library.
pub(crate) enum Known<'a> {
    Nothing,
    /// The built-in one that the folder names, whose prices and shares options may have changed.
    Parts(&'a DeviceLibrary),
    /// All of it, with what a cell of each of the design's types takes.
    Limits(&'a DeviceLibrary, Vec<(&'a str, Vec<Weight>)>),
}

/// Reads `folder` back, and checks that its devices add up to `design` and keep to the limits that it states.
pub(crate) fn verify_design(
    design: Contents<'_>,
    folder: Written<'_>,
    read: Reader<'_>,
    run: &Run<'_>,
) -> Result<(System, Namesakes)> {
    let mut system = folder.system()?;
    let namesakes = match design {
        Contents::Netlist(flat) => netlists::check(flat, folder, &mut system, read, run)?,
        Contents::Nodes(nodes, naming) => nodes::check(nodes, naming, folder, &mut system, run)?,
        Contents::Case(_) => return Err(Error::internal("a case is judged by its answer alone")),
    };
    Ok((system, namesakes))
}

/// Checks all but the circuit. `system` is from [`verify_design`].
pub(crate) fn verify_rest(
    folder: Written<'_>,
    system: &System,
    given: &Given<'_>,
    read: Reader<'_>,
    run: &Run<'_>,
) -> Result<()> {
    let (summary, devices) = (folder.summary, &pins::check(folder, system, run)?);
    let parts = match &given.library {
        Known::Nothing => None,
        Known::Parts(parts) => {
            library::check_parts(devices, parts, summary.built_in == Some(true))?;
            Some(*parts)
        }
        Known::Limits(parts, uses) => {
            library::check_parts(devices, parts, true)?;
            let placed = given.settings.map_or(0, |settings| settings.pins().count());
            library::check_limits(summary, devices, parts, uses, placed)?;
            Some(*parts)
        }
    };
    builds::check(folder, parts, read, run)?;
    given.settings.map_or(Ok(()), |settings| settings::check(devices, settings, run))?;
    wires::check(folder, (system, devices), given.board, given.parts)?;
    given.card.map_or(Ok(()), |card| system::check_cards(summary, card))?;
    multiplex::check_tables(folder)?;
    figures::check(folder, devices)
}
