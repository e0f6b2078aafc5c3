//! The vertices that a search starts from.

use crate::hypergraph::VertexId;

/// A cut net puts its pins in a block on the boundary if they are no more than this. More pins seldom all leave,
/// and the large nets of a circuit would put most of it there.
pub(super) const FEW_PINS: u32 = 6;

/// A set of vertices, and their list.
#[derive(Default)]
pub(crate) struct Boundary {
    pub vertices: Vec<VertexId>,
    pub listed: Vec<bool>,
}

impl Boundary {
    /// The vertices that are `listed`, in order.
    pub(super) fn new(listed: Vec<bool>) -> Self {
        Self { vertices: chosen(listed.iter().copied()), listed }
    }

    #[inline]
    pub(crate) fn add(&mut self, vertex: VertexId) {
        if !std::mem::replace(&mut self.listed[vertex], true) {
            self.vertices.push(vertex);
        }
    }
}

/// The positions of the true ones, found without a branch that the processor would have to guess.
#[inline]
pub(super) fn chosen<I: From<usize> + Copy>(flags: impl Iterator<Item = bool> + Clone) -> Vec<I> {
    let (mut ids, mut count) = (vec![I::from(0); flags.clone().filter(|&flag| flag).count() + 1], 0);
    for (index, flag) in flags.enumerate() {
        ids[count] = I::from(index);
        count += usize::from(flag);
    }
    ids.pop();
    ids
}
