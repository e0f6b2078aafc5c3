//! The hierarchy that a flat module was expanded from.

use super::{CellId, Name};
use crate::base::id::id_type;

id_type! {
    /// An instance's position in its [`InstanceTree`]. Each comes after its parent.
    pub(crate) struct InstanceId;
}

/// An instance of a module that flattening expanded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Instance {
    /// `None` for one in the top module.
    pub parent: Option<InstanceId>,
    /// As its parent has it; empty if the file gives none.
    pub name: Name,
    pub module: Name,
}

/// Empty for a module that was written flat.
#[derive(Clone, Debug, Default)]
pub(crate) struct InstanceTree {
    pub instances: Vec<Instance>,
    /// In rising order, the first of each run of cells that lie in one instance. Cells follow the hierarchy, so
    /// there are far fewer runs than cells.
    pub(super) runs: Vec<(CellId, Option<InstanceId>)>,
}

impl InstanceTree {
    /// The innermost instance that holds `cell`; `None` for a cell of the top module.
    pub fn of_cell(&self, cell: CellId) -> Option<InstanceId> {
        self.runs[..self.runs.partition_point(|run| run.0 <= cell)].last()?.1
    }

    /// Says that the cells from the `next` on lie in `instance`.
    pub(super) fn enter(&mut self, next: usize, instance: Option<InstanceId>) {
        self.runs.pop_if(|run| run.0.index() == next);
        self.runs.push((CellId::new(next), instance));
    }
}
