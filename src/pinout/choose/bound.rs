//! The ports whose pins the user, the board or a cell decides.

use std::collections::BTreeMap;

use super::{Chooser, Request};
use crate::base::codes::Code;
use crate::base::error::{Error, Result};
use crate::base::warning::Warning;
use crate::netlist::Direction;
use crate::target::package::{Kept, PinId, Site};

impl Chooser<'_> {
    pub(super) fn place_given(&mut self) -> Result<()> {
        let mut given: Vec<_> = self.waiting().filter_map(|i| Some((i, self.requests[i].given?.0))).collect();
        // What a bank drives decides its supply.
        given.sort_by_key(|&(i, _)| !self.requests[i].row.direction.drives());
        given.into_iter().try_for_each(|(i, pin)| self.obey(i, pin))
    }

    /// Serves the pads of the cells that are wired to a few pins, such as a PLL's.
    pub(super) fn place_needs(&mut self) -> Result<()> {
        let mut needy: Vec<_> =
            self.waiting().filter_map(|i| Some((i, self.requests[i].pad.need?))).collect();
        needy.sort_by_key(|(_, (need, _))| need.pins.len());
        for (i, (need, cell)) in needy {
            let has_site = self.package.sites.iter().any(|site| site.cell.matches(cell));
            let is_open = |&pin: &PinId| {
                let is_its_own = need.pins.len() == 1 && self.package.pins[pin].kept == Some(Kept::OpenDrain);
                self.owners[pin].is_none()
                    && (!self.closed[pin] || is_its_own)
                    && (!self.outputs_only[pin] || has_site)
            };
            let open = need.pins.iter().copied().filter(is_open);
            let pin = open.min_by_key(|&pin| !self.bank_takes(self.bank(pin), self.volts[i]));
            self.obey(i, pin.ok_or_else(|| self.unmet_need(i))?)?;
        }
        Ok(())
    }

    /// Takes a pin that there is no choice about, or says why it cannot be.
    fn obey(&mut self, i: usize, pin: PinId) -> Result<()> {
        let (request, bank) = (&self.requests[i], self.bank(pin));
        let place =
            format!("`{}` is on pin {} of {}", request.label, self.package.pins[pin].name, self.device);
        if let Some(other) = self.owners[pin] {
            return Err(self.clash(i, other, format!("{place}, and so is `{}`", self.requests[other].label)));
        }
        if let Some(other) = self.neighbour(pin)
            && self.requests[other].pad.is_differential != request.pad.is_differential
        {
            let label = self.requests[other].label;
            return Err(self.clash(
                i,
                other,
                format!("{place} and `{label}` beside it, and one needs both pins"),
            ));
        }
        if let Some(other) = self.neighbour(pin)
            && self.requests[other].pad.controls.zip(request.pad.controls).is_some_and(|(a, b)| a.clash(b))
        {
            let label = self.requests[other].label;
            let reason = format!(
                "{place} and `{label}` in the same tile, and their registers differ in clock, edge or enable"
            );
            return Err(self.clash(i, other, reason));
        }
        if request.pad.need.is_some_and(|(need, _)| !need.pins.contains(&pin)) {
            return Err(self.unmet_need(i));
        }
        if !self.bank_takes(bank, self.volts[i]) {
            let (name, standard) = (&self.package.banks[bank].name, request.standard);
            let mut others =
                self.all_pins().filter(|&pin| self.bank(pin) == bank).filter_map(|pin| self.owners[pin]);
            let is_too_high =
                self.package.banks[bank].max_volts.is_some_and(|most| self.volts[i] > Some(most));
            let Some(other) = others.find(|&other| !is_too_high && self.volts[other] == self.supplies[bank])
            else {
                let cause = format!("{place}, whose bank {name} cannot take {standard}");
                return Err(request.error(cause, "give it another pin, or a standard of a lower voltage"));
            };
            let Request { label, standard: its, .. } = self.requests[other];
            let reason = format!("{place} as {standard}, and `{label}` is in the same bank {name} as {its}");
            if request.row.direction.drives() {
                return Err(self.clash(i, other, reason));
            }
            self.warnings.push(Warning::new(
                Code::BankVoltage,
                format!("{reason}: check that the input can take that supply"),
            ));
        }
        self.take(i, pin);
        Ok(())
    }

    fn clash(&self, i: usize, other: usize, reason: String) -> Error {
        match [i, other].map(|i| self.requests[i].origin()) {
            [Some(origin), Some(earlier)] => origin.contradicts(earlier, reason),
            [Some(_), None] => self.requests[i].error(reason, "give it another pin"),
            _ => self.requests[other].error(reason, "move one of the two"),
        }
    }

    fn unmet_need(&self, i: usize) -> Error {
        let request @ Request { label, pad, .. } = &self.requests[i];
        let (pins, cell) = pad.need.map_or((&[][..], ""), |(need, cell)| (&need.pins, cell));
        let pins: Vec<_> = pins.iter().map(|&pin| self.package.pins[pin].name.as_str()).collect();
        let (device, pins) = (self.device, pins.join(" or "));
        request.error(
            format!("`{label}` is the pad of the {cell} in {device}, and needs pin {pins}"),
            "leave such a pin to it",
        )
    }

    /// Keeps inputs off the pins that would block a cell of the device, such as a PLL.
    pub(super) fn protect_sites(&mut self, cells: &BTreeMap<&str, usize>) -> Result<()> {
        for Site { cell, pins } in &self.package.sites {
            let users = cells.iter().filter(|(name, _)| cell.matches(name));
            let Some((name, _)) = users.clone().next() else { continue };
            pins.iter().for_each(|&pin| self.outputs_only[pin] = true);
            let blocker = |site: &Site| {
                site.pins.iter().find_map(|&pin| {
                    let request = &self.requests[self.owners[pin]?];
                    let is_its_own = request.pad.need.is_some_and(|(_, name)| cell.matches(name));
                    (request.row.direction != Direction::Output && !is_its_own).then_some((request, pin))
                })
            };
            let sites = self.package.sites.iter().filter(|site| site.cell == *cell);
            if let Some((request, pin)) = sites.clone().find_map(blocker)
                && sites.filter(|site| blocker(site).is_none()).count() < users.map(|(_, count)| count).sum()
            {
                let (label, pin) = (request.label, &self.package.pins[pin].name);
                let cause = format!("the input `{label}` on pin {pin} of {} blocks its {name}", self.device);
                return Err(request.error(cause, "give the input another pin"));
            }
        }
        Ok(())
    }

    /// Puts the two sides of each differential buffer on a pair.
    pub(super) fn place_pairs(&mut self) -> Result<()> {
        for (high, request) in self.requests.iter().enumerate() {
            let Some(port) = request.pad.complement else { continue };
            let Some(low) = self.requests.iter().position(|other| other.row.port == port) else { continue };
            let suits = |i: usize, pin| self.pins[i].map_or_else(|| self.fits(i, pin), |own| own == pin);
            let clocks = self.package.clocks.iter().copied().filter(|_| request.is_clock);
            let mut pairs =
                clocks.chain(self.all_pins()).filter_map(|pin| Some((pin, self.package.pins[pin].partner?)));
            let (a, b) = pairs.find(|&(a, b)| a < b && suits(high, a) && suits(low, b)).ok_or_else(|| {
                let cause =
                    format!("`{}` and `{port}` have no pair of pins on {}", request.label, self.device);
                request.error(cause, "give them the P and the N pin of one pair")
            })?;
            self.take(high, a);
            self.take(low, b);
        }
        match self.waiting().map(|i| &self.requests[i]).find(|request| request.pad.is_differential) {
            Some(Request { label, .. }) => Err(Error::input(
                format!("`{label}` is differential, and has no pin on {}", self.device),
                format!(
                    "give it the true pin of a pair that can carry it: `pin {label} PIN`; for an output, keep its readers with its driver by `together`"
                ),
            )),
            None => Ok(()),
        }
    }
}
