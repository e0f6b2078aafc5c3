//! The jobs that users call. The command line, C and Tcl are thin shells over them.

mod algorithm;
mod assign;
mod assignment;
mod circuit;
mod constraints;
mod convert;
mod copies;
mod design;
mod disjoint;
mod evaluation;
mod hmetis;
mod job;
mod library;
mod nodes;
mod options;
mod partition;
mod parts;
mod problem;
mod read;
mod report;
mod stats;
mod structure;
mod timing;

pub use assignment::{Assignment, AssignmentSummary, DeviceUse};
pub use circuit::Circuit;
pub use design::Design;
pub use evaluation::{BlockUse, Evaluation};
pub use hmetis::HmetisOptions;
pub use job::Job;
pub use library::built_in_libraries;
pub(crate) use options::parse_flag;
pub use options::{OptionSpec, Options, PartOptions, Step, Takes};
pub use partition::Partition;
pub use stats::Stats;
pub use structure::{CellOrder, OrderSummary};
