//! Multiplexed wires. `docs/multiplexing.md` has the circuit and the method.
//!
//! A search is given a problem in which a wire is so many slots, and each end of a signal takes logic (`reduce`). Its
//! answer is then given real wires (`wire_up`), by a `schedule` that shares out the pins (`pack`) and orders the `slots`.

mod circuit;
mod demand;
mod keep;
mod pack;
mod reduce;
mod schedule;
mod shortage;
mod slots;
mod wire_up;

pub(crate) use circuit::{Circuit, Function, Logic, Source};
pub(crate) use keep::{GivenLinks, GivenWire};
pub(crate) use reduce::{Reduced, Terms};

use super::{Assignment, Offer, Problem, Trace, bound};
use crate::base::decimal::Decimal;
use crate::hypergraph::{BlockId, Hypergraph, NetId, Weight, Wiring};
use crate::target::timing::Ps;
use crate::timing::Estimator;

/// What a design allows of multiplexing, and what that takes, wherever its cells go.
pub(crate) struct Sharing<'a> {
    pub graph: &'a Hypergraph,
    /// Whether each net may be multiplexed. Such a net has a driver, or is an input.
    pub shareable: Vec<bool>,
    pub estimator: &'a Estimator<'a>,
    pub logic: Logic,
    /// The name of the link clock's input, and its period in the estimator's unit.
    pub clock: &'a str,
    pub period: Ps,
    pub max_cycles: Option<u32>,
}

/// The wires of an assignment that carry several signals.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Links {
    /// The cycles after which all slots repeat.
    pub frame: u8,
    /// The edges from the one that samples a signal to the one that holds it.
    pub latency: u8,
    /// The inputs of a LUT.
    pub width: usize,
    /// The most cycles that any path takes, if logic takes none; and the signals of such a path, each with its cycle.
    pub cycles: u32,
    pub worst_path: Vec<(usize, u32)>,
    /// By net, and then by hop.
    pub signals: Vec<Signal>,
    pub wires: Vec<SharedWire>,
    /// The device that counts the frame, and the wires that tell the others, each after the one that feeds it.
    pub leader: BlockId,
    pub frame_wires: Vec<Trace>,
    /// The least ratio at which the search would take the assignment for legal.
    pub ratio: u32,
}

/// A net on its way from one device to others; on a fixed board, for one hop.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Signal {
    pub net: NetId,
    /// The position of the hop in the net's tree.
    pub hop: Option<usize>,
    pub from: BlockId,
    /// In rising order.
    pub to: Vec<BlockId>,
    /// What it adds to the longest path that leads to it.
    pub delay: Ps,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct SharedWire {
    pub trace: Trace,
    /// It tells the wires of one sender apart.
    pub number: usize,
    /// The signal that is sampled on each edge, modulo their number.
    pub slots: Vec<Option<usize>>,
}

impl Links {
    /// Those of `net`, with their positions.
    pub fn signals_of(&self, net: NetId) -> impl Iterator<Item = (usize, &Signal)> {
        let first = self.signals.partition_point(|signal| signal.net < net);
        (first..).zip(&self.signals[first..]).take_while(move |(_, signal)| signal.net == net)
    }

    /// The one that brings `net` to `device`.
    pub fn bringing(&self, net: NetId, device: BlockId) -> Option<&Signal> {
        self.signals_of(net).map(|(_, signal)| signal).find(|signal| signal.to.contains(&device))
    }

    /// Those on its shared wires, in rising order.
    fn devices(&self) -> Vec<BlockId> {
        let ends = self.wires.iter().flat_map(|wire| wire.trace.to.iter().copied().chain([wire.trace.from]));
        std::collections::BTreeSet::from_iter(ends).into_iter().collect()
    }

    /// The registers that the leader's pulse has passed when it is in the first of `device`.
    pub fn lag(&self, device: BlockId) -> usize {
        let before = |device: &BlockId| Some(self.frame_wires.iter().find(|it| it.to.contains(device))?.from);
        2 * std::iter::successors(before(&device), before).count()
    }

    /// Within so many cycles all devices are in step: a frame for the leader, one for the others, and one for the
    /// shorter counts.
    pub fn startup_cycles(&self) -> u32 {
        let lags = self.frame_wires.iter().map(|trace| self.lag(trace.to[0]));
        3 * u32::from(self.frame) + lags.max().unwrap_or(0) as u32
    }
}

impl Sharing<'_> {
    /// No devices cost less, however their wires are shared: they hold the logic, and have a pin for each port.
    pub fn lower_bound(&self, problem: &Problem<'_>) -> Decimal {
        let (mut needs, graph) = (bound::needs(problem), self.graph);
        let ports = graph.net_ids().filter(|&net| graph.wiring(net).port && graph.net_size(net) > 0).count()
            as Weight;
        for need in needs.iter_mut().filter(|need| need.subject == bound::Subject::Pins) {
            (need.amount, need.supply) =
                (ports, problem.offers.iter().map(|offer: &Offer| offer.pins).collect());
        }
        problem.cost(
            bound::cheapest_cover(&problem.offers, &needs, graph.vertex_count()).map_or(0, |it| it.bound),
        )
    }
}

impl Assignment {
    /// The most cycles of the link clock that a path takes.
    pub(crate) fn cycles(&self) -> u32 {
        self.links.as_ref().map_or(0, |links| links.cycles)
    }

    /// Calls `visit` with the devices on each wire that is yet to be made, and with what that wire is.
    pub(crate) fn for_each_wire(&self, graph: &Hypergraph, mut visit: impl FnMut(&[BlockId], Wiring)) {
        let mut ends = Vec::new();
        self.for_each_route(graph, |route| {
            let wiring = Wiring { driver: None, ..graph.wiring(route.net) };
            ends.clear();
            match self.links.as_ref().and_then(|links| links.signals_of(route.net).next()) {
                Some((_, signal)) => ends.extend(wiring.port.then_some(signal.from)),
                None => ends.extend(route.ends()),
            }
            if !ends.is_empty() {
                visit(&ends, wiring);
            }
        });
        let Some(links) = &self.links else { return };
        for trace in links.wires.iter().map(|wire| &wire.trace).chain(&links.frame_wires) {
            visit(&[&[trace.from], &trace.to[..]].concat(), Wiring::default());
        }
        let all: Vec<_> = crate::base::id::ids(self.devices.len()).collect();
        visit(&all, Wiring { port: true, ..Wiring::default() });
    }
}
