//! What a library knows of real parts besides their sizes: the family, and the pins of its primitives.

use serde::{Deserialize, Serialize};

use crate::cells::{Mapping, Primitive, Prototype};
use crate::family::Family;
use crate::netlist::Direction;

/// The default knows nothing, and leaves a library to the plain rule on pins.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Silicon {
    /// Brings the rules of real hardware: on clocks, on ports, and on packing.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub family: Option<&'static Family>,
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

impl Silicon {
    pub(crate) fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub(crate) fn primitive(&self, cell_type: &str) -> Option<&Primitive> {
        Primitive::find(&self.primitives, cell_type)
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
