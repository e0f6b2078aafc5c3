//! BLIF and extended BLIF. `formats/blif.md` says what is accepted and what is written.

mod model;
mod read;
mod syntax;
mod write;

pub(crate) use read::read;
pub(crate) use write::write;

use crate::netlist::{Initial, Trigger};

const TRIGGERS: [(&str, Trigger); 5] = [
    ("re", Trigger::RisingEdge),
    ("fe", Trigger::FallingEdge),
    ("ah", Trigger::ActiveHigh),
    ("al", Trigger::ActiveLow),
    ("as", Trigger::Asynchronous),
];

const INITIALS: [(&str, Initial); 4] =
    [("0", Initial::Zero), ("1", Initial::One), ("2", Initial::DontCare), ("3", Initial::Unknown)];

/// Starts a comment that we read as a statement. It hides the `.attr` of a `.names` from Yosys, which stops there.
const HIDDEN: &str = "#netkerf ";

/// Stands where a latch names no clock.
const NO_CLOCK: &str = "NIL";
