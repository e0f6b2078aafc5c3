//! `assignment.json`. It holds the limits and the cell rules too, so that `verify` needs no library.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::checksums::Checksums;
use super::pins::{BuildSummary, PackageSummary};
use super::{Outcome, PIN_LIST_ENDING, SUMMARY_FILE};
use crate::assign::{BoardUse, CardUse, Device};
use crate::base::error::{Error, Result};
use crate::base::id::ids;
use crate::base::warning::Warning;
use crate::family::Build;
use crate::formats::{Source, SourceOptions};
use crate::hypergraph::{BlockId, Weight};
use crate::system::{DeviceUse, KeptNames, Multiplexing, Probe, Rerun, SpareWire, Startup};
use crate::target::{DeviceLibrary, Silicon};
use crate::timing::{ClockTiming, Timing};

const FORMAT: u32 = 1;

/// An amount of each resource, by name.
pub(crate) type Amounts = BTreeMap<String, Weight>;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Summary {
    pub format: u32,
    /// The name of the top module.
    pub design: String,
    pub library: String,
    /// Whether its parts are those of the built-in library of that name, whatever their prices and shares.
    #[serde(default)]
    pub built_in: Option<bool>,
    pub cost: f64,
    pub lower_bound: f64,
    /// The board's file, if the format has one.
    pub top: Option<String>,
    /// The file with the board and the devices together.
    pub whole: Option<String>,
    /// The same with plain wires in place of links, if there are any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub plain: Option<String>,
    /// The wiring list.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub wiring: Option<String>,
    /// The board, as the option `board` reads it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub board_file: Option<String>,
    /// If the open tools can build any device.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub makefile: Option<String>,
    pub devices: Vec<DeviceSummary>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub board: Option<BoardUse>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cards: Vec<CardUse>,
    /// The longest path, which `verify` does not read.
    #[serde(skip_deserializing)]
    pub timing: Option<Timing>,
    /// Likewise the estimate for each clock.
    #[serde(skip_deserializing)]
    pub clocks: Vec<ClockTiming>,
    /// What one cell of each type takes.
    pub cell_types: BTreeMap<String, Amounts>,
    /// The library's family, and what it knows of those cell types.
    #[serde(default, skip_serializing_if = "Silicon::is_empty")]
    pub silicon: Silicon,
    /// The nets on the cells' pins for power and ground, which pin lists leave out.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub supply_nets: Vec<String>,
    /// The nets between devices that logic drives.
    #[serde(default)]
    pub combinational_crossings: Vec<String>,
    /// Those that look like resets.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub reset_crossings: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub startup: Option<Startup>,
    #[serde(default)]
    pub multiplexing: Option<Multiplexing>,
    /// They are read from the wiring list.
    #[serde(skip_deserializing)]
    pub spare_wires: Vec<SpareWire>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub probes: Vec<Probe>,
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none")]
    pub rerun: Option<Rerun>,
    /// Those of reading, searching and writing, which `verify` does not read.
    #[serde(skip_deserializing)]
    pub warnings: Vec<Warning>,
    /// Every file of the run but this one.
    pub files: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub checksums: Option<Checksums>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct DeviceSummary {
    pub name: String,
    #[serde(rename = "type")]
    pub type_name: String,
    pub cost: f64,
    pub netlist: String,
    pub pin_list: String,
    pub pins: Weight,
    pub pin_limit: Weight,
    #[serde(rename = "use")]
    pub used: Amounts,
    pub capacity: Amounts,
    /// What `min-use` asks of one resource at least; empty if it asks nothing.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub least: Amounts,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub package: Option<PackageSummary>,
    /// If its files have the names of an earlier version of the design.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub kept: Option<KeptNames>,
}

impl Summary {
    /// The figures of `outcome`, with no files and no cell types yet. Each device's netlist is `NAME.extension`.
    pub fn new(design: &str, outcome: &Outcome<'_>, extension: &str) -> Self {
        let Outcome { library, assignment, system, summary, .. } = *outcome;
        let device = |((usage, device), built): ((&DeviceUse, &Device), &crate::system::Device)| {
            let (name, part) = (&usage.name, &library.devices()[device.type_id]);
            let least = |resource: &String| Some((resource.clone(), part.least(resource)?));
            let mut least: Amounts = library.resources().iter().filter_map(least).collect();
            // The FPGAs of a board are given, however little of them is used.
            if summary.board.is_some() || summary.rerun.is_some() || least.values().any(|&amount| amount == 0)
            {
                least.clear();
            }
            DeviceSummary {
                name: name.clone(),
                type_name: usage.type_name.clone(),
                cost: usage.cost.to_f64(),
                netlist: format!("{name}.{extension}"),
                pin_list: format!("{name}{PIN_LIST_ENDING}"),
                pins: usage.pins,
                pin_limit: usage.pin_limit,
                used: usage.used.iter().cloned().collect(),
                capacity: usage.capacity.iter().cloned().collect(),
                least,
                package: None,
                kept: built.earlier.as_ref().and_then(|earlier| earlier.names.clone()),
            }
        };
        Self {
            format: FORMAT,
            design: design.to_owned(),
            library: library.name().to_owned(),
            built_in: Some(library.is_built_in),
            cost: summary.cost.to_f64(),
            lower_bound: summary.lower_bound.to_f64(),
            top: None,
            whole: None,
            plain: None,
            wiring: None,
            board_file: None,
            makefile: None,
            devices: summary
                .devices
                .iter()
                .zip(&assignment.devices)
                .zip(&system.devices)
                .map(device)
                .collect(),
            timing: summary.timing.clone(),
            clocks: summary.clocks.clone(),
            board: summary.board.clone(),
            cards: summary.cards.clone(),
            cell_types: BTreeMap::new(),
            silicon: Silicon::default(),
            supply_nets: Vec::new(),
            combinational_crossings: summary.combinational_crossings.clone(),
            reset_crossings: summary.reset_crossings.clone(),
            startup: summary.startup.clone(),
            multiplexing: summary.multiplexing.clone(),
            spare_wires: summary.spare_wires.clone(),
            probes: summary.probes.clone(),
            rerun: summary.rerun.clone(),
            warnings: Vec::new(),
            files: Vec::new(),
            checksums: None,
        }
    }

    pub fn device_ids(&self) -> FxHashMap<&str, BlockId> {
        self.devices.iter().map(|device| &*device.name).zip(ids(self.devices.len())).collect()
    }

    /// The type of each FPGA of its board, be it in use or not.
    pub fn fpga_types(&self) -> Vec<&str> {
        match &self.board {
            Some(board) => board.fpgas.iter().map(|fpga| &*fpga.type_name).collect(),
            None => self.devices.iter().map(|device| &*device.type_name).collect(),
        }
    }

    /// Whether a package or a board has named pins, so that its wiring may have been built.
    pub fn has_package_pins(&self) -> bool {
        let names_pins = |board: &BoardUse| {
            board.links.iter().any(|it| !it.pins.is_empty())
                || board.connectors.iter().any(|it| !it.pins.is_empty())
        };
        self.devices.iter().any(|device| device.package.is_some())
            || self.board.as_ref().is_some_and(names_pins)
    }

    /// Whether some device has the names of an earlier version of the design.
    pub fn keeps_devices(&self) -> bool {
        self.devices.iter().any(|device| device.kept.is_some())
    }

    /// What one cell of `type_name` takes.
    pub fn cell_type(&self, type_name: &str) -> Result<&Amounts> {
        let unknown = || Error::mismatch(format!("{SUMMARY_FILE} does not say what a `{type_name}` takes"));
        self.cell_types.get(type_name).ok_or_else(unknown)
    }

    /// Notes that a cell of `type_name` takes `weights` of the library's resources.
    pub fn add_cell_type(&mut self, type_name: &str, library: &DeviceLibrary, weights: &[Weight]) {
        let mut taken: Amounts = library.resources().iter().cloned().zip(weights.iter().copied()).collect();
        taken.retain(|_, &mut amount| amount > 0);
        self.cell_types.insert(type_name.to_owned(), taken);
    }

    /// `checksums` has those of the other files.
    pub(super) fn write(mut self, mut checksums: Checksums, out: &mut dyn Write) -> io::Result<()> {
        // By way of the text, so that each number is the one that a reader gets.
        checksums.note_fields(&serde_json::from_slice(&serde_json::to_vec(&self)?)?);
        self.checksums = Some(checksums);
        serde_json::to_writer_pretty(&mut *out, &self)?;
        out.write_all(b"\n")
    }

    /// Reads the one in `folder`, and checks what can be checked of it alone.
    pub fn read(folder: &Path) -> Result<Self> {
        let source = open(folder)?;
        let remedy = "give the folder that `assign` wrote, or run it again";
        let summary: Self = serde_json::from_str(source.text()).map_err(|error| {
            let line: usize =
                source.text().split_inclusive('\n').take(error.line().max(1) - 1).map(str::len).sum();
            source.error(line + error.column().max(1) - 1, format!("this is no assignment: {error}"), remedy)
        })?;
        if summary.format != FORMAT {
            let cause = format!("format {} is not the {FORMAT} that this version reads", summary.format);
            return Err(source.file_error(cause, "use the version of netkerf that wrote it"));
        }
        let of_devices = summary.devices.iter().flat_map(|device| [&device.netlist, &device.pin_list]);
        let builds = summary.devices.iter().filter_map(DeviceSummary::build);
        let of_builds = builds.flat_map(|build| [&build.constraints, &build.json]);
        let of_board = [&summary.top, &summary.whole, &summary.plain, &summary.wiring, &summary.board_file]
            .into_iter()
            .flatten();
        if let Some(name) = of_devices.chain(of_builds).chain(of_board).find(|name| !is_file_name(name)) {
            return Err(
                source.file_error(format!("`{name}` is not the name of a file in the folder"), remedy)
            );
        }
        let cost: f64 = summary.devices.iter().map(|device| device.cost).sum();
        let slack = 1e-9 * cost.max(1.0);
        if (cost - summary.cost).abs() > slack || summary.lower_bound > cost + slack {
            let (stated, bound) = (summary.cost, summary.lower_bound);
            return Err(Error::mismatch(format!(
                "{SUMMARY_FILE} states a cost of {stated} and a bound of {bound}, and its devices cost {cost}"
            )));
        }
        Ok(summary)
    }
}

impl DeviceSummary {
    pub fn build(&self) -> Option<&BuildSummary> {
        self.package.as_ref()?.build.as_ref()
    }

    /// The files that its bitstream is built from.
    pub fn sources(&self) -> [&String; 2] {
        self.build().map_or([&self.netlist, &self.pin_list], |build| [&build.json, &build.constraints])
    }

    /// The part that it is built for.
    pub fn part(&self) -> (&str, Option<&Build>) {
        (&self.type_name, self.build().and_then(|build| build.part.as_ref()))
    }

    /// Checks a recount of the device against its limits, and against what is stated of it.
    pub fn check(&self, used: &Amounts, pins: usize) -> Result<()> {
        let fault = |what: String| Err(Error::mismatch(format!("{} ({}) {what}", self.name, self.type_name)));
        let amount = |amounts: &Amounts, resource: &str| amounts.get(resource).copied().unwrap_or(0);
        if pins as Weight > self.pin_limit {
            return fault(format!("uses {pins} pins of {}", self.pin_limit));
        }
        if pins as Weight != self.pins {
            return fault(format!("uses {pins} pins, and {SUMMARY_FILE} states {}", self.pins));
        }
        for resource in used.keys().chain(self.used.keys()) {
            let [counted, stated, most] =
                [used, &self.used, &self.capacity].map(|amounts| amount(amounts, resource));
            if counted > most {
                return fault(format!("uses {counted} {resource} of {most}"));
            }
            if counted != stated {
                return fault(format!("uses {counted} {resource}, and {SUMMARY_FILE} states {stated}"));
            }
        }
        if !self.least.is_empty()
            && self.least.iter().all(|(resource, &least)| amount(used, resource) < least)
        {
            return fault("uses less than its min-use of every resource".into());
        }
        Ok(())
    }
}

pub(super) fn open(folder: &Path) -> Result<Source> {
    super::open_in(folder, SUMMARY_FILE, &SourceOptions { map: false })
}

pub(super) fn is_file_name(name: &str) -> bool {
    Path::new(name).file_name().is_some_and(|last| last == name)
}
