//! Of the many names that synthesis leaves on a net, the one that its designer is most likely to know.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Assign, Flat, WireId};

/// What separates the levels of a hierarchical name, in one tool or another.
pub(crate) const SEPARATORS: [char; 3] = ['.', '/', '|'];

/// Tells the names that synthesis has made up from those that a person gave.
pub(crate) struct Naming {
    /// `TYPE_` for each type of cell, in order. Yosys puts these in its names, as in `count_LUT4_I0_O`.
    marks: Vec<String>,
}

/// How hard a name is to recognise: 2 if it is made up, 1 if it begins with `_` as those of generators do, and then
/// how deep the instance lies that gave it.
type Obscurity = (u8, usize);

impl Naming {
    pub fn of(flat: &Flat) -> Self {
        let shapes = flat.used_shapes().into_iter().map(|shape| &flat.netlist.shapes[shape]);
        let types = shapes.filter(|shape| shape.is_instance()).map(|shape| shape.type_name);
        let mut marks: Vec<_> = types.map(|name| format!("{}_", &flat.netlist.names[name])).collect();
        marks.sort_unstable();
        marks.dedup();
        Self { marks }
    }

    pub fn is_made_up(&self, name: &str) -> bool {
        let begins_with_mark = |rest: &str| {
            let before = self.marks[..self.marks.partition_point(|mark| mark.as_str() <= rest)].iter().rev();
            let mut alike = before.take_while(|mark| mark.as_bytes().first() == rest.as_bytes().first());
            alike.any(|mark| rest.starts_with(mark))
        };
        name.contains('$') || name.match_indices('_').any(|(at, _)| begins_with_mark(&name[at + 1..]))
    }

    fn obscurity(&self, name: &str) -> Obscurity {
        match name.rsplit(SEPARATORS).next() {
            _ if self.is_made_up(name) => (2, 0),
            Some(own) if own.starts_with('_') => (1, 0),
            _ => (0, name.matches(SEPARATORS).count()),
        }
    }
}

/// Each wire whose name is plainly better than that of its net's root, with that root.
///
/// A port stays the root that it is. So does the root of a net with an assignment that has a name, properties or a
/// `z` to keep, since a split turns the assignments of a net round to start from its root.
pub(super) fn better_roots(flat: &Flat) -> FxHashMap<WireId, WireId> {
    let module = flat.module();
    if module.assigns.is_empty() {
        return FxHashMap::default();
    }
    let ports: FxHashSet<_> = module.ports.iter().flat_map(|port| port.bits.iter().copied()).collect();
    let is_plain = |assign: &&Assign| {
        assign.name.is_empty() && assign.properties.is_empty() && assign.source.wire().is_some()
    };
    let kept = module.assigns.iter().filter(|assign| !is_plain(assign));
    let kept: FxHashSet<_> = kept.filter_map(|assign| flat.net(assign.target).wire()).collect();
    let naming = Naming::of(flat);
    let rank = |wire: WireId| {
        let name = &flat.netlist.names[module.wire_name(wire)];
        (naming.obscurity(name), !ports.contains(&wire), name.len(), wire)
    };
    let mut best = FxHashMap::default();
    for wire in module.wires() {
        let root = flat
            .net(wire)
            .wire()
            .filter(|root| *root != wire && !ports.contains(root) && !kept.contains(root));
        if let Some(root) = root {
            let own = rank(wire);
            best.entry(root).and_modify(|known| *known = own.min(*known)).or_insert(own);
        }
    }
    let better = best.into_iter().filter(|&(root, (obscurity, ..))| obscurity < rank(root).0);
    better.map(|(root, (.., wire))| (wire, root)).collect()
}
