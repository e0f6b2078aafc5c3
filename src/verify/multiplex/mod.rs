//! Multiplexed wires: what the netlists' link logic does, against what the folder says of it.

mod cycles;
mod signals;
mod tables;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::formats::devices::built_in_delays;
use crate::netlist::{Flat, ModuleId, Netlist, WireId};
use crate::output::{SUMMARY_FILE, Summary};
use crate::system::link_logic::{LinkLogic, Local, Marks, fault};
use crate::system::{Multiplexing, SharedWire, System};
use crate::target::delays::Delays;
pub(super) use tables::check as check_tables;

/// Links that bring each signal within the cycles that are stated.
pub(super) struct Links<'a> {
    summary: &'a Summary,
    stated: &'a Multiplexing,
    marks: Marks<'a>,
    /// Those of the family, which tell the paths through its cells.
    delays: Option<Delays>,
    board: ModuleId,
    devices: Vec<ModuleId>,
    logic: LinkLogic,
    /// Each shared wire, with the position of its sender.
    wires: Vec<(&'a SharedWire, usize)>,
    /// The plain wire of the board that each signal has been given.
    signals: FxHashMap<Local, WireId>,
}

impl<'a> Links<'a> {
    /// `None` if the folder states none. `netlist` is a board with its devices that has passed its own check, and has no
    /// added IO buffers.
    pub fn prove(
        netlist: &mut Netlist,
        design: &'a Flat,
        (summary, system): (&'a Summary, &System),
        run: &Run<'_>,
    ) -> Result<Option<Self>> {
        let Some(stated) = &summary.multiplexing else { return Ok(None) };
        let (family, marks) = (summary.silicon.family, stated.marks(&summary.silicon, design));
        let (board, devices) = (netlist.find_top()?, super::parts::modules(netlist, summary));
        let logic = LinkLogic::of_board(netlist, (board, &devices), &stated.clock, marks, run)?;
        let (delays, (wires, signals)) = (family.map(built_in_delays).transpose()?, Default::default());
        let mut links = Self { summary, stated, marks, delays, board, devices, logic, wires, signals };
        let cycles = cycles::count(netlist, &links, run)?;
        let figures = [
            ("to fall into step", links.logic.startup_cycles, stated.startup_cycles),
            ("to bring every signal", cycles, stated.cycles),
        ];
        if let Some((what, found, stated)) =
            figures.into_iter().find(|&(_, found, stated)| found > stated as usize)
        {
            return Err(fault(format!("takes {found} cycles {what}, and {SUMMARY_FILE} states {stated}")));
        }
        if links.logic.frame != stated.frame as usize {
            return Err(misstated(format!("a frame of {} cycles", links.logic.frame)));
        }
        if let Some(hold) = links.logic.holds.iter().find(|hold| hold.latency != stated.latency as usize) {
            return Err(misstated(format!("a latency of {}", hold.latency)));
        }
        links.match_wires(system)?;
        Ok(Some(links))
    }

    /// Checks the count of the cells in each device.
    pub fn check_cells(&self) -> Result<()> {
        let counted = self.logic.devices.iter().map(|share| &share.counts).zip(&self.summary.devices);
        match counted.enumerate().find(|(at, (counts, _))| self.stated.cells.get(*at) != Some(counts)) {
            Some((_, (_, device))) => Err(misstated(format!("the cells that {} has", device.name))),
            None => Ok(()),
        }
    }

    /// Turns them into plain wires.
    pub fn unlink(&mut self, netlist: &mut Netlist, run: &Run<'_>) -> Result<()> {
        self.signals = self.logic.unlink(netlist, (self.board, &self.devices), self.marks, run)?;
        Ok(())
    }

    /// The outputs that link logic drives must be the stated wires, and lead to their listeners alone.
    fn match_wires(&mut self, system: &System) -> Result<()> {
        let mut shared: FxHashMap<_, _> = self.stated.wires.iter().map(|wire| (&*wire.name, wire)).collect();
        let mut frames: FxHashSet<_> = self.stated.frame_wires.iter().map(String::as_str).collect();
        let rows = system.devices.iter().enumerate();
        let rows = rows.flat_map(|(at, device)| device.ports.iter().map(move |row| ((at, &*row.name), row)));
        let rows: FxHashMap<_, _> = rows.collect();
        for port in &self.logic.ports {
            let device = &system.devices[port.device].name;
            let unlisted = || misstated(format!("the wire on `{}` of {device}", port.port));
            let row = rows.get(&(port.device, &*port.port)).filter(|row| row.design_ports().next().is_none());
            let row = row.ok_or_else(unlisted)?;
            let Some(sender) = port.sender else {
                frames.take(&*row.net).ok_or_else(unlisted)?;
                continue;
            };
            let listeners = row.peer_devices().map(|peer| &system.devices[peer].name);
            let wire = shared.remove(&*row.net).filter(|wire| wire.from == *device && listeners.eq(&wire.to));
            self.wires.push((wire.ok_or_else(unlisted)?, sender));
        }
        let links = self.stated.wires.iter().map(|wire| &wire.name).chain(&self.stated.frame_wires);
        let links: FxHashSet<_> = links.collect();
        let drivers = rows.values().filter(|row| row.direction.drives() && links.contains(&row.net)).count();
        match shared.into_keys().chain(frames).min() {
            Some(name) => Err(fault(format!("does not drive `{name}`, which {SUMMARY_FILE} lists"))),
            None if drivers > self.logic.ports.len() => Err(fault("has a wire with two drivers".into())),
            None => Ok(()),
        }
    }
}

fn misstated(what: String) -> Error {
    Error::mismatch(format!("{SUMMARY_FILE} differs from the link logic, in {what}"))
}
