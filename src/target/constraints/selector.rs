//! Choosing cells and ports by name.

use std::fmt;

use super::Origin;
use crate::base::error::Error;
use crate::base::spelling::nearest;

/// The most names among which an error looks for the one that was meant.
const SEARCHED_FOR_SLIPS: usize = 100_000;
/// What may follow the name of an instance in the names of its cells.
pub(crate) const IN_INSTANCE: &[char] = &['.', '/'];
/// What may follow the name of a bus in the names of its bits.
pub(crate) const IN_BUS: &[char] = &['['];

/// A name with `*` for any text and `?` for any character. Brackets are plain, since bits have them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Selector {
    text: String,
    /// What comes before the first wildcard.
    prefix: String,
    rest: Vec<Token>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Token {
    Plain(char),
    One,
    Any,
}

impl Selector {
    /// `\*` and `\?` stand for those characters, and any other backslash for itself.
    pub(crate) fn new(text: &str) -> Self {
        let mut selector = Self { text: text.into(), prefix: String::new(), rest: Vec::new() };
        let mut characters = text.chars().peekable();
        while let Some(character) = characters.next() {
            let token = match character {
                '*' => Token::Any,
                '?' => Token::One,
                '\\' => Token::Plain(characters.next_if(|next| matches!(next, '*' | '?')).unwrap_or('\\')),
                _ => Token::Plain(character),
            };
            match token {
                Token::Plain(character) if selector.rest.is_empty() => selector.prefix.push(character),
                _ => selector.rest.push(token),
            }
        }
        selector
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.text
    }

    pub(crate) fn has_wildcard(&self) -> bool {
        !self.rest.is_empty()
    }

    /// Whether it matches all of `name`, or the part before one of `ends`.
    pub(crate) fn matches(&self, name: &str, ends: &[char]) -> bool {
        let Some(mut name) = name.strip_prefix(&self.prefix) else { return false };
        let mut tokens = &self.rest[..];
        // Only the last star ever needs to take more.
        let mut after_star = None;
        loop {
            let mut characters = name.chars();
            match (tokens.split_first(), characters.next()) {
                (None, next) if next.is_none_or(|next| ends.contains(&next)) => return true,
                (Some((Token::Any, rest)), _) => (tokens, after_star) = (rest, Some((rest, name))),
                (Some((&token, rest)), Some(next)) if token == Token::One || token == Token::Plain(next) => {
                    (tokens, name) = (rest, characters.as_str());
                }
                _ => match after_star {
                    Some((rest, from)) if !from.is_empty() => {
                        (tokens, name) = (rest, &from[from.ceil_char_boundary(1)..]);
                        after_star = Some((tokens, name));
                    }
                    _ => return false,
                },
            }
        }
    }
}

impl fmt::Display for Selector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// Numbered names in order, so that a selector looks only at those that begin as it does.
#[derive(Debug, Default)]
pub(crate) struct Directory(Vec<(String, usize)>);

impl Directory {
    /// A number may have several names.
    pub(crate) fn new(names: impl IntoIterator<Item = (String, usize)>) -> Self {
        let mut names: Vec<_> = names.into_iter().collect();
        names.sort_unstable();
        Self(names)
    }

    /// The numbers of the names that `selector` matches, in rising order.
    pub(crate) fn select(&self, selector: &Selector, ends: &[char]) -> Vec<usize> {
        let beginning = |prefix: String| {
            let from = self.0.partition_point(|(name, _)| *name < prefix);
            &self.0[from..][..self.0[from..].partition_point(|(name, _)| name.starts_with(&prefix))]
        };
        let all = beginning(selector.prefix.clone());
        let mut ranges = vec![all];
        if !selector.has_wildcard() {
            ranges[0] = &all[..all.partition_point(|(name, _)| *name == selector.prefix)];
            ranges.extend(ends.iter().map(|end| beginning(format!("{}{end}", selector.prefix))));
        }
        let matching = ranges.into_iter().flatten().filter(|(name, _)| selector.matches(name, ends));
        let mut numbers: Vec<_> = matching.map(|&(_, number)| number).collect();
        numbers.sort_unstable();
        numbers.dedup();
        numbers
    }

    /// The error for a `selector` that matches no `noun`, with the name that it is likely a slip for.
    pub(crate) fn no_match(&self, selector: &Selector, noun: &str, origin: &Origin) -> Error {
        let stems = self.0.iter().take(SEARCHED_FOR_SLIPS).flat_map(|(name, _)| {
            name.match_indices(['.', '/', '[']).map(|(at, _)| &name[..at]).chain([name.as_str()])
        });
        let remedy = match (nearest(selector.text.trim_end_matches(['*', '.', '/']), stems), self.0.last()) {
            (Some(name), _) => format!("did you mean `{name}`?"),
            (None, Some((name, _))) => format!("use a name of the flattened design, such as `{name}`"),
            (None, None) => "remove the constraint".into(),
        };
        origin.error(format!("`{selector}` matches no {noun} of the design"), remedy)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn by_definition(pattern: &[char], name: &[char]) -> bool {
        match (pattern, name) {
            ([], _) => name.first().is_none_or(|next| IN_INSTANCE.contains(next)),
            (['*', rest @ ..], _) => (0..=name.len()).any(|taken| by_definition(rest, &name[taken..])),
            ([first, rest @ ..], [next, name @ ..]) => {
                [*next, '?'].contains(first) && by_definition(rest, name)
            }
            _ => false,
        }
    }

    proptest! {
        #![proptest_config(crate::formats::seeded(500))]
        #[test]
        fn selection_is_what_the_definition_gives(
            pattern in "[aé.*?\\[]{0,5}",
            names in prop::collection::vec("[aé./\\[-]{0,6}", 30),
        ) {
            let letters = |text: &str| text.chars().collect::<Vec<_>>();
            let expected: Vec<_> =
                (0..30).filter(|&i| by_definition(&letters(&pattern), &letters(&names[i]))).collect();
            let directory = Directory::new(names.into_iter().zip(0..));
            prop_assert_eq!(directory.select(&Selector::new(&pattern), IN_INSTANCE), expected);
        }
    }

    #[test]
    fn a_backslash_makes_a_wildcard_plain_and_is_plain_elsewhere() {
        let selector = Selector::new(r"$0\a\*");
        assert!(selector.matches(r"$0\a*", &[]) && !selector.matches(r"$0\ab", &[]));
    }
}
