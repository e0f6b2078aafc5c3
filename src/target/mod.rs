//! What a design is fitted into: device types, and the rules that say what each cell takes of them.

mod library;
pub(crate) mod package;
mod pattern;

pub use library::{CellRule, DeviceLibrary, DeviceType};
pub(crate) use package::Package;
pub(crate) use pattern::Pattern;
