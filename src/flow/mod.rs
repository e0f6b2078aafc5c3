//! The jobs that users call. The command line, C and Tcl are thin shells over them.

mod algorithm;
mod balance;
mod design;
mod evaluation;
mod job;
mod options;
mod partition;
mod structure;

pub use design::Design;
pub use evaluation::{BlockUse, Evaluation};
pub use job::{Job, built_in_libraries};
pub use options::{OptionSpec, Options, Step, Takes};
pub use partition::Partition;
pub use structure::{CellOrder, OrderSummary};
