//! Spectral methods: vertices are placed on a line by eigenvectors of the Laplacian, and the line is cut.

mod eigen;
mod embedding;
mod laplacian;
mod multigrid;
#[cfg(test)]
mod tests;

use eigen::add_multiple;
use embedding::{Component, components};
use rand::RngExt;

use super::pass::{Goal, Pass};
use super::start::all_on;
use super::trace::Tracer;
use super::{Task, sizes};
use crate::base::named::named_enum;
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::{Hypergraph, VertexId};
use crate::partition::Problem;
use crate::partition::twoway::TwoWay;

named_enum! {
    /// What a sweep along an ordering looks for, within the limits on the blocks.
    pub enum Sweep as "sweep" {
        /// The least cut.
        #[default]
        Cut = "cut",
        /// The least cut over the product of the two sides' sizes.
        Ratio = "ratio",
    }
}

/// Tunes the spectral methods, after DeHon's lecture "Partitioning 2 (spectral, network flow)", 2011.
///
/// A net of n pins is a clique with edges of 1/(n-1), which is applied in O(n) and never formed. The
/// eigenvectors come from LOBPCG with a multigrid preconditioner, for each connected component. Vertex
/// weights are masses, so with equal weights the problem is the lecture's. Reweighting scales a whole net by
/// its length, where the lecture scales each edge.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SpectralOptions {
    /// The eigenvectors to cut along. An ordering uses only the first, the Fiedler vector.
    pub eigenvectors: u32,
    /// The random directions in the space of those eigenvectors that are tried as well.
    pub directions: u32,
    /// What the sweep along each direction looks for.
    pub sweep: Sweep,
    /// The rounds of reweighting; 0 minimises the squared length.
    pub reweight_rounds: u32,
    /// The power of the length that reweighting aims at: 1 is linear, and the lecture's example has 1.5.
    pub exponent: f64,
    /// A net of more pins is left out of the Laplacian.
    pub largest_net: usize,
    /// The residual, as a share of the eigenvalue, at which an eigenvector is done.
    pub tolerance: f64,
}

impl Default for SpectralOptions {
    fn default() -> Self {
        Self {
            eigenvectors: 6,
            directions: 32,
            sweep: Sweep::Cut,
            reweight_rounds: 4,
            exponent: 1.0,
            largest_net: 1000,
            tolerance: 0.01,
        }
    }
}

/// The components from the largest down, each in the order of its reweighted Fiedler vector.
pub(crate) fn order(
    graph: &Hypergraph,
    options: &SpectralOptions,
    seed: Seed,
    run: &Run<'_>,
) -> Vec<VertexId> {
    let sorted = |component: &Component| match component.reweighted(options, seed, run).last() {
        Some(vector) => component.sorted_by(vector),
        None => component.members.clone(),
    };
    components(graph, options, 1, seed, run).iter().flat_map(sorted).collect()
}

pub(super) fn bisect<'a>(problem: &Problem<'a>, seed: Seed, task: &Task<'_>) -> TwoWay<'a> {
    match task.options.spectral.sweep {
        Sweep::Cut => bisect_for(Goal::Cut, problem, seed, task),
        Sweep::Ratio => bisect_for(Goal::Ratio(&sizes(problem.graph)), problem, seed, task),
    }
}

/// The best split of any ordering that has the largest component, along some direction, between the others.
pub(super) fn bisect_for<'a>(
    goal: Goal<'_>,
    problem: &Problem<'a>,
    seed: Seed,
    task: &Task<'_>,
) -> TwoWay<'a> {
    let (options, run) = (&task.options.spectral, task.run);
    let components = components(problem.graph, options, options.eigenvectors.max(1) as usize, seed, run);
    let (main, flanks) = (&components[0], flanks(&components));
    let directions = directions(main, problem, seed, task);
    let sweep = |(direction, flank, side): (usize, usize, usize), task: &Task<'_>| {
        let ([before, after], middle) = (&flanks[flank], main.sorted_by(&directions[direction]));
        let mut state = all_on(problem, 1 - side);
        let mut pass = Pass::new("sweep", &mut state, goal, task);
        for &vertex in before.iter().chain(&middle).chain(after) {
            if pass.state().is_movable(vertex) && !pass.cancelled() {
                pass.flip(vertex);
            }
        }
        pass.finish();
        state
    };
    let choices =
        (0..directions.len()).flat_map(|d| (0..flanks.len()).flat_map(move |f| [(d, f, 0), (d, f, 1)]));
    let quiet = &Task { tracer: Tracer::default(), ..*task };
    let rated =
        run.map(choices, |choice| (!run.should_stop()).then(|| (goal.rate(&sweep(choice, quiet)), choice)));
    let best = rated.into_iter().flatten().reduce(|best, next| if next.0 < best.0 { next } else { best });
    sweep(best.map_or((0, 0, 0), |best| best.1), task)
}

/// At least one placement of the component on a line.
fn directions(main: &Component, problem: &Problem<'_>, seed: Seed, task: &Task<'_>) -> Vec<Vec<f64>> {
    let options = &task.options.spectral;
    let blend = |share: &mut dyn FnMut(&eigen::Mode) -> f64| {
        let mut sum = vec![0.0; main.members.len()];
        main.modes.iter().for_each(|mode| add_multiple(&mut sum, share(mode), &mode.vector));
        sum
    };
    let mut directions = main.reweighted(options, seed, task.run);
    directions.extend(main.modes.iter().skip(1).map(|mode| mode.vector.clone()));
    let mut random = seed.child(usize::MAX).random();
    for _ in (0..options.directions).take_while(|_| main.modes.len() > 1 && !task.run.should_stop()) {
        directions.push(blend(&mut |mode| random.random_range(-1.0..1.0) / mode.value.sqrt()));
    }
    if directions.is_empty() || !problem.domains.all_free() {
        // Where the vertices settle when the fixed ones pull apart, as far as these modes can show it.
        let pull = |&vertex: &VertexId| {
            problem.domains.fixed_block(vertex).map_or(0.0, |block| f64::from(block.0) - 0.5)
        };
        let pulls = || main.members.iter().map(pull).zip(&main.masses).map(|(pull, mass)| pull * mass);
        directions.push(blend(&mut |mode| {
            pulls().zip(&mode.vector).map(|(pull, x)| pull * x).sum::<f64>() / mode.value
        }));
    }
    directions
}

/// Ways to put the smaller components before and after the largest: all after it, evenly around it, and so
/// that its end is as near the middle as can be. The smallest are nearest to it, to trim the balance.
fn flanks(components: &[Component]) -> Vec<[Vec<VertexId>; 2]> {
    let orders: Vec<_> = components[1..].iter().map(Component::fiedler_order).collect();
    let share_out = |handicap: f64| {
        let (mut flanks, mut sizes) = ([Vec::new(), Vec::new()], [handicap, 0.0]);
        for (component, order) in components[1..].iter().zip(&orders) {
            let side = usize::from(sizes[1] < sizes[0]);
            sizes[side] += component.size;
            flanks[side].extend_from_slice(order);
        }
        flanks[1].reverse();
        flanks
    };
    let mut flanks = Vec::from([f64::INFINITY, components[0].size, 0.0].map(share_out));
    flanks.dedup();
    flanks
}
