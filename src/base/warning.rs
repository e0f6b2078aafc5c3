//! What a job tells its user besides the result, and how a user turns that into a failure or waives it.

use serde::Serialize;

use super::codes::Code;
use super::error::{Error, ErrorKind, Result};

/// Something that only the user can judge, or a refusal that the user has waived.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[non_exhaustive]
pub struct Warning {
    /// The kind, which stays the same from release to release.
    pub code: Code,
    /// A sentence for a person. Of many names it lists the first few.
    pub message: String,
    /// All the nets, ports, cells or files that it is about, where it lists any.
    pub names: Vec<String>,
}

impl Warning {
    pub(crate) fn new(code: Code, message: impl Into<String>) -> Self {
        Self { code, message: message.into(), names: Vec::new() }
    }
}

/// Which warnings a job may end with.
#[derive(Clone, Copy, Default)]
pub(crate) struct Policy<'a> {
    pub strict: bool,
    pub allowed: &'a [Code],
}

impl Policy<'_> {
    pub(crate) fn allows(&self, code: Code) -> bool {
        self.allowed.contains(&code)
    }

    /// Fails if the policy is strict and one of `warnings` is not allowed.
    pub(crate) fn judge(&self, warnings: &[Warning]) -> Result<()> {
        let failing = || warnings.iter().filter(|warning| self.strict && !self.allows(warning.code));
        let Some(first) = failing().next() else { return Ok(()) };
        let mut codes: Vec<_> = failing().map(|warning| warning.code.name()).collect();
        codes.sort_unstable();
        codes.dedup();
        let message = format!("--strict makes a failure of this warning: {}", first.message);
        Err(Error::new(ErrorKind::Input, message)
            .with_code(first.code)
            .with_remedy(format!("mend the cause, or accept it with --allow {}", codes.join(","))))
    }
}
