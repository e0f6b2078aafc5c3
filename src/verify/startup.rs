//! Start-up logic, as the netlists have it: what it stands before, and what it does when it is simulated.
//!
//! Nothing here knows how the logic was built. Its cells are run with each device missing in turn, with each PLL
//! unlocked, with each clock alone, with the link clock stopped too soon, and with everything there.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::cells::{CellTypes, Fabric};
use crate::family::Kit;
use crate::model::{ClockTree, Source};
use crate::netlist::{
    CellId, Constant, Flat, ModuleId, Netlist, Property, PropertyKind, Roots, Signal, WireId, quote,
};
use crate::output::{SUMMARY_FILE, Summary};
use crate::system::System;
use crate::system::link_logic::{Decoded, Function, decode};
use crate::system::startup::{Role, Startup, lock_of, role_of, strip};

/// Twice what the longest counter takes.
const MOST_CYCLES: usize = 1 << 21;
/// The property by which a cell is still known to be a device's once the board is flat.
const DEVICE: &str = "device";

/// Checks the start-up logic that `summary` states, and takes it out. `netlist` is a board with its devices that has
/// passed its own check, and has no added IO buffers.
pub(super) fn check(netlist: &mut Netlist, summary: &Summary, system: &System, run: &Run<'_>) -> Result<()> {
    let Some((startup, family)) = summary.startup.as_ref().zip(summary.silicon.family) else { return Ok(()) };
    let (mut tagged, kit, devices) =
        (netlist.clone(), &family.startup, super::parts::modules(netlist, summary));
    let counts: Vec<_> =
        (0..devices.len()).map(|at| tag(&mut tagged, (at, devices[at]), &startup.mark)).collect();
    if startup.waits {
        let flat = Flat::new(tagged, run)?;
        let types = CellTypes::new(&flat.netlist, &summary.silicon.primitives);
        Circuit::new(&Fabric::new(&flat, &types, run)?, kit, startup, summary)?.check(run)?;
    }
    for (at, (&module, device)) in devices.iter().zip(&system.devices).enumerate() {
        if startup.cells.get(at) != Some(&counts[at]) {
            return Err(fault(format!("of {} has other cells than {SUMMARY_FILE} states", device.name)));
        }
        strip(netlist, module, kit, &startup.mark, run)?;
        let sent = device.ports.iter().filter(|row| {
            row.direction.drives()
                && startup.looped(&row.net).is_some_and(|clock| clock.devices.contains(&device.name))
        });
        if let Some(row) =
            sent.into_iter().find(|row| clocks_a_cell(netlist, module, &row.name, kit, summary))
        {
            return Err(fault(format!(
                "of {} takes the clock `{}` from before its loop",
                device.name, row.net
            )));
        }
    }
    Ok(())
}

/// Whether the net on `port` of a device is on a clock pin or a global buffer there.
fn clocks_a_cell(netlist: &Netlist, module: ModuleId, port: &str, kit: &Kit, summary: &Summary) -> bool {
    let (module, names) = (&netlist.modules[module], &netlist.names);
    let (roots, bits) = (Roots::of(module), module.ports.iter().filter(|own| &names[own.name] == port));
    let nets: Vec<_> = bits.flat_map(|port| &port.bits).map(|&bit| roots.net(bit)).collect();
    module.cells().any(|(cell, pins)| {
        let (shape, name) = (&netlist.shapes[cell.shape], &names[netlist.shapes[cell.shape].type_name]);
        let on_it = shape
            .spans()
            .filter(|(_, span)| pins[span.clone()].iter().any(|&pin| nets.contains(&roots.net(pin))));
        on_it.map(|(connection, _)| &names[connection.port]).any(|port| {
            let is_clock = summary.silicon.primitive(name).is_some_and(|it| it.clocks.matches(port));
            let is_buffer = (name, port) == (kit.buffer.cell_type, kit.buffer.inputs[0]);
            is_buffer || (is_clock && (kit.oscillator)(name).is_none() && !(kit.is_direct)(name, port))
        })
    })
}

fn fault(what: String) -> Error {
    Error::mismatch(format!("the start-up logic {what}"))
}

/// Gives each added cell of a device its position, and counts them by type.
fn tag(netlist: &mut Netlist, (position, module): (usize, ModuleId), mark: &str) -> BTreeMap<String, usize> {
    let [key, value] = [DEVICE, &quote(&position.to_string())].map(|text| netlist.names.intern(text));
    let (tag, mut counts) = (Property { kind: PropertyKind::Syntax, key, value }, BTreeMap::new());
    for id in netlist.modules[module].cell_ids() {
        let cell = *netlist.modules[module].cell(id);
        if role_of(netlist, &cell, mark).is_some_and(|role| role != Role::Tapped) {
            *counts.entry(netlist.names[netlist.shapes[cell.shape].type_name].to_owned()).or_default() += 1;
            netlist.modules[module].cell_mut(id).properties =
                netlist.properties.extended(cell.properties, &[tag]);
        }
    }
    counts
}

/// Where an input of an added cell comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Input {
    Level(bool),
    /// These are by position: among the trees, and among the elements.
    Clock(usize),
    Element(usize),
    Lock(CellId),
    /// Any other net of the design.
    Data,
}

struct Element {
    cell: CellId,
    device: usize,
    role: Role,
    function: Function,
    inputs: Vec<Input>,
}

struct Circuit<'a> {
    fabric: &'a Fabric<'a>,
    kit: &'a Kit,
    summary: &'a Summary,
    /// The clocks that run by themselves and must be gated.
    trees: Vec<ClockTree>,
    /// The one among them that is the link clock instead, which nothing holds back.
    link_clock: Option<usize>,
    elements: Vec<Element>,
    /// The elements that are no registers, each after those that it reads.
    order: Vec<usize>,
    /// The elements that drive an input which acts without a clock, each with the level at which that does not.
    guards: Vec<(usize, bool)>,
}

/// Each element's last value, and the cycle of each gate's first pulse.
type Outcome = (Vec<bool>, Vec<Option<usize>>);

/// What a simulation assumes.
#[derive(Clone, Copy, Default)]
struct Scene {
    missing: Option<usize>,
    unlocked: Option<CellId>,
    /// The one clock that runs, if the others stand still.
    alone: Option<usize>,
    /// The edges that the link clock has left, if it is to stop.
    link_edges: Option<usize>,
    data: bool,
}

impl<'a> Circuit<'a> {
    fn new(fabric: &'a Fabric<'a>, kit: &'a Kit, startup: &Startup, summary: &'a Summary) -> Result<Self> {
        let flat = fabric.flat;
        let mut trees = fabric.clock_trees(&fabric.clock_nets(), kit);
        let is_link_clock =
            |port| summary.multiplexing.as_ref().is_some_and(|it| it.clock == flat.wire_label(port));
        trees.retain(|tree| match tree.source {
            Source::Board(port) => !startup.ungated.contains(&flat.wire_label(port)) || is_link_clock(port),
            source => matches!(source, Source::Oscillator(_)),
        });
        let link_clock =
            trees.iter().position(|tree| matches!(tree.source, Source::Board(port) if is_link_clock(port)));
        let device = |cell| fabric.property(cell, PropertyKind::Syntax, DEVICE)?.parse::<usize>().ok();

        let added: Vec<_> = fabric.cells().filter_map(|cell| Some((cell, device(cell)?))).collect();
        let element = |cell| added.binary_search_by_key(&cell, |found| found.0).ok();
        let nets = trees.iter().zip(0..).flat_map(|(tree, at)| tree.nets.iter().map(move |&net| (net, at)));
        let clocks: FxHashMap<WireId, usize> = nets.collect();
        let input = |signal: Signal| {
            let Some(net) = signal.wire() else { return Input::Level(signal == Constant::One.into()) };
            let is_lock = |&cell: &CellId| {
                lock_of(fabric, cell, kit).and_then(|it| fabric.net_on(cell, it)) == Some(net)
            };
            let driver = fabric.driver(net);
            let own =
                clocks.get(&net).copied().map(Input::Clock).or(driver.and_then(element).map(Input::Element));
            own.or(driver.filter(is_lock).map(Input::Lock)).unwrap_or(Input::Data)
        };
        let mut elements = Vec::new();
        for &(cell, device) in &added {
            let role =
                role_of(&flat.netlist, flat.module().cell(cell), &startup.mark).unwrap_or(Role::Control);
            let decoded = decode((&flat.netlist, flat.module()), cell, kit, &|signal| flat.net(signal));
            let Some(Decoded { function, inputs: signals, .. }) = decoded else {
                return Err(fault(format!(
                    "has a `{}` `{}` that is changed",
                    flat.type_name(cell),
                    flat.cell_label(cell)
                )));
            };
            elements.push(Element {
                cell,
                device,
                role,
                function,
                inputs: signals.into_iter().map(input).collect(),
            });
        }
        let describe = |cell| format!("the `{}` `{}`", flat.type_name(cell), flat.cell_label(cell));
        let gated = trees.iter().zip(0..).filter(|&(_, at)| Some(at) != link_clock);
        if let Some(tap) = gated.flat_map(|(tree, _)| &tree.sinks).find(|tap| element(tap.cell).is_none()) {
            return Err(fault(format!("has no gate on the clock of {}", describe(tap.cell))));
        }
        let mut guards = Vec::new();
        for cell in fabric.cells() {
            let Some(hazard) = (kit.hazard)(fabric, cell) else { continue };
            let Some(net) = fabric.net_on(cell, hazard.port).filter(|&net| !fabric.is_steady(net)) else {
                continue;
            };
            match input(net.into()) {
                Input::Element(mask) if hazard.lasts || elements[mask].inputs[0] == Input::Data => {
                    guards.push((mask, hazard.idle))
                }
                _ if hazard.lasts => {
                    return Err(fault(format!("has no mask on the {} of {}", hazard.port, describe(cell))));
                }
                _ => {}
            }
        }
        let order = order(&elements).ok_or_else(|| fault("feeds itself".into()))?;
        Ok(Self { fabric, kit, summary, trees, link_clock, elements, order, guards })
    }

    fn check(&self, run: &Run<'_>) -> Result<()> {
        let name = |element: &Element| {
            format!(
                "`{}` of {}",
                self.fabric.flat.cell_label(element.cell),
                self.summary.devices[element.device].name
            )
        };
        let gates =
            || self.elements.iter().zip(0..).filter(|(element, _): &(_, usize)| element.role == Role::Gate);
        // The first gate or mask that is open after a simulation, on a device that is there.
        let open = |scene: Scene, (values, opened): &Outcome| {
            let acting =
                self.guards.iter().filter(|&&(mask, idle)| values[mask] != idle).map(|guard| guard.0);
            let open = gates().map(|gate| gate.1).filter(|&gate| opened[gate].is_some()).chain(acting);
            open.map(|at| &self.elements[at]).find(|element| Some(element.device) != scene.missing)
        };
        // The states of the registers when the last device is configured.
        let mut states = BTreeSet::new();
        for (missing, data) in (0..self.summary.devices.len()).flat_map(|at| [(at, false), (at, true)]) {
            let scene = Scene { missing: Some(missing), data, ..Scene::default() };
            let outcome = self.simulate(scene, run)?;
            if let Some(element) = open(scene, &outcome) {
                let missing = &self.summary.devices[missing].name;
                return Err(fault(format!("opens {} while {missing} is not configured", name(element))));
            }
            let is_kept = |it: &Element| matches!(it.function, Function::Register(_)) && it.device != missing;
            let state = self.elements.iter().zip(outcome.0).map(|(element, value)| value && is_kept(element));
            states.insert((Vec::from_iter(state), data));
        }
        if let Some(links) = &self.summary.multiplexing {
            let due = links.startup_cycles as usize + links.cycles as usize;
            for (state, data) in states {
                let scene = Scene { link_edges: Some(due.saturating_sub(1)), data, ..Scene::default() };
                if let Some(element) = open(scene, &self.simulate_from(state, scene, run)?) {
                    return Err(fault(format!(
                        "opens {} before the links have had {due} cycles",
                        name(element)
                    )));
                }
            }
        }
        for (index, tree) in self.trees.iter().enumerate() {
            let own: Vec<_> = gates().filter(|(gate, _)| gate.inputs[0] == Input::Clock(index)).collect();
            let (_, opened) = self.simulate(Scene { alone: Some(index), ..Scene::default() }, run)?;
            if let Some((gate, _)) = own.iter().find(|gate| opened[gate.1].is_none()) {
                return Err(fault(format!("never opens {}", name(gate))));
            }
            if let Some(pair) = own.windows(2).find(|pair| opened[pair[0].1] != opened[pair[1].1]) {
                return Err(fault(format!(
                    "opens {} and {} on different edges",
                    name(pair[0].0),
                    name(pair[1].0)
                )));
            }
            let unlocked = tree.source.cell().filter(|&cell| lock_of(self.fabric, cell, self.kit).is_some());
            if unlocked.is_some() {
                let (_, opened) = self.simulate(Scene { unlocked, ..Scene::default() }, run)?;
                if let Some((gate, _)) = own.iter().find(|gate| opened[gate.1].is_some()) {
                    return Err(fault(format!("opens {} before its PLL is locked", name(gate))));
                }
            }
        }
        for data in [false, true] {
            let scene = Scene { data, ..Scene::default() };
            let (mut values, _) = self.simulate(scene, run)?;
            // All that is taken for a wire when the design is compared must be one by now.
            for is_high in [false, true] {
                self.settle(scene, is_high, &mut values);
                let differs = |&(element, &value): &(&Element, &bool)| {
                    element.role != Role::Control
                        && value != self.read(element.inputs[0], scene, is_high, &values)
                };
                if let Some((element, _)) = self.elements.iter().zip(&values).find(differs) {
                    return Err(fault(format!("does not pass its signal through {}", name(element))));
                }
            }
        }
        Ok(())
    }

    fn read(&self, input: Input, scene: Scene, is_high: bool, values: &[bool]) -> bool {
        match input {
            Input::Level(level) => level,
            Input::Clock(tree) if Some(tree) == self.link_clock => is_high && scene.link_edges != Some(0),
            Input::Clock(tree) => is_high && scene.alone.is_none_or(|alone| alone == tree),
            Input::Element(at) if scene.missing == Some(self.elements[at].device) => self.kit.unconfigured,
            Input::Element(at) => values[at],
            Input::Lock(cell) => scene.unlocked != Some(cell),
            Input::Data => scene.data,
        }
    }

    fn settle(&self, scene: Scene, is_high: bool, values: &mut [bool]) {
        for &at in &self.order {
            let Element { function: Function::Table(table), inputs, .. } = &self.elements[at] else {
                continue;
            };
            let bits = inputs.iter().rev().map(|&input| self.read(input, scene, is_high, values));
            values[at] = table >> bits.fold(0, |row, bit| row << 1 | u32::from(bit)) & 1 == 1;
        }
    }

    /// Runs from power-up until nothing changes.
    fn simulate(&self, scene: Scene, run: &Run<'_>) -> Result<Outcome> {
        self.simulate_from(vec![false; self.elements.len()], scene, run)
    }

    fn simulate_from(&self, mut values: Vec<bool>, mut scene: Scene, run: &Run<'_>) -> Result<Outcome> {
        let mut opened = vec![None; self.elements.len()];
        self.settle(scene, false, &mut values);
        for cycle in 0..MOST_CYCLES {
            run.check()?;
            let at_first = values.clone();
            for is_high in [true, false] {
                let before = values.clone();
                self.settle(scene, is_high, &mut values);
                let at_edge = values.clone();
                for (element, value) in self.elements.iter().zip(&mut values) {
                    let ticks =
                        |clock| matches!(clock, Input::Clock(_)) && self.read(clock, scene, true, &before);
                    if element.function == Function::Register(is_high) && ticks(element.inputs[0]) {
                        *value = self.read(element.inputs[1], scene, !is_high, &before);
                    }
                }
                self.settle(scene, is_high, &mut values);
                for (at, gate) in self.elements.iter().enumerate().filter(|(_, it)| it.role == Role::Gate) {
                    let is_whole = values[at] == at_edge[at]
                        && values[at] == (is_high && (values[at] || opened[at].is_some()));
                    if !is_whole && scene.missing != Some(gate.device) {
                        return Err(fault(format!(
                            "cuts a pulse short in `{}`",
                            self.fabric.flat.cell_label(gate.cell)
                        )));
                    }
                    opened[at] = opened[at].or(values[at].then_some(cycle));
                }
            }
            if values == at_first {
                return Ok((values, opened));
            }
            scene.link_edges = scene.link_edges.map(|edges| edges.saturating_sub(1));
        }
        Err(fault("never comes to rest".into()))
    }
}

/// The elements that are no registers, each after those that it reads. `None` if they form a loop.
fn order(elements: &[Element]) -> Option<Vec<usize>> {
    let mut is_known: Vec<_> =
        elements.iter().map(|it| matches!(it.function, Function::Register(_))).collect();
    let mut order = Vec::new();
    while is_known.contains(&false) {
        let before = order.len();
        for (at, element) in elements.iter().enumerate() {
            let is_ready =
                |input: &Input| if let Input::Element(other) = input { is_known[*other] } else { true };
            if !is_known[at] && element.inputs.iter().all(is_ready) {
                is_known[at] = true;
                order.push(at);
            }
        }
        if order.len() == before {
            return None;
        }
    }
    Some(order)
}
