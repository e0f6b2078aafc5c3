//! Mapping a design onto a fixed board. `docs/boards.md` describes the method.

mod anneal;
mod arrange;
mod berths;
mod cycle;
mod pose;
mod prices;
mod refusal;
mod result;
mod search;
mod set;
mod start;
mod state;
mod summary;
mod tally;
mod task;
#[cfg(test)]
mod tests;

use super::{AssignAlgorithm, Assignment, Mapping, Problem, Search};
use crate::base::error::{Error, Result};
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, NetId};
use crate::partition::replication::Layout;
use crate::route::Routing;
use crate::target::Board;
use berths::Berths;
use pose::{Posed, Setting, image};
use search::Answer;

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
/// delay of the way. `terminals` has each net that touches a port, in order. With `start`, an answer to the
/// same problem but for its net weights, it only improves that, and never returns a worse one.
pub(crate) fn map(
    problem: &Problem<'_>,
    board: &Board,
    terminals: &[Terminal],
    search: &Search,
    start: Option<&Assignment>,
    run: &Run<'_>,
) -> Result<Assignment> {
    if search.algorithm != AssignAlgorithm::Auto {
        let cause = format!("{} chooses devices, and cannot map onto a given board", search.algorithm);
        return Err(Error::usage(cause, "leave out --algorithm"));
    }
    let setting = Setting { problem, board, terminals };
    let berths = Berths::new(problem, board, terminals, run)?;
    let posed = setting.pose(&berths)?;
    setting.check_sizes(&posed)?;
    let answer = if posed.task.graph.vertex_count() == 0 {
        Answer { layout: Layout::default(), nets: Vec::new(), routing: Routing::default() }
    } else {
        let start = start.and_then(|start| Some(setting.restate(&posed, &start.layout, start.mapping()?)));
        search::search(&posed.task, start.as_ref(), search.preset, Seed::new(search.seed), run)?
    };
    setting.check_answer(&posed, &answer)?;
    let (layout, mapping) = setting.wire_up(&posed, &answer, berths)?;
    setting.certify(layout, mapping)
}

impl Setting<'_> {
    /// An earlier answer, over the task's vertices and the board's FPGAs.
    fn restate(&self, posed: &Posed, layout: &Layout, mapping: &Mapping) -> Layout {
        let fpga = |device: BlockId| BlockId(mapping.fpgas[device].0);
        let mut homes = vec![BlockId(0); posed.task.graph.vertex_count()];
        for vertex in self.problem.graph.vertex_ids() {
            homes[image(&posed.images, vertex)] = fpga(layout.homes()[vertex]);
        }
        for (index, terminal) in self.terminals.iter().enumerate() {
            let landing = mapping.tree(terminal.net).and_then(|tree| tree.landings.first());
            if let Some((vertex, landing)) = posed.images[self.slot(index)].zip(landing) {
                homes[vertex] = fpga(landing.device);
            }
        }
        let copies = layout.all_copies().map(|(vertex, device)| (image(&posed.images, vertex), fpga(device)));
        Layout::with_copies(homes, copies.collect())
    }
}
