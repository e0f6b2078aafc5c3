//! The lower bound: the cheapest devices that together have enough of all that every answer needs.

use rustc_hash::FxHashMap;

use super::{Offer, Price, Problem, TypeId};
use crate::base::id::ids;
use crate::hypergraph::{BlockId, NetId, VertexId, Weight};
use crate::partition::replication::Layout;

/// The search for the cheapest cover gives way to a weaker bound after reading so many table entries.
const MOST_WORK: usize = 30_000_000;
/// The most kinds of large vertex that get a need of their own.
const MOST_KINDS: usize = 16;

/// What a need is of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Subject {
    Resource(usize),
    Pins,
    Devices,
    /// Places for the vertices that are at least as large as this one.
    Room(VertexId),
    /// A resource, on the types that a rule leaves to this vertex and its like.
    Limited(VertexId, usize),
}

/// Something of which the devices of any answer have at least `amount` in all.
#[derive(Clone, Debug)]
pub(super) struct Need {
    pub subject: Subject,
    pub amount: Weight,
    /// What one device of each type has of it.
    pub supply: Vec<Weight>,
}

/// The needs of a problem that has vertices.
pub(super) fn needs(problem: &Problem<'_>) -> Vec<Need> {
    let graph = problem.graph;
    let mut needs = Vec::new();
    let mut add = |subject, amount: Weight, supply: &dyn Fn(TypeId, &Offer) -> Weight| {
        let supply = ids(problem.offers.len()).zip(&problem.offers).map(|(id, o)| supply(id, o).min(amount));
        needs.extend((amount > 0).then(|| Need { subject, amount, supply: supply.collect() }));
    };
    for (r, &total) in graph.total_weights().iter().enumerate() {
        let step = graph.vertex_ids().fold(0, |step, vertex| gcd(step, graph.weights(vertex)[r])).max(1);
        add(Subject::Resource(r), total, &|_, offer| offer.capacity[r] / step * step);
    }
    add(Subject::Pins, fewest_pins(problem), &|_, offer| offer.pins);
    add(Subject::Devices, fewest_devices(problem) as Weight, &|_, _| 1);
    for (vertex, count) in large_kinds(problem) {
        let places = |offer: &Offer| {
            let pairs = offer.capacity.iter().zip(graph.weights(vertex));
            pairs.filter_map(|(capacity, &weight)| capacity.checked_div(weight)).min().unwrap_or(count)
        };
        add(Subject::Room(vertex), count, &|_, offer| places(offer));
    }
    for rule in problem.rules.limited.iter().filter(|rule| !rule.vertices.is_empty()) {
        let mut vertices = rule.vertices.clone();
        vertices.sort_unstable();
        vertices.dedup();
        for r in 0..graph.resource_count() {
            let total = vertices.iter().map(|&vertex| graph.weights(vertex)[r]).sum();
            let supply = |id, offer: &Offer| offer.capacity[r] * Weight::from(rule.types.contains(&id));
            add(Subject::Limited(vertices[0], r), total, &supply);
        }
    }
    needs
}

fn gcd(a: Weight, b: Weight) -> Weight {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// Each port costs a pin. So does each device that a net must reach because its vertices fill several.
fn fewest_pins(problem: &Problem<'_>) -> Weight {
    let (graph, largest) = (problem.graph, problem.largest_capacities());
    let pins = |net: NetId| {
        let wiring = graph.wiring(net);
        let filled = |(r, &most): (usize, &Weight)| {
            let total: Weight = graph.pins(net).iter().map(|&pin| graph.weights(pin)[r]).sum();
            (total + most - 1).checked_div(most).unwrap_or(1)
        };
        let spared = wiring.driver.is_some_and(|driver| problem.may_copy(driver));
        let reach = if spared { 1 } else { largest.iter().enumerate().map(filled).fold(1, Weight::max) };
        let reach = reach.min(graph.net_size(net) as Weight);
        if reach > 1 || wiring.port { reach * Weight::from(wiring.wires) } else { 0 }
    };
    graph.net_ids().map(pins).fold(0, Weight::saturating_add)
}

fn fewest_devices(problem: &Problem<'_>) -> usize {
    let layout = Layout::new(vec![BlockId(0); problem.graph.vertex_count()]);
    let whole = &layout.usage(problem.graph, 1)[0];
    let alone = problem.types().any(|id| problem.offers[id].fits(whole));
    let apart = problem.rules.apart.iter().map(|sets| sets.iter().filter(|set| !set.is_empty()).count());
    apart.chain([problem.rules.fixed_numbers().len(), 2 - usize::from(alone)]).max().unwrap_or(1)
}

/// The largest vertices, one of each size, with the number of those that are as large in every resource.
fn large_kinds(problem: &Problem<'_>) -> Vec<(VertexId, Weight)> {
    let (graph, largest) = (problem.graph, problem.largest_capacities());
    let mut kinds: FxHashMap<&[Weight], (VertexId, Weight)> = FxHashMap::default();
    for vertex in graph.vertex_ids().filter(|&vertex| graph.weights(vertex).iter().sum::<Weight>() > 1) {
        kinds.entry(graph.weights(vertex)).or_insert((vertex, 0)).1 += 1;
    }
    let share = |vertex| {
        let pairs = graph.weights(vertex).iter().zip(&largest);
        pairs.map(|(&weight, &most)| weight as f64 / (most as f64).max(0.5)).fold(0.0, f64::max)
    };
    let mut sorted: Vec<VertexId> = kinds.values().map(|&(vertex, _)| vertex).collect();
    sorted.sort_by(|&a, &b| share(b).total_cmp(&share(a)).then(a.cmp(&b)));
    let as_large = |vertex| {
        let covers = |weights: &[Weight]| weights.iter().zip(graph.weights(vertex)).all(|(a, b)| a >= b);
        kinds.iter().filter(|(weights, _)| covers(weights)).map(|(_, &(_, count))| count).sum()
    };
    sorted.into_iter().take(MOST_KINDS).map(|vertex| (vertex, as_large(vertex))).collect()
}

impl Need {
    /// What all the available devices have of it, with at most `most` of each type.
    pub(super) fn offered(&self, offers: &[Offer], most: usize) -> Weight {
        let all =
            |(offer, &supply): (&Offer, &Weight)| supply.saturating_mul(offer.available.min(most) as Weight);
        offers.iter().zip(&self.supply).map(all).fold(0, Weight::saturating_add)
    }
}

/// The cheapest devices that meet some needs.
pub(super) struct Cover {
    /// No devices that meet the needs cost less.
    pub bound: Price,
    /// The number of each type. They cost the bound, unless the search for them was cut short.
    pub counts: Vec<usize>,
}

/// The cheapest cover for a design that can use `most` devices; `None` proves that it has no answer.
pub(super) fn cheapest_cover(offers: &[Offer], needs: &[Need], most: usize) -> Option<Cover> {
    let mut search = Covers::new(offers, needs, most);
    let amounts: Vec<Weight> = needs.iter().map(|need| need.amount).collect();
    let relaxed = search.relaxed(0, &amounts);
    search.extend(0, 0, &amounts);
    let (price, counts) = search.best;
    (price < Price::MAX)
        .then_some(Cover { bound: if search.work > MOST_WORK { relaxed } else { price }, counts })
}

/// Branch and bound over the number of each type.
struct Covers<'a> {
    offers: &'a [Offer],
    needs: &'a [Need],
    /// The types worth buying, with the best value first.
    types: Vec<usize>,
    /// For each position in `types` and each need, the best price and supply from that position on.
    rates: Vec<(Price, Weight)>,
    most: usize,
    counts: Vec<usize>,
    best: (Price, Vec<usize>),
    work: usize,
}

impl<'a> Covers<'a> {
    fn new(offers: &'a [Offer], needs: &'a [Need], most: usize) -> Self {
        let covers = |a: usize, b: usize| {
            offers[a].price <= offers[b].price && needs.iter().all(|need| need.supply[a] >= need.supply[b])
        };
        let replaces = |a: usize, b| offers[a].available == usize::MAX && covers(a, b);
        let is_beaten = |b| (0..offers.len()).any(|a| replaces(a, b) && (a < b || !replaces(b, a)));
        let mut types: Vec<_> =
            (0..offers.len()).filter(|&t| offers[t].available > 0 && !is_beaten(t)).collect();
        let alone = |&t: &usize| {
            let counts = needs.iter().map(|need| need.amount as f64 / (need.supply[t] as f64).max(1e-3));
            counts.fold(0.0, f64::max) * offers[t].price as f64
        };
        types.sort_by(|a, b| alone(a).total_cmp(&alone(b)));
        let mut rates = vec![(1, 0); (types.len() + 1) * needs.len()];
        for (position, &t) in types.iter().enumerate().rev() {
            for (i, need) in needs.iter().enumerate() {
                let (own, later) =
                    ((offers[t].price, need.supply[t]), rates[(position + 1) * needs.len() + i]);
                let better = own.1 > 0 && own.0 * later.1 as Price <= later.0 * own.1 as Price;
                rates[position * needs.len() + i] = if better { own } else { later };
            }
        }
        Self {
            offers,
            needs,
            types,
            rates,
            most,
            counts: vec![0; offers.len()],
            best: (Price::MAX, Vec::new()),
            work: 0,
        }
    }

    /// The least that `left` costs with the types from `position` on, if devices could be divided.
    fn relaxed(&self, position: usize, left: &[Weight]) -> Price {
        let cost = |(&left, &(price, supply)): (&Weight, &(Price, Weight))| match supply {
            _ if left <= 0 => 0,
            0 => Price::MAX,
            _ => (left as Price * price).div_ceil(supply as Price),
        };
        left.iter().zip(&self.rates[position * left.len()..]).map(cost).max().unwrap_or(0)
    }

    fn extend(&mut self, position: usize, spent: Price, left: &[Weight]) {
        self.work += left.len() + 8;
        if left.iter().all(|&left| left <= 0) {
            if spent < self.best.0 {
                self.best = (spent, self.counts.clone());
            }
        } else if spent.saturating_add(self.relaxed(position, left)) < self.best.0 {
            let (t, needs) = (self.types[position], self.needs);
            let enough = |(&left, need): (&Weight, &Need)| {
                (left.max(0) + need.supply[t] - 1).checked_div(need.supply[t]).unwrap_or(0)
            };
            let most = left.iter().zip(needs).map(enough).max().unwrap_or(0) as usize;
            let mut rest = left.to_vec();
            for count in (0..=most.min(self.offers[t].available).min(self.most)).rev() {
                if self.work > MOST_WORK {
                    return;
                }
                for ((rest, &left), need) in rest.iter_mut().zip(left).zip(needs) {
                    *rest = left.saturating_sub(need.supply[t].saturating_mul(count as Weight));
                }
                self.counts[t] = count;
                self.extend(position + 1, spent + count as Price * self.offers[t].price, &rest);
            }
        }
    }
}
