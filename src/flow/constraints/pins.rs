//! Finding pins for the result of a search, and searching again if there are too few.

use std::borrow::Cow;

use super::carried::{Outcome, add_slower_clocks};
use crate::assign::Assignment;
use crate::base::error::Result;
use crate::base::run::Run;
use crate::flow::assign::{Fit, Pieces};
use crate::system::pinout::{Devices, Pinout, Settings, Shortage};
use crate::target::DeviceLibrary;

/// How often a search is repeated with fewer pins.
const RETRIES: usize = 4;

/// The answer of `search`, with a pin for every port.
///
/// A search only counts pins. Reserved pins, pairs and banks of another voltage can leave a device with fewer,
/// and then its type is offered again with as many as it had.
pub(in crate::flow) fn fit_with_pins(
    library: &DeviceLibrary,
    settings: &Settings<'_>,
    search: impl Fn(&DeviceLibrary) -> Result<Fit>,
    run: &Run<'_>,
) -> Result<(Fit, Pinout)> {
    let (mut offered, mut retries) = (Cow::Borrowed(library), 0..RETRIES);
    let mut fit = search(library)?;
    // Only some devices are short, so the bound of a later search would claim too much.
    let lower_bound = fit.0.lower_bound;
    loop {
        let mut shortage = None;
        let error = match choose_pins(&mut fit.1, library, &fit.0, settings, &mut shortage, run) {
            Ok(pinout) => return Ok((fit, pinout)),
            Err(error) => error,
        };
        let may_retry = fit.0.mapping().is_none() && retries.next().is_some();
        let Some((type_id, pins)) = shortage.filter(|_| may_retry) else { return Err(error) };
        offered.to_mut().limit_pins(type_id.index(), pins);
        run.inform(format!("searching again, with {pins} pins on each {}", library.devices()[type_id].name));
        fit = search(&offered).map_err(|again| if again.kind() == error.kind() { error } else { again })?;
        fit.0.lower_bound = lower_bound;
    }
}

/// Gives each row of the pin lists in `pieces` its pin.
fn choose_pins(
    pieces: &mut Pieces,
    library: &DeviceLibrary,
    assignment: &Assignment,
    settings: &Settings<'_>,
    shortage: &mut Option<Shortage>,
    run: &Run<'_>,
) -> Result<Pinout> {
    let split = if let Pieces::Netlist { split, .. } = &*pieces { Some(&**split) } else { None };
    let devices =
        Devices { library, assignment, names: pieces.names(), pin_lists: pieces.pin_lists(), split };
    let (mut pinout, pins) = Pinout::new(devices, settings, shortage, run)?;
    add_slower_clocks(&mut pinout, devices, settings);
    Outcome { devices, pinout: &pinout, settings }.check(run)?;
    let lists = match pieces {
        Pieces::Netlist { split, .. } => &mut split.pin_lists,
        Pieces::Nodes(split) => &mut split.pin_lists,
        Pieces::Case { pin_lists, .. } => pin_lists,
    };
    lists.iter_mut().flatten().zip(pins.into_iter().flatten()).for_each(|(row, pin)| row.pin = pin);
    Ok(pinout)
}
