//! The blocks that each vertex may be in.

use rustc_hash::FxHashMap;

use crate::hypergraph::{BlockId, VertexId};

/// The set of a vertex that may go anywhere.
const FREE: u32 = 0;

/// Limits some vertices to some blocks. The default leaves every vertex free.
#[derive(Clone, Debug, Default)]
pub(crate) struct Domains {
    /// For each vertex, `FREE` or one more than its position in `sets`. Vertices past the end are free.
    set_of: Vec<u32>,
    /// Each in rising order.
    sets: Vec<Vec<BlockId>>,
    positions: FxHashMap<Vec<BlockId>, u32>,
}

impl Domains {
    /// Fixes each vertex that has a block.
    pub(crate) fn fixed(blocks: impl IntoIterator<Item = Option<BlockId>>) -> Self {
        let mut domains = Self::default();
        for (vertex, block) in blocks.into_iter().enumerate() {
            block.inspect(|&block| domains.restrict(VertexId::new(vertex), &[block]));
        }
        domains
    }

    /// Takes from `vertex` every block that is not among `blocks`.
    pub(crate) fn restrict(&mut self, vertex: VertexId, blocks: &[BlockId]) {
        let mut set: Vec<BlockId> =
            blocks.iter().copied().filter(|&block| self.allows(vertex, block)).collect();
        set.sort_unstable();
        set.dedup();
        let position = *self.positions.entry(set).or_insert_with_key(|set| {
            self.sets.push(set.clone());
            self.sets.len() as u32
        });
        self.set_class(vertex, position);
    }

    fn set_class(&mut self, vertex: VertexId, class: u32) {
        if self.set_of.len() <= vertex.index() {
            self.set_of.resize(vertex.index() + 1, FREE);
        }
        self.set_of[vertex] = class;
    }

    /// Whether every vertex may go anywhere.
    #[inline]
    pub(crate) fn all_free(&self) -> bool {
        self.set_of.is_empty()
    }

    /// A number that two vertices share just when they have the same blocks; 0 for a free vertex.
    #[inline]
    pub(crate) fn class(&self, vertex: VertexId) -> u32 {
        self.set_of.get(vertex.index()).copied().unwrap_or(FREE)
    }

    /// The blocks that `vertex` is limited to, in rising order; `None` if it is free.
    #[inline]
    pub(crate) fn blocks(&self, vertex: VertexId) -> Option<&[BlockId]> {
        self.class(vertex).checked_sub(1).map(|position| &self.sets[position as usize][..])
    }

    #[inline]
    pub(crate) fn allows(&self, vertex: VertexId, block: BlockId) -> bool {
        self.blocks(vertex).is_none_or(|blocks| blocks.binary_search(&block).is_ok())
    }

    /// The vertex's block, if it has only one.
    #[inline]
    pub(crate) fn fixed_block(&self, vertex: VertexId) -> Option<BlockId> {
        self.blocks(vertex).filter(|blocks| blocks.len() == 1).map(|blocks| blocks[0])
    }

    /// Each vertex that is not free, with its blocks.
    pub(crate) fn limited(&self) -> impl Iterator<Item = (VertexId, &[BlockId])> {
        (0..self.set_of.len()).map(VertexId::new).filter_map(|vertex| Some((vertex, self.blocks(vertex)?)))
    }

    /// The domains of clusters: the blocks that all their members allow.
    pub(crate) fn contract(&self, cluster_of: &[VertexId]) -> Self {
        let mut coarse =
            Self { set_of: Vec::new(), sets: self.sets.clone(), positions: self.positions.clone() };
        for (vertex, blocks) in self.limited() {
            match coarse.class(cluster_of[vertex]) {
                class if class == FREE || class == self.class(vertex) => {
                    coarse.set_class(cluster_of[vertex], self.class(vertex));
                }
                _ => coarse.restrict(cluster_of[vertex], blocks),
            }
        }
        coarse
    }

    /// The domains of `vertices`, numbered in that order, in a problem of `k` blocks. `rename` gives the
    /// block that an old one becomes, if any. A vertex that is left with all `k` blocks is free.
    pub(crate) fn project(
        &self,
        vertices: impl IntoIterator<Item = VertexId>,
        k: usize,
        rename: impl Fn(BlockId) -> Option<BlockId>,
    ) -> Self {
        let mut projected = Self::default();
        if self.all_free() {
            return projected;
        }
        let renamed = |set: &Vec<BlockId>| {
            let mut set: Vec<BlockId> = set.iter().filter_map(|&block| rename(block)).collect();
            set.sort_unstable();
            set.dedup();
            set
        };
        let sets: Vec<_> = self.sets.iter().map(renamed).collect();
        for (inner, vertex) in vertices.into_iter().enumerate() {
            let set = self.class(vertex).checked_sub(1).map(|position| &sets[position as usize]);
            if let Some(set) = set.filter(|set| set.len() < k) {
                projected.restrict(VertexId::new(inner), set);
            }
        }
        projected
    }
}
