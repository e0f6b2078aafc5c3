//! Wei and Cheng's ratio cut: the least cut over the product of the two sides' sizes.

use super::fm::Mover;
use super::grow::grow;
use super::pass::{Goal, Pass};
use super::start::{all_on, furthest};
use super::{Task, sizes};
use crate::base::random::Seed;
use crate::hypergraph::BlockId;
use crate::partition::Problem;
use crate::partition::twoway::TwoWay;

/// Tunes `ratio-cut`, after Wei and Cheng, "Ratio Cut Partitioning for Hierarchical Designs", 1991, whose
/// measure Cherng and Chen restate. It grows a block from each of two distant seeds, shifts vertices in
/// one direction at a time, and then swaps groups in both.
///
/// A side offers its vertex of highest gain in the cut, and the ratio decides between the sides. With no
/// limits, more than two blocks come from cutting the largest again.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RatioCutOptions {
    /// The most rounds of shifting, and the most passes of swapping; `None` goes on while they gain.
    pub pass_limit: Option<u32>,
}

pub(super) fn bisect<'a>(
    problem: &Problem<'a>,
    initial: Option<&[BlockId]>,
    seed: Seed,
    task: &Task<'_>,
) -> TwoWay<'a> {
    let sizes = sizes(problem.graph);
    let goal = Goal::Ratio(&sizes);
    let mut state =
        initial.map_or_else(|| all_on(problem, 1), |blocks| TwoWay::new(problem, blocks.to_vec()));
    let mut mover = Mover::new(&state, &mut seed.random());
    if initial.is_none() {
        let source = mover.order.first().copied();
        let sink = furthest(problem.graph, source.as_slice(), &mover.order);
        let mut other = all_on(problem, 0);
        grow(&mut state, 0, source, goal, &mut mover, task);
        grow(&mut other, 1, sink, goal, &mut mover, task);
        if goal.rate(&other) < goal.rate(&state) {
            state = other;
        }
    }
    let phases: [(_, &[_]); 2] = [("shift", &[[false, true], [true, false]]), ("swap", &[[true; 2]])];
    for (stage, directions) in phases {
        for _ in 0..task.options.ratio_cut.pass_limit.unwrap_or(u32::MAX) {
            let mut gained = false;
            for &open in directions.iter().take_while(|_| !task.run.should_stop()) {
                gained |= mover.pass(Pass::new(stage, &mut state, goal, task), open, None);
            }
            if !gained {
                break;
            }
        }
    }
    state
}
