//! Start-up in any order, and inner clocks on several devices. `docs/startup.md` has the circuit.
//!
//! [`Needs`] is what a design asks for wherever its cells go. A `Plan` is the wires that this takes on one
//! assignment, and is known before any netlist is. `System::start_up` then adds the cells and the ports.

mod logic;
mod needs;
mod plan;
mod strip;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub(crate) use super::editor::Role;
pub(crate) use needs::{Needs, Wishes, lock_of};

pub(crate) use strip::{role_of, strip};

/// The logic and the wires that were added so that the devices start together and share their clocks.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Startup {
    /// Whether the devices wait for each other. If not, only clocks are looped.
    pub waits: bool,
    /// The level, 0 or 1, that the `wires` must have while their driver is not configured.
    pub idle_level: u8,
    /// The attribute that each added cell has.
    pub mark: String,
    /// The added nets, as the pin lists name them.
    pub wires: Vec<String>,
    /// The clocks that are gated or looped.
    pub clocks: Vec<StartupClock>,
    /// The clocks that run while the devices wait.
    pub ungated: Vec<String>,
    /// For each device, how many cells of each type were added.
    pub cells: Vec<BTreeMap<String, usize>>,
}

/// A clock that start-up logic holds back, or that goes round the board.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StartupClock {
    /// Its net in the design.
    pub net: String,
    /// Its frequency, if that is known.
    pub megahertz: Option<f64>,
    /// The added nets that carry it, first the one that reaches the design's cells, as the devices' netlists name them.
    pub nets: Vec<String>,
    /// The devices that it clocks.
    pub devices: Vec<String>,
    /// The device that says when it starts. `None` for a divider's, which starts with the clock that it divides.
    pub leader: Option<String>,
    /// The added wires by which the leader says so.
    pub go_wires: Vec<String>,
    /// Whether it also waits for its PLL to lock.
    pub waits_for_lock: bool,
    /// Whether it leaves the device that makes it, and returns to each on a pin.
    pub looped: bool,
}

/// A frequency is never NaN.
impl Eq for StartupClock {}

impl Startup {
    /// The looped clock on the design's `net`.
    pub(crate) fn looped(&self, net: &str) -> Option<&StartupClock> {
        self.clocks.iter().find(|clock| clock.looped && clock.net == net)
    }

    /// The types of the added cells, once for each device that has any.
    pub(crate) fn cell_types(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().flat_map(BTreeMap::keys).map(String::as_str)
    }
}
