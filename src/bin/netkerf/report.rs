//! Results as a person reads them.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::time::Duration;

use netkerf::{
    AssignmentSummary, Decimal, DeviceLibrary, DeviceType, Evaluation, Multiplexing, OrderSummary, Stats,
    Verified,
};

use crate::table::Table;
use crate::terminal::printable;
use crate::{clocks, rerun, system};

/// With more blocks than this, the summary gives only their range.
const MOST_BLOCK_ROWS: usize = 32;

pub fn assignment(summary: &AssignmentSummary, out: &mut dyn Write) -> io::Result<()> {
    let AssignmentSummary { cost, lower_bound, binding, copies, devices, .. } = summary;
    if let Some(first) = devices.first() {
        let is_used = |&resource: &usize| devices.iter().any(|device| device.used[resource].1 > 0);
        let resources: Vec<usize> = (0..first.used.len()).filter(is_used).collect();
        let names = resources.iter().map(|&resource| first.used[resource].0.as_str());
        let mut table = Table::new(&["device", "type"], ["cost"].into_iter().chain(names).chain(["pins"]));
        for device in devices {
            let amounts =
                resources.iter().map(|&resource| (device.used[resource].1, device.capacity[resource].1));
            let shares =
                amounts.chain([(device.pins, device.pin_limit)]).map(|(used, most)| format!("{used}/{most}"));
            table.row(
                [device.name.clone(), device.type_name.clone(), device.cost.to_string()]
                    .into_iter()
                    .chain(shares),
            );
        }
        table.write(out)?;
    }
    let gap = match 100.0 * (cost.to_f64() / lower_bound.to_f64() - 1.0) {
        _ if cost == lower_bound => "optimal".into(),
        percent if percent.is_finite() => format!("{percent:.1}% above it"),
        _ => "above it".into(),
    };
    system::cards(&summary.cards, out)?;
    match &summary.board {
        Some(board) => system::board(board, devices.len(), out)?,
        None if summary.rerun.is_some() => write!(out, "{}: cost {cost}", counted(devices.len(), "device"))?,
        None => write!(
            out,
            "{}: cost {cost}, lower bound {lower_bound} ({gap})",
            counted(devices.len(), "device")
        )?,
    }
    binding.iter().try_for_each(|limit| write!(out, ", limited by {}", printable(limit)))?;
    if *copies > 0 {
        write!(out, ", {}", counted(*copies, "copied cell"))?;
    }
    writeln!(out)?;
    for clock in summary.startup.iter().flat_map(|startup| &startup.clocks) {
        let start = clock.leader.as_ref().map(|leader| format!(", started by {}", printable(leader)));
        let (devices, looped) =
            (counted(clock.devices.len(), "device"), if clock.looped { ", looped" } else { "" });
        writeln!(
            out,
            "start-up: {} on {devices}{looped}{}",
            printable(&clock.net),
            start.unwrap_or_default()
        )?;
    }
    rerun::write(summary, out)?;
    summary.multiplexing.iter().try_for_each(|links| multiplexing(links, out))?;
    for (nets, kind) in
        [(&summary.combinational_crossings, "combinational"), (&summary.reset_crossings, "reset")]
    {
        if let Some(first) = nets.first() {
            let count = counted(nets.len(), &format!("{kind} crossing"));
            writeln!(out, "{count}{} {}", if nets.len() == 1 { ":" } else { ", such as" }, printable(first))?;
        }
    }
    clocks::write(&summary.clocks, out)?;
    let is_shown = summary.clocks.iter().any(|clock| clock.worst_path.is_some());
    summary.timing.iter().filter(|_| !is_shown).try_for_each(|timing| clocks::longest_path(timing, out))
}

fn multiplexing(links: &Multiplexing, out: &mut dyn Write) -> io::Result<()> {
    let Multiplexing { clock, cycles, wires, limit, .. } = links;
    let signals = wires.iter().flat_map(|wire| wire.slots.iter().flatten()).count();
    let ratio = wires.iter().map(|wire| wire.slots.len()).max().unwrap_or(0);
    let (signals, wires) = (counted(signals, "signal"), counted(wires.len(), "shared wire"));
    writeln!(
        out,
        "links: {signals} on {wires}, up to {ratio} on each; {cycles} cycles of {}",
        printable(clock)
    )?;
    match limit.is_empty() {
        true => Ok(()),
        false => {
            writeln!(out, "  limited by: {}", printable(&joined(limit.iter().map(|step| &step.net), " > ")))
        }
    }
}

pub fn verified(verified: &Verified, out: &mut dyn Write) -> io::Result<()> {
    let &Verified { devices, cells, copies, pins, .. } = verified;
    let counts = [(devices, "device"), (cells, "cell"), (copies, "copied cell"), (pins, "pin")];
    let counts = joined(counts.map(|(count, noun)| counted(count, noun)), ", ");
    if let Some(hops) = verified.hops {
        return writeln!(out, "the answer keeps every limit, with a total hop length of {hops}: {counts}");
    }
    writeln!(out, "the folder rejoins to the design and keeps every limit: {counts}")
}

pub fn evaluation(evaluation: &Evaluation, out: &mut dyn Write) -> io::Result<()> {
    let Evaluation { k, decimal_cut: cut, decimal_km1: km1, decimal_soed: soed, imbalance, blocks, .. } =
        evaluation;
    let mut table = Table::new(&["block"], ["cells", "weight", "pins"]);
    let count = |count: u64| vec![Decimal::ONE * count];
    let figures = blocks
        .iter()
        .map(|block| [count(block.cells as u64), block.decimal_weights.clone(), count(block.pins as u64)]);
    let mut row = |label: String, figures: [Vec<Decimal>; 3]| {
        table.row([label].into_iter().chain(figures.iter().map(|numbers| joined(numbers, ","))));
    };
    if *k <= MOST_BLOCK_ROWS {
        figures.enumerate().for_each(|(block, figures)| row(block.to_string(), figures));
    } else {
        for (label, pick) in
            [("least", Decimal::min as fn(Decimal, Decimal) -> Decimal), ("most", Decimal::max)]
        {
            let extreme = figures.clone().reduce(|mut extreme, figures| {
                let pairs = extreme.iter_mut().flatten().zip(figures.into_iter().flatten());
                pairs.for_each(|(extreme, figure)| *extreme = pick(*extreme, figure));
                extreme
            });
            row(label.into(), extreme.unwrap_or_default());
        }
    }
    table.write(out)?;
    let blocks = counted(*k, "block");
    writeln!(out, "{blocks}: cut {cut}, km1 {km1}, soed {soed}, imbalance {:.2}%", 100.0 * imbalance)?;
    evaluation
        .moved
        .iter()
        .try_for_each(|moved| writeln!(out, "cells that have left their blocks in the start: {moved}"))?;
    if evaluation.copies > 0 {
        writeln!(out, "copies of cells: {}, counted in all but the imbalance", evaluation.copies)?;
    }
    if let Some(timing) = &evaluation.timing {
        writeln!(
            out,
            "slack {} ({} uncut), at {} a crossing",
            timing.slack, timing.uncut_slack, timing.crossing
        )?;
    }
    evaluation.levels.iter().try_for_each(|levels| system::levels(levels, out))
}

/// The lines of hMETIS's summary that scripts look for.
pub fn as_hmetis(
    evaluation: &Evaluation,
    search: Duration,
    files: Duration,
    out: &mut dyn Write,
) -> io::Result<()> {
    writeln!(out, "Summary for the {}-way partition:", evaluation.k)?;
    writeln!(out, "              Hyperedge Cut: {:>9}", evaluation.decimal_cut)?;
    writeln!(out, "    Sum of External Degrees: {:>9}", evaluation.decimal_soed)?;
    writeln!(out, "Partition Sizes & External Degrees:")?;
    let sizes = evaluation.blocks.iter().map(|block| format!("{}[{}]", block.decimal_weights[0], block.pins));
    writeln!(out, "    {}", joined(sizes, " "))?;
    writeln!(out, "Timing Information")?;
    writeln!(out, "  Partitioning Time: {:9.3}sec", search.as_secs_f64())?;
    writeln!(out, "           I/O Time: {:9.3}sec", files.as_secs_f64())
}

pub fn order(summary: &OrderSummary, out: &mut dyn Write) -> io::Result<()> {
    writeln!(
        out,
        "{}: length {}, width {}",
        counted(summary.cells, "cell"),
        summary.length,
        summary.decimal_width
    )
}

pub fn members(devices: &BTreeMap<u32, Vec<String>>, out: &mut dyn Write) -> io::Result<()> {
    for (device, cells) in devices {
        cells.iter().try_for_each(|cell| writeln!(out, "{} {device}", printable(cell)))?;
    }
    Ok(())
}

pub fn stats(stats: &Stats, out: &mut dyn Write) -> io::Result<()> {
    let counts = [(stats.cells, "cell"), (stats.ports, "port"), (stats.nets, "net"), (stats.pins, "pin")];
    let counts = joined(counts.map(|(count, noun)| counted(count, noun)), ", ");
    writeln!(out, "{} ({}): {counts}", printable(&stats.name), stats.format)?;
    let mut types: Vec<_> = stats.cell_types.iter().collect();
    types.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    let mut table = Table::new(&["type"], ["cells"]);
    types.iter().for_each(|(name, count)| table.row([name.to_string(), count.to_string()]));
    if types.is_empty() { Ok(()) } else { table.write(out) }
}

pub fn libraries(libraries: &[DeviceLibrary], out: &mut dyn Write) -> io::Result<()> {
    let mut table = Table::new(&["library", "devices"], []);
    for library in libraries {
        table.row([library.name().into(), joined(library.devices().iter().map(|device| &device.name), " ")]);
    }
    table.write(out)
}

pub fn library(library: &DeviceLibrary, out: &mut dyn Write) -> io::Result<()> {
    let resources = library.resources().iter().map(String::as_str);
    let heading = ["cost", "pins"].into_iter().chain(resources).chain(["max-use", "min-use", "available"]);
    let mut table = Table::new(&["device"], heading);
    for device in library.devices() {
        let DeviceType { name, cost, pins, max_use, min_use, available, .. } = device;
        let counts =
            library.resources().iter().map(|resource| device.count(resource).unwrap_or(0).to_string());
        let available = available.map_or("any".into(), |count| count.to_string());
        let (first, last) = ([name.clone(), cost.to_string(), pins.to_string()], [max_use, min_use]);
        table.row(first.into_iter().chain(counts).chain(last.map(ToString::to_string)).chain([available]));
    }
    table.write(out)?;
    writeln!(out)?;
    let mut table = Table::new(&["cell type", "takes"], []);
    for rule in library.rules() {
        let takes =
            rule.resource().map_or("nothing".into(), |resource| format!("{} {resource}", rule.count()));
        table.row([rule.pattern().into(), takes]);
    }
    table.write(out)
}

pub fn joined(items: impl IntoIterator<Item = impl ToString>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
