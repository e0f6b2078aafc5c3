//! What a family's packer makes of cells, as corrections to the library's count for each cell alone.

mod ice40;
mod slices;
mod tiles;

use std::collections::BTreeMap;

use super::fabric::Fabric;
use crate::hypergraph::Weight;
use crate::netlist::CellId;
use crate::target::package::Toolchain;

#[derive(Debug, Default)]
pub(crate) struct Packing {
    /// A cell, a resource, and how much more of it the cell takes than its rules say.
    pub(super) charges: Vec<(CellId, &'static str, Weight)>,
    /// Cells that share a site.
    pub(super) pairs: Vec<[CellId; 2]>,
}

impl Packing {
    pub fn new(fabric: &Fabric<'_>, family: Toolchain) -> Self {
        let mut packing = Self::default();
        match family {
            Toolchain::Ice40 => ice40::pack(fabric, &mut packing),
            Toolchain::Ecp5 => slices::pack_ecp5(fabric, &mut packing),
            Toolchain::Xc7 => slices::pack_xc7(fabric, &mut packing),
        }
        tiles::count(fabric, family, &mut packing);
        packing
    }

    /// What every device spends on making the constants 0 and 1.
    pub fn overhead(family: Toolchain) -> (&'static str, Weight) {
        [(ice40::CELLS, 2), (slices::LUTS, 2), (slices::LUTS, 0)][family as usize]
    }

    /// All corrections for a device that holds just these cells.
    pub fn totals(&self, family: Toolchain) -> BTreeMap<&'static str, Weight> {
        let mut totals = BTreeMap::from([Self::overhead(family)]);
        self.charges.iter().for_each(|&(_, resource, amount)| *totals.entry(resource).or_default() += amount);
        totals
    }
}
