//! Sets of FPGAs, as bits.

use std::ops::{BitAnd, BitOr, BitXor, Not};

/// A set of numbers below `64 * W`. The search is compiled once for a single word, and once for large boards.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Set<const W: usize>([u64; W]);

impl<const W: usize> Set<W> {
    pub(super) const EMPTY: Self = Self([0; W]);

    #[inline]
    pub(super) fn of(member: usize) -> Self {
        let mut words = [0; W];
        words[member / 64 % W] = 1 << (member % 64);
        Self(words)
    }

    #[inline]
    pub(super) fn has(self, member: usize) -> bool {
        self.0[member / 64 % W] >> (member % 64) & 1 == 1
    }

    #[inline]
    pub(super) fn is_empty(self) -> bool {
        self == Self::EMPTY
    }

    /// The lowest member, which there must be.
    #[inline]
    pub(super) fn first(self) -> usize {
        let word = self.0[..W - 1].iter().position(|&word| word != 0).unwrap_or(W - 1);
        64 * word + self.0[word].trailing_zeros() as usize
    }

    #[inline]
    fn rest(mut self) -> Self {
        let word = self.first() / 64 % W;
        self.0[word] &= self.0[word].wrapping_sub(1);
        self
    }

    /// Whether it has more than one member.
    #[inline]
    pub(super) fn is_plural(self) -> bool {
        !self.rest().is_empty()
    }

    /// The members in rising order.
    #[inline]
    pub(super) fn iter(mut self) -> impl Iterator<Item = usize> {
        std::iter::from_fn(move || {
            let first = (!self.is_empty()).then(|| self.first());
            self = self.rest();
            first
        })
    }

    /// The member that the random number `draw` chooses. There must be one.
    #[inline]
    pub(super) fn pick(self, draw: u16) -> usize {
        if !self.is_plural() {
            return self.first();
        }
        let count: u32 = self.0.iter().map(|word| word.count_ones()).sum();
        (0..(u32::from(draw) * count) >> 16).fold(self, |set, _| set.rest()).first()
    }
}

impl<const W: usize> FromIterator<usize> for Set<W> {
    fn from_iter<I: IntoIterator<Item = usize>>(members: I) -> Self {
        members.into_iter().fold(Self::EMPTY, |set, member| set | Self::of(member))
    }
}

macro_rules! word_by_word {
    ($($operator:ident $method:ident),*) => {$(
        impl<const W: usize> $operator for Set<W> {
            type Output = Self;

            #[inline]
            fn $method(mut self, other: Self) -> Self {
                for word in 0..W {
                    self.0[word] = self.0[word].$method(other.0[word]);
                }
                self
            }
        }
    )*};
}

word_by_word!(BitAnd bitand, BitOr bitor, BitXor bitxor);

impl<const W: usize> Not for Set<W> {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        self ^ Self([u64::MAX; W])
    }
}
