//! What Verilog and Yosys JSON both need of a netlist: their spelling of values, and for one from BLIF,
//! inouts and the buses of its leaves.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Lowering;
use crate::error::Result;
use crate::limits::BUS_WIDTH;
use crate::netlist::{
    Assign, Cell, Connection, Constant, Dialect, Direction, INITIAL, Kind, Module, Name, Property,
    PropertyKind, Range, Shape, Signal, WireId, bits_of, spell_bits, split_bit,
};

/// For each type, the width of each bus that BLIF has spelt bit by bit.
type Buses = FxHashMap<Name, FxHashMap<Name, usize>>;

pub(super) fn convert(lowering: &mut Lowering<'_>) -> Result<()> {
    let buses = (lowering.netlist.dialect == Dialect::Blif).then(|| find_buses(lowering));
    lowering.each_module(|lowering, module| {
        lowering.convert_contents(module);
        module.properties = lowering.convert_list(module.properties);
        let is_annotated = |assign: &&Assign| !(assign.name.is_empty() && assign.properties.is_empty());
        if let Some(assign) = module.assigns.iter().find(is_annotated) {
            lowering.lose(
                "the names and attributes of plain wires and constants",
                module.wire_name(assign.target),
            );
        }
        let Some(buses) = &buses else {
            module.wire_properties.values_mut().for_each(|list| *list = lowering.convert_list(*list));
            return Ok(());
        };
        let initials = lowering.netlist.initial_values(module);
        module.wire_properties.clear();
        initials.into_iter().for_each(|(wire, value)| set_initial(lowering, module, wire, value));
        merge_inouts(module);
        if let Some(buses) = buses.get(&module.name) {
            *module = with_bus_ports(lowering, module, buses);
        }
        module.rewrite_cells(lowering.run, |module, cell, pins| {
            if lowering.netlist.shapes[cell.shape].is_instance() {
                add_instance(lowering, module, cell, buses, pins);
            } else {
                module.add_cell(cell, pins.iter().copied());
            }
            Ok(())
        })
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
    for leaf in netlist.modules.iter().filter(|module| module.is_leaf()) {
        ports.extend(leaf.ports.iter().map(|port| (leaf.name, port.name, None)));
    }
    // The width and the direction of each, or `None` once it cannot be a bus.
    let mut found: BTreeMap<(Name, Name), Option<(usize, _)>> = BTreeMap::new();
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
    (grouped.body, grouped.properties, grouped.external) =
        (leaf.body.clone(), leaf.properties, leaf.external);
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

/// Gives `wire` its first value, beside those of the other bits of its bus.
pub(super) fn set_initial(lowering: &mut Lowering<'_>, module: &mut Module, wire: WireId, value: Constant) {
    let netlist = &mut *lowering.netlist;
    let ((first, width), key) = (module.declaration_of(wire), netlist.names.intern(INITIAL));
    let list = module.wire_properties.entry(first).or_default();
    let known = netlist.properties.value(*list, PropertyKind::Attribute, key);
    let mut bits = known.and_then(|known| bits_of(Dialect::Json, &netlist.names[known])).unwrap_or_default();
    bits.resize(width, Constant::X);
    bits[wire.index() - first.index()] = value;
    let value = netlist.names.intern(&spell_bits(Dialect::Json, &bits));
    let mut properties = netlist.properties[*list].to_vec();
    properties.retain(|property| property.key != key);
    properties.push(Property { kind: PropertyKind::Attribute, key, value });
    *list = netlist.properties.intern(&properties);
}
