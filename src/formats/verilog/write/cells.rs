//! Cells: instances and primitives as such, a LUT as a sum of products, a latch as an `always` block.

use std::io;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::module::{ModuleWriter, is_annotated};
use crate::netlist::{
    Cell, CellId, INVERTED, Initial, Kind, ONE_WAY, Property, PropertyKind, SIGNED, Signal, Trigger,
};

/// What stands for a pin of a LUT or a latch.
enum Term {
    Signal(Signal),
    MadeUp(String),
}

impl ModuleWriter<'_, '_> {
    pub fn cell(&mut self, id: CellId) -> io::Result<()> {
        let (cell, pins) = (self.module.cell(id), self.module.pins(id));
        match self.netlist.shapes[cell.shape].kind {
            Kind::Lut => self.lut(id, pins),
            Kind::Latch { trigger, initial } => self.latch(id, trigger, initial, pins),
            Kind::Primitive if &self.netlist.names[self.netlist.shapes[cell.shape].type_name] == ONE_WAY => {
                self.one_way(cell, pins)
            }
            _ => self.instance(cell, pins),
        }
    }

    /// An `assign`, by way of a wire that tells the reader that it is a cell.
    fn one_way(&mut self, cell: &Cell, pins: &[Signal]) -> io::Result<()> {
        let name = self.labels.made_up("out");
        self.text.push("  ");
        self.cell_marks(cell);
        self.text.extend(["wire ", &name, " = "]);
        self.text.signals(self.module, &pins[1..]);
        self.text.end()?;
        self.text.push("  assign ");
        self.text.signals(self.module, &pins[..1]);
        self.text.extend([" = ", &name]);
        self.text.end()
    }

    fn instance(&mut self, cell: &Cell, pins: &[Signal]) -> io::Result<()> {
        let (shape, names) = (&self.netlist.shapes[cell.shape], &self.netlist.names);
        let properties = &self.netlist.properties[cell.properties];
        let (attributes, comment) = self.text.annotations(properties);
        let (unnamed, named): (Vec<Property>, Vec<Property>) = properties
            .iter()
            .filter(|each| each.kind == PropertyKind::Parameter)
            .partition(|each| each.key.is_empty());
        // One list cannot mix the two kinds.
        let (listed, set_later) = if unnamed.is_empty() { (named, unnamed) } else { (unnamed, named) };
        self.text.push("  ");
        self.text.attributes(&[], &attributes);
        if shape.kind == Kind::Primitive {
            self.text.push(&names[shape.type_name]);
            for syntax in
                ["strength", "delay"].map(|key| self.text.syntax(properties, key)).into_iter().flatten()
            {
                self.text.extend([" ", syntax]);
            }
        } else {
            self.text.name(shape.type_name);
            self.parameters(&listed);
        }
        let is_nameless = shape.kind == Kind::Primitive && cell.name.is_empty();
        let label = if is_nameless { Default::default() } else { self.labels.cell(cell.name, "cell") };
        if !is_nameless {
            self.text.push(" ");
            self.text.identifier(&label);
        }
        self.text.push(" (");
        self.connections(cell, pins);
        self.text.push(")");
        self.text.end_with(comment)?;
        self.simulated_initial(&label, cell, pins);
        for parameter in set_later {
            self.text.push("  defparam ");
            self.text.identifier(&label);
            self.text.push(".");
            self.text.name(parameter.key);
            self.text.extend([" = ", &names[parameter.value]]);
            self.text.end()?;
        }
        Ok(())
    }

    fn parameters(&mut self, parameters: &[Property]) {
        for (index, parameter) in parameters.iter().enumerate() {
            if index == 0 {
                self.text.push(" #(")
            } else {
                self.text.separate(",")
            }
            let value = &self.netlist.names[parameter.value];
            if parameter.key.is_empty() {
                self.text.push(value);
            } else {
                self.text.push(".");
                self.text.name(parameter.key);
                self.text.extend(["(", value, ")"]);
            }
        }
        self.text.push(if parameters.is_empty() { "" } else { ")" });
    }

    fn connections(&mut self, cell: &Cell, pins: &[Signal]) {
        let shape = &self.netlist.shapes[cell.shape];
        let is_needed =
            self.netlist.definition(cell.shape).is_some_and(|id| self.clock.modules.contains(&id));
        // A leaf may have a port without a name, which only a list by position can reach.
        let by_position = shape.connections.iter().any(|each| each.port.is_empty() && each.width > 0)
            || shape.connections.iter().all(|each| each.port.is_empty()) && !is_needed;
        let [inverted, signed] = [INVERTED, SIGNED].map(|key| self.netlist.marked_pins(cell, key));
        let mut written = 0;
        for (connection, span) in shape.spans().filter(|(each, _)| by_position || !each.port.is_empty()) {
            if written > 0 {
                self.text.separate(",");
            }
            written += 1;
            if !by_position {
                self.text.push(".");
                self.text.name(connection.port);
                self.text.push("(");
            }
            let is_signed = signed.iter().any(|pin| span.contains(pin));
            self.text.push(if is_signed { "$signed(" } else { "" });
            if inverted.iter().any(|pin| span.contains(pin)) {
                self.inverted_pins(pins, span, &inverted);
            } else {
                self.text.signals(self.module, &pins[span]);
            }
            self.text.push(if is_signed { ")" } else { "" });
            self.text.push(if by_position { "" } else { ")" });
        }
        if is_needed {
            let clock = &self.clock.name;
            self.text.extend([if written > 0 { ", ." } else { "." }, clock, "(", clock, ")"]);
        }
    }

    /// The `span` of `pins`, of which those at the sorted positions `inverted` get a `!`.
    fn inverted_pins(&mut self, pins: &[Signal], span: Range<usize>, inverted: &[usize]) {
        self.text.push(if span.len() > 1 { "{" } else { "" });
        for pin in span.clone().rev() {
            if pin + 1 < span.end {
                self.text.separate(",");
            }
            self.text.push(if inverted.binary_search(&pin).is_ok() { "!" } else { "" });
            self.text.signals(self.module, &pins[pin..=pin]);
        }
        self.text.push(if span.len() > 1 { "}" } else { "" });
    }

    fn term(&mut self, term: &Term) {
        match term {
            Term::Signal(signal) => self.text.signals(self.module, &[*signal]),
            Term::MadeUp(name) => self.text.push(name),
        }
    }

    /// What the cell `id` assigns to: `output`, or else a `kind` of net that is declared here and feeds it.
    fn output(&mut self, id: CellId, output: Signal, kind: &str) -> io::Result<Term> {
        let cell = self.module.cell(id);
        let needs_own = kind == "reg" || is_annotated(cell);
        if output.wire().is_some_and(|wire| !needs_own || self.owners.get(&wire) == Some(&id)) {
            return Ok(Term::Signal(output));
        }
        let name = self.labels.made_up("out");
        self.text.push("  ");
        if is_annotated(cell) {
            self.cell_marks(cell);
        }
        self.text.extend([kind, " ", &name]);
        self.text.end()?;
        if output.wire().is_some() {
            self.text.push("  assign ");
            self.term(&Term::Signal(output));
            self.text.extend([" = ", &name]);
            self.text.end()?;
        }
        Ok(Term::MadeUp(name))
    }

    /// A constant or a repeated wire gets a wire of its own, so that it is read back as a pin of its own.
    fn inputs(&mut self, inputs: &[Signal]) -> io::Result<Vec<Term>> {
        let mut seen = FxHashSet::default();
        let term = |&input: &Signal| {
            if input.wire().is_some() && seen.insert(input) {
                return Ok(Term::Signal(input));
            }
            let name = self.labels.made_up("in");
            self.text.extend(["  wire ", &name, " = "]);
            self.term(&Term::Signal(input));
            self.text.end().map(|()| Term::MadeUp(name))
        };
        inputs.iter().map(term).collect()
    }

    fn lut(&mut self, id: CellId, pins: &[Signal]) -> io::Result<()> {
        let cover = &self.netlist.names[self.module.cell(id).cover];
        let output = self.output(id, pins[pins.len() - 1], "wire")?;
        let inputs = self.inputs(&pins[..pins.len() - 1])?;
        let is_off_set = cover.ends_with("0\n");
        self.text.push("  assign ");
        self.term(&output);
        self.text.push(if is_off_set { " = ~(" } else { " = " });
        let is_listed = !names_inputs_in_order(cover, inputs.len());
        if is_listed {
            self.text.push("1'b0");
            for (index, input) in inputs.iter().enumerate() {
                if index == 0 {
                    self.text.push(" & (&{")
                } else {
                    self.text.separate(",")
                }
                self.term(input);
            }
            self.text.push(if inputs.is_empty() { "" } else { "})" });
        }
        for (index, row) in cover.lines().enumerate() {
            if is_listed || index > 0 {
                self.text.separate(" |");
            }
            self.product(row, &inputs);
        }
        self.text.push(if is_off_set { ")" } else { "" });
        self.text.end()
    }

    fn product(&mut self, row: &str, inputs: &[Term]) {
        let mut count = 0;
        for (value, input) in row.bytes().zip(inputs).filter(|&(value, _)| value != b'-') {
            if count > 0 {
                self.text.separate(" &");
            }
            count += 1;
            self.text.push(if value == b'0' { "~" } else { "" });
            self.term(input);
        }
        self.text.push(if count == 0 { "1'b1" } else { "" });
    }

    fn latch(
        &mut self,
        id: CellId,
        trigger: Option<Trigger>,
        initial: Option<Initial>,
        pins: &[Signal],
    ) -> io::Result<()> {
        let output = self.output(id, pins[1], "reg")?;
        if let Some(value) = initial.and_then(|initial| ["0", "1", "x"].get(initial as usize)) {
            self.text.push("  initial ");
            self.term(&output);
            self.text.extend([" = 1'b", value]);
            self.text.end()?;
        }
        self.text.push(match trigger {
            None | Some(Trigger::RisingEdge) => "  always @(posedge ",
            Some(Trigger::FallingEdge) => "  always @(negedge ",
            Some(Trigger::ActiveHigh) => "  always @* if (",
            Some(Trigger::ActiveLow) => "  always @* if (!",
            Some(Trigger::Asynchronous) => "  always @* ",
        });
        if trigger != Some(Trigger::Asynchronous) {
            self.term(
                &pins.get(2).map_or_else(|| Term::MadeUp(self.clock.name.clone()), |&pin| Term::Signal(pin)),
            );
            self.text.push(") ");
        }
        self.term(&output);
        self.text.push(" <= ");
        self.term(&Term::Signal(pins[0]));
        self.text.end()
    }
}

/// Whether the rows of `cover` alone are read back as that cover. If not, a term that is never true must
/// list the inputs first.
fn names_inputs_in_order(cover: &str, inputs: usize) -> bool {
    if inputs <= 1 {
        return cover == "0 1\n";
    }
    let mut named = 0;
    for row in cover.lines() {
        for (input, _) in row.bytes().take(inputs).enumerate().filter(|&(_, value)| value != b'-') {
            if input > named {
                return false;
            }
            named += usize::from(input == named);
        }
    }
    named == inputs
}
