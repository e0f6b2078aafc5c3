//! What link logic does, worked out from the devices' netlists alone.
//!
//! Nothing here knows how the logic was built, or what a folder says of it. Its cells fall into two parts. Those that no
//! signal of the design reaches count the cycles of a frame (`frame`). With their levels in each cycle known, each of the
//! others passes on one signal or none (`slots`).

mod cells;
mod circuit;
mod frame;
mod slots;
#[cfg(test)]
mod tests;
mod unlink;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Multiplexing;
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::netlist::{CellId, Direction, Flat, Module, ModuleId, Netlist, Roots, WireId};
use crate::target::Silicon;
use crate::timing::Slots;
pub(crate) use cells::{Decoded, Function, Marks, decode};
use circuit::Circuit;

/// A net of one device, by its root.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Local {
    pub device: usize,
    pub net: WireId,
}

/// A port of a device, and the wire of the board that it is on.
#[derive(Clone, Debug)]
pub(crate) struct Socket {
    pub port: String,
    pub wire: WireId,
    pub direction: Direction,
    /// Any number that only the sockets on that wire have.
    pub trace: usize,
}

/// A device on its board.
pub(crate) struct Plugged<'a> {
    pub netlist: &'a Netlist,
    pub module: &'a Module,
    pub sockets: Vec<Socket>,
}

/// A flip-flop that samples signals of the design in turn.
#[derive(Clone, Debug)]
pub(crate) struct Sender {
    pub device: usize,
    pub cell: CellId,
    /// The roots of their nets in its device.
    pub signals: Vec<(WireId, Slots)>,
}

/// A flip-flop that takes one signal of another device, and keeps it until the next time.
#[derive(Clone, Debug)]
pub(crate) struct Hold {
    pub cell: CellId,
    pub output: Local,
    /// The wire of that net which its pin is on.
    wire: WireId,
    pub source: Local,
    /// By its position.
    pub sender: usize,
    /// The edges on which the samples are taken that it gets, and how many edges later it has each.
    pub slots: Slots,
    pub latency: usize,
}

/// An output of a device that link logic drives.
#[derive(Clone, Debug)]
pub(crate) struct LinkPort {
    pub device: usize,
    pub port: String,
    /// `None` if it carries no signal of the design.
    pub sender: Option<usize>,
}

/// The link logic of one device.
#[derive(Clone, Debug, Default)]
pub(crate) struct Share {
    pub sockets: Vec<Socket>,
    /// Whether each cell is the links'.
    pub has_cell: Vec<bool>,
    /// Likewise for each wire, but for those of held signals.
    has_wire: Vec<bool>,
    /// Its cells, by type.
    pub counts: BTreeMap<String, usize>,
}

/// The links of a board, which are known to fall into step from any state.
#[derive(Clone, Debug)]
pub(crate) struct LinkLogic {
    /// The cycles of a frame. Edge 0 ends the one in which the first stage of the ring is high.
    pub frame: usize,
    /// The most edges that falling into step takes.
    pub startup_cycles: usize,
    pub senders: Vec<Sender>,
    /// By their devices.
    pub holds: Vec<Hold>,
    pub ports: Vec<LinkPort>,
    pub devices: Vec<Share>,
    /// The trace of the link clock.
    clock: usize,
}

impl LinkLogic {
    /// `clock` is the trace of the link clock. Fails unless each cell that `marks` tell from the design's is part of
    /// working links.
    pub fn read(devices: Vec<Plugged<'_>>, clock: usize, marks: Marks<'_>, run: &Run<'_>) -> Result<Self> {
        let circuit = Circuit::new(devices, clock, marks, run)?;
        let frame = frame::prove(&circuit, run)?;
        let flow = slots::follow(&circuit, &frame, run)?;
        let (devices, ports) = circuit.into_shares(&flow);
        let (senders, holds) = (flow.senders, flow.holds);
        Ok(Self { frame: frame.cycles, startup_cycles: frame.startup, senders, holds, ports, devices, clock })
    }

    /// The same for the `board` of a netlist, whose input `clock` is the link clock.
    pub fn of_board(
        netlist: &Netlist,
        (board, devices): (ModuleId, &[ModuleId]),
        clock: &str,
        marks: Marks<'_>,
        run: &Run<'_>,
    ) -> Result<Self> {
        let (board, names) = (&netlist.modules[board], &netlist.names);
        let roots = Roots::of(board);
        let mut inputs =
            board.ports.iter().filter(|it| it.direction == Direction::Input && it.bits.len() == 1);
        let port = inputs.find(|port| &names[port.name] == clock);
        let Some(trace) = port.and_then(|port| roots.net(port.bits[0]).wire()) else {
            return Err(fault(format!("has no clock: the board lacks the input `{clock}`")));
        };
        let instances: FxHashMap<_, _> =
            board.cell_ids().map(|cell| (netlist.shapes[board.cell(cell).shape].type_name, cell)).collect();
        let plug = |&device: &ModuleId| {
            let module = &netlist.modules[device];
            let pins = instances.get(&module.name).into_iter().flat_map(|&cell| {
                let spans =
                    netlist.shapes[board.cell(cell).shape].spans().filter(|(_, span)| span.len() == 1);
                spans.map(move |(connection, span)| (connection.port, board.pins(cell)[span.start]))
            });
            let pins: FxHashMap<_, _> = pins.collect();
            let directions: FxHashMap<_, _> = module.port_bits().into_iter().collect();
            let sockets = module.ports.iter().filter_map(|port| {
                let (&wire, trace) = (port.bits.first()?, roots.net(*pins.get(&port.name)?).wire()?.index());
                Some(Socket { port: names[port.name].into(), wire, direction: directions[&wire], trace })
            });
            Plugged { netlist, module, sockets: sockets.collect() }
        };
        Self::read(devices.iter().map(plug).collect(), trace.index(), marks, run)
    }
}

impl Multiplexing {
    /// How its cells are known on parts of `silicon`, from those of `design`.
    pub(crate) fn marks<'a>(&'a self, silicon: &Silicon, design: &'a Flat) -> Marks<'a> {
        silicon.family.map_or(Marks::Name(&design.netlist.names), |family| {
            Marks::Attribute(&family.startup, &self.mark)
        })
    }
}

pub(crate) fn fault(what: String) -> Error {
    Error::mismatch(format!("the link logic {what}"))
}
