//! One module, read as a netlist or as a leaf.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::Shared;
use super::behaviour::behaviour_of;
use super::cell_type::{CellType, Class, Variant};
use super::constant::Parameters;
use super::outline::Outline;
use super::scope::Scope;
use crate::base::codes::Code;
use crate::formats::verilog::fault::{Fault, Outcome, Place};
use crate::formats::verilog::marks::{GLOBAL_CLOCK, MODEL_SIZE, NETLIST};
use crate::netlist::{Behaviour, Body, Module};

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
    looks_like_model: bool,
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
        let (warnings, mut behaviour, mut inside) = (self.warnings.len(), Behaviour::Unknown, None);
        let role = match self.base(outline, false).and_then(|variant| self.structure(variant)) {
            Err(Fault::Behaviour(place)) => Role::Behavioural(place),
            Ok(structure) if may_be_model && (structure.looks_like_model || outline.unit.library_cells) => {
                behaviour = behaviour_of(&self.netlist, &structure.module);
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
            self.netlist.modules[id].behaviour = behaviour;
            self.netlist.modules[id].inside = inside;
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
        properties.extend(outline.comment.map(|words| self.comment(words)));
        module.properties = self.netlist.properties.intern(&properties);
        if let Some(comment) = outline.untranslated {
            self.warn_once(comment, Code::NotCarried, "translate_off", || {
                "what follows `translate_off` is read like the rest: put it under `ifndef SYNTHESIS to leave it out".into()
            });
        }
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
            prefix: None,
        };
        scope.enter();
        if declare_first {
            scope.declare_all()?;
        }
        scope.read_body(inherited)?;
        let Scope { module, logic_count, has_modules, .. } = scope;
        let is_small = module.cell_count() + module.assigns.len() <= MODEL_SIZE;
        let looks_like_model = is_small && logic_count > 0 && !has_modules && !outline.has_attribute(NETLIST);
        Ok(Structure { module, global_clock: interface.global_clock, looks_like_model })
    }
}
