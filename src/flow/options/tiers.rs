//! The options for the tiers of a 3D chip, and for chiplets.

use std::path::PathBuf;

use super::OptionSpec;
use super::Step::{Evaluate, Partition};
use super::Takes::{File, Flag, Lists, One, PerCell};
use super::parts::add;
use super::table::{Group, put, some};
use crate::flow::bins::MOST_BINS_ACROSS;

const TIERS: Group = Group(&[Partition, Evaluate], "Tiers and chiplets");

/// Where a partition's ports and cells are.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TierOptions {
    /// Patterns for ports, each with the block that those ports are on. Their cells stay free. Later pairs win.
    pub port_blocks: Vec<(String, u32)>,
    /// The most pins that a block may have: one limit for all, or one for each. Empty for none.
    pub block_pins: Vec<u32>,
    /// The columns and the rows of a grid over the cells, in each bin of which the blocks are balanced.
    pub bins: Option<[u32; 2]>,
    /// In a bin, a block may hold 1 + this times its share; by default 0.1.
    pub bin_epsilon: Option<f64>,
    /// A DEF file with the positions of the cells, in place of those of a Bookshelf design.
    pub placement: Option<PathBuf>,
    /// The x and the y of one cell after another, in place of both. Empty to use those.
    pub position_values: Vec<f64>,
}

pub(super) static OPTIONS: &[OptionSpec] = &[
    TIERS.option(
        "port-blocks",
        Lists("[PORT=]BLOCK"),
        "Fix ports to blocks, by name or pattern, and leave their cells free",
        |o, v| add(&mut o.tiers.port_blocks, v, "0, or data*=1"),
    ),
    TIERS.option(
        "block-pins",
        One("PINS"),
        "The most nets that may leave a block, with ports: one limit for all, or one for each between commas",
        |o, v| put(&mut o.tiers.block_pins, v.list(0..=u32::MAX)),
    ),
    TIERS.option("allow-empty", Flag, "Let a block have no cell", |o, v| put(&mut o.allow_empty, v.flag())),
    TIERS.option(
        "bins",
        One("COLUMNS[,ROWS]"),
        "Balance the blocks in each bin of such a grid over the placed cells",
        |o, v| {
            let grid = match v.list(1..=MOST_BINS_ACROSS)?[..] {
                [side] => Ok([side, side]),
                [columns, rows] => Ok([columns, rows]),
                _ => Err(v.refuse(&v.text()?, "one number, or two")),
            };
            some(&mut o.tiers.bins, grid)
        },
    ),
    TIERS.option(
        "bin-epsilon",
        One("E"),
        "In a bin, a block may hold (1 + E) times its share (default 0.1)",
        |o, v| some(&mut o.tiers.bin_epsilon, v.number(0.0..=1e9)),
    ),
    TIERS.option(
        "placement",
        File,
        "A DEF file that places the cells (default: the .pl file of a Bookshelf design)",
        |o, v| some(&mut o.tiers.placement, v.path()),
    ),
    TIERS.option("position-values", PerCell, "The x and the y of each cell", |o, v| {
        put(&mut o.tiers.position_values, v.list(-1e15..=1e15))
    }),
];
