//! What start-up logic is made of in a family, and what it must know of the design's cells.

use crate::cells::{Fabric, PinRole};
use crate::netlist::{CellId, PropertyKind, Signal, WireId};

pub(crate) struct Kit {
    /// The level that a pin's weak pull gives it until its device is configured.
    pub unconfigured: bool,
    /// How many nanoseconds after it drives its pins a device's registers may still be held.
    pub wake_up: f64,
    /// A LUT of four inputs, and the parameter with its contents.
    pub lut: Template,
    pub contents: &'static str,
    /// Flip-flops that start at 0. Their inputs are the clock and the data.
    pub rising: Template,
    pub falling: Template,
    /// A global buffer.
    pub buffer: Template,
    /// One with an enable. Without, a LUT before the buffer is the gate.
    pub gate: Option<Template>,
    /// Whether a PLL reaches a pin only by way of a global buffer.
    pub buffers_plls: bool,
    /// For a type whose outputs are clocks that run by themselves, what tells that they are steady.
    pub oscillator: fn(&str) -> Option<Lock>,
    /// Whether a clock pin, by its cell's type and its name, only works on its own wiring.
    pub is_direct: fn(&str, &str) -> bool,
    /// The value that a flip-flop starts with.
    pub initial: fn(&Fabric<'_>, CellId) -> bool,
    pub hazard: fn(&Fabric<'_>, CellId) -> Option<Hazard>,
    /// Whether a pulse on an input with this role acts without an edge of the cell's clock.
    pub is_asynchronous: fn(&Fabric<'_>, CellId, PinRole) -> bool,
    /// For the cells that counters are made of: the level of an output, which for a flip-flop is that after a rising edge.
    pub behaviour: fn(&Probe<'_>) -> Option<bool>,
}

/// A cell to add.
pub(crate) struct Template {
    pub cell_type: &'static str,
    pub inputs: &'static [&'static str],
    pub output: &'static str,
    /// The other inputs, with their levels.
    pub tied: &'static [(&'static str, bool)],
    /// Each is a bit, if its value is `0`, and else a word.
    pub parameters: &'static [(&'static str, &'static str)],
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Lock {
    /// The output that rises once the clocks are steady.
    pub output: Option<&'static str>,
    /// An input that may keep it low for good, though they run.
    pub bypass: Option<&'static str>,
}

/// An input that acts without a clock, and must not while a device is missing.
#[derive(Clone, Copy)]
pub(crate) struct Hazard {
    pub port: &'static str,
    /// The level at which it does nothing.
    pub idle: bool,
    /// Whether its effect stays, as that of a set does. That of an output's enable does not.
    pub lasts: bool,
}

impl Kit {
    pub fn templates(&self) -> impl Iterator<Item = &Template> {
        [&self.lut, &self.rising, &self.falling, &self.buffer].into_iter().chain(&self.gate)
    }
}

impl Template {
    pub(super) const fn new(
        cell_type: &'static str,
        inputs: &'static [&'static str],
        output: &'static str,
    ) -> Self {
        Self { cell_type, inputs, output, tied: &[], parameters: &[] }
    }
}

impl Hazard {
    pub(super) fn lasting(port: &'static str, idle: bool) -> Option<Self> {
        Some(Self { port, idle, lasts: true })
    }

    pub(super) fn enable(port: &'static str, idle: bool) -> Option<Self> {
        Some(Self { port, idle, lasts: false })
    }
}

/// One output of a cell, with a level for each of its nets.
pub(crate) struct Probe<'a> {
    pub fabric: &'a Fabric<'a>,
    pub cell: CellId,
    pub output: WireId,
    pub level: &'a dyn Fn(Signal) -> bool,
}

impl Probe<'_> {
    pub(super) fn cell_type(&self) -> &str {
        self.fabric.flat.type_name(self.cell)
    }

    pub(super) fn parameter(&self, key: &str) -> Option<String> {
        self.fabric.property(self.cell, PropertyKind::Parameter, key)
    }

    pub(super) fn is(&self, key: &str, value: &str) -> bool {
        self.parameter(key).is_some_and(|own| own.trim() == value)
    }

    /// Those of the bits of `port`.
    pub(super) fn levels(&self, port: &str) -> Vec<bool> {
        self.fabric.signals(self.cell, port).map(self.level).collect()
    }

    /// `None` if the scalar `port` is open.
    pub(super) fn pin(&self, port: &str) -> Option<bool> {
        self.levels(port).first().copied()
    }

    pub(super) fn is_high(&self, port: &str) -> bool {
        self.pin(port) == Some(true)
    }

    /// The bit of `port` that the output is.
    pub(super) fn bit_of(&self, port: &str) -> Option<usize> {
        self.fabric.signals(self.cell, port).position(|signal| signal == self.output.into())
    }

    /// The bit of the parameter `contents` that `ports` select.
    pub(super) fn look_up(&self, contents: &str, ports: &[&str]) -> Option<bool> {
        let row = ports.iter().rfold(0, |row, port| row << 1 | u32::from(self.is_high(port)));
        Some(self.parameter(contents)?.parse::<u64>().ok()? >> row & 1 == 1)
    }
}
