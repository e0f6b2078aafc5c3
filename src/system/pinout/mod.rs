//! Package pins, IO standards and clock periods for the ports of each device. `docs/pins.md` has the rules.

mod beside;
mod carried;
mod carry;
mod choose;
mod demand;
mod describe;
mod device;
mod pads;
mod parameters;
mod prospects;
mod settings;

use std::sync::Arc;

use super::{Pin, System};
use crate::assign::{Assignment, TypeId};
use crate::base::codes::Code;
use crate::base::decimal::Decimal;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::run::Run;
use crate::base::spelling::listing;
use crate::netlist::CellId;
use crate::target::constraints::Pull;
use crate::target::package::PinId;
use crate::target::timing::{Named, TimingConstraints};
use crate::target::{DeviceLibrary, Package};
use carried::{Carried, add_slower_clocks};
use device::{Defaults, Device};
pub(crate) use parameters::restore_parameters;
pub(crate) use prospects::Prospects;
pub(crate) use settings::{GivenPin, Settings};

/// A standard that every bank takes.
const LOW_STANDARD: &str = "LVCMOS18";

/// The standards for the ports that have none, in the order that they are tried: a part whose banks do
/// not all take 3.3 V may have too few pins for the first.
const DEFAULTS: [Defaults<'_>; 3] = [
    Defaults { outside: "LVCMOS33", between: "LVCMOS33" },
    Defaults { outside: "LVCMOS33", between: LOW_STANDARD },
    Defaults { outside: LOW_STANDARD, between: LOW_STANDARD },
];

/// All that a device's constraint file says.
#[derive(Clone, Debug)]
pub(crate) struct DevicePinout {
    pub name: String,
    pub package: Arc<Package>,
    /// In the order of its pin list.
    pub ports: Vec<PortPin>,
    pub clocks: Vec<Clock>,
    /// Its share of the design's timing constraints, if its tools take any.
    pub timing: TimingConstraints<Named>,
    /// The user's lines about the whole part.
    pub preamble: Vec<String>,
    /// The volts of each bank that needs any.
    pub supplies: Vec<(String, Decimal)>,
    /// The VREF pins that the board must supply, with their volts.
    pub references: Vec<(String, f64)>,
    /// The pins that a plain port could still have, either way, and whose loss costs nothing.
    pub open: Vec<PinId>,
}

#[derive(Clone, Debug)]
pub(crate) struct PortPin {
    pub name: String,
    pub pin: String,
    /// For a differential port, the other pin of its pair, unless that is a port too.
    pub complement: Option<String>,
    pub standard: String,
    pub pull: Option<Pull>,
    /// The IO cell and its parameter, if the tools take the pull from there and the design has another.
    pub pull_parameter: Option<(CellId, String)>,
    /// Settings in the tool chain's own words.
    pub others: Vec<(String, String)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Clock {
    /// A port, or else a net inside the device.
    pub name: String,
    pub is_port: bool,
    pub megahertz: f64,
}

/// The devices to find pins for.
#[derive(Clone, Copy)]
pub(crate) struct Devices<'a> {
    pub library: &'a DeviceLibrary,
    pub assignment: &'a Assignment,
    pub system: &'a System,
}

/// The type of a device that ran out of pins, and how many of its ports it could serve.
pub(crate) type Shortage = (TypeId, u32);

/// What a choice has to tell the user, gathered so that each kind is said once.
#[derive(Clone, Default)]
struct Remarks {
    /// What fails the run, unless the user allows it.
    refusals: Vec<(Code, Error)>,
    /// Each with its pin and its device.
    slow_clocks: Vec<(String, String)>,
    /// The ports that a cell puts in a bank of a low voltage.
    lowered: Vec<String>,
    references: Vec<String>,
    unconstrained_clocks: Vec<String>,
    lost_settings: Vec<String>,
    shortage: Option<Shortage>,
}

impl System {
    /// Gives each port its pin, and each device that has a package its pinout. `assignment` is what it was
    /// built from. A failure for lack of pins sets `shortage`.
    pub fn pin_out(
        &mut self,
        assignment: &Assignment,
        library: &DeviceLibrary,
        settings: &Settings<'_>,
        shortage: &mut Option<Shortage>,
        run: &Run<'_>,
    ) -> Result<()> {
        let devices = Devices { library, assignment, system: self };
        let mut attempt = |defaults: Defaults<'_>| {
            let mut remarks = Remarks::default();
            let choose = |index| {
                run.check()?;
                Device { all: devices, index, settings }.choose(defaults, &mut remarks)
            };
            let chosen = (0..self.devices.len()).map(choose).collect::<Result<(Vec<_>, Vec<_>)>>();
            *shortage = shortage.or(remarks.shortage);
            chosen.map(|chosen| (chosen, remarks))
        };
        let ((pinouts, pins), remarks) = match &settings.constraints.default_standard {
            Some((standard, _)) => attempt(Defaults { outside: standard, between: standard })?,
            None => attempt(DEFAULTS[0]).or_else(|error| {
                let lower = DEFAULTS[1..].iter().filter(|_| error.kind() == ErrorKind::Infeasible);
                let found = lower.filter_map(|&defaults| Some((defaults, attempt(defaults).ok()?))).next();
                let Some((defaults, chosen)) = found else { return Err(error) };
                consent_to_lower(defaults, devices, &error, run).map(|()| chosen)
            })?,
        };
        *shortage = remarks.shortage;
        remarks.tell(run)?;
        *shortage = None;
        for (device, pinout) in self.devices.iter_mut().zip(pinouts) {
            device.pinout = pinout;
        }
        self.check_ends()?;
        add_slower_clocks(self, settings);
        Carried { assignment, system: self, settings }.check(run)?;
        let ports = self.devices.iter_mut().flat_map(|device| &mut device.ports);
        ports.zip(pins.into_iter().flatten()).for_each(|(port, pin)| port.pin = pin);
        self.set_parameters();
        self.place_link_cells(library);
        for device in &mut self.devices {
            let rules = settings.constraints.reserved.iter();
            let own = rules.filter(|rule| rule.device.as_ref().is_none_or(|name| *name == device.name));
            device.reserved = own.map(|rule| Pin::from(&*rule.pin.to_uppercase())).collect();
        }
        Ok(())
    }

    /// The ends of a wire may have taken different standards, each to suit its own pin.
    fn check_ends(&self) -> Result<()> {
        for wire in &self.wires {
            let ends = wire
                .ends
                .iter()
                .filter_map(|end| Some((self.devices[end.device].pinout.as_ref()?, end.index)));
            let mut ends = ends.map(|(device, row)| (&device.name, &device.ports[row]));
            let Some((device, port)) = ends.next() else { continue };
            if let Some((other, its)) = ends.find(|(_, its)| its.standard != port.standard) {
                let cause = format!(
                    "`{}` is {} on {device}, and {} on {other}",
                    port.name, port.standard, its.standard
                );
                return Err(Error::infeasible(cause, "give the port a standard that both can have"));
            }
        }
        Ok(())
    }
}

/// The wires between devices may fall to a lower voltage, since both their ends do, and the board is yet to be
/// built. What is outside, or on a board that exists, has a voltage that only the user knows.
fn consent_to_lower(
    defaults: Defaults<'_>,
    devices: Devices<'_>,
    at_first: &Error,
    run: &Run<'_>,
) -> Result<()> {
    let is_outside = defaults.outside == defaults.between;
    let whom = if is_outside { "ports that have no standard" } else { "wires between devices" };
    let mut links = devices.assignment.mapping().into_iter().flat_map(|mapping| &mapping.board.links);
    if is_outside || links.any(|link| !link.pins.is_empty()) {
        let cause = format!("{}, unless the {whom} are {LOW_STANDARD}", at_first.message());
        let remedy = "give the standards that the board has, by `standard` or `default-standard`";
        return run.refuse(Code::PortVoltage, Error::infeasible(cause, remedy));
    }
    run.warn(
        Code::LowerVoltage,
        format!("there are too few pins at 3.3 V, so the {whom} are {LOW_STANDARD}"),
    );
    Ok(())
}

impl Remarks {
    fn tell(self, run: &Run<'_>) -> Result<()> {
        self.refusals.into_iter().try_for_each(|(code, error)| run.refuse(code, error))?;
        let places =
            self.slow_clocks.iter().map(|(clock, place)| format!("the clock `{clock}` is on {place}"));
        let places = listing(places);
        run.warn_of(Code::NoClockPin, self.slow_clocks.iter().map(|(clock, _)| clock), |_| {
            format!("{places}, which is no clock pin, so it arrives later")
        });
        run.warn_of(Code::LowerVoltage, self.lowered, |ports| {
            format!("these ports have cells that work only in banks of 1.8 V at most, so they are {LOW_STANDARD}: {ports}")
        });
        if !self.references.is_empty() {
            let pins = listing(self.references);
            run.warn(
                Code::VrefSupply,
                format!("the board must supply a reference voltage to these pins: {pins}"),
            );
        }
        let first = self.unconstrained_clocks.first().cloned().unwrap_or_default();
        run.warn_of(Code::NoFrequency, self.unconstrained_clocks, |clocks| {
            format!(
                "no frequency is given for {clocks}, so nextpnr checks only 12 MHz: \
                 add a constraint such as `clock {first} 50MHz`"
            )
        });
        if !self.lost_settings.is_empty() {
            let settings = listing(self.lost_settings);
            run.warn(
                Code::SettingDropped,
                format!("these settings mean nothing to the parts used: {settings}"),
            );
        }
        Ok(())
    }
}

/// The bus and the index of `bus[index]`. Any other name is a bus of its own.
pub(crate) fn bus_bit(name: &str) -> (&str, Option<i64>) {
    let parts = name.strip_suffix(']').and_then(|rest| rest.rsplit_once('['));
    parts.and_then(|(bus, index)| Some((bus, Some(index.parse().ok()?)))).unwrap_or((name, None))
}
