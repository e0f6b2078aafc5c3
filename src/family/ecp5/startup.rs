//! Start-up logic on ECP5. A flip-flop starts with the value that its reset gives it, so a stray reset is harmless.

use crate::cells::Fabric;
use crate::family::startup::{Hazard, Kit, Lock, Probe, Template};
use crate::netlist::{CellId, PropertyKind};

/// The design's global reset must not reach it.
const RISING: Template = Template {
    tied: &[("LSR", false)],
    parameters: &[("CLKMUX", "CLK"), ("CEMUX", "1"), ("REGSET", "RESET"), ("GSR", "DISABLED")],
    ..Template::new("TRELLIS_FF", &["CLK", "DI"], "Q")
};

pub(super) const KIT: Kit = Kit {
    unconfigured: false,
    wake_up: 4000.0,
    lut: Template::new("LUT4", &["A", "B", "C", "D"], "Z"),
    contents: "INIT",
    rising: RISING,
    falling: Template {
        parameters: &[("CLKMUX", "INV"), ("CEMUX", "1"), ("REGSET", "RESET"), ("GSR", "DISABLED")],
        ..RISING
    },
    buffer: Template { tied: &[("CE", true)], ..Template::new("DCCA", &["CLKI"], "CLKO") },
    gate: Some(Template::new("DCCA", &["CLKI", "CE"], "CLKO")),
    buffers_plls: false,
    oscillator: |name| match name {
        "EHXPLLL" => Some(Lock { output: Some("LOCK"), bypass: None }),
        "OSCG" | "CLKDIVF" | "ECLKSYNCB" | "ECLKBRIDGECS" | "DCSC" => Some(Lock::default()),
        _ => None,
    },
    is_direct: |name, port| port == "ECLK" || name == "DDRDLLA",
    initial: |fabric, cell| {
        let name = fabric.flat.type_name(cell);
        is(fabric, cell, "REGSET", "SET") || ["AY", "BX", "JX"].iter().any(|end| name.ends_with(end))
    },
    hazard,
    is_asynchronous: |fabric, cell, role| match fabric.flat.type_name(cell) {
        // With PRLD, the data that such a reset loads acts at once too.
        "TRELLIS_FF" => {
            is(fabric, cell, "SRMODE", "ASYNC") && (role.reset || is(fabric, cell, "LSRMODE", "PRLD"))
        }
        "DP16KD" | "PDPW16KD" | "MULT18X18D" | "MULT9X9D" | "ALU54B" => {
            role.reset && is(fabric, cell, "RESETMODE", "ASYNC")
        }
        name => {
            role.reset
                && !(name.starts_with("FD1") && name[4..].starts_with("3I") | name[4..].starts_with("3J"))
        }
    },
    behaviour,
};

fn is(fabric: &Fabric<'_>, cell: CellId, key: &str, value: &str) -> bool {
    fabric.property(cell, PropertyKind::Parameter, key).is_some_and(|own| own == value)
}

fn hazard(fabric: &Fabric<'_>, cell: CellId) -> Option<Hazard> {
    match fabric.flat.type_name(cell) {
        "TRELLIS_FF" if is(fabric, cell, "LSRMODE", "PRLD") && is(fabric, cell, "SRMODE", "ASYNC") => {
            Hazard::lasting("LSR", is(fabric, cell, "LSRMUX", "INV"))
        }
        "TRELLIS_IO" | "BB" | "BBPU" | "BBPD" | "OBZ" | "OBZPU" | "OBZPD" => Hazard::enable("T", true),
        "$_TBUF_" => Hazard::enable("E", false),
        _ => None,
    }
}

fn behaviour(it: &Probe<'_>) -> Option<bool> {
    match it.cell_type() {
        "LUT4" => it.look_up("INIT", &["A", "B", "C", "D"]),
        "PFUMX" => it.pin(if it.is_high("C0") { "ALUT" } else { "BLUT" }),
        "L6MUX21" => it.pin(if it.is_high("SD") { "D1" } else { "D0" }),
        "CCU2C" => {
            let mut carry = it.is_high("CIN");
            for half in 0..2 {
                let [a, b, c, d, sum, contents, inject] =
                    ["A", "B", "C", "D", "S", "INIT", "INJECT1_"].map(|name| format!("{name}{half}"));
                let (passes, adds) = (it.look_up(&contents, &[&a, &b, &c, &d])?, it.is(&inject, "NO"));
                if it.bit_of(&sum).is_some() {
                    return Some(passes != (adds && carry));
                }
                carry = if passes { carry } else { adds && it.look_up(&contents, &[&a, &b])? };
            }
            Some(carry)
        }
        "TRELLIS_FF" if !(it.is("CLKMUX", "INV") || it.is("SRMODE", "ASYNC") || it.is("LSRMODE", "PRLD")) => {
            let is_held = it.is("CEMUX", "0")
                || (it.is("CEMUX", "CE") && !it.is_high("CE"))
                || (it.is("CEMUX", "INV") && it.is_high("CE"));
            match it.is_high("LSR") != it.is("LSRMUX", "INV") {
                true => Some(it.is("REGSET", "SET")),
                false => it.pin(if is_held { "Q" } else { "DI" }),
            }
        }
        "VLO" | "VHI" => Some(it.cell_type() == "VHI"),
        _ => None,
    }
}
