//! Checking a folder against the design that it was made from. Everything is counted again from the files.

mod board;
mod cells;
mod links;
mod parts;

use std::path::Path;

use super::{CELLS_FILE, Summary, open_in, read_cells, read_pin_list};
use crate::base::error::{Error, Location, Result};
use crate::base::run::Run;
use crate::formats::{Source, SourceOptions, netlists};
use crate::model::Nets;
use crate::netlist::{Dialect, Flat, Netlist};
use crate::split::{adopt_definitions, compare};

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

/// Rejoins the netlists in `folder` and compares them with `design`; then checks the pin lists,
/// `cells.csv` and every limit. A difference is an error of the kind `Mismatch`.
pub(crate) fn verify(
    design: &Flat,
    folder: &Path,
    summary: &Summary,
    options: &SourceOptions,
    read: Reader<'_>,
    run: &Run<'_>,
) -> Result<Verified> {
    let open = |name: &String| open_in(folder, name, options);
    let Some(top) = &summary.top else {
        return Err(Error::mismatch("the folder has no board netlist, so it was not made from this design"));
    };
    let files = [top].into_iter().chain(summary.devices.iter().map(|device| &device.netlist));
    let mut netlist = read(&files.map(open).collect::<Result<Vec<_>>>()?)?;
    let converted =
        (netlist.dialect != design.netlist.dialect).then(|| convert(design, netlist.dialect, read, run));
    let converted = converted.transpose()?;
    let expected = converted.as_ref().unwrap_or(design);

    run.progress("verifying", 0.2);
    prepare(&mut netlist, expected)?;
    parts::strip_buffers(&mut netlist, design, summary, run)?;
    let lists = summary.devices.iter().map(|device| read_pin_list(&open(&device.pin_list)?));
    let lists = lists.collect::<Result<Vec<_>>>()?;
    let supplies = Nets::supplies(design).into_iter().map(|net| design.wire_label(net)).collect();
    board::check(&netlist, summary, &supplies, &lists)?;
    let surveys = parts::check(&mut netlist, design, summary, &lists, run)?;
    let held = cells::count_types(&netlist, summary);
    let copies = compare(expected, &Flat::new(netlist, run)?, &summary.silicon, run)?;

    run.progress("verifying", 0.6);
    let rows = read_cells(&open_in(folder, CELLS_FILE, options)?)?;
    run.check()?;
    let used = cells::check(design, expected, summary, &rows, &held, run)?;
    for (((device, mut used), list), survey) in summary.devices.iter().zip(used).zip(&lists).zip(&surveys) {
        parts::add_packing(&mut used, survey, &device.used);
        device.check(&used, list.len())?;
    }
    if let Some(whole) = &summary.whole {
        check_whole(open(whole)?, (design, expected), summary, copies, read, run)?;
    }
    let cells = design.module().cell_count();
    Ok(Verified {
        devices: lists.len(),
        cells,
        copies: rows.len() - cells,
        pins: lists.iter().map(Vec::len).sum(),
        hops: None,
    })
}

/// The design as it reads once it is written in another format, which is what the devices must add up to.
pub(super) fn convert(design: &Flat, dialect: Dialect, read: Reader<'_>, run: &Run<'_>) -> Result<Flat> {
    let name = format!("design.{}", netlists::format_of(dialect).extension());
    let mut text = Vec::new();
    netlists::convert_with_losses(design.netlist.clone(), dialect, &mut text, &run.muted()).map_err(
        |cause| cause.downcast::<Error>().unwrap_or_else(|cause| Error::io("write", name.as_ref(), &cause)),
    )?;
    let mut netlist = read(&[Source::from_text(name, String::from_utf8_lossy(&text))])?;
    adopt_definitions(&mut netlist, &design.netlist);
    Flat::new(netlist, run)
}

/// Makes the board the top, and lets the cells be known as those of `expected` are.
fn prepare(netlist: &mut Netlist, expected: &Flat) -> Result<()> {
    netlist.top = netlist.names.find(expected.name()).filter(|&name| netlist.modules.find(name).is_some());
    if netlist.top.is_none() {
        return Err(Error::mismatch(format!(
            "the board is not named `{}`, as the design is",
            expected.name()
        )));
    }
    adopt_definitions(netlist, &expected.netlist);
    Ok(())
}

fn check_whole(
    source: Source,
    (design, expected): (&Flat, &Flat),
    summary: &Summary,
    copies: usize,
    read: Reader<'_>,
    run: &Run<'_>,
) -> Result<()> {
    let location = Location::file(source.name());
    let check = || {
        let mut netlist = read(&[source])?;
        prepare(&mut netlist, expected)?;
        parts::strip_buffers(&mut netlist, design, summary, run)?;
        match compare(expected, &Flat::new(netlist, run)?, &summary.silicon, run)? {
            count if count == copies => Ok(()),
            count => Err(Error::mismatch(format!("it holds {count} copies, and the devices hold {copies}"))),
        }
    };
    check().map_err(|error| error.at(location))
}
