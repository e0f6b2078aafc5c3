//! Changes to the words of a bit set without a branch, where the processor would have to guess it.

use fixedbitset::Block;

const BITS: usize = Block::BITS as usize;

#[inline(always)]
pub(crate) fn toggle_if(words: &mut [Block], bit: usize, toggles: bool) {
    words[bit / BITS] ^= Block::from(toggles) << (bit % BITS);
}

#[inline(always)]
pub(crate) fn insert_if(words: &mut [Block], bit: usize, belongs: bool) {
    words[bit / BITS] |= Block::from(belongs) << (bit % BITS);
}
