//! Nested blocks, where a crossing costs more the higher the level: blocks in chips, chips on cards.
//!
//! A net pays a level's cost for each further unit of that level that it touches within one unit of the
//! next. So the cost is a sum of km1 objectives, one for each unit, and is minimised from the top down.

use rand::seq::SliceRandom;
use smallvec::SmallVec;

use super::kway::KWay;
use super::{Algorithm, Bounds, Objective, Problem, Search};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, Crossing, Hypergraph, Keep, NetId, VertexId, Weight};

/// Inside a chip, between chips, and between cards.
const DEFAULT_COSTS: [u32; 3] = [1, 10, 20];
/// The share of the slack that a split may use, when there are further ones below it.
const SLACK_SHARE: f64 = 0.6;
/// Refinement stops after so many passes. Later ones gain next to nothing.
const MOST_PASSES: usize = 8;
/// A net in more blocks says little of where its vertices belong, and would make each try them all.
const WIDE_NET: usize = 8;
const MOST_LEVELS: usize = 16;

/// Units within units, the innermost first. Blocks that share a unit have consecutive numbers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Levels {
    /// The blocks in one unit of each level, which is 1 for the first; and then all blocks.
    sizes: Vec<usize>,
    costs: Vec<u32>,
}

impl Levels {
    /// `counts` has the units of each level in one of the next. `costs` may be empty.
    pub(crate) fn new(counts: &[u32], costs: &[u32]) -> Result<Self> {
        let costs = if costs.is_empty() { &DEFAULT_COSTS[..counts.len().min(3)] } else { costs };
        if costs.len() != counts.len() || counts.len() > MOST_LEVELS {
            let cause = format!("there are {} levels, and {} costs", counts.len(), costs.len());
            return Err(Error::usage(
                cause,
                format!("give up to {MOST_LEVELS} levels, and --level-costs with one for each"),
            ));
        }
        let mut sizes = vec![1];
        for &count in counts {
            let size = sizes[sizes.len() - 1] * count as usize;
            if !(1..=i32::MAX as usize).contains(&size) {
                return Err(Error::usage(
                    "the levels make no blocks, or over 2^31",
                    "give counts of 1 or more",
                ));
            }
            sizes.push(size);
        }
        Ok(Self { sizes, costs: costs.into() })
    }

    pub(crate) fn block_count(&self) -> usize {
        self.sizes[self.costs.len()]
    }

    /// For each level, the weight of its crossings.
    pub(crate) fn crossings(&self, graph: &Hypergraph, blocks: &[BlockId]) -> Vec<Weight> {
        let (mut crossings, mut touched) = (vec![0; self.costs.len()], Vec::new());
        for net in graph.net_ids() {
            touched.clear();
            touched.extend(graph.pins(net).iter().map(|&pin| blocks[pin]));
            touched.sort_unstable();
            let levels = touched.windows(2).filter_map(|pair| self.parting(pair[0], pair[1]));
            levels.for_each(|level| crossings[level] += graph.net_weight(net));
        }
        crossings
    }

    /// What `crossings` cost together.
    pub(crate) fn cost(&self, crossings: &[Weight]) -> Weight {
        let costs =
            crossings.iter().zip(&self.costs).map(|(&weight, &cost)| weight.saturating_mul(cost.into()));
        costs.fold(0, Weight::saturating_add)
    }

    /// The highest level at which two blocks are in different units.
    fn parting(&self, a: BlockId, b: BlockId) -> Option<usize> {
        (0..self.costs.len())
            .rev()
            .find(|&level| a.index() / self.sizes[level] != b.index() / self.sizes[level])
    }

    /// The best of a split from the top down and the search's starting partitions, each refined.
    pub(super) fn partition(
        &self,
        problem: &Problem<'_>,
        search: &Search<'_>,
        run: &Run<'_>,
    ) -> Result<Vec<BlockId>> {
        let flat =
            Search { algorithm: &Algorithm::Multilevel, initial: &[], allow_imbalance: true, ..*search };
        let problem = &Problem { objective: Objective::Km1, ..*problem };
        let mut candidates = vec![self.split(problem, self.costs.len() - 1, &flat, &run.muted())?];
        candidates.extend_from_slice(search.initial);
        for (index, blocks) in candidates.iter_mut().enumerate() {
            run.progress("refining", index as f64 / (1 + search.initial.len()) as f64);
            if !problem.score(blocks).is_legal() {
                let repair = Search { initial: std::slice::from_ref(blocks), ..flat };
                *blocks = super::partition(problem, &repair, &run.muted())?.blocks;
            }
            let mut state = KWay::new(problem, std::mem::take(blocks), run);
            self.refine(&mut state, Seed::new(search.seed).child(index), run);
            *blocks = state.into_blocks();
        }
        let score = |blocks: &Vec<BlockId>| super::Score {
            cost: self.cost(&self.crossings(problem.graph, blocks)),
            ..problem.score(blocks)
        };
        Ok(candidates.into_iter().min_by_key(score).unwrap_or_default())
    }

    /// Splits one unit of the level above `level`, whose blocks `problem` numbers from 0.
    fn split(
        &self,
        problem: &Problem<'_>,
        level: usize,
        search: &Search<'_>,
        run: &Run<'_>,
    ) -> Result<Vec<BlockId>> {
        let (graph, size) = (problem.graph, self.sizes[level]);
        let count = problem.bounds.k() / size;
        let domains =
            problem.domains.project(graph.vertex_ids(), count, |b| Some(BlockId::new(b.index() / size)));
        let bounds = unit_bounds(problem, size);
        let units = match super::partition(
            &Problem { bounds: &bounds, domains: &domains, ..*problem },
            search,
            run,
        ) {
            Ok(solution) => solution.blocks,
            // Too few vertices came down to this unit. The repair at the end fills its empty blocks.
            Err(error) if matches!(error.kind(), ErrorKind::Infeasible | ErrorKind::Usage) => graph
                .vertex_ids()
                .map(|vertex| domains.blocks(vertex).map_or(BlockId(0), |open| open[0]))
                .collect(),
            Err(error) => return Err(error),
        };
        if size == 1 {
            return Ok(units);
        }
        let mut members = vec![Vec::new(); count];
        graph.vertex_ids().for_each(|vertex| members[units[vertex]].push(vertex));
        let inner =
            run.map(members.iter().enumerate().filter(|unit| !unit.1.is_empty()), |(unit, vertices)| {
                let own = unit * size..(unit + 1) * size;
                let bounds = problem.bounds.of_blocks(own.clone().map(BlockId::new));
                let rename =
                    |block: BlockId| own.contains(&block.index()).then(|| BlockId::new(block.index() % size));
                let domains = problem.domains.project(vertices.iter().copied(), size, rename);
                let part = graph.extract(vertices, Keep::Cut, Crossing::Split, run);
                let search = Search { seed: Seed::new(search.seed).hash(unit), ..*search };
                self.split(
                    &Problem { graph: &part, bounds: &bounds, domains: &domains, ..*problem },
                    level - 1,
                    &search,
                    run,
                )
            });
        let mut blocks = units;
        for (vertices, inner) in members.iter().filter(|vertices| !vertices.is_empty()).zip(inner) {
            for (&vertex, block) in vertices.iter().zip(inner?) {
                blocks[vertex] = BlockId::new(blocks[vertex].index() * size + block.index());
            }
        }
        Ok(blocks)
    }

    /// Makes the single moves that keep the limits and cost no more, across all levels at once.
    fn refine(&self, state: &mut KWay<'_>, seed: Seed, run: &Run<'_>) {
        let (mut order, mut random): (Vec<VertexId>, _) =
            (state.graph().vertex_ids().collect(), seed.random());
        for _ in 0..MOST_PASSES {
            order.shuffle(&mut random);
            let mut gained = false;
            for (position, &vertex) in order.iter().enumerate() {
                if run.should_stop_at(position) {
                    return;
                }
                let best = destinations(state, vertex)
                    .into_iter()
                    .map(|to| (self.gain(state, vertex, to), to))
                    .max();
                if let Some((gain, to)) = best.filter(|best| best.0 >= 0) {
                    state.relocate(vertex, to, |_, _, _, _, _| ());
                    gained |= gain > 0;
                }
            }
            if !gained {
                return;
            }
        }
    }

    /// A vertex costs each of its nets the crossing to the nearest other vertex of the net.
    fn gain(&self, state: &KWay<'_>, vertex: VertexId, to: BlockId) -> i128 {
        let (graph, from) = (state.graph(), state.block(vertex));
        let gain = |&net: &NetId| {
            let shares = state.spread(net).iter().filter(|share| share.block != from || share.pins > 1);
            let is_uncut = state.spread(net).is_empty() && graph.net_size(net) > 1;
            let others = shares.map(|share| share.block).chain(is_uncut.then_some(from));
            let cost = |at: BlockId| {
                let nearest = others.clone().map(|block| self.parting(at, block)).min().flatten();
                nearest.map_or(0, |level| i128::from(self.costs[level]))
            };
            i128::from(graph.net_weight(net)) * (cost(from) - cost(to))
        };
        graph.nets(vertex).iter().map(gain).sum()
    }
}

/// The blocks of its neighbours to which `vertex` can go within the limits.
fn destinations(state: &KWay<'_>, vertex: VertexId) -> SmallVec<[BlockId; 8]> {
    let spreads = state.graph().nets(vertex).iter().map(|&net| state.spread(net));
    let shares = spreads.filter(|spread| spread.len() <= WIDE_NET).flatten();
    let mut blocks: SmallVec<_> = shares.map(|share| share.block).collect();
    blocks.sort_unstable();
    blocks.dedup();
    blocks
        .retain(|&mut to| to != state.block(vertex) && state.can_leave(vertex) && state.can_join(vertex, to));
    blocks
}

/// The limits on units of `size` blocks, narrowed so that the splits below them have slack too.
fn unit_bounds(problem: &Problem<'_>, size: usize) -> Bounds {
    let (bounds, totals) = (problem.bounds, problem.graph.total_weights());
    if size == 1 {
        return bounds.clone();
    }
    let blocks: Vec<BlockId> = bounds.blocks().collect();
    let (mut lower, mut upper) = (Vec::new(), Vec::new());
    let sum = |blocks: &[BlockId], of: fn(&Bounds, BlockId) -> &[Weight], resource: usize| -> f64 {
        blocks.iter().map(|&block| of(bounds, block)[resource].min(totals[resource]) as f64).sum()
    };
    let room: Vec<f64> = (0..totals.len()).map(|resource| sum(&blocks, Bounds::upper, resource)).collect();
    for unit in blocks.chunks(size) {
        for (resource, &total) in totals.iter().enumerate() {
            let (least, most) = (sum(unit, Bounds::lower, resource), sum(unit, Bounds::upper, resource));
            let due = (total as f64 * most / room[resource].max(1.0)).clamp(least.min(most), most);
            lower.push(if least > 0.0 { (due - SLACK_SHARE * (due - least)).floor() as Weight } else { 0 });
            upper.push((due + SLACK_SHARE * (most - due)).ceil() as Weight);
        }
    }
    Bounds::new(totals.len(), lower, upper)
}
