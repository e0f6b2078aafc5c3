//! Devices that keep the files of an earlier result, and so differ from the design in their names.

use std::borrow::Cow;
use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::compare::{adopt_definitions, compare};
use super::{Reader, Written};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::run::Run;
use crate::netlist::{Direction, Flat, Netlist, Port, Property, PropertyKind, PropertyList, quote};
use crate::output::Summary;
use crate::system::ADDED_PREFIX;
use crate::system::split::{added_mark, remove_added};
use crate::target::Silicon;

/// The attributes that only say where in the source something came from. An edit anywhere shifts them.
const ORIGINS: [&str; 2] = ["src", "hdlname"];
/// Yosys's remarks on a wire's declaration, which come and go with the wire's other names.
const REMARKS: [&str; 3] = ["unused_bits", "force_downto", "force_upto"];

/// Takes those attributes from all cells.
pub(super) fn forget_origins(netlist: &mut Netlist) {
    let Netlist { names, properties, modules, .. } = netlist;
    let (keys, mut plain) = (ORIGINS.map(|key| names.find(key)), FxHashMap::default());
    let is_origin = |it: &Property| it.kind == PropertyKind::Attribute && keys.contains(&Some(it.key));
    for module in modules.ids() {
        for cell in modules[module].cell_ids() {
            let list = &mut modules[module].cell_mut(cell).properties;
            *list = *plain.entry(*list).or_insert_with(|| properties.without(*list, is_origin));
        }
    }
}

/// `design` as the netlists of a folder have it: with an output for each probe, and if a device is kept, without origins.
pub(super) fn as_built<'a>(design: &'a Flat, summary: &Summary) -> Result<Cow<'a, Flat>> {
    let mut built = Cow::Borrowed(design);
    if summary.keeps_devices() {
        forget_origins(&mut built.to_mut().netlist);
    }
    let mut wires: FxHashMap<_, _> = summary.probes.iter().map(|probe| (&*probe.net, None)).collect();
    for wire in design.module().wires().take_while(|_| !summary.probes.is_empty()) {
        wires.get_mut(&*design.wire_label(wire)).map(|known| known.get_or_insert(wire));
    }
    for probe in &summary.probes {
        let lost = || Error::mismatch(format!("the folder probes `{}`, which the design lacks", probe.net));
        let (wire, flat) = (wires[&*probe.net].ok_or_else(lost)?, built.to_mut());
        flat.add_output(&probe.port, wire);
    }
    Ok(built)
}

/// The netlist of a device's file, and other names for some of its ports.
pub(crate) struct Version<'a> {
    pub netlist: Netlist,
    pub ports: &'a FxHashMap<String, String>,
}

/// Whether two versions of `device` are one circuit. Of the names inside, those in `named` and netkerf's own count.
pub(crate) fn is_same_device(
    device: &str,
    versions: [Version<'_>; 2],
    named: &FxHashSet<String>,
    run: &Run<'_>,
) -> Result<bool> {
    let [Some(new), Some(mut old)] = versions.map(|version| prepared(version, device, named)) else {
        return Ok(false);
    };
    if wire_attributes(&new, device) != wire_attributes(&old, device) {
        return Ok(false);
    }
    adopt_definitions(&mut old, &new);
    let run = &run.muted();
    match compare(&Flat::new(new, run)?, &Flat::new(old, run)?, &Silicon::default(), run) {
        Err(error) if error.kind() == ErrorKind::Mismatch => Ok(false),
        likeness => Ok(likeness?.copies == 0),
    }
}

/// With each name that counts where a comparison sees it: a cell's as an attribute, and a wire's as a port.
fn prepared(
    Version { mut netlist, ports }: Version<'_>,
    device: &str,
    named: &FxHashSet<String>,
) -> Option<Netlist> {
    forget_origins(&mut netlist);
    netlist.top = netlist.names.find(device);
    let Netlist { names, properties, modules, top, .. } = &mut netlist;
    let id = modules.find((*top)?)?;
    let (module, counts) =
        (&mut modules[id], |name: &str| name.starts_with(ADDED_PREFIX) || named.contains(name));
    for port in &mut module.ports {
        ports.get(&names[port.name]).inspect(|other| port.name = names.intern(other));
    }
    for wire in module.wires() {
        if counts(&names[module.wire_name(wire)]) {
            let name = format!("wire {}", &names[module.wire_name(wire)]);
            module.ports.push(Port::new(names.intern(&name), Direction::Output, None, vec![wire]));
        }
    }
    for cell in module.cell_ids() {
        let (name, list) = (&names[module.cell(cell).name], module.cell(cell).properties);
        // A writer puts `$` and a number after a name that a wire has too.
        let name =
            [name, name.rsplit_once('$').map_or("", |it| it.0)].into_iter().find(|it| counts(it)).map(quote);
        if let Some(name) = name {
            let own = Property::new(names, PropertyKind::Attribute, "cell name", &name);
            module.cell_mut(cell).properties = properties.extended(list, &[own]);
        }
    }
    Some(netlist)
}

/// How many wires of `device` have each attribute that a tool may heed.
fn wire_attributes<'a>(netlist: &'a Netlist, device: &str) -> BTreeMap<[&'a str; 2], usize> {
    let lists = netlist.module_named(device).into_iter().flat_map(|module| module.wire_properties.values());
    let mut counts = BTreeMap::new();
    for property in lists.flat_map(|&list: &PropertyList| &netlist.properties[list]) {
        let both @ [key, _] = [property.key, property.value].map(|name| &netlist.names[name]);
        if !ORIGINS.contains(&key) && !REMARKS.contains(&key) {
            *counts.entry(both).or_default() += 1;
        }
    }
    counts
}

/// The board and the devices of `folder` as they are once they run, without links and added buffers. Their cells are
/// known as those of `design` are.
pub(crate) fn running_devices(
    folder: Written<'_>,
    design: &Flat,
    read: Reader<'_>,
    run: &Run<'_>,
) -> Result<Netlist> {
    let whole = folder
        .summary
        .plain
        .as_ref()
        .or(folder.summary.whole.as_ref())
        .ok_or_else(|| Error::usage("the earlier result is of no netlist", "use --afresh"))?;
    let (mut netlist, silicon) = (read(&[folder.open(whole)?])?, &folder.summary.silicon);
    adopt_definitions(&mut netlist, &design.netlist);
    if silicon.input_buffer.is_some() || silicon.output_buffer.is_some() {
        for device in super::parts::modules(&netlist, folder.summary) {
            remove_added(&mut netlist, device, silicon, &added_mark(&design.netlist.names), run)?;
        }
    }
    Ok(netlist)
}
