//! To Yosys JSON: every cell is an instance with named connections, and leaves have their buses back.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{Lowering, covers};
use crate::error::Result;
use crate::limits::BUS_WIDTH;
use crate::netlist::gates::YOSYS_LATCHES;
use crate::netlist::{
    Cell, Connection, Constant, Dialect, Direction, INITIAL, Initial, Kind, Module, Name, Property,
    PropertyKind, Range, Shape, Signal, Trigger, WireId, spell_bits, split_bit,
};

/// A wider cover becomes a `$sop`, as Yosys reads no wider `$lut` from BLIF either.
const WIDEST_LUT: usize = 12;

/// For each type, the width of each bus that BLIF has spelt bit by bit.
type Buses = FxHashMap<Name, FxHashMap<Name, usize>>;

pub(super) fn lower(lowering: &mut Lowering<'_>) -> Result<()> {
    lowering.name_connections();
    let buses =
        if lowering.netlist.dialect == Dialect::Blif { find_buses(lowering) } else { Buses::default() };
    lowering.each_module(|lowering, module| {
        lowering.convert_contents(module);
        let initials = lowering.netlist.initial_values(module);
        module.properties = lowering.convert_list(module.properties);
        if lowering.netlist.dialect == Dialect::Blif && !module.external {
            module.wire_properties.clear();
            initials.into_iter().for_each(|(wire, value)| set_initial(lowering, module, wire, value));
            merge_inouts(module);
            if let Some(buses) = buses.get(&module.name) {
                *module = with_bus_ports(lowering, module, buses);
            }
        } else {
            module.wire_properties.values_mut().for_each(|list| *list = lowering.convert_list(*list));
        }
        module.rewrite_cells(|module, cell, pins| match lowering.netlist.shapes[cell.shape].kind {
            Kind::Lut => add_lut(lowering, module, cell, pins),
            Kind::Latch { trigger, initial } => add_latch(lowering, module, cell, (trigger, initial), pins),
            _ => add_instance(lowering, module, cell, &buses, pins),
        });
        Ok(())
    })
}

/// The ports of leaves that are named `bus[index]`, unless the name is a scalar's too or the bits differ
/// in direction.
fn find_buses(lowering: &mut Lowering<'_>) -> Buses {
    let netlist = &mut *lowering.netlist;
    let mut ports = Vec::new();
    for id in netlist.shapes.ids().filter(|&id| netlist.shapes[id].is_instance()) {
        if netlist.definition(id).is_none_or(|module| netlist.modules[module].is_leaf()) {
            let shape = &netlist.shapes[id];
            ports.extend(shape.connections.iter().map(|each| (shape.type_name, each.port, each.direction)));
        }
    }
    for leaf in netlist.modules.iter().filter(|module| module.is_leaf() && !module.external) {
        ports.extend(leaf.ports.iter().map(|port| (leaf.name, port.name, None)));
    }
    // The width and the direction of each, or `None` once it cannot be a bus.
    let mut found: BTreeMap<(Name, Name), Option<(usize, Option<Direction>)>> = BTreeMap::new();
    for (type_name, port, direction) in ports {
        let text = netlist.names[port].to_owned();
        let bit = split_bit_name(&text);
        let name = bit.map_or(port, |(bus, _)| netlist.names.intern(bus));
        let bus = found.entry((type_name, name)).or_insert(Some((0, direction)));
        *bus = bus
            .zip(bit)
            .filter(|((_, known), _)| {
                known.zip(direction).is_none_or(|(known, direction)| known == direction)
            })
            .map(|((width, known), (_, index))| (width.max(index + 1), known.or(direction)));
    }
    let mut buses = Buses::default();
    for ((type_name, name), bus) in found {
        if let Some((width, _)) = bus {
            buses.entry(type_name).or_default().insert(name, width);
        }
    }
    buses
}

fn split_bit_name(port: &str) -> Option<(&str, usize)> {
    let (bus, index) = split_bit(port)?;
    Some((bus, usize::try_from(index).ok().filter(|&index| (index as u64) < BUS_WIDTH.most)?))
}

/// The bus that `port` is a bit of, and its index there.
fn bit_of(lowering: &Lowering<'_>, buses: &FxHashMap<Name, usize>, port: Name) -> Option<(Name, usize)> {
    let (bus, index) = split_bit_name(&lowering.netlist.names[port])?;
    lowering.netlist.names.find(bus).filter(|bus| buses.contains_key(bus)).map(|bus| (bus, index))
}

/// A name that BLIF lists as an input and as an output is one inout.
fn merge_inouts(module: &mut Module) {
    let mut positions = FxHashMap::default();
    for port in std::mem::take(&mut module.ports) {
        let position = *positions.entry(port.name).or_insert(module.ports.len());
        match module.ports.get_mut(position) {
            Some(first) => first.direction = Direction::Inout,
            None => module.ports.push(port),
        }
    }
}

fn with_bus_ports(lowering: &Lowering<'_>, leaf: &Module, buses: &FxHashMap<Name, usize>) -> Module {
    let mut grouped = Module::new(leaf.name);
    (grouped.body, grouped.properties) = (leaf.body.clone(), leaf.properties);
    let mut added = rustc_hash::FxHashSet::default();
    for port in &leaf.ports {
        let bus = bit_of(lowering, buses, port.name).map(|(bus, _)| bus);
        if added.insert(bus.unwrap_or(port.name)) {
            grouped.add_port(
                bus.unwrap_or(port.name),
                port.direction,
                bus.map(|bus| Range::of_width(buses[&bus])),
            );
        }
    }
    grouped
}

fn add_instance(
    lowering: &mut Lowering<'_>,
    module: &mut Module,
    cell: Cell,
    buses: &Buses,
    pins: &[Signal],
) {
    let shape = lowering.netlist.shapes[cell.shape].clone();
    if matches!(shape.kind, Kind::MappedLatch { .. }) {
        lowering.lose("the clock port's name and the initial value of an `.mlatch`", shape.type_name);
    }
    let buses = buses.get(&shape.type_name);
    let mut groups: Vec<(Connection, Vec<Option<Signal>>)> = Vec::new();
    let mut positions = FxHashMap::default();
    for (connection, span) in shape.spans() {
        let own = if connection.port.is_empty() {
            lowering.netlist.names.intern("$clock")
        } else {
            connection.port
        };
        let bit = buses
            .and_then(|buses| bit_of(lowering, buses, own).map(|(bus, index)| (bus, index, buses[&bus])));
        let (port, offset, width) = bit.unwrap_or((own, 0, span.len()));
        let position = *positions.entry(port).or_insert_with(|| {
            groups.push((Connection { port, width: width as u32, ..*connection }, vec![None; width]));
            groups.len() - 1
        });
        groups[position].1[offset..].iter_mut().zip(&pins[span]).for_each(|(slot, &pin)| *slot = Some(pin));
    }
    let connections = groups.iter().map(|group| group.0).collect();
    let shape = lowering.netlist.shapes.intern(&Shape {
        kind: Kind::Instance,
        type_name: shape.type_name,
        connections,
    });
    // A bit that BLIF leaves out is on a net of its own.
    let open = |slot: Option<Signal>| {
        slot.unwrap_or_else(|| module.add_wire(lowering.netlist.names.fresh("$open")).into())
    };
    let pins: Vec<Signal> = groups.into_iter().flat_map(|group| group.1).map(open).collect();
    module.add_cell(Cell { shape, ..cell }, pins);
}

fn add_lut(lowering: &mut Lowering<'_>, module: &mut Module, cell: Cell, pins: &[Signal]) {
    let (inputs, output) = pins.split_at(pins.len() - 1);
    let cover = lowering.netlist.names[cell.cover].to_owned();
    let width = ("WIDTH", inputs.len().to_string());
    if inputs.len() <= WIDEST_LUT {
        let table = spell_bits(Dialect::Json, &covers::truth_table(&cover, inputs.len()));
        return add_yosys_cell(
            lowering,
            module,
            cell,
            "$lut",
            &[width, ("LUT", table)],
            &[("A", inputs), ("Y", output)],
        );
    }
    let (rows, on_set) = covers::rows(&cover);
    let table =
        if rows.is_empty() { vec![Constant::One; 2 * inputs.len()] } else { covers::product_table(&rows) };
    let parameters =
        [width, ("DEPTH", rows.len().max(1).to_string()), ("TABLE", spell_bits(Dialect::Json, &table))];
    let sum =
        [if on_set { output[0] } else { module.add_wire(lowering.netlist.names.fresh("$inner")).into() }];
    add_yosys_cell(lowering, module, cell, "$sop", &parameters, &[("A", inputs), ("Y", &sum)]);
    if !on_set {
        add_yosys_cell(
            lowering,
            module,
            Cell::new(Name::EMPTY, cell.shape),
            "$_NOT_",
            &[],
            &[("A", &sum), ("Y", output)],
        );
    }
}

fn add_latch(
    lowering: &mut Lowering<'_>,
    module: &mut Module,
    cell: Cell,
    kind: (Option<Trigger>, Option<Initial>),
    pins: &[Signal],
) {
    let (trigger, initial) = (kind.0.filter(|_| pins.len() > 2), kind.1);
    let known = YOSYS_LATCHES.iter().find(|latch| latch.1 == trigger);
    if let (None, Some(output)) = (known, pins[1].wire()) {
        lowering.lose("an asynchronous latch, which is put on the global clock", module.wire_name(output));
    }
    let &(type_name, _, clock) = known.unwrap_or(&YOSYS_LATCHES[YOSYS_LATCHES.len() - 1]);
    let ports: Vec<_> = ["D", "Q"].into_iter().chain(clock).zip(pins.chunks(1)).collect();
    add_yosys_cell(lowering, module, cell, type_name, &[], &ports);
    if let (Some(value @ (Initial::Zero | Initial::One)), Some(output)) = (initial, pins[1].wire()) {
        set_initial(lowering, module, output, Constant::from_bit(value == Initial::One));
    }
}

/// Of `ports`, `Y` and `Q` are outputs.
fn add_yosys_cell(
    lowering: &mut Lowering<'_>,
    module: &mut Module,
    cell: Cell,
    type_name: &str,
    parameters: &[(&str, String)],
    ports: &[(&str, &[Signal])],
) {
    let netlist = &mut *lowering.netlist;
    let connection = |&(port, pins): &(&str, &[Signal])| Connection {
        port: netlist.names.intern(port),
        width: pins.len() as u32,
        direction: Some(if matches!(port, "Y" | "Q") { Direction::Output } else { Direction::Input }),
    };
    let connections = ports.iter().map(connection).collect();
    let shape = netlist.shapes.intern(&Shape {
        kind: Kind::Instance,
        type_name: netlist.names.intern(type_name),
        connections,
    });
    // Yosys refuses a parameter that one of its own cells does not know, so others become attributes.
    let own = netlist.properties[cell.properties]
        .iter()
        .map(|&each| Property { kind: PropertyKind::Attribute, ..each });
    let mut properties: Vec<_> = own.collect();
    for (key, value) in parameters {
        properties.push(Property {
            kind: PropertyKind::Parameter,
            key: netlist.names.intern(key),
            value: netlist.names.intern(value),
        });
    }
    let cell = Cell {
        name: cell.name,
        shape,
        cover: Name::EMPTY,
        properties: netlist.properties.intern(&properties),
    };
    module.add_cell(cell, ports.iter().flat_map(|port| port.1).copied());
}

/// `wire` is a scalar, as all of BLIF's are.
fn set_initial(lowering: &mut Lowering<'_>, module: &mut Module, wire: WireId, value: Constant) {
    let netlist = &mut *lowering.netlist;
    let (key, value) =
        (netlist.names.intern(INITIAL), netlist.names.intern(&spell_bits(Dialect::Json, &[value])));
    let list = module.wire_properties.entry(wire).or_default();
    *list = netlist.properties.extended(*list, &[Property { kind: PropertyKind::Attribute, key, value }]);
}
