//! What a state costs and which limits it breaks, counted from its nets.

use std::cmp::Ordering;

use super::prices::Prices;
use super::state::State;
use super::task::Task;
use crate::base::run::Run;
use crate::hypergraph::{NetId, Weight};
use crate::route::{Demand, Routing};

/// The rounds of negotiation that tell which links are short of wires, and those that decide whether a
/// state can be routed.
const QUICK_ROUNDS: usize = 3;
const FULL_ROUNDS: usize = 40;

/// How good a state is. Any legal one is better than any other.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Score {
    /// What is beyond the limits, each as a share of its total.
    pub violation: f64,
    pub cost: f64,
}

impl Score {
    pub(super) fn compare(&self, other: &Self) -> Ordering {
        self.violation.total_cmp(&other.violation).then(self.cost.total_cmp(&other.cost))
    }
}

pub(super) struct Tally {
    /// Each net's weight times the length to each of its targets.
    pub cost: f64,
    /// The same with the prices of wires, signals and hops.
    pub priced: f64,
    /// The room that the FPGAs lack, as a share of the design's needs.
    pub overload: f64,
    /// The wires of the nets that start or end on each FPGA.
    pub signals: Vec<Weight>,
    /// The targets that are out of reach.
    pub far: usize,
    /// The wires taken of each link. Empty if no link has a limit.
    pub loads: Vec<Weight>,
    /// The wires that the links lack.
    pub congestion: Weight,
}

impl Tally {
    /// It knows nothing of the links until it is routed.
    pub(super) fn new<const W: usize>(task: &Task, state: &State<'_, W>, prices: &Prices<'_>) -> Self {
        let (fpgas, graph) = (task.fpga_count(), state.layer.graph);
        let overload = (0..fpgas).map(|fpga| task.overload(fpga, state.load(fpga))).sum();
        let (signals, loads) = (vec![0; fpgas], Vec::new());
        let mut tally = Self { cost: 0.0, priced: 0.0, overload, signals, far: 0, loads, congestion: 0 };
        for (id, net) in graph.net_ids().zip(&state.nets).filter(|(_, net)| !net.targets().is_empty()) {
            let (source, wires) = (net.source as usize, Weight::from(graph.wiring(id).wires));
            tally.signals[source] += wires;
            tally.priced += f64::from(prices.of_net(net, source, net.targets()));
            for target in net.targets().iter() {
                tally.signals[target] += wires;
                tally.cost += f64::from(net.weight * prices.table[source * fpgas + target][0]);
                tally.far += usize::from(!task.network.reaches(source, target));
            }
        }
        tally
    }

    /// Finds roughly which links are short of wires, and returns the work done.
    pub(super) fn probe<const W: usize>(
        &mut self,
        task: &Task,
        state: &State<'_, W>,
        prices: &Prices<'_>,
        run: &Run<'_>,
    ) -> u64 {
        if !task.network.is_limited() {
            return 0;
        }
        let routing = task.network.route(&demands(task, state).1, &prices.tolls, QUICK_ROUNDS, run);
        (self.loads, self.congestion) = (routing.loads, routing.excess);
        routing.work
    }

    pub(super) fn score(&self, task: &Task) -> Score {
        let lacking = self.signals.iter().zip(&task.signal_limits).map(|(used, most)| (used - most).max(0));
        let wires = lacking.sum::<Weight>() as f64 + self.congestion as f64 + self.far as f64;
        let total = self.signals.iter().sum::<Weight>().max(1) as f64;
        // A want of room counts for more, so that a failure names a link only when the cells do fit.
        let room = if self.overload > 0.0 { 1000.0 + self.overload } else { 0.0 };
        Score { violation: room + wires / total.max(task.graph.net_count() as f64), cost: self.cost }
    }

    /// Routes the state as its result would be, and takes the loads and the lengths from that. Returns the work done.
    pub(super) fn settle<const W: usize>(&mut self, task: &Task, state: &State<'_, W>, run: &Run<'_>) -> u64 {
        if !task.network.is_limited() {
            return 0;
        }
        let (nets, routing) = route(task, state, run);
        let mut lengths = vec![0.0; task.fpga_count()];
        self.cost = 0.0;
        for (&net, tree) in nets.iter().zip(&routing.trees) {
            let net = &state.nets[net];
            lengths[net.source as usize] = 0.0;
            for step in tree {
                lengths[step.to] = lengths[step.from] + task.network.channels[step.link].length;
                self.cost +=
                    if net.targets().has(step.to) { f64::from(net.weight) * lengths[step.to] } else { 0.0 };
            }
        }
        (self.loads, self.congestion) = (routing.loads, routing.excess);
        routing.work
    }
}

/// The nets that have targets, and their trees. It depends on nothing but the places.
pub(super) fn route<const W: usize>(
    task: &Task,
    state: &State<'_, W>,
    run: &Run<'_>,
) -> (Vec<NetId>, Routing) {
    let (nets, demands) = demands(task, state);
    (nets, task.network.route(&demands, &vec![0.0; task.network.channels.len()], FULL_ROUNDS, run))
}

fn demands<const W: usize>(task: &Task, state: &State<'_, W>) -> (Vec<NetId>, Vec<Demand>) {
    let (graph, unit) = (state.layer.graph, task.wire_weight);
    let crossing = graph.net_ids().zip(&state.nets).filter(|(_, net)| !net.targets().is_empty());
    crossing
        .map(|(id, net)| {
            let targets = net.targets().iter().map(|fpga| fpga as u16).collect();
            let weight = f64::from(net.weight / net.wires.max(1.0)) / unit;
            (id, Demand { source: net.source as usize, targets, weight, wires: graph.wiring(id).wires })
        })
        .unzip()
}
