//! Whether a rejoined design is the original, but for valid copies. Names of inner wires play no part.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::colours::Graph;
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::cells::bus_name;
use crate::model::valid_copies;
use crate::netlist::{
    Body, CellId, Constant, Direction, Flat, Kind, Module, Netlist, Shape, Signal, Value, WireId,
};
use crate::target::Silicon;

/// Gives the cells of `netlist` the pin directions and behaviours that `known` has for their types, so
/// that both are judged by the same knowledge.
pub(super) fn adopt_definitions(netlist: &mut Netlist, known: &Netlist) {
    let mut directions = FxHashMap::default();
    for shape in known.shapes.ids().map(|id| &known.shapes[id]).filter(|shape| shape.is_instance()) {
        for (position, connection) in shape.connections.iter().enumerate() {
            let port = &known.names[connection.port];
            for port in [port, bus_name(port)] {
                let key = (&known.names[shape.type_name], port, if port.is_empty() { position } else { 0 });
                let direction: &mut Option<Direction> = directions.entry(key).or_default();
                // A pin may be an inout only in the cells where it is on a port: see `varied_pins`.
                let known = direction.filter(|&known| known != Direction::Inout);
                *direction = known.or(connection.direction).or(*direction);
            }
        }
    }
    let Netlist { names, shapes, modules, .. } = netlist;
    for id in shapes.ids().filter(|&id| shapes[id].is_instance()).collect::<Vec<_>>() {
        shapes.edit(id, |shape| {
            for (position, connection) in shape.connections.iter_mut().enumerate() {
                let port = &names[connection.port];
                let key = |port| {
                    (&names[shape.type_name], port, if connection.port.is_empty() { position } else { 0 })
                };
                if let Some(&direction) =
                    directions.get(&key(port)).or_else(|| directions.get(&key(bus_name(port))))
                {
                    connection.direction = direction;
                }
            }
        });
    }
    for leaf in known.modules.iter().filter(|module| module.is_leaf()) {
        let name = names.intern(&known.names[leaf.name]);
        let id = modules.find(name).unwrap_or_else(|| {
            let mut stub = Module::black_box(name);
            stub.external = true;
            modules.insert(stub)
        });
        modules[id].kind = leaf.kind;
        modules[id].clock = leaf.clock.map(|clock| names.intern(&known.names[clock]));
    }
}

/// How two designs that are the same correspond.
pub(super) struct Likeness {
    /// The further cells of the rejoined one.
    pub copies: usize,
    /// A number for each root wire of either. Nets with one number are made alike.
    pub original: Vec<u32>,
    pub rejoined: Vec<u32>,
}

/// Fails with a mismatch that names the first difference.
pub(super) fn compare(
    original: &Flat,
    rejoined: &Flat,
    silicon: &Silicon,
    run: &Run<'_>,
) -> Result<Likeness> {
    compare_interfaces(original, rejoined)?;
    compare_leaves(&original.netlist, &rejoined.netlist)?;
    let mut graph = Graph::default();
    let constants = Constant::ALL.map(|constant| graph.add_node(hash(("constant", constant))));
    let varied = varied_pins(&original.netlist);
    let before = Side::add(original, &varied, &mut graph, constants, run)?;
    let after = Side::add(rejoined, &varied, &mut graph, constants, run)?;
    let colours = graph.refine(run, |class| {
        let [originals, results] =
            [&before, &after].map(|side| class.iter().filter(|node| side.counted.contains(node)));
        match originals.clone().min() {
            Some(&lost) if originals.count() > results.count() => Err(before.lost(lost)),
            _ => Ok(()),
        }
    })?;
    let copies = check_counts(&before, &after, &colours, silicon, run)?;
    let [original, rejoined] = [before, after].map(|Side { flat, counted }| {
        colours[counted.start as usize - flat.module().wire_count()..counted.start as usize].to_vec()
    });
    Ok(Likeness { copies, original, rejoined })
}

/// The type and the name of each pin whose direction differs from cell to cell, as that of an undeclared IO cell's
/// pad does. Written files declare one direction for all, so on both sides the net must decide.
fn varied_pins(netlist: &Netlist) -> FxHashSet<(&str, &str)> {
    let (mut first, mut varied) = (FxHashMap::default(), FxHashSet::default());
    for shape in netlist.shapes.ids().map(|id| &netlist.shapes[id]).filter(|shape| shape.is_instance()) {
        for connection in shape.connections.iter().filter(|connection| !connection.port.is_empty()) {
            let pin = (&netlist.names[shape.type_name], bus_name(&netlist.names[connection.port]));
            let differs = |direction| *first.entry(pin).or_insert(direction) != direction;
            varied.extend(connection.direction.is_some_and(differs).then_some(pin));
        }
    }
    varied
}

fn compare_interfaces(original: &Flat, rejoined: &Flat) -> Result<()> {
    if original.name() != rejoined.name() {
        return Err(Error::mismatch(format!(
            "the board is named `{}`, not `{}`",
            rejoined.name(),
            original.name()
        )));
    }
    let [before, after] = [original, rejoined].map(|flat| {
        let ports = flat.module().ports.iter();
        ports
            .map(|port| ((&flat.netlist.names[port.name], port.direction), port.range))
            .collect::<BTreeMap<_, _>>()
    });
    match before.keys().chain(after.keys()).find(|port| before.get(port) != after.get(port)) {
        Some((name, direction)) => Err(Error::mismatch(format!(
            "the board and the design differ in {} `{name}`",
            direction.keyword()
        ))),
        None => Ok(()),
    }
}

/// A leaf that is copied as text must be the same text.
fn compare_leaves(original: &Netlist, rejoined: &Netlist) -> Result<()> {
    for leaf in
        original.modules.iter().filter(|leaf| matches!(leaf.body, Body::Verbatim(_)) && !leaf.external)
    {
        let name = &original.names[leaf.name];
        let other = rejoined.module_named(name);
        let is_used =
            || rejoined.shapes.ids().any(|shape| &rejoined.names[rejoined.shapes[shape].type_name] == name);
        if other.is_none_or(|other| other.body != leaf.body) && is_used() {
            return Err(Error::mismatch(format!("module `{name}` is not as the design defines it")));
        }
    }
    Ok(())
}

/// Each class must have all its cells of the original, and more only of those that may be copied.
fn check_counts(
    before: &Side<'_>,
    after: &Side<'_>,
    colours: &[u32],
    silicon: &Silicon,
    run: &Run<'_>,
) -> Result<usize> {
    let mut surplus = vec![0i64; colours.len()];
    let colour = |node: u32| colours[node as usize] as usize;
    after.counted.clone().for_each(|node| surplus[colour(node)] += 1);
    before.counted.clone().for_each(|node| surplus[colour(node)] -= 1);
    if let Some(lost) = before.counted.clone().find(|&node| surplus[colour(node)] < 0) {
        return Err(before.lost(lost));
    }
    let copies = after.counted.len() - before.counted.len();
    if copies == 0 {
        return Ok(0);
    }
    let mut allowed = vec![false; colours.len()];
    let mut fixed_surplus = vec![0i64; colours.len()];
    for (node, copyable) in before.counted.clone().zip(valid_copies(before.flat, silicon, false, run)?) {
        allowed[colour(node)] |= copyable;
        fixed_surplus[colour(node)] -= i64::from(!copyable);
    }
    for (node, copyable) in after.counted.clone().zip(valid_copies(after.flat, silicon, true, run)?) {
        fixed_surplus[colour(node)] += i64::from(!copyable);
    }
    let invalid = |&node: &u32| {
        surplus[colour(node)] > 0 && (!allowed[colour(node)] || fixed_surplus[colour(node)] > 0)
    };
    let Some(extra) = after.counted.clone().rev().find(invalid) else { return Ok(copies) };
    Err(Error::mismatch(match before.counted.clone().find(|&node| colour(node) == colour(extra)) {
        Some(copied) => format!("{} is copied, and is not known to be safe to copy", before.describe(copied)),
        None => format!("the devices hold {}, which the design does not", after.describe(extra)),
    }))
}

/// One of the two designs, as nodes of the graph: its wires, then its cells, then its port bits.
struct Side<'a> {
    flat: &'a Flat,
    /// The nodes of the cells and the port bits.
    counted: Range<u32>,
}

impl<'a> Side<'a> {
    fn add(
        flat: &'a Flat,
        varied: &FxHashSet<(&str, &str)>,
        graph: &mut Graph,
        constants: [u32; 4],
        run: &Run<'_>,
    ) -> Result<Self> {
        let (module, netlist) = (flat.module(), &flat.netlist);
        let wires: Vec<u32> = module.wires().map(|_| graph.add_node(0)).collect();
        let node = |signal: Signal| match flat.net(signal).wire() {
            Some(net) => wires[net],
            None => constants[flat.net(signal).constant().map_or(0, |constant| constant as usize)],
        };
        for (net, mark) in net_marks(flat) {
            graph.mark(node(net), mark);
        }
        let mut is_input = vec![false; module.wire_count()];
        flat.port_nets().for_each(|(net, direction)| is_input[net] |= direction == Direction::Input);
        // For each pin of each shape, its direction; `None` if that varies.
        let ways = |shape: &Shape| -> Vec<_> {
            let is_fixed =
                |port| !varied.contains(&(&netlist.names[shape.type_name], bus_name(&netlist.names[port])));
            let spans = shape.spans();
            spans
                .flat_map(|(each, pins)| {
                    std::iter::repeat_n(is_fixed(each.port).then_some(each.direction), pins.len())
                })
                .collect()
        };
        let ways: Vec<_> = netlist.shapes.ids().map(|id| ways(&netlist.shapes[id])).collect();
        let mut is_driven = vec![false; module.wire_count()];
        for (cell, pins) in module.cells().take_while(|_| !varied.is_empty()) {
            let outputs =
                pins.iter().zip(&ways[cell.shape]).filter(|pin| *pin.1 == Some(Some(Direction::Output)));
            outputs.filter_map(|(&pin, _)| flat.net(pin).wire()).for_each(|net| is_driven[net] = true);
        }
        let (first, mut values) = (graph.len(), FxHashMap::default());
        let shapes: Vec<_> =
            netlist.shapes.ids().map(|id| describe_shape(netlist, &netlist.shapes[id])).collect();
        for (index, (cell, pins)) in module.cells().enumerate() {
            run.poll(index)?;
            let (shape, labels) = &shapes[cell.shape];
            let properties = netlist.properties[cell.properties].iter();
            let properties = properties.map(|each| {
                let text = &netlist.names[each.value];
                let value = *values
                    .entry(each.value)
                    .or_insert_with(|| hash(Value::canonical(netlist.dialect, text)));
                hash((each.kind, &netlist.names[each.key], value))
            });
            let own = graph.add_node(hash((
                shape,
                &netlist.names[cell.cover],
                properties.fold(0, u64::wrapping_add),
            )));
            for ((&pin, &label), way) in pins.iter().zip(labels).zip(&ways[cell.shape]) {
                let only_reads = || flat.net(pin).wire().is_some_and(|net| is_driven[net]);
                let direction = way
                    .unwrap_or_else(|| Some(if only_reads() { Direction::Input } else { Direction::Inout }));
                // An inout on an input of the design only listens, so there may be any number of them.
                let listens = |net: WireId| is_input[net] && direction == Some(Direction::Inout);
                let can_drive = flat.net(pin).wire().is_some_and(|net| !listens(net));
                connect(graph, own, (node(pin), can_drive), direction, label);
            }
        }
        for port in &module.ports {
            for (offset, &bit) in port.bits.iter().enumerate() {
                let own = graph.add_node(hash((&netlist.names[port.name], port.direction, offset)));
                // Seen from inside, an input drives.
                let direction =
                    if port.direction == Direction::Output { Direction::Input } else { Direction::Inout };
                connect(graph, own, (node(bit.into()), flat.net(bit).wire().is_some()), Some(direction), 0);
            }
        }
        Ok(Self { flat, counted: first..graph.len() })
    }

    fn describe(&self, node: u32) -> String {
        let (index, module) = ((node - self.counted.start) as usize, self.flat.module());
        let Some(bit) = index.checked_sub(module.cell_count()) else {
            return self.flat.describe(CellId::new(index));
        };
        let mut bits =
            module.ports.iter().flat_map(|port| (0..port.bits.len()).map(move |offset| (port, offset)));
        let name = bits.nth(bit).map(|(port, offset)| port.bit_name(&self.flat.netlist.names, offset));
        format!("port `{}`", name.unwrap_or_default())
    }

    fn lost(&self, node: u32) -> Error {
        Error::mismatch(format!(
            "{}, or one just like it, is missing, changed or wired differently",
            self.describe(node)
        ))
    }
}

/// A pin of unknown direction counts as both. `net` is a node, and whether it can be driven.
fn connect(graph: &mut Graph, cell: u32, net: (u32, bool), direction: Option<Direction>, label: u32) {
    if direction.is_none_or(Direction::reads) || !net.1 {
        graph.add_edge(net.0, cell, label);
    }
    if direction.is_none_or(Direction::drives) && net.1 {
        graph.add_edge(cell, net.0, label);
    }
}

/// What nets say of themselves that bears on behaviour: first values, and types such as `tri1`.
fn net_marks(flat: &Flat) -> std::collections::BTreeSet<(Signal, u64)> {
    let (module, netlist) = (flat.module(), &flat.netlist);
    let mut marks: Vec<_> =
        netlist.initial_values(module).into_iter().map(|(wire, value)| (wire, hash(value))).collect();
    for &first in module.wire_properties.keys() {
        let net_type = module.net_type(first, &netlist.names, &netlist.properties);
        if let Some(net_type) = net_type.filter(|&name| name != "tri") {
            marks.extend(module.declared_with(first).map(|wire| (wire, hash(net_type))));
        }
    }
    marks
        .into_iter()
        .map(|(wire, mark)| (flat.net(wire), mark))
        .filter(|(net, _)| net.wire().is_some())
        .collect()
}

/// A hash of the shape that the order of named connections does not change, and a label for each pin.
fn describe_shape(netlist: &Netlist, shape: &Shape) -> (u64, Vec<u32>) {
    let mut pins = Vec::new();
    for (position, connection) in shape.connections.iter().enumerate() {
        let position = if connection.port.is_empty() && !matches!(shape.kind, Kind::MappedLatch { .. }) {
            position
        } else {
            0
        };
        pins.extend((0..connection.width).map(|bit| (&netlist.names[connection.port], position, bit)));
    }
    let mut sorted = pins.clone();
    sorted.sort_unstable();
    let labels = pins.iter().map(|pin| sorted.partition_point(|other| other < pin) as u32).collect();
    let kind = if shape.kind == Kind::Gate { Kind::Instance } else { shape.kind };
    (hash((kind, &netlist.names[shape.type_name], sorted)), labels)
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}
