//! The load on a board or on cards, as a person reads it.

use std::io::{self, Write};

use netkerf::{BoardUse, CardUse, LevelCost};

use crate::report::{counted, joined};
use crate::table::Table;
use crate::terminal::printable;

/// With more links than this, only the fullest are shown.
const MOST_LINK_ROWS: usize = 24;

/// The links, the connectors, and a line for the whole, which it leaves open.
pub fn board(board: &BoardUse, devices: usize, out: &mut dyn Write) -> io::Result<()> {
    let mut links: Vec<_> = board.links.iter().collect();
    if links.len() > MOST_LINK_ROWS {
        let fullness = |load: u64, wires: Option<u32>| load as f64 / f64::from(wires.unwrap_or(1).max(1));
        links.sort_by(|a, b| fullness(b.load, b.wires).total_cmp(&fullness(a.load, a.wires)));
    }
    let mut table =
        Table::new(&[if links.len() > MOST_LINK_ROWS { "fullest links" } else { "link" }], ["wires"]);
    for link in links.iter().take(MOST_LINK_ROWS) {
        table.row([format!("{} - {}", link.from, link.to), share(link.load, link.wires)]);
    }
    for connector in &board.connectors {
        let used = share(connector.ports.len() as u64, Some(connector.wires));
        table.row([format!("{} - connector {}", connector.fpga, connector.name), used]);
    }
    if links.len() + board.connectors.len() > 0 {
        table.write(out)?;
    }
    let (name, fpgas) = (printable(&board.name), counted(board.fpgas.len(), "FPGA"));
    write!(
        out,
        "{name}: {devices} of {fpgas}, {}, the longest way {}",
        counted(board.hops as usize, "hop"),
        board.longest
    )
}

pub fn cards(cards: &[CardUse], out: &mut dyn Write) -> io::Result<()> {
    let mut table = Table::new(&["card", "devices"], ["pins"]);
    for card in cards {
        table.row([card.name.clone(), joined(&card.devices, " "), share(card.pins as u64, card.pin_limit)]);
    }
    if cards.is_empty() { Ok(()) } else { table.write(out) }
}

pub fn levels(levels: &LevelCost, out: &mut dyn Write) -> io::Result<()> {
    writeln!(
        out,
        "levels: cost {}, crossings {} from the innermost out",
        levels.decimal_cost,
        joined(&levels.decimal_crossings, ",")
    )
}

fn share(used: u64, most: Option<u32>) -> String {
    most.map_or(used.to_string(), |most| format!("{used}/{most}"))
}
