//! Constraint files: netkerf's own, PCF, LPF and XDC. `formats/constraints.md` describes them.

mod lpf;
mod own;
mod pcf;
mod tcl;
mod xdc;

use std::io::{self, Write};

use super::Source;
use super::words::{lines, quoted, words};
use crate::base::codes::Code;
use crate::base::error::{Error, Location, Result};
use crate::base::run::Run;
use crate::base::spelling::listing;
use crate::pinout::DevicePinout;
use crate::target::constraints::{Constraints, Origin, PortRule, Selector, Setting, Unmatched};
use crate::target::package::{Toolchain, is_plain_word};

/// The bytes of a constraint that a message shows.
const SHOWN: usize = 160;
/// The most settings that lists of ports, times lists of properties, may come to.
const MOST_RULES: usize = 1 << 20;

/// Adds the constraints of `source`, and warns once of the lines that it has no use for.
pub(crate) fn read(source: &Source, constraints: &mut Constraints, run: &Run<'_>) -> Result<()> {
    if let Some(offset) = source.text().find(|c: char| c.is_control() && !c.is_whitespace() && c.is_ascii()) {
        let cause = "the file holds a control character, such as a terminal's colour code";
        return Err(source.error(offset, cause, "remove it"));
    }
    // Text that is copied from a web page or a manual has spaces of other kinds.
    let is_odd_space = |c: char| c.is_whitespace() && !c.is_ascii();
    if source.text().contains(is_odd_space) {
        return read(
            &Source::from_text(source.path(), source.text().replace(is_odd_space, " ")),
            constraints,
            run,
        );
    }
    let before = constraints.len();
    let line_ends = memchr::memchr_iter(b'\n', source.bytes()).collect();
    let mut reader = Reader { source, line_ends, constraints, skipped: Vec::new() };
    match toolchain_of(source) {
        None => own::read(&mut reader)?,
        Some(Toolchain::Ice40) => pcf::read(&mut reader)?,
        Some(Toolchain::Ecp5) => lpf::read(&mut reader)?,
        Some(Toolchain::Xc7) => xdc::read(&mut reader)?,
    }
    if !reader.skipped.is_empty() {
        let mut seen = rustc_hash::FxHashSet::default();
        let kinds = reader.skipped.iter().filter(|(what, _)| seen.insert(what));
        let kinds = listing(kinds.map(|(what, line)| format!("{} (line {line})", quoted(what))));
        run.warn(
            Code::ConstraintDropped,
            format!("{}: these are not carried to the devices: {kinds}", source.name()),
        );
    } else if reader.constraints.len() == before && toolchain_of(source).is_some() {
        run.warn(Code::EmptyFile, format!("{} holds no constraint", source.name()));
    }
    Ok(())
}

/// Writes the constraint file of a device that `toolchain` builds.
pub(crate) fn write(device: &DevicePinout, toolchain: Toolchain, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "# The pins of {}, on {}. Written by netkerf.", device.name, device.package.name)?;
    for (bank, volts) in &device.supplies {
        writeln!(out, "# Bank {bank} needs {volts} V.")?;
    }
    device.preamble.iter().try_for_each(|line| writeln!(out, "{line}"))?;
    match toolchain {
        Toolchain::Ice40 => pcf::write(device, out),
        Toolchain::Ecp5 => lpf::write(device, out),
        Toolchain::Xc7 => xdc::write(device, out),
    }
}

/// Whose file this is, by its extension or else by its first command. `None` for netkerf's own.
fn toolchain_of(source: &Source) -> Option<Toolchain> {
    let name = source.name().to_ascii_lowercase();
    let extension = name.trim_end_matches(".gz").rsplit('.').next().unwrap_or_default();
    let by_name = Toolchain::ALL.into_iter().find(|toolchain| toolchain.extension() == extension);
    let first = lines(source.text()).filter(|line| !line.starts_with("//")).flat_map(words).next();
    match first.unwrap_or_default().to_ascii_lowercase().as_str() {
        own::HEADER => None,
        _ if by_name.is_some() => by_name,
        _ if extension == "sdc" => Some(Toolchain::Xc7),
        "set_io" | "set_frequency" => Some(Toolchain::Ice40),
        "block" | "locate" | "iobuf" | "sysconfig" | "frequency" => Some(Toolchain::Ecp5),
        "set_property" | "create_clock" => Some(Toolchain::Xc7),
        _ => None,
    }
}

/// What the readers of the four formats share. Each `&str` that stands for a place is a slice of the file.
struct Reader<'a> {
    source: &'a Source,
    line_ends: Vec<usize>,
    constraints: &'a mut Constraints,
    /// What had no use, with its line.
    skipped: Vec<(String, usize)>,
}

impl<'a> Reader<'a> {
    fn text(&self) -> &'a str {
        self.source.text()
    }

    fn line_of(&self, place: &str) -> usize {
        self.line_ends.partition_point(|&end| end < self.source.offset_of(place)) + 1
    }

    /// Unlike [`Source::location_of`], it is quick enough to call for every line.
    fn origin(&self, statement: &str) -> Origin {
        let shown = &statement[..statement.floor_char_boundary(SHOWN)];
        let excerpt = shown.lines().next().unwrap_or_default().to_owned();
        let (line, span) = (self.line_of(statement), 0..excerpt.len());
        Origin(Location { file: self.source.name(), line, column: 1, excerpt, span })
    }

    fn error(&self, place: &str, cause: impl Into<String>, remedy: impl Into<String>) -> Error {
        self.source.error_at(place, cause, remedy)
    }

    fn skip(&mut self, what: impl Into<String>, place: &str) {
        self.skipped.push((what.into(), self.line_of(place)));
    }

    fn set(&mut self, ports: &str, setting: Setting, unmatched: Unmatched, statement: &str) {
        let origin = self.origin(statement);
        self.constraints.ports.push(PortRule { selector: Selector::new(ports), setting, unmatched, origin });
    }

    /// For a list of ports in a vendor's file.
    fn set_all(&mut self, ports: &[impl AsRef<str>], setting: &Setting, statement: &str) -> Result<()> {
        if self.constraints.ports.len() + ports.len() > MOST_RULES {
            return Err(self.error(
                statement,
                "the constraints make over a million settings",
                "use wildcards",
            ));
        }
        for port in ports {
            let port = port.as_ref().replace("\\[", "[").replace("\\]", "]");
            self.set(&port, setting.clone(), Unmatched::Warn, statement);
        }
        Ok(())
    }

    /// `text`, if it can be written again in any file.
    fn plain(&self, text: &str, what: &str, place: &str) -> Result<String> {
        match is_plain_word(text) {
            true => Ok(text.into()),
            false => Err(self.error(
                place,
                format!("{} cannot be {what}", quoted(text)),
                "give one word of letters and digits",
            )),
        }
    }

    fn pin(&self, text: &str, place: &str) -> Result<Setting> {
        Ok(Setting::Pins { pins: vec![self.plain(text, "a pin", place)?], device: None })
    }

    fn standard(&self, text: &str, place: &str) -> Result<String> {
        Ok(self.plain(text, "an IO standard", place)?.to_ascii_uppercase())
    }

    /// A clock from its frequency or its period, as `unit` says.
    fn clock(&self, number: &str, unit: &str, place: &str) -> Result<Setting> {
        let value = number.parse().unwrap_or(f64::NAN);
        let megahertz = match unit.to_ascii_lowercase().as_str() {
            "hz" => value / 1e6,
            "khz" => value / 1e3,
            "mhz" => value,
            "ghz" => value * 1e3,
            "ps" => 1e6 / value,
            "ns" => 1e3 / value,
            "us" => 1.0 / value,
            _ => {
                let cause = format!("{} is no frequency and no period", quoted(&format!("{number}{unit}")));
                return Err(self.error(place, cause, "give a number and a unit, such as 50 MHz or 20 ns"));
            }
        };
        if !(1e-6..=1e5).contains(&megahertz) {
            let cause = format!("a clock cannot be {} {unit}", quoted(number));
            return Err(self.error(
                place,
                cause,
                "give a number like 12.5, for a clock from 1 Hz to 100 GHz",
            ));
        }
        Ok(Setting::Clock(megahertz))
    }
}

/// A number with at most six decimal places and no exponent.
fn decimal(value: f64) -> String {
    format!("{value:.6}").trim_end_matches('0').trim_end_matches('.').into()
}
