//! Errors and warnings, ids, limits, and what a job runs under.

pub(crate) mod bits;
pub(crate) mod codes;
pub(crate) mod decimal;
pub(crate) mod disjoint_sets;
pub(crate) mod error;
pub(crate) mod group;
pub(crate) mod id;
pub(crate) mod limits;
pub(crate) mod named;
pub(crate) mod pattern;
pub(crate) mod random;
pub(crate) mod run;
pub(crate) mod spelling;
pub(crate) mod warning;
