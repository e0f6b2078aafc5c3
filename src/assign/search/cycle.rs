//! A V-cycle: cluster within the devices, then anneal each level from the coarsest to the finest.

use rustc_hash::FxHashMap;

use super::anneal::{Anneal, drop_spare_copies};
use super::prices::{Goal, Prices};
use super::start::match_types;
use super::state::{Place, State};
use super::task::Task;
use crate::assign::TypeId;
use crate::base::error::Result;
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, Hypergraph, Keep};
use crate::partition::Domains;
use crate::partition::multilevel::{Coarsening, Level, coarsen};
use crate::partition::replication::Usage;

/// The work of clustering and of setting up a level, for each of its pins.
const LEVEL_WORK: u64 = 8;
/// The last temperature on the finest level, and on the others.
const COLD: [f32; 2] = [0.15, 0.3];

/// Devices, which may be empty or overfull, and what is on them.
#[derive(Clone, Debug)]
pub(super) struct Draft {
    pub types: Vec<TypeId>,
    pub places: Vec<Place>,
    pub usage: Vec<Usage>,
}

impl Draft {
    pub(super) fn new(graph: &Hypergraph, types: Vec<TypeId>, places: Vec<Place>) -> Self {
        let state = State::new(graph, types.len(), places);
        Self::of(types, state)
    }

    pub(super) fn without_empty(mut self) -> Self {
        let (mut new_of, mut types) = (Vec::new(), Vec::new());
        for (&id, usage) in self.types.iter().zip(&self.usage) {
            new_of.push(types.len());
            types.extend((usage.instances > 0).then_some(id));
        }
        if types.len() < self.types.len() {
            self.places.iter_mut().for_each(|place| *place = place.renamed(&new_of));
            self.usage.retain(|usage| usage.instances > 0);
        }
        Self { types, ..self }
    }

    fn of(types: Vec<TypeId>, state: State<'_>) -> Self {
        Self { types, usage: usage(&state), places: state.places }
    }
}

fn usage(state: &State<'_>) -> Vec<Usage> {
    let usage = |d: usize| Usage {
        load: state.load(d).to_vec(),
        pins: state.pins[d],
        instances: state.sizes[d] as usize,
    };
    (0..state.pins.len()).map(usage).collect()
}

/// How to run a cycle.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cycle {
    /// Clustering ends at about so many vertices for each device.
    pub coarsest: usize,
    /// The first temperature on the finest level, in pins.
    pub heat: f32,
    /// The annealing on all levels together, in nets read.
    pub work: u64,
    /// The price of copying a cell, in pins; `None` if there are no copies.
    pub copy_price: Option<f32>,
    /// Whether to go on past the time limit.
    pub is_needed: bool,
    pub seed: Seed,
}

/// The levels of a cycle, with what is known of the vertices of each, the finest first.
struct Ladder<'a> {
    graph: &'a Hypergraph,
    levels: Vec<Level>,
    copy_sizes: Vec<Vec<u32>>,
}

impl Ladder<'_> {
    fn graph(&self, depth: usize) -> &Hypergraph {
        depth.checked_sub(1).map_or(self.graph, |above| &self.levels[above].graph)
    }

    fn restrict(&self, places: Vec<Place>) -> Vec<Place> {
        self.levels.iter().fold(places, |places, level| level.restrict(&places))
    }

    fn work(&self) -> u64 {
        (0..=self.levels.len()).map(|depth| self.graph(depth).pin_count() as u64 * LEVEL_WORK).sum()
    }
}

impl Cycle {
    /// Moves towards a legal state, and stops at the first. Returns the work done too.
    pub(super) fn fit(
        &self,
        task: &Task<'_>,
        mut types: Vec<TypeId>,
        places: Vec<Place>,
        surcharge: f32,
        run: &Run<'_>,
    ) -> Result<(Draft, u64)> {
        let ladder = self.ladder(task, &task.graph, &places, types.len(), run)?;
        let mut prices = Prices::new(task, &types, Goal::Fit { surcharge });
        let (mut random, mut work) = (self.seed.random(), ladder.work());
        let mut state = State::new(ladder.graph(ladder.levels.len()), types.len(), ladder.restrict(places));
        for depth in (0..=ladder.levels.len()).rev() {
            if let Some(level) = ladder.levels.get(depth) {
                state = State::new(ladder.graph(depth), types.len(), level.project(&state.places));
            }
            match_types(task, &mut types, &usage(&state));
            prices.set_types(&types);
            prices.relax();
            work += self.anneal(&ladder, depth).run(&mut state, &mut prices, &mut random, run, |_| ());
            run.check()?;
        }
        Ok((Draft::of(types, state), work))
    }

    /// From legal `places`, the legal ones whose pins and copies weigh least. `graph` is the task's, with
    /// the weights that count. Unless it `keeps_copies`, the result has none that it can do without.
    pub(super) fn lighten(
        &self,
        task: &Task<'_>,
        graph: &Hypergraph,
        types: &[TypeId],
        places: Vec<Place>,
        keeps_copies: bool,
        run: &Run<'_>,
    ) -> Result<Vec<Place>> {
        let ladder = self.ladder(task, graph, &places, types.len(), run)?;
        let mut state = State::new(ladder.graph(ladder.levels.len()), types.len(), ladder.restrict(places));
        let unit = state.weight.max(1) as f32 / state.pins.iter().sum::<i64>().max(1) as f32;
        let mut prices = Prices::new(task, types, Goal::Lighten { unit });
        let rank = |state: &State<'_>, depth: usize| {
            let sizes = state.places.iter().zip(&ladder.copy_sizes[depth]);
            let copies: u64 =
                sizes.map(|(place, &size)| u64::from(place.devices.count_ones() - 1) * u64::from(size)).sum();
            (if keeps_copies { 0 } else { copies }, state.weight, copies)
        };
        let mut best = (rank(&state, ladder.levels.len()), state.places.clone());
        let mut random = self.seed.random();
        for depth in (0..=ladder.levels.len()).rev() {
            if let Some(level) = ladder.levels.get(depth) {
                state = State::new(ladder.graph(depth), types.len(), level.project(&state.places));
                best.1 = level.project(&best.1);
            }
            self.anneal(&ladder, depth).run(&mut state, &mut prices, &mut random, run, |state| {
                let rank = rank(state, depth);
                if rank < best.0 {
                    best.0 = rank;
                    best.1.copy_from_slice(&state.places);
                }
            });
            run.check()?;
        }
        if keeps_copies || best.0.2 == 0 {
            return Ok(best.1);
        }
        let mut state = State::new(graph, types.len(), best.1);
        drop_spare_copies(&mut state, &prices, run);
        Ok(state.places)
    }

    fn anneal<'a>(&self, ladder: &'a Ladder<'_>, depth: usize) -> Anneal<'a> {
        // A cluster has more pins than a cell, so its moves change more.
        let degree = |graph: &Hypergraph| {
            let wires =
                graph.net_ids().map(|net| graph.net_size(net) as f64 * f64::from(graph.wiring(net).wires));
            wires.sum::<f64>().max(1.0) / graph.vertex_count() as f64
        };
        let scale = (degree(ladder.graph(depth)) / degree(ladder.graph)).sqrt().sqrt() as f32;
        let cold = COLD[depth.min(1)];
        let share = |depth: usize| (ladder.graph(depth).pin_count() as f64 + 1.0).sqrt();
        let share = share(depth) / (0..=ladder.levels.len()).map(share).sum::<f64>();
        Anneal {
            heat: (self.heat * scale, cold.min(self.heat) * scale),
            work: (self.work as f64 * share) as u64,
            copy_sizes: &ladder.copy_sizes[depth],
            copy_price: self.copy_price.unwrap_or(0.0),
            is_finest: depth == 0,
            is_needed: self.is_needed,
        }
    }

    fn ladder<'a>(
        &self,
        task: &Task<'_>,
        graph: &'a Hypergraph,
        places: &[Place],
        k: usize,
        run: &Run<'_>,
    ) -> Result<Ladder<'a>> {
        let mut numbers = FxHashMap::default();
        let number = |&place: &Place| {
            let next = BlockId::new(numbers.len());
            *numbers.entry(place).or_insert(next)
        };
        let groups: Vec<BlockId> = places.iter().map(number).collect();
        let keep = if self.copy_price.is_some() { Keep::Drivers } else { Keep::Pins };
        let how = Coarsening {
            keep,

            ..Coarsening::to(self.coarsest.saturating_mul(k).min(graph.vertex_count()), graph)
        };
        let levels = coarsen(graph, &Domains::default(), &[&groups], &how, self.seed.child(0), run)?;
        let mut copy_sizes = vec![Vec::new(); levels.len() + 1];
        if self.copy_price.is_some() {
            copy_sizes[0] = task.copyable.iter().map(|&copyable| copyable.into()).collect();
            for (depth, level) in levels.iter().enumerate() {
                let mut sizes = vec![Some(0); level.graph.vertex_count()];
                for (&cluster, &size) in level.cluster_of.iter().zip(&copy_sizes[depth]) {
                    sizes[cluster] = sizes[cluster].filter(|_| size > 0).map(|sum| sum + size);
                }
                copy_sizes[depth + 1] = sizes.into_iter().map(|size| size.unwrap_or(0)).collect();
            }
        }
        Ok(Ladder { graph, levels, copy_sizes })
    }
}
