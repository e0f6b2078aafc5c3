//! Replicated cells, as partitions and assignments both tell of them.

use crate::hypergraph::BlockId;

/// The further blocks or devices of the cells that have copies.
#[derive(Clone, Debug, Default)]
pub(super) struct Copies {
    /// In rising order, with an entry for each copy.
    cells: Vec<u32>,
    places: Vec<u32>,
}

impl Copies {
    pub(super) fn of(&self, cell: usize) -> &[u32] {
        let start = |cell: usize| self.cells.partition_point(|&other| (other as usize) < cell);
        &self.places[start(cell)..start(cell.saturating_add(1))]
    }

    pub(super) fn iter(&self) -> impl ExactSizeIterator<Item = (usize, u32)> {
        self.cells.iter().zip(&self.places).map(|(&cell, &place)| (cell as usize, place))
    }
}

/// From copies in the order of their cells.
impl FromIterator<(usize, BlockId)> for Copies {
    fn from_iter<I: IntoIterator<Item = (usize, BlockId)>>(copies: I) -> Self {
        let (cells, places) = copies.into_iter().map(|(cell, place)| (cell as u32, place.0)).unzip();
        Self { cells, places }
    }
}
