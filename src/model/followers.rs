//! Input buffers, global buffers and constant cells. They are no vertices: each device that reads one has
//! its own, so a net before such a buffer and those after it are cut as one.

use crate::cells::Fabric;
use crate::netlist::{CellId, CellKind, Direction, WireId};

/// More buffers in a row than any clock tree has. Those further down are ordinary cells.
const LONGEST_ROW: usize = 8;

impl Fabric<'_> {
    /// Whether a copy of `cell`, on the same inputs, does just what it does.
    pub(super) fn may_follow(&self, cell: CellId) -> bool {
        let only_listens = || {
            let mut pads = self.nets_where(cell, |pin| pin.role.pad);
            // A pull stays with the one buffer of its pad.
            let is_pulled = |net| self.nets.drivers(net).any(|other| self.is(other, CellKind::Pull));
            self.repeats(cell)
                && pads.all(|net| self.port_direction(net) == Some(Direction::Input) && !is_pulled(net))
        };
        (self.is(cell, CellKind::Constant) || (self.is(cell, CellKind::Buffer) && only_listens()))
            && self.outputs(cell).all(|net| self.driver(net).is_some())
    }

    /// For each cell, whether it follows its readers. Only those that pass `is_wanted` do.
    pub(super) fn followers(&self, is_wanted: impl Fn(CellId) -> bool) -> Vec<bool> {
        let mut follows = vec![false; self.flat.module().cell_count()];
        for cell in self.cells().filter(|&cell| self.may_follow(cell) && is_wanted(cell)) {
            // A ring of buffers never ends, and so is too long as well.
            let before =
                |&cell: &CellId| self.driver(self.inputs(cell).next()?).filter(|&c| self.may_follow(c));
            follows[cell] = std::iter::successors(Some(cell), before).nth(LONGEST_ROW).is_none()
                && self.outputs(cell).any(|net| self.fanout(net) > 0);
        }
        follows
    }

    /// Calls `visit` with `net`, and with each net that followers make of it.
    pub(super) fn through_followers(&self, net: WireId, follows: &[bool], visit: &mut impl FnMut(WireId)) {
        visit(net);
        // A constant on a buffer's enable is not what the buffer passes on, but must reach it all the same.
        let mut buffers: Vec<_> = self.readers(net).filter(|&cell| follows[cell]).collect();
        buffers.dedup();
        for next in buffers.into_iter().flat_map(|cell| self.outputs(cell)) {
            self.through_followers(next, follows, visit);
        }
    }
}
