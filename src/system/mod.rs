//! The result of `assign`, and the passes that build it from an assignment.

pub(crate) mod pinout;
pub(crate) mod split;
