//! BLIF's words and statements. A statement is one line, or several that backslashes join.

use nom::branch::alt;
use nom::bytes::complete::{take_till, take_while};
use nom::character::complete::{anychar, char, none_of};
use nom::combinator::{eof, opt, recognize, value};
use nom::error::{Error, ErrorKind};
use nom::multi::many0_count;
use nom::{IResult, Parser};

/// Puts the words of the next statement in `words`, and returns the text after it. `words` is left
/// empty at the end of the file.
pub(super) fn statement<'a>(mut input: &'a str, words: &mut Vec<&'a str>) -> &'a str {
    words.clear();
    while words.is_empty() && !input.is_empty() {
        loop {
            input = gap(input);
            // Only a property's value is a string. Elsewhere a quote is part of a name.
            let is_value =
                words.len() == 2 && input.starts_with('"') && matches!(words[0], ".param" | ".attr");
            let next = if is_value { alt((string, word)).parse(input) } else { word(input) };
            let Ok((rest, found)) = next else { break };
            words.push(found);
            input = rest;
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

/// Anything up to white space, less a continuation that is glued to it. A `#` inside is no comment.
fn word(input: &str) -> IResult<&str, &str> {
    let mut length = input.bytes().position(|byte| byte <= b' ').unwrap_or(input.len());
    if input[..length].ends_with('\\') && continuation(&input[length - 1..]).is_ok() {
        length -= 1;
    }
    match input.split_at(length) {
        ("", _) => Err(nom::Err::Error(Error::new(input, ErrorKind::TakeTill1))),
        (found, rest) => Ok((rest, found)),
    }
}

fn string(input: &str) -> IResult<&str, &str> {
    let escape = (char('\\'), nom::combinator::verify(anychar, |&c| c != '\n')).map(|(_, c)| c);
    recognize((char('"'), many0_count(alt((none_of("\"\\\n"), escape))), char('"'), opt(word))).parse(input)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn statements(mut text: &str) -> Vec<Vec<&str>> {
        let mut words = Vec::new();
        let next = || {
            text = statement(text, &mut words);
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
    fn a_hash_is_a_comment_only_at_the_start_of_a_word() {
        let text = ".names a#1 \"b #c\n.attr k \" x #y\\\" \" # z\n.param k \"open #c";
        let expected =
            [[".names", "a#1", "\"b"], [".attr", "k", "\" x #y\\\" \""], [".param", "k", "\"open"]];
        assert_eq!(statements(text), expected);
    }
}
