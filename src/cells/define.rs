//! Giving a design's cells what a library knows of their types.

use std::collections::BTreeMap;

use super::Primitive;
use crate::netlist::{Body, CellKind, Direction, Module, Name, Netlist, Range, ShapeId};

/// Gives each primitive its kind, and the pin directions that the design leaves open.
pub(crate) fn define_primitives(netlist: &mut Netlist, primitives: &[Primitive]) {
    let mut types: BTreeMap<Name, Vec<ShapeId>> = BTreeMap::new();
    for id in netlist.shapes.ids().filter(|&id| netlist.shapes[id].is_instance()) {
        types.entry(netlist.shapes[id].type_name).or_default().push(id);
    }
    for (name, shapes) in types {
        // Yosys's own cells are known to every tool, and none takes a declaration of one.
        let primitive = Primitive::find(primitives, &netlist.names[name])
            .filter(|_| !netlist.names[name].starts_with('$'));
        primitive.into_iter().for_each(|primitive| define(netlist, name, &shapes, primitive));
    }
}

fn define(netlist: &mut Netlist, name: Name, ids: &[ShapeId], primitive: &Primitive) {
    let Netlist { names, shapes, modules, .. } = netlist;
    let mut ports: Vec<(Name, Direction, u32)> = Vec::new();
    for &id in ids {
        shapes.edit(id, |shape| {
            for each in shape.connections.iter_mut().filter(|each| !each.port.is_empty()) {
                // Whatever its model says, a pull yields to every driver, so it may be on an input.
                each.direction = each.direction.filter(|_| primitive.kind != CellKind::Pull);
                let direction = *each.direction.get_or_insert_with(|| primitive.direction(&names[each.port]));
                match ports.iter_mut().find(|port| port.0 == each.port) {
                    Some(port) => port.2 = port.2.max(each.width),
                    None => ports.push((each.port, direction, each.width)),
                }
            }
        });
    }
    let id = modules.find(name).unwrap_or_else(|| {
        let mut module = Module::new(name);
        (module.body, module.external) = (Body::BlackBox, true);
        for &(port, direction, width) in &ports {
            module.add_port(port, direction, (width > 1).then(|| Range::of_width(width as usize)));
        }
        modules.insert(module)
    });
    let clock = ports.iter().map(|port| port.0).find(|&port| primitive.clocks.matches(&names[port]));
    modules[id].is_primitive = true;
    modules[id].kind = Some(primitive.kind);
    modules[id].clock = clock.filter(|_| primitive.kind == CellKind::FlipFlop);
}
