//! The images of nets, made into a hypergraph in which no two are alike.

use smallvec::SmallVec;

use super::{Parts, VertexId, Weight, Wiring};
use crate::base::run::Run;

/// The most nets of a [`Chunk`]. More are easier to predict, and fewer keep neighbours closer in memory.
pub(super) const CHUNK: usize = 4096;
/// Fewer chunks are not worth a task of their own.
const TASK_CHUNKS: usize = 2;
/// Up to this many pins, two nets are compared without sorting them.
const SHORT_NET: usize = 16;

/// Where a net's pins are in its chunk's list.
#[derive(Clone, Copy, Default)]
pub(super) struct Span {
    pub start: u32,
    /// 0 once the net is merged into another.
    pub size: u32,
    /// The same for the same pins, in any order.
    pub fingerprint: u32,
}

/// A run of nets, each of at least one pin.
#[derive(Default)]
pub(super) struct Chunk {
    pub spans: Vec<Span>,
    pub weights: Vec<Weight>,
    /// Empty if wiring is forgotten.
    pub wiring: Vec<Wiring>,
    pub pins: Vec<VertexId>,
}

impl Chunk {
    #[inline]
    fn pins(&self, span: Span) -> &[VertexId] {
        &self.pins[span.start as usize..][..span.size as usize]
    }
}

/// The threads of a job, if it has any.
#[derive(Clone, Copy)]
pub(super) struct Workers<'a>(pub Option<&'a Run<'a>>);

impl Workers<'_> {
    /// How many tasks to share so many chunks between.
    pub(super) fn tasks(self, chunks: usize) -> usize {
        self.0.map_or(1, Run::threads).min(chunks / TASK_CHUNKS).max(1)
    }

    pub(super) fn map<I: Send, T: Send>(
        self,
        items: impl Iterator<Item = I>,
        task: impl Fn(I) -> T + Sync,
    ) -> Vec<T> {
        match self.0 {
            Some(run) => run.map(items, task),
            None => items.map(task).collect(),
        }
    }

    /// Whether to give up before the chunk at `index`.
    pub(super) fn are_cancelled(self, index: usize) -> bool {
        index > 0 && self.0.is_some_and(Run::cancelled)
    }
}

/// Gives `parts` the nets of `chunks`, each merged into the first that is just like it.
pub(super) fn merge(parts: &mut Parts, mut chunks: Vec<Chunk>, workers: Workers<'_>) {
    let tasks = workers.tasks(chunks.len());
    let mut sizes: Vec<_> = chunks.iter().map(|chunk| [chunk.spans.len(), chunk.pins.len()]).collect();
    for twins in workers.map(0..tasks, |shard| twins(&chunks, shard, tasks, workers)) {
        for [(twin, at), (first, first_at)] in twins.into_iter().map(|pair| pair.map(place)) {
            sizes[twin][0] -= 1;
            sizes[twin][1] -= std::mem::take(&mut chunks[twin].spans[at].size) as usize;
            chunks[first].weights[first_at] += chunks[twin].weights[at];
            if let Some(&Wiring { wires: wires @ 1.., shared, .. }) = chunks[twin].wiring.get(at) {
                let wiring = &mut chunks[first].wiring[first_at];
                wiring.wires = wiring.wires.saturating_add(wires);
                wiring.shared += shared;
            }
        }
    }
    if workers.are_cancelled(chunks.len().saturating_sub(1)) {
        return;
    }
    let wiring = chunks.iter().flat_map(|chunk| chunk.wiring.iter().zip(&chunk.spans));
    let wiring = wiring.filter(|(_, span)| span.size > 0).map(|(&wiring, _)| wiring);
    if wiring.clone().any(|wiring| wiring != Wiring::default()) {
        parts.wiring = wiring.collect();
    }
    lay_out(parts, chunks, &sizes, if tasks > 1 { workers } else { Workers(None) });
}

/// A net's chunk, and its position there.
#[inline]
fn place(number: u32) -> (usize, usize) {
    (number as usize / CHUNK, number as usize % CHUNK)
}

/// The nets that are like an earlier one, each with the first such, among one shard of the fingerprints.
fn twins(chunks: &[Chunk], shard: usize, shards: usize, workers: Workers<'_>) -> Vec<[u32; 2]> {
    const EMPTY: u32 = u32::MAX;
    let is_ours = |span: &Span| (span.fingerprint as usize * shards) >> u32::BITS == shard;
    let count = |chunk: &Chunk| chunk.spans.iter().filter(|span| is_ours(span)).count();
    // Open addressing, by hand: it takes half the time of a general table here.
    let mask = (2 * chunks.iter().map(count).sum::<usize>()).next_power_of_two() - 1;
    let (mut table, mut twins) = (vec![(0, EMPTY); mask + 1], Vec::new());
    for (index, chunk) in chunks.iter().enumerate().take_while(|&(index, _)| !workers.are_cancelled(index)) {
        for (at, &span) in chunk.spans.iter().enumerate().filter(|(_, span)| is_ours(span)) {
            let is_like = |(first, first_at): (usize, usize)| {
                let ends = |wiring: &Wiring| (wiring.driver, wiring.port);
                let first = &chunks[first];
                have_same_pins(first.pins(first.spans[first_at]), chunk.pins(span))
                    && first.wiring.get(first_at).map(ends) == chunk.wiring.get(at).map(ends)
            };
            let (number, mut slot) = ((index * CHUNK + at) as u32, span.fingerprint as usize & mask);
            loop {
                match table[slot] {
                    (_, EMPTY) => break table[slot] = (span.fingerprint, number),
                    (fingerprint, first) if fingerprint == span.fingerprint && is_like(place(first)) => {
                        break twins.push([number, first]);
                    }
                    _ => slot = (slot + 1) & mask,
                }
            }
        }
    }
    twins
}

#[inline]
fn have_same_pins(a: &[VertexId], b: &[VertexId]) -> bool {
    let sorted = |pins: &[VertexId]| {
        let mut pins = SmallVec::<[VertexId; 4 * SHORT_NET]>::from_slice(pins);
        pins.sort_unstable();
        pins
    };
    match (a, b) {
        (&[a0, a1], &[b0, b1]) => (a0.min(a1), a0.max(a1)) == (b0.min(b1), b0.max(b1)),
        _ if a.len() > SHORT_NET => sorted(a) == sorted(b),
        _ => a.len() == b.len() && a.iter().all(|pin| b.contains(pin)),
    }
}

/// Copies the nets that are left into `parts`. `sizes` has their number and their pins' in each chunk.
fn lay_out(parts: &mut Parts, chunks: Vec<Chunk>, sizes: &[[usize; 2]], workers: Workers<'_>) {
    let [nets, pins] = [0, 1].map(|i| sizes.iter().map(|size| size[i]).sum());
    // Plain zeros take no memory until a task writes them.
    parts.pins = vec![0; pins].into_iter().map(VertexId).collect();
    (parts.net_weights, parts.pin_starts) = (vec![0; nets], vec![0; nets + 1]);
    let (mut pins, mut weights, mut ends, mut start) =
        (&mut parts.pins[..], &mut parts.net_weights[..], &mut parts.pin_starts[1..], 0);
    let tasks = chunks.into_iter().zip(sizes).filter_map(|(chunk, &[net_count, pin_count])| {
        let nets = weights.split_off_mut(..net_count)?.iter_mut().zip(ends.split_off_mut(..net_count)?);
        start += pin_count;
        Some((chunk, nets, pins.split_off_mut(..pin_count)?, start - pin_count))
    });
    workers.map(tasks, |(chunk, places, pins, start)| {
        let (left, mut end) = (chunk.spans.iter().zip(&chunk.weights).filter(|(span, _)| span.size > 0), 0);
        for ((&span, &weight), (net_weight, net_end)) in left.zip(places) {
            pins[end..][..span.size as usize].copy_from_slice(chunk.pins(span));
            end += span.size as usize;
            (*net_weight, *net_end) = (weight, (start + end) as u32);
        }
    });
}
