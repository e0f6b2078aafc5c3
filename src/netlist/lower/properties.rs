//! Parameters, attributes and Verilog's own syntax, as another format spells them.

use std::collections::BTreeMap;

use super::Lowering;
use super::losses::Change;
use crate::base::error::{Error, Result};
use crate::netlist::{
    Body, Dialect, Module, ModuleId, NET_TYPE, Name, Property, PropertyKind, PropertyList, SIGNED, Value,
    quote,
};

impl Lowering<'_> {
    /// Makes a black box of a behavioural module, and respells the properties of cells and assignments.
    pub fn convert_contents(&mut self, module: &mut Module) -> Result<()> {
        let is_own = !(module.external || module.is_primitive || module.is_stub);
        match module.body {
            Body::Verbatim(_) if is_own => self.change(Change::Body, module.name),
            Body::BlackBox if is_own && module.inside.is_some() => {
                self.change(Change::BoxedLogic, module.name)
            }
            _ => {}
        }
        if module.is_leaf() {
            (module.body, module.inside) = (Body::BlackBox, None);
        }
        self.check_wired_logic(module)?;
        let mut converted = BTreeMap::new();
        let mut convert = |lowering: &mut Self, list: &mut PropertyList, leaf: Option<ModuleId>| {
            *list = *converted.entry((*list, leaf)).or_insert_with(|| lowering.convert_list(*list, leaf));
        };
        for id in module.cell_ids() {
            let cell = module.cell_mut(id);
            if !cell.properties.is_empty() {
                convert(self, &mut cell.properties, self.netlist.definition(cell.shape));
            }
        }
        module.assigns.iter_mut().for_each(|assign| convert(self, &mut assign.properties, None));
        Ok(())
    }

    /// There is no opting out: the drivers of such a net would be shorted.
    fn check_wired_logic(&self, module: &Module) -> Result<()> {
        let names = &self.netlist.names;
        for &wire in module.wire_properties.keys() {
            if let Some(kind @ ("wand" | "wor")) = module.net_type(wire, names, &self.netlist.properties) {
                let (format, net) = (self.target.title(), &names[module.wire_name(wire)]);
                let cause =
                    format!("{format} has no `{kind}` for net `{net}` in module `{}`", &names[module.name]);
                return Err(Error::input(cause, "write Verilog, or put a gate in its place"));
            }
        }
        Ok(())
    }

    /// Notes the loss of a piece of Verilog's syntax.
    pub fn lose_syntax(&mut self, key: Name) {
        if &self.netlist.names[key] != NET_TYPE {
            self.lose("Verilog's delays, strengths and signs", key);
        }
    }

    /// `leaf` is the type of the cell that has the list. It names the parameters that go by position.
    pub fn convert_list(&mut self, list: PropertyList, leaf: Option<ModuleId>) -> PropertyList {
        let (mut converted, mut position) = (Vec::<Property>::new(), 0);
        let properties = self.netlist.properties[list].to_vec();
        for Property { kind, mut key, value } in properties {
            if kind == PropertyKind::Syntax {
                if &self.netlist.names[key] == SIGNED && self.target != Dialect::Blif {
                    converted.push(Property { kind, key, value });
                } else {
                    self.lose_syntax(key);
                }
                continue;
            }
            if key.is_empty() {
                position += 1;
                key = self.parameter_at(position, leaf, value);
            }
            if kind == PropertyKind::Parameter && self.netlist.dialect == Dialect::Verilog {
                // `.P()` keeps the default, and a `defparam` comes after the value that it replaces.
                if value.is_empty() {
                    continue;
                }
                converted.retain(|earlier| (earlier.kind, earlier.key) != (kind, key));
            }
            let text = match kind {
                PropertyKind::Parameter => self.convert_parameter(key, value, leaf),
                _ => self.convert_attribute(&self.netlist.names[value]),
            };
            converted.push(Property { kind, key: self.legal(key), value: self.netlist.names.intern(&text) });
        }
        self.netlist.properties.intern(&converted)
    }

    /// The name of the parameter at `position`, counted from 1; or else `$1`, `$2` as Yosys has them.
    fn parameter_at(&mut self, position: usize, leaf: Option<ModuleId>, value: Name) -> Name {
        let leaf = leaf.map(|leaf| &self.netlist.modules[leaf]);
        match leaf.map(|leaf| (leaf.name, leaf.parameters.get(position - 1).copied())) {
            Some((_, Some(declared))) => return declared,
            Some((type_name, None)) => self.change(Change::ParameterOrder, type_name),
            None => self.lose(
                "the names of parameters that go by position, to a cell that --cells does not define",
                value,
            ),
        }
        self.netlist.names.intern(&format!("${position}"))
    }

    fn convert_parameter(&mut self, key: Name, value: Name, leaf: Option<ModuleId>) -> String {
        let (from, text) = (self.netlist.dialect, self.netlist.names[value].to_owned());
        let Some(value) = Value::parse(from, &text) else {
            if from != Dialect::Blif {
                self.change(Change::ParameterValue, key);
            }
            return quote(&text);
        };
        if self.target == Dialect::Verilog {
            return match value.or_real() {
                Value::Real(_) if !text.starts_with('"') => text,
                real @ Value::Real(_) => real.spell(self.target),
                _ if from == Dialect::Json => text,
                value => value.spell(self.target),
            };
        }
        if value.is_negative() {
            // The parts' own tools take the bits, as Yosys hands them on.
            let is_primitive = leaf.is_some_and(|leaf| self.netlist.modules[leaf].is_primitive);
            match value.as_integer() {
                _ if is_primitive => self.lose("the sign of a negative parameter, which keeps its bits", key),
                Some(number) if self.target == Dialect::Json => return number.to_string(),
                _ => self.change(Change::ParameterSign, key),
            }
        }
        value.spell(self.target)
    }

    /// A number keeps its bits, and whatever is no number becomes a string.
    fn convert_attribute(&self, text: &str) -> String {
        let from = self.netlist.dialect;
        if from != Dialect::Blif && self.target != Dialect::Blif {
            return text.to_owned();
        }
        // In Verilog, an attribute without a value is 1.
        let text = if text.is_empty() && from != Dialect::Blif { "1" } else { text };
        Value::parse(from, text).map_or_else(|| quote(text), |value| value.spell(self.target))
    }
}
