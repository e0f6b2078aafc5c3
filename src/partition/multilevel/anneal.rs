//! Annealing of the boundary, which finds cuts that no short run of improving moves leads to.
//!
//! The cost is [`smooth`](super::smooth), and hardens into the true one as the heat falls.
//! Limits are soft: a move may overload a block at a price, which rises until the end. The temperature
//! follows the uphill moves that it causes, so no setting depends on the weights or on the level.

use rand::RngExt;

use super::smooth::{Blocks, Curve, Moves, TABLE_BLOCKS, Table};
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, Hypergraph, NetId, VertexId, Weight};
use crate::partition::Problem;
use crate::partition::gains::LARGE_NET;
use crate::partition::kway::KWay;
use crate::partition::twoway::TwoWay;

/// A vertex whose best move loses more than this many temperatures rests until a neighbour moves.
const FROZEN: f32 = 3.0;
/// At first, overloading a block by one mean vertex costs the temperature divided by this share of the
/// block's boundary, or by the second number if that is more. More lets larger groups change places.
const LAXITY: f32 = 0.3;
const LEAST_LAXITY: f32 = 32.0;
/// The laxity, the warmth and the heat of the last sweep, as shares of the first's.
const LAST_LAXITY: f32 = 0.02;
const LAST_WARMTH: f32 = 0.1;
const LAST_HEAT: f32 = 0.02;
/// The vertices that the swing is measured on.
const SAMPLES: usize = 128;
/// What the last pin but one earns by leaving a block, as a share of what the last does: in the first
/// sweep and at the end. More sees further, and strays further from the true cost.
const SOFTNESS: [f32; 2] = [0.45, 0.15];
const NOISE_BITS: u32 = 8;
/// The most by which one sweep corrects the temperature. More follows the schedule closer, and swings more.
const TEMPERATURE_STEP: f32 = 0.4;
/// The share of an excess that goes into the bias. More balances sooner, and overshoots more.
const BIAS_STEP: f64 = 0.2;

/// How long and how hot to anneal.
#[derive(Clone, Copy, Debug)]
pub(super) struct Schedule {
    /// Passes over the boundary.
    pub sweeps: usize,
    /// The first temperature, as a share of how far gains [`swing`]. It falls at least in a straight line.
    pub warmth: f32,
    /// The cost that the uphill moves of the first sweep add, as a share of the partition's.
    pub heat: f32,
}

/// Anneals a bisection. It may end a little out of balance, and worse than it began.
pub(super) fn two_way(state: &mut TwoWay<'_>, schedule: &Schedule, seed: Seed, run: &Run<'_>) {
    let (problem, cost) = (*state.problem(), state.cut());
    let boundary = Boundary::of(&problem, state.cut_nets());
    anneal(state, &problem, boundary, cost, schedule, seed, run);
}

/// Anneals any number of blocks. It may end a little out of balance, and worse than it began.
pub(super) fn k_way(state: &mut KWay<'_>, schedule: &Schedule, seed: Seed, run: &Run<'_>) {
    let (problem, k) = (*state.problem(), state.problem().bounds.k());
    let (cost, boundary) = (state.score().cost, Boundary::of(&problem, state.cut_nets()));
    if k <= TABLE_BLOCKS && 2 * boundary.vertices.len() > problem.graph.vertex_count() {
        let mut table = Table::of(state);
        anneal(&mut table, &problem, boundary, cost, schedule, seed, run);
        for (vertex, block) in problem.graph.vertex_ids().zip(table.blocks) {
            if state.block(vertex) != block {
                state.relocate(vertex, block, |_, _, _, _, _| {});
            }
        }
        return;
    }
    anneal(&mut Blocks::of(state), &problem, boundary, cost, schedule, seed, run);
}

/// The vertices that may be worth moving.
struct Boundary {
    vertices: Vec<VertexId>,
    listed: Vec<bool>,
}

impl Boundary {
    fn of(problem: &Problem<'_>, cut_nets: impl Iterator<Item = NetId>) -> Self {
        let graph = problem.graph;
        let mut listed = vec![false; graph.vertex_count()];
        let small = cut_nets.filter(|&net| graph.net_size(net) <= LARGE_NET);
        small.flat_map(|net| graph.pins(net)).for_each(|&pin| listed[pin] = true);
        Self { vertices: graph.vertex_ids().filter(|&vertex| listed[vertex]).collect(), listed }
    }
}

fn anneal(
    state: &mut impl Moves,
    problem: &Problem<'_>,
    Boundary { mut vertices, mut listed }: Boundary,
    cost: Weight,
    schedule: &Schedule,
    seed: Seed,
    run: &Run<'_>,
) {
    if cost == 0 {
        return;
    }
    let (mut random, noise) = (seed.random(), noise());
    let mut penalty = Penalty::new(problem, |vertex| state.block(vertex));
    let warmest = schedule.warmth * swing(problem.graph, &vertices);
    let laxity = LEAST_LAXITY.max(LAXITY * vertices.len() as f32 / problem.bounds.k() as f32);
    let (mut temperature, mut work) = (warmest, 0);
    for sweep in 0..schedule.sweeps {
        let left = 1.0 - sweep as f32 / schedule.sweeps as f32;
        temperature = temperature.min(warmest * (left + LAST_WARMTH));
        let price = temperature / (1.0 + laxity * (left * left * left + LAST_LAXITY));
        let frozen = -FROZEN * temperature;
        penalty.adjust();
        let curve = Curve::new(SOFTNESS[1] + (SOFTNESS[0] - SOFTNESS[1]) * left);
        let (mut kept, mut uphill, end) = (0, 0.0, vertices.len());
        for index in 0..end {
            work += 1;
            if run.should_stop_at(work as usize) {
                return;
            }
            let (vertex, mut luck) = (vertices[index], random.random::<u64>());
            let from = state.block(vertex);
            let weights = problem.graph.weights(vertex);
            let relief = -price * penalty.change(from, weights, -1.0);
            let (mut best, mut is_frozen) = ((0.0, from, 0.0), true);
            state.options(vertex, &curve, |to, gain| {
                is_frozen &= gain + relief < frozen;
                luck = luck.rotate_right(NOISE_BITS);
                let hope = gain + relief + temperature * noise[luck as usize % noise.len()];
                if hope > best.0 {
                    let merit = hope - price * penalty.change(to, weights, 1.0);
                    if merit > best.0 && problem.domains.allows(vertex, to) {
                        best = (merit, to, gain);
                    }
                }
            });
            listed[vertex] = !is_frozen;
            vertices[kept] = vertex;
            kept += usize::from(!is_frozen);
            let (_, to, gain) = best;
            if to != from && penalty.shift(weights, from, to) {
                uphill -= gain.min(0.0);
                state.relocate(vertex, to, |other| {
                    if !std::mem::replace(&mut listed[other], true) {
                        vertices.push(other);
                    }
                });
            }
        }
        vertices.drain(kept..end);
        let wanted = schedule.heat * cost as f32 * (left * left + LAST_HEAT);
        temperature *= 1.0 + TEMPERATURE_STEP * (wanted - uphill) / (wanted + uphill);
    }
}

/// The size of a typical gain among `vertices`: that of a sum of their nets' weights with random signs.
fn swing(graph: &Hypergraph, vertices: &[VertexId]) -> f32 {
    let square = |&net: &NetId| graph.net_weight(net) as f32 * graph.net_weight(net) as f32;
    let sample = vertices.iter().step_by(vertices.len() / SAMPLES + 1);
    let count = sample.len().max(1) as f32;
    sample.map(|&vertex| graph.nets(vertex).iter().map(square).sum::<f32>().sqrt()).sum::<f32>() / count
}

/// Quantiles of the exponential distribution. A move is made if its loss is less than the temperature
/// times one of them, which is Metropolis's rule.
fn noise() -> [f32; 1 << NOISE_BITS] {
    // Sums of reciprocals stand in for logarithms, which differ from one platform to the next.
    let mut sum = 0.0;
    std::array::from_fn(|rank| {
        sum += 1.0 / ((1 << NOISE_BITS) - rank) as f32;
        sum
    })
}

/// One resource of one block, in units of the mean vertex weight.
#[derive(Clone, Copy)]
struct Load {
    /// Turns weight into those units.
    scale: f64,
    /// The load plus the bias.
    level: f64,
    /// Grows while the load is outside its limits, and so pushes it back in.
    bias: f64,
    lower: f64,
    upper: f64,
}

impl Load {
    #[inline]
    fn excess(&self, level: f64) -> f64 {
        let (over, under) = (level - self.upper, level - self.lower);
        (if over > 0.0 { over } else { 0.0 }) + (if under < 0.0 { under } else { 0.0 })
    }
}

/// The penalty on loads outside their limits: an augmented Lagrangian.
struct Penalty {
    loads: Vec<Load>,
    sizes: Vec<usize>,
}

impl Penalty {
    fn new(problem: &Problem<'_>, block: impl Fn(VertexId) -> BlockId) -> Self {
        let Problem { graph, bounds, .. } = *problem;
        let mut loads = Vec::new();
        for block in bounds.blocks() {
            for (r, &total) in graph.total_weights().iter().enumerate() {
                let scale = graph.vertex_count() as f64 / total.max(1) as f64;
                let [lower, upper] =
                    [bounds.lower(block)[r], bounds.upper(block)[r]].map(|w| w as f64 * scale);
                loads.push(Load { scale, level: 0.0, bias: 0.0, lower, upper });
            }
        }
        let mut penalty = Self { loads, sizes: vec![0; bounds.k()] };
        for vertex in graph.vertex_ids() {
            penalty.sizes[block(vertex)] += 1;
            penalty.add(block(vertex), graph.weights(vertex), 1.0);
        }
        penalty
    }

    /// By how much the block's penalty rises if it gains (`sign` 1) or loses (−1) `weights`.
    #[inline(always)]
    fn change(&self, block: BlockId, weights: &[Weight], sign: f64) -> f32 {
        let change = |load: &Load, weight: Weight| {
            let after = load.excess(load.level + sign * load.scale * weight as f64);
            let before = load.excess(load.level);
            (after * after - before * before) as f32
        };
        if let &[weight] = weights {
            return change(&self.loads[block], weight);
        }
        let loads = &self.loads[block.index() * weights.len()..];
        loads.iter().zip(weights).map(|(load, &weight)| change(load, weight)).sum()
    }

    #[inline]
    fn add(&mut self, block: BlockId, weights: &[Weight], sign: f64) {
        for (load, &weight) in self.loads[block.index() * weights.len()..].iter_mut().zip(weights) {
            load.level += sign * load.scale * weight as f64;
        }
    }

    /// Counts a move and returns true, unless it would empty a block.
    #[inline]
    fn shift(&mut self, weights: &[Weight], from: BlockId, to: BlockId) -> bool {
        if self.sizes[from] == 1 {
            return false;
        }
        self.sizes[from] -= 1;
        self.sizes[to] += 1;
        self.add(from, weights, -1.0);
        self.add(to, weights, 1.0);
        true
    }

    fn adjust(&mut self) {
        for load in &mut self.loads {
            let step = BIAS_STEP * (load.excess(load.level) - load.bias);
            load.bias += step;
            load.level += step;
        }
    }
}
