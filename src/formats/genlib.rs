//! The gate libraries of SIS and ABC.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{take_till, take_till1, take_while1};
use nom::character::complete::char;
use nom::combinator::{value, verify};
use nom::multi::{many0, many0_count};
use nom::sequence::{delimited, preceded, terminated};
use rustc_hash::FxHashSet;

use super::Source;
use super::words::Parsed;
use crate::base::error::Result;
use crate::netlist::{Body, CellKind, Dialect, Direction, Module, Netlist};

/// `PIN`, a name, a phase, two loads and four delays.
const PIN_WORDS: usize = 9;

/// One `GATE` or `LATCH`. Several of one name are the outputs of one cell.
struct Entry<'a> {
    keyword: &'a str,
    name: &'a str,
    area: &'a str,
    output: &'a str,
    formula: &'a str,
    /// The words of its `PIN`, `SEQ`, `CONTROL` and `CONSTRAINT` lines.
    details: Vec<&'a str>,
}

fn blank(input: &str) -> Parsed<'_, ()> {
    let comment = preceded(char('#'), take_till(|c| c == '\n'));
    value((), many0_count(alt((take_while1(|c| c <= ' '), comment)))).parse(input)
}

fn word(input: &str) -> Parsed<'_, &str> {
    let quoted = delimited(char('"'), take_till(|c| c == '"'), char('"'));
    terminated(alt((quoted, take_till1(|c| c <= ' ' || c == '='))), blank).parse(input)
}

fn starts_entry(word: &str) -> bool {
    matches!(word, "GATE" | "LATCH")
}

fn entry(input: &str) -> Parsed<'_, Entry<'_>> {
    let formula = delimited(char('='), take_till(|c| c == ';' || c == '='), (char(';'), blank));
    let details = many0(verify(word, |word: &str| !starts_entry(word)));
    (verify(word, starts_entry), word, word, word, formula, details)
        .map(|(keyword, name, area, output, formula, details)| Entry {
            keyword,
            name,
            area,
            output,
            formula,
            details,
        })
        .parse(input)
}

impl<'a> Entry<'a> {
    /// The word that stands `distance` after `keyword` in the details.
    fn detail(&self, keyword: &str, distance: usize) -> Option<&'a str> {
        self.details.get(self.details.iter().position(|&word| word == keyword)? + distance).copied()
    }

    fn inputs(&self) -> impl Iterator<Item = &'a str> {
        let code = self.formula.lines().map(|line| line.split('#').next().unwrap_or(line));
        let names = code.flat_map(|line| line.split(|c: char| c <= ' ' || "!*+&|^'()\"".contains(c)));
        // A latch's formula may name its own state.
        let state = self.detail("SEQ", 2);
        let pins =
            self.details.windows(2).filter(|pair| matches!(pair[0], "PIN" | "CONTROL")).map(|pair| pair[1]);
        pins.chain(names)
            .filter(move |&name| !matches!(name, "" | "*" | "CONST0" | "CONST1") && Some(name) != state)
    }
}

/// Reads every gate as a black box. No order of pins is stated, so the dialect is one without.
pub(crate) fn read(source: &Source) -> Result<Netlist> {
    let mut library = Netlist::new(Dialect::Json);
    let mut declared = FxHashSet::default();
    let mut rest = blank(source.text()).map_or("", |(rest, ())| rest);
    while !rest.is_empty() {
        let malformed = |_| {
            source.error(
                source.offset_of(rest),
                "this is no genlib entry",
                "write `GATE name area output=formula;`",
            )
        };
        let (next, entry) = entry(rest).map_err(malformed)?;
        let area = entry.area.parse().ok().filter(|area: &f64| area.is_finite() && *area >= 0.0);
        let area = area
            .ok_or_else(|| source.error_at(entry.area, "this is no area", "write a number of 0 or more"))?;
        let last_pin = entry.details.iter().rposition(|&word| word == "PIN");
        if next.is_empty()
            && !source.text().ends_with('\n')
            && last_pin.is_some_and(|at| entry.details.len() - at < PIN_WORDS)
        {
            return Err(source.error(
                usize::MAX,
                "the file ends inside a `PIN` line",
                "check that it is whole",
            ));
        }
        let name = library.names.intern(entry.name);
        let id = library.modules.find(name).unwrap_or_else(|| library.modules.insert(Module::new(name)));
        let module = &mut library.modules[id];
        let pins = entry.inputs().filter(|&pin| pin != entry.output).map(|pin| (pin, Direction::Input));
        for (pin, direction) in pins.chain([(entry.output, Direction::Output)]) {
            if declared.insert((name, pin)) {
                module.add_port(library.names.intern(pin), direction, None);
            }
        }
        (module.kind, module.clock) =
            match (entry.keyword, entry.detail("SEQ", 3), entry.detail("CONTROL", 1)) {
                ("GATE", ..) => (Some(CellKind::Logic), None),
                (_, Some("RISING_EDGE" | "FALLING_EDGE"), Some(clock)) => {
                    (Some(CellKind::FlipFlop), Some(library.names.intern(clock)))
                }
                _ => (Some(CellKind::Other), None),
            };
        (module.body, module.area) = (Body::BlackBox, module.area.or(Some(area)));
        rest = next;
    }
    Ok(library)
}
