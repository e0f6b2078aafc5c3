//! Synchronisers. Two copies of one may settle differently, and a cut within one eats its settling time.

use crate::cells::Fabric;
use crate::netlist::{CellId, CellKind, PropertyKind, PropertyList, Signal, Value, WireId};

impl Fabric<'_> {
    /// The cells that have the attribute `ASYNC_REG`, or drive a wire that has it, in rising order.
    pub(crate) fn marked_stages(&self) -> Vec<CellId> {
        let (mut stages, nets) = self.marked(&["ASYNC_REG"]);
        stages.extend(nets.into_iter().filter_map(|net| self.driver(net)));
        stages.sort_unstable();
        stages.dedup();
        stages
    }

    /// The cells and the nets on which one of `attributes` is true, in upper or lower case. Both rise.
    pub(super) fn marked(&self, attributes: &[&str]) -> (Vec<CellId>, Vec<WireId>) {
        let (netlist, module) = (&self.flat.netlist, self.flat.module());
        let spellings = attributes.iter().flat_map(|key| [key.to_uppercase(), key.to_lowercase()]);
        let keys: Vec<_> = spellings.filter(|key| netlist.names.find(key).is_some()).collect();
        if keys.is_empty() {
            return Default::default();
        }
        let is_true = |list, key: &str| match netlist.value(list, PropertyKind::Attribute, key) {
            Some(number @ Value::Bits { .. }) => number.is_set(),
            _ => netlist
                .text(list, PropertyKind::Attribute, key)
                .is_some_and(|text| text != "0" && !text.eq_ignore_ascii_case("false")),
        };
        let is_marked = |list: PropertyList| keys.iter().any(|key| is_true(list, key));
        let declarations = module.wire_properties.iter().filter(|&(_, &list)| is_marked(list));
        let wires = declarations.flat_map(|(&first, _)| module.declared_with(first));
        let mut nets: Vec<_> = wires.filter_map(|wire| self.flat.net(wire).wire()).collect();
        nets.sort_unstable();
        (self.cells().filter(|&cell| is_marked(module.cell(cell).properties)).collect(), nets)
    }

    /// Calls `tie` with each of `stages` and what leads from it to the next. A stage that is marked alone
    /// is taken to be the first, and stays with the flip-flops that read it.
    pub(super) fn tie_marked_stages(&self, stages: &[CellId], mut tie: impl FnMut(CellId, CellId)) {
        let is_stage = |cell: &CellId| stages.binary_search(cell).is_ok();
        let mut joined = rustc_hash::FxHashSet::default();
        for &stage in stages {
            for reader in self.cells_after(stage) {
                // A reset or an enable may have become a LUT between two stages.
                let beyond = self.cells_after(reader).filter(|_| self.is(reader, CellKind::Logic));
                for next in std::iter::once(reader).chain(beyond).filter(is_stage) {
                    tie(stage, reader);
                    tie(stage, next);
                    joined.extend([stage, next]);
                }
            }
        }
        for &stage in stages.iter().filter(|stage| !joined.contains(stage)) {
            let readers = self.cells_after(stage).filter(|&cell| self.is(cell, CellKind::FlipFlop));
            readers.for_each(|reader| tie(stage, reader));
        }
    }

    /// The two stages of each synchroniser that has no mark: a flip-flop that samples a port or a flip-flop
    /// on another clock, and that only a flip-flop on its own clock reads.
    pub(crate) fn unmarked_stages(&self) -> impl Iterator<Item = (CellId, CellId)> {
        let is_flip_flop = |&cell: &CellId| self.is(cell, CellKind::FlipFlop);
        self.cells().filter(is_flip_flop).filter_map(move |first| {
            let output = self.outputs(first).next().filter(|&net| self.fanout(net) == 1)?;
            let second = self.readers(output).next().filter(is_flip_flop)?;
            let data = self.nets_where(first, |pin| {
                !(pin.is_output() || pin.role.clock || pin.role.enable || pin.role.reset)
            });
            let is_foreign = |net: WireId| match self.driver(net) {
                Some(cell) if is_flip_flop(&cell) => self.clock(cell) != self.clock(first),
                Some(cell) => self.nets_where(cell, |pin| pin.role.pad).next().is_some(),
                None => self.nets.ends(net).from_outside,
            };
            (self.clock(second) == self.clock(first) && data.into_iter().any(is_foreign))
                .then_some((first, second))
        })
    }

    fn clock(&self, cell: CellId) -> Option<Signal> {
        self.terminals(cell).find(|pin| pin.role.clock).map(|pin| pin.signal)
    }

    fn cells_after(&self, cell: CellId) -> impl Iterator<Item = CellId> {
        self.outputs(cell).flat_map(|net| self.readers(net))
    }
}
