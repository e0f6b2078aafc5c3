//! The options for boards, cards and levels.

use std::path::PathBuf;

use super::OptionSpec;
use super::Step::{Assign, Evaluate, Partition, Verify};
use super::Takes::{File, One};
use super::table::{put, some};

const BOARDS: &str = "Boards and levels";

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
    /// Nested block counts for a partition, the innermost first. Their product is the number of blocks.
    pub levels: Vec<u32>,
    /// What a crossing costs at each of `levels`; by default 1, 10 and 20.
    pub level_costs: Vec<u32>,
}

pub(super) static OPTIONS: &[OptionSpec] = &[
    OptionSpec {
        name: "board",
        takes: File,
        steps: &[Assign, Verify],
        heading: BOARDS,
        help: "Map onto the FPGAs and the links of this board, in place of choosing devices",
        set: |options, value| some(&mut options.system.board, value.path()),
    },
    OptionSpec {
        name: "max-hops",
        takes: One("N"),
        steps: &[Assign, Verify],
        heading: BOARDS,
        help: "The most links between a net's source and an FPGA that needs it (default: the board's limit)",
        set: |options, value| some(&mut options.system.max_hops, value.number(0..=u32::MAX)),
    },
    OptionSpec {
        name: "card-devices",
        takes: One("N"),
        steps: &[Assign, Verify],
        heading: BOARDS,
        help: "Pack the chosen devices onto the fewest cards that hold N each",
        set: |options, value| some(&mut options.system.card_devices, value.number(1..=u32::MAX)),
    },
    OptionSpec {
        name: "card-pins",
        takes: One("N"),
        steps: &[Assign, Verify],
        heading: BOARDS,
        help: "The most nets that may leave a card, the design's ports included",
        set: |options, value| some(&mut options.system.card_pins, value.number(0..=u32::MAX)),
    },
    OptionSpec {
        name: "levels",
        takes: One("COUNTS"),
        steps: &[Partition, Evaluate],
        heading: BOARDS,
        help: "Nested block counts, the innermost first: 2,4,3 is 2 blocks in a chip, 4 chips on a card, 3 cards",
        set: |options, value| put(&mut options.system.levels, value.list(1..=i32::MAX as u32)),
    },
    OptionSpec {
        name: "level-costs",
        takes: One("COSTS"),
        steps: &[Partition, Evaluate],
        heading: BOARDS,
        help: "What a crossing costs at each level (default 1,10,20)",
        set: |options, value| put(&mut options.system.level_costs, value.list(0..=1_000_000)),
    },
];
