//! Fitting a design that has no logic into devices: a Bookshelf design, or a bare hypergraph.

use std::borrow::Cow;
use std::path::Path;

use super::assign::{Fit, Pieces};
use super::circuit::View;
use super::constraints::{Placements, Subject};
use super::convert::as_bookshelf;
use super::copies::Copies;
use super::design::Content;
use super::{Assignment, Design, Job};
use crate::assign::Problem;
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::formats::Format;
use crate::formats::bookshelf::{Bookshelf, Naming, NodeSplit};
use crate::hypergraph::{Keep, VertexId, Weight};
use crate::output;
use crate::system::pinout::Settings;
use crate::system::split::device_names;
use crate::target::DeviceLibrary;

impl Job<'_> {
    pub(super) fn fit_nodes(
        &self,
        design: &Design,
        library: &DeviceLibrary,
        settings: &Settings<'_>,
        run: &Run<'_>,
    ) -> Result<Fit> {
        let written = if design.format() == Format::Metis { Format::Hmetis } else { design.format() };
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
        let solution = self.site(library)?.without_board()?.assign(&problem, &self.device_search()?, run)?;

        run.progress("splitting", 0.0);
        let names = device_names(&solution, |_| false);
        let split = NodeSplit::new(
            &nodes,
            naming,
            names,
            model.of_nodes(&grouped.spread(solution.layout.homes())),
            run,
        )?;
        if !split.pin_lists.iter().zip(&solution.devices).all(|(rows, of)| rows.len() as Weight == of.pins) {
            return Err(Error::internal("a device's pin list is not as long as the search counted"));
        }
        let homes = match design.circuit(&run.muted())?.view {
            View::Bookshelf(_, cells) => cells.nodes.iter().map(|&node| split.homes[node]).collect(),
            _ => split.homes.clone(),
        };
        let homes = homes.into_iter().map(|home| Some(home?.0)).collect();
        Ok((solution, Pieces::Nodes(split), homes, Copies::default()))
    }

    pub(super) fn write_nodes(
        &self,
        assignment: &Assignment,
        split: &NodeSplit,
        folder: &Path,
        run: &Run<'_>,
    ) -> Result<()> {
        let Assignment { design, library, solution, pinout, .. } = assignment;
        let (nodes, _) = as_nodes(design, run)?;
        let (inputs, report) = (self.inputs(design), assignment.report(run)?);
        output::write_nodes(folder, &inputs, (&nodes, split, pinout), (library, solution), &report, run)
    }
}

/// The vertices and the nets of a bare hypergraph are named by their numbers from 1.
pub(super) fn as_nodes<'d>(design: &'d Design, run: &Run<'_>) -> Result<(Cow<'d, Bookshelf>, Naming)> {
    let bare = matches!(design.content(), Content::Hypergraph(_));
    Ok((as_bookshelf(design, ["", ""], run)?, if bare { Naming::Numbers } else { Naming::Names }))
}
