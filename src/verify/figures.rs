//! What `assignment.json` states that no other check counts again.

use std::collections::BTreeSet;

use super::Written;
use super::pins::DevicePins;
use crate::base::error::{Error, Result};
use crate::output::SUMMARY_FILE;

pub(super) fn check(folder: Written<'_>, devices: &[DevicePins<'_>]) -> Result<()> {
    let summary = folder.summary;
    let fault = |what: String| Err(Error::mismatch(format!("{SUMMARY_FILE} {what}")));
    let shared =
        summary.multiplexing.iter().flat_map(|it| &it.wires).flat_map(|wire| wire.slots.iter().flatten());
    let nets: BTreeSet<_> =
        devices.iter().flat_map(|pins| pins.rows).map(|row| &row.net).chain(shared).collect();
    let mut crossings = summary.combinational_crossings.iter().chain(&summary.reset_crossings);
    if let Some(net) = crossings.find(|net| !nets.contains(net)) {
        return fault(format!("lists `{net}` as a crossing, and no pin carries it"));
    }
    let mut sorted: Vec<_> = summary.devices.iter().collect();
    sorted.sort_by_key(|device| &device.type_name);
    let mut alike = sorted.windows(2).filter(|pair| pair[0].type_name == pair[1].type_name);
    if let Some([a, b]) =
        alike.find(|pair| (pair[0].cost, &pair[0].capacity) != (pair[1].cost, &pair[1].capacity))
    {
        return fault(format!("gives {} and {} one type, and another price or size", a.name, b.name));
    }
    // Only another search could count a bound or a warning again, and only the library a price.
    let Some(checksums) = &summary.checksums else { return Ok(()) };
    let fields = serde_json::from_str(folder.open(SUMMARY_FILE)?.text()).unwrap_or_default();
    match checksums.changed_field(&fields) {
        Some(field) => fault(format!("does not have the `{field}` that `assign` wrote")),
        None => Ok(()),
    }
}
