//! The price that annealing pays for loads outside their limits.

use crate::hypergraph::{BlockId, Weight};
use crate::partition::Problem;

/// The share of an excess that goes into the bias. More balances sooner, and overshoots more.
const BIAS_STEP: f64 = 0.2;

/// One resource of one block, in units of the mean vertex weight.
#[derive(Clone, Copy)]
struct Load {
    /// Turns weight into those units.
    scale: f64,
    /// The load plus the bias.
    level: f64,
    /// Grows while the load is outside its limits, and so pushes it back in.
    bias: f64,
    lower: f64,
    upper: f64,
}

impl Load {
    #[inline]
    fn excess(&self, level: f64) -> f64 {
        let (over, under) = (level - self.upper, level - self.lower);
        (if over > 0.0 { over } else { 0.0 }) + (if under < 0.0 { under } else { 0.0 })
    }
}

/// The penalty on loads outside their limits: an augmented Lagrangian.
pub(super) struct Penalty {
    loads: Vec<Load>,
    sizes: Vec<usize>,
}

impl Penalty {
    pub(super) fn new(
        problem: &Problem<'_>,
        size: impl Fn(BlockId) -> usize,
        load: impl Fn(BlockId, usize) -> Weight,
    ) -> Self {
        let Problem { graph, bounds, .. } = *problem;
        let mut loads = Vec::new();
        for block in bounds.blocks() {
            for (r, &total) in graph.total_weights().iter().enumerate() {
                let scale = graph.vertex_count() as f64 / total.max(1) as f64;
                let [lower, upper] =
                    [bounds.lower(block)[r], bounds.upper(block)[r]].map(|w| w as f64 * scale);
                loads.push(Load { scale, level: load(block, r) as f64 * scale, bias: 0.0, lower, upper });
            }
        }
        Self { loads, sizes: bounds.blocks().map(size).collect() }
    }

    /// By how much the block's penalty rises if it gains (`sign` 1) or loses (−1) `weights`.
    #[inline(always)]
    pub(super) fn change(&self, block: BlockId, weights: &[Weight], sign: f64) -> f32 {
        let change = |load: &Load, weight: Weight| {
            let after = load.excess(load.level + sign * load.scale * weight as f64);
            let before = load.excess(load.level);
            (after * after - before * before) as f32
        };
        if let &[weight] = weights {
            return change(&self.loads[block], weight);
        }
        let loads = &self.loads[block.index() * weights.len()..];
        loads.iter().zip(weights).map(|(load, &weight)| change(load, weight)).sum()
    }

    #[inline]
    fn add(&mut self, block: BlockId, weights: &[Weight], sign: f64) {
        for (load, &weight) in self.loads[block.index() * weights.len()..].iter_mut().zip(weights) {
            load.level += sign * load.scale * weight as f64;
        }
    }

    /// Counts a move and returns true, unless it would empty a block.
    #[inline]
    pub(super) fn shift(&mut self, weights: &[Weight], from: BlockId, to: BlockId) -> bool {
        if self.sizes[from] == 1 {
            return false;
        }
        self.sizes[from] -= 1;
        self.sizes[to] += 1;
        self.add(from, weights, -1.0);
        self.add(to, weights, 1.0);
        true
    }

    /// Moves each bias towards its load's excess.
    pub(super) fn adjust(&mut self) {
        for load in &mut self.loads {
            let step = BIAS_STEP * (load.excess(load.level) - load.bias);
            load.bias += step;
            load.level += step;
        }
    }
}
