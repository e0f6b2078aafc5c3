//! The load and the pins of every run of clusters in an ordering, at a constant cost for each run.

use crate::assign::Problem;
use crate::base::run::Run;
use crate::hypergraph::{VertexId, Weight, add_weights};

const UNSEEN: u32 = u32::MAX;

/// An ordering, cut into clusters that no device splits.
#[derive(Clone)]
pub(super) struct Chain {
    pub order: Vec<VertexId>,
    /// Where each cluster ends in `order`.
    pub ends: Vec<usize>,
}

impl Chain {
    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    /// The vertices of the clusters from `start` to just before `end`.
    pub(super) fn vertices(&self, start: usize, end: usize) -> &[VertexId] {
        let offset = |cluster: usize| cluster.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.order[offset(start)..offset(end)]
    }

    /// The same ring of clusters, opened before the cluster `first`.
    pub(super) fn rotated(&self, first: usize) -> Self {
        let (skipped, total) = (self.vertices(0, first).len(), self.order.len());
        let (mut order, mut ends) = (self.order.clone(), self.ends.clone());
        order.rotate_left(skipped);
        ends.iter_mut().for_each(|end| *end = (*end + total - skipped - 1) % total + 1);
        ends.rotate_left(first);
        Self { order, ends }
    }
}

/// What one cluster adds to the pins of a run that holds it and ends at the sweep's position.
#[derive(Clone, Copy, Default)]
struct Step {
    /// From nets that go on to a later cluster or a port. These only add up as a run grows backwards.
    open: Weight,
    /// From the others: positive where one ends, and negative where it began.
    closed: Weight,
}

#[derive(Clone, Copy)]
struct Span {
    first: u32,
    /// The last cluster that the sweep has met the net in.
    latest: u32,
    last: u32,
}

/// Goes along a chain, and lists the runs that end where it stands.
pub(super) struct Sweep<'a> {
    problem: &'a Problem<'a>,
    chain: &'a Chain,
    spans: Vec<Span>,
    steps: Vec<Step>,
    /// The weights of each cluster passed.
    weights: Vec<Weight>,
    load: Vec<Weight>,
    most_load: Vec<Weight>,
    most_pins: Weight,
}

impl<'a> Sweep<'a> {
    pub(super) fn new(problem: &'a Problem<'a>, chain: &'a Chain, run: &Run<'_>) -> Self {
        let graph = problem.graph;
        let mut spans = vec![Span { first: UNSEEN, latest: UNSEEN, last: 0 }; graph.net_count()];
        for cluster in (0..chain.len()).take_while(|cluster| cluster % 16 != 0 || !run.cancelled()) {
            for &net in chain.vertices(cluster, cluster + 1).iter().flat_map(|&vertex| graph.nets(vertex)) {
                let span = &mut spans[net];
                (span.first, span.last) = (span.first.min(cluster as u32), cluster as u32);
            }
        }
        let most_load = problem.largest_capacities();
        let most_pins = problem.types().map(|id| problem.offers[id].pins).max().unwrap_or(0);
        let (steps, weights, load) = (Vec::new(), Vec::new(), most_load.clone());
        Self { problem, chain, spans, steps, weights, load, most_load, most_pins }
    }

    /// Takes in the next cluster. Then `visit` hears the first cluster, the load and the pins of each run
    /// that ends with it, from the shortest to the last that a device might hold.
    #[inline]
    pub(super) fn advance(&mut self, mut visit: impl FnMut(usize, &[Weight], Weight)) {
        self.take_next();
        self.load.fill(0);
        let (mut open, mut closed) = (0, 0);
        let clusters = self.steps.iter().zip(self.weights.chunks_exact(self.load.len()));
        for (start, (step, weights)) in clusters.enumerate().rev() {
            add_weights(&mut self.load, weights);
            (open, closed) = (open + step.open, closed + step.closed);
            if open > self.most_pins || self.load.iter().zip(&self.most_load).any(|(load, most)| load > most)
            {
                break;
            }
            if open + closed <= self.most_pins {
                visit(start, &self.load, open + closed);
            }
        }
    }

    fn take_next(&mut self) {
        let (graph, here, offset) = (self.problem.graph, self.steps.len(), self.weights.len());
        self.steps.push(Step::default());
        self.weights.resize(offset + graph.resource_count(), 0);
        for &vertex in self.chain.vertices(here, here + 1) {
            add_weights(&mut self.weights[offset..], graph.weights(vertex));
            for &net in graph.nets(vertex) {
                let span = &mut self.spans[net];
                let before = std::mem::replace(&mut span.latest, here as u32) as usize;
                if before == here {
                    continue;
                }
                let wiring = graph.wiring(net);
                let wires = Weight::from(wiring.wires);
                if let Some(step) = self.steps.get_mut(before) {
                    step.open -= wires;
                }
                if wiring.port || span.last as usize > here {
                    self.steps[here].open += wires;
                } else {
                    self.steps[here].closed += wires;
                    self.steps[span.first as usize].closed -= wires;
                }
            }
        }
    }
}
