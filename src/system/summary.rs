//! The figures of a result. `--json`, `assignment.json` and the report all take theirs from here.

use serde::{Serialize, Serializer};

use super::{Device, Multiplexing, Probe, SpareWire, Startup, System, WiringChange};
use crate::assign::{self, Assignment, BoardUse, CardUse, Limit};
use crate::base::decimal::Decimal;
use crate::base::warning::Warning;
use crate::hypergraph::Weight;
use crate::target::DeviceLibrary;
use crate::timing::{ClockTiming, Timing};

/// What an assignment costs, and how full its devices are.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct AssignmentSummary {
    /// The price of all devices.
    pub cost: Decimal,
    /// No assignment costs less, so one that costs this much is optimal.
    pub lower_bound: Decimal,
    /// The limit that keeps the cost up: a resource's name, or `pins`. `None` when there is no device.
    pub binding: Option<String>,
    /// The copies that were made of cells, to save pins.
    pub copies: usize,
    /// The nets between devices that logic drives, and not a register, by name.
    pub combinational_crossings: Vec<String>,
    /// The nets between real parts that look like resets, which a device may miss unless there is start-up logic.
    pub reset_crossings: Vec<String>,
    /// What was added so that the devices start together and share their clocks, if anything was.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub startup: Option<Startup>,
    /// The wires that carry several signals, if any do.
    pub multiplexing: Option<Multiplexing>,
    /// Each device.
    pub devices: Vec<DeviceUse>,
    /// The load on the board, if one was given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub board: Option<BoardUse>,
    /// The cards that the devices are packed onto, if that was asked for.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub cards: Vec<CardUse>,
    /// The wires between devices that carry nothing.
    pub spare_wires: Vec<SpareWire>,
    /// The nets that `probe` constraints bring to pins.
    pub probes: Vec<Probe>,
    /// What has changed since the earlier result whose board it keeps, if there is one.
    pub rerun: Option<Rerun>,
    /// The longest path. `None` if the design has none, or is no netlist.
    pub timing: Option<Timing>,
    /// The estimate for each clock, before place and route. Empty if the device library has no delays.
    pub clocks: Vec<ClockTiming>,
    /// The warnings of reading the design, and of this job.
    pub warnings: Vec<Warning>,
}

/// How a result differs from the earlier one whose board it keeps.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Rerun {
    /// The cells that are on another device now.
    pub moved_cells: usize,
    /// Those of them that are more than logic: registers, memories and the like.
    pub moved_registers: usize,
    /// The cells that the earlier design has no match for.
    pub new_cells: usize,
    /// The cells of the earlier design that this one has no match for.
    pub removed_cells: usize,
    /// The devices that must be built again.
    pub changed_devices: Vec<String>,
    /// The devices that keep their files.
    pub unchanged_devices: Vec<String>,
    /// What must be done to the board, in order.
    pub changes: Vec<WiringChange>,
}

/// One device of an assignment.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct DeviceUse {
    /// The name of its netlist, such as `fpga0`.
    pub name: String,
    /// Its type, as the library names it.
    #[serde(rename = "type")]
    pub type_name: String,
    /// Its price.
    pub cost: Decimal,
    /// The cells that it holds, copies included.
    pub cells: usize,
    /// The pins that it uses.
    pub pins: Weight,
    /// The pins that it has.
    pub pin_limit: Weight,
    /// Its use of each of the library's resources.
    #[serde(rename = "use", serialize_with = "as_map")]
    pub used: Vec<(String, Weight)>,
    /// The most that it may hold of each.
    #[serde(serialize_with = "as_map")]
    pub capacity: Vec<(String, Weight)>,
}

impl System {
    /// With no timing and no warnings yet. `cells` are those to count, and `assignment` is what it was built from.
    pub fn summary(
        &self,
        assignment: &Assignment,
        library: &DeviceLibrary,
        cells: impl Iterator<Item = usize>,
    ) -> AssignmentSummary {
        let named =
            |weights: &[Weight]| library.resources().iter().cloned().zip(weights.iter().copied()).collect();
        let usage = |(device, built): (&assign::Device, &Device)| {
            let part = &library.devices()[device.type_id];
            DeviceUse {
                name: built.name.clone(),
                type_name: part.name.clone(),
                cost: part.cost,
                cells: 0,
                pins: device.pins,
                pin_limit: part.pins.into(),
                used: named(&device.load),
                capacity: named(&library.capacities(part)),
            }
        };
        let mut devices: Vec<DeviceUse> = assignment.devices.iter().zip(&self.devices).map(usage).collect();
        let mut copies = 0;
        for (instance, device) in cells.flat_map(|cell| self.instances(cell).enumerate()) {
            devices[device].cells += 1;
            copies += usize::from(instance > 0);
        }
        let binding = assignment.binding.map(|limit| match limit {
            Limit::Resource(resource) => library.resources()[resource].clone(),
            Limit::Pins => "pins".into(),
        });
        let hazards = self.netlists.as_ref().map(|netlists| netlists.hazards.clone()).unwrap_or_default();
        AssignmentSummary {
            cost: assignment.cost,
            lower_bound: assignment.lower_bound,
            binding,
            copies,
            combinational_crossings: hazards.combinational,
            reset_crossings: hazards.resets,
            startup: self.startup.clone(),
            multiplexing: self.multiplexing.clone(),
            devices,
            board: assignment.mapping().map(|mapping| mapping.usage.clone()),
            cards: assignment.cards(&self.names()),
            spare_wires: self.spare_wires(),
            probes: self.probes.clone(),
            rerun: None,
            timing: None,
            clocks: Vec::new(),
            warnings: Vec::new(),
        }
    }
}

/// Writes pairs as a map, in their order.
pub(crate) fn as_map<T: Serialize, S: Serializer>(
    pairs: &[(String, T)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(name, value)| (name, value)))
}
