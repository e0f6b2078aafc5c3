//! Covers, beside the truth tables and product tables that Yosys keeps in parameters.

use crate::netlist::{Cell, Constant, Netlist};

impl Netlist {
    /// That of a LUT, whose first input is the lowest bit.
    pub fn truth_table(&self, lut: &Cell) -> Vec<Constant> {
        truth_table(&self.names[lut.cover], self.shapes[lut.shape].connections.len() - 1)
    }
}

/// Each row's input values, and whether the rows are those for 1.
pub(super) fn rows(cover: &str) -> (Vec<&[u8]>, bool) {
    let rows = cover.lines().map(|row| &row.as_bytes()[..row.len() - 2]).collect();
    (rows, !cover.ends_with("0\n"))
}

/// The output for each combination of `inputs` values; the first input is the lowest bit.
pub(super) fn truth_table(cover: &str, inputs: usize) -> Vec<Constant> {
    let (rows, on_set) = rows(cover);
    let bits = |row: &[u8], wanted: fn(u8) -> bool| {
        row.iter().rev().fold(0, |bits, &value| bits << 1 | usize::from(wanted(value)))
    };
    let cubes: Vec<_> =
        rows.iter().map(|row| (bits(row, |value| value != b'-'), bits(row, |value| value == b'1'))).collect();
    let is_listed = |point: usize| cubes.iter().any(|&(cared, values)| point & cared == values);
    (0..1 << inputs).map(|point| Constant::from_bit(is_listed(point) == on_set)).collect()
}

pub(super) fn from_truth_table(table: &[Constant], inputs: usize) -> String {
    let ones = table.iter().take(1 << inputs).enumerate().filter(|&(_, &bit)| bit == Constant::One);
    on_set(
        ones.map(|(point, _)| {
            (0..inputs).map(|input| if point >> input & 1 == 1 { '1' } else { '0' }).collect()
        }),
        inputs,
    )
}

/// `$sop`'s table: for each row and input, whether it must be 0 and whether it must be 1.
pub(super) fn product_table(rows: &[&[u8]]) -> Vec<Constant> {
    rows.iter()
        .copied()
        .flatten()
        .flat_map(|&value| [value == b'0', value == b'1'])
        .map(Constant::from_bit)
        .collect()
}

pub(super) fn from_product_table(table: &[Constant], inputs: usize) -> String {
    let value = |pair: &[Constant]| match (pair[0] == Constant::One, pair[1] == Constant::One) {
        (false, false) => Some('-'),
        (true, false) => Some('0'),
        (false, true) => Some('1'),
        (true, true) => None,
    };
    on_set(table.chunks_exact(2 * inputs).filter_map(|row| row.chunks(2).map(value).collect()), inputs)
}

/// ABC refuses a cover without rows, so that of a constant 0 lists everything for 0.
pub(super) fn on_set(rows: impl Iterator<Item = String>, inputs: usize) -> String {
    let cover: String = rows.map(|row| row + " 1\n").collect();
    if cover.is_empty() { "-".repeat(inputs) + " 0\n" } else { cover }
}
