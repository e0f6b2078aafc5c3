//! What the attribute `src` tells of a cell's instance.
//!
//! It lists places in the RTL: the line that made a cell or declared a wire and, from older versions of Yosys, the
//! line of each instance around it. An instance's wires keep their names, so they show which places are that instance's.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::tree::{Scope, Tree};
use crate::base::id::ids;
use crate::netlist::{CellId, Flat, Naming, PropertyKind, PropertyList, WireId};

/// A file, and a line in it.
type Line<'a> = (&'a str, u32);

#[derive(Default)]
pub(super) struct Sources<'a> {
    /// For each instance, the places that all its wires have. `None` if too few of them are left to tell.
    shared: Vec<Option<Vec<&'a str>>>,
    /// The instances that are made at each place.
    made_at: FxHashMap<&'a str, Vec<Scope>>,
    /// Those of which that is not known, by the first line of their module that declares a wire.
    modules: BTreeMap<Line<'a>, Vec<Scope>>,
    /// For each `src` so far, the innermost instances that it fits, in order, and the one around them all.
    fitting: FxHashMap<&'a str, (Vec<Scope>, Option<Scope>)>,
}

fn source(flat: &Flat, list: PropertyList) -> Option<&str> {
    Some(flat.netlist.spelling(list, PropertyKind::Attribute, "src")?.trim_matches('"'))
}

/// Of a place such as `cpu.v:12.3-14.6`.
fn line_of(place: &str) -> Option<Line<'_>> {
    let (file, span) = place.rsplit_once(':')?;
    Some((file, span.split(['.', '-']).next()?.parse().ok()?))
}

impl<'a> Sources<'a> {
    /// `wires` has the instance of those that lie in a merged one.
    pub fn new(flat: &'a Flat, tree: &Tree, wires: &FxHashMap<WireId, Scope>, naming: &Naming) -> Self {
        let mut declared = vec![Vec::new(); tree.len()];
        for (wire, &list) in flat.module().wire_properties.iter().take_while(|_| !wires.is_empty()) {
            let name = &flat.netlist.names[flat.module().wire_name(*wire)];
            let is_own = |&scope: &Scope| {
                tree.written(scope) == scope
                    && !naming.is_made_up(name)
                    && !name[tree.path(scope).len()..].contains('.')
            };
            let scope = wires.get(wire).copied().or_else(|| Some(tree.holding(name)).filter(is_own));
            scope.zip(source(flat, list)).inspect(|&(scope, source)| declared[scope].push(source));
        }
        let (mut this, mut spans) = (Self::default(), Vec::new());
        for (scope, sources) in ids::<Scope>(tree.len()).zip(declared) {
            let shared = sources.iter().any(|source| *source != sources[0]).then(|| {
                let is_shared =
                    |place: &&str| sources.iter().all(|source| source.split('|').any(|it| it == *place));
                sources[0].split('|').filter(is_shared).collect::<Vec<_>>()
            });
            if let Some(shared) = &shared {
                let outer = tree.outwards(scope).skip(1).find_map(|outer| this.shared[outer].as_ref());
                let mut made = shared.iter().filter(|place| outer.is_none_or(|outer| !outer.contains(place)));
                let own = sources
                    .iter()
                    .flat_map(|source| source.split('|'))
                    .filter(|place| !shared.contains(place));
                let lines = own.filter_map(line_of);
                let span = lines.clone().next().map(|(file, _)| lines.filter(move |line| line.0 == file));
                let span = span.and_then(|lines| lines.clone().min().zip(lines.max()));
                match made.next() {
                    Some(&place) => {
                        this.made_at.entry(place).or_default().push(scope);
                        spans.extend(span.map(|span| (span, None)));
                    }
                    None => spans.extend(span.map(|span| (span, Some(scope)))),
                }
            }
            this.shared.push(shared);
        }
        // Instances of one module may have lost different wires, but their spans overlap.
        spans.sort_unstable();
        let mut open: Option<(Line<'_>, Line<'_>)> = None;
        for ((first, last), scope) in spans {
            let (start, end) = open.filter(|&(_, end)| first <= end).unwrap_or((first, last));
            open = Some((start, end.max(last)));
            this.modules.entry(start).or_default().extend(scope);
        }
        this
    }

    /// Whether any cell can have an owner by its `src`.
    pub fn tell_any(&self) -> bool {
        !self.modules.is_empty()
    }

    /// That of `cell`, if its `src` tells. The instance that it is `named` after decides between those of one module.
    pub fn owner(&mut self, flat: &'a Flat, tree: &Tree, cell: CellId, named: Scope) -> Option<Scope> {
        let source = source(flat, flat.module().cell(cell).properties)?;
        if !self.fitting.contains_key(source) {
            let scopes = self.fit(tree, source);
            let around = scopes.iter().copied().reduce(|first, second| tree.around(first, second));
            self.fitting.insert(source, (scopes, around));
        }
        let (scopes, around) = &self.fitting[source];
        match tree.outwards(named).find(|scope| scopes.binary_search(scope).is_ok()) {
            Some(_) if self.shared[named].is_none() => Some(named),
            agreed => agreed.or(*around),
        }
    }

    fn fit(&self, tree: &Tree, source: &str) -> Vec<Scope> {
        let places: FxHashSet<_> = source.split('|').collect();
        let in_module = |line: Line<'_>| {
            let (start, scopes) = self.modules.range(..=line).next_back()?;
            (start.0 == line.0).then(|| scopes.clone())
        };
        let made = places.iter().filter_map(|place| self.made_at.get(place)).flatten().copied();
        let written = places.iter().filter_map(|place| in_module(line_of(place)?)).flatten();
        let fits = |&scope: &Scope| self.shared[scope].iter().flatten().all(|place| places.contains(place));
        let mut scopes: Vec<_> = made.chain(written).filter(fits).collect();
        let outer: FxHashSet<_> = scopes.iter().flat_map(|&scope| tree.outwards(scope).skip(1)).collect();
        scopes.retain(|scope| !outer.contains(scope));
        scopes.sort_unstable();
        scopes.dedup();
        scopes
    }
}
