//! The columns that the pin lists and the wiring list of a board with shared wires end with.

use rustc_hash::FxHashMap;

use super::tables::read_columns;
use crate::base::error::Result;
use crate::formats::Source;
use crate::system::Multiplexing;

const COLUMNS: [&str; 2] = ["ratio", "slots"];

/// The fields of each shared wire, by its name. `None` on a board without any, whose tables lack the columns.
pub(crate) struct SlotColumns<'a>(Option<FxHashMap<&'a str, [String; 2]>>);

impl<'a> SlotColumns<'a> {
    pub fn of(multiplexing: Option<&'a Multiplexing>) -> Self {
        Self(multiplexing.map(|multiplexing| {
            let wires = multiplexing.wires.iter().map(|wire| {
                let slots = wire.slots.iter().enumerate();
                let slots: Vec<_> =
                    slots.filter_map(|(slot, net)| Some(format!("{slot}:{}", net.as_ref()?))).collect();
                (&*wire.name, [wire.slots.len().to_string(), slots.join(" ")])
            });
            wires.collect()
        }))
    }

    pub(super) fn header(&self) -> &[&str] {
        if self.0.is_some() { &COLUMNS } else { &[] }
    }

    /// Those of a row on `net`.
    pub(super) fn fields(&self, net: &str) -> Vec<&str> {
        let fields =
            self.0.as_ref().map(|wires| wires.get(net).map_or([""; 2], |it| it.each_ref().map(|it| &**it)));
        fields.into_iter().flatten().collect()
    }

    /// The net of the first row of a table that has other fields.
    pub fn difference(&self, table: &Source) -> Result<Option<String>> {
        let rows = read_columns(table, ["net", COLUMNS[0], COLUMNS[1]])?;
        Ok(rows.into_iter().find(|[net, fields @ ..]| self.fields(net) != *fields).map(|[net, ..]| net))
    }
}
