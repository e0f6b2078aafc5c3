//! The cells, the ports and the wires of link logic.

use rustc_hash::FxHashMap;

use super::{LinkStep, Multiplexing, SharedWire};
use crate::assign::Assignment;
use crate::assign::links::{Circuit, Function, Links, Source};
use crate::base::error::Result;
use crate::base::id::ids;
use crate::base::run::Run;
use crate::family::Kit;
use crate::hypergraph::BlockId;
use crate::netlist::{Signal, WireId};
use crate::system::System;
use crate::system::editor::{Editor, Modules, Role, contents};

/// Where link logic meets the modules of a split design.
#[derive(Default)]
pub(in crate::system) struct LinkEnds {
    /// The name of the link clock, and its wire in each device.
    pub clock: String,
    pub clocks: Vec<WireId>,
    /// The wire that each device sends a signal from, or is to hold it on.
    pub wires: FxHashMap<(usize, BlockId), WireId>,
    /// The name of each signal's net.
    pub labels: Vec<String>,
    /// The signal that each goes by among the `wires`. A net on several shared wires has one name in each device.
    pub stand_ins: Vec<usize>,
}

impl LinkEnds {
    fn wire(&self, signal: usize, device: BlockId) -> WireId {
        self.wires[&(self.stand_ins[signal], device)]
    }
}

impl System {
    /// Adds the logic of the assignment's `links` to `modules`, in the cells of `kit` or else in BLIF's.
    /// Returns the clock of each device's link logic.
    pub(in crate::system) fn multiplex(
        &mut self,
        (assignment, links): (&Assignment, &Links),
        (modules, ends): (Modules<'_>, &LinkEnds),
        kit: Option<&'static Kit>,
        run: &Run<'_>,
    ) -> Result<Vec<Signal>> {
        let (devices, mut editor) = (self.names(), Editor::new(self, modules, kit, "link"));
        let names =
            links.wires.iter().map(|wire| format!("link_{}_{}", devices[wire.trace.from], wire.number));
        let names: Vec<_> = names.collect();
        let circuits = links.circuits(devices.len(), &|wire| names[wire]["link_".len()..].into());
        let mut outputs = Vec::new();
        for (device, circuit) in ids(devices.len()).zip(&circuits) {
            let wires = circuit.gates.iter().map(|gate| editor.wire(device, &format!("link_{}", gate.name)));
            outputs.push(wires.collect::<Vec<_>>());
        }
        let mut heard = FxHashMap::default();
        for (circuit, outputs) in circuits.iter().zip(&outputs) {
            for &(wire, gate) in &circuit.outputs {
                let listeners = editor.send(
                    &links.wires[wire].trace,
                    &names[wire],
                    outputs[gate].into(),
                    assignment.mapping(),
                );
                heard.extend(listeners.into_iter().map(|(device, signal)| ((Some(wire), device), signal)));
            }
        }
        let first_frame_wire = editor.traces.len();
        for (circuit, outputs) in circuits.iter().zip(&outputs) {
            for &(wire, gate) in &circuit.frame_outputs {
                let trace = &links.frame_wires[wire];
                let name =
                    trace.hop.map_or("link_frame".into(), |hop| format!("link_frame_to_{}", devices[hop.to]));
                let listeners = editor.send(trace, &name, outputs[gate].into(), assignment.mapping());
                heard.extend(listeners.into_iter().map(|(device, signal)| ((None, device), signal)));
            }
        }
        let mut clocks = Vec::new();
        for (device, circuit) in ids::<BlockId>(devices.len()).zip(&circuits) {
            run.check()?;
            let read = |source| match source {
                Source::Gate(gate) => outputs[device.index()][gate].into(),
                Source::Signal(signal) => ends.wire(signal, device).into(),
                Source::Wire(wire) => heard[&(Some(wire), device)],
                Source::Frame => heard[&(None, device)],
            };
            clocks.push(add_cells(&mut editor, (device, ends), (circuit, &outputs[device.index()]), read));
        }
        editor.finish(run)?;
        let names: Vec<_> = names.iter().map(|name| editor.text(name)).collect();
        let Editor { mark, added, traces, .. } = editor;
        let wires = links.wires.iter().zip(&names).map(|(wire, name)| SharedWire {
            name: name.clone(),
            from: devices[wire.trace.from].clone(),
            to: wire.trace.to.iter().map(|&device| devices[device].clone()).collect(),
            slots: wire.slots.iter().map(|signal| signal.map(|signal| ends.labels[signal].clone())).collect(),
        });
        let step = |&(signal, cycle): &(usize, u32)| {
            let slots = links.wires.iter().map(|wire| wire.slots.iter().position(|&it| it == Some(signal)));
            let (slot, wire) =
                slots.zip(&names).find_map(|(slot, wire)| Some((slot? as u32, wire.clone())))?;
            Some(LinkStep { net: ends.labels[signal].clone(), wire, slot, cycle })
        };
        self.multiplexing = Some(Multiplexing {
            clock: ends.clock.clone(),
            cycles: links.cycles,
            startup_cycles: links.startup_cycles(),
            frame: links.frame.into(),
            latency: links.latency.into(),
            mark,
            frame_wires: traces[first_frame_wire..].into(),
            wires: wires.collect(),
            limit: links.worst_path.iter().filter_map(step).collect(),
            cells: added,
        });
        Ok(clocks)
    }
}

/// Adds the gates of `circuit`, which drive `outputs`. Returns their clock.
///
/// The registers that hold signals have a global buffer of their own. nextpnr then takes them for another clock's, and
/// does not try to get from one through the design's logic to the next link in one cycle.
fn add_cells(
    editor: &mut Editor<'_>,
    (device, ends): (BlockId, &LinkEnds),
    (circuit, outputs): (&Circuit, &[WireId]),
    read: impl Fn(Source) -> Signal,
) -> Signal {
    let (pin, kit) = (Signal::from(ends.clocks[device]), editor.kit);
    let mut buffered = |name, is_needed: bool| match kit.filter(|_| is_needed) {
        Some(kit) => editor.cell(device, name, (&kit.buffer, Role::Buffer), &[pin]),
        None => pin,
    };
    let clock = buffered("link_clock", !circuit.gates.is_empty());
    let holding =
        buffered("link_hold_clock", circuit.gates.iter().any(|it| matches!(it.function, Function::Hold(_))));
    for (gate, &output) in circuit.gates.iter().zip(outputs) {
        let inputs: Vec<_> = gate.inputs.iter().map(|&source| read(source)).collect();
        let clock = match gate.function {
            Function::Hold(signal) => {
                editor.join(device, ends.wire(signal, device), output.into());
                Some(holding)
            }
            function => function.is_register().then_some(clock),
        };
        match (kit, clock) {
            (Some(kit), Some(clock)) => {
                editor.drive((device, output), (&kit.rising, Role::Control), &[clock, inputs[0]], None);
            }
            (Some(kit), None) => {
                let contents = contents(inputs.len(), |inputs| gate.function.of(inputs));
                editor.drive((device, output), (&kit.lut, Role::Control), &inputs, Some(&contents));
            }
            (None, Some(clock)) => editor.latch((device, output), clock, inputs[0]),
            (None, None) => editor.cover((device, output), &inputs, &cover(gate.function, inputs.len())),
        }
    }
    clock
}

/// The rows of a LUT with this `function` of so many `inputs`.
fn cover(function: Function, inputs: usize) -> String {
    let row = |ones: std::ops::Range<usize>| {
        (0..inputs)
            .map(|input| if ones.contains(&input) { '1' } else { '-' })
            .chain(" 1\n".chars())
            .collect::<String>()
    };
    match function {
        Function::AndOr(pairs) => (0..pairs)
            .map(|pair| 2 * pair..2 * pair + 2)
            .chain((2 * pairs..inputs).map(|it| it..it + 1))
            .map(row)
            .collect(),
        Function::Nor => "0".repeat(inputs) + " 1\n",
        _ => "11- 1\n0-1 1\n".into(),
    }
}
