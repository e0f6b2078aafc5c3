//! The board as copper: which wire and which pins each wire of a system has, and what else is soldered.
//!
//! On an earlier result's board, [`System::lay_on`] gives the ports their pins before they are pinned out. Afterwards
//! [`System::wire_up`] records the board, with spare wires if it is new, and refuses a change that was not asked for.

mod changes;
mod lay;
mod spares;

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::pinout::bus_bit;
use super::{PortId, System};
use crate::assign::{Assignment, Interconnect};
use crate::base::decimal::Decimal;
use crate::base::error::{Error, Result};
use crate::hypergraph::Weight;
use crate::netlist::{Direction, WireId};
use crate::route::Span;
use crate::target::{Board, BoardSupply, BoardWire, DeviceLibrary, Fpga, FpgaId, WireEnd};
pub use changes::WiringChange;
pub use spares::SpareWire;

/// A board that exists, and what was on its wires.
pub(crate) struct Kept {
    /// Wire by wire.
    pub board: Board,
    /// The wires that the design's nets had.
    pub had: FxHashMap<WireId, SmallVec<[usize; 1]>>,
    /// The wire that each signal which netkerf adds had, by its name in the pin lists.
    pub added: FxHashMap<String, SmallVec<[usize; 1]>>,
    pub probes: Vec<Probe>,
    pub may_rewire: bool,
    /// Whether a wire may get another driver.
    pub may_turn: bool,
}

impl Kept {
    /// What each wire between FPGAs can carry. The others are their ports' alone.
    pub fn spans(&self) -> impl Iterator<Item = Option<Span>> {
        self.board.wires.iter().map(|wire| {
            let any_way =
                || Span { driver: None, listeners: wire.ends.iter().map(|end| end.fpga.index()).collect() };
            wire.is_inner().then(|| if self.may_turn { any_way() } else { Span::of(wire) })
        })
    }
}

/// A system's board.
#[derive(Clone, Debug)]
pub(crate) struct Wiring {
    /// Wire by wire.
    pub board: Board,
    /// The FPGA that each device is.
    pub fpgas: Vec<FpgaId>,
    /// The board's wire for each of the system's. A probe on a pin of its own has none.
    pub on: Vec<Option<usize>>,
    /// Whether the board was there before this result.
    pub is_kept: bool,
    /// What must be done to it, if so.
    pub changes: Vec<WiringChange>,
}

/// A net inside the design that is brought to a pin.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Probe {
    /// The name by which it was asked for.
    pub net: String,
    /// The output that the device and the board gain.
    pub port: String,
    /// The device that has it.
    pub device: String,
    /// Its pin there.
    pub pin: String,
}

impl System {
    /// Whether the system's wire at `index` only brings out a probe.
    pub fn is_probe(&self, index: usize) -> bool {
        let mut ports = self.port(self.wires[index].ends[0]).design_ports();
        ports.any(|port| self.probes.iter().any(|probe| probe.port == port))
    }

    /// Records the board, once every port has its pin. One that it was not laid on is new, and gets up to `spares` wires
    /// between each two devices. `assignment` gains the pins of forks and probes.
    pub fn wire_up(
        &mut self,
        assignment: &mut Assignment,
        library: &DeviceLibrary,
        spares: Option<u32>,
    ) -> Result<()> {
        let mut wiring = self.wiring.take().unwrap_or_else(|| self.bare_board(assignment));
        for index in self.in_bench_order() {
            if wiring.on[index].is_none() && !self.is_probe(index) {
                wiring.on[index] = Some(wiring.board.wires.len());
                wiring.board.wires.push(BoardWire::default());
            }
            self.record(index, &mut wiring);
        }
        for (device, &fpga) in self.devices.iter().zip(&wiring.fpgas) {
            if let Some(pinout) = &device.pinout {
                let banks = pinout.supplies.iter().map(|(bank, volts)| (bank, false, *volts));
                let pins = pinout
                    .references
                    .iter()
                    .filter_map(|(pin, volts)| Some((pin, true, Decimal::parse(&volts.to_string())?)));
                for (place, is_reference, volts) in banks.chain(pins) {
                    wiring.board.supply(BoardSupply { fpga, place: place.clone(), is_reference, volts });
                }
            }
        }
        self.recount(assignment, library)?;
        if !wiring.is_kept {
            self.add_spares(&mut wiring, assignment, library, spares);
        }
        self.state_supplies(&wiring);
        self.wiring = Some(wiring);
        Ok(())
    }

    fn bare_board(&self, assignment: &Assignment) -> Wiring {
        let (on, changes) = (vec![None; self.wires.len()], Vec::new());
        if let Some(mapping) = assignment.mapping() {
            let board = Board { fpgas: mapping.board.fpgas.clone(), ..Board::default() };
            return Wiring { board, fpgas: mapping.fpgas.clone(), on, is_kept: false, changes };
        }
        let cards = assignment.cards(&self.names());
        let fpga = |(device, built): (&crate::assign::Device, &super::Device)| Fpga {
            name: built.name.clone(),
            device: device.type_id.index(),
            group: cards.iter().find(|card| card.devices.contains(&built.name)).map(|card| card.name.clone()),
        };
        let board = Board {
            fpgas: assignment.devices.iter().zip(&self.devices).map(fpga).collect(),
            ..Board::default()
        };
        Wiring {
            board,
            fpgas: (0..self.devices.len()).map(FpgaId::new).collect(),
            on,
            is_kept: false,
            changes,
        }
    }

    /// The system's wires by their nets, the bits of a bus in order, and then by the names of their ends.
    pub fn in_bench_order(&self) -> Vec<usize> {
        let mut order: Vec<_> = (0..self.wires.len()).collect();
        order.sort_by_cached_key(|&index| {
            let wire = &self.wires[index];
            let (first, own) = (self.port(wire.ends[0]), self.devices[wire.ends[0].device].name.clone());
            let ends: BTreeSet<_> = first.peers.iter().map(|peer| peer.text(self)).chain([own]).collect();
            (bus_bit(&first.net), wire.net, ends)
        });
        order
    }

    /// Brings the board's wire for the system's at `index` into line with that.
    fn record(&mut self, index: usize, wiring: &mut Wiring) {
        let ends = self.wires[index].ends.clone();
        for probe in &mut self.probes {
            let (device, port) =
                (&self.devices[ends[0].device], &self.devices[ends[0].device].ports[ends[0].index]);
            if port.design_ports().any(|name| name == probe.port) {
                (probe.device, probe.pin) = (device.name.clone(), port.pin.to_string());
            }
        }
        let Some(wire) = wiring.on[index].map(|wire| &mut wiring.board.wires[wire]) else { return };
        for name in self.port(ends[0]).design_ports().filter(|_| !self.is_probe(index)) {
            if !wire.ports.iter().any(|known| known == name) {
                wire.ports.push(name.into());
            }
        }
        if ends.iter().any(|&end| self.port(end).direction.drives()) {
            wire.ends.iter_mut().for_each(|end| end.direction = Direction::Input);
        }
        for end in ends {
            let (port, fpga) = (self.port(end), wiring.fpgas[end.device]);
            let chosen = self.devices[end.device].pinout.as_ref().map(|pinout| &pinout.ports[end.index]);
            let complement = chosen.and_then(|it| it.complement.clone());
            let new = WireEnd { fpga, pin: port.pin.to_string(), complement, direction: port.direction };
            match wire.ends.iter_mut().find(|known| known.is_at(fpga, &new.pin)) {
                // The outside may still take its turn on a two-way port that the design now only reads.
                Some(known) if known.direction == Direction::Inout => known.complement = new.complement,
                Some(known) => *known = new,
                None => wire.ends.push(new),
            }
            wire.standard = chosen.map(|it| it.standard.clone()).or(wire.standard.take());
        }
    }

    /// Has each device's files state every voltage that the board brings to it, also where only idle pins are.
    fn state_supplies(&mut self, wiring: &Wiring) {
        for (pinout, &fpga) in self
            .devices
            .iter_mut()
            .zip(&wiring.fpgas)
            .filter_map(|(it, fpga)| Some((it.pinout.as_mut()?, fpga)))
        {
            let own: Vec<_> =
                wiring.board.supplies.iter().filter(|it| it.fpga == fpga && !it.is_reference).collect();
            let volts = |bank: &String| Some((bank.clone(), own.iter().find(|it| it.place == *bank)?.volts));
            pinout.supplies = pinout.package.banks.iter().filter_map(|bank| volts(&bank.name)).collect();
        }
    }

    /// Gives `assignment` the pins that the devices and the cards really use.
    fn recount(&self, assignment: &mut Assignment, library: &DeviceLibrary) -> Result<()> {
        for (device, built) in assignment.devices.iter_mut().zip(&self.devices) {
            let (pins, has) = (built.ports.len(), library.devices()[device.type_id].pins);
            if pins > has as usize {
                let cause = format!("{} needs {pins} pins, and has {has}", built.name);
                return Err(Error::infeasible(cause, "probe fewer nets, or use --afresh for a new board"));
            }
            device.pins = pins as Weight;
        }
        let Interconnect::Cards(cards) = &mut assignment.interconnect else { return Ok(()) };
        cards.pins.fill(0);
        for wire in &self.wires {
            let touched: BTreeSet<_> =
                wire.ends.iter().map(|end: &PortId| cards.of_device[end.device]).collect();
            let leaves = touched.len() > 1 || self.port(wire.ends[0]).design_ports().next().is_some();
            touched.into_iter().filter(|_| leaves).for_each(|card| cards.pins[card as usize] += 1);
        }
        match cards
            .pins
            .iter()
            .zip(0..)
            .find(|(pins, _)| cards.card.pins.is_some_and(|most| **pins > most.into()))
        {
            Some((pins, card)) => Err(Error::infeasible(
                format!("card{card} needs {pins} connector pins, which is more than it has"),
                "give a card more pins, or use --afresh for a new board",
            )),
            None => Ok(()),
        }
    }
}
