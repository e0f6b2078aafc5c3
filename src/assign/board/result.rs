//! From the search's answer to an assignment, and the recount that it passes.

use super::reduce::{BoardProblem, Reduction, image};
use super::search::Answer;
use super::sites::{IoSite, IoSites};
use crate::assign::{Assignment, Device, Hop, Interconnect, Mapping, Tree, TypeId, bound};
use crate::base::error::{Error, Result};
use crate::base::id::ids;
use crate::hypergraph::{BlockId, VertexId, Weight};
use crate::partition::replication::{Layout, Route};
use crate::target::FpgaId;

impl BoardProblem<'_> {
    /// The layout over the problem's vertices, and the wires that each of its nets takes.
    pub(super) fn wire_up(
        &self,
        reduction: &Reduction,
        answer: &Answer,
        mut sites: IoSites<'_>,
    ) -> Result<(Layout, Mapping)> {
        let (graph, count) = (self.problem.graph, self.board.fpgas.len());
        let mut is_used = vec![false; count];
        reduction
            .task
            .graph
            .vertex_ids()
            .flat_map(|v| answer.layout.instances(v))
            .for_each(|fpga| is_used[fpga] = true);
        answer.routing.trees.iter().flatten().for_each(|step| is_used[step.to] = true);
        let fpgas: Vec<FpgaId> = ids(count).filter(|&fpga| is_used[fpga]).collect();
        let device = |fpga: usize| BlockId::new(fpgas.partition_point(|used| used.index() < fpga));
        let home = |slot: VertexId| device(answer.layout.homes()[image(&reduction.images, slot)].index());
        let copies = graph.vertex_ids().flat_map(|vertex| {
            answer
                .layout
                .copies(image(&reduction.images, vertex))
                .iter()
                .map(move |fpga| (vertex, device(fpga.index())))
        });
        let layout = Layout::with_copies(graph.vertex_ids().map(home).collect(), copies.collect());

        let mut routed =
            answer.nets.iter().map(|&net| reduction.nets[net]).zip(&answer.routing.trees).peekable();
        let mut terminals = self.terminals.iter().enumerate().peekable();
        let (mut trees, mut taken, mut all_landed) = (Vec::new(), vec![0; self.board.links.len()], true);
        layout.for_each_route(graph, fpgas.len(), |route| {
            let steps = routed.next_if(|&(net, _)| net == route.net).into_iter().flat_map(|(_, steps)| steps);
            let hops = steps.map(|step| {
                taken[step.link] += 1;
                Hop {
                    from: device(step.from),
                    to: device(step.to),
                    link: step.link,
                    wire: taken[step.link] - 1,
                }
            });
            let mut tree = Tree { net: route.net, hops: hops.collect(), landings: Vec::new() };
            if let Some((index, _)) = terminals.next_if(|(_, terminal)| terminal.net == route.net) {
                let devices = match sites.of_terminal[index] {
                    IoSite::Direct(_) => route.receivers.to_vec(),
                    _ => vec![home(self.slot(index))],
                };
                tree.landings =
                    devices.iter().filter_map(|&device| sites.land(index, fpgas[device], device)).collect();
                all_landed &= tree.landings.len() == devices.len();
            }
            trees.push(tree);
        });
        if !all_landed || routed.next().is_some() {
            return Err(Error::internal("the search gave a net wires that the board does not have"));
        }
        let usage = self.usage(&layout, &fpgas, &trees, &sites.of_terminal);
        Ok((layout, Mapping { board: self.board.clone(), fpgas, trees, usage }))
    }

    /// Counts a mapping again, and lets it out only if it keeps every limit.
    pub(super) fn certify(&self, layout: Layout, mapping: Mapping) -> Result<Assignment> {
        let Self { problem, board, .. } = *self;
        let (graph, count) = (problem.graph, mapping.fpgas.len());
        let types: Vec<TypeId> = ids(count).map(|device| TypeId::new(mapping.fpga(device).device)).collect();
        let numbers: Vec<u32> = mapping.fpgas.iter().map(|fpga| fpga.0).collect();
        let copied = layout.all_copies().map(|(vertex, _)| vertex).find(|&vertex| !problem.may_copy(vertex));
        if let Some(vertex) = copied.or_else(|| problem.misplaced(&layout, &types, &numbers)) {
            return Err(Error::internal(format!(
                "the search broke a constraint on {}",
                (problem.name)(vertex)
            )));
        }
        let (mut ports, mut loads, mut all_reached) = (vec![0; count], vec![0; board.links.len()], true);
        layout.for_each_route(graph, count, |route| {
            let tree = mapping.tree(route.net);
            all_reached &=
                tree.is_some_and(|tree| serves(&mapping, tree, route, graph.wiring(route.net).port));
        });
        for tree in &mapping.trees {
            let ends = tree.hops.iter().flat_map(|hop| [hop.from, hop.to]);
            ends.chain(tree.landings.iter().map(|landing| landing.device))
                .for_each(|device| ports[device] += 1);
            tree.hops.iter().for_each(|hop| loads[hop.link] += Weight::from(graph.wiring(tree.net).wires));
        }
        let within = board
            .links
            .iter()
            .zip(loads)
            .all(|(link, load)| link.slots.or(link.wires).is_none_or(|wires| load <= wires.into()));
        let mut devices = Vec::new();
        for (index, usage) in layout.usage(graph, count).into_iter().enumerate() {
            let pins = if board.counts_signals() { usage.pins } else { ports[index] };
            devices.push(Device { number: numbers[index], type_id: types[index], load: usage.load, pins });
        }
        let fits = |device: &Device| {
            let offer = &problem.offers[device.type_id];
            offer.has_room(&device.load)
                && (device.pins <= offer.pins || board.links.iter().any(|link| link.slots.is_some()))
        };
        if !all_reached || !within || !devices.iter().all(fits) {
            return Err(Error::internal("the search broke a limit of the board"));
        }
        let price = problem.price(&types);
        Ok(Assignment {
            devices,
            layout,
            cost: problem.cost(price),
            lower_bound: problem.cost(self.lower_bound().min(price)),
            binding: None,
            links: None,
            interconnect: Interconnect::Board(Box::new(mapping)),
        })
    }

    /// The price of the cheapest of the board's FPGAs that have room for the design, however they are linked.
    fn lower_bound(&self) -> crate::assign::Price {
        let mut offers = self.problem.offers.clone();
        offers.iter_mut().for_each(|offer| offer.available = 0);
        self.board.fpgas.iter().for_each(|fpga| offers[fpga.device].available += 1);
        let mut needs = bound::needs(self.problem);
        needs.retain(|need| matches!(need.subject, bound::Subject::Resource(_)));
        bound::cheapest_cover(&offers, &needs, self.board.fpgas.len()).map_or(0, |cover| cover.bound)
    }
}

/// Whether `tree` follows the board's links, and brings the net to each end of `route` within the hop limit.
fn serves(mapping: &Mapping, tree: &Tree, route: Route<'_>, is_port: bool) -> bool {
    let landings = tree.landings.iter().map(|landing| landing.device);
    let mut reached: Vec<(BlockId, u32)> = match route.source {
        Some(source) => vec![(source, 0)],
        None if is_port => landings.clone().map(|device| (device, 0)).collect(),
        None => tree.hops.first().map(|hop| (hop.from, 0)).into_iter().collect(),
    };
    for hop in &tree.hops {
        let depth = |device| reached.iter().find(|end| end.0 == device).map(|end| end.1);
        let ends = mapping.board.links[hop.link].ends;
        let is_link = [hop.from, hop.to].iter().all(|&device| ends.contains(&mapping.fpgas[device]));
        match (depth(hop.from), depth(hop.to)) {
            (Some(hops), None) if is_link && mapping.board.most_hops.is_none_or(|most| hops < most) => {
                reached.push((hop.to, hops + 1));
            }
            _ => return false,
        }
    }
    is_port != tree.landings.is_empty()
        && route.ends().chain(landings).all(|to| reached.iter().any(|end| end.0 == to))
}
