//! What the IO standards and the IO cells of ports imply for where cells go.

use rustc_hash::FxHashMap;

use super::placed::{Kind, Placed};
use super::{Placements, Subject};
use crate::netlist::Flat;
use crate::system::pinout::Prospects;
use crate::target::Silicon;

impl<'a> Placements<'a> {
    /// Keeps each port on a part that has a pin for it, and the readers of a differential or an open-drain
    /// output with its driver, unless the user parts some cells.
    pub(in crate::flow) fn add_prospects(
        &mut self,
        prospects: &'a Prospects,
        flat: &'a Flat,
        silicon: &Silicon,
    ) {
        if prospects.limits.is_empty() {
            return;
        }
        if self.subject.flat.is_none() {
            self.subject = Subject::of_netlist(flat, silicon);
        }
        let net = |port: usize| flat.net(self.subject.ports[port].wire?).wire();
        let is_parted = self.list.iter().any(|placed| matches!(placed.kind, Kind::Fix(_) | Kind::Apart));
        let kept = prospects.limits.iter().filter(|limit| limit.keeps_readers && !is_parted);
        let driven = kept.filter(|limit| !self.subject.ports[limit.port].items.is_empty());
        let mut cells: FxHashMap<_, _> =
            driven.filter_map(|limit| Some((net(limit.port)?, Vec::new()))).collect();
        for cell in flat.module().cell_ids() {
            for (net, _) in flat.cell_nets(cell) {
                cells.entry(net).and_modify(|cells| cells.push(cell.index()));
            }
        }
        for limit in &prospects.limits {
            let mut add =
                |kind, items| self.list.push(Placed { kind, sets: vec![items], origin: &limit.origin });
            if let Some(types) = &limit.types {
                add(Kind::Types(types.clone()), self.subject.items_of(limit.port).collect());
            }
            if let Some(cells) = net(limit.port).and_then(|net| cells.remove(&net)) {
                add(Kind::Together, cells);
            }
        }
    }
}
