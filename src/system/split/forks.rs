//! Nets that leave their driver on more than one port: for a further wire, or for a probe.

use rustc_hash::FxHashMap;

use super::ports::{Crossing, End};
use super::wires::Wires;
use crate::assign::keep::Fork;
use crate::base::error::{Error, Result};
use crate::hypergraph::BlockId;
use crate::model::Model;
use crate::netlist::{CellId, Direction, Flat, Module, Name, Names, Port, WireId};
use crate::system::{Peer, Probe, System};
use crate::target::constraints::Origin;

/// A net to bring to a pin.
#[derive(Clone, Debug)]
pub(crate) struct Tap {
    /// Its root.
    pub net: WireId,
    /// As the constraint has it.
    pub name: String,
    pub pin: Option<String>,
    pub origin: Origin,
}

/// What a split has besides the assignment's own nets.
#[derive(Clone, Copy, Default)]
pub(crate) struct Extras<'a> {
    /// Those of the devices, if they are a board's.
    pub names: Option<&'a [String]>,
    pub forks: &'a [Fork],
    pub taps: &'a [Tap],
}

/// Gives the listeners of each fork a crossing of their own.
pub(super) fn fork(
    crossings: &mut Vec<Crossing>,
    forks: &[Fork],
    model: &Model,
    devices: &[String],
    wires: &mut Wires<'_>,
    names: &mut Names,
) {
    let positions: FxHashMap<_, _> =
        crossings.iter().map(|it| it.net).zip(0..).filter(|_| !forks.is_empty()).collect();
    for (net, listeners) in forks {
        let net = model.wire(*net);
        let trunk: &mut Crossing = &mut crossings[positions[&net]];
        let Some(driver) = trunk.ends.iter().find(|end| end.direction.drives()).map(|end| end.device) else {
            continue;
        };
        let mut ends: Vec<_> = trunk.ends.extract_if(.., |end| listeners.contains(&end.device)).collect();
        let base = wires.name_port(net, names);
        let name = names.fresh(&format!("{}_to_{}", plain(&names[base]), devices[listeners[0]]));
        ends.push(End { name: Some(name), ..End::new(driver, Direction::Output) });
        ends.sort_by_key(|end| end.device);
        crossings.push(Crossing { wire: Some(name), ..Crossing::new(net, ends) });
    }
}

/// Adds an output for each of `taps`, on the home of its driver. Returns the name of each.
pub(super) fn tap(
    crossings: &mut Vec<Crossing>,
    taps: &[Tap],
    flat: &Flat,
    homes: &[BlockId],
    names: &mut Names,
) -> Result<Vec<Name>> {
    let mut cells: FxHashMap<WireId, Option<(bool, CellId)>> =
        taps.iter().map(|tap| (tap.net, None)).collect();
    for cell in flat.module().cell_ids().take_while(|_| !taps.is_empty()) {
        for (net, direction) in flat.cell_nets(cell) {
            cells
                .entry(net)
                .and_modify(|best| *best = (*best).max(Some((direction != Some(Direction::Input), cell))));
        }
    }
    let add = |tap: &Tap| {
        let lost = || {
            tap.origin.error(format!("no cell is on `{}`", tap.name), "probe a net that synthesis has kept")
        };
        let (_, cell) = cells[&tap.net].ok_or_else(lost)?;
        let name = names.fresh(&format!("probe_{}", plain(&tap.name)));
        let end = End {
            name: Some(name),
            pin: tap.pin.clone(),
            ..End::new(homes[cell.index()], Direction::Output)
        };
        crossings.push(Crossing { wire: Some(name), ..Crossing::new(tap.net, vec![end]) });
        Ok(name)
    };
    taps.iter().map(add).collect()
}

/// A name that any format and any constraint file holds.
fn plain(name: &str) -> String {
    name.replace(']', "").replace(|letter: char| !letter.is_ascii_alphanumeric(), "_")
}

impl System {
    /// Makes outputs of the `board` of the wires that [`tap`] has named `ports`.
    pub(super) fn add_probes(
        &mut self,
        taps: &[Tap],
        ports: &[Name],
        board: &mut Module,
        names: &Names,
    ) -> Result<()> {
        for (tap, &name) in taps.iter().zip(ports) {
            let wire = board.wires().rfind(|&wire| board.wire_name(wire) == name);
            let row = self
                .devices
                .iter_mut()
                .flat_map(|device| &mut device.ports)
                .find(|row| row.name == names[name]);
            let (wire, row) = wire.zip(row).ok_or_else(|| Error::internal("a probe has no port"))?;
            board.ports.push(Port::new(name, Direction::Output, None, vec![wire]));
            row.peers.push(Peer::Port(row.name.clone()));
            self.probes.push(Probe {
                net: tap.name.clone(),
                port: row.name.clone(),
                device: String::new(),
                pin: String::new(),
            });
        }
        Ok(())
    }
}
