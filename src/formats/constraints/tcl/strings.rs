//! Tcl's `string` and `format`, and its patterns.

use regex_lite::{Regex, RegexBuilder};

use super::expr::{Number, flag};
use super::lists::{pairs, range};
use crate::base::limits::EXPANSION;
use crate::base::pattern::Pattern;

/// The bytes of a compiled regular expression, which bound the work for each character that it reads.
const REGEX_SIZE: usize = 1 << 16;

/// A regular expression that must match a whole name, as in Vivado's queries.
pub(in super::super) fn regex(pattern: &str, ignores_case: bool) -> Option<Regex> {
    RegexBuilder::new(&format!("^(?:{pattern})$"))
        .case_insensitive(ignores_case)
        .size_limit(REGEX_SIZE)
        .build()
        .ok()
}

/// Tcl's `string match`. `None` if the pattern is malformed.
pub(super) fn matches(pattern: &str, text: &str) -> Option<bool> {
    let (mut plain, mut characters) = (String::new(), pattern.chars());
    while let Some(next) = characters.next() {
        match next {
            '\\' => plain += &glob::Pattern::escape(&characters.next()?.to_string()),
            _ => plain.push(next),
        }
    }
    Pattern::new(&plain).ok().map(|pattern| pattern.matches(text))
}

/// `None` for a form that is not understood.
pub(super) fn compute(command: &str, arguments: &[&str]) -> Option<String> {
    let part =
        |text: &str, first, last| Some(range(&Vec::from_iter(text.chars()), first, last)?.iter().collect());
    Some(match (command, arguments) {
        ("format", [form, values @ ..]) => format(form, values)?,
        ("string", ["length", text]) => text.chars().count().to_string(),
        ("string", ["toupper", text]) => text.to_uppercase(),
        ("string", ["tolower", text]) => text.to_lowercase(),
        ("string", ["trim", text]) => text.trim().into(),
        ("string", ["index", text, at]) => part(text, at, at)?,
        ("string", ["range", text, first, last]) => part(text, first, last)?,
        ("string", ["equal", a, b]) => flag(Some(a == b)),
        ("string", ["equal", "-nocase", a, b]) => flag(Some(a.eq_ignore_ascii_case(b))),
        ("string", ["compare", a, b]) => (a.cmp(b) as i8).to_string(),
        ("string", ["match", pattern, text]) => flag(Some(matches(pattern, text)?)),
        ("string", ["first", part, text]) => {
            text.find(part).map_or(-1, |at| text[..at].chars().count() as i64).to_string()
        }
        ("string", ["map", map, text]) if map.len() * text.len() <= EXPANSION.most as usize => {
            let (map, mut rest, mut mapped) = (pairs(map)?, *text, String::new());
            while !rest.is_empty() {
                let found = map.iter().find(|(from, _)| !from.is_empty() && rest.starts_with(from));
                let same = &rest[..rest.ceil_char_boundary(1)];
                let (from, to) = found.map_or((same, same), |(from, to)| (from, to));
                mapped += to;
                rest = &rest[from.len()..];
            }
            mapped
        }
        _ => return None,
    })
}

fn format(mut form: &str, values: &[&str]) -> Option<String> {
    let (mut text, mut values) = (String::new(), values.iter());
    while let Some((before, field)) = form.split_once('%') {
        text += before;
        let kind = field.trim_start_matches(|c: char| c.is_ascii_digit() || c == '-' || c == '.');
        let (layout, letter) = (&field[..field.len() - kind.len()], kind.chars().next()?);
        form = &kind[letter.len_utf8()..];
        let size = |digits: &str| if digits.is_empty() { Some(0) } else { digits.parse::<u8>().ok() };
        let (width, places) = layout.split_once('.').map_or((layout, None), |(a, b)| (a, Some(b)));
        let mut number = || Number::parse(values.next()?);
        let value = match (letter, places) {
            ('%', None) => "%".into(),
            ('d' | 'i', None) => number()?.integer()?.to_string(),
            ('x', None) => format!("{:x}", number()?.integer()?),
            ('X', None) => format!("{:X}", number()?.integer()?),
            ('c', None) => char::from_u32(number()?.integer()?.try_into().ok()?)?.into(),
            ('f', _) => format!("{:.*}", places.map_or(Some(6), size)?.into(), number()?.real()),
            ('s', None) => (*values.next()?).into(),
            _ => return None,
        };
        let (sign, digits) = value.split_at(usize::from(letter != 's' && value.starts_with('-')));
        let columns = usize::from(size(width.trim_start_matches('-'))?);
        text += &match width.chars().next() {
            Some('-') => format!("{value:<columns$}"),
            Some('0') => format!("{sign}{digits:0>0$}", columns.saturating_sub(sign.len())),
            _ => format!("{value:>columns$}"),
        };
    }
    Some(text + form)
}
