//! Text macros: their definitions, their arguments, and what a use stands for.

use crate::formats::verilog::syntax::token::{
    comment_length, escaped_length, is_word_byte, peek_word, skip, string_length,
};
use crate::formats::verilog::syntax::translate::Translate;

#[derive(Debug, Default)]
pub struct Macro {
    /// The name and the default of each, if the macro takes arguments.
    formals: Option<Vec<(String, String)>>,
    body: String,
}

/// The length of the comment, string, escaped name, word or character that starts `text`.
pub fn piece_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    match bytes[0] {
        b'/' => comment_length(bytes).unwrap_or(if text.starts_with("/*") { text.len() } else { 1 }),
        b'"' => string_length(bytes).unwrap_or(text.len()),
        b'\\' => escaped_length(bytes),
        byte if is_word_byte(byte) => peek_word(text).len(),
        _ => text.ceil_char_boundary(1),
    }
}

impl Macro {
    /// Parses what follows the name in a `` `define ``, and returns the text after the definition too.
    pub fn parse(text: &str) -> Option<(Self, &str)> {
        let (formals, mut rest) = if text.starts_with('(') {
            let (list, rest) = arguments(text)?;
            let split = |formal: &str| {
                let (name, default) = formal.split_once('=').unwrap_or((formal, ""));
                (name.trim_matches(['\\', ' ', '\t', '\n']).to_owned(), default.trim().to_owned())
            };
            (Some(list.into_iter().map(split).collect()), rest)
        } else {
            (None, text)
        };
        let mut body = String::new();
        while !rest.is_empty() && !rest.starts_with('\n') {
            let length = if rest.starts_with("`\"") { 2 } else { piece_length(rest) };
            let (piece, next) = rest.split_at(length);
            let continued =
                next.trim_start_matches([' ', '\t']).strip_prefix('\n').filter(|_| piece.ends_with('\\'));
            match piece.as_bytes() {
                comment @ [b'/', b'*', ..] if Translate::of(comment).is_some() => body.push_str(piece),
                [b'/', b'/' | b'*', ..] => body.push(' '),
                _ if continued.is_some() => body.extend([&piece[..piece.len() - 1], "\n"]),
                // An escaped name needs the blank that ends it.
                [b'\\', ..] => body.extend([piece, " "]),
                _ => body.push_str(piece),
            }
            rest = continued.unwrap_or(next);
        }
        let trimmed = if body.contains('\\') { body.trim_start() } else { body.trim() };
        Some((Self { formals, body: trimmed.to_owned() }, rest))
    }

    pub fn size(&self) -> usize {
        self.body.len()
    }

    /// What a use stands for, or as much of it as passes `most` bytes, and the text after the use.
    /// `text` follows the macro's name. `None` if the arguments do not fit.
    pub fn expand<'t>(&self, text: &'t str, most: usize) -> Option<(String, &'t str)> {
        let Some(formals) = &self.formals else {
            return Some((self.body.clone(), text));
        };
        let (actuals, after) = arguments(skip(text)).filter(|(actuals, _)| actuals.len() <= formals.len())?;
        let value_of = |word: &str| {
            let position = formals.iter().position(|(name, _)| name == word)?;
            let given = actuals.get(position).filter(|actual| !actual.trim().is_empty());
            Some(given.map_or(formals[position].1.as_str(), |actual| actual.trim_start()))
        };
        let (mut expansion, mut rest) = (String::new(), self.body.as_str());
        while !rest.is_empty() && expansion.len() <= most {
            let (length, piece) = match rest.as_bytes() {
                [b'`', b'`', ..] => (2, ""),
                [b'`', b'"', ..] => (2, "\""),
                _ => {
                    let piece = &rest[..piece_length(rest)];
                    (piece.len(), value_of(piece).unwrap_or(piece))
                }
            };
            expansion.push_str(piece);
            rest = &rest[length..];
        }
        Some((expansion, after))
    }
}

/// The items of the bracketed list that starts `text`, and the text after it.
fn arguments(text: &str) -> Option<(Vec<&str>, &str)> {
    let text = text.strip_prefix('(')?;
    let (mut list, mut start, mut at, mut depth) = (Vec::new(), 0, 0, 0_usize);
    loop {
        match *text.as_bytes().get(at)? {
            end @ (b',' | b')') if depth == 0 => {
                list.push(&text[start..at]);
                start = at + 1;
                if end == b')' {
                    return Some((list, &text[start..]));
                }
            }
            b'(' | b'[' | b'{' => depth += 1,
            b')' | b']' | b'}' => depth = depth.checked_sub(1)?,
            _ => {}
        }
        at += piece_length(&text[at..]);
    }
}
