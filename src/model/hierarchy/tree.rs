//! A design's instances by their paths: those that netkerf expanded, and those that synthesis had merged before.

use rustc_hash::FxHashMap;

use crate::base::error::Result;
use crate::base::id::id_type;
use crate::base::run::Run;
use crate::netlist::{CellId, Flat, PropertyKind, PropertyList, SEPARATORS, WireId};

id_type! {
    /// The top module or an instance. Each comes after its parent.
    pub(super) struct Scope;
}

pub(super) const TOP: Scope = Scope(0);

/// A name with more levels is no hierarchy's, and would make each look-up slow.
const MOST_DEPTH: usize = 64;

struct Node {
    /// What the names of its cells begin with.
    path: String,
    parent: Scope,
    depth: usize,
    is_leaf: bool,
}

pub(super) struct Tree {
    nodes: Vec<Node>,
    by_path: FxHashMap<String, Scope>,
    /// How many are modules of the file. They come first, in the order of the flat module's own tree.
    written: usize,
    /// Whether nothing declares any instance, so that each level of a name is taken for one.
    is_open: bool,
}

impl Tree {
    /// With the instance of each wire whose attribute `hdlname` tells it.
    pub fn of(flat: &Flat, run: &Run<'_>) -> Result<(Self, FxHashMap<WireId, Scope>)> {
        let (module, names) = (flat.module(), &flat.netlist.names);
        let top = Node { path: String::new(), parent: TOP, depth: 0, is_leaf: true };
        let mut tree = Self { nodes: vec![top], by_path: FxHashMap::default(), written: 1, is_open: false };
        for instance in &module.tree.instances {
            let parent = instance.parent.map_or(TOP, |parent| Scope::new(parent.index() + 1));
            tree.add(format!("{}{}/", tree.path(parent), &names[instance.name]), parent);
        }
        tree.written = tree.nodes.len();
        let mut wires = FxHashMap::default();
        for (index, (&wire, &list)) in module.wire_properties.iter().enumerate() {
            run.poll(index)?;
            wires.extend(tree.declare(flat, &names[module.wire_name(wire)], list).map(|scope| (wire, scope)));
        }
        module.cells().for_each(|(cell, _)| _ = tree.declare(flat, &names[cell.name], cell.properties));
        tree.is_open = tree.nodes.len() == 1;
        Ok((tree, wires))
    }

    fn add(&mut self, path: String, parent: Scope) -> Scope {
        let scope = Scope::new(self.nodes.len());
        self.by_path.entry(path.clone()).or_insert(scope);
        self.nodes[parent].is_leaf = false;
        self.nodes.push(Node { path, parent, depth: self.nodes[parent].depth + 1, is_leaf: true });
        scope
    }

    fn find_or_add(&mut self, path: &str, parent: Scope) -> Scope {
        self.by_path.get(path).copied().unwrap_or_else(|| self.add(path.into(), parent))
    }

    /// Adds the instances around `name`, of which `hdlname` has the last levels with blanks between them.
    fn declare(&mut self, flat: &Flat, name: &str, list: PropertyList) -> Option<Scope> {
        let levels = flat.netlist.spelling(list, PropertyKind::Attribute, "hdlname")?.trim_matches('"');
        let outer = name.strip_suffix(&levels.replace(' ', "."))?;
        let ends = levels.match_indices(' ').take(MOST_DEPTH).map(|(at, _)| outer.len() + at + 1);
        Some(ends.fold(self.holding(outer), |parent, end| self.find_or_add(&name[..end], parent)))
    }

    /// The innermost instance that `name` begins with.
    pub fn holding(&self, name: &str) -> Scope {
        let paths = name.match_indices(SEPARATORS).take(MOST_DEPTH).map(|(at, _)| &name[..=at]);
        paths.filter_map(|path| self.by_path.get(path).copied()).last().unwrap_or(TOP)
    }

    /// The instance that the file and `label` give to `cell`.
    pub fn of_cell(&mut self, flat: &Flat, cell: CellId, label: &str) -> Scope {
        if !self.is_open {
            let written = flat.module().tree.of_cell(cell).map_or(TOP, |own| Scope::new(own.index() + 1));
            return Some(self.holding(label))
                .filter(|&named| self.written(named) == written)
                .unwrap_or(written);
        }
        // What follows a `$` may hold a file's name, and a number after a dot is that of a memory's block.
        let given = label.split('$').next().unwrap_or_default();
        let ends = given.match_indices(SEPARATORS).take(MOST_DEPTH).map(|(at, _)| at + 1);
        let ends = ends.take_while(|&end| !given[end..].starts_with(|next: char| next.is_ascii_digit()));
        ends.fold(TOP, |parent, end| self.find_or_add(&given[..end], parent))
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn has_merged_instances(&self) -> bool {
        self.nodes.len() > self.written
    }

    pub fn path(&self, scope: Scope) -> &str {
        &self.nodes[scope].path
    }

    /// `scope`, and then each around it up to the top.
    pub fn outwards(&self, scope: Scope) -> impl Iterator<Item = Scope> {
        std::iter::successors(Some(scope), |&scope| (scope != TOP).then(|| self.nodes[scope].parent))
    }

    /// The innermost module of the file that is or holds `scope`.
    pub fn written(&self, scope: Scope) -> Scope {
        self.outwards(scope).find(|scope| scope.index() < self.written).unwrap_or(TOP)
    }

    pub fn is_within(&self, inner: Scope, outer: Scope) -> bool {
        self.outwards(inner).find(|&scope| scope <= outer) == Some(outer)
    }

    /// The innermost that is or holds both.
    pub fn around(&self, mut first: Scope, mut second: Scope) -> Scope {
        while first != second {
            (first, second) = (first.min(second), self.nodes[first.max(second)].parent);
        }
        first
    }

    /// That at `depth` which is or holds `scope`; or else `scope`, if it holds no other.
    pub fn at_depth(&self, scope: Scope, depth: usize) -> Option<Scope> {
        let outer = self.outwards(scope).find(|&outer| self.nodes[outer].depth == depth);
        outer.or(self.nodes[scope].is_leaf.then_some(scope))
    }
}
