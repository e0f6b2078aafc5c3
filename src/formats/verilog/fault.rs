//! Why reading a module stopped, and where in the preprocessed text.

use super::syntax::expression::MAX_DEPTH;
use super::syntax::token::{self, Expected, Stop};
use crate::base::error::Error;

/// A place in the preprocessed text, by its address: every token is a slice of that text, so none
/// has to carry a file and a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Place(pub(super) usize);

impl From<&str> for Place {
    fn from(token: &str) -> Self {
        Self(token.as_ptr().addr())
    }
}

#[derive(Clone, Debug)]
pub(super) enum Fault {
    /// The text is wrong or past a limit, or the job is cancelled.
    Error(Option<Place>, Error),
    /// A net is used ahead of its declaration, which a second reading can mend.
    Undeclared(Place, Error),
    /// The text may be right, but it is no netlist.
    Behaviour(Place),
}

pub(super) type Outcome<T> = Result<T, Fault>;

impl Fault {
    pub(super) fn at(token: &str, cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self::Error(Some(token.into()), Error::input(cause, remedy))
    }

    pub(super) fn behaviour(token: &str) -> Self {
        Self::Behaviour(token.into())
    }

    /// For `map_err`: gives an error the place of `token`.
    pub(super) fn placing(token: &str) -> impl FnOnce(Error) -> Self {
        move |error| Self::Error(Some(token.into()), error)
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Error(None, error)
    }
}

impl From<nom::Err<Stop<'_>>> for Fault {
    #[cold]
    fn from(stop: nom::Err<Stop<'_>>) -> Self {
        let (nom::Err::Error(stop) | nom::Err::Failure(stop)) = stop else {
            return Error::internal("the Verilog grammar asked for more text").into();
        };
        let wanted = match stop.expected {
            Expected::Symbol(byte) => format!("`{}`", char::from(byte)),
            Expected::Phrase(phrase) => phrase.to_owned(),
            Expected::LessNesting => {
                let cause = format!("this expression is past the limit on nesting depth, {MAX_DEPTH}");
                return Self::at(stop.at, cause, "split it over several `assign` statements");
            }
        };
        if stop.at.is_empty() {
            let cause = format!("the file ends where {wanted} should follow");
            return Self::at(stop.at, cause, "check that the file was written and copied to its end");
        }
        if stop.at.starts_with("/*") {
            return Self::at(stop.at, "this comment is never closed", "end it with `*/`");
        }
        let found: String =
            token::any(stop.at).map_or(stop.at, |(_, token)| token).chars().take(40).collect();
        let remedy =
            "correct this statement or the end of the one before; an escaped name needs a space after it";
        Self::at(stop.at, format!("expected {wanted}, found `{found}`"), remedy)
    }
}
