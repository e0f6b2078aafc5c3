//! The nets that `probe` constraints name.

use rustc_hash::FxHashSet;

use crate::base::error::Result;
use crate::base::run::Run;
use crate::cells::Fabric;
use crate::model::Model;
use crate::netlist::{Flat, WireId};
use crate::system::split::Tap;
use crate::target::constraints::{Constraints, Directory};

/// In the order of the constraints, a bus from its first bit, and each net once.
pub(in crate::flow) fn taps(
    constraints: &Constraints,
    flat: &Flat,
    model: &Model,
    run: &Run<'_>,
) -> Result<Vec<Tap>> {
    if constraints.probes.is_empty() {
        return Ok(Vec::new());
    }
    let wires = Directory::new(flat.module().wires().map(|wire| (flat.wire_label(wire), wire.index())));
    let (fabric, mut seen, mut taps) =
        (Fabric::new(flat, &model.cell_types, run)?, FxHashSet::default(), Vec::new());
    for rule in &constraints.probes {
        let (origin, mut found) = (&rule.origin, Vec::new());
        for selector in &rule.nets {
            let named: Vec<_> = wires.select_ports(selector).into_iter().map(WireId::new).collect();
            let fault = |wire: WireId| match flat.net(wire).wire() {
                None => Some("is a constant"),
                Some(net)
                    if fabric.port_direction(net).is_none() && fabric.nets.drivers(net).next().is_none() =>
                {
                    Some("has no driver left after synthesis")
                }
                Some(net) => {
                    let cells = fabric.nets.drivers(net).chain(fabric.readers(net));
                    let mut pins =
                        cells.flat_map(|cell| fabric.terminals(cell)).filter(|pin| pin.signal == net.into());
                    let is_hidden = pins.any(|pin| {
                        pin.role.pad || (pin.role.dedicated && pin.direction.is_some_and(|it| it.drives()))
                    });
                    is_hidden.then_some("is on wiring that logic cannot read")
                }
            };
            // The bits of a bus that synthesis has removed are left out.
            let before = found.len();
            found.extend(
                named
                    .iter()
                    .filter(|&&wire| fault(wire).is_none())
                    .filter_map(|&wire| Some((wire, flat.net(wire).wire()?))),
            );
            match named
                .first()
                .filter(|_| found.len() == before)
                .and_then(|&wire| Some((flat.wire_label(wire), fault(wire)?)))
            {
                Some((name, fault)) => {
                    return Err(origin.error(
                        format!("`{name}` {fault}"),
                        "probe another net, or mark this one (* keep *) and synthesise again",
                    ));
                }
                None if named.is_empty() => return Err(wires.no_match(selector, "net", origin)),
                None => {}
            }
        }
        if !rule.pins.is_empty() && rule.pins.len() != found.len() {
            let cause =
                format!("the numbers of nets and of pins differ: {} and {}", found.len(), rule.pins.len());
            return Err(origin.error(cause, "give one pin for each net, or none"));
        }
        for (index, (wire, net)) in found.into_iter().enumerate().filter(|(_, (_, net))| seen.insert(*net)) {
            taps.push(Tap {
                net,
                name: flat.wire_label(wire),
                pin: rule.pins.get(index).cloned(),
                origin: origin.clone(),
            });
        }
    }
    Ok(taps)
}
