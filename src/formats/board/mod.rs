//! Boards in XML. `formats/board.md` describes them.

mod wires;
mod write;

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use write::write;

use super::Source;
use super::words::quoted;
use super::xml::{self, Element};
use crate::base::error::Result;
use crate::base::id::ids;
use crate::base::limits::BOARD_FPGAS;
use crate::base::pattern::Pattern;
use crate::base::spelling::suggest;
use crate::target::timing::{BoardDelays, Ps, picoseconds};
use crate::target::{
    Board, CARD_DELAY, CHIP_DELAY, Clock, Connector, ConnectorPin, DeviceLibrary, Fpga, FpgaId, Link,
};

/// The files of an output folder that are no device's.
const RESERVED: [&str; 6] = ["top", "whole", "assignment", "cells", "report", "makefile"];
const LONGEST_NAME: usize = 64;
const LONGEST_DELAY: u32 = 1_000_000;

/// The board in `source`, whose device types are those of `library`.
pub(crate) fn read(source: &Source, library: &DeviceLibrary) -> Result<Board> {
    let root = xml::read(source, "board")?;
    root.allow(
        &["name", "max-hops", "trace-delay", "clock-skew", "crossing-delay"],
        &["fpga", "group", "link", "connector", "clock", "wire", "supply"],
    )?;
    let name = root.optional("name").map_or_else(|| source.stem(), Into::into);
    let delays = BoardDelays {
        trace: time(&root, "trace-delay")?,
        clock_skew: time(&root, "clock-skew")?,
        crossing: time(&root, "crossing-delay")?,
        links: Vec::new(),
    };
    let board = Board { name, most_hops: root.whole("max-hops")?, delays, ..Board::default() };
    let mut reader = Reader {
        library,
        board,
        places: Vec::new(),
        pins: FxHashSet::default(),
        ports: FxHashSet::default(),
        linked: FxHashMap::default(),
    };
    let mut wiring = Vec::new();
    reader.add_members(&root, None, &mut wiring)?;
    if reader.board.fpgas.is_empty() {
        return Err(root.error("the board has no FPGA", "add an <fpga name=… type=…>"));
    }
    let is_wired = root.children().iter().any(|element| element.name() == "wire");
    for element in wiring {
        if is_wired != ["wire", "supply"].contains(&element.name()) {
            let cause = format!(
                "a board {} <wire>s of its own cannot have a <{}>",
                if is_wired { "with" } else { "without" },
                element.name()
            );
            return Err(
                element.error(cause, "give either <wire> and <supply>, or <link>, <connector> and <clock>")
            );
        }
        match element.name() {
            "wire" => reader.add_wire(element)?,
            "supply" => reader.add_supply(element)?,
            "link" => reader.add_link(element)?,
            "connector" => reader.add_connector(element)?,
            _ => reader.add_clock(element)?,
        }
    }
    reader.check_pin_counts()?;
    Ok(reader.board)
}

struct Reader<'a, 's> {
    library: &'a DeviceLibrary,
    board: Board,
    /// The element of each FPGA.
    places: Vec<&'a Element<'s>>,
    /// The package pins that are wired so far, and the ports that have a pin.
    pins: FxHashSet<(FpgaId, String)>,
    ports: FxHashSet<String>,
    /// The link between each pair, the lower first.
    linked: FxHashMap<[FpgaId; 2], usize>,
}

impl<'a, 's> Reader<'a, 's> {
    /// Adds the FPGAs in `parent`, and lists the rest in `wiring`, since that may name an FPGA further down.
    fn add_members(
        &mut self,
        parent: &'a Element<'s>,
        group: Option<&str>,
        wiring: &mut Vec<&'a Element<'s>>,
    ) -> Result<()> {
        let mut groups = FxHashSet::default();
        for element in parent.children() {
            match element.name() {
                "fpga" => self.add_fpga(element, group)?,
                "group" => {
                    element.allow(&["name"], &["fpga", "group", "link", "connector"])?;
                    let name = name_of(element)?;
                    if !groups.insert(name) {
                        return Err(
                            element.error(format!("there are two groups named `{name}`"), "rename one")
                        );
                    }
                    let path = group.map_or(name.into(), |outer| format!("{outer}/{name}"));
                    self.add_members(element, Some(&path), wiring)?;
                }
                _ => wiring.push(element),
            }
        }
        Ok(())
    }

    fn add_fpga(&mut self, element: &'a Element<'s>, group: Option<&str>) -> Result<()> {
        element.allow(&["name", "type"], &[])?;
        let count = BOARD_FPGAS.check(self.board.fpgas.len() as u64 + 1, || "this FPGA".into());
        count.map_err(|error| error.at(element.location()))?;
        let (name, type_name) = (name_of(element)?, element.required("type")?);
        // Some file systems do not tell the cases apart.
        if self.board.fpgas.iter().any(|other| other.name.eq_ignore_ascii_case(name)) {
            return Err(element.error(format!("there are two FPGAs named `{name}`"), "rename one"));
        }
        if RESERVED.iter().any(|reserved| reserved.eq_ignore_ascii_case(name)) {
            return Err(element
                .error(format!("`{name}` is the name of another file of the output"), "rename the FPGA"));
        }
        let types: Vec<&str> = self.library.devices().iter().map(|device| device.name.as_str()).collect();
        let device = types.iter().position(|&known| known == type_name).ok_or_else(|| {
            let cause = format!("the library `{}` has no device {}", self.library.name(), quoted(type_name));
            element.error(cause, suggest(type_name, &types))
        })?;
        self.board.fpgas.push(Fpga { name: name.into(), device, group: group.map(Into::into) });
        self.places.push(element);
        Ok(())
    }

    fn add_link(&mut self, element: &Element<'_>) -> Result<()> {
        element.allow(&["from", "to", "wires", "delay", "trace-delay"], &["wire"])?;
        let ends @ [a, b] = [self.fpga(element, "from")?, self.fpga(element, "to")?];
        if a == b {
            return Err(element.error("the link joins an FPGA to itself", "give two different FPGAs"));
        }
        if let Some(link) = self.linked.insert([a.min(b), a.max(b)], self.board.links.len()) {
            let cause = format!("{} is given twice", self.board.link_name(link));
            return Err(element.error(cause, "give one link with the wires of both"));
        }
        let mut pins = Vec::new();
        for wire in element.children() {
            wire.allow(&["from", "to"], &[])?;
            pins.push([self.pin(wire, "from", a)?, self.pin(wire, "to", b)?]);
        }
        let same_card = self.board.fpgas[a].group == self.board.fpgas[b].group;
        let delay =
            element.decimal("delay")?.unwrap_or(if same_card { CHIP_DELAY } else { CARD_DELAY }.into());
        if delay > LONGEST_DELAY.into() {
            return Err(element
                .error(format!("the delay {delay} is above 10^6"), "count it in the delays of one cell"));
        }
        if let Some(trace) = time(element, "trace-delay")? {
            self.board.delays.links.push((ends.map(|end| self.board.fpgas[end].name.clone()), trace));
        }
        self.board.links.push(Link { ends, wires: Some(wires(element, "wire")?), slots: None, pins, delay });
        Ok(())
    }

    fn add_connector(&mut self, element: &Element<'_>) -> Result<()> {
        element.allow(&["name", "fpga", "wires", "ports"], &["pin"])?;
        let (name, fpga) = (name_of(element)?, self.fpga(element, "fpga")?);
        if self.board.connectors.iter().any(|other| other.name == name && other.fpga == fpga) {
            return Err(element.error(format!("this FPGA has two connectors named `{name}`"), "rename one"));
        }
        let mut pins = Vec::new();
        for pin in element.children() {
            pin.allow(&["name", "port"], &[])?;
            let port = pin.optional("port").map(|port| self.port(pin, port)).transpose()?;
            pins.push(ConnectorPin { name: self.pin(pin, "name", fpga)?, port });
        }
        let ports = element.optional("ports").unwrap_or("").split_whitespace().map(Pattern::new);
        let ports = ports.collect::<Result<_>>().map_err(|error| error.at(element.location()))?;
        self.board.connectors.push(Connector {
            name: name.into(),
            fpga,
            wires: wires(element, "pin")?,
            pins,
            ports,
        });
        Ok(())
    }

    fn add_clock(&mut self, element: &Element<'_>) -> Result<()> {
        element.allow(&["port"], &["pin"])?;
        let mut clock = Clock { port: self.port(element, element.required("port")?)?, pins: Vec::new() };
        for pin in element.children() {
            pin.allow(&["fpga", "name"], &[])?;
            let fpga = self.fpga(pin, "fpga")?;
            if clock.pins.iter().any(|other| other.0 == fpga) {
                return Err(pin.error("the clock has a pin on this FPGA already", "keep one"));
            }
            clock.pins.push((fpga, self.pin(pin, "name", fpga)?));
        }
        self.board.clocks.push(clock);
        Ok(())
    }

    fn fpga(&self, element: &Element<'_>, attribute: &str) -> Result<FpgaId> {
        let name = element.required(attribute)?;
        self.board.find(name).ok_or_else(|| {
            let known: Vec<&str> = self.board.fpgas.iter().map(|fpga| fpga.name.as_str()).collect();
            element.error(format!("the board has no FPGA {}", quoted(name)), suggest(name, &known))
        })
    }

    /// The package pin of `fpga` that `attribute` names, which nothing else may have taken.
    fn pin(&mut self, element: &Element<'_>, attribute: &str, fpga: FpgaId) -> Result<String> {
        let (pin, Fpga { name, device, .. }) = (element.required(attribute)?, &self.board.fpgas[fpga]);
        // Only a result's own wires are on numbered pins.
        let is_made_up = !self.board.is_wired()
            && pin.strip_prefix("IOB").is_some_and(|number| number.parse::<u64>().is_ok());
        if pin.is_empty()
            || is_made_up
            || !pin.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
        {
            let remedy = "give the package's name for it, such as 44 or B12";
            return Err(element.error(format!("{} cannot be the name of a pin", quoted(pin)), remedy));
        }
        let part = &self.library.devices()[*device];
        if part.package.as_ref().is_some_and(|package| package.find(pin).is_none()) {
            let cause = format!("`{name}`, of type {}, has no user pin `{pin}`", part.name);
            return Err(element.error(cause, "check it against the package's pin list"));
        }
        if !self.pins.insert((fpga, pin.to_ascii_uppercase())) {
            return Err(element
                .error(format!("pin `{pin}` of `{name}` is wired twice"), "give each wire its own pins"));
        }
        Ok(pin.into())
    }

    fn port(&mut self, element: &Element<'_>, port: &str) -> Result<String> {
        match self.ports.insert(port.into()) {
            true => Ok(port.into()),
            false => Err(element.error(format!("the port {} has a place already", quoted(port)), "keep one")),
        }
    }

    fn check_pin_counts(&self) -> Result<()> {
        let ends = self.board.end_counts();
        for (id, fpga) in ids::<FpgaId>(self.board.fpgas.len()).zip(&self.board.fpgas) {
            let (wired, pins) =
                (self.board.wires_at(id) + ends[id] as u64, self.library.devices()[fpga.device].pins);
            // A port may be on a pin of a package that does not count among the free ones.
            let is_checked = self.board.is_wired() && self.library.devices()[fpga.device].package.is_some();
            if wired > pins.into() && !is_checked {
                let takers = if self.board.is_wired() { "wires" } else { "links, connectors and clocks" };
                let cause = format!("`{}` has {pins} pins, and its {takers} take {wired}", fpga.name);
                return Err(self.places[id].error(cause, "correct its type, or their wires"));
            }
        }
        Ok(())
    }
}

/// A name becomes that of a file, a module and a target of `make`.
fn name_of<'e>(element: &'e Element<'_>) -> Result<&'e str> {
    let name = element.required("name")?;
    let is_plain = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    if is_plain && name.len() <= LONGEST_NAME && name.starts_with(|first: char| !first.is_ascii_digit()) {
        return Ok(name);
    }
    let remedy = format!("use up to {LONGEST_NAME} letters, digits and `_`, and no digit first");
    Err(element.error(format!("{} cannot be a name", quoted(name)), remedy))
}

/// An attribute that is in nanoseconds.
fn time(element: &Element<'_>, attribute: &str) -> Result<Option<Ps>> {
    match element.decimal(attribute)?.map(|time| time.to_f64()) {
        Some(time) if time > BoardDelays::MOST_NS => {
            Err(element.error(format!("the {attribute} {time} is too long"), "give it in nanoseconds"))
        }
        time => Ok(time.map(picoseconds)),
    }
}

/// The number of wires: as stated, or one for each `child`.
fn wires(element: &Element<'_>, child: &str) -> Result<u32> {
    match (element.whole("wires")?, element.children().len() as u32) {
        (None, 0) => Err(element.error(
            format!("<{}> has no wires", element.name()),
            format!("add wires=\"…\", or a <{child}> for each"),
        )),
        (Some(stated), listed) if listed > 0 && stated != listed => Err(element.error(
            format!("<{}> states {stated} wires, and lists {listed}", element.name()),
            "make them agree, or leave out `wires`",
        )),
        (stated, listed) => Ok(stated.unwrap_or(listed)),
    }
}
