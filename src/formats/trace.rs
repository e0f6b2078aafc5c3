//! The passes of a named algorithm, as CSV.

use std::io::{self, Write};

use super::formula::{guard, table_writer};
use super::lists::{Items, label};
use crate::hypergraph::{Scale, VertexId};
use crate::partition::classical::TracedPass;

const COLUMNS: [&str; 12] = [
    "bisection",
    "try",
    "pass",
    "stage",
    "level",
    "step",
    "to_side_0",
    "to_side_1",
    "gain",
    "cut",
    "legal",
    "kept",
];

/// Writes a row for the start of each pass, and one for each step. The passes count net weights in `scale`.
pub(crate) fn write(
    passes: &[TracedPass],
    cells: Items<'_>,
    scale: Scale,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut table = table_writer(out);
    table.write_record(COLUMNS)?;
    for pass in passes {
        let level = if pass.clustered { "clusters" } else { "cells" };
        let name = |vertex: VertexId| {
            if pass.clustered {
                vertex.to_string()
            } else {
                guard(&label(cells, vertex.index())).into_owned()
            }
        };
        for (number, step) in pass.steps.iter().enumerate() {
            let [left, right] = step.moved.map(|vertex| vertex.map(name));
            let gain = (number > 0)
                .then(|| ((step.gain / scale.steps_per_unit() as f64 * 1e6).round() / 1e6 + 0.0).to_string());
            let [legal, kept] = [step.legal, number <= pass.kept].map(u8::from);
            table.serialize((
                pass.bisection,
                pass.attempt,
                pass.number,
                pass.stage,
                level,
                number,
                left,
                right,
                gain,
                scale.amount(step.cut).to_string(),
                legal,
                kept,
            ))?;
        }
    }
    table.flush()
}
