//! To Yosys JSON: every cell is an instance with named connections, and leaves have their buses back.

use super::from_blif::{self, set_initial};
use super::losses::Change;
use super::{Lowering, covers};
use crate::base::codes::Code;
use crate::base::error::Result;
use crate::netlist::gates::YOSYS_LATCHES;
use crate::netlist::{
    Cell, Connection, Constant, Dialect, Direction, Initial, Kind, Module, Property, PropertyKind, Shape,
    Signal, Trigger, spell_bits,
};

/// A wider cover becomes a `$sop`, as Yosys reads no wider `$lut` from BLIF either.
const WIDEST_LUT: usize = 12;

pub(super) fn lower(lowering: &mut Lowering<'_>) -> Result<()> {
    lowering.name_connections();
    from_blif::convert(lowering)?;
    lower_cells(lowering)
}

/// Makes Yosys's cells of LUTs and latches.
pub(super) fn lower_cells(lowering: &mut Lowering<'_>) -> Result<()> {
    let mut undirected = std::collections::BTreeSet::new();
    lowering.each_module(|lowering, module| {
        module.rewrite_cells(lowering.run, |module, cell, pins| {
            let shape = &lowering.netlist.shapes[cell.shape];
            match shape.kind {
                Kind::Lut => add_lut(lowering, module, cell, pins),
                Kind::Latch { trigger, initial } => {
                    add_latch(lowering, module, cell, (trigger, initial), pins)
                }
                _ => {
                    if shape.directions().any(|direction| direction.is_none()) {
                        undirected.insert(shape.type_name);
                    }
                    module.add_cell(cell, pins.iter().copied());
                }
            }
            Ok(())
        })
    })?;
    let types = undirected.into_iter().map(|name| &lowering.netlist.names[name]);
    lowering.run.warn_of(Code::GuessedDirection, types, |types| {
        format!("these cells have pins of unknown direction, which nextpnr refuses; define them with --cells: {types}")
    });
    Ok(())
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
        add_yosys_cell(lowering, module, Cell::default(), "$_NOT_", &[], &[("A", &sum), ("Y", output)]);
    }
}

fn add_latch(
    lowering: &mut Lowering<'_>,
    module: &mut Module,
    cell: Cell,
    kind: (Option<Trigger>, Option<Initial>),
    pins: &[Signal],
) {
    let (trigger, initial) =
        (kind.0.filter(|&trigger| pins.len() > 2 || trigger == Trigger::Asynchronous), kind.1);
    let known = YOSYS_LATCHES.iter().find(|latch| latch.1 == trigger);
    if let (None, Some(output)) = (known, pins[1].wire()) {
        lowering.change(Change::AsynchronousLatch, module.wire_name(output));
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
    properties.extend(
        parameters
            .iter()
            .map(|(key, value)| Property::new(&mut netlist.names, PropertyKind::Parameter, key, value)),
    );
    let cell = Cell { properties: netlist.properties.intern(&properties), ..Cell::new(cell.name, shape) };
    module.add_cell(cell, ports.iter().flat_map(|port| port.1).copied());
}
