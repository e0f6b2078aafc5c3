//! The folder of a split Bookshelf design or hypergraph.

use rustc_hash::FxHashMap;

use super::{Verified, Written};
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::formats::bookshelf::{self, Bookshelf, Naming};
use crate::formats::{Source, hmetis};
use crate::hypergraph::BlockId;
use crate::output::{Amounts, CELLS_FILE, CellRow, Summary, read_cells};
use crate::partition::replication::Layout;
use crate::system::{Port, System};

/// Checks that each device holds the cells that `cells.csv` gives it, with all their pins, and a pad on
/// each net that leaves; then the pin lists and every limit.
pub(crate) fn verify_nodes(
    design: &Bookshelf,
    naming: Naming,
    folder: Written<'_>,
    run: &Run<'_>,
) -> Result<Verified> {
    let (summary, open) = (folder.summary, |name: &str| folder.open(name));
    let ending = format!(".{}", naming.extension());
    if summary.top.is_some() || summary.devices.iter().any(|device| !device.netlist.ends_with(&ending)) {
        return Err(Error::mismatch(format!(
            "the devices are no {ending} files, so they are not of this design"
        )));
    }
    let names = summary.devices.iter().map(|device| device.name.clone()).collect();
    let homes = homes(design, summary, &read_cells(&open(CELLS_FILE)?)?)?;
    let loads = loads(design, &homes, summary)?;
    let system = design.split(naming, names, Layout::new(homes), run)?;
    for (index, (device, piece)) in summary.devices.iter().zip(design.pieces(&system, run)?).enumerate() {
        run.progress("verifying", index as f64 / summary.devices.len() as f64);
        run.check()?;
        let [found, expected] = read_device(open(&device.netlist)?, piece, naming, run)?;
        if let Some(difference) = found.difference(&expected) {
            return Err(Error::mismatch(format!("{} {difference}", device.netlist)));
        }
        let rows = folder.ports(device)?;
        check_pin_list(&device.pin_list, &rows, &system.devices[index].ports, &system)?;
        device.check(&loads[index], rows.len())?;
    }
    let pins = system.devices.iter().map(|device| device.ports.len()).sum();
    Ok(Verified { devices: summary.devices.len(), cells: design.cell_count(), pins, ..Verified::default() })
}

/// The device in `source`, and `expected` as it would read from such a file.
fn read_device(source: Source, expected: Bookshelf, naming: Naming, run: &Run<'_>) -> Result<[Bookshelf; 2]> {
    if naming == Naming::Names {
        return Ok([bookshelf::read(&[source], run)?, expected]);
    }
    let numbered = |graph| Bookshelf::from_hypergraph("", &graph, ["", ""]);
    Ok([numbered(hmetis::read(&source, run)?)?, numbered(expected.partition_model(run)?.graph)?])
}

/// The device of each node, from rows that must list each cell once.
fn homes(design: &Bookshelf, summary: &Summary, rows: &[CellRow<'_>]) -> Result<Vec<BlockId>> {
    let devices = summary.device_ids();
    let mut unlisted: FxHashMap<_, _> = design.cells().map(|node| (design.node_name(node), node)).collect();
    let mut homes = vec![BlockId::default(); design.cell_count() + design.terminal_count()];
    for CellRow { cell, type_name, device, is_copy } in rows {
        let node = unlisted.remove(&**cell).filter(|&node| !is_copy && design.node_type(node) == type_name);
        let Some((node, &home)) = node.zip(devices.get(&**device)) else {
            return Err(Error::mismatch(format!("{CELLS_FILE} has a stray row: `{cell}` in {device}")));
        };
        homes[node] = home;
    }
    match unlisted.keys().min() {
        Some(cell) => Err(Error::mismatch(format!("{CELLS_FILE} does not list `{cell}`"))),
        None => Ok(homes),
    }
}

/// What each device's cells take, by the rules that the summary states.
fn loads(design: &Bookshelf, homes: &[BlockId], summary: &Summary) -> Result<Vec<Amounts>> {
    let mut loads = vec![Amounts::new(); summary.devices.len()];
    for node in design.cells() {
        let node_type = design.node_type(node);
        let rule = summary.cell_types.get(node_type);
        let rule =
            rule.ok_or_else(|| Error::mismatch(format!("the folder knows no cell type `{node_type}`")))?;
        for (resource, &count) in rule {
            let load = loads[homes[node]].entry(resource.clone()).or_default();
            *load = load.saturating_add(design.times_weight(node, count));
        }
    }
    Ok(loads)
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
