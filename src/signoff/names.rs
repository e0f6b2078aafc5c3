//! Points and paths in the names of the user's design.

use super::board::{Board, Point, Role};
use crate::netlist::Direction;
use crate::timing::{Path, PathStep, PointId, units};

impl Board {
    /// That of the port or the net at `point`.
    fn net_name(&self, point: PointId) -> Option<String> {
        let Point { role, place, net, .. } = self.points[point];
        if role == Role::Port {
            return Some(self.port_names[place].clone());
        }
        self.devices[place].nets.get(&net?).cloned()
    }

    fn cell_name(&self, point: PointId) -> Option<String> {
        let Point { place, cell, .. } = self.points[point];
        cell.map(|cell| self.devices[place].flat.cell_label(cell))
    }

    /// That of the net which the cell at `point` drives, if that is its only one or is there.
    fn label(&self, point: PointId) -> Option<String> {
        let Point { role, place, cell, .. } = self.points[point];
        if role != Role::Input {
            return self.net_name(point);
        }
        let device = &self.devices[place];
        let mut outputs = device.flat.cell_nets(cell?).filter(|it| it.1 == Some(Direction::Output));
        outputs
            .next()
            .filter(|_| outputs.next().is_none())
            .and_then(|(net, _)| device.nets.get(&net).cloned())
    }

    pub fn signal_name(&self, point: PointId) -> String {
        let of_device = || self.devices[self.points[point].place].name.clone();
        self.net_name(point).or_else(|| self.cell_name(point)).unwrap_or_else(of_device)
    }

    /// The ends of `path`, and the outputs of the design's cells between them.
    pub fn steps(&self, path: &Path) -> Vec<PathStep> {
        let (mut steps, mut net, mut route, mut previous) = (Vec::new(), None, Vec::new(), None);
        for (position, passed) in path.points.iter().enumerate() {
            let Point { role, place, cell, .. } = self.points[passed.point];
            let device = (role != Role::Port).then(|| self.devices[place].name.clone());
            let slot = self.slots.get(&passed.point).cloned();
            if (previous.replace(role), role) == (Some(Role::PadOut), Role::PadIn) || slot.is_some() {
                route.extend(device.clone());
            }
            let step = |net, route| {
                let name = self.cell_name(passed.point).unwrap_or_else(|| self.signal_name(passed.point));
                let label = self.label(passed.point).unwrap_or_else(|| name.clone());
                PathStep { name, label, device, net, route, slot, arrival: units(passed.arrival) }
            };
            if position == 0 || position + 1 == path.points.len() || role == Role::Output && cell.is_some() {
                steps.push(step(net, std::mem::take(&mut route)));
                net = self.net_name(passed.point);
            }
        }
        steps
    }
}
