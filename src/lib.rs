//! A circuit partitioner: balanced min-cut, and the cheapest set of FPGAs for a netlist.

// A module imports only from those listed above it.
mod base;

mod hypergraph;

mod netlist;

mod target;

mod model;

mod partition;

mod route;

mod timing;

mod assign;

mod system;

mod formats;

mod output;

mod verify;

mod flow;

mod ffi;

pub use assign::wcdp::{WcdpOptions, make_disjoint};
pub use assign::{AssignAlgorithm, BoardUse, CardUse, ClockUse, ConnectorUse, FpgaUse, LinkUse};
pub use base::codes::Code;
pub use base::decimal::Decimal;
pub use base::error::{Error, ErrorKind, Location, Result};
pub use base::run::{Context, Level, Observer, Progress};
pub use base::warning::Warning;
pub use flow::{
    Assignment, AssignmentSummary, BlockUse, CellOrder, Circuit, Design, DeviceUse, Evaluation,
    HmetisOptions, Job, LevelCost, OptionSpec, Options, OrderSummary, PartOptions, Partition, Stats, Step,
    SystemOptions, Takes, built_in_libraries,
};
pub use formats::Format;
pub use hypergraph::{Hypergraph, HypergraphBuilder, NetId, VertexId, Weight};
pub use model::Replicate;
pub use netlist::Direction;
pub use partition::classical::{
    AnnealOptions, ChengWeiOptions, ClassicalOptions, CmmOptions, FlowOptions, FmOptions, GeneticOptions,
    GrowOptions, KlOptions, Piercing, RatioCutOptions, SpectralOptions, Start, Sweep,
};
pub use partition::cluster::ClusterOptions;
pub use partition::order::OrderOptions;
pub use partition::{Objective, Preset};
pub use system::split::PinRow;
pub use target::{CellRule, DeviceLibrary, DeviceType};
pub use timing::{PathEnds, PathStep, Timing};
pub use verify::Verified;

/// This crate's version, as `major.minor.patch`.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
