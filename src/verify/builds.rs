//! The files that bitstreams are built from: constraint files, JSON netlists and the Makefile.

use std::collections::BTreeMap;

use super::compare::{adopt_definitions, compare};
use super::{Reader, Written, convert};
use crate::base::error::{Error, Location, Result};
use crate::base::run::Run;
use crate::family::Syntax;
use crate::formats::{Source, constraints};
use crate::netlist::{Dialect, Flat};
use crate::output::{BuildSummary, DeviceSummary, makefile, statements};
use crate::system::Port;
use crate::target::constraints::{Constraints, Setting};
use crate::target::{DeviceLibrary, Silicon};

/// Returns what the constraint file of `device` says, once its pins are known to be those of `rows`.
pub(super) fn read_constraints(
    source: &Source,
    device: &DeviceSummary,
    rows: &[Port],
    run: &Run<'_>,
) -> Result<Constraints> {
    let mut stated = Constraints::default();
    constraints::read(source, &mut stated, &run.muted())?;
    let due: BTreeMap<_, _> = rows.iter().map(|row| (row.name.as_str(), row.pin.text())).collect();
    let mut unplaced = due.clone();
    for rule in &stated.ports {
        let (port, list) = (rule.selector.as_str(), &device.pin_list);
        let fault = |what: String| Err(Error::mismatch(what).at(rule.origin.0.clone()));
        match (&rule.setting, due.get(port)) {
            (Setting::Pins { .. }, None) => return fault(format!("{list} has no port `{port}`")),
            (Setting::Pins { pins, .. }, Some(pin)) if pins[..] != [&**pin] => {
                return fault(format!("`{port}` is on pin {} here, and on {pin} in {list}", pins.join(" ")));
            }
            (Setting::Pins { .. }, _) => drop(unplaced.remove(port)),
            _ => {}
        }
    }
    match unplaced.keys().next() {
        Some(port) => {
            Err(Error::mismatch(format!("`{port}` is given no pin")).at(Location::file(source.name())))
        }
        None => Ok(stated),
    }
}

/// That of the constraint file of `build`.
pub(super) fn syntax_of(build: &BuildSummary) -> Option<Syntax> {
    Syntax::of_extension(build.constraints.rsplit_once('.')?.1)
}

/// For a folder whose pins are checked. `library` has its parts, if they are known.
pub(super) fn check(
    folder: Written<'_>,
    library: Option<&DeviceLibrary>,
    read: Reader<'_>,
    run: &Run<'_>,
) -> Result<()> {
    let mut parts = Vec::new();
    for device in &folder.summary.devices {
        run.check()?;
        let Some(build) = device.build() else { continue };
        if let Some((due, syntax)) = build.statements.as_ref().zip(syntax_of(build)) {
            let source = folder.open(&build.constraints)?;
            let [mut found, mut due] = [statements::of_constraints(source.text(), syntax), due.clone()];
            found.sort_unstable();
            due.sort_unstable();
            check_statements(&source, &found, &due)?;
        }
        if build.json != device.netlist {
            check_json(folder.open(&build.json)?, folder.open(&device.netlist)?, device, read, run)?;
        }
        let of_library = || {
            let part = library?.devices().iter().find(|part| part.name == device.type_name)?;
            part.package.as_ref()?.build.clone()
        };
        parts.push(of_library().or_else(|| build.part.clone()).map(|part| (device.name.as_str(), part)));
    }
    if parts.is_empty() {
        return Ok(());
    }
    let source = folder.open(makefile::MAKEFILE)?;
    // Nothing names the parts of a user's library in a folder of version 0.1.0.
    let Some(parts) = parts.into_iter().collect::<Option<Vec<_>>>() else { return Ok(()) };
    let mut due = Vec::new();
    let signs_off =
        folder.summary.devices.iter().any(|device| device.build().is_some_and(|it| it.sdf.is_some()));
    makefile::write(&parts, signs_off, &mut due)
        .map_err(|cause| Error::io("write", source.path(), &cause))?;
    let [found, due] = [source.text(), &String::from_utf8_lossy(&due)].map(statements::of_makefile);
    check_statements(&source, &found, &due)
}

fn check_statements(source: &Source, found: &[String], due: &[String]) -> Result<()> {
    if found == due {
        return Ok(());
    }
    let first_only_in = |these: &[String], those: &[String]| {
        let those: rustc_hash::FxHashSet<_> = those.iter().collect();
        these.iter().find(|line| !those.contains(line)).map(|line| line.trim().to_owned())
    };
    let fault = match (first_only_in(found, due), first_only_in(due, found)) {
        (Some(found), Some(due)) => format!("it says `{found}`, and should say `{due}`"),
        (Some(found), None) => format!("it says `{found}`, which `assign` did not write"),
        (None, Some(due)) => format!("it lacks `{due}`"),
        (None, None) => "a line is repeated, missing or out of place".into(),
    };
    Err(Error::mismatch(fault).at(Location::file(source.name())))
}

/// The bitstream is built from the JSON, so it must be the netlist that was checked.
fn check_json(
    json: Source,
    netlist: Source,
    device: &DeviceSummary,
    read: Reader<'_>,
    run: &Run<'_>,
) -> Result<()> {
    let location = Location::file(json.name());
    let check = || {
        let mut netlist = read(&[netlist])?;
        netlist.top = netlist.names.find(&device.name);
        let expected = convert(&Flat::new(netlist, run)?, Dialect::Json, read, run)?;
        let mut found = read(&[json])?;
        adopt_definitions(&mut found, &expected.netlist);
        let found = Flat::new(found, run)?;
        match compare(&expected, &found, &Silicon::default(), &run.muted())?.copies {
            0 => Ok(()),
            more => Err(Error::mismatch(format!("it has {more} more cells than {}", device.netlist))),
        }
    };
    check().map_err(|error| error.at(location))
}
