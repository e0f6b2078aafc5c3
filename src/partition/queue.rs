//! A priority queue of vertices by gain, with constant-time steps for any weights.

use crate::hypergraph::{VertexId, Weight};

const BUCKETS: usize = 64 * 64;
const END: u32 = u32::MAX;
/// Gains below 2 to this power have a bucket each. Above, each doubling has half as many buckets.
const EXACT_BITS: u32 = 6;

/// Buckets of vertices, the last in first out. Large gains that differ by under 3% may share a bucket.
///
/// Nothing is ever removed or changed in place. Push a vertex again when its gain rises, and
/// compare [`GainQueue::rank`]s when it comes out to see whether its gain has fallen since.
pub(crate) struct GainQueue {
    /// The newest entry of each bucket; meaningless while the bucket's bit is clear.
    heads: Box<[u32; BUCKETS]>,
    /// A bit for each bucket that holds something, and a bit for each word of those.
    filled: [u64; 64],
    filled_words: u64,
    /// Each vertex, and the entry below it in its bucket.
    entries: Vec<(VertexId, u32)>,
}

/// A gain, as coarse as the queue sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Rank(usize);

impl GainQueue {
    pub(crate) fn new() -> Self {
        Self { heads: Box::new([0; BUCKETS]), filled: [0; 64], filled_words: 0, entries: Vec::new() }
    }

    #[inline]
    pub(crate) fn rank(gain: Weight) -> Rank {
        let size = gain.unsigned_abs();
        let shift = (u64::BITS - size.leading_zeros()).saturating_sub(EXACT_BITS);
        let steps = (size >> shift) as usize + ((shift as usize) << (EXACT_BITS - 1));
        Rank(if gain < 0 { BUCKETS / 2 - steps } else { BUCKETS / 2 + steps })
    }

    #[inline]
    pub(crate) fn push(&mut self, vertex: VertexId, gain: Weight) {
        let bucket = Self::rank(gain).0 % BUCKETS;
        let (word, bit) = (bucket / 64, 1 << (bucket % 64));
        let below = if self.filled[word] & bit == 0 { END } else { self.heads[bucket] };
        self.filled[word] |= bit;
        self.filled_words |= 1 << word;
        self.heads[bucket] = self.entries.len() as u32;
        self.entries.push((vertex, below));
    }

    /// The newest vertex of the highest bucket, and the rank that it was pushed with.
    #[inline]
    pub(crate) fn peek(&self) -> Option<(VertexId, Rank)> {
        let bucket = self.top_bucket()?;
        Some((self.entries[self.heads[bucket] as usize].0, Rank(bucket)))
    }

    #[inline]
    pub(crate) fn pop(&mut self) -> Option<(VertexId, Rank)> {
        let bucket = self.top_bucket()?;
        let (vertex, below) = self.entries[self.heads[bucket] as usize];
        self.heads[bucket] = below;
        let word = bucket / 64;
        self.filled[word] &= !(u64::from(below == END) << (bucket % 64));
        self.filled_words &= !(u64::from(self.filled[word] == 0) << word);
        Some((vertex, Rank(bucket)))
    }

    pub(crate) fn clear(&mut self) {
        while let Some(word) = self.filled_words.checked_ilog2() {
            self.filled[word as usize] = 0;
            self.filled_words ^= 1 << word;
        }
        self.entries.clear();
    }

    #[inline]
    fn top_bucket(&self) -> Option<usize> {
        let word = self.filled_words.checked_ilog2()? as usize;
        Some(word * 64 + (self.filled[word] | 1).ilog2() as usize)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn ranks_keep_the_order_of_gains(a: i64, b: i64, shift in 0..63u32) {
            let (low, high) = (a.min(b) >> shift, a.max(b) >> shift);
            prop_assert!(GainQueue::rank(low) <= GainQueue::rank(high));
            prop_assert!(GainQueue::rank(high).0 < BUCKETS);
        }

        #[test]
        fn small_gains_come_out_sorted_and_the_newest_first(gains in prop::collection::vec(-63..64i64, 0..200)) {
            let mut queue = GainQueue::new();
            queue.push(VertexId(999), 5000);
            queue.clear();
            gains.iter().enumerate().for_each(|(i, &gain)| queue.push(VertexId::new(i), gain));
            let popped: Vec<_> = std::iter::from_fn(|| queue.pop()).map(|(vertex, _)| vertex.index()).collect();
            let mut expected: Vec<_> = (0..gains.len()).collect();
            expected.sort_by_key(|&i| std::cmp::Reverse((gains[i], i)));
            prop_assert_eq!(popped, expected);
        }
    }
}
