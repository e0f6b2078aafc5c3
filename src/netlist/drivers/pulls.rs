//! A `tri0`, a `tri1` or a net with a `pullup` or a `pulldown` is a constant if nothing else drives it.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::Drive;
use crate::netlist::{
    CellId, Constant, Direction, Module, NET_TYPE, Name, Netlist, PropertyKind, Signal, WireId, join_wires,
};

/// A pin of an undeclared type: the type, the port, and its position if the port has no name.
type UnknownPin = (Name, Name, Option<usize>);

struct Pulled {
    level: Constant,
    is_driven: bool,
    has_reader: bool,
    unknown: FxHashSet<UnknownPin>,
    gates: Vec<CellId>,
}

impl Pulled {
    /// Pins of unknown direction are taken for inputs if nothing could read what they drove: they all have
    /// one name, as Quartus's `devpor`, and are `never_signals`.
    fn is_constant(&self, never_signals: impl Fn(&UnknownPin) -> bool) -> bool {
        let port = |&(type_name, port, position): &UnknownPin| (port, position.map(|at| (type_name, at)));
        let ports: FxHashSet<_> = self.unknown.iter().map(port).collect();
        let is_unseen = ports.len() == 1 && !self.has_reader && self.unknown.iter().all(never_signals);
        !self.is_driven && (ports.is_empty() || is_unseen)
    }
}

/// With `takes_gates`, a `pullup` or a `pulldown` goes once its net is a constant. Otherwise it is a driver.
pub(super) fn tie(netlist: &mut Netlist, module: &mut Module, takes_gates: bool) {
    let wires = netlist.pulled_wires(module);
    let has_gates =
        takes_gates && ["pullup", "pulldown"].iter().any(|gate| netlist.names.find(gate).is_some());
    if wires.is_empty() && !has_gates {
        return;
    }
    let (drives, roots) = (netlist.drives(), join_wires(module));
    let root = |signal: Signal| signal.map(|wire| roots.get(wire.index()).copied().unwrap_or(signal)).wire();
    let gates =
        module.cell_ids().filter(|_| has_gates).filter_map(|id| match drives[module.cell(id).shape][..] {
            [(Drive::Pull(level), _)] => Some((module.pins(id)[0], level, Some(id))),
            _ => None,
        });
    let mut nets: BTreeMap<WireId, Pulled> = BTreeMap::new();
    for (signal, level, gate) in wires.iter().map(|&(wire, level)| (wire.into(), level, None)).chain(gates) {
        let Some(root) = root(signal) else { continue };
        let (unknown, gates) = Default::default();
        let net =
            nets.entry(root).or_insert(Pulled { level, is_driven: false, has_reader: false, unknown, gates });
        net.is_driven |= net.level != level;
        net.gates.extend(gate);
    }
    let is_top = netlist.top == Some(module.name);
    for (bit, direction) in module.port_bits() {
        if let Some(net) = root(bit.into()).and_then(|root| nets.get_mut(&root)) {
            net.has_reader = true;
            net.is_driven |= direction != Direction::Output || !is_top;
        }
    }
    let mut signals: FxHashSet<UnknownPin> = FxHashSet::default();
    for (cell, pins) in module.cells() {
        let shape = &netlist.shapes[cell.shape];
        for (position, (connection, span)) in shape.spans().enumerate() {
            let key = (shape.type_name, connection.port, connection.port.is_empty().then_some(position));
            for (pin, root) in span.filter_map(|pin| Some((pin, root(pins[pin])?))) {
                match (nets.get_mut(&root), drives[cell.shape][pin]) {
                    (None, (_, None)) => drop(signals.insert(key)),
                    (None, _) => {}
                    (Some(net), (_, None)) => drop(net.unknown.insert(key)),
                    (Some(net), (Drive::None, _)) => net.has_reader = true,
                    (Some(_), (Drive::Pull(_), _)) if takes_gates => {}
                    (Some(net), _) => net.is_driven = true,
                }
            }
        }
    }
    nets.retain(|_, net| net.is_constant(|pin| !signals.contains(pin)));

    let is_tied = |wire: WireId| root(wire.into()).is_none_or(|root| nets.contains_key(&root));
    let declarations: Vec<_> =
        wires.chunk_by(|a, b| module.declaration_of(a.0) == module.declaration_of(b.0)).collect();
    for bits in declarations.into_iter().filter(|bits| bits.iter().all(|&(bit, _)| is_tied(bit))) {
        let list = module.wire_properties.remove(&bits[0].0).unwrap_or_default();
        let mut kept = netlist.properties[list].to_vec();
        kept.retain(|each| each.kind != PropertyKind::Syntax || &netlist.names[each.key] != NET_TYPE);
        if !kept.is_empty() {
            module.wire_properties.insert(bits[0].0, netlist.properties.intern(&kept));
        }
    }
    module.assigns.retain(|assign| assign.source != Constant::Z.into() || !is_tied(assign.target));
    nets.iter().for_each(|(&root, net)| module.add_assign(root, net.level.into()));
    let mut gates: Vec<CellId> = nets.into_values().flat_map(|net| net.gates).collect();
    gates.sort_unstable();
    remove_cells(module, &gates);
}

/// `lost` is sorted.
fn remove_cells(module: &mut Module, lost: &[CellId]) {
    if lost.is_empty() {
        return;
    }
    let position =
        |cell: CellId| lost.binary_search(&cell).err().map(|before| CellId::new(cell.index() - before));
    let mut kept = module.without_cells();
    for id in module.cell_ids().filter(|&id| position(id).is_some()) {
        kept.add_cell(*module.cell(id), module.pins(id).iter().copied());
    }
    kept.labels = module.labels.iter().filter_map(|&(cell, label)| Some((position(cell)?, label))).collect();
    *module = kept;
}
