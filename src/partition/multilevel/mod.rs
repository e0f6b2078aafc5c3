//! The multilevel engine: coarsen, split the small hypergraph, and refine on the way back.

mod bisect;
mod cluster;
mod coarsen;
mod flow_cutter;
pub(crate) mod flows;
pub(crate) mod fm;
mod initial;
mod region;
mod twoway_fm;

pub(crate) use coarsen::{Coarsening, Level, coarsen};

use super::kway::KWay;
use super::recursive::bisect_recursively;
use super::repair::{rebalance, repair};
use super::{Problem, Search};
use crate::error::Result;
use crate::hypergraph::BlockId;
use crate::random::Seed;
use crate::run::Run;

pub(crate) fn knob(name: &str, default: f64) -> f64 {
    static KNOBS: std::sync::LazyLock<Vec<(String, f64)>> = std::sync::LazyLock::new(|| {
        std::env::vars()
            .filter_map(|(k, v)| Some((k.strip_prefix("K_")?.to_owned(), v.parse().ok()?)))
            .collect()
    });
    KNOBS.iter().find(|(k, _)| k == name).map_or(default, |k| k.1)
}

/// The best answer found, which is legal unless that proved too hard.
pub(crate) fn partition(problem: &Problem<'_>, search: &Search<'_>, run: &Run<'_>) -> Result<Vec<BlockId>> {
    let run = &if problem.graph.pin_count() < 4000 { run.sequential() } else { *run };
    let seed = Seed::new(search.seed);
    run.in_pool(|| {
        let k = problem.bounds.k();
        let reach = flows::Reach {
            share: knob("SHARE", 0.5),
            pins_per_net: knob("PPN", 40.0) as usize,
            rounds: knob("FROUNDS", 2.0) as usize,
        };
        let size = bisect::Tournament {
            breadth: knob("BREADTH", 1.0),
            hierarchies: knob("HIER", 16.0) as usize,
            tries: knob("TRIES", 4.0) as usize,
            field: knob("FIELD", 2.0),
            flows: (knob("FLOW2", 1.0) > 0.0).then_some(reach),
        };
        let bisector = |problem: &Problem<'_>, seed: Seed, run: &Run<'_>| {
            Ok(bisect::bisect(problem, &size, seed, run)?.swap_remove(0).1)
        };
        let how = fm::Persistence {
            rounds: knob("KROUNDS", 4.0) as usize,
            seeds: knob("SEEDS", 25.0) as usize,
            patience: knob("KPAT", 10.0) as usize,
        };
        let refine = |problem: &Problem<'_>, blocks: Vec<BlockId>, seed: Seed, depth: usize| {
            let blocks = if k == 2 { bisect::refine(problem, blocks, seed, run).1 } else { blocks };
            let mut state = KWay::new(problem, blocks);
            rebalance(&mut state, run);
            if k > 2 {
                fm::KWayFm::new(&state, seed).refine(&mut state, &fm::MinCut, &how, run);
            }
            if (depth as f64) < knob("FLOWK", 1.0) {
                flows::refine(&mut state, &reach, seed, run);
            }
            state.into_blocks()
        };
        let uncoarsen = |mut levels: Vec<Level>, mut blocks: Vec<BlockId>, seed: Seed| {
            while let Some(level) = levels.pop() {
                blocks = level.project(&refine(
                    &level.problem(problem),
                    blocks,
                    seed.child(levels.len()),
                    levels.len() + 1,
                ));
            }
            refine(problem, blocks, seed, 0)
        };
        let mut blocks = if k == 2 {
            bisector(problem, seed, run)?
        } else {
            let vertices = (k * knob("PERK", 160.0) as usize)
                .max((problem.graph.vertex_count() as f64 / knob("DIV", 1000.0)) as usize);
            let levels = coarsen(
                problem.graph,
                problem.domains,
                &[],
                &Coarsening::to(vertices, problem.graph),
                seed.child(0),
                run,
            )?;
            let coarsest = levels.last().map_or(*problem, |level| level.problem(problem));
            let blocks = bisect_recursively(&coarsest, &bisector, seed.child(1), run)?;
            uncoarsen(levels, blocks, seed.child(2))
        };
        for cycle in 0..knob("VC", 0.0) as usize {
            let seed = seed.child(10 + cycle);
            let levels = coarsen(
                problem.graph,
                problem.domains,
                &[&blocks],
                &Coarsening::to(k * knob("VPERK", 20.0) as usize, problem.graph),
                seed,
                run,
            )?;
            let coarse = levels.iter().fold(blocks, |blocks, level| level.restrict(&blocks));
            blocks = uncoarsen(levels, coarse, seed);
        }
        Ok(repair(problem, blocks, seed, run))
    })
}
