//! The LUTs that ECP5's and 7-series' packers add.

use rustc_hash::FxHashSet;

use super::Packing;
use crate::model::fabric::Fabric;

pub(super) const LUTS: &str = "lut";

/// A slice of two LUTs leads into each carry chain, and one leads out wherever other logic reads a carry
/// and at the chain's end.
pub(super) fn pack_ecp5(fabric: &Fabric<'_>, packing: &mut Packing) {
    let is_link = |cell| fabric.flat.type_name(cell) == "CCU2C";
    for cell in fabric.cells().filter(|&cell| is_link(cell)) {
        let is_inner = |net| {
            let reader = fabric.readers(net).next().filter(|_| fabric.fanout(net) == 1);
            reader.is_some_and(|next| is_link(next) && fabric.net_on(next, "CIN") == Some(net))
                && fabric
                    .driver(net)
                    .is_some_and(|last| is_link(last) && fabric.net_on(last, "COUT") == Some(net))
        };
        for _ in ["CIN", "COUT"].iter().filter(|port| !fabric.net_on(cell, port).is_some_and(is_inner)) {
            packing.charges.push((cell, LUTS, 2));
        }
    }
}

/// Each select of a carry and each input of a wide mux comes from the LUT beside it. Where the design has
/// none to put there, one only passes the signal on.
pub(super) fn pack_xc7(fabric: &Fabric<'_>, packing: &mut Packing) {
    let mut placed = FxHashSet::default();
    for cell in fabric.cells() {
        let (ports, feeder, luts): (&[&str], _, _) = match fabric.flat.type_name(cell) {
            "CARRY4" => (&["S"], "LUT", 1),
            "MUXF7" => (&["I0", "I1"], "LUT", 1),
            "MUXF8" => (&["I0", "I1"], "MUXF7", 2),
            _ => continue,
        };
        for signal in ports.iter().flat_map(|port| fabric.signals(cell, port)) {
            let driver = signal.wire().and_then(|net| fabric.driver(net));
            match driver
                .filter(|&driver| fabric.flat.type_name(driver).starts_with(feeder) && placed.insert(driver))
            {
                Some(driver) => packing.pairs.push([driver, cell]),
                None => packing.charges.push((cell, LUTS, luts)),
            }
        }
    }
}
