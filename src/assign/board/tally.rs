//! What a state costs and which limits it breaks, counted from its nets.

use super::hops::HopCost;
use super::task::Task;
use crate::assign::engine::{Score, State};
use crate::base::run::Run;
use crate::hypergraph::{NetId, Weight};
use crate::route::{Demand, Routing};

/// The rounds of negotiation that tell which links are short of wires, and those that decide whether a
/// state can be routed. More route a few more states, and take longer on those that they cannot.
const QUICK_ROUNDS: usize = 3;
const FULL_ROUNDS: usize = 40;
/// A want of room outweighs any want of wires, so that a failure names a link only when the cells do fit.
const OVERLOADED: f64 = 1000.0;

#[derive(Clone, Default)]
pub(super) struct Tally {
    /// Each net's weight times the length to each of its targets.
    pub cost: f64,
    /// The same with the penalties of wires, signals and hops.
    pub penalised: f64,
    /// The room that the FPGAs lack, as a share of the design's needs.
    overload: f64,
    /// The targets that are out of reach.
    pub far: usize,
    /// The wires taken of each link. Empty if no link has a limit.
    pub loads: Vec<Weight>,
    /// The wires that the links lack, the signals that the FPGAs lack, and what they are a share of.
    congestion: Weight,
    lacking_signals: Weight,
    signals: Weight,
}

impl Tally {
    /// It knows nothing of the links until it is routed.
    pub(super) fn new<const W: usize>(task: &Task, state: &State<'_, W>, cost: &HopCost<'_>) -> Self {
        let (usage, totals) = (state.usage.iter(), task.graph.total_weights());
        let lacking = usage.clone().zip(&task.signal_limits).map(|(usage, most)| (usage.pins - most).max(0));
        let mut tally = Self {
            lacking_signals: lacking.sum(),
            signals: usage
                .clone()
                .map(|usage| usage.pins)
                .sum::<Weight>()
                .max(task.graph.net_count().max(1) as Weight),
            overload: usage
                .enumerate()
                .map(|(fpga, usage)| cost.room.overload(fpga, &usage.load, totals))
                .sum(),
            ..Self::default()
        };
        tally.cost = state.level.pull(&state.places);
        tally.penalised = tally.cost;
        for net in state.nets.iter().filter(|net| !net.targets().is_empty()) {
            let source = usize::from(net.home);
            tally.penalised += f64::from(cost.of_net(net, source, net.targets()));
            for target in net.targets().iter() {
                tally.cost += f64::from(net.weight * cost.table[source * state.level.k + target][0]);
                tally.far += usize::from(!task.network.reaches(source, target));
            }
        }
        tally
    }

    pub(super) fn score(&self) -> Score<f64> {
        let wires = (self.lacking_signals + self.congestion) as f64 + self.far as f64;
        let room = if self.overload > 0.0 { OVERLOADED + self.overload } else { 0.0 };
        Score { violation: room + wires / self.signals as f64, value: self.cost }
    }

    /// Finds roughly which links are short of wires, and returns the work done.
    pub(super) fn probe<const W: usize>(
        &mut self,
        task: &Task,
        state: &State<'_, W>,
        penalties: &[f64],
        run: &Run<'_>,
    ) -> u64 {
        if !task.network.is_limited() {
            return 0;
        }
        let routing = task.network.route(&demands(task, state).1, penalties, QUICK_ROUNDS, run);
        (self.loads, self.congestion) = (routing.loads, routing.excess);
        routing.work
    }

    /// Routes the state as its result would be, and takes the loads and the lengths from that. Returns the work done.
    pub(super) fn settle<const W: usize>(&mut self, task: &Task, state: &State<'_, W>, run: &Run<'_>) -> u64 {
        if !task.network.is_limited() {
            return 0;
        }
        let (nets, routing) = route(task, state, run);
        let mut lengths = vec![0.0; task.fpga_count()];
        self.cost = state.level.pull(&state.places);
        for (&net, tree) in nets.iter().zip(&routing.trees) {
            let net = &state.nets[net];
            lengths[usize::from(net.home)] = 0.0;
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
    let (network, penalties) = (&task.network, &vec![0.0; task.network.channels.len()]);
    let routing = match task.earlier.as_ref().filter(|_| std::ptr::eq(state.level.graph, &task.graph)) {
        Some(earlier) => {
            network.route_from(&demands, earlier.trees(network, &nets, &demands), penalties, FULL_ROUNDS, run)
        }
        None => network.route(&demands, penalties, FULL_ROUNDS, run),
    };
    (nets, routing)
}

fn demands<const W: usize>(task: &Task, state: &State<'_, W>) -> (Vec<NetId>, Vec<Demand>) {
    let (graph, unit) = (state.level.graph, task.wire_weight);
    let crossing = graph.net_ids().zip(&state.nets).filter(|(_, net)| !net.targets().is_empty());
    crossing
        .map(|(id, net)| {
            let targets = net.targets().iter().map(|fpga| fpga as u16).collect();
            let weight = f64::from(net.weight / net.wires.max(1.0)) / unit;
            (id, Demand { source: usize::from(net.home), targets, weight, wires: graph.wiring(id).wires })
        })
        .unzip()
}
