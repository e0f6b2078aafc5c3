//! Mapping a case of the EDA Elite contest, which brings its own board.

use super::{Assignment, Design, Job, Options};
use crate::assign::{self, Problem};
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::fit::{Fit, Site};
use crate::formats::elite::Case;
use crate::hypergraph::{Hypergraph, VertexId};
use crate::model::Replicate;
use crate::netlist::Direction;
use crate::system::{Peer, System, device_names};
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
        let fit = Fit {
            sharing: None,
            problem,
            site: &Site::Board(board, Vec::new()),
            search: self.device_search()?,
            estimator: None,
            improves: false,
            leaves_headroom: false,
            split: &|solution, _| Ok(split(graph, case, solution)),
            packed: None,
            startup: None,
            settings: None,
        };
        Ok(Assignment::new(design.clone(), library, fit.run(run)?, (0..graph.vertex_count()).map(Some)))
    }

    /// Refuses the options that a case has no use for.
    pub(super) fn check_case_options(&self, case: &Case, library: &DeviceLibrary) -> Result<()> {
        let Options { system, constraints, format, parts, .. } = self.options;
        let strangers = [
            ("devices", *library != case.library),
            ("board", system.board.is_some()),
            ("card-devices", system.card_devices.or(system.card_pins).is_some()),
            ("constraints", !constraints.is_empty()),
            ("whole-instances", self.options.whole_instances.is_some()),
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
}

/// A port for each net that starts or ends on a device. A net is numbered from 1 as in its file.
fn split(graph: &Hypergraph, case: &Case, solution: &assign::Assignment) -> System {
    let mut system = System::new(device_names(solution, |_| false), solution.layout.clone());
    solution.for_each_route(graph, |route| {
        let driver = graph.wiring(route.net).driver.map_or("", |driver| &case.nodes[driver]);
        let end = |device| {
            let direction = if route.source == Some(device) { Direction::Output } else { Direction::Input };
            (device, format!("n{}", route.net.index() + 1), direction)
        };
        // The contest counts a way from the source to each receiver, so receivers are not each other's peers.
        for port in system.connect((None, driver), route.ends().map(end).collect(), &[]) {
            if route.source != Some(port.device) {
                system.devices[port.device].ports[port.index].peers =
                    route.source.map(Peer::Device).into_iter().collect();
            }
        }
    });
    system
}
