//! Giving each port of one device a pin of its package.

mod bound;
mod free;

use std::collections::BTreeMap;

use super::pads::Pad;
use crate::base::decimal::Decimal;
use crate::base::error::{Error, Result};
use crate::base::id::ids;
use crate::base::warning::Warning;
use crate::netlist::Direction;
use crate::split::PinRow;
use crate::target::Package;
use crate::target::constraints::{Origin, volts_of};
use crate::target::package::PinId;

/// One port, and all that bears on its pin.
#[derive(Clone, Debug)]
pub(super) struct Request<'a> {
    pub row: &'a PinRow,
    /// The design's name for it, which tells its bus.
    pub label: &'a str,
    /// Its pin, with the constraint that says so unless the board does.
    pub given: Option<(PinId, Option<&'a Origin>)>,
    pub is_clock: bool,
    pub standard: &'a str,
    pub pad: Pad<'a>,
}

impl Request<'_> {
    /// The supply that its bank must have. A differential input works from any.
    fn volts(&self) -> Option<Decimal> {
        volts_of(self.standard).filter(|_| !self.pad.is_differential || self.row.direction.drives())
    }

    fn origin(&self) -> Option<&Origin> {
        self.given?.1
    }

    /// An error about where it is, at the constraint that put it there.
    fn error(&self, cause: String, remedy: &str) -> Error {
        match self.origin() {
            Some(origin) => origin.error(cause, remedy),
            None => Error::infeasible(cause, remedy),
        }
    }
}

/// The pins of one device as they are given out. An `i` is a position among the requests.
pub(super) struct Chooser<'a> {
    device: &'a str,
    package: &'a Package,
    requests: &'a [Request<'a>],
    /// For each request.
    pub pins: Vec<Option<PinId>>,
    /// For each bank.
    pub supplies: Vec<Option<Decimal>>,
    pub warnings: Vec<Warning>,
    /// If the pins ran out, how many ports had one by then.
    pub served: Option<usize>,
    /// The request on each pin.
    owners: Vec<Option<usize>>,
    /// Pins that are given only to a port that must have them.
    closed: Vec<bool>,
    /// Pins on which an input would block a cell of the device.
    outputs_only: Vec<bool>,
    /// For each request.
    volts: Vec<Option<Decimal>>,
}

impl<'a> Chooser<'a> {
    pub(super) fn new(device: &'a str, package: &'a Package, requests: &'a [Request<'a>]) -> Self {
        Self {
            device,
            package,
            requests,
            pins: vec![None; requests.len()],
            supplies: vec![None; package.banks.len()],
            warnings: Vec::new(),
            served: None,
            owners: vec![None; package.pins.len()],
            closed: package.pins.iter().map(|pin| pin.kept.is_some()).collect(),
            outputs_only: vec![false; package.pins.len()],
            volts: requests.iter().map(Request::volts).collect(),
        }
    }

    pub(super) fn close(&mut self, pin: PinId) {
        self.closed[pin] = true;
    }

    /// Serves the ports with the least choice first. `cells` counts the device's cells by type.
    pub(super) fn choose(&mut self, cells: &BTreeMap<&str, usize>) -> Result<()> {
        self.place_given()?;
        self.protect_sites(cells)?;
        self.place_needs()?;
        self.place_pairs()?;
        self.place_clocks();
        self.share_out_banks();
        self.use_pins_for_outputs();
        self.place_buses()?;
        self.warn_of_slow_clocks();
        Ok(())
    }

    fn waiting(&self) -> std::vec::IntoIter<usize> {
        (0..self.requests.len()).filter(|&i| self.pins[i].is_none()).collect::<Vec<_>>().into_iter()
    }

    fn all_pins(&self) -> impl Iterator<Item = PinId> + Clone + use<> {
        ids(self.package.pins.len())
    }

    fn bank(&self, pin: PinId) -> usize {
        self.package.pins[pin].bank
    }

    fn is_free(&self, pin: PinId) -> bool {
        self.owners[pin].is_none() && !self.closed[pin]
    }

    fn bank_takes(&self, bank: usize, volts: Option<Decimal>) -> bool {
        let Some(volts) = volts else { return true };
        self.supplies[bank].is_none_or(|supply| supply == volts)
            && self.package.banks[bank].max_volts.is_none_or(|most| volts <= most)
    }

    /// The request on the other pin of the pair.
    fn neighbour(&self, pin: PinId) -> Option<usize> {
        self.owners[self.package.pins[pin].partner?]
    }

    fn fits(&self, i: usize, pin: PinId) -> bool {
        let Request { row, pad, .. } = &self.requests[i];
        let gets_on = |other: usize| {
            let other = &self.requests[other].pad;
            pad.is_differential == other.is_differential
                && pad.controls.zip(other.controls).is_none_or(|(a, b)| a == b)
        };
        self.is_free(pin)
            && self.bank_takes(self.bank(pin), self.volts[i])
            && (!self.outputs_only[pin] || row.direction == Direction::Output)
            && self.neighbour(pin).is_none_or(gets_on)
    }

    fn take(&mut self, i: usize, pin: PinId) {
        (self.pins[i], self.owners[pin]) = (Some(pin), Some(i));
        let supply = &mut self.supplies[self.package.pins[pin].bank];
        *supply = supply.or(self.volts[i]);
    }
}
