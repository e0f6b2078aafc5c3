//! The buses of leaves, which BLIF spells bit by bit as `bus[index]`.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowering;
use super::losses::Change;
use crate::base::limits::BUS_WIDTH;
use crate::netlist::{Direction, Name, Range, Sizing, split_bit};

/// For each type, its buses.
pub(super) type Buses = FxHashMap<Name, FxHashMap<Name, LeafBus>>;

#[derive(Clone, Copy)]
pub(super) struct LeafBus {
    /// That which holds the bits of all instances.
    pub range: Range,
    /// Whether an instance that sets its width has only the bits up to the highest that it connects.
    pub is_elastic: bool,
}

/// What the instances and the model of a type tell of one name.
#[derive(Default)]
struct Uses {
    /// The least and the greatest index.
    indices: Option<(i32, i32)>,
    /// The first and the last index in the model's list.
    listed: Option<(i32, i32)>,
    direction: Option<Direction>,
    /// Whether its bits differ in direction, or stand beside a scalar of their name.
    is_no_bus: bool,
}

impl Uses {
    /// A definition's range, grown to hold every bit. Otherwise the greatest index is the most significant,
    /// and the least is 0 unless a model lists the bits.
    fn range(&self, defined: Option<Range>) -> Option<Range> {
        let (least, most) = self.indices.filter(|_| !self.is_no_bus)?;
        let range = match defined {
            Some(range) => range.with_ends(range.low().min(least), range.left.max(range.right).max(most)),
            None => Range { left: most, right: if self.listed.is_some() { least } else { least.min(0) } },
        };
        (range.width() as u64 <= BUS_WIDTH.most).then_some(range)
    }
}

pub(super) fn find_buses(lowering: &mut Lowering<'_>) -> Buses {
    let mut buses = Buses::default();
    for ((type_name, name), uses) in gather(lowering) {
        let ranges = lowering.netlist.modules.get(type_name).map_or(&[][..], |leaf| &leaf.bus_ranges);
        let defined = ranges.iter().find(|(bus, ..)| *bus == name).map(|&(_, range, sizing)| (range, sizing));
        let Some(range) = uses.range(defined.map(|(range, _)| range)) else { continue };
        let is_elastic = defined.map_or(lowering.netlist.names[type_name].starts_with('$'), |(_, sizing)| {
            sizing != Sizing::Fixed
        });
        // Yosys and we list a bus from its least significant bit, and a person may not.
        if defined.is_none() && uses.listed.is_some_and(|(first, last)| first > last) {
            let label = format!("{}.{}", &lowering.netlist.names[type_name], &lowering.netlist.names[name]);
            lowering.losses.change(Change::BusOrder, label, lowering.used.contains(&type_name));
        }
        buses.entry(type_name).or_default().insert(name, LeafBus { range, is_elastic });
    }
    buses
}

fn gather(lowering: &mut Lowering<'_>) -> BTreeMap<(Name, Name), Uses> {
    let netlist = &mut *lowering.netlist;
    // A type, whether this is its model, and the ports.
    let mut lists: Vec<(Name, bool, Vec<_>)> = Vec::new();
    for id in netlist.shapes.ids().filter(|&id| netlist.shapes[id].is_instance()) {
        if netlist.definition(id).is_none_or(|module| netlist.modules[module].is_leaf()) {
            let shape = &netlist.shapes[id];
            let ports = shape.connections.iter().map(|each| (each.port, each.direction));
            lists.push((shape.type_name, false, ports.collect()));
        }
    }
    for leaf in netlist.modules.iter().filter(|module| module.is_leaf()) {
        lists.push((leaf.name, true, leaf.ports.iter().map(|port| (port.name, None)).collect()));
    }
    let mut found: BTreeMap<_, Uses> = BTreeMap::new();
    for (type_name, is_model, ports) in lists {
        let all: FxHashSet<Name> = ports.iter().map(|&(port, _)| port).collect();
        for (port, direction) in ports {
            let text = netlist.names[port].to_owned();
            let Some((bus, index)) = split_bit(&text) else { continue };
            let bus = netlist.names.intern(bus);
            let uses = found.entry((type_name, bus)).or_default();
            let (least, most) = uses.indices.unwrap_or((index, index));
            uses.indices = Some((least.min(index), most.max(index)));
            if is_model {
                uses.listed = Some((uses.listed.map_or(index, |(first, _)| first), index));
            }
            uses.direction = uses.direction.or(direction);
            uses.is_no_bus |= all.contains(&bus) || direction.is_some_and(|way| uses.direction != Some(way));
        }
    }
    found
}

/// The bus that `port` is a bit of, and its index there. A bus's bare name is its least significant bit.
pub(super) fn bit_of(
    lowering: &Lowering<'_>,
    buses: &FxHashMap<Name, LeafBus>,
    port: Name,
) -> Option<(Name, i32)> {
    if let Some(bus) = buses.get(&port) {
        return Some((port, bus.range.right));
    }
    let (bus, index) = split_bit(&lowering.netlist.names[port])?;
    let bus = lowering.netlist.names.find(bus)?;
    buses.get(&bus)?.range.offset_of(index).map(|_| (bus, index))
}
