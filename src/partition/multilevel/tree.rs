//! The tree of hierarchies that a [tournament](super::bisect) is played on.

use super::bisect::Tournament;
use super::coarsen::{Coarsening, Level, groups};
use crate::base::error::Result;
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, VertexId};
use crate::partition::{Bounds, Problem};

/// The vertices of the input on which bisections of different branches are compared.
const PROBES: usize = u128::BITS as usize;
/// On a coarse level the balance may vary by this many clusters, whatever the limits. Else the cuts
/// that happen to fit would drive out better ones that the next level can balance.
const LEEWAY: f64 = 1.8;

/// A level in the tree.
pub(super) struct Branch {
    pub level: Level,
    /// Its parent's position at the depth above.
    pub parent: usize,
    /// The clusters that hold the probes.
    pub probes: Vec<VertexId>,
}

pub(super) struct Tree<'a> {
    root: Problem<'a>,
    /// The branches at each depth below the root.
    pub depths: Vec<Vec<Branch>>,
    /// The limits at each of those depths.
    bounds: Vec<Bounds>,
}

impl<'a> Tree<'a> {
    pub(super) fn grow(
        root: &Problem<'a>,
        size: &Tournament,
        starts: &[&[BlockId]],
        seed: Seed,
        run: &Run<'_>,
    ) -> Result<Self> {
        let vertices = root.graph.vertex_count();
        let how = Coarsening::steep((vertices / 6).clamp(20, size.coarsest), root.graph);
        let how = Coarsening { shrink: size.shrink, ..how };
        let top_groups = groups(root.graph, root.domains, starts);
        let top_probes: Vec<_> = (0..PROBES).map(|i| VertexId::new(i * vertices / PROBES)).collect();
        let mut tree = Self { root: *root, depths: Vec::new(), bounds: Vec::new() };
        loop {
            let affordable = if run.should_stop() { 1 } else { (size.breadth * tree.shrinkage()) as usize };
            let (parents, seed) = (tree.width(), seed.child(tree.depths.len()));
            let width = affordable.min(size.hierarchies).max(parents);
            let branch = |index: usize| {
                let parent = index % parents;
                let Problem { graph, domains, .. } = tree.problem(parent);
                let above = tree.depths.last().map(|branches| &branches[parent]);
                let (groups, probes) =
                    above.map_or((&top_groups, &top_probes), |b| (&b.level.groups, &b.probes));
                let level = Level::below(graph, domains, groups, &how, seed.child(index), run)?;
                Ok(level.map(|level| {
                    let probes = probes.iter().map(|&probe| level.cluster_of[probe]).collect();
                    Branch { level, parent, probes }
                }))
            };
            let branches: Vec<_> =
                run.map(0..width, branch).into_iter().filter_map(Result::transpose).collect::<Result<_>>()?;
            if branches.len() * 2 <= width {
                return Ok(tree);
            }
            tree.bounds.push(root.bounds.widened(&branches[0].level.graph, LEEWAY));
            tree.depths.push(branches);
        }
    }

    /// The number of branches at the greatest depth.
    pub(super) fn width(&self) -> usize {
        self.depths.last().map_or(1, Vec::len)
    }

    /// The problem of a branch at the greatest depth.
    pub(super) fn problem(&self, branch: usize) -> Problem<'_> {
        let Some(branches) = self.depths.last() else { return self.root };
        Problem { bounds: &self.bounds[self.depths.len() - 1], ..branches[branch].level.problem(&self.root) }
    }

    /// How many times the pins of a branch at the greatest depth the root has.
    pub(super) fn shrinkage(&self) -> f64 {
        self.root.graph.pin_count().max(1) as f64 / self.problem(0).graph.pin_count().max(1) as f64
    }

    /// A bisection of the root that no cluster spans, as one of a branch at the greatest depth.
    pub(super) fn restrict(&self, mut branch: usize, blocks: &[BlockId]) -> Vec<BlockId> {
        let mut path = Vec::new();
        for branches in self.depths.iter().rev() {
            path.push(&branches[branch].level);
            branch = branches[branch].parent;
        }
        path.iter().rev().fold(blocks.to_vec(), |blocks, level| level.restrict(&blocks))
    }
}
