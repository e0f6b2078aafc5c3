//! Wires that carry nothing yet, for the edits to come. They take only pins that the chosen parts have left over.

use std::collections::BTreeMap;

use serde::Serialize;

use super::Wiring;
use crate::assign::Assignment;
use crate::base::decimal::Decimal;
use crate::hypergraph::BlockId;
use crate::system::{Device, Pin, System};
use crate::target::constraints::volts_of;
use crate::target::{BoardSupply, BoardWire, DeviceLibrary, WireEnd};

/// Two devices get a spare wire for every so many that join them, and no fewer than the second. More take larger edits,
/// and more soldering.
const WIRES_PER_SPARE: usize = 4;
const FEWEST_SPARES: usize = 4;
/// On a board of up to so many devices, two that nothing joins get this many as well.
const FEW_DEVICES: (usize, usize) = (8, 2);
/// This part of a device's free pins stays unwired for probes, up to so many.
const FOR_PROBES: (usize, usize) = (8, 8);

/// A wire between devices that carries nothing.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct SpareWire {
    /// Its number in the wiring list.
    pub wire: usize,
    /// Each device that it reaches, and the pin.
    pub ends: Vec<[String; 2]>,
    /// The device that has driven it, and so alone may again.
    pub driver: Option<String>,
}

/// A pin that a spare wire may have, with its bank.
type Open = (String, Option<String>);

impl System {
    /// Those of the recorded board.
    pub fn spare_wires(&self) -> Vec<SpareWire> {
        let Some(Wiring { board, on, .. }) = &self.wiring else { return Vec::new() };
        let mut is_used = vec![false; board.wires.len()];
        on.iter().flatten().for_each(|&wire| is_used[wire] = true);
        let name = |end: &WireEnd| board.fpgas[end.fpga].name.clone();
        let spare = |(wire, it): (usize, &BoardWire)| SpareWire {
            wire,
            ends: it.ends.iter().map(|end| [name(end), end.pin.clone()]).collect(),
            driver: it.driver().map(name),
        };
        board
            .wires
            .iter()
            .enumerate()
            .filter(|(wire, it)| it.is_inner() && !is_used[*wire])
            .map(spare)
            .collect()
    }

    /// `most` is for each two devices. The links of a given board have their own number.
    pub(super) fn add_spares(
        &self,
        wiring: &mut Wiring,
        assignment: &Assignment,
        library: &DeviceLibrary,
        most: Option<u32>,
    ) {
        // For each two devices, the wires that join them, and the standard of the last.
        let mut joined = BTreeMap::<[usize; 2], (usize, Option<String>)>::new();
        for (wire, on) in self.wires.iter().zip(&wiring.on) {
            let Some(on) = on.map(|on| &wiring.board.wires[on]).filter(|on| on.is_inner()) else { continue };
            let driver = wire
                .ends
                .iter()
                .find(|&&end| self.port(end).direction.drives())
                .unwrap_or(&wire.ends[0])
                .device
                .index();
            for end in wire.ends.iter().map(|end| end.device.index()).filter(|&end| end != driver) {
                let known = joined.entry([end.min(driver), end.max(driver)]).or_default();
                *known = (known.0 + 1, on.standard.clone());
            }
        }
        let usual = joined.values().next().and_then(|it| it.1.clone());
        let mut wanted = match assignment.mapping() {
            Some(_) => self.add_named_spares(wiring, assignment, &joined),
            None => self.wanted_spares(wiring, &joined, most),
        };
        let mut open: Vec<_> = (0..self.devices.len()).map(|_| None).collect();
        let mut left: Vec<_> = assignment
            .devices
            .iter()
            .map(|device| {
                let part = &library.devices()[device.type_id];
                let lent = part.package.as_ref().map_or(0, |package| package.lent);
                let free = (i64::from(part.pins - lent) - device.pins).max(0) as usize;
                free - if most.is_some() || assignment.mapping().is_some() {
                    0
                } else {
                    (free / FOR_PROBES.0).min(FOR_PROBES.1)
                }
            })
            .collect();
        let thirds =
            match most.is_none() && assignment.mapping().is_none() && self.devices.len() <= FEW_DEVICES.0 {
                true => third_ends(&wanted, &left),
                false => BTreeMap::new(),
            };
        let mut made = BTreeMap::<_, Vec<_>>::new();
        while !wanted.is_empty() {
            wanted.retain_mut(|(pair, count)| {
                let standard = joined.get(pair).map_or(usual.clone(), |it| it.1.clone());
                let volts = standard.as_deref().and_then(volts_of);
                let find = |&device: &usize| {
                    let open =
                        open[device].get_or_insert_with(|| open_pins(&self.devices[device], left[device]));
                    Some((device, best_pin(open, wiring, device, volts).filter(|_| left[device] > 0)?))
                };
                let found: Vec<_> = pair.iter().chain(thirds.get(pair)).map_while(find).collect();
                if found.len() < 2 || *count == 0 {
                    return false;
                }
                let mut ends = Vec::new();
                for (device, at) in found {
                    let (fpga, (pin, bank)) =
                        (wiring.fpgas[device], open[device].get_or_insert_default().remove(at));
                    bank.zip(volts).into_iter().for_each(|(place, volts)| {
                        wiring.board.supply(BoardSupply { fpga, place, is_reference: false, volts })
                    });
                    ends.push(WireEnd::new(fpga, pin));
                    left[device] -= 1;
                }
                made.entry(*pair).or_default().push(BoardWire { ends, ports: Vec::new(), standard });
                *count -= 1;
                true
            });
        }
        wiring.board.wires.extend(made.into_values().flatten());
    }

    /// None runs between cards, whose connectors are paid for by the pin.
    fn wanted_spares<T>(
        &self,
        wiring: &Wiring,
        joined: &BTreeMap<[usize; 2], (usize, T)>,
        most: Option<u32>,
    ) -> Vec<([usize; 2], usize)> {
        let count = if self.devices.len() <= FEW_DEVICES.0 { self.devices.len() } else { 0 };
        let apart =
            (0..count).flat_map(|b| (0..b).map(move |a| [a, b])).filter(|pair| !joined.contains_key(pair));
        let usual = joined.iter().map(|(&pair, it)| (pair, (it.0 / WIRES_PER_SPARE).max(FEWEST_SPARES)));
        let all = usual.chain(apart.map(|pair| (pair, FEW_DEVICES.1)));
        let on_one_card =
            all.filter(|([a, b], _)| wiring.board.fpgas[*a].group == wiring.board.fpgas[*b].group);
        on_one_card.map(|(pair, count)| (pair, most.map_or(count, |most| most as usize))).collect()
    }

    /// Adds the idle wires of the links that name their pins, and returns how many each other link has.
    fn add_named_spares<T>(
        &self,
        wiring: &mut Wiring,
        assignment: &Assignment,
        joined: &BTreeMap<[usize; 2], (usize, T)>,
    ) -> Vec<([usize; 2], usize)> {
        let Some(mapping) = assignment.mapping() else { return Vec::new() };
        wiring.board.add_link_wires(&mapping.board);
        let unnamed = mapping.board.links.iter().filter(|link| link.pins.is_empty());
        let idle = unnamed.filter_map(|link| {
            let [a, b] = link.ends.map(|end| mapping.fpgas.binary_search(&end).ok().map(BlockId::new));
            let pair = [a?.min(b?), a?.max(b?)].map(BlockId::index);
            Some((pair, (link.wires? as usize).saturating_sub(joined.get(&pair).map_or(0, |it| it.0))))
        });
        idle.collect()
    }
}

/// A device with fewer pins `left` than are `wanted` of it gets more from each if its spare wires reach two others. For
/// each pair that has such a device, this gives another of that one's neighbours which has pins enough.
fn third_ends(wanted: &[([usize; 2], usize)], left: &[usize]) -> BTreeMap<[usize; 2], usize> {
    let at = |device: usize| wanted.iter().filter(move |it| it.0.contains(&device));
    let surplus = |device: usize| left[device].checked_sub(at(device).map(|it| it.1).sum());
    let third = |pair: [usize; 2]| {
        let scarce = pair
            .into_iter()
            .filter(|&device| surplus(device).is_none())
            .min_by_key(|&device| left[device])?;
        let others = at(scarce).flat_map(|&(ends, count)| ends.map(|other| (count, other)));
        others
            .filter(|&(_, other)| !pair.contains(&other) && surplus(other) >= Some(left[scarce]))
            .max()
            .map(|it| it.1)
    };
    wanted.iter().filter_map(|&(pair, _)| Some((pair, third(pair)?))).collect()
}

/// Without a package, the first `count` numbers that no port has.
fn open_pins(device: &Device, count: usize) -> Vec<Open> {
    let Some(pinout) = &device.pinout else {
        let taken: rustc_hash::FxHashSet<_> =
            device.ports.iter().map(|port| &port.pin).chain(&device.reserved).collect();
        let free = (0..).map(Pin::Numbered).filter(|pin| !taken.contains(pin));
        return free.take(count.min(MOST_NUMBERED)).map(|pin| (pin.to_string(), None)).collect();
    };
    let package = &pinout.package;
    pinout
        .open
        .iter()
        .map(|&pin| {
            (package.pins[pin].name.clone(), Some(package.banks[package.pins[pin].bank].name.clone()))
        })
        .collect()
}

/// A part may claim any number of pins, and no board has more spare wires at one device.
const MOST_NUMBERED: usize = 4096;

/// The position among `open` of the first pin whose bank has `volts`, or else of the first whose bank is not in use.
fn best_pin(open: &[Open], wiring: &Wiring, device: usize, volts: Option<Decimal>) -> Option<usize> {
    let own = wiring.board.supplies.iter().filter(|it| it.fpga == wiring.fpgas[device] && !it.is_reference);
    let supply =
        |bank: &Option<String>| own.clone().find(|it| Some(&it.place) == bank.as_ref()).map(|it| it.volts);
    [volts, None].into_iter().find_map(|wanted| open.iter().position(|(_, bank)| supply(bank) == wanted))
}
