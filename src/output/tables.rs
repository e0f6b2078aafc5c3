//! The CSV files: pin lists and `cells.csv`.

use std::borrow::Cow;
use std::io::{self, Write};

use super::{SlotColumns, Summary};
use crate::base::error::{Error, Result};
use crate::formats::Source;
use crate::formats::formula::{guard, table_writer, unguard};
use crate::netlist::Direction;
use crate::system::{PORT_MARK, Peer, Port, System};

const PIN_COLUMNS: [&str; 5] = ["port", "direction", "net", "peers", "pin"];
const CELL_COLUMNS: [&str; 4] = ["cell", "type", "device", "role"];

/// One instance of a cell: at its home, or a copy.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct CellRow<'a> {
    pub cell: String,
    pub type_name: Cow<'a, str>,
    pub device: Cow<'a, str>,
    pub is_copy: bool,
}

/// One port bit of a device, as a row of its pin list.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PinRow {
    /// The port's name in the device's netlist.
    pub port: String,
    /// Its direction, seen from the device.
    pub direction: Direction,
    /// The net's name in the design.
    pub net: String,
    /// The other ends of the net: devices by name, and then the design's ports as `port:NAME`.
    pub peers: Vec<String>,
    /// The package pin, or `IOB<n>` where the device names none.
    pub pin: String,
}

impl PinRow {
    /// `port` is one of `system`.
    pub(crate) fn new(port: &Port, system: &System) -> Self {
        let Port { name, direction, net, peers, pin } = port;
        let peers = peers.iter().map(|peer| peer.text(system)).collect();
        Self { port: name.clone(), direction: *direction, net: net.clone(), peers, pin: pin.to_string() }
    }
}

pub(super) fn write_pin_list(system: &System, device: usize, out: &mut dyn Write) -> io::Result<()> {
    let mut table = table_writer(out);
    let slots = SlotColumns::of(system.multiplexing.as_ref());
    write_fields(&mut table, &[&PIN_COLUMNS, slots.header()].concat())?;
    for port in &system.devices[device].ports {
        let PinRow { port, direction, net, peers, pin } = &PinRow::new(port, system);
        let fields = [port, direction.keyword(), net, &peers.join(" "), pin];
        write_fields(&mut table, &[&fields[..], &slots.fields(net)].concat())?;
    }
    table.flush()
}

pub(super) fn write_cells<'a>(
    rows: impl Iterator<Item = CellRow<'a>>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut table = table_writer(out);
    write_row(&mut table, CELL_COLUMNS)?;
    for row in rows {
        write_row(
            &mut table,
            [&row.cell, &row.type_name, &row.device, if row.is_copy { "copy" } else { "home" }],
        )?;
    }
    table.flush()
}

/// `summary` has the devices that it may name.
pub(super) fn read_pin_list(source: &Source, summary: &Summary) -> Result<Vec<Port>> {
    let (devices, mark) = (summary.device_ids(), format!(" {PORT_MARK}"));
    let ports = read_rows(source, PIN_COLUMNS, |[name, direction, net, peers, pin]| {
        let direction = Direction::from_keyword(direction).ok_or("a direction is input, output or inout")?;
        let device = |peer: &str| {
            let cause = || {
                format!("port `{name}` has other peers in {} than the folder has: `{peer}`", source.name())
            };
            devices.get(peer).map(|&id| Peer::Device(id)).ok_or_else(|| Error::mismatch(cause()))
        };
        // The name of a port may hold spaces, and that of a device holds none.
        let peers = format!(" {peers}");
        let mut parts = peers.split(&mark);
        let named = parts.next().unwrap_or_default().split_whitespace().map(device);
        let peers: Result<_> = named.chain(parts.map(|port| Ok(Peer::Port(port.into())))).collect();
        Ok(peers.map(|peers| Port { name: name.into(), direction, net: net.into(), peers, pin: pin.into() }))
    });
    ports?.into_iter().collect()
}

/// Whether `source` begins with the header of `cells.csv`, whatever its separator.
pub(crate) fn is_cell_table(source: &Source) -> bool {
    let fields = source.text().trim_start().split([',', ';', '\t', '\r', '\n']);
    fields.take(CELL_COLUMNS.len()).map(|field| field.trim_matches('"')).eq(CELL_COLUMNS)
}

pub(crate) fn read_cells(source: &Source) -> Result<Vec<CellRow<'static>>> {
    read_rows(source, CELL_COLUMNS, |[cell, type_name, device, role]| {
        let is_copy =
            ["home", "copy"].iter().position(|&known| known == role).ok_or("a role is home or copy")? == 1;
        Ok(CellRow {
            cell: cell.into(),
            type_name: type_name.to_owned().into(),
            device: device.to_owned().into(),
            is_copy,
        })
    })
}

fn write_row<const N: usize>(table: &mut csv::Writer<&mut dyn Write>, fields: [&str; N]) -> io::Result<()> {
    write_fields(table, &fields)
}

pub(super) fn write_fields(table: &mut csv::Writer<&mut dyn Write>, fields: &[&str]) -> io::Result<()> {
    for field in fields {
        table.write_field(&*guard(field))?;
    }
    Ok(table.write_record(None::<&[u8]>)?)
}

/// The fields of each row under the headings `names`, wherever those are.
pub(super) fn read_columns<const N: usize>(source: &Source, names: [&str; N]) -> Result<Vec<[String; N]>> {
    let mut records = table_reader(source).into_records().map_while(Result::ok);
    let header = records.next().unwrap_or_default();
    let columns = names.map(|name| header.iter().position(|heading| heading == name));
    if let Some((name, _)) = names.iter().zip(columns).find(|(_, column)| column.is_none()) {
        return Err(source.error(0, format!("the table lacks the column `{name}`"), "run `assign` again"));
    }
    let field = |record: &csv::StringRecord, column: Option<usize>| {
        unguard(column.and_then(|column| record.get(column)).unwrap_or_default()).into_owned()
    };
    Ok(records.map(|record| columns.map(|column| field(&record, column))).collect())
}

fn table_reader(source: &Source) -> csv::Reader<&[u8]> {
    let separator = source.bytes().iter().copied().find(|byte| b",;\t".contains(byte)).unwrap_or(b',');
    csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(separator)
        .from_reader(source.bytes())
}

/// The file may have further columns after `columns`, and a spreadsheet may have saved it with another
/// separator or with empty rows. `parse` fails with what the row should be.
pub(super) fn read_rows<const N: usize, T>(
    source: &Source,
    columns: [&str; N],
    parse: impl Fn([&str; N]) -> Result<T, &'static str>,
) -> Result<Vec<T>> {
    let mut table = table_reader(source);
    let (mut record, mut rows) = (csv::StringRecord::new(), Vec::new());
    let header = format!("use the columns {}", columns.join(","));
    if !table.read_record(&mut record).unwrap_or(false) || !record.iter().take(N).eq(columns) {
        return Err(source.error(0, "the table does not begin with its header", header));
    }
    loop {
        let offset = table.position().byte() as usize;
        match table.read_record(&mut record) {
            Ok(false) => return Ok(rows),
            Ok(true) if record.as_slice().trim().is_empty() => continue,
            Ok(true) if record.len() >= N => {}
            _ => return Err(source.error(offset, "this row lacks a field", header)),
        }
        let fields: [_; N] = std::array::from_fn(|column| unguard(&record[column]));
        let row = parse(fields.each_ref().map(|field| &**field));
        rows.push(row.map_err(|remedy| source.error(offset, "this row is malformed", remedy))?);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_are_guarded_and_come_back_as_they_were() {
        let names = ["=1+1", "-a", "@b", "+c", "'=d", "'e", "f,\"g\"", "h=1"];
        let row = |name: &str| CellRow {
            cell: name.into(),
            type_name: "t".into(),
            device: "d".into(),
            is_copy: false,
        };
        let mut text = Vec::new();
        write_cells(names.into_iter().map(row), &mut text).unwrap();
        let text = String::from_utf8(text).unwrap();
        let written: Vec<_> = text.lines().skip(1).map(|line| line.trim_end_matches(",t,d,home")).collect();
        assert_eq!(written, ["'=1+1", "'-a", "'@b", "'+c", "''=d", "'e", "\"f,\"\"g\"\"\"", "h=1"]);
        assert_eq!(read_cells(&Source::from_text("cells.csv", text)).unwrap(), names.map(row));
    }
}
