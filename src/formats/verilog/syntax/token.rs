//! Verilog's tokens, as nom parsers. Each one also takes the white space and comments that follow it.

use memchr::{memchr, memchr2, memmem};
use nom::error::{ErrorKind, ParseError};
use nom::{Err, IResult};

use super::translate::ignored_length;

/// Why a parser stopped.
#[derive(Clone, Copy, Debug)]
pub struct Stop<'a> {
    /// The text from the place of the fault onwards.
    pub at: &'a str,
    pub expected: Expected,
}

/// What would have been right where a parser stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expected {
    Symbol(u8),
    Phrase(&'static str),
    /// Brackets and operators go deeper than the limit.
    LessNesting,
}

impl<'a> ParseError<&'a str> for Stop<'a> {
    fn from_error_kind(at: &'a str, _: ErrorKind) -> Self {
        Self { at, expected: Expected::Phrase("something else") }
    }

    fn append(_: &'a str, _: ErrorKind, other: Self) -> Self {
        other
    }
}

pub type Parsed<'a, T> = IResult<&'a str, T, Stop<'a>>;

/// A mismatch, after which another alternative may be tried.
pub fn expected<'a, T>(at: &'a str, what: &'static str) -> Parsed<'a, T> {
    Err(Err::Error(Stop { at, expected: Expected::Phrase(what) }))
}

/// The part of `input` that lies before `rest`, its own tail.
pub fn between<'a>(input: &'a str, rest: &str) -> &'a str {
    &input[..input.len() - rest.len()]
}

pub fn is_word_start(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || byte == b'_'
}

pub fn is_word_byte(byte: u8) -> bool {
    const TABLE: [bool; 256] = {
        let mut table = [false; 256];
        let mut byte = 0_u8;
        while byte < 128 {
            table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'$';
            byte += 1;
        }
        table
    };
    TABLE[usize::from(byte)]
}

/// Control characters count as white space, as the Ctrl-Z at the end of old files must.
fn is_blank(byte: u8) -> bool {
    byte <= b' '
}

/// How many bytes at the start of `bytes` pass `test`.
#[inline]
pub fn run_length(bytes: &[u8], test: impl Fn(u8) -> bool) -> usize {
    bytes.iter().position(|&byte| !test(byte)).unwrap_or(bytes.len())
}

/// The length of the comment at the start of `bytes`; `None` if there is none, or it is never closed.
pub fn comment_length(bytes: &[u8]) -> Option<usize> {
    match bytes {
        [b'/', b'/', rest @ ..] => Some(2 + memchr(b'\n', rest).unwrap_or(rest.len())),
        [b'/', b'*', rest @ ..] => memmem::find(rest, b"*/").map(|end| end + 4),
        _ => None,
    }
}

/// The length of the string, quotes included, that opens at the start of `bytes`; `None` if it stays open.
pub fn string_length(bytes: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        at += memchr2(b'"', b'\\', bytes.get(at..)?)?;
        if bytes[at] == b'"' {
            return Some(at + 1);
        }
        at += 2;
    }
}

/// The length of the escaped name, backslash included, at the start of `bytes`.
pub fn escaped_length(bytes: &[u8]) -> usize {
    run_length(bytes, |byte| !is_blank(byte))
}

/// `input` without its leading white space and comments, and what those hide from synthesis.
#[inline]
pub fn skip(input: &str) -> &str {
    let rest = &input[run_length(input.as_bytes(), is_blank)..];
    if rest.starts_with('/') { skip_comments(rest) } else { rest }
}

fn skip_comments(mut input: &str) -> &str {
    while let Some(length) = ignored_length(input.as_bytes()) {
        input = &input[length..];
        input = &input[run_length(input.as_bytes(), is_blank)..];
    }
    input
}

#[inline]
fn take(input: &str, length: usize) -> Parsed<'_, &str> {
    let (token, rest) = input.split_at(length);
    Ok((skip(rest), token))
}

/// One character of punctuation.
#[inline]
pub fn symbol<'a>(byte: u8) -> impl Fn(&'a str) -> Parsed<'a, ()> {
    move |input: &'a str| match input.as_bytes().first() {
        Some(&first) if first == byte => Ok((skip(&input[1..]), ())),
        _ => Err(Err::Error(Stop { at: input, expected: Expected::Symbol(byte) })),
    }
}

/// Several characters of punctuation.
pub fn symbols<'a>(text: &'static str) -> impl Fn(&'a str) -> Parsed<'a, ()> {
    move |input: &'a str| input.strip_prefix(text).map_or(expected(input, text), |rest| Ok((skip(rest), ())))
}

/// A keyword, or a name that is not escaped.
#[inline]
pub fn word(input: &str) -> Parsed<'_, &str> {
    match input.as_bytes() {
        bytes @ [first, ..] if is_word_start(*first) => take(input, run_length(bytes, is_word_byte)),
        _ => expected(input, "a name"),
    }
}

/// The word that `input` starts with, or nothing.
pub fn peek_word(input: &str) -> &str {
    &input[..run_length(input.as_bytes(), is_word_byte)]
}

/// Any of `keywords`.
pub fn keyword<'a>(keywords: &'static [&'static str]) -> impl Fn(&'a str) -> Parsed<'a, &'a str> {
    move |input: &'a str| match peek_word(input) {
        found if keywords.contains(&found) => take(input, found.len()),
        _ => expected(input, keywords[0]),
    }
}

/// A name, without the backslash if it is escaped: `\a ` and `a` are the same name.
#[inline]
pub fn name(input: &str) -> Parsed<'_, &str> {
    match input.as_bytes() {
        [b'\\', rest @ ..] if escaped_length(rest) > 0 => take(&input[1..], escaped_length(rest)),
        _ => word(input),
    }
}

/// The name of a system task or function, such as `$signed`.
pub fn system_name(input: &str) -> Parsed<'_, &str> {
    if input.starts_with('$') { take(input, peek_word(input).len()) } else { expected(input, "a name") }
}

/// A string, with its quotes.
pub fn string(input: &str) -> Parsed<'_, &str> {
    if !input.starts_with('"') {
        return expected(input, "a string");
    }
    string_length(input.as_bytes()).map_or(expected(input, "a closing `\"`"), |length| take(input, length))
}

/// A number as written: `7`, `1.5e-3`, `4'b10xz`, `16 'sh ff`, `'1`.
pub fn number(input: &str) -> Parsed<'_, &str> {
    let bytes = input.as_bytes();
    let digits =
        |from: usize| from + run_length(&bytes[from..], |byte| byte.is_ascii_digit() || byte == b'_');
    let size = if bytes.first().is_some_and(u8::is_ascii_digit) { digits(0) } else { 0 };
    let tick = size + run_length(&bytes[size..], is_blank);
    if bytes.get(tick) == Some(&b'\'') {
        let length = based_length(&bytes[tick + 1..]);
        return length.map_or(expected(input, "a number"), |length| take(input, tick + 1 + length));
    }
    if size == 0 {
        return expected(input, "a number");
    }
    let fraction = if let [b'.', b'0'..=b'9', ..] = bytes[size..] { digits(size + 1) } else { size };
    match bytes[fraction..] {
        [b'e' | b'E', b'0'..=b'9', ..] => take(input, digits(fraction + 1)),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => take(input, digits(fraction + 2)),
        _ => take(input, fraction),
    }
}

/// The length of the base and the digits that follow a number's apostrophe.
fn based_length(bytes: &[u8]) -> Option<usize> {
    let base = usize::from(matches!(bytes.first()?, b's' | b'S'));
    match bytes.get(base)?.to_ascii_lowercase() {
        b'b' | b'o' | b'd' | b'h' => {
            let start = base + 1 + run_length(&bytes[base + 1..], is_blank);
            let digits =
                run_length(&bytes[start..], |byte| byte.is_ascii_alphanumeric() || b"_?".contains(&byte));
            (digits > 0).then_some(start + digits)
        }
        b'0' | b'1' | b'x' | b'z' if base == 0 => Some(1),
        _ => None,
    }
}

/// Any token, for passing over text whose grammar does not matter. An escaped name keeps its backslash.
pub fn any(input: &str) -> Parsed<'_, &str> {
    match input.as_bytes() {
        [] => expected(input, "more text"),
        [b'"', ..] => string(input),
        [b'/', b'*', ..] => expected(input, "a closing `*/`"),
        bytes @ [b'\\', ..] => take(input, escaped_length(bytes)),
        bytes @ [first, ..] if is_word_byte(*first) => take(input, run_length(bytes, is_word_byte)),
        _ => take(input, input.ceil_char_boundary(1)),
    }
}

/// `text`, which starts at a token, without the white space and comments after its last token.
pub fn trim_end(text: &str) -> &str {
    let trimmed = text.trim_ascii_end();
    if !trimmed.contains(['/', '\\']) {
        return trimmed;
    }
    let (mut rest, mut end) = (text, 0);
    while let Ok((next, token)) = any(rest) {
        // An escaped name needs the blank that ends it.
        end = text.len() - rest.len() + token.len() + usize::from(token.starts_with('\\'));
        rest = next;
    }
    &text[..end.min(text.len())]
}

/// The text between a pair of round brackets, which may hold more of them.
pub fn bracketed(input: &str) -> Parsed<'_, &str> {
    let (inside, ()) = symbol(b'(')(input)?;
    let (mut rest, mut depth) = (inside, 0_usize);
    loop {
        let (next, token) = any(rest).or_else(|_| expected(input, "a `)` to close this `(`"))?;
        match token {
            "(" => depth += 1,
            ")" if depth == 0 => return Ok((next, trim_end(between(inside, rest)))),
            ")" => depth -= 1,
            _ => {}
        }
        rest = next;
    }
}
