//! Enums whose variants users choose by name.

use crate::base::error::Error;
use crate::base::spelling::{nearest, suggest};

/// Declares a public enum with `NAMES`, `name`, `Display` and `FromStr`. Errors call it `$what`.
macro_rules! named_enum {
    (
        $(#[$meta:meta])*
        pub enum $name:ident as $what:literal {
            $($(#[$variant_meta:meta])* $variant:ident = $text:literal,)+
        }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$variant_meta])* $variant,)+
        }

        impl $name {
            /// The names that [`str::parse`] accepts.
            pub const NAMES: &'static [&'static str] = &[$($text),+];

            /// The name on the command line.
            pub fn name(self) -> &'static str {
                Self::NAMES[self as usize]
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(self.name())
            }
        }

        impl std::str::FromStr for $name {
            type Err = $crate::base::error::Error;

            fn from_str(text: &str) -> $crate::base::error::Result<Self> {
                match text {
                    $($text => Ok(Self::$variant),)+
                    _ => Err($crate::base::named::unknown($what, text, Self::NAMES)),
                }
            }
        }
    };
}

pub(crate) use named_enum;

/// The error for a `text` that is not among `names`, with the likely name if there is one.
pub(crate) fn unknown(what: &str, text: &str, names: &[&str]) -> Error {
    Error::usage(format!("there is no {what} `{text}`"), suggest(text, names))
}

/// The error for an unknown option. There are too many to list, so `otherwise` says where to find them.
pub(crate) fn unknown_option<'a>(text: &str, names: impl Iterator<Item = &'a str>, otherwise: &str) -> Error {
    let remedy = nearest(text, names).map_or_else(|| otherwise.into(), |name| suggest(text, &[name]));
    Error::usage(format!("there is no option `{text}`"), remedy)
}
