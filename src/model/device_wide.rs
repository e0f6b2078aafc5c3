//! Cells that act on others without a wire, as a global reset does on every flip-flop of its device.
//!
//! Such a cell follows the cells that it serves: each of their devices gets a copy, and the nets on its
//! inputs. If its outputs are read, the copies would disagree, so it stays single and keeps them with it.

use rustc_hash::FxHashMap;

use crate::base::codes::Code;
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::cells::Fabric;
use crate::netlist::{CellId, PropertyKind};
use crate::target::{DeviceLibrary, Silicon};

pub(crate) struct Server {
    pub cell: CellId,
    pub served: Vec<CellId>,
    pub is_copied: bool,
    /// Another that serves the same cells, where a device takes only one.
    rival: Option<CellId>,
}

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

    /// The device-wide cells of which each device needs a copy, with the cells that call for one.
    pub(crate) fn copied_servers(&self, silicon: &Silicon) -> Vec<Server> {
        let mut servers = self.servers(|cell| self.may_follow(cell), silicon);
        servers.retain(|server| server.is_copied);
        servers
    }

    /// Each device-wide cell, with the cells that it serves. Followers go where they are needed anyway.
    fn servers(&self, follows: impl Fn(CellId) -> bool, silicon: &Silicon) -> Vec<Server> {
        let netlist = &self.flat.netlist;
        let all: Vec<_> = self.cells().filter(|&cell| self.is_device_wide(cell)).collect();
        let mut servers = Vec::new();
        for &server in &all {
            let Some(primitive) = self.primitive(server) else { continue };
            let is_served = |id| primitive.serves.matches(&netlist.names[netlist.shapes[id].type_name]);
            let shapes: Vec<_> = netlist.shapes.ids().map(is_served).collect();
            let group = |cell| self.property(cell, PropertyKind::Attribute, primitive.group.as_deref()?);
            let others =
                all.iter().filter(|&&other| other != server && self.primitive(other) == Some(primitive));
            let (own, others): (_, FxHashMap<_, _>) =
                (group(server), others.map(|&it| (group(it), it)).collect());
            // A constraint file may give the group that one of the two lacks.
            let is_in_group = |its: Option<String>| {
                its == own || ((own.is_none() || its.is_none()) && !others.contains_key(&its))
            };
            let served = self.cells().filter(|&cell| {
                shapes[self.flat.module().cell(cell).shape]
                    && !follows(cell)
                    && !self.is_device_wide(cell)
                    && is_in_group(group(cell))
            });
            let served: Vec<_> = served.collect();
            // The vendor's tools take any number for a group.
            let is_lenient = primitive.group.is_some() && silicon.as_written;
            let rival = others.get(&own).copied().filter(|_| !is_lenient);
            let is_copied = rival.is_none() && self.may_serve_each_device(server);
            servers.push(Server { cell: server, served, is_copied, rival });
        }
        servers
    }

    /// Each device-wide cell that has any to serve. Refuses those that cannot be built.
    pub(super) fn device_wide_cells(
        &self,
        follows: &[bool],
        library: &DeviceLibrary,
        run: &Run<'_>,
    ) -> Result<Vec<Server>> {
        let mut servers = self.servers(|cell| follows[cell], &library.silicon);
        for &Server { cell: server, ref served, rival, .. } in &servers {
            let Some(primitive) = self.primitive(server) else { continue };
            let (type_name, label) = (self.flat.type_name(server), self.flat.cell_label(server));
            if let Some(rival) = rival.filter(|_| !run.allows(Code::DeviceWideCell)) {
                let cause = format!(
                    "the `{type_name}` `{label}` and `{}` serve the same cells, and a device takes only one of them",
                    self.flat.cell_label(rival)
                );
                let parted = primitive.group.as_ref().map(|key| format!(", or give each its own {key}"));
                run.refuse(
                    Code::DeviceWideCell,
                    Error::input(cause, format!("keep one{}", parted.unwrap_or_default())),
                )?;
            }
            if served.is_empty() && primitive.group.is_some() && !library.silicon.as_written {
                let cause = format!("nextpnr cannot place the `{type_name}` `{label}`, which serves no cell");
                run.refuse(Code::UnbuildableCell, Error::input(cause, "take it out of the design"))?;
            }
        }
        servers.retain(|server| !server.served.is_empty());
        Ok(servers)
    }
}
