//! Start-up logic on iCE40. No global buffer has an enable, and every flip-flop starts at 0.

use crate::cells::Fabric;
use crate::family::startup::{Hazard, Kit, Lock, Probe, Template};
use crate::netlist::{CellId, PropertyKind};

pub(super) const KIT: Kit = Kit {
    unconfigured: true,
    wake_up: 0.0,
    lut: Template::new("SB_LUT4", &["I0", "I1", "I2", "I3"], "O"),
    contents: "LUT_INIT",
    rising: Template::new("SB_DFF", &["C", "D"], "Q"),
    falling: Template::new("SB_DFFN", &["C", "D"], "Q"),
    buffer: Template::new("SB_GB", &["USER_SIGNAL_TO_GLOBAL_BUFFER"], "GLOBAL_BUFFER_OUTPUT"),
    gate: None,
    buffers_plls: false,
    oscillator: |name| match name {
        "SB_HFOSC" | "SB_LFOSC" => Some(Lock::default()),
        _ => name.starts_with("SB_PLL40_").then_some(Lock { output: Some("LOCK"), bypass: Some("BYPASS") }),
    },
    is_direct: |_, _| false,
    initial: |_, _| false,
    hazard,
    is_asynchronous: |fabric, cell, role| {
        role.reset
            && match fabric.flat.type_name(cell) {
                "ICESTORM_LC" => {
                    fabric.property(cell, PropertyKind::Parameter, "ASYNC_SR").is_some_and(|it| it != "0")
                }
                name => !(name.ends_with("SR") || name.ends_with("SS")),
            }
    },
    behaviour,
};

fn hazard(fabric: &Fabric<'_>, cell: CellId) -> Option<Hazard> {
    let is_on = |key| fabric.property(cell, PropertyKind::Parameter, key).is_some_and(|value| value != "0");
    match fabric.flat.type_name(cell) {
        "SB_DFFS" | "SB_DFFES" | "SB_DFFNS" | "SB_DFFNES" => Hazard::lasting("S", false),
        "ICESTORM_LC" if is_on("ASYNC_SR") && is_on("SET_NORESET") => Hazard::lasting("SR", false),
        "SB_WARMBOOT" => Hazard::lasting("BOOT", false),
        "SB_IO" | "SB_GB_IO" => Hazard::enable("OUTPUT_ENABLE", false),
        "$_TBUF_" => Hazard::enable("E", false),
        _ => None,
    }
}

fn behaviour(it: &Probe<'_>) -> Option<bool> {
    match it.cell_type() {
        "SB_LUT4" => it.look_up("LUT_INIT", &["I0", "I1", "I2", "I3"]),
        "SB_GB" => it.pin("USER_SIGNAL_TO_GLOBAL_BUFFER"),
        "SB_CARRY" => Some(["I0", "I1", "CI"].iter().filter(|port| it.is_high(port)).count() > 1),
        "SB_DFF" | "SB_DFFE" | "SB_DFFSR" | "SB_DFFSS" | "SB_DFFESR" | "SB_DFFESS" => match it.pin("E") {
            Some(false) => it.pin("Q"),
            _ => Some(it.is_high("S") || (it.is_high("D") && !it.is_high("R"))),
        },
        "GND" | "VCC" => Some(it.cell_type() == "VCC"),
        _ => None,
    }
}
