//! Structural Verilog, read and written.

mod fault;
mod keywords;
mod marks;
mod preprocess;
mod read;
mod syntax;

pub(crate) use read::{read, read_cells};
