//! A problem as the search sees it, with the rules on placement turned into resources.
//!
//! Vertices that are fixed to one device become one vertex, and a device has room for one such. Vertices
//! that are limited to some types take a resource that the others lack. Each set that is kept apart takes
//! a resource of its own, and a device may use only one of an entry's resources.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::assign::bound::{self, Cover, Need, Subject};
use crate::assign::engine::strays;
use crate::assign::{Offer, Plan, Price, Problem, Rules, TypeId};
use crate::base::error::Result;
use crate::base::id::ids;
use crate::hypergraph::{BlockId, Hypergraph, HypergraphBuilder, VertexId, Weight, Wiring};
use crate::partition::replication::{Layout, Usage};
use crate::target::DeviceLibrary;

/// A full device's worth of a resource is rated at this share of its pins, and a unit at no more than the second.
/// Higher rates mend overloads before they mend pins.
const RESOURCE_WORTH: f32 = 0.5;
const MOST_RATE: f32 = 2.0;
/// How many times more an overload counts than its rate, when drafts are compared. Pins are the easier to mend.
const OVERLOAD_WEIGHT: f32 = 2.0;

pub(super) struct Task<'a> {
    library: &'a DeviceLibrary,
    /// Each net weighs its wires.
    pub graph: Hypergraph,
    /// The weights that the caller gave the nets. Empty if they are the same.
    pub net_weights: Vec<Weight>,
    pub offers: Vec<Offer>,
    /// Empty if no vertex may be copied.
    pub copyable: Vec<bool>,
    /// A device may use only one resource of each range.
    pub apart: Vec<Range<usize>>,
    /// About how many pins a unit of each resource is worth.
    pub rates: Vec<f32>,
    pub needs: Vec<Need>,
}

/// Which vertices of a problem each vertex of its task stands for.
pub(super) struct Merger {
    vertex_of: Vec<VertexId>,
    /// One of the problem's vertices for each of the task's.
    members: Vec<VertexId>,
}

impl Merger {
    fn new(problem: &Problem<'_>) -> Self {
        let numbers: FxHashMap<VertexId, u32> = problem.rules.fixed.iter().copied().collect();
        let (mut members, mut merged) = (Vec::new(), FxHashMap::default());
        let image = |vertex: VertexId| {
            let next = VertexId::new(members.len());
            let image = numbers.get(&vertex).map_or(next, |&number| *merged.entry(number).or_insert(next));
            members.extend((image == next).then_some(vertex));
            image
        };
        Self { vertex_of: problem.graph.vertex_ids().map(image).collect(), members }
    }

    pub(super) fn to_problem(&self, plan: Plan) -> Plan {
        let homes = self.vertex_of.iter().map(|&vertex| plan.layout.homes()[vertex]).collect();
        let copies = plan.layout.all_copies().map(|(vertex, block)| (self.members[vertex], block)).collect();
        Plan { types: plan.types, layout: Layout::with_copies(homes, copies) }
    }

    pub(super) fn to_task(&self, plan: &Plan) -> Plan {
        let homes = self.members.iter().map(|&vertex| plan.layout.homes()[vertex]).collect();
        let copies =
            plan.layout.all_copies().map(|(vertex, block)| (self.vertex_of[vertex], block)).collect();
        Plan { types: plan.types.clone(), layout: Layout::with_copies(homes, copies) }
    }
}

/// A resource that stands for a rule: the vertices that take one of it, and each type's capacity.
type Token = (Vec<VertexId>, Vec<Weight>);

fn tokens(problem: &Problem<'_>, merger: &Merger, first: usize) -> (Vec<Token>, Vec<Range<usize>>) {
    let (Rules { fixed, limited, apart }, types) = (&problem.rules, problem.offers.len());
    let plenty = problem.graph.vertex_count() as Weight;
    let mut tokens: Vec<Token> = Vec::new();
    if !fixed.is_empty() {
        tokens.push((fixed.iter().map(|&(vertex, _)| vertex).collect(), vec![1; types]));
    }
    for rule in limited {
        let open = |id: TypeId| plenty * Weight::from(rule.types.contains(&id));
        let capacities: Vec<Weight> = ids(types).map(open).collect();
        match tokens.iter_mut().skip(usize::from(!fixed.is_empty())).find(|token| token.1 == capacities) {
            Some(token) => token.0.extend(&rule.vertices),
            None => tokens.push((rule.vertices.clone(), capacities)),
        }
    }
    let mut ranges = Vec::new();
    for sets in apart {
        if sets.iter().all(|set| set.len() == 1) {
            tokens.push((sets.concat(), vec![1; types]));
        } else {
            ranges.push(first + tokens.len()..first + tokens.len() + sets.len());
            tokens.extend(sets.iter().map(|set| (set.clone(), vec![plenty; types])));
        }
    }
    tokens.iter_mut().flat_map(|token| &mut token.0).for_each(|vertex| *vertex = merger.vertex_of[*vertex]);
    (tokens, ranges)
}

impl<'a> Task<'a> {
    /// The rules must not contradict each other.
    pub(super) fn new(problem: &Problem<'a>) -> Result<(Self, Merger)> {
        let (graph, merger) = (problem.graph, Merger::new(problem));
        let used = (0..graph.resource_count()).filter(|&r| r == 0 || graph.total_weights()[r] > 0);
        let used: Vec<usize> = used.collect();
        let (tokens, apart) = tokens(problem, &merger, used.len());
        let resources = used.len() + tokens.len();
        let mut weights = vec![0; merger.members.len() * resources];
        let mut copyable = vec![true; merger.members.len()];
        for (vertex, &image) in graph.vertex_ids().zip(&merger.vertex_of) {
            let row = &mut weights[image.index() * resources..];
            row.iter_mut().zip(&used).for_each(|(sum, &r)| *sum += graph.weights(vertex)[r]);
            copyable[image] &= problem.may_copy(vertex);
        }
        for (r, (vertices, _)) in tokens.iter().enumerate() {
            for &vertex in vertices {
                weights[vertex.index() * resources + used.len() + r] = 1;
                copyable[vertex] = false;
            }
        }
        let mut builder = HypergraphBuilder::new(resources);
        weights.chunks(resources).try_for_each(|row| builder.add_vertex(row).map(drop))?;
        for net in graph.net_ids() {
            let (wiring, image) = (graph.wiring(net), |vertex: VertexId| merger.vertex_of[vertex]);
            let pins = graph.pins(net).iter().copied().map(image);
            builder.add_wired_net(
                pins,
                wiring.wires.into(),
                Wiring { driver: wiring.driver.map(image), ..wiring },
            )?;
        }
        let offer = |(t, offer): (usize, &Offer)| {
            let capacity =
                used.iter().map(|&r| offer.capacity[r]).chain(tokens.iter().map(|token| token.1[t]));
            let least = used.iter().map(|&r| if offer.least.contains(&0) { 0 } else { offer.least[r] });
            let least = least.chain(tokens.iter().map(|_| Weight::MAX));
            Offer { capacity: capacity.collect(), least: least.collect(), ..*offer }
        };
        let offers = problem.offers.iter().enumerate().map(offer).collect();
        let net_weights = graph.net_ids().map(|net| graph.net_weight(net)).collect();
        let link_load = used.iter().filter_map(|&r| graph.link_load().get(r).copied()).collect();
        let graph = builder.build().with_link_load(link_load);
        let mut task = Self::of_parts(problem.library, graph, net_weights, offers, copyable, apart);
        if !problem.rules.is_empty() {
            task.needs.extend(bound::needs(problem));
        }
        Ok((task, merger))
    }

    pub(super) fn of_parts(
        library: &'a DeviceLibrary,
        graph: Hypergraph,
        mut net_weights: Vec<Weight>,
        offers: Vec<Offer>,
        mut copyable: Vec<bool>,
        apart: Vec<Range<usize>>,
    ) -> Self {
        if graph.net_ids().zip(&net_weights).all(|(net, &weight)| graph.net_weight(net) == weight) {
            net_weights = Vec::new();
        }
        if !copyable.contains(&true) {
            copyable = Vec::new();
        }
        let (rates, needs) = Default::default();
        let mut task = Self { library, graph, net_weights, offers, copyable, apart, rates, needs };
        let problem = task.problem();
        let io_pins = problem.types().map(|id| task.offers[id].pins).max().unwrap_or(0).max(1);
        let rate = |(most, &total): (Weight, &Weight)| {
            (RESOURCE_WORTH * io_pins as f32 / most.min(total).max(1) as f32).min(MOST_RATE)
        };
        let rates =
            problem.largest_capacities().into_iter().zip(task.graph.total_weights()).map(rate).collect();
        let mut needs = bound::needs(&problem);
        needs.extend(task.apart.iter().map(|range| Need {
            subject: Subject::Devices,
            amount: task.graph.total_weights()[range.clone()].iter().filter(|&&total| total > 0).count()
                as Weight,
            supply: vec![1; task.offers.len()],
        }));
        needs.retain(|need| need.amount > 0);
        (task.rates, task.needs) = (rates, needs);
        task
    }

    /// The task without [`Self::apart`], for what works on a problem.
    pub(super) fn problem(&self) -> Problem<'_> {
        Problem {
            graph: &self.graph,
            library: self.library,
            offers: self.offers.clone(),
            copyable: &self.copyable,
            rules: Rules::default(),
            name: &|vertex| format!("vertex {vertex}"),
            causes: None,
        }
    }

    /// The task of placing again the `vertices` that `layout` has in the blocks where `is_inside` holds,
    /// with `available` of each type. The vertices are in rising order.
    pub(super) fn part(
        &self,
        layout: &Layout,
        vertices: &[VertexId],
        is_inside: impl Fn(BlockId) -> bool,
        available: &[usize],
    ) -> Result<Self> {
        let mut builder = HypergraphBuilder::new(self.graph.resource_count());
        let mut pins = Vec::new();
        for &vertex in vertices {
            let inner = builder.add_vertex(self.graph.weights(vertex))?;
            pins.extend(self.graph.nets(vertex).iter().map(|&net| (net, inner)));
        }
        pins.sort_unstable();
        let mut net_weights = Vec::new();
        for pins in pins.chunk_by(|a, b| a.0 == b.0) {
            let (net, wiring) = (pins[0].0, self.graph.wiring(pins[0].0));
            let mut outside =
                self.graph.pins(net).iter().flat_map(|&pin| layout.instances(pin)).filter(|&b| !is_inside(b));
            let driver = wiring.driver.and_then(|driver| vertices.binary_search(&driver).ok());
            let port = match driver.map(|inner| vertices[inner]) {
                Some(driver) if !is_inside(layout.homes()[driver]) => false,
                Some(driver) => wiring.port || outside.any(|block| !layout.holds(block, driver)),
                None => wiring.port || outside.next().is_some(),
            };
            let wiring = Wiring { driver: driver.map(VertexId::new), port, ..wiring };
            builder.add_wired_net(pins.iter().map(|pin| pin.1), wiring.wires.into(), wiring)?;
            net_weights.extend(self.net_weights.get(net.index()));
        }
        let offers =
            self.offers.iter().zip(available).map(|(offer, &available)| Offer { available, ..offer.clone() });
        let copyable =
            vertices.iter().map(|vertex| self.copyable.get(vertex.index()) == Some(&true)).collect();
        Ok(Self::of_parts(
            self.library,
            builder.build().with_link_load(self.graph.link_load().into()),
            net_weights,
            offers.collect(),
            copyable,
            self.apart.clone(),
        ))
    }

    /// The same task with one more resource: a pin for each port, charged to one vertex on its net. It forbids
    /// next to nothing, and lets a min-cut spread the ports where they are scarcer than logic.
    pub(super) fn with_ports_as_resource(mut self) -> Result<Self> {
        let (graph, mut ports) = (&self.graph, vec![0; self.graph.vertex_count()]);
        for (net, wiring) in graph.net_ids().map(|net| (net, graph.wiring(net))) {
            if let Some(vertex) = wiring.driver.or(graph.pins(net).first().copied()).filter(|_| wiring.port) {
                ports[vertex] += Weight::from(wiring.wires);
            }
        }
        let mut builder = HypergraphBuilder::new(graph.resource_count() + 1);
        for vertex in graph.vertex_ids() {
            builder.add_vertex(&[graph.weights(vertex), &[ports[vertex]]].concat())?;
        }
        for net in graph.net_ids() {
            builder.add_wired_net(
                graph.pins(net).iter().copied(),
                graph.net_weight(net),
                graph.wiring(net),
            )?;
        }
        for offer in &mut self.offers {
            offer.capacity.push(offer.pins);
            offer.least.push(Weight::MAX);
        }
        Ok(Self::of_parts(
            self.library,
            builder.build().with_link_load(self.graph.link_load().into()),
            self.net_weights,
            self.offers,
            self.copyable,
            self.apart,
        ))
    }

    pub(super) fn cover(&self) -> Option<Cover> {
        bound::cheapest_cover(&self.offers, &self.needs, self.graph.vertex_count())
    }

    pub(super) fn price(&self, types: &[TypeId]) -> Price {
        types.iter().map(|&id| self.offers[id].price).sum()
    }

    /// The number of each type among `types`.
    pub(super) fn counts(&self, types: &[TypeId]) -> Vec<usize> {
        let mut counts = vec![0; self.offers.len()];
        types.iter().for_each(|&id| counts[id] += 1);
        counts
    }

    #[inline]
    pub(super) fn holds(&self, id: TypeId, usage: &Usage) -> bool {
        self.offers[id].fits(usage) && self.strays(&usage.load) == 0
    }

    /// The fewest vertices that must leave a device with `load` for it to keep all sets apart.
    #[inline]
    pub(super) fn strays(&self, load: &[Weight]) -> Weight {
        self.apart.iter().map(|sets| strays(load[sets.clone()].iter().copied())).sum()
    }

    /// How far, in pins, a device with this `load` of each resource is from its type's `min-use`.
    pub(super) fn underuse(&self, id: TypeId, load: impl Fn(usize) -> Weight) -> f32 {
        let limits = self.offers[id].least.iter().enumerate().filter(|&(_, &least)| least < Weight::MAX);
        let lacks = limits.map(|(r, least)| (least - load(r)).max(0) as f32 * self.rates[r]);
        lacks.reduce(f32::min).unwrap_or(1.0)
    }

    /// How far, in pins, a device is from legal. It is 0 just when it is legal or empty.
    pub(super) fn excess(&self, id: TypeId, usage: &Usage) -> f32 {
        let offer = &self.offers[id];
        let loads = usage.load.iter().zip(&offer.capacity).zip(&self.rates);
        let over: f32 = loads.map(|((load, most), rate)| (load - most).max(0) as f32 * rate).sum();
        let underuse = if usage.instances > 0 { self.underuse(id, |r| usage.load[r]) } else { 0.0 };
        OVERLOAD_WEIGHT * (over + underuse + self.strays(&usage.load) as f32)
            + (usage.pins - offer.pins).max(0) as f32
    }

    /// The excess of all of the plan's devices.
    pub(super) fn excess_of(&self, plan: &Plan) -> f32 {
        let usage = plan.layout.usage(&self.graph, plan.types.len());
        plan.types.iter().zip(&usage).map(|(&id, usage)| self.excess(id, usage)).sum()
    }
}
