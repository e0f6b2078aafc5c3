//! Replicated cells, as partitions and assignments both tell of them, and a partition's budget for them.

use super::block_pins::broken_pins;
use super::circuit::View;
use super::problem::tolerance;
use super::{Circuit, Job};
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::hypergraph::{BlockId, Weight};
use crate::model::{Model, Replicate};
use crate::partition::replication::{Copier, Layout};
use crate::partition::{Problem, Solution};

/// The share that copies may add to the weight of a partitioned design.
const DEFAULT_AREA: f64 = 0.05;

/// The further blocks or devices of the cells that have copies.
#[derive(Clone, Debug, Default)]
pub(super) struct Copies {
    /// In rising order, with an entry for each copy.
    cells: Vec<u32>,
    places: Vec<u32>,
}

impl Copies {
    pub(super) fn of(&self, cell: usize) -> &[u32] {
        let start = |cell: usize| self.cells.partition_point(|&other| (other as usize) < cell);
        &self.places[start(cell)..start(cell.saturating_add(1))]
    }

    pub(super) fn iter(&self) -> impl ExactSizeIterator<Item = (usize, u32)> {
        self.cells.iter().zip(&self.places).map(|(&cell, &place)| (cell as usize, place))
    }
}

/// From copies in the order of their cells.
impl FromIterator<(usize, BlockId)> for Copies {
    fn from_iter<I: IntoIterator<Item = (usize, BlockId)>>(copies: I) -> Self {
        let (cells, places) = copies.into_iter().map(|(cell, place)| (cell as u32, place.0)).unzip();
        Self { cells, places }
    }
}

/// The cells that may be copied, and the share that copies may add to the design's weight.
pub(super) struct Allowance {
    copyable: Vec<bool>,
    area: f64,
    /// The share by which copies may take a block past its limit.
    stretch: f64,
}

impl Job<'_> {
    /// What the options let a partition copy, if anything.
    pub(super) fn allowance(
        &self,
        circuit: Circuit<'_>,
        problem: &Problem<'_>,
        run: &Run<'_>,
    ) -> Result<Option<Allowance>> {
        let options = self.options;
        let Some(replicate) = options.replicate.filter(|&replicate| replicate != Replicate::None) else {
            let refuse = |_| {
                Err(Error::usage(
                    "an area for copies is given, and nothing may be copied",
                    "set the option replicate to logic or all",
                ))
            };
            return options.replicate_area.map_or(Ok(None), refuse);
        };
        let View::Netlist(flat, _) = circuit.view else {
            return Err(Error::usage(
                "only the cells of a netlist can be copied, since no others are known to be logic",
                "leave out the option replicate",
            ));
        };
        if !options.system.levels.is_empty() {
            return Err(Error::usage(
                "the cost of levels does not count copies",
                "leave out levels or replicate",
            ));
        }
        let area = tolerance("replicate-area", options.replicate_area.unwrap_or(DEFAULT_AREA))?;
        let mut copyable = Model::new(flat, None, replicate, &run.muted())?.copyable;
        copyable.resize(problem.graph.vertex_count(), false);
        let fixed = problem.domains.limited().map(|(vertex, _)| vertex.index());
        for cell in self.constrained_cells(circuit, problem.bounds.k(), run)?.into_iter().chain(fixed) {
            copyable[cell] = false;
        }
        // A capacity is a fact about a block, where a balance is a wish.
        let stretch = if options.capacity_count() == 0 { area } else { 0.0 };
        Ok(Some(Allowance { copyable, area, stretch }))
    }
}

impl Allowance {
    /// The blocks of `solution`, with the copies that lower the objective most. A copy may take more pins than it saves,
    /// so fewer are made if they break `pin_limits`.
    pub(super) fn spend(
        &self,
        problem: &Problem<'_>,
        solution: &Solution,
        pin_limits: &[Weight],
        run: &Run<'_>,
    ) -> Result<Layout> {
        for part in [1.0, 0.25] {
            let layout = self.copies(problem, solution, part * self.area, run)?;
            let pins = || {
                layout
                    .usage(problem.graph, pin_limits.len())
                    .into_iter()
                    .map(|usage| usage.pins)
                    .collect::<Vec<_>>()
            };
            if pin_limits.is_empty() || broken_pins(pin_limits, &pins()).is_none() {
                return Ok(layout);
            }
        }
        Ok(Layout::new(solution.blocks.clone()))
    }

    fn copies(&self, problem: &Problem<'_>, solution: &Solution, area: f64, run: &Run<'_>) -> Result<Layout> {
        let (graph, bounds) = (problem.graph, problem.bounds);
        let share =
            |weight: Weight, share: f64| (weight as f64 * share).min(Weight::MAX as f64 / 4.0) as Weight;
        let mut budget: Vec<Weight> = graph.total_weights().iter().map(|&total| share(total, area)).collect();
        let room = |block: BlockId| {
            let pairs = bounds.upper(block).iter().zip(solution.metrics.load(block));
            pairs.map(|(&most, load)| (most + share(most, self.stretch) - load).max(0)).collect()
        };
        let mut rooms: Vec<Vec<Weight>> = bounds.blocks().map(room).collect();
        let mut copier = Copier::new(
            graph,
            &Layout::new(solution.blocks.clone()),
            bounds.k(),
            &self.copyable,
            Some(problem.objective),
        );
        copier.copy_into_all(&mut budget, &mut rooms, run)?;
        Ok(copier.into_layout())
    }
}
