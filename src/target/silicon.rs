//! What a library knows of real parts besides their sizes: the family, and the pins of its primitives.

use serde::{Deserialize, Serialize};

use super::package::Toolchain;
use super::{Mapping, Patterns, Prototype};
use crate::netlist::{Direction, split_bit};

/// The default knows nothing, and leaves a library to the plain rule on pins.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Silicon {
    /// Brings the rules of real hardware: on clocks, on ports, and on packing.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub family: Option<Toolchain>,
    /// The cell, with pins `I` and `O`, that each input of a device needs if it has no IO cell.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub input_buffer: Option<String>,
    /// Likewise for each output.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub output_buffer: Option<String>,
    /// Of those that match a type, the last one counts.
    pub primitives: Vec<Primitive>,
    /// Likewise.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub prototypes: Vec<Prototype>,
    /// Likewise.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub mappings: Vec<Mapping>,
    /// Whether cells keep their types and their parameters, for the vendor's own tools.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub as_written: bool,
}

/// Cell types with the same pins. A pin is an input unless it is listed otherwise.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Primitive {
    pub types: Patterns,
    pub kind: PrimitiveKind,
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

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum PrimitiveKind {
    /// Combinational, and always driving.
    Logic,
    FlipFlop,
    /// An input or a global buffer, of which each device that needs it gets its own.
    Buffer,
    /// A source of 0 or 1, of which each device gets its own too.
    Constant,
    /// Never copied, and with outputs that come from registers.
    Registered,
    /// Drives its net only at times.
    Tristate,
    /// A resistor or a keeper on a pad, which is no IO cell of its own.
    Pull,
    /// Only for simulation, and left out of the devices.
    Skipped,
    #[default]
    Other,
}

impl PrimitiveKind {
    pub(crate) const NAMED: [(&str, Self); 9] = [
        ("logic", Self::Logic),
        ("flip-flop", Self::FlipFlop),
        ("buffer", Self::Buffer),
        ("constant", Self::Constant),
        ("registered", Self::Registered),
        ("tristate", Self::Tristate),
        ("pull", Self::Pull),
        ("skipped", Self::Skipped),
        ("other", Self::Other),
    ];
}

impl Silicon {
    pub(crate) fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub(crate) fn primitive(&self, cell_type: &str) -> Option<&Primitive> {
        self.primitives.iter().rfind(|primitive| primitive.types.matches(cell_type))
    }

    pub(crate) fn prototype(&self, cell_type: &str) -> Option<&Prototype> {
        self.prototypes.iter().rfind(|prototype| prototype.r#type == cell_type)
    }

    pub(crate) fn mapping(&self, cell_type: &str) -> Option<&Mapping> {
        self.mappings.iter().rfind(|mapping| mapping.from == cell_type && !self.as_written)
    }

    /// The buffer that a device's port of `direction` needs.
    pub(crate) fn buffer(&self, direction: Direction) -> Option<&str> {
        match direction {
            Direction::Input => self.input_buffer.as_deref(),
            Direction::Output => self.output_buffer.as_deref(),
            Direction::Inout => None,
        }
    }

    /// With only what it knows of `cell_types` and the buffers.
    pub(crate) fn limited_to<'a>(&'a self, cell_types: impl Iterator<Item = &'a str>) -> Self {
        let buffers = self.input_buffer.iter().chain(&self.output_buffer).map(String::as_str);
        let types: std::collections::BTreeSet<_> = cell_types.chain(buffers).collect();
        let used: Vec<_> = types.iter().filter_map(|name| self.primitive(name)).collect();
        let prototypes = types.iter().filter_map(|name| self.prototype(name)).cloned().collect();
        let mappings = types.iter().filter_map(|name| self.mapping(name)).cloned().collect();
        let primitives = self.primitives.iter().filter(|each| used.contains(each)).cloned().collect();
        Self { primitives, prototypes, mappings, ..self.clone() }
    }
}

impl Primitive {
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
