//! The cells whose function is known without a definition: LUTs, latches, Verilog's gate primitives
//! and Yosys's own single-bit cells.

use super::{Behaviour, Kind, Name, Netlist, ShapeId, Trigger};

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

    /// What cells of `shape` do. A latch that names no trigger is a flip-flop on the design's one clock.
    pub fn behaviour(&self, id: ShapeId) -> Behaviour {
        let shape = &self.shapes[id];
        let on_port_c = || Behaviour::FlipFlop { clock: self.names.find("C").unwrap_or(Name::EMPTY) };
        match (shape.kind, &self.names[shape.type_name]) {
            _ if self.generic_type(id) == Some("$lut") => Behaviour::Combinational,
            (Kind::Latch { trigger: None | Some(Trigger::RisingEdge | Trigger::FallingEdge), .. }, _) => {
                on_port_c()
            }
            (Kind::Latch { .. } | Kind::Primitive | Kind::MappedLatch { .. }, _) => Behaviour::Other,
            (_, name) if name == "$_FF_" || name.starts_with("$_DFF") || name.starts_with("$_SDFF") => {
                on_port_c()
            }
            _ => self
                .definition(id)
                .map_or(Behaviour::Unknown, |module| self.modules[module].behaviour.clone()),
        }
    }
}
