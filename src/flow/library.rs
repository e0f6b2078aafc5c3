//! Device libraries: loading one, and showing one as data.

use std::path::Path;

use serde::ser::{Serialize, Serializer};

use super::Job;
use crate::base::decimal::Decimal;
use crate::base::error::Result;
use crate::formats;
use crate::hypergraph::Weight;
use crate::system::as_map;
use crate::target::{CellRule, DeviceLibrary, DeviceType};

impl Job<'_> {
    /// The device library in the file at `name`, or else the built-in one of that name.
    ///
    /// ```
    /// let library = netkerf::Job::new(&Default::default()).read_library("xc2064")?;
    /// assert_eq!(library.devices()[0].pins, 58);
    /// # Ok::<(), netkerf::Error>(())
    /// ```
    pub fn read_library(&self, name: impl AsRef<Path>) -> Result<DeviceLibrary> {
        formats::devices::load(name.as_ref(), &self.source_options())
    }
}

/// The names that [`Job::read_library`] knows without a file.
pub fn built_in_libraries() -> impl Iterator<Item = &'static str> {
    formats::devices::built_in().map(|(name, _)| name)
}

#[derive(serde::Serialize)]
struct Library<'a> {
    name: &'a str,
    family: Option<&'a str>,
    rules: Vec<Rule<'a>>,
    devices: Vec<Device<'a>>,
}

#[derive(serde::Serialize)]
struct Rule<'a> {
    r#type: &'a str,
    resource: Option<&'a str>,
    count: u64,
}

#[derive(serde::Serialize)]
struct Device<'a> {
    name: &'a str,
    cost: Decimal,
    pins: u32,
    reserved_pins: u32,
    max_use: Decimal,
    min_use: Decimal,
    available: Option<u32>,
    #[serde(serialize_with = "as_map")]
    resources: &'a [(String, u64)],
    #[serde(serialize_with = "as_map")]
    capacities: Vec<(String, Weight)>,
}

/// What `netkerf devices LIBRARY --json` prints.
impl Serialize for DeviceLibrary {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (rules, devices) =
            (self.rules().iter().map(rule).collect(), self.devices().iter().map(device).collect());
        Library { name: self.name(), family: self.family(), rules, devices }.serialize(serializer)
    }
}

fn rule(rule: &CellRule) -> Rule<'_> {
    Rule { r#type: rule.pattern(), resource: rule.resource(), count: rule.count() }
}

fn device(device: &DeviceType) -> Device<'_> {
    let &DeviceType { ref name, cost, pins, max_use, min_use, available, ref resources, .. } = device;
    let capacities = resources.iter().map(|(name, _)| (name.clone(), device.capacity(name))).collect();
    let reserved_pins = device.reserved_pins;
    Device { name, cost, pins, reserved_pins, max_use, min_use, available, resources, capacities }
}
