//! Any number of blocks from a method that makes two.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::kway::KWay;
use super::{Bounds, Domains, Objective, Problem};
use crate::base::error::Result;
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, Hypergraph, Keep, VertexId, Weight};

/// The slack that is kept for each later bisection, when the present one takes 1.
const RESERVE: f64 = 0.7;
/// The most blocks of a range that has rivals. Its halves then have none.
pub(crate) const RIVAL_BLOCKS: usize = 4;

/// Solves a problem of two blocks and at least two vertices, as nearly legally as it can.
pub(crate) type Bisector<'a> = dyn Fn(&Problem<'_>, Seed, &Run<'_>) -> Result<Vec<BlockId>> + Sync + 'a;

/// Halves the range of blocks again and again, the halves in parallel. Each bisection may use a part
/// of the slack that is left, so the result is legal unless weights get in the way; then
/// [`repair`](super::repair) it.
///
/// The best bisection need not have the best halves. So each range of three or four blocks is split as often as `rivals` then says, all the
/// way down, and the best of those stays.
pub(crate) fn bisect_recursively(
    problem: &Problem<'_>,
    bisector: &Bisector<'_>,
    rivals: &(dyn Fn() -> usize + Sync),
    seed: Seed,
    run: &Run<'_>,
) -> Result<Vec<BlockId>> {
    let recursion = Recursion { problem, bisector, rivals, done: AtomicUsize::new(0) };
    recursion.split(problem.graph, problem.domains, 0..problem.bounds.k(), seed, run)
}

struct Recursion<'a> {
    problem: &'a Problem<'a>,
    bisector: &'a Bisector<'a>,
    rivals: &'a (dyn Fn() -> usize + Sync),
    /// The blocks of each finished bisection, summed.
    done: AtomicUsize,
}

impl Recursion<'_> {
    /// Spreads `graph` over `blocks`. Its domains count those blocks from 0.
    fn split(
        &self,
        graph: &Hypergraph,
        domains: &Domains,
        blocks: Range<usize>,
        seed: Seed,
        run: &Run<'_>,
    ) -> Result<Vec<BlockId>> {
        if !(3..=RIVAL_BLOCKS).contains(&blocks.len()) || (self.rivals)() == 1 || run.should_stop() {
            return self.halve(graph, domains, blocks, seed, run);
        }
        let bounds = &self.problem.bounds.of_blocks(blocks.clone().map(BlockId::new));
        let rival = |rival: usize| {
            let placed = self.halve(graph, domains, blocks.clone(), seed.child(rival), run)?;
            let inner = placed.iter().map(|block| BlockId::new(block.index() - blocks.start)).collect();
            Ok((KWay::new(&Problem { graph, bounds, domains, ..*self.problem }, inner, run).score(), placed))
        };
        let rivals: Vec<_> = run.map(0..(self.rivals)(), rival).into_iter().collect::<Result<_>>()?;
        Ok(rivals.into_iter().min_by_key(|&(score, _)| score).expect("there is a rival").1)
    }

    /// One bisection of `graph`, and then [`Self::split`] of each half.
    fn halve(
        &self,
        graph: &Hypergraph,
        domains: &Domains,
        blocks: Range<usize>,
        seed: Seed,
        run: &Run<'_>,
    ) -> Result<Vec<BlockId>> {
        run.check()?;
        if blocks.len() == 1 || graph.vertex_count() < 2 {
            let first = |vertex| domains.blocks(vertex).map_or(0, |allowed| allowed[0].index());
            return Ok(graph.vertex_ids().map(|vertex| BlockId::new(blocks.start + first(vertex))).collect());
        }
        let middle = blocks.start + blocks.len().div_ceil(2);
        let halves = [blocks.start..middle, middle..blocks.end];
        let side_of = |block: BlockId| Some(BlockId(u32::from(blocks.start + block.index() >= middle)));
        let halving = Problem {
            graph,
            bounds: &self.bounds(graph, &halves),
            domains: &domains.project(graph.vertex_ids(), 2, side_of),
            objective: Objective::Cut,
        };
        let mut result = (self.bisector)(&halving, seed.child(2), &run.muted())?;
        self.report(blocks.len(), run);
        let members =
            [0, 1].map(|side| graph.vertex_ids().filter(|&v| result[v].0 == side).collect::<Vec<_>>());
        let descend = |side: usize| {
            let (half, members): (_, &[VertexId]) = (halves[side].clone(), &members[side]);
            if half.len() == 1 {
                return Ok(vec![BlockId::new(half.start); members.len()]);
            }
            let crossing = self.problem.objective.crossing();
            let inner = |block: BlockId| {
                let block = blocks.start + block.index();
                half.contains(&block).then(|| BlockId::new(block - half.start))
            };
            let domains = domains.project(members.iter().copied(), half.len(), inner);
            self.split(
                &graph.extract(members, Keep::Cut, crossing, run),
                &domains,
                half,
                seed.child(side),
                run,
            )
        };
        let (left, right) = run.join(|| descend(0), || descend(1));
        for (members, blocks) in members.iter().zip([left?, right?]) {
            members.iter().zip(blocks).for_each(|(&vertex, block)| result[vertex] = block);
        }
        Ok(result)
    }

    /// Limits for the two halves: each one's fair share, and a part of the way to its blocks' limits.
    fn bounds(&self, graph: &Hypergraph, halves: &[Range<usize>; 2]) -> Bounds {
        let (bounds, resources) = (self.problem.bounds, graph.resource_count());
        let (mut lower, mut upper) = (vec![0; 2 * resources], vec![0; 2 * resources]);
        for (r, &total) in graph.total_weights().iter().enumerate() {
            let sum = |limit: &dyn Fn(BlockId) -> Weight| {
                halves.clone().map(|half| half.map(|b| limit(BlockId::new(b)).min(total) as f64).sum::<f64>())
            };
            let (least, most) = (sum(&|block| bounds.lower(block)[r]), sum(&|block| bounds.upper(block)[r]));
            let range = most[0] + most[1] - least[0] - least[1];
            let fill = (total as f64 - least[0] - least[1]) / range.max(1.0);
            for (side, half) in halves.iter().enumerate() {
                let (i, share) = (side * resources + r, least[side] + fill * (most[side] - least[side]));
                let part = 1.0 / (1.0 + RESERVE * f64::from(half.len().next_power_of_two().ilog2()));
                (lower[i], upper[i]) = if half.len() == 1 && fill <= 1.0 {
                    (bounds.lower(BlockId::new(half.start))[r], bounds.upper(BlockId::new(half.start))[r])
                } else {
                    let toward = |limit: f64| share + part * (limit - share);
                    (
                        toward(least[side]).min(share).floor() as Weight,
                        toward(most[side]).max(share).ceil() as Weight,
                    )
                };
            }
        }
        Bounds::new(resources, lower, upper)
    }

    fn report(&self, blocks: usize, run: &Run<'_>) {
        let k = self.problem.bounds.k() as f64;
        let done = self.done.fetch_add(blocks, Ordering::Relaxed) + blocks;
        run.progress("bisecting", done as f64 / (k * (k.log2() + 2.0 * ((self.rivals)() - 1) as f64)));
    }
}
