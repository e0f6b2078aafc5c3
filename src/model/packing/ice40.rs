//! iCE40 logic cells, as nextpnr fills them. A cell has a LUT, a flip-flop and a carry, but the flip-flop
//! must be the LUT's only reader, and the carry must be on the LUT's inputs. Where nextpnr's choice
//! depends on the order of cells, this takes the dearer one.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Packing;
use super::tiles::Controls;
use crate::model::fabric::Fabric;
use crate::netlist::{CellId, Constant, Signal, WireId};
use crate::target::PrimitiveKind;
use crate::target::package::Toolchain;

pub(super) const CELLS: &str = "lc";
const TILE_CELLS: usize = 8;
/// The signals that can enter one tile, apart from global ones.
const TILE_INPUTS: usize = 32;
/// The cells of a chain that fit in a column of the smallest die.
const LONGEST_CHAIN: usize = 126;

pub(super) fn pack(fabric: &Fabric<'_>, packing: &mut Packing) {
    let mut packer = Packer { fabric, flip_flops: FxHashMap::default(), luts: FxHashMap::default(), packing };
    packer.pack_flip_flops();
    let carries: Vec<_> = fabric.cells().filter(|&cell| packer.is_carry(cell)).collect();
    packer.pack_carries(&carries);
    let linked: FxHashSet<_> = carries.iter().filter_map(|&carry| packer.next_carry(carry)).collect();
    carries.iter().filter(|carry| !linked.contains(carry)).for_each(|&first| packer.lay_chain(first));
}

struct Packer<'a> {
    fabric: &'a Fabric<'a>,
    /// The flip-flop in the cell of each LUT that has one.
    flip_flops: FxHashMap<CellId, CellId>,
    /// The LUT in the cell of each carry that has one.
    luts: FxHashMap<CellId, CellId>,
    packing: &'a mut Packing,
}

impl Packer<'_> {
    fn is_lut(&self, cell: CellId) -> bool {
        self.fabric.flat.type_name(cell) == "SB_LUT4"
    }

    fn is_carry(&self, cell: CellId) -> bool {
        self.fabric.flat.type_name(cell) == "SB_CARRY"
    }

    /// What is on an input. A 0 needs no wire.
    fn input(&self, cell: CellId, port: &str) -> Option<Signal> {
        let signal = self.fabric.signals(cell, port).next();
        signal.filter(|signal| signal.constant().is_none_or(|constant| constant == Constant::One))
    }

    /// The cells that `is_kind`, and have `net` on `port`.
    fn readers_on(&self, net: WireId, is_kind: fn(&Self, CellId) -> bool, port: &str) -> Vec<CellId> {
        let is_wanted = |&cell: &CellId| is_kind(self, cell) && self.fabric.net_on(cell, port) == Some(net);
        let mut cells: Vec<_> = self.fabric.readers(net).filter(is_wanted).collect();
        cells.dedup();
        cells
    }

    fn share(&mut self, lut: CellId, guest: CellId) {
        self.packing.pairs.push([lut, guest]);
        self.packing.charges.push((guest, CELLS, -1));
    }

    fn pack_flip_flops(&mut self) {
        let fabric = self.fabric;
        for cell in fabric.cells().filter(|&cell| fabric.is(cell, PrimitiveKind::FlipFlop)) {
            let data = fabric.net_on(cell, "D").filter(|&net| fabric.fanout(net) == 1);
            if let Some(lut) = data.and_then(|net| fabric.driver(net)).filter(|&driver| self.is_lut(driver)) {
                self.flip_flops.insert(lut, cell);
                self.share(lut, cell);
            }
        }
    }

    /// A chain's first carry may take a LUT that a later one of another chain would have had.
    fn pack_carries(&mut self, carries: &[CellId]) {
        let (firsts, others): (Vec<_>, Vec<_>) =
            carries.iter().partition(|&&carry| self.fabric.net_on(carry, "CI").is_none());
        let mut taken = FxHashSet::default();
        for carry in firsts.into_iter().chain(others) {
            if let Some(lut) = self.lut_for(carry).filter(|&lut| taken.insert(lut)) {
                self.luts.insert(carry, lut);
                self.share(lut, carry);
            }
        }
    }

    /// The one LUT that reads the carry's input; or, if that is constant, the one on its operands.
    fn lut_for(&self, carry: CellId) -> Option<CellId> {
        let operands = ["I0", "I1"].map(|port| self.input(carry, port));
        let fits = |&lut: &CellId| {
            operands != [None, None] && ["I1", "I2"].map(|port| self.input(lut, port)) == operands
        };
        let candidates = match self.fabric.net_on(carry, "CI") {
            Some(net) => self.readers_on(net, Self::is_lut, "I3"),
            None => {
                let nets = operands
                    .iter()
                    .zip(["I1", "I2"])
                    .filter_map(|(signal, port)| Some(((*signal)?.wire()?, port)));
                let (net, port) = nets.min_by_key(|&(net, _)| self.fabric.fanout(net))?;
                self.readers_on(net, Self::is_lut, port).into_iter().filter(fits).collect()
            }
        };
        candidates.first().copied().filter(|lut| candidates.len() == 1 && fits(lut))
    }

    fn next_carry(&self, carry: CellId) -> Option<CellId> {
        let net = self.fabric.net_on(carry, "CO").filter(|&net| self.fabric.driver(net).is_some())?;
        self.readers_on(net, Self::is_carry, "CI").first().copied()
    }

    /// Charges for the cells that lead into and out of the chain that starts with `first`.
    fn lay_chain(&mut self, first: CellId) {
        let mut column = Column::default();
        if self.fabric.net_on(first, "CI").is_some() {
            column.add_feed();
        }
        let mut link = Some(first);
        while let Some(carry) = link {
            column.add(self.logic_cell(self.luts.get(&carry).copied()));
            link = self.next_carry(carry);
            let Some(out) = self.fabric.net_on(carry, "CO") else { break };
            // Only the next cell up can read a carry: with its own carry, and with its LUT's last input.
            let above = match link {
                Some(next) => self.luts.get(&next).copied(),
                None => self.readers_on(out, Self::is_lut, "I3").first().copied(),
            };
            let direct = usize::from(link.is_some()) + usize::from(above.is_some());
            if direct == 0 || self.fabric.fanout(out) > direct {
                column.add_feed();
            }
            if link.is_none() && above.is_some() {
                column.add(self.logic_cell(above));
            }
        }
        self.packing.charges.push((first, CELLS, column.feeds));
    }

    fn logic_cell(&self, lut: Option<CellId>) -> LogicCell {
        let Some(lut) = lut else { return LogicCell::BARE };
        let controls =
            self.flip_flops.get(&lut).map(|&cell| Controls::of(self.fabric, cell, Toolchain::Ice40));
        let inputs = ["I0", "I1", "I2", "I3"].iter().filter_map(|port| self.input(lut, port)).count();
        LogicCell { inputs, controls }
    }
}

struct LogicCell {
    inputs: usize,
    controls: Option<Controls>,
}

impl LogicCell {
    /// A carry alone, or a cell that leads into or out of a chain.
    const BARE: Self = Self { inputs: 2, controls: None };
}

/// A chain on its way up a column of tiles.
#[derive(Default)]
struct Column {
    /// The cells that were added to lead into and out of it.
    feeds: i64,
    /// The cells since it last started afresh.
    length: usize,
    /// Those of the last tile.
    inputs: usize,
    controls: Option<Controls>,
}

impl Column {
    fn add_feed(&mut self) {
        self.feeds += 1;
        self.add(LogicCell::BARE);
    }

    /// A cell that does not go with its tile breaks the chain, which takes a cell out and another in.
    fn add(&mut self, cell: LogicCell) {
        if self.length.is_multiple_of(TILE_CELLS) {
            (self.inputs, self.controls) = (0, None);
        }
        let controls = self.controls.as_ref().or(cell.controls.as_ref());
        let shared = controls.map_or(0, |each| each.enable.iter().chain(&each.reset).count());
        let clashes = cell.controls.as_ref().is_some_and(|own| Some(own) != controls);
        if clashes || self.inputs + cell.inputs + shared > TILE_INPUTS || self.length >= LONGEST_CHAIN {
            *self = Self { feeds: self.feeds + 2, length: 1, inputs: LogicCell::BARE.inputs, controls: None };
        }
        self.length += 1;
        self.inputs += cell.inputs;
        self.controls = self.controls.take().or(cell.controls);
    }
}
