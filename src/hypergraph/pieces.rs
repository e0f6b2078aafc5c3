//! Many pieces of a hypergraph, each cut out as one of its own.

use super::{Crossing, Hypergraph, Keep, VertexId};
use crate::base::run::Run;

/// Cutting out a piece takes time in proportion to the whole. So more than this are cut out in groups first.
const MOST_PIECES: usize = 16;

impl Hypergraph {
    /// What `task` makes of the number and the hypergraph of each of `pieces`, which share no vertex. They run in
    /// parallel, and give `None` once `run` should stop.
    pub(crate) fn map_pieces<T: Send>(
        &self,
        pieces: &[Vec<VertexId>],
        crossing: Crossing,
        task: &(dyn Fn(usize, &Self) -> T + Sync),
        run: &Run<'_>,
    ) -> Vec<Option<T>> {
        let size = pieces.len().div_ceil(MOST_PIECES).max(1);
        let results = run.map(pieces.chunks(size).enumerate(), |(index, group)| {
            if run.should_stop() {
                return group.iter().map(|_| None).collect();
            }
            let graph = self.extract(&group.concat(), Keep::Cut, crossing, run);
            if group.len() == 1 {
                return vec![Some(task(index * size, &graph))];
            }
            let mut vertices = graph.vertex_ids();
            let inner: Vec<_> =
                group.iter().map(|piece| vertices.by_ref().take(piece.len()).collect()).collect();
            graph.map_pieces(&inner, crossing, &|number, graph| task(index * size + number, graph), run)
        });
        results.into_iter().flatten().collect()
    }
}
