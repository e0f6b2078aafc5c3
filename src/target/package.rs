//! The IO pins of a part, and what is special about each.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::DeviceLibrary;
use super::io::IoRules;
use crate::base::decimal::Decimal;
use crate::base::error::{Error, Result};
use crate::base::id::id_type;
use crate::base::pattern::Pattern;
use crate::family::Build;

id_type! {
    /// A pin's position in its package.
    pub(crate) struct PinId;
}

/// Pins that share a supply, and so a voltage.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Bank {
    pub name: String,
    pub max_volts: Option<Decimal>,
    /// Its VREF pins.
    pub references: Vec<PinId>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Pin {
    pub name: String,
    /// A position in [`Package::banks`].
    pub bank: usize,
    /// The other pin of its pair.
    pub partner: Option<PinId>,
    /// Why no port gets it unless a constraint says so.
    pub kept: Option<Kept>,
    /// The site of a flip-flop that is near it, as `TILE/PLACE`.
    pub beside: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kept {
    Configuration,
    OpenDrain,
    /// It is no general IO, and serves only the cell that needs it.
    Dedicated,
    /// Not even a constraint may use it.
    Reserved,
}

/// Pins that share something, such as a strobe or an edge clock.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Group {
    pub kind: String,
    pub pins: Vec<PinId>,
}

/// A site for one cell whose type matches `cell`. An input on any of `pins` makes it unusable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Site {
    pub cell: Pattern,
    pub pins: Vec<PinId>,
}

/// Every name in it is a plain word: see [`is_plain_word`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Package {
    pub name: String,
    /// `None` for a part that no known tool builds.
    pub build: Option<Build>,
    pub banks: Vec<Bank>,
    /// Bank by bank, with neighbours on the die next to each other.
    pub pins: Vec<Pin>,
    /// The pins with a direct way to the clock network, best first.
    pub clocks: Vec<PinId>,
    /// The pins of each kind that rules can ask for.
    pub kinds: BTreeMap<String, Vec<PinId>>,
    pub groups: Vec<Group>,
    pub sites: Vec<Site>,
    /// Neighbouring sites for the buffers of the link clock, and the types of cell that may need those.
    pub link_buffers: Vec<String>,
    pub buffer_rivals: Vec<Pattern>,
    pub io: IoRules,
    /// How many of the pins that its part offers are only for ports that are placed, or on kept pins.
    pub lent: u32,
}

impl Package {
    /// The pin of this name, in either case.
    pub(crate) fn find(&self, name: &str) -> Option<PinId> {
        self.pins.iter().position(|pin| pin.name.eq_ignore_ascii_case(name)).map(PinId::new)
    }

    /// [`Self::find`], with an error for a name that is no IO pin's.
    pub(crate) fn pin(&self, name: &str) -> Result<PinId> {
        self.find(name).ok_or_else(|| {
            let some: Vec<_> = self.pins.iter().take(3).map(|pin| pin.name.as_str()).collect();
            Error::input(
                format!("{} has no IO pin `{name}`", self.name),
                format!("name one of its IO pins, such as {}", some.join(", ")),
            )
        })
    }

    /// How many pins may be given to any port.
    pub(crate) fn free_pins(&self) -> u32 {
        self.pins.iter().filter(|pin| pin.kept.is_none()).count() as u32
    }

    /// Keeps a pin from every port.
    pub(crate) fn reserve(&mut self, name: &str) -> Result<()> {
        let pin = self.pin(name)?;
        self.pins[pin].kept = Some(Kept::Reserved);
        Ok(())
    }
}

impl DeviceLibrary {
    /// Offers `more` pins of the part at `position`, beyond its free ones.
    pub(crate) fn lend_pins(&mut self, position: usize, more: u32) {
        let part = &mut self.devices[position];
        let Some(package) = &mut part.package else { return };
        Arc::make_mut(package).lent += more;
        part.reserved_pins = part.reserved_pins.saturating_sub(more);
        part.pins = part.pins.saturating_add(more);
    }
}

/// Whether `text` can stand unquoted in a constraint file, a Makefile and a shell.
pub(crate) fn is_plain_word(text: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_alphanumeric())
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_.:+-".contains(&byte))
}

/// Whether a PCF, an LPF and an XDC file can all name a port or a net of this name.
pub(crate) fn is_safe_name(name: &str) -> bool {
    !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_.$:[]".contains(&byte))
}
