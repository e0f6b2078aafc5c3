//! The points and arcs of all devices, each point with what it stands for.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::Untimed;
use crate::base::codes::Code;
use crate::base::error::Result;
use crate::base::run::Run;
use crate::netlist::{CellId, Flat, WireId};
use crate::system::startup;
use crate::target::delays::Grade;
use crate::target::timing::{Check, Rule, Span, TimingConstraints};
use crate::timing::{Capture, Generator, Graph, GraphBuilder, Launch, PathSlot, PointId, Sense};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Input,
    Output,
    /// The inner side of a pad, as its device reads it and as it drives it.
    PadIn,
    PadOut,
    /// A port of the design, outside all devices.
    Port,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    pub role: Role,
    /// Its device, or for a port the position of its name.
    pub place: usize,
    /// In the netlist of its device, as far as they are known.
    pub cell: Option<CellId>,
    pub net: Option<WireId>,
}

/// The two ways through a pin or a port.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ways {
    pub inward: PointId,
    pub outward: PointId,
}

pub(super) struct Device {
    pub name: String,
    pub flat: Flat,
    /// The most readable name of each net.
    pub nets: FxHashMap<WireId, String>,
    /// In the order of its pin list.
    pub pads: Vec<Ways>,
    pub grade: Grade,
}

#[derive(Default)]
pub(super) struct Board {
    pub devices: Vec<Device>,
    pub port_names: Vec<String>,
    pub ports: BTreeMap<String, Ways>,
    pub points: Vec<Point>,
    pub arcs: Vec<(PointId, PointId, Span, Sense)>,
    pub launches: Vec<Launch>,
    pub captures: Vec<Capture>,
    pub generators: Vec<Generator>,
    /// The outputs of oscillators, with their periods.
    pub oscillators: Vec<(PointId, f64)>,
    /// The pins of hard blocks that have no timing, each with its name and whether a clock may start there.
    pub loose_pins: Vec<(PointId, String, bool)>,
    /// The pads at the two ends of each way from one device to another, and the net's name.
    pub crossings: Vec<(PointId, PointId, String)>,
    /// The inputs of link logic that are checked.
    pub strict_ends: Vec<PointId>,
    /// The points at which multiplexed signals are held.
    pub slots: FxHashMap<PointId, PathSlot>,
}

impl Board {
    pub fn add_point(&mut self, point: Point) -> PointId {
        self.points.push(point);
        PointId::new(self.points.len() - 1)
    }

    /// Without the registers that no clock can reach, of which it warns. Start-up logic has the attribute `mark`,
    /// and must keep to one cycle whatever the design may take.
    pub fn graph(&self, mark: Option<&str>, run: &Run<'_>) -> Result<Graph> {
        let loose = self.loose_pins.iter().filter(|pin| pin.2).map(|pin| pin.0);
        let may_clock = self.reached(self.sources().chain(loose), false);
        let unclocked = self.clock_pins().filter(|&pin| !may_clock[pin]).map(|pin| self.signal_name(pin));
        run.warn_of(Code::UncheckedTiming, BTreeSet::from_iter(unclocked), |nets| {
            format!("no clock reaches these nets, so the registers that they clock are not timed: {nets}")
        });
        let mut graph = GraphBuilder::default();
        for _ in &self.points {
            graph.add_point();
        }
        for &(from, to, delay, sense) in &self.arcs {
            graph.add_arc(from, to, delay, if may_clock[from] { sense } else { Sense::Blocked });
        }
        self.launches.iter().filter(|it| may_clock[it.clock]).for_each(|&it| graph.add_launch(it));
        self.captures.iter().filter(|it| may_clock[it.clock]).for_each(|&it| graph.add_capture(it));
        self.generators.iter().filter(|it| may_clock[it.input]).for_each(|&it| graph.add_generator(it));
        self.oscillators.iter().for_each(|&(output, period)| graph.add_oscillator(output, period));
        for capture in &self.captures {
            let Point { place, cell, .. } = self.points[capture.data];
            let role = cell.zip(mark).and_then(|(cell, mark)| {
                let flat = &self.devices[place].flat;
                startup::role_of(&flat.netlist, flat.module().cell(cell), mark)
            });
            if role.is_some_and(|role| role != startup::Role::Mask) {
                graph.mark_strict_end(capture.data);
            }
        }
        self.strict_ends.iter().for_each(|&end| graph.mark_strict_end(end));
        for ways in self.ports.values() {
            graph.mark_input(ways.inward);
            graph.mark_output(ways.outward);
        }
        graph.build(run)
    }

    fn clock_pins(&self) -> impl Iterator<Item = PointId> {
        self.launches.iter().map(|it| it.clock).chain(self.captures.iter().map(|it| it.clock))
    }

    /// Where changes start, but for the loose pins.
    fn sources(&self) -> impl Iterator<Item = PointId> {
        let ports = self.ports.values().map(|ways| ways.inward);
        let made = self.generators.iter().map(|it| it.output).chain(self.oscillators.iter().map(|it| it.0));
        self.launches.iter().map(|it| it.output).chain(ports).chain(made)
    }

    /// For each point, whether arcs lead to it from one of `seeds`; or if `is_backward`, from it to one.
    pub fn reached(&self, seeds: impl Iterator<Item = PointId>, is_backward: bool) -> Vec<bool> {
        let mut arcs: Vec<_> =
            self.arcs.iter().map(|arc| if is_backward { (arc.1, arc.0) } else { (arc.0, arc.1) }).collect();
        arcs.sort_unstable();
        let (mut is_reached, mut open) = (vec![false; self.points.len()], Vec::from_iter(seeds));
        while let Some(point) = open.pop() {
            if !std::mem::replace(&mut is_reached[point], true) {
                let rest = &arcs[arcs.partition_point(|arc| arc.0 < point)..];
                open.extend(rest.iter().take_while(|arc| arc.0 == point).map(|arc| arc.1));
            }
        }
        is_reached
    }

    pub fn untimed(&self, constraints: &TimingConstraints<PointId>) -> Untimed {
        // A port in a false path is untimed because the user says so. What is only for hold leaves setup open.
        let excepted = constraints
            .exceptions
            .iter()
            .filter(|it| !matches!(it.rule, Rule::Multicycle { .. }) && it.is_for(Check::Setup));
        let delayed = constraints.io_delays.iter().filter(|it| it.max.is_some()).map(|it| &it.port);
        let excepted = excepted.flat_map(|it| it.from.iter().chain(&it.to)).flat_map(|ends| &ends.points);
        let sources = constraints.clocks.iter().flat_map(|clock| &clock.sources);
        let covered: BTreeSet<_> = excepted.chain(sources).chain(delayed).copied().collect();
        let covered_ports = || covered.iter().copied().filter(|&point| self.points[point].role == Role::Port);

        let is_clock = self.reached(self.clock_pins().chain(self.generators.iter().map(|it| it.input)), true);
        let may_change = self.reached(self.sources().chain(self.loose_pins.iter().map(|pin| pin.0)), false);
        let is_launched =
            self.reached(self.launches.iter().map(|it| it.output).chain(covered_ports()), false);
        let is_captured = self.reached(self.captures.iter().map(|it| it.data).chain(covered_ports()), true);

        let is_open = |point: PointId| !covered.contains(&point) && !is_clock[point];
        let read: BTreeSet<_> =
            self.arcs.iter().map(|arc| arc.0).filter(|&from| self.points[from].role == Role::Port).collect();
        let ports = self.ports.iter().filter(|(_, Ways { inward, outward })| {
            read.contains(inward) && is_open(*inward) || may_change[*outward] && is_open(*outward)
        });
        let crossings = self.crossings.iter().filter(|&&(from, to, _)| {
            may_change[from] && !is_clock[to] && !(is_launched[from] && is_captured[to])
        });
        let pins = self.loose_pins.iter().filter(|pin| may_change[pin.0] && is_open(pin.0));
        let sorted = |names: BTreeSet<&String>| names.into_iter().cloned().collect();
        Untimed {
            ports: ports.map(|(name, _)| name.clone()).collect(),
            crossings: sorted(crossings.map(|it| &it.2).collect()),
            pins: sorted(pins.map(|pin| &pin.1).collect()),
        }
    }
}
