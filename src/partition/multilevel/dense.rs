//! Hypergraphs without a small cut, such as those of SAT formulas and social networks.
//!
//! Competing starts end alike there, and clusters hide little. Flows and FM cost much, since nearly every
//! vertex is on the boundary, and gain next to nothing. What pays is one long annealing of the input itself.

use super::Answer;
use super::anneal::Schedule;
use super::effort::Effort;
use super::refine::Refinement;
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, Weight};
use crate::partition::Problem;

/// A cut is dense if each halving of the blocks costs one part in so many of the nets' weight.
const DENSE_SHARE: Weight = 8;
/// With fewer nets any cut is a large part, and luck decides more than annealing does.
const FEWEST_NETS: usize = 4000;
/// A random start gets one part in so many of the sweeps, to show whether it is the better one.
const TRIAL_SHARE: usize = 4;

/// The cost above which a partition is dense.
pub(super) fn threshold(problem: &Problem<'_>) -> Weight {
    let graph = problem.graph;
    if graph.net_count() < FEWEST_NETS {
        return Weight::MAX;
    }
    let total: Weight = graph.net_weights().iter().sum();
    let halvings = problem.bounds.k().next_power_of_two().ilog2();
    total / DENSE_SHARE * problem.objective.of_net(2) * Weight::from(halvings)
}

/// Anneals `answer`, or a random start if that shows more promise: bisection parts the hubs, which may
/// belong in one block. The result is no worse than `answer`.
pub(super) fn melt(
    problem: &Problem<'_>,
    mut answer: Answer,
    effort: &Effort,
    seed: Seed,
    run: &Run<'_>,
) -> Answer {
    let anneal = |sweeps: usize, blocks: Vec<BlockId>, seed: Seed| {
        let how = Refinement { anneal: Schedule { sweeps, ..effort.melt }, ..effort.refinement };
        how.by_moves(problem, blocks, seed, run)
    };
    if run.should_stop() {
        return answer;
    }
    run.progress("annealing", 0.0);
    if problem.bounds.k() > 2 {
        let scatter = problem.graph.vertex_ids().map(|vertex| {
            let luck = (seed.hash(vertex.index()) >> 32) as usize;
            let open = problem.domains.blocks(vertex);
            open.map_or(BlockId::new(luck % problem.bounds.k()), |open| open[luck % open.len()])
        });
        let trial = anneal(effort.melt.sweeps / TRIAL_SHARE, scatter.collect(), seed.child(0));
        answer = answer.or(trial);
    }
    anneal(effort.melt.sweeps, answer.blocks, seed.child(1))
}
