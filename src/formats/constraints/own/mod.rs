//! netkerf's own constraint format.

mod timing;

use super::{Reader, split_unit};
use crate::base::error::{Error, Result};
use crate::base::spelling::suggest;
use crate::formats::words::{is_space, quoted, skip_space};
use crate::system::PORT_MARK;
use crate::target::constraints::{
    Placement, PlacementKind, ProbeRule, Pull, Reservation, Selector, Setting, Target, Unmatched,
};

pub(super) const HEADER: &str = "netkerf-constraints";
const VERSION: &str = "1";

/// Each command, with what it takes.
const COMMANDS: [(&str, &str); 21] = [
    ("fix", "DEVICE NAME..."),
    ("type", "DEVICE-TYPE NAME..."),
    ("together", "NAME..."),
    ("apart", "NAME NAME..."),
    ("no-replicate", "NAME..."),
    ("pin", "PORT PIN... [on DEVICE]"),
    ("reserve", "PIN... [on DEVICE]"),
    ("probe", "NET... [at PIN...]"),
    ("standard", "PORT STANDARD"),
    ("default-standard", "STANDARD"),
    ("pull", "PORT up|down|keep|none"),
    ("clock", "PORT 50MHz"),
    ("input-delay", "PORT CLOCK [1ns] 4ns [falling]"),
    ("output-delay", "PORT CLOCK [1ns] 4ns [falling]"),
    ("asynchronous", "CLOCK..."),
    ("false-path", "[from NAME...] [through NAME...] [to NAME...]"),
    ("multicycle", "CYCLES [from NAME...] [through NAME...] [to NAME...]"),
    ("max-delay", "5ns [from NAME...] [through NAME...] [to NAME...]"),
    ("trace-delay", "1ns"),
    ("clock-skew", "0.5ns"),
    ("crossing-delay", "8ns"),
];
/// Where the commands for timing begin among them.
const FIRST_FOR_TIMING: usize = 12;

pub(super) fn read(reader: &mut Reader<'_>) -> Result<()> {
    let (mut has_header, mut for_timing) = (false, Vec::new());
    for line in reader.text().split('\n') {
        let (words, statement) = split(reader, line)?;
        match words[..] {
            [] => {}
            [HEADER, VERSION] => has_header = true,
            [HEADER, ..] => {
                let remedy = format!("write `{HEADER} {VERSION}`, or use a newer netkerf");
                return Err(reader.error(statement, "this version of the format is unknown", remedy));
            }
            [command, ..]
                if has_header && COMMANDS[FIRST_FOR_TIMING..].iter().any(|known| known.0 == command) =>
            {
                for_timing.push((words, statement));
            }
            [command, ref arguments @ ..] if has_header => add(reader, command, arguments, statement)?,
            _ => {
                let remedy =
                    format!("begin with `{HEADER} {VERSION}`, or end the name in .pcf, .lpf or .xdc");
                return Err(reader.error(statement, "the format of these constraints is unknown", remedy));
            }
        }
    }
    for (words, statement) in for_timing {
        reader.time_with(words[0], statement, |line| timing::obey(line, words[0], &words[1..]))?;
    }
    match has_header {
        true => Ok(()),
        false => {
            Err(reader.source.file_error("the file is empty", format!("begin with `{HEADER} {VERSION}`")))
        }
    }
}

/// The words of `line` without their quotes, and the line without its comment.
fn split<'a>(reader: &Reader<'_>, line: &'a str) -> Result<(Vec<&'a str>, &'a str)> {
    let line = skip_space(line);
    let (mut words, mut rest) = (Vec::new(), line);
    while !rest.is_empty() && !rest.starts_with('#') {
        let (word, after) = match rest.strip_prefix('"') {
            Some(inside) => inside
                .split_once('"')
                .ok_or_else(|| reader.error(rest, "this quote is never closed", "add a `\"`"))?,
            None => rest.split_at(rest.bytes().position(is_space).unwrap_or(rest.len())),
        };
        words.push(word);
        rest = skip_space(after);
    }
    Ok((words, line[..line.len() - rest.len()].trim_end()))
}

fn add(reader: &mut Reader<'_>, command: &str, arguments: &[&str], statement: &str) -> Result<()> {
    let (kind, names) = match (command, arguments) {
        ("fix", [device, names @ ..]) => (PlacementKind::Fix((*device).into()), names),
        ("type", [types, names @ ..]) => (PlacementKind::Type(Selector::new(types)), names),
        ("together", names) => (PlacementKind::Together, names),
        ("apart", names @ [_, _, ..]) => (PlacementKind::Apart, names),
        ("no-replicate", names) => (PlacementKind::NoReplicate, names),
        _ => return add_wiring(reader, command, arguments, statement),
    };
    if names.is_empty() {
        return Err(misused(reader, command, statement));
    }
    let target = |name: &&str| {
        let port = name.strip_prefix(PORT_MARK);
        Target { selector: Selector::new(port.unwrap_or(name)), is_port: port.is_some() }
    };
    let origin = reader.origin(statement);
    reader.constraints.placements.push(Placement {
        kind,
        targets: names.iter().map(target).collect(),
        origin,
    });
    Ok(())
}

fn add_wiring(reader: &mut Reader<'_>, command: &str, arguments: &[&str], statement: &str) -> Result<()> {
    let (arguments, device) = match (command, arguments) {
        ("pin" | "reserve", [rest @ .., "on", device]) => (rest, Some((*device).to_owned())),
        _ => (arguments, None),
    };
    let pins = |names: &[&str]| -> Result<Vec<_>> {
        names.iter().map(|name| reader.plain(name, "a pin", name)).collect()
    };
    let (port, setting) = match (command, arguments) {
        ("pin", [port, names @ ..]) if !names.is_empty() => {
            (port, Setting::Pins { pins: pins(names)?, device })
        }
        ("standard", [port, name]) => (port, Setting::Standard(reader.standard(name, name)?)),
        ("pull", [port, word]) if let Some(pull) = Pull::named(Pull::WORDS, word) => {
            (port, Setting::Pull(pull))
        }
        ("clock", [port, number, unit]) => (port, reader.clock(number, unit, number)?),
        ("clock", [port, value]) => {
            let (number, unit) = split_unit(value);
            (port, reader.clock(number, unit, value)?)
        }
        ("reserve", [_, ..]) => {
            let origin = reader.origin(statement);
            let reserve = |pin| Reservation { pin, device: device.clone(), origin: origin.clone() };
            let pins = pins(arguments)?;
            reader.constraints.reserved.extend(pins.into_iter().map(reserve));
            return Ok(());
        }
        ("probe", [_, ..]) if arguments.last() != Some(&"at") => {
            let mut lists = arguments.splitn(2, |&word| word == "at");
            let nets: Vec<_> = lists.next().into_iter().flatten().map(|name| Selector::new(name)).collect();
            if nets.is_empty() {
                return Err(misused(reader, command, statement));
            }
            let rule = ProbeRule {
                nets,
                pins: pins(lists.next().unwrap_or_default())?,
                origin: reader.origin(statement),
            };
            reader.constraints.probes.push(rule);
            return Ok(());
        }
        ("default-standard", [name]) => {
            let (standard, origin) = (reader.standard(name, name)?, reader.origin(statement));
            return match reader.constraints.default_standard.replace((standard.clone(), origin.clone())) {
                Some((other, earlier)) if other != standard => {
                    Err(origin.contradicts(&earlier, "there is one default"))
                }
                _ => Ok(()),
            };
        }
        _ => return Err(misused(reader, command, statement)),
    };
    reader.set(port.strip_prefix(PORT_MARK).unwrap_or(port), setting, Unmatched::Refuse, statement)
}

fn misused(reader: &Reader<'_>, command: &str, statement: &str) -> Error {
    match COMMANDS.iter().find(|(known, _)| *known == command) {
        Some((_, takes)) => reader.error(
            statement,
            format!("this `{command}` is malformed"),
            format!("write `{command} {takes}`"),
        ),
        None => reader.error(
            command,
            format!("there is no constraint {}", quoted(command)),
            suggest(command, &COMMANDS.map(|(known, _)| known)),
        ),
    }
}
