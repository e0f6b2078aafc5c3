//! A module's ports, from its header and its `input`, `output` and `inout` statements.

use nom::Parser;
use rustc_hash::{FxHashMap, FxHashSet};

use super::budget::Budget;
use super::constant::{Parameters, check_width};
use super::outline::Outline;
use super::parameters::{names_anything, open_names, sizing_names};
use crate::formats::verilog::fault::{Fault, Outcome};
use crate::formats::verilog::keywords::DIRECTIONS;
use crate::formats::verilog::marks::GLOBAL_CLOCK;
use crate::formats::verilog::syntax::expression::{Expr, expression};
use crate::formats::verilog::syntax::grammar::{
    Argument, Attribute, Cursor, Declarator, Head, arguments, attributes, declarator, head, more,
    synthesis_comment,
};
use crate::formats::verilog::syntax::token::{keyword, peek_word, skip, symbol};
use crate::netlist::{Direction, Module, Name, Names, Port, Range, Sizing, WireId};

/// A module that has its ports and their wires, and nothing else yet.
pub struct Interface<'a> {
    pub module: Module,
    /// The input that clocks latches which name no clock. It is no port of the design.
    pub global_clock: Option<&'a str>,
}

/// One name in a header that declares its ports itself.
pub struct HeaderDeclaration<'a> {
    pub attributes: Vec<Attribute<'a>>,
    pub head: Head<'a>,
    pub item: Declarator<'a>,
    /// The words of the `/* synthesis ... */` after it.
    pub comment: Option<String>,
}

/// The declarations in the header of `outline`: none if it only lists its ports.
pub fn header_declarations<'a>(outline: &Outline<'a>) -> Outcome<Vec<HeaderDeclaration<'a>>> {
    let starts_declaration = |rest| (attributes, keyword(DIRECTIONS)).parse(rest).is_ok();
    let Some(rest) = outline.port_list.map(|list| skip(&list[1..])).filter(|&rest| starts_declaration(rest))
    else {
        return Ok(Vec::new());
    };
    let (mut cursor, mut list) = (Cursor { rest }, Vec::<HeaderDeclaration<'a>>::new());
    // A comma may trail the last port.
    while !cursor.rest.starts_with(')') {
        let written = cursor.take(attributes)?;
        let (attributes, head) = match list.last() {
            Some(last) if !DIRECTIONS.contains(&peek_word(cursor.rest)) => {
                ([last.attributes.clone(), written].concat(), last.head.clone())
            }
            _ => (written, cursor.take(head)?),
        };
        let start = cursor.rest;
        let item = cursor.take(declarator)?;
        list.push(HeaderDeclaration {
            attributes,
            head,
            item,
            comment: synthesis_comment(cursor.since(start)),
        });
        if cursor.attempt(symbol(b',')).is_none() {
            break;
        }
    }
    cursor.take(symbol(b')')).map(|()| list)
}

#[derive(Clone, Copy)]
struct Declared {
    direction: Direction,
    range: Option<Range>,
    sizing: Sizing,
    signed: bool,
    first: Option<WireId>,
}

pub struct PortReader<'r, 'a> {
    pub outline: &'r Outline<'a>,
    pub parameters: &'r Parameters<'a>,
    pub names: &'r mut Names,
    pub budget: &'r mut Budget,
    /// A leaf is copied as written, so a range of its that we cannot work out does no harm.
    pub is_leaf: bool,
}

impl<'a> PortReader<'_, 'a> {
    pub fn read(mut self, name: Name) -> Outcome<Interface<'a>> {
        let marked = self.outline.attributes.iter().find(|&&(key, _)| key == GLOBAL_CLOCK && !self.is_leaf);
        let global_clock = marked.map(|(_, value)| value.trim_matches('"'));
        let mut interface = Interface { module: Module::new(name), global_clock };
        let mut declared = FxHashMap::default();
        let (mut entries, mut ranges) = (Vec::new(), Vec::new());
        for HeaderDeclaration { head, item, .. } in header_declarations(self.outline)? {
            self.declare(&head, &item, &mut declared)?;
            entries.push(Argument { name: None, value: Some(Expr::Name(item.name)) });
            ranges.extend(head.range.into_iter().flatten().filter(names_anything));
        }
        if entries.is_empty() {
            entries = self.listed()?;
        }
        for &rest in &self.outline.port_declarations {
            let mut cursor = Cursor { rest };
            let head = cursor.take(head)?;
            self.declare(&head, &cursor.take(declarator)?, &mut declared)?;
            while cursor.take(more)? {
                self.declare(&head, &cursor.take(declarator)?, &mut declared)?;
            }
            ranges.extend(head.range.into_iter().flatten().filter(names_anything));
        }
        for name in self.outline.signed_nets.iter().flat_map(|&rest| signed_names(rest)) {
            declared.entry(name).and_modify(|net| net.signed = true);
        }
        if let Some(clock) = global_clock {
            entries.retain(|entry| !matches!(entry.value, Some(Expr::Name(name)) if name == clock));
            declared.remove(clock);
        }
        self.add_ports(&entries, &mut declared, &mut interface.module)?;
        if self.is_leaf {
            interface.module.sizing_parameters =
                sizing_names(self.outline, &ranges).into_iter().map(|name| self.names.intern(name)).collect();
            interface.module.parameters =
                open_names(self.outline).map(|name| self.names.intern(name)).collect();
        }
        let unlisted = declared.iter().filter(|(_, net)| net.first.is_none()).map(|(&name, _)| name);
        match unlisted.min_by_key(|name| name.as_ptr()).filter(|_| !self.is_leaf) {
            Some(name) => {
                let cause = format!("`{name}` is not among the ports of module `{}`", self.outline.name);
                Err(Fault::at(name, cause, "add it to the module's header, or declare it as a wire"))
            }
            None => Ok(interface),
        }
    }

    /// The entries of a header that only lists its ports.
    fn listed(&self) -> Outcome<Vec<Argument<'a, Expr<'a>>>> {
        let mut entries = Vec::new();
        if let Some(rest) = self.outline.port_list {
            Cursor { rest }.take(|input| arguments(input, expression, &mut entries))?;
        }
        entries.pop_if(|last| last.name.is_none() && last.value.is_none());
        Ok(entries)
    }

    fn declare(
        &self,
        head: &Head<'a>,
        item: &Declarator<'a>,
        declared: &mut FxHashMap<&'a str, Declared>,
    ) -> Outcome<()> {
        let (range, sizing) = match head.range.as_ref().map(|range| self.parameters.range(range)).transpose()
        {
            Err(Fault::Behaviour(_)) if self.is_leaf => (None, Sizing::Unknown),
            range if head.range.iter().flatten().any(names_anything) => (range?, Sizing::Parametric),
            range => (range?, Sizing::Fixed),
        };
        let range = range.or((head.kind == "integer").then_some(Range::of_width(32)));
        let direction = head.direction.unwrap_or(Direction::Inout);
        match declared
            .insert(item.name, Declared { direction, range, sizing, signed: head.signed, first: None })
        {
            Some(earlier) if (earlier.direction, earlier.range) != (direction, range) && !self.is_leaf => {
                Err(Fault::at(
                    item.name,
                    format!("port `{}` is declared twice", item.name),
                    "remove one declaration",
                ))
            }
            _ => Ok(()),
        }
    }

    fn add_ports(
        &mut self,
        entries: &[Argument<'a, Expr<'a>>],
        declared: &mut FxHashMap<&'a str, Declared>,
        module: &mut Module,
    ) -> Outcome<()> {
        let mut taken = FxHashSet::default();
        for (position, entry) in entries.iter().enumerate() {
            let (mut bits, mut direction) = (Vec::new(), None);
            if let Some(expr) = &entry.value {
                self.add_bits(expr, declared, module, &mut bits, &mut direction)?;
            }
            let whole = if let Some(Expr::Name(net)) = entry.value { Some(net) } else { None };
            let range = whole
                .map_or((bits.len() > 1).then(|| Range::of_width(bits.len())), |net| declared[net].range);
            let name =
                entry.name.or(whole).map(|name| self.names.intern(name)).filter(|&name| taken.insert(name));
            let mut made_up = || self.names.fresh(&format!("port${}", position + 1));
            if bits.is_empty() {
                bits.push(module.add_wire(made_up()));
            }
            // What has no name in a leaf's text must stay connected by position.
            let name = match name {
                Some(name) if !self.outline.is_primitive => name,
                _ if self.is_leaf => Name::EMPTY,
                _ => made_up(),
            };
            let sizing = entry.value.as_ref().map_or(Sizing::Fixed, |expr| sizing(expr, declared));
            let signed = whole.is_some_and(|net| declared[net].signed);
            let direction = direction.unwrap_or(Direction::Input);
            module.ports.push(Port { name, direction, range, bits, sizing, signed });
        }
        Ok(())
    }

    /// Appends the wires of a port's expression to `bits`, and adds them to `module` if they are new.
    fn add_bits(
        &mut self,
        expr: &Expr<'a>,
        declared: &mut FxHashMap<&'a str, Declared>,
        module: &mut Module,
        bits: &mut Vec<WireId>,
        direction: &mut Option<Direction>,
    ) -> Outcome<()> {
        let name = match expr {
            Expr::Concatenation(parts) => {
                return parts
                    .iter()
                    .rev()
                    .try_for_each(|part| self.add_bits(part, declared, module, bits, direction));
            }
            Expr::Name(name) | Expr::Bit(name, _) | Expr::Select(name, _) => *name,
            _ => return Err(Fault::at(expr.place(), "this cannot be a port", "list nets, or parts of them")),
        };
        let Some(net) = declared.get_mut(name) else {
            let cause = format!("port `{name}` has no direction");
            return Err(Fault::at(name, cause, "declare it as `input`, `output` or `inout`"));
        };
        let range = net.range.unwrap_or(Range::of_width(1));
        let part = self.parameters.selection(expr, range)?;
        self.budget.spend(part.len() + net.first.map_or(range.width(), |_| 0), name)?;
        let first = *net.first.get_or_insert_with(|| match net.range {
            Some(range) => module.add_bus(self.names.intern(name), range).first,
            None => module.add_wire(self.names.intern(name)),
        });
        bits.extend(part.map(|offset| WireId::new(first.index() + offset)));
        *direction = Some(if direction.is_none_or(|other| other == net.direction) {
            net.direction
        } else {
            Direction::Inout
        });
        check_width(bits.len(), expr)
    }
}

/// That of a port with this expression, whose nets are all `declared`.
fn sizing(expr: &Expr<'_>, declared: &FxHashMap<&str, Declared>) -> Sizing {
    match expr {
        Expr::Concatenation(parts) => {
            parts.iter().map(|part| sizing(part, declared)).fold(Sizing::Fixed, Ord::max)
        }
        Expr::Name(name) => declared[name].sizing,
        Expr::Select(..) => Sizing::Parametric,
        _ => Sizing::Fixed,
    }
}

/// The names in the declaration at `rest`, as far as it can be read, if it says `signed`.
fn signed_names(rest: &str) -> Vec<&str> {
    let (mut cursor, mut names) = (Cursor { rest }, Vec::new());
    let mut has_more = cursor.take(head).is_ok_and(|head| head.signed);
    while has_more && let Ok(item) = cursor.take(declarator) {
        names.push(item.name);
        has_more = cursor.take(more).unwrap_or(false);
    }
    names
}
