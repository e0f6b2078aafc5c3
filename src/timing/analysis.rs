//! One pass over a graph: when signals arrive, each clock's figures and worst paths, and the slack of each arc.

use super::graph::{Arc, PointId};
use super::limits::Limit;
use super::timer::{End, NEVER, Timer};
use crate::base::error::Result;
use crate::base::id::ids;
use crate::base::run::Run;
use crate::target::timing::{Check, ClockId, Ps, Span};

/// Where the points of a graph are, if that bears on its delays. A point has an instance in each place.
pub(crate) trait Placement {
    /// How many instances `point` has: at least one.
    fn instances(&self, point: PointId) -> usize;

    /// The instance of the source of `arc` that feeds an instance of `to`, and the delay between them.
    fn feed(&self, arc: &Arc, to: PointId, instance: usize) -> (usize, Span);

    /// What the `delay` from a clock's edge to `point` comes to for an instance.
    fn launch(&self, point: PointId, instance: usize, delay: Span) -> Span;

    /// The latest that a path goes on from `point`, if it comes there at `arrival`. A later one must not go on sooner.
    #[inline]
    fn departure(&self, _point: PointId, arrival: Ps) -> Ps {
        arrival
    }
}

/// One instance of each point, and the delays that the graph has.
pub(crate) struct AsBuilt;

impl Placement for AsBuilt {
    fn instances(&self, _: PointId) -> usize {
        1
    }

    fn feed(&self, arc: &Arc, _: PointId, _: usize) -> (usize, Span) {
        (0, arc.delay())
    }

    fn launch(&self, _: PointId, _: usize, delay: Span) -> Span {
        delay
    }
}

/// What the paths into one clock come to. [`ClockTiming`](super::ClockTiming) explains each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Figures {
    pub least_period: Option<Ps>,
    pub setup_slack: Option<Ps>,
    pub hold_slack: Option<Ps>,
}

#[derive(Clone, Debug)]
pub(crate) struct Path {
    pub from_clock: Option<ClockId>,
    /// What its check asks besides its delay: a setup slack is the limit less both, and a hold slack its delay
    /// less this and the limit.
    pub margin: Ps,
    pub points: Vec<PathPoint>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct PathPoint {
    pub point: PointId,
    pub instance: usize,
    /// From the clock's edge at the register where the path starts.
    pub arrival: Ps,
}

impl Path {
    pub fn delay(&self) -> Ps {
        self.points.last().map_or(0, |end| end.arrival)
    }
}

/// Which of the paths of a tag counts: the earliest, the latest, or the longest without the delay of its clock.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Measure {
    Early,
    Late,
    Datapath,
}

impl Measure {
    pub fn of(limit: Limit) -> Self {
        if limit.is_datapath_only { Self::Datapath } else { Self::Late }
    }

    fn pick(self, delay: Span) -> Ps {
        if self == Self::Early { delay.early } else { delay.late }
    }
}

/// By [`Measure`], from the edge of the launching clock at its source.
type Arrival = [Ps; 3];

fn merge(into: &mut Arrival, [early, late, datapath]: Arrival, delay: Span) {
    *into = [
        into[0].min(early + delay.early),
        into[1].max(late + delay.late),
        into[2].max(datapath + delay.late),
    ];
}

/// An end, by its position, and one of its instances.
type Worst = Option<(usize, usize)>;

pub(crate) struct Analysis<'a, P = AsBuilt> {
    timer: &'a Timer,
    placement: P,
    /// Where the arrivals of each point start. It has one for each instance and tag.
    firsts: Vec<usize>,
    pub(super) arrivals: Vec<Arrival>,
    figures: Vec<Figures>,
    /// For each clock, what sets its least period, its setup slack and its hold slack.
    worst: Vec<[Worst; 3]>,
}

impl Timer {
    pub fn analyse<P: Placement>(&self, placement: P, run: &Run<'_>) -> Result<Analysis<'_, P>> {
        let mut total = 0;
        let firsts = ids::<PointId>(self.graph.point_count()).map(|point| {
            let count = placement.instances(point) * self.tags(point).len();
            total += count;
            total - count
        });
        let (firsts, clocks) = (firsts.collect(), self.clocks().len());
        let (figures, worst) = (vec![Figures::default(); clocks], vec![[None; 3]; clocks]);
        let arrivals = vec![[2 * NEVER, -2 * NEVER, -2 * NEVER]; total];
        let mut analysis = Analysis { timer: self, placement, firsts, arrivals, figures, worst };
        analysis.propagate(run)?;
        analysis.check(run)?;
        Ok(analysis)
    }
}

impl<'a, P: Placement> Analysis<'a, P> {
    pub fn timer(&self) -> &'a Timer {
        self.timer
    }

    pub fn placement(&self) -> &P {
        &self.placement
    }

    /// By clock.
    pub fn figures(&self) -> &[Figures] {
        &self.figures
    }

    /// The one with the least slack; or for setup, if none fails, the one that sets the least period. On a slow clock
    /// the least slack is that of any path of half a period, which says nothing of the design's speed.
    pub fn worst_path(&self, clock: ClockId, check: Check) -> Option<Path> {
        let [period, setup, hold] = self.worst[clock];
        let failing = setup.filter(|_| self.figures[clock].setup_slack.is_some_and(|slack| slack < 0));
        let (end, mut instance) = if check == Check::Hold { hold } else { failing.or(period).or(setup) }?;
        let (timer, end) = (self.timer, &self.timer.ends[end]);
        let limits = &timer.limits[end.limits as usize];
        let measure = if check == Check::Hold { Measure::Early } else { Measure::of(limits.setup?) };
        let time =
            |point, instance, tag: usize| self.arrivals[self.slot(point, instance) + tag][measure as usize];
        let (mut point, mut tag, mut points) = (end.point, end.tag as usize, Vec::new());
        loop {
            let arrival = time(point, instance, tag);
            points.push(PathPoint { point, instance, arrival });
            let before = timer.graph.arcs(point).iter().find_map(|arc| {
                let ((source, delay), mut found) = (self.placement.feed(arc, point, instance), None);
                timer.follow_tags(arc.from, point, |from, to| {
                    let mut left = time(arc.from, source, from);
                    if measure != Measure::Early {
                        left = self.placement.departure(arc.from, left);
                    }
                    if to == tag && left + measure.pick(delay) == arrival {
                        found = Some((arc.from, source, from));
                    }
                });
                found
            });
            let Some(before) = before else { break };
            (point, instance, tag) = before;
        }
        let starts = timer.starts[timer.starts.partition_point(|start| start.point < point)..].iter();
        let latency = starts.take_while(|start| start.point == point).find_map(|start| {
            let latency = if measure == Measure::Datapath { 0 } else { measure.pick(start.latency) };
            let arrival = latency + measure.pick(self.placement.launch(point, instance, start.delay));
            (start.tag == timer.tags(point)[tag] && arrival == time(point, instance, tag)).then_some(latency)
        })?;
        points.reverse();
        points.iter_mut().for_each(|point| point.arrival -= latency);
        let margin = if check == Check::Hold { end.hold? - latency } else { latency - end.setup? };
        Some(Path {
            from_clock: Some(limits.from).filter(|&from| from != timer.clocks.none()),
            margin,
            points,
        })
    }

    /// The setup slack of each end, if the clocks had the `periods`.
    pub fn end_slacks(&self, periods: &[Ps]) -> impl Iterator<Item = Ps> {
        self.deadlines(periods)
            .map(|(slot, measure, deadline)| deadline - self.arrivals[slot][measure as usize])
    }

    /// Calls `visit` for each instance of each arc that is on a path whose setup is checked: with the arc's position
    /// among all, the point and the instance that it leads to, and its least slack if the clocks had the `periods`.
    pub fn arc_slacks(
        &self,
        periods: &[Ps],
        mut visit: impl FnMut(usize, PointId, usize, Ps),
        run: &Run<'_>,
    ) -> Result<()> {
        let graph = &self.timer.graph;
        // For the latest arrival, and for the longest.
        let mut deadlines = vec![[2 * NEVER; 2]; self.arrivals.len()];
        for (slot, measure, deadline) in self.deadlines(periods) {
            let known = &mut deadlines[slot][usize::from(measure == Measure::Datapath)];
            *known = deadline.min(*known);
        }
        for (step, &point) in graph.order.iter().rev().enumerate() {
            run.poll(step)?;
            for instance in 0..self.placement.instances(point) {
                for (index, arc) in graph.span(point).zip(graph.arcs(point)) {
                    let (source, delay) = self.placement.feed(arc, point, instance);
                    let (from, to, mut slack) =
                        (self.slot(arc.from, source), self.slot(point, instance), NEVER);
                    self.timer.follow_tags(arc.from, point, |before, after| {
                        for measure in [0, 1] {
                            let deadline = deadlines[to + after][measure].saturating_sub(delay.late);
                            deadlines[from + before][measure] =
                                deadlines[from + before][measure].min(deadline);
                            slack =
                                slack.min(deadline.saturating_sub(self.arrivals[from + before][1 + measure]));
                        }
                    });
                    if slack < NEVER / 2 {
                        visit(index, point, instance, slack);
                    }
                }
            }
        }
        Ok(())
    }

    /// The position of the first arrival of an instance.
    #[inline]
    pub(super) fn slot(&self, point: PointId, instance: usize) -> usize {
        self.firsts[point] + if instance == 0 { 0 } else { instance * self.timer.tags(point).len() }
    }

    fn propagate(&mut self, run: &Run<'_>) -> Result<()> {
        let timer = self.timer;
        for start in &timer.starts {
            let tag = timer.tags(start.point).binary_search(&start.tag).expect("a start has its tag");
            for instance in 0..self.placement.instances(start.point) {
                let (slot, delay) = (
                    self.slot(start.point, instance),
                    self.placement.launch(start.point, instance, start.delay),
                );
                merge(&mut self.arrivals[slot + tag], [start.latency.early, start.latency.late, 0], delay);
            }
        }
        for (step, &point) in timer.graph.order.iter().enumerate() {
            run.poll(step)?;
            let instances = if timer.tags(point).is_empty() { 0 } else { self.placement.instances(point) };
            for instance in 0..instances {
                let to = self.slot(point, instance);
                for arc in timer.graph.arcs(point) {
                    let (source, delay) = self.placement.feed(arc, point, instance);
                    let from = self.slot(arc.from, source);
                    timer.follow_tags(arc.from, point, |before, after| {
                        let [early, late, datapath] = self.arrivals[from + before];
                        let leave = |arrival| self.placement.departure(arc.from, arrival);
                        merge(&mut self.arrivals[to + after], [early, leave(late), leave(datapath)], delay);
                    });
                }
            }
        }
        Ok(())
    }

    /// Each instance of `end` that a path of `measure` reaches, and the position of its arrival.
    fn reached(&self, end: &End, measure: Measure) -> impl Iterator<Item = (usize, usize)> {
        let slots = (0..self.placement.instances(end.point))
            .map(|it| (it, self.slot(end.point, it) + end.tag as usize));
        slots.filter(move |&(_, slot)| self.arrivals[slot][measure as usize].abs() < NEVER / 2)
    }

    /// For each check of setup: the position of its arrival, its measure, and the latest time that passes.
    fn deadlines(&self, periods: &[Ps]) -> impl Iterator<Item = (usize, Measure, Ps)> {
        let checked = self.timer.ends.iter().filter_map(|end| {
            let limits = &self.timer.limits[end.limits as usize];
            let limit = limits.setup?;
            let time =
                limit.share.map_or(limit.time, |share| (share * periods[limits.clock] as f64).round() as Ps);
            Some((end, Measure::of(limit), time.saturating_add(end.setup?)))
        });
        checked.flat_map(|(end, measure, time)| {
            self.reached(end, measure).map(move |(_, slot)| (slot, measure, time))
        })
    }

    fn check(&mut self, run: &Run<'_>) -> Result<()> {
        // For each clock: its least period negated, and its two slacks.
        let mut least = vec![[None::<Ps>; 3]; self.figures.len()];
        let mut worst = std::mem::take(&mut self.worst);
        for (index, end) in self.timer.ends.iter().enumerate() {
            run.poll(index)?;
            let limits = &self.timer.limits[end.limits as usize];
            let mut note = |figure: usize, value: Ps, instance: usize| {
                if least[limits.clock][figure].is_none_or(|known| value < known) {
                    least[limits.clock][figure] = Some(value);
                    worst[limits.clock][figure] = Some((index, instance));
                }
            };
            if let Some((limit, offset)) = limits.setup.zip(end.setup) {
                for (instance, slot) in self.reached(end, Measure::of(limit)) {
                    let needed = self.arrivals[slot][Measure::of(limit) as usize] - offset;
                    if let Some(share) = limit.share {
                        note(0, -((needed.max(0) as f64 / share).round() as Ps), instance);
                    }
                    if limit.is_binding {
                        note(1, limit.time.saturating_sub(needed), instance);
                    }
                }
            }
            if let Some((limit, offset)) = limits.hold.zip(end.hold) {
                for (instance, slot) in self.reached(end, Measure::Early) {
                    note(
                        2,
                        (self.arrivals[slot][Measure::Early as usize] - offset).saturating_sub(limit.time),
                        instance,
                    );
                }
            }
        }
        let figures = |[period, setup_slack, hold_slack]: [Option<Ps>; 3]| Figures {
            least_period: period.map(|it| -it),
            setup_slack,
            hold_slack,
        };
        (self.figures, self.worst) = (least.into_iter().map(figures).collect(), worst);
        Ok(())
    }
}
