//! Where a user wants some vertices, whatever that costs.

use rustc_hash::FxHashMap;

use super::{Problem, TypeId};
use crate::hypergraph::{BlockId, VertexId};
use crate::partition::replication::Layout;

/// Limits on placement. The default has none. A vertex that any rule names is never copied.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Rules {
    /// Vertices, each with the number of its device: 3 for `fpga3`.
    pub fixed: Vec<(VertexId, u32)>,
    pub limited: Vec<Limited>,
    /// In each entry, no device holds vertices of two different sets.
    pub apart: Vec<Vec<Vec<VertexId>>>,
}

/// Vertices that only some device types may hold.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Limited {
    pub vertices: Vec<VertexId>,
    pub types: Vec<TypeId>,
}

impl Rules {
    pub(crate) fn is_empty(&self) -> bool {
        self.fixed.is_empty() && self.limited.is_empty() && self.apart.is_empty()
    }

    /// The numbers that vertices are fixed to, in rising order.
    pub(super) fn fixed_numbers(&self) -> Vec<u32> {
        let mut numbers: Vec<u32> = self.fixed.iter().map(|&(_, number)| number).collect();
        numbers.sort_unstable();
        numbers.dedup();
        numbers
    }

    /// A number for each of `k` blocks: the one that its vertices are fixed to, or else the lowest free one.
    pub(super) fn numbers(&self, homes: &[BlockId], k: usize) -> Vec<u32> {
        let mut numbers = vec![None; k];
        self.fixed.iter().for_each(|&(vertex, number)| numbers[homes[vertex]] = Some(number));
        let taken = self.fixed_numbers();
        let mut free = (0..).filter(|number| taken.binary_search(number).is_err());
        numbers.into_iter().filter_map(|number| number.or_else(|| free.next())).collect()
    }
}

impl Problem<'_> {
    /// A vertex that is where a rule forbids, on devices of `types` that have `numbers`.
    pub(super) fn misplaced(&self, layout: &Layout, types: &[TypeId], numbers: &[u32]) -> Option<VertexId> {
        let Rules { fixed, limited, apart } = &self.rules;
        let mut blocks = FxHashMap::default();
        let strays = fixed.iter().filter(|&&(vertex, number)| {
            layout
                .instances(vertex)
                .any(|block| numbers[block] != number || *blocks.entry(number).or_insert(block) != block)
        });
        let mistyped = limited.iter().flat_map(|rule| {
            let is_closed = |block: BlockId| !rule.types.contains(&types[block]);
            rule.vertices.iter().copied().filter(move |&vertex| layout.instances(vertex).any(is_closed))
        });
        let together = apart.iter().filter_map(|sets| {
            let mut owners = FxHashMap::default();
            let mut members = sets.iter().enumerate().flat_map(|(i, set)| set.iter().map(move |&v| (i, v)));
            let clash = members.find(|&(set, vertex)| {
                layout.instances(vertex).any(|block| *owners.entry(block).or_insert(set) != set)
            });
            clash.map(|(_, vertex)| vertex)
        });
        strays.map(|&(vertex, _)| vertex).chain(mistyped).chain(together).next()
    }
}
