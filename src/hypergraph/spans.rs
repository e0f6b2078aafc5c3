//! Loops over nets or vertices, shared between tasks that have about the same number of pins.

use std::ops::Range;

use super::{Hypergraph, NetId};
use crate::base::run::Run;

impl Hypergraph {
    /// Runs of consecutive nets for parallel tasks. Where they end depends on the threads.
    pub(crate) fn net_spans(&self, run: &Run<'_>) -> Vec<Range<usize>> {
        even_spans(&self.pin_starts, run.tasks(self.pin_count()))
    }

    /// The result of `each` for every net, and what it has gathered in each run of consecutive nets.
    pub(crate) fn map_nets<T: Copy + Default + Send, G: Default + Send>(
        &self,
        run: &Run<'_>,
        each: impl Fn(NetId, &mut G) -> T + Sync,
    ) -> (Vec<T>, Vec<G>) {
        let mut results = vec![T::default(); self.net_count()];
        let gathered = run.map(carve(&mut results, self.net_spans(run)), |(nets, results)| {
            let mut gathered = G::default();
            nets.zip(results).for_each(|(net, result)| *result = each(NetId::new(net), &mut gathered));
            gathered
        });
        (results, gathered)
    }

    /// Runs of consecutive vertices for parallel tasks. Where they end depends on the threads.
    pub(crate) fn vertex_spans(&self, run: &Run<'_>) -> Vec<Range<usize>> {
        even_spans(&self.net_starts, run.tasks(self.pin_count()))
    }
}

/// `count` runs of the rows that begin at `starts`, which ends with the total, with about as many entries in each.
pub(super) fn even_spans(starts: &[u32], count: usize) -> Vec<Range<usize>> {
    let rows = starts.len() - 1;
    let first = |span: usize| match span == count {
        true => rows,
        false => starts.partition_point(|&start| (start as usize) < starts[rows] as usize * span / count),
    };
    (0..count).map(|span| first(span)..first(span + 1)).collect()
}

/// Each of `spans`, which follow one another from 0, with its part of `slice`.
pub(crate) fn carve<T>(
    mut slice: &mut [T],
    spans: impl IntoIterator<Item = Range<usize>>,
) -> impl Iterator<Item = (Range<usize>, &mut [T])> {
    spans.into_iter().map_while(move |span| Some((span.clone(), slice.split_off_mut(..span.len())?)))
}
