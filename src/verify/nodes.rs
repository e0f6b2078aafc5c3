//! The folder of a split Bookshelf design or hypergraph.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use crate::base::error::{Error, Result};
use crate::base::id::ids;
use crate::base::run::Run;
use crate::formats::bookshelf::{self, Bookshelf, Naming, NodeModel, Way};
use crate::formats::{Source, hmetis};
use crate::hypergraph::{BlockId, NetId};
use crate::netlist::Direction;
use crate::output::{CELLS_FILE, Contents, Namesakes, Written};
use crate::partition::replication::Route;
use crate::system::{Port, PortId, System};

/// Checks that each device holds the cells that `cells.csv` gives it, with all their pins, and a pad on
/// each net that leaves; then the pin lists and every limit. `found` gains its cells.
pub(super) fn check(
    design: &Bookshelf,
    naming: Naming,
    folder: Written<'_>,
    found: &mut System,
    run: &Run<'_>,
) -> Result<Namesakes> {
    let (summary, ending) = (folder.summary, format!(".{}", naming.extension()));
    if summary.top.is_some() || summary.devices.iter().any(|device| !device.netlist.ends_with(&ending)) {
        return Err(Error::mismatch(format!(
            "the devices are no {ending} files, so they are not of this design"
        )));
    }
    let namesakes;
    (found.cells, namesakes) = folder.cells(Contents::Nodes(design, naming), run)?;
    if found.cells.copy_count() > 0 {
        return Err(Error::mismatch(format!("{CELLS_FILE} lists a copy, and no node can be copied")));
    }
    let resources: BTreeSet<_> = summary.cell_types.values().flat_map(BTreeMap::keys).collect();
    let mut uses = BTreeMap::new();
    for node_type in BTreeSet::from_iter(design.cells().map(|node| design.node_type(node))) {
        let rule = summary.cell_type(node_type)?;
        uses.insert(node_type, resources.iter().map(|&name| rule.get(name).map_or(0, |&it| it)).collect());
    }
    let model = design.cell_model(resources.len(), &uses, run)?;
    let (mut due, usage) = (
        System::new(found.names(), found.cells.clone()),
        found.cells.usage(&model.graph, found.devices.len()),
    );
    if summary.board.is_some() {
        design.connect_along(&mut due, (&model, naming), ways(design, &model, found)?.into_iter());
    } else {
        design.connect(&mut due, &model, naming);
    }
    for (index, (device, piece)) in summary.devices.iter().zip(design.pieces(&due, run)?).enumerate() {
        run.progress("verifying", index as f64 / summary.devices.len() as f64);
        run.check()?;
        let [written, expected] = read_device(folder.open(&device.netlist)?, piece, naming, run)?;
        if let Some(difference) = written.difference(&expected) {
            return Err(Error::mismatch(format!("{} {difference}", device.netlist)));
        }
        let rows = &found.devices[index].ports;
        check_pin_list(&device.pin_list, rows, &due.devices[index].ports, &due)?;
        let used = resources.iter().map(|&name| name.clone()).zip(usage[index].load.iter().copied());
        device.check(&used.collect(), rows.len())?;
    }
    if summary.board.is_some() {
        let end = |&id: &PortId| (&*found.devices[id.device].name, found.port(id));
        let wires: Vec<Vec<_>> = found.wires.iter().map(|wire| wire.ends.iter().map(end).collect()).collect();
        super::links::check(summary, &wires.iter().map(Vec::as_slice).collect::<Vec<_>>())?;
    }
    Ok(namesakes)
}

/// The wires that the pin lists give to each net on a fixed board. They must bring it from its source to all that need it.
fn ways(design: &Bookshelf, model: &NodeModel, found: &System) -> Result<Vec<Way>> {
    let (nets, mut ways) = (design.nets_of_ports(found), BTreeMap::<NetId, Way>::new());
    for (device, row) in ids::<BlockId>(found.devices.len())
        .flat_map(|id| found.devices[id].ports.iter().map(move |it| (id, it)))
    {
        let unknown =
            || Error::mismatch(format!("a pin list names a net `{}`, which the design lacks", row.net));
        let net = *nets.get(&*row.net).ok_or_else(unknown)?;
        let way = ways.entry(net).or_insert_with(|| Way { net, ..Way::default() });
        if row.design_ports().next().is_some() {
            way.landings.push((device, None));
        } else if row.direction == Direction::Output {
            way.hops.extend(row.peer_devices().map(|peer| [(device, None), (peer, None)]));
        }
    }
    let (mut served, mut broken) = (Vec::new(), None);
    found.cells.for_each_route(&model.graph, found.devices.len(), |route| {
        match ways.remove(&route.net).filter(|way| serves(way, route, model.graph.wiring(route.net).port)) {
            Some(way) => served.push(way),
            None => _ = broken.get_or_insert(route.net),
        }
    });
    broken.or(ways.into_keys().next()).map_or(Ok(served), |net| {
        Err(Error::mismatch(format!(
            "by the pin lists, net `{}` does not go from its source to just the devices that need it",
            design.net_name(net)
        )))
    })
}

/// Whether `way` is a tree from the source of `route` to all its ends.
fn serves(way: &Way, route: Route<'_>, is_port: bool) -> bool {
    let (landings, hops) =
        (way.landings.iter().map(|end| end.0), way.hops.iter().map(|[from, to]| (from.0, to.0)));
    let mut reached: Vec<_> = match route.source {
        Some(source) => vec![source],
        None if is_port => landings.clone().collect(),
        None => Vec::from_iter(route.ends().find(|&end| hops.clone().all(|hop| hop.1 != end))),
    };
    let (roots, mut next) = (reached.len(), 0);
    while let Some(&device) = reached.get(next) {
        for (_, to) in hops.clone().filter(|hop| hop.0 == device) {
            reached.extend((!reached.contains(&to)).then_some(to));
        }
        next += 1;
    }
    reached.len() == roots + way.hops.len()
        && is_port != way.landings.is_empty()
        && route.ends().chain(landings).all(|end| reached.contains(&end))
}

/// The device in `source`, and `expected` as it would read from such a file.
fn read_device(source: Source, expected: Bookshelf, naming: Naming, run: &Run<'_>) -> Result<[Bookshelf; 2]> {
    if naming == Naming::Names {
        return Ok([bookshelf::read(&[source], run)?, expected]);
    }
    let numbered = |graph| Bookshelf::from_hypergraph("", &graph, ["", ""]);
    Ok([numbered(hmetis::read(&source, run)?)?, numbered(expected.partition_model(run)?.graph)?])
}

/// The package pins are the user's to change, so long as no two are the same.
fn check_pin_list(file: &str, rows: &[Port], expected: &[Port], system: &System) -> Result<()> {
    let fault = |what: String| Err(Error::mismatch(format!("{file} {what}")));
    if rows.len() != expected.len() {
        return fault(format!("has {} rows, and the device {} ports", rows.len(), expected.len()));
    }
    let mut ports = FxHashMap::default();
    for (row, due) in rows.iter().zip(expected) {
        let Port { name: port, direction, net, peers, .. } = due;
        if (&row.name, &row.direction, &row.net, &row.peers) != (port, direction, net, peers) {
            let (direction, peers) = (
                direction.keyword(),
                peers.iter().map(|peer| peer.text(system)).collect::<Vec<_>>().join(" "),
            );
            return fault(format!("should have `{port}` as an {direction} on net `{net}`, to {peers}"));
        }
        if let Some(other) = ports.insert(&row.pin, port) {
            return fault(format!("puts both `{other}` and `{port}` on pin `{}`", row.pin));
        }
    }
    Ok(())
}
