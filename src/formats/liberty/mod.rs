//! Liberty libraries, for what a partitioner needs of a cell: its pins, its area, its delays, and whether it has
//! state.

mod syntax;
mod timing;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::syntax::{Event, blank, event};
use super::Source;
use crate::base::codes::Code;
use crate::base::error::{Error, Result};
use crate::base::limits::{BUS_WIDTH, EXPANSION, INCLUDE_DEPTH, NESTING_DEPTH};
use crate::base::run::Run;
use crate::netlist::{
    Body, CellKind, Dialect, Direction, Module, Name, Netlist, Property, PropertyKind, Range,
};

/// Reads every cell as a black box. Liberty gives pins no order, so the dialect is one without.
pub(crate) fn read(source: &Source, run: &Run<'_>) -> Result<Netlist> {
    let mut shared = Shared {
        library: Netlist::new(Dialect::Json),
        types: FxHashMap::default(),
        timing: timing::Settings::default(),
        timed: Vec::new(),
        bits: 0,
        bytes: 0,
    };
    read_file(source, &mut shared, 0, run)?;
    let mut library = shared.library;
    let (damaged, timed): (Vec<_>, Vec<_>) =
        shared.timed.into_iter().partition(|(_, pins)| pins.is_damaged());
    run.warn_of(Code::UnknownTiming, damaged.iter().map(|&(cell, _)| &library.names[cell]), |cells| {
        format!(
            "{}: a table does not fit its indices or its units, so these cells have no delays: {cells}",
            source.name()
        )
    });
    for (name, pins) in timed {
        if let Some(cell) = library.modules.find(name) {
            library.modules[cell].timing = pins.into_timing(&shared.timing).map(Arc::new);
        }
    }
    Ok(library)
}

/// `nesting` counts the files that include this one.
fn read_file(source: &Source, shared: &mut Shared, nesting: u64, run: &Run<'_>) -> Result<()> {
    let rest = blank(source.text()).map_or("", |(rest, ())| rest);
    shared.bytes += source.text().len();
    Reader { source, run, rest, depth: 0, nesting, shared }.contents(|reader, event| match event {
        Event::Open("library", _) => reader.contents(Reader::in_library),
        // A file may hold just the cells of a library that includes it.
        other => reader.in_library(other),
    })
}

/// What a library and the files that it includes add to.
struct Shared {
    library: Netlist,
    types: FxHashMap<String, Range>,
    timing: timing::Settings,
    /// The timing of each cell, which is worked out when all are known.
    timed: Vec<(Name, timing::Pins)>,
    /// The port bits so far, and the bytes of the files.
    bits: u64,
    bytes: usize,
}

#[derive(Clone, Copy, Default)]
struct Pin<'a> {
    name: &'a str,
    /// `None` for an internal pin.
    direction: Option<Direction>,
    range: Option<Range>,
    capacitance: Option<&'a str>,
    has_function: bool,
    is_supply: bool,
}

#[derive(Default)]
struct Cell<'a> {
    area: Option<f64>,
    pins: Vec<Pin<'a>>,
    /// The expression that clocks each of its flip-flops.
    clocks: Vec<&'a str>,
    /// Whether it is a latch, a memory, a pad, a clock gate or a tristate driver.
    is_special: bool,
    timing: timing::Pins,
    /// The timing groups of the pin that is being read.
    open_groups: Vec<timing::Group>,
}

struct Reader<'a> {
    source: &'a Source,
    run: &'a Run<'a>,
    rest: &'a str,
    /// The groups that are open.
    depth: u64,
    nesting: u64,
    shared: &'a mut Shared,
}

impl<'a> Reader<'a> {
    /// Hands each event of the open group to `each`, and passes over the groups that it does not enter.
    fn contents(&mut self, mut each: impl FnMut(&mut Self, Event<'a>) -> Result<()>) -> Result<()> {
        let depth = self.depth;
        loop {
            let inside = self.depth == depth;
            match self.next()? {
                Event::Close | Event::End if inside => return Ok(()),
                event if inside => each(self, event)?,
                _ => {}
            }
        }
    }

    fn next(&mut self) -> Result<Event<'a>> {
        let fault = |cause: &str, remedy| self.source.error(self.source.offset_of(self.rest), cause, remedy);
        let (rest, event) = event(self.rest).map_err(|_| {
            fault(
                "this is no Liberty statement",
                "write `name : value;`, `name (values);` or `name (value) {`",
            )
        })?;
        match event {
            Event::Open(name, _) => {
                self.depth += 1;
                NESTING_DEPTH.check(self.depth, || "this group".into()).map_err(self.placing(name))?;
                self.run.check()?;
            }
            Event::Close if self.depth == 0 => return Err(fault("this `}` closes nothing", "remove it")),
            Event::Close => self.depth -= 1,
            Event::End if self.depth > 0 => {
                return Err(fault("the file ends inside a group", "check that it is whole"));
            }
            _ => {}
        }
        self.rest = rest;
        Ok(event)
    }

    fn placing(&self, part: &'a str) -> impl FnOnce(Error) -> Error + use<'a> {
        let source = self.source;
        move |error| error.at(source.location_of(part))
    }

    fn number<T: std::str::FromStr>(&self, key: &str, text: &str) -> Result<T> {
        let fault =
            |_| self.source.error_at(text, format!("`{key}` is not a number here"), "write a plain number");
        text.trim().parse().map_err(fault)
    }

    fn in_library(&mut self, event: Event<'a>) -> Result<()> {
        match event {
            Event::Open("cell", names) if !names.is_empty() => {
                let mut cell = Cell::default();
                self.contents(|reader, event| reader.in_cell(&mut cell, event))?;
                let name = self.shared.library.names.intern(names[0]);
                self.shared.timed.push((name, std::mem::take(&mut cell.timing)));
                self.add_cell(names[0], &cell)
            }
            Event::Open("type", names) if !names.is_empty() => self.bus_type(names[0]),
            Event::List("include_file", names) if let [name] = names[..] => self.include(name),
            other => self.in_library_timing(other),
        }
    }

    fn include(&mut self, name: &'a str) -> Result<()> {
        INCLUDE_DEPTH.check(self.nesting + 1, || format!("`{name}`")).map_err(self.placing(name))?;
        let Ok(path) = self.source.beside(name).canonicalize() else {
            let remedy = "put it beside this file, or correct the name";
            let error =
                self.source.error_at(name, format!("`{name}` is included, but does not exist"), remedy);
            return self.run.refuse(Code::MissingFile, error);
        };
        if self.shared.library.included.contains(&path) {
            return Ok(());
        }
        self.shared.library.included.push(path);
        let other = self.source.open_beside(name).map_err(self.placing(name))?;
        read_file(&other, self.shared, self.nesting + 1, self.run)
    }

    fn bus_type(&mut self, name: &'a str) -> Result<()> {
        let (mut from, mut to, mut width) = (None, None, 1_i32);
        self.contents(|reader, event| {
            match event {
                Event::Attribute(key @ "bit_from", text) => from = Some(reader.number(key, text)?),
                Event::Attribute(key @ "bit_to", text) => to = Some(reader.number(key, text)?),
                Event::Attribute(key @ "bit_width", text) => width = reader.number(key, text)?,
                _ => {}
            }
            Ok(())
        })?;
        let range = from
            .zip(to)
            .map_or(Range::of_width(width.max(1) as usize), |(left, right)| Range { left, right });
        BUS_WIDTH.check(range.width() as u64, || format!("type `{name}`")).map_err(self.placing(name))?;
        self.shared.types.insert(name.into(), range);
        Ok(())
    }

    fn in_cell(&mut self, cell: &mut Cell<'a>, event: Event<'a>) -> Result<()> {
        match event {
            Event::Attribute(key @ "area", text) => {
                let area =
                    Some(self.number::<f64>(key, text)?).filter(|area| area.is_finite() && *area >= 0.0);
                let fault =
                    || self.source.error_at(text, "this area is negative or infinite", "use 0 or more");
                cell.area = Some(area.ok_or_else(fault)?);
            }
            Event::Attribute("pad_cell" | "is_pad", "true")
            | Event::Attribute("clock_gating_integrated_cell", _) => {
                cell.is_special = true;
            }
            Event::Open("latch" | "latch_bank" | "statetable" | "memory", _) => cell.is_special = true,
            Event::Open("type", names) if !names.is_empty() => self.bus_type(names[0])?,
            Event::List("include_file", names) if let [name] = names[..] => {
                let cause = format!("`{name}` is included inside a cell, where it is not followed");
                self.run.refuse(
                    Code::MissingFile,
                    self.source.error_at(name, cause, "put its text in its place"),
                )?;
            }
            Event::Open("ff" | "ff_bank", _) => self.flip_flop(cell)?,
            Event::Open(group @ ("pin" | "bus" | "bundle" | "pg_pin"), names) => {
                let is_supply = group == "pg_pin";
                let mut pin =
                    Pin { is_supply, direction: is_supply.then_some(Direction::Input), ..Pin::default() };
                let mut members = Vec::new();
                self.contents(|reader, event| reader.in_pin(cell, &mut pin, &mut members, event))?;
                let own: Vec<_> = if group == "bundle" {
                    members.iter().map(|member| member.name).collect()
                } else {
                    names.clone()
                };
                self.close_pin(
                    cell,
                    &own,
                    pin.capacitance.or(members.iter().find_map(|member| member.capacitance)),
                    0,
                );
                let stated =
                    || pin.direction.into_iter().chain(members.iter().filter_map(|member| member.direction));
                if group == "bundle" {
                    let direction = stated().next();
                    cell.pins.extend(
                        members
                            .iter()
                            .map(|member| Pin { direction: member.direction.or(direction), ..*member }),
                    );
                } else {
                    // A connection has one direction, so a bus whose bits differ is an inout.
                    let direction = stated().reduce(Direction::merged);
                    for &name in &names {
                        self.add_pin(cell, Pin { name, direction, ..pin })?;
                    }
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Gives the pins of these `names` their load, and the open timing groups from the `first` on.
    fn close_pin(&self, cell: &mut Cell<'a>, names: &[&str], capacitance: Option<&str>, first: usize) {
        let (groups, mut ports) = (
            cell.open_groups.split_off(first),
            Vec::from_iter(names.iter().map(|name| timing::port_name(name))),
        );
        ports.dedup();
        for port in ports {
            cell.timing.groups.extend(groups.iter().map(|group| (port.clone(), group.clone())));
            cell.timing.loads.push((port, self.load(capacitance)));
        }
    }

    /// A name such as `A[3:0]` is a part of the bus `A`.
    fn add_pin(&self, cell: &mut Cell<'a>, mut pin: Pin<'a>) -> Result<()> {
        if let Some((name, mut range)) = split_range(pin.name) {
            let earlier = cell.pins.pop_if(|last| last.name == name && last.range.is_some());
            if let Some(Pin { range: Some(other), direction, .. }) = earlier {
                let ends = [range.left, range.right, other.left, other.right].into_iter();
                let (low, high) =
                    ends.fold((i32::MAX, i32::MIN), |(low, high), end| (low.min(end), high.max(end)));
                range = range.with_ends(low, high);
                pin.direction = pin.direction.into_iter().chain(direction).reduce(Direction::merged);
            }
            BUS_WIDTH.check(range.width() as u64, || format!("pin `{name}`")).map_err(self.placing(name))?;
            (pin.name, pin.range) = (name, Some(range));
        }
        cell.pins.push(pin);
        Ok(())
    }

    fn flip_flop(&mut self, cell: &mut Cell<'a>) -> Result<()> {
        let mut clock = "";
        self.contents(|_, event| {
            match event {
                Event::Attribute("clocked_on", expression) => clock = expression,
                Event::Attribute("clocked_on_also", _) => cell.is_special = true,
                _ => {}
            }
            Ok(())
        })?;
        cell.clocks.push(clock.trim_matches([' ', '!', '\'', '(', ')']));
        Ok(())
    }

    fn in_pin(
        &mut self,
        cell: &mut Cell<'a>,
        pin: &mut Pin<'a>,
        members: &mut Vec<Pin<'a>>,
        event: Event<'a>,
    ) -> Result<()> {
        match event {
            Event::Attribute("direction", "internal") => pin.direction = None,
            Event::Attribute("direction", text) => {
                let fault = || {
                    self.source.error_at(
                        text,
                        format!("`{text}` is no direction"),
                        "use input, output, inout or internal",
                    )
                };
                pin.direction = Some(Direction::from_keyword(text).ok_or_else(fault)?);
            }
            Event::Attribute("bus_type", name) => {
                let fault = || {
                    self.source.error_at(
                        name,
                        format!("type `{name}` is not defined"),
                        "put its `type` group first",
                    )
                };
                pin.range = Some(*self.shared.types.get(name).ok_or_else(fault)?);
            }
            Event::Attribute("capacitance", text) => pin.capacitance = Some(text),
            Event::Open("timing", _) => cell.open_groups.push(self.timing_group()?),
            Event::Attribute("function", _) => pin.has_function = true,
            Event::Attribute("three_state" | "state_function", _) | Event::Attribute("is_pad", "true") => {
                cell.is_special = true
            }
            Event::List("members", names) => {
                members.extend(names.iter().map(|&name| Pin { name, ..Pin::default() }))
            }
            Event::Open("pin", names) => {
                let mut member = Pin { has_function: pin.has_function, ..Pin::default() };
                let outer = cell.open_groups.len();
                self.contents(|reader, event| reader.in_pin(cell, &mut member, &mut Vec::new(), event))?;
                self.close_pin(cell, &names, member.capacitance.or(pin.capacitance), outer);
                members.extend(names.iter().map(|&name| Pin { name, ..member }));
            }
            _ => {}
        }
        Ok(())
    }

    fn add_cell(&mut self, name: &'a str, cell: &Cell<'a>) -> Result<()> {
        let Netlist { names, properties, supply_pins, .. } = &mut self.shared.library;
        let mut module = Module::new(names.intern(name));
        // A pin that is stated twice, as the members of a bundle are, has its last word.
        let last: FxHashMap<&str, usize> =
            cell.pins.iter().enumerate().map(|(at, pin)| (pin.name, at)).collect();
        let pins: Vec<_> = cell
            .pins
            .iter()
            .enumerate()
            .filter(|&(at, pin)| last[pin.name] == at)
            .map(|(_, pin)| pin)
            .collect();
        for (pin, direction) in pins.iter().filter_map(|pin| Some((pin, pin.direction?))) {
            self.shared.bits += pin.range.map_or(1, Range::width) as u64;
            let limit = EXPANSION.for_input(self.shared.bytes);
            limit
                .check(self.shared.bits, || "with this, the library".into())
                .map_err(|error| error.at(self.source.location_of(name)))?;
            let wire = module.add_port(names.intern(pin.name), direction, pin.range);
            if pin.is_supply {
                supply_pins.insert((module.name, names.intern(pin.name)));
                let supply =
                    Property { kind: PropertyKind::Syntax, key: names.intern("supply"), value: Name::EMPTY };
                module.wire_properties.insert(wire, properties.intern(&[supply]));
            }
        }
        let signals = || pins.iter().filter(|pin| !pin.is_supply);
        let mut outputs = signals().filter(|pin| pin.direction == Some(Direction::Output)).peekable();
        (module.kind, module.clock) = match cell.clocks[..] {
            _ if cell.is_special || signals().any(|pin| pin.direction == Some(Direction::Inout)) => {
                (Some(CellKind::Other), None)
            }
            [] if outputs.peek().is_some() && outputs.all(|pin| pin.has_function) => {
                (Some(CellKind::Logic), None)
            }
            [] => (None, None),
            [clock, ..] if last.contains_key(clock) && cell.clocks.iter().all(|&other| other == clock) => {
                (Some(CellKind::FlipFlop), Some(names.intern(clock)))
            }
            _ => (Some(CellKind::Other), None),
        };
        (module.body, module.area) = (Body::BlackBox, cell.area);
        self.shared.library.modules.insert(module);
        Ok(())
    }
}

fn split_range(name: &str) -> Option<(&str, Range)> {
    let (bus, ends) = name.strip_suffix(']')?.rsplit_once('[')?;
    let (left, right) = ends.split_once(':')?;
    Some((bus, Range { left: left.trim().parse().ok()?, right: right.trim().parse().ok()? }))
}
