//! Static timing analysis, in picoseconds and by clock.
//!
//! A builder fills a [`Graph`]: the [`Estimator`] from a design and a device library, and sign-off from routed
//! devices. A [`Timer`] puts it under the constraints, and each [`Analysis`] is then one pass over it.

mod analysis;
mod cells;
pub(crate) mod chains;
mod clocks;
mod cone;
mod estimate;
pub(crate) mod glitch;
mod graph;
mod limits;
mod names;
mod needs;
mod network;
mod phases;
mod report;
mod summary;
mod tags;
#[cfg(test)]
mod tests;
mod timer;

pub(crate) use analysis::{Analysis, AsBuilt, Figures, Path, Placement};
pub(crate) use cells::{CellTimings, lut_sense};
pub(crate) use estimate::{Budgets, Estimator, Placed, Signals, Slack, Timed};
pub(crate) use graph::{Capture, Generator, Graph, GraphBuilder, Launch, PointId};
pub(crate) use names::readable_names;
pub(crate) use network::Clocking;
pub(crate) use phases::{Slots, Wait};
pub use report::{ClockTiming, Time, TimedPath};
pub use summary::{PathEnds, PathSlot, PathStep, TimeUnit, Timing};
pub(crate) use timer::Timer;

use crate::base::decimal::Decimal;
pub(crate) use crate::target::delays::Sense;
use crate::target::timing::Ps;

const PLACES: u32 = 3;

/// A relative delay in thousandths. It is capped, so that no path's sum overflows.
pub(crate) fn ticks(delay: Decimal) -> Ps {
    delay.scaled(PLACES).min(u32::MAX.into()) as Ps
}

/// The inverse; and so nanoseconds, of picoseconds.
pub(crate) fn units(ticks: Ps) -> Decimal {
    Decimal::from_scaled(ticks.max(0) as u128, PLACES)
}
