//! The size of a hierarchy once it is flat, counted without expanding it.

use crate::base::error::{Error, Result};
use crate::base::limits::{FLAT_CELLS, FLAT_NAME_BYTES, FLAT_NETS, FLAT_PINS, NESTING_DEPTH};
use crate::netlist::{ModuleId, Netlist};

/// What a module comes to when it is flattened.
#[derive(Clone, Copy, Default)]
pub(super) struct Size {
    /// Instances of structural modules included, since expanding an empty one takes time too.
    pub cells: u64,
    wires: u64,
    /// Assignments included.
    pins: u64,
    /// How many things have a name, and the length of those names.
    names: u64,
    name_bytes: u64,
    pub depth: usize,
}

pub(super) struct Counter<'a> {
    netlist: &'a Netlist,
    sizes: Vec<Option<Size>>,
    /// The modules being counted, outermost first.
    path: Vec<ModuleId>,
}

impl<'a> Counter<'a> {
    pub fn new(netlist: &'a Netlist) -> Self {
        Self { netlist, sizes: vec![None; netlist.modules.len()], path: Vec::new() }
    }

    /// Every sum is checked against its limit as it grows, so none overflows.
    pub fn size(&mut self, id: ModuleId, depth: usize) -> Result<Size> {
        let Netlist { names, modules, shapes, .. } = self.netlist;
        let module = &modules[id];
        self.check_nesting(id, depth + self.sizes[id].map_or(0, |size| size.depth))?;
        if let Some(size) = self.sizes[id] {
            return Ok(size);
        }
        let declared = module.declarations().map(|(wire, _)| module.wire_name(wire));
        let own_names = declared.chain(module.cells().map(|(cell, _)| cell.name));
        let (count, bytes) =
            own_names.fold((0, 0), |(count, sum), name| (count + 1, sum + names[name].len()));
        let mut size = Size {
            cells: module.cell_count() as u64,
            wires: module.wire_count() as u64,
            pins: (module.pin_count() + module.assigns.len()) as u64,
            names: count,
            name_bytes: bytes as u64,
            depth: 0,
        };
        self.path.push(id);
        for (cell, _) in module.cells() {
            if let Some(child) = self.netlist.child(cell.shape) {
                let inner = self.size(child, depth + 1)?;
                let label = if cell.name.is_empty() { shapes[cell.shape].type_name } else { cell.name };
                let prefixes = inner.names.saturating_mul(names[label].len() as u64 + 1);
                size.cells += inner.cells;
                size.wires += inner.wires;
                size.pins += inner.pins;
                size.names += inner.names;
                size.name_bytes = prefixes.saturating_add(size.name_bytes + inner.name_bytes);
                size.depth = size.depth.max(inner.depth + 1);
                check_size(size, &names[module.name])?;
            }
        }
        self.path.pop();
        self.sizes[id] = Some(size);
        Ok(size)
    }

    fn check_nesting(&self, id: ModuleId, depth: usize) -> Result<()> {
        let name = |id: &ModuleId| &self.netlist.names[self.netlist.modules[*id].name];
        let unfinished = self.sizes[id].is_none();
        if let Some(start) = unfinished.then(|| self.path.iter().position(|&outer| outer == id)).flatten() {
            let cycle: Vec<_> = self.path[start..].iter().chain([&id]).map(name).collect();
            return Err(Error::input(
                format!(
                    "module `{}` is recursive ({}), and so past any nesting depth limit",
                    name(&id),
                    cycle.join(" → ")
                ),
                "remove the instance that closes the cycle",
            ));
        }
        NESTING_DEPTH.check(depth as u64, || format!("module `{}`", name(&id)))
    }
}

fn check_size(size: Size, module: &str) -> Result<()> {
    let amounts = [
        (FLAT_CELLS, size.cells),
        (FLAT_NETS, size.wires),
        (FLAT_PINS, size.pins),
        (FLAT_NAME_BYTES, size.name_bytes),
    ];
    amounts.iter().try_for_each(|(limit, amount)| limit.check(*amount, || format!("module `{module}`")))
}
