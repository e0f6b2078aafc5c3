//! Results as a person reads them.

use std::io::{self, Write};

use netkerf::Evaluation;

use crate::table::Table;

/// With more blocks than this, the summary gives only their range.
const MOST_BLOCK_ROWS: usize = 32;

pub fn evaluation(evaluation: &Evaluation, out: &mut dyn Write) -> io::Result<()> {
    let Evaluation { k, cut, km1, soed, imbalance, blocks, .. } = evaluation;
    let mut table = Table::new(&["block"], ["cells", "weight", "pins"]);
    let figures =
        blocks.iter().map(|block| [vec![block.cells as i64], block.weights.clone(), vec![block.pins]]);
    let mut row = |label: String, figures: [Vec<i64>; 3]| {
        table.row([label].into_iter().chain(figures.iter().map(|numbers| joined(numbers, ","))));
    };
    if *k <= MOST_BLOCK_ROWS {
        figures.enumerate().for_each(|(block, figures)| row(block.to_string(), figures));
    } else {
        for (label, pick) in [("least", i64::min as fn(i64, i64) -> i64), ("most", i64::max)] {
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
    writeln!(out, "{blocks}: cut {cut}, km1 {km1}, soed {soed}, imbalance {:.2}%", 100.0 * imbalance)
}

fn joined(items: impl IntoIterator<Item = impl ToString>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
