//! The output bits that cost no pin by the plain rule, and need one on real hardware.

use rustc_hash::FxHashSet;

use super::fabric::Fabric;
use crate::netlist::{Direction, WireId};

impl Fabric<'_> {
    /// The wires of the output bits that are constant, repeat an input, come from a follower, or share their
    /// net with another output.
    pub(super) fn outlets(&self, follows: &[bool]) -> Vec<WireId> {
        let ports = self.flat.module().ports.iter().filter(|port| port.direction == Direction::Output);
        let bits = || ports.clone().flat_map(|port| port.bits.iter().copied());
        // A net's own wire has the first right to its pin.
        let mut served: FxHashSet<WireId> = bits().filter(|&bit| self.flat.net(bit) == bit.into()).collect();
        let mut seen = FxHashSet::default();
        let mut is_outlet = |bit: WireId| match self.flat.net(bit).wire() {
            None => true,
            Some(net) if self.nets.ends(net).is_undriven() => false,
            Some(net) if self.driver(net).is_some_and(|cell| follows[cell]) => true,
            Some(net) => net != bit && (self.nets.ends(net).from_outside || !served.insert(net)),
        };
        bits().filter(|&bit| seen.insert(bit) && is_outlet(bit)).collect()
    }
}
