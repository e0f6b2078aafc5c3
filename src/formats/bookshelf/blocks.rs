//! A partitioning problem: the blocks of a `.blk` file, and the nodes that a `.fix` file holds to them.

use nom::Parser;
use nom::branch::alt;
use nom::character::complete::{char, one_of, space0, u32 as whole};
use nom::combinator::{all_consuming, opt, success, value, verify};
use nom::multi::many1;
use nom::number::complete::double;
use nom::sequence::preceded;

use super::NodeId;
use super::grammar::{each_statement, field, is_key, name_and_rest};
use super::read::Reader;
use crate::base::error::{Error, Result};
use crate::formats::Source;
use crate::formats::words::{Parsed, quoted, words};
use crate::hypergraph::{BlockId, Weight};
use crate::partition::Bounds;

#[derive(Clone, Debug, Default)]
pub(super) struct Blocks {
    /// For each block, its target in each weight.
    pub capacities: Vec<Vec<f64>>,
    pub pad_blocks: usize,
    /// For each weight, whether capacities are percentages of the total. The last one stands for any more.
    relative: Vec<bool>,
    /// For each weight, likewise.
    tolerances: Vec<(f64, Unit)>,
}

#[derive(Clone, Copy, Debug)]
enum Unit {
    Absolute,
    PercentOfTarget,
    SmallestNodes,
}

/// `b3` or `pb3`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Block {
    Regular(BlockId),
    Pad(u32),
}

/// A node, and the blocks that it may be in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Fixed {
    pub node: NodeId,
    pub blocks: Vec<Block>,
}

/// What the tolerances are measured against, in one weight.
pub(super) struct Measures {
    pub total: Weight,
    pub smallest: Weight,
    /// What the file's weights were multiplied by to make them whole.
    pub scale: Weight,
}

impl Block {
    pub(super) fn parse(word: &str) -> Result<Self> {
        let parsed: Parsed<'_, _> = all_consuming((opt(one_of("pP")), one_of("bB"), whole)).parse(word);
        match parsed {
            Ok((_, (None, _, number))) => Ok(Self::Regular(BlockId(number))),
            Ok((_, (Some(_), _, number))) => Ok(Self::Pad(number)),
            Err(_) => {
                Err(Error::input(format!("{} is not a block", quoted(word)), "write it like `b0` or `pb0`"))
            }
        }
    }

    pub(super) fn regular(self) -> Option<BlockId> {
        if let Self::Regular(block) = self { Some(block) } else { None }
    }
}

impl Blocks {
    /// A weight that the file gives no capacity for has no limit.
    pub(super) fn bounds(&self, measures: &[Measures]) -> Bounds {
        let limits = |capacities: &[f64], weight: usize| match capacities.get(weight) {
            Some(&capacity) => self.limits(capacity, weight, &measures[weight]),
            None => (0, Weight::MAX),
        };
        let each =
            self.capacities.iter().flat_map(|block| (0..measures.len()).map(|weight| limits(block, weight)));
        let (lower, upper) = each.unzip();
        Bounds::new(measures.len(), lower, upper)
    }

    fn limits(&self, capacity: f64, weight: usize, measures: &Measures) -> (Weight, Weight) {
        let relative = self.relative.get(weight).or(self.relative.last()).is_none_or(|&relative| relative);
        let unit = if relative { measures.total as f64 / 100.0 } else { measures.scale as f64 };
        let target = capacity * unit;
        let spread = match self.tolerances.get(weight).or(self.tolerances.last()) {
            Some((amount, Unit::Absolute)) => amount * measures.scale as f64,
            Some((amount, Unit::PercentOfTarget)) => amount * target / 100.0,
            Some((amount, Unit::SmallestNodes)) => amount * measures.smallest as f64,
            None => 0.0,
        };
        // A limit that is whole in decimals must not be lost to binary rounding.
        let rounding = (target + spread) * 1e-14;
        let lower = ((target - spread - rounding).ceil() as Weight).clamp(0, 1 << 57);
        (lower, (target + spread + rounding).floor() as Weight)
    }
}

fn amount(input: &str) -> Parsed<'_, f64> {
    preceded(space0, verify(double, |amount| (0.0..1e18).contains(amount))).parse(input)
}

fn tolerances(text: &str) -> Result<Vec<(f64, Unit)>> {
    let percent = value(Unit::PercentOfTarget, (space0, char('%')));
    let unit = alt((percent, value(Unit::SmallestNodes, one_of("bB")), success(Unit::Absolute)));
    all_consuming(many1((amount, unit))).parse(text).map(|(_, tolerances)| tolerances).map_err(|_| {
        Error::input(
            format!("{} is not a list of tolerances", quoted(text)),
            "write each like `10%`, `250` or `2b`",
        )
    })
}

/// Whether `key` begins a line of counts, which the lines after it make needless.
pub(super) fn is_count(key: &str) -> bool {
    let counts = ["regular partitions", "pad partitions", "fixed pads", "fixed nonpads", "fixed"];
    counts.iter().any(|count| is_key(key, count))
}

impl Reader<'_> {
    pub(super) fn read_blocks(&mut self, source: &Source) -> Result<()> {
        let (mut blocks, mut listed) = (Blocks::default(), Vec::new());
        let (mut regular, mut pads) = (None, None);
        each_statement(source, self.run, |line| {
            let (key, values) = field(line).unwrap_or((line, ""));
            if is_key(key, "relative capacities") {
                blocks.relative = words(values).map(yes_or_no).collect::<Result<_>>()?;
            } else if is_key(key, "capacity tolerances") {
                blocks.tolerances = tolerances(values)?;
            } else if is_key(key, "regular partitions") {
                regular = values.parse().ok();
            } else if is_key(key, "pad partitions") {
                pads = values.parse().ok();
            } else if !is_count(key) {
                match Block::parse(name_and_rest(key).0)? {
                    Block::Pad(_) => blocks.pad_blocks += 1,
                    Block::Regular(block) => listed.push((block, capacities(values)?, line)),
                }
            }
            Ok(())
        })?;
        listed.sort_by_key(|&(block, ..)| block);
        let remedy = "list the blocks b0, b1 and so on, each once";
        for (position, (block, capacities, line)) in listed.into_iter().enumerate() {
            if block.index() != position {
                return Err(source.error_at(
                    line,
                    format!("`b{block}` stands where `b{position}` is due"),
                    remedy,
                ));
            }
            blocks.capacities.push(capacities);
        }
        if blocks.capacities.is_empty() {
            return Err(source.file_error("the file lists no block", remedy));
        }
        let last = blocks.capacities.last().map_or(0, Vec::len);
        self.check_count(source, "blocks", regular, blocks.capacities.len())?;
        self.check_count(source, "pad blocks", pads, blocks.pad_blocks)?;
        self.check_count(
            source,
            "capacities for its last block",
            Some(blocks.capacities[0].len() as u64),
            last,
        )?;
        self.design.blocks = Some(blocks);
        Ok(())
    }

    pub(super) fn read_fixed(&mut self, source: &Source) -> Result<()> {
        let k = self.design.blocks.as_ref().map_or(usize::MAX, |blocks| blocks.capacities.len());
        let mut seen = vec![false; self.design.nodes.len()];
        let mut claimed = None;
        each_statement(source, self.run, |line| {
            if let Some((key, count)) = field(line).filter(|&(key, _)| is_count(key))
                && key.get(..5).is_some_and(|start| start.eq_ignore_ascii_case("fixed"))
                && let Ok(count) = count.parse::<u64>()
            {
                claimed = Some(count.saturating_add(claimed.unwrap_or(0)));
            }
            let Some((name, blocks)) = node_blocks(source, line, k)? else { return Ok(()) };
            let node = self.find_node(name).ok_or_else(|| self.design.unknown_node(name))?;
            if std::mem::replace(&mut seen[node], true) {
                return Err(Error::input(
                    format!("node {} is listed twice", quoted(name)),
                    "list its blocks on one line",
                ));
            }
            self.design.fixed.push(Fixed { node, blocks });
            Ok(())
        })?;
        self.check_count(source, "fixed nodes", claimed, self.design.fixed.len())
    }
}

/// A line of a `.fix` or `.sol` file: a name, and one block or more, each below `k`. `None` for a count.
pub(super) fn node_blocks<'a>(
    source: &Source,
    line: &'a str,
    k: usize,
) -> Result<Option<(&'a str, Vec<Block>)>> {
    let (name, list) = field(line).unwrap_or_else(|| name_and_rest(line));
    if is_count(name) && list.parse::<u64>().is_ok() {
        return Ok(None);
    }
    let block = |word| match Block::parse(word).map_err(|error| error.at(source.location_of(word)))? {
        Block::Regular(block) if block.index() >= k => Err(source.error_at(
            word,
            format!("there is no block `{word}`"),
            format!("use the first {k}, from b0"),
        )),
        block => Ok(block),
    };
    let blocks = words(list).map(block).collect::<Result<Vec<_>>>()?;
    if blocks.is_empty() {
        return Err(Error::input(format!("{} is given no block", quoted(name)), "write `name : b0`"));
    }
    Ok(Some((name, blocks)))
}

fn yes_or_no(text: &str) -> Result<bool> {
    match text.to_ascii_lowercase().as_str() {
        "yes" | "y" => Ok(true),
        "no" | "n" => Ok(false),
        _ => Err(Error::input(
            format!("{} is neither yes nor no", quoted(text)),
            "write for each weight `yes` if its capacities are percentages",
        )),
    }
}

fn capacities(text: &str) -> Result<Vec<f64>> {
    all_consuming(many1(amount)).parse(text).map(|(_, capacities)| capacities).map_err(|_| {
        Error::input("the block has no capacity", "end its line with a colon and a number for each weight")
    })
}
