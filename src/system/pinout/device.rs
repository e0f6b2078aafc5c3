//! From one device's pin list and the constraints to its pins.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::choose::{Chooser, Closed, Request};
use super::demand::Demand;
use super::pads::Pads;
use super::{DevicePinout, Devices, GivenPin, LOW_STANDARD, Remarks, Settings};
use crate::base::codes::Code;
use crate::base::error::{Error, Result};
use crate::netlist::{Direction, Module, Netlist};
use crate::system::{Pin, Port, StartupClock};
use crate::target::constraints::{Origin, Setting, is_differential};
use crate::target::package::{Kept, PinId};
use crate::target::{Board, Connector, DeviceType, FpgaId, Package};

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
    ) -> Result<(Option<DevicePinout>, Vec<Pin>)> {
        let Some(package) = &self.part().package else { return Ok((None, self.unpackaged_pins()?)) };
        let pads = self.module().map_or_else(Pads::default, |(netlist, module)| {
            let ports = module.ports.iter().map(|port| (&netlist.names[port.name], port.bits[0]));
            Pads::new(netlist, module, ports, &package.io)
        });
        if let Some((port, cell)) = pads.unreached {
            let cause = format!(
                "the edge clock of the {cell} on `{port}` is made where only the fabric leads from it to the pad"
            );
            let remedy = "take it straight from a port, or from one of a PLL's first two outputs";
            remarks.refusals.push((Code::FabricClock, Error::input(cause, remedy)));
        }
        let relaxed = pads.relaxed().map(|relaxed| (relaxed, remarks.clone()));
        self.place(package, &pads, defaults, remarks).or_else(|error| {
            let Some(((code, pads), mut others)) = relaxed else { return Err(error) };
            let chosen = self.place(package, &pads, defaults, &mut others);
            if chosen.is_ok() {
                others.refusals.push((code, error));
                others.shortage = remarks.shortage;
            }
            *remarks = others;
            chosen
        })
    }

    fn place(
        self,
        package: &'a Arc<Package>,
        pads: &Pads<'a>,
        defaults: Defaults<'a>,
        remarks: &mut Remarks,
    ) -> Result<(Option<DevicePinout>, Vec<Pin>)> {
        let dealt = (0..self.rows().len()).map(|row| self.request(row, package, pads, defaults));
        let dealt = dealt.collect::<Result<Vec<_>>>()?;
        dealt.iter().try_for_each(|request| self.check_standard(request, defaults, remarks))?;
        let loose: Vec<_> = dealt.iter().map(|request| self.loosen(request, package)).collect();
        let attempt = |requests| {
            let mut chooser = self.chooser(package, requests);
            (chooser.choose(&pads.cells), chooser)
        };
        // A connector's pins were dealt in turn, which serves unless some port asks more of its pin.
        let (mut outcome, mut chooser) = attempt(&dealt);
        let mut requests = &dealt;
        if (outcome.is_err() || !chooser.refusals.is_empty())
            && loose.iter().any(|each| each.connector.is_some())
        {
            let (again, other) = attempt(&loose);
            if again.is_ok() || outcome.is_err() {
                (outcome, chooser, requests) = (again, other, &loose);
            }
        }
        let type_id = self.all.assignment.devices[self.index].type_id;
        remarks.shortage = chooser.served.map(|served| (type_id, served as u32)).or(remarks.shortage);
        outcome?;
        if let Some(error) = self.overdrawn(package, requests, &chooser) {
            remarks.shortage = Some((type_id, self.part().pins - package.lent));
            return Err(error);
        }
        remarks.refusals.append(&mut chooser.refusals);
        let pinout = self.describe(package, requests, &chooser, remarks);
        let pins = pinout.ports.iter().map(|port| port.pin.as_str().into()).collect();
        Ok((Some(pinout), pins))
    }

    fn chooser<'r>(self, package: &'r Package, requests: &'r [Request<'r>]) -> Chooser<'r>
    where
        'a: 'r,
    {
        let mut chooser = Chooser::new(self.name(), package, requests);
        let wired = self.wired_pins().map(|pin| (pin, Closed::Wired));
        for (name, why) in wired.chain(self.reserved().map(|(pin, _)| (pin, Closed::Reserved))) {
            package.find(name).inspect(|&pin| chooser.closed[pin] = Some(why));
        }
        let built = self
            .built()
            .into_iter()
            .flat_map(|(board, fpga)| board.supplies.iter().filter(move |it| it.fpga == fpga));
        for supply in built.clone().filter(|it| it.is_reference) {
            package.find(&supply.place).inspect(|&pin| chooser.closed[pin] = Some(Closed::Reserved));
        }
        let built = built.filter(|it| !it.is_reference).map(|it| (&it.place, it.volts));
        for (name, volts) in
            built.chain(self.settings.constraints.supplies.iter().map(|it| (&it.bank, it.volts)))
        {
            let bank = package.banks.iter().position(|bank| bank.name == *name);
            bank.inspect(|&bank| chooser.stated_supplies[bank] = Some(volts));
        }
        let is_word = |letter: char| letter.is_alphanumeric() || "_.".contains(letter);
        for (_, line) in &self.settings.constraints.preamble {
            let has =
                |wanted: &String| line.split(|c| !is_word(c)).any(|word| word.eq_ignore_ascii_case(wanted));
            for (bank, is_own) in package.banks.iter().zip(&mut chooser.has_own_reference) {
                *is_own |= package.io.internal_vref.as_ref().is_some_and(has) && has(&bank.name);
            }
        }
        chooser
    }

    /// The error for a device whose ordinary ports have taken the pins that were lent for others.
    fn overdrawn(self, package: &Package, requests: &[Request<'_>], chosen: &Chooser<'_>) -> Option<Error> {
        let free = self.part().pins - package.lent;
        let ordinary = chosen.pins.iter().flatten().filter(|&&pin| package.pins[pin].kept.is_none()).count();
        let is_chosen =
            requests.iter().any(|request| request.given.is_none() && !request.demand.is_special());
        (ordinary > free as usize && is_chosen && self.all.assignment.mapping().is_none()).then(|| {
            let cause =
                format!("{} ({}) needs {ordinary} free pins, and has {free}", self.name(), package.name);
            Error::infeasible(cause, "reserve fewer pins")
        })
    }

    pub(super) fn name(self) -> &'a str {
        &self.all.system.devices[self.index].name
    }

    pub(super) fn rows(self) -> &'a [Port] {
        &self.all.system.devices[self.index].ports
    }

    fn part(self) -> &'a DeviceType {
        &self.all.library.devices()[self.all.assignment.devices[self.index].type_id]
    }

    pub(super) fn module(self) -> Option<(&'a Netlist, &'a Module)> {
        self.all
            .system
            .netlists
            .as_ref()
            .map(|split| (&split.netlist, &split.netlist.modules[split.devices[self.index]]))
    }

    /// The pins that a fixed board has wired to something.
    fn wired_pins(self) -> impl Iterator<Item = &'a str> {
        let mapping = self.all.assignment.mapping().into_iter();
        let of_links = mapping.flat_map(move |mapping| mapping.board.wired_pins(mapping.fpgas[self.index]));
        of_links.chain(self.built().into_iter().flat_map(|(board, fpga)| board.soldered_pins(fpga)))
    }

    /// The earlier result's board that it is laid on, and its FPGA there.
    fn built(self) -> Option<(&'a Board, FpgaId)> {
        self.all.system.wiring.as_ref().map(|wiring| (&wiring.board, wiring.fpgas[self.index]))
    }

    /// The standard of the wire that `row` is laid on.
    fn built_standard(self, row: &Port) -> Option<&'a str> {
        let ((board, fpga), pin) = (self.built()?, row.pin.name()?);
        board.wires.iter().find(|wire| wire.ends.iter().any(|end| end.is_at(fpga, pin)))?.standard.as_deref()
    }

    /// The connector of a fixed board that has `pin` for any of its ports.
    fn connector(self, pin: &str) -> Option<&'a Connector> {
        let mapping = self.all.assignment.mapping()?;
        let mut own = mapping.board.connectors.iter().filter(|each| each.fpga == mapping.fpgas[self.index]);
        own.find(|each| each.pins.iter().any(|its| its.port.is_none() && its.name.eq_ignore_ascii_case(pin)))
    }

    /// `request`, free to have any pin of its connector if no constraint gives it one.
    fn loosen(self, request: &Request<'a>, package: &Package) -> Request<'a> {
        let connector = request
            .row
            .pin
            .name()
            .and_then(|pin| self.connector(pin))
            .filter(|_| matches!(request.given, Some((_, None))) && self.built().is_none());
        let Some(Connector { name, pins, .. }) = connector else { return request.clone() };
        let pins = pins.iter().filter(|pin| pin.port.is_none()).filter_map(|pin| package.find(&pin.name));
        Request { given: None, connector: Some((name, pins.collect())), ..request.clone() }
    }

    fn reserved(self) -> impl Iterator<Item = (&'a str, &'a Origin)> {
        let all = self.settings.constraints.reserved.iter();
        let own = all.filter(move |rule| rule.device.as_ref().is_none_or(|device| device == self.name()));
        own.map(|rule| (rule.pin.as_str(), &rule.origin))
    }

    /// What is said of the design's ports on the wire of `row`.
    fn wire_settings(self, row: &'a Port) -> impl Iterator<Item = &'a Setting> {
        row.design_ports().flat_map(move |port| self.settings.of_port(port))
    }

    /// The pin that the constraints or the board give to `row`, with the constraint if it is one.
    fn given(self, row: &'a Port) -> Result<Option<(&'a str, Option<&'a Origin>)>> {
        let mut pins = self.settings.own_ports(row).filter_map(|port| self.settings.pin(port, self.name()));
        let wired = row.pin.name();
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
            Some(pin) if self.connector(pin).is_some_and(|own| self.connector(name) == Some(own)) => {
                return Ok(Some((name, Some(origin))));
            }
            Some(pin) if !is_it(pin) => format!("the board brings `{}` to pin {pin} of {device}", row.net),
            None if self.wired_pins().any(is_it) => {
                format!("the board has another use for pin {name} of {device}")
            }
            _ => return Ok(Some((name, Some(origin)))),
        };
        Err(origin.error(cause, "leave the pin to the board's file, or make the two agree"))
    }

    /// Where the library lists no pins, any name is taken on trust, and the other ports are numbered.
    fn unpackaged_pins(self) -> Result<Vec<Pin>> {
        let given = self.rows().iter().map(|row| self.given(row)).collect::<Result<Vec<_>>>()?;
        let mut taken: FxHashMap<_, _> =
            self.reserved().map(|(pin, at)| (Pin::from(&*pin.to_uppercase()), Some(at))).collect();
        let (count, device) = (self.part().pins.saturating_add(self.part().reserved_pins), self.name());
        for &(pin, origin) in given.iter().flatten() {
            let earlier = taken.insert(Pin::from(&*pin.to_uppercase()), origin);
            let Some(origin) = origin else { continue };
            if let Some(Some(earlier)) = earlier {
                return Err(origin.contradicts(earlier, format!("both take pin {pin} of {device}")));
            }
            if matches!(pin.into(), Pin::Numbered(number) if number >= count) {
                let cause = format!("{device} ({}) has no pin {pin}", self.part().name);
                return Err(origin.error(cause, format!("it has {count} pins, counted from IOB0")));
            }
        }
        taken.extend(self.wired_pins().map(|pin| (Pin::from(pin), None)));
        let mut free = (0..).map(Pin::Numbered).filter(|pin| !taken.contains_key(pin));
        Ok(given
            .iter()
            .filter_map(|given| given.map(|(pin, _)| pin.into()).or_else(|| free.next()))
            .collect())
    }

    fn request(
        self,
        position: usize,
        package: &'a Package,
        pads: &Pads<'a>,
        defaults: Defaults<'a>,
    ) -> Result<Request<'a>> {
        let row = &self.rows()[position];
        let given =
            self.given(row)?.map(|(name, origin)| self.find(package, name, origin).map(|pin| (pin, origin)));
        let (given, pad) = (given.transpose()?, pads.of(&row.name));
        // Both ends of a wire must speak alike, so a listener takes the standard of the design's output too.
        // So must both sides of a buffer.
        let other_side = pad.complement.or(pad.true_side);
        let other_side = other_side.and_then(|port| self.rows().iter().find(|row| row.name == port));
        let settings: Vec<_> =
            [row].into_iter().chain(other_side).flat_map(|row| self.wire_settings(row)).collect();
        let usual = if row.design_ports().next().is_some() { defaults.outside } else { defaults.between };
        let built = self.built_standard(row).filter(|_| self.settings.constraints.default_standard.is_none());
        let usual = built.filter(|standard| !is_differential(standard)).unwrap_or(usual);
        let defaults = Demand::defaults(&pad, usual, self.settings);
        let placed = given.map(|(pin, _)| pin).or_else(|| package.find(self.given(other_side?).ok()??.0));
        let demand = Demand::new(package, (pad, row.direction), &settings, &defaults, placed);
        let facts =
            self.all.system.netlists.as_ref().and_then(|split| split.surveys[self.index].ports.get(position));
        let is_clock = facts.is_some_and(|facts| facts.clock)
            || (row.direction == Direction::Input
                && (self.frequency(row).is_some() || self.looped(row).is_some()));
        let label = self.settings.own_ports(row).next().unwrap_or(&row.net);
        let peers = row.peer_devices().map(|peer| &*self.all.system.devices[peer].name).collect();
        Ok(Request { row, peers, label, given, connector: None, is_clock, demand })
    }

    /// Refuses a standard that the port cannot have, at the constraint that gives it.
    fn check_standard(
        self,
        request: &Request<'a>,
        defaults: Defaults<'a>,
        remarks: &mut Remarks,
    ) -> Result<()> {
        let (Request { row, label, demand, .. }, constraints) = (request, self.settings.constraints);
        let stated = self.wire_settings(row).find(|setting| setting.standard().is_some());
        let placed = |error: Error| {
            let mut rules = constraints.ports.iter().chain(&constraints.stated);
            let origin = match stated {
                Some(stated) => {
                    rules.find(|rule| std::ptr::eq(&rule.setting, stated)).map(|rule| &rule.origin)
                }
                None => constraints.default_standard.as_ref().map(|(_, origin)| origin),
            };
            origin.into_iter().fold(error, |error, origin| error.at(origin.0.clone()))
        };
        let was_low = self.built_standard(row) == Some(LOW_STANDARD) && demand.pad.needs.is_empty();
        if stated.is_none() && demand.standard == LOW_STANDARD && defaults.between != LOW_STANDARD && !was_low
        {
            remarks.lowered.push((*label).into());
        }
        let unknown = demand.unknown_standard(label);
        let wrong = demand.wrong_buffer(label).filter(|_| unknown.is_none());
        remarks.refusals.extend(unknown.map(|error| (Code::UnknownStandard, placed(error))));
        wrong.map_or(Ok(()), |error| Err(placed(error)))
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
    pub(super) fn frequency(self, row: &'a Port) -> Option<f64> {
        let of_net = || Some(self.settings.net_clocks().find(|(net, _)| *net == row.net)?.1);
        // On a fixed board, a port's net goes on over wires that are not the port's.
        let mut of_ports = self.wire_settings(row).chain(self.settings.of_port(&row.net));
        of_ports.find_map(Setting::megahertz).or_else(of_net).or_else(|| self.looped(row)?.megahertz)
    }

    fn looped(self, row: &Port) -> Option<&'a StartupClock> {
        self.all.system.startup.as_ref()?.looped(&row.net)
    }
}
