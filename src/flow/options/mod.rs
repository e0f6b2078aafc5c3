//! The options of every job. `table.rs` defines each once, for the command line, C and Tcl.

mod algorithms;
mod boards;
mod parts;
mod table;
mod tiers;
mod value;

use std::ffi::OsStr;
use std::path::PathBuf;
use std::time::Duration;

use super::TimingPath;
use crate::assign::wcdp::WcdpOptions;
use crate::base::codes::Code;
use crate::base::decimal::Decimal;
use crate::base::error::Result;
use crate::base::named::unknown_option;
use crate::formats::Format;
use crate::hypergraph::Weight;
use crate::model::Replicate;
use crate::partition::classical::ClassicalOptions;
use crate::partition::cluster::ClusterOptions;
use crate::partition::order::OrderOptions;
use crate::partition::{Objective, Preset};
pub use boards::SystemOptions;
pub use parts::PartOptions;
pub use tiers::TierOptions;
use value::Value;
pub(crate) use value::parse_flag;

/// What a [`Job`](crate::Job) is asked to do. A job ignores the options that are not its own.
///
/// Set a field, or set an option by the name that the command line gives it:
///
/// ```
/// let mut options = netkerf::Options::default();
/// options.k = Some(4);
/// options.set("time-limit", "2.5")?;
/// assert_eq!(options.time_limit.unwrap().as_millis(), 2500);
/// # Ok::<(), netkerf::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The top module; by default, the one that no other uses.
    pub top: Option<String>,
    /// Files of cell definitions: Liberty, genlib, Verilog or BLIF.
    pub cells: Vec<PathBuf>,
    /// Copies large files into memory, in place of mapping a temporary copy. It needs no temporary folder.
    pub no_mmap: bool,
    /// Makes a failure of every warning whose code is not allowed.
    pub strict: bool,
    /// The codes that neither refuse a job nor fail a strict one. They are still reported as warnings.
    pub allow: Vec<Code>,

    /// How much time the search trades for quality.
    pub preset: Preset,
    /// The method, by name; by default, the best that the job has.
    pub algorithm: Option<String>,
    /// The same input, options and seed give the same result.
    pub seed: u64,
    /// The number of threads, with 0 for one on each core. It overrides the job's context.
    pub threads: Option<usize>,
    /// When to stop searching, and return the best legal result so far.
    pub time_limit: Option<Duration>,

    /// The number of blocks. The limits or the design's own `.blk` file may give it instead.
    pub k: Option<usize>,
    /// With total weight W, a block may hold (1 + `epsilon`) · ⌈W/k⌉. The default is 0.03.
    pub epsilon: Option<f64>,
    /// Keeps each block within 100/k ± `ubfactor` percent of the total weight.
    pub ubfactor: Option<f64>,
    /// For each block, the most that it may hold of each resource, in the units of the design's weights.
    pub capacities: Vec<Vec<Weight>>,
    /// For each block, the least that it must hold of each resource. It needs `capacities`.
    pub minimums: Vec<Vec<Weight>>,
    /// `capacities` with decimals. Where both are given, these are of the later blocks.
    pub decimal_capacities: Vec<Vec<Decimal>>,
    /// `minimums` with decimals. Where both are given, these are of the later blocks.
    pub decimal_minimums: Vec<Vec<Decimal>>,
    /// The ratio in which the blocks divide the weight, within `epsilon` or `ubfactor`. Empty for equal shares.
    pub shares: Vec<Decimal>,
    /// What a partition is charged for its nets.
    pub objective: Objective,
    /// A file of weights for nets, by name, such as their criticality.
    pub net_weights: Option<PathBuf>,
    /// A weight for each net, in place of the design's. Empty to keep those.
    pub net_weight_values: Vec<Decimal>,
    /// For each net, the least slack of the paths through it, in nanoseconds. A partition then heeds them.
    pub net_slacks: Vec<f64>,
    /// Likewise whole paths, for which several crossings add up.
    pub timing_paths: Vec<TimingPath>,
    /// A file of weights for cells, by name, in place of the first that the design gives them.
    pub cell_weights: Option<PathBuf>,
    /// The weights of one cell after another, with one for each resource, in place of the design's. Empty to keep those.
    pub cell_weight_values: Vec<Decimal>,
    /// For each cell, its group if it has one. A partition keeps each group in one block. Empty when there are none.
    pub groups: Vec<Option<u32>>,
    /// The name of each block's module, for a partition that is written as a netlist.
    pub block_names: Vec<String>,
    /// A file that fixes cells to blocks.
    pub fixed: Option<PathBuf>,
    /// Files of constraints: netkerf's own, PCF, LPF or XDC.
    pub constraints: Vec<PathBuf>,
    /// Cuts only between instances: those that lie so many levels below the top stay whole.
    pub whole_instances: Option<usize>,
    /// For each cell, the block that it is fixed to, if any. Empty when none is.
    pub fixed_blocks: Vec<Option<u32>>,
    /// Files of partitions to start from, which may leave cells out.
    pub initial: Vec<PathBuf>,
    /// Partitions to start from, each with a block or [`Self::NO_BLOCK`] for every cell.
    pub initial_blocks: Vec<Vec<u32>>,
    /// What it adds to the objective, in the weight of nets, that a cell leaves its block in the first start.
    pub move_cost: Option<f64>,
    /// Returns the least overloaded partition, with a warning, when no legal one is found.
    pub allow_imbalance: bool,
    /// Lets a block have no cell.
    pub allow_empty: bool,
    /// Fixed ports, and balance in bins.
    pub tiers: TierOptions,

    /// The parameters of the named algorithms.
    pub classical: ClassicalOptions,
    /// A file for the moves, gains and cut of each pass of a named algorithm.
    pub trace: Option<PathBuf>,
    /// The parameters of the WINDOW orderings.
    pub order: OrderOptions,
    /// The limits on a cluster.
    pub cluster: ClusterOptions,
    /// The parameters of WCDP.
    pub wcdp: WcdpOptions,
    /// Changes to the device library.
    pub parts: PartOptions,
    /// The board, the cards or the levels.
    pub system: SystemOptions,
    /// Which cells may be copied. By default `assign` copies logic, and `partition` nothing.
    pub replicate: Option<Replicate>,
    /// Whether `partition` heeds slack, and `assign` shortens the longest path even if the device library has no delays.
    pub timing: bool,
    /// Whether `assign` cuts without regard to time even if the device library has delays. It still judges the clocks.
    pub no_timing: bool,
    /// The share that a partition's copies may add to the weight of the design; by default 0.05.
    pub replicate_area: Option<f64>,
    /// The format to write; by default that of the output's name, or for `assign` that of the design.
    pub format: Option<Format>,
    /// Makes [`Job::convert`](crate::Job::convert) write one flat module in place of the hierarchy.
    pub flatten: bool,
}

impl Options {
    /// In [`Self::initial_blocks`], it leaves a cell for the search to place.
    pub const NO_BLOCK: u32 = u32::MAX;

    /// Sets an option by name. `-` and `_` are the same in a name, and a flag takes `true` or `false`.
    /// An option that the command line lets one repeat gains a value with each call.
    pub fn set(&mut self, name: &str, value: impl AsRef<OsStr>) -> Result<()> {
        let mut outcome = None;
        // Jobs may give one name different choices, as they do with `algorithm`.
        for spec in all_options().filter(|spec| spec.is_named(name)) {
            if outcome.as_ref().is_none_or(Result::is_err) {
                outcome = Some(spec.apply(self, value.as_ref()));
            }
        }
        outcome.unwrap_or_else(|| Self::spec(name).map(drop))
    }

    /// An option of that name, in whichever job.
    pub(crate) fn spec(name: &str) -> Result<&'static OptionSpec> {
        all_options().find(|spec| spec.is_named(name)).ok_or_else(|| {
            let otherwise = "use a name that `netkerf help COMMAND` lists, without its leading dashes";
            unknown_option(name, all_options().map(OptionSpec::name), otherwise)
        })
    }

    /// The defaults, but with no thread besides the caller's.
    pub(crate) fn single_threaded() -> Self {
        Self { threads: Some(1), ..Self::default() }
    }
}

fn all_options() -> impl Iterator<Item = &'static OptionSpec> {
    table::OPTIONS
        .iter()
        .chain(parts::OPTIONS)
        .chain(boards::OPTIONS)
        .chain(tiers::OPTIONS)
        .chain(algorithms::OPTIONS)
}

/// A step of a job that takes options.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// [`Job::read_design`](crate::Job::read_design).
    Read,
    /// [`Job::partition`](crate::Job::partition).
    Partition,
    /// [`Job::evaluate`](crate::Job::evaluate).
    Evaluate,
    /// [`Job::assign`](crate::Job::assign).
    Assign,
    /// [`Job::order`](crate::Job::order).
    Order,
    /// [`Job::cluster`](crate::Job::cluster).
    Cluster,
    /// [`Job::convert`](crate::Job::convert).
    Convert,
    /// [`Job::read_library`](crate::Job::read_library).
    ReadLibrary,
    /// [`Job::write_assignment`](crate::Job::write_assignment).
    WriteAssignment,
    /// [`Job::verify`](crate::Job::verify).
    Verify,
    /// [`Job::write_partition`](crate::Job::write_partition).
    WritePartition,
    /// [`Job::sign_off`](crate::Job::sign_off).
    SignOff,
}

impl Step {
    /// The options that any of `steps` takes, from which a shell can build its syntax and its help.
    pub fn options(steps: &[Self]) -> impl Iterator<Item = &'static OptionSpec> {
        all_options().filter(|spec| steps.iter().any(|step| spec.steps.contains(step)))
    }
}

/// What an option takes. The text is the value's placeholder in a usage line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Takes {
    /// Nothing on the command line; `true` or `false` elsewhere.
    Flag,
    /// One number or word.
    One(&'static str),
    /// One of these names.
    Choice(&'static [&'static str]),
    /// One path.
    File,
    /// A path each time that the option is given.
    Files,
    /// A list of numbers or words each time that the option is given.
    Lists(&'static str),
    /// A number for each cell, or for each net. The command line has a file in its place.
    PerCell,
}

/// The definition of one option.
#[derive(Debug)]
pub struct OptionSpec {
    name: &'static str,
    takes: Takes,
    steps: &'static [Step],
    heading: &'static str,
    help: &'static str,
    set: fn(&mut Options, Value<'_>) -> Result<()>,
}

impl OptionSpec {
    /// The name, with dashes between its words.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The kind of value.
    pub fn takes(&self) -> Takes {
        self.takes
    }

    /// Whether it gains a value each time that it is set, where any other has only the last.
    pub fn repeats(&self) -> bool {
        matches!(self.takes, Takes::Files | Takes::Lists(_)) || self.name == "initial-blocks"
    }

    /// The group that help lists it under.
    pub fn heading(&self) -> &'static str {
        self.heading
    }

    /// One sentence on what it does.
    pub fn help(&self) -> &'static str {
        self.help
    }

    /// Sets this option in `options`, which a refused value leaves as they were.
    pub fn apply(&self, options: &mut Options, value: &OsStr) -> Result<()> {
        let value = Value::new(self, value)?;
        (self.set)(options, value)
    }

    pub(crate) fn is_named(&self, name: &str) -> bool {
        name.bytes().map(|byte| if byte == b'_' { b'-' } else { byte }).eq(self.name.bytes())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ErrorKind;

    #[test]
    fn a_misspelt_name_or_choice_gets_the_likely_one() {
        let remedy =
            |name, value| Options::default().set(name, value).unwrap_err().remedy().map(String::from);
        assert_eq!(remedy("epsilom", "0.1").unwrap(), "did you mean `epsilon`?");
        assert!(remedy("wirelength", "1").unwrap().contains("`netkerf help COMMAND`"));
        assert_eq!(remedy("preset", "qualtiy").unwrap(), "did you mean `quality`?");
        assert_eq!(remedy("objective", "wirelength").unwrap(), "use one of `cut`, `km1`, `soed`");
    }

    #[test]
    fn values_out_of_range_are_usage_errors() {
        let cases = [
            ("k", "0"),
            ("k", "-2"),
            ("k", "2.5"),
            ("epsilon", "-0.1"),
            ("epsilon", "nan"),
            ("ubfactor", "inf"),
            ("time_limit", "1e300"),
            ("threads", "1000000"),
            ("capacity", "3,-1"),
            ("capacity", ""),
            ("fixed-blocks", "0 -2"),
            ("allow-imbalance", "perhaps"),
        ];
        for (name, value) in cases {
            let error = Options::default().set(name, value).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Usage, "{name} {value}");
        }
    }

    #[test]
    fn every_choice_that_is_offered_is_accepted() {
        for spec in all_options() {
            if let Takes::Choice(names) = spec.takes {
                names.iter().for_each(|name| Options::default().set(spec.name, name).unwrap());
            }
        }
    }

    #[test]
    fn no_step_has_two_options_of_one_name() {
        for (i, a) in all_options().enumerate() {
            for b in all_options().take(i).filter(|b| b.name == a.name) {
                assert!(!a.steps.iter().any(|step| b.steps.contains(step)), "{}", a.name);
            }
        }
    }
}
