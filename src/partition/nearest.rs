//! The legal partition that moves fewest vertices from a given one, by exhaustive search.
//!
//! It ignores the nets, so it mends the answer of an algorithm and does not stand in for it.

use std::cmp::Reverse;

use super::Problem;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, VertexId, Weight, add_weights, subtract_weights};

/// With more free vertices, moves and trades have room enough, and this search has not.
const MOST_VERTICES: usize = 64;
/// The placements that a search may try: a fraction of a second, and all there are for a tiny problem.
const MOST_STEPS: usize = 1 << 24;

/// `None` if there is none, or the problem is too large to tell. `given` must keep to the domains.
pub(super) fn nearest_legal(problem: &Problem<'_>, given: &[BlockId], run: &Run<'_>) -> Option<Vec<BlockId>> {
    let Problem { graph, bounds, domains, .. } = *problem;
    let (mut free, fixed): (Vec<_>, Vec<_>) =
        graph.vertex_ids().partition(|&it| domains.fixed_block(it).is_none());
    if free.len() > MOST_VERTICES {
        return None;
    }
    free.sort_by_key(|&vertex| Reverse(graph.weights(vertex)));
    let mut search = Search {
        problem,
        given,
        run,
        blocks: given.to_vec(),
        loads: vec![0; bounds.k() * graph.resource_count()],
        unplaced: graph.total_weights().to_vec(),
        sizes: vec![0; bounds.k()],
        best: None,
        steps: 0,
    };
    fixed.into_iter().for_each(|vertex| search.place(vertex, given[vertex]));
    search.branch(&free, 0);
    search.best.map(|(_, blocks)| blocks)
}

struct Search<'a> {
    problem: &'a Problem<'a>,
    given: &'a [BlockId],
    run: &'a Run<'a>,
    blocks: Vec<BlockId>,
    loads: Vec<Weight>,
    unplaced: Vec<Weight>,
    sizes: Vec<usize>,
    /// With the number of vertices that it moves.
    best: Option<(usize, Vec<BlockId>)>,
    steps: usize,
}

impl Search<'_> {
    fn branch(&mut self, free: &[VertexId], moved: usize) {
        let Problem { graph, bounds, domains, .. } = *self.problem;
        self.steps += bounds.k();
        let is_beaten = self.best.as_ref().is_some_and(|(fewest, _)| moved >= *fewest);
        if is_beaten || self.steps > MOST_STEPS || !self.may_be_legal(free.len()) || self.run.cancelled() {
            return;
        }
        let Some((&vertex, rest)) = free.split_first() else {
            self.best = Some((moved, self.blocks.clone()));
            return;
        };
        let home = self.given[vertex];
        let others = bounds.blocks().filter(|&block| block != home && domains.allows(vertex, block));
        for block in [home].into_iter().chain(others) {
            self.place(vertex, block);
            self.branch(rest, moved + usize::from(block != home));
            subtract_weights(
                &mut self.loads[block.index() * graph.resource_count()..],
                graph.weights(vertex),
            );
            add_weights(&mut self.unplaced, graph.weights(vertex));
            self.sizes[block] -= 1;
        }
    }

    fn place(&mut self, vertex: VertexId, block: BlockId) {
        let weights = self.problem.graph.weights(vertex);
        add_weights(&mut self.loads[block.index() * weights.len()..], weights);
        subtract_weights(&mut self.unplaced, weights);
        self.sizes[block] += 1;
        self.blocks[vertex] = block;
    }

    /// Whether no block is too full, and the `left` vertices can make up for all that is lacking.
    fn may_be_legal(&self, left: usize) -> bool {
        let (bounds, resources) = (self.problem.bounds, self.unplaced.len());
        let loads = || bounds.blocks().zip(self.loads.chunks(resources));
        let lacking = |r: usize| {
            loads()
                .map(|(block, load)| (bounds.lower(block)[r] - load[r]).max(0))
                .fold(0, Weight::saturating_add)
        };
        self.sizes.iter().filter(|&&size| size == 0).count() <= left
            && loads()
                .all(|(block, load)| load.iter().zip(bounds.upper(block)).all(|(load, most)| load <= most))
            && (0..resources).all(|r| lacking(r) <= self.unplaced[r])
    }
}
