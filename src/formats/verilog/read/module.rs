//! One module, read as a netlist or as a leaf.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::Shared;
use super::behaviour::{kind_of, may_float};
use super::cell_type::{CellType, Class, Variant};
use super::constant::Parameters;
use super::outline::Outline;
use super::scope::Scope;
use crate::formats::verilog::fault::{Fault, Outcome, Place};
use crate::formats::verilog::marks::{GLOBAL_CLOCK, NETLIST};
use crate::netlist::{Body, CellKind, Module, Netlist};

/// What a module turned out to be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Netlist,
    /// Nothing but ports.
    Stub,
    /// It could be expanded, but is one cell.
    Model,
    /// It cannot be expanded, because of what stands at this place.
    Behavioural(Place),
    /// Not even its ports can be read.
    Hidden,
}

struct Structure<'a> {
    module: Module,
    global_clock: Option<&'a str>,
    /// Whether it describes one cell, rather than being made of cells.
    is_model: bool,
}

impl<'a> Shared<'a> {
    /// Reads `outline` into the netlist. `may_be_model` if it has instances and is not the top.
    pub fn read_module(&mut self, outline: &'a Outline<'a>, may_be_model: bool) -> Outcome<Role> {
        if outline.is_stub() || outline.is_encrypted {
            return self.add_leaf(outline, Role::Stub);
        }
        if let Some(token) = outline.behaviour.or(outline.is_primitive.then_some(outline.name)) {
            return self.add_leaf(outline, Role::Behavioural(token.into()));
        }
        let (warnings, mut kind, mut inside) = (self.warnings.len(), None, None);
        let role = match self.base(outline, false).and_then(|variant| self.structure(variant)) {
            Err(Fault::Behaviour(place)) => Role::Behavioural(place),
            Ok(structure) if may_be_model && structure.is_model => {
                kind = kind_of(&self.netlist, &structure.module);
                inside = Some(Box::new(structure.module));
                Role::Model
            }
            structure => {
                let Structure { module, global_clock, .. } = structure?;
                let cell_type = CellType::of_module(&module, Class::Structure(outline), global_clock);
                self.module_types.insert(outline.name, Some(cell_type));
                self.netlist.modules.insert(module);
                return Ok(Role::Netlist);
            }
        };
        self.warnings.truncate(warnings);
        let role = self.add_leaf(outline, role)?;
        if let Some(id) = self.netlist.modules.find(self.netlist.names.intern(outline.name)) {
            let leaf = &mut self.netlist.modules[id];
            if let Some((kind, clock)) = kind {
                (leaf.kind, leaf.clock) = (Some(kind), clock);
            }
            leaf.inside = inside;
        }
        Ok(role)
    }

    /// Reads the copies that instances with parameters have asked for.
    pub fn read_variants(&mut self) -> Outcome<()> {
        while let Some(variant) = self.unread.pop() {
            let structure = self.structure(variant)?;
            self.netlist.modules.insert(structure.module);
        }
        Ok(())
    }

    /// `outline` with its own values of its parameters.
    pub fn base(&mut self, outline: &'a Outline<'a>, is_leaf: bool) -> Outcome<Variant<'a>> {
        let (parameters, _) = Parameters::of(outline, &[], &mut self.budget)?;
        let name = self.netlist.names.intern(outline.name);
        self.prepare(outline, parameters, name, is_leaf)
    }

    pub fn add_leaf(&mut self, outline: &'a Outline<'a>, role: Role) -> Outcome<Role> {
        let mut module = match self.base(outline, true) {
            Err(_) if outline.is_encrypted => {
                self.module_types.remove(outline.name);
                return Ok(Role::Hidden);
            }
            variant => variant?.interface.module,
        };
        module.is_stub = role == Role::Stub;
        if may_float(outline.text) {
            module.kind = Some(CellKind::Other);
        }
        let ending = if outline.is_cut_short { "\nendmodule" } else { "" };
        module.body = if outline.is_encrypted {
            Body::BlackBox
        } else {
            Body::Verbatim(format!("{}{ending}", outline.text))
        };
        self.module_types
            .insert(outline.name, Some(CellType::of_module(&module, Class::Leaf(outline), None)));
        self.netlist.modules.insert(module);
        Ok(role)
    }

    /// Reads a stub again as a netlist, for a top module that has nothing but ports.
    pub fn read_empty(&mut self, outline: &'a Outline<'a>) -> Outcome<()> {
        let variant = self.base(outline, false)?;
        self.unread.push(variant);
        self.read_variants()
    }

    fn structure(&mut self, variant: Variant<'a>) -> Outcome<Structure<'a>> {
        match self.attempt(&variant, false) {
            Err(Fault::Undeclared(..)) => self.attempt(&variant, true),
            outcome => outcome,
        }
    }

    fn attempt(&mut self, variant: &Variant<'a>, declare_first: bool) -> Outcome<Structure<'a>> {
        let Variant { outline, parameters, interface, inherited } = variant;
        let mut module = interface.module.clone();
        let written: Vec<_> = outline
            .attributes
            .iter()
            .copied()
            .filter(|&(key, _)| key != NETLIST && key != GLOBAL_CLOCK)
            .collect();
        let mut properties = self.attributes(&written);
        properties.extend(outline.comment.as_ref().map(|words| self.comment(words)));
        module.properties = self.netlist.properties.intern(&properties);
        self.reading += 1;
        let mut scope = Scope {
            shared: self,
            outline,
            parameters,
            module,
            global_clock: interface.global_clock,
            signed: FxHashSet::default(),
            initial_values: BTreeMap::new(),
            logic_count: 0,
            has_modules: false,
            has_wired_logic: false,
            stores_charge: false,
            has_cell_names: false,
            prefix: None,
        };
        scope.enter();
        if declare_first {
            scope.declare_all()?;
        }
        scope.read_body(inherited)?;
        let Scope { module, logic_count, has_modules, stores_charge, .. } = scope;
        let is_defined = |library: &Netlist| {
            library.names.find(outline.name).is_some_and(|name| library.modules.find(name).is_some())
        };
        // Only a cell has timing paths of its own, and a net that holds a charge cannot be cut.
        let describes_cell =
            outline.has_paths || stores_charge || (logic_count > 0 && self.libraries.iter().any(is_defined));
        let is_model = outline.is_cell
            || self.stored.cell_types.contains(outline.name)
            || (describes_cell && !has_modules && !outline.has_attribute(NETLIST));
        Ok(Structure { module, global_clock: interface.global_clock, is_model })
    }
}
