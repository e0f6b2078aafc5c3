//! The folder of a split Bookshelf design or hypergraph.

use rustc_hash::FxHashMap;

use super::{Verified, Written};
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::formats::bookshelf::{self, Bookshelf, Naming, NodeSplit};
use crate::formats::{Source, hmetis};
use crate::hypergraph::BlockId;
use crate::output::nodes::{extension, graph_of};
use crate::output::{Amounts, CELLS_FILE, CellRow, Summary, read_cells, read_pin_list};
use crate::system::split::PinRow;

/// Checks that each device holds the cells that `cells.csv` gives it, with all their pins, and a pad on
/// each net that leaves; then the pin lists and every limit.
pub(crate) fn verify_nodes(
    design: &Bookshelf,
    naming: Naming,
    folder: Written<'_>,
    run: &Run<'_>,
) -> Result<Verified> {
    let (summary, open) = (folder.summary, |name: &str| folder.open(name));
    let ending = format!(".{}", extension(naming));
    if summary.top.is_some() || summary.devices.iter().any(|device| !device.netlist.ends_with(&ending)) {
        return Err(Error::mismatch(format!(
            "the devices are no {ending} files, so they are not of this design"
        )));
    }
    let names = summary.devices.iter().map(|device| device.name.clone()).collect();
    let homes = homes(design, summary, &read_cells(&open(CELLS_FILE)?)?)?;
    let split = NodeSplit::new(design, naming, names, homes, run)?;
    let loads = loads(design, &split, summary)?;
    for (index, device) in summary.devices.iter().enumerate() {
        run.progress("verifying", index as f64 / summary.devices.len() as f64);
        run.check()?;
        let [found, expected] =
            read_device(open(&device.netlist)?, split.device(design, index), naming, run)?;
        if let Some(difference) = found.difference(&expected) {
            return Err(Error::mismatch(format!("{} {difference}", device.netlist)));
        }
        let rows = read_pin_list(&open(&device.pin_list)?)?;
        check_pin_list(&device.pin_list, &rows, &split.pin_lists[index])?;
        device.check(&loads[index], rows.len())?;
    }
    let pins = split.pin_lists.iter().map(Vec::len).sum();
    Ok(Verified { devices: summary.devices.len(), cells: design.cell_count(), pins, ..Verified::default() })
}

/// The device in `source`, and `expected` as it would read from such a file.
fn read_device(source: Source, expected: Bookshelf, naming: Naming, run: &Run<'_>) -> Result<[Bookshelf; 2]> {
    if naming == Naming::Names {
        return Ok([bookshelf::read(&[source], run)?, expected]);
    }
    let numbered = |graph| Bookshelf::from_hypergraph("", &graph, ["", ""]);
    Ok([numbered(hmetis::read(&source, run)?)?, numbered(graph_of(&expected, run)?)?])
}

/// The device of each node, from rows that must list each cell once.
fn homes(design: &Bookshelf, summary: &Summary, rows: &[CellRow<'_>]) -> Result<Vec<Option<BlockId>>> {
    let devices = summary.devices.iter().enumerate();
    let devices: FxHashMap<_, _> =
        devices.map(|(index, device)| (&*device.name, BlockId::new(index))).collect();
    let mut unlisted: FxHashMap<_, _> = design.cells().map(|node| (design.node_name(node), node)).collect();
    let mut homes = vec![None; design.cell_count() + design.terminal_count()];
    for CellRow { cell, type_name, device, is_copy } in rows {
        let node = unlisted.remove(&**cell).filter(|&node| !is_copy && design.node_type(node) == type_name);
        let Some((node, &home)) = node.zip(devices.get(&**device)) else {
            return Err(Error::mismatch(format!("{CELLS_FILE} has a stray row: `{cell}` in {device}")));
        };
        homes[node] = Some(home);
    }
    match unlisted.keys().min() {
        Some(cell) => Err(Error::mismatch(format!("{CELLS_FILE} does not list `{cell}`"))),
        None => Ok(homes),
    }
}

/// What each device's cells take, by the rules that the summary states.
fn loads(design: &Bookshelf, split: &NodeSplit, summary: &Summary) -> Result<Vec<Amounts>> {
    let mut loads = vec![Amounts::new(); split.names.len()];
    for (node, home) in design.cells().filter_map(|node| Some((node, split.homes[node]?))) {
        let node_type = design.node_type(node);
        let rule = summary.cell_types.get(node_type);
        let rule =
            rule.ok_or_else(|| Error::mismatch(format!("the folder knows no cell type `{node_type}`")))?;
        for (resource, &count) in rule {
            let load = loads[home].entry(resource.clone()).or_default();
            *load = load.saturating_add(design.times_weight(node, count));
        }
    }
    Ok(loads)
}

/// The package pins are the user's to change, so long as no two are the same.
fn check_pin_list(file: &str, rows: &[PinRow], expected: &[PinRow]) -> Result<()> {
    let fault = |what: String| Err(Error::mismatch(format!("{file} {what}")));
    if rows.len() != expected.len() {
        return fault(format!("has {} rows, and the device {} ports", rows.len(), expected.len()));
    }
    let mut ports = FxHashMap::default();
    for (row, due) in rows.iter().zip(expected) {
        let PinRow { port, direction, net, peers, .. } = due;
        if (&row.port, &row.direction, &row.net, &row.peers) != (port, direction, net, peers) {
            let (direction, peers) = (direction.keyword(), peers.join(" "));
            return fault(format!("should have `{port}` as an {direction} on net `{net}`, to {peers}"));
        }
        if let Some(other) = ports.insert(&row.pin, port) {
            return fault(format!("puts both `{other}` and `{port}` on pin `{}`", row.pin));
        }
    }
    Ok(())
}
