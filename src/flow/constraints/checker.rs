//! Finding the constraints that cannot all hold, whatever the devices.

use rustc_hash::FxHashMap;

use super::placed::{Kind, Placed, Placements};
use crate::assign::TypeId;
use crate::base::error::{Error, Result};
use crate::base::spelling::listing;
use crate::hypergraph::VertexId;
use crate::target::constraints::Origin;

/// An item, with the constraint that says something of it.
type Claim<'a> = (usize, &'a Origin);

/// What is sure to be in one device.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    Vertex(VertexId),
    Device(u32),
}

pub(super) struct Checker<'a> {
    all: &'a Placements<'a>,
    group: &'a dyn Fn(VertexId) -> Option<String>,
    vertex: &'a dyn Fn(usize) -> Option<VertexId>,
    pub fixed: FxHashMap<VertexId, (u32, Claim<'a>)>,
    /// The types that are left to each place, and the last claim that took some away.
    types: FxHashMap<Place, (Vec<TypeId>, Claim<'a>)>,
}

impl<'a> Checker<'a> {
    /// Give it every `fix` before anything else.
    pub(super) fn new(
        all: &'a Placements<'a>,
        group: &'a dyn Fn(VertexId) -> Option<String>,
        vertex: &'a dyn Fn(usize) -> Option<VertexId>,
    ) -> Self {
        Self { all, group, vertex, fixed: FxHashMap::default(), types: FxHashMap::default() }
    }

    fn place(&self, item: usize) -> Option<Place> {
        let vertex = (self.vertex)(item)?;
        Some(self.fixed.get(&vertex).map_or(Place::Vertex(vertex), |&(number, _)| Place::Device(number)))
    }

    pub(super) fn fix(&mut self, placed: &Placed<'a>, number: u32) -> Result<()> {
        for item in placed.items() {
            let (Some(vertex), claim) = ((self.vertex)(item), (item, placed.origin)) else { continue };
            let (other, earlier) = *self.fixed.entry(vertex).or_insert((number, claim));
            if other != number {
                return Err(self.contradiction(claim, earlier, "cannot be in two places"));
            }
        }
        Ok(())
    }

    pub(super) fn limit(&mut self, placed: &Placed<'a>, types: &[TypeId]) -> Result<()> {
        for item in placed.items() {
            let (Some(place), claim) = (self.place(item), (item, placed.origin)) else { continue };
            let (left, last) = self.types.entry(place).or_insert_with(|| (types.to_vec(), claim));
            let before = left.len();
            left.retain(|id| types.contains(id));
            match (left.len(), *last) {
                (0, earlier) => return Err(self.contradiction(claim, earlier, "would fit no device type")),
                (after, _) if after < before => *last = claim,
                _ => {}
            }
        }
        Ok(())
    }

    pub(super) fn separate(&self, placed: &Placed<'a>) -> Result<()> {
        let mut owners = FxHashMap::default();
        for (set, items) in placed.sets.iter().enumerate() {
            for (item, place) in items.iter().filter_map(|&item| Some((item, self.place(item)?))) {
                let (owner, other) = *owners.entry(place).or_insert((set, item));
                if owner != set {
                    return Err(self.contradiction(
                        (item, placed.origin),
                        (other, placed.origin),
                        "cannot be on two sides",
                    ));
                }
            }
        }
        Ok(())
    }

    /// The error for two claims on one place. It names every constraint that makes the place one.
    fn contradiction(&self, (item, origin): Claim<'_>, (other, earlier): Claim<'_>, fault: &str) -> Error {
        let [name, other_name] = [item, other].map(|item| self.all.subject.item_name(item));
        if item == other {
            return origin.contradicts(earlier, format!("`{name}` {fault}"));
        }
        let vertices = [item, other].map(self.vertex);
        let is_joining =
            |placed: &&Placed<'_>| placed.items().any(|item| vertices.contains(&(self.vertex)(item)));
        let mut causes: Vec<_> =
            self.all.of_kind(Kind::Together).filter(is_joining).map(|placed| placed.origin).collect();
        if vertices[0] != vertices[1] {
            causes.extend(vertices.iter().filter_map(|&vertex| Some(self.fixed.get(&vertex?)?.1.1)));
        }
        let because = match causes.is_empty() {
            true => format!("in {}", vertices[0].and_then(self.group).unwrap_or_else(|| "one group".into())),
            false => format!("by {}", listing(causes.iter().map(ToString::to_string))),
        };
        let reason = format!("`{other_name}` and `{name}` share a device {because}, and {fault}");
        match origin == earlier {
            true => origin
                .error(format!("{origin} cannot hold: {reason}"), "change or remove one of the constraints"),
            false => origin.contradicts(earlier, reason),
        }
    }
}
