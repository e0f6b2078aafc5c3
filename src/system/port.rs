//! One port bit of a device, the others on its wire, and its pin.

use std::borrow::Cow;
use std::fmt;

use super::System;
use crate::hypergraph::BlockId;
use crate::netlist::Direction;

/// In pin lists and constraints, it marks a name as that of a port of the design.
pub(crate) const PORT_MARK: &str = "port:";
/// What comes before the number of a pin that has no name.
const NUMBERED: &str = "IOB";

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Port {
    /// In the device's netlist.
    pub name: String,
    /// Seen from the device.
    pub direction: Direction,
    /// The net's name in the design.
    pub net: String,
    /// The other ends of its wire: devices, and then the design's ports.
    pub peers: Vec<Peer>,
    pub pin: Pin,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Peer {
    Device(BlockId),
    /// A port bit of the design.
    Port(String),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Pin {
    /// Where neither the package nor the board names one.
    Numbered(u32),
    Named(String),
}

impl Port {
    /// The other devices on its wire.
    pub fn peer_devices(&self) -> impl Iterator<Item = BlockId> {
        self.peers.iter().filter_map(|peer| if let Peer::Device(id) = peer { Some(*id) } else { None })
    }

    /// The design's port bits on its wire.
    pub fn design_ports(&self) -> impl Iterator<Item = &str> {
        self.peers.iter().filter_map(|peer| if let Peer::Port(name) = peer { Some(&**name) } else { None })
    }
}

impl Peer {
    /// As a pin list has it.
    pub fn text(&self, system: &System) -> String {
        match self {
            Self::Device(id) => system.devices[*id].name.clone(),
            Self::Port(name) => format!("{PORT_MARK}{name}"),
        }
    }
}

impl Pin {
    pub fn name(&self) -> Option<&str> {
        if let Self::Named(name) = self { Some(name) } else { None }
    }

    /// As a pin list has it.
    pub fn text(&self) -> Cow<'_, str> {
        match self {
            Self::Numbered(number) => format!("{NUMBERED}{number}").into(),
            Self::Named(name) => name.into(),
        }
    }
}

/// From a pin as a file gives it. [`Pin::text`] gives the same text back.
impl From<&str> for Pin {
    fn from(text: &str) -> Self {
        let numbered = text.strip_prefix(NUMBERED).and_then(|number| number.parse().ok()).map(Self::Numbered);
        numbered.filter(|pin| pin.text() == text).unwrap_or_else(|| Self::Named(text.into()))
    }
}

impl fmt::Display for Pin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text())
    }
}
