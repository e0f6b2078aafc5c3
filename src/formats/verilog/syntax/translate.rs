//! The comments that hide text from synthesis: `// synthesis translate_off` and its kin.

use std::ops::Range;

use memchr::{memchr, memchr3, memmem};

use super::token::{comment_length, escaped_length, is_word_byte, run_length, string_length};

/// The words that open such a comment, in any letter case. The tools obey each other's.
const TOOLS: [&str; 11] = [
    "synthesis",
    "synopsys",
    "pragma",
    "cadence",
    "ambit",
    "exemplar",
    "mentor",
    "altera",
    "xilinx",
    "synplify",
    "rtl_synthesis",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Translate {
    Off,
    On,
}

impl Translate {
    /// What `comment`, with its delimiters, switches to.
    pub fn of(comment: &[u8]) -> Option<Self> {
        let mut rest = &comment[2..];
        let mut next_word = || {
            let text = rest.trim_ascii_start();
            let word;
            (word, rest) = text.split_at(run_length(text, is_word_byte));
            word
        };
        let is = |word: &[u8], text: &str| word.eq_ignore_ascii_case(text.as_bytes());
        let tool = next_word();
        let word = next_word();
        let state = match word.split_at_checked("translate".len()) {
            Some((verb, state)) if is(verb, "translate") || is(verb, "synthesis") => match state {
                [] => next_word(),
                _ => state.strip_prefix(b"_")?,
            },
            _ if is(tool, "rtl_synthesis") => word,
            _ => return None,
        };
        TOOLS.iter().find(|known| is(tool, known))?;
        [("off", Self::Off), ("on", Self::On)].into_iter().find(|(text, _)| is(state, text)).map(|(_, to)| to)
    }
}

/// False if `text` surely switches nothing off. Far quicker than a look at each comment.
pub fn may_switch_off(text: &str) -> bool {
    ["off", "OFF", "Off"].iter().any(|word| memmem::find(text.as_bytes(), word.as_bytes()).is_some())
}

/// Each comment in `bytes` that switches translation.
pub fn switches(bytes: &[u8]) -> impl Iterator<Item = (Range<usize>, Translate)> {
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            let start = at + memchr3(b'/', b'"', b'\\', &bytes[at..])?;
            let rest = &bytes[start..];
            let comment = comment_length(rest);
            at = start
                + match rest[0] {
                    b'/' => comment.unwrap_or(if rest.starts_with(b"/*") { rest.len() } else { 1 }),
                    b'\\' => escaped_length(rest),
                    // Hidden text need not be Verilog, so a stray quote must not hide the next line.
                    _ => match string_length(rest) {
                        Some(length) if memchr(b'\n', &rest[..length]).is_none() => length,
                        _ => 1,
                    },
                };
            if let Some(to) = comment.and_then(|length| Translate::of(&rest[..length])) {
                return Some((start..at, to));
            }
        }
    })
}

/// The length of the comment at the start of `bytes`, with all that it hides if it is a `translate_off`.
pub fn ignored_length(bytes: &[u8]) -> Option<usize> {
    let length = comment_length(bytes)?;
    if Translate::of(&bytes[..length]) != Some(Translate::Off) {
        return Some(length);
    }
    let end = switches(&bytes[length..]).find(|&(_, to)| to == Translate::On);
    Some(end.map_or(bytes.len(), |(comment, _)| length + comment.end))
}

/// Each stretch of `text` that is hidden from synthesis.
pub fn hidden_parts(text: &str) -> impl Iterator<Item = &str> {
    let mut start = None;
    switches(text.as_bytes()).filter_map(move |(comment, to)| {
        let hidden = start.map(|start| &text[start..comment.start]);
        start = (to == Translate::Off).then_some(comment.end);
        hidden
    })
}
