//! The images of nets, made into a hypergraph in which no two are alike.

use std::ops::Range;

use smallvec::SmallVec;

use super::{Parts, VertexId, Weight, Wiring};
use crate::base::run::Run;

/// The most nets of a [`Chunk`]. More are easier to predict, and fewer keep neighbours closer in memory.
pub(super) const CHUNK: usize = 2048;
/// Nets fall into so many shards by their fingerprints, and a task looks for twins in some of them.
const SHARDS: usize = 64;
/// Looking a net up takes as long as so many looks at a pin.
const NET_STEPS: usize = 6;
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
pub(super) struct Chunk {
    spans: Vec<Span>,
    weights: Vec<Weight>,
    /// Empty if wiring is forgotten.
    wiring: Vec<Wiring>,
    pins: Vec<VertexId>,
    /// The nets' positions, shard by shard, and where each shard starts among them.
    by_shard: Vec<u16>,
    shard_starts: [u16; SHARDS + 1],
}

impl Chunk {
    pub(super) fn new(
        spans: Vec<Span>,
        weights: Vec<Weight>,
        wiring: Vec<Wiring>,
        pins: Vec<VertexId>,
    ) -> Self {
        let shard = |span: &Span| (span.fingerprint >> (u32::BITS - SHARDS.ilog2())) as usize;
        let (mut by_shard, mut shard_starts) = (vec![0; spans.len()], [0; SHARDS + 1]);
        spans.iter().for_each(|span| shard_starts[shard(span)] += 1);
        (1..=SHARDS).for_each(|shard| shard_starts[shard] += shard_starts[shard - 1]);
        for (at, span) in spans.iter().enumerate().rev() {
            shard_starts[shard(span)] -= 1;
            by_shard[usize::from(shard_starts[shard(span)])] = at as u16;
        }
        Self { spans, weights, wiring, pins, by_shard, shard_starts }
    }

    #[inline]
    fn pins(&self, span: Span) -> &[VertexId] {
        &self.pins[span.start as usize..][..span.size as usize]
    }

    /// The positions of the nets in `shards`, rising within each.
    fn members(&self, shards: &Range<usize>) -> &[u16] {
        &self.by_shard[self.shard_starts[shards.start].into()..self.shard_starts[shards.end].into()]
    }
}

/// Gives `parts` the nets of `chunks`, each merged into the first that is just like it.
pub(super) fn merge(parts: &mut Parts, mut chunks: Vec<Chunk>, run: &Run<'_>) {
    let mut sizes: Vec<_> = chunks.iter().map(|chunk| [chunk.spans.len(), chunk.pins.len()]).collect();
    let tasks = run.tasks(NET_STEPS * sizes.iter().map(|[nets, _]| nets).sum::<usize>()).min(SHARDS);
    let shards = (0..tasks).map(|task| SHARDS * task / tasks..SHARDS * (task + 1) / tasks);
    for twins in run.map(shards, |shards| twins(&chunks, &shards, run)) {
        for ((twin, at), (first, first_at)) in
            twins.into_iter().map(|[twin, first]| (place(twin), place(first)))
        {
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
    if run.cancelled() {
        return;
    }
    let wiring = chunks.iter().flat_map(|chunk| chunk.wiring.iter().zip(&chunk.spans));
    let wiring = wiring.filter(|(_, span)| span.size > 0).map(|(&wiring, _)| wiring);
    if wiring.clone().any(|wiring| wiring != Wiring::default()) {
        parts.wiring = wiring.collect();
    }
    lay_out(parts, chunks, &sizes, &if tasks > 1 { *run } else { run.sequential() });
}

/// A net's chunk, and its position there.
#[inline]
fn place(number: u32) -> (usize, usize) {
    (number as usize / CHUNK, number as usize % CHUNK)
}

/// The nets that are like an earlier one, each with the first such, among those in `shards`.
fn twins(chunks: &[Chunk], shards: &Range<usize>, run: &Run<'_>) -> Vec<[u32; 2]> {
    const EMPTY: u32 = u32::MAX;
    let count = |chunk: &Chunk| chunk.members(shards).len();
    // Open addressing, by hand: it takes half the time of a general table here.
    let mask = (2 * chunks.iter().map(count).sum::<usize>()).next_power_of_two() - 1;
    let (mut table, mut twins) = (vec![(0, EMPTY); mask + 1], Vec::new());
    for (index, chunk) in chunks.iter().enumerate().take_while(|_| !run.cancelled()) {
        for at in chunk.members(shards).iter().map(|&at| usize::from(at)) {
            let span = chunk.spans[at];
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
fn lay_out(parts: &mut Parts, chunks: Vec<Chunk>, sizes: &[[usize; 2]], run: &Run<'_>) {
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
    run.map(tasks, |(chunk, places, pins, start)| {
        let (left, mut end) = (chunk.spans.iter().zip(&chunk.weights).filter(|(span, _)| span.size > 0), 0);
        for ((&span, &weight), (net_weight, net_end)) in left.zip(places) {
            pins[end..][..span.size as usize].copy_from_slice(chunk.pins(span));
            end += span.size as usize;
            (*net_weight, *net_end) = (weight, (start + end) as u32);
        }
    });
}
