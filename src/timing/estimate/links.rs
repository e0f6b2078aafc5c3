//! What an estimate says of multiplexed links: how fast they run, and which paths pass them.

use rustc_hash::FxHashMap;

use super::placed::Spread;
use super::{AMPLE, Estimator, Placed};
use crate::base::error::Result;
use crate::base::id::ids;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, NetId};
use crate::target::timing::{Check, Ps, Span};
use crate::timing::Placement;
use crate::timing::chains::{Chains, Crossing, End, Node, Step};
use crate::timing::graph::PointId;

/// The LUTs in a row that choose what a wire sends, and the doublings of the readers of a select or of a wire.
const SENDING_LEVELS: Ps = 3;
const FANOUT_LEVELS: Ps = 4;
/// Paths that no constraint limits count as if they had so many times the longest time that any other has.
const LENIENCE: f32 = 8.0;

/// The signals of a layout that may be multiplexed.
pub(crate) struct Signals<'a> {
    /// For each, the one before it on its net's way over a fixed board.
    pub feeders: &'a [Option<u32>],
    /// The one that brings a net to a device, or with `None` to the design's port.
    pub bringing: &'a dyn Fn(NetId, Option<BlockId>) -> Option<u32>,
}

impl Estimator<'_> {
    /// The least period of the link clock on the device type `part`, if a signal is held `latency` edges after it is
    /// sampled. `None` without delays.
    pub fn link_period(&self, part: usize, latency: u8) -> Option<Ps> {
        let (delays, level) = (self.delays?, self.logic_level(part));
        let scaled = |late| self.grades[part].scaled(Span { early: 0, late }).late;
        let spread = scaled(FANOUT_LEVELS * delays.fanout);
        let sending = scaled(delays.launch.late + delays.setup) + spread + SENDING_LEVELS * level;
        Some(sending.max(self.crossing_period(part)? + if latency > 1 { 0 } else { spread + level }))
    }

    /// A LUT and the wire to it.
    fn logic_level(&self, part: usize) -> Ps {
        self.delays
            .map_or(0, |it| self.grades[part].scaled(Span { early: 0, late: it.logic.late + it.wire }).late)
    }

    /// Whether each net is on a path that has less than `time` to spare, even with the design on one `part`.
    pub fn urgent_nets(&self, part: usize, time: Ps, run: &Run<'_>) -> Result<Vec<bool>> {
        let mut urgent = vec![false; self.model.graph.net_count()];
        let periods: Vec<_> =
            ids(self.timer.clocks().len()).map(|id| self.period(id).unwrap_or(AMPLE)).collect();
        if periods.iter().any(|&period| period < AMPLE) {
            for ((net, ..), slack) in self.connections().zip(self.unsplit(part, run)?.slacks(&periods, run)?)
            {
                urgent[net] |= slack.is_some_and(|it| it.slack < time);
            }
        }
        Ok(urgent)
    }

    /// The longest that a path of `placed` takes from or to a link, or between two, by its plain wires and its logic.
    pub fn longest_stretch(&self, placed: &Placed<'_>, run: &Run<'_>) -> Result<Ps> {
        let free = |net, device| (placed.shared)(net, device).map(|_| 0);
        let timed = self.time(&Placed { shared: &free, ..*placed }, run)?.0;
        let paths = ids(timed.figures().len()).filter_map(|clock| timed.worst_path(clock, Check::Setup));
        let level = placed.parts.iter().map(|&part| self.logic_level(part)).max().unwrap_or(0);
        Ok(paths.map(|path| path.delay()).max().unwrap_or(0) + (SENDING_LEVELS + FANOUT_LEVELS) * level)
    }

    /// The paths of `placed` that pass `signals`, in cycles of the link clock's `period`.
    pub fn chains(
        &self,
        placed: &Placed<'_>,
        signals: &Signals<'_>,
        (period, latency): (Ps, u8),
        run: &Run<'_>,
    ) -> Result<Chains> {
        let (spread, graph, cycles) =
            (self.spread(placed), &self.timer.graph, |time: Ps| time as f32 / period as f32);
        let slowest = placed.parts.iter().copied().max_by_key(|&part| self.grades[part].scale).unwrap_or(0);
        let level = cycles(self.logic_level(slowest));
        let crossing = Crossing {
            plain: cycles(self.crossing_delay(slowest)),
            send: SENDING_LEVELS as f32 * level,
            hold: f32::from(latency) + level,
        };
        let mut walk = Walk::new(&spread, signals, crossing.plain);
        for start in self.timer.starts.iter().filter(|start| start.delay.late > 0) {
            for instance in 0..spread.instances(start.point) {
                let late = start.latency.late + spread.launch(start.point, instance, start.delay).late;
                let (time, _) = walk.at(start.point, instance);
                *time = time.max(cycles(late));
            }
        }
        for (step, &point) in graph.order.iter().enumerate() {
            run.poll(step)?;
            (0..spread.instances(point)).for_each(|instance| walk.reach(point, instance, &cycles));
        }
        let mut limits = FxHashMap::default();
        for end in self.timer.ends.iter().filter(|_| self.is_real()) {
            let limit = self.timer.limits[end.limits as usize]
                .setup
                .filter(|it| it.is_binding && it.time < AMPLE / 2);
            if let Some(time) =
                limit.zip(end.setup).map(|(limit, offset)| cycles(limit.time + offset).max(1.0))
            {
                limits
                    .entry(end.point)
                    .and_modify(|known: &mut f32| *known = known.min(time))
                    .or_insert(time);
            }
        }
        let lenient = LENIENCE * limits.values().copied().fold(1.0, f32::max);
        for point in graph.captures.iter().map(|capture| capture.data).chain(graph.outputs.iter().copied()) {
            let limit = limits.get(&point).copied().unwrap_or(lenient);
            for instance in 0..spread.instances(point) {
                if let (_, Some((node, delay))) = *walk.at(point, instance) {
                    walk.nodes[node as usize].add_end(End { delay, limit });
                }
            }
        }
        Ok(Chains::new(walk.nodes, signals.feeders.len(), crossing))
    }
}

/// A pass over the points in order, which keeps a node only where paths from different signals meet.
struct Walk<'a> {
    spread: &'a Spread<'a>,
    signals: &'a Signals<'a>,
    plain: f32,
    nodes: Vec<Node>,
    node_of: Vec<Option<u32>>,
    /// For each instance of each point: when it changes if all wires are plain, and the node that it follows.
    states: Vec<(f32, Option<Step>)>,
    firsts: Vec<usize>,
}

impl<'a> Walk<'a> {
    fn new(spread: &'a Spread<'a>, signals: &'a Signals<'a>, plain: f32) -> Self {
        let (points, mut total) = (ids(spread.estimator.timer.graph.point_count()), 0);
        let firsts = points.map(|point| (total, total += spread.instances(point)).0).collect();
        let (node_of, states) = (vec![None; signals.feeders.len()], vec![(0.0, None); total]);
        Self { spread, signals, plain, nodes: Vec::new(), node_of, states, firsts }
    }

    fn at(&mut self, point: PointId, instance: usize) -> &mut (f32, Option<Step>) {
        &mut self.states[self.firsts[point] + instance]
    }

    /// The node of `signal`, whose net is in the `state` at its driver.
    fn signal(&mut self, signal: u32, state: (f32, Option<Step>)) -> u32 {
        if let Some(node) = self.node_of[signal as usize] {
            return node;
        }
        let feeder = self.signals.feeders[signal as usize].map(|feeder| (self.signal(feeder, state), 0.0));
        let inputs = feeder.or(state.1).into_iter().collect();
        // The design's edge may come at the very end of a cycle.
        self.nodes.push(Node { signal: Some(signal), inputs, start: state.0 + 1.0, end: None });
        *self.node_of[signal as usize].insert(self.nodes.len() as u32 - 1)
    }

    fn reach(&mut self, point: PointId, instance: usize, cycles: &impl Fn(Ps) -> f32) {
        let (spread, mut node) = (self.spread, Node::default());
        let (estimator, device, mut time) = (spread.estimator, spread.device(point, instance), 0.0_f32);
        for arc in estimator.timer.graph.arcs(point) {
            let (source, delay) = spread.feed(arc, point, instance);
            let (state, from) = (*self.at(arc.from, source), spread.device(arc.from, source));
            let net = estimator.sites[arc.from].net.filter(|_| from != device);
            let step = match net.and_then(|net| (self.signals.bringing)(net, device)) {
                Some(signal) => {
                    let inside = cycles(delay.late - spread.crossings(arc.from, from, device).late);
                    time = time.max(state.0 + self.plain + inside);
                    Some((self.signal(signal, state), inside))
                }
                None => {
                    time = time.max(state.0 + cycles(delay.late));
                    state.1.map(|(node, before)| (node, before + cycles(delay.late)))
                }
            };
            match step.map(|step| (step, node.inputs.iter_mut().find(|known| known.0 == step.0))) {
                Some((step, Some(known))) => known.1 = known.1.max(step.1),
                Some((step, None)) => node.inputs.push(step),
                None => {}
            }
        }
        let mut step = node.inputs.first().copied();
        if node.inputs.len() > 1 {
            step = Some((self.nodes.len() as u32, 0.0));
            self.nodes.push(node);
        }
        let state = self.at(point, instance);
        *state = (state.0.max(time), step);
    }
}
