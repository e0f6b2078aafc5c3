//! What a device library says of a cell type.

use serde::{Deserialize, Serialize};

use crate::base::pattern::Patterns;
use crate::netlist::{CellKind, Direction, split_bit};

/// Cell types with the same pins. A pin is an input unless it is listed otherwise.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Primitive {
    pub types: Patterns,
    pub kind: CellKind,
    #[serde(skip_serializing_if = "Patterns::is_empty")]
    pub outputs: Patterns,
    #[serde(skip_serializing_if = "Patterns::is_empty")]
    pub inouts: Patterns,
    /// The pins that are pins of the package.
    #[serde(skip_serializing_if = "Patterns::is_empty")]
    pub pads: Patterns,
    #[serde(skip_serializing_if = "Patterns::is_empty")]
    pub clocks: Patterns,
    #[serde(skip_serializing_if = "Patterns::is_empty")]
    pub enables: Patterns,
    /// Those that set or reset.
    #[serde(skip_serializing_if = "Patterns::is_empty")]
    pub resets: Patterns,
    /// An input stays with its driver, and an output with its readers.
    #[serde(skip_serializing_if = "Patterns::is_empty")]
    pub dedicated: Patterns,
    /// The parameter without which a cell has lost its function.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub contents: Option<String>,
    /// The parameter that names a file of contents, which nextpnr does not read.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub contents_file: Option<String>,
    /// The pins that nextpnr cannot do without. Left out, an input gets 0 and an output a net of its own.
    #[serde(skip_serializing_if = "Patterns::is_empty")]
    pub needs: Patterns,
    /// The pins that stay with the IO cell or the port on their net.
    #[serde(skip_serializing_if = "Patterns::is_empty")]
    pub io_pins: Patterns,
    /// The attributes, between spaces, that make such pins of a register's data pins.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub io_marks: String,
    /// The types of the cells in its device that it acts on without a wire.
    #[serde(skip_serializing_if = "Patterns::is_empty")]
    pub serves: Patterns,
    /// If there are any: the inputs of which one must change for it to act so.
    #[serde(skip_serializing_if = "Patterns::is_empty")]
    pub through: Patterns,
    /// The attribute whose value it shares with the cells that it serves.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub group: Option<String>,
    /// The attribute that names its site; or a parameter and its values, as `CHAIN=1|2`, the default first.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub site: Option<String>,
    /// The outputs that nextpnr routes only from a cell that names its site.
    #[serde(skip_serializing_if = "Patterns::is_empty")]
    pub sited: Patterns,
    /// What to do instead, if nextpnr cannot place it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unbuildable: Option<String>,
}

impl Primitive {
    /// The last of `primitives` that matches `cell_type`.
    pub(crate) fn find<'a>(primitives: &'a [Self], cell_type: &str) -> Option<&'a Self> {
        primitives.iter().rfind(|primitive| primitive.types.matches(cell_type))
    }

    pub(crate) fn direction(&self, port: &str) -> Direction {
        match bus_name(port) {
            port if self.inouts.matches(port) => Direction::Inout,
            port if self.outputs.matches(port) => Direction::Output,
            _ => Direction::Input,
        }
    }
}

/// `port` without the index that BLIF gives to a bit of a bus.
pub(crate) fn bus_name(port: &str) -> &str {
    split_bit(port).map_or(port, |(bus, _)| bus)
}
