//! LPF, for ECP5.

use std::io::{self, Write};

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_till1, take_until, take_while1};
use nom::combinator::recognize;
use nom::multi::many0_count;
use nom::sequence::delimited;
use rustc_hash::FxHashMap;

use super::{Reader, decimal};
use crate::base::error::Result;
use crate::formats::words::{Parsed, quoted};
use crate::pinout::DevicePinout;
use crate::target::constraints::{Pull, Reservation, Setting, Unmatched};
use crate::target::package::Toolchain;

const PULL_MODES: [(&str, Pull); 4] =
    [("NONE", Pull::None), ("UP", Pull::Up), ("DOWN", Pull::Down), ("KEEPER", Pull::Keep)];

type Groups<'a> = FxHashMap<&'a str, Vec<&'a str>>;

pub(super) fn read(reader: &mut Reader<'_>) -> Result<()> {
    let (mut rest, mut groups) = (skip_blanks(reader.text()), Groups::default());
    let mut for_all_ports = Vec::new();
    let first = reader.constraints.ports.len();
    while !rest.is_empty() {
        let (start, mut words) = (rest, Vec::new());
        while let Ok((after, word)) = word(rest) {
            words.push(word);
            rest = skip_blanks(after);
        }
        let Some(after) = rest.strip_prefix(';') else {
            return Err(match rest {
                "" => reader.error(start, "this preference never ends", "add a `;`"),
                _ => reader.error(rest, "this quote is never closed", "add a `\"`"),
            });
        };
        let before = reader.constraints.ports.len();
        add(reader, &words, start[..start.len() - rest.len()].trim_end(), &mut groups)?;
        if words.get(1).is_some_and(|word| word.eq_ignore_ascii_case("ALLPORTS")) {
            for_all_ports.extend(reader.constraints.ports.drain(before..));
        }
        rest = skip_blanks(after);
    }
    // What is said of all ports gives way to what is said of some, wherever it stands.
    reader.constraints.ports.splice(first..first, for_all_ports);
    Ok(())
}

fn skip_blanks(input: &str) -> &str {
    let to_line_end = recognize((alt((tag("#"), tag("//"))), take_till(|c| c == '\n')));
    let block = recognize((tag("/*"), take_until("*/"), tag("*/")));
    let parsed: Parsed<'_, usize> =
        many0_count(alt((take_while1(|c| c <= ' '), to_line_end, block))).parse(input);
    parsed.map_or(input, |(rest, _)| rest)
}

/// A word without its quotes. An equals sign is a word of its own.
fn word(input: &str) -> Parsed<'_, &str> {
    let in_quotes = delimited(tag("\""), take_till(|c| c == '"' || c == '\n'), tag("\""));
    alt((in_quotes, tag("="), take_till1(|c: char| c <= ' ' || "\";=#".contains(c)))).parse(input)
}

fn add<'a>(
    reader: &mut Reader<'_>,
    words: &[&'a str],
    statement: &str,
    groups: &mut Groups<'a>,
) -> Result<()> {
    let upper: Vec<_> = words.iter().map(|word| word.to_ascii_uppercase()).collect();
    match upper.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [] => {}
        ["LOCATE", "COMP", _, "SITE", _] => {
            reader.set(words[2], reader.pin(words[4], words[4])?, Unmatched::Warn, statement);
        }
        ["IOBUF", "PORT", _, ..] => add_buffer(reader, &words[2..3], &words[3..], statement)?,
        ["IOBUF", "ALLPORTS", ..] => add_buffer(reader, &["*"], &words[2..], statement)?,
        ["IOBUF", "GROUP", _, ..] => {
            let ports = groups.get(words[2]).ok_or_else(|| {
                let cause = format!("there is no group {}", quoted(words[2]));
                reader.error(words[2], cause, "put its DEFINE PORT GROUP before this line")
            })?;
            add_buffer(reader, ports, &words[3..], statement)?;
        }
        ["DEFINE", "PORT", "GROUP", _, ..] => drop(groups.insert(words[3], words[4..].to_vec())),
        ["FREQUENCY" | "PERIOD", "PORT" | "NET", _, _, ..] => {
            let (number, unit) = words[3].split_at(words[3].trim_end_matches(char::is_alphabetic).len());
            let usual = if upper[0] == "PERIOD" { "ns" } else { "MHz" };
            let unit = if unit.is_empty() { words.get(4).copied().unwrap_or(usual) } else { unit };
            reader.set(words[2], reader.clock(number, unit, words[3])?, Unmatched::Warn, statement);
        }
        ["PROHIBIT", "SITE", _] => {
            let pin = reader.plain(words[2], "a pin", words[2])?;
            reader.constraints.reserved.push(Reservation {
                pin,
                device: None,
                origin: reader.origin(statement),
            });
        }
        ["BLOCK", paths @ ("RESETPATHS" | "ASYNCPATHS")] => {
            reader.constraints.preamble.push((Toolchain::Ecp5, format!("BLOCK {paths};")));
        }
        ["SYSCONFIG", ..] => {
            for (key, value) in settings(reader, &words[1..])? {
                reader.constraints.preamble.push((Toolchain::Ecp5, format!("SYSCONFIG {key}={value};")));
            }
        }
        ["LOCATE", "COMP", ..] => {
            let remedy = "write `LOCATE COMP \"PORT\" SITE \"PIN\";`, with its semicolon";
            return Err(reader.error(statement, "this preference is malformed", remedy));
        }
        [command, ..] => {
            // Without its semicolon, it would swallow the next one unseen.
            if let Some(next) = upper.iter().skip(1).position(|word| word == "LOCATE" || word == "IOBUF") {
                return Err(reader.error(
                    words[next + 1],
                    "the preference before this never ends",
                    "add a `;`",
                ));
            }
            reader.skip(command, statement);
        }
    }
    Ok(())
}

fn add_buffer(reader: &mut Reader<'_>, ports: &[&str], words: &[&str], statement: &str) -> Result<()> {
    for (key, value) in settings(reader, words)? {
        let pull = PULL_MODES.iter().find(|(mode, _)| *mode == value);
        let setting = match (key.as_str(), pull) {
            ("IO_TYPE", _) => Setting::Standard(value),
            ("PULLMODE", Some(&(_, pull))) => Setting::Pull(pull),
            _ => Setting::Other { toolchain: Toolchain::Ecp5, key, value },
        };
        reader.set_all(ports, &setting, statement)?;
    }
    Ok(())
}

/// The `KEY=VALUE` pairs of `words`, in upper case.
fn settings(reader: &Reader<'_>, words: &[&str]) -> Result<Vec<(String, String)>> {
    let plain = |word: &str| reader.plain(word, "a setting", word).map(|text| text.to_ascii_uppercase());
    let pair = |words: &'_ [&str]| match *words {
        [key, "=", value] => Ok((plain(key)?, plain(value)?)),
        _ => Err(reader.error(
            words[0],
            "this is no setting",
            "write KEY=VALUE, or end the line before with `;`",
        )),
    };
    words.chunks(3).map(pair).collect()
}

pub(super) fn write(device: &DevicePinout, out: &mut dyn Write) -> io::Result<()> {
    for port in &device.ports {
        writeln!(out, "LOCATE COMP \"{}\" SITE \"{}\";", port.name, port.pin)?;
        write!(out, "IOBUF PORT \"{}\" IO_TYPE={}", port.name, port.standard)?;
        if let Some((mode, _)) = PULL_MODES.iter().find(|&&(_, pull)| Some(pull) == port.pull) {
            write!(out, " PULLMODE={mode}")?;
        }
        port.others.iter().try_for_each(|(key, value)| write!(out, " {key}={value}"))?;
        writeln!(out, ";")?;
    }
    for clock in &device.clocks {
        let kind = if clock.is_port { "PORT" } else { "NET" };
        writeln!(out, "FREQUENCY {kind} \"{}\" {} MHZ;", clock.name, decimal(clock.megahertz))?;
    }
    Ok(())
}
