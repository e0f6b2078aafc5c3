//! What is asked: a hypergraph, the device types on offer, and the vertices that may be copied.

use super::{Rules, bound};
use crate::base::decimal::Decimal;
use crate::base::id::{id_type, ids};
use crate::hypergraph::{Hypergraph, VertexId, Weight};
use crate::model::Causes;
use crate::partition::replication::Usage;
use crate::target::{DeviceLibrary, DeviceType};

/// A cost in units that make every cost of the library whole.
pub(crate) type Price = u128;

id_type! {
    /// A device type's position in its library.
    pub(crate) struct TypeId;
}

/// A device type as the numbers that a search needs, with an entry for each of the hypergraph's resources.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Offer {
    pub price: Price,
    pub pins: Weight,
    pub capacity: Vec<Weight>,
    /// One resource must reach its entry. That of a resource that the type lacks is `Weight::MAX`.
    pub least: Vec<Weight>,
    /// `usize::MAX` for any number.
    pub available: usize,
}

impl Offer {
    fn new(library: &DeviceLibrary, device: &DeviceType) -> Self {
        let least = |resource: &String| device.least(resource).unwrap_or(Weight::MAX);
        let mut offer = Self {
            price: device.cost.scaled(library.cost_places()),
            pins: device.pins.into(),
            capacity: library.capacities(device),
            least: library.resources().iter().map(least).collect(),
            available: device.available.map_or(usize::MAX, |count| count as usize),
        };
        // A hypergraph has one resource even when the library has none.
        let resources = library.resources().len().max(1);
        offer.capacity.resize(resources, 0);
        if device.resources.is_empty() {
            offer.least = vec![0; resources];
        }
        offer
    }

    /// Whether `load` is within the capacity.
    #[inline]
    pub(crate) fn has_room(&self, load: &[Weight]) -> bool {
        load.iter().zip(&self.capacity).all(|(load, capacity)| load <= capacity)
    }

    /// Whether `load` meets the type's `min-use`.
    #[inline]
    pub(crate) fn is_used_enough(&self, load: &[Weight]) -> bool {
        load.iter().zip(&self.least).any(|(load, least)| load >= least)
    }

    /// Whether a device of this type with `load` and `pins` is legal.
    #[inline]
    pub(crate) fn holds(&self, load: &[Weight], pins: Weight) -> bool {
        pins <= self.pins && self.has_room(load) && self.is_used_enough(load)
    }

    /// [`Self::holds`] for a counted device.
    pub(crate) fn fits(&self, usage: &Usage) -> bool {
        self.holds(&usage.load, usage.pins)
    }
}

/// A design to fit into the devices of a library.
#[derive(Clone)]
pub(crate) struct Problem<'a> {
    /// Its vertices have a weight for each of the library's resources. Among answers of equal cost, the
    /// one whose pins weigh least is best, and a net's pins weigh as much as the net.
    pub graph: &'a Hypergraph,
    pub library: &'a DeviceLibrary,
    /// One for each of the library's devices.
    pub offers: Vec<Offer>,
    /// Whether each vertex may be copied; empty if none may. Such a vertex must be the `driver` of every
    /// net that it drives, and the only thing that drives them.
    pub copyable: &'a [bool],
    pub rules: Rules,
    /// How errors name a vertex, such as "cell `u1`".
    pub name: &'a (dyn Fn(VertexId) -> String + Sync),
    /// How they name what the design lacks room for; `None` if it is no netlist.
    pub causes: Option<&'a Causes<'a>>,
}

impl<'a> Problem<'a> {
    /// The problem with nothing copyable, and vertices named by number.
    pub(crate) fn new(graph: &'a Hypergraph, library: &'a DeviceLibrary) -> Self {
        assert_eq!(graph.resource_count(), library.resources().len().max(1));
        let offers = library.devices().iter().map(|device| Offer::new(library, device)).collect();
        Self {
            graph,
            library,
            offers,
            copyable: &[],
            rules: Rules::default(),
            name: &|vertex| format!("vertex {vertex}"),
            causes: None,
        }
    }

    /// The types of which one at least is available.
    pub(crate) fn types(&self) -> impl Iterator<Item = TypeId> + Clone {
        ids::<TypeId>(self.offers.len()).filter(|&id| self.offers[id].available > 0)
    }

    pub(crate) fn may_copy(&self, vertex: VertexId) -> bool {
        self.copyable.get(vertex.index()) == Some(&true)
    }

    /// The most of each resource that any type holds.
    pub(crate) fn largest_capacities(&self) -> Vec<Weight> {
        let most = |r: usize| self.types().map(|id| self.offers[id].capacity[r]).max().unwrap_or(0);
        (0..self.graph.resource_count()).map(most).collect()
    }

    /// What one device of each of `types` costs.
    pub(crate) fn price(&self, types: &[TypeId]) -> Price {
        types.iter().map(|&id| self.offers[id].price).sum()
    }

    /// No devices that hold the design cost less.
    pub(crate) fn lower_bound(&self) -> Decimal {
        let cover = bound::cheapest_cover(&self.offers, &bound::needs(self), self.graph.vertex_count());
        self.cost(cover.map_or(0, |cover| cover.bound))
    }

    /// A price in the library's own unit.
    pub(crate) fn cost(&self, price: Price) -> Decimal {
        Decimal::from_scaled(price, self.library.cost_places())
    }

    pub(crate) fn type_name(&self, id: TypeId) -> &'a str {
        &self.library.devices()[id].name
    }

    pub(crate) fn resource_name(&self, resource: usize) -> &'a str {
        self.library.resources().get(resource).map_or("area", String::as_str)
    }
}
