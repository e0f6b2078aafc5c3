//! Instances of modules and of gate primitives, alone or in arrays.

use std::rc::Rc;

use nom::Parser;

use super::cell_type::{CellType, Class, Formal, PATH_SEPARATOR};
use super::fitting::{Fitting, Marks};
use super::overrides::Defparams;
use super::scope::Scope;
use crate::base::spelling::nearest;
use crate::formats::verilog::fault::{Fault, Outcome};
use crate::formats::verilog::keywords::Primitive;
use crate::formats::verilog::syntax::expression::{Expr, expression, range};
use crate::formats::verilog::syntax::grammar::{
    Argument, Attribute, Cursor, arguments, delay, more, overrides, strength, synthesis_comment,
};
use crate::formats::verilog::syntax::token::{expected, name, symbol};
use crate::netlist::{
    Cell, Connection, Direction, Kind, Name, Property, PropertyKind, Range, Shape, ShapeId, Signal, Sizing,
};

/// What a cell counts for in the budget, beside its pins.
const CELL_COST: usize = 8;

/// The instances of one module. Its buffers serve each in turn, so that one costs no allocation.
pub struct Instances<'a> {
    defparams: Defparams,
    arguments: Vec<Argument<'a, Expr<'a>>>,
    /// The parameters that a statement gives all its instances.
    given: Vec<Property>,
    /// Its attributes, delay and strength.
    notes: Vec<Property>,
    properties: Vec<Property>,
    shape: Shape,
    pins: Vec<Signal>,
    /// For each connection of an array, whether its cells divide the bits among them.
    divided: Vec<bool>,
    marks: Marks,
    count: usize,
}

/// One instance, without its connections.
pub struct Instance<'a> {
    /// Its name, or its type if it has none.
    token: &'a str,
    array: Option<Range>,
    pub cell_type: Rc<CellType<'a>>,
    /// Whether it sets parameters that its type's widths do not follow.
    has_other_widths: bool,
}

impl Instance<'_> {
    /// How many cells it stands for.
    pub fn count(&self) -> usize {
        self.array.map_or(1, Range::width)
    }

    pub fn knows_width(&self, formal: &Formal) -> bool {
        formal.sizing == Sizing::Fixed || (formal.sizing == Sizing::Parametric && !self.has_other_widths)
    }
}

impl<'a> Instances<'a> {
    pub fn new(scope: &mut Scope<'_, 'a>, inherited: &[Property]) -> Outcome<Self> {
        Ok(Self {
            defparams: Defparams::collect(scope, inherited)?,
            arguments: Vec::new(),
            given: Vec::new(),
            notes: Vec::new(),
            properties: Vec::new(),
            shape: Shape { kind: Kind::Instance, type_name: Name::EMPTY, connections: Vec::new() },
            pins: Vec::new(),
            divided: Vec::new(),
            marks: Marks::default(),
            count: 0,
        })
    }

    pub fn finish(self, scope: &mut Scope<'_, 'a>) -> Outcome<()> {
        self.defparams.finish(scope)
    }

    pub fn statement(
        &mut self,
        scope: &mut Scope<'_, 'a>,
        attributes: &[Attribute<'a>],
        cursor: &mut Cursor<'a>,
    ) -> Outcome<()> {
        let start = cursor.rest;
        let type_name =
            cursor.take(|input| name(input).or_else(|_| expected(input, "a declaration or an instance")))?;
        let written = &start[..type_name.len() + usize::from(start.starts_with('\\'))];
        let mut cell_type = scope.shared.cell_type(written, type_name, true, scope.outline)?;
        // ABC does not escape a library's gate that is named like a primitive.
        if matches!(cell_type.class, Class::Primitive(_))
            && (name, symbol(b'('), symbol(b'.')).parse(cursor.rest).is_ok()
        {
            cell_type = scope.shared.cell_type(written, type_name, false, scope.outline)?;
        }
        self.given.clear();
        self.notes.clear();
        if !attributes.is_empty() {
            self.notes = scope.shared.attributes(attributes);
        }
        if let Class::Primitive(_) = cell_type.class {
            let syntax = [("strength", cursor.attempt(strength)), ("delay", cursor.take_at('#', delay)?)];
            for (key, text) in syntax.into_iter().filter_map(|(key, text)| Some((key, text?))) {
                self.notes.push(scope.shared.property(PropertyKind::Syntax, key, &scope.literal_delay(text)));
            }
        } else {
            scope.has_modules |= !matches!(cell_type.class, Class::Leaf(leaf) if leaf.is_primitive);
            if let Some(list) = cursor.take_at('#', overrides)? {
                scope.overrides(&list, &mut self.given)?;
            }
        }
        loop {
            self.count += 1;
            scope.poll(self.count, cursor)?;
            self.instance(scope, type_name, &cell_type, cursor)?;
            if !cursor.take(more)? {
                return Ok(());
            }
        }
    }

    fn instance(
        &mut self,
        scope: &mut Scope<'_, 'a>,
        type_name: &'a str,
        cell_type: &Rc<CellType<'a>>,
        cursor: &mut Cursor<'a>,
    ) -> Outcome<()> {
        let start = cursor.rest;
        let label = if start.starts_with('(') { None } else { Some(cursor.take(name)?) };
        let array = cursor.take_at('[', range)?.map(|range| scope.parameters.range(&range)).transpose()?;
        self.arguments.clear();
        cursor.take(|input| arguments(input, expression, &mut self.arguments))?;
        let token = label.unwrap_or(type_name);
        let name = label.map_or(Ok(Name::EMPTY), |label| scope.instance_name(label))?;
        self.properties.clone_from(&self.given);
        self.defparams.apply(name, &mut self.properties);
        if cell_type.is_leaf() {
            self.defparams.apply_hidden(name, &mut self.properties, &scope.shared.netlist.names);
        }
        let mut instance = Instance { token, array, cell_type: cell_type.clone(), has_other_widths: false };
        if !self.properties.is_empty() {
            self.take_parameters(scope, &mut instance)?;
        }
        self.properties.extend_from_slice(&self.notes);
        self.properties
            .extend(synthesis_comment(cursor.since(start)).map(|words| scope.shared.comment(&words)));
        scope.shared.budget.spend(self.properties.len(), token)?;
        self.connect(scope, &instance)?;
        self.drive_open_inputs(scope, &instance)?;
        self.marks.finish(scope, &mut self.properties);
        let shape = self.shape_id(scope, token)?;
        let cell = Cell {
            properties: scope.shared.netlist.properties.intern(&self.properties),
            ..Cell::new(name, shape)
        };
        match array {
            Some(range) => self.add_array(scope, cell, range, token)?,
            None => drop(scope.module.add_cell(cell, self.pins.iter().copied())),
        }
        Ok(())
    }

    /// A leaf keeps its parameters. Those of a structural module choose a copy of it.
    fn take_parameters(&mut self, scope: &mut Scope<'_, 'a>, instance: &mut Instance<'a>) -> Outcome<()> {
        match scope.shared.with_overrides(&instance.cell_type, &self.properties, instance.token)? {
            Some(cell_type) => instance.cell_type = cell_type,
            None => instance.has_other_widths = true,
        }
        if let Class::Structure(_) = instance.cell_type.class {
            self.properties.clear();
            return Ok(());
        }
        let names = &scope.shared.netlist.names;
        let is_primitive = matches!(instance.cell_type.class, Class::Primitive(_));
        match self.properties.iter().find(|given| is_primitive || names[given.key].contains(PATH_SEPARATOR)) {
            Some(given) => {
                let path = names[given.key].replace(PATH_SEPARATOR, ".");
                let cause =
                    format!("a `defparam` sets `{path}` inside `{}`, which is a leaf cell", instance.token);
                Err(Fault::at(
                    instance.token,
                    cause,
                    "set it in that cell's module, or remove the `defparam`",
                ))
            }
            None => Ok(()),
        }
    }

    /// Fills the shape and the pins from the arguments.
    fn connect(&mut self, scope: &mut Scope<'_, 'a>, instance: &Instance<'a>) -> Outcome<()> {
        let cell_type = &*instance.cell_type;
        self.shape.kind =
            if let Class::Primitive(_) = cell_type.class { Kind::Primitive } else { Kind::Instance };
        self.shape.type_name = cell_type.name;
        self.shape.connections.clear();
        self.pins.clear();
        self.divided.clear();
        for (position, argument) in self.arguments.iter().enumerate() {
            if argument.name.is_some() && argument.name == cell_type.global_clock {
                continue;
            }
            let port = argument.name.map_or(Name::EMPTY, |name| scope.shared.netlist.names.intern(name));
            let formal = match cell_type.class {
                Class::Undeclared => None,
                Class::Library => cell_type.formal(port, position),
                Class::Primitive(primitive) => {
                    Some(terminal(primitive, position, &self.arguments, instance)?)
                }
                // A comma may trail the last connection.
                _ if argument.name.is_none()
                    && argument.value.is_none()
                    && position >= cell_type.formals.len() =>
                {
                    continue;
                }
                _ => Some(
                    cell_type
                        .formal(port, position)
                        .ok_or_else(|| no_such_port(scope, instance, argument))?,
                ),
            };
            let start = self.pins.len();
            let mut width = 0;
            if let Some(expr) = &argument.value {
                let may_read = formal.is_none_or(|formal| formal.direction == Direction::Input);
                let is_marked = may_read && instance.array.is_none() && cell_type.is_leaf();
                let marks = (is_marked && !scope.shared.stored.has_plain_pins).then_some(&mut self.marks);
                let formal = formal.filter(|formal| instance.knows_width(formal));
                width = Fitting { scope, instance, formal, expr, marks }.add(&mut self.pins)?;
            }
            if instance.array.is_some() {
                self.divided.push(self.pins.len() - start > width);
            }
            self.shape.connections.push(
                match formal.filter(|_| !matches!(cell_type.class, Class::Library)) {
                    Some(formal) => Connection {
                        port: formal.name,
                        width: width as u32,
                        direction: Some(formal.direction),
                    },
                    None => Connection { port, width: width as u32, direction: None },
                },
            );
        }
        Ok(())
    }

    /// Obeys `` `unconnected_drive ``.
    fn drive_open_inputs(&mut self, scope: &mut Scope<'_, 'a>, instance: &Instance<'a>) -> Outcome<()> {
        let (Class::Leaf(outline) | Class::Structure(outline)) = instance.cell_type.class else {
            return Ok(());
        };
        let Some(level) = outline.open_inputs else { return Ok(()) };
        let inputs = instance.cell_type.formals.iter().filter(|formal| formal.direction == Direction::Input);
        for formal in inputs.filter(|formal| !formal.name.is_empty()) {
            scope.shared.budget.spend(formal.width + self.shape.connections.len(), instance.token)?;
            let connections = &mut self.shape.connections;
            match connections.iter().position(|connection| connection.port == formal.name) {
                Some(open) if connections[open].width == 0 => {
                    connections.remove(open);
                    if instance.array.is_some() {
                        self.divided.remove(open);
                    }
                }
                Some(_) => continue,
                None => {}
            }
            let (width, direction) = (formal.width as u32, Some(Direction::Input));
            connections.push(Connection { port: formal.name, width, direction });
            self.pins.extend(std::iter::repeat_n(Signal::from(level), formal.width));
            self.divided.push(false);
        }
        Ok(())
    }

    /// Interns the shape, and checks it if it is new.
    fn shape_id(&mut self, scope: &mut Scope<'_, 'a>, token: &str) -> Outcome<ShapeId> {
        let netlist = &mut scope.shared.netlist;
        let known = netlist.shapes.len();
        let id = netlist.shapes.intern(&self.shape);
        if id.index() < known {
            return Ok(id);
        }
        let mut named: Vec<&str> = self.arguments.iter().filter_map(|argument| argument.name).collect();
        if !named.is_empty()
            && self.arguments.iter().any(|argument| argument.name.is_none() && argument.value.is_some())
        {
            let cause = format!("`{token}` connects some ports by name and some by position");
            return Err(Fault::at(token, cause, "name them all"));
        }
        if self.shape.kind == Kind::Primitive && self.arguments.is_empty() {
            return Err(Fault::at(token, "this gate has no terminals", "list its output and its inputs"));
        }
        named.sort();
        match named.windows(2).find(|pair| pair[0] == pair[1]) {
            Some(pair) => {
                Err(Fault::at(pair[1], format!("`{token}` connects port `{}` twice", pair[1]), "remove one"))
            }
            None => Ok(id),
        }
    }

    fn add_array(&self, scope: &mut Scope<'_, 'a>, cell: Cell, range: Range, token: &str) -> Outcome<()> {
        let count = range.width();
        let each: usize = self.shape.connections.iter().map(|connection| connection.width as usize).sum();
        scope.shared.budget.spend(count * (each + CELL_COST + token.len() / 8), token)?;
        for offset in 0..count {
            let mut rest = &self.pins[..];
            let pins = self.shape.connections.iter().zip(&self.divided).flat_map(|(connection, &divided)| {
                let width = connection.width as usize;
                let all;
                (all, rest) = rest.split_at(if divided { width * count } else { width });
                &all[if divided { offset * width } else { 0 }..][..width]
            });
            let name = scope.shared.netlist.names.intern(&format!("{token}[{}]", range.index_at(offset)));
            scope.module.add_cell(Cell { name, ..cell }, pins.copied());
        }
        Ok(())
    }
}

fn terminal(
    primitive: Primitive,
    position: usize,
    all: &[Argument<'_, Expr<'_>>],
    instance: &Instance<'_>,
) -> Outcome<Formal> {
    let argument = &all[position];
    if !primitive.terminals().contains(&all.len()) || argument.name.is_some() || argument.value.is_none() {
        let least = *primitive.terminals().start();
        let remedy = format!(
            "list {}{least} nets by position, the output first",
            if primitive.terminals().contains(&(least + 1)) { "at least " } else { "" }
        );
        return Err(Fault::at(instance.token, "these terminals do not fit this gate", remedy));
    }
    let direction = primitive.direction(position, all.len());
    Ok(Formal { name: Name::EMPTY, width: 1, direction, sizing: Sizing::Fixed, signed: false })
}

#[cold]
fn no_such_port(scope: &Scope<'_, '_>, instance: &Instance<'_>, argument: &Argument<'_, Expr<'_>>) -> Fault {
    let (names, cell_type) = (&scope.shared.netlist.names, &instance.cell_type);
    let (module, remedy) = (&names[cell_type.name], "correct the connection, or the module's ports");
    let Some(port) = argument.name else {
        let cause = format!(
            "`{}` has more connections than the {} ports of module `{module}`",
            instance.token,
            cell_type.formals.len()
        );
        return Fault::at(instance.token, cause, remedy);
    };
    let likely = nearest(port, cell_type.formals.iter().map(|formal| &names[formal.name]));
    let remedy = likely.map_or(remedy.into(), |likely| format!("did you mean `{likely}`?"));
    Fault::at(port, format!("module `{module}` has no port `{port}`"), remedy)
}

impl Scope<'_, '_> {
    #[inline]
    fn instance_name(&mut self, text: &str) -> Outcome<Name> {
        let name = self.shared.netlist.names.intern(text);
        let taken = &mut self.shared.instance_names;
        if taken.len() <= name.index() {
            taken.resize(name.index() + 1, 0);
        }
        if std::mem::replace(&mut taken[name.index()], self.shared.reading) == self.shared.reading {
            return Err(Fault::at(text, format!("two instances are named `{text}`"), "rename one of them"));
        }
        Ok(name)
    }

    /// A gate's delay with the values of any parameters that it names.
    fn literal_delay(&self, text: &str) -> String {
        let pieces = text.split_inclusive(|c: char| !c.is_ascii_alphanumeric() && c != '_');
        let substitute = |piece: &str| {
            let word = piece.trim_end_matches(|c: char| !c.is_ascii_alphanumeric() && c != '_');
            self.parameters
                .0
                .get(word)
                .map_or(piece.to_owned(), |known| format!("({}){}", known.text, &piece[word.len()..]))
        };
        pieces.map(substitute).collect()
    }
}
