//! The tiles that flip-flops take. The eight of a tile share a clock, a reset and an enable; on ECP5, only
//! each two of them share the enable.

use std::collections::BTreeMap;

use super::Packing;
use crate::model::fabric::{Fabric, Role};
use crate::netlist::{CellId, Constant, PropertyKind, Signal, bits_of};
use crate::target::PrimitiveKind;
use crate::target::package::Toolchain;

const FLIP_FLOPS: usize = 8;

/// A flip-flop's control inputs.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Controls {
    clock: Option<Signal>,
    pub reset: Option<Signal>,
    /// What else a tile's flip-flops must agree on, such as the clock's edge.
    modes: Vec<&'static str>,
    pub enable: Option<Signal>,
}

impl Controls {
    pub fn of(fabric: &Fabric<'_>, cell: CellId, family: Toolchain) -> Self {
        let on =
            |test: fn(Role) -> bool| fabric.terminals(cell).find(|pin| test(pin.role)).map(|pin| pin.signal);
        let (netlist, type_name) = (&fabric.flat.netlist, fabric.flat.type_name(cell));
        let parameter = |key: &str| {
            let list = fabric.flat.module().cell(cell).properties;
            let value = netlist.properties.value(list, PropertyKind::Parameter, netlist.names.find(key)?)?;
            Some(netlist.names[value].trim_matches('"'))
        };
        let is_set = |text| bits_of(netlist.dialect, text).is_some_and(|bits| bits.contains(&Constant::One));
        let modes = match family {
            Toolchain::Ice40 => vec![("falling", type_name.starts_with("SB_DFFN"))],
            Toolchain::Ecp5 => vec![
                ("falling", parameter("CLKMUX") == Some("INV")),
                ("active low", parameter("LSRMUX") == Some("INV")),
                (
                    "asynchronous",
                    parameter("SRMODE") == Some("ASYNC")
                        || type_name.ends_with("BX")
                        || type_name.ends_with("DX"),
                ),
            ],
            Toolchain::Xc7 => vec![
                ("falling", type_name.ends_with("_1") != parameter("IS_C_INVERTED").is_some_and(is_set)),
                ("asynchronous", type_name.starts_with("FDC") || type_name.starts_with("FDP")),
            ],
        };
        let modes = modes.into_iter().filter_map(|(mode, holds)| holds.then_some(mode)).collect();
        Self {
            clock: on(|role| role.clock),
            reset: on(|role| role.reset),
            modes,
            enable: on(|role| role.enable),
        }
    }
}

/// Charges a whole tile to each flip-flop that opens one.
pub(super) fn count(fabric: &Fabric<'_>, family: Toolchain, packing: &mut Packing) {
    let (resource, per_enable) = [("tile", FLIP_FLOPS), ("tile", 2), ("slice", FLIP_FLOPS)][family as usize];
    let (mut members, mut places) = (BTreeMap::<_, usize>::new(), BTreeMap::<_, usize>::new());
    for cell in fabric.cells().filter(|&cell| fabric.is(cell, PrimitiveKind::FlipFlop)) {
        let controls = Controls::of(fabric, cell, family);
        let members = members.entry(controls.clone()).or_default();
        if members.is_multiple_of(per_enable) {
            let places = places.entry(Controls { enable: None, ..controls }).or_default();
            packing.charges.extend(places.is_multiple_of(FLIP_FLOPS).then_some((cell, resource, 1)));
            *places += per_enable;
        }
        *members += 1;
    }
}
