//! Fitting a design that has no logic into devices: a Bookshelf design, or a bare hypergraph.

use std::borrow::Cow;

use super::circuit::View;
use super::constraints::{Placements, Subject};
use super::convert::as_bookshelf;
use super::design::Content;
use super::{Assignment, Design, Job};
use crate::assign::board::Terminal;
use crate::assign::{self, Problem};
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::fit::{Fit, Site};
use crate::formats::Format;
use crate::formats::bookshelf::{Bookshelf, Naming, Way};
use crate::hypergraph::{Hypergraph, HypergraphBuilder, Keep, VertexId, Weight, Wiring};
use crate::partition::replication::Layout;
use crate::system::pinout::Settings;
use crate::system::{System, device_names};
use crate::target::{Board, DeviceLibrary};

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
        let mut site = self.site(library)?;
        let subject = || Subject::of_nodes(&nodes, &model);
        let placements = Placements::for_devices(subject, settings, library, site.board(), run)?;
        let mut grouped = placements.grouped(&model.graph, Keep::Drivers, run)?;
        if let Site::Board(board, terminals) = &mut site {
            *terminals = nodes.board_terminals(&model);
            check_board(board, terminals)?;
            if let Cow::Owned(merged) = &mut grouped.graph {
                *merged = with_nets_of(merged, &model.graph, &grouped.vertices)?;
            }
        }
        let (name, rules) = (|vertex| grouped.describe(vertex, &name), grouped.rules.clone());
        let problem = Problem { name: &name, rules, ..Problem::new(&grouped.graph, library) };
        let split = |solution: &assign::Assignment, run: &Run<'_>| {
            run.progress("splitting", 0.0);
            let homes = Layout::new(grouped.spread(solution.layout.homes()));
            let mut system = System::new(device_names(solution, |_| false), homes);
            match solution.mapping() {
                Some(mapping) => nodes.connect_along(&mut system, (&model, naming), Way::all_of(mapping)),
                None => nodes.connect(&mut system, &model, naming),
            }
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
        let fit = Fit {
            sharing: None,
            problem,
            site: &site,
            search: self.device_search()?,
            estimator: None,
            improves: false,
            leaves_headroom: false,
            split: &split,
            packed: None,
            startup: None,
            settings: Some(settings),
        };
        let found = self.fit_anew(&fit, || Ok(None), run)?;
        let cells = match design.circuit(&run.muted())?.view {
            View::Bookshelf(_, cells) => cells.nodes.clone(),
            _ => nodes.node_ids().collect(),
        };
        let cells = cells.iter().map(|&node| model.vertex(node).map(VertexId::index));
        Ok(Assignment::new(design.with_inputs(self.inputs(design)), library, found, cells))
    }
}

/// Nodes are routed over links. A terminal has one wire of a connector, which cannot carry two nets.
fn check_board(board: &Board, terminals: &[Terminal]) -> Result<()> {
    if !board.wires.is_empty() {
        let cause = "only a netlist can be mapped onto a board that lists its wires one by one";
        return Err(Error::usage(
            cause,
            "give the board <link>s and <connector>s, or `convert` the design first",
        ));
    }
    let mut seen = rustc_hash::FxHashSet::default();
    let mut names =
        terminals.iter().flat_map(|terminal| &terminal.names).filter(|_| !board.connectors.is_empty());
    names.find(|&name| !seen.insert(name)).map_or(Ok(()), |name| {
        let cause =
            format!("the terminal `{name}` is on several nets, and a wire of a connector carries one");
        Err(Error::input(cause, "give each net a terminal of its own, or use a board without connectors"))
    })
}

/// The vertices of `merged`, under all the nets of `graph` with their numbers, since each gets wires of its own.
fn with_nets_of(merged: &Hypergraph, graph: &Hypergraph, vertices: &[VertexId]) -> Result<Hypergraph> {
    let mut builder = HypergraphBuilder::new(merged.resource_count());
    merged.vertex_ids().try_for_each(|vertex| builder.add_vertex(merged.weights(vertex)).map(drop))?;
    for (net, wiring) in graph.net_ids().map(|net| (net, graph.wiring(net))) {
        let wiring = Wiring { driver: wiring.driver.map(|driver| vertices[driver]), ..wiring };
        builder.add_wired_net(
            graph.pins(net).iter().map(|&pin| vertices[pin]),
            graph.net_weight(net),
            wiring,
        )?;
    }
    Ok(builder.build().with_scales(graph.vertex_scale(), graph.net_scale()))
}

/// The vertices and the nets of a bare hypergraph are named by their numbers from 1.
pub(super) fn as_nodes<'d>(design: &'d Design, run: &Run<'_>) -> Result<(Cow<'d, Bookshelf>, Naming)> {
    let bare = matches!(design.content(), Content::Hypergraph(_));
    Ok((as_bookshelf(design, ["", ""], run)?, if bare { Naming::Numbers } else { Naming::Names }))
}
