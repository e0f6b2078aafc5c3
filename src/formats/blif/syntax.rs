//! BLIF's words and statements. A statement is one line, or several that backslashes join.

use nom::branch::alt;
use nom::bytes::complete::{take_till, take_while};
use nom::character::complete::{anychar, char, none_of};
use nom::combinator::{eof, opt, recognize, value};
use nom::multi::many0_count;
use nom::{IResult, Parser};

use super::HIDDEN;

/// Where a `#` that is glued to a word begins a comment. Tools differ, and so do files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum GluedComment {
    /// As in `y# the result`, beside names such as `n#1`.
    AtWordEnd,
    /// Names such as `RST#` occur.
    Nowhere,
    /// As ABC has it.
    Anywhere,
}

/// Whether some `#` outside comments is glued to a word.
pub(super) fn has_glued_hash(mut text: &str) -> bool {
    while let Some((before, after)) = text.split_once('#') {
        if before.bytes().next_back().is_some_and(|byte| byte > b' ') {
            return true;
        }
        text = after.split_once('\n').map_or("", |(_, rest)| rest);
    }
    false
}

/// Puts the words of the next statement in `words`, and returns the text after it. `words` is left
/// empty at the end of the file.
pub(super) fn statement<'a>(mut input: &'a str, glued: GluedComment, words: &mut Vec<&'a str>) -> &'a str {
    words.clear();
    while words.is_empty() && !input.is_empty() {
        input = input
            .strip_prefix(HIDDEN)
            .filter(|rest| rest.starts_with(".attr ") || rest.starts_with(".param "))
            .unwrap_or(input);
        loop {
            input = gap(input);
            // Only a property's value is a string. Elsewhere a quote is part of a name.
            let is_value =
                words.len() == 2 && input.starts_with('"') && matches!(words[0], ".param" | ".attr");
            let quoted = if is_value { string(input).ok() } else { None };
            let start = quoted.map_or(0, |(_, found)| found.len());
            let length = start + word_length(&input[start..], glued);
            if length == 0 {
                break;
            }
            words.push(&input[..length]);
            input = &input[length..];
        }
        input = input.strip_prefix('\n').unwrap_or(input);
    }
    input
}

fn is_blank(byte: u8) -> bool {
    byte <= b' ' && byte != b'\n'
}

/// Skips blanks, continuations and a comment, up to a word or the end of the statement.
fn gap(mut input: &str) -> &str {
    loop {
        input = &input[input.bytes().take_while(|&byte| is_blank(byte)).count()..];
        let skipped = match input.as_bytes().first() {
            Some(b'#') => comment(input),
            Some(b'\\') => continuation(input),
            _ => return input,
        };
        let Ok((rest, ())) = skipped else { return input };
        input = rest;
    }
}

fn comment(input: &str) -> IResult<&str, ()> {
    value((), (char('#'), take_till(|c| c == '\n'))).parse(input)
}

fn continuation(input: &str) -> IResult<&str, ()> {
    let (input, (_, blanks)) = (char('\\'), take_while(|c| c == ' ' || c == '\t')).parse(input)?;
    let (input, _) = if blanks.is_empty() { (input, None) } else { opt(comment).parse(input)? };
    alt((value((), char('\n')), value((), eof))).parse(input)
}

/// Anything up to white space, less a comment or a continuation that is glued to it.
fn word_length(input: &str, glued: GluedComment) -> usize {
    let word = &input[..input.bytes().position(|byte| byte <= b' ').unwrap_or(input.len())];
    let word = match glued {
        GluedComment::Nowhere => word,
        // The net of a connection that begins like a comment is an error.
        _ if word.contains("=#") => word,
        GluedComment::AtWordEnd => word.trim_end_matches('#'),
        GluedComment::Anywhere => word.split_once('#').map_or(word, |(before, _)| before),
    };
    word.len() - usize::from(word.ends_with('\\') && continuation(&input[word.len() - 1..]).is_ok())
}

fn string(input: &str) -> IResult<&str, &str> {
    let escape = (char('\\'), nom::combinator::verify(anychar, |&c| c != '\n')).map(|(_, c)| c);
    recognize((char('"'), many0_count(alt((none_of("\"\\\n"), escape))), char('"'))).parse(input)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn statements(mut text: &str) -> Vec<Vec<&str>> {
        let mut words = Vec::new();
        let next = || {
            text = statement(text, GluedComment::Nowhere, &mut words);
            (!words.is_empty()).then(|| words.clone())
        };
        std::iter::from_fn(next).collect()
    }

    #[test]
    fn continuations_join_lines_and_end_words() {
        let text = ".inputs\\\n a\\ \t\n b \\ # why\n c\\d e\\ f\n\n# no \\\n.end \\";
        assert_eq!(statements(text), [vec![".inputs", "a", "b", "c\\d", "e\\", "f"], vec![".end"]]);
    }

    #[test]
    fn a_hash_at_the_start_of_a_word_is_a_comment_outside_strings() {
        let text = ".names a#1 \"b #c\n.attr k \" x #y\\\" \" # z\n.param k \"open #c";
        let expected =
            [[".names", "a#1", "\"b"], [".attr", "k", "\" x #y\\\" \""], [".param", "k", "\"open"]];
        assert_eq!(statements(text), expected);
    }
}
