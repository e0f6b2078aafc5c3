//! Pin lists against the packages and the constraint files, and the wiring list against all three.

use std::collections::{BTreeMap, BTreeSet};

use super::{Written, builds};
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::output::{DeviceSummary, SUMMARY_FILE, WIRING_FILE, WiringRow, read_wiring};
use crate::system::{Port, Startup, System};
use crate::target::constraints::{Constraints, Setting};

/// The ports of one device, as the folder has them.
pub(super) struct DevicePins<'a> {
    pub device: &'a DeviceSummary,
    pub rows: &'a [Port],
    /// What its constraint file says, if it has one.
    pub file: Option<Constraints>,
    /// What that file says of each port and each net.
    pub settings: BTreeMap<String, Vec<Setting>>,
    /// The IO standard of each port, as the wiring list has it.
    pub standards: BTreeMap<String, String>,
    pub startup: Option<&'a Startup>,
}

impl DevicePins<'_> {
    pub fn settings_of(&self, name: &str) -> impl Iterator<Item = &Setting> + Clone {
        self.settings.get(name).into_iter().flatten()
    }
}

/// For a `folder` whose netlists and pin lists are known to agree.
pub(super) fn check<'a>(
    folder: Written<'a>,
    system: &'a System,
    run: &Run<'_>,
) -> Result<Vec<DevicePins<'a>>> {
    let mut devices = Vec::new();
    for (device, built) in folder.summary.devices.iter().zip(&system.devices) {
        run.check()?;
        let rows = &built.ports;
        if let Some(package) = &device.package {
            let mut pins: BTreeSet<_> = package.pins.split(' ').collect();
            package.references.keys().chain(package.pairs.values()).for_each(|pin| _ = pins.remove(&**pin));
            if let Some(Port { name: port, pin, .. }) =
                rows.iter().find(|row| !pins.contains(&*row.pin.text()))
            {
                let (file, package) = (&device.pin_list, &package.name);
                return Err(Error::mismatch(format!(
                    "{file} puts `{port}` on `{pin}`, which is no free pin of {package}"
                )));
            }
        }
        let source = device.build().map(|build| folder.open(&build.constraints)).transpose()?;
        let file = source.map(|source| builds::read_constraints(&source, device, rows, run)).transpose()?;
        let mut settings = BTreeMap::<_, Vec<_>>::new();
        for rule in file.iter().flat_map(|file| &file.ports) {
            settings.entry(rule.selector.as_str().to_owned()).or_default().push(rule.setting.clone());
        }
        devices.push(DevicePins {
            device,
            rows,
            file,
            settings,
            standards: BTreeMap::new(),
            startup: folder.summary.startup.as_ref(),
        });
    }
    let is_wired =
        |pins: &DevicePins<'_>| pins.file.is_some() && pins.rows.iter().any(|row| row.pin.name().is_some());
    let Some(file) = folder.summary.wiring.as_deref().or(devices.iter().any(is_wired).then_some(WIRING_FILE))
    else {
        return Ok(devices);
    };
    let mut rows = read_wiring(&folder.open(file)?)?;
    rows.retain(|row| !row.is_idle());
    check_wiring(&rows, &mut devices).map_err(|fault| Error::mismatch(format!("{file} {fault}")))?;
    Ok(devices)
}

/// Also notes the standard of each port.
fn check_wiring(rows: &[WiringRow], devices: &mut [DevicePins<'_>]) -> Result<(), String> {
    let ports = devices.iter().enumerate().flat_map(|(index, pins)| {
        pins.rows.iter().map(move |row| ((&*pins.device.name, &*row.name), (index, row)))
    });
    let mut unwired: BTreeMap<_, _> = ports.collect();
    let (mut wires, mut standards) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
    rows.iter().for_each(|row| wires.entry(&row.wire).or_default().push(row));
    for (wire, members) in wires {
        let (mut outside, inside): (Vec<&WiringRow>, Vec<_>) =
            members.iter().partition(|row| row.device.is_empty());
        let mut names: Vec<_> = inside.iter().map(|row| row.device.as_str()).collect();
        names.sort_unstable();
        outside.sort_unstable_by_key(|row| &row.port);
        let mut named = inside.iter().map(|row| &row.standard).filter(|standard| !standard.is_empty());
        if inside.is_empty() || named.next().is_some_and(|first| named.any(|other| other != first)) {
            return Err(format!("gives wire {wire} no device, or two IO standards"));
        }
        for WiringRow { net, device, port, pin, direction, standard, complement, .. } in inside {
            let (index, row) = unwired
                .remove(&(&**device, &**port))
                .ok_or_else(|| format!("has a stray row: `{port}` of {device}"))?;
            let mut peers: Vec<_> =
                row.peer_devices().map(|peer| &*devices[peer].device.name).chain([&**device]).collect();
            peers.sort_unstable();
            let mut ports: Vec<_> = row.design_ports().collect();
            ports.sort_unstable();
            let is_bare = |other: &&WiringRow| {
                other.net == *net
                    && [&other.pin, &other.direction, &other.standard, &other.complement]
                        .iter()
                        .all(|it| it.is_empty())
            };
            if (net, &**pin, &**direction) != (&row.net, &*row.pin.text(), row.direction.keyword())
                || peers != names
                || !ports.into_iter().eq(outside.iter().map(|row| &*row.port))
                || !outside.iter().all(is_bare)
            {
                return Err(format!("wires `{port}` of {device} otherwise than its pin list"));
            }
            let pins = &devices[index];
            let paired = pins.device.package.as_ref().and_then(|package| package.pairs.get(pin));
            if complement != paired.map_or("", |it| it) {
                return Err(format!("gives `{port}` of {device} another complement than {SUMMARY_FILE}"));
            }
            let in_summary = match &pins.device.package {
                Some(package) => package.standards.as_ref().map(|all| all.get(port).map_or("", |it| it)),
                None => Some(""),
            };
            let in_file = pins.settings_of(port).filter_map(Setting::standard);
            let mut others =
                in_file.map(|it| (it, "its constraint file")).chain(in_summary.map(|it| (it, SUMMARY_FILE)));
            if let Some((other, place)) = others.find(|(other, _)| other != standard) {
                return Err(format!("has `{port}` of {device} as {standard}, and {place} as {other}"));
            }
            standards.push((index, port, standard));
        }
    }
    if let Some((device, port)) = unwired.keys().next() {
        return Err(format!("lacks `{port}` of {device}"));
    }
    for (index, port, standard) in standards.into_iter().filter(|found| !found.2.is_empty()) {
        devices[index].standards.insert(port.clone(), standard.clone());
    }
    Ok(())
}
