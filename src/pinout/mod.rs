//! Package pins, IO standards and clock periods for the ports of each device. `docs/pins.md` has the rules.

mod choose;
mod device;
mod pads;
mod settings;

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::assign::{Assignment, TypeId};
use crate::base::codes::Code;
use crate::base::decimal::Decimal;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::run::Run;
use crate::base::spelling::listing;
use crate::base::warning::Warning;
use crate::split::{PORT_PEER, PinRow, Split};
use crate::target::constraints::Pull;
use crate::target::{DeviceLibrary, Package};
use device::{Defaults, Device};
pub(crate) use settings::{GivenPin, Settings};

/// The standards for the ports that have none, in the order that they are tried: a part whose banks do
/// not all take 3.3 V may have too few pins for the first.
const DEFAULTS: [Defaults<'_>; 3] = [
    Defaults { outside: "LVCMOS33", between: "LVCMOS33" },
    Defaults { outside: "LVCMOS33", between: "LVCMOS18" },
    Defaults { outside: "LVCMOS18", between: "LVCMOS18" },
];

/// The pins of every device.
#[derive(Clone, Debug, Default)]
pub(crate) struct Pinout {
    /// `None` for a device whose type names no pins.
    pub devices: Vec<Option<DevicePinout>>,
    /// The ends of each wire of the board, as a device and a row of its pin list. Empty if no pin has a name.
    pub wires: Vec<Vec<(usize, usize)>>,
}

/// All that a device's constraint file says.
#[derive(Clone, Debug)]
pub(crate) struct DevicePinout {
    pub name: String,
    pub package: Arc<Package>,
    /// In the order of its pin list.
    pub ports: Vec<PortPin>,
    pub clocks: Vec<Clock>,
    /// The user's lines about the whole part.
    pub preamble: Vec<String>,
    /// The volts of each bank that needs any.
    pub supplies: Vec<(String, Decimal)>,
}

#[derive(Clone, Debug)]
pub(crate) struct PortPin {
    pub name: String,
    pub pin: String,
    pub standard: String,
    pub pull: Option<Pull>,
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
    pub names: &'a [String],
    pub pin_lists: &'a [Vec<PinRow>],
    /// `None` for a design that has no logic.
    pub split: Option<&'a Split>,
}

/// The type of a device that ran out of pins, and how many of its ports it could serve.
pub(crate) type Shortage = (TypeId, u32);

/// What a choice has to tell the user, gathered so that each kind is said once.
#[derive(Default)]
struct Remarks {
    warnings: Vec<Warning>,
    unconstrained_clocks: Vec<String>,
    lost_settings: Vec<String>,
    shortage: Option<Shortage>,
}

impl Pinout {
    /// Also returns the pin of each row of each pin list. A failure for lack of pins sets `shortage`.
    pub(crate) fn new(
        devices: Devices<'_>,
        settings: &Settings<'_>,
        shortage: &mut Option<Shortage>,
        run: &Run<'_>,
    ) -> Result<(Self, Vec<Vec<String>>)> {
        let mut attempt = |defaults: Defaults<'_>| {
            let mut remarks = Remarks::default();
            let choose = |index| {
                run.check()?;
                Device { all: devices, index, settings }.choose(defaults, &mut remarks)
            };
            let chosen = (0..devices.names.len()).map(choose).collect::<Result<(Vec<_>, Vec<_>)>>();
            *shortage = shortage.or(remarks.shortage);
            chosen.map(|chosen| (chosen, remarks))
        };
        let ((pinouts, pins), remarks) = match &settings.constraints.default_standard {
            Some((standard, _)) => attempt(Defaults { outside: standard, between: standard })?,
            None => attempt(DEFAULTS[0]).or_else(|error| {
                let lower = DEFAULTS[1..].iter().filter(|_| error.kind() == ErrorKind::Infeasible);
                let found = lower.filter_map(|&defaults| Some((defaults, attempt(defaults).ok()?))).next();
                let (Defaults { outside, between }, chosen) = found.ok_or(error)?;
                let whom =
                    if outside == between { "ports that have no standard" } else { "wires between devices" };
                run.warn(
                    Code::LowerVoltage,
                    format!("there are too few pins at 3.3 V, so the {whom} are {between}"),
                );
                Ok::<_, Error>(chosen)
            })?,
        };
        remarks.tell(run);
        let is_named = pins.iter().flatten().any(|pin| !is_unnamed(pin));
        let wires = if is_named { wires(devices) } else { Vec::new() };
        Ok((Self { devices: pinouts, wires }, pins))
    }
}

impl Remarks {
    fn tell(self, run: &Run<'_>) {
        self.warnings.into_iter().for_each(|warning| run.raise(warning));
        if let Some(first) = self.unconstrained_clocks.first() {
            let clocks = listing(self.unconstrained_clocks.iter().map(|name| format!("`{name}`")));
            run.warn(
                Code::NoFrequency,
                format!(
                    "no frequency is given for {clocks}, so nextpnr checks only 12 MHz: \
                 add a constraint such as `clock {first} 50MHz`"
                ),
            );
        }
        if !self.lost_settings.is_empty() {
            run.warn(
                Code::ConstraintDropped,
                format!("these settings mean nothing to the parts used: {}", listing(self.lost_settings)),
            );
        }
    }
}

/// The rows of one wire have one net, and name each other as peers.
fn wires(devices: Devices<'_>) -> Vec<Vec<(usize, usize)>> {
    let mut wires = BTreeMap::<_, Vec<_>>::new();
    for (device, rows) in devices.pin_lists.iter().enumerate() {
        for (position, row) in rows.iter().enumerate() {
            let net = devices.split.map(|split| split.port_uses[device][position].net);
            let key = (bus_bit(&row.net), net, ends(&devices.names[device], row));
            wires.entry(key).or_default().push((device, position));
        }
    }
    wires.into_values().collect()
}

/// Everything on the wire of `row`, which is one of `device`.
pub(crate) fn ends<'a>(device: &'a str, row: &'a PinRow) -> Vec<&'a str> {
    let mut ends: Vec<_> = row.peers.iter().map(String::as_str).chain([device]).collect();
    ends.sort_unstable();
    ends
}

/// Whether `pin` is an `IOB<n>`, which stands where a device names none.
pub(crate) fn is_unnamed(pin: &str) -> bool {
    pin.strip_prefix("IOB").is_some_and(|number| number.parse::<u32>().is_ok())
}

/// The bus and the index of `bus[index]`. Any other name is a bus of its own.
fn bus_bit(name: &str) -> (&str, Option<i64>) {
    let parts = name.strip_suffix(']').and_then(|rest| rest.rsplit_once('['));
    parts.and_then(|(bus, index)| Some((bus, Some(index.parse().ok()?)))).unwrap_or((name, None))
}

/// The other devices on a row's wire.
fn peer_devices(row: &PinRow) -> &[String] {
    &row.peers[..row.peers.iter().take_while(|peer| !peer.starts_with(PORT_PEER)).count()]
}

/// The design's port bits on a row's wire.
pub(crate) fn design_ports(row: &PinRow) -> impl Iterator<Item = &str> {
    row.peers.iter().filter_map(|peer| peer.strip_prefix(PORT_PEER))
}
