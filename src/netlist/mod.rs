//! Modules, cells, ports and wires as written, with interned names; and flattening.
//!
//! Every reader builds a [`Netlist`]. A *wire* is one declared bit. Plain assignments join wires into
//! *nets*, which is what the partitioner cuts.

mod arcs;
mod definitions;
mod drivers;
mod flat;
mod flatten;
mod gates;
mod infer;
mod instances;
mod labels;
mod lower;
mod module;
mod names;
mod pin_marks;
mod property;
mod readable;
mod shape;
mod signal;
mod value;

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use crate::base::codes::Code;
use crate::base::error::{Error, Result};
use crate::base::id::{id_type, ids};
use crate::base::run::Run;

pub(crate) use arcs::{ArcEdge, ArcKind, Axis, CellTiming, Point, Table, TimingArc};
pub(crate) use definitions::split_bit;
pub(crate) use drivers::ONE_WAY;
pub(crate) use flat::{Flat, Roots};
pub(crate) use flatten::no_such_module;
pub(crate) use gates::CellKind;
pub(crate) use labels::Labels;
pub(crate) use module::{Assign, Body, Bus, Cell, CellId, Module, Port, Sizing};
pub(crate) use names::{Name, NameMap, Names};
pub(crate) use property::{
    GATE_INITIAL, INVERTED, NET_TYPE, Properties, Property, PropertyKind, PropertyList, SIGNED,
};
pub(crate) use readable::{Naming, SEPARATORS};
pub(crate) use shape::{Connection, Initial, Kind, Shape, ShapeId, Shapes, Trigger};
pub use signal::Direction;
pub(crate) use signal::{Constant, Range, Signal, WireId};
pub(crate) use value::{INITIAL, Value, bits_of, decimal_bits, quote, spell_bits, text_of, unquote};

/// The format whose conventions a netlist follows, and so the only one that can write it unchanged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    /// Scalars only, LUTs and latches, and property values as BLIF spells them.
    Blif,
    /// Buses, primitives and verbatim leaves, and property values as Verilog expressions.
    Verilog,
    /// Buses and named connections, and property values as Verilog literals.
    Json,
}

id_type! {
    /// A module's position in its netlist.
    pub(crate) struct ModuleId;
}

/// Modules, and the tables that they share. The fields are apart so that they can be borrowed apart.
#[derive(Clone, Debug)]
pub(crate) struct Netlist {
    pub dialect: Dialect,
    pub names: Names,
    pub shapes: Shapes,
    pub properties: Properties,
    pub modules: Modules,
    /// The top module, if the file or the user names it.
    pub top: Option<Name>,
    /// Lines that go before the first module of a Verilog file, such as `` `timescale ``.
    pub directives: Vec<String>,
    /// Whether BLIF has the attributes of a `.names` in comments, since Yosys reads no `.attr` there.
    pub hides_lut_attributes: bool,
    /// Whether a net that is only pulled stays a net, as it is in some stored folders.
    pub keeps_pulls: bool,
    /// The files that those given to the reader brought in. No output may replace them either.
    pub included: Vec<std::path::PathBuf>,
    /// Why a file seems to be cut short, though it could be read. No board and no copy is made of it.
    pub truncation: Option<Error>,
    /// The names that Verilog declares as `supply0` or `supply1`. An input may be one, and so be a constant too.
    pub supply_names: BTreeSet<Name>,
    /// The pins for power and ground, each as its cell's type and its port.
    pub supply_pins: BTreeSet<(Name, Name)>,
}

impl Netlist {
    pub fn new(dialect: Dialect) -> Self {
        Self {
            dialect,
            names: Names::default(),
            shapes: Shapes::default(),
            properties: Properties::default(),
            modules: Modules::default(),
            top: None,
            directives: Vec::new(),
            hides_lut_attributes: false,
            keeps_pulls: false,
            included: Vec::new(),
            truncation: None,
            supply_names: BTreeSet::new(),
            supply_pins: BTreeSet::new(),
        }
    }

    /// Refuses a design whose file seems to be cut short.
    pub fn check_whole(&self, run: &Run<'_>) -> Result<()> {
        self.truncation.clone().map_or(Ok(()), |error| run.refuse(Code::Truncated, error))
    }

    pub fn module_named(&self, name: &str) -> Option<&Module> {
        self.modules.get(self.names.find(name)?)
    }

    /// The names of all cell types and modules, which a new module cannot have.
    pub fn type_names(&self) -> std::collections::BTreeSet<&str> {
        let types = self.shapes.ids().map(|shape| self.shapes[shape].type_name);
        types.chain(self.modules.iter().map(|module| module.name)).map(|name| &self.names[name]).collect()
    }

    /// The shapes of the instances of each type.
    pub fn shapes_by_type(&self) -> BTreeMap<Name, Vec<ShapeId>> {
        let mut types = BTreeMap::<_, Vec<_>>::new();
        for id in self.shapes.ids().filter(|&id| self.shapes[id].is_instance()) {
            types.entry(self.shapes[id].type_name).or_default().push(id);
        }
        types
    }

    /// For each shape, whether a cell of `modules` has it.
    pub fn shapes_in<'m>(&self, modules: impl Iterator<Item = &'m Module>) -> Vec<bool> {
        let mut is_used = vec![false; self.shapes.len()];
        modules.flat_map(Module::cells).for_each(|(cell, _)| is_used[cell.shape] = true);
        is_used
    }

    /// The module that cells of `shape` are instances of, if it is declared.
    pub fn definition(&self, shape: ShapeId) -> Option<ModuleId> {
        let shape = &self.shapes[shape];
        shape.is_instance().then(|| self.modules.find(shape.type_name)).flatten()
    }
}

/// Modules in written order, each under a name of its own. `modules[id]` is one.
#[derive(Clone, Debug, Default)]
pub(crate) struct Modules {
    modules: Vec<Module>,
    ids: FxHashMap<Name, ModuleId>,
}

impl Modules {
    /// Adds `module`, in place of any other of its name.
    pub fn insert(&mut self, module: Module) -> ModuleId {
        let id = *self.ids.entry(module.name).or_insert(ModuleId(self.modules.len() as u32));
        match self.modules.get_mut(id.index()) {
            Some(old) => *old = module,
            None => self.modules.push(module),
        }
        id
    }

    pub fn find(&self, name: Name) -> Option<ModuleId> {
        self.ids.get(&name).copied()
    }

    pub fn get(&self, name: Name) -> Option<&Module> {
        self.find(name).map(|id| &self[id])
    }

    pub fn len(&self) -> usize {
        self.modules.len()
    }

    pub fn ids(&self) -> impl Iterator<Item = ModuleId> + use<> {
        ids(self.modules.len())
    }

    pub fn iter(&self) -> std::slice::Iter<'_, Module> {
        self.modules.iter()
    }

    /// Takes one module out, and leaves an empty one in its place.
    pub fn take_one(&mut self, id: ModuleId) -> Module {
        let empty = Module::new(self[id].name);
        std::mem::replace(&mut self[id], empty)
    }

    /// Takes every module out, to be renamed or left out and inserted again.
    pub fn take(&mut self) -> Vec<Module> {
        std::mem::take(self).modules
    }
}

impl std::ops::Index<ModuleId> for Modules {
    type Output = Module;

    fn index(&self, id: ModuleId) -> &Module {
        &self.modules[id.index()]
    }
}

/// The module must keep its name.
impl std::ops::IndexMut<ModuleId> for Modules {
    fn index_mut(&mut self, id: ModuleId) -> &mut Module {
        &mut self.modules[id.index()]
    }
}
