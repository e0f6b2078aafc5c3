//! Writing a design's primitives as place and route reads them.
//!
//! A vendor's netlist has cells that nextpnr does not know, parameters that it would pass over, and
//! connections whose widths Verilog leaves to the reader. The library's prototypes and mappings say what each
//! becomes. One cell becomes one cell, or none if it is only for simulation, so names and order stay.

mod parameters;
mod pins;

use rustc_hash::FxHashMap;

use parameters::Respeller;
use pins::{Rewiring, Source};

use crate::base::codes::Code;
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::base::spelling::suggest;
use crate::cells::{CellTypes, Mapping, Prototype};
use crate::netlist::{
    Cell, CellId, CellKind, Constant, Dialect, Flat, Module, Names, Netlist, Shape, ShapeId, Signal,
};
use crate::target::Silicon;

/// What the cells of one type are written as.
#[derive(Clone, Copy)]
struct Target<'a> {
    prototype: &'a Prototype,
    mapping: Option<&'a Mapping>,
}

impl<'a> Target<'a> {
    fn of(netlist: &Netlist, shape: &Shape, silicon: &'a Silicon) -> Option<Self> {
        let name = Some(&netlist.names[shape.type_name]).filter(|_| shape.is_instance())?;
        let mapping = silicon.mapping(name);
        Some(Self { prototype: silicon.prototype(mapping.map_or(name, |mapping| &mapping.to))?, mapping })
    }
}

/// For each shape, whether its cells are left out.
fn skipped_shapes(netlist: &Netlist, silicon: &Silicon) -> Vec<bool> {
    CellTypes::new(netlist, &silicon.primitives)
        .0
        .iter()
        .map(|it| it.is_primitive(CellKind::Skipped))
        .collect()
}

/// What each cell of `design` is after [`translate`].
pub(crate) fn translated_cells(design: &Flat, silicon: &Silicon) -> Vec<Option<CellId>> {
    let (skipped, mut next) = (skipped_shapes(&design.netlist, silicon), (0..).map(CellId::new));
    design.module().cells().map(|(cell, _)| if skipped[cell.shape] { None } else { next.next() }).collect()
}

/// Wires keep their ids. A cell with a pin that its type lacks keeps its type and its pins, for
/// [`check_pins`] to refuse.
pub(crate) fn translate(flat: Flat, silicon: &Silicon, run: &Run<'_>) -> Result<Flat> {
    let (used, skipped) = (flat.used_shapes(), skipped_shapes(&flat.netlist, silicon));
    let top =
        flat.netlist.modules.find(flat.module().name).ok_or_else(|| Error::internal("no top module"))?;
    let new_ids = if flat.module().labels.is_empty() { Vec::new() } else { translated_cells(&flat, silicon) };
    let mut flat = flat;
    let netlist = &mut flat.netlist;
    let mut rewirings: Vec<Option<Rewiring>> = netlist.shapes.ids().map(|_| None).collect();
    let mut respellers: Vec<Option<Respeller<'_>>> = netlist.shapes.ids().map(|_| None).collect();
    for &id in &used {
        let Some(mut target) = Target::of(netlist, &netlist.shapes[id], silicon) else { continue };
        rewirings[id] = Rewiring::new(netlist, id, target, silicon);
        target.mapping = target.mapping.filter(|_| rewirings[id].is_some());
        respellers[id] = (!silicon.as_written).then(|| Respeller::new(netlist, id, target, silicon));
    }

    let Netlist { dialect, names, properties, modules, .. } = netlist;
    let module = &mut modules[top];
    for id in module.cell_ids() {
        run.poll(id.index())?;
        let cell = module.cell_mut(id);
        if let Some(respeller) = &mut respellers[cell.shape] {
            cell.properties = respeller.respell(cell.properties, names, properties);
        }
    }
    if !used.iter().any(|&id| skipped[id] || rewirings[id].is_some()) {
        return Ok(flat);
    }

    let labels = module.labels.iter().filter_map(|&(cell, label)| Some((new_ids[cell]?, label))).collect();
    let mut wiring = Wiring { dialect: *dialect, names, levels: FxHashMap::default(), open: 0 };
    module.rewrite_cells(run, |module, cell, pins| {
        match &rewirings[cell.shape] {
            _ if skipped[cell.shape] => {}
            None => drop(module.add_cell(cell, pins.iter().copied())),
            Some(rewiring) => {
                let (sources, properties) = rewiring.with_marks(cell.properties, wiring.names, properties);
                let new_pins: Vec<_> =
                    sources.iter().map(|&source| wiring.signal(source, pins, module)).collect();
                module.add_cell(Cell { shape: rewiring.shape, properties, ..cell }, new_pins);
                for wire in rewiring.spare.iter().filter_map(|&pin| pins[pin].wire()) {
                    module.add_assign(wire, Constant::Zero.into());
                }
            }
        }
        Ok(())
    })?;
    module.labels = labels;
    forget_connections(netlist, used);
    flat.rejoin();
    Ok(flat)
}

/// Empties those of `shapes` that no cell has any more, since a type's ports are gathered from all its shapes.
fn forget_connections(netlist: &mut Netlist, shapes: Vec<ShapeId>) {
    let modules =
        netlist.modules.iter().flat_map(|module| module.inside.as_deref().into_iter().chain([module]));
    let is_used = netlist.shapes_in(modules);
    for id in shapes.into_iter().filter(|&id| !is_used[id]) {
        netlist.shapes.edit(id, |shape| shape.connections.clear());
    }
}

/// Finds or makes the signals of rewired cells.
struct Wiring<'a> {
    dialect: Dialect,
    names: &'a mut Names,
    /// BLIF ties a pin to a constant only through a wire.
    levels: FxHashMap<Constant, Signal>,
    /// How many wires were added for outputs.
    open: usize,
}

impl Wiring<'_> {
    fn signal(&mut self, source: Source, pins: &[Signal], module: &mut Module) -> Signal {
        match source {
            Source::Pin(pin) => pins[pin],
            Source::Level(level) => self.level(level, module),
            Source::Extension(_) => self.level(Constant::Zero, module),
            Source::Open => {
                self.open += 1;
                module.add_wire(self.names.fresh(&format!("netkerf_open{}", self.open))).into()
            }
        }
    }

    fn level(&mut self, level: Constant, module: &mut Module) -> Signal {
        if self.dialect != Dialect::Blif {
            return level.into();
        }
        *self.levels.entry(level).or_insert_with(|| {
            let wire = module.add_wire(self.names.fresh(&format!("netkerf_const{}", level.symbol())));
            module.add_assign(wire, level.into());
            wire.into()
        })
    }
}

/// Refuses `cell` if it connects a pin that its type lacks. Place and route would fail on it, or leave it out.
pub(super) fn check_pins(flat: &Flat, cell: CellId, silicon: &Silicon, run: &Run<'_>) -> Result<()> {
    let shape = flat.shape(cell);
    let Some(target) = Target::of(&flat.netlist, shape, silicon) else { return Ok(()) };
    let Some(stray) = pins::stray(&flat.netlist, shape, target) else { return Ok(()) };
    let ports = silicon.prototype(flat.type_name(cell)).unwrap_or(target.prototype).ports.sized();
    let cause = format!("{} has no pin `{stray}`", flat.describe(cell));
    let remedy = suggest(stray, &ports.map(|(name, _)| name).collect::<Vec<_>>());
    run.refuse(Code::UnknownPin, Error::input(cause, remedy))
}
