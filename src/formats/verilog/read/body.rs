//! The statements of a structural module, read one at a time into its netlist.

use super::instance::Instances;
use super::outline::{STATEMENTS_PER_POLL, net_declarations};
use super::parameters::declarations;
use super::ports::header_declarations;
use super::register::Registers;
use super::scope::{Scope, is_operator};
use crate::base::codes::Code;
use crate::formats::verilog::fault::{Fault, Outcome};
use crate::formats::verilog::keywords::{DIRECTIONS, NET_KINDS};
use crate::formats::verilog::syntax::expression::Expr;
use crate::formats::verilog::syntax::grammar::{
    Attribute, Cursor, Declarator, Head, assignment, attributes, declarator, defparam, delay, head, more,
    strength, synthesis_comment,
};
use crate::formats::verilog::syntax::token::{peek_word, symbol, word};
use crate::netlist::{Constant, Direction, NET_TYPE, Netlist, Property, PropertyKind, Range, SIGNED, WireId};

/// What a declaration gives each of its names.
struct Common<'h, 'a> {
    head: &'h Head<'a>,
    range: Option<Range>,
    properties: Vec<Property>,
}

impl<'a> Scope<'_, 'a> {
    /// Declares every net ahead of the other statements, for a module that uses some before that.
    pub fn declare_all(&mut self) -> Outcome<()> {
        for rest in net_declarations(self.outline.body) {
            let mut cursor = Cursor { rest };
            let range = cursor.take(head)?.range.map(|range| self.parameters.range(&range)).transpose()?;
            self.declare(cursor.take(declarator)?.name, range)?;
            while cursor.take(more)? {
                self.declare(cursor.take(declarator)?.name, range)?;
            }
        }
        Ok(())
    }

    /// `inherited` has the `defparam`s of outer modules that reach into this one.
    pub fn read_body(&mut self, inherited: &[Property]) -> Outcome<()> {
        for port in header_declarations(self.outline)? {
            let common = self.common(&port.attributes, &port.head)?;
            self.declare_item(&common, &port.item, None)?;
        }
        let (mut instances, mut registers) = (Instances::new(self, inherited)?, Registers::default());
        let mut cursor = Cursor { rest: self.outline.body };
        for count in 1_usize.. {
            self.poll(count, &cursor)?;
            let attributes = cursor.take(attributes)?;
            let first = peek_word(cursor.rest);
            if attributes.iter().any(|&(key, _)| key != "src") && matches!(first, "assign" | "always") {
                let message =
                    || "the attributes of `assign` and `always` statements are not carried over".into();
                self.shared.warn_once(first, Code::NotCarried, "attribute", message);
            }
            match first {
                "endmodule" => break,
                "" if cursor.rest.is_empty() => break,
                "" if cursor.attempt(symbol(b';')).is_some() => {}
                "assign" => self.assignments(&mut cursor)?,
                "defparam" => skip_defparams(&mut cursor)?,
                "parameter" | "localparam" => {
                    declarations(&mut cursor).and_then(|_| cursor.take(symbol(b';')))?
                }
                "always" | "always_ff" | "always_latch" => registers.always(self, &mut cursor)?,
                "initial" => self.initial(&mut cursor)?,
                _ if NET_KINDS.contains(&first) || DIRECTIONS.contains(&first) => {
                    self.declaration(&attributes, &mut cursor)?;
                }
                _ => instances.statement(self, &attributes, &mut cursor)?,
            }
        }
        registers.finish(self)?;
        instances.finish(self)
    }

    /// Now and then: looks whether the job is cancelled, and lets go of the text that is read.
    #[inline]
    pub fn poll(&self, count: usize, cursor: &Cursor<'a>) -> Outcome<()> {
        if count.is_multiple_of(STATEMENTS_PER_POLL) {
            self.outline.unit.release_before(cursor.rest.into());
            self.shared.run.progress(
                "reading",
                cursor.since(self.outline.body).len() as f64 / self.outline.text.len() as f64,
            );
            self.shared.run.check()?;
        }
        Ok(())
    }

    fn declaration(&mut self, attributes: &[Attribute<'a>], cursor: &mut Cursor<'a>) -> Outcome<()> {
        let start = cursor.rest;
        let head = cursor.take(head)?;
        if head.timed {
            self.drop_timing(start);
        }
        let common = self.common(attributes, &head)?;
        for count in 1_usize.. {
            self.poll(count, cursor)?;
            let start = cursor.rest;
            let item = cursor.take(declarator)?;
            self.declare_item(&common, &item, synthesis_comment(cursor.since(start)))?;
            if !cursor.take(more)? {
                break;
            }
        }
        Ok(())
    }

    fn common<'h>(&mut self, attributes: &[Attribute<'a>], head: &'h Head<'a>) -> Outcome<Common<'h, 'a>> {
        let mut properties = self.shared.attributes(attributes);
        let net_type = match head.kind {
            "triand" => Some("wand"),
            "trior" => Some("wor"),
            "wand" | "wor" | "tri0" | "tri1" | "trireg" => Some(head.kind),
            "" | "wire" | "tri" | "uwire" | "reg" | "logic" | "supply0" | "supply1" => None,
            other => return Err(Fault::behaviour(other)),
        };
        self.has_wired_logic |= matches!(net_type, Some("wand" | "wor"));
        properties
            .extend(net_type.map(|net_type| self.shared.property(PropertyKind::Syntax, NET_TYPE, net_type)));
        properties.extend(head.signed.then(|| self.shared.property(PropertyKind::Syntax, SIGNED, "")));
        let range = head.range.as_ref().map(|range| self.parameters.range(range)).transpose()?;
        Ok(Common { head, range, properties })
    }

    #[inline]
    fn declare_item(
        &mut self,
        common: &Common<'_, 'a>,
        item: &Declarator<'a>,
        comment: Option<&str>,
    ) -> Outcome<()> {
        if item.is_array {
            return Err(Fault::behaviour(item.name));
        }
        if Some(item.name) == self.global_clock {
            return Ok(());
        }
        let Common { head, range, properties } = common;
        let first = self.declare(item.name, *range)?;
        if !properties.is_empty() {
            self.shared.budget.spend(properties.len(), item.name)?;
            self.add_wire_properties(first, properties);
        }
        if let Some(words) = comment {
            let comment = self.shared.comment(words);
            self.add_wire_properties(first, &[comment]);
        }
        if head.signed {
            self.signed.insert(first);
        }
        let wires =
            || (0..range.map_or(1, Range::width)).map(move |offset| WireId::new(first.index() + offset));
        match (head.kind, &item.value) {
            ("supply0" | "supply1", _) => {
                let level = if head.kind == "supply0" { Constant::Zero } else { Constant::One };
                self.shared.budget.spend(wires().len(), item.name)?;
                wires().for_each(|wire| self.module.add_assign(wire, level.into()));
                Ok(())
            }
            (_, None) => Ok(()),
            // The default of an input that is left open.
            _ if head.direction == Some(Direction::Input) => Err(Fault::behaviour(item.name)),
            ("reg" | "logic", Some(value)) => self.set_initial(&wires().collect::<Vec<_>>(), &value.expr),
            (_, Some(value)) => self.assign(&wires().collect::<Vec<_>>(), &value.expr),
        }
    }

    fn assignments(&mut self, cursor: &mut Cursor<'a>) -> Outcome<()> {
        let keyword = cursor.take(word)?;
        if cursor.take_at('(', strength)?.is_some() {
            // A weak driver is no plain wire.
            return Err(Fault::behaviour(keyword));
        }
        if let Some(delay) = cursor.take_at('#', delay)? {
            self.drop_timing(delay);
        }
        for count in 1_usize.. {
            self.poll(count, cursor)?;
            let (target, value) = cursor.take(assignment)?;
            let targets = self.targets(&target)?;
            self.assign(&targets, &value)?;
            if !cursor.take(more)? {
                break;
            }
        }
        Ok(())
    }

    fn assign(&mut self, targets: &[WireId], value: &Expr<'a>) -> Outcome<()> {
        self.shared.budget.spend(4 * targets.len(), value.place())?;
        if is_operator(value) && self.parameters.value(value).is_err() {
            return match *targets {
                _ if self.add_tristates(targets, value)? => Ok(()),
                [target] => self.add_logic(target, value),
                _ => Err(Fault::behaviour(value.place())),
            };
        }
        let mut sources = Vec::with_capacity(targets.len());
        self.bits_for(value, targets.len(), &mut sources)?.fit(&mut sources, 0, targets.len(), value)?;
        for (&target, source) in targets.iter().zip(sources) {
            let Netlist { names, properties, .. } = &self.shared.netlist;
            if self.has_wired_logic && self.module.is_wired_logic(target, names, properties) {
                self.add_primitive("buf", &[target.into(), source]);
            } else {
                self.module.add_assign(target, source);
            }
        }
        Ok(())
    }

    fn drop_timing(&mut self, token: &str) {
        self.shared.warn_once(token, Code::NotCarried, "delay", || {
            "delays of nets and assignments are not carried over".into()
        });
    }
}

/// Their values reach the instances by way of the outline.
fn skip_defparams(cursor: &mut Cursor<'_>) -> Outcome<()> {
    cursor.take(word)?;
    cursor.take(defparam)?;
    while cursor.take(more)? {
        cursor.take(defparam)?;
    }
    Ok(())
}
