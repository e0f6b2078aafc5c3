//! Copying vertices into further blocks, so that fewer nets cross.

mod layout;

pub(crate) use layout::{Layout, Route, Usage};
