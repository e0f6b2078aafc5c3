//! Laying the wires of a system on those of a board that exists.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Kept, Wiring};
use crate::base::error::{Error, Result};
use crate::netlist::Direction;
use crate::route::{Pool, Span, Want};
use crate::system::pinout::Settings;
use crate::system::{Pin, PortId, System};
use crate::target::{Board, DeviceLibrary, FpgaId};

/// The pins of `fpga` that no wire has, in banks that have a supply. `None` for a part without a package.
fn powered_pins(board: &Board, fpga: FpgaId, library: &DeviceLibrary) -> Option<usize> {
    let package = library.devices()[board.fpgas[fpga].device].package.as_ref()?;
    let has_supply =
        |bank: &str| board.supplies.iter().any(|it| it.fpga == fpga && !it.is_reference && it.place == bank);
    let soldered: FxHashSet<_> = board.soldered_pins(fpga).map(str::to_ascii_uppercase).collect();
    let idle = package
        .pins
        .iter()
        .filter(|pin| pin.kept.is_none() && !soldered.contains(&pin.name.to_ascii_uppercase()));
    Some(idle.filter(|pin| has_supply(&package.banks[pin.bank].name)).count())
}

impl System {
    /// Gives each port the pin of a wire of `kept` that can carry its signal: the one that it had, if that can be. A
    /// port that finds none is left for [`Self::pin_out`], which gives it no pin that is wired.
    pub fn lay_on(&mut self, kept: &Kept, library: &DeviceLibrary, settings: &Settings<'_>) -> Result<()> {
        let find = |device: &crate::system::Device| {
            kept.board
                .find(&device.name)
                .ok_or_else(|| Error::internal(format!("the board lacks {}", device.name)))
        };
        let fpgas = self.devices.iter().map(find).collect::<Result<_>>()?;
        let mut wiring = Wiring {
            board: kept.board.clone(),
            fpgas,
            on: vec![None; self.wires.len()],
            is_kept: true,
            changes: Vec::new(),
        };
        let has_port = |&index: &usize| self.port(self.wires[index].ends[0]).design_ports().next().is_some();
        let (outer, mut inner): (Vec<_>, Vec<_>) = (0..self.wires.len()).partition(has_port);
        let (probes, ports): (Vec<_>, Vec<_>) = outer.into_iter().partition(|&index| self.is_probe(index));
        self.lay_ports(&ports, &mut wiring, settings);

        let pins = wiring.board.fpgas.iter().map(|fpga| i64::from(library.devices()[fpga.device].pins));
        let mut free: Vec<_> =
            pins.zip(wiring.board.end_counts()).map(|(pins, wired)| pins - wired as i64).collect();
        let mut powered: Vec<_> =
            (0..free.len()).map(FpgaId::new).map(|fpga| powered_pins(&wiring.board, fpga, library)).collect();
        let inner_wires = wiring.board.wires.iter().filter(|wire| wire.is_inner()).count();
        for index in probes {
            let end = self.wires[index].ends[0];
            let fpga = wiring.fpgas[end.device];
            // A pin in a bank without a supply changes the board, and a spare wire does not.
            let is_best = powered[fpga].is_none_or(|pins| pins > 0) || inner.len() >= inner_wires;
            powered[fpga] = powered[fpga].map(|pins| pins.saturating_sub(1));
            match (free[fpga] > 0 && is_best) || self.port(end).pin.name().is_some() {
                true => self.keep_probe(end, kept, &wiring)?,
                // It takes a spare wire as any signal would, and is then seen on each of its ends.
                false => inner.push(index),
            }
            free[fpga] = (free[fpga] - 1).max(0);
        }
        let wants: Vec<_> = inner.iter().map(|&index| self.want(index, kept, &wiring)).collect();
        let laying = Pool::new(kept.spans()).lay(&wants);
        for ((&index, wires), want) in inner.iter().zip(&laying.wires).zip(&wants) {
            wiring.on[index] = wires.first().copied();
            // A link's own choice of a wire knew nothing of which way each has been driven.
            for end in self.wires[index].ends.clone() {
                self.devices[end.device].ports[end.index].pin = Pin::Numbered(end.index as u32);
            }
            self.take_pins(index, &wiring);
            want.span
                .listeners
                .iter()
                .chain(&want.span.driver)
                .for_each(|&fpga| free[fpga] -= i64::from(wires.is_empty()));
        }
        // A new wire may need the pins of idle ones.
        for (wire, _) in wiring
            .board
            .wires
            .iter_mut()
            .zip(&laying.users)
            .rev()
            .filter(|it| it.0.is_inner() && it.1.is_none())
        {
            if wire.ends.iter().any(|end| free[end.fpga] < 0) {
                wire.ends.drain(..).for_each(|end| free[end.fpga] += 1);
            }
        }
        self.wiring = Some(wiring);
        Ok(())
    }

    /// How many signals between devices found no wire when it was laid on a board.
    pub fn lacking_wires(&self) -> usize {
        let laid = self.wiring.iter().flat_map(|wiring| self.wires.iter().zip(&wiring.on));
        laid.filter(|(wire, on)| on.is_none() && self.port(wire.ends[0]).design_ports().next().is_none())
            .count()
    }

    /// If there are any: the wires of `kept` that could carry the nets which netkerf has added. They are spare ones,
    /// unless those will not do on a board that was built with such nets.
    pub fn wires_to_withhold(&self, kept: &Kept, is_added: impl Fn(&str) -> bool) -> Vec<usize> {
        let Some(wiring) = self.wiring.as_ref().filter(|_| self.lacking_wires() > 0) else {
            return Vec::new();
        };
        let mut spans: Vec<_> = kept.spans().collect();
        kept.had.values().flatten().for_each(|&wire| spans[wire] = None);
        let added =
            (0..self.wires.len()).filter(|&index| is_added(&self.port(self.wires[index].ends[0]).net));
        let wants: Vec<_> = added.map(|index| self.want(index, kept, wiring)).collect();
        let mut laying = Pool::new(spans).lay(&wants);
        if laying.lacking() > 0 && kept.added.keys().any(|net| is_added(net)) {
            laying = Pool::new(kept.spans()).lay(&wants);
        }
        laying.wires.into_iter().flatten().collect()
    }

    fn want(&self, index: usize, kept: &Kept, wiring: &Wiring) -> Want {
        let (wire, fpga) = (&self.wires[index], |end: &PortId| wiring.fpgas[end.device].index());
        let driver = wire.ends.iter().find(|&&end| self.port(end).direction.drives());
        let listeners = wire.ends.iter().filter(|&end| Some(end) != driver).map(fpga).collect();
        let had = kept.added.get(&self.port(wire.ends[0]).net).or_else(|| kept.had.get(&wire.net?));
        // A probe must not take the wire of the net that it shows.
        let had = had.filter(|_| !self.is_probe(index)).cloned().unwrap_or_default();
        Want { span: Span { driver: driver.map(fpga), listeners }, had, may_fork: false }
    }

    /// Gives the ports of the system's wire at `index` the pins that its wire on the board has for them.
    fn take_pins(&mut self, index: usize, wiring: &Wiring) {
        let Some(wire) = wiring.on[index] else { return };
        let (mut open, mut ends) =
            (Vec::from_iter(&wiring.board.wires[wire].ends), self.wires[index].ends.clone());
        ends.sort_by_key(|&end| !self.port(end).direction.drives());
        for end in ends {
            let port = &mut self.devices[end.device].ports[end.index];
            let here = (0..open.len()).filter(|&at| open[at].fpga == wiring.fpgas[end.device]);
            if let Some(at) = here.min_by_key(|&at| open[at].direction.drives() != port.direction.drives()) {
                port.pin = Pin::Named(open.swap_remove(at).pin.clone());
            }
        }
    }

    /// Puts each of the system's wires in `ports` on the board's wire of its port, less the ends that would be in the way.
    fn lay_ports(&mut self, ports: &[usize], wiring: &mut Wiring, settings: &Settings<'_>) {
        let wires = wiring.board.wires.iter().zip(0..);
        let named: FxHashMap<_, usize> =
            wires.flat_map(|(wire, at)| wire.ports.iter().map(move |it| (it.clone(), at))).collect();
        let mut is_taken = vec![false; wiring.board.wires.len()];
        for &index in ports {
            let names = self.port(self.wires[index].ends[0]).design_ports();
            let own = || names.filter_map(|name| Some((name, *named.get(name)?)));
            for (name, wire) in own() {
                if wiring.on[index].is_none() && !std::mem::replace(&mut is_taken[wire], true) {
                    wiring.on[index] = Some(wire);
                } else if wiring.on[index] != Some(wire) {
                    wiring.board.wires[wire].ports.retain(|other| other != name);
                }
            }
        }
        for &index in ports {
            let ends = self.wires[index].ends.clone();
            let asked: Vec<_> = ends.iter().map(|&end| self.asked_pin(end, settings)).collect();
            let on_pins = |wire: usize| {
                let mut pins = ends
                    .iter()
                    .zip(&asked)
                    .filter_map(|(end, pin)| Some((wiring.fpgas[end.device], pin.as_ref()?)));
                pins.any(|(fpga, pin)| wiring.board.wires[wire].ends.iter().any(|end| end.is_at(fpga, pin)))
            };
            // A port under a new name may be given the pin of one that is gone.
            let gone = |&wire: &usize| {
                !is_taken[wire] && !wiring.board.wires[wire].ports.is_empty() && on_pins(wire)
            };
            if let Some(wire) = (0..is_taken.len()).find(gone).filter(|_| wiring.on[index].is_none()) {
                (wiring.on[index], is_taken[wire]) = (Some(wire), true);
                wiring.board.wires[wire].ports.clear();
            }
            let Some(wire) = wiring.on[index].map(|wire| &mut wiring.board.wires[wire]) else { continue };
            let on = |fpga: FpgaId| {
                ends.iter().zip(&asked).filter(|it| wiring.fpgas[it.0.device] == fpga).collect::<Vec<_>>()
            };
            let is_read_only = ends.iter().all(|&end| self.port(end).direction == Direction::Input);
            wire.ends.retain_mut(|known| {
                let here = on(known.fpga);
                let is_moved =
                    here.iter().any(|it| it.1.as_ref().is_some_and(|pin| !known.is_at(known.fpga, pin)));
                let drives = here.iter().any(|it| self.port(*it.0).direction.drives());
                let has_lost = known.direction.drives()
                    && !drives
                    && !(is_read_only && known.direction == Direction::Inout);
                if has_lost {
                    known.direction = Direction::Input;
                }
                !(is_moved || (has_lost && here.is_empty()))
            });
            self.take_pins(index, wiring);
        }
    }

    /// The pin that the constraints or a board's connector give to the port `end`.
    fn asked_pin(&self, end: PortId, settings: &Settings<'_>) -> Option<String> {
        let (port, device) = (self.port(end), &self.devices[end.device].name);
        let given = settings.own_ports(port).find_map(|name| settings.pin(name, device));
        given.map(|pin| pin.name).or(port.pin.name()).map(String::from)
    }

    /// Leaves the probe at `end` on the pin that it had, unless it is given another.
    fn keep_probe(&mut self, end: PortId, kept: &Kept, wiring: &Wiring) -> Result<()> {
        let is_wired = |pin: &str| {
            wiring.board.soldered_pins(wiring.fpgas[end.device]).any(|it| it.eq_ignore_ascii_case(pin))
        };
        let crate::system::Device { name, ports, .. } = &mut self.devices[end.device];
        if let Some(pin) = ports[end.index].pin.name() {
            let cause = format!(
                "the probe of `{}` is given pin {pin} of {name}, which is wired",
                ports[end.index].net
            );
            return if is_wired(pin) {
                Err(Error::input(cause, "give it another, or leave the choice to netkerf"))
            } else {
                Ok(())
            };
        }
        let earlier = kept
            .probes
            .iter()
            .find(|it| it.device == *name && ports[end.index].design_ports().any(|port| port == it.port));
        let is_free = |pin: &str| !is_wired(pin) && ports.iter().all(|port| port.pin.name() != Some(pin));
        if let Some(probe) = earlier.filter(|it| is_free(&it.pin)) {
            ports[end.index].pin = Pin::Named(probe.pin.clone());
        }
        Ok(())
    }
}
