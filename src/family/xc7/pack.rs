//! 7-series slices, as nextpnr-xilinx fills them.

use rustc_hash::FxHashSet;

use crate::cells::Fabric;
use crate::family::packing::{Packer, Packing};
use crate::netlist::{CellId, PropertyKind};

const LUTS: &str = "lut";

pub(super) const PACKER: Packer =
    Packer { pack, overhead: (LUTS, 0), tile: ("slice", 8), per_enable: 8, modes };

/// Each select of a carry and each input of a wide mux comes from the LUT beside it. Where the design has
/// none to put there, one only passes the signal on.
fn pack(fabric: &Fabric<'_>, packing: &mut Packing) {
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

/// A falling edge, and an asynchronous reset.
fn modes(fabric: &Fabric<'_>, cell: CellId) -> Vec<bool> {
    let inversion = fabric.property(cell, PropertyKind::Parameter, "IS_C_INVERTED");
    let is_inverted = inversion.is_some_and(|value| value.parse().is_ok_and(|number: u64| number != 0));
    let name = fabric.flat.type_name(cell);
    vec![name.ends_with("_1") != is_inverted, name.starts_with("FDC") || name.starts_with("FDP")]
}
