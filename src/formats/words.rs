//! nom parsers for the formats that are lines of words with `#` comments.

use nom::bytes::complete::take_till1;
use nom::{IResult, Parser};

/// The result of a parser here. Callers word their own errors, so nom's carry nothing.
pub(crate) type Parsed<'a, T> = IResult<&'a str, T, ()>;

/// Whether a word ends at `byte`.
#[inline]
pub(crate) fn is_space(byte: u8) -> bool {
    byte <= b' '
}

/// `input` without its leading white space. Unlike `trim_start`, it decodes no characters.
#[inline]
pub(crate) fn skip_space(input: &str) -> &str {
    &input[input.bytes().position(|byte| !is_space(byte)).unwrap_or(input.len())..]
}

/// The next run of anything but white space.
#[inline]
pub(crate) fn word(input: &str) -> Parsed<'_, &str> {
    let input = skip_space(input);
    let parsed: IResult<&[u8], &[u8], ()> = take_till1(is_space).parse(input.as_bytes());
    let (word, rest) = input.split_at(parsed?.1.len());
    Ok((rest, word))
}

/// Every word of `line`.
pub(crate) fn words(line: &str) -> impl Iterator<Item = &str> {
    nom::combinator::iterator(line, word)
}

/// The lines that say something, trimmed. A `#` starts a comment only at the start of a word, since
/// names may hold one.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = &str> + Clone {
    text.split('\n').map(without_comment).filter(|line| !line.is_empty())
}

fn without_comment(line: &str) -> &str {
    let bytes = line.as_bytes();
    let comment = memchr::memchr_iter(b'#', bytes).find(|&at| at == 0 || is_space(bytes[at - 1]));
    let end = bytes[..comment.unwrap_or(bytes.len())].iter().rposition(|&byte| !is_space(byte));
    skip_space(&line[..end.map_or(0, |last| last + 1)])
}

/// `text` in backticks for a message, cut short if it is long.
pub(crate) fn quoted(text: &str) -> String {
    const LONGEST: usize = 120;
    let shown = &text[..text.floor_char_boundary(LONGEST)];
    format!("`{shown}{}`", if shown.len() < text.len() { "…" } else { "" })
}
