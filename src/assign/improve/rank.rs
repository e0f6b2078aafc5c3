//! The order of answers: meeting the clocks, then cost, then headroom, then slack, then wires, then an even fill.

use std::cmp::Reverse;

use super::headroom::Headroom;
use crate::assign::links::Sharing;
use crate::assign::{Assignment, Interconnect, Offer, TypeId};
use crate::base::error::Result;
use crate::base::id::ids;
use crate::base::run::Run;
use crate::hypergraph::{Hypergraph, Weight};
use crate::target::timing::{ClockId, Ps};
use crate::timing::{Estimator, Figures, Placed, Timed};

/// Sign-off finds a period within this factor of the estimate. A higher one refuses less, and warns more.
pub(crate) const ESTIMATE_ERROR: f64 = 1.25;
/// A device's use of a resource is compared in so many parts of its capacity.
const FILL_STEPS: i128 = 1 << 30;

/// What an estimate says of a clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Verdict {
    Met,
    /// Missed, by no more than the estimate may err.
    Doubtful,
    Missed,
}

impl Verdict {
    /// Without a `period`, the `slack` is that of a limit on a delay, and nothing tells how much it is to miss by.
    pub(crate) fn new(period: Option<Ps>, least_period: Option<Ps>, slack: Option<Ps>) -> Self {
        match (slack, period) {
            (None | Some(0..), _) => Self::Met,
            (_, Some(period))
                if needed(period, least_period, slack) as f64 > ESTIMATE_ERROR * period as f64 =>
            {
                Self::Missed
            }
            _ => Self::Doubtful,
        }
    }
}

/// The time that a clock's worst path takes, as a period. Limits on delays count with the clock that they end on.
pub(crate) fn needed(period: Ps, least_period: Option<Ps>, slack: Option<Ps>) -> Ps {
    least_period.max(slack.filter(|&slack| slack < 0).map(|slack| period - slack)).unwrap_or(0)
}

/// By how much a constrained clock's period could be shorter. That is its slack, unless a path has only a part of a
/// period, or several.
pub(super) fn margin(estimator: &Estimator<'_>, clock: ClockId, figures: &Figures) -> Option<Ps> {
    let slack = figures.setup_slack.filter(|_| estimator.is_real())?;
    Some(
        estimator
            .period(clock)
            .map_or(slack, |period| period - needed(period, figures.least_period, Some(slack))),
    )
}

/// How well the clocks do. The lower the better.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Speed {
    /// Of the clocks that are constrained, the worst first: each one's [`margin`], and its slack.
    margins: Reverse<Vec<Ps>>,
    slacks: Reverse<Vec<Ps>>,
    /// The least periods of the others, the longest first.
    periods: Vec<Ps>,
}

/// How good an answer is. The lower the better.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Rank {
    pub verdict: Verdict,
    pub price: crate::assign::Price,
    cards: usize,
    /// The cycles of the link clock beyond the most that are allowed; all of them, if the library has no delays.
    cycles: u32,
    pub(super) headroom: Headroom,
    pub speed: Speed,
    pub wires: usize,
    /// The share that each device uses of each resource, the highest first.
    fill: Vec<i128>,
    /// The largest share, in millionths, that anything takes of the time or the cycles that it has.
    strain: u64,
}

impl Rank {
    pub(super) fn differs_in_fill_alone(&self, other: &Self) -> bool {
        *other == Self { fill: other.fill.clone(), ..self.clone() }
    }

    pub(crate) fn strain(&self) -> f64 {
        self.strain as f64 / 1e6
    }

    /// Whether a clock is within the estimate's error of failing, or fails.
    pub(super) fn is_tight(&self) -> bool {
        self.verdict > Verdict::Met || self.strain() * ESTIMATE_ERROR > 1.0
    }
}

/// Ranks the answers to one problem.
#[derive(Clone, Copy)]
pub(crate) struct Ranker<'a> {
    pub graph: &'a Hypergraph,
    /// As the library has them, with nothing held back.
    pub offers: &'a [Offer],
    /// `None` if clocks play no part.
    pub estimator: Option<&'a Estimator<'a>>,
    /// `None` if no wire may be multiplexed.
    pub sharing: Option<&'a Sharing<'a>>,
}

impl Ranker<'_> {
    pub(crate) fn rank(&self, answer: &Assignment, run: &Run<'_>) -> Result<Rank> {
        let figures = match self.estimator {
            Some(estimator) => answer.timed(estimator, run, |timed| Ok(timed.figures().to_vec()))?,
            None => Vec::new(),
        };
        Ok(self.rank_with(answer, &figures))
    }

    /// The `figures` are those of the `answer`.
    pub(super) fn rank_with(&self, answer: &Assignment, figures: &[Figures]) -> Rank {
        let (mut wires, mut cards) = (0, 0);
        match &answer.interconnect {
            Interconnect::Board(mapping) => wires = mapping.trees.iter().map(|tree| tree.hops.len()).sum(),
            _ => answer.for_each_wire(self.graph, |_, wiring| wires += wiring.wires as usize),
        }
        if let Interconnect::Cards(packed) = &answer.interconnect {
            cards = packed.pins.len();
        }
        let share =
            |(&load, &most): (&Weight, &Weight)| i128::from(load) * FILL_STEPS / i128::from(most.max(1));
        let shares = answer
            .devices
            .iter()
            .flat_map(|it| it.load.iter().zip(&self.offers[it.type_id].capacity).map(share));
        let mut fill: Vec<_> = shares.collect();
        fill.sort_unstable_by_key(|&share| Reverse(share));
        let price = answer.devices.iter().map(|device| self.offers[device.type_id].price).sum();
        let ((verdict, speed), most) = (self.judge(figures), self.sharing.and_then(|it| it.max_cycles));
        let excess = most.map_or(0, |most| answer.cycles().saturating_sub(most));
        let cycles = if self.estimator.is_some_and(Estimator::is_real) { excess } else { answer.cycles() };
        let shares = ids(figures.len()).zip(figures).filter_map(|(clock, it)| {
            let period = self.estimator?.period(clock)?;
            Some(needed(period, it.least_period, it.setup_slack) as f64 / period as f64)
        });
        let shares = shares.chain(most.map(|most| f64::from(answer.cycles()) / f64::from(most.max(1))));
        let strain = (shares.fold(0.0, f64::max) * 1e6) as u64;
        let verdict = if excess > 0 { Verdict::Missed } else { verdict };
        let rank =
            Rank { verdict, price, cards, cycles, headroom: Headroom::default(), speed, wires, fill, strain };
        self.with_headroom(rank, answer)
    }

    /// `rank` with the headroom that `answer` has.
    pub(crate) fn with_headroom(&self, rank: Rank, answer: &Assignment) -> Rank {
        Rank { headroom: self.headroom(answer, rank.is_tight(), !rank.speed.periods.is_empty()), ..rank }
    }

    /// How the clocks would do with the whole design on one `part`, which no split onto such parts betters.
    pub(super) fn unsplit(&self, part: TypeId, run: &Run<'_>) -> Result<(Verdict, Speed)> {
        let timed = self.estimator.map(|estimator| estimator.unsplit(part.index(), run)).transpose()?;
        Ok(self.judge(timed.as_ref().map_or(&[], Timed::figures)))
    }

    fn judge(&self, figures: &[Figures]) -> (Verdict, Speed) {
        let (mut verdict, mut speed) = (Verdict::Met, Speed::default());
        let Some(estimator) = self.estimator else { return (verdict, speed) };
        for (clock, figures) in ids(figures.len()).zip(figures) {
            let slack = figures.setup_slack.filter(|_| estimator.is_real());
            verdict = verdict.max(Verdict::new(estimator.period(clock), figures.least_period, slack));
            speed.margins.0.extend(margin(estimator, clock, figures));
            speed.slacks.0.extend(slack);
            speed.periods.extend(figures.least_period.filter(|_| estimator.period(clock).is_none()));
        }
        speed.margins.0.sort_unstable();
        speed.slacks.0.sort_unstable();
        speed.periods.sort_unstable_by_key(|&period| Reverse(period));
        (verdict, speed)
    }
}

impl Assignment {
    /// Shows `read` where the cells are, as an estimate wants it. `names` are those of the devices.
    pub(crate) fn placed<T>(&self, names: Option<&[String]>, read: impl FnOnce(&Placed<'_>) -> T) -> T {
        let parts: Vec<_> = self.devices.iter().map(|device| device.type_id.index()).collect();
        let legs =
            |net, from, to| self.legs(net, from, to).into_iter().map(|leg| (leg.to, leg.delay)).collect();
        let shared = |net, to| Some(self.links.as_ref()?.bringing(net, to)?.delay);
        read(&Placed { layout: &self.layout, parts: &parts, names, legs: &legs, shared: &shared })
    }

    /// Shows `read` the estimate of this answer.
    pub(super) fn timed<T>(
        &self,
        estimator: &Estimator<'_>,
        run: &Run<'_>,
        read: impl FnOnce(&Timed<'_>) -> Result<T>,
    ) -> Result<T> {
        self.named(|placed| read(&estimator.time(placed, run)?))
    }

    /// As [`Self::placed`], before the devices have their names.
    pub(in crate::assign) fn named<T>(&self, read: impl FnOnce(&Placed<'_>) -> T) -> T {
        // Only a fixed board has delays by name.
        let names: Option<Vec<_>> =
            self.mapping().map(|it| it.fpgas.iter().map(|&fpga| it.board.fpgas[fpga].name.clone()).collect());
        self.placed(names.as_deref(), read)
    }
}
