//! Districts: sets of neighbouring blocks, each cut out as a problem of its own. Their gains add up,
//! so they are improved in parallel.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::Answer;
use super::flows::neighbours;
use crate::base::error::Result;
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, Crossing, Hypergraph, Keep, VertexId};
use crate::partition::kway::KWay;
use crate::partition::{Bounds, Problem};

/// Cutting out a piece takes time in proportion to the whole. So more districts than this are cut out in groups first.
const MOST_PIECES: usize = 16;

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
                improver(part, start, seed.child(district[0].index()), &run.muted())
            };
            solve_apart(problem, graph, district, vertices, &answer.blocks, solve)
        };
        let cutter = Cutter { crossing: problem.objective.crossing(), task: &improve, run };
        let mut blocks = answer.blocks.clone();
        for (vertices, placed) in parts.iter().zip(cutter.cut_out(problem.graph, &parts, 0)) {
            vertices.iter().zip(placed?).for_each(|(&vertex, block)| blocks[vertex] = block);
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

/// Makes a hypergraph of each district, and hands it to a task with the district's number.
struct Cutter<'a> {
    crossing: Crossing,
    task: &'a (dyn Fn(usize, &Hypergraph) -> Result<Vec<BlockId>> + Sync),
    run: &'a Run<'a>,
}

impl Cutter<'_> {
    /// The task's result for each of `parts`, which are numbered from `first`; an empty one once the run should stop.
    fn cut_out(
        &self,
        graph: &Hypergraph,
        parts: &[Vec<VertexId>],
        first: usize,
    ) -> Vec<Result<Vec<BlockId>>> {
        let size = parts.len().div_ceil(MOST_PIECES).max(1);
        let results = self.run.map(parts.chunks(size).enumerate(), |(index, group)| {
            if self.run.should_stop() {
                return group.iter().map(|_| Ok(Vec::new())).collect();
            }
            let (piece, first) =
                (graph.extract(&group.concat(), Keep::Cut, self.crossing), first + index * size);
            if group.len() == 1 {
                return vec![(self.task)(first, &piece)];
            }
            let mut vertices = piece.vertex_ids();
            let inner: Vec<_> =
                group.iter().map(|part| vertices.by_ref().take(part.len()).collect()).collect();
            self.cut_out(&piece, &inner, first)
        });
        results.into_iter().flatten().collect()
    }
}

/// The blocks after `solve` of the district's `vertices`, of which `graph` is made.
fn solve_apart(
    problem: &Problem<'_>,
    graph: &Hypergraph,
    district: &[BlockId],
    vertices: &[VertexId],
    blocks: &[BlockId],
    solve: impl FnOnce(&Problem<'_>, Answer) -> Result<Answer>,
) -> Result<Vec<BlockId>> {
    let inner = |block: BlockId| district.iter().position(|&other| other == block).map(BlockId::new);
    let lower = district.iter().flat_map(|&block| problem.bounds.lower(block)).copied().collect();
    let upper = district.iter().flat_map(|&block| problem.bounds.upper(block)).copied().collect();
    let part = Problem {
        graph,
        bounds: &Bounds::new(problem.graph.resource_count(), lower, upper),
        domains: &problem.domains.project(vertices.iter().copied(), district.len(), inner),
        objective: problem.objective,
    };
    let start = vertices.iter().filter_map(|&vertex| inner(blocks[vertex])).collect();
    let answer = solve(&part, Answer::count(&part, start))?;
    Ok(answer.blocks.into_iter().map(|block| district[block]).collect())
}
