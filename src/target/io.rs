//! What IO standards, settings and cells ask of the pins of a package. `formats/packages.md` has the data.

use super::constraints::{Pull, is_differential, volts_of};
use super::package::PinId;
use crate::base::decimal::Decimal;
use crate::base::pattern::Patterns;
use crate::netlist::Direction;

/// Some pins of a package. The default is all of them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Sites {
    /// Their kinds, for messages. Empty where the pins were listed.
    pub kinds: Vec<String>,
    /// In rising order. `None` for any pin, and so too for a kind of which the package says nothing.
    pub pins: Option<Vec<PinId>>,
}

impl Sites {
    pub(crate) const NONE: Self = Self { kinds: Vec::new(), pins: Some(Vec::new()) };

    pub(crate) fn has(&self, pin: PinId) -> bool {
        self.pins.as_ref().is_none_or(|pins| pins.binary_search(&pin).is_ok())
    }
}

/// How a standard's signal comes to take both pins of a pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Differential {
    /// The standard alone makes it so.
    ByStandard,
    /// The design must have a differential IO cell.
    ByBuffer,
}

/// IO standards that have the same needs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Standard {
    pub names: Vec<String>,
    /// The supply of its bank.
    pub volts: Option<Decimal>,
    pub differential: Option<Differential>,
    /// Whether an input compares with the bank's VREF pins, which are at half the supply.
    pub is_referenced: bool,
    /// Whether the open tools make a working pin of it.
    pub is_built: bool,
    /// Where any port of it may be.
    pub on: Sites,
    pub inputs: Sites,
    pub outputs: Sites,
    /// `None` for those that serve both an input and an output.
    pub inouts: Option<Sites>,
    /// Where an input works from any supply.
    pub any_supply: Sites,
}

impl Standard {
    /// What its name says, for a part of no known family.
    pub(crate) fn guessed(name: &str) -> Self {
        let differential = is_differential(name).then_some(Differential::ByStandard);
        Self {
            names: vec![name.into()],
            volts: volts_of(name),
            differential,
            is_referenced: false,
            is_built: true,
            on: Sites::default(),
            inputs: Sites::default(),
            outputs: Sites::default(),
            inouts: None,
            any_supply: if differential.is_some() { Sites::default() } else { Sites::NONE },
        }
    }

    /// A port of `direction` must be on a pin that is in each of these.
    pub(crate) fn sites(&self, direction: Direction) -> Vec<&Sites> {
        match (direction, &self.inouts) {
            (Direction::Input, _) => vec![&self.on, &self.inputs],
            (Direction::Output, _) => vec![&self.on, &self.outputs],
            (Direction::Inout, Some(inouts)) => vec![&self.on, inouts],
            (Direction::Inout, None) => vec![&self.on, &self.inputs, &self.outputs],
        }
    }
}

/// One way in which a setting of the constraint file may be used. Empty patterns match anything.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct SettingRule {
    pub name: String,
    pub standards: Patterns,
    pub values: Patterns,
    pub dies: Patterns,
    pub on: Sites,
    /// Whether the tools accept it and do nothing.
    pub is_ignored: bool,
    /// Whether it turns on a termination, for which an input needs its standard's supply.
    pub terminates: bool,
}

/// The pins of some cells.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct CellPort {
    pub cell: Patterns,
    pub port: Patterns,
    /// One bit of a bus, counted from the lowest.
    pub bit: Option<usize>,
}

/// The pins that a port can have when it leads to `at`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Need {
    pub at: CellPort,
    pub sites: Sites,
    /// What the port is to the cell, for messages.
    pub role: &'static str,
}

/// The ports that lead to `at` are in one group of pins if their cells share a net.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Tie {
    pub at: CellPort,
    /// The pins with that net; all of one cell's count as one. Empty to tie only the ports of each cell.
    pub by: Patterns,
    /// In place of a net, the cells share their value of this attribute, or all lack it.
    pub attribute: Option<String>,
    /// If the net has wiring of its own, which starts only at a [`Source`] or at a port on such a pin. The cells
    /// then share that start, and the port is in their group too.
    pub source: Option<Need>,
    /// The kind of group.
    pub group: String,
    /// How many nets a group takes in each bank.
    pub most: usize,
    /// Whether one group is only better than several.
    pub spans: bool,
}

/// An output that reaches the dedicated wiring of a [`Tie`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Source {
    pub at: CellPort,
    /// Whether it reaches every group at once.
    pub spans: bool,
}

/// A buffer or a delay, through which a cell still reaches its port.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Passage {
    pub from: CellPort,
    pub to: String,
}

/// A parameter and its value.
pub(crate) type Parameter = (String, String);

/// An IO cell.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct PadCell {
    pub at: CellPort,
    /// The pad of the other side, if it is a differential buffer with two.
    pub complement: Option<String>,
    pub pull_up: PullUp,
    /// What makes it take the other pin of its pair.
    pub differential: Option<Parameter>,
    pub terminates: Option<Parameter>,
    /// The clock pins that its registers share with those of the other pin of its pair.
    pub clocks: Vec<String>,
    /// Likewise.
    pub enable: Option<String>,
    /// The parameter that chooses the edge, for both pins.
    pub falling_edge: Option<String>,
    /// The parameter whose lowest bit is 1 if the input has no register.
    pub unregistered: Option<String>,
}

/// Where the tools look for the pull-up of a port.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum PullUp {
    ConstraintFile,
    /// In this parameter of its IO cell.
    Parameter(String),
    Nowhere,
}

/// The rules of one package.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct IoRules {
    pub standards: Vec<Standard>,
    /// The standards for a differential buffer that is given none, best first.
    pub differential: Vec<String>,
    /// The pulls that the part lacks.
    pub lacking_pulls: Vec<Pull>,
    /// The word of a constraint that gives a bank a reference from inside the part.
    pub internal_vref: Option<String>,
    pub settings: Vec<SettingRule>,
    pub pads: Vec<PadCell>,
    pub passages: Vec<Passage>,
    pub needs: Vec<Need>,
    /// The wider kinds of group first.
    pub ties: Vec<Tie>,
    pub sources: Vec<Source>,
}

impl IoRules {
    /// The last one of this name, in either case.
    pub(crate) fn standard(&self, name: &str) -> Option<&Standard> {
        self.standards.iter().rfind(|each| each.names.iter().any(|known| known.eq_ignore_ascii_case(name)))
    }
}

impl SettingRule {
    pub(crate) fn covers(&self, die: &str, standard: &str, value: &str) -> bool {
        let parts = [(&self.dies, die), (&self.standards, standard), (&self.values, &value.to_uppercase())];
        parts.iter().all(|(patterns, text)| patterns.is_empty() || patterns.matches(text))
    }
}
