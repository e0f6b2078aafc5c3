//! Cells that act on others without a wire, as a global reset does on every flip-flop of its device.
//!
//! Such a cell follows the cells that it serves: each of their devices gets a copy, and the nets on its
//! inputs. If its outputs are read, the copies would disagree, so it stays single and keeps them with it.

use super::fabric::Fabric;
use crate::netlist::{CellId, PropertyKind};

impl Fabric<'_> {
    /// Whether `cell` serves others. One whose inputs for that are all constant does not.
    pub(super) fn is_device_wide(&self, cell: CellId) -> bool {
        self.primitive(cell).is_some_and(|primitive| {
            let mut through = self.nets_where(cell, |pin| pin.role.through);
            !primitive.serves.is_empty()
                && (primitive.through.is_empty() || through.any(|net| !self.is_steady(net)))
        })
    }

    /// Whether `cell` serves others, and each of their devices can have its own.
    pub(super) fn may_serve_each_device(&self, cell: CellId) -> bool {
        self.is_device_wide(cell) && self.outputs(cell).all(|net| self.fanout(net) == 0)
    }

    /// Each device-wide cell that has any to serve, with those. Followers go where they are needed anyway.
    pub(super) fn device_wide_cells(&self, follows: &[bool]) -> Vec<(CellId, Vec<CellId>)> {
        let netlist = &self.flat.netlist;
        let served_by = |server: CellId| {
            let primitive = self.primitive(server)?;
            let is_served = |id| primitive.serves.matches(&netlist.names[netlist.shapes[id].type_name]);
            let shapes: Vec<_> = netlist.shapes.ids().map(is_served).collect();
            let group = |cell| self.property(cell, PropertyKind::Attribute, primitive.group.as_deref()?);
            let own = group(server);
            let served = self.cells().filter(|&cell| {
                shapes[self.flat.module().cell(cell).shape]
                    && !follows[cell]
                    && !self.is_device_wide(cell)
                    && (own.is_none() || group(cell).is_none_or(|group| Some(group) == own))
            });
            Some((server, served.collect::<Vec<_>>())).filter(|(_, served)| !served.is_empty())
        };
        self.cells().filter(|&cell| self.is_device_wide(cell)).filter_map(served_by).collect()
    }
}
