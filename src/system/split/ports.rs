//! The ports that an assignment's routes give to its devices.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::assign::Assignment;
use crate::base::error::Result;
use crate::cells::Nets;
use crate::hypergraph::BlockId;
use crate::model::Model;
use crate::netlist::{Direction, Flat, Name, WireId};
use crate::system::{Pin, System};

/// A wire of the board: the net that it carries, and its port on each device that has one.
pub(super) struct Crossing {
    pub net: WireId,
    /// Its name, if it is not the net's own wire: on a fixed board, a net may take several.
    pub wire: Option<Name>,
    /// By device.
    pub ends: Vec<End>,
    /// Whether it is power or ground, which takes a port of each device's module and none of its IO pins.
    pub supply: bool,
    /// The signal of the assignment's links that it is. Its ends are then wires inside their devices, and no ports.
    pub shared: Option<usize>,
}

impl Crossing {
    pub fn new(net: WireId, ends: Vec<End>) -> Self {
        Self { net, wire: None, ends, supply: false, shared: None }
    }
}

/// One port of one device.
#[derive(Clone, Debug)]
pub(super) struct End {
    pub device: BlockId,
    pub direction: Direction,
    /// Its name, if it is not on the net's own wire. Such an output is assigned the net, or else `feed`.
    pub name: Option<Name>,
    /// The named input that it passes on.
    pub feed: Option<Name>,
    /// The package pin that a fixed board gives it.
    pub pin: Option<String>,
}

impl End {
    pub fn new(device: BlockId, direction: Direction) -> Self {
        Self { device, direction, name: None, feed: None, pin: None }
    }
}

/// A device's port, and the wire of the board that it is on.
pub(super) type DevicePort<'a> = (&'a Crossing, &'a End);

pub(super) fn crossings(flat: &Flat, model: &Model, assignment: &Assignment) -> Result<Vec<Crossing>> {
    let mut crossings = Vec::new();
    let mut positions: Vec<Option<u32>> = vec![None; flat.module().wire_count()];
    assignment.for_each_route(&model.graph, |route| {
        let net = model.wire(route.net);
        // A pad is an inout of its cell whichever way the design uses it.
        let known = model.outlet(net).map(|_| Direction::Output).or(model.traits(route.net).pad);
        let mut ends: Vec<_> =
            route.ends().map(|device| End::new(device, known.unwrap_or(Direction::Input))).collect();
        ends.sort_unstable_by_key(|end| end.device);
        positions[net] = known.is_none().then_some(crossings.len() as u32);
        crossings.push(Crossing::new(net, ends));
    });
    for supply in supplies(flat, model, assignment) {
        positions[supply.net] = Some(crossings.len() as u32);
        crossings.push(supply);
    }
    for cell in flat.module().cell_ids().filter(|&cell| !model.is_follower(cell)) {
        let home = assignment.layout.homes()[model.vertex(cell)];
        for (pin, (&signal, direction)) in
            flat.module().pins(cell).iter().zip(flat.shape(cell).directions()).enumerate()
        {
            let Some(position) = flat.net(signal).wire().and_then(|net| positions[net]) else { continue };
            let direction = direction.ok_or_else(|| flat.unknown_direction(cell, pin))?;
            let ends = &mut crossings[position as usize].ends;
            if let (true, Ok(end)) = (direction.drives(), ends.binary_search_by_key(&home, |end| end.device))
            {
                ends[end].direction = ends[end].direction.max(direction);
            }
        }
    }
    // A driver must also listen where the outside may drive against it.
    for (net, _) in flat.port_nets().filter(|(_, direction)| direction.reads()) {
        let ends = positions[net].map_or(&mut [][..], |position| &mut crossings[position as usize].ends);
        ends.iter_mut().filter(|end| end.direction.drives()).for_each(|end| end.direction = Direction::Inout);
    }
    // So must the drivers of a tristate net that a partition has parted.
    for Crossing { ends, .. } in &mut crossings {
        if ends.iter().filter(|end| end.direction.drives()).count() > 1 {
            ends.iter_mut()
                .filter(|end| end.direction.drives())
                .for_each(|end| end.direction = Direction::Inout);
        }
    }
    let outside: FxHashSet<_> = flat.port_nets().map(|(net, _)| net).collect();
    let is_fed = |ends: &[End]| ends.len() > 1 && ends.iter().any(|end| end.direction.drives());
    crossings
        .retain(|crossing| !crossing.supply || outside.contains(&crossing.net) || is_fed(&crossing.ends));
    Ok(crossings)
}

/// Each supply net, with an input on every device that has a cell on it. The search knows nothing of them.
fn supplies(flat: &Flat, model: &Model, assignment: &Assignment) -> Vec<Crossing> {
    let mut devices: BTreeMap<_, BTreeSet<_>> =
        Nets::supplies(flat).into_iter().map(|net| (net, BTreeSet::new())).collect();
    if devices.is_empty() {
        return Vec::new();
    }
    for cell in flat.module().cell_ids() {
        for (net, _) in flat.cell_nets(cell) {
            let Some(devices) = devices.get_mut(&net) else { continue };
            devices
                .extend(model.holders(cell).iter().flat_map(|&vertex| assignment.layout.instances(vertex)));
        }
    }
    let ends =
        |devices: BTreeSet<_>| devices.into_iter().map(|device| End::new(device, Direction::Input)).collect();
    devices
        .into_iter()
        .map(|(net, devices)| Crossing { supply: true, ..Crossing::new(net, ends(devices)) })
        .collect()
}

/// Each device's ports: inputs, outputs, inouts and then supplies, each in the design's order.
pub(super) fn by_device(crossings: &[Crossing], count: usize) -> Vec<Vec<DevicePort<'_>>> {
    let mut ports = vec![Vec::new(); count];
    for crossing in crossings {
        crossing.ends.iter().for_each(|end| ports[end.device].push((crossing, end)));
    }
    ports.iter_mut().for_each(|ports| ports.sort_by_key(|(crossing, end)| (crossing.supply, end.direction)));
    ports
}

/// Gives `system` the ports of [`by_device`], in the same order, but for the supplies.
pub(super) fn connect(
    system: &mut System,
    flat: &Flat,
    model: &Model,
    crossings: &[Crossing],
    mut port_name: impl FnMut(WireId, Option<Name>) -> String,
) {
    let design_ports = design_ports(flat, model);
    for &Crossing { net, wire, ref ends, .. } in
        crossings.iter().filter(|it| !it.supply && it.shared.is_none())
    {
        let outside = design_ports.get(&net).filter(|_| wire.is_none()).map_or(&[][..], Vec::as_slice);
        let ports = ends.iter().map(|end| (end.device, port_name(net, end.name), end.direction)).collect();
        for (port, end) in
            system.connect((Some(net), &flat.wire_label(net)), ports, outside).into_iter().zip(ends)
        {
            if let Some(pin) = &end.pin {
                system.devices[port.device].ports[port.index].pin = Pin::Named(pin.clone());
            }
        }
    }
    system.sort_ports();
}

/// The design's ports on each net and each outlet.
fn design_ports(flat: &Flat, model: &Model) -> FxHashMap<WireId, Vec<String>> {
    let mut peers: FxHashMap<WireId, Vec<String>> = FxHashMap::default();
    let mut seen = vec![false; flat.module().wire_count()];
    for port in &flat.module().ports {
        for (offset, &bit) in port.bits.iter().enumerate() {
            let net = model.outlet(bit).map(|_| bit).or(flat.net(bit).wire());
            if let (false, Some(net)) = (std::mem::replace(&mut seen[bit], true), net) {
                peers.entry(net).or_default().push(port.bit_name(&flat.netlist.names, offset));
            }
        }
    }
    peers
}
