//! Structural Verilog, read and written.

mod fault;
mod keywords;
mod marks;
mod preprocess;
mod read;
mod syntax;
mod write;

pub(crate) use read::{Stored, read, read_cells};
pub(crate) use write::write;
