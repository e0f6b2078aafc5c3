//! The cells that a name in a constraint stands for.

use std::sync::LazyLock;

use super::placed::{Kind, Placed};
use super::subject::Subject;
use crate::base::codes::Code;
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::model::Hierarchy;
use crate::netlist::CellId;
use crate::target::constraints::{Constraints, Directory, IN_INSTANCE, Origin, Selector, undressed};

#[derive(Default)]
pub(super) struct Cells {
    /// By the names that tell their instances.
    named: Directory,
    /// By the names that suggest the wrong ones. They count only where nothing else matches.
    misnamed: Directory,
    hierarchy: Option<Hierarchy>,
    goes_by_names: bool,
}

impl Cells {
    /// With as much as `constraints` need: naming every cell is dear, and most speak of ports alone.
    pub(super) fn new(constraints: &Constraints, subject: &Subject<'_>, run: &Run<'_>) -> Result<Self> {
        let mut targets = constraints.placements.iter().flat_map(|placement| &placement.targets);
        let needs_names = targets.any(|target| !target.is_port);
        if !needs_names && constraints.whole_instances.is_none() {
            return Ok(Self::default());
        }
        let netlist = subject.flat.zip(subject.types.as_ref());
        let hierarchy = netlist.map(|(flat, types)| Hierarchy::new(flat, types, run)).transpose()?;
        let (mut named, mut misnamed) = (Vec::new(), Vec::new());
        for cell in (0..subject.cell_count).take_while(|_| needs_names) {
            run.poll(cell)?;
            let (id, name) = (CellId::new(cell), (subject.cell_name)(cell));
            let better =
                hierarchy.as_ref().and_then(|it| it.true_name(id, &name)).or_else(|| undressed(&name));
            named.extend(better.map(|name| (name, cell)));
            let is_misnamed = hierarchy.as_ref().is_some_and(|it| it.is_misnamed(id));
            if is_misnamed { &mut misnamed } else { &mut named }.push((name, cell));
        }
        let (named, misnamed) = (Directory::new(named), Directory::new(misnamed));
        Ok(Self { named, misnamed, hierarchy, goes_by_names: subject.goes_by_names })
    }

    /// Those that `selector` matches, or `None` if it matches none.
    pub(super) fn select(&self, selector: &Selector) -> Option<Vec<usize>> {
        let mut found = [&self.named, &self.misnamed].into_iter().map(|it| it.select(selector, IN_INSTANCE));
        let mut cells = found.find(|cells| !cells.is_empty())?;
        if let Some(hierarchy) = self.hierarchy.as_ref().filter(|_| self.goes_by_names && cells.len() > 1) {
            cells.retain(|&cell| hierarchy.is_plain(CellId::new(cell)));
        }
        Some(cells)
    }

    pub(super) fn no_match(&self, selector: &Selector, origin: &Origin) -> Error {
        self.named.no_match(selector, "cell, instance or port", origin)
    }

    /// What keeps the instances whole that `constraints` ask that of.
    pub(super) fn whole_instances(
        &self,
        constraints: &Constraints,
        run: &Run<'_>,
    ) -> Result<Vec<Placed<'static>>> {
        static ORIGIN: LazyLock<Origin> = LazyLock::new(|| Origin::of_option("whole-instances"));
        let Some(depth) = constraints.whole_instances else { return Ok(Vec::new()) };
        let instances = self.hierarchy.as_ref().map(|it| it.instances_at(depth)).unwrap_or_default();
        if instances.is_empty() {
            let cause = "the design shows no instances, so the option `whole-instances` has no effect";
            let remedy =
                "give a netlist that has its modules, or the names and attributes that flattening leaves";
            run.refuse(Code::NoEffect, Error::usage(cause, remedy))?;
        }
        let sets = instances.into_iter().map(|cells| vec![cells.into_iter().map(CellId::index).collect()]);
        Ok(sets.map(|sets| Placed { kind: Kind::Together, sets, origin: &ORIGIN }).collect())
    }
}
