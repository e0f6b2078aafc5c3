//! To Verilog: names without blanks, and by position again whatever Yosys numbers as `$1`, `$2`.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::losses::Change;
use super::{Lowering, from_blif};
use crate::base::error::Result;
use crate::netlist::{
    Cell, Connection, Direction, Module, Name, Property, PropertyKind, PropertyList, ShapeId,
};

pub(super) fn lower(lowering: &mut Lowering<'_>) -> Result<()> {
    from_blif::convert(lowering)?;
    let (mut parameters, mut renamed) = (BTreeSet::new(), Renamed::default());
    let (mut shapes, mut lists) = (FxHashMap::default(), FxHashMap::default());
    lowering.each_module(|lowering, module| {
        renamed.wires(lowering, module);
        note_two_way_wires(lowering, module);
        Ok(())
    })?;
    lowering.each_module(|lowering, module| {
        module.rewrite_cells(lowering.run, |module, cell, pins| {
            let (shape, order) =
                shapes.entry(cell.shape).or_insert_with(|| convert_shape(lowering, &mut renamed, cell.shape));
            let list = cell.properties;
            let properties =
                *lists.entry(list).or_insert_with(|| by_position(lowering, list).unwrap_or(list));
            let cell = Cell { name: lowering.legal(cell.name), shape: *shape, properties, ..cell };
            module.add_cell(cell, order.iter().map(|&pin| pins[pin]));
            parameters.insert((cell.shape, properties));
            Ok(())
        })
    })?;
    for mut module in lowering.netlist.modules.take() {
        module.name = renamed.name(lowering, Name::EMPTY, module.name);
        lowering.netlist.modules.insert(module);
    }
    lowering.netlist.top = lowering.netlist.top.map(|top| renamed.name(lowering, Name::EMPTY, top));
    // A module must declare each parameter that an instance sets.
    let netlist = &mut *lowering.netlist;
    let zero = netlist.names.intern("0");
    for (shape, list) in parameters {
        let Some(id) = netlist.definition(shape) else { continue };
        let own = netlist.modules[id].properties;
        let is_missing = |given: &&Property| {
            given.kind == PropertyKind::Parameter
                && !given.key.is_empty()
                && netlist.properties.value(own, given.kind, given.key).is_none()
        };
        let missing = netlist.properties[list].iter().filter(is_missing);
        let missing: Vec<_> = missing.map(|&given| Property { value: zero, ..given }).collect();
        netlist.modules[id].properties = netlist.properties.extended(own, &missing);
    }
    Ok(())
}

/// Other formats join two wires, and an `assign` passes nothing back.
fn note_two_way_wires(lowering: &mut Lowering<'_>, module: &Module) {
    let inouts: FxHashSet<_> =
        module.port_bits().into_iter().filter(|bit| bit.1 == Direction::Inout).map(|bit| bit.0).collect();
    let fed = module
        .assigns
        .iter()
        .filter(|assign| assign.source.wire().is_some_and(|source| inouts.contains(&source)));
    let fed: FxHashSet<_> = fed.map(|assign| assign.target).collect();
    let shapes = &lowering.netlist.shapes;
    let cells = module.cells().take_while(|_| !fed.is_empty());
    let pins = cells.flat_map(|(cell, pins)| pins.iter().zip(shapes[cell.shape].directions()));
    let driven = pins.filter_map(|(pin, way)| pin.wire().filter(|_| way.is_some_and(Direction::drives)));
    if let Some(wire) = driven.chain(inouts.iter().copied()).filter(|wire| fed.contains(wire)).min() {
        lowering.change(Change::TwoWayWire, module.wire_name(wire));
    }
}

/// What stands for each name that Verilog cannot hold, by the module that it is in. Modules are in none.
#[derive(Default)]
struct Renamed(FxHashMap<(Name, Name), Name>);

impl Renamed {
    fn wires(&mut self, lowering: &mut Lowering<'_>, module: &mut Module) {
        let own: Vec<Name> = module.declarations().map(|(wire, _)| module.wire_name(wire)).collect();
        let mut taken: Option<FxHashSet<Name>> = None;
        for &name in &own {
            let mut legal = lowering.legal(name);
            if legal != name {
                if !taken.get_or_insert_with(|| own.iter().copied().collect()).insert(legal) {
                    legal = lowering.netlist.names.fresh_like(legal);
                    taken.get_or_insert_default().insert(legal);
                }
                self.0.insert((module.name, name), legal);
            }
        }
        let scope = module.name;
        let rename = |name| self.0.get(&(scope, name)).copied().unwrap_or(name);
        module.rename_wires(rename);
        module.ports.iter_mut().for_each(|port| port.name = rename(port.name));
    }

    fn name(&mut self, lowering: &mut Lowering<'_>, scope: Name, name: Name) -> Name {
        let Some(legal) = lowering.target.legal_name(&lowering.netlist.names[name]) else { return name };
        lowering.lose("some names, which are changed", name);
        *self.0.entry((scope, name)).or_insert_with(|| lowering.netlist.names.fresh(&legal))
    }
}

/// The shape for Verilog, and the old position of each of its pins.
fn convert_shape(lowering: &mut Lowering<'_>, renamed: &mut Renamed, id: ShapeId) -> (ShapeId, Vec<usize>) {
    let mut shape = lowering.netlist.shapes[id].clone();
    let mut spans: Vec<_> = shape.spans().map(|(&connection, span)| (connection, span)).collect();
    if let Some(order) = positions(lowering, shape.connections.iter().map(|connection| connection.port)) {
        let open = (Connection { port: Name::EMPTY, width: 0, direction: None }, 0..0);
        spans = order.into_iter().map(|index| index.map_or(&open, |index| &spans[index]).clone()).collect();
        shape.connections =
            spans.iter().map(|&(connection, _)| Connection { port: Name::EMPTY, ..connection }).collect();
    }
    for connection in &mut shape.connections {
        connection.port = renamed.name(lowering, shape.type_name, connection.port);
    }
    shape.type_name = renamed.name(lowering, Name::EMPTY, shape.type_name);
    (lowering.netlist.shapes.intern(&shape), spans.into_iter().flat_map(|(_, span)| span).collect())
}

/// `list` with its parameters in order and unnamed, if they are numbered.
fn by_position(lowering: &mut Lowering<'_>, list: PropertyList) -> Option<PropertyList> {
    let (parameters, others): (Vec<Property>, Vec<Property>) =
        lowering.netlist.properties[list].iter().partition(|each| each.kind == PropertyKind::Parameter);
    let order = positions(lowering, parameters.iter().map(|parameter| parameter.key))?;
    let unnamed = order.into_iter().map(|index| Some(Property { key: Name::EMPTY, ..parameters[index?] }));
    let ordered: Vec<_> = unnamed.chain(others.into_iter().map(Some)).collect::<Option<_>>()?;
    Some(lowering.netlist.properties.intern(&ordered))
}

/// If `keys` are distinct numbers such as `$2`: for each position, which of them stands there.
fn positions(lowering: &Lowering<'_>, keys: impl Iterator<Item = Name>) -> Option<Vec<Option<usize>>> {
    let mut order = Vec::new();
    for (index, key) in keys.enumerate() {
        let number: u16 = lowering.netlist.names[key].strip_prefix('$')?.parse().ok()?;
        let position = usize::from(number.checked_sub(1)?);
        order.resize(order.len().max(position + 1), None);
        if order[position].replace(index).is_some() {
            return None;
        }
    }
    (!order.is_empty()).then_some(order)
}
