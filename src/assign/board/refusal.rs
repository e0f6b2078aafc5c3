//! Why a design does not go on a board.

use super::reduce::{BoardProblem, Reduction};
use super::search::Answer;
use crate::base::error::{Error, Result};
use crate::base::id::ids;
use crate::hypergraph::{VertexId, Weight};

impl BoardProblem<'_> {
    /// Refuses a design that is too large for the board, or has a vertex that is for every FPGA open to it.
    pub(super) fn check_sizes(&self, reduction: &Reduction) -> Result<()> {
        let task = &reduction.task;
        for (column, &need) in task.graph.total_weights().iter().enumerate().take(task.real()) {
            let has: Weight = task.capacities.iter().map(|room| room[column]).sum();
            if need > has {
                let cause = format!(
                    "the design needs {need} {}, and the board has {has}",
                    self.resource(reduction, column)
                );
                return Err(Error::infeasible(
                    cause,
                    "use a larger board, or leave out --board to have devices chosen",
                ));
            }
        }
        let fits = |vertex: VertexId| {
            let holds =
                |fpga| task.graph.weights(vertex).iter().zip(&task.capacities[fpga]).all(|(a, b)| a <= b);
            ids(task.fpga_count()).any(|fpga| task.domains.allows(vertex, fpga) && holds(fpga))
        };
        match ids::<VertexId>(reduction.images.len())
            .find(|&slot| reduction.images[slot].is_some_and(|vertex| !fits(vertex)))
        {
            Some(slot) => Err(Error::infeasible(
                format!("no FPGA that is open to {} has room for it", self.describe(slot)),
                "use a board with a larger FPGA, or loosen the constraints",
            )),
            None => Ok(()),
        }
    }

    /// Refuses an `answer` that breaks a limit, and names the worst of the first kind that it breaks.
    pub(super) fn check_answer(&self, reduction: &Reduction, answer: &Answer) -> Result<()> {
        let (task, network) = (&reduction.task, &reduction.task.network);
        let name = |fpga: usize| &self.board.fpgas[fpga].name;
        let refuse = |cause: String, remedy: &str| {
            let remedy = format!("{remedy}; --preset quality searches longer");
            Err(Error::infeasible(format!("no legal mapping was found: in the best, {cause}"), remedy))
        };
        let (usage, room) = (answer.layout.usage(&task.graph, task.fpga_count()), task.room());
        for (fpga, usage) in usage.iter().enumerate() {
            match (0..usage.load.len()).find(|&column| room.excess(fpga, &usage.load, column) > 0) {
                Some(column) if column < task.real() => {
                    let (need, has) = (usage.load[column], task.capacities[fpga][column]);
                    let cause = format!(
                        "`{}` needs {need} {} and has {has}",
                        name(fpga),
                        self.resource(reduction, column)
                    );
                    return refuse(cause, "use a larger board");
                }
                Some(_) => {
                    return refuse(
                        format!("`{}` holds cells that must be apart", name(fpga)),
                        "loosen the constraints",
                    );
                }
                None => {}
            }
        }
        let mut far = None;
        answer.layout.for_each_route(&task.graph, task.fpga_count(), |route| {
            let pairs = route
                .source
                .into_iter()
                .flat_map(|from| route.receivers.iter().map(move |to| (from.index(), to.index())));
            far = far.or(pairs.into_iter().find(|&(from, to)| !network.reaches(from, to)));
        });
        if let Some((from, to)) = far {
            let need = format!("a net must go from `{}` to `{}`", name(from), name(to));
            return match network.hops(from, to) {
                Some(hops) => refuse(
                    format!("{need}, which takes {hops} hops of {}", network.most_hops),
                    "allow more hops",
                ),
                None => refuse(format!("{need}, and no links join them"), "add a link"),
            };
        }
        let loads = &answer.routing.loads;
        let overfull: Vec<usize> = (0..loads.len()).filter(|&link| network.excess(link, loads) > 0).collect();
        if let Some(&link) = overfull.iter().rev().max_by_key(|&&link| network.excess(link, loads)) {
            let (need, has) = (loads[link], network.channels[link].wires);
            let mut cause = format!(
                "{} needs {need} wires and has {has}, {} too few",
                self.board.link_name(link),
                need - has
            );
            if overfull.len() > 1 {
                cause += &format!(" ({} links lack {} in all)", overfull.len(), answer.routing.excess);
            }
            if let Some(causes) = self.problem.causes {
                let routed = answer.nets.iter().zip(&answer.routing.trees);
                let on_link = routed.filter(|(_, steps)| steps.iter().any(|step| step.link == link));
                let nets: Vec<_> = on_link.map(|(&net, _)| reduction.nets[net]).collect();
                cause += &format!(". It carries {}", causes.nets(&nets));
            }
            return refuse(cause, "give the link more wires, or let more be copied with --replicate all");
        }
        match usage.iter().zip(&task.signal_limits).enumerate().find(|&(_, (usage, &most))| usage.pins > most)
        {
            Some((fpga, (usage, most))) => refuse(
                format!("`{}` needs {} external signals and has {most}", name(fpga), usage.pins),
                "allow it more",
            ),
            None => Ok(()),
        }
    }

    fn resource(&self, reduction: &Reduction, column: usize) -> &str {
        reduction
            .resources
            .get(column)
            .map_or("wires for ports", |&resource| self.problem.resource_name(resource))
    }
}
