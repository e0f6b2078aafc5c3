//! What one port asks of its pin on one package, by its IO standard and its cells.

use std::borrow::Cow;

use super::pads::Pad;
use super::{LOW_STANDARD, Settings};
use crate::base::decimal::Decimal;
use crate::base::error::Error;
use crate::base::id::ids;
use crate::base::spelling::{listing, nearest};
use crate::netlist::Direction;
use crate::target::Package;
use crate::target::constraints::Setting;
use crate::target::io::{Differential, Sites, Standard};
use crate::target::package::{Kept, PinId};

/// A message lists up to this many pins that would do, and else names their kind.
const FEW_PINS: usize = 8;

#[derive(Clone, Debug)]
pub(super) struct Demand<'a> {
    package: &'a Package,
    pub direction: Direction,
    pub pad: Pad<'a>,
    pub standard: &'a str,
    pub rules: Cow<'a, Standard>,
}

impl<'a> Demand<'a> {
    /// `settings` are the port's. Without a standard among them, it takes the first of `defaults` for which
    /// there is a pin, or which suits its `given` one.
    pub(super) fn new(
        package: &'a Package,
        (mut pad, direction): (Pad<'a>, Direction),
        settings: &[&'a Setting],
        defaults: &[&'a str],
        given: Option<PinId>,
    ) -> Self {
        let terminates = |setting: &&Setting| {
            let Setting::Other { key, value, .. } = setting else { return false };
            let mut rules = package.io.settings.iter();
            rules.any(|rule| {
                rule.terminates && rule.name == *key && rule.values.matches(&value.to_uppercase())
            })
        };
        pad.is_terminated |= settings.iter().any(terminates);
        let candidates = match settings.iter().find_map(|setting| setting.standard()) {
            Some(standard) => vec![standard],
            None if pad.is_differential && !package.io.differential.is_empty() => {
                package.io.differential.iter().map(String::as_str).collect()
            }
            None => defaults.to_vec(),
        };
        let with = |standard: &'a str| {
            let known = package.io.standard(standard).map(Cow::Borrowed);
            let rules = known.unwrap_or_else(|| Cow::Owned(Standard::guessed(standard)));
            Self { package, direction, pad: pad.clone(), standard, rules }
        };
        let has_pin = |demand: &Self| given.map_or_else(|| demand.has_pin(), |pin| demand.suits(pin));
        candidates.iter().map(|name| with(name)).find(has_pin).unwrap_or_else(|| with(candidates[0]))
    }

    /// The standards for a port with `pad` that is given none, where `usual` is that of other ports.
    pub(super) fn defaults(pad: &Pad<'_>, usual: &'a str, settings: &Settings<'_>) -> Vec<&'a str> {
        let may_lower = !pad.needs.is_empty() && settings.constraints.default_standard.is_none();
        [usual].into_iter().chain(may_lower.then_some(LOW_STANDARD)).collect()
    }

    /// Whether its cell is wired only to pins that are kept for these `reasons`.
    fn is_wired_to(&self, reasons: &[Kept]) -> bool {
        let is_kept = |&pin: &PinId| self.package.pins[pin].kept.is_some_and(|why| reasons.contains(&why));
        let mut needs = self.pad.needs.iter().filter_map(|(need, _)| need.sites.pins.as_ref());
        needs.any(|pins| !pins.is_empty() && pins.iter().all(is_kept))
    }

    /// Whether it takes a pin that is kept from other ports.
    pub(super) fn is_special(&self) -> bool {
        self.is_wired_to(&[Kept::OpenDrain, Kept::Dedicated])
    }

    /// Whether its pin is no general IO, so that a standard means nothing.
    pub(super) fn is_dedicated(&self) -> bool {
        self.is_wired_to(&[Kept::Dedicated])
    }

    pub(super) fn is_differential(&self) -> bool {
        (self.pad.is_differential || self.rules.differential.is_some()) && !self.is_dedicated()
    }

    /// Whether it is one port that takes both pins of a pair.
    pub(super) fn takes_pair(&self) -> bool {
        self.is_differential() && self.pad.complement.or(self.pad.true_side).is_none()
    }

    pub(super) fn is_referenced(&self) -> bool {
        self.rules.is_referenced && self.direction != Direction::Output && !self.is_dedicated()
    }

    /// Whether it works on `pin` whatever the bank's supply.
    pub(super) fn takes_any_supply(&self, pin: PinId) -> bool {
        self.direction == Direction::Input && !self.pad.is_terminated && self.rules.any_supply.has(pin)
    }

    /// The supply that its bank is to have. A differential input that works from any asks for none.
    pub(super) fn volts(&self) -> Option<Decimal> {
        let is_easy = self.direction == Direction::Input
            && !self.pad.is_terminated
            && (self.rules.any_supply.pins.is_none() && self.rules.differential.is_some());
        self.rules.volts.filter(|_| !is_easy && !self.is_dedicated())
    }

    /// The sets that its pin must be in, each with its role and the type of the cell that says so, unless its standard does.
    fn limits(&self) -> impl Iterator<Item = (&Sites, Option<(&'a str, &'a str)>)> {
        let of_cells = self.pad.needs.iter().map(|&(need, cell)| (&need.sites, Some((need.role, cell))));
        let of_standard = self.rules.sites(self.direction).into_iter().filter(|_| !self.is_dedicated());
        of_cells.chain(of_standard.map(|sites| (sites, None)))
    }

    /// Whether it asks more of a pin than a supply.
    pub(super) fn is_choosy(&self) -> bool {
        self.limits().any(|(sites, _)| sites.pins.is_some())
            || self.is_differential()
            || self.is_referenced()
            || !self.pad.ties.is_empty()
            || self.pad.shuns_plain
    }

    pub(super) fn is_too_high(&self, pin: PinId) -> bool {
        self.package.banks[self.package.pins[pin].bank]
            .max_volts
            .is_some_and(|most| self.volts() > Some(most))
    }

    /// Whether it could be on `pin`, were it the only port.
    pub(super) fn suits(&self, pin: PinId) -> bool {
        self.is_in_limits(pin) && !self.is_too_high(pin)
    }

    /// [`Self::suits`], but for the supply.
    pub(super) fn is_in_limits(&self, pin: PinId) -> bool {
        self.limits().all(|(sites, _)| sites.has(pin))
            && (self.package.pins[pin].kept != Some(Kept::Dedicated) || self.is_dedicated())
    }

    pub(super) fn has_pin(&self) -> bool {
        ids(self.package.pins.len()).any(|pin| self.suits(pin))
    }

    /// What it is and what it needs, to follow its name. Of several needs, that which `pin` fails.
    pub(super) fn explain(&self, pin: Option<PinId>) -> String {
        let limits = self.limits().filter_map(|(sites, cell)| Some((sites, sites.pins.as_ref()?, cell)));
        let failed = limits.filter(|(sites, ..)| pin.is_none_or(|pin| !sites.has(pin)));
        let port = format!("an {} of the standard {}", self.direction.keyword(), self.standard);
        let Some((sites, pins, cell)) = failed.min_by_key(|(_, pins, _)| pins.len()) else {
            return match pin {
                Some(pin) => format!("is {port}, and pin {} is no general IO", self.package.pins[pin].name),
                None if self.is_differential() => format!("is {port}, and needs a pair of pins"),
                None if self.is_referenced() => format!("is {port}, and needs a bank with a free VREF pin"),
                None if self.pad.shuns_plain => {
                    format!("is {port} on the falling edge, and needs a whole tile")
                }
                None => format!("is {port}"),
            };
        };
        let what =
            cell.map_or(port, |(role, cell)| format!("the {role} of the {cell}, as {}", self.standard));
        let names: Vec<_> = pins.iter().take(FEW_PINS).map(|&pin| &*self.package.pins[pin].name).collect();
        let (kinds, part) = (sites.kinds.join("` or `"), &self.package.name);
        match (pins.len(), sites.kinds.is_empty()) {
            (0, true) => format!("is {what}, for which {part} has no pin"),
            (0, false) => format!("is {what}, and needs a `{kinds}` pin, which {part} lacks"),
            (..=FEW_PINS, _) => format!("is {what}, and needs pin {}", names.join(" or ")),
            (_, true) => format!("is {what}, and needs a pin such as {}", names.join(", ")),
            (_, false) => format!("is {what}, and needs a `{kinds}` pin, such as {}", names.join(", ")),
        }
    }

    /// The error for a standard that the part or its tools do not know.
    pub(super) fn unknown_standard(&self, label: &str) -> Option<Error> {
        let (standard, part) = (self.standard, &self.package.name);
        let built = self.package.io.standards.iter().filter(|each| each.is_built);
        let known = built.flat_map(|each| &each.names).map(String::as_str);
        let others = || format!("use one such as {}", listing(known.clone().map(String::from)));
        match self.rules {
            _ if self.is_dedicated() => None,
            Cow::Owned(_) => Some(Error::input(
                format!("`{label}` has the IO standard `{standard}`, which {part} does not know"),
                nearest(standard, known.clone())
                    .map_or_else(others, |name| format!("did you mean `{name}`?")),
            )),
            Cow::Borrowed(rules) => (!rules.is_built).then(|| {
                Error::input(
                    format!("`{label}` has the IO standard `{standard}`, which nextpnr cannot build"),
                    others(),
                )
            }),
        }
    }

    /// The error for a standard that does not go with the port's IO cell.
    pub(super) fn wrong_buffer(&self, label: &str) -> Option<Error> {
        let standard = self.standard;
        match self.rules.differential {
            _ if self.is_dedicated() || self.package.build.is_none() => None,
            Some(Differential::ByBuffer) if !self.pad.is_differential => Some(Error::input(
                format!("`{label}` has the differential standard {standard}, and no differential IO cell"),
                "put one in the design, with a port for each of its pads, or give a single-ended standard",
            )),
            None if self.pad.complement.or(self.pad.true_side).is_some() => Some(Error::input(
                format!(
                    "`{label}` is the pad of a differential buffer, and has the single-ended standard {standard}"
                ),
                format!("give it a differential one, such as {}", self.package.io.differential.join(" or ")),
            )),
            _ => None,
        }
    }
}
