//! Adding marked cells, ports and wires to the modules of a split design.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::assign::{Mapping, Trace};
use crate::base::error::Result;
use crate::base::run::Run;
use crate::family::{Kit, Template};
use crate::hypergraph::{BlockId, VertexId};
use crate::model::Tap;
use crate::netlist::{
    self, Body, Cell, CellId, Connection, Constant, Dialect, Direction, Initial, Kind, Module, ModuleId,
    Name, Netlist, Property, PropertyKind, Shape, Signal, Trigger, WireId, quote, spell_bits,
};
use crate::system::{Peer, Pin, Port, PortId, System};

/// How every added name begins.
pub(crate) const PREFIX: &str = "netkerf_";

/// What a marked cell is for, which is the value of its mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// It passes its first input on: a clock once that may run, another signal once that may act, or anything always.
    Gate,
    Mask,
    Buffer,
    /// It only serves other added cells.
    Control,
    /// A PLL of the design, whose lock output was open and is now read.
    Tapped,
}

impl Role {
    pub(crate) const ALL: [Self; 5] = [Self::Gate, Self::Mask, Self::Buffer, Self::Control, Self::Tapped];

    pub(crate) fn word(self) -> &'static str {
        ["gate", "mask", "buffer", "control", "tapped"][self as usize]
    }
}

/// The modules of a system while it is split.
pub(crate) struct Modules<'a> {
    pub netlist: &'a mut Netlist,
    /// Its cells are the devices, in order.
    pub board: ModuleId,
    pub devices: &'a [ModuleId],
    /// The design's cells that each device's are, which rise.
    pub members: &'a [Vec<CellId>],
}

pub(super) struct Editor<'a> {
    pub system: &'a mut System,
    /// `None` for a library without a family, whose added cells are BLIF's.
    pub kit: Option<&'static Kit>,
    pub mark: String,
    pub added: Vec<BTreeMap<String, usize>>,
    /// The names of the added wires of the board.
    pub traces: Vec<String>,
    modules: Modules<'a>,
    /// What is on each port of each device's instance.
    sockets: Vec<Vec<Signal>>,
    /// One name serves every module.
    names: FxHashMap<String, Name>,
    /// BLIF ties a pin to a constant only through a wire.
    levels: FxHashMap<(BlockId, bool), Signal>,
}

impl<'a> Editor<'a> {
    /// Its cells are marked with the name that `purpose` stands for.
    pub fn new(
        system: &'a mut System,
        modules: Modules<'a>,
        kit: Option<&'static Kit>,
        purpose: &str,
    ) -> Self {
        let sockets = modules.netlist.modules[modules.board].cells().map(|(_, pins)| pins.to_vec()).collect();
        let (added, (names, levels, traces)) =
            (vec![BTreeMap::new(); system.devices.len()], Default::default());
        let mut editor =
            Self { system, kit, mark: String::new(), added, traces, modules, sockets, names, levels };
        editor.mark = editor.text(purpose);
        editor
    }

    fn family(&self) -> &'static Kit {
        self.kit.expect("only a family has templates")
    }

    fn name(&mut self, base: &str) -> Name {
        let names = &mut self.modules.netlist.names;
        *self.names.entry(base.into()).or_insert_with(|| names.fresh(&format!("{PREFIX}{base}")))
    }

    /// The name that `base` stands for.
    pub fn text(&mut self, base: &str) -> String {
        let name = self.name(base);
        self.modules.netlist.names[name].to_owned()
    }

    fn module(&mut self, device: BlockId) -> &mut Module {
        &mut self.modules.netlist.modules[self.modules.devices[device]]
    }

    /// A device may have one wire of each `base`.
    pub fn wire(&mut self, device: BlockId, base: &str) -> WireId {
        let name = self.name(base);
        self.module(device).add_wire(name)
    }

    fn level(&mut self, device: BlockId, is_high: bool) -> Signal {
        let level = Constant::from_bit(is_high);
        if self.modules.netlist.dialect != Dialect::Blif {
            return level.into();
        }
        if !self.levels.contains_key(&(device, is_high)) {
            let wire = self.wire(device, &format!("level{}", level.symbol()));
            self.module(device).add_assign(wire, level.into());
            self.levels.insert((device, is_high), wire.into());
        }
        self.levels[&(device, is_high)]
    }

    fn property(&mut self, kind: PropertyKind, key: &str, value: &str) -> Property {
        let names = &mut self.modules.netlist.names;
        Property { kind, key: names.intern(key), value: names.intern(value) }
    }

    fn marked(&mut self, role: Role) -> Property {
        self.property(PropertyKind::Attribute, &self.mark.clone(), &quote(role.word()))
    }

    /// Adds a cell that drives `output`. Inputs that are not given are 0.
    pub fn drive(
        &mut self,
        (device, output): (BlockId, WireId),
        (template, role): (&Template, Role),
        inputs: &[Signal],
        contents: Option<&[Constant]>,
    ) {
        let dialect = self.modules.netlist.dialect;
        let mut pins: Vec<_> = template.inputs.iter().copied().zip(inputs.iter().copied()).collect();
        let open = template.inputs[inputs.len()..].iter().map(|&port| (port, false));
        for (port, is_high) in open.chain(template.tied.iter().copied()) {
            pins.push((port, self.level(device, is_high)));
        }
        pins.push((template.output, output.into()));
        let spell = |value| if value == "0" { spell_bits(dialect, &[Constant::Zero]) } else { quote(value) };
        let parameters = template.parameters.iter().map(|&(key, value)| (key, spell(value)));
        let contents = contents.map(|bits| (self.family().contents, spell_bits(dialect, bits)));
        let parameters = parameters.chain(contents);
        let mut list: Vec<_> =
            parameters.map(|(key, value)| self.property(PropertyKind::Parameter, key, &value)).collect();
        list.push(self.marked(role));
        let wire = self.module(device).wire_name(output);
        let own = self.modules.netlist.names[wire].strip_prefix(PREFIX).map(|own| format!("{own}_cell"));
        let count: usize = self.added[device].values().sum();
        let name = self.name(&own.unwrap_or_else(|| format!("cell{count}")));
        let Netlist { names, properties, .. } = &mut *self.modules.netlist;
        let way = |port| if port == template.output { Direction::Output } else { Direction::Input };
        let connections =
            pins.iter().map(|&(port, _)| Connection::scalar(names.intern(port), Some(way(port)))).collect();
        let (type_name, properties) = (names.intern(template.cell_type), properties.intern(&list));
        let shape = self.declare(&Shape { kind: Kind::Instance, type_name, connections });
        self.module(device)
            .add_cell(Cell { properties, ..Cell::new(name, shape) }, pins.iter().map(|pin| pin.1));
        *self.added[device].entry(template.cell_type.into()).or_default() += 1;
    }

    /// Adds a LUT of no family, with this `cover`.
    pub fn cover(&mut self, (device, output): (BlockId, WireId), inputs: &[Signal], cover: &str) {
        let cell = self.modules.netlist.lut(Cell::default(), cover, inputs.len());
        self.add_plain(device, cell, &[inputs, &[output.into()]].concat());
    }

    /// Adds a flip-flop of no family, which starts at 0.
    pub fn latch(&mut self, (device, output): (BlockId, WireId), clock: Signal, data: Signal) {
        let shape = self.modules.netlist.latch_shape(Some(Trigger::RisingEdge), Some(Initial::Zero), true);
        self.add_plain(device, Cell::new(Name::EMPTY, shape), &[data, output.into(), clock]);
    }

    fn add_plain(&mut self, device: BlockId, cell: Cell, pins: &[Signal]) {
        self.module(device).add_cell(cell, pins.iter().copied());
        let Netlist { names, shapes, .. } = &*self.modules.netlist;
        *self.added[device].entry(names[shapes[cell.shape].type_name].into()).or_default() += 1;
    }

    /// Makes `wire`, which nothing drives, another name of `signal`.
    pub fn join(&mut self, device: BlockId, wire: WireId, signal: Signal) {
        self.module(device).add_assign(wire, signal);
    }

    /// A black box has only the ports that the design's own cells connect, and gets the others of `shape`.
    fn declare(&mut self, shape: &Shape) -> netlist::ShapeId {
        let Netlist { shapes, modules, .. } = &mut *self.modules.netlist;
        if let Some(leaf) = modules.find(shape.type_name).filter(|&leaf| modules[leaf].body == Body::BlackBox)
        {
            for &Connection { port, direction, width } in &shape.connections {
                let is_new = width == 1 && modules[leaf].ports.iter().all(|known| known.name != port);
                direction.filter(|_| is_new).inspect(|&way| _ = modules[leaf].add_port(port, way, None));
            }
        }
        shapes.intern(shape)
    }

    /// Adds a cell, and a wire of this `name` for its output.
    pub fn cell(
        &mut self,
        device: BlockId,
        name: &str,
        kind: (&Template, Role),
        inputs: &[Signal],
    ) -> Signal {
        let output = self.wire(device, name);
        self.drive((device, output), kind, inputs, None);
        output.into()
    }

    /// Adds a LUT that gives `function` of up to four `inputs`.
    pub fn lut(
        &mut self,
        device: BlockId,
        (name, role): (&str, Role),
        inputs: &[Signal],
        function: impl Fn(&[bool]) -> bool,
    ) -> Signal {
        let (output, contents) = (self.wire(device, name), contents(inputs.len(), function));
        self.drive((device, output), (&self.family().lut, role), inputs, Some(&contents));
        output.into()
    }

    fn local(&self, device: BlockId, cell: CellId) -> Option<CellId> {
        let is_here = self.system.cells.holds(device, VertexId::new(cell.index()));
        is_here.then(|| self.modules.members[device].binary_search(&cell).ok().map(CellId::new)).flatten()
    }

    /// What is on `tap` in `device`, if that has its cell.
    pub fn pin(&mut self, device: BlockId, tap: Tap) -> Option<&mut Signal> {
        let cell = self.local(device, tap.cell)?;
        Some(&mut self.module(device).pins_mut(cell)[tap.pin])
    }

    /// What the first of `taps` that `device` has is on.
    pub fn signal(&mut self, device: BlockId, taps: &[Tap]) -> Option<Signal> {
        taps.iter().find_map(|&tap| self.pin(device, tap).copied())
    }

    /// Puts those of `taps` that `device` has on `signal`.
    pub fn rewire(&mut self, device: BlockId, taps: &[Tap], signal: Signal) {
        for &tap in taps {
            self.pin(device, tap).into_iter().for_each(|pin| *pin = signal);
        }
    }

    /// Moves the cells on `wire` to a new one, and puts a global buffer between the two.
    pub fn buffer_driver(&mut self, device: BlockId, wire: WireId, name: &str) {
        let inner = self.wire(device, name).into();
        let module = self.module(device);
        for cell in module.cell_ids() {
            module.pins_mut(cell).iter_mut().filter(|pin| **pin == wire.into()).for_each(|pin| *pin = inner);
        }
        self.drive((device, wire), (&self.family().buffer, Role::Buffer), &[inner], None);
    }

    /// Moves the connected output `port` of the design's `cell` to a wire of this `name`. Returns that, and the wire that
    /// is left without a driver.
    pub fn take_output(
        &mut self,
        (device, cell): (BlockId, CellId),
        port: &str,
        name: &str,
    ) -> (Signal, Option<WireId>) {
        let (wire, local) =
            (self.wire(device, name).into(), self.local(device, cell).expect("a cell is in its home"));
        let shape = self.module(device).cell(local).shape;
        let pin = self.modules.netlist.shapes[shape].pin_named(&self.modules.netlist.names, port);
        (
            wire,
            pin.and_then(|pin| std::mem::replace(&mut self.module(device).pins_mut(local)[pin], wire).wire()),
        )
    }

    /// The output `port` of the design's `cell`, which `device` has. If it is open, it gets a wire of this `name`.
    pub fn output(
        &mut self,
        (device, cell): (BlockId, CellId),
        port: &str,
        name: &str,
        run: &Run<'_>,
    ) -> Result<Signal> {
        let local = self.local(device, cell).expect("a cell is in its home");
        let old = *self.module(device).cell(local);
        let mut shape = self.modules.netlist.shapes[old.shape].clone();
        if let Some(pin) = shape.pin_named(&self.modules.netlist.names, port) {
            return Ok(self.module(device).pins(local)[pin]);
        }
        let (wire, port) = (self.wire(device, name).into(), self.modules.netlist.names.intern(port));
        shape.connections.retain(|connection| connection.port != port);
        shape.connections.push(Connection::scalar(port, Some(Direction::Output)));
        let (shape, mark) = (self.declare(&shape), self.marked(Role::Tapped));
        let properties = self.modules.netlist.properties.extended(old.properties, &[mark]);
        let module = self.module(device);
        let labels = std::mem::take(&mut module.labels);
        module.rewrite_cells(run, |module, cell, pins| {
            let is_it = module.cell_count() == local.index();
            let cell = if is_it { Cell { shape, properties, ..cell } } else { cell };
            module.add_cell(cell, pins.iter().copied().chain(is_it.then_some(wire)));
            Ok(())
        })?;
        module.labels = labels;
        Ok(wire)
    }

    /// Gives the module of a device the port that its pin list has just gained, on the board's wire `socket`.
    fn add_port(&mut self, id: PortId, base: &str, socket: Signal) -> WireId {
        let (wire, name) = (self.wire(id.device, base), self.name(base));
        let port = netlist::Port::new(name, self.system.port(id).direction, None, vec![wire]);
        self.module(id.device).ports.insert(id.index, port);
        self.sockets[id.device].insert(id.index, socket);
        wire
    }

    /// Sends `signal` over `trace`, and returns what each of its listeners has.
    pub fn send(
        &mut self,
        trace: &Trace,
        base: &str,
        signal: Signal,
        mapping: Option<&Mapping>,
    ) -> Vec<(BlockId, Signal)> {
        let (name, text) = (self.name(base), self.text(base));
        let socket = self.modules.netlist.modules[self.modules.board].add_wire(name).into();
        let mut ends: Vec<_> = trace.to.iter().map(|&to| (to, text.clone(), Direction::Input)).collect();
        ends.push((trace.from, text.clone(), Direction::Output));
        ends.sort_unstable();
        let pins = trace.hop.zip(mapping).and_then(|(hop, mapping)| mapping.pins(&hop));
        let mut heard = Vec::new();
        for id in self.system.connect((None, &text), ends, &[]) {
            let (wire, listens) = (self.add_port(id, base, socket), id.device != trace.from);
            match listens {
                true => heard.push((id.device, wire.into())),
                false => self.module(id.device).add_assign(wire, signal),
            }
            if let Some(pins) = pins {
                self.system.devices[id.device].ports[id.index].pin =
                    Pin::Named(pins[usize::from(listens)].into());
            }
        }
        self.traces.push(text);
        heard
    }

    /// The wire of the board that carries the design's `net` from `device`, and its port there.
    fn leaving(&self, net: WireId, device: BlockId) -> (usize, PortId) {
        let mut wires = self.system.wires.iter().enumerate().filter(|(_, wire)| wire.net == Some(net));
        let found =
            wires.find_map(|(at, wire)| Some((at, *wire.ends.iter().find(|end| end.device == device)?)));
        found.expect("a net leaves its driver's home for the devices that lack the driver")
    }

    /// The wire of `device` by which the design's `net` leaves it.
    pub fn sent(&mut self, net: WireId, device: BlockId) -> WireId {
        let (_, sender) = self.leaving(net, device);
        self.module(device).ports[sender.index].bits[0]
    }

    /// Gives `device` an input on the wire by which it sends the design's `net`.
    pub fn listen(&mut self, net: WireId, device: BlockId, base: &str) -> Signal {
        let ((wire, sender), name) = (self.leaving(net, device), self.text(base));
        let system = &mut *self.system;
        for end in system.wires[wire].ends.clone() {
            let peers = &mut system.devices[end.device].ports[end.index].peers;
            let at = peers.partition_point(|peer| matches!(peer, Peer::Device(other) if *other < device));
            peers.insert(at, Peer::Device(device));
        }
        let id = PortId { device, index: system.devices[device].ports.len() };
        let pin = Pin::Numbered(id.index as u32);
        let port = Port { name, direction: Direction::Input, pin, ..system.port(sender).clone() };
        system.devices[device].ports.push(port);
        system.wires[wire].ends.push(id);
        system.wires[wire].ends.sort_unstable();
        self.add_port(id, base, self.sockets[device][sender.index]).into()
    }

    /// Connects the devices' new ports on the board.
    pub fn finish(&mut self, run: &Run<'_>) -> Result<()> {
        let Netlist { shapes, modules, .. } = &mut *self.modules.netlist;
        let shape = |&device: &ModuleId| {
            let Module { name, ports, .. } = &modules[device];
            let connections =
                ports.iter().map(|it| Connection::scalar(it.name, Some(it.direction))).collect();
            shapes.intern(&Shape { kind: Kind::Instance, type_name: *name, connections })
        };
        let shapes: Vec<_> = self.modules.devices.iter().map(shape).collect();
        modules[self.modules.board].rewrite_cells(run, |board, cell, _| {
            let device = board.cell_count();
            board.add_cell(Cell { shape: shapes[device], ..cell }, self.sockets[device].iter().copied());
            Ok(())
        })
    }
}

/// Those of a LUT that gives `function` of its first `inputs`.
pub(super) fn contents(inputs: usize, function: impl Fn(&[bool]) -> bool) -> Vec<Constant> {
    let row = |row: usize| -> Vec<_> { (0..inputs).map(|input| row >> input & 1 == 1).collect() };
    (0..16).map(|index| Constant::from_bit(function(&row(index)))).collect()
}
