//! The columns that the pin lists and the wiring list of a board with shared wires end with.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use super::tables::read_columns;
use crate::base::error::Result;
use crate::formats::Source;
use crate::system::{Multiplexing, SharedWire};

const COLUMNS: [&str; 2] = ["ratio", "slots"];

/// Each shared wire by its name, with its fields once a row has asked for them. `None` on a board without any, whose
/// tables lack the columns.
pub(crate) struct SlotColumns<'a>(Option<FxHashMap<&'a str, (&'a SharedWire, OnceCell<Fields>)>>);

type Fields = [String; 2];

impl<'a> SlotColumns<'a> {
    pub fn of(multiplexing: Option<&'a Multiplexing>) -> Self {
        Self(
            multiplexing
                .map(|it| it.wires.iter().map(|wire| (&*wire.name, (wire, OnceCell::new()))).collect()),
        )
    }

    pub(super) fn header(&self) -> &[&str] {
        if self.0.is_some() { &COLUMNS } else { &[] }
    }

    /// Those of a row on `net`.
    pub(super) fn fields(&self, net: &str) -> Vec<&str> {
        match self.0.as_ref().map(|wires| wires.get(net)) {
            Some(Some((wire, known))) => {
                known.get_or_init(|| fields(wire)).iter().map(String::as_str).collect()
            }
            Some(None) => vec![""; COLUMNS.len()],
            None => Vec::new(),
        }
    }

    /// The net of the first row of a table that has other fields.
    pub fn difference(&self, table: &Source) -> Result<Option<String>> {
        let rows = read_columns(table, ["net", COLUMNS[0], COLUMNS[1]])?;
        Ok(rows.into_iter().find(|[net, fields @ ..]| self.fields(net) != *fields).map(|[net, ..]| net))
    }
}

fn fields(wire: &SharedWire) -> Fields {
    let slots =
        wire.slots.iter().enumerate().filter_map(|(slot, net)| Some(format!("{slot}:{}", net.as_ref()?)));
    [wire.slots.len().to_string(), Vec::from_iter(slots).join(" ")]
}
