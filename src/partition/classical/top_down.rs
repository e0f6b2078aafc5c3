//! Clusters from cutting a hypergraph in two, again and again.

use super::pass::Goal;
use super::trace::Tracer;
use super::{ClassicalOptions, Task, ratio_cut, sizes, spectral};
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, Crossing, Hypergraph, Keep, VertexId, Weight};
use crate::partition::cluster::Admits;
use crate::partition::twoway::TwoWay;
use crate::partition::{Bounds, Domains, Objective, Problem};

/// No cut takes off less than one part in so many. Free ratio cuts often peel off a few vertices at a time,
/// which would take quadratic time.
const SMALLEST_PART: Weight = 8;

/// What finds each ratio cut.
#[derive(Clone, Copy)]
pub(crate) enum Cutter {
    WeiCheng,
    Spectral,
}

/// Some vertices, and the hypergraph on them.
pub(super) struct Piece {
    pub members: Vec<VertexId>,
    pub graph: Hypergraph,
}

impl Piece {
    pub(super) fn of(graph: &Hypergraph, members: Vec<VertexId>, run: &Run<'_>) -> Self {
        Self { graph: graph.extract(&members, Keep::Cut, Crossing::Split, run), members }
    }

    /// The two sides of a bisection, or two halves if it leaves a side empty.
    pub(super) fn split(&self, blocks: &[BlockId], run: &Run<'_>) -> [Self; 2] {
        let (mut left, mut right): (Vec<_>, Vec<_>) =
            self.graph.vertex_ids().partition(|&vertex| blocks[vertex].0 == 0);
        if left.is_empty() || right.is_empty() {
            left.append(&mut right);
            right = left.split_off(left.len() / 2);
        }
        [left, right].map(|inner| {
            let mut piece = Self::of(&self.graph, inner, run);
            piece.members.iter_mut().for_each(|member| *member = self.members[*member]);
            piece
        })
    }
}

/// The rules of a top-down clustering.
pub(crate) struct TopDown<'a> {
    pub cutter: Cutter,
    pub options: &'a ClassicalOptions,
    pub admits: &'a Admits<'a>,
}

impl TopDown<'_> {
    /// Cuts each of `groups` into clusters. A cancelled run leaves them unfinished.
    pub(crate) fn cluster(
        &self,
        graph: &Hypergraph,
        groups: Vec<Vec<VertexId>>,
        seed: Seed,
        run: &Run<'_>,
    ) -> Vec<Vec<VertexId>> {
        let mut open: Vec<_> =
            groups.into_iter().filter(|group| !group.is_empty()).map(|g| Piece::of(graph, g, run)).collect();
        let (mut clusters, mut clustered, mut seed) = (Vec::new(), 0, seed);
        while !open.is_empty() {
            let is_done = |piece: &mut Piece| {
                piece.members.len() < 2
                    || (self.admits)(piece.members.len(), piece.graph.total_weights())
                    || run.cancelled()
            };
            for piece in open.extract_if(.., is_done) {
                clustered += piece.members.len();
                clusters.push(piece.members);
            }
            run.progress("clustering", clustered as f64 / graph.vertex_count() as f64);
            seed = seed.child(usize::MAX);
            let halves = run.map(open.into_iter().enumerate(), |(index, piece)| {
                if run.cancelled() {
                    vec![piece]
                } else {
                    piece.split(&self.cut(&piece.graph, seed.child(index), run), run).into()
                }
            });
            open = halves.into_iter().flatten().collect();
        }
        clusters
    }

    fn cut(&self, graph: &Hypergraph, seed: Seed, run: &Run<'_>) -> Vec<BlockId> {
        let totals = graph.total_weights();
        let lower: Vec<_> = totals.iter().map(|total| total / SMALLEST_PART).collect();
        let bounds = &Bounds::new(totals.len(), lower.repeat(2), totals.repeat(2));
        let problem = &Problem { graph, bounds, domains: &Domains::default(), objective: Objective::Cut };
        let task = &Task { options: self.options, run, tracer: Tracer::default() };
        TwoWay::into_blocks(match self.cutter {
            Cutter::WeiCheng => ratio_cut::bisect(problem, None, seed, task),
            Cutter::Spectral => spectral::bisect_for(Goal::Ratio(&sizes(graph)), problem, seed, task),
        })
    }
}
