//! Giving a port the pulls and the other settings that the constraints have for it.

use super::choose::Request;
use super::{PortPin, Remarks};
use crate::base::codes::Code;
use crate::base::error::Error;
use crate::family::Build;
use crate::target::Package;
use crate::target::constraints::{Pull, Setting, is_idle};
use crate::target::io::PullUp;
use crate::target::package::PinId;

/// Whether `setting` makes a pin let go in place of driving 1.
pub(super) fn is_open_drain(setting: &Setting) -> bool {
    matches!(setting, Setting::Other { key, value, .. } if key == "OPENDRAIN" && value.eq_ignore_ascii_case("ON"))
}

/// One port on its pin.
pub(super) struct Carrier<'a> {
    pub package: &'a Package,
    pub build: &'a Build,
    pub request: &'a Request<'a>,
    pub pin: PinId,
}

impl Carrier<'_> {
    /// Gives `setting` to `port` if its part understands it, and otherwise notes it in `remarks`.
    pub(super) fn carry(&self, setting: &Setting, port: &mut PortPin, remarks: &mut Remarks) {
        match setting {
            Setting::Pull(pull) => self.carry_pull(*pull, port, remarks),
            Setting::Other { syntax, key, value } if *syntax == self.build.family.syntax => {
                self.carry_other(key, value, port, remarks);
            }
            Setting::Other { key, .. } if is_open_drain(setting) => {
                let cause =
                    format!("{} has no setting {key} for `{}`", self.package.name, self.request.label);
                let error = Error::input(cause, "drive the port from a tristate buffer instead");
                remarks.refusals.push((Code::ConstraintDropped, error));
            }
            Setting::Other { key, .. } => remarks.lost_settings.push(key.clone()),
            Setting::Pins { .. } | Setting::Standard(_) | Setting::Clock(_) => {}
        }
    }

    fn carry_pull(&self, pull: Pull, port: &mut PortPin, remarks: &mut Remarks) {
        let (Request { label, demand, .. }, part) = (self.request, &self.package.name);
        let name = match pull {
            Pull::Down => "pull-down",
            Pull::Keep => "keeper",
            Pull::Up | Pull::None => "pull-up",
        };
        let cause = match demand.pad.cell {
            _ if self.package.io.lacking_pulls.contains(&pull) => {
                format!("{part} has no {name} for `{label}`")
            }
            Some((_, cell, source)) if pull != Pull::None && *source == PullUp::Nowhere => {
                format!("`{label}` is the pad of the {cell}, which has no {name}")
            }
            Some((_, cell, PullUp::Parameter(_))) if pull != Pull::None && demand.is_differential() => {
                format!("`{label}` is the pad of a differential {cell}, which has no {name}")
            }
            Some((cell, _, PullUp::Parameter(key))) => {
                port.pull_parameter = Some((cell, key.clone()));
                return port.pull = Some(pull);
            }
            _ => return port.pull = Some(pull),
        };
        let error = Error::input(cause, "put a resistor on the board, and remove the constraint");
        remarks.refusals.push((Code::ConstraintDropped, error));
    }

    fn carry_other(&self, key: &str, value: &str, port: &mut PortPin, remarks: &mut Remarks) {
        let (Request { label, demand, .. }, die) = (self.request, &self.build.die);
        let named = self.package.io.settings.iter().filter(|rule| rule.name.eq_ignore_ascii_case(key));
        let mut on_part =
            named.clone().filter(|rule| rule.dies.is_empty() || rule.dies.matches(die)).peekable();
        if on_part.peek().is_none() && named.count() > 0 {
            return remarks.lost_settings.push(key.into());
        }
        if on_part.peek().is_some() {
            match on_part.find(|rule| rule.covers(die, demand.standard, value) && rule.on.has(self.pin)) {
                Some(rule) if rule.is_ignored => {
                    remarks.lost_settings.push(format!("{key} of {}", demand.standard))
                }
                Some(_) => {}
                // What the pin lacks is off already, and nextpnr may refuse the very word.
                None if is_idle(value) => return,
                None => {
                    let (standard, pin) = (demand.standard, &port.pin);
                    let cause = format!("`{label}` cannot have {key}={value} as {standard} on pin {pin}");
                    let error = Error::input(cause, "give it a value and a standard that the part has");
                    return remarks.refusals.push((Code::ConstraintDropped, error));
                }
            }
        }
        port.others.push((key.into(), value.into()));
    }
}
