//! Link logic in the devices' netlists, and what callers read of it. `docs/multiplexing.md` has the circuit.

mod logic;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub(super) use logic::LinkEnds;

/// The wires that carry several signals, and the logic that was added for them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Multiplexing {
    /// The input of the board that clocks the links.
    pub clock: String,
    /// The most cycles of it from a change of the design's registers and inputs until all their inputs and all outputs
    /// are right, if logic takes no time.
    pub cycles: u32,
    /// The cycles within which the links fall into step from any state.
    pub startup_cycles: u32,
    /// The cycles after which all slots repeat.
    pub frame: u32,
    /// The edges from the one that samples a signal to the one that holds it: 1, or 2 with an input register.
    pub latency: u32,
    /// How the names of the added nets and cells begin. In a family's cells it is an attribute too.
    pub mark: String,
    /// The wires by which the devices keep step, as the pin lists name them.
    pub frame_wires: Vec<String>,
    /// The wires that carry several signals.
    pub wires: Vec<SharedWire>,
    /// The multiplexed signals of a path that takes `cycles`, in order.
    pub limit: Vec<LinkStep>,
    /// For each device, how many cells of each type were added.
    pub cells: Vec<BTreeMap<String, usize>>,
}

/// A wire that carries several signals in turn.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SharedWire {
    /// As the pin lists name it.
    pub name: String,
    /// The device that drives it.
    pub from: String,
    /// The devices that read it.
    pub to: Vec<String>,
    /// The design's net that is sampled on each edge, modulo their number, which is the wire's ratio.
    pub slots: Vec<Option<String>>,
}

/// A multiplexed signal on a path.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LinkStep {
    /// The design's net.
    pub net: String,
    /// The wire that it takes.
    pub wire: String,
    /// Its slot there.
    pub slot: u32,
    /// The cycle in which its receivers have it, from the start of the path.
    pub cycle: u32,
}

impl super::System {
    /// Takes the link clock, which is its last port before the probes, from a board that turned out to need no links.
    pub fn drop_link_clock(&mut self) {
        for ports in self.netlists.iter_mut().map(|it| &mut it.netlist.modules[it.board].ports) {
            ports.remove(ports.len() - 1 - self.probes.len());
        }
    }
}
