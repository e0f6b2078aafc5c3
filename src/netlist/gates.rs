//! The kinds of cell, and the cells whose function is known without a definition: LUTs, latches, Verilog's
//! gate primitives and Yosys's own single-bit cells.

use super::{Kind, Name, Netlist, ShapeId, Trigger};

/// What a cell does, which decides how it is copied, packed and timed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum CellKind {
    /// Combinational, and always driving.
    Logic,
    FlipFlop,
    /// An input or a global buffer, of which each device that needs it gets its own.
    Buffer,
    /// A source of 0 or 1, of which each device gets its own too.
    Constant,
    /// Never copied, and with outputs that come from registers.
    Registered,
    /// Drives its net only at times.
    Tristate,
    /// A resistor or a keeper on a pad, which is no IO cell of its own.
    Pull,
    /// Only for simulation, and left out of the devices.
    Skipped,
    /// Known to be none of those: a level-sensitive latch, a memory, an output buffer, a hard block.
    #[default]
    Other,
    #[serde(skip)]
    Unknown,
}

impl CellKind {
    /// As a device library names them.
    pub const NAMED: [(&str, Self); 9] = [
        ("logic", Self::Logic),
        ("flip-flop", Self::FlipFlop),
        ("buffer", Self::Buffer),
        ("constant", Self::Constant),
        ("registered", Self::Registered),
        ("tristate", Self::Tristate),
        ("pull", Self::Pull),
        ("skipped", Self::Skipped),
        ("other", Self::Other),
    ];

    /// Whether such a cell is known never to let go of its outputs.
    pub fn always_drives(self) -> bool {
        matches!(self, Self::Logic | Self::Constant | Self::FlipFlop)
    }
}

/// Yosys's combinational cells: the type, the inputs, and the cover of output `Y`.
const YOSYS_GATES: &[(&str, &[&str], &str)] = &[
    ("$_BUF_", &["A"], "1 1\n"),
    ("$_NOT_", &["A"], "0 1\n"),
    ("$_AND_", &["A", "B"], "11 1\n"),
    ("$_NAND_", &["A", "B"], "0- 1\n-0 1\n"),
    ("$_OR_", &["A", "B"], "1- 1\n-1 1\n"),
    ("$_NOR_", &["A", "B"], "00 1\n"),
    ("$_XOR_", &["A", "B"], "10 1\n01 1\n"),
    ("$_XNOR_", &["A", "B"], "11 1\n00 1\n"),
    ("$_ANDNOT_", &["A", "B"], "10 1\n"),
    ("$_ORNOT_", &["A", "B"], "1- 1\n-0 1\n"),
    ("$_MUX_", &["A", "B", "S"], "1-0 1\n-11 1\n"),
    ("$_NMUX_", &["A", "B", "S"], "0-0 1\n-01 1\n"),
    ("$_AOI3_", &["A", "B", "C"], "-00 1\n0-0 1\n"),
    ("$_OAI3_", &["A", "B", "C"], "00- 1\n--0 1\n"),
    ("$_AOI4_", &["A", "B", "C", "D"], "-0-0 1\n-00- 1\n0--0 1\n0-0- 1\n"),
    ("$_OAI4_", &["A", "B", "C", "D"], "00-- 1\n--00 1\n"),
];

/// Yosys's cells that are BLIF latches: the type, the trigger, and the clock port. Data is `D` and `Q`.
pub(super) const YOSYS_LATCHES: [(&str, Option<Trigger>, Option<&str>); 5] = [
    ("$_DFF_P_", Some(Trigger::RisingEdge), Some("C")),
    ("$_DFF_N_", Some(Trigger::FallingEdge), Some("C")),
    ("$_DLATCH_P_", Some(Trigger::ActiveHigh), Some("E")),
    ("$_DLATCH_N_", Some(Trigger::ActiveLow), Some("E")),
    ("$_FF_", None, None),
];

/// The primitives that always drive their outputs.
const LOGIC_PRIMITIVES: [&str; 8] = ["and", "nand", "or", "nor", "xor", "xnor", "buf", "not"];

/// The inputs and the cover of one of Yosys's combinational cells.
pub(super) fn yosys_gate(type_name: &str) -> Option<(&'static [&'static str], &'static str)> {
    YOSYS_GATES.iter().find(|(name, ..)| *name == type_name).map(|&(_, inputs, cover)| (inputs, cover))
}

impl Netlist {
    /// `$lut` or `$latch`, if that is what cells of `shape` become in BLIF.
    pub fn generic_type(&self, shape: ShapeId) -> Option<&'static str> {
        let shape = &self.shapes[shape];
        match (shape.kind, &self.names[shape.type_name]) {
            (Kind::Lut, _) | (Kind::Instance, "$lut" | "$sop") => Some("$lut"),
            (Kind::Latch { .. }, _) => Some("$latch"),
            (Kind::Primitive, keyword) => LOGIC_PRIMITIVES.contains(&keyword).then_some("$lut"),
            (Kind::Instance, name) if yosys_gate(name).is_some() => Some("$lut"),
            (Kind::Instance, name) if YOSYS_LATCHES.iter().any(|latch| latch.0 == name) => Some("$latch"),
            _ => None,
        }
    }

    /// What the netlist itself says that cells of `shape` are, and the port of a flip-flop's or a latch's
    /// clock. A latch that names no trigger is a flip-flop on the design's one clock.
    pub fn cell_kind(&self, id: ShapeId) -> (CellKind, Option<Name>) {
        let shape = &self.shapes[id];
        let port_c = || Some(self.names.find("C").unwrap_or(Name::EMPTY));
        match (shape.kind, &self.names[shape.type_name]) {
            _ if self.generic_type(id) == Some("$lut") => (CellKind::Logic, None),
            (Kind::Latch { trigger: None | Some(Trigger::RisingEdge | Trigger::FallingEdge), .. }, _) => {
                (CellKind::FlipFlop, port_c())
            }
            (Kind::Latch { .. }, _) => (CellKind::Other, port_c()),
            (Kind::Primitive, "bufif0" | "bufif1") => (CellKind::Tristate, None),
            (Kind::Primitive | Kind::MappedLatch { .. }, _) => (CellKind::Other, None),
            (_, name) if name == "$_FF_" || name.starts_with("$_DFF") || name.starts_with("$_SDFF") => {
                (CellKind::FlipFlop, port_c())
            }
            _ => {
                let leaf = self.definition(id).map(|module| &self.modules[module]);
                leaf.and_then(|leaf| Some((leaf.kind?, leaf.clock))).unwrap_or((CellKind::Unknown, None))
            }
        }
    }
}
