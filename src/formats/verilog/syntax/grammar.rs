//! The grammar of statements. A list that may be long (of nets, ports or instances) is parsed an item at
//! a time, so no syntax tree is ever larger than one instance.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{consumed, cut, opt, recognize};
use nom::multi::{many0, many0_count, separated_list1};
use nom::sequence::{delimited, preceded, terminated};

use super::expression::{Expr, expression, range, target};
use super::token::{
    Parsed, between, bracketed, expected, keyword, name, number, peek_word, skip, symbol, symbols, trim_end,
};
use super::translate::{Translate, ignored_length};
use crate::formats::verilog::fault::Outcome;
use crate::formats::verilog::keywords::{DIRECTIONS, NET_KINDS, STRENGTHS};
use crate::netlist::Direction;

/// An expression, and how it was spelt.
#[derive(Clone, Debug)]
pub struct Spelt<'a> {
    pub text: &'a str,
    pub expr: Expr<'a>,
}

pub fn spelt(input: &str) -> Parsed<'_, Spelt<'_>> {
    consumed(expression).map(|(text, expr)| Spelt { text: trim_end(text), expr }).parse(input)
}

/// A name and the text of its value, which is empty if it has none.
pub type Attribute<'a> = (&'a str, &'a str);

/// Any number of `(* name = value, ... *)`.
#[inline]
pub fn attributes(mut input: &str) -> Parsed<'_, Vec<Attribute<'_>>> {
    let mut all = Vec::new();
    while input.starts_with("(*") {
        let value = opt(preceded(symbol(b'='), cut(spelt))).map(|value| value.map_or("", |value| value.text));
        let list = separated_list1(symbol(b','), (name, value));
        let (rest, mut list) = delimited(symbols("(*"), list, symbols("*)")).parse(input)?;
        all.append(&mut list);
        input = rest;
    }
    Ok((input, all))
}

/// The words of the `/* synthesis ... */` comments at the end of `text`, which vendors use as attributes.
#[inline]
pub fn synthesis_comment(text: &str) -> Option<String> {
    let may_end_in_comment = text.ends_with(|last: char| last == '/' || last.is_ascii_whitespace());
    if may_end_in_comment && text.contains("*/") { trailing_words(text) } else { None }
}

fn trailing_words(text: &str) -> Option<String> {
    // Diamond ends each instance with one comment, which is found without a look at the connections.
    let last = text.trim_ascii_end().strip_suffix("*/").and_then(|open| open.rfind("/*"));
    let only = last.filter(|&at| text[..at].trim_end_matches(' ').ends_with("))"));
    let start = only.unwrap_or_else(|| trim_end(text).len());
    let (mut rest, mut all) = (text[start..].trim_ascii_start(), Vec::new());
    while let Some(length) = ignored_length(rest.as_bytes()) {
        let comment = &rest[..length];
        let inside = comment.strip_prefix("/*").and_then(|inside| inside.strip_suffix("*/"));
        let words = inside.and_then(|inside| inside.trim_ascii().strip_prefix("synthesis"));
        if Translate::of(comment.as_bytes()).is_none() {
            all.extend(words.filter(|words| words.starts_with(char::is_whitespace)).map(str::trim_ascii));
        }
        rest = rest[length..].trim_ascii_start();
    }
    (!all.is_empty()).then(|| all.join(" "))
}

/// `(strong0, weak1)`, as written.
pub fn strength(input: &str) -> Parsed<'_, &str> {
    let levels = separated_list1(symbol(b','), keyword(STRENGTHS));
    recognize((symbol(b'('), levels, cut(symbol(b')')))).map(trim_end).parse(input)
}

/// Whether a driver of this `strength` is like one that states none.
pub fn is_strong(strength: &str) -> bool {
    strength.matches("strong").count() == 2
}

/// `#3` or `#(1, 2)`, as written.
pub fn delay(input: &str) -> Parsed<'_, &str> {
    recognize((symbol(b'#'), cut(alt((bracketed, number, name))))).map(trim_end).parse(input)
}

/// What stands before the names in a declaration of ports, nets or parameters.
#[derive(Clone, Debug, Default)]
pub struct Head<'a> {
    pub direction: Option<Direction>,
    /// `wire`, `reg`, `tri` and so on, or nothing.
    pub kind: &'a str,
    pub signed: bool,
    pub range: Option<[Expr<'a>; 2]>,
    pub strength: Option<&'a str>,
}

pub fn head(input: &str) -> Parsed<'_, Head<'_>> {
    let (mut rest, direction) = opt(keyword(DIRECTIONS)).parse(input)?;
    let mut head = Head { direction: direction.and_then(Direction::from_keyword), ..Head::default() };
    loop {
        let word = peek_word(rest);
        match word {
            "signed" => head.signed = true,
            "unsigned" | "vectored" | "scalared" | "var" => {}
            "logic" if !head.kind.is_empty() => {}
            "integer" | "int" | "real" | "realtime" | "time" | "string" => head.kind = word,
            _ if NET_KINDS.contains(&word) => head.kind = word,
            "" if rest.starts_with('(') && head.strength.is_none() => {
                (rest, head.strength) = strength.map(Some).parse(rest)?;
                continue;
            }
            _ => break,
        }
        rest = skip(&rest[word.len()..]);
    }
    if rest.starts_with('[') {
        (rest, head.range) = range.map(Some).parse(rest)?;
    }
    if rest.starts_with('#') {
        rest = delay(rest)?.0;
    }
    Ok((rest, head))
}

/// One name of a declaration.
#[derive(Debug)]
pub struct Declarator<'a> {
    pub name: &'a str,
    /// Whether it declares a memory, or has a range that is not a bus's.
    pub is_array: bool,
    pub value: Option<Spelt<'a>>,
}

#[inline]
pub fn declarator(input: &str) -> Parsed<'_, Declarator<'_>> {
    let (rest, name) = name(input)?;
    if !rest.starts_with(['[', '=']) {
        return Ok((rest, Declarator { name, is_array: false, value: None }));
    }
    let rest_of_it = (many0_count(range), opt(preceded(symbol(b'='), cut(spelt))));
    rest_of_it.map(|(ranges, value)| Declarator { name, is_array: ranges > 0, value }).parse(rest)
}

/// What follows an item of a statement's list: whether another one comes.
#[inline]
pub fn more(input: &str) -> Parsed<'_, bool> {
    match input.as_bytes().first() {
        Some(&byte @ (b',' | b';')) => Ok((skip(&input[1..]), byte == b',')),
        _ => expected(input, "`;` or `,`"),
    }
}

/// `.name(value)` or a value alone, in a list of connections, of parameters or of a module's ports.
#[derive(Debug)]
pub struct Argument<'a, T> {
    pub name: Option<&'a str>,
    /// `None` if it is left open.
    pub value: Option<T>,
}

#[inline]
pub fn argument<'a, T>(
    input: &'a str,
    value: impl Fn(&'a str) -> Parsed<'a, T>,
) -> Parsed<'a, Argument<'a, T>> {
    let optional = |input: &'a str| match input.as_bytes().first() {
        Some(b')' | b',') => Ok((input, None)),
        _ => value(input).map(|(rest, value)| (rest, Some(value))),
    };
    if !input.starts_with('.') {
        return optional.map(|value| Argument { name: None, value }).parse(input);
    }
    let named = (preceded(symbol(b'.'), name), delimited(symbol(b'('), optional, symbol(b')')));
    named.map(|(name, value)| Argument { name: Some(name), value }).parse(input)
}

/// Appends the arguments between a pair of round brackets to `list`.
#[inline]
pub fn arguments<'a, T>(
    input: &'a str,
    value: impl Fn(&'a str) -> Parsed<'a, T> + Copy,
    list: &mut Vec<Argument<'a, T>>,
) -> Parsed<'a, ()> {
    let (mut rest, ()) = symbol(b'(')(input)?;
    if rest.starts_with(')') {
        return symbol(b')')(rest);
    }
    loop {
        let (next, item) = preceded(attributes, |input| argument(input, value)).parse(rest)?;
        list.push(item);
        match next.as_bytes().first() {
            Some(b',') => rest = skip(&next[1..]),
            Some(b')') => return symbol(b')')(next),
            _ => return expected(next, "`)` or `,`"),
        }
    }
}

/// A module instance's `#(.A(1), .B(2))`, `#(1, 2)` or `#1`.
pub fn overrides(input: &str) -> Parsed<'_, Vec<Argument<'_, Spelt<'_>>>> {
    let (rest, ()) = symbol(b'#')(input)?;
    if rest.starts_with('(') {
        let mut list = Vec::new();
        return arguments(rest, spelt, &mut list).map(|(rest, ())| (rest, list));
    }
    let alone = alt((number.map(Expr::Number), name.map(Expr::Name)));
    let (rest, (text, expr)) = consumed(alone).parse(rest)?;
    Ok((rest, vec![Argument { name: None, value: Some(Spelt { text: trim_end(text), expr }) }]))
}

/// `target = value`
pub fn assignment(input: &str) -> Parsed<'_, (Expr<'_>, Expr<'_>)> {
    (terminated(target, symbol(b'=')), expression).parse(input)
}

/// One `instance.inner.NAME = value` of a `defparam`: the first name, the others, and the value.
pub fn defparam(input: &str) -> Parsed<'_, (&str, Vec<&str>, Spelt<'_>)> {
    (name, many0(preceded(symbol(b'.'), name)), preceded(symbol(b'='), spelt)).parse(input)
}

/// What an `always` block waits for.
#[derive(Debug)]
pub enum Event<'a> {
    Rising(Expr<'a>),
    Falling(Expr<'a>),
    /// `@*`, with the condition of the `if` that follows it, if one does.
    Level(Option<Expr<'a>>),
}

/// The start of an `always` block of plain registers or latches.
pub fn always(input: &str) -> Parsed<'_, Event<'_>> {
    let condition = || opt(preceded(keyword(&["if"]), delimited(symbol(b'('), expression, symbol(b')'))));
    let edge = delimited(symbol(b'('), (keyword(&["posedge", "negedge"]), expression), symbol(b')'))
        .map(|(edge, clock)| if edge == "posedge" { Event::Rising(clock) } else { Event::Falling(clock) });
    let any_change = alt((symbol(b'*'), delimited(symbol(b'('), symbol(b'*'), symbol(b')'))));
    let event = alt((edge, preceded(any_change, condition()).map(Event::Level)));
    alt((
        preceded(keyword(&["always_latch"]), condition()).map(Event::Level),
        preceded((keyword(&["always", "always_ff"]), symbol(b'@')), event),
    ))
    .parse(input)
}

/// `target <= value;` or `target = value;`
#[derive(Debug)]
pub struct Update<'a> {
    pub target: Expr<'a>,
    pub blocking: bool,
    pub value: Expr<'a>,
}

pub fn update(input: &str) -> Parsed<'_, Update<'_>> {
    let blocking = alt((symbols("<=").map(|()| false), symbol(b'=').map(|()| true)));
    terminated((target, terminated(blocking, opt(delay)), expression), symbol(b';'))
        .map(|(target, blocking, value)| Update { target, blocking, value })
        .parse(input)
}

/// A place in the text, which parsers move on.
#[derive(Clone, Copy, Debug)]
pub struct Cursor<'a> {
    pub rest: &'a str,
}

impl<'a> Cursor<'a> {
    #[inline]
    pub fn take<T>(&mut self, parser: impl FnOnce(&'a str) -> Parsed<'a, T>) -> Outcome<T> {
        let (rest, value) = parser(self.rest)?;
        self.rest = rest;
        Ok(value)
    }

    /// Applies `parser` if the next token starts with `first`.
    #[inline]
    pub fn take_at<T>(
        &mut self,
        first: char,
        parser: impl FnOnce(&'a str) -> Parsed<'a, T>,
    ) -> Outcome<Option<T>> {
        if self.rest.starts_with(first) { self.take(parser).map(Some) } else { Ok(None) }
    }

    /// Applies `parser`, and stays in place if it does not match.
    pub fn attempt<T>(&mut self, parser: impl FnOnce(&'a str) -> Parsed<'a, T>) -> Option<T> {
        let (rest, value) = parser(self.rest).ok()?;
        self.rest = rest;
        Some(value)
    }

    /// The text from `earlier` up to here.
    pub fn since(&self, earlier: &'a str) -> &'a str {
        between(earlier, self.rest)
    }
}
