//! The statements inside a model.

use std::collections::BTreeSet;

use crate::base::error::{Error, Result};

use crate::formats::Source;
use crate::netlist::{
    Body, Cell, CellId, Direction, GATE_INITIAL, Kind, Module, NameMap, Netlist, Port, Property,
    PropertyKind, ShapeId, Signal, WireId,
};
use drivers::{Driver, Drivers};

mod cells;
mod damage;
mod drivers;

/// What `.cname`, `.param` and `.attr` belong to.
#[derive(Clone, Copy)]
enum Subject {
    Model,
    Cell(CellId),
    Assign(usize),
}

/// Builds the models of one file, a statement at a time.
pub(super) struct ModelReader<'a> {
    source: &'a Source,
    netlist: &'a mut Netlist,
    /// Has no name between `.end` and the next `.model`.
    module: Module,
    /// Whether a model has begun in this file. Only the first may do without `.model`.
    started: bool,
    /// Where the model begins.
    header: usize,
    wires: NameMap<WireId>,
    drivers: Drivers,
    clocks: Vec<&'a str>,
    state_table: Option<&'a str>,
    subject: Subject,
    properties: Vec<Property>,
    /// The pins of the cell being read.
    pins: Vec<Signal>,
    /// The output of the `.names` whose rows are being read, and those rows.
    open_cover: Option<&'a str>,
    cover: String,
    /// By number of inputs.
    lut_shapes: Vec<Option<ShapeId>>,
    last_latch: Option<(Kind, usize, ShapeId)>,
    /// Each shape of instance, and the model's name where it is first used.
    first_uses: Vec<(ShapeId, &'a str)>,
}

impl<'a> ModelReader<'a> {
    pub fn new(source: &'a Source, netlist: &'a mut Netlist) -> Self {
        Self {
            source,
            netlist,
            module: Module::default(),
            started: false,
            header: 0,
            first_uses: Vec::new(),
            wires: NameMap::default(),
            drivers: Drivers::default(),
            clocks: Vec::new(),
            state_table: None,
            subject: Subject::Model,
            properties: Vec::new(),
            pins: Vec::new(),
            open_cover: None,
            cover: String::new(),
            lut_shapes: Vec::new(),
            last_latch: None,
        }
    }

    /// A model without a name takes the file's.
    pub fn begin(&mut self, keyword: &str, arguments: &[&str]) -> Result<()> {
        self.end()?;
        let stem = self.source.stem().replace(|c: char| c <= ' ' || c == '#', "_");
        let text = arguments.first().copied().unwrap_or(if stem.is_empty() { "top" } else { &stem });
        self.module.name = self.netlist.names.intern(text);
        self.started = true;
        self.header = self.source.offset_of(keyword);
        Ok(())
    }

    pub fn end(&mut self) -> Result<()> {
        if self.module.name.is_empty() {
            return Ok(());
        }
        self.attach_properties(Subject::Model);
        for clock in std::mem::take(&mut self.clocks) {
            let wire = self.wire(clock);
            if !self.drivers.is_driven(wire) {
                self.port(clock, Direction::Input)?;
            }
        }
        self.drivers.finish(self.source)?;
        self.wires.clear();
        let module = std::mem::take(&mut self.module);
        if let Some(table) = self.state_table.take().filter(|_| module.cell_count() == 0) {
            let remedy = "encode the states and write the logic first, as SIS's `state_assign` does";
            return Err(self.source.error_at(table, "this model is only a state table", remedy));
        }
        self.declare(module)
    }

    /// A black box may be declared again, as when files are joined, or be filled in by a later file.
    fn declare(&mut self, module: Module) -> Result<()> {
        if let Some(earlier) = self.netlist.modules.get(module.name) {
            let ports = |of: &Module| {
                of.ports.iter().map(|port| (port.name, port.direction)).collect::<BTreeSet<_>>()
            };
            if !(earlier.is_leaf() || module.is_leaf()) || ports(earlier) != ports(&module) {
                let cause = format!("model `{}` is defined twice", &self.netlist.names[module.name]);
                return Err(self.source.error(self.header, cause, "remove or rename one of the two"));
            }
            if module.is_leaf() {
                return Ok(());
            }
        }
        self.netlist.modules.insert(module);
        Ok(())
    }

    pub fn note_section(&mut self, keyword: &'a str) {
        if keyword == ".start_kiss" {
            self.state_table = Some(keyword);
        }
    }

    /// Returns whether `keyword` is one of a model's statements.
    pub fn statement(&mut self, keyword: &'a str, arguments: &[&'a str]) -> Result<bool> {
        let read = match keyword {
            ".names" => Self::names,
            ".latch" => Self::latch,
            ".subckt" | ".subcircuit" | ".gate" | ".mlatch" => Self::instance,
            ".cname" | ".param" | ".attr" => Self::annotation,
            ".conn" | ".barbuf" | ".short" => Self::connection,
            ".inputs" | ".outputs" | ".clock" | ".blackbox" => Self::interface,
            ".gateinit" => Self::gate_initial,
            _ => return Ok(false),
        };
        if self.module.name.is_empty() {
            if self.started {
                let cause = format!("`{keyword}` stands after `.end`, outside any model");
                return Err(self.source.error_at(
                    keyword,
                    cause,
                    "move it before `.end`, or begin a `.model`",
                ));
            }
            self.begin(keyword, &[])?;
        }
        read(self, keyword, arguments).map(|()| true)
    }

    fn interface(&mut self, keyword: &'a str, names: &[&'a str]) -> Result<()> {
        match keyword {
            ".inputs" => return names.iter().try_for_each(|name| self.port(name, Direction::Input)),
            ".outputs" => return names.iter().try_for_each(|name| self.port(name, Direction::Output)),
            ".clock" => self.clocks.extend(names),
            _ => self.module.body = Body::BlackBox,
        }
        Ok(())
    }

    fn port(&mut self, text: &str, direction: Direction) -> Result<()> {
        let wire = self.wire(text);
        if self.drivers.add_port(wire, direction, self.source.offset_of(text)) {
            self.module.ports.push(Port::new(self.module.wire_name(wire), direction, None, vec![wire]));
        }
        Ok(())
    }

    fn connection(&mut self, keyword: &'a str, wires: &[&'a str]) -> Result<()> {
        let &[from, to] = wires else { return Err(self.malformed(keyword, "FROM TO")) };
        let (source, target) = (self.wire(from), self.wire(to));
        self.add_assign(to, target, source.into())
    }

    fn annotation(&mut self, keyword: &'a str, words: &[&'a str]) -> Result<()> {
        let Some((key, value)) = words.split_first() else { return Err(self.malformed(keyword, "NAME")) };
        if keyword == ".cname" {
            let name = self.netlist.names.intern(key);
            match (self.subject, value) {
                (Subject::Cell(cell), []) => self.module.cell_mut(cell).name = name,
                (Subject::Assign(assign), []) => self.module.assigns[assign].name = name,
                _ => return Err(self.malformed(keyword, "NAME` after a cell, as in `.cname u1")),
            }
            return Ok(());
        }
        let kind = if keyword == ".param" { PropertyKind::Parameter } else { PropertyKind::Attribute };
        let names = &mut self.netlist.names;
        let value = if let [word] = value { names.intern(word) } else { names.intern(&value.join(" ")) };
        self.properties.push(Property { kind, key: names.intern(key), value });
        Ok(())
    }

    /// Yosys's `.gateinit NET=VALUE`, the first value of the gate that drives the net.
    fn gate_initial(&mut self, keyword: &'a str, pairs: &[&'a str]) -> Result<()> {
        for pair in pairs {
            let (net, value) = pair.rsplit_once('=').ok_or_else(|| self.malformed(keyword, "NET=VALUE"))?;
            let wire = self.wire(net);
            let (key, value) = (self.netlist.names.intern(GATE_INITIAL), self.netlist.names.intern(value));
            let list = self.netlist.properties.intern(&[Property { kind: PropertyKind::Syntax, key, value }]);
            self.module.wire_properties.insert(wire, list);
        }
        Ok(())
    }

    fn wire(&mut self, text: &str) -> WireId {
        let name = self.netlist.names.intern(text);
        self.wires.get(name).unwrap_or_else(|| {
            let wire = self.module.add_wire(name);
            self.wires.insert(name, wire);
            self.drivers.add_wire();
            wire
        })
    }

    fn push_pin(&mut self, text: &str) {
        let wire = self.wire(text);
        self.pins.push(wire.into());
    }

    fn add_cell(&mut self, cell: Cell) {
        let cell = self.module.add_cell(cell, self.pins.iter().copied());
        self.attach_properties(Subject::Cell(cell));
    }

    fn add_assign(&mut self, text: &str, target: WireId, source: Signal) -> Result<()> {
        if source != target.into() {
            self.drivers.add(
                self.source,
                target,
                source.constant().map_or(Driver::Wire, Driver::Constant),
                text,
            )?;
        }
        self.module.add_assign(target, source);
        self.attach_properties(Subject::Assign(self.module.assigns.len() - 1));
        Ok(())
    }

    /// Gives the properties read so far to their subject, and turns to the `next` one.
    fn attach_properties(&mut self, next: Subject) {
        let subject = std::mem::replace(&mut self.subject, next);
        if self.properties.is_empty() {
            return;
        }
        let list = self.netlist.properties.intern(&self.properties);
        self.properties.clear();
        match subject {
            Subject::Model => self.module.properties = list,
            Subject::Cell(cell) => self.module.cell_mut(cell).properties = list,
            Subject::Assign(assign) => self.module.assigns[assign].properties = list,
        }
    }

    fn malformed(&self, keyword: &str, form: &str) -> Error {
        self.source.error_at(
            keyword,
            format!("this `{keyword}` is malformed"),
            format!("write `{keyword} {form}`"),
        )
    }
}
