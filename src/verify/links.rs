//! The wires of a fixed board, and the connectors of cards, counted again from the top netlist.

use std::collections::{BTreeMap, BTreeSet};

use crate::assign::{BoardUse, CardUse};
use crate::base::error::{Error, Result};
use crate::netlist::Direction;
use crate::output::{SUMMARY_FILE, Summary};
use crate::system::{Multiplexing, Port};

/// One device port on a wire: its device's name, and its row.
pub(super) type End<'a> = (&'a str, &'a Port);

/// `wires` has the ends of each wire of the top netlist, whose peers have been checked.
pub(super) fn check(summary: &Summary, wires: &[&[End<'_>]]) -> Result<()> {
    if let Some(board) = &summary.board {
        let is_there = |name: &String, part: &String| {
            board.fpgas.iter().any(|f| (&f.name, &f.type_name) == (name, part))
        };
        if let Some(device) = summary.devices.iter().find(|device| !is_there(&device.name, &device.type_name))
        {
            return Err(Error::mismatch(format!(
                "the board has no {} named {}",
                device.type_name, device.name
            )));
        }
        let is_probe =
            |row: &Port| row.design_ports().any(|port| summary.probes.iter().any(|it| it.port == port));
        let (outer, inner): (Vec<&[End<'_>]>, Vec<_>) = wires
            .iter()
            .filter(|ends| !is_probe(ends[0].1))
            .partition(|ends| ends[0].1.design_ports().next().is_some());
        check_links(board, &inner)?;
        check_hops(board, summary.multiplexing.as_ref(), &inner)?;
        check_ports(board, &outer)?;
    }
    if !summary.cards.is_empty() {
        let mut packed: Vec<_> = summary.cards.iter().flat_map(|card| &card.devices).collect();
        let mut devices: Vec<_> = summary.devices.iter().map(|device| &device.name).collect();
        packed.sort_unstable();
        devices.sort_unstable();
        if packed != devices {
            return Err(Error::mismatch("each device must be on one card"));
        }
    }
    summary.cards.iter().try_for_each(|card| check_card(card, wires))
}

fn check_links(board: &BoardUse, wires: &[&[End<'_>]]) -> Result<()> {
    let links: BTreeMap<_, _> =
        board.links.iter().enumerate().map(|(index, l)| ([&*l.from, &*l.to], index)).collect();
    let pairs = board.links.iter().map(|link| link.pins.iter().map(|pair| pair.clone().map(upper)).collect());
    let (pairs, mut loads): (Vec<BTreeSet<_>>, _) = (pairs.collect(), vec![0; board.links.len()]);
    for &ends in wires {
        let fault = |what: String| Err(Error::mismatch(format!("net `{}` {what}", ends[0].1.net)));
        let &[a, b] = ends else {
            return fault(format!("joins {} ports with one wire of a link", ends.len()));
        };
        let Some((link, from, to)) =
            [(a, b), (b, a)].into_iter().find_map(|(a, b)| Some((*links.get(&[a.0, b.0])?, a, b)))
        else {
            return fault(format!("joins {} and {}, and the board has no link between them", a.0, b.0));
        };
        if !pairs[link].is_empty() && !pairs[link].contains(&[from.1.pin.text(), to.1.pin.text()].map(upper))
        {
            let [from, to] = [from, to].map(|(device, row)| format!("pin {} of {device}", row.pin));
            return fault(format!("is on {from} and {to}, which the board does not wire together"));
        }
        loads[link] += 1;
    }
    for (link, load) in board.links.iter().zip(loads) {
        let name = format!("the link between {} and {}", link.from, link.to);
        if let Some(wires) = link.wires.filter(|&wires| load > u64::from(wires)) {
            return Err(Error::mismatch(format!("{name} carries {load} nets on {wires} wires")));
        }
        if load != link.load {
            return Err(Error::mismatch(format!(
                "{name} carries {load} nets, and {SUMMARY_FILE} states {}",
                link.load
            )));
        }
    }
    Ok(())
}

/// Each of `wires` has two ends.
fn check_hops(board: &BoardUse, links: Option<&Multiplexing>, wires: &[&[End<'_>]]) -> Result<()> {
    let shared = links.iter().flat_map(|links| &links.wires).map(|wire| (&wire.name, &wire.slots));
    let (shared, mut feeders): (BTreeMap<_, _>, _) = (shared.collect(), BTreeMap::new());
    for ends in wires {
        let [from, to] =
            if ends[0].1.direction == Direction::Input { [ends[1], ends[0]] } else { [ends[0], ends[1]] };
        if (from.1.direction, to.1.direction) != (Direction::Output, Direction::Input) {
            return Err(Error::mismatch(format!(
                "net `{}` is on a wire that is not from an output to an input",
                to.1.net
            )));
        }
        let signals = shared.get(&to.1.net).into_iter().flat_map(|slots| slots.iter().flatten());
        feeders.extend(signals.chain([&to.1.net]).map(|net| ((net.as_str(), to.0), from.0)));
    }
    let Some(most) = board.hop_limit.map(|most| (most as usize).min(board.fpgas.len())) else {
        return Ok(());
    };
    let is_far = |&&(net, device): &&(&str, &str)| {
        std::iter::successors(Some(device), |&device| feeders.get(&(net, device)).copied())
            .nth(most + 1)
            .is_some()
    };
    match feeders.keys().find(is_far) {
        Some((net, device)) => {
            Err(Error::mismatch(format!("net `{net}` takes more than {most} hops to {device}")))
        }
        None => Ok(()),
    }
}

fn check_ports(board: &BoardUse, wires: &[&[End<'_>]]) -> Result<()> {
    let carried = board
        .connectors
        .iter()
        .flat_map(|connector| connector.ports.iter().map(move |port| (&**port, connector)));
    let carried: BTreeMap<&str, _> = carried.collect();
    for &ends in wires {
        let fault = |what: String| Err(Error::mismatch(format!("net `{}` {what}", ends[0].1.net)));
        let (device, row) = ends[0];
        if let Some(clock) =
            board.clocks.iter().find(|clock| ends[0].1.design_ports().any(|port| port == clock.port))
        {
            for (device, row) in ends {
                if let Some([_, pin]) =
                    clock.pins.iter().find(|[on, pin]| on == device && upper(pin) != upper(row.pin.text()))
                {
                    return fault(format!(
                        "is on pin {} of {device}, and the board brings it to pin {pin}",
                        row.pin
                    ));
                }
            }
        } else if ends.len() > 1 {
            return fault("is no clock, and comes from outside to more than one device".into());
        } else if !board.connectors.is_empty() {
            match ends[0]
                .1
                .design_ports()
                .find_map(|port| carried.get(port))
                .filter(|connector| connector.fpga == device)
            {
                None => {
                    return fault(format!("leaves the board at {device}, and no connector there carries it"));
                }
                Some(own)
                    if !own.pins.is_empty()
                        && !own.pins.iter().any(|pin| upper(pin) == upper(row.pin.text())) =>
                {
                    return fault(format!(
                        "is on pin {} of {device}, which is not on connector {}",
                        row.pin, own.name
                    ));
                }
                Some(_) => {}
            }
        }
    }
    match board.connectors.iter().find(|connector| connector.ports.len() > connector.wires as usize) {
        Some(full) => {
            let (name, ports, wires) = (&full.name, full.ports.len(), full.wires);
            Err(Error::mismatch(format!("connector {name} carries {ports} ports on {wires} wires")))
        }
        None => Ok(()),
    }
}

fn check_card(card: &CardUse, wires: &[&[End<'_>]]) -> Result<()> {
    let is_here = |end: &End<'_>| card.devices.iter().any(|device| device == end.0);
    let leaves = |ends: &[End<'_>]| {
        ends.iter().any(is_here) && (!ends.iter().all(is_here) || ends[0].1.design_ports().next().is_some())
    };
    let (pins, name) = (wires.iter().filter(|ends| leaves(ends)).count() as i64, &card.name);
    let fault = match card.pin_limit {
        Some(most) if pins > most.into() => format!("{name} uses {pins} pins of {most}"),
        _ if pins != card.pins => format!("{name} uses {pins} pins, and {SUMMARY_FILE} states {}", card.pins),
        _ if card.devices.len() > card.device_limit as usize => {
            format!("{name} holds {} devices of {}", card.devices.len(), card.device_limit)
        }
        _ => return Ok(()),
    };
    Err(Error::mismatch(fault))
}

/// A pin's name in the one case in which it is compared.
fn upper(pin: impl AsRef<str>) -> String {
    pin.as_ref().to_ascii_uppercase()
}
