//! Start-up logic on 7-series, whose pins have pull-ups until it is configured if PUDC_B is low.

use crate::cells::Fabric;
use crate::family::startup::{Hazard, Kit, Lock, Probe, Template};
use crate::netlist::{CellId, PropertyKind};

const RISING: Template = Template {
    tied: &[("CE", true), ("R", false)],
    parameters: &[("INIT", "0")],
    ..Template::new("FDRE", &["C", "D"], "Q")
};

pub(super) const KIT: Kit = Kit {
    unconfigured: true,
    wake_up: 4000.0,
    lut: Template::new("LUT4", &["I0", "I1", "I2", "I3"], "O"),
    contents: "INIT",
    rising: RISING,
    falling: Template { cell_type: "FDRE_1", ..RISING },
    buffer: Template::new("BUFG", &["I"], "O"),
    gate: Some(Template::new("BUFGCE", &["I", "CE"], "O")),
    buffers_plls: true,
    oscillator: |name| match name {
        "BUFR" | "BUFIO" | "BUFMR" | "BUFMRCE" => Some(Lock::default()),
        _ => (name.starts_with("MMCME2_") || name.starts_with("PLLE2_"))
            .then_some(Lock { output: Some("LOCKED"), bypass: None }),
    },
    is_direct: |name, _| ["ISERDESE2", "OSERDESE2", "IDELAYCTRL"].contains(&name),
    initial,
    hazard,
    is_asynchronous: |fabric, cell, role| {
        let starts =
            |starts: &[&str]| starts.iter().any(|start| fabric.flat.type_name(cell).starts_with(start));
        starts(&["LD"]) || (role.reset && !starts(&["FDR", "FDS", "RAMB", "DSP"]))
    },
    behaviour,
};

fn bit(fabric: &Fabric<'_>, cell: CellId, key: &str) -> Option<bool> {
    fabric.property(cell, PropertyKind::Parameter, key).map(|value| value != "0")
}

fn initial(fabric: &Fabric<'_>, cell: CellId) -> bool {
    let name = fabric.flat.type_name(cell);
    bit(fabric, cell, "INIT").unwrap_or(["FDS", "FDP", "LDP"].iter().any(|start| name.starts_with(start)))
}

fn hazard(fabric: &Fabric<'_>, cell: CellId) -> Option<Hazard> {
    let is_inverted = |key| bit(fabric, cell, key).unwrap_or(false);
    match fabric.flat.type_name(cell) {
        "FDCE" | "FDCE_1" | "LDCE" if initial(fabric, cell) => {
            Hazard::lasting("CLR", is_inverted("IS_CLR_INVERTED"))
        }
        "FDPE" | "FDPE_1" | "LDPE" if !initial(fabric, cell) => {
            Hazard::lasting("PRE", is_inverted("IS_PRE_INVERTED"))
        }
        name if name.starts_with("OBUFT") || name.starts_with("IOBUF") => Hazard::enable("T", true),
        _ => None,
    }
}

fn behaviour(it: &Probe<'_>) -> Option<bool> {
    let is_plain = || ["C", "D", "R", "S"].iter().all(|port| !it.is(&format!("IS_{port}_INVERTED"), "1"));
    match it.cell_type() {
        "LUT1" | "LUT2" | "LUT3" | "LUT4" | "LUT5" | "LUT6" => {
            it.look_up("INIT", &["I0", "I1", "I2", "I3", "I4", "I5"])
        }
        "BUFG" => it.pin("I"),
        "INV" => Some(!it.is_high("I")),
        "MUXF7" | "MUXF8" => it.pin(if it.is_high("S") { "I1" } else { "I0" }),
        "CARRY4" => {
            let (selects, data) = (it.levels("S"), it.levels("DI"));
            let carry = |bits: usize| {
                let stages = selects.iter().zip(&data).take(bits);
                stages.fold(
                    it.is_high("CI") || it.is_high("CYINIT"),
                    |carry, (&passes, &own)| if passes { carry } else { own },
                )
            };
            let sum = || it.bit_of("O").and_then(|bit| Some(*selects.get(bit)? != carry(bit)));
            it.bit_of("CO")
                .map(|bit| carry(bit + 1))
                .or_else(sum)
                .filter(|_| selects.len() == 4 && data.len() == 4)
        }
        "FDRE" | "FDSE" if is_plain() => {
            let next = it.is_high(if it.is_high("CE") { "D" } else { "Q" });
            Some(it.is_high("S") || (next && !it.is_high("R")))
        }
        "GND" | "VCC" => Some(it.cell_type() == "VCC"),
        _ => None,
    }
}
