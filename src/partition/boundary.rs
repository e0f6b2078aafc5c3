//! The vertices that a search starts from.

use fixedbitset::FixedBitSet;

use crate::hypergraph::VertexId;

/// A cut net puts its pins in a block on the boundary if they are no more than this. More pins seldom all leave,
/// and the large nets of a circuit would put most of it there.
pub(super) const FEW_PINS: u32 = 6;

/// A set of vertices, and their list.
#[derive(Default)]
pub(crate) struct Boundary {
    pub vertices: Vec<VertexId>,
    pub listed: FixedBitSet,
}

impl Boundary {
    /// The vertices that are `listed`, in order.
    pub(crate) fn new(listed: FixedBitSet) -> Self {
        Self { vertices: listed.ones().map(VertexId::new).collect(), listed }
    }

    /// [`Self::add`] for each, without a branch that the processor would have to guess.
    #[inline]
    pub(crate) fn extend(&mut self, vertices: &[VertexId]) {
        let mut len = self.vertices.len();
        self.vertices.extend_from_slice(vertices);
        for &vertex in vertices {
            self.vertices[len] = vertex;
            len += usize::from(!self.listed.put(vertex.index()));
        }
        self.vertices.truncate(len);
    }

    #[inline]
    pub(crate) fn add(&mut self, vertex: VertexId) {
        if !self.listed.put(vertex.index()) {
            self.vertices.push(vertex);
        }
    }
}
