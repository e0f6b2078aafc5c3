//! A first answer from the min-cut engine, which knows the FPGAs' sizes and nothing of their links.

use super::task::Task;
use crate::base::error::Result;
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, Weight, add_weights};
use crate::partition::{self, Bounds, Objective, Preset, Problem, Search};

/// A home for each vertex, on as few neighbouring FPGAs as the design fills to the share `fill`. `None` if
/// the engine has no answer.
pub(super) fn by_min_cut(
    task: &Task,
    fill: f64,
    preset: Preset,
    seed: Seed,
    run: &Run<'_>,
) -> Result<Option<Vec<usize>>> {
    let (graph, fpgas) = (&task.graph, neighbourhood(task, fill, seed));
    if fpgas.len() == 1 || fpgas.len() > graph.vertex_count() {
        return Ok((fpgas.len() == 1).then(|| vec![fpgas[0]; graph.vertex_count()]));
    }
    let capacities = fpgas.iter().flat_map(|&fpga| task.capacities[fpga].iter().copied());
    let bounds = Bounds::capacities(graph.resource_count(), capacities.collect());
    let block = |fpga: BlockId| fpgas.iter().position(|&chosen| chosen == fpga.index()).map(BlockId::new);
    let domains = task.domains.project(graph.vertex_ids(), fpgas.len(), block);
    let problem = Problem { graph, bounds: &bounds, domains: &domains, objective: Objective::Km1 };
    let search = Search { preset, seed: seed.hash(0), allow_imbalance: true, ..Search::default() };
    let solution = partition::partition(&problem, &search, &run.muted());
    run.check()?;
    Ok(solution.ok().map(|solution| solution.blocks.into_iter().map(|block| fpgas[block]).collect()))
}

/// Grows from the middle of the board, by the FPGA nearest to those that it has, until the design fits and
/// each vertex has an FPGA that it may be on.
fn neighbourhood(task: &Task, fill: f64, seed: Seed) -> Vec<usize> {
    let (count, network) = (task.fpga_count(), &task.network);
    let (mut chosen, mut left): (Vec<usize>, Vec<usize>) = (Vec::new(), (0..count).collect());
    let mut unserved: Vec<&[BlockId]> = task.domains.limited().map(|(_, fpgas)| fpgas).collect();
    let mut room: Vec<Weight> = vec![0; task.real()];
    let fits = |room: &[Weight]| {
        room.iter().zip(task.graph.total_weights()).all(|(&room, &need)| room as f64 * fill >= need as f64)
    };
    while !left.is_empty() && (chosen.is_empty() || !unserved.is_empty() || !fits(&room)) {
        let hops =
            |from: usize, to: &[usize]| to.iter().map(|&to| network.hops(from, to).unwrap_or(count)).sum();
        let rank = |fpga: usize| -> (bool, usize, usize, u64) {
            let is_wanted = unserved.first().is_none_or(|fpgas| fpgas.contains(&BlockId::new(fpga)));
            (!is_wanted, hops(fpga, &chosen), hops(fpga, &left), seed.hash(fpga))
        };
        let position = (0..left.len()).min_by_key(|&position| rank(left[position])).unwrap_or(0);
        let fpga = left.remove(position);
        add_weights(&mut room, &task.capacities[fpga]);
        unserved.retain(|fpgas| !fpgas.contains(&BlockId::new(fpga)));
        chosen.push(fpga);
    }
    chosen
}
