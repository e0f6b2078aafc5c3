//! Mapping a design onto a fixed board. `docs/boards.md` describes the method.

mod arrange;
mod hops;
mod hubs;
mod keep;
mod reduce;
mod refusal;
mod result;
mod search;
mod sites;
mod start;
mod summary;
mod tally;
mod task;

use super::{AssignAlgorithm, Assignment, Mapping, Problem, Refill, Search};
use crate::base::error::{Error, Result};
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, Hypergraph, NetId};
use crate::partition::Preset;
use crate::partition::replication::Layout;
use crate::target::Board;
pub(crate) use keep::{Linked, keep};
use reduce::{BoardProblem, Reduction, image};
use search::Answer;
use sites::IoSites;

const MOST_FPGAS: usize = crate::base::limits::BOARD_FPGAS.most as usize;

/// A net that touches a port of the design.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Terminal {
    pub net: NetId,
    /// The port bits on it.
    pub names: Vec<String>,
    pub reach: Reach,
}

/// How a port gets to the cells on its net.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reach {
    /// Over links, from any connector.
    Input,
    /// Over links, to any connector.
    Output,
    /// Straight to each FPGA that needs it.
    Clock,
    /// It is driven from both sides or may float, so its driver is on the connector's FPGA.
    Driver,
    /// All its cells are on the connector's FPGA.
    Pad,
}

/// Places the design on `board` and routes it, or says why it cannot.
///
/// It minimises the sum, over each net and each FPGA that must be sent it, of the net's weight times the
/// delay of the route. `terminals` has each net that touches a port, in order.
pub(crate) fn map(
    problem: &Problem<'_>,
    board: &Board,
    terminals: &[Terminal],
    search: &Search,
    run: &Run<'_>,
) -> Result<Assignment> {
    if search.algorithm != AssignAlgorithm::Auto {
        let cause = format!("{} chooses devices, and cannot map onto a given board", search.algorithm);
        return Err(Error::usage(cause, "leave out --algorithm"));
    }
    solve(
        BoardProblem { problem, board, terminals },
        problem.graph,
        None,
        (search.preset, Seed::new(search.seed)),
        run,
    )
}

/// A quick [`map`] of `graph`, for a problem that has the same nets with other weights, and then more without wires.
/// Those only draw their ends together.
pub(crate) fn refill(
    (graph, weighted): (&Hypergraph, &Problem<'_>),
    board: &Board,
    terminals: &[Terminal],
    how: &Refill<'_>,
    run: &Run<'_>,
) -> Result<Assignment> {
    solve(
        BoardProblem { problem: weighted, board, terminals },
        graph,
        how.start,
        (Preset::Fast, how.seed),
        run,
    )
}

/// `graph` has the nets that get wires.
fn solve(
    asked: BoardProblem<'_>,
    graph: &Hypergraph,
    start: Option<&Assignment>,
    (preset, seed): (Preset, Seed),
    run: &Run<'_>,
) -> Result<Assignment> {
    let sites = IoSites::new(asked.problem, asked.board, asked.terminals, run)?;
    let reduction = asked.reduce(&sites)?;
    asked.check_sizes(&reduction)?;
    let start = start.and_then(|start| Some(asked.restate(&reduction, &start.layout, start.mapping()?)));
    let answer = search::search(&reduction.task, start.as_ref(), preset, seed, run)?;
    asked.check_answer(&reduction, &answer)?;
    asked.finish(graph, &reduction, answer, sites)
}

impl BoardProblem<'_> {
    /// The assignment for a legal `answer`. `graph` has the nets that get wires.
    fn finish(
        &self,
        graph: &Hypergraph,
        reduction: &Reduction,
        mut answer: Answer,
        sites: IoSites<'_>,
    ) -> Result<Assignment> {
        answer.nets.retain(|&net| reduction.nets[net].index() < graph.net_count());
        answer.routing.trees.truncate(answer.nets.len());
        let asked = BoardProblem { problem: &Problem { graph, ..self.problem.clone() }, ..*self };
        let (layout, mapping) = asked.wire_up(reduction, &answer, sites)?;
        asked.certify(layout, mapping)
    }

    /// An earlier answer, over the task's vertices and the board's FPGAs.
    fn restate(&self, reduction: &Reduction, layout: &Layout, mapping: &Mapping) -> Layout {
        let fpga = |device: BlockId| BlockId(mapping.fpgas[device].0);
        let mut homes = vec![BlockId(0); reduction.task.graph.vertex_count()];
        for vertex in self.problem.graph.vertex_ids() {
            homes[image(&reduction.images, vertex)] = fpga(layout.homes()[vertex]);
        }
        for (index, terminal) in self.terminals.iter().enumerate() {
            let landing = mapping.tree(terminal.net).and_then(|tree| tree.landings.first());
            if let Some((vertex, landing)) = reduction.images[self.slot(index)].zip(landing) {
                homes[vertex] = fpga(landing.device);
            }
        }
        let copies =
            layout.all_copies().map(|(vertex, device)| (image(&reduction.images, vertex), fpga(device)));
        Layout::with_copies(homes, copies.collect())
    }
}
