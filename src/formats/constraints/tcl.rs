//! As much of Tcl as XDC files use: words, quoting, variables, lists and queries. Nothing is run.

use rustc_hash::FxHashMap;

use crate::base::error::{Error, Result};
use crate::base::limits::{EXPANSION, NESTING_DEPTH};
use crate::formats::Source;

/// What a word comes to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Value {
    Text(String),
    /// The patterns of `get_ports`.
    Ports(Vec<String>),
    /// Those of `get_nets`.
    Nets(Vec<String>),
    /// Those of `get_sites` and `get_package_pins`.
    Sites(Vec<String>),
    /// `current_design`.
    Design,
    /// What only Vivado can work out.
    Unknown,
}

impl Value {
    pub(super) fn text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    fn size(&self) -> usize {
        match self {
            Self::Text(text) => text.len(),
            Self::Ports(names) | Self::Nets(names) | Self::Sites(names) => {
                names.iter().map(|name| name.len() + 8).sum()
            }
            Self::Design | Self::Unknown => 0,
        }
    }
}

/// The commands of a file, one at a time.
pub(super) struct Script<'a> {
    source: &'a Source,
    rest: &'a str,
    variables: FxHashMap<String, Value>,
    /// The bytes that variables have stood for.
    expanded: usize,
}

impl<'a> Script<'a> {
    pub(super) fn new(source: &'a Source) -> Self {
        Self { source, rest: source.text(), variables: FxHashMap::default(), expanded: 0 }
    }

    /// The words and the text of the next command that is not a `set`.
    pub(super) fn next_command(&mut self) -> Result<Option<(Vec<Value>, &'a str)>> {
        loop {
            self.rest = self.rest.trim_start_matches(|c| c <= ' ' || c == ';');
            let start = self.rest;
            if start.is_empty() {
                return Ok(None);
            }
            if start.starts_with('#') {
                let end = start.match_indices('\n').find(|&(at, _)| !start[..at].ends_with('\\'));
                self.rest = &start[end.map_or(start.len(), |(at, _)| at)..];
                continue;
            }
            match self.words(0)?.as_mut_slice() {
                [] => {}
                [Value::Text(set), Value::Text(name), value] if set == "set" => {
                    self.variables.insert(std::mem::take(name), value.clone());
                }
                words => {
                    return Ok(Some((words.to_vec(), start[..start.len() - self.rest.len()].trim_end())));
                }
            }
        }
    }

    /// The words up to the end of a command that is inside `depth` brackets.
    fn words(&mut self, depth: u64) -> Result<Vec<Value>> {
        let mut words = Vec::new();
        loop {
            self.rest = self.rest.trim_start_matches(|c| c <= ' ' && (c != '\n' || depth > 0));
            if let Some(rest) = self.rest.strip_prefix("\\\n") {
                self.rest = rest;
                continue;
            }
            words.push(match self.rest.chars().next() {
                None | Some('\n' | ';') => return Ok(words),
                Some(']') if depth > 0 => return Ok(words),
                // Tcl would refuse a comment here, and people write one all the same.
                Some('#') if depth == 0 => return Ok(words),
                Some('{') => self.braced()?,
                Some('"') => {
                    let start = self.advance(1);
                    let value = self.substituted(depth, |c| c == '"')?;
                    self.close('"', start).map(|()| value)?
                }
                _ => self.substituted(depth, |c| c <= ' ' || c == ';' || (c == ']' && depth > 0))?,
            });
        }
    }

    fn braced(&mut self) -> Result<Value> {
        let (word, rest) = braced(self.rest).ok_or_else(|| self.unclosed('}', self.rest))?;
        self.rest = rest;
        Ok(Value::Text(word.replace("\\\n", " ")))
    }

    /// Text with its escapes, variables and commands replaced, up to where `is_end` holds.
    fn substituted(&mut self, depth: u64, is_end: impl Fn(char) -> bool) -> Result<Value> {
        let mut word = Value::Text(String::new());
        while let Some(next) = self.rest.chars().next().filter(|&next| !is_end(next)) {
            let part = match next {
                '\\' if self.rest.starts_with("\\\n") && is_end(' ') => break,
                '\\' => {
                    self.advance(1);
                    Value::Text(self.take(self.rest.ceil_char_boundary(1)).into())
                }
                '$' => self.variable()?,
                '[' => self.bracketed(depth + 1)?,
                _ => Value::Text(self.take(next.len_utf8()).into()),
            };
            word = match (word, part) {
                (Value::Text(text), part) if text.is_empty() => part,
                (Value::Text(text), Value::Text(more)) => Value::Text(text + &more),
                _ => Value::Unknown,
            };
        }
        Ok(word)
    }

    fn variable(&mut self) -> Result<Value> {
        let start = self.advance(1);
        let name = match self.rest.starts_with('{') {
            true => self.braced()?.text().unwrap_or_default().to_owned(),
            false => {
                let is_other = |c: char| !c.is_ascii_alphanumeric() && c != '_';
                self.take(self.rest.find(is_other).unwrap_or(self.rest.len())).to_owned()
            }
        };
        if name.is_empty() {
            return Ok(Value::Text("$".into()));
        }
        let value = self.variables.get(&name).cloned().unwrap_or(Value::Unknown);
        self.expanded += value.size();
        let checked = EXPANSION.check(self.expanded as u64, || "what the variables stand for".into());
        checked.map(|_| value).map_err(|error| error.at(self.source.location(self.source.offset_of(start))))
    }

    fn bracketed(&mut self, depth: u64) -> Result<Value> {
        // Vivado lets the index of a bit go without braces.
        let index = self.rest[1..].trim_start_matches(|c: char| c.is_ascii_digit() || c == '*' || c == '?');
        if index.starts_with(']') {
            return Ok(Value::Text(self.take(self.rest.len() - index.len() + 1).into()));
        }
        let start = self.advance(1);
        let checked = NESTING_DEPTH.check(depth, || "this bracket".into());
        checked.map_err(|error| error.at(self.source.location(self.source.offset_of(start))))?;
        let words = self.words(depth)?;
        self.close(']', start).map(|()| evaluate(&words).unwrap_or(Value::Unknown))
    }

    fn close(&mut self, closer: char, start: &str) -> Result<()> {
        self.rest = self.rest.strip_prefix(closer).ok_or_else(|| self.unclosed(closer, start))?;
        Ok(())
    }

    fn unclosed(&self, closer: char, start: &str) -> Error {
        let cause = format!("this `{}` is never closed", &start[..1]);
        self.source.error_at(&start[..1], cause, format!("add a `{closer}`"))
    }

    /// Moves on by `bytes`, and returns the text as it was before.
    fn advance(&mut self, bytes: usize) -> &'a str {
        let before = self.rest;
        self.rest = &before[bytes..];
        before
    }

    fn take(&mut self, bytes: usize) -> &'a str {
        &self.advance(bytes)[..bytes]
    }
}

fn evaluate(words: &[Value]) -> Option<Value> {
    let (command, arguments) = words.split_first()?;
    let names = || {
        let mut names = Vec::new();
        for argument in arguments {
            match argument {
                Value::Ports(more) => names.extend_from_slice(more),
                Value::Text(text) if text == "-quiet" => {}
                Value::Text(text) if !text.starts_with('-') => names.extend(elements(text).map(String::from)),
                _ => return None,
            }
        }
        Some(if arguments.is_empty() { vec!["*".into()] } else { names })
    };
    match command.text()? {
        "get_ports" | "get_port" => names().map(Value::Ports),
        "get_nets" => names().map(Value::Nets),
        "get_sites" | "get_package_pins" => names().map(Value::Sites),
        "current_design" => Some(Value::Design),
        "list" if arguments.iter().any(|value| matches!(value, Value::Ports(_))) => names().map(Value::Ports),
        "list" => {
            let braced = arguments.iter().map(|value| Some(format!("{{{}}} ", value.text()?)));
            braced.collect::<Option<_>>().map(Value::Text)
        }
        _ => None,
    }
}

/// What is inside the braces that `text` begins with, and what follows them.
fn braced(text: &str) -> Option<(&str, &str)> {
    let (mut depth, mut escaped) = (0, false);
    let end = text.bytes().position(|byte| {
        depth += if escaped { 0 } else { i64::from(byte == b'{') - i64::from(byte == b'}') };
        escaped = byte == b'\\' && !escaped;
        depth == 0
    })?;
    Some((&text[1..end], &text[end + 1..]))
}

/// The elements of a list.
pub(super) fn elements(mut list: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        list = list.trim_start();
        let enclosed = match list.chars().next()? {
            '{' => braced(list),
            '"' => list[1..].split_once('"'),
            _ => None,
        };
        let element;
        (element, list) = enclosed.or_else(|| list.split_once(char::is_whitespace)).unwrap_or((list, ""));
        Some(element)
    })
}
