//! The folder of an EDA Elite case, and judging anyone's answer by the contest's rules.

use std::path::{Path, PathBuf};

use super::{CellRow, Folder, PIN_LIST_ENDING, Summary, Verified, open_in};
use crate::assign::Assignment;
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::formats::SourceOptions;
use crate::formats::elite::{ANSWER_FILE, Case};
use crate::hypergraph::{Hypergraph, VertexId, Weight};
use crate::output::report::{REPORT_FILE, Report};
use crate::route::Network;
use crate::split::PinRow;

/// Writes `assignment`, whose devices have `names` and `pin_lists`. `inputs` are files to spare.
pub(crate) fn write_case(
    path: &Path,
    inputs: &[PathBuf],
    case: &Case,
    assignment: &Assignment,
    (names, pin_lists): (&[String], &[Vec<PinRow>]),
    report: &Report<'_>,
    run: &Run<'_>,
) -> Result<()> {
    let fpgas = assignment.mapping().map_or(&[][..], |mapping| &mapping.fpgas);
    let mut summary = Summary::new(&case.board.name, &case.library, assignment, names, "");
    let mut folder = Folder::open(path, inputs, run)?;
    folder.add(ANSWER_FILE, |out| case.write_answer(&assignment.layout, fpgas, out))?;
    for ((device, rows), fpga) in summary.devices.iter_mut().zip(pin_lists).zip(fpgas) {
        // An FPGA's name may be any word, and so no file's.
        (device.netlist, device.pin_list) =
            (ANSWER_FILE.into(), format!("fpga{}{PIN_LIST_ENDING}", fpga.index() + 1));
        folder.add_pin_list(&device.pin_list, rows)?;
    }
    folder.add_cells(case.nodes.iter().enumerate().flat_map(|(vertex, name)| {
        assignment.layout.instances(VertexId::new(vertex)).enumerate().map(|(index, device)| CellRow {
            cell: name.clone(),
            type_name: "$node".into(),
            device: names[device].as_str().into(),
            is_copy: index > 0,
        })
    }))?;
    folder.add(REPORT_FILE, |out| report.write(&run.warnings(), out))?;
    folder.commit(summary, run)
}

/// Counts the answer in `folder`, which needs no other file there. A broken rule is a `Mismatch`.
pub(crate) fn verify_case(
    graph: &Hypergraph,
    case: &Case,
    folder: &Path,
    options: &SourceOptions,
) -> Result<Verified> {
    let layout = case.read_answer(&open_in(folder, ANSWER_FILE, options)?)?;
    let (fpgas, network) = (case.library.devices(), Network::of(&case.board));
    let usage = layout.usage(graph, fpgas.len());
    for (fpga, usage) in fpgas.iter().zip(&usage) {
        let limits = case
            .library
            .resources()
            .iter()
            .zip(&usage.load)
            .map(|(name, &used)| (&**name, used, fpga.capacity(name)));
        let mut limits = limits.chain([("external signals", usage.pins, fpga.pins.into())]);
        if let Some((what, used, most)) = limits.find(|&(_, used, most)| used > most) {
            return Err(Error::mismatch(format!("{} uses {used} {what} of {most}", fpga.name)));
        }
    }
    let (mut hops, mut far): (Weight, _) = (0, None);
    layout.for_each_route(graph, fpgas.len(), |route| {
        for (from, to) in route.receivers.iter().filter_map(|to| Some((route.source?.index(), to.index()))) {
            match network.hops(from, to).filter(|_| network.reaches(from, to)) {
                Some(count) => hops = hops.saturating_add(graph.net_weight(route.net) * count as Weight),
                None => far = far.or(Some((route.net.index() + 1, &fpgas[from].name, &fpgas[to].name))),
            }
        }
    });
    if let Some((net, from, to)) = far {
        return Err(Error::mismatch(format!(
            "net {net} must go from {from} to {to}, which is past the limit on hops"
        )));
    }
    Ok(Verified {
        devices: usage.iter().filter(|usage| usage.instances > 0).count(),
        cells: graph.vertex_count(),
        copies: layout.copy_count(),
        pins: usage.iter().map(|usage| usage.pins as usize).sum(),
        hops: Some(hops),
    })
}
