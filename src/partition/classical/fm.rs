//! Flat Fiduccia-Mattheyses: one vertex at a time, by gain buckets.

use super::Task;
use super::buckets::GainBuckets;
use super::pass::{Goal, Pass, keeps_balance};
use super::start::shuffled_movable;
use crate::base::random::Random;
use crate::hypergraph::VertexId;
use crate::partition::twoway::TwoWay;

/// Tunes `fm`, after Fiduccia and Mattheyses, "A Linear-Time Heuristic for Improving Network Partitions",
/// DAC 1982, as Khalid's lecture on partitioning presents it.
///
/// Of equal gains the one changed last moves first. When neither side can move within the limits, one
/// vertex may step outside them, so that an exact balance does not freeze the pass. More than two blocks
/// are made by recursion, and then improved in pairs.
///
/// ```
/// let mut options = netkerf::FmOptions::default();
/// options.pass_limit = Some(4);
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FmOptions {
    /// The most passes; `None` runs until a pass gains nothing.
    pub pass_limit: Option<u32>,
    /// Ends a pass so many moves after its best state; `None` moves every vertex, as the paper does.
    pub patience: Option<usize>,
}

/// The buckets of a search, and the order in which each pass fills them.
pub(super) struct Mover {
    pub buckets: [GainBuckets; 2],
    pub order: Vec<VertexId>,
}

impl Mover {
    pub(super) fn new(state: &TwoWay<'_>, random: &mut Random) -> Self {
        Self { buckets: GainBuckets::pair(state.graph()), order: shuffled_movable(state, random) }
    }

    /// Files the movable vertices of the sides that are `open`, and no others.
    pub(super) fn fill(&mut self, state: &TwoWay<'_>, open: [bool; 2]) {
        self.buckets.iter_mut().for_each(GainBuckets::clear);
        for &vertex in self.order.iter().filter(|&&vertex| open[state.side(vertex)]) {
            self.buckets[state.side(vertex)].set(vertex, state.gain(vertex));
        }
    }

    /// Moves each vertex of the sides that are `open` once, the best first. True if that gained something.
    pub(super) fn pass(&mut self, mut pass: Pass<'_, '_>, open: [bool; 2], patience: Option<usize>) -> bool {
        self.fill(pass.state(), open);
        while pass.fruitless() < patience.unwrap_or(usize::MAX)
            && !pass.cancelled()
            && let Some(vertex) = self.choose(&pass)
        {
            pass.flip_and_refile(vertex, &mut self.buckets);
        }
        pass.finish()
    }

    fn choose(&mut self, pass: &Pass<'_, '_>) -> Option<VertexId> {
        let state = pass.state();
        // Of equal moves, the one from the fuller side.
        let better = |a: VertexId, b: VertexId| {
            let (first, second) = (pass.cost_after(a), pass.cost_after(b));
            if first < second || (first == second && state.lean() > 0.0) { a } else { b }
        };
        loop {
            let tops = self.buckets.each_mut().map(GainBuckets::top);
            let balanced = tops.into_iter().flatten().filter(|&top| keeps_balance(state, top));
            if let Some(vertex) = balanced.reduce(better) {
                return Some(vertex);
            }
            let harm = |vertex| state.violation_after(vertex);
            let worst = tops.into_iter().flatten().max_by(|&a, &b| harm(a).total_cmp(&harm(b)))?;
            if let [Some(a), Some(b)] = tops
                && state.violation() == 0.0
            {
                let gentler = if worst == a { b } else { a };
                return Some(if harm(worst) <= 4.0 * harm(gentler) { better(a, b) } else { gentler });
            }
            // A vertex too large to move must not hide those below it.
            self.buckets[state.side(worst)].remove(worst);
        }
    }
}

pub(super) fn improve(state: &mut TwoWay<'_>, options: &FmOptions, random: &mut Random, task: &Task<'_>) {
    let mut mover = Mover::new(state, random);
    for _ in 0..options.pass_limit.unwrap_or(u32::MAX) {
        if task.run.should_stop()
            || !mover.pass(Pass::new("fm", state, Goal::Cut, task), [true; 2], options.patience)
        {
            break;
        }
    }
}
