//! The cost on a given board: each net's weight times the distance to its targets, and penalties on broken limits.
//!
//! Routing is too dear to follow move by move. So the nets are routed after each temperature, and the penalties of
//! full links go into a table of distances that the moves read.

use std::cmp::Ordering;

use super::arrange::arrange;
use super::tally::Tally;
use super::task::Task;
use crate::assign::engine::{
    Cost, NetState, Pace, Place, Room, Schedule, Score, Set, Stage, State, Step, drop_copies,
};
use crate::base::run::Run;
use crate::hypergraph::{VertexId, Weight};
use crate::route::Distance;

/// The temperatures of a level. More keep the penalties of links fresher, and each may take a routing.
const STEPS: usize = 32;
/// Temperatures, as shares of the net weight for each vertex, which is about what a move costs: the first of a
/// random start, the first and the last of a level, and the last of all. Hotter ones keep less of the start.
const MOLTEN: f64 = 3.0;
const HOT: f64 = 0.55;
const COLD: f64 = 0.25;
const FROZEN: f64 = 0.1;
/// The last so many steps of all are colder by this factor, so that they end at a local minimum.
const QUENCH_STEPS: usize = 2;
const QUENCH: f32 = 0.3;
/// The last so many are scored even if a legal state is known. Each may take a full routing.
const SCORED_STEPS: usize = 3;
/// A congested board makes every net search far. So steps go unrouted once the router has tried more paths than
/// half the annealing's work, or than this for each step. More routing keeps the penalties fresher.
const LEAST_ROUTING: u64 = 20_000;
/// Exchanging whole FPGAs gets one part in so many of a level's work.
const ARRANGE_PART: u64 = 8;
/// A copy that saves less than this share of a wire's weight saves nothing but rounding.
const IDLE_COPY: f32 = 1e-4;

/// The pace of the penalties on room with each sweep, and when closing.
const EASY: Pace = Pace { rise: 1.05, fall: 0.95 };
const CLOSING: Pace = Pace { rise: 1.15, fall: 1.0 };
/// What each closing step multiplies the least of them by. More is legal sooner, and freezes the search sooner.
const FIRMING: f32 = 1.7;
/// The penalty of a wire is in mean weights of one, and 0 until it is needed. So it has a step to rise and fall by
/// besides its factors, of which the second rise is for closing.
const WIRE_RISE: (f64, [f64; 2]) = (0.1, [1.15, 1.4]);
const WIRE_FALL: (f64, f64) = (0.02, 0.9);
const MOST_WIRE: f64 = 1000.0;
/// The penalty of a target out of reach rises only when closing, since the search gains by passing through such states.
const FAR_RISE: f64 = 2.0;
const FAR_FALL: f64 = 0.8;

#[derive(Clone)]
pub(super) struct HopCost<'a> {
    task: &'a Task,
    pub room: Room,
    /// The penalties of a wire of each link, of a signal that starts or ends on each FPGA, and of a target that is
    /// out of reach.
    link_penalties: Vec<f64>,
    signal_penalties: Vec<f64>,
    far_penalty: f64,
    distances: Vec<Distance>,
    /// For each source and target, the cost of a unit of weight and that of a wire.
    pub table: Vec<[f32; 2]>,
    /// For each source, the cost of a wire that leaves it at all.
    leaving: Vec<f32>,
    level: LevelState,
}

/// What is known of the level that is being annealed.
#[derive(Clone, Default)]
struct LevelState {
    hot: f32,
    cold: f32,
    /// The routing that each step may do, and that all have done.
    routing_allowed: u64,
    routing: u64,
    /// Of the last step.
    tally: Tally,
    is_scored: bool,
}

impl<'a> HopCost<'a> {
    pub(super) fn new(task: &'a Task) -> Self {
        let link_penalties = vec![0.0; task.network.channels.len()];
        let (table, leaving, level) = Default::default();
        let mut cost = Self {
            task,
            room: task.room(),
            distances: task.network.distances(&link_penalties),
            link_penalties,
            signal_penalties: vec![0.0; task.fpga_count()],
            far_penalty: 1.0,
            table,
            leaving,
            level,
        };
        cost.tabulate();
        cost
    }

    /// What `net` costs from `source` to `targets`.
    #[inline]
    pub(super) fn of_net<const W: usize>(&self, net: &NetState<W>, source: usize, targets: Set<W>) -> f32 {
        if targets.is_empty() {
            return 0.0;
        }
        targets.iter().fold(net.wires * self.leaving[source], |sum, to| sum + self.of_target(net, source, to))
    }

    /// What `net` costs more with the targets `after` than with `before`.
    #[inline]
    fn of_change<const W: usize>(&self, net: &NetState<W>, before: Set<W>, after: Set<W>) -> f32 {
        let source = usize::from(net.home);
        let leaves = f32::from(i8::from(before.is_empty()) - i8::from(after.is_empty()));
        (before ^ after).iter().fold(leaves * net.wires * self.leaving[source], |sum, to| {
            let cost = self.of_target(net, source, to);
            sum + if after.has(to) { cost } else { -cost }
        })
    }

    #[inline]
    fn of_target<const W: usize>(&self, net: &NetState<W>, source: usize, target: usize) -> f32 {
        let [length, penalty] = self.table[source * self.leaving.len() + target];
        net.weight * length + net.wires * penalty
    }

    /// Moves the penalties of wires, signals and hops. When closing, none falls.
    fn adapt_wires<const W: usize>(&mut self, state: &State<'_, W>, is_closing: bool) {
        let follow = |penalty: &mut f64, used: Weight, most: Weight| match used.cmp(&most) {
            Ordering::Greater => {
                *penalty = ((*penalty + WIRE_RISE.0) * WIRE_RISE.1[usize::from(is_closing)]).min(MOST_WIRE)
            }
            Ordering::Less if !is_closing => *penalty = (*penalty * WIRE_FALL.1 - WIRE_FALL.0).max(0.0),
            _ => {}
        };
        let (Task { network, signal_limits, .. }, tally) = (self.task, &self.level.tally);
        if !tally.loads.is_empty() {
            for ((penalty, &load), channel) in
                self.link_penalties.iter_mut().zip(&tally.loads).zip(&network.channels)
            {
                follow(penalty, load, channel.wires);
            }
            self.distances = network.distances(&self.link_penalties);
        }
        for ((penalty, usage), &most) in self.signal_penalties.iter_mut().zip(&state.usage).zip(signal_limits)
        {
            follow(penalty, usage.pins, most);
        }
        self.far_penalty = match tally.far {
            _ if !is_closing => (self.far_penalty * FAR_FALL).max(1.0),
            0 => self.far_penalty,
            _ => (self.far_penalty * FAR_RISE).min(MOST_WIRE * state.level.k as f64),
        };
        self.tabulate();
    }

    fn tabulate(&mut self) {
        let (k, unit) = (self.task.fpga_count(), self.task.wire_weight);
        // Going out of reach must save no penalties.
        let dearest = self.distances.iter().map(|distance| distance.penalty).fold(0.0, f64::max);
        let entry = |(index, distance): (usize, &Distance)| {
            let (source, target) = (index / k, index % k);
            let far =
                if self.task.network.reaches(source, target) { 0.0 } else { self.far_penalty + dearest };
            [distance.length as f32, (unit * (distance.penalty + self.signal_penalties[target] + far)) as f32]
        };
        self.table = self.distances.iter().enumerate().map(entry).collect();
        self.leaving = self.signal_penalties.iter().map(|penalty| (unit * penalty) as f32).collect();
    }
}

impl<const W: usize> Cost<W> for HopCost<'_> {
    type Value = f64;
    const SCHEDULE: Schedule = Schedule { steps: STEPS, sweeps: true, work_exponent: 0.0 };

    fn room(&self) -> &Room {
        &self.room
    }

    fn enter(&mut self, state: &mut State<'_, W>, stage: &Stage, run: &Run<'_>) {
        let (task, graph) = (self.task, state.level.graph);
        if !stage.is_random
            && task.earlier.is_none()
            && let Some(new_of) = arrange(task, state, self, stage.work / ARRANGE_PART, stage.seed, run)
        {
            *state =
                State::new(state.level, state.places.iter().map(|place| place.renamed(&new_of)).collect());
            // The penalties on room follow what an FPGA holds.
            for (old, &new) in self.room.limits.clone().iter().zip(&new_of) {
                self.room.limits[new]
                    .iter_mut()
                    .zip(old)
                    .for_each(|(limit, old)| limit.penalty = old.penalty);
            }
        }
        let weight: f64 = graph.net_ids().map(|net| graph.net_weight(net) as f64).sum();
        let unit = (weight / graph.vertex_count() as f64).max(1e-3);
        self.level = LevelState {
            hot: (if stage.is_random { MOLTEN } else { HOT } * unit) as f32,
            cold: (if stage.is_finest { FROZEN } else { COLD } * unit) as f32,
            routing_allowed: (stage.work / STEPS as u64 / 2).max(LEAST_ROUTING),
            routing: 0,
            tally: Tally::new(task, state, self),
            is_scored: false,
        };
    }

    fn temperature(&self, step: &Step) -> f32 {
        let LevelState { hot, cold, ref tally, .. } = self.level;
        // Penalties must not cool the search by making all costs larger.
        let inflation = if tally.cost > 0.0 { (tally.penalised / tally.cost) as f32 } else { 1.0 };
        let is_quenched = step.closing > 0 && (STEPS - QUENCH_STEPS..STEPS).contains(&step.number);
        (if is_quenched { QUENCH } else { 1.0 }) * inflation * hot * (cold / hot).powf(step.progress)
    }

    fn adapt(&mut self, state: &State<'_, W>, step: &Step) {
        let pace = if step.closing > 0 { CLOSING } else { EASY };
        self.room.adapt(state, pace, Cost::<W>::temperature(self, step), FIRMING.powi(step.closing as i32));
    }

    #[inline]
    fn rise(&self, state: &State<'_, W>, vertex: VertexId, new: Place<W>, limit: f32) -> f32 {
        let (old, (outputs, inputs)) = (state.places[vertex], state.level.outputs_and_inputs(vertex));
        let ((left, joined), mut rise) = (old.left_and_joined(new), state.level.pull_rise(vertex, old, new));
        left.iter().for_each(|fpga| rise += self.room.rise(state, vertex, fpga, -1));
        joined.iter().for_each(|fpga| rise += self.room.rise(state, vertex, fpga, 1));
        for net in outputs.iter().map(|&net| &state.nets[net]) {
            let targets = net.touched_after(left, new) & !new.devices;
            rise += self.of_net(net, new.home, targets) - self.of_net(net, old.home, net.targets());
        }
        if (left | joined).is_empty() {
            return rise;
        }
        for net in inputs.iter().map(|&net| &state.nets[net]) {
            let (before, after) = (net.targets(), net.touched_after(left, new) & !net.sources);
            if !(before ^ after).is_empty() {
                rise += self.of_change(net, before, after);
                if left.is_empty() && rise >= limit {
                    break;
                }
            }
        }
        rise
    }

    fn score(&self, _: &State<'_, W>) -> Option<Score<f64>> {
        self.level.is_scored.then(|| self.level.tally.score())
    }

    fn review(
        &mut self,
        state: &mut State<'_, W>,
        step: &Step,
        best: Option<Score<f64>>,
        boundary: &[VertexId],
        run: &Run<'_>,
    ) {
        let (task, is_last) = (self.task, step.number + 1 == STEPS);
        let routes = is_last || self.level.routing <= step.number as u64 * self.level.routing_allowed;
        let is_scored = routes
            && step.closing > 0
            && (step.number + SCORED_STEPS >= STEPS || !best.is_some_and(|best| best.is_legal()));
        if is_scored {
            let idle = IDLE_COPY * task.wire_weight as f32;
            drop_copies(state, boundary.to_vec(), |state, vertex, new| {
                self.rise(state, vertex, new, idle) < idle
            });
        }
        let mut tally = Tally::new(task, state, self);
        if routes {
            self.level.routing += tally.probe(task, state, &self.link_penalties, run);
        }
        if is_scored && (is_last || best.is_none_or(|best| tally.score() < best)) {
            self.level.routing += tally.settle(task, state, run);
        }
        (self.level.tally, self.level.is_scored) = (tally, is_scored);
        self.adapt_wires(state, step.closing > 0);
    }

    fn is_stuck(&self) -> bool {
        self.level.tally.far > 0
    }

    #[inline]
    fn beside(&self, fpga: usize, bits: u16) -> usize {
        self.task.network.neighbour(fpga, bits)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::assign::engine::{Level, tests};
    use crate::base::decimal::Decimal;
    use crate::base::random::Seed;
    use crate::route::Network;
    use crate::target::{Board, Fpga, FpgaId, Link};

    /// On a chain of `k` FPGAs, with too little of everything.
    fn check<const W: usize>(k: usize, seed: Seed) {
        let link = |to| Link {
            slots: None,
            ends: [to - 1, to].map(FpgaId::new),
            wires: Some(9),
            pins: Vec::new(),
            delay: Decimal::ONE,
        };
        let fpgas = vec![Fpga { name: String::new(), device: 0, group: None }; k];
        let board =
            Board { fpgas, links: (1..k).map(link).collect(), most_hops: Some(2), ..Board::default() };
        let task = Task {
            graph: tests::graph(true, seed),
            domains: Default::default(),
            copyable: vec![true; tests::VERTICES],
            network: Network::of(&board),
            capacities: vec![vec![5, 1000, 1000]; k],
            signal_limits: vec![12; k],
            apart: std::iter::once(1..3).collect(),
            wire_weight: 1.0,
            earlier: None,
        };
        let (graph, level) = (&task.graph, Level::<W>::finest(&task.graph, k, &task.domains, &task.copyable));
        tests::check(&level, HopCost::new(&task), seed, |cost, layout, usage| {
            let mut sum =
                usage.iter().zip(&cost.signal_penalties).map(|(usage, each)| usage.pins as f64 * each).sum();
            let far = cost.far_penalty + cost.distances.iter().map(|route| route.penalty).fold(0.0, f64::max);
            layout.for_each_route(graph, k, |route| {
                for (from, to) in route.receivers.iter().map(|to| (route.source.unwrap().index(), to.index()))
                {
                    let penalty =
                        cost.distances[from * k + to].penalty + if from.abs_diff(to) > 2 { far } else { 0.0 };
                    sum += graph.net_weight(route.net) as f64 * from.abs_diff(to) as f64;
                    sum += f64::from(graph.wiring(route.net).wires) * penalty;
                }
            });
            sum
        });
    }

    #[test]
    fn each_move_costs_what_a_recount_says() {
        (0..20).for_each(|seed| check::<1>(5, Seed::new(seed)));
        check::<4>(150, Seed::new(20));
    }
}
