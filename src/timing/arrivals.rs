//! When a signal reaches each instance of each point, and how long the paths through each connection are.

use super::paths::{Arc, Paths, PointId};
use super::{LOCAL, POLL_PERIOD, Ticks, ticks};
use crate::base::decimal::Decimal;
use crate::base::error::Result;
use crate::base::id::ids;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, NetId};
use crate::partition::replication::Layout;

/// The way of a net from one device to another, where `None` is the design's port: for each crossing, the
/// device that it reaches and its delay.
pub(crate) type Crossings<'a> =
    dyn Fn(NetId, Option<BlockId>, Option<BlockId>) -> Vec<(BlockId, Decimal)> + 'a;

/// A point on one of the devices that hold it: its home, or else a copy. A port is on none.
#[derive(Clone, Copy, Debug)]
pub(super) struct Instance {
    pub point: PointId,
    pub device: Option<BlockId>,
    position: usize,
}

pub(crate) struct Arrivals<'a> {
    pub(super) paths: &'a Paths,
    layout: &'a Layout,
    crossings: &'a Crossings<'a>,
    /// The position of each point's first instance.
    firsts: Vec<u32>,
    times: Vec<Ticks>,
}

impl<'a> Arrivals<'a> {
    pub(crate) fn new(
        paths: &'a Paths,
        layout: &'a Layout,
        crossings: &'a Crossings<'a>,
        run: &Run<'_>,
    ) -> Result<Self> {
        let mut arrivals = Self { paths, layout, crossings, firsts: Vec::new(), times: Vec::new() };
        for point in ids::<PointId>(paths.points.len()) {
            if point.index() % POLL_PERIOD == 0 {
                run.check()?;
            }
            arrivals.firsts.push(arrivals.times.len() as u32);
            for instance in arrivals.instances(point) {
                let latest = arrivals.latest(instance).map_or(0, |(_, _, time)| time);
                arrivals.times.push(latest);
            }
        }
        Ok(arrivals)
    }

    /// The delay of the longest path.
    pub(crate) fn longest(&self) -> Ticks {
        self.last_end().map_or(0, |end| self.time(end))
    }

    /// How many ends the longest paths have.
    pub(crate) fn critical_ends(&self) -> usize {
        let longest = self.longest();
        self.ends().filter(|&end| self.time(end) == longest).count()
    }

    /// For each of [`Paths::connections`]: the longest path through it, less its own delay; and that delay.
    /// `None` for one that leads to no end.
    pub(crate) fn through(&self, run: &Run<'_>) -> Result<Vec<Option<(Ticks, Ticks)>>> {
        let mut tails: Vec<Option<Ticks>> = vec![None; self.times.len()];
        self.ends().for_each(|end| tails[end.position] = Some(0));
        let mut through = vec![None; self.paths.connection_count()];
        for instance in ids::<PointId>(self.paths.points.len()).rev().flat_map(|point| self.instances(point))
        {
            if instance.position % POLL_PERIOD == 0 {
                run.check()?;
            }
            let Some(tail) = tails[instance.position] else { continue };
            for (index, &arc) in self.paths.span(instance.point).zip(self.paths.arcs(instance.point)) {
                let (source, delay) = self.source(arc, instance);
                tails[source.position] = tails[source.position].max(Some(tail + delay));
                through[index] = through[index].max(Some((self.time(source) + tail, delay)));
            }
        }
        Ok(through)
    }

    pub(super) fn time(&self, instance: Instance) -> Ticks {
        self.times[instance.position]
    }

    pub(super) fn last_end(&self) -> Option<Instance> {
        self.ends().min_by_key(|&end| -self.time(end))
    }

    /// The arc by which the last signal reaches `instance`, with its source and its time.
    pub(super) fn latest(&self, instance: Instance) -> Option<(Arc, Instance, Ticks)> {
        let arrival = |&arc: &Arc| {
            let (source, delay) = self.source(arc, instance);
            (arc, source, self.time(source) + delay)
        };
        self.paths.arcs(instance.point).iter().map(arrival).min_by_key(|&(_, _, time)| -time)
    }

    /// The crossings of `arc` between two instances.
    pub(super) fn way(&self, arc: Arc, from: Instance, to: Instance) -> Vec<(BlockId, Decimal)> {
        if from.device == to.device { Vec::new() } else { (self.crossings)(arc.net, from.device, to.device) }
    }

    fn ends(&self) -> impl Iterator<Item = Instance> {
        ids::<PointId>(self.paths.points.len())
            .skip(self.paths.first_end)
            .flat_map(|point| self.instances(point))
    }

    fn instances(&self, point: PointId) -> impl Iterator<Item = Instance> + use<'a> {
        let (layout, vertex, first) =
            (self.layout, self.paths.points[point].vertex, self.firsts[point] as usize);
        let copies = vertex.map_or(&[][..], |vertex| layout.copies(vertex)).iter().copied().map(Some);
        let devices = std::iter::once(vertex.map(|vertex| layout.homes()[vertex])).chain(copies);
        devices.zip(first..).map(move |(device, position)| Instance { point, device, position })
    }

    /// The instance that feeds `reader` by `arc`, which is the one on its own device or else the home, and
    /// the delay between them.
    fn source(&self, arc: Arc, reader: Instance) -> (Instance, Ticks) {
        let sources = self.instances(arc.from);
        let source = sources.min_by_key(|source| source.device != reader.device).expect("a point has a home");
        let crossings = self.way(arc, source, reader).into_iter().map(|(_, delay)| ticks(delay));
        (source, crossings.reduce(|sum, delay| sum + delay).unwrap_or(LOCAL))
    }
}
