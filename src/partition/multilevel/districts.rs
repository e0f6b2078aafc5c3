//! Districts: sets of neighbouring blocks, each cut out as a problem of its own. Their gains add up,
//! so they are improved in parallel.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::Answer;
use super::flows::neighbours;
use crate::base::error::Result;
use crate::base::id::ids;
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, Hypergraph, VertexId};
use crate::partition::Problem;
use crate::partition::kway::KWay;

/// The most blocks of a district. Larger ones gain no more, and are fewer to share between threads.
const MOST_BLOCKS: usize = 4;

/// Makes an answer to a district's problem that is no worse than the one given.
pub(super) type Improver<'a> = dyn Fn(&Problem<'_>, Answer, Seed, &Run<'_>) -> Result<Answer> + Sync + 'a;

/// Draws the districts of one round after another, so that other blocks meet each time.
#[derive(Default)]
pub(super) struct Districts {
    /// How often each pair of blocks has shared a district.
    meetings: FxHashMap<[BlockId; 2], u32>,
}

impl Districts {
    /// One round, whose result is no worse than `state`.
    pub(super) fn improve<'a>(
        &mut self,
        state: KWay<'a>,
        improver: &Improver<'_>,
        seed: Seed,
        run: &Run<'_>,
    ) -> Result<KWay<'a>> {
        let (problem, k) = (&{ *state.problem() }, state.problem().bounds.k());
        if k <= MOST_BLOCKS {
            return Ok(KWay::new(
                problem,
                improver(problem, Answer::of(state), seed, &run.muted())?.blocks,
                run,
            ));
        }
        let districts = self.draw(&state, seed);
        let mut members = vec![Vec::new(); k];
        problem.graph.vertex_ids().for_each(|vertex| members[state.block(vertex)].push(vertex));
        let vertices_of = |district: &Vec<BlockId>| {
            let mut vertices: Vec<_> = district.iter().flat_map(|&block| &members[block]).copied().collect();
            vertices.sort();
            vertices
        };
        let parts = run.map(&districts, vertices_of);
        let improve = |index: usize, graph: &Hypergraph| {
            let (district, vertices) = (&districts[index], &parts[index]);
            if vertices.len() < district.len() {
                return Ok(Vec::new());
            }
            let solve = |part: &Problem<'_>, start| {
                improver(part, Answer::count(part, start, run), seed.child(district[0].index()), &run.muted())
            };
            solve_apart(problem, graph, district, vertices, state.blocks(), solve)
        };
        let mut blocks = state.blocks().to_vec();
        for (vertices, placed) in
            parts.iter().zip(problem.graph.map_pieces(&parts, problem.objective.crossing(), &improve, run))
        {
            vertices
                .iter()
                .zip(placed.transpose()?.unwrap_or_default())
                .for_each(|(&vertex, block)| blocks[vertex] = block);
        }
        // A district's sum of external degrees is only close to its part of the whole.
        let improved = KWay::new(problem, blocks, run);
        Ok(if improved.score() <= state.score() { improved } else { state })
    }

    /// Joins blocks two by two, and then the pairs, those with most nets between them first.
    fn draw(&mut self, state: &KWay<'_>, seed: Seed) -> Vec<Vec<BlockId>> {
        let (k, pairs) = (state.problem().bounds.k(), neighbours(state));
        let mut districts: Vec<_> = ids(k).map(|block| vec![block]).collect();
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
                if a != b
                    && !joined[a]
                    && !joined[b]
                    && districts[a].len() + districts[b].len() <= MOST_BLOCKS
                {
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

/// The blocks after `solve` of the district's `vertices`, of which `graph` is made.
fn solve_apart(
    problem: &Problem<'_>,
    graph: &Hypergraph,
    district: &[BlockId],
    vertices: &[VertexId],
    blocks: &[BlockId],
    solve: impl FnOnce(&Problem<'_>, Vec<BlockId>) -> Result<Answer>,
) -> Result<Vec<BlockId>> {
    let inner = |block: BlockId| district.iter().position(|&other| other == block).map(BlockId::new);
    let part = Problem {
        graph,
        bounds: &problem.bounds.of_blocks(district.iter().copied()),
        domains: &problem.domains.project(vertices.iter().copied(), district.len(), inner),
        objective: problem.objective,
    };
    let answer = solve(&part, vertices.iter().filter_map(|&vertex| inner(blocks[vertex])).collect())?;
    Ok(answer.blocks.into_iter().map(|block| district[block]).collect())
}
