//! The ports that may have any pin: clocks, and then buses.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::{Chooser, Request};
use crate::base::decimal::Decimal;
use crate::base::error::{Error, Result};
use crate::system::pinout::bus_bit;
use crate::target::package::PinId;

impl Chooser<'_> {
    /// Clocks go first, unless a bank that they take for their pins is one that another voltage needs.
    pub(super) fn place_free(&mut self) -> Result<()> {
        let mut thrifty = self.clone();
        self.place_clocks(true);
        self.share_out_banks();
        self.use_pins_for_outputs();
        self.place_buses().or_else(|error| {
            thrifty.share_out_banks();
            thrifty.place_clocks(false);
            thrifty.use_pins_for_outputs();
            thrifty.place_buses().map_err(|_| error).map(|()| *self = thrifty)
        })
    }

    /// Unless it `may_spread`, a clock opens a bank only for a voltage that has none.
    fn place_clocks(&mut self, may_spread: bool) {
        for i in self.waiting().filter(|&i| self.requests[i].is_clock) {
            let may_open = may_spread || !self.supplies.contains(&self.volts[i]);
            let pins = self.package.clocks.iter().copied().filter(|&pin| self.fits(i, pin));
            let pins = pins.filter(|&pin| may_open || self.supplies[self.bank(pin)].is_some());
            let best = pins.min_by_key(|&pin| self.supplies[self.bank(pin)].is_none());
            best.inspect(|&pin| self.take(i, pin));
        }
    }

    /// The pins of each bank that any port may still have.
    pub(super) fn room(&self) -> Vec<usize> {
        let mut room = vec![0; self.package.banks.len()];
        let pins = self.all_pins().filter(|&pin| self.is_free(pin) && !self.outputs_only[pin]);
        pins.for_each(|pin| room[self.bank(pin)] += 1);
        room
    }

    /// Gives each voltage but the commonest as few banks as it needs, and leaves the rest to that one.
    fn share_out_banks(&mut self) {
        let mut demands = BTreeMap::<Decimal, usize>::new();
        self.waiting()
            .filter_map(|i| self.volts[i])
            .for_each(|volts| *demands.entry(volts).or_default() += 1);
        let mut demands = Vec::from_iter(demands);
        demands.sort_by_key(|&(_, count)| count);
        let Some((commonest, _)) = demands.pop() else { return };
        let room = self.room();
        let banks = (0..room.len()).filter(|&bank| room[bank] > 0);
        for (volts, count) in demands.into_iter().rev() {
            let owned = banks.clone().filter(|&bank| self.supplies[bank] == Some(volts));
            let mut lacking = count.saturating_sub(owned.map(|bank| room[bank]).sum());
            while lacking > 0 {
                let open =
                    banks.clone().filter(|&b| self.supplies[b].is_none() && self.bank_takes(b, Some(volts)));
                let cost = |&bank: &usize| {
                    (
                        self.bank_takes(bank, Some(commonest)),
                        room[bank] < lacking,
                        room[bank].abs_diff(lacking),
                    )
                };
                let Some(bank) = open.min_by_key(cost) else { break };
                self.supplies[bank] = Some(volts);
                lacking = lacking.saturating_sub(room[bank]);
            }
        }
    }

    /// When pins are short, fills those that only an output may have.
    fn use_pins_for_outputs(&mut self) {
        for pin in self.all_pins() {
            if self.outputs_only[pin] && self.waiting().len() > self.room().iter().sum() {
                self.waiting().find(|&i| self.fits(i, pin)).inspect(|&i| self.take(i, pin));
            }
        }
    }

    /// Widest first, puts each bus on neighbouring pins, near the other wires to the same devices.
    fn place_buses(&mut self) -> Result<()> {
        let mut buses = BTreeMap::<_, Vec<_>>::new();
        for i in self.waiting() {
            let Request { peers, label, .. } = &self.requests[i];
            let (bus, index) = bus_bit(label);
            buses.entry((peers, self.volts[i], bus)).or_default().push((index, i));
        }
        let mut buses = Vec::from_iter(buses);
        buses.sort_by_key(|(_, bits)| Reverse(bits.len()));
        let mut last_banks = BTreeMap::new();
        for ((peers, volts, _), mut bits) in buses {
            bits.sort_unstable();
            let mut next = self.start(bits[0].1, bits.len(), last_banks.get(&(peers, volts)).copied());
            for &(_, i) in &bits {
                let mut around = self.all_pins().skip(next).chain(self.all_pins().take(next));
                let pin = around.find(|&pin| self.fits(i, pin)).ok_or_else(|| self.out_of_pins(i))?;
                self.take(i, pin);
                last_banks.insert((peers, volts), self.bank(pin));
                next = pin.index();
            }
        }
        Ok(())
    }

    /// Where to begin a bus of `width` bits like request `i`: in as few banks as it can, on an unbroken run,
    /// and in the bank `near`.
    fn start(&self, i: usize, width: usize, near: Option<usize>) -> usize {
        let open: Vec<PinId> = self.all_pins().filter(|&pin| self.fits(i, pin)).collect();
        let cost = |run: &&[PinId]| {
            let (first, last) = (run[0], run[width - 1]);
            (self.bank(last) - self.bank(first), last.index() - first.index(), Some(self.bank(first)) != near)
        };
        open.windows(width).min_by_key(cost).map_or(0, |run| run[0].index())
    }

    fn out_of_pins(&mut self, i: usize) -> Error {
        let (label, standard) = (self.requests[i].label, self.requests[i].demand.standard);
        let (device, part) = (self.device, &self.package.name);
        let (left, all) = (self.waiting().len(), self.requests.len());
        self.served = Some(all - left);
        Error::infeasible(
            format!(
                "{device} ({part}) has no pin left for `{label}` as {standard}: {left} of its {all} ports have none"
            ),
            "reserve fewer pins, or use fewer IO voltages: each takes whole banks",
        )
    }
}
