//! The constraints on where cells go, with their names looked up.

use rustc_hash::FxHashMap;

use super::cells::Cells;
use super::checker::Checker;
use super::subject::Subject;
use crate::assign::{Limited, Rules, TypeId};
use crate::base::disjoint_sets::DisjointSets;
use crate::base::error::Result;
use crate::base::id::ids;
use crate::base::run::Run;
use crate::base::spelling::suggest;
use crate::hypergraph::VertexId;
use crate::netlist::WireId;
use crate::system::pinout::{GivenPin, Settings};
use crate::target::constraints::{Constraints, Directory, Origin, PlacementKind, Target};
use crate::target::package::Kept;
use crate::target::{DeviceLibrary, DeviceType};

/// A constraint, on the items of a [`Subject`].
pub(super) struct Placed<'c> {
    pub kind: Kind,
    /// The items of each name. Only `Apart` tells the sets from each other.
    pub sets: Vec<Vec<usize>>,
    pub origin: &'c Origin,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// To the device or the block of this number.
    Fix(u32),
    Types(Vec<TypeId>),
    Together,
    Apart,
    NoReplicate,
}

impl Placed<'_> {
    pub(super) fn items(&self) -> impl Iterator<Item = usize> {
        self.sets.iter().flatten().copied()
    }
}

/// The number of the device or the block that a constraint names.
pub(super) type Numbering<'a> = &'a dyn Fn(&str, &Origin) -> Result<u32>;

/// All constraints on where the cells of a design go.
pub(in crate::flow) struct Placements<'a> {
    pub(super) subject: Subject<'a>,
    pub(super) list: Vec<Placed<'a>>,
    /// The port bits that ask for their registers in their IO sites.
    pub(super) registered: Vec<WireId>,
}

impl<'a> Placements<'a> {
    /// Without a `library`, device types mean nothing.
    pub(super) fn new(
        constraints: &'a Constraints,
        subject: Subject<'a>,
        library: Option<&DeviceLibrary>,
        number: Numbering<'_>,
        run: &Run<'_>,
    ) -> Result<Self> {
        let list = look_up(constraints, &subject, library, number, run)?;
        Ok(Self { subject, list, registered: Vec::new() })
    }

    /// Adds what the pins of ports imply: an output is on the device that its pin is given for, and a port is
    /// on a part that has its pin. `library` is `None` where the parts are not to be chosen.
    pub(super) fn add_pins(
        &mut self,
        settings: &Settings<'a>,
        library: Option<&DeviceLibrary>,
        number: Numbering<'_>,
    ) -> Result<()> {
        let ports: FxHashMap<_, _> =
            self.subject.ports.iter().map(|port| port.name.as_str()).zip(0..).collect();
        let mut counts = FxHashMap::<_, usize>::default();
        settings.pins().for_each(|(port, _)| *counts.entry(port).or_default() += 1);
        for (name, GivenPin { name: pin, device, origin }) in settings.pins() {
            let Some(&port) = ports.get(name) else { continue };
            let mut add = |kind| {
                self.list.push(Placed { kind, sets: vec![self.subject.items_of(port).collect()], origin })
            };
            let device = device.map(|device| number(device, origin)).transpose()?;
            // With pins for several devices, it may be on any.
            let is_bound = counts[name] == 1 && (device.is_none() || self.subject.ports[port].is_driven);
            device.filter(|_| is_bound).inspect(|&device| add(Kind::Fix(device)));
            let Some(library) = library else { continue };
            let types = types_where(library, |part| has_pin(part, pin));
            if types.is_empty() {
                let cause = format!(
                    "no part of the library `{}` has a pin {pin} that is free for IO",
                    library.name()
                );
                return Err(
                    origin.error(cause, "correct the pin, or use a library with the part that it is of")
                );
            }
            if is_bound && types.len() < library.devices().len() {
                add(Kind::Types(types));
            }
        }
        Ok(())
    }

    pub(super) fn of_kind(&self, kind: Kind) -> impl Iterator<Item = &Placed<'a>> {
        self.list.iter().filter(move |placed| placed.kind == kind)
    }

    pub(super) fn cells(&self, placed: &Placed<'_>) -> impl Iterator<Item = usize> {
        placed.items().filter(|&item| item < self.subject.cell_count)
    }

    /// A vertex for each cell, shared by those that stay together, and how many there are. `None` if no two do.
    pub(super) fn groups(&self) -> Option<(Vec<VertexId>, usize)> {
        self.of_kind(Kind::Together).next()?;
        let mut sets = DisjointSets::<VertexId>::new(self.subject.cell_count);
        for placed in self.of_kind(Kind::Together) {
            self.cells(placed).map(VertexId::new).reduce(|first, other| {
                let (first, other) = (sets.root(first), sets.root(other));
                sets.attach(first.max(other), first.min(other));
                first
            });
        }
        let (mut groups, mut count) = (Vec::new(), 0);
        for cell in ids::<VertexId>(self.subject.cell_count) {
            let first = sets.root(cell);
            groups.push(if first == cell { VertexId::new(count) } else { groups[first] });
            count += usize::from(first == cell);
        }
        Some((groups, count))
    }

    /// The rules on the vertices that `vertex` gives the items, which must have joined those that stay together.
    /// `group` says what else may have joined a vertex's cells.
    pub(super) fn rules(
        &self,
        group: &dyn Fn(VertexId) -> Option<String>,
        vertex: &dyn Fn(usize) -> Option<VertexId>,
    ) -> Result<Rules> {
        let mut checker = Checker::new(self, group, vertex);
        let mut rules = Rules::default();
        for placed in &self.list {
            if let Kind::Fix(number) = placed.kind {
                checker.fix(placed, number)?;
            }
        }
        rules.fixed = checker.fixed.iter().map(|(&vertex, &(number, _))| (vertex, number)).collect();
        rules.fixed.sort_unstable();
        let vertices = |items: &mut dyn Iterator<Item = usize>| {
            let mut vertices: Vec<_> = items.filter_map(vertex).collect();
            vertices.sort_unstable();
            vertices.dedup();
            vertices
        };
        for placed in &self.list {
            match &placed.kind {
                Kind::Types(types) => {
                    checker.limit(placed, types)?;
                    rules
                        .limited
                        .push(Limited { vertices: vertices(&mut placed.items()), types: types.clone() });
                }
                Kind::Apart => {
                    checker.separate(placed)?;
                    rules
                        .apart
                        .push(placed.sets.iter().map(|set| vertices(&mut set.iter().copied())).collect());
                }
                _ => {}
            }
        }
        Ok(rules)
    }
}

fn look_up<'c>(
    constraints: &'c Constraints,
    subject: &Subject<'_>,
    library: Option<&DeviceLibrary>,
    number: Numbering<'_>,
    run: &Run<'_>,
) -> Result<Vec<Placed<'c>>> {
    let cells = Cells::new(constraints, subject, run)?;
    let ports = Directory::new(subject.ports.iter().map(|port| port.name.clone()).zip(0..));
    let items = |Target { selector, is_port }: &Target, origin| {
        run.check()?;
        if let Some(cells) = (!is_port).then(|| cells.select(selector)).flatten() {
            return Ok(cells);
        }
        let items: Vec<_> =
            ports.select_ports(selector).into_iter().flat_map(|port| subject.items_of(port)).collect();
        match (items.is_empty(), is_port) {
            (true, true) => Err(ports.no_match(selector, "port", origin)),
            (true, false) => Err(cells.no_match(selector, origin)),
            _ => Ok(items),
        }
    };
    let mut list = cells.whole_instances(constraints, run)?;
    for placement in &constraints.placements {
        let origin = &placement.origin;
        let sets = placement.targets.iter().map(|target| items(target, origin)).collect::<Result<_>>()?;
        let kind = match (&placement.kind, library) {
            (PlacementKind::Fix(device), _) => Kind::Fix(number(device, origin)?),
            (PlacementKind::Type(_), None) => continue,
            (PlacementKind::Type(selector), Some(library)) => {
                let types = types_where(library, |part| selector.matches(&part.name, &['-']));
                if types.is_empty() {
                    let known: Vec<_> = library.devices().iter().map(|part| part.name.as_str()).collect();
                    let cause = format!("`{selector}` matches no device type of the library");
                    return Err(origin.error(cause, suggest(selector.as_str(), &known)));
                }
                Kind::Types(types)
            }
            (PlacementKind::Together, _) => Kind::Together,
            (PlacementKind::Apart, _) => Kind::Apart,
            (PlacementKind::NoReplicate, _) => Kind::NoReplicate,
        };
        list.push(Placed { kind, sets, origin });
    }
    Ok(list)
}

fn types_where(library: &DeviceLibrary, holds: impl Fn(&DeviceType) -> bool) -> Vec<TypeId> {
    ids::<TypeId>(library.devices().len()).filter(|&id| holds(&library.devices()[id])).collect()
}

/// A part that lists no pins may have any.
fn has_pin(part: &DeviceType, name: &str) -> bool {
    let package = part.package.as_ref();
    package.is_none_or(|package| {
        package.find(name).is_some_and(|pin| package.pins[pin].kept != Some(Kept::Reserved))
    })
}
