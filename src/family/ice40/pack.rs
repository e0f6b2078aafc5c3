//! iCE40 logic cells, as nextpnr fills them. A cell has a LUT, a flip-flop and a carry, but the flip-flop
//! must be the LUT's only reader, and the carry must be on the LUT's inputs. Where nextpnr's choice
//! depends on the order of its tables, this takes the dearer one.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::cells::Fabric;
use crate::family::packing::{ControlSet, Packer, Packing};
use crate::netlist::{CellId, CellKind, Constant, Signal, WireId};

pub(super) const PACKER: Packer = Packer {
    pack,
    overhead: (CELLS, 2),
    tile: ("tile", TILE_CELLS),
    per_enable: TILE_CELLS,
    modes: |fabric, cell| vec![fabric.flat.type_name(cell).starts_with("SB_DFFN")],
};

const CELLS: &str = "lc";
const TILE_CELLS: usize = 8;
/// The signals that can enter one tile, apart from global ones.
const TILE_INPUTS: usize = 32;
/// The cells of a chain that fit in a column of the smallest die.
const LONGEST_CHAIN: usize = 126;

fn pack(fabric: &Fabric<'_>, packing: &mut Packing) {
    let (flip_flops, luts, widened, hosts) = Default::default();
    let mut packer = LogicCells { fabric, flip_flops, luts, widened, hosts, packing };
    packer.pack_flip_flops();
    let carries: Vec<_> = fabric.cells().filter(|&cell| packer.is_carry(cell)).collect();
    packer.pack_carries(&carries);
    packer.pack_operands(&carries);
    let mut laid = FxHashSet::default();
    for &carry in &carries {
        let before = fabric.net_on(carry, "CI").and_then(|net| fabric.driver(net));
        if !before.is_some_and(|cell| packer.is_carry(cell)) {
            packer.lay_chain(carry, &mut laid);
        }
    }
    // Where a chain forks, each carry of the other branches is a chain of its own, with a cell in and one out.
    packing
        .charges
        .extend(carries.iter().filter(|carry| !laid.contains(carry)).map(|&carry| (carry, CELLS, 2)));
}

struct LogicCells<'a> {
    fabric: &'a Fabric<'a>,
    /// The flip-flop in the cell of each LUT that has one.
    flip_flops: FxHashMap<CellId, CellId>,
    /// The LUT in the cell of each carry that has one.
    luts: FxHashMap<CellId, CellId>,
    /// The carries whose cells may hold the LUT of an operand instead.
    widened: FxHashSet<CellId>,
    /// The LUTs that may be in a carry's cell, in either way.
    hosts: FxHashSet<CellId>,
    packing: &'a mut Packing,
}

impl LogicCells<'_> {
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

    /// The cells that `is_kind`, and have `net` on `port`. They come by name, which is how nextpnr meets them.
    fn readers_on(&self, net: WireId, is_kind: fn(&Self, CellId) -> bool, port: &str) -> Vec<CellId> {
        let is_wanted = |&cell: &CellId| is_kind(self, cell) && self.fabric.net_on(cell, port) == Some(net);
        let mut cells: Vec<_> = self.fabric.readers(net).filter(is_wanted).collect();
        cells.sort_by_cached_key(|&cell| self.fabric.flat.cell_label(cell));
        cells.dedup();
        cells
    }

    fn share(&mut self, lut: CellId, guest: CellId) {
        self.packing.pairs.push([lut, guest]);
        self.packing.charges.push((guest, CELLS, -1));
    }

    fn pack_flip_flops(&mut self) {
        let fabric = self.fabric;
        for cell in fabric.cells().filter(|&cell| fabric.is(cell, CellKind::FlipFlop)) {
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
        for carry in firsts.into_iter().chain(others) {
            if let Some(lut) = self.lut_for(carry).filter(|&lut| self.hosts.insert(lut)) {
                self.luts.insert(carry, lut);
                self.share(lut, carry);
            }
        }
    }

    /// A carry that is still alone takes in a LUT of two inputs that makes one of its operands. Which of
    /// several carries gets its first choice is open, but one of them does. Such a LUT is tied to none of them, or else
    /// it would change devices with the order of the netlist's cells.
    fn pack_operands(&mut self, carries: &[CellId]) {
        let (taken, mut suitors) = (self.hosts.clone(), BTreeMap::<_, Vec<_>>::new());
        for &carry in carries {
            let is_small = |&lut: &CellId| {
                self.is_lut(lut)
                    && !(self.flip_flops.contains_key(&lut) || taken.contains(&lut))
                    && self.input(lut, "I0").or(self.input(lut, "I1")).is_none()
            };
            let operands = ["I0", "I1"].into_iter().filter(|_| !self.luts.contains_key(&carry));
            let drivers = operands.filter_map(|port| self.fabric.driver(self.fabric.net_on(carry, port)?));
            let choices: Vec<_> = drivers.filter(is_small).collect();
            let Some(&first) = choices.first() else { continue };
            self.widened.insert(carry);
            self.hosts.extend(choices);
            suitors.entry(first).or_default().push(carry);
        }
        for (lut, carries) in suitors {
            match carries[..] {
                [carry] => self.share(lut, carry),
                _ => self.packing.charges.push((lut, CELLS, -1)),
            }
        }
    }

    /// The first LUT that reads the carry's input; or, if that is constant, the only one on its operands.
    fn lut_for(&self, carry: CellId) -> Option<CellId> {
        let operands = ["I0", "I1"].map(|port| self.input(carry, port));
        let fits = |&lut: &CellId| {
            operands != [None, None] && ["I1", "I2"].map(|port| self.input(lut, port)) == operands
        };
        let candidates = match self.fabric.net_on(carry, "CI") {
            Some(net) => self.readers_on(net, Self::is_lut, "I3").into_iter().take(1).collect::<Vec<_>>(),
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
    fn lay_chain(&mut self, first: CellId, laid: &mut FxHashSet<CellId>) {
        let mut column = Column::default();
        if self.fabric.net_on(first, "CI").is_some() {
            column.lead_in();
        }
        let mut link = Some(first);
        while let Some(carry) = link.filter(|&carry| laid.insert(carry)) {
            let mut cell = self.logic_cell(self.luts.get(&carry).copied());
            cell.inputs += if self.widened.contains(&carry) { 2 } else { 0 };
            column.add(cell);
            link = self.next_carry(carry);
            let Some(out) = self.fabric.net_on(carry, "CO") else { break };
            // Only the next cell up can read a carry: with its own carry, and with its LUT's last input.
            let above = match link {
                Some(next) => self.luts.get(&next).copied(),
                None => {
                    self.readers_on(out, Self::is_lut, "I3").into_iter().find(|lut| !self.hosts.contains(lut))
                }
            };
            let direct = usize::from(link.is_some()) + usize::from(above.is_some());
            if direct == 0 || self.fabric.fanout(out) > direct {
                column.lead_out();
            }
            if link.is_none() && above.is_some() {
                column.add(self.logic_cell(above));
            }
        }
        self.packing.charges.push((first, CELLS, column.feeds));
    }

    fn logic_cell(&self, lut: Option<CellId>) -> LogicCell {
        let Some(lut) = lut else { return LogicCell::BARE };
        let controls = self.flip_flops.get(&lut).map(|&cell| ControlSet::of(self.fabric, cell, &PACKER));
        let inputs = ["I0", "I1", "I2", "I3"].iter().filter_map(|port| self.input(lut, port)).count();
        LogicCell { inputs, controls }
    }
}

struct LogicCell {
    inputs: usize,
    controls: Option<ControlSet>,
}

impl LogicCell {
    /// A carry alone.
    const BARE: Self = Self { inputs: 2, controls: None };
    /// A cell that leads into or out of a chain.
    const FEED: Self = Self { inputs: 1, controls: None };
}

/// A chain on its way up a column of tiles.
#[derive(Default)]
struct Column {
    /// The cells that were added to lead into and out of it.
    feeds: i64,
    /// The cells since it last started afresh.
    length: usize,
    /// Whether the last of them leads out of it.
    is_tapped: bool,
    /// The cells, the inputs and the controls of the last tile.
    cells: usize,
    inputs: usize,
    controls: Option<ControlSet>,
}

impl Column {
    /// Starts afresh, with a cell that leads in.
    fn lead_in(&mut self) {
        *self = Self { feeds: self.feeds + 1, ..Self::default() };
        self.push(LogicCell::FEED);
    }

    fn lead_out(&mut self) {
        self.push(LogicCell::FEED);
        (self.feeds, self.is_tapped) = (self.feeds + 1, true);
    }

    /// A cell that does not go with its tile breaks the chain, which takes a cell out and another in. After
    /// a cell that leads out, nextpnr asks that of the tile below too.
    fn add(&mut self, cell: LogicCell) {
        if self.is_tapped && !self.takes(&cell) {
            self.lead_in();
        }
        if self.cells >= TILE_CELLS {
            (self.cells, self.inputs, self.controls) = (0, 0, None);
        }
        if !self.takes(&cell) {
            self.lead_out();
            self.lead_in();
        }
        self.push(cell);
    }

    fn takes(&self, cell: &LogicCell) -> bool {
        let controls = self.controls.as_ref().or(cell.controls.as_ref());
        let shared = controls.map_or(0, |each| each.enable.iter().chain(&each.reset).count());
        cell.controls.as_ref().is_none_or(|own| Some(own) == controls)
            && self.inputs + cell.inputs + shared <= TILE_INPUTS
            && self.length < LONGEST_CHAIN
    }

    fn push(&mut self, cell: LogicCell) {
        (self.length, self.cells, self.is_tapped) = (self.length + 1, self.cells + 1, false);
        self.inputs += cell.inputs;
        self.controls = self.controls.take().or(cell.controls);
    }
}
