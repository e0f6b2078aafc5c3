//! Which nets are clocks, and which are resets.

use crate::cells::{Fabric, Terminal};
use crate::netlist::{CellId, CellKind, WireId};

impl Fabric<'_> {
    /// For each net, whether it is on a clock pin or on its way to one: through buffers and inverters, or
    /// from another clock through the logic that gates it.
    pub fn clock_nets(&self) -> Vec<bool> {
        let direct = self.back_from_pins(|pin| pin.role.clock, true);
        let in_cone = self.back_from_pins(|pin| pin.role.clock, false);
        self.spread(self.flat.module().wires().filter(|&net| direct[net]), |net| {
            let gates = self.readers(net).filter(|&cell| self.is_combinational(cell));
            gates.flat_map(|cell| self.outputs(cell)).filter(|&net| in_cone[net])
        })
    }

    /// For each net, whether it looks like a reset: it is on a reset pin, perhaps through an inverter; or
    /// logic leads from it to one and no memory and no input but a clock bears on it, as with a
    /// power-on counter.
    pub(super) fn reset_nets(&self, clocks: &[bool]) -> Vec<bool> {
        let direct = self.back_from_pins(|pin| pin.role.reset, true);
        let in_cone = self.back_from_pins(|pin| pin.role.reset, false);
        let inputs = self.flat.port_nets().filter(|&(net, direction)| direction.reads() && !clocks[net]);
        let memories = self.cells().filter(|&cell| self.is(cell, CellKind::Registered));
        let from_outside = self
            .spread(inputs.map(|(net, _)| net).chain(memories.flat_map(|cell| self.outputs(cell))), |net| {
                self.readers(net).flat_map(|cell| self.outputs(cell))
            });
        self.flat.module().wires().map(|net| direct[net] || (in_cone[net] && !from_outside[net])).collect()
    }

    /// The nets that lead through logic to a pin that passes `test`; if `plainly`, through cells with one
    /// input only.
    fn back_from_pins(&self, test: fn(Terminal) -> bool, plainly: bool) -> Vec<bool> {
        self.spread(self.cells().flat_map(|cell| self.nets_where(cell, test)), |net| {
            let passes = |&cell: &CellId| self.is_combinational(cell) && (!plainly || self.repeats(cell));
            self.driver(net).filter(passes).into_iter().flat_map(|cell| self.inputs(cell))
        })
    }

    /// Whether `cell` has one input that may change, or only pads.
    pub fn repeats(&self, cell: CellId) -> bool {
        let pads = self.nets_where(cell, |pin| pin.role.pad && !pin.is_output()).count();
        self.inputs(cell).count() == pads.max(1)
    }

    /// Whether the net's own name is a short one such as `rst_n`, `sys_reset` or `por`.
    pub(super) fn is_named_as_reset(&self, net: WireId) -> bool {
        let name = &self.flat.netlist.names[self.flat.module().wire_name(net)];
        let words = name.rsplit(['.', '/']).next().unwrap_or(name).split('_');
        let known = ["rst", "rstn", "nrst", "reset", "resetn", "nreset", "areset", "aresetn", "por"];
        words.clone().count() <= 3
            && words.into_iter().any(|word| known.iter().any(|known| known.eq_ignore_ascii_case(word)))
    }
}
