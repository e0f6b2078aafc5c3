//! Shell-style patterns over names.

use crate::base::error::{Error, Result};

/// A pattern with `*`, `?`, `[a-z]` and `[!a-z]`. Case matters, and no character is special in a name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Pattern(glob::Pattern);

impl Pattern {
    pub(crate) fn new(text: &str) -> Result<Self> {
        // To `glob`, a run of stars means folders.
        let mut characters: Vec<char> = text.chars().collect();
        characters.dedup_by(|a, b| *a == '*' && *b == '*');
        glob::Pattern::new(&String::from_iter(characters)).map(Self).map_err(|_| {
            Error::input(format!("the pattern `{text}` has a `[` with no `]`"), "write a plain `[` as `[[]`")
        })
    }

    pub(crate) fn matches(&self, name: &str) -> bool {
        self.0.matches(name)
    }

    pub(crate) fn as_str(&self) -> &str {
        self.0.as_str()
    }
}

/// Patterns between spaces, of which any may match.
#[derive(Clone, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct Patterns(Vec<Pattern>);

impl Patterns {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn matches(&self, name: &str) -> bool {
        self.0.iter().any(|pattern| pattern.matches(name))
    }
}

impl TryFrom<String> for Patterns {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        text.split_whitespace().map(Pattern::new).collect::<Result<_>>().map(Self)
    }
}

impl From<Patterns> for String {
    fn from(patterns: Patterns) -> Self {
        patterns.0.iter().map(Pattern::as_str).collect::<Vec<_>>().join(" ")
    }
}
