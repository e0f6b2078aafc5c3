//! Mapping a case of the EDA Elite contest, which brings its own board.

use std::path::Path;

use super::assign::Pieces;
use super::{Assignment, AssignmentSummary, Design, Job, Options};
use crate::assign::{self, Problem, board};
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::formats::elite::Case;
use crate::hypergraph::{BlockId, Hypergraph, VertexId};
use crate::model::Replicate;
use crate::netlist::Direction;
use crate::system::pinout::Pinout;
use crate::system::split::{PinRow, device_names};
use crate::target::{Board, DeviceLibrary};

impl Design {
    /// The devices that come with the design, to give to [`Job::assign`]. Only an EDA Elite case has any: for
    /// other designs, the error says that a library is needed.
    pub fn own_library(&self) -> Result<&DeviceLibrary> {
        let refuse =
            || Error::usage("no device library is given", "give --devices, such as `--devices xc3000`");
        self.case().map(|(_, case)| &case.library).ok_or_else(refuse)
    }
}

impl Job<'_> {
    pub(super) fn assign_case(
        &self,
        design: &Design,
        (graph, case): (&Hypergraph, &Case),
        library: &DeviceLibrary,
        run: &Run<'_>,
    ) -> Result<Assignment> {
        self.check_case_options(case, library)?;
        let Options { system, replicate, .. } = self.options;
        let board = Board { most_hops: system.max_hops.or(case.board.most_hops), ..case.board.clone() };
        let copyable = vec![*replicate != Some(Replicate::None); graph.vertex_count()];
        let name = |vertex: VertexId| format!("node `{}`", case.nodes[vertex]);
        let problem = Problem { copyable: &copyable, name: &name, ..Problem::new(graph, library) };
        let solution = board::map(&problem, &board, &[], &self.device_search()?, None, run)?;
        let homes: Vec<_> = solution.layout.homes().iter().map(|home| Some(home.0)).collect();
        let copies = solution.layout.all_copies().map(|(vertex, device)| (vertex.index(), device)).collect();
        let names = device_names(&solution, |_| false);
        Ok(Assignment {
            design: design.clone(),
            library: library.clone(),
            summary: AssignmentSummary::new(&solution, library, &names, &homes, &copies),
            pieces: Pieces::Case { pin_lists: pin_lists(graph, case, &solution, &names), names },
            pinout: Pinout::default(),
            solution,
            homes,
            copies,
        })
    }

    /// Refuses the options that a case has no use for.
    pub(super) fn check_case_options(&self, case: &Case, library: &DeviceLibrary) -> Result<()> {
        let Options { system, constraints, format, parts, .. } = self.options;
        let strangers = [
            ("devices", *library != case.library),
            ("board", system.board.is_some()),
            ("card-devices", system.card_devices.or(system.card_pins).is_some()),
            ("constraints", !constraints.is_empty()),
            ("format", format.is_some()),
            ("parts", !parts.only.is_empty()),
            ("price", !parts.prices.is_empty()),
            ("available", !parts.available.is_empty()),
            ("max-use", !parts.max_use.is_empty()),
            ("reserved-pins", !parts.reserved_pins.is_empty()),
            ("avoid-pins", !parts.avoid_pins.is_empty()),
        ];
        if let Some((option, _)) = strangers.iter().find(|stranger| stranger.1) {
            let cause = "an EDA Elite case has its own board, rules and output";
            return Err(Error::usage(cause, format!("leave out --{option}")));
        }
        Ok(())
    }

    pub(super) fn write_case(&self, assignment: &Assignment, folder: &Path, run: &Run<'_>) -> Result<()> {
        let Assignment { design, solution, pieces, .. } = assignment;
        let (_, case) = design.case().ok_or_else(|| Error::internal("an assignment is not of its design"))?;
        let (devices, report) = ((pieces.names(), pieces.pin_lists()), assignment.report(run)?);
        crate::output::write_case(folder, &self.inputs(design), case, solution, devices, &report, run)
    }
}

/// A row for each net that starts or ends on a device. A net is numbered from 1 as in its file.
fn pin_lists(
    graph: &Hypergraph,
    case: &Case,
    solution: &assign::Assignment,
    names: &[String],
) -> Vec<Vec<PinRow>> {
    let mut lists = vec![Vec::new(); names.len()];
    solution.for_each_route(graph, |route| {
        let source = graph.wiring(route.net).driver.map(|driver| &case.nodes[driver]);
        for device in route.ends() {
            let (rows, is_source): (&mut Vec<PinRow>, _) = (&mut lists[device], route.source == Some(device));
            let peers: &[BlockId] = if is_source { route.receivers } else { route.source.as_slice() };
            rows.push(PinRow {
                port: format!("n{}", route.net.index() + 1),
                direction: if is_source { Direction::Output } else { Direction::Input },
                net: source.cloned().unwrap_or_default(),
                peers: peers.iter().map(|&peer| names[peer].clone()).collect(),
                pin: format!("IOB{}", rows.len()),
            });
        }
    });
    lists
}
