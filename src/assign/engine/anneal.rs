//! Simulated annealing of one level.
//!
//! Only moves near the cut are worth a try. A long anneal sweeps the vertices there in turn, which is thorough and
//! reads memory in order. A short one may not afford a sweep at each temperature, and samples the cut nets instead.

use std::sync::LazyLock;

use rand::Rng;

use super::moves::{ANY_VERTEX, DROP_COPY, Dice, ESCAPE, LARGE_NET, ROAM};
use super::{Best, Cost, Place, Set, Stage, State};
use crate::base::random::Random;
use crate::base::run::Run;
use crate::hypergraph::{NetId, VertexId};

/// On the finest level, one in so many steps closes, and as many may follow while the best state is not legal. More
/// of them end legal more often, and leave less time to improve.
const CLOSING_PART: usize = 4;
/// The most sweeps that a closing step gets beyond its work. They let the penalties rise when time is up.
const CLOSING_SWEEPS: usize = 4;
/// One in so many vertices of an overfull device is swept. A few start a move, which spreads to their neighbours.
const OVERFULL_PART: u64 = 8;
/// A level with fewer vertices for each device is swept whole.
const FEW_VERTICES: usize = 8;
/// In nets read: what it takes to draw a move, to weigh it beside its nets, to make it for each of its nets, and to
/// adapt the penalties of a device.
const DRAW_WORK: u64 = 4;
const WEIGH_WORK: u64 = 4;
const MOVE_WORK: u64 = 2;
const ADAPT_WORK: u64 = 8;

/// Quantiles of the exponential distribution: times the temperature, the rise that a move may cost.
static ALLOWANCES: LazyLock<[f32; 4096]> =
    LazyLock::new(|| std::array::from_fn(|i| -((i as f32 + 0.5) / 4096.0).ln()));

/// How the annealing for a cost is laid out.
pub(crate) struct Schedule {
    /// The temperatures of a level. More follow the state more closely, and each takes a review.
    pub steps: usize,
    /// Whether to sweep the boundary, or else to sample it.
    pub sweeps: bool,
    /// A level's share of the work goes with its size to this power. Less favours the coarse levels.
    pub work_exponent: f64,
}

/// One temperature of one level.
pub(crate) struct Step {
    /// From 0. It reaches [`Schedule::steps`] only while the best state is not legal.
    pub number: usize,
    /// From 0 at the first temperature to 1 at the last.
    pub progress: f32,
    /// From 1 on the last steps of the finest level, which must end within the limits; 0 before them.
    pub closing: usize,
}

pub(super) struct Annealer<'a, 'b, const W: usize, C> {
    state: &'b mut State<'a, W>,
    cost: &'b mut C,
    random: Random,
    temperature: f32,
    work: u64,
    /// The vertices to sweep, or the nets to sample, and whether each is among them. Some are no longer at the cut.
    boundary: Vec<VertexId>,
    cut_nets: Vec<NetId>,
    is_listed: Vec<bool>,
    /// The devices that held too much when the boundary was listed.
    overfull: Set<W>,
}

impl<'a, 'b, const W: usize, C: Cost<W>> Annealer<'a, 'b, W, C> {
    pub(super) fn new(state: &'b mut State<'a, W>, cost: &'b mut C, random: Random) -> Self {
        let is_listed: Vec<bool> = match C::SCHEDULE.sweeps {
            true => vec![false; state.places.len()],
            false => state.nets.iter().map(|net| net.touched.is_several()).collect(),
        };
        let cut_nets = (0..is_listed.len()).filter(|&net| is_listed[net]).map(NetId::new).collect();
        let (temperature, work, boundary, overfull) = Default::default();
        Self { state, cost, random, temperature, work, boundary, cut_nets, is_listed, overfull }
    }

    /// Anneals, and keeps `best` up to date. Returns the work done.
    pub(super) fn run(mut self, stage: &Stage, best: &mut Best<C::Value, W>, run: &Run<'_>) -> u64 {
        let steps = C::SCHEDULE.steps;
        let closing_steps = if stage.is_finest { steps / CLOSING_PART } else { 0 };
        self.keep_if_best(best);
        for number in 0..steps + closing_steps {
            let progress = (number as f32 / (steps - 1) as f32).min(1.0);
            let step = Step { number, progress, closing: (number + 1 + closing_steps).saturating_sub(steps) };
            let (score, is_late) = (best.as_ref().map(|best| best.0), run.should_stop());
            let is_legal = score.map(|score| score.is_legal());
            let is_over = (number >= steps && is_legal != Some(false)) || (is_late && is_legal == Some(true));
            if is_over || run.cancelled() || self.cost.is_done(self.state) {
                break;
            } else if is_late && step.closing == 0 {
                // When time is up, only the closing steps are made, until the state is legal.
                continue;
            }
            self.temperature = self.cost.temperature(&step);
            let end = self.work + if is_late { 0 } else { stage.work / steps as u64 };
            if C::SCHEDULE.sweeps {
                self.sweep(&step, end, run)
            } else {
                self.sample(&step, end, run)
            }
            self.cost.review(self.state, &step, score, &self.boundary, run);
            self.keep_if_best(best);
        }
        self.work
    }

    fn keep_if_best(&self, best: &mut Best<C::Value, W>) {
        if let Some(score) = self.cost.score(self.state)
            && best.as_ref().is_none_or(|best| score < best.0)
        {
            *best = Some((score, self.state.places.clone()));
        }
    }

    /// Tries moves on random cut nets until the work reaches `end`.
    fn sample(&mut self, step: &Step, end: u64, run: &Run<'_>) {
        let level = self.state.level;
        let below = |bits: u64, count: usize| ((u64::from(bits as u32) * count as u64) >> 32) as usize;
        self.cost.adapt(self.state, step);
        for draw in 1.. {
            if self.work >= end || run.should_stop_at(draw) {
                return;
            }
            let (pick, dice) = (self.random.next_u64(), Dice(self.random.next_u64()));
            let position = below(pick, self.cut_nets.len());
            let (vertex, new) =
                match self.cut_nets.get(position).filter(|_| dice.kind() < ANY_VERTEX).copied() {
                    Some(net) if !self.state.nets[net].touched.is_several() => {
                        self.is_listed[self.cut_nets.swap_remove(position)] = false;
                        continue;
                    }
                    Some(net)
                        if dice.kind() < DROP_COPY
                            && let Some(driver) = level.graph.wiring(net).driver
                            && level.copy_sizes[driver] > 0
                            && let Some(new) = self.state.draw_copy(driver, net, dice) =>
                    {
                        (driver, Some(new))
                    }
                    net => {
                        let vertex = match net.map(|net| level.graph.pins(net)) {
                            Some(vertices) => vertices[below(pick >> 32, vertices.len())],
                            None => VertexId::new(below(pick, self.state.places.len())),
                        };
                        (vertex, self.state.draw_change(vertex, net, dice, self.cost))
                    }
                };
            if self.attempt(vertex, new, dice) {
                return;
            }
        }
    }

    /// Tries a move of each vertex on the boundary, again and again until the work reaches `end`.
    fn sweep(&mut self, step: &Step, end: u64, run: &Run<'_>) {
        let level = self.state.level;
        self.list_boundary(step.closing > 0 && self.cost.is_stuck());
        for sweep in 1.. {
            self.cost.adapt(self.state, step);
            self.work += ADAPT_WORK * level.k as u64;
            for position in 0..self.boundary.len() {
                let (vertex, dice) = (self.boundary[position], Dice(self.random.next_u64()));
                let new = if dice.kind() < DROP_COPY && level.copy_sizes[vertex] > 0 {
                    let net = dice.net(level.outputs_and_inputs(vertex).0);
                    net.and_then(|net| self.state.draw_copy(vertex, net, dice))
                } else {
                    let roam = if self.overfull.has(self.state.places[vertex].home) { ESCAPE } else { ROAM };
                    let net = dice.net(level.graph.nets(vertex)).filter(|_| dice.kind() < roam);
                    self.state.draw_change(vertex, net, dice, self.cost)
                };
                if self.attempt(vertex, new, dice) || run.poll(position).is_err() {
                    return;
                }
            }
            if self.boundary.is_empty() || (self.work >= end && sweep >= step.closing.min(CLOSING_SWEEPS)) {
                return;
            }
        }
    }

    /// Lists the vertices that have a copy or a neighbour elsewhere, and some on overfull devices; or else `all`.
    fn list_boundary(&mut self, all: bool) {
        let (state, graph, k) = (&*self.state, self.state.level.graph, self.state.level.k);
        let overload = |d: usize| self.cost.room().overload(d, &state.usage[d].load, graph.total_weights());
        self.overfull = (0..k).filter(|&device| overload(device) > 0.0).collect();
        let all = all || graph.vertex_count() < FEW_VERTICES * k;
        for (index, (is_listed, place)) in self.is_listed.iter_mut().zip(&state.places).enumerate() {
            let is_drawn =
                self.overfull.has(place.home) && (index as u64 + self.work).is_multiple_of(OVERFULL_PART);
            *is_listed = all || is_drawn || place.devices.is_several();
        }
        for net in graph.net_ids().filter(|&net| state.nets[net].touched.is_several()) {
            let driver = graph.wiring(net).driver;
            let vertices = if graph.net_size(net) > LARGE_NET { driver.as_slice() } else { graph.pins(net) };
            vertices.iter().for_each(|&vertex| self.is_listed[vertex] = true);
        }
        self.boundary.clear();
        self.boundary.extend(graph.vertex_ids().filter(|&vertex| self.is_listed[vertex]));
    }

    /// Gives `vertex` the place that was drawn, if any, and if the temperature allows. Returns whether that ends
    /// the annealing.
    #[inline(always)]
    fn attempt(&mut self, vertex: VertexId, new: Option<Place<W>>, dice: Dice) -> bool {
        self.work += DRAW_WORK;
        let Some(new) = new else { return false };
        let graph = self.state.level.graph;
        let degree = graph.nets(vertex).len() as u64;
        self.work += WEIGH_WORK + degree;
        let allowance = self.temperature * ALLOWANCES[(dice.0 >> 52) as usize];
        if self.cost.rise(self.state, vertex, new, allowance) >= allowance {
            return false;
        }
        self.work += MOVE_WORK * degree;
        self.cost.follow(self.state, vertex, new);
        let mut is_new = |index: usize| !std::mem::replace(&mut self.is_listed[index], true);
        self.state.put(vertex, new, |net| match C::SCHEDULE.sweeps {
            true => {
                self.boundary.extend(graph.pins(net).iter().take(LARGE_NET).filter(|v| is_new(v.index())))
            }
            false => self.cut_nets.extend(is_new(net.index()).then_some(net)),
        });
        self.cost.is_done(self.state)
    }
}
