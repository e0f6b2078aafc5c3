//! The netlists of a folder, rejoined and compared with the design.

use super::compare::{adopt_definitions, compare};
use super::multiplex::Links;
use super::places::Digests;
use super::{Reader, Written, board, cells, kept, landings, parts, startup};
use crate::base::error::{Error, Location, Result};
use crate::base::run::Run;
use crate::cells::Nets;
use crate::formats::{Source, netlists};
use crate::netlist::{Dialect, Flat, Netlist};
use crate::output::{Contents, Namesakes, Summary};
use crate::system::System;

/// Rejoins the netlists in `folder` and compares them with `design`; then checks the pin lists,
/// `cells.csv` and every limit. `system` gains its cells.
pub(super) fn check(
    design: &Flat,
    folder: Written<'_>,
    system: &mut System,
    read: Reader<'_>,
    run: &Run<'_>,
) -> Result<Namesakes> {
    let (summary, open) = (folder.summary, |name: &String| folder.open(name));
    let design = &*kept::as_built(design, summary)?;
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
    prepare(&mut netlist, expected, summary)?;
    parts::strip_buffers(&mut netlist, design, summary, run)?;
    let supplies = Nets::supplies(design).into_iter().map(|net| design.wire_label(net));
    let supplies = supplies.chain(summary.supply_nets.iter().cloned()).collect();
    board::check(&netlist, summary, &supplies, system)?;
    let surveys = parts::check(&mut netlist, design, summary, system, run)?;
    landings::check(&netlist, design, summary, (system, &surveys), run)?;
    let mut links = Links::prove(&mut netlist, design, (summary, system), run)?;
    links.iter().try_for_each(Links::check_cells)?;
    startup::check(&mut netlist, summary, system, run)?;
    links.iter_mut().try_for_each(|links| links.unlink(&mut netlist, run))?;
    let (held, digests) = (cells::count_types(&netlist, summary), Digests::of(&netlist, summary, run)?);
    // Returns the number of copies.
    let rejoin = |netlist, links: Option<Links<'_>>| {
        let rejoined = Flat::new(netlist, run)?;
        let likeness = compare(expected, &rejoined, &summary.silicon, run)?;
        links
            .iter()
            .try_for_each(|links| links.check_signals([design, expected, &rejoined], &likeness, run))?;
        Result::Ok(likeness.copies)
    };
    let copies = rejoin(netlist, links)?;

    run.progress("verifying", 0.6);
    let namesakes;
    (system.cells, namesakes) = folder.cells(Contents::Netlist(design), run)?;
    cells::check_copies(design, summary, system, &namesakes, run)?;
    let used = cells::check(design, expected, summary, system, &held)?;
    digests.check(design, system, &namesakes, run)?;
    parts::check_device_wide(design, summary, system, run)?;
    for (index, (device, mut used)) in summary.devices.iter().zip(used).enumerate() {
        parts::add_packing(&mut used, &surveys[index], &device.used);
        device.check(&used, system.devices[index].ports.len())?;
    }
    let check_model = |source: Source, is_plain: bool| {
        let mut netlist = read(&[source])?;
        prepare(&mut netlist, expected, summary)?;
        let mut links = None;
        if is_plain {
            parts::restore_pulls(&mut netlist, design, summary)?;
        } else {
            parts::strip_buffers(&mut netlist, design, summary, run)?;
            board::check(&netlist, summary, &supplies, system)?;
            links = Links::prove(&mut netlist, design, (summary, system), run)?;
            links.iter_mut().try_for_each(|links| links.unlink(&mut netlist, run))?;
        }
        if cells::count_types(&netlist, summary) != held {
            return Err(Error::mismatch("its devices hold other cells than their own files do"));
        }
        Digests::of(&netlist, summary, run)?.check(design, system, &namesakes, run)?;
        match rejoin(netlist, links)? {
            count if count == copies => Ok(()),
            count => Err(Error::mismatch(format!("it holds {count} copies, and the devices hold {copies}"))),
        }
    };
    for (name, is_plain) in [(&summary.whole, false), (&summary.plain, true)] {
        let Some(source) = name.as_ref().map(open).transpose()? else { continue };
        let location = Location::file(source.name());
        check_model(source, is_plain).map_err(|error| error.at(location))?;
    }
    Ok(namesakes)
}

/// The design as it reads once it is written in another format, which is what the devices must add up to.
pub(super) fn convert(design: &Flat, dialect: Dialect, read: Reader<'_>, run: &Run<'_>) -> Result<Flat> {
    let name = format!("design.{}", netlists::format_of(dialect).extension());
    let mut text = Vec::new();
    netlists::convert(design.netlist.clone(), dialect, false, &mut text, &run.muted()).map_err(|cause| {
        cause.downcast::<Error>().unwrap_or_else(|cause| Error::io("write", name.as_ref(), &cause))
    })?;
    let mut netlist = read(&[Source::from_text(name, String::from_utf8_lossy(&text))])?;
    adopt_definitions(&mut netlist, &design.netlist);
    Flat::new(netlist, run)
}

/// Makes the board the top, and lets the cells be known as those of `expected` are.
fn prepare(netlist: &mut Netlist, expected: &Flat, summary: &Summary) -> Result<()> {
    netlist.top = netlist.names.find(expected.name()).filter(|&name| netlist.modules.find(name).is_some());
    if netlist.top.is_none() {
        return Err(Error::mismatch(format!(
            "the board is not named `{}`, as the design is",
            expected.name()
        )));
    }
    adopt_definitions(netlist, &expected.netlist);
    if summary.keeps_devices() {
        kept::forget_origins(netlist);
    }
    Ok(())
}
