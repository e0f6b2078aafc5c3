//! Paths that wait for their slots on multiplexed wires, for every phase of their clocks against the frame.
//!
//! The frame is divided into spans, and the graph is analysed once for the launching edges in each. A path's first slot is
//! the one that it gets if it starts at the end of the span, and its delay counts from the beginning. So no path is worse
//! than is found, and none that is found is worse than a real one by more than a span.

use std::collections::BTreeMap;

use super::analysis::{Figures, Path, Placement};
use super::graph::{Arc, PointId};
use super::timer::{NEVER, Timer};
use super::{ClockTiming, PathStep, Time};
use crate::base::error::Result;
use crate::base::run::Run;
use crate::target::timing::{ClockId, Ps, Span};

/// The spans in a cycle of the link clock. More are less pessimistic, and each takes a pass for each cycle of the frame.
const MOST_SPANS: usize = 8;
/// A large board gets fewer, so that all passes go over no more points than this.
const POINTS_IN_ALL: usize = 20_000_000;
/// The delay of an arc that no path takes.
const CLOSED: Span = Span { early: NEVER, late: -NEVER };

/// The edges of a link clock on which a signal is sampled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Slots {
    /// A bit for each edge of the frame, of which one at least is set.
    pub edges: u64,
    pub frame: usize,
}

impl Slots {
    /// The first of them from `edge` on, where edge 0 begins a frame.
    pub fn next(self, edge: i64) -> i64 {
        let two_frames = u128::from(self.edges) << self.frame | u128::from(self.edges);
        edge + i64::from((two_frames >> edge.rem_euclid(self.frame as i64)).trailing_zeros())
    }
}

/// Where the paths through one multiplexed signal wait. Each arrives at the time that the link clock's edge must have at
/// its source to sample it, and leaves at the time of the edge that holds it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wait {
    /// For the paths that have not yet passed a link, and for the others.
    pub points: [PointId; 2],
    pub slots: Slots,
    /// The edges from the one to the other.
    pub latency: usize,
}

/// Each point that a wait leads to has a second instance, which has the paths that have passed one.
struct Phase<'a> {
    /// By point, with whether it is for paths that have not yet passed a link.
    waits: &'a [Option<(&'a Wait, bool)>],
    is_behind: &'a [bool],
    period: Ps,
    /// The launching edges, from the start of a frame.
    span: Span,
}

impl Placement for Phase<'_> {
    fn instances(&self, point: PointId) -> usize {
        1 + usize::from(self.is_behind[point])
    }

    fn feed(&self, arc: &Arc, to: PointId, instance: usize) -> (usize, Span) {
        let (source, delay) = match self.waits[to] {
            Some(_) if instance == 0 => return (0, CLOSED),
            Some((wait, is_first)) => (
                usize::from(!is_first),
                arc.delay() + Span { early: wait.latency as Ps * self.period, late: 0 },
            ),
            None => (instance, arc.delay()),
        };
        if source < self.instances(arc.from) { (source, delay) } else { (0, CLOSED) }
    }

    fn launch(&self, _: PointId, instance: usize, delay: Span) -> Span {
        if instance == 0 { delay } else { CLOSED }
    }

    fn departure(&self, point: PointId, arrival: Ps) -> Ps {
        let Some((wait, is_first)) = self.waits[point].filter(|_| arrival.abs() < NEVER / 2) else {
            return arrival;
        };
        let time = arrival + if is_first { self.span.late } else { self.span.early };
        let edge = wait.slots.next((time + self.period - 1).div_euclid(self.period));
        (edge + wait.latency as Ps) * self.period - self.span.early
    }
}

impl Timer {
    /// [`Analysis::report`](super::Analysis::report), with each clock at its worst phase. `period` is the link clock's.
    pub fn report_with_waits(
        &self,
        all: &[Wait],
        period: Ps,
        steps: &dyn Fn(&Path) -> Vec<PathStep>,
        run: &Run<'_>,
    ) -> Result<Vec<(ClockId, ClockTiming)>> {
        let (count, frame) = (self.graph.point_count(), all.first().map_or(1, |wait| wait.slots.frame));
        let (mut waits, mut is_behind) = (vec![None; count], vec![false; count]);
        for wait in all {
            [waits[wait.points[0]], waits[wait.points[1]]] = [Some((wait, true)), Some((wait, false))];
        }
        for &point in &self.graph.order {
            is_behind[point] =
                waits[point].is_some() || self.graph.arcs(point).iter().any(|arc| is_behind[arc.from]);
        }
        let spans = (POINTS_IN_ALL / (count * frame).max(1)).clamp(1, MOST_SPANS);
        let analyse = |index: usize| {
            let [early, late] = [index, index + 1].map(|index| index as Ps * period / spans as Ps);
            self.analyse(
                Phase { waits: &waits, is_behind: &is_behind, period, span: Span { early, late } },
                run,
            )
        };
        // As for its worst path, a check that fails comes before the least period.
        let badness = |it: Figures| {
            (it.setup_slack.map(|slack| -slack.min(0)), it.least_period, it.setup_slack.map(|it| -it))
        };
        let mut worst: Vec<_> = analyse(0)?.figures().iter().map(|&figures| (0, figures, figures)).collect();
        for index in 1..spans * frame {
            for ((span, own, all), &figures) in worst.iter_mut().zip(analyse(index)?.figures()) {
                if badness(figures) > badness(*own) {
                    (*span, *own) = (index, figures);
                }
                all.least_period = all.least_period.max(figures.least_period);
                all.setup_slack = all.setup_slack.into_iter().chain(figures.setup_slack).min();
            }
        }
        let mut report = BTreeMap::new();
        for index in std::collections::BTreeSet::from_iter(worst.iter().map(|it| it.0)) {
            for (id, clock) in analyse(index)?.report(steps).into_iter().filter(|it| worst[it.0].0 == index) {
                let Figures { least_period, setup_slack, .. } = worst[id].2;
                let (least_period, setup_slack) = (least_period.map(Time), setup_slack.map(Time));
                report.insert(id, ClockTiming { least_period, setup_slack, ..clock });
            }
        }
        Ok(report.into_iter().collect())
    }
}
