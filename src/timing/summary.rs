//! The longest path, as callers read it.

use serde::Serialize;

use super::arrivals::Instance;
use super::paths::{Paths, Place, PointId};
use super::{Arrivals, LOCAL, Ticks, units};
use crate::base::decimal::Decimal;
use crate::hypergraph::BlockId;
use crate::model::Model;
use crate::netlist::{Direction, Flat, WireId};

/// The longest path of an assignment. A connection takes 1 inside a device, 10 between two devices and 20
/// between two cards; on a fixed board, it takes the delays of the links that it goes over.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Timing {
    /// The delay of the path.
    pub delay: Decimal,
    /// What the longest path would take if the whole design were on one device.
    pub unsplit_delay: Decimal,
    /// How often the path goes from one device to another.
    pub crossings: usize,
    /// Where paths start and end.
    pub between: PathEnds,
    /// Its start, each cell on the way, and its end.
    pub path: Vec<PathStep>,
    /// The nets at which combinational loops are cut.
    pub loops: usize,
    /// The cells that are taken for registers, since nothing says what they do.
    pub unknown_cells: usize,
}

/// Where the paths that are timed start and end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum PathEnds {
    /// At registers.
    Registers,
    /// At ports too, since no path of the design joins two registers.
    Ports,
}

/// A cell or a port on a path.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct PathStep {
    /// The name of the cell, as in `cells.csv`, or of the port.
    pub name: String,
    /// The device that the cell is on; `None` for a port.
    pub device: Option<String>,
    /// The net that leads here; `None` at the start.
    pub net: Option<String>,
    /// The devices that this net reaches with each of its crossings, in order. Empty if it has none.
    pub route: Vec<String>,
    /// The delay from the start to here.
    pub arrival: Decimal,
}

impl Arrivals<'_> {
    /// `None` if the design has no path. `devices` are their names.
    pub(crate) fn summary(&self, flat: &Flat, model: &Model, devices: &[String]) -> Option<Timing> {
        let device = |device: BlockId| devices[device].clone();
        let step = |instance: Instance| {
            let fed = self.latest(instance);
            let way = fed.map(|(arc, source, _)| self.way(arc, source, instance)).unwrap_or_default();
            PathStep {
                name: match self.paths.points[instance.point].place {
                    Place::Cell(cell) => flat.cell_label(cell),
                    Place::Port(net) if fed.is_some() => port_name(flat, net, Direction::drives),
                    Place::Port(net) => port_name(flat, net, Direction::reads),
                },
                device: instance.device.map(device),
                net: fed.map(|(arc, ..)| flat.wire_label(model.wire(arc.net))),
                route: way.into_iter().map(|(reached, _)| device(reached)).collect(),
                arrival: units(self.time(instance)),
            }
        };
        let backwards =
            std::iter::successors(self.last_end(), |&at| self.latest(at).map(|(_, source, _)| source));
        let mut path: Vec<_> = backwards.map(step).collect();
        path.reverse();
        Some(Timing {
            delay: path.last()?.arrival,
            unsplit_delay: units(self.paths.unsplit_delay()),
            crossings: path.iter().map(|step| step.route.len()).sum(),
            between: self.paths.ends,
            path,
            loops: self.paths.loops.len(),
            unknown_cells: self.paths.unknown.len(),
        })
    }
}

impl Paths {
    /// The delay of the longest path, if nothing crossed.
    pub(crate) fn unsplit_delay(&self) -> Ticks {
        let mut times: Vec<Ticks> = Vec::with_capacity(self.points.len());
        for point in crate::base::id::ids::<PointId>(self.points.len()) {
            let latest = self.arcs(point).iter().map(|arc| times[arc.from] + LOCAL).max();
            times.push(latest.unwrap_or(0));
        }
        times[self.first_end..].iter().copied().max().unwrap_or(0)
    }
}

fn port_name(flat: &Flat, net: WireId, is_wanted: fn(Direction) -> bool) -> String {
    let mut ports = flat.module().ports.iter().filter(|port| is_wanted(port.direction));
    let name = ports.find_map(|port| {
        let offset = port.bits.iter().position(|&bit| flat.net(bit) == net.into())?;
        Some(port.bit_name(&flat.netlist.names, offset))
    });
    name.unwrap_or_default()
}
