//! Copying vertices into further blocks, so that fewer nets cross.

mod copier;
mod layout;

pub(crate) use copier::Copier;
pub(crate) use layout::{Layout, Route, Usage};
