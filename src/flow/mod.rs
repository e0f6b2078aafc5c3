//! The jobs that users call. The command line, C and Tcl are thin shells over them.

mod options;

pub use options::{OptionSpec, Options, Step, Takes};
