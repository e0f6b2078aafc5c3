//! From a design and a board to the task that the search solves.
//!
//! A port that is routed becomes a vertex, which takes a wire of a connector as others take logic. One that
//! must be beside its cells is joined with them instead.

use std::ops::Range;

use super::sites::{IoSite, IoSites};
use super::task::{Task, wire_weight};
use super::{Reach, Terminal};
use crate::assign::Problem;
use crate::base::disjoint_sets::DisjointSets;
use crate::base::error::{Error, Result};
use crate::base::id::ids;
use crate::hypergraph::{BlockId, Hypergraph, HypergraphBuilder, NetId, VertexId, Weight, Wiring};
use crate::partition::Domains;
use crate::route::Network;
use crate::target::Board;

/// A task, and what each of its parts stands for in the problem.
pub(super) struct Reduction {
    pub task: Task,
    /// The task's vertex for each of the problem's, and then for each terminal. A clock has none.
    pub images: Vec<Option<VertexId>>,
    /// The problem's net for each of the task's.
    pub nets: Vec<NetId>,
    /// The problem's resource for each of the task's first ones. Connector wires follow, if any are needed.
    pub resources: Vec<usize>,
}

/// A design, the board that it is to go on, and its ports.
#[derive(Clone, Copy)]
pub(super) struct BoardProblem<'a> {
    pub problem: &'a Problem<'a>,
    pub board: &'a Board,
    pub terminals: &'a [Terminal],
}

impl BoardProblem<'_> {
    pub(super) fn reduce(&self, sites: &IoSites<'_>) -> Result<Reduction> {
        let Self { problem, board, .. } = *self;
        let totals = problem.graph.total_weights();
        let resources: Vec<usize> = (0..totals.len()).filter(|&resource| totals[resource] > 0).collect();
        let has_wires = sites.of_terminal.contains(&IoSite::Open) || resources.is_empty();
        let mut width = resources.len() + usize::from(has_wires);
        let run_of = |sets: &Vec<_>| {
            width += sets.len();
            width - sets.len()..width
        };
        let apart: Vec<Range<usize>> =
            problem.rules.apart.iter().filter(|sets| !sets.is_empty()).map(run_of).collect();
        let (images, count) = self.images(sites);
        let mut builder = HypergraphBuilder::new(width);
        for weights in self.weights(&images, count, &resources, width, sites).chunks(width) {
            builder.add_vertex(weights)?;
        }
        let mut copyable = vec![false; count];
        problem.graph.vertex_ids().for_each(|v| copyable[image(&images, v)] = problem.may_copy(v));
        let (graph, nets) = self.with_nets(builder, &images, &mut copyable)?;
        let domains = self.domains(&images, sites, &mut copyable)?;
        let offers = || board.fpgas.iter().map(|fpga| &problem.offers[fpga.device]);
        let capacities = offers().zip(&sites.open).map(|(offer, &open)| {
            let mut room: Vec<Weight> = resources.iter().map(|&resource| offer.capacity[resource]).collect();
            room.extend(has_wires.then_some(open));
            room.resize(width, Weight::MAX / 2);
            room
        });
        let task = Task {
            wire_weight: wire_weight(&graph),
            graph,
            domains,
            copyable,
            network: Network::of(board),
            capacities: capacities.collect(),
            signal_limits: offers().map(|offer| offer.pins).filter(|_| board.counts_signals()).collect(),
            apart,
            earlier: None,
        };
        Ok(Reduction { task, images, nets, resources })
    }

    /// The position of a terminal among the images.
    pub(super) fn slot(&self, terminal: usize) -> VertexId {
        VertexId::new(self.problem.graph.vertex_count() + terminal)
    }

    fn images(&self, sites: &IoSites<'_>) -> (Vec<Option<VertexId>>, usize) {
        let (graph, slots) = (self.problem.graph, self.slot(self.terminals.len()).index());
        let mut sets = DisjointSets::<VertexId>::new(slots);
        for (index, terminal) in self.terminals.iter().enumerate() {
            let driver = graph.wiring(terminal.net).driver;
            let beside = match terminal.reach {
                Reach::Driver => driver.as_slice(),
                Reach::Pad => graph.pins(terminal.net),
                _ => &[],
            };
            for &vertex in beside {
                let (a, b) = (sets.root(vertex), sets.root(self.slot(index)));
                sets.attach(a.max(b), a.min(b));
            }
        }
        let (mut images, mut count) = (Vec::with_capacity(slots), 0);
        for slot in ids::<VertexId>(slots) {
            let site = slot.index().checked_sub(graph.vertex_count()).map(|index| sites.of_terminal[index]);
            images.push(match sets.root(slot) {
                _ if matches!(site, Some(IoSite::Direct(_))) => None,
                root if root == slot => {
                    count += 1;
                    Some(VertexId::new(count - 1))
                }
                root => images[root],
            });
        }
        (images, count)
    }

    /// `width` weights for each of `count` vertices.
    fn weights(
        &self,
        images: &[Option<VertexId>],
        count: usize,
        resources: &[usize],
        width: usize,
        sites: &IoSites<'_>,
    ) -> Vec<Weight> {
        let (graph, mut weights) = (self.problem.graph, vec![0; count * width]);
        let mut add =
            |slot, column: usize, weight| weights[image(images, slot).index() * width + column] += weight;
        for vertex in graph.vertex_ids() {
            resources
                .iter()
                .enumerate()
                .for_each(|(column, &r)| add(vertex, column, graph.weights(vertex)[r]));
        }
        let open = sites.of_terminal.iter().enumerate().filter(|&(_, &site)| site == IoSite::Open);
        open.for_each(|(index, _)| add(self.slot(index), resources.len(), 1));
        for (set, column) in self.problem.rules.apart.iter().flatten().rev().zip((0..width).rev()) {
            set.iter().for_each(|&vertex| add(vertex, column, 1));
        }
        weights
    }

    /// Adds each net but the clocks. The driver of a port is not copied, so that its home supplies the port.
    fn with_nets(
        &self,
        mut builder: HypergraphBuilder,
        images: &[Option<VertexId>],
        copyable: &mut [bool],
    ) -> Result<(Hypergraph, Vec<NetId>)> {
        let (graph, mut nets) = (self.problem.graph, Vec::new());
        let mut terminals = self.terminals.iter().enumerate().peekable();
        for net in graph.net_ids() {
            let port = match terminals.next_if(|(_, terminal)| terminal.net == net) {
                Some((index, _)) if images[self.slot(index)].is_none() => continue,
                terminal => terminal.and_then(|(index, _)| images[self.slot(index)]),
            };
            let pins = graph.pins(net).iter().map(|&pin| image(images, pin));
            let Wiring { driver, wires, .. } = graph.wiring(net);
            let Some(source) = driver.map(|driver| image(images, driver)).or(port).or(pins.clone().next())
            else {
                continue;
            };
            copyable[source] &= driver.is_some() && port.is_none();
            port.inspect(|&port| copyable[port] = false);
            let wiring = Wiring { driver: Some(source), wires, ..Wiring::default() };
            builder.add_wired_net(pins.chain(port), graph.net_weight(net), wiring)?;
            nets.push(net);
        }
        Ok((builder.build(), nets))
    }

    /// The FPGAs that the rules, the connectors and the clocks leave to each vertex.
    fn domains(
        &self,
        images: &[Option<VertexId>],
        sites: &IoSites<'_>,
        copyable: &mut [bool],
    ) -> Result<Domains> {
        let Self { problem, board, terminals } = *self;
        let those = |test: &dyn Fn(usize) -> bool| -> Vec<BlockId> {
            ids::<BlockId>(board.fpgas.len()).filter(|fpga| test(fpga.index())).collect()
        };
        let mut domains = Domains::default();
        let mut restrict = |slot: VertexId, fpgas: &[BlockId], why: &str| {
            if fpgas.len() < board.fpgas.len() {
                domains.restrict(image(images, slot), fpgas);
            }
            if domains.blocks(image(images, slot)).is_some_and(<[_]>::is_empty) {
                let cause = format!("no FPGA is left for {}, which {why}", self.describe(slot));
                return Err(Error::infeasible(cause, "make the board and the constraints agree"));
            }
            Ok(())
        };
        let rules = &problem.rules;
        for &(vertex, number) in &rules.fixed {
            restrict(vertex, &those(&|fpga| fpga == number as usize), "is fixed to one")?;
        }
        for rule in &rules.limited {
            let fpgas = those(&|fpga| rule.types.iter().any(|id| id.index() == board.fpgas[fpga].device));
            rule.vertices
                .iter()
                .try_for_each(|&vertex| restrict(vertex, &fpgas, "needs another type of device"))?;
        }
        let (with_wires, with_clocks) = (those(&|f| sites.open[f] > 0), those(&|f| sites.has_clocks[f]));
        for (index, (terminal, &site)) in terminals.iter().zip(&sites.of_terminal).enumerate() {
            match site {
                IoSite::Bound(connector, _) => {
                    let fpga = [BlockId(board.connectors[connector].fpga.0)];
                    restrict(self.slot(index), &fpga, "must be at its connector")?;
                }
                IoSite::Open => restrict(self.slot(index), &with_wires, "must be at a connector")?,
                IoSite::Direct(None) => {
                    let why = format!(
                        "needs a pin that no link takes for the clock `{}`",
                        terminal.names.join("`, `")
                    );
                    problem
                        .graph
                        .pins(terminal.net)
                        .iter()
                        .try_for_each(|&pin| restrict(pin, &with_clocks, &why))?;
                }
                IoSite::Direct(Some(_)) => {}
            }
        }
        let named = rules
            .limited
            .iter()
            .flat_map(|rule| &rule.vertices)
            .chain(rules.apart.iter().flatten().flatten());
        named
            .chain(rules.fixed.iter().map(|rule| &rule.0))
            .for_each(|&vertex| copyable[image(images, vertex)] = false);
        Ok(domains)
    }

    /// How an error names a vertex of the problem, or a terminal.
    pub(super) fn describe(&self, slot: VertexId) -> String {
        match slot.index().checked_sub(self.problem.graph.vertex_count()) {
            Some(index) => format!("port `{}`", self.terminals[index].names.join("`, `")),
            None => (self.problem.name)(slot),
        }
    }
}

/// The task's vertex for a `slot` that is no clock.
pub(super) fn image(images: &[Option<VertexId>], slot: VertexId) -> VertexId {
    images[slot].expect("only a clock has no vertex")
}
