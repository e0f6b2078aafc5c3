//! The link cells of all devices as one circuit, joined along the board's wires.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::slots::Flow;
use super::{Decoded, Function, LinkPort, Local, Marks, Plugged, Share, fault};
use crate::base::error::Result;
use crate::base::run::Run;
use crate::netlist::{CellId, Constant, Direction, Roots, Signal, WireId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Input {
    Level(bool),
    /// A net of the reader's device, and the element that drives it, if it is not the design's.
    Net(Local, Option<u32>),
}

impl Input {
    pub fn driver(self) -> Option<usize> {
        if let Self::Net(_, Some(driver)) = self { Some(driver as usize) } else { None }
    }
}

/// A LUT, or a flip-flop on the rising edge of the link clock.
pub(super) struct Element {
    pub cell: CellId,
    pub output: Local,
    /// The wire that its output pin is on.
    pub wire: WireId,
    /// `None` for a flip-flop, whose one input is its data.
    pub table: Option<u64>,
    pub inputs: SmallVec<[Input; 4]>,
}

/// Where the level of a net comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    Element(u32),
    Clock,
    /// The net of which it is a plain copy: before a wire of the board, or before a buffer.
    Net(Local),
    Design,
}

pub(super) struct Circuit<'a> {
    pub elements: Vec<Element>,
    /// The LUTs, each after those that it reads.
    pub order: Vec<usize>,
    /// For each element, those that read it; and whether a signal of the design reaches it.
    pub readers: Vec<SmallVec<[u32; 2]>>,
    pub is_data: Vec<bool>,
    devices: Vec<Plugged<'a>>,
    roots: Vec<Roots>,
    has_cells: Vec<Vec<bool>>,
    origins: FxHashMap<Local, Origin>,
}

impl<'a> Circuit<'a> {
    pub fn new(devices: Vec<Plugged<'a>>, clock: usize, marks: Marks<'_>, run: &Run<'_>) -> Result<Self> {
        let roots: Vec<_> = devices.iter().map(|device| Roots::of(device.module)).collect();
        let cells = devices.iter().zip(&roots).map(|(it, roots)| marks.cells(it.netlist, it.module, roots));
        let (has_cells, (elements, order, readers, is_data, origins)) = (cells.collect(), Default::default());
        let mut circuit = Self { elements, order, readers, is_data, devices, roots, has_cells, origins };
        let mut pins = Vec::new();
        for device in 0..circuit.devices.len() {
            circuit.add_cells(device, marks, &mut pins, run)?;
        }
        circuit.add_traces(clock);
        for (index, pins) in pins.into_iter().enumerate() {
            run.poll(index)?;
            circuit.connect(index, &pins)?;
        }
        circuit.sort()?;
        Ok(circuit)
    }

    /// For a message.
    pub fn name(&self, element: usize) -> String {
        let Element { output, wire, .. } = self.elements[element];
        self.label(Local { net: wire, ..output })
    }

    pub fn label(&self, Local { device, net }: Local) -> String {
        let Plugged { netlist, module, .. } = self.devices[device];
        format!("`{}` of {}", module.wire_label(&netlist.names, net), &netlist.names[module.name])
    }

    fn local(&self, device: usize, signal: impl Into<Signal>) -> Option<Local> {
        Some(Local { device, net: self.roots[device].net(signal).wire()? })
    }

    /// Notes the signals on the inputs of each new element in `inputs`.
    fn add_cells(
        &mut self,
        device: usize,
        marks: Marks<'_>,
        inputs: &mut Vec<SmallVec<[Signal; 4]>>,
        run: &Run<'_>,
    ) -> Result<()> {
        let Plugged { netlist, module, .. } = self.devices[device];
        let mut drivers = vec![0_u8; module.wire_count()];
        let pins =
            module.cells().flat_map(|(cell, pins)| pins.iter().zip(netlist.shapes[cell.shape].directions()));
        let outputs = pins.filter(|pin| pin.1 == Some(Direction::Output)).map(|pin| *pin.0);
        let ports = module.port_bits().into_iter().filter(|bit| bit.1.reads()).map(|bit| bit.0.into());
        for Local { net, .. } in outputs.chain(ports).filter_map(|signal| self.local(device, signal)) {
            drivers[net] = drivers[net].saturating_add(1);
        }
        for cell in module.cell_ids().filter(|&cell| self.has_cells[device][cell]) {
            run.poll(cell.index())?;
            let decoded = marks.decode(netlist, module, &self.roots[device], cell);
            let Some(Decoded { function, inputs: pins, output: wire }) =
                decoded.filter(|it| it.function != Function::Register(false))
            else {
                let type_name = &netlist.names[netlist.shapes[module.cell(cell).shape].type_name];
                return Err(fault(format!(
                    "of {} has a `{type_name}` that is changed",
                    &netlist.names[module.name]
                )));
            };
            let Some(output) = self.local(device, wire).filter(|output| drivers[output.net] < 2) else {
                return Err(fault(format!(
                    "has a second driver on {}",
                    self.label(Local { device, net: wire })
                )));
            };
            let passed = pins.first().filter(|_| function == Function::BUFFER && pins.len() == 1);
            if let Some(net) = passed.and_then(|pin| pin.wire()) {
                self.origins.insert(output, Origin::Net(Local { device, net }));
                continue;
            }
            self.origins.insert(output, Origin::Element(self.elements.len() as u32));
            let table = if let Function::Table(table) = function { Some(table) } else { None };
            self.elements.push(Element { cell, output, wire, table, inputs: SmallVec::new() });
            inputs.push(pins);
        }
        Ok(())
    }

    /// Each input of a device follows the one output on its wire.
    fn add_traces(&mut self, clock: usize) {
        let mut of_traces = FxHashMap::from_iter([(clock, Origin::Clock)]);
        let sockets =
            self.devices.iter().enumerate().flat_map(|(at, it)| it.sockets.iter().map(move |it| (at, it)));
        for (device, socket) in sockets.clone().filter(|it| it.1.direction.drives()) {
            let own = self.local(device, socket.wire).filter(|_| socket.direction == Direction::Output);
            let known = of_traces.entry(socket.trace).and_modify(|known| *known = Origin::Design);
            known.or_insert(own.map_or(Origin::Design, Origin::Net));
        }
        let inputs = sockets.filter(|it| it.1.direction == Direction::Input);
        let fed = inputs
            .filter_map(|(device, it)| Some((self.local(device, it.wire)?, *of_traces.get(&it.trace)?)));
        for (net, origin) in Vec::from_iter(fed) {
            // Two inputs that are joined inside would be a short circuit.
            self.origins.entry(net).and_modify(|known| *known = Origin::Design).or_insert(origin);
        }
    }

    /// Never another net. A ring of wires is left for the comparison with the design to find.
    fn origin(&self, net: Local) -> Origin {
        let before = |origin: &Origin| match origin {
            Origin::Net(net) => Some(self.origins.get(net).copied().unwrap_or(Origin::Design)),
            _ => None,
        };
        let mut way = std::iter::successors(Some(Origin::Net(net)), before).take(self.origins.len() + 2);
        way.find(|origin| !matches!(origin, Origin::Net(_))).unwrap_or(Origin::Design)
    }

    fn connect(&mut self, index: usize, mut pins: &[Signal]) -> Result<()> {
        let Element { output: Local { device, .. }, table, .. } = self.elements[index];
        let origin =
            |pin: Signal| pin.wire().map(|net| Local { device, net }).map(|net| (net, self.origin(net)));
        if table.is_none() {
            if !matches!(origin(pins[0]), Some((_, Origin::Clock))) {
                return Err(fault(format!("does not take the link clock straight to {}", self.name(index))));
            }
            pins = &pins[1..];
        }
        let input = |&pin: &Signal| match (origin(pin), pin.constant()) {
            (Some((net, Origin::Element(driver))), _) => Ok(Input::Net(net, Some(driver))),
            (Some((net, Origin::Design)), _) => Ok(Input::Net(net, None)),
            (_, Some(level @ (Constant::Zero | Constant::One))) => Ok(Input::Level(level == Constant::One)),
            _ => Err(fault(format!("makes {} of its clock, or of no level", self.name(index)))),
        };
        self.elements[index].inputs = pins.iter().map(input).collect::<Result<_>>()?;
        Ok(())
    }

    fn sort(&mut self) -> Result<()> {
        let (elements, count) = (&self.elements, self.elements.len());
        let is_lut = |&index: &usize| elements[index].table.is_some();
        let drivers = |index: usize| elements[index].inputs.iter().filter_map(|input| input.driver());
        self.readers = vec![SmallVec::new(); count];
        (0..count)
            .for_each(|index| drivers(index).for_each(|driver| self.readers[driver].push(index as u32)));
        let readers = |index: usize| self.readers[index].iter().map(|&reader| reader as usize);

        let mut waits: Vec<_> = (0..count).map(|index| drivers(index).filter(is_lut).count()).collect();
        let mut open: Vec<_> = (0..count).filter(is_lut).filter(|&index| waits[index] == 0).collect();
        while let Some(index) = open.pop() {
            self.order.push(index);
            for reader in readers(index).filter(is_lut) {
                waits[reader] -= 1;
                open.extend((waits[reader] == 0).then_some(reader));
            }
        }
        if let Some(index) = (0..count).filter(is_lut).find(|&index| waits[index] > 0) {
            return Err(fault(format!("has a loop of LUTs before {}", self.name(index))));
        }

        self.is_data = vec![false; count];
        let is_of_design = |input: &Input| matches!(input, Input::Net(_, None));
        open.extend((0..count).filter(|&index| elements[index].inputs.iter().any(is_of_design)));
        while let Some(index) = open.pop() {
            if !std::mem::replace(&mut self.is_data[index], true) {
                open.extend(readers(index));
            }
        }
        Ok(())
    }

    /// What is the links' in each device, and the outputs that they drive.
    pub fn into_shares(self, flow: &Flow) -> (Vec<Share>, Vec<LinkPort>) {
        let mut is_own: Vec<_> = self.devices.iter().map(|it| vec![false; it.module.wire_count()]).collect();
        for &net in self.origins.keys() {
            is_own[net.device][net.net] = match self.origin(net) {
                Origin::Element(element) => !flow.is_hold[element as usize],
                origin => origin == Origin::Clock,
            };
        }
        let (mut shares, mut ports) = (Vec::new(), Vec::new());
        for (device, Plugged { netlist, module, sockets }) in self.devices.iter().enumerate() {
            let own = |wire| self.local(device, wire).filter(|net| is_own[device][net.net]);
            let mut share = Share {
                sockets: sockets.clone(),
                has_cell: self.has_cells[device].clone(),
                has_wire: module.wires().map(|wire| own(wire).is_some()).collect(),
                ..Share::default()
            };
            for ((cell, _), _) in module.cells().zip(&share.has_cell).filter(|(_, is_own)| **is_own) {
                let own = &netlist.names[netlist.shapes[cell.shape].type_name];
                *share.counts.entry(netlist.generic_type(cell.shape).unwrap_or(own).into()).or_default() += 1;
            }
            for socket in sockets.iter().filter(|socket| socket.direction.drives()) {
                let sender = own(socket.wire).map(|net| match self.origin(net) {
                    Origin::Element(element) => flow.sender_of[element as usize],
                    _ => None,
                });
                ports.extend(sender.map(|sender| LinkPort { device, port: socket.port.clone(), sender }));
            }
            shares.push(share);
        }
        (shares, ports)
    }
}
