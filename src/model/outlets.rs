//! The output bits that cost no pin by the plain rule, and need one on real hardware.

use rustc_hash::FxHashSet;

use crate::base::codes::Code;
use crate::base::run::Run;
use crate::cells::Fabric;
use crate::netlist::{CellKind, Constant, Direction, WireId};

impl Fabric<'_> {
    /// The wires of the output bits that are constant, repeat an input, come from a follower, or share their
    /// net with another output; and of the inouts that are such outputs in all but name.
    pub(super) fn outlets(&self, follows: &[bool], run: &Run<'_>) -> Vec<WireId> {
        let bits = self.flat.module().port_bits();
        let outputs =
            bits.iter().filter(|&&(_, direction)| direction == Direction::Output).map(|&(bit, _)| bit);
        // A net's own wire has the first right to its pin.
        let mut served: FxHashSet<WireId> = outputs.filter(|&bit| self.flat.net(bit) == bit.into()).collect();
        let mut is_outlet = |bit: WireId| match self.flat.net(bit).wire() {
            None => true,
            Some(net) if self.nets.ends(net).is_undriven() => false,
            Some(net) if self.driver(net).is_some_and(|cell| follows[cell]) => true,
            Some(net) => net != bit && (self.nets.ends(net).from_outside || !served.insert(net)),
        };
        let undefined = self.flat.undefined_wires();
        let outlets = bits.iter().filter(|&&(bit, direction)| match direction {
            Direction::Input => false,
            _ if undefined.contains(&bit) => false,
            Direction::Output => is_outlet(bit),
            Direction::Inout => self.is_always_driven(bit),
        });
        let outlets: Vec<WireId> = outlets.map(|&(bit, _)| bit).collect();
        // To float is right for both an x and a z.
        let floating =
            bits.iter().filter(|&&(bit, way)| way == Direction::Output && undefined.contains(&bit));
        run.warn_of(Code::UndefinedOutput, floating.map(|&(bit, _)| self.flat.wire_label(bit)), |ports| {
            format!("these outputs are `$undef`, so no pin drives them; Yosys's `setundef -zero` makes them 0: {ports}")
        });
        let served: FxHashSet<_> = outlets.iter().collect();
        let is_joined = |&&(bit, direction): &&(WireId, Direction)| {
            direction == Direction::Inout
                && !served.contains(&bit)
                && self.flat.net(bit).wire().is_some_and(|net| net != bit)
        };
        let joined = bits.iter().filter(is_joined).map(|&(bit, _)| self.flat.wire_label(bit));
        run.warn_of(Code::JoinedPorts, joined, |ports| {
            format!("these inouts are one net with another, so the board joins them on one pin: {ports}")
        });
        outlets
    }

    /// Whether the inout `bit` is 0 or 1, or repeats an input, or repeats an inout that plain logic drives.
    fn is_always_driven(&self, bit: WireId) -> bool {
        let Some(net) = self.flat.net(bit).wire() else {
            return self.flat.net(bit) != Constant::X.into();
        };
        let is_plain = |cell| self.kind(cell).always_drives() || self.is(cell, CellKind::Registered);
        net != bit
            && (self.port_direction(net) == Some(Direction::Input) || self.nets.drivers(net).any(is_plain))
    }
}
