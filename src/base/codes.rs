//! The codes of warnings. Scripts match on them, so one is never renamed or given another meaning.

use serde::{Serialize, Serializer};

use super::error::{Error, Result};
use super::named::unknown;

macro_rules! codes {
    ($($variant:ident = $name:literal, $meaning:literal;)+) => {
        /// The kind of a [`Warning`](crate::Warning), or of a refusal that
        /// [`Options::allow`](crate::Options::allow) can lift.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Code {
            $(#[doc = concat!($meaning, ".")] $variant,)+
        }

        impl Code {
            /// Every code.
            pub const ALL: &'static [Self] = &[$(Self::$variant),+];
            const NAMES: &'static [&'static str] = &[$($name),+];
            const MEANINGS: &'static [&'static str] = &[$($meaning),+];
        }
    };
}

codes! {
    // Reading
    AmbiguousTop = "ambiguous-top", "Several modules could be the top, and the first is taken";
    BlackBox = "black-box", "A module's contents are unknown or left out, so it is one cell";
    BehaviouralLeaf = "behavioural-leaf", "A module that is no netlist is one cell, and is copied as written";
    CountMismatch = "count-mismatch", "A header's count differs from what the file lists";
    DuplicateName = "duplicate-name", "Several things have one name, and are renamed";
    EmptyFile = "empty-file", "A file holds nothing of what it was given for";
    Encrypted = "encrypted", "An encrypted region is left out";
    MissingFile = "missing-file", "A file that another names is not read";
    NotCarried = "not-carried", "Something in the input has no place in the written files";
    PortWidth = "port-width", "A connection and its port may differ in width";
    Truncated = "truncated", "A file seems to be cut short";
    UnknownName = "unknown-name", "A line names something that the design lacks";
    UnknownPin = "unknown-pin", "An instance has a pin that its cell's definition lacks";
    // Changing the format
    LostConnection = "lost-connection", "The written format cannot say where a pin or a two-way wire goes";
    LostInitialValue = "lost-initial-value", "The written format cannot hold a register's initial value";
    LostLogic = "lost-logic", "The written format cannot hold what a module or a latch does";
    LostParameter = "lost-parameter", "The written format cannot hold a parameter's name or value";
    LostPull = "lost-pull", "The written format cannot hold the level of a net that nothing drives";
    LostStrength = "lost-strength", "The written format cannot hold the strengths that settle a net";
    // The circuit
    BusOrder = "bus-order", "The order of a bus's bits is guessed";
    CombinationalLoop = "combinational-loop", "Logic feeds itself, so paths are timed as if the loop were cut";
    DoubtfulDirection = "doubtful-direction", "A net has no driver or several, so the directions inferred for its pins may be wrong";
    GuessedDirection = "guessed-direction", "A pin's direction is inferred, or unknown";
    MissingArea = "missing-area", "A cell type has no area";
    UndrivenNet = "undriven-net", "A net has no driver";
    UncheckedTiming = "unchecked-timing", "Sign-off cannot make a check, or cannot find the pin that a constraint names";
    MissedClock = "missed-clock", "By the estimate, the devices cannot run at a clock's frequency";
    MultiplexedPort = "multiplexed-port", "Paths from or to a port without a delay pass multiplexed wires, so it must be slow, and may glitch";
    TightClock = "tight-clock", "A clock is within the estimate's error of failing, so only sign-off can tell";
    UnknownTiming = "unknown-timing", "A cell is timed as a register, since nothing says what it is";
    UnrelatedClocks = "unrelated-clocks", "Paths join clocks that are not in step, and no constraint says so";
    WideCell = "wide-cell", "A cell has more inputs than the library's rule for it allows";
    // Options and constraints
    ConstraintDropped = "constraint-dropped", "A pin, standard, pull or clock does not reach the devices";
    SettingDropped = "setting-dropped", "A setting that is no pin, standard, pull or clock does not reach the devices";
    TimingIgnored = "timing-ignored", "Timing exceptions and IO delays are not obeyed";
    UnpinnedPort = "unpinned-port", "A vendor's pin file leaves a port without a pin, so one is chosen";
    Imbalance = "imbalance", "The partition is outside its limits";
    NoEffect = "no-effect", "An option means nothing to this design or this algorithm";
    UnusedPort = "unused-port", "A pin is given for a port that nothing uses, or that the design lacks";
    // The board
    BankVoltage = "bank-voltage", "An input is in a bank whose supply is not that of its standard";
    ClockCrossing = "clock-crossing", "A clock that is made inside reaches some device late, so sign-off must judge its paths";
    DeviceWideCell = "device-wide-cell", "A cell that serves a whole device is missing from some";
    FabricClock = "fabric-clock", "An edge clock cannot reach its pads on its own wiring, and would go through the fabric";
    FarAboveBound = "far-above-bound", "The devices cost far more than the design's logic does, for a cause that its designer may remove";
    FallingEdgeTile = "falling-edge-tile", "An IO register on the falling edge shares its tile with a plain pin, which nextpnr 0.4 cannot build";
    GatedClock = "gated-clock", "One of several clocks has no frequency, so it may start out of step, or run only in bursts";
    JoinedPorts = "joined-ports", "Several ports are one net, and share a pin";
    LowerVoltage = "lower-voltage", "Wires between devices, or ports whose cells need it, are at 1.8 V";
    NoVref = "no-vref", "An input needs its bank's VREF pin, which is taken or missing";
    NoClockPin = "no-clock-pin", "A clock is on a pin that is not meant for one";
    NoFrequency = "no-frequency", "A clock has no frequency";
    OpenDrain = "open-drain", "A device reads another's open-drain output";
    PortVoltage = "port-voltage", "Too few pins take 3.3 V, so the board's ports or named wires would be at 1.8 V";
    ResetCrossing = "reset-crossing", "A reset goes from one device to another, and they do not wait for each other";
    Rewired = "rewired", "The board must be changed as changes.csv says before it takes this result";
    TurnedWire = "turned-wire", "A wire is driven from another end than before, so no device may keep its earlier bitstream";
    UnbuildableCell = "unbuildable-cell", "A primitive of the parts is one that nextpnr cannot place";
    UndefinedOutput = "undefined-output", "An output is undefined, and may be meant to float";
    UngatedClock = "ungated-clock", "A clock that start-up logic cannot hold back may run while a device is not configured";
    UnknownStandard = "unknown-standard", "The part, or nextpnr, does not know an IO standard";
    VrefSupply = "vref-supply", "The board must supply a reference voltage to a pin";
    UnnamedClock = "unnamed-clock", "Latches name no clock, so the board must supply one";
    // The output folder
    EarlierFiles = "earlier-files", "Files of a run that left no checksums are kept aside, in case they were edited";
    EditedFile = "edited-file", "A file of the last run was edited; if allowed, it is kept aside";
}

impl Code {
    /// The stable name, such as `undriven-net`.
    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    /// What the code stands for, in a line.
    pub fn meaning(self) -> &'static str {
        Self::MEANINGS[self as usize]
    }
}

impl std::fmt::Display for Code {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name())
    }
}

impl std::str::FromStr for Code {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let found = Self::ALL.iter().copied().find(|code| code.name() == text);
        found.ok_or_else(|| unknown("code", text, Self::NAMES))
    }
}

impl Serialize for Code {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}
