//! An edited design on the links that an earlier result was mapped onto, with few cells moved and no wire turned round.

use rustc_hash::FxHashMap;

use super::reduce::{BoardProblem, Reduction, image};
use super::sites::{IoSite, IoSites};
use super::{Terminal, search};
use crate::assign::keep::{Keeping, Start};
use crate::assign::{Assignment, Problem, Search};
use crate::base::error::{Error, Result};
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, NetId, VertexId};
use crate::partition::replication::Layout;
use crate::route::{Demand, Network, Step, Steps};

/// The FPGAs that each hop of a net left and reached.
type Routes = FxHashMap<NetId, Vec<[usize; 2]>>;

/// What an earlier result has made of a board's links.
#[derive(Clone)]
pub(crate) struct Linked {
    /// For each link, its wires that only the first end may drive, only the second, and either.
    pub ways: Vec<[u32; 3]>,
    pub routes: Routes,
    /// For each terminal, the FPGAs that it must keep to. Empty if it may have any.
    pub landings: Vec<Vec<BlockId>>,
}

/// The same for a task's vertices and nets.
pub(super) struct Earlier {
    pub start: Start,
    routes: Routes,
    /// The rounds of the search, even if the start is legal.
    pub least_rounds: usize,
}

pub(crate) fn keep(
    (problem, terminals): (&Problem<'_>, &[Terminal]),
    linked: &Linked,
    keeping: Keeping<'_>,
    search: &Search,
    run: &Run<'_>,
) -> Result<Assignment> {
    let (problem, board) = (&*problem.condensed(keeping.start.layout.homes()), keeping.board);
    let weighted = Problem { graph: keeping.weighted.unwrap_or(problem.graph), ..problem.clone() };
    let asked = BoardProblem { problem: &weighted, board, terminals };
    let sites = IoSites::new(asked.problem, board, terminals, run)?;
    let mut reduction = asked.reduce(&sites)?;
    for (room, own) in reduction.task.capacities.iter_mut().zip(keeping.capacities) {
        room.iter_mut().zip(&reduction.resources).for_each(|(room, &resource)| *room = own[resource]);
    }
    asked.check_sizes(&reduction)?;
    asked.anchor(&mut reduction, &sites, linked, keeping);
    let directed = reduction.task.network.directed(&linked.ways);
    let plain = std::mem::replace(&mut reduction.task.network, directed);
    let mut answer = search::search(&reduction.task, None, search.preset, Seed::new(search.seed), run)?;

    let (directed, loads) =
        (std::mem::replace(&mut reduction.task.network, plain), std::mem::take(&mut answer.routing.loads));
    asked.check_answer(&reduction, &answer)?;
    let needs = (0..loads.len() / 3).filter_map(|link| {
        let count: i64 = (3 * link..3 * link + 3).map(|way| directed.excess(way, &loads)).sum();
        (count > 0).then(|| {
            format!("{count} more wire{} on {}", if count == 1 { "" } else { "s" }, board.link_name(link))
        })
    });
    let needs: Vec<_> = needs.collect();
    if !needs.is_empty() {
        return Err(Error::infeasible(
            format!("the design no longer fits the board, which needs {}", needs.join("; ")),
            "add them to a copy of the board's file, and give that with --board and --rewire; or use --afresh, and erase every device",
        ));
    }
    answer.routing.trees.iter_mut().flatten().for_each(|step| step.link /= 3);
    asked.finish(problem.graph, &reduction, answer, sites)
}

impl BoardProblem<'_> {
    /// Tells the task of the earlier result.
    fn anchor(&self, reduction: &mut Reduction, sites: &IoSites<'_>, linked: &Linked, keeping: Keeping<'_>) {
        let (Reduction { task, images, nets, .. }, graph, start) =
            (reduction, self.problem.graph, keeping.start);
        let (mut homes, mut weights) =
            (vec![None; task.graph.vertex_count()], vec![0.0; task.graph.vertex_count()]);
        for vertex in graph.vertex_ids() {
            homes[image(images, vertex)].get_or_insert(start.layout.homes()[vertex]);
            weights[image(images, vertex)] += start.weights[vertex];
        }
        for (index, (terminal, fpgas)) in self.terminals.iter().zip(&linked.landings).enumerate() {
            let (slot, pins) = ([self.slot(index)], graph.pins(terminal.net));
            let bound: &[VertexId] =
                if matches!(sites.of_terminal[index], IoSite::Direct(_)) { pins } else { &slot };
            for vertex in bound.iter().map(|&slot| image(images, slot)) {
                homes[vertex] = homes[vertex].or(pins.first().map(|&pin| start.layout.homes()[pin]));
                if fpgas.len() < task.fpga_count()
                    && fpgas.iter().any(|&fpga| task.domains.allows(vertex, fpga))
                {
                    task.domains.restrict(vertex, fpgas);
                }
            }
        }
        let copies = start.layout.all_copies().map(|(vertex, fpga)| (image(images, vertex), fpga));
        let copies = copies.filter(|&(vertex, _)| task.copyable[vertex]).collect();
        let layout = Layout::with_copies(homes.into_iter().map(Option::unwrap_or_default).collect(), copies);
        let routes =
            task.graph.net_ids().filter_map(|net| Some((net, linked.routes.get(&nets[net])?.clone())));
        let least_rounds = usize::from(keeping.weighted.is_some());
        task.earlier =
            Some(Earlier { start: Start { layout, weights }, routes: routes.collect(), least_rounds });
    }
}

impl Earlier {
    /// For each of `nets`, as much of its earlier tree as its demand needs. Empty if that does not reach all targets.
    pub(super) fn trees(&self, network: &Network, nets: &[NetId], demands: &[Demand]) -> Vec<Steps> {
        let tree = |(net, demand): (&NetId, &Demand)| {
            let (hops, mut steps) = (self.routes.get(net)?, Steps::new());
            for mut to in demand.targets.iter().map(|&to| usize::from(to)) {
                let first = steps.len();
                while to != demand.source && steps[..first].iter().all(|step| step.to != to) {
                    let from = hops.iter().find(|hop| hop[1] == to).filter(|_| steps.len() < hops.len())?[0];
                    steps.insert(first, Step { from, to, link: network.links(from, to).next()? });
                    to = from;
                }
            }
            let depth = |step: &Step| {
                std::iter::successors(Some(step), |step| steps.iter().find(|it| it.to == step.from)).count()
            };
            steps.iter().all(|step| depth(step) <= network.most_hops).then(|| steps.clone())
        };
        nets.iter().zip(demands).map(|both| tree(both).unwrap_or_default()).collect()
    }
}
