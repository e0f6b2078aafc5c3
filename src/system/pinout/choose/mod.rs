//! Giving each port of one device a pin of its package.

mod choosy;
mod free;
mod given;

use std::collections::BTreeMap;

use super::demand::Demand;
use super::pads::TieKey;
use crate::base::codes::Code;
use crate::base::decimal::Decimal;
use crate::base::error::{Error, Result};
use crate::base::id::ids;
use crate::netlist::Direction;
use crate::system::Port;
use crate::target::Package;
use crate::target::constraints::Origin;
use crate::target::io::Tie;
use crate::target::package::{Kept, PinId};

/// One port, and all that bears on its pin.
#[derive(Clone, Debug)]
pub(super) struct Request<'a> {
    pub row: &'a Port,
    /// The names of the other devices on its wire.
    pub peers: Vec<&'a str>,
    /// The design's name for it, which tells its bus.
    pub label: &'a str,
    /// Its pin, with the constraint that says so unless the board does.
    pub given: Option<(PinId, Option<&'a Origin>)>,
    /// The connector of a fixed board that it may have any of these pins of.
    pub connector: Option<(&'a str, Vec<PinId>)>,
    pub is_clock: bool,
    pub demand: Demand<'a>,
}

impl Request<'_> {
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

/// Why a pin is given to no port that may have any.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Closed {
    Reserved,
    /// A fixed board has wired it to something.
    Wired,
    /// It is a VREF pin that its bank's inputs need.
    Reference,
}

/// The pins of one device as they are given out. An `i` is a position among the requests.
#[derive(Clone)]
pub(super) struct Chooser<'a> {
    device: &'a str,
    package: &'a Package,
    requests: &'a [Request<'a>],
    /// For each request.
    pub pins: Vec<Option<PinId>>,
    /// For each bank.
    pub supplies: Vec<Option<Decimal>>,
    /// For each bank, the supply that the user says it has.
    pub stated_supplies: Vec<Option<Decimal>>,
    /// For each bank, whether the part makes its reference itself.
    pub has_own_reference: Vec<bool>,
    /// What is wrong with the given pins, unless the user allows it.
    pub refusals: Vec<(Code, Error)>,
    /// If the pins ran out, how many ports could have one.
    pub served: Option<usize>,
    /// The request on each pin. One that takes a pair is on both.
    pub owners: Vec<Option<usize>>,
    pub closed: Vec<Option<Closed>>,
    /// Pins on which an input would block a cell of the device.
    outputs_only: Vec<bool>,
    /// For each request.
    volts: Vec<Option<Decimal>>,
    /// For the true side of each buffer with two pads, the request of the other.
    complements: Vec<Option<usize>>,
}

impl<'a> Chooser<'a> {
    pub(super) fn new(device: &'a str, package: &'a Package, requests: &'a [Request<'a>]) -> Self {
        let complement = |request: &Request<'_>| {
            let port = request.demand.pad.complement?;
            requests.iter().position(|other| other.row.name == port)
        };
        Self {
            device,
            package,
            requests,
            pins: vec![None; requests.len()],
            supplies: vec![None; package.banks.len()],
            stated_supplies: vec![None; package.banks.len()],
            has_own_reference: vec![false; package.banks.len()],
            refusals: Vec::new(),
            served: None,
            owners: vec![None; package.pins.len()],
            closed: vec![None; package.pins.len()],
            outputs_only: vec![false; package.pins.len()],
            volts: requests.iter().map(|request| request.demand.volts()).collect(),
            complements: requests.iter().map(complement).collect(),
        }
    }

    /// Serves the ports with the least choice first. `cells` counts the device's cells by type.
    pub(super) fn choose(&mut self, cells: &BTreeMap<&str, usize>) -> Result<()> {
        self.place_given()?;
        for (supply, &stated) in self.supplies.iter_mut().zip(&self.stated_supplies) {
            *supply = supply.or(stated);
        }
        self.protect_sites(cells)?;
        self.place_choosy()?;
        self.place_free()?;
        // A bank with only inputs that work from any supply still needs one.
        for (request, pin) in self.requests.iter().zip(self.pins.clone()) {
            if let Some(pin) = pin.filter(|_| !request.demand.is_dedicated()) {
                let (bank, volts) = (self.bank(pin), request.demand.rules.volts);
                self.supplies[bank] = self.supplies[bank].or(volts.filter(|_| self.bank_takes(bank, volts)));
            }
        }
        Ok(())
    }

    /// The free pins that no clock, no cell's site and no neighbour has a claim on, and that no constraint `names`.
    pub(super) fn open_pins(&self, names: impl Fn(&str) -> bool) -> Vec<PinId> {
        let is_plain = |other: usize| self.requests[other].demand.pad.controls.is_none();
        let is_open = |&pin: &PinId| {
            let bank = &self.package.banks[self.bank(pin)];
            self.is_free(pin)
                && !(self.outputs_only[pin] || self.package.clocks.contains(&pin) || names(self.name(pin)))
                && self.neighbour(pin).is_none_or(is_plain)
                && (self.supplies[self.bank(pin)].is_some() || bank.max_volts.is_none())
                && (self.stated_supplies[self.bank(pin)].is_none()
                    || self
                        .owners
                        .iter()
                        .enumerate()
                        .any(|(at, owner)| owner.is_some() && self.bank(PinId::new(at)) == self.bank(pin)))
        };
        self.all_pins().filter(is_open).collect()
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

    fn name(&self, pin: PinId) -> &'a str {
        &self.package.pins[pin].name
    }

    fn is_free(&self, pin: PinId) -> bool {
        self.owners[pin].is_none() && self.closed[pin].is_none() && self.package.pins[pin].kept.is_none()
    }

    /// Whether `pin` is free, or is kept for such as request `i`.
    fn is_open_to(&self, i: usize, pin: PinId) -> bool {
        let Request { connector, demand, .. } = &self.requests[i];
        match (connector, self.package.pins[pin].kept) {
            _ if self.owners[pin].is_some() => false,
            (Some((_, pins)), _) => pins.contains(&pin) && self.closed[pin] == Some(Closed::Wired),
            (None, Some(Kept::OpenDrain | Kept::Dedicated)) => {
                self.closed[pin].is_none() && demand.is_special()
            }
            _ => self.is_free(pin),
        }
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

    /// Whether request `i`, which is not differential, may be given `pin`.
    fn fits(&self, i: usize, pin: PinId) -> bool {
        let demand = &self.requests[i].demand;
        let gets_on = |other: usize| {
            let others = &self.requests[other].demand.pad;
            let controls = demand.pad.controls.as_ref().zip(others.controls.as_ref());
            controls.is_none_or(|(a, b)| a == b) && !demand.pad.clashes(others)
        };
        self.is_open_to(i, pin)
            && self.bank_takes(self.bank(pin), self.volts[i])
            && (!self.outputs_only[pin] || demand.direction == Direction::Output || self.has_site(i))
            && self.neighbour(pin).is_none_or(gets_on)
    }

    /// Whether request `i` is the pad of a cell that inputs can block, such as a PLL.
    fn has_site(&self, i: usize) -> bool {
        let mut cells = self.requests[i].demand.pad.needs.iter();
        cells.any(|(_, cell)| self.package.sites.iter().any(|site| site.cell.matches(cell)))
    }

    /// The position of the group of `kind` that has `pin`.
    fn group(&self, kind: &str, pin: PinId) -> Option<usize> {
        self.package.groups.iter().position(|group| group.kind == kind && group.pins.contains(&pin))
    }

    /// The placed requests that are tied to a group of `kind`, each with its pin and its key.
    fn tied(&self, kind: &str) -> impl Iterator<Item = (usize, PinId, TieKey)> {
        let placed = self.requests.iter().zip(&self.pins).enumerate();
        placed.filter_map(move |(i, (request, &pin))| Some((i, pin?, request.tie_key(kind)?.1)))
    }

    /// The tie of request `i` that `pin` would break, with a request that is in the way.
    fn broken_tie(&self, i: usize, pin: PinId) -> Option<(&'a Tie, Option<usize>)> {
        self.requests[i].demand.pad.ties.iter().find_map(|&(tie, tie_key)| {
            let Some(group) = self.group(&tie.group, pin) else { return Some((tie, None)) };
            let mut rivals = BTreeMap::new();
            for (other, its_pin, its_tie_key) in self.tied(&tie.group) {
                let is_beside = self.package.groups[group].pins.contains(&its_pin);
                if its_tie_key == tie_key && !is_beside && !tie.spans {
                    return Some((tie, Some(other)));
                }
                if its_tie_key != tie_key && is_beside && self.bank(its_pin) == self.bank(pin) {
                    rivals.insert(its_tie_key, other);
                }
            }
            (rivals.len() >= tie.most).then(|| (tie, rivals.into_values().next()))
        })
    }

    /// The VREF pins that request `i` needs in `bank`; `None` if it needs none, or the package lists none.
    fn references(&self, i: usize, bank: usize) -> Option<&'a [PinId]> {
        let is_needed = self.requests[i].demand.is_referenced()
            && !self.has_own_reference[bank]
            && self.package.banks.iter().any(|bank| !bank.references.is_empty());
        is_needed.then(|| &*self.package.banks[bank].references)
    }

    fn can_be_reference(&self, pin: PinId) -> bool {
        self.owners[pin].is_none() && self.closed[pin] != Some(Closed::Wired)
    }

    fn take(&mut self, i: usize, pin: PinId) {
        (self.pins[i], self.owners[pin]) = (Some(pin), Some(i));
        let supply = &mut self.supplies[self.package.pins[pin].bank];
        *supply = supply.or(self.volts[i]);
    }
}

impl<'a> Request<'a> {
    /// Its tie to a group of `kind`.
    fn tie_key(&self, kind: &str) -> Option<(&'a Tie, TieKey)> {
        self.demand.pad.ties.iter().copied().find(|(tie, _)| tie.group == kind)
    }
}
