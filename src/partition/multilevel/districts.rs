//! Districts: sets of neighbouring blocks, each cut out as a problem of its own. Their gains add up,
//! so they are improved in parallel.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::Answer;
use super::flows::neighbours;
use crate::base::error::Result;
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, Keep, VertexId};
use crate::partition::kway::KWay;
use crate::partition::{Bounds, Problem};

/// Makes an answer to a district's problem that is no worse than the one given.
pub(super) type Improver<'a> = dyn Fn(&Problem<'_>, Answer, Seed, &Run<'_>) -> Result<Answer> + Sync + 'a;

/// Draws the districts of one round after another, so that other blocks meet each time.
#[derive(Default)]
pub(super) struct Districts {
    /// How often each pair of blocks has shared a district.
    meetings: FxHashMap<[BlockId; 2], u32>,
}

impl Districts {
    /// One round, on districts of at most `size` blocks. The result is no worse than `answer`.
    pub(super) fn improve(
        &mut self,
        problem: &Problem<'_>,
        answer: Answer,
        size: usize,
        improver: &Improver<'_>,
        seed: Seed,
        run: &Run<'_>,
    ) -> Result<Answer> {
        if run.should_stop() {
            return Ok(answer);
        }
        if problem.bounds.k() <= size {
            return improver(problem, answer, seed, &run.muted());
        }
        let districts = self.draw(problem, &answer.blocks, size, seed, run);
        let mut members = vec![Vec::new(); problem.bounds.k()];
        problem.graph.vertex_ids().for_each(|vertex| members[answer.blocks[vertex]].push(vertex));
        let improve = |district: &Vec<BlockId>| {
            let mut vertices: Vec<_> = district.iter().flat_map(|&block| &members[block]).copied().collect();
            vertices.sort();
            if vertices.len() < district.len() || run.should_stop() {
                return Ok(Vec::new());
            }
            let seed = seed.child(district[0].index());
            let solve = |part: &Problem<'_>, start| improver(part, start, seed, &run.muted());
            let blocks = solve_apart(problem, district, &vertices, &answer.blocks, solve)?;
            Ok(vertices.into_iter().zip(blocks).collect())
        };
        let mut blocks = answer.blocks.clone();
        for placed in run.map(&districts, improve) {
            let placed: Result<Vec<_>> = placed;
            placed?.into_iter().for_each(|(vertex, block)| blocks[vertex] = block);
        }
        // A district's sum of external degrees is only close to its part of the whole.
        Ok(Answer::count(problem, blocks).or(answer))
    }

    /// Joins blocks two by two, and then the pairs, those with most nets between them first.
    fn draw(
        &mut self,
        problem: &Problem<'_>,
        blocks: &[BlockId],
        size: usize,
        seed: Seed,
        run: &Run<'_>,
    ) -> Vec<Vec<BlockId>> {
        let k = problem.bounds.k();
        let pairs = neighbours(&KWay::new(problem, blocks.to_vec(), run));
        let mut districts: Vec<_> = problem.bounds.blocks().map(|block| vec![block]).collect();
        let mut homes: Vec<_> = (0..k).collect();
        loop {
            let mut ties: FxHashMap<[usize; 2], u128> = FxHashMap::default();
            for (index, pair) in pairs.iter().enumerate() {
                let [a, b] = pair.blocks.map(|block| homes[block]);
                let met = self.meetings.get(&pair.blocks).map_or(0, |&times| 2 * times.min(8));
                let luck = u128::from(1024 + seed.hash(index) % 1024);
                *ties.entry([a.min(b), a.max(b)]).or_default() += (pair.weight as u128 * luck) >> met;
            }
            let mut ties: Vec<_> = ties.into_iter().collect();
            ties.sort_unstable_by_key(|&(ends, tie)| (Reverse(tie), ends));
            let mut joined = vec![false; k];
            for ([a, b], _) in ties {
                if a != b && !joined[a] && !joined[b] && districts[a].len() + districts[b].len() <= size {
                    (joined[a], joined[b]) = (true, true);
                    let moved = std::mem::take(&mut districts[b]);
                    moved.iter().for_each(|&block| homes[block] = a);
                    districts[a].extend(moved);
                }
            }
            if !joined.contains(&true) {
                break;
            }
        }
        for pair in pairs.iter().filter(|pair| homes[pair.blocks[0]] == homes[pair.blocks[1]]) {
            *self.meetings.entry(pair.blocks).or_default() += 1;
        }
        districts.retain(|district| district.len() > 1);
        districts.sort_by_key(|district| Reverse(district.len()));
        districts
    }
}

/// Cuts out the district, whose blocks hold `vertices`, and returns their blocks after `solve`.
fn solve_apart(
    problem: &Problem<'_>,
    district: &[BlockId],
    vertices: &[VertexId],
    blocks: &[BlockId],
    solve: impl FnOnce(&Problem<'_>, Answer) -> Result<Answer>,
) -> Result<Vec<BlockId>> {
    let inner = |block: BlockId| district.iter().position(|&other| other == block).map(BlockId::new);
    let lower = district.iter().flat_map(|&block| problem.bounds.lower(block)).copied().collect();
    let upper = district.iter().flat_map(|&block| problem.bounds.upper(block)).copied().collect();
    let part = Problem {
        graph: &problem.graph.extract(vertices, Keep::Cut, problem.objective.crossing()),
        bounds: &Bounds::new(problem.graph.resource_count(), lower, upper),
        domains: &problem.domains.project(vertices.iter().copied(), district.len(), inner),
        objective: problem.objective,
    };
    let start = vertices.iter().filter_map(|&vertex| inner(blocks[vertex])).collect();
    let answer = solve(&part, Answer::count(&part, start))?;
    Ok(answer.blocks.into_iter().map(|block| district[block]).collect())
}
