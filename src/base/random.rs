//! Seeds and the one generator, which gives the same numbers on every platform.

use rand::SeedableRng;

/// xoshiro256++. Draw from it with `rand::RngExt` and `rand::seq::SliceRandom`.
pub(crate) type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// A source of independent streams. Each task derives its own, so no order of execution matters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Seed(u64);

impl Seed {
    pub(crate) fn new(seed: u64) -> Self {
        Self(mix(seed))
    }

    /// The seed of the task numbered `task`.
    #[inline]
    pub(crate) fn child(self, task: usize) -> Self {
        Self(self.hash(task))
    }

    /// A number that depends only on the seed and `item`, for breaking ties.
    #[inline]
    pub(crate) fn hash(self, item: usize) -> u64 {
        mix(self.0 ^ (item as u64).wrapping_mul(0xD6E8_FEB8_6659_FD93))
    }

    pub(crate) fn random(self) -> Random {
        Random::seed_from_u64(self.0)
    }
}

/// The output function of SplitMix64: a bijection that spreads each bit over all.
#[inline]
pub(crate) fn mix(value: u64) -> u64 {
    let mut x = value.wrapping_add(0x9E37_79B9_7F4A_7C15);
    x = (x ^ (x >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    x = (x ^ (x >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    x ^ (x >> 31)
}
