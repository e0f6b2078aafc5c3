//! The board's files: `wiring.csv` pin by pin, `board.xml` for `--board`, and `changes.csv` for one that is built.

use std::borrow::Cow;
use std::io::{self, Write};

use rustc_hash::FxHashSet;

use super::tables::{read_rows, write_fields};
use super::{Folder, Outcome, SlotColumns, Summary, Written};
use crate::base::decimal::Decimal;
use crate::base::error::{Error, Result};
use crate::formats::formula::table_writer;
use crate::formats::{self, Source};
use crate::netlist::Direction;
use crate::system::wiring::Wiring;
use crate::system::{Port, System, WiringChange};
use crate::target::{Board, BoardSupply, BoardWire, Fpga, WireEnd};

pub(crate) const WIRING_FILE: &str = "wiring.csv";
pub(crate) const BOARD_FILE: &str = "board.xml";
pub(super) const CHANGES_FILE: &str = "changes.csv";

const COLUMNS: [&str; 8] = ["wire", "net", "device", "port", "pin", "direction", "standard", COMPLEMENT];
/// Only a board with a port that takes both pins of a pair has this column.
const COMPLEMENT: &str = "complement";
/// The direction of an end that nothing uses, by what it was when something last did.
const IDLE: [(&str, Direction); 3] =
    [("spare", Direction::Input), ("spare-output", Direction::Output), ("spare-inout", Direction::Inout)];
/// A wire's number may be this far beyond the rows of the list, since wires that were removed leave gaps.
const MOST_GAPS: usize = 1 << 16;

/// One end of one wire of the board.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct WiringRow {
    pub wire: String,
    pub net: String,
    /// Empty for a port of the design, as are the fields after `port`.
    pub device: String,
    pub port: String,
    pub pin: String,
    pub direction: String,
    pub standard: String,
    /// The other pin, if the port takes both of a pair.
    pub complement: String,
}

impl WiringRow {
    /// Whether it is soldered, and nothing uses it.
    pub fn is_idle(&self) -> bool {
        IDLE.iter().any(|idle| idle.0 == self.direction)
            && self.net.is_empty()
            && (self.device.is_empty() || self.port.is_empty())
    }
}

impl Summary {
    /// `board` as this result's file of it has it. Only a design that is no netlist can have a port on several wires.
    pub fn as_filed<'a>(&self, board: &'a Board) -> Cow<'a, Board> {
        if self.top.is_some() {
            Cow::Borrowed(board)
        } else {
            Cow::Owned(board.clone().with_distinct_ports())
        }
    }
}

impl Outcome<'_> {
    /// Adds the wiring list, the board's file, and the list of changes if there are any.
    pub(super) fn add_wiring(&self, folder: &mut Folder<'_>, summary: &mut Summary) -> Result<()> {
        let Some(wiring) = &self.system.wiring else { return Ok(()) };
        folder.add(WIRING_FILE, |out| write_wiring(self.system, wiring, out))?;
        let board = summary.as_filed(self.assignment.mapping().map_or(&wiring.board, |it| &it.board));
        folder.add(BOARD_FILE, |out| formats::board::write(&board, self.library, out))?;
        (summary.wiring, summary.board_file) = (Some(WIRING_FILE.into()), Some(BOARD_FILE.into()));
        match wiring.changes.is_empty() {
            true => Ok(()),
            false => folder.add(CHANGES_FILE, |out| write_changes(&wiring.changes, out)),
        }
    }
}

/// The board's wires by their numbers, and then the probes that have pins of their own.
fn write_wiring(system: &System, wiring: &Wiring, out: &mut dyn Write) -> io::Result<()> {
    let (Wiring { board, fpgas, on, .. }, none) = (wiring, BoardWire::default());
    let mut wires: Vec<_> = board.wires.iter().map(|wire| (wire, None)).collect();
    for (used, on) in system.wires.iter().zip(on) {
        match on {
            Some(on) => wires[*on].1 = Some(used),
            None => wires.push((&none, Some(used))),
        }
    }
    let has_pairs = board.wires.iter().flat_map(|wire| &wire.ends).any(|end| end.complement.is_some());
    let mut table = table_writer(out);
    let (width, slots) =
        (COLUMNS.len() - usize::from(!has_pairs), SlotColumns::of(system.multiplexing.as_ref()));
    write_fields(&mut table, &[&COLUMNS[..width], slots.header()].concat())?;
    let mut write =
        |fields: [&str; 8]| write_fields(&mut table, &[&fields[..width], &slots.fields(fields[1])].concat());
    for (number, (wire, used)) in wires.into_iter().enumerate() {
        let (number, ends) = (&number.to_string(), used.map_or(&[][..], |used| &used.ends));
        for &end in ends {
            let (device, Port { name, direction, pin, net, .. }) =
                (&system.devices[end.device], system.port(end));
            let chosen = device.pinout.as_ref().map(|pinout| &pinout.ports[end.index]);
            let standard = chosen.map_or("", |port| &port.standard);
            let complement = chosen.and_then(|port| port.complement.as_deref()).unwrap_or_default();
            write([number, net, &device.name, name, &pin.text(), direction.keyword(), standard, complement])?;
        }
        for idle in wire
            .ends
            .iter()
            .filter(|it| !ends.iter().any(|&end| it.is_at(fpgas[end.device], &system.port(end).pin.text())))
        {
            let (standard, complement) = (
                wire.standard.as_deref().unwrap_or_default(),
                idle.complement.as_deref().unwrap_or_default(),
            );
            write([
                number,
                "",
                &board.fpgas[idle.fpga].name,
                "",
                &idle.pin,
                IDLE[idle.direction as usize].0,
                standard,
                complement,
            ])?;
        }
        let first = ends.first().map(|&end| system.port(end));
        for (net, port) in
            first.into_iter().flat_map(|first| first.design_ports().map(move |port| (&first.net, port)))
        {
            write([number, net, "", port, "", "", "", ""])?;
        }
        for port in wire
            .ports
            .iter()
            .filter(|&port| first.is_none_or(|first| first.design_ports().all(|it| it != port)))
        {
            write([number, "", "", port, "", IDLE[0].0, "", ""])?;
        }
    }
    table.flush()
}

fn write_changes(changes: &[WiringChange], out: &mut dyn Write) -> io::Result<()> {
    let mut table = table_writer(out);
    write_fields(&mut table, &["action", "wire", "device", "place", "detail"])?;
    for WiringChange { action, wire, device, place, detail } in changes {
        write_fields(
            &mut table,
            &[action, &wire.map(|it| it.to_string()).unwrap_or_default(), device, place, detail],
        )?;
    }
    table.flush()
}

pub(crate) fn read_wiring(source: &Source) -> Result<Vec<WiringRow>> {
    let row = |fields: [&str; 8]| {
        let [wire, net, device, port, pin, direction, standard, complement] = fields.map(String::from);
        Ok(WiringRow { wire, net, device, port, pin, direction, standard, complement })
    };
    if source.text().lines().next().is_some_and(|header| header.contains(COMPLEMENT)) {
        return read_rows(source, COLUMNS, row);
    }
    let [single_ended @ .., _] = COLUMNS;
    read_rows(source, single_ended, |fields| {
        row(std::array::from_fn(|at| fields.get(at).map_or("", |it| it)))
    })
}

impl Written<'_> {
    /// Its board wire by wire, without the probes, and with FPGAs of no type. `system` is from [`Self::system`].
    pub fn board(self, system: &System) -> Result<Board> {
        let summary = self.summary;
        let card = |name: &String| {
            summary.cards.iter().find(|card| card.devices.contains(name)).map(|card| card.name.clone())
        };
        let fpgas = match &summary.board {
            Some(board) => board
                .fpgas
                .iter()
                .map(|it| Fpga { name: it.name.clone(), device: 0, group: it.group.clone() })
                .collect(),
            None => summary
                .devices
                .iter()
                .map(|it| Fpga { name: it.name.clone(), device: 0, group: card(&it.name) })
                .collect(),
        };
        let mut board = Board { fpgas, ..Board::default() };
        let rows = match &summary.wiring {
            Some(file) => read_wiring(&self.open(file)?)?,
            None => rows_of(system),
        };
        let fault = |what: String| {
            Error::input(
                format!("`{}` {what}", self.path.join(WIRING_FILE).display()),
                "restore the file, or use --afresh for a new board",
            )
        };
        let mut pins = FxHashSet::default();
        for row in &rows {
            let number =
                row.wire.trim().parse().ok().filter(|&number: &usize| number < rows.len() + MOST_GAPS);
            let number = number.ok_or_else(|| fault(format!("has `{}` for a wire's number", row.wire)))?;
            board.wires.resize_with(board.wires.len().max(number + 1), BoardWire::default);
            if row.device.is_empty() {
                board.wires[number].ports.extend(
                    summary.probes.iter().all(|probe| probe.port != row.port).then(|| row.port.clone()),
                );
                continue;
            }
            let fpga = board
                .find(&row.device)
                .ok_or_else(|| fault(format!("names a device `{}`, which there is not", row.device)))?;
            let idle = IDLE.iter().find(|idle| idle.0 == row.direction).map(|idle| idle.1);
            let direction = idle
                .or(Direction::from_keyword(&row.direction))
                .ok_or_else(|| fault(format!("has `{}` for a direction", row.direction)))?;
            let text = |text: &String| Some(text.clone()).filter(|text| !text.is_empty());
            let end = WireEnd { fpga, pin: row.pin.clone(), complement: text(&row.complement), direction };
            if row.pin.is_empty() || !pins.insert(end.key()) {
                return Err(fault(format!("gives wire {number} no pin of its own on {}", row.device)));
            }
            let wire = &mut board.wires[number];
            wire.standard = wire.standard.take().or(text(&row.standard));
            wire.ends.push(end);
        }
        board
            .wires
            .iter_mut()
            .filter(|wire| wire.ports.is_empty() && !wire.is_inner())
            .for_each(|wire| *wire = BoardWire::default());
        while board.wires.pop_if(|wire| wire.ends.is_empty()).is_some() {}
        for (device, package) in
            summary.devices.iter().filter_map(|device| Some((device, device.package.as_ref()?)))
        {
            let banks = package.supplies.iter().map(|supply| (supply, false));
            for ((place, volts), is_reference) in
                banks.chain(package.references.iter().map(|supply| (supply, true)))
            {
                let supply = |(fpga, volts)| BoardSupply { fpga, place: place.clone(), is_reference, volts };
                board
                    .supplies
                    .extend(board.find(&device.name).zip(Decimal::parse(&volts.to_string())).map(supply));
            }
        }
        Ok(board)
    }
}

/// What a wiring list would have for `system`.
fn rows_of(system: &System) -> Vec<WiringRow> {
    let mut rows = Vec::new();
    for (number, index) in system.in_bench_order().into_iter().enumerate() {
        let mut add = |device: &str, port: &str, pin: &str, direction: &str| {
            let [device, port, pin, direction, net, standard, complement] =
                [device, port, pin, direction, "", "", ""].map(String::from);
            rows.push(WiringRow {
                wire: number.to_string(),
                net,
                device,
                port,
                pin,
                direction,
                standard,
                complement,
            });
        };
        let ends = &system.wires[index].ends;
        for (end, port) in ends.iter().map(|&end| (end, system.port(end))) {
            add(&system.devices[end.device].name, &port.name, &port.pin.text(), port.direction.keyword());
        }
        system.port(ends[0]).design_ports().for_each(|port| add("", port, "", ""));
    }
    rows
}
