//! An answer, and the recount that every answer passes.

use super::bound::{self, Subject};
use super::links::Links;
use super::{Interconnect, Offer, Price, Problem, TypeId};
use crate::base::decimal::Decimal;
use crate::base::error::{Error, Result};
use crate::hypergraph::{BlockId, Hypergraph, Weight};
use crate::partition::replication::{Layout, Route};

/// What a search proposes: devices, and what goes into each.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Plan {
    /// The type of each device, which the layout knows as a block.
    pub types: Vec<TypeId>,
    pub layout: Layout,
}

/// A limit of a device.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Limit {
    /// The resource at this position in the library.
    Resource(usize),
    Pins,
}

/// One device of an assignment.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Device {
    /// The number in its name. It is its position, unless cells are fixed to numbers that leave a gap.
    pub number: u32,
    /// Its position among the library's devices.
    pub type_id: TypeId,
    /// Its use of each of the library's resources, copies included.
    pub load: Vec<Weight>,
    pub pins: Weight,
}

/// A legal answer, counted again from scratch. No device is empty, so a design without cells has none.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Assignment {
    /// Indexed by the layout's blocks.
    pub devices: Vec<Device>,
    pub layout: Layout,
    pub cost: Decimal,
    /// No assignment costs less. One that costs this much is optimal.
    pub lower_bound: Decimal,
    /// The limit that keeps the cost up; `None` when there are no devices.
    pub binding: Option<Limit>,
    /// What joins the devices.
    pub interconnect: Interconnect,
    /// `None` if every wire is plain.
    pub links: Option<Box<Links>>,
}

impl Assignment {
    /// Counts `plan` again, and lets it out only if it keeps every limit.
    pub(super) fn certify(problem: &Problem<'_>, plan: Plan, lower_bound: Price) -> Result<Self> {
        let Plan { types, layout } = plan;
        let (graph, k) = (problem.graph, types.len());
        let placed = |vertex| layout.instances(vertex).all(|device| device.index() < k);
        if layout.homes().len() != graph.vertex_count() || !graph.vertex_ids().all(placed) {
            return Err(Error::internal("the search left a cell without a device"));
        }
        if let Some((vertex, _)) = layout.all_copies().find(|&(vertex, _)| !problem.may_copy(vertex)) {
            return Err(Error::internal(format!("the search copied {}", (problem.name)(vertex))));
        }
        let (types, layout, numbers) = in_order(&types, &layout, problem.rules.numbers(layout.homes(), k));
        if let Some(vertex) = problem.misplaced(&layout, &types, &numbers) {
            return Err(Error::internal(format!(
                "the search broke a constraint on {}",
                (problem.name)(vertex)
            )));
        }
        let usage = layout.usage(graph, k);
        let mut bought = vec![0; problem.offers.len()];
        for (&id, usage) in types.iter().zip(&usage) {
            let offer = &problem.offers[id];
            bought[id] += 1;
            if usage.instances == 0 || !offer.fits(usage) || bought[id] > offer.available {
                return Err(Error::internal(format!(
                    "the search broke a limit of {}",
                    problem.type_name(id)
                )));
            }
        }
        let price = problem.price(&types);
        if price < lower_bound {
            return Err(Error::internal("the lower bound is above the cost of a legal assignment"));
        }
        let devices: Vec<_> = std::iter::zip(types, usage)
            .zip(numbers)
            .map(|((type_id, usage), number)| Device { number, type_id, load: usage.load, pins: usage.pins })
            .collect();
        let binding = binding_limit(problem, &devices);
        Ok(Self {
            devices,
            layout,
            cost: problem.cost(price),
            lower_bound: problem.cost(lower_bound),
            binding,
            interconnect: Interconnect::Free,
            links: None,
        })
    }

    pub(crate) fn types(&self) -> Vec<TypeId> {
        self.devices.iter().map(|device| device.type_id).collect()
    }

    /// Calls `visit` with each net that leaves a device. Each end of a route is a port of that device.
    pub(crate) fn for_each_route(&self, graph: &Hypergraph, visit: impl FnMut(Route<'_>)) {
        self.layout.for_each_route(graph, self.devices.len(), visit);
    }
}

/// The same devices in the order of their `numbers`.
fn in_order(types: &[TypeId], layout: &Layout, mut numbers: Vec<u32>) -> (Vec<TypeId>, Layout, Vec<u32>) {
    let mut order: Vec<usize> = (0..types.len()).collect();
    order.sort_by_key(|&block| numbers[block]);
    let mut new_of = vec![BlockId(0); types.len()];
    order.iter().enumerate().for_each(|(new, &old)| new_of[old] = BlockId::new(new));
    numbers.sort_unstable();
    (order.iter().map(|&old| types[old]).collect(), layout.renamed(&new_of), numbers)
}

/// The limit of which the devices together have the smallest share to spare, where the room that copies
/// take counts as spare. But pins never bind if the logic alone costs as much, and otherwise they do bind
/// if some device has next to none left.
fn binding_limit(problem: &Problem<'_>, devices: &[Device]) -> Option<Limit> {
    let offers = || devices.iter().map(|device| &problem.offers[device.type_id]);
    let share = |used: Weight, offered: f64| used as f64 / offered.max(1.0);
    let pins = share(devices.iter().map(|device| device.pins).sum(), offers().map(|o| o.pins as f64).sum());
    let resources =
        problem.graph.total_weights().iter().enumerate().filter(|&(_, &total)| total > 0).map(
            |(r, &total)| (Limit::Resource(r), share(total, offers().map(|o| o.capacity[r] as f64).sum())),
        );
    let mut needs = bound::needs(problem);
    needs.retain(|need| !matches!(need.subject, Subject::Pins | Subject::Devices));
    let logic = bound::cheapest_cover(&problem.offers, &needs, problem.graph.vertex_count());
    let is_full = |(device, offer): (&Device, &Offer)| device.pins > 0 && device.pins * 10 >= offer.pins * 9;
    let pins = match logic {
        Some(logic) if logic.bound >= offers().map(|offer| offer.price).sum() => -1.0,
        _ if devices.iter().zip(offers()).any(is_full) => f64::MAX,
        _ => pins,
    };
    let fullest = std::iter::once((Limit::Pins, pins)).chain(resources).max_by(|a, b| a.1.total_cmp(&b.1));
    fullest.filter(|_| !devices.is_empty()).map(|(limit, _)| limit)
}
