//! Fitting a design that has no logic into devices: a Bookshelf design, or a bare hypergraph.

use std::borrow::Cow;

use super::circuit::View;
use super::constraints::{Placements, Subject};
use super::convert::as_bookshelf;
use super::design::Content;
use super::{Assignment, Design, Job};
use crate::assign::{self, Problem};
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::fit::Fit;
use crate::formats::Format;
use crate::formats::bookshelf::{Bookshelf, Naming};
use crate::hypergraph::{Keep, VertexId, Weight};
use crate::partition::replication::Layout;
use crate::system::pinout::Settings;
use crate::system::{System, device_names};
use crate::target::DeviceLibrary;

impl Job<'_> {
    pub(super) fn assign_nodes(
        &self,
        design: &Design,
        library: &DeviceLibrary,
        settings: &Settings<'_>,
        run: &Run<'_>,
    ) -> Result<Assignment> {
        let written =
            if matches!(design.content(), Content::Hypergraph(_)) { Format::Hmetis } else { design.format() };
        if let Some(format) = self.options.format.filter(|&format| format != written) {
            return Err(Error::usage(
                format!("the devices of a {} design cannot be written as {format}", design.format()),
                "leave out --format, or `convert` the design first",
            ));
        }
        let (nodes, naming) = as_nodes(design, run)?;
        nodes.warn_of_unsplit(run);
        let model = nodes.assignment_model(library, run)?;
        let noun = if naming == Naming::Names { "node" } else { "vertex" };
        let name = |vertex: VertexId| format!("{noun} `{}`", nodes.node_name(model.nodes[vertex]));
        let placements =
            Placements::for_devices(|| Subject::of_nodes(&nodes, &model), settings, library, None, run)?;
        let grouped = placements.grouped(&model.graph, Keep::Drivers, run)?;
        let (name, rules) = (|vertex| grouped.describe(vertex, &name), grouped.rules.clone());
        let problem = Problem { name: &name, rules, ..Problem::new(&grouped.graph, library) };
        let split = |solution: &assign::Assignment, run: &Run<'_>| {
            run.progress("splitting", 0.0);
            let homes = Layout::new(grouped.spread(solution.layout.homes()));
            let mut system = System::new(device_names(solution, |_| false), homes);
            nodes.connect(&mut system, &model, naming);
            if !system
                .devices
                .iter()
                .zip(&solution.devices)
                .all(|(built, of)| built.ports.len() as Weight == of.pins)
            {
                return Err(Error::internal("a device's pin list is not as long as the search counted"));
            }
            Ok(system)
        };
        let site = &self.site(library)?;
        if site.board().is_some() {
            let cause = "only a netlist or an EDA Elite case can be mapped onto a board";
            return Err(Error::usage(cause, "give BLIF, Verilog or JSON, or leave out --board"));
        }
        let fit = Fit {
            sharing: None,
            problem,
            site,
            search: self.device_search()?,
            estimator: None,
            improves: false,
            split: &split,
            packed: None,
            startup: None,
            settings: Some(settings),
        };
        let found = self.fit_anew(&fit, run)?;
        let cells = match design.circuit(&run.muted())?.view {
            View::Bookshelf(_, cells) => cells.nodes.clone(),
            _ => nodes.node_ids().collect(),
        };
        let cells = cells.iter().map(|&node| model.vertex(node).map(VertexId::index));
        Ok(Assignment::new(design.with_inputs(self.inputs(design)), library, found, cells))
    }
}

/// The vertices and the nets of a bare hypergraph are named by their numbers from 1.
pub(super) fn as_nodes<'d>(design: &'d Design, run: &Run<'_>) -> Result<(Cow<'d, Bookshelf>, Naming)> {
    let bare = matches!(design.content(), Content::Hypergraph(_));
    Ok((as_bookshelf(design, ["", ""], run)?, if bare { Naming::Numbers } else { Naming::Names }))
}
