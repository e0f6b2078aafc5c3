//! A circuit partitioner: balanced min-cut, and the cheapest set of FPGAs for a netlist.
//!
//! A [`Job`] reads, cuts, checks and writes designs under one set of [`Options`], which are those of the
//! command line. The library never prints: give the job an [`Observer`] for progress, warnings and
//! cancelling. Depend on the crate with `default-features = false` to leave out the command line.
//!
//! # Fitting a netlist into FPGAs
//!
//! ```
//! use netkerf::{Job, Options, Preset};
//!
//! let mut options = Options::default();
//! options.preset = Preset::Fast;
//! let job = Job::new(&options);
//!
//! let design = job.read_design(["examples/radio.blif"])?;
//! let assignment = job.assign(&design, &job.read_library("xc3000")?)?;
//! let summary = assignment.summary();
//! println!("{} devices, which cost {}", summary.devices.len(), summary.cost);
//! assert!(summary.devices.len() > 1);
//!
//! // A netlist and a pin list for each device, which are then read back and compared with the design.
//! let folder = tempfile::tempdir()?;
//! job.write_assignment(&assignment, folder.path())?;
//! job.verify(&design, folder.path())?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Cutting a hypergraph
//!
//! ```
//! use netkerf::{Design, HypergraphBuilder, Job, Options, VertexId};
//!
//! // Two nets of three vertices, and one net between them.
//! let mut builder = HypergraphBuilder::with_vertices(6)?;
//! builder.add_net([0, 1, 2].map(VertexId::new), 1)?;
//! builder.add_net([3, 4, 5].map(VertexId::new), 1)?;
//! builder.add_net([2, 3].map(VertexId::new), 1)?;
//!
//! let mut options = Options::default();
//! options.k = Some(2);
//! let partition = Job::new(&options).partition(&Design::from(builder.build()))?;
//! assert_eq!(partition.evaluation().cut, 1);
//! assert_ne!(partition.blocks()[2], partition.blocks()[3]);
//! # Ok::<(), netkerf::Error>(())
//! ```

// A module imports only from those listed above it.
mod base;

mod hypergraph;

mod netlist;

mod cells;

mod family;

mod target;

mod model;

mod partition;

mod route;

mod timing;

mod assign;

mod system;

mod fit;

mod formats;

mod output;

mod verify;

mod earlier;

mod signoff;

mod flow;

mod ffi;

pub use assign::wcdp::{WcdpOptions, make_disjoint};
pub use assign::{AssignAlgorithm, BoardUse, CardUse, ClockUse, ConnectorUse, FpgaUse, LinkUse};
pub use base::codes::Code;
pub use base::decimal::Decimal;
pub use base::error::{Error, ErrorKind, Location, Result};
pub use base::run::{Context, Level, Observer, Progress};
pub use base::warning::Warning;
pub use ffi::contain;
pub use flow::{
    Assignment, BlockUse, CellOrder, Circuit, CutTiming, Design, Evaluation, HmetisOptions, Job, LevelCost,
    OptionSpec, Options, OrderSummary, PartOptions, Partition, Stats, Step, SystemOptions, Takes,
    TierOptions, TimingPath, built_in_libraries,
};
pub use formats::Format;
pub use hypergraph::{Hypergraph, HypergraphBuilder, NetId, VertexId, Weight};
pub use model::Replicate;
pub use netlist::Direction;
pub use output::PinRow;
pub use partition::classical::{
    AnnealOptions, ChengWeiOptions, ClassicalOptions, CmmOptions, FlowOptions, FmOptions, GeneticOptions,
    GrowOptions, KlOptions, Piercing, RatioCutOptions, SpectralOptions, Start, Sweep,
};
pub use partition::cluster::ClusterOptions;
pub use partition::order::OrderOptions;
pub use partition::{Objective, Preset};
pub use signoff::{SignOff, Untimed};
pub use system::{
    AssignmentSummary, DeviceUse, LinkStep, Multiplexing, Probe, Rerun, SharedWire, SpareWire, Startup,
    StartupClock, WiringChange,
};
pub use target::{CellRule, DeviceLibrary, DeviceType};
pub use timing::{ClockTiming, PathEnds, PathSlot, PathStep, Time, TimeUnit, TimedPath, Timing};
pub use verify::Verified;

/// This crate's version, as `major.minor.patch`.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
