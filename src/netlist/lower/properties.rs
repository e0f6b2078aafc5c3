//! Parameters, attributes and Verilog's own syntax, as another format spells them.

use std::collections::BTreeMap;

use super::Lowering;
use crate::base::error::{Error, Result};
use crate::netlist::{
    Body, Constant, Dialect, Module, ModuleId, NET_TYPE, Name, Property, PropertyKind, PropertyList, SIGNED,
    bits_of, quote, spell_bits, unquote,
};

impl Lowering<'_> {
    /// Makes a black box of a behavioural module, and respells the properties of cells and assignments.
    pub fn convert_contents(&mut self, module: &mut Module) -> Result<()> {
        if matches!(module.body, Body::Verbatim(_)) {
            module.body = Body::BlackBox;
            if !module.external {
                self.lose("the inside of a behavioural module", module.name);
            }
        }
        self.check_net_types(module)?;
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

    fn check_net_types(&mut self, module: &Module) -> Result<()> {
        for &wire in module.wire_properties.keys() {
            let names = &self.netlist.names;
            match module.net_type(wire, names, &self.netlist.properties) {
                Some(kind @ ("wand" | "wor")) => {
                    let (format, net) = (self.target.title(), &names[module.wire_name(wire)]);
                    let cause = format!(
                        "{format} has no `{kind}` for net `{net}` in module `{}`",
                        &names[module.name]
                    );
                    return Err(Error::input(cause, "write Verilog, or put a gate in its place"));
                }
                Some(_) => self.lose(
                    "the level that a `tri0`, `tri1` or `trireg` has while nothing drives it",
                    module.wire_name(wire),
                ),
                None => {}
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
                if !is_plain(&self.netlist.names[value]) {
                    self.lose("the type of a parameter that is real, negative or `'1`", key);
                }
            }
            let mut value = self.convert_value(&self.netlist.names[value]);
            if kind == PropertyKind::Parameter
                && self.target == Dialect::Verilog
                && is_yosys_real(value.trim_matches('"'))
            {
                value = value.trim_matches('"').to_owned();
            }
            converted.push(Property { kind, key: self.legal(key), value: self.netlist.names.intern(&value) });
        }
        self.netlist.properties.intern(&converted)
    }

    /// The name of the parameter at `position`, counted from 1; or else `$1`, `$2` as Yosys has them.
    fn parameter_at(&mut self, position: usize, leaf: Option<ModuleId>, value: Name) -> Name {
        let declared = leaf.and_then(|leaf| self.netlist.modules[leaf].parameters.get(position - 1).copied());
        declared.unwrap_or_else(|| {
            self.lose("parameters by position for a cell that no Verilog declares", value);
            self.netlist.names.intern(&format!("${position}"))
        })
    }

    /// A number keeps its bits, and whatever is no number becomes a string.
    fn convert_value(&self, text: &str) -> String {
        let from = self.netlist.dialect;
        if from != Dialect::Blif && self.target != Dialect::Blif {
            return text.to_owned();
        }
        // In Verilog, an attribute without a value is 1.
        let text = if text.is_empty() && from != Dialect::Blif { "1" } else { text };
        match bits_of(from, text) {
            Some(bits) => spell_bits(self.target, &bits),
            None if from == Dialect::Blif && is_decimal(text) => text.to_owned(),
            None => quote(&unquote(text).unwrap_or_else(|| text.into())),
        }
    }
}

/// Whether a Verilog value means the same as a string or as bits without a sign.
fn is_plain(text: &str) -> bool {
    let is_signed = text.starts_with('-') || text.contains("'s") || text.contains("'S");
    let is_positive = |bits: Vec<Constant>| !is_signed || bits.last() != Some(&Constant::One);
    text.starts_with('"') || is_yosys_real(text) || bits_of(Dialect::Verilog, text).is_some_and(is_positive)
}

/// Yosys keeps a real parameter as a string with six decimals.
fn is_yosys_real(text: &str) -> bool {
    is_decimal(text) && text.split_once('.').is_some_and(|(_, decimals)| decimals.len() == 6)
}

/// Whether `text` is a number such as `12`, `-3` or `1.5`.
fn is_decimal(text: &str) -> bool {
    let mut parts = text.strip_prefix('-').unwrap_or(text).splitn(2, '.');
    parts.all(|part| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit()))
}
