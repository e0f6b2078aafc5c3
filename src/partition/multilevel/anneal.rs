//! Annealing of the boundary, which finds cuts that no short run of improving moves leads to.
//!
//! The cost is [`smooth`](super::smooth), and hardens into the true one as the heat falls.
//! Limits are soft: a move may overload a block at a price, which rises until the end. The temperature
//! follows the uphill moves that it causes, so no setting depends on the weights or on the level.
//!
//! Most visits move nothing. So on a long boundary the threads first find the vertices that want to move, a batch
//! at a time, and only those are then visited in turn.

use super::penalty::Penalty;
use super::smooth::{Curve, Moves, TABLE_BLOCKS, Table, Visit};
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, Hypergraph, NetId, VertexId, Weight};
use crate::partition::Problem;
use crate::partition::bisection::Bisection;
use crate::partition::boundary::Boundary;
use crate::partition::kway::KWay;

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
const SAMPLES: usize = 32;
/// What the last pin but one earns by leaving a block, as a share of what the last does: in the first
/// sweep and at the end. More sees further, and strays further from the true cost.
const SOFTNESS: [f32; 2] = [0.5, 0.12];
const NOISE_BITS: u32 = 8;
/// The most by which one sweep corrects the temperature. More follows the schedule closer, and swings more.
const TEMPERATURE_STEP: f32 = 0.4;
/// Threads share a sweep of at least so many vertices.
const FEWEST_SHARED: usize = 1200;
/// They do so in batches of this size, or of a share of the sweep if that is more. Larger batches see fewer of each
/// other's moves.
const BATCH: usize = 4096;
const BATCHES: usize = 8;
const TASK: usize = 64;
/// They do so only once fewer than one in so many vertices move, since each of those is visited twice.
const CALM: usize = 5;

/// How long and how hot to anneal.
#[derive(Clone, Copy, Debug)]
pub(super) struct Schedule {
    /// Passes over the boundary.
    pub sweeps: usize,
    /// The first temperature, as a share of how far gains [`swing`]. It falls at least in a straight line.
    pub warmth: f32,
    /// The cost that the uphill moves of the first sweep add, as a share of the partition's.
    pub heat: f32,
    /// A move wakes the pins of no larger net: they are many, and on circuits seldom gain.
    pub waking: u32,
}

/// Anneals a bisection. It may end a little out of balance, and worse than it began.
pub(super) fn two_way(state: &mut Bisection<'_>, schedule: &Schedule, seed: Seed, run: &Run<'_>) {
    let problem = *state.problem();
    let penalty = Penalty::new(&problem, |block| state.size(block), |block, r| state.load(block, r));
    let start = Start { cost: state.cut(), boundary: state.boundary(), penalty };
    anneal(state, &problem, start, schedule, seed, run);
}

/// Anneals any number of blocks. It may end a little out of balance, and worse than it began.
pub(super) fn k_way(state: &mut KWay<'_>, schedule: &Schedule, seed: Seed, run: &Run<'_>) {
    let (problem, k) = (*state.problem(), state.problem().bounds.k());
    let penalty = Penalty::new(&problem, |block| state.size(block), |block, r| state.load(block)[r]);
    let start = Start { cost: state.cost(), boundary: state.boundary(), penalty };
    if k <= TABLE_BLOCKS && 2 * start.boundary.vertices.len() > problem.graph.vertex_count() {
        let mut table = Table::of(state);
        anneal(&mut table, &problem, start, schedule, seed, run);
        for (vertex, block) in problem.graph.vertex_ids().zip(table.blocks) {
            if state.block(vertex) != block {
                state.relocate(vertex, block, |_, _, _, _, _| {});
            }
        }
        return;
    }
    anneal(state, &problem, start, schedule, seed, run);
}

/// How a partition stands before it is annealed.
struct Start {
    cost: Weight,
    boundary: Boundary,
    penalty: Penalty,
}

fn anneal(
    state: &mut impl Moves,
    problem: &Problem<'_>,
    Start { cost, mut boundary, mut penalty }: Start,
    schedule: &Schedule,
    seed: Seed,
    run: &Run<'_>,
) {
    if cost == 0 || run.should_stop() {
        return;
    }
    let warmest = schedule.warmth * swing(problem.graph, &boundary.vertices);
    let laxity = LEAST_LAXITY.max(LAXITY * boundary.vertices.len() as f32 / problem.bounds.k() as f32);
    let (noise, mut temperature, mut is_calm) = (&noise(), warmest, true);
    for number in 0..schedule.sweeps {
        let left = 1.0 - number as f32 / schedule.sweeps as f32;
        temperature = temperature.min(warmest * (left + LAST_WARMTH));
        penalty.adjust();
        let sweep = Sweep {
            problem,
            temperature,
            price: temperature / (1.0 + laxity * (left * left * left + LAST_LAXITY)),
            curve: Curve::new(SOFTNESS[1] + (SOFTNESS[0] - SOFTNESS[1]) * left),
            waking: schedule.waking,
            noise,
            seed: seed.child(number),
        };
        let visits = boundary.vertices.len();
        let is_shared = is_calm && visits >= FEWEST_SHARED;
        let Some((moves, uphill)) = sweep.run(state, &mut penalty, &mut boundary, is_shared, run) else {
            return;
        };
        is_calm = moves * CALM < visits;
        let wanted = schedule.heat * cost as f32 * (left * left + LAST_HEAT);
        temperature *= 1.0 + TEMPERATURE_STEP * (wanted - uphill) / (wanted + uphill);
    }
}

/// What stays the same during one pass over the boundary.
struct Sweep<'a> {
    problem: &'a Problem<'a>,
    temperature: f32,
    /// Of the penalty.
    price: f32,
    curve: Curve,
    waking: u32,
    noise: &'a [f32; 1 << NOISE_BITS],
    seed: Seed,
}

/// Where a vertex wants to be, which may be where it is.
struct Proposal {
    to: BlockId,
    gain: f32,
    is_frozen: bool,
}

impl Sweep<'_> {
    /// Visits the boundary, drops the frozen from it and adds the woken. Returns the number of moves and the cost of
    /// those uphill, or `None` once `run` should stop.
    fn run(
        &self,
        state: &mut impl Moves,
        penalty: &mut Penalty,
        boundary: &mut Boundary,
        is_shared: bool,
        run: &Run<'_>,
    ) -> Option<(usize, f32)> {
        let (vertices, mut room) = (std::mem::take(&mut boundary.vertices), state.room());
        let (mut kept, mut count, mut moves, mut uphill) = (vec![VertexId(0); vertices.len()], 0, 0, 0.0);
        for batch in vertices.chunks(BATCH.max(vertices.len().div_ceil(BATCHES))) {
            let mut movers = Vec::new();
            if is_shared {
                // Each task makes room for every block.
                let task_size =
                    TASK.max(self.problem.bounds.k() / 8).max(batch.len().div_ceil(run.threads()));
                for [frozen, staying, moving] in
                    run.map(batch.chunks(task_size), |task| self.sort(task, state, penalty))
                {
                    frozen.into_iter().for_each(|vertex| boundary.listed.remove(vertex.index()));
                    kept[count..][..staying.len()].copy_from_slice(&staying);
                    count += staying.len();
                    movers.extend(moving);
                }
            }
            for (step, &vertex) in if is_shared { &movers } else { batch }.iter().enumerate() {
                if run.should_stop_at(step) {
                    return None;
                }
                let Proposal { to, gain, is_frozen } = self.propose(vertex, state, penalty, &mut room);
                boundary.listed.set(vertex.index(), !is_frozen);
                kept[count] = vertex;
                count += usize::from(!is_frozen);
                let from = state.block(vertex);
                if to != from && penalty.shift(self.problem.graph.weights(vertex), from, to) {
                    (moves, uphill) = (moves + 1, uphill - gain.min(0.0));
                    state.relocate(vertex, to, self.waking, &mut room, boundary);
                }
            }
        }
        kept.truncate(count);
        kept.append(&mut boundary.vertices);
        boundary.vertices = kept;
        Some((moves, uphill))
    }

    /// The vertex has the same luck each time that it is asked.
    #[inline(always)]
    fn propose<M: Moves>(
        &self,
        vertex: VertexId,
        state: &M,
        penalty: &Penalty,
        room: &mut M::Room,
    ) -> Proposal {
        let Self { problem, temperature, price, noise, .. } = *self;
        let (from, weights, mut luck) =
            (state.block(vertex), problem.graph.weights(vertex), self.seed.hash(vertex.index()));
        let stranger = BlockId::new(((luck >> 32) as usize * problem.bounds.k()) >> 32);
        let relief = -price * penalty.change(from, weights, -1.0);
        let (mut best, mut proposal) = (0.0, Proposal { to: from, gain: 0.0, is_frozen: true });
        state.options(Visit { vertex, stranger, curve: &self.curve }, room, |to, gain| {
            proposal.is_frozen &= gain + relief < -FROZEN * temperature;
            luck = luck.rotate_right(NOISE_BITS);
            let hope = gain + relief + temperature * noise[luck as usize % noise.len()];
            if hope > best {
                let merit = hope - price * penalty.change(to, weights, 1.0);
                if merit > best && problem.domains.allows(vertex, to) {
                    (best, proposal.to, proposal.gain) = (merit, to, gain);
                }
            }
        });
        proposal
    }

    /// Those of `vertices` that are frozen, that stay and that want to move, as things stand.
    fn sort(&self, vertices: &[VertexId], state: &impl Moves, penalty: &Penalty) -> [Vec<VertexId>; 3] {
        let (mut room, mut lists) = (state.room(), [(); 3].map(|()| Vec::with_capacity(vertices.len())));
        for &vertex in vertices {
            let Proposal { to, is_frozen, .. } = self.propose(vertex, state, penalty, &mut room);
            lists[if to == state.block(vertex) { usize::from(!is_frozen) } else { 2 }].push(vertex);
        }
        lists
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
