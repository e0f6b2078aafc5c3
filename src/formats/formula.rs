//! Keeps a user's name in a CSV file from being run as a formula.

use std::borrow::Cow;

/// `field`, after a `'` if a spreadsheet would run it.
pub(crate) fn guard(field: &str) -> Cow<'_, str> {
    if is_formula(field) { format!("'{field}").into() } else { field.into() }
}

/// The field that [`guard`] was given.
pub(crate) fn unguard(field: &str) -> &str {
    field.strip_prefix('\'').filter(|field| is_formula(field)).unwrap_or(field)
}

/// A field that only looks guarded counts too, so that guarding can be undone.
fn is_formula(field: &str) -> bool {
    field.trim_start_matches(['\'', ' ']).starts_with(['=', '+', '-', '@', '\t', '\r', '\n'])
}
