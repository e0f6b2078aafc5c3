//! Crossings of which links carry some, so that their ends are wires inside the devices and no ports.

use super::ports::{Crossing, DevicePort, End};
use crate::assign::Assignment;
use crate::base::id::ids;
use crate::model::Model;
use crate::netlist::{Direction, Flat, Module};
use crate::system::multiplex::LinkEnds;

/// Marks the `crossings` that are signals of the assignment's links, and adds one for the link clock. A net that is a
/// port too is parted into the two.
pub(super) fn mark(
    crossings: &mut Vec<Crossing>,
    assignment: &Assignment,
    (flat, model): (&Flat, &Model),
) -> LinkEnds {
    let Some((links, clock)) = assignment.links.as_ref().zip(flat.last_port()) else {
        return LinkEnds::default();
    };
    let name = flat.wire_label(clock);
    let keys = links.signals.iter().map(|it| (model.wire(it.net), it.hop.map(|_| [it.from, it.to[0]])));
    let signals: rustc_hash::FxHashMap<_, _> = keys.clone().zip(0..).collect();
    let mut ports = Vec::new();
    for crossing in crossings.iter_mut() {
        let end = |direction| Some(crossing.ends.iter().find(|end| end.direction == direction)?.device);
        let hop =
            assignment.mapping().map(|_| end(Direction::Output).zip(end(Direction::Input)).map(Into::into));
        crossing.shared =
            if hop == Some(None) { None } else { signals.get(&(crossing.net, hop.flatten())).copied() };
        let Some(signal) = crossing.shared.map(|signal| &links.signals[signal]) else { continue };
        let wiring = model.graph.wiring(signal.net);
        crossing.ends.iter_mut().for_each(|end| end.pin = None);
        if wiring.port && signal.hop.is_none() {
            let direction = if wiring.driver.is_some() { Direction::Output } else { Direction::Input };
            ports.push(Crossing::new(crossing.net, vec![End::new(signal.from, direction)]));
            crossing.ends.retain(|end| end.device != signal.from);
            crossing.ends.push(End::new(signal.from, Direction::Output));
        }
    }
    let end = |device| {
        let pin = assignment.mapping().and_then(|mapping| {
            let listed =
                mapping.board.clocks.iter().filter(|clock| clock.port == name).flat_map(|clock| &clock.pins);
            listed.filter(|pin| pin.0 == mapping.fpgas[device]).map(|pin| pin.1.clone()).next()
        });
        End { pin, ..End::new(device, Direction::Input) }
    };
    ports.push(Crossing::new(clock, ids(assignment.devices.len()).map(end).collect()));
    crossings.append(&mut ports);
    let labels = links.signals.iter().map(|signal| flat.wire_label(model.wire(signal.net))).collect();
    LinkEnds {
        clock: name,
        labels,
        stand_ins: keys.map(|key| signals[&key]).collect(),
        ..LinkEnds::default()
    }
}

/// Turns those `ports` of a `device` that are ends of signals into plain wires, and notes them and its link clock.
pub(super) fn take_ports(device: &mut Module, ports: &[DevicePort<'_>], flat: &Flat, ends: &mut LinkEnds) {
    let mut ports = ports.iter();
    device.ports.retain(|port| {
        let Some((crossing, end)) = ports.next() else { return true };
        ends.clocks.extend((Some(crossing.net) == flat.last_port()).then_some(port.bits[0]));
        crossing.shared.inspect(|&signal| _ = ends.wires.insert((signal, end.device), port.bits[0])).is_none()
    });
}
