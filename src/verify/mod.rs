//! Checking a folder against the design that it was made from, and against whatever else the user gives.
//! Everything is counted again from the files. A difference is an error of the kind `Mismatch`.

mod board;
mod builds;
mod cells;
mod colours;
mod compare;
mod elite;
mod figures;
mod landings;
mod library;
mod links;
mod netlists;
mod nodes;
mod parts;
mod pins;
mod places;
mod settings;
mod system;

use std::path::Path;

use crate::assign::Card;
use crate::base::error::Result;
use crate::base::run::Run;
use crate::formats::{Source, SourceOptions};
use crate::hypergraph::Weight;
use crate::netlist::Netlist;
use crate::output::{DeviceSummary, Summary, open_in, read_pin_list};
use crate::system::Port;
use crate::system::pinout::Settings;
use crate::target::{Board, DeviceLibrary};
pub(crate) use elite::verify_case;
use netlists::convert;
pub(crate) use netlists::verify_netlists;
pub(crate) use nodes::verify_nodes;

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

/// The folder to check.
#[derive(Clone, Copy)]
pub(crate) struct Written<'a> {
    pub path: &'a Path,
    pub summary: &'a Summary,
    pub options: &'a SourceOptions,
}

impl Written<'_> {
    pub fn open(self, name: &str) -> Result<Source> {
        open_in(self.path, name, self.options)
    }

    /// The ports of `device`, from its pin list.
    pub fn ports(self, device: &DeviceSummary) -> Result<Vec<Port>> {
        read_pin_list(&self.open(&device.pin_list)?, self.summary)
    }
}

/// What is known besides the design.
pub(crate) struct Given<'a> {
    pub library: Known<'a>,
    /// `None` if no constraints are given.
    pub settings: Option<&'a Settings<'a>>,
    /// With the library that it was read by.
    pub board: Option<(&'a Board, &'a DeviceLibrary)>,
    pub card: Option<Card>,
}

/// How much is known of the library.
pub(crate) enum Known<'a> {
    Nothing,
    /// The built-in one that the folder names, whose prices and shares options may have changed.
    Parts(&'a DeviceLibrary),
    /// All of it, with what a cell of each of the design's types takes.
    Limits(&'a DeviceLibrary, Vec<(String, Vec<Weight>)>),
}

/// Checks all but the circuit, for a `folder` whose netlists and pin lists are known to agree.
pub(crate) fn verify_rest(
    folder: Written<'_>,
    given: &Given<'_>,
    read: Reader<'_>,
    run: &Run<'_>,
) -> Result<()> {
    let (summary, devices) = (folder.summary, &pins::check(folder, run)?);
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
    given.board.map_or(Ok(()), |(board, parts)| system::check_board(summary, devices, board, parts))?;
    given.card.map_or(Ok(()), |card| system::check_cards(summary, card))?;
    figures::check(folder, devices)
}
