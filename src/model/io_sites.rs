//! The cells that are part of an IO site without having its pad: delays, and registers that are marked so.

use crate::cells::{Fabric, Terminal};
use crate::netlist::{CellId, CellKind, WireId};

impl Fabric<'_> {
    /// Each such cell, with a net on which it faces its IO cell or its port. The constraints mark the port
    /// bits in `registered`.
    pub(super) fn io_links(&self, registered: &[WireId]) -> Vec<(CellId, WireId)> {
        let mut keys: Vec<_> = self.primitives().flat_map(|it| it.io_marks.split_whitespace()).collect();
        keys.sort_unstable();
        keys.dedup();
        let (cells, mut nets) = self.marked(&keys);
        nets.extend(registered.iter().filter_map(|&bit| self.flat.net(bit).wire()));
        nets.sort_unstable();
        let mut links = Vec::new();
        for cell in self.cells() {
            let Some(primitive) = self.primitive(cell) else { continue };
            if !primitive.io_pins.is_empty() {
                links.extend(self.nets_where(cell, |pin| pin.role.io).map(|net| (cell, net)));
            }
            if primitive.io_marks.is_empty() || (cells.is_empty() && nets.is_empty()) {
                continue;
            }
            let is_marked = |net: WireId| nets.binary_search(&net).is_ok();
            let is_data = |pin: Terminal| !(pin.role.clock || pin.role.enable || pin.role.reset);
            let has_mark = cells.binary_search(&cell).is_ok() || self.outputs(cell).any(is_marked);
            for net in self.nets_where(cell, is_data) {
                // A mark on a port is for the register next to it.
                let pads =
                    self.io_cells(cell, net).flat_map(|other| self.nets_where(other, |pin| pin.role.pad));
                let mut ports = pads.chain([net]).filter(|&net| self.port_direction(net).is_some());
                if has_mark || ports.any(is_marked) {
                    links.push((cell, net));
                }
            }
        }
        links
    }

    /// The cells of an IO site at the other end of `net`, seen from `cell`.
    pub(super) fn io_cells(&self, cell: CellId, net: WireId) -> impl Iterator<Item = CellId> {
        let driver = self.driver(net);
        let readers = (driver == Some(cell)).then(|| self.readers(net)).into_iter().flatten();
        readers.chain(driver).filter(move |&other| {
            self.is(other, CellKind::Tristate)
                || self.primitive(other).is_some_and(|it| !(it.pads.is_empty() && it.io_pins.is_empty()))
        })
    }
}
