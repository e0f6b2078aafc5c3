//! Checking pin lists against the packages, and the files for the board and the tools against the pin lists.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::pins::{BuildSummary, WiringRow};
use super::verify::{Reader, convert};
use super::{DeviceSummary, Summary, open_in, read_pin_list, tables};
use crate::base::error::{Error, Location, Result};
use crate::base::run::Run;
use crate::formats::{Source, SourceOptions, constraints};
use crate::netlist::{Dialect, Flat};
use crate::pinout::{design_ports, ends};
use crate::split::{PORT_PEER, PinRow, adopt_definitions, compare};
use crate::target::Silicon;
use crate::target::constraints::{Constraints, Setting};

/// The IO standard of each port of each device, where a constraint file states one.
type Standards<'a> = BTreeMap<(&'a str, String), String>;

/// For a `folder` whose netlists and pin lists are known to agree. A difference is a `Mismatch`.
pub(crate) fn verify_pins(
    folder: &Path,
    summary: &Summary,
    options: &SourceOptions,
    read: Reader<'_>,
    run: &Run<'_>,
) -> Result<()> {
    if summary.wiring.is_none() && summary.devices.iter().all(|device| device.package.is_none()) {
        return Ok(());
    }
    let open = |name: &str| open_in(folder, name, options);
    let (mut lists, mut standards) = (Vec::new(), Standards::new());
    for device in &summary.devices {
        run.check()?;
        let rows = read_pin_list(&open(&device.pin_list)?)?;
        if let Some(package) = &device.package {
            let pins: BTreeSet<_> = package.pins.split(' ').collect();
            if let Some(PinRow { port, pin, .. }) = rows.iter().find(|row| !pins.contains(&*row.pin)) {
                let (file, package) = (&device.pin_list, &package.name);
                return Err(Error::mismatch(format!(
                    "{file} puts `{port}` on `{pin}`, which is no free pin of {package}"
                )));
            }
            if let Some(BuildSummary { constraints, json, .. }) = &package.build {
                check_constraints(&open(constraints)?, device, &rows, &mut standards, run)?;
                if *json != device.netlist {
                    check_json(open(json)?, open(&device.netlist)?, device, read, run)?;
                }
            }
        }
        lists.push(rows);
    }
    let Some(file) = &summary.wiring else { return Ok(()) };
    check_wiring(&tables::read_wiring(&open(file)?)?, summary, &lists, &standards)
        .map_err(|fault| Error::mismatch(format!("{file} {fault}")))
}

fn check_constraints<'a>(
    source: &Source,
    device: &'a DeviceSummary,
    rows: &[PinRow],
    standards: &mut Standards<'a>,
    run: &Run<'_>,
) -> Result<()> {
    let mut stated = Constraints::default();
    constraints::read(source, &mut stated, &run.muted())?;
    let due: BTreeMap<_, _> = rows.iter().map(|row| (row.port.as_str(), row.pin.as_str())).collect();
    let mut unplaced = due.clone();
    for rule in &stated.ports {
        let (port, list) = (rule.selector.as_str(), &device.pin_list);
        let fault = |what: String| Err(Error::mismatch(what).at(rule.origin.0.clone()));
        match (&rule.setting, due.get(port)) {
            (Setting::Pins { .. }, None) => return fault(format!("{list} has no port `{port}`")),
            (Setting::Pins { pins, .. }, Some(&pin)) if pins[..] != [pin] => {
                return fault(format!("`{port}` is on pin {} here, and on {pin} in {list}", pins.join(" ")));
            }
            (Setting::Pins { .. }, _) => drop(unplaced.remove(port)),
            (Setting::Standard(name), _) => drop(standards.insert((&device.name, port.into()), name.clone())),
            _ => {}
        }
    }
    match unplaced.keys().next() {
        Some(port) => {
            Err(Error::mismatch(format!("`{port}` is given no pin")).at(Location::file(source.name())))
        }
        None => Ok(()),
    }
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
        match compare(&expected, &found, &Silicon::default(), &run.muted())? {
            0 => Ok(()),
            more => Err(Error::mismatch(format!("it has {more} more cells than {}", device.netlist))),
        }
    };
    check().map_err(|error| error.at(location))
}

fn check_wiring(
    rows: &[WiringRow],
    summary: &Summary,
    lists: &[Vec<PinRow>],
    standards: &Standards<'_>,
) -> Result<(), String> {
    let devices = summary.devices.iter().zip(lists);
    let ports = devices.flat_map(|(device, rows)| rows.iter().map(|row| ((&*device.name, &*row.port), row)));
    let mut unwired: BTreeMap<_, _> = ports.collect();
    let mut wires = BTreeMap::<_, Vec<_>>::new();
    rows.iter().for_each(|row| wires.entry(&row.wire).or_default().push(row));
    for (wire, members) in wires {
        let (outside, inside): (Vec<&WiringRow>, Vec<_>) =
            members.iter().partition(|row| row.device.is_empty());
        let mut devices: Vec<_> = inside.iter().map(|row| row.device.as_str()).collect();
        devices.sort_unstable();
        let mut named = inside.iter().map(|row| &row.standard).filter(|standard| !standard.is_empty());
        if inside.is_empty() || named.next().is_some_and(|first| named.any(|other| other != first)) {
            return Err(format!("gives wire {wire} no device, or two IO standards"));
        }
        for WiringRow { net, device, port, pin, direction, standard, .. } in inside {
            let row = unwired
                .remove(&(&**device, &**port))
                .ok_or_else(|| format!("has a stray row: `{port}` of {device}"))?;
            let peers = ends(device, row).into_iter().filter(|end| !end.starts_with(PORT_PEER));
            if (net, pin, &**direction) != (&row.net, &row.pin, row.direction.keyword())
                || !peers.eq(devices.iter().copied())
                || !design_ports(row).eq(outside.iter().map(|row| &*row.port))
            {
                return Err(format!("wires `{port}` of {device} otherwise than its pin list"));
            }
            if let Some(stated) =
                standards.get(&(&**device, port.clone())).filter(|&stated| stated != standard)
            {
                return Err(format!(
                    "has `{port}` of {device} as {standard}, and its constraint file as {stated}"
                ));
            }
        }
    }
    unwired.keys().next().map_or(Ok(()), |(device, port)| Err(format!("lacks `{port}` of {device}")))
}
