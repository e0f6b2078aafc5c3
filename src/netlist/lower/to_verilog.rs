//! To Verilog: names without blanks, and by position again whatever Yosys numbers as `$1`, `$2`.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Lowering, from_blif};
use crate::error::Result;
use crate::netlist::{Cell, Connection, Module, Name, Property, PropertyKind, PropertyList, Signal};

pub(super) fn lower(lowering: &mut Lowering<'_>) -> Result<()> {
    from_blif::convert(lowering)?;
    let (mut parameters, mut renamed) = (BTreeSet::new(), Renamed::default());
    lowering.each_module(|lowering, module| {
        renamed.wires(lowering, module);
        Ok(())
    })?;
    lowering.each_module(|lowering, module| {
        module.rewrite_cells(|module, cell, pins| add_cell(lowering, &mut renamed, module, cell, pins));
        parameters.extend(module.cells().map(|(cell, _)| (cell.shape, cell.properties)));
        Ok(())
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
                    legal = lowering.netlist.names.fresh(&lowering.netlist.names[legal].to_owned());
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

fn add_cell(
    lowering: &mut Lowering<'_>,
    renamed: &mut Renamed,
    module: &mut Module,
    mut cell: Cell,
    pins: &[Signal],
) {
    cell.name = lowering.legal(cell.name);
    if !lowering.netlist.shapes[cell.shape].is_instance() {
        module.add_cell(cell, pins.iter().copied());
        return;
    }
    let mut shape = lowering.netlist.shapes[cell.shape].clone();
    let mut pins = pins.to_vec();
    if let Some(order) = positions(lowering, shape.connections.iter().map(|connection| connection.port)) {
        let spans: Vec<_> = shape.spans().map(|(&connection, span)| (connection, span)).collect();
        let (open, written) =
            (Connection { port: Name::EMPTY, width: 0, direction: None }, std::mem::take(&mut pins));
        shape.connections.clear();
        for index in order {
            let (connection, span) = index.map_or((open, 0..0), |index| spans[index].clone());
            shape.connections.push(Connection { port: Name::EMPTY, ..connection });
            pins.extend(&written[span]);
        }
    }
    for connection in &mut shape.connections {
        connection.port = renamed.name(lowering, shape.type_name, connection.port);
    }
    shape.type_name = renamed.name(lowering, Name::EMPTY, shape.type_name);
    let properties = by_position(lowering, cell.properties).unwrap_or(cell.properties);
    module.add_cell(Cell { shape: lowering.netlist.shapes.intern(&shape), properties, ..cell }, pins);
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
