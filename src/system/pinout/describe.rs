//! From the pins of one device to all that its constraint file says.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::carry::{Carrier, is_open_drain};
use super::choose::{Chooser, Closed, Request};
use super::device::Device;
use super::{Clock, DevicePinout, PortPin, Remarks};
use crate::base::codes::Code;
use crate::base::error::Error;
use crate::base::id::ids;
use crate::family::Syntax;
use crate::netlist::Direction;
use crate::target::Package;
use crate::target::package::{PinId, is_safe_name};

impl<'a> Device<'a> {
    pub(super) fn describe(
        self,
        package: &Arc<Package>,
        requests: &[Request<'a>],
        chosen: &Chooser<'_>,
        remarks: &mut Remarks,
    ) -> DevicePinout {
        let syntax = package.build.as_ref().map(|build| build.family.syntax);
        let (mut ports, mut clocks, mut preamble) = (Vec::new(), self.inner_clocks(), Vec::new());
        // The tools that read XDC follow a clock through any gate.
        clocks.extend(self.gated_clocks().into_iter().filter(|_| syntax != Some(Syntax::Xdc)));
        for (i, (request, &pin)) in requests.iter().zip(chosen.pins.iter().flatten()).enumerate() {
            let complement = package.pins[pin].partner.filter(|&partner| chosen.owners[partner] == Some(i));
            let port = self.port(package, request, (pin, complement), remarks);
            let Request { row, label, demand, is_clock, .. } = request;
            let is_clock = *is_clock && demand.pad.true_side.is_none();
            match self.frequency(row).filter(|_| row.direction != Direction::Output) {
                Some(megahertz) => clocks.push(Clock { name: port.name.clone(), is_port: true, megahertz }),
                None if is_clock && syntax.is_some() => remarks.unconstrained_clocks.push((*label).into()),
                None => {}
            }
            let pair = [Some(pin), package.pins[pin].partner.filter(|_| demand.is_differential())];
            let is_direct =
                demand.is_dedicated() || pair.iter().flatten().any(|pin| package.clocks.contains(pin));
            if is_clock && !package.clocks.is_empty() && !is_direct {
                remarks.slow_clocks.push(((*label).into(), format!("pin {} of {}", port.pin, self.name())));
            }
            ports.push(port);
        }
        for (of, line) in &self.settings.constraints.preamble {
            let lines = if Some(*of) == syntax { &mut preamble } else { &mut remarks.lost_settings };
            lines.push(line.clone());
        }
        let used: FxHashSet<_> = chosen.pins.iter().flatten().map(|&pin| package.pins[pin].bank).collect();
        let banks =
            package.banks.iter().zip(&chosen.supplies).enumerate().filter(|(bank, _)| used.contains(bank));
        let supplies = banks.filter_map(|(_, (bank, &volts))| Some((bank.name.clone(), volts?))).collect();
        let references =
            ids::<PinId>(package.pins.len()).filter(|&pin| chosen.closed[pin] == Some(Closed::Reference));
        let references: Vec<_> = references
            .map(|pin| &package.pins[pin])
            .filter_map(|pin| Some((pin.name.clone(), chosen.supplies[pin.bank]?.to_f64() / 2.0)))
            .collect();
        let name = String::from(self.name());
        remarks
            .references
            .extend(references.iter().map(|(pin, volts)| format!("{pin} of {name} ({volts} V)")));
        DevicePinout {
            name,
            package: package.clone(),
            ports,
            clocks,
            preamble,
            supplies,
            references,
            open: chosen.open_pins(|pin| self.settings.names_pin(pin)),
            timing: Default::default(),
        }
    }

    fn port(
        self,
        package: &Package,
        request: &Request<'a>,
        (pin, complement): (PinId, Option<PinId>),
        remarks: &mut Remarks,
    ) -> PortPin {
        let (row, name) = (request.row, |pin: PinId| package.pins[pin].name.clone());
        let mut port = PortPin {
            name: row.name.clone(),
            pin: name(pin),
            complement: complement.map(name),
            standard: request.demand.standard.into(),
            pull: None,
            pull_parameter: None,
            others: Vec::new(),
        };
        let Some(build) = &package.build else { return port };
        for setting in self.settings.own_ports(row).flat_map(|port| self.settings.of_port(port)) {
            Carrier { package, build, request, pin }.carry(setting, &mut port, remarks);
            let lets_go = is_open_drain(setting) && row.direction == Direction::Output;
            if let Some(peer) = request.peers.first().filter(|_| lets_go) {
                let cause = format!(
                    "`{}` is an open-drain pin, so {peer} would read the board's wire and not the design's net",
                    request.label
                );
                let error = Error::input(cause, "let its readers stay with its driver, or pull the wire up");
                remarks.refusals.push((Code::OpenDrain, error));
            }
        }
        port
    }

    /// The clocks of known frequency behind the device's start-up logic.
    fn gated_clocks(self) -> Vec<Clock> {
        let Some(((netlist, module), startup)) = self.module().zip(self.all.system.startup.as_ref()) else {
            return Vec::new();
        };
        let nets =
            startup.clocks.iter().flat_map(|clock| clock.nets.iter().map(move |net| (net, clock.megahertz)));
        let clock = |(net, megahertz): (&String, Option<f64>)| {
            let name = netlist.names.find(net)?;
            module.wires().rfind(|&wire| module.wire_name(wire) == name)?;
            Some(Clock { name: net.clone(), is_port: false, megahertz: megahertz? })
        };
        nets.filter_map(clock).collect()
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
                Some(row) => &row.name,
                None => *wires.get(net).filter(|name| is_safe_name(name))?,
            };
            Some(Clock { name: name.into(), is_port: false, megahertz })
        };
        self.settings.net_clocks().filter_map(clock).collect()
    }
}
