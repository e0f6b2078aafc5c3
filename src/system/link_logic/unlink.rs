//! Turning the links into plain wires, which leaves the board as it would be with pins enough.

use rustc_hash::{FxHashMap, FxHashSet};

use super::cells::{PREFIX, has_mark};
use super::{LinkLogic, Local, Marks, decode};
use crate::base::error::Result;
use crate::base::run::Run;
use crate::netlist::{
    Assign, Cell, CellId, Connection, Direction, Module, ModuleId, Name, Netlist, Port, Roots, Signal, WireId,
};

impl LinkLogic {
    /// Takes the link cells and the link clock out of the modules that it was read from, and gives each signal a wire of
    /// the board. Returns those wires. Since it was read, the devices may have lost cells, but no wire.
    pub fn unlink(
        &self,
        netlist: &mut Netlist,
        (board, devices): (ModuleId, &[ModuleId]),
        marks: Marks<'_>,
        run: &Run<'_>,
    ) -> Result<FxHashMap<Local, WireId>> {
        let mut traces = FxHashSet::from_iter([self.clock]);
        let mut plugs: Vec<FxHashMap<Name, (Direction, Local)>> = vec![FxHashMap::default(); devices.len()];
        let (mut names, mut signals) = (FxHashMap::default(), Vec::new());
        for hold in &self.holds {
            let name = *names.entry(hold.source).or_insert_with(|| {
                let name = netlist.names.fresh(&format!("netkerf_signal{}", signals.len()));
                let sender = &mut netlist.modules[devices[hold.source.device]];
                let port = sender.add_port(name, Direction::Output, None);
                sender.add_assign(port, hold.source.net.into());
                plugs[hold.source.device].insert(name, (Direction::Output, hold.source));
                signals.push((hold.source, name));
                name
            });
            let listener = &mut netlist.modules[devices[hold.output.device]];
            let port = match plugs[hold.output.device].insert(name, (Direction::Input, hold.source)) {
                None => listener.add_port(name, Direction::Input, None),
                Some(_) => {
                    listener.ports.iter().rfind(|port| port.name == name).map_or(hold.wire, |it| it.bits[0])
                }
            };
            listener.add_assign(hold.wire, port.into());
        }
        // The ports of each device's instance: those that go, and those that come.
        let mut changes = FxHashMap::default();
        for (device, ((&id, share), plugs)) in devices.iter().zip(&self.devices).zip(plugs).enumerate() {
            let mut module = netlist.modules.take_one(id);
            let is_own = |wire: WireId| share.has_wire.get(wire.index()) == Some(&true);
            traces.extend(share.sockets.iter().filter(|it| is_own(it.wire)).map(|it| it.trace));
            let has_cell = marks.cells(netlist, &module, &Roots::of(&module));
            // A flip-flop's first value may be that of its wire.
            let holds = self.holds[self.holds.partition_point(|hold| hold.output.device < device)..].iter();
            let held = holds.take_while(|hold| hold.output.device == device).map(|hold| hold.output.net);
            forget_initials(netlist, &mut module, held);
            let ports = module.ports.extract_if(.., |port| port.bits.iter().all(|&bit| is_own(bit)));
            let gone: FxHashSet<_> = ports.map(|port| port.name).collect();
            let added = module.ports.iter().filter_map(|port| Some((port.name, *plugs.get(&port.name)?)));
            changes.insert(module.name, (gone, Vec::from_iter(added)));
            netlist.modules[id] = without(&module, |cell| has_cell[cell], is_own, run)?;
        }

        let mut module = netlist.modules.take_one(board);
        let roots = Roots::of(&module);
        let trace = |wire: WireId| roots.net(wire).wire().map(WireId::index);
        module.ports.retain(|port| {
            port.direction.drives() || port.bits.iter().any(|&bit| trace(bit) != Some(self.clock))
        });
        module.rewrite_cells(run, |module, cell, pins| {
            let mut shape = netlist.shapes[cell.shape].clone();
            let stays =
                |port: Name| changes.get(&shape.type_name).is_none_or(|(gone, _)| !gone.contains(&port));
            let spans: Vec<_> =
                shape.spans().filter(|it| stays(it.0.port)).map(|(&it, span)| (it, span)).collect();
            shape.connections = spans.iter().map(|it| it.0).collect();
            let kept = spans.into_iter().flat_map(|it| it.1).map(|pin| pins[pin]);
            module.add_cell(Cell { shape: netlist.shapes.intern(&shape), ..cell }, kept);
            Ok(())
        })?;
        let mut module =
            without(&module, |_| false, |wire| trace(wire).is_some_and(|it| traces.contains(&it)), run)?;
        let wires: FxHashMap<_, _> =
            signals.into_iter().map(|(net, name)| (net, module.add_wire(name))).collect();
        module.rewrite_cells(run, |module, cell, pins| {
            let mut shape = netlist.shapes[cell.shape].clone();
            let added = changes.get(&shape.type_name).map_or(&[][..], |change| &change.1);
            shape
                .connections
                .extend(added.iter().map(|&(port, (way, _))| Connection::scalar(port, Some(way))));
            let pins = pins.iter().copied().chain(added.iter().map(|(_, (_, signal))| wires[signal].into()));
            module.add_cell(Cell { shape: netlist.shapes.intern(&shape), ..cell }, pins);
            Ok(())
        })?;
        netlist.modules[board] = module;
        Ok(wires)
    }
}

impl Marks<'_> {
    /// Turns the buffers of the link clock in `device` into wires, since a simulator may have no model of them.
    pub fn unbuffer(self, netlist: &mut Netlist, device: ModuleId, run: &Run<'_>) -> Result<()> {
        let Self::Attribute(kit, mark) = self else { return Ok(()) };
        let mut module = netlist.modules.take_one(device);
        let (roots, mut buffers) = (Roots::of(&module), FxHashMap::default());
        for id in module.cell_ids() {
            let cell = module.cell(id);
            if &netlist.names[netlist.shapes[cell.shape].type_name] == kit.buffer.cell_type
                && has_mark(netlist, cell, mark)
            {
                let decoded = decode((netlist, &module), id, kit, &|signal| roots.net(signal));
                buffers.extend(decoded.map(|it| (id.index(), Assign::new(it.output, it.inputs[0]))));
            }
        }
        let mut positions = 0..;
        module.rewrite_cells(run, |module, cell, pins| {
            match positions.next().and_then(|position| buffers.get(&position)) {
                Some(&assign) => module.assigns.push(assign),
                None => drop(module.add_cell(cell, pins.iter().copied())),
            }
            Ok(())
        })?;
        netlist.modules[device] = module;
        Ok(())
    }
}

/// Drops the properties of the links' own wires on the nets of `held`.
fn forget_initials(netlist: &Netlist, module: &mut Module, held: impl Iterator<Item = WireId>) {
    let roots = Roots::of(module);
    let held: FxHashSet<_> = held.map(|net| roots.net(net)).collect();
    let mut properties = std::mem::take(&mut module.wire_properties);
    properties.retain(|&wire, _| {
        !(held.contains(&roots.net(wire)) && netlist.names[module.wire_name(wire)].starts_with(PREFIX))
    });
    module.wire_properties = properties;
}

/// A structural module less some cells, and less some scalar wires with what is assigned to them. One of those that a port
/// or a pin is still on stays, without a driver.
fn without(
    old: &Module,
    drops_cell: impl Fn(CellId) -> bool,
    drops_wire: impl Fn(WireId) -> bool,
    run: &Run<'_>,
) -> Result<Module> {
    let cells = || old.cell_ids().filter(|&cell| !drops_cell(cell));
    let assigns = || old.assigns.iter().filter(|assign| !drops_wire(assign.target));
    let mut stays: Vec<_> = old.wires().map(|wire| !drops_wire(wire)).collect();
    let pins =
        cells().flat_map(|cell| old.pins(cell).iter().copied()).chain(assigns().map(|assign| assign.source));
    let bits = old.ports.iter().flat_map(|port| port.bits.iter().copied());
    pins.filter_map(Signal::wire).chain(bits).for_each(|wire| stays[wire] = true);

    let (mut new, mut wires) = (Module::new(old.name), Vec::with_capacity(old.wire_count()));
    new.properties = old.properties;
    for (first, range) in old.declarations() {
        match range {
            Some(range) => wires.extend(new.add_bus(old.wire_name(first), range).bits()),
            None => {
                wires.push(if stays[first] { new.add_wire(old.wire_name(first)) } else { WireId::default() })
            }
        }
    }
    let moved = |signal: Signal| signal.map(|wire| wires[wire].into());
    let properties = old.wire_properties.iter().filter(|(wire, _)| !drops_wire(**wire));
    new.wire_properties = properties.map(|(&wire, &list)| (wires[wire], list)).collect();
    let port = |port: &Port| Port { bits: port.bits.iter().map(|&bit| wires[bit]).collect(), ..*port };
    new.ports = old.ports.iter().map(port).collect();
    new.assigns =
        assigns().map(|it| Assign { target: wires[it.target], source: moved(it.source), ..*it }).collect();
    for cell in cells() {
        run.poll(cell.index())?;
        new.add_cell(*old.cell(cell), old.pins(cell).iter().copied().map(moved));
    }
    Ok(new)
}
