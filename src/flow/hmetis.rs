//! The two jobs of hMETIS, with its rules of balance, on our engine.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::{Design, Job, Partition};
use crate::base::codes::Code;
use crate::base::error::{Error, Result};
use crate::base::random::mix;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, Crossing, Hypergraph, Keep, VertexId, Weight};
use crate::partition::{self, Bounds, Domains, Metrics, Objective, Preset, Problem, Search};

/// Fewer pins than this are not worth a hand-over to other threads.
const PARALLEL_PINS: usize = 4096;
/// There may be more parts than vertices, so only this bounds the tables over them.
const MOST_PARTS: usize = 1 << 24;

/// The arguments of hMETIS that have a meaning here.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct HmetisOptions {
    /// The number of blocks.
    pub parts: usize,
    /// Each bisection is within its share ± this many percent of the weight that it splits. With
    /// `kway`, a block may hold the mean plus this many percent of it.
    pub ubfactor: f64,
    /// Splits k ways at once, as `khmetis` does, and not by recursive bisection.
    pub kway: bool,
    /// Chooses the preset: `fast` for 1, `default` up to 10, and `quality` above.
    pub runs: u32,
    /// Whether a net costs more the more blocks it touches. Bisection then keeps the parts of cut nets,
    /// and `kway` minimises the sum of external degrees.
    pub count_blocks: bool,
}

impl HmetisOptions {
    /// What `shmetis` does.
    pub fn new(parts: usize, ubfactor: f64) -> Self {
        Self { parts, ubfactor, kway: false, runs: 10, count_blocks: false }
    }

    fn preset(&self) -> Preset {
        match self.runs {
            0..=1 => Preset::Fast,
            2..=10 => Preset::Default,
            _ => Preset::Quality,
        }
    }
}

impl Job<'_> {
    /// Splits `design` under the rules of hMETIS. Of the job's options, it uses the fixed cells, the seed,
    /// the threads and the time limit.
    ///
    /// When no legal partition is found, it returns the least overloaded one, with a warning.
    ///
    /// ```
    /// use netkerf::{Design, HmetisOptions, HypergraphBuilder, Job};
    ///
    /// let design = Design::from(HypergraphBuilder::with_vertices(3)?.build());
    /// let partition = Job::new(&Default::default()).partition_as_hmetis(&design, &HmetisOptions::new(2, 5.0))?;
    /// assert!(!partition.evaluation().legal);
    /// # Ok::<(), netkerf::Error>(())
    /// ```
    pub fn partition_as_hmetis(&self, design: &Design, options: &HmetisOptions) -> Result<Partition> {
        let HmetisOptions { parts, ubfactor, .. } = *options;
        if !((1..=MOST_PARTS).contains(&parts) && ubfactor.is_finite() && ubfactor >= 0.0) {
            let message = format!("cannot make {parts} parts with a UBfactor of {ubfactor}");
            return Err(Error::usage(
                message,
                format!("ask for 1 to {MOST_PARTS} parts, and a UBfactor of 0 or more"),
            ));
        }
        self.run_on(design, |run| {
            let circuit = design.circuit(run)?;
            let (graph, domains) = (circuit.graph(), self.domains(circuit, parts, run)?);
            let inner = run.muted();
            let inner = if graph.pin_count() < PARALLEL_PINS { inner.sequential() } else { inner };
            let splitter = Splitter { options, run: &inner, seed: self.options.seed };
            let (blocks, legal) = if options.kway && parts <= graph.vertex_count() {
                splitter.kway(graph, &domains)?
            } else {
                splitter.recurse(graph, &domains, 0..parts)?
            };
            let broken_limit =
                (!legal).then(|| format!("no partition within a UBfactor of {ubfactor} was found"));
            broken_limit.iter().for_each(|limit| {
                run.warn(Code::Imbalance, format!("{limit}; this is the least overloaded"))
            });
            let metrics = Metrics::count(graph, &blocks, parts);
            Ok(Partition::new(circuit, graph, blocks, &metrics, broken_limit))
        })
    }
}

struct Splitter<'a> {
    options: &'a HmetisOptions,
    run: &'a Run<'a>,
    seed: u64,
}

/// Each vertex's block, and whether every limit is kept.
type Outcome = Result<(Vec<BlockId>, bool)>;

impl Splitter<'_> {
    fn kway(&self, graph: &Hypergraph, domains: &Domains) -> Outcome {
        let k = self.options.parts;
        let limit = |&total: &Weight| {
            let most = share(total, (100.0 + self.options.ubfactor) / k as f64).floor() as Weight;
            most.max((total as u64).div_ceil(k as u64) as Weight)
        };
        let upper: Vec<Weight> = graph.total_weights().iter().map(limit).collect();
        let bounds = Bounds::capacities(upper.len(), upper.repeat(k));
        let objective = if self.options.count_blocks { Objective::Soed } else { Objective::Cut };
        self.solve(&Problem { graph, bounds: &bounds, domains, objective }, self.seed)
    }

    /// Splits `graph` among `blocks`, to which `domains` keep.
    fn recurse(&self, graph: &Hypergraph, domains: &Domains, blocks: Range<usize>) -> Outcome {
        if blocks.len() == 1 || graph.vertex_count() < 2 {
            let block = |vertex| domains.fixed_block(vertex).unwrap_or(BlockId::new(blocks.start));
            return Ok((graph.vertex_ids().map(block).collect(), graph.vertex_count() >= blocks.len()));
        }
        let middle = blocks.start + blocks.len() / 2;
        let halves = [blocks.start..middle, middle..blocks.end];
        let (sides, mut legal) = self.bisect(graph, domains, &halves)?;
        let inner = self.run.map(sides.iter().zip(halves), |(vertices, half)| {
            if half.len() == 1 {
                return Ok((vec![BlockId::new(half.start); vertices.len()], !vertices.is_empty()));
            }
            let crossing = if self.options.count_blocks { Crossing::Split } else { Crossing::Drop };
            let fixed = Domains::fixed(vertices.iter().map(|&vertex| domains.fixed_block(vertex)));
            self.recurse(&graph.extract(vertices, Keep::Cut, crossing, self.run), &fixed, half)
        });
        let mut result = vec![BlockId(0); graph.vertex_count()];
        for (vertices, outcome) in sides.iter().zip(inner) {
            let (inner_blocks, inner_legal) = outcome?;
            vertices.iter().zip(inner_blocks).for_each(|(&vertex, block)| result[vertex] = block);
            legal &= inner_legal;
        }
        Ok((result, legal))
    }

    /// The vertices that go to each of `halves`, and whether they are balanced.
    fn bisect(
        &self,
        graph: &Hypergraph,
        domains: &Domains,
        halves: &[Range<usize>; 2],
    ) -> Result<([Vec<VertexId>; 2], bool)> {
        let parts = halves[1].end - halves[0].start;
        let limits = |spread: f64, round: fn(f64) -> f64| -> Vec<Weight> {
            let percents = halves.iter().map(|half| 100.0 * half.len() as f64 / parts as f64 + spread);
            let totals = || graph.total_weights().iter();
            percents
                .flat_map(|percent| totals().map(move |&total| round(share(total, percent)) as Weight))
                .collect()
        };
        let ubfactor = self.options.ubfactor;
        let bounds =
            Bounds::new(graph.resource_count(), limits(-ubfactor, f64::ceil), limits(ubfactor, f64::floor));
        let side_of = |block: BlockId| Some(BlockId::from(usize::from(block.index() >= halves[1].start)));
        let sided = &domains.project(graph.vertex_ids(), 2, side_of);
        let problem = Problem { graph, bounds: &bounds, domains: sided, objective: Objective::Cut };
        let (mut sides, _) =
            self.solve(&problem, self.seed ^ mix((halves[1].start as u64) << 32 | parts as u64))?;
        let held: FxHashSet<_> =
            graph.vertex_ids().filter_map(|vertex| domains.fixed_block(vertex)).collect();
        let unheld =
            halves.clone().map(|half| half.filter(|&block| !held.contains(&BlockId::new(block))).count());
        fill_sides(&problem, &mut sides, unheld);
        let members = |side| graph.vertex_ids().filter(|&vertex| sides[vertex] == side).collect();
        Ok(([BlockId(0), BlockId(1)].map(members), problem.score(&sides).is_legal()))
    }

    fn solve(&self, problem: &Problem<'_>, seed: u64) -> Outcome {
        let search =
            Search { preset: self.options.preset(), seed, allow_imbalance: true, ..Search::default() };
        partition::partition(problem, &search, self.run).map(|solution| (solution.blocks, solution.legal))
    }
}

/// `percent` of `total`, and no less than 0.
fn share(total: Weight, percent: f64) -> f64 {
    (total as f64 * percent / 100.0).max(0.0)
}

/// Gives a side that has fewer free vertices than it `needs` the lightest that the other can spare.
fn fill_sides(problem: &Problem<'_>, sides: &mut [BlockId], needs: [usize; 2]) {
    let graph = problem.graph;
    for (side, other) in [(BlockId(0), BlockId(1)), (BlockId(1), BlockId(0))] {
        let free = |on: BlockId| {
            let sides = &*sides;
            graph
                .vertex_ids()
                .filter(move |&vertex| sides[vertex] == on && problem.domains.fixed_block(vertex).is_none())
        };
        let lacking = needs[side.index()].saturating_sub(free(side).count());
        if lacking > 0 {
            let mut candidates: Vec<VertexId> = free(other).collect();
            let wanted = lacking.min(candidates.len().saturating_sub(needs[other.index()]));
            candidates.sort_by_key(|&vertex| graph.weights(vertex));
            candidates.into_iter().take(wanted).for_each(|vertex| sides[vertex] = side);
        }
    }
}
