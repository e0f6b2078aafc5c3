//! The longest path, as callers read it.

use serde::Serialize;

use crate::base::decimal::Decimal;

/// The longest path of an assignment. With delays in the device library, it is the worst path of the clock that has
/// least slack. Without, a connection takes 1 inside a device, 10 between two devices and 20 between two cards; on a
/// fixed board, it takes the delays of the links that it goes over.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Timing {
    /// The delay of the path.
    pub delay: Decimal,
    /// What the longest path would take if the whole design were on one device.
    pub unsplit_delay: Decimal,
    /// What these delays, and those of the steps, are counted in.
    pub unit: TimeUnit,
    /// How often the path goes from one device to another.
    pub crossings: usize,
    /// Where paths start and end.
    pub between: PathEnds,
    /// Its start, each cell on the way, and its end.
    pub path: Vec<PathStep>,
    /// The nets at which combinational loops are cut.
    pub loops: usize,
    /// The cells that are taken for registers, since nothing says what they do.
    pub unknown_cells: usize,
}

/// What the delays of a [`Timing`] are counted in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum TimeUnit {
    /// Connections inside a device.
    Relative,
    /// Nanoseconds.
    Ns,
}

/// Where the paths that are timed start and end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum PathEnds {
    /// At registers.
    Registers,
    /// At ports too, since no path of the design joins two registers.
    Ports,
}

/// A cell or a port on a path.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct PathStep {
    /// The name of the cell, as in `cells.csv`, or of the port.
    pub name: String,
    /// The most readable name of the net that the cell drives, such as that of a register in the source; or else `name`.
    pub label: String,
    /// The device that the cell is on; `None` for a port.
    pub device: Option<String>,
    /// The net that leads here; `None` at the start.
    pub net: Option<String>,
    /// The devices that this net reaches with each of its crossings, in order. Empty if it has none.
    pub route: Vec<String>,
    /// Where that net was multiplexed, if this is the flip-flop that holds it. Only sign-off has such steps.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub slot: Option<PathSlot>,
    /// The delay from the start to here.
    pub arrival: Decimal,
}

/// The turn that a signal has on a shared wire.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct PathSlot {
    /// As the pin lists name it.
    pub wire: String,
    /// The signal is sampled on the edges of the link clock that are `slot` modulo `ratio`.
    pub slot: usize,
    /// The slots that the wire has.
    pub ratio: usize,
}
