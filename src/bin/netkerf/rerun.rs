//! What a result keeps of an earlier one, its spare wires and its probes, as a person reads them.

use std::io::{self, Write};

use netkerf::{AssignmentSummary, Rerun};

use crate::report::{counted, joined};
use crate::terminal::printable;

pub fn write(summary: &AssignmentSummary, out: &mut dyn Write) -> io::Result<()> {
    if let Some(Rerun {
        moved_cells,
        new_cells,
        removed_cells,
        changed_devices,
        unchanged_devices,
        changes,
        ..
    }) = &summary.rerun
    {
        let board = match changes.len() {
            0 => "kept the earlier board, with no change to its wiring".into(),
            count => format!("kept the earlier board, with {} in changes.csv", counted(count, "change")),
        };
        writeln!(
            out,
            "{board}: {} moved, {new_cells} new, {removed_cells} gone",
            counted(*moved_cells, "cell")
        )?;
        for (what, devices) in [("to build again", changed_devices), ("unchanged", unchanged_devices)] {
            if !devices.is_empty() {
                writeln!(out, "  {what}: {}", printable(&joined(devices, ", ")))?;
            }
        }
    }
    if !summary.spare_wires.is_empty() {
        writeln!(out, "{}", counted(summary.spare_wires.len(), "spare wire"))?;
    }
    for probe in &summary.probes {
        writeln!(
            out,
            "probe: {} on pin {} of {}",
            printable(&probe.net),
            printable(&probe.pin),
            printable(&probe.device)
        )?;
    }
    Ok(())
}
