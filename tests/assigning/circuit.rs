//! Circuits and device libraries to test with, and a count of what a placement of them uses.

use std::fmt::Write;

use serde_json::Value;

use crate::common::Sandbox;

/// A linear congruential generator, so that each case is the same everywhere.
pub struct Dice(pub u64);

impl Dice {
    /// A number from `low` to `high`, both included.
    pub fn roll(&mut self, low: usize, high: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        low + (self.0 >> 33) as usize % (high - low + 1)
    }
}

/// Net `i` is input `i`, and net `inputs + c` is the output of cell `c`.
#[derive(Clone, Debug, Default)]
pub struct Circuit {
    pub inputs: usize,
    pub cells: Vec<Cell>,
}

#[derive(Clone, Debug)]
pub struct Cell {
    /// Different nets, driven by earlier cells or by inputs.
    pub reads: Vec<usize>,
    /// A latch reads one net. It names no clock, and so spends no pin on one.
    pub is_latch: bool,
    pub is_output: bool,
}

/// The LUTs, latches and pins of a device.
pub type Use = [usize; 3];

impl Circuit {
    /// Each cell reads nets among the `reach` before its own. One in `latch_period` is a latch.
    pub fn random(dice: &mut Dice, inputs: usize, cells: usize, reach: usize, latch_period: usize) -> Self {
        let mut circuit = Self { inputs, cells: Vec::new() };
        for own in inputs..inputs + cells {
            let is_latch = dice.roll(1, latch_period) == 1;
            let (count, mut reads) = (if is_latch { 1 } else { dice.roll(2, 3) }, Vec::new());
            while reads.len() < count {
                let net = dice.roll(own.saturating_sub(reach), own - 1);
                reads.extend((!reads.contains(&net)).then_some(net));
            }
            circuit.cells.push(Cell { reads, is_latch, is_output: false });
        }
        for back in [0, dice.roll(0, cells - 1)] {
            circuit.cells[cells - 1 - back].is_output = true;
        }
        circuit
    }

    pub fn add_lut(&mut self, reads: &[usize], is_output: bool) -> usize {
        self.cells.push(Cell { reads: reads.to_vec(), is_latch: false, is_output });
        self.inputs + self.cells.len() - 1
    }

    /// The name of a cell, which is that of its net.
    pub fn name(&self, cell: usize) -> String {
        format!("n{}", self.inputs + cell)
    }

    pub fn blif(&self) -> String {
        let names =
            |nets: &mut dyn Iterator<Item = usize>| nets.map(|net| format!(" n{net}")).collect::<String>();
        let cells = || (self.inputs..).zip(&self.cells);
        let outputs = names(&mut cells().filter(|(_, cell)| cell.is_output).map(|(net, _)| net));
        let mut text = format!(".model top\n.inputs{}\n.outputs{outputs}\n", names(&mut (0..self.inputs)));
        for (net, cell) in cells() {
            let reads = names(&mut cell.reads.iter().copied());
            if cell.is_latch {
                writeln!(text, ".latch{reads} n{net} 0").unwrap();
            } else {
                let rest = "1".repeat(cell.reads.len() - 1);
                writeln!(text, ".names{reads} n{net}\n0{rest} 1\n1{} 1", rest.replace('1', "0")).unwrap();
            }
        }
        text + ".end\n"
    }

    /// For each net, the devices that read it and hold no instance of its driver. `places` has each
    /// cell's home and then its copies.
    pub fn receivers(&self, places: &[Vec<usize>]) -> Vec<Vec<usize>> {
        let mut receivers = vec![Vec::new(); self.inputs + self.cells.len()];
        for (cell, place) in self.cells.iter().zip(places) {
            for (&net, &device) in
                cell.reads.iter().flat_map(|net| place.iter().map(move |device| (net, device)))
            {
                let is_local = net >= self.inputs && places[net - self.inputs].contains(&device);
                if !is_local && !receivers[net].contains(&device) {
                    receivers[net].push(device);
                }
            }
        }
        receivers
    }

    pub fn count(&self, places: &[Vec<usize>]) -> Vec<Use> {
        let mut uses = vec![[0; 3]; places.iter().flatten().max().map_or(0, |last| last + 1)];
        let receivers = self.receivers(places);
        receivers.iter().flatten().for_each(|&device| uses[device][2] += 1);
        for ((cell, place), receivers) in self.cells.iter().zip(places).zip(&receivers[self.inputs..]) {
            place.iter().for_each(|&device| uses[device][usize::from(cell.is_latch)] += 1);
            uses[place[0]][2] += usize::from(cell.is_output || !receivers.is_empty());
        }
        uses
    }
}

/// A device type, named `t` and its position.
#[derive(Clone, Debug)]
pub struct Part {
    pub cost: usize,
    pub limits: Use,
    pub available: Option<usize>,
    /// Whether it has a `min-use` of a half.
    pub is_half_full: bool,
}

impl Part {
    pub fn new(cost: usize, limits: Use) -> Self {
        Self { cost, limits, available: None, is_half_full: false }
    }

    pub fn holds(&self, used: &Use) -> bool {
        let is_used_enough = !self.is_half_full || (0..2).any(|r| used[r] >= self.limits[r] / 2);
        is_used_enough && used.iter().zip(self.limits).all(|(&used, most)| used <= most)
    }
}

pub fn library(parts: &[Part]) -> String {
    let mut text = String::from(
        r#"<library name="test"><cell type="$lut" resource="lut"/><cell type="$latch" resource="ff"/>"#,
    );
    for (t, Part { cost, limits: [luts, latches, pins], available, is_half_full }) in parts.iter().enumerate()
    {
        write!(text, r#"<device name="t{t}" cost="{cost}" pins="{pins}""#).unwrap();
        text.extend(available.map(|count| format!(r#" available="{count}""#)));
        text.extend(is_half_full.then_some(r#" min-use="0.5""#));
        write!(
            text,
            r#"><resource name="lut" count="{luts}"/><resource name="ff" count="{latches}"/></device>"#
        )
        .unwrap();
    }
    text + "</library>"
}

/// A folder with `in.blif` and `parts.xml`.
pub fn sandbox(circuit: &Circuit, parts: &[Part]) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("in.blif", circuit.blif()).write("parts.xml", library(parts));
    sandbox
}

pub const ASSIGN: &str = "assign in.blif --devices parts.xml -o out --json";

/// What `assign` reported and wrote, once a recount has found it legal.
pub struct Answer {
    pub summary: Value,
    pub cost: usize,
    pub bound: usize,
    /// The type of each device.
    pub types: Vec<usize>,
    pub places: Vec<Vec<usize>>,
}

impl Answer {
    #[track_caller]
    pub fn checked(sandbox: &Sandbox, summary: Value, circuit: &Circuit, parts: &[Part]) -> Self {
        let devices = summary["devices"].as_array().unwrap();
        let types: Vec<usize> =
            devices.iter().map(|device| device["type"].as_str().unwrap()[1..].parse().unwrap()).collect();
        let mut places = vec![Vec::new(); circuit.cells.len()];
        let table = sandbox.read("out/cells.csv");
        let mut rows = table.lines().map(|line| line.split(',').collect::<Vec<_>>());
        let header = rows.next().unwrap();
        let [cell, device, role] =
            ["cell", "device", "role"].map(|name| header.iter().position(|&h| h == name).unwrap());
        for row in rows {
            let place: &mut Vec<usize> =
                &mut places[row[cell][1..].parse::<usize>().unwrap() - circuit.inputs];
            let position = if row[role] == "copy" { place.len() } else { 0 };
            place.insert(position, devices.iter().position(|entry| entry["name"] == row[device]).unwrap());
        }
        let uses = circuit.count(&places);
        assert_eq!(uses.len(), types.len());
        for ((used, &t), device) in uses.iter().zip(&types).zip(devices) {
            assert!(parts[t].holds(used) && used[0] + used[1] > 0, "{used:?} in {:?}", parts[t]);
            assert_eq!(device["pins"], used[2]);
            assert!(
                parts[t]
                    .available
                    .is_none_or(|most| types.iter().filter(|&&other| other == t).count() <= most)
            );
        }
        let [cost, bound] = ["cost", "lower_bound"].map(|key| summary[key].as_f64().unwrap() as usize);
        assert_eq!(cost, types.iter().map(|&t| parts[t].cost).sum::<usize>());
        Self { summary, cost, bound, types, places }
    }

    /// Runs `assign` with `options`, which must succeed.
    #[track_caller]
    pub fn of(sandbox: &Sandbox, options: &str, circuit: &Circuit, parts: &[Part]) -> Self {
        Self::checked(sandbox, sandbox.netkerf(&format!("{ASSIGN} {options}")).json(), circuit, parts)
    }

    pub fn copies(&self) -> usize {
        self.places.iter().map(|place| place.len() - 1).sum()
    }
}
