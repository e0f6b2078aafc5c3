//! The devices whose logic and pins are those of the earlier result. They keep its files, and so its names.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Earlier;
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::formats::netlists::{self, Role};
use crate::formats::{Source, constraints};
use crate::netlist::{Connection, Name, Shape};
use crate::output::DeviceSummary;
use crate::system::pinout::DevicePinout;
use crate::system::split::Netlists;
use crate::system::{Device, DeviceUse, EarlierFiles, KeptNames, Port, System};
use crate::target::timing::Named;
use crate::verify::{Reader, Version, is_same_device};

/// The earlier name of each port that has a new one.
type Renames = FxHashMap<String, String>;
/// Each with its name.
type Files = Vec<(String, Vec<u8>)>;
/// The net of some ports.
type Nets = BTreeMap<String, String>;

impl Earlier {
    /// Gives each such device of `system` its earlier files. `uses` are the devices', and `named` the cells and the nets
    /// that timing constraints find by their names.
    pub fn keep_unchanged(
        &self,
        system: &mut System,
        uses: &[DeviceUse],
        named: &FxHashSet<String>,
        read: Reader<'_>,
        run: &Run<'_>,
    ) -> Result<()> {
        let ids = self.summary.device_ids();
        for (index, usage) in uses.iter().enumerate() {
            run.progress("comparing devices", index as f64 / uses.len() as f64);
            run.check()?;
            let Some(&id) = ids.get(&*usage.name) else { continue };
            let (stated, old) = (&self.summary.devices[id], &self.system.devices[id]);
            let is_as_full =
                usage.used.iter().all(|(resource, amount)| stated.used.get(resource) == Some(amount));
            let Some(renames) = same_pins(&system.devices[index], old).filter(|_| is_as_full) else {
                continue;
            };
            let Some((mut files, is_renamed)) =
                self.same_files(system, (index, stated), &renames, named, read, run)?
            else {
                continue;
            };
            let mut names = KeptNames::default();
            if let Some(split) = &mut system.netlists {
                names.wires = rename_module(split, index, &renames);
            }
            rename_ports(&mut system.devices[index], &renames);
            if let Some((file, nets)) = self.same_pin_list(system, index, stated)? {
                files.push((stated.pin_list.clone(), file));
                names.nets = nets;
            }
            let names = (is_renamed || names != KeptNames::default()).then_some(names);
            system.devices[index].earlier = Some(EarlierFiles { files, names });
        }
        Ok(())
    }

    /// The earlier netlists and constraint file, if they say what those of the device at `index` would; and whether the
    /// netlist says it in other words.
    fn same_files(
        &self,
        system: &System,
        (index, stated): (usize, &DeviceSummary),
        renames: &Renames,
        named: &FxHashSet<String>,
        read: Reader<'_>,
        run: &Run<'_>,
    ) -> Result<Option<(Files, bool)>> {
        let (device, Some(split)) = (&system.devices[index], &system.netlists) else { return Ok(None) };
        let (name, build) =
            (format!("{}.{}", device.name, netlists::format_of(split.dialect).extension()), stated.build());
        let part = device.pinout.as_ref().and_then(|pinout| pinout.package.build.as_ref());
        if name != stated.netlist || part != build.and_then(|build| build.part.as_ref()) {
            return Ok(None);
        }
        let mut names = vec![&stated.netlist];
        names.extend(
            build.into_iter().flat_map(|it| [&it.constraints, &it.json]).filter(|&file| *file != name),
        );
        let files = names.into_iter().map(|name| Some((name.clone(), self.written().intact(name)?)));
        let Some(files) = files.collect::<Option<Vec<_>>>() else { return Ok(None) };
        let failed = |cause| Error::io("write", name.as_ref(), &cause);
        let mut named = std::borrow::Cow::Borrowed(named);
        if let Some((pinout, part)) = device.pinout.as_ref().zip(part) {
            let (mut renamed, mut text) = (pinout.clone(), Vec::new());
            rename_pinout(&mut renamed, renames);
            constraints::write(&renamed, part.family.syntax, &mut text).map_err(failed)?;
            if sorted_lines(&text) != sorted_lines(&files[1].1) {
                return Ok(None);
            }
            let inner =
                pinout.clocks.iter().filter(|clock| device.ports.iter().all(|port| port.name != clock.name));
            inner.for_each(|clock| _ = named.to_mut().insert(clock.name.clone()));
        }
        let mut text = Vec::new();
        netlists::write(&split.netlist, split.dialect, &[split.devices[index]], Role::Device, &mut text, run)
            .map_err(failed)?;
        if text == files[0].1 && renames.is_empty() {
            return Ok(Some((files, false)));
        }
        let version = |text: &[u8], ports| -> Result<_> {
            Ok(Version { netlist: read(&[Source::from_text(&name, String::from_utf8_lossy(text))])?, ports })
        };
        let none = Renames::default();
        let versions = [version(&text, renames)?, version(&files[0].1, &none)?];
        Ok(is_same_device(&device.name, versions, &named, run)?.then_some((files, true)))
    }

    /// The earlier pin list, if it differs at most in the names of nets; and today's name for each that does.
    fn same_pin_list(
        &self,
        system: &System,
        index: usize,
        stated: &DeviceSummary,
    ) -> Result<Option<(Vec<u8>, Nets)>> {
        // One of a board with links names the signals of each slot too.
        let file = self.written().intact(&stated.pin_list).filter(|_| system.multiplexing.is_none());
        let (Some(file), listed) = (file, self.written().pin_list(stated)?) else { return Ok(None) };
        let listed: FxHashMap<_, _> = listed.iter().map(|port| (&port.name, port)).collect();
        let peers = |port: &Port, system| port.peers.iter().map(|peer| peer.text(system)).collect::<Vec<_>>();
        let mut nets = BTreeMap::new();
        for port in &system.devices[index].ports {
            let Some(old) =
                listed.get(&port.name).filter(|old| peers(old, &self.system) == peers(port, system))
            else {
                return Ok(None);
            };
            nets.extend((old.net != port.net).then(|| (port.name.clone(), port.net.clone())));
        }
        Ok(Some((file, nets)))
    }
}

/// `None` unless both use the same pins in the same directions.
fn same_pins(new: &Device, old: &Device) -> Option<Renames> {
    let names: FxHashMap<_, _> =
        old.ports.iter().map(|port| ((&port.pin, port.direction), &port.name)).collect();
    let both = new
        .ports
        .iter()
        .map(|port| Some((port.name.clone(), (*names.get(&(&port.pin, port.direction))?).clone())));
    let mut renames: Renames = both.collect::<Option<_>>().filter(|_| new.ports.len() == old.ports.len())?;
    renames.retain(|new, old| new != old);
    Some(renames)
}

fn sorted_lines(text: &[u8]) -> Vec<&[u8]> {
    let mut lines: Vec<_> = text.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii_end).collect();
    lines.sort_unstable();
    lines
}

fn rename(name: &mut String, renames: &Renames) {
    renames.get(name).inspect(|old| name.clone_from(old));
}

fn rename_pinout(pinout: &mut DevicePinout, renames: &Renames) {
    pinout.ports.iter_mut().for_each(|port| rename(&mut port.name, renames));
    pinout.clocks.iter_mut().for_each(|clock| rename(&mut clock.name, renames));
    pinout.timing = pinout.timing.map(|point, _| match point {
        Named::Port(name) => Some(Named::Port(renames.get(name).unwrap_or(name).clone())),
        other => Some(other.clone()),
    });
}

fn rename_ports(device: &mut Device, renames: &Renames) {
    device.ports.iter_mut().for_each(|port| rename(&mut port.name, renames));
    device.pinout.iter_mut().for_each(|pinout| rename_pinout(pinout, renames));
}

/// Gives the module of the device at `index` its earlier ports, so that the board fits its earlier file. A wire that has
/// one of their names gets a fresh one. Returns the design's name for each wire that now has another.
fn rename_module(split: &mut Netlists, index: usize, renames: &Renames) -> BTreeMap<String, String> {
    let Netlists { netlist, board, devices, .. } = split;
    let (names, module) = (&mut netlist.names, &mut netlist.modules[devices[index]]);
    let sorted: BTreeMap<_, _> = renames.iter().collect();
    let mut map: BTreeMap<Name, Name> =
        sorted.into_iter().map(|(new, old)| (names.intern(new), names.intern(old))).collect();
    let taken: FxHashSet<_> = map.values().copied().collect();
    for name in module.wires().map(|wire| module.wire_name(wire)).filter(|name| taken.contains(name)) {
        map.entry(name).or_insert_with(|| names.fresh_like(name));
    }
    let renamed = |name: Name| map.get(&name).copied().unwrap_or(name);
    module.rename_wires(renamed);
    module.ports.iter_mut().for_each(|port| port.name = renamed(port.name));
    let (type_name, board) = (module.name, &mut netlist.modules[*board]);
    if let Some(cell) =
        board.cell_ids().find(|&cell| netlist.shapes[board.cell(cell).shape].type_name == type_name)
    {
        let shape = netlist.shapes[board.cell(cell).shape].clone();
        let connections =
            shape.connections.iter().map(|it| Connection { port: renamed(it.port), ..*it }).collect();
        board.cell_mut(cell).shape = netlist.shapes.intern(&Shape { connections, ..shape });
    }
    map.into_iter().map(|(own, now)| (netlist.names[now].into(), netlist.names[own].into())).collect()
}
