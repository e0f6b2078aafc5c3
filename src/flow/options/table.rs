//! Every option, once. To add one, give [`Options`](super::Options) a field and this table an entry.

use super::Step::{
    Assign, Cluster, Convert, Evaluate, Order, Partition, Read, ReadLibrary, SignOff, Verify,
    WriteAssignment, WritePartition,
};
use super::Takes::{Choice, File, Files, Flag, Lists, One, PerCell};
use super::{OptionSpec, Options, Step, Takes, Value};
use crate::assign::AssignAlgorithm;
use crate::base::codes::Code;
use crate::base::decimal::Decimal;
use crate::base::error::Result;
use crate::model::Replicate;
use crate::partition::{Objective, Preset};

const READING: &str = "Reading";
const SEARCHING: &str = "Searching";
const WRITING: &str = "Writing";
const WARNINGS: &str = "Warnings";
const BLOCKS: &str = "Blocks";

const SEARCHES: &[Step] = &[Partition, Assign];
const ALL: &[Step] = &[
    Read,
    Partition,
    Evaluate,
    Assign,
    Order,
    Cluster,
    Convert,
    WriteAssignment,
    WritePartition,
    Verify,
    SignOff,
];
const WEIGHED: &[Step] = &[Partition, Evaluate, Order, Cluster];

/// Above any real machine's cores, and below what would exhaust its memory in stacks.
const MOST_THREADS: usize = 4096;
const MOST_BLOCKS: u32 = i32::MAX as u32;

/// Options that the same steps take, and that help lists together.
pub(super) struct Group(pub &'static [Step], pub &'static str);

impl Group {
    pub(super) const fn option(
        self,
        name: &'static str,
        takes: Takes,
        help: &'static str,
        set: fn(&mut Options, Value<'_>) -> Result<()>,
    ) -> OptionSpec {
        OptionSpec { name, takes, steps: self.0, heading: self.1, help, set }
    }
}

pub(super) fn put<T>(field: &mut T, value: Result<T>) -> Result<()> {
    value.map(|value| *field = value)
}

pub(super) fn some<T>(field: &mut Option<T>, value: Result<T>) -> Result<()> {
    put(field, value.map(Some))
}

fn push<T>(field: &mut Vec<T>, value: Result<T>) -> Result<()> {
    value.map(|value| field.push(value))
}

const BALANCE: Group = Group(&[Partition, Evaluate], BLOCKS);
const CUT: Group = Group(&[Partition], BLOCKS);
const READ: Group = Group(&[Read], READING);

pub(super) static OPTIONS: &[OptionSpec] = &[
    BALANCE.option("k", One("K"), "The number of blocks", |o, v| {
        some(&mut o.k, v.number(1..=MOST_BLOCKS as usize))
    }),
    BALANCE.option(
        "epsilon",
        One("E"),
        "A block may hold (1 + E) times its share of the weight (default 0.03)",
        |o, v| some(&mut o.epsilon, v.number(0.0..=1e9)),
    ),
    BALANCE.option(
        "ubfactor",
        One("U"),
        "Keep each block within 100/K +- U percent of the weight",
        |o, v| some(&mut o.ubfactor, v.number(0.0..=100.0)),
    ),
    BALANCE.option(
        "shares",
        One("SHARES"),
        "Divide the weight in this ratio, such as 2,1,1, within epsilon or ubfactor",
        |o, v| put(&mut o.shares, v.list(Decimal::ZERO..=Decimal::LARGEST)),
    ),
    BALANCE.option(
        "capacity",
        Lists("WEIGHTS"),
        "The most that a block may hold of each resource; give it once for each block",
        |o, v| v.add_weights(&mut o.capacities, &mut o.decimal_capacities),
    ),
    BALANCE.option(
        "minimum",
        Lists("WEIGHTS"),
        "The least that a block must hold of each resource; give it once for each capacity",
        |o, v| v.add_weights(&mut o.minimums, &mut o.decimal_minimums),
    ),
    CUT.option("objective", Choice(Objective::NAMES), "What to minimise (default cut)", |o, v| {
        put(&mut o.objective, v.choice())
    }),
    Group(WEIGHED, BLOCKS).option(
        "net-weights",
        File,
        "Weigh nets as this file says, with `name weight` on each line",
        |o, v| some(&mut o.net_weights, v.path()),
    ),
    Group(WEIGHED, BLOCKS).option("net-weight-values", PerCell, "A weight for each net", |o, v| {
        put(&mut o.net_weight_values, v.list(Decimal::ZERO..=Decimal::LARGEST))
    }),
    BALANCE.option(
        "timing",
        Flag,
        "Heed the slack of paths, by Liberty's delays and SDC's constraints",
        |o, v| v.flag().map(|is_on| (o.timing, o.no_timing) = (is_on, !is_on)),
    ),
    BALANCE.option(
        "net-slacks",
        PerCell,
        "The slack of each net in nanoseconds, to heed in place of the netlist's own",
        |o, v| put(&mut o.net_slacks, v.list(-1e9..=f64::INFINITY)),
    ),
    BALANCE.option(
        "timing-path",
        Lists("PATH"),
        "A path to heed: its slack in nanoseconds, and then its nets by number from 0",
        |o, v| push(&mut o.timing_paths, v.timing_path()),
    ),
    Group(WEIGHED, BLOCKS).option(
        "cell-weights",
        File,
        "Weigh cells as this file says, with `name weight` on each line",
        |o, v| some(&mut o.cell_weights, v.path()),
    ),
    Group(WEIGHED, BLOCKS).option(
        "cell-weight-values",
        PerCell,
        "For each cell, its weight, or one for each resource",
        |o, v| put(&mut o.cell_weight_values, v.list(Decimal::ZERO..=Decimal::LARGEST)),
    ),
    BALANCE.option(
        "groups",
        PerCell,
        "The group of each cell, or -1 for none; a group stays in one block",
        |o, v| put(&mut o.groups, v.numbers_or_none()),
    ),
    BALANCE
        .option("fixed", File, "Fix cells to blocks, as this file says", |o, v| some(&mut o.fixed, v.path())),
    BALANCE.option(
        "fixed-blocks",
        PerCell,
        "The block that each cell is fixed to, or -1 where it is free",
        |o, v| put(&mut o.fixed_blocks, v.numbers_or_none()),
    ),
    CUT.option(
        "initial",
        Files,
        "Improve this partition, which may leave cells out; several are recombined",
        |o, v| push(&mut o.initial, v.path()),
    ),
    CUT.option(
        "initial-blocks",
        PerCell,
        "Improve the partition that has this block for each cell, or -1 for none; several are recombined",
        |o, v| {
            let blocks = v.numbers_or_none()?.into_iter().map(|block| block.unwrap_or(Options::NO_BLOCK));
            push(&mut o.initial_blocks, Ok(blocks.collect()))
        },
    ),
    CUT.option(
        "move-cost",
        One("NETS"),
        "Move a cell from its block in the first start only where that saves more than so many nets",
        |o, v| some(&mut o.move_cost, v.number(0.0..=1e6)),
    ),
    CUT.option(
        "allow-imbalance",
        Flag,
        "Return the least overloaded partition when no legal one is found",
        |o, v| put(&mut o.allow_imbalance, v.flag()),
    ),
    Group(SEARCHES, SEARCHING).option(
        "preset",
        Choice(Preset::NAMES),
        "How much time to trade for quality",
        |o, v| put(&mut o.preset, v.choice()),
    ),
    Group(&[Partition], SEARCHING).option(
        "algorithm",
        Choice(super::algorithms::PARTITIONERS),
        "The method (default multilevel)",
        |o, v| some(&mut o.algorithm, v.text()),
    ),
    Group(&[Assign], SEARCHING).option(
        "algorithm",
        Choice(AssignAlgorithm::NAMES),
        "The method (default auto)",
        |o, v| some(&mut o.algorithm, v.text()),
    ),
    Group(&[Partition, Assign], SEARCHING).option(
        "replicate",
        Choice(Replicate::NAMES),
        "Which cells may be copied so that fewer nets cross (default: logic to assign, none to partition)",
        |o, v| some(&mut o.replicate, v.choice()),
    ),
    Group(&[Partition], SEARCHING).option(
        "replicate-area",
        One("SHARE"),
        "Copies add at most this share to the weight, and to a block's balance limit (default 0.05)",
        |o, v| some(&mut o.replicate_area, v.number(0.0..=1e6)),
    ),
    Group(&[Assign], SEARCHING).option(
        "timing",
        Flag,
        "Shorten the longest path, which is the default if the device library has delays",
        |o, v| v.flag().map(|is_on| (o.timing, o.no_timing) = (is_on, !is_on)),
    ),
    Group(&[Assign], SEARCHING).option(
        "no-timing",
        Flag,
        "Cut without regard to time. The clocks are still estimated and judged",
        |o, v| put(&mut o.no_timing, v.flag()),
    ),
    Group(&[Partition, Evaluate, Assign, Verify], READING).option(
        "constraints",
        Files,
        "Where cells go and which pins ports have: netkerf's own format, PCF, LPF or XDC",
        |o, v| push(&mut o.constraints, v.path()),
    ),
    Group(&[Partition, Evaluate, Assign, Verify], SEARCHING).option(
        "whole-instances",
        One("DEPTH"),
        "Cut only between instances: those so many levels below the top stay whole",
        |o, v| some(&mut o.whole_instances, v.number(1..=MOST_BLOCKS as usize)),
    ),
    Group(&[Partition, Assign, Order, Cluster], SEARCHING).option(
        "seed",
        One("N"),
        "The same input, options and seed give the same result (default 0)",
        |o, v| put(&mut o.seed, v.number(0..=u64::MAX)),
    ),
    Group(&[Read, Partition, Assign, Order, Cluster, WriteAssignment, Verify], SEARCHING).option(
        "threads",
        One("N"),
        "The number of threads, which never changes the result (default 0: one for each core)",
        |o, v| some(&mut o.threads, v.number(0..=MOST_THREADS)),
    ),
    Group(SEARCHES, SEARCHING).option(
        "time-limit",
        One("SECONDS"),
        "Stop searching after this long, with the best legal result so far",
        |o, v| some(&mut o.time_limit, v.seconds()),
    ),
    Group(&[Assign], WRITING).option(
        "format",
        Choice(&["blif", "verilog", "json"]),
        "The format of the netlists (default: the design's)",
        |o, v| some(&mut o.format, v.format()),
    ),
    Group(&[Convert], WRITING).option(
        "format",
        Choice(&["blif", "verilog", "json", "bookshelf", "hmetis"]),
        "The format to write (default: the one that the extension stands for)",
        |o, v| some(&mut o.format, v.format()),
    ),
    Group(&[WritePartition], WRITING).option(
        "block-names",
        Lists("NAMES"),
        "The name of each block's module in a netlist (default TOP_block0 and so on)",
        |o, v| super::parts::words(v).map(|names| o.block_names.extend(names)),
    ),
    Group(&[Convert], WRITING).option(
        "flatten",
        Flag,
        "Write one flat module in place of the hierarchy",
        |o, v| put(&mut o.flatten, v.flag()),
    ),
    READ.option("top", One("NAME"), "The top module (default: the one that no other uses)", |o, v| {
        some(&mut o.top, v.text())
    }),
    READ.option("cells", Files, "Cell definitions: Liberty, genlib, Verilog or BLIF", |o, v| {
        push(&mut o.cells, v.path())
    }),
    Group(&[Read, ReadLibrary, Verify, Partition, Evaluate, Assign, Order, Cluster], READING).option(
        "no-mmap",
        Flag,
        "Copy large files into memory, in place of mapping a temporary copy",
        |o, v| put(&mut o.no_mmap, v.flag()),
    ),
    Group(ALL, WARNINGS).option(
        "strict",
        Flag,
        "Fail on any warning whose code is not allowed, and write nothing",
        |o, v| put(&mut o.strict, v.flag()),
    ),
    Group(ALL, WARNINGS).option(
        "allow",
        Lists("CODES"),
        "Go on where one of these codes would refuse the job or fail --strict",
        |o, v| v.choices::<Code>().map(|codes| o.allow.extend(codes)),
    ),
];
