//! The options for boards, cards and levels.

use std::path::PathBuf;

use super::OptionSpec;
use super::Step::{Assign, Evaluate, Partition, SignOff, Verify, WriteAssignment};
use super::Takes::{File, Flag, One};
use super::table::{Group, put, some};
use crate::base::error::{Error, Result};
use crate::target::timing::{BoardDelays, picoseconds};

const BOARDS: &str = "Boards and levels";
const RERUNS: &str = "Keeping a board";

/// What holds the devices or the blocks.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SystemOptions {
    /// The XML file of a board to map onto, in place of choosing devices.
    pub board: Option<PathBuf>,
    /// The most links between a net's source and an FPGA that needs it. It overrides the board's own limit.
    pub max_hops: Option<u32>,
    /// Packs the chosen devices onto cards that hold this many.
    pub card_devices: Option<u32>,
    /// The most nets that may leave a card.
    pub card_pins: Option<u32>,
    /// The delay of the longest trace between two devices, in nanoseconds; by default 1.
    pub trace_delay: Option<f64>,
    /// The most nanoseconds by which a clock reaches one device before another; by default 0.5.
    pub clock_skew: Option<f64>,
    /// The nanoseconds of a whole crossing, in place of both pads, the trace and the default skew.
    pub crossing_delay: Option<f64>,
    /// Lets signals share wires, on the clock of a new input.
    pub multiplex: bool,
    /// The most cycles of that clock that a path may take.
    pub max_cycles: Option<u32>,
    /// The folder of an earlier result, whose devices, wires and pins are kept.
    pub from: Option<PathBuf>,
    /// Designs a new board, even if the output folder holds a result with package pins.
    pub afresh: bool,
    /// Allows changes to a board that is kept.
    pub rewire: bool,
    /// The most spare wires between each two devices of a new board. By default they are a quarter of those in use.
    pub spare_wires: Option<u32>,
    /// Nested block counts for a partition, the innermost first. Their product is the number of blocks.
    pub levels: Vec<u32>,
    /// What a crossing costs at each of `levels`; by default 1, 10 and 20.
    pub level_costs: Vec<u32>,
}

impl SystemOptions {
    /// What they state of the board's delays.
    pub(crate) fn delays(&self) -> Result<BoardDelays> {
        let given = [self.trace_delay, self.clock_skew, self.crossing_delay];
        if !given.iter().flatten().all(|time| (0.0..=BoardDelays::MOST_NS).contains(time)) {
            let remedy = format!("give nanoseconds from 0 to {}", BoardDelays::MOST_NS);
            return Err(Error::usage("a delay of the board is out of range", remedy));
        }
        let [trace, clock_skew, crossing] = given.map(|time| time.map(picoseconds));
        Ok(BoardDelays { trace, clock_skew, crossing, links: Vec::new() })
    }
}

const BOARD: Group = Group(&[Assign, Verify], BOARDS);
const LINKS: Group = Group(&[Assign, Verify], BOARDS);
const RERUN: Group = Group(&[Assign], RERUNS);
const LOCK: Group = Group(&[Assign, WriteAssignment], RERUNS);
const DELAYS: Group = Group(&[Assign, SignOff], BOARDS);
const LEVELS: Group = Group(&[Partition, Evaluate], BOARDS);

pub(super) static OPTIONS: &[OptionSpec] = &[
    BOARD.option(
        "board",
        File,
        "Map onto the FPGAs and the links of this board, in place of choosing devices",
        |o, v| some(&mut o.system.board, v.path()),
    ),
    BOARD.option(
        "max-hops",
        One("N"),
        "The most links between a net's source and an FPGA that needs it (default: the board's limit)",
        |o, v| some(&mut o.system.max_hops, v.number(0..=u32::MAX)),
    ),
    BOARD.option(
        "card-devices",
        One("N"),
        "Pack the chosen devices onto the fewest cards that hold N each",
        |o, v| some(&mut o.system.card_devices, v.number(1..=u32::MAX)),
    ),
    BOARD.option(
        "card-pins",
        One("N"),
        "The most nets that may leave a card, the design's ports included",
        |o, v| some(&mut o.system.card_pins, v.number(0..=u32::MAX)),
    ),
    LINKS.option("multiplex", Flag, "Let signals share wires, clocked by the new input link_clk", |o, v| {
        put(&mut o.system.multiplex, v.flag())
    }),
    LINKS.option(
        "max-cycles",
        One("N"),
        "The most cycles of link_clk that a path over shared wires may take",
        |o, v| some(&mut o.system.max_cycles, v.number(0..=u32::MAX)),
    ),
    DELAYS.option(
        "trace-delay",
        One("NS"),
        "The delay of the longest trace between two devices (default 1)",
        |o, v| some(&mut o.system.trace_delay, v.number(0.0..=BoardDelays::MOST_NS)),
    ),
    DELAYS.option(
        "clock-skew",
        One("NS"),
        "The most by which a clock reaches one device before another (default 0.5)",
        |o, v| some(&mut o.system.clock_skew, v.number(0.0..=BoardDelays::MOST_NS)),
    ),
    DELAYS.option(
        "crossing-delay",
        One("NS"),
        "The delay of a whole crossing, in place of both pads, the trace and the default skew",
        |o, v| some(&mut o.system.crossing_delay, v.number(0.0..=BoardDelays::MOST_NS)),
    ),
    LEVELS.option(
        "crossing-delay",
        One("NS"),
        "What timing charges a path between two blocks (default 0.5)",
        |o, v| some(&mut o.system.crossing_delay, v.number(0.0..=BoardDelays::MOST_NS)),
    ),
    LEVELS.option(
        "levels",
        One("COUNTS"),
        "Nested block counts, the innermost first: 2,4,3 is 2 blocks in a chip, 4 chips on a card, 3 cards",
        |o, v| put(&mut o.system.levels, v.list(1..=i32::MAX as u32)),
    ),
    LEVELS.option(
        "level-costs",
        One("COSTS"),
        "What a crossing costs at each level (default 1,10,20)",
        |o, v| put(&mut o.system.level_costs, v.list(0..=1_000_000)),
    ),
    RERUN.option(
        "from",
        File,
        "Keep the devices, wires and pins of the result in this folder, and move few cells",
        |o, v| some(&mut o.system.from, v.path()),
    ),
    LOCK.option(
        "afresh",
        Flag,
        "Design a new board, even if the output folder holds a result with package pins",
        |o, v| put(&mut o.system.afresh, v.flag()),
    ),
    RERUN.option(
        "rewire",
        Flag,
        "Allow changes to the board that is kept, and list them in changes.csv",
        |o, v| put(&mut o.system.rewire, v.flag()),
    ),
    RERUN.option(
        "spare-wires",
        One("N"),
        "The most spare wires between each two devices of a new board (default: a quarter of those in use)",
        |o, v| some(&mut o.system.spare_wires, v.number(0..=u32::MAX)),
    ),
];
