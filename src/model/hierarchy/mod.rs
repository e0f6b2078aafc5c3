//! The instance that each cell belongs to, also where synthesis has flattened the design.
//!
//! A name that a person gave tells its cell's instance. One that synthesis made up may not: Yosys names a cell after any
//! wire near it, on either side of a boundary. Such a cell goes by its attribute `src`, and without one by its neighbours.

mod neighbours;
mod sources;
mod tree;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Demands;
use super::groups::Groups;
use crate::base::error::Result;
use crate::base::run::Run;
use crate::cells::{CellTypes, Fabric};
use crate::netlist::{CellId, CellKind, Flat, Naming, SEPARATORS};
use crate::target::constraints::undressed;
use sources::Sources;
use tree::{Scope, TOP, Tree};

pub(crate) struct Hierarchy {
    tree: Tree,
    cells: Vec<Member>,
}

#[derive(Clone, Copy)]
struct Member {
    /// The instance that its name suggests, and the one that it belongs to.
    named: Scope,
    owner: Scope,
    is_made_up: bool,
    /// Whether only its name and its neighbours tell of its owner.
    is_guessed: bool,
}

impl Hierarchy {
    /// `types` are those of the netlist of `flat`.
    pub fn new(flat: &Flat, types: &CellTypes, run: &Run<'_>) -> Result<Self> {
        let ((mut tree, wires), naming) = (Tree::of(flat, run)?, Naming::of(flat));
        let mut cells = Vec::new();
        for cell in flat.module().cell_ids() {
            run.poll(cell.index())?;
            let label = flat.cell_label(cell);
            // What Yosys's `flatten` writes before a name is true.
            let bare = undressed(&label);
            let named = tree.of_cell(flat, cell, bare.as_ref().unwrap_or(&label));
            let is_made_up = bare.is_none() && naming.is_made_up(&label);
            cells.push(Member { named, owner: named, is_made_up, is_guessed: false });
        }
        let mut this = Self { tree, cells };
        if this.tree.has_merged_instances() && this.cells.iter().any(|cell| cell.is_made_up) {
            let sources = Sources::new(flat, &this.tree, &wires, &naming);
            this.correct(&Fabric::new(flat, types, run)?, sources, run)?;
        }
        Ok(this)
    }

    /// Finds the owners of the cells whose names are made up.
    fn correct<'a>(&mut self, fabric: &Fabric<'a>, mut sources: Sources<'a>, run: &Run<'_>) -> Result<()> {
        let Self { tree, cells } = self;
        for (cell, member) in fabric.cells().zip(&mut *cells).filter(|(_, member)| member.is_made_up) {
            run.poll(cell.index())?;
            match sources.owner(fabric.flat, tree, cell, member.named) {
                Some(owner) => member.owner = owner,
                // Registers keep their `src`, so where there is any, a cell without it is logic.
                None => {
                    member.is_guessed = fabric.is(cell, CellKind::Logic)
                        || (fabric.is(cell, CellKind::Unknown) && sources.tell_any());
                }
            }
        }
        neighbours::guess(fabric, tree, cells, run)?;
        self.join_groups(fabric);
        // No cell leaves or enters a module that the file itself keeps.
        for member in &mut self.cells {
            if self.tree.written(member.owner) != self.tree.written(member.named) {
                member.owner = member.named;
            }
        }
        Ok(())
    }

    /// Gives one owner to cells that must share a device, as those of a carry chain must: that of those which are not guessed.
    fn join_groups(&mut self, fabric: &Fabric<'_>) {
        let follows = vec![false; self.cells.len()];
        let mut groups = Groups::new(fabric, &follows, &Demands::default());
        let mut owners = FxHashMap::<CellId, [Option<Scope>; 2]>::default();
        for (cell, member) in fabric.cells().zip(&self.cells) {
            let first = groups.first(cell);
            if groups.bond(first).is_some() {
                let owner = &mut owners.entry(first).or_default()[usize::from(member.is_guessed)];
                *owner = Some(owner.map_or(member.owner, |other| self.tree.around(other, member.owner)));
            }
        }
        for (cell, member) in fabric.cells().zip(&mut self.cells).filter(|(_, member)| member.is_made_up) {
            let owner = owners.get(&groups.first(cell)).and_then(|&[known, guessed]| known.or(guessed));
            member.owner = owner.unwrap_or(member.owner);
        }
    }

    /// For a cell whose `label` suggests another instance than its own: that label as it would be in its own.
    pub fn true_name(&self, cell: CellId, label: &str) -> Option<String> {
        let Member { named, owner, .. } = self.cells[cell];
        (owner != named).then(|| self.tree.path(owner).to_owned() + &label.replace(SEPARATORS, "_"))
    }

    /// Whether `cell` lies outside the instance that its name suggests.
    pub fn is_misnamed(&self, cell: CellId) -> bool {
        !self.tree.is_within(self.cells[cell].owner, self.cells[cell].named)
    }

    /// Whether its name tells its instance, and nothing speaks against that.
    pub fn is_plain(&self, cell: CellId) -> bool {
        let Member { named, owner, is_guessed, .. } = self.cells[cell];
        owner == named && !is_guessed
    }

    /// The cells of each instance that lies `depth` levels below the top, or higher and has none inside it.
    pub fn instances_at(&self, depth: usize) -> Vec<Vec<CellId>> {
        let mut instances = BTreeMap::<_, Vec<_>>::new();
        for (cell, member) in self.cells.iter().enumerate().filter(|(_, member)| member.owner != TOP) {
            if let Some(instance) = self.tree.at_depth(member.owner, depth) {
                instances.entry(instance).or_default().push(CellId::new(cell));
            }
        }
        instances.into_values().collect()
    }
}
