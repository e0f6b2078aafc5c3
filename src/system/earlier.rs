//! A device that an earlier result has too, with the same logic and pins.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Device;

/// The earlier files that are written in place of its own.
#[derive(Clone, Debug)]
pub(crate) struct EarlierFiles {
    /// Each with its name.
    pub files: Vec<(String, Vec<u8>)>,
    /// `None` if they have the design's names throughout.
    pub names: Option<KeptNames>,
}

/// What the design now calls the things by which others know a device whose files have earlier names.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct KeptNames {
    /// By the name that the whole board's netlist has for a wire of the device.
    pub wires: BTreeMap<String, String>,
    /// The net of each port for which the pin list has another name.
    pub nets: BTreeMap<String, String>,
}

impl Device {
    pub fn earlier_file(&self, name: &str) -> Option<&[u8]> {
        Some(&self.earlier.as_ref()?.files.iter().find(|file| file.0 == name)?.1)
    }
}
