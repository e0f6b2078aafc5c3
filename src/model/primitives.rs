//! Giving a design's cells what a library knows of their types.

use std::collections::BTreeMap;

use crate::base::error::{Error, Result};
use crate::netlist::{Behaviour, Body, Direction, Flat, Module, Name, Netlist, PropertyKind, Range, ShapeId};
use crate::target::{Primitive, PrimitiveKind, Silicon};

/// Gives each primitive its behaviour, and the pin directions that the design leaves open.
pub(crate) fn define_primitives(netlist: &mut Netlist, silicon: &Silicon) {
    let mut types: BTreeMap<Name, Vec<ShapeId>> = BTreeMap::new();
    for id in netlist.shapes.ids().filter(|&id| netlist.shapes[id].is_instance()) {
        types.entry(netlist.shapes[id].type_name).or_default().push(id);
    }
    for (name, shapes) in types {
        // Yosys's own cells are known to every tool, and none takes a declaration of one.
        let primitive =
            silicon.primitive(&netlist.names[name]).filter(|_| !netlist.names[name].starts_with('$'));
        primitive.into_iter().for_each(|primitive| define(netlist, name, &shapes, primitive));
    }
}

fn define(netlist: &mut Netlist, name: Name, ids: &[ShapeId], primitive: &Primitive) {
    let Netlist { names, shapes, modules, .. } = netlist;
    let mut ports: Vec<(Name, Direction, u32)> = Vec::new();
    for &id in ids {
        shapes.edit(id, |shape| {
            for each in shape.connections.iter_mut().filter(|each| !each.port.is_empty()) {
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
    modules[id].behaviour = match (primitive.kind, clock) {
        (PrimitiveKind::Logic | PrimitiveKind::Constant, _) => Behaviour::Combinational,
        (PrimitiveKind::FlipFlop, Some(clock)) => Behaviour::FlipFlop { clock },
        _ => Behaviour::Other,
    };
}

/// Refuses a primitive whose pins cannot be told apart, or that has lost its contents. The tools would
/// build a bitstream from such a LUT, and say nothing.
pub(super) fn check_primitives(flat: &Flat, silicon: &Silicon) -> Result<()> {
    let Netlist { names, shapes, properties, .. } = &flat.netlist;
    let mut contents = vec![None; shapes.len()];
    for id in flat.used_shapes().into_iter().filter(|&id| shapes[id].is_instance()) {
        let type_name = &names[shapes[id].type_name];
        let Some(primitive) = silicon.primitive(type_name) else { continue };
        if shapes[id].connections.iter().any(|connection| connection.port.is_empty()) {
            return Err(Error::input(
                format!("a `{type_name}` is connected by position, and the library knows its pins by name"),
                "connect it by name, or give the vendor's Verilog models with --cells",
            ));
        }
        contents[id] = primitive.contents.as_deref();
    }
    for id in flat.module().cell_ids() {
        let cell = flat.module().cell(id);
        let Some(wanted) = contents[cell.shape] else { continue };
        let mut parameters =
            properties[cell.properties].iter().filter(|each| each.kind == PropertyKind::Parameter);
        if !parameters.any(|each| each.key.is_empty() || names[each.key].eq_ignore_ascii_case(wanted)) {
            return Err(Error::input(
                format!(
                    "the `{}` `{}` has no parameter `{wanted}`, so its contents are lost",
                    flat.type_name(id),
                    flat.cell_label(id)
                ),
                "write the netlist with Yosys's `write_blif -param -attr -cname`, or with `write_json`",
            ));
        }
    }
    Ok(())
}
