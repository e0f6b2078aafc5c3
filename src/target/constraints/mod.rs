//! What a user asks of the result: where cells go, and how ports are wired. `formats/constraints.md` has
//! the files that say so.

mod selector;

use std::fmt;

use super::timing::{BoardDelays, Object, TimingConstraints};
use crate::base::decimal::Decimal;
use crate::base::error::{Error, Location};
use crate::family::Syntax;
pub(crate) use selector::{Directory, IN_INSTANCE, Selector, undressed};

/// Two clocks are the same within this share, since a period is a rounded frequency.
const CLOCK_TOLERANCE: f64 = 1e-3;

/// The lines of all constraint files, in order, with their names not yet looked up.
#[derive(Clone, Debug, Default)]
pub(crate) struct Constraints {
    pub placements: Vec<Placement>,
    /// How far below the top the instances lie that stay whole.
    pub whole_instances: Option<usize>,
    /// Whether the frequency of the link clock is not the user's.
    pub assumes_link_clock: bool,
    pub ports: Vec<PortRule>,
    /// What the netlist says of single port bits. It holds where the files say nothing of that kind.
    pub stated: Vec<PortRule>,
    /// Pins that no port may have.
    pub reserved: Vec<Reservation>,
    pub probes: Vec<ProbeRule>,
    /// The IO standard of the ports that are given none, those between devices included.
    pub default_standard: Option<(String, Origin)>,
    /// Lines about a whole part, which go as they are to each device whose file has that syntax.
    pub preamble: Vec<(Syntax, String)>,
    /// The vendors' files that say where ports are.
    pub pin_files: Vec<PinFile>,
    /// What the board gives to banks.
    pub supplies: Vec<Supply>,
    /// The megahertz of each further clock on a port or a net, whose rule has the fastest.
    pub slower_clocks: Vec<(String, f64)>,
    /// The clocks, IO delays and exceptions, whose names are looked up already.
    pub timing: TimingConstraints<Object>,
    pub board_delays: BoardDelays,
}

/// Nets to bring out.
#[derive(Clone, Debug)]
pub(crate) struct ProbeRule {
    pub nets: Vec<Selector>,
    /// One for each net, or none.
    pub pins: Vec<String>,
    pub origin: Origin,
}

#[derive(Clone, Debug)]
pub(crate) struct PinFile {
    pub name: String,
    /// Whether a port that it leaves out is a fault whatever else it says.
    pub must_be_whole: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Supply {
    pub bank: String,
    pub volts: Decimal,
    pub origin: Origin,
}

/// The place of a constraint. It shows as its text and its line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Origin(pub Location);

#[derive(Clone, Debug)]
pub(crate) struct Placement {
    pub kind: PlacementKind,
    pub targets: Vec<Target>,
    pub origin: Origin,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum PlacementKind {
    /// To the device of this name.
    Fix(String),
    /// To the device types that this matches.
    Type(Selector),
    Together,
    /// No two targets share a device.
    Apart,
    NoReplicate,
}

#[derive(Clone, Debug)]
pub(crate) struct Target {
    pub selector: Selector,
    /// Otherwise it means cells, and ports only if it matches no cell.
    pub is_port: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct PortRule {
    pub selector: Selector,
    pub setting: Setting,
    pub unmatched: Unmatched,
    pub origin: Origin,
}

/// What comes of a selector that matches nothing. A board's own file names all the pins that it has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unmatched {
    Refuse,
    /// It may be a net that synthesis has renamed, so it is refused unless the files give it a pin.
    Dropped,
    Warn,
    Ignore,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Setting {
    /// A pin for each bit, from the lowest index up: on one device, or on all that have the port.
    Pins {
        pins: Vec<String>,
        device: Option<String>,
    },
    Standard(String),
    Pull(Pull),
    /// In megahertz. Only this setting may also name a net inside the design.
    Clock(f64),
    /// A setting that only its own syntax has. Both parts are plain words.
    Other {
        syntax: Syntax,
        key: String,
        value: String,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pull {
    None,
    Up,
    Down,
    Keep,
}

impl Pull {
    pub const ALL: [Self; 4] = [Self::None, Self::Up, Self::Down, Self::Keep];
    /// What our own files, LPF's `PULLMODE` and XDC's `PULLTYPE` call each of [`Self::ALL`].
    pub const WORDS: [&str; 4] = ["none", "up", "down", "keep"];
    pub const LPF_WORDS: [&str; 4] = ["NONE", "UP", "DOWN", "KEEPER"];
    pub const XDC_WORDS: [&str; 4] = ["NONE", "PULLUP", "PULLDOWN", "KEEPER"];

    pub fn named(words: [&str; 4], word: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|&pull| words[pull as usize] == word)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Reservation {
    pub pin: String,
    /// `None` for every device that has such a pin.
    pub device: Option<String>,
    pub origin: Origin,
}

/// What an attribute of a port in a netlist may set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PortAttribute {
    Pin,
    Standard,
    Pull,
    /// It means what it does in the tool chain's constraint file.
    Other,
}

impl PortAttribute {
    pub(crate) fn named(key: &str) -> Option<Self> {
        Some(match &*key.to_ascii_uppercase() {
            "LOC" | "PACKAGE_PIN" => Self::Pin,
            "IO_TYPE" | "IOSTANDARD" => Self::Standard,
            "PULLMODE" | "PULLTYPE" | "PULLUP" | "PULLDOWN" => Self::Pull,
            "OPENDRAIN" | "DRIVE" | "SLEW" | "SLEWRATE" | "HYSTERESIS" | "CLAMP" | "TERMINATION"
            | "IN_TERM" | "DIFF_TERM" | "DIFFRESISTOR" | "DIFFDRIVE" => Self::Other,
            _ => return None,
        })
    }
}

impl Constraints {
    pub(crate) fn len(&self) -> usize {
        self.placements.len()
            + self.ports.len()
            + self.reserved.len()
            + self.preamble.len()
            + self.supplies.len()
    }
}

impl Setting {
    pub(crate) fn standard(&self) -> Option<&str> {
        if let Self::Standard(name) = self { Some(name) } else { None }
    }

    /// Whether it is the tool chain's own setting `name`, with a value that asks for it.
    pub(crate) fn turns_on(&self, name: &str) -> bool {
        matches!(self, Self::Other { key, value, .. } if key.eq_ignore_ascii_case(name) && is_true(value))
    }

    pub(crate) fn megahertz(&self) -> Option<f64> {
        if let Self::Clock(megahertz) = self { Some(*megahertz) } else { None }
    }
}

impl Constraints {
    pub(crate) fn places_cells(&self) -> bool {
        !self.placements.is_empty() || self.whole_instances.is_some()
    }
}

impl Origin {
    /// That of the option `name`.
    pub(crate) fn of_option(name: &str) -> Self {
        Self(Location { excerpt: name.into(), ..Location::file("the options") })
    }

    pub(crate) fn error(&self, cause: impl Into<String>, remedy: impl Into<String>) -> Error {
        Error::input(cause, remedy).at(self.0.clone())
    }

    /// The error for this constraint and an `earlier` one, which cannot both hold.
    pub(crate) fn contradicts(&self, earlier: &Self, reason: impl fmt::Display) -> Error {
        let cause = match self == earlier {
            true => format!("{self} contradicts itself: {reason}"),
            false => format!("{self} contradicts {earlier}: {reason}"),
        };
        self.error(cause, "change or remove one of the constraints")
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}` ({})", self.0.excerpt.trim(), Location { column: 0, ..self.0.clone() })
    }
}

/// Whether a setting with this `value` holds on a pin that lacks the feature. Diamond writes both for such pins.
pub(crate) fn is_idle(value: &str) -> bool {
    ["OFF", "NA"].iter().any(|word| word.eq_ignore_ascii_case(value))
}

/// Whether the `value` of a switch is on.
pub(crate) fn is_true(value: &str) -> bool {
    ["true", "yes", "1", "force"].iter().any(|word| word.eq_ignore_ascii_case(value))
}

pub(crate) fn is_same_clock(megahertz: f64, other: f64) -> bool {
    (megahertz / other - 1.0).abs() < CLOCK_TOLERANCE
}

/// Whether `text` is one package pin such as `AB12`, and no list or site such as `IOB_X0Y1`.
pub(crate) fn is_package_pin(text: &str) -> bool {
    let digits = text.trim_start_matches(|c: char| c.is_ascii_alphabetic());
    text.len() - digits.len() <= 2 && digits.parse::<u16>().is_ok()
}

/// The supply that an IO standard's name states: 3.3 for `LVCMOS33`, 1.35 for `SSTL135_R`.
pub(crate) fn volts_of(standard: &str) -> Option<Decimal> {
    let mut numbers = standard.split(|c: char| !c.is_ascii_digit());
    match numbers.find(|digits| matches!(digits.len(), 2 | 3)) {
        Some(digits) => Decimal::parse(&format!("{}.{}", &digits[..1], &digits[1..])),
        None if standard == "LVTTL" => Decimal::parse("3.3"),
        None if standard.contains("HSTL_I") => Decimal::parse("1.5"),
        None => None,
    }
}

/// Whether a signal of this standard takes both pins of a pair.
pub(crate) fn is_differential(standard: &str) -> bool {
    ["LVDS", "TMDS", "DIFF_", "LVPECL", "RSDS", "PPDS", "SLVS"].iter().any(|mark| standard.contains(mark))
        || standard.split('_').next().is_some_and(|first| first.ends_with('D'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn standards_state_their_supply_and_whether_they_are_differential() {
        let cases = [
            ("LVCMOS33", "3.3", false),
            ("LVCMOS33D", "3.3", true),
            ("SSTL135D_I", "1.35", true),
            ("SSTL135_R", "1.35", false),
            ("DIFF_HSTL_I", "1.5", true),
            ("HSTL_I_18", "1.8", false),
            ("PCI33_3", "3.3", false),
            ("LVTTL", "3.3", false),
            ("LVDS", "", true),
        ];
        for (standard, volts, differential) in cases {
            assert_eq!(
                (volts_of(standard), is_differential(standard)),
                (Decimal::parse(volts), differential)
            );
        }
    }
}
