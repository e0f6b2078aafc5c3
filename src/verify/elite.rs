//! Judging anyone's answer to an EDA Elite case by the contest's rules.

use std::path::Path;

use super::Verified;
use crate::base::error::{Error, Result};
use crate::formats::SourceOptions;
use crate::formats::elite::{ANSWER_FILE, Case};
use crate::hypergraph::{Hypergraph, Weight};
use crate::output::open_in;
use crate::route::Network;
use crate::target::Board;

/// Counts the answer in `folder`, which needs no other file there. A broken rule is a `Mismatch`.
pub(crate) fn verify_case(
    graph: &Hypergraph,
    case: &Case,
    most_hops: Option<u32>,
    folder: &Path,
    options: &SourceOptions,
) -> Result<Verified> {
    let layout = case.read_answer(&open_in(folder, ANSWER_FILE, options)?)?;
    let board = Board { most_hops: most_hops.or(case.board.most_hops), ..case.board.clone() };
    let (fpgas, network) = (case.library.devices(), Network::of(&board));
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
