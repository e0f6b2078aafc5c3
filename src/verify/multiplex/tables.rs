//! The slots that the pin lists and the wiring list show.

use crate::base::error::{Error, Result};
use crate::output::{SUMMARY_FILE, SlotColumns, Written};

/// For a folder whose stated slots are known to be those of its logic.
pub fn check(folder: Written<'_>) -> Result<()> {
    let Some(stated) = &folder.summary.multiplexing else { return Ok(()) };
    let columns = SlotColumns::of(Some(stated));
    for file in folder.summary.devices.iter().map(|device| &device.pin_list).chain(&folder.summary.wiring) {
        if let Some(net) = columns.difference(&folder.open(file)?)? {
            return Err(Error::mismatch(format!("{file} gives `{net}` other slots than {SUMMARY_FILE}")));
        }
    }
    Ok(())
}
