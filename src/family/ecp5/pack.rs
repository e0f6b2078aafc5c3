//! ECP5 slices, as nextpnr fills them.

use crate::cells::Fabric;
use crate::family::packing::{Packer, Packing};
use crate::netlist::{CellId, PropertyKind};

const LUTS: &str = "lut";

pub(super) const PACKER: Packer =
    Packer { pack, overhead: (LUTS, 2), tile: ("tile", 8), per_enable: 2, modes };

/// A slice of two LUTs leads into each carry chain, and one leads out wherever other logic reads a carry
/// and at the chain's end.
fn pack(fabric: &Fabric<'_>, packing: &mut Packing) {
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

/// A falling edge, a reset that is active low, and one that is asynchronous.
fn modes(fabric: &Fabric<'_>, cell: CellId) -> Vec<bool> {
    let is = |key, value| fabric.property(cell, PropertyKind::Parameter, key).is_some_and(|own| own == value);
    let name = fabric.flat.type_name(cell);
    let is_asynchronous = is("SRMODE", "ASYNC") || name.ends_with("BX") || name.ends_with("DX");
    vec![is("CLKMUX", "INV"), is("LSRMUX", "INV"), is_asynchronous]
}
