//! Simulated annealing of one level. A change moves an instance, makes or drops a copy, or makes one the home.

use rand::Rng;

use super::prices::Prices;
use super::set::Set;
use super::state::{Place, State};
use super::tally::{Score, Tally};
use super::task::Task;
use crate::base::random::{Random, Seed};
use crate::base::run::Run;
use crate::hypergraph::{NetId, VertexId};

/// The temperatures of one level. Each ends with a count of the wires.
const STEPS: usize = 32;
/// On the finest level, the last of them make the limits firm, and more follow while no state was legal.
const FIRM_STEPS: usize = 8;
const SPARE_STEPS: usize = 8;
/// A congested board makes every net search far. So steps go unrouted once the router has tried more paths than
/// half the annealing's work, or than this for each step. More routing keeps the tolls fresher.
const LEAST_ROUTING: u64 = 20_000;
/// A larger net says little of where its readers belong.
const LARGE_NET: usize = 48;

/// How to anneal one level.
#[derive(Clone, Copy, Debug)]
pub(super) struct Schedule {
    pub hot: f32,
    pub cold: f32,
    /// About how many nets to look at.
    pub work: u64,
    /// Whether it must end within the limits, and with the best state that it met.
    pub last: bool,
}

pub(super) struct Annealer<'a, 'b, const W: usize> {
    task: &'a Task,
    state: &'b mut State<'a, W>,
    random: Random,
    /// The vertices worth a try, and whether each is among them.
    active: Vec<VertexId>,
    is_active: Vec<bool>,
    /// Quantiles of the exponential distribution: times the temperature, the rise that a change may cost.
    allowances: Vec<f32>,
    /// The FPGAs that held too much when `active` was listed.
    overfull: Set<W>,
    work: u64,
}

impl<'a, 'b, const W: usize> Annealer<'a, 'b, W> {
    pub(super) fn new(task: &'a Task, state: &'b mut State<'a, W>, seed: Seed) -> Self {
        let allowances = (0..4096).map(|i| -((i as f32 + 0.5) / 4096.0).ln()).collect();
        let is_active = vec![false; state.places.len()];
        Self {
            task,
            state,
            random: seed.random(),
            active: Vec::new(),
            is_active,
            allowances,
            overfull: Set::EMPTY,
            work: 0,
        }
    }

    /// Returns the score of the state that it leaves.
    pub(super) fn run(mut self, schedule: Schedule, prices: &mut Prices<'_>, run: &Run<'_>) -> Score {
        let Schedule { hot, cold, work, last } = schedule;
        let (task, sizes) = (self.task, self.typical_sizes());
        let mut best: Option<(Score, Vec<Place<W>>)> = None;
        let mut tally = Tally::new(task, self.state, prices);
        let mut routing = 0;
        for step in 0..if last { STEPS + SPARE_STEPS } else { STEPS } {
            let firmness = if last { (step + FIRM_STEPS + 1).saturating_sub(STEPS) } else { 0 };
            let (is_late, is_legal) =
                (run.should_stop(), best.as_ref().is_some_and(|best| best.0.violation == 0.0));
            // The firm steps go on when time is up, until they have made the state legal.
            if run.cancelled() || (is_late && firmness == 0) || (is_legal && (is_late || step >= STEPS)) {
                continue;
            }
            // Tolls must not cool the search by making all costs larger.
            let inflation = if tally.cost > 0.0 { (tally.priced / tally.cost) as f32 } else { 1.0 };
            let quench = if last && (STEPS - 2..STEPS).contains(&step) { 0.3 } else { 1.0 };
            let heat =
                quench * inflation * hot * (cold / hot).powf((step as f32 / (STEPS - 1) as f32).min(1.0));
            self.gather(tally.far > 0 && firmness > 0);
            let end = self.work + if is_late { 0 } else { work / STEPS as u64 };
            for sweep in 1.. {
                prices.adjust_room(self.state, &sizes, heat, firmness);
                self.sweep(heat, prices, run);
                if self.active.is_empty() || (self.work >= end && sweep >= firmness.min(4)) || run.cancelled()
                {
                    break;
                }
            }
            let routes =
                step + 1 == STEPS || routing <= step as u64 * (work / STEPS as u64 / 2).max(LEAST_ROUTING);
            let is_candidate = routes && firmness > 0 && (step + 3 >= STEPS || !is_legal);
            if is_candidate {
                self.prune(prices);
            }
            tally = Tally::new(task, self.state, prices);
            routing += if routes { tally.probe(task, self.state, prices, run) } else { 0 };
            let is_better =
                |tally: &Tally| best.as_ref().is_none_or(|best| tally.score(task).compare(&best.0).is_lt());
            if is_candidate {
                if is_better(&tally) || step + 1 == STEPS {
                    routing += tally.settle(task, self.state, run);
                }
                if is_better(&tally) {
                    best = Some((tally.score(task), self.state.places.clone()));
                }
            }
            prices.adjust_wires(&tally, firmness == 0);
        }
        let Some((score, places)) = best else { return tally.score(task) };
        *self.state = State::new(self.state.layer, task.fpga_count(), places);
        score
    }

    /// Drops the instances that save nothing.
    fn prune(&mut self, prices: &Prices<'_>) {
        let mut pending: Vec<VertexId> = self.active.clone();
        while let Some(vertex) = pending.pop() {
            let old = self.state.places[vertex];
            let fewer = old.set.iter().filter(|_| old.set.is_plural()).map(|fpga| {
                let set = old.set & !Set::of(fpga);
                Place { set, home: if fpga == old.home { set.first() } else { old.home } }
            });
            let slack = 1e-4 * self.task.wire_weight as f32;
            if let Some(new) =
                fewer.into_iter().find(|&new| self.state.costs_less(vertex, new, slack, prices))
            {
                self.state.put(vertex, new, |_| {});
                let layer = self.state.layer;
                pending.extend(layer.inputs(vertex).iter().filter_map(|&net| layer.graph.wiring(net).driver));
                pending.push(vertex);
            }
        }
    }

    /// The mean weight of the vertices that have any, in each resource.
    fn typical_sizes(&self) -> Vec<f32> {
        let graph = self.state.layer.graph;
        let users = |resource: usize| graph.vertex_ids().filter(|&v| graph.weights(v)[resource] > 0).count();
        let totals = graph.total_weights().iter().enumerate();
        totals.map(|(resource, &total)| total.max(1) as f32 / users(resource).max(1) as f32).collect()
    }

    /// Lists the vertices that have a neighbour elsewhere, or are on an overfull FPGA; or else `all`.
    fn gather(&mut self, all: bool) {
        let (state, graph) = (&*self.state, self.state.layer.graph);
        self.overfull = (0..self.task.fpga_count())
            .filter(|&fpga| self.task.overload(fpga, state.load(fpga)) > 0.0)
            .collect();
        let all = all || graph.vertex_count() < 8 * self.task.fpga_count();
        for (index, (flag, place)) in self.is_active.iter_mut().zip(&state.places).enumerate() {
            // A few are enough to start a move, which then spreads to their neighbours.
            let is_drawn = self.overfull.has(place.home) && (index as u64 + self.work).is_multiple_of(8);
            *flag = all || is_drawn || place.set.is_plural();
        }
        for net in graph.net_ids().filter(|&net| state.nets[net].spans_fpgas()) {
            let driver = graph.wiring(net).driver;
            let pins = if graph.net_size(net) > LARGE_NET { driver.as_slice() } else { graph.pins(net) };
            pins.iter().for_each(|&pin| self.is_active[pin] = true);
        }
        self.active.clear();
        self.active.extend(graph.vertex_ids().filter(|&vertex| self.is_active[vertex]));
    }

    fn sweep(&mut self, heat: f32, prices: &Prices<'_>, run: &Run<'_>) {
        let graph = self.state.layer.graph;
        self.work += 8 * self.task.fpga_count() as u64;
        for position in 0..self.active.len() {
            if position % 4096 == 4095 && run.cancelled() {
                return;
            }
            let (vertex, draw) = (self.active[position], self.random.next_u64());
            self.work += 4;
            let Some(new) = self.propose(vertex, draw) else { continue };
            self.work += 4 + graph.nets(vertex).len() as u64;
            if self.state.costs_less(vertex, new, heat * self.allowances[(draw >> 52) as usize], prices) {
                self.work += 2 * graph.nets(vertex).len() as u64;
                self.state.put(vertex, new, |net: NetId| {
                    let fresh = graph.pins(net).iter().take(LARGE_NET);
                    self.active
                        .extend(fresh.filter(|&&pin| !std::mem::replace(&mut self.is_active[pin], true)));
                });
            }
        }
    }

    /// A new place for `vertex`, chosen by the low 52 bits of `draw`.
    #[inline]
    fn propose(&self, vertex: VertexId, draw: u64) -> Option<Place<W>> {
        let (layer, old) = (self.state.layer, self.state.places[vertex]);
        let (kind, which, other) = (draw as u8, (draw >> 8) as u16, (draw >> 24) as u16 & 0xFFF0);
        let choose = |nets: &[NetId]| nets.get(((draw >> 36) as u16 as usize * nets.len()) >> 16).copied();
        let copies = old.set & !Set::of(old.home);
        let open = layer.allowed[vertex] & !old.set;
        let among = |set: Set<W>| (!set.is_empty()).then(|| set.pick(which));
        match kind {
            0..64 if layer.copyable[vertex] => {
                let to = among(self.state.nets[choose(layer.outputs(vertex))?].read & open)?;
                Some(Place { set: old.set | Set::of(to), ..old })
            }
            64..112 if !copies.is_empty() => {
                Some(Place { set: old.set & !Set::of(copies.pick(which)), ..old })
            }
            112..136 if !copies.is_empty() => Some(Place { home: copies.pick(which), ..old }),
            136..152 if !copies.is_empty() => Some(Place { set: copies, home: copies.pick(which) }),
            _ => {
                let near = |net: NetId| self.state.nets[net].read | self.state.nets[net].driven;
                let roams = kind >= if self.overfull.has(old.home) { 240 } else { 254 };
                let to = match choose(layer.graph.nets(vertex)).filter(|_| !roams) {
                    Some(net) if layer.graph.net_size(net) > LARGE_NET && kind & 7 > 0 => return None,
                    // Beside a neighbour's FPGA, since that one may be full.
                    Some(net) if (228..240).contains(&kind) => {
                        among(Set::of(self.task.network.neighbour(near(net).pick(which), which << 8)) & open)?
                    }
                    Some(net) => among(near(net) & open)?,
                    _ => among(open)?,
                };
                let from = old.set.pick(other);
                let home = if from == old.home { to } else { old.home };
                Some(Place { set: old.set & !Set::of(from) | Set::of(to), home })
            }
        }
    }
}
