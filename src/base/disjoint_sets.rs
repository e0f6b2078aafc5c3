//! Union-find over dense ids.

use std::ops::{Index, IndexMut};

use crate::base::id::ids;

/// Sets of ids, each known by one member, its root. The caller chooses which root survives a union.
pub(crate) struct DisjointSets<I> {
    parents: Vec<I>,
}

impl<I: Copy + Eq + From<usize>> DisjointSets<I>
where
    Vec<I>: Index<I, Output = I> + IndexMut<I>,
{
    /// Each of the first `count` ids alone.
    pub(crate) fn new(count: usize) -> Self {
        Self { parents: ids(count).collect() }
    }

    pub(crate) fn root(&mut self, mut id: I) -> I {
        while self.parents[id] != id {
            let grandparent = self.parents[self.parents[id]];
            self.parents[id] = grandparent;
            id = grandparent;
        }
        id
    }

    /// Merges the set whose root is `lost` into the one whose root is `kept`.
    pub(crate) fn attach(&mut self, lost: I, kept: I) {
        self.parents[lost] = kept;
    }
}
