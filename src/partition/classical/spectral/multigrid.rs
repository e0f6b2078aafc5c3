//! A rough inverse of a Laplacian by aggregation, with which the eigensolver needs tens of steps in place
//! of thousands.

use std::borrow::Cow;

use super::laplacian::Laplacian;
use crate::base::run::Run;
use crate::hypergraph::VertexId;

/// Below 1, so that Jacobi's method converges on any Laplacian.
const DAMPING: f64 = 0.7;
/// A correction that is constant on each aggregate falls short, and is stretched by this much.
const STRETCH: f64 = 1.4;

pub(super) struct Multigrid<'a> {
    levels: Vec<Level<'a>>,
}

struct Level<'a> {
    matrix: Cow<'a, Laplacian>,
    /// The damping over the diagonal.
    steps: Vec<f64>,
    aggregate_of: Vec<VertexId>,
}

impl<'a> Multigrid<'a> {
    /// `matrix` is that of one connected component.
    pub(super) fn new(matrix: &'a Laplacian, run: &Run<'_>) -> Self {
        let (mut levels, mut matrix) = (Vec::new(), Cow::Borrowed(matrix));
        while matrix.order > 1 && !run.cancelled() {
            let steps = matrix.diagonal().iter().map(|entry| DAMPING / entry).collect();
            let (aggregate_of, count) = aggregate(&matrix);
            let coarse = Cow::Owned(matrix.contract(&aggregate_of, count));
            levels.push(Level { matrix: std::mem::replace(&mut matrix, coarse), steps, aggregate_of });
        }
        Self { levels }
    }

    /// Roughly the `x` for which `L x = load`: one V-cycle.
    pub(super) fn solve(&self, load: &[f64], run: &Run<'_>) -> Vec<f64> {
        self.cycle(0, load, run)
    }

    fn cycle(&self, depth: usize, load: &[f64], run: &Run<'_>) -> Vec<f64> {
        let Some(level) = self.levels.get(depth).filter(|_| !run.cancelled()) else {
            return vec![0.0; load.len()];
        };
        let mut x: Vec<f64> = load.iter().zip(&level.steps).map(|(load, step)| load * step).collect();
        if let Some(coarse) = self.levels.get(depth + 1) {
            let mut coarse_load = vec![0.0; coarse.matrix.order];
            for ((&aggregate, load), force) in level.aggregate_of.iter().zip(load).zip(level.matrix.times(&x))
            {
                coarse_load[aggregate] += load - force;
            }
            let correction = self.cycle(depth + 1, &coarse_load, run);
            x.iter_mut()
                .zip(&level.aggregate_of)
                .for_each(|(x, &aggregate)| *x += STRETCH * correction[aggregate]);
        }
        let forces = level.matrix.times(&x);
        for (((x, step), load), force) in x.iter_mut().zip(&level.steps).zip(load).zip(forces) {
            *x += step * (load - force);
        }
        x
    }
}

/// Puts each vertex with a neighbour on its strongest net, which at least halves their number.
fn aggregate(matrix: &Laplacian) -> (Vec<VertexId>, usize) {
    let mut strongest = vec![(0.0, VertexId(0)); matrix.order];
    for (pins, strength) in matrix.nets() {
        for (pin, next) in pins.iter().zip(pins.iter().cycle().skip(1)) {
            let bond = strength * f64::from(pin.copies) * f64::from(next.copies);
            for (from, to) in [(pin.vertex, next.vertex), (next.vertex, pin.vertex)] {
                if bond > strongest[from].0 {
                    strongest[from] = (bond, to);
                }
            }
        }
    }
    let (mut aggregate_of, mut count) = (vec![None; matrix.order], 0);
    for (vertex, &(_, partner)) in strongest.iter().enumerate() {
        if aggregate_of[vertex].is_none() && aggregate_of[partner].is_none() {
            (aggregate_of[vertex], aggregate_of[partner]) = (Some(VertexId(count)), Some(VertexId(count)));
            count += 1;
        }
    }
    let joined =
        |(own, &(_, partner)): (&Option<VertexId>, _)| own.or(aggregate_of[VertexId::index(partner)]);
    (aggregate_of.iter().zip(&strongest).filter_map(joined).collect(), count as usize)
}
