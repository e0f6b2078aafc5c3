//! From one device's pin list and the constraints to its pins and its constraint file.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::choose::{Chooser, Request};
use super::pads::Pads;
use super::{
    Clock, DevicePinout, Devices, GivenPin, PortPin, Remarks, Settings, design_ports, is_unnamed,
    peer_devices,
};
use crate::base::codes::Code;
use crate::base::error::{Error, Result};
use crate::base::warning::Warning;
use crate::netlist::{Direction, Module, Netlist};
use crate::split::PinRow;
use crate::target::constraints::{Origin, Pull, Setting, is_differential};
use crate::target::package::{Kept, PinId, Toolchain, is_safe_name};
use crate::target::{DeviceType, Package};

/// That of a differential buffer whose ports are given none.
const DIFFERENTIAL_STANDARD: &str = "LVDS_25";

/// The IO standards of ports that are given none.
#[derive(Clone, Copy)]
pub(super) struct Defaults<'a> {
    /// For the design's own ports.
    pub outside: &'a str,
    pub between: &'a str,
}

#[derive(Clone, Copy)]
pub(super) struct Device<'a> {
    pub all: Devices<'a>,
    pub index: usize,
    pub settings: &'a Settings<'a>,
}

impl<'a> Device<'a> {
    /// Its constraint file, if its type has a package, and the pin of each row.
    pub(super) fn choose(
        self,
        defaults: Defaults<'a>,
        remarks: &mut Remarks,
    ) -> Result<(Option<DevicePinout>, Vec<String>)> {
        let Some(package) = &self.part().package else { return Ok((None, self.unpackaged_pins()?)) };
        let pads =
            self.module().map(|(netlist, module)| Pads::new(netlist, module, package)).unwrap_or_default();
        let requests = (0..self.rows().len()).map(|row| self.request(row, package, &pads, defaults));
        let requests = requests.collect::<Result<Vec<_>>>()?;
        let mut chooser = Chooser::new(self.name(), package, &requests);
        let closed = self.wired_pins().chain(self.reserved().map(|(pin, _)| pin));
        closed.filter_map(|pin| package.find(pin)).for_each(|pin| chooser.close(pin));
        let outcome = chooser.choose(&pads.cells);
        let type_id = self.all.assignment.devices[self.index].type_id;
        remarks.shortage = chooser.served.map(|served| (type_id, served as u32));
        outcome?;
        remarks.warnings.append(&mut chooser.warnings);
        let pinout = self.describe(package, &requests, &chooser, remarks);
        let pins = pinout.ports.iter().map(|port| port.pin.clone()).collect();
        Ok((Some(pinout), pins))
    }

    fn name(self) -> &'a str {
        &self.all.names[self.index]
    }

    fn rows(self) -> &'a [PinRow] {
        &self.all.pin_lists[self.index]
    }

    fn part(self) -> &'a DeviceType {
        &self.all.library.devices()[self.all.assignment.devices[self.index].type_id]
    }

    fn module(self) -> Option<(&'a Netlist, &'a Module)> {
        self.all.split.map(|split| (&split.netlist, &split.netlist.modules[split.devices[self.index]]))
    }

    /// The pins that a fixed board has wired to something.
    fn wired_pins(self) -> impl Iterator<Item = &'a str> {
        let mapping = self.all.assignment.mapping().into_iter();
        mapping.flat_map(move |mapping| mapping.board.wired_pins(mapping.fpgas[self.index]))
    }

    fn reserved(self) -> impl Iterator<Item = (&'a str, &'a Origin)> {
        let all = self.settings.constraints.reserved.iter();
        let own = all.filter(move |rule| rule.device.as_ref().is_none_or(|device| device == self.name()));
        own.map(|rule| (rule.pin.as_str(), &rule.origin))
    }

    /// What is said of the design's ports on the wire of `row`.
    fn wire_settings(self, row: &'a PinRow) -> impl Iterator<Item = &'a Setting> {
        design_ports(row).flat_map(move |port| self.settings.of_port(port))
    }

    /// The pin that the constraints or the board give to `row`, with the constraint if it is one.
    fn given(self, row: &'a PinRow) -> Result<Option<(&'a str, Option<&'a Origin>)>> {
        let mut pins = self.settings.own_ports(row).filter_map(|port| self.settings.pin(port, self.name()));
        let wired = (!is_unnamed(&row.pin)).then_some(row.pin.as_str());
        let Some(GivenPin { name, origin, .. }) = pins.next() else {
            if let Some((pin, origin)) =
                self.reserved().find(|(pin, _)| wired.is_some_and(|wired| wired.eq_ignore_ascii_case(pin)))
            {
                let cause = format!("the board brings `{}` to pin {pin} of {}", row.net, self.name());
                return Err(origin.error(cause, "take the pin out of the board's file instead"));
            }
            return Ok(wired.map(|pin| (pin, None)));
        };
        let (is_it, device) = (|other: &str| other.eq_ignore_ascii_case(name), self.name());
        if let Some(other) = pins.find(|other| !is_it(other.name)) {
            return Err(other.origin.contradicts(origin, format!("the two ports are one pin of {device}")));
        }
        if let Some((_, reservation)) = self.reserved().find(|(pin, _)| is_it(pin)) {
            return Err(origin.contradicts(reservation, format!("pin {name} of {device} is reserved")));
        }
        let cause = match wired {
            Some(pin) if !is_it(pin) => format!("the board brings `{}` to pin {pin} of {device}", row.net),
            None if self.wired_pins().any(is_it) => {
                format!("the board has another use for pin {name} of {device}")
            }
            _ => return Ok(Some((name, Some(origin)))),
        };
        Err(origin.error(cause, "leave the pin to the board's file, or make the two agree"))
    }

    /// Where the library lists no pins, any name is taken on trust, and the other ports are numbered.
    fn unpackaged_pins(self) -> Result<Vec<String>> {
        let given = self.rows().iter().map(|row| self.given(row)).collect::<Result<Vec<_>>>()?;
        let mut taken: FxHashMap<_, _> =
            self.reserved().map(|(pin, at)| (pin.to_uppercase(), Some(at))).collect();
        let (count, device) = (self.part().pins.saturating_add(self.part().reserved_pins), self.name());
        for &(pin, origin) in given.iter().flatten() {
            let earlier = taken.insert(pin.to_uppercase(), origin);
            let Some(origin) = origin else { continue };
            if let Some(Some(earlier)) = earlier {
                return Err(origin.contradicts(earlier, format!("both take pin {pin} of {device}")));
            }
            if is_unnamed(pin) && pin[3..].parse().is_ok_and(|number: u32| number >= count) {
                let cause = format!("{device} ({}) has no pin {pin}", self.part().name);
                return Err(origin.error(cause, format!("it has {count} pins, counted from IOB0")));
            }
        }
        let mut free = (0..).map(|number| format!("IOB{number}")).filter(|pin| !taken.contains_key(pin));
        Ok(given
            .iter()
            .filter_map(|given| given.map(|(pin, _)| pin.to_owned()).or_else(|| free.next()))
            .collect())
    }

    fn request(
        self,
        position: usize,
        package: &Package,
        pads: &Pads<'a>,
        defaults: Defaults<'a>,
    ) -> Result<Request<'a>> {
        let row = &self.rows()[position];
        let given =
            self.given(row)?.map(|(name, origin)| self.find(package, name, origin).map(|pin| (pin, origin)));
        let mut pad = pads.by_port.get(row.port.as_str()).cloned().unwrap_or_default();
        // Both ends of a wire must speak alike, so a listener takes the standard of the design's output too.
        let standard =
            self.wire_settings(row).find_map(Setting::standard).unwrap_or(match design_ports(row).next() {
                _ if pad.is_differential => DIFFERENTIAL_STANDARD,
                Some(_) => defaults.outside,
                None => defaults.between,
            });
        pad.is_differential |= is_differential(standard);
        let is_clock = self.all.split.is_some_and(|split| split.port_uses[self.index][position].clock)
            || (row.direction == Direction::Input && self.frequency(row).is_some());
        let label = self.settings.own_ports(row).next().unwrap_or(&row.net);
        Ok(Request { row, label, given: given.transpose()?, is_clock, standard, pad })
    }

    fn find(self, package: &Package, name: &str, origin: Option<&Origin>) -> Result<PinId> {
        let pin = package.find(name);
        pin.filter(|&pin| package.pins[pin].kept != Some(Kept::Reserved)).ok_or_else(|| {
            let fault = if pin.is_some() { "has, by its library, no free" } else { "has no IO" };
            let cause = format!("{} ({}) {fault} pin {name}", self.name(), self.part().name);
            match origin {
                Some(origin) => {
                    origin.error(cause, "name another with `pin PORT PIN on DEVICE`, or narrow the library")
                }
                None => Error::input(cause, "correct the board's file"),
            }
        })
    }

    /// The megahertz that the constraints give to the port or the net of `row`.
    fn frequency(self, row: &'a PinRow) -> Option<f64> {
        let of_net = || Some(self.settings.net_clocks().find(|(net, _)| *net == row.net)?.1);
        // On a fixed board, a port's net goes on over wires that are not the port's.
        let mut of_ports = self.wire_settings(row).chain(self.settings.of_port(&row.net));
        of_ports.find_map(Setting::megahertz).or_else(of_net)
    }

    fn describe(
        self,
        package: &Arc<Package>,
        requests: &[Request<'_>],
        chosen: &Chooser<'_>,
        remarks: &mut Remarks,
    ) -> DevicePinout {
        let toolchain = package.build.as_ref().map(|build| build.toolchain);
        let (mut ports, mut clocks, mut preamble) = (Vec::new(), self.inner_clocks(), Vec::new());
        for ((row, request), &pin) in self.rows().iter().zip(requests).zip(chosen.pins.iter().flatten()) {
            let (name, pin, standard) =
                (row.port.clone(), package.pins[pin].name.clone(), request.standard.into());
            let mut port = PortPin { name, pin, standard, pull: None, others: Vec::new() };
            for setting in self.settings.own_ports(row).flat_map(|port| self.settings.of_port(port)) {
                carry(setting, package, &mut port, &mut remarks.lost_settings);
            }
            let is_open_drain = |(key, value): &(String, String)| key == "OPENDRAIN" && value == "ON";
            if let Some(peer) = peer_devices(row).first().filter(|_| port.others.iter().any(is_open_drain)) {
                remarks.warnings.push(Warning::new(
                    Code::OpenDrain,
                    format!(
                        "`{}` is an open-drain pin, and {peer} reads it: give the wire a pull-up",
                        request.label
                    ),
                ));
            }
            let is_complement = || requests.iter().any(|other| other.pad.complement == Some(&row.port));
            match self.frequency(row).filter(|_| row.direction != Direction::Output) {
                Some(megahertz) => clocks.push(Clock { name: port.name.clone(), is_port: true, megahertz }),
                None if request.is_clock && toolchain.is_some() && !is_complement() => {
                    remarks.unconstrained_clocks.push(request.label.into())
                }
                None => {}
            }
            ports.push(port);
        }
        for (of, line) in &self.settings.constraints.preamble {
            let lines = if Some(*of) == toolchain { &mut preamble } else { &mut remarks.lost_settings };
            lines.push(line.clone());
        }
        let used: FxHashSet<_> = chosen.pins.iter().flatten().map(|&pin| package.pins[pin].bank).collect();
        let banks =
            package.banks.iter().zip(&chosen.supplies).enumerate().filter(|(bank, _)| used.contains(bank));
        let supplies = banks.filter_map(|(_, (bank, &volts))| Some((bank.name.clone(), volts?))).collect();
        DevicePinout { name: self.name().into(), package: package.clone(), ports, clocks, preamble, supplies }
    }

    /// The clocks that are given by net, and that the device has but does not take from a pin.
    fn inner_clocks(self) -> Vec<Clock> {
        let Some((netlist, module)) = self.module().filter(|_| self.settings.net_clocks().next().is_some())
        else {
            return Vec::new();
        };
        let used = module.cells().flat_map(|(_, pins)| pins).filter_map(|pin| pin.wire());
        let wires: FxHashSet<&str> = used.map(|wire| &netlist.names[module.wire_name(wire)]).collect();
        let clock = |(net, megahertz): (&str, f64)| {
            let name = match self.rows().iter().find(|row| row.net == net) {
                Some(row) if row.direction != Direction::Output => return None,
                Some(row) => &row.port,
                None => *wires.get(net).filter(|name| is_safe_name(name))?,
            };
            Some(Clock { name: name.into(), is_port: false, megahertz })
        };
        self.settings.net_clocks().filter_map(clock).collect()
    }
}

/// Gives `setting` to `port` if its part understands it, and otherwise notes it as `lost`.
fn carry(setting: &Setting, package: &Package, port: &mut PortPin, lost: &mut Vec<String>) {
    let Some(build) = &package.build else { return };
    let is_ice40 = build.toolchain == Toolchain::Ice40;
    match setting {
        Setting::Pull(Pull::Down | Pull::Keep) if is_ice40 => lost.push("a pull-down or a keeper".into()),
        Setting::Pull(pull) => port.pull = Some(*pull),
        // The one such setting of a PCF is a choice of resistors, which only the UltraPlus has.
        Setting::Other { toolchain, key, value }
            if *toolchain == build.toolchain && (!is_ice40 || build.die.starts_with("up")) =>
        {
            port.others.push((key.clone(), value.clone()));
        }
        Setting::Other { key, .. } => lost.push(key.clone()),
        Setting::Pins { .. } | Setting::Standard(_) | Setting::Clock(_) => {}
    }
}
