//! What a layout adds to the delays of a design: its crossings, its copies, its pads and its parts' speeds.

use super::{Estimator, Place, RELATIVE_WIRE, pad_wire};
use crate::base::decimal::Decimal;
use crate::base::error::Result;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, NetId};
use crate::partition::replication::Layout;
use crate::target::delays::Grade;
use crate::target::timing::{Ps, Span};
use crate::timing::graph::{Arc, PointId};
use crate::timing::{Analysis, Figures, PathEnds, Placement, ticks};

/// The way of a net from one device to another, where `None` is the design's port: for each crossing, the device
/// that it reaches and its relative delay.
pub(crate) type Crossings<'a> =
    dyn Fn(NetId, Option<BlockId>, Option<BlockId>) -> Vec<(BlockId, Decimal)> + 'a;

/// Where a design's cells are.
#[derive(Clone, Copy)]
pub(crate) struct Placed<'a> {
    pub layout: &'a Layout,
    /// The device type of each block, and its name if the board's delays may depend on that.
    pub parts: &'a [usize],
    pub names: Option<&'a [String]>,
    pub legs: &'a Crossings<'a>,
    /// What the crossing of a net to a device takes, if it is multiplexed.
    pub shared: &'a dyn Fn(NetId, BlockId) -> Option<Ps>,
}

/// That of a connection, in the instance of its reader that has least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Slack {
    pub slack: Ps,
    /// What its crossings add to its delay.
    pub crossing: Ps,
}

/// The instances of a point are those of its vertex: the home, and then the copies.
pub(super) struct Spread<'a> {
    pub estimator: &'a Estimator<'a>,
    /// `None` if the design is on one device.
    placed: Option<Placed<'a>>,
    /// The grade of that device, or of the first.
    first: Grade,
}

/// The analysis of one layout.
pub(crate) struct Timed<'a>(pub(super) Analysis<'a, Spread<'a>>);

impl<'a> Estimator<'a> {
    pub fn time<'b>(&'b self, placed: &Placed<'b>, run: &Run<'_>) -> Result<Timed<'b>> {
        self.timer.analyse(self.spread(placed), run).map(Timed)
    }

    pub(super) fn spread<'b>(&'b self, placed: &Placed<'b>) -> Spread<'b> {
        let first = placed.parts.first().map_or_else(Grade::default, |&part| self.grades[part]);
        Spread { estimator: self, placed: Some(*placed), first }
    }

    /// With the whole design on one device of the type `part`.
    pub fn unsplit(&self, part: usize, run: &Run<'_>) -> Result<Timed<'_>> {
        self.timer.analyse(Spread { estimator: self, placed: None, first: self.grades[part] }, run).map(Timed)
    }
}

impl Timed<'_> {
    /// By clock. Without delays in the library there is one, whose least period is the delay of the longest path.
    pub fn figures(&self) -> &[Figures] {
        let estimator = self.0.placement().estimator;
        if estimator.is_real() && estimator.between == PathEnds::Ports { &[] } else { self.0.figures() }
    }

    /// The setup slack of each end, if the clocks of [`Self::figures`] had the `periods`.
    pub fn end_slacks(&self, periods: &[Ps]) -> impl Iterator<Item = Ps> {
        (!self.figures().is_empty()).then(|| self.0.end_slacks(periods)).into_iter().flatten()
    }

    /// Likewise that of each of [`Estimator::connections`]. `None` for one that is on no checked path.
    pub fn slacks(&self, periods: &[Ps], run: &Run<'_>) -> Result<Vec<Option<Slack>>> {
        let (spread, mut count) = (self.0.placement(), 0_u32);
        let positions = spread.estimator.arcs().map(|(from, to)| {
            spread.estimator.connection(from, to).map(|_| count += 1).and(std::num::NonZeroU32::new(count))
        });
        let positions: Vec<_> = positions.collect();
        let (graph, mut slacks) = (&spread.estimator.timer.graph, vec![None::<Slack>; count as usize]);
        let note = |arc: usize, to: PointId, instance: usize, slack: Ps| {
            let Some(known) = positions[arc].map(|number| &mut slacks[number.get() as usize - 1]) else {
                return;
            };
            if known.is_none_or(|known| slack < known.slack) {
                let from = graph.arcs(to)[arc - graph.span(to).start].from;
                let device = spread.device(to, instance);
                let source = spread.device(from, spread.source(from, device));
                *known = Some(Slack { slack, crossing: spread.crossings(from, source, device).late });
            }
        };
        if !self.figures().is_empty() {
            self.0.arc_slacks(periods, note, run)?;
        }
        Ok(slacks)
    }
}

impl Spread<'_> {
    /// `None` for a port.
    #[inline]
    pub fn device(&self, point: PointId, instance: usize) -> Option<BlockId> {
        let vertex = self.estimator.sites[point].vertex?;
        let Some(Placed { layout, .. }) = self.placed else { return Some(BlockId::new(0)) };
        Some(if instance == 0 { layout.homes()[vertex] } else { layout.copies(vertex)[instance - 1] })
    }

    /// The crossings of the net from `point`, between two devices or ports.
    pub fn legs(
        &self,
        point: PointId,
        from: Option<BlockId>,
        to: Option<BlockId>,
    ) -> Vec<(BlockId, Decimal)> {
        let crossing = self.placed.zip(self.estimator.sites[point].net).filter(|_| from != to);
        crossing.map_or_else(Vec::new, |(placed, net)| (placed.legs)(net, from, to))
    }

    /// The instance of `point` that serves `device`: its own, or else the home.
    #[inline]
    fn source(&self, point: PointId, device: Option<BlockId>) -> usize {
        let Some((placed, vertex)) = self.placed.zip(self.estimator.sites[point].vertex) else { return 0 };
        placed.layout.copies(vertex).iter().position(|&copy| Some(copy) == device).map_or(0, |copy| copy + 1)
    }

    #[inline]
    fn grade(&self, device: Option<BlockId>) -> &Grade {
        self.placed
            .zip(device)
            .map_or(&self.first, |(placed, device)| &self.estimator.grades[placed.parts[device]])
    }

    /// What those crossings add to a connection.
    pub fn crossings(&self, point: PointId, from: Option<BlockId>, to: Option<BlockId>) -> Span {
        let legs = self.legs(point, from, to);
        let shared = |device| (self.placed?.shared)(self.estimator.sites[point].net?, device);
        if !self.estimator.is_real() {
            let late = legs
                .iter()
                .map(|&(reached, delay)| shared(reached).unwrap_or(ticks(delay)))
                .reduce(|a, b| a + b)
                .map_or(0, |sum| sum - RELATIVE_WIRE.late);
            return Span { early: late, late };
        }
        let (mut sum, mut last) = (Span::default(), from);
        for (reached, _) in legs {
            let names = self
                .placed
                .and_then(|it| it.names)
                .zip(last)
                .map(|(names, last)| [&*names[last], &*names[reached]]);
            let plain = self.estimator.crossing([self.grade(last), self.grade(Some(reached))], names);
            sum = sum + Span { late: shared(reached).unwrap_or(plain.late), ..plain };
            last = Some(reached);
        }
        sum
    }
}

impl Placement for Spread<'_> {
    #[inline]
    fn instances(&self, point: PointId) -> usize {
        1 + self
            .placed
            .zip(self.estimator.sites[point].vertex)
            .map_or(0, |(it, vertex)| it.layout.copies(vertex).len())
    }

    #[inline]
    fn feed(&self, arc: &Arc, to: PointId, instance: usize) -> (usize, Span) {
        let device = self.device(to, instance);
        let source = self.source(arc.from, device);
        let from = self.device(arc.from, source);
        let grade = self.grade(device.or(from));
        let mut delay = grade.scaled(arc.delay());
        let place = || self.estimator.sites[to].place;
        if (from != device || device.is_none()) && !matches!(place(), Place::Clock(_) | Place::Follower(_)) {
            let pad = |is_there, pad| if is_there { pad + pad_wire(grade) } else { Span::default() };
            let pads = pad(from.is_none(), grade.input_pad) + pad(device.is_none(), grade.output_pad);
            delay = delay + pads + self.crossings(arc.from, from, device);
        }
        (source, delay)
    }

    fn launch(&self, point: PointId, instance: usize, delay: Span) -> Span {
        self.device(point, instance).map_or(delay, |device| self.grade(Some(device)).scaled(delay))
    }
}
