//! Tcl's syntax: commands, words, quoting and substitution.

use std::borrow::Cow;

use super::{Interpreter, Outcome, Stop, elements};

/// Moves past blanks and comments, and says whether anything is left.
pub(super) fn find_command(rest: &mut &str) -> bool {
    loop {
        *rest = rest.trim_start_matches(|c: char| c.is_whitespace() || c == ';');
        let start = *rest;
        if !start.starts_with('#') {
            return !start.is_empty();
        }
        let end = start.match_indices('\n').find(|&(at, _)| !start[..at].ends_with('\\'));
        *rest = &start[end.map_or(start.len(), |(at, _)| at)..];
    }
}

/// What follows the command that `text` begins with. It substitutes nothing.
pub(super) fn skip_command(text: &str) -> &str {
    let (mut at, mut brackets, mut in_quotes, bytes) = (0, 0_usize, false, text.as_bytes());
    while let Some(&byte) = bytes.get(at) {
        let begins_word = at == 0 || bytes[at - 1].is_ascii_whitespace();
        let is_outside = brackets == 0 && !in_quotes;
        match byte {
            b'\\' => at += 1,
            b'\n' | b';' if is_outside => break,
            b'#' if is_outside && begins_word => break,
            b'"' if brackets == 0 && (in_quotes || begins_word) => in_quotes = !in_quotes,
            b'{' if begins_word && !in_quotes => match braced(&text[at..]) {
                Some((inside, _)) => at += inside.len() + 1,
                None => return "",
            },
            b'[' => brackets += 1,
            b']' => brackets = brackets.saturating_sub(1),
            _ => {}
        }
        at += 1;
    }
    &text[at.min(text.len())..]
}

/// What is inside the braces that `text` begins with, and what follows them.
pub(super) fn braced(text: &str) -> Option<(&str, &str)> {
    let (mut depth, mut escaped) = (0, false);
    let end = text.bytes().position(|byte| {
        depth += if escaped { 0 } else { i64::from(byte == b'{') - i64::from(byte == b'}') };
        escaped = byte == b'\\' && !escaped;
        depth == 0
    })?;
    Some((&text[1..end], &text[end + 1..]))
}

/// What a backslash and `character` stand for.
pub(super) fn escaped(character: char) -> char {
    match character {
        'n' => '\n',
        't' => '\t',
        '\n' => ' ',
        other => other,
    }
}

impl Interpreter<'_> {
    /// The words up to the end of a command. One in braces is a slice of `rest`, and so keeps its place.
    pub(super) fn words<'s>(&mut self, rest: &mut &'s str, bracketed: bool) -> Outcome<Vec<Cow<'s, str>>> {
        let mut words = Vec::new();
        loop {
            // Tcl would end a command at a line's end inside brackets, which nobody means.
            *rest = rest.trim_start_matches(|c: char| c.is_whitespace() && (c != '\n' || bracketed));
            if let Some(after) = rest.strip_prefix("\\\n") {
                *rest = after;
                continue;
            }
            let expanded = rest.strip_prefix("{*}").filter(|after| after.starts_with(['$', '[', '{', '"']));
            *rest = expanded.unwrap_or(rest);
            let word = match rest.chars().next() {
                None | Some('\n' | ';') => return Ok(words),
                Some(']') if bracketed => return Ok(words),
                // Tcl would refuse a comment here, and people write one all the same.
                Some('#') if !bracketed => return Ok(words),
                Some('{' | '"') => self.enclosed(rest)?,
                _ => self
                    .substituted(rest, &|c| c.is_whitespace() || c == ';' || (c == ']' && bracketed))?
                    .into(),
            };
            match expanded {
                Some(_) => words.extend(elements(&word).into_iter().map(Cow::Owned)),
                None => words.push(word),
            }
        }
    }

    /// The word in braces or in quotes that `rest` begins with.
    pub(super) fn enclosed<'s>(&mut self, rest: &mut &'s str) -> Outcome<Cow<'s, str>> {
        let start = *rest;
        if start.starts_with('{') {
            let word;
            (word, *rest) = braced(start).ok_or_else(|| self.unclosed(start, '}'))?;
            return Ok(word.into());
        }
        *rest = &start[1..];
        let word = self.substituted(rest, &|c| c == '"')?;
        self.close(rest, start, '"').map(|()| word.into())
    }

    /// Text with its escapes, variables and commands replaced, up to where `is_end` holds.
    fn substituted(&mut self, rest: &mut &str, is_end: &dyn Fn(char) -> bool) -> Outcome {
        let mut word = String::new();
        while let Some(next) = rest.chars().next().filter(|&next| !is_end(next)) {
            match next {
                '\\' if rest.starts_with("\\\n") && is_end(' ') => break,
                '$' | '[' => word += &self.substitution(rest)?,
                _ => {
                    let mut characters = rest.chars();
                    word.push(match characters.next() {
                        Some('\\') => characters.next().map_or(next, escaped),
                        _ => next,
                    });
                    *rest = characters.as_str();
                }
            }
        }
        Ok(word)
    }

    /// The value of the variable or the bracket that `rest` begins with.
    pub(super) fn substitution(&mut self, rest: &mut &str) -> Outcome {
        let start = *rest;
        *rest = &start[1..];
        if start.starts_with('[') {
            let value = self.commands(rest, true)?;
            return self.close(rest, start, ']').map(|()| value);
        }
        if rest.starts_with('{') {
            let name = self.enclosed(rest)?;
            return self.get(&name);
        }
        let name = *rest;
        loop {
            *rest = rest.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
            let Some(after) = rest.strip_prefix("::") else { break };
            *rest = after;
        }
        let (name, open) = (&name[..name.len() - rest.len()], *rest);
        match open.strip_prefix('(') {
            _ if name.is_empty() => Ok("$".into()),
            None => self.get(name),
            Some(inside) => {
                *rest = inside;
                let key = self.nested(|tcl| tcl.substituted(rest, &|c| c == ')'))?;
                self.close(rest, open, ')')?;
                self.get(&format!("{name}({key})"))
            }
        }
    }

    fn close(&self, rest: &mut &str, start: &str, closer: char) -> Outcome<()> {
        *rest = rest.strip_prefix(closer).ok_or_else(|| self.unclosed(start, closer))?;
        Ok(())
    }

    fn unclosed(&self, start: &str, closer: char) -> Stop {
        let is_in_file = self.source.offset_of(start) < self.source.text().len();
        let place = if is_in_file { &start[..1] } else { self.statement };
        let cause = format!("this `{}` is never closed", &start[..1]);
        self.source.error_at(place, cause, format!("add a `{closer}`")).into()
    }
}
