//! What it costs a search to let each connection cross, learned from the slacks of the answers so far.
//!
//! A weight stands for the price of the paths through a connection, as in Lagrangian relaxation: it rises while
//! they are the worst, and fades slowly, so that a path which is mended stays so.

use super::rank::margin;
use crate::base::error::Result;
use crate::base::id::ids;
use crate::base::run::Run;
use crate::hypergraph::{Hypergraph, HypergraphBuilder, NetId, VertexId, Weight, Wiring};
use crate::target::timing::Ps;
use crate::timing::{Estimator, Figures, Slack, Timed};

/// A net's own weight is multiplied by the first, and a round on a worst path adds the second. A larger share for
/// paths mends them in fewer rounds, and leaves the search blind to pins.
const NET_WEIGHT: Weight = 4;
const CRITICAL_WEIGHT: f32 = 20.0;
/// The share of its weight that a connection keeps for the next round. With more, old paths crowd out today's.
const KEPT: f32 = 0.9;
/// The slack, in crossings, over which a connection's criticality falls by the factor e. A longer reach mends
/// more paths at once, and spends pins on some that do not matter.
const REACH: f32 = 0.2;
/// What it counts that a connection would be critical if it crossed, beside being critical now. More makes fewer
/// new worst paths, and holds the cut where it is.
const RISK: f32 = 0.2;
/// The weighted connections number at most half the nets, or this many. More would double a search's memory.
const MANY_CONNECTIONS: usize = 100_000;

/// A period for each clock.
pub(super) struct Goal(Vec<Ps>);

impl Goal {
    /// That at which the worst paths of `figures` have no slack: those of the constrained clock with the least margin,
    /// and unless that fails, those of each clock without a constraint.
    pub(super) fn of(estimator: &Estimator<'_>, figures: &[Figures]) -> Self {
        let clocks = || ids(figures.len()).zip(figures);
        let least = clocks().filter_map(|(clock, it)| margin(estimator, clock, it)).min().unwrap_or(0);
        let period = |(clock, it): (_, &Figures)| match estimator.period(clock) {
            Some(period) => (period - least).max(0),
            None => it.least_period.unwrap_or(0) - least.min(0),
        };
        Self(clocks().map(period).collect())
    }
}

/// A weight for each of an estimator's connections.
pub(crate) struct Weights<'a> {
    pub estimator: &'a Estimator<'a>,
    /// What a crossing adds to a path.
    crossing: Ps,
    values: Vec<f32>,
}

impl<'a> Weights<'a> {
    pub(crate) fn new(estimator: &'a Estimator<'a>, crossing: Ps) -> Self {
        Self { estimator, crossing: crossing.max(1), values: vec![0.0; estimator.connection_count()] }
    }

    /// Adds weight to the worst paths of `timed`, and a little to those that another crossing would make so.
    pub(crate) fn press(&mut self, timed: &Timed<'_>, run: &Run<'_>) -> Result<()> {
        let reach = REACH * self.crossing as f32;
        let criticality = |slack: Ps| (-(slack.max(0) as f32) / reach).exp();
        let goal = Goal::of(self.estimator, timed.figures());
        self.add(timed, &goal, KEPT, |now, crossed| criticality(now) + RISK * criticality(crossed), run)
    }

    /// Adds weight where a crossing in `timed` misses `goal`, or would. All other connections stay free to cross.
    pub(super) fn guard(&mut self, timed: &Timed<'_>, goal: &Goal, run: &Run<'_>) -> Result<()> {
        self.add(timed, goal, 1.0, |_, crossed| f32::from(crossed < 0), run)
    }

    pub(super) fn clear(&mut self) {
        self.values.fill(0.0);
    }

    /// `push` is given a connection's slack over the goal: as it is, and if it crossed.
    fn add(
        &mut self,
        timed: &Timed<'_>,
        goal: &Goal,
        kept: f32,
        push: impl Fn(Ps, Ps) -> f32,
        run: &Run<'_>,
    ) -> Result<()> {
        let push = |it: Slack| push(it.slack, it.slack - if it.crossing > 0 { 0 } else { self.crossing });
        for (value, slack) in self.values.iter_mut().zip(timed.slacks(&goal.0, run)?) {
            *value = kept * *value + CRITICAL_WEIGHT * slack.map_or(0.0, push);
        }
        Ok(())
    }

    /// `graph` with a net of no wires for each connection that has weight. So only the critical readers of a net are
    /// drawn to its driver, or a copy of the driver to them. A net weighs `own` besides. Only a fixed board
    /// `routes_ports`, so that the way from or to a port can be shorter.
    pub(crate) fn apply(
        &self,
        graph: &Hypergraph,
        own: impl Fn(NetId) -> Weight,
        routes_ports: bool,
        run: &Run<'_>,
    ) -> Result<Hypergraph> {
        let mut added: Vec<Weight> = vec![0; graph.net_count()];
        let mut pairs = Vec::new();
        for (step, (net, ends, weight)) in self.heaviest().into_iter().enumerate() {
            run.poll(step)?;
            match ends {
                Some(ends) if graph.net_size(net) > 2 || graph.wiring(net).port => pairs.push((ends, weight)),
                None if !routes_ports => {}
                _ => added[net] = added[net].max(weight as Weight),
            }
        }
        let most = MANY_CONNECTIONS.max(graph.net_count() / 2);
        if pairs.len() > most {
            pairs.select_nth_unstable_by(most, |a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
            pairs.truncate(most);
            pairs.sort_unstable_by_key(|&(ends, weight)| (ends, weight.to_bits()));
        }
        let mut builder = HypergraphBuilder::new(graph.resource_count());
        graph.vertex_ids().try_for_each(|vertex| builder.add_vertex(graph.weights(vertex)).map(drop))?;
        for net in graph.net_ids() {
            run.poll(net.index())?;
            let weight = own(net).saturating_mul(NET_WEIGHT).saturating_add(added[net]);
            builder.add_wired_net(graph.pins(net).iter().copied(), weight, graph.wiring(net))?;
        }
        for (ends, weight) in pairs {
            builder.add_wired_net(
                ends,
                weight as Weight,
                Wiring { driver: Some(ends[0]), wires: 0, ..Wiring::default() },
            )?;
        }
        Ok(builder.build())
    }

    /// Each net and pair of vertices that has weight, once. A connection with a port has no pair.
    ///
    /// One crossing serves many readers, so their weights should not add up; but each must be drawn on its own. So
    /// those of a net are scaled to sum to the geometric mean of their largest and their sum.
    fn heaviest(&self) -> Vec<(NetId, Option<[VertexId; 2]>, f32)> {
        let weighted = self.estimator.connections().zip(&self.values).filter(|&(_, &weight)| weight >= 1.0);
        let mut all: Vec<_> =
            weighted.map(|((net, from, to), &weight)| (net, from.zip(to).map(Into::into), weight)).collect();
        all.sort_unstable_by(|a, b| (a.0, a.1).cmp(&(b.0, b.1)).then(b.2.total_cmp(&a.2)));
        all.dedup_by_key(|&mut (net, ends, _)| (net, ends));
        for readers in all.chunk_by_mut(|a, b| a.0 == b.0) {
            let (largest, sum) =
                readers.iter().fold((0.0, 0.0), |(most, sum), it| (it.2.max(most), sum + it.2));
            readers.iter_mut().for_each(|it| it.2 *= (largest / sum).sqrt());
        }
        all.retain(|it| it.2 >= 1.0);
        all
    }
}
