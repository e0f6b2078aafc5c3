//! What must be done to a board before it takes a new result, and the refusal to do that unasked.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::{Kept, Wiring};
use crate::base::codes::Code;
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::base::spelling::listing;
use crate::system::System;
use crate::target::{Board, BoardWire, WireEnd};

/// One thing to do at the bench.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct WiringChange {
    /// `disconnect` or `connect` a pin or a port; `turn` a wire round, so that another end drives it; or give a wire
    /// another `standard`, or a bank another `supply`.
    pub action: &'static str,
    /// The wire's number in the wiring list.
    pub wire: Option<usize>,
    /// The device, unless it is about a port of the design or a whole wire.
    pub device: String,
    /// Its pin or its bank, or else the design's port.
    pub place: String,
    /// The net that the wire will carry, or the old and the new value.
    pub detail: String,
}

/// The changes, and the same in words: how often each kind is needed.
#[derive(Default)]
struct Changes {
    rows: Vec<WiringChange>,
    new_wires: BTreeMap<String, usize>,
    others: Vec<String>,
    turned: Vec<String>,
    /// The new wires that start-up logic needs.
    for_startup: usize,
}

impl System {
    /// Lists how the recorded board differs from `kept`, and refuses that unless the user has asked for it.
    pub fn judge_changes(&mut self, kept: &Kept, run: &Run<'_>) -> Result<()> {
        let Some(wiring) = &self.wiring else { return Ok(()) };
        let Changes { mut rows, new_wires, others, turned, for_startup } = self.changes(&kept.board, wiring);
        let count: usize = new_wires.values().sum();
        let wires = |(ends, &count): (&String, &usize)| {
            format!("{count} more wire{} {ends}", if count == 1 { "" } else { "s" })
        };
        let needs: Vec<_> = new_wires.iter().map(wires).chain(others.iter().cloned()).collect();
        if !needs.is_empty() && !kept.may_rewire {
            let go_without =
                "go without with --no-startup and hold the design in reset until all devices are configured";
            let (cause, or_else) = match for_startup {
                0 => ("the design no longer fits the board", "design a new board with --afresh".into()),
                _ if for_startup == count && others.is_empty() => {
                    ("the board has no wires for start-up", go_without.into())
                }
                _ => (
                    "the design no longer fits the board",
                    format!(
                        "design a new board with --afresh. Start-up takes {for_startup} of the wires: {go_without}"
                    ),
                ),
            };
            let remedy = format!(
                "allow the changes with --rewire, which lists them pin by pin in changes.csv; or {or_else}"
            );
            return Err(Error::infeasible(format!("{cause}, which needs {}", needs.join("; ")), remedy));
        }
        if !needs.is_empty() {
            run.warn(Code::Rewired, format!("switch the board off, make the changes in changes.csv, and erase every device before any is loaded: {}", needs.join("; ")));
        }
        run.warn_of(Code::TurnedWire, turned, |nets| {
            format!("these nets are on wires that another device drove, so erase every device before any is loaded: {nets}")
        });
        let used: FxHashSet<_> = wiring.on.iter().flatten().collect();
        let idle = wiring
            .board
            .wires
            .iter()
            .enumerate()
            .filter(|(number, it)| it.driver().is_some() && !used.contains(number));
        run.warn_of(Code::UnusedPort, idle.flat_map(|(_, wire)| &wire.ports), |ports| {
            format!("the board has wires for the outputs {ports}, which nothing drives any more: what reads them needs a pull resistor")
        });
        rows.sort_by_key(|row| row.action != "disconnect");
        self.wiring.iter_mut().for_each(|wiring| wiring.changes = std::mem::take(&mut rows));
        Ok(())
    }

    fn changes(&self, old: &Board, Wiring { board, on, .. }: &Wiring) -> Changes {
        let (mut changes, mut nets) = (Changes::default(), vec![""; board.wires.len()]);
        for (wire, on) in self.wires.iter().zip(on) {
            on.iter().for_each(|&on| nets[on] = &self.port(wire.ends[0]).net);
        }
        let (name, none) = (|end: &WireEnd| board.fpgas[end.fpga].name.clone(), BoardWire::default());
        for (number, (wire, net)) in board.wires.iter().zip(nets).enumerate() {
            let (was, before) = (old.wires.get(number).unwrap_or(&none), changes.rows.len());
            let mut row = |action, device: String, place: &str, detail: &str| {
                changes.rows.push(WiringChange {
                    action,
                    wire: Some(number),
                    device,
                    place: place.into(),
                    detail: detail.into(),
                })
            };
            let mut said = Vec::new();
            for (action, these, those) in [("disconnect", was, wire), ("connect", wire, was)] {
                for end in &these.ends {
                    let has = |pin: &&String| {
                        those.ends.iter().any(|it| {
                            it.fpga == end.fpga && it.pins().any(|its| its.eq_ignore_ascii_case(pin))
                        })
                    };
                    for pin in end.pins().filter(|pin| !has(pin)) {
                        row(action, name(end), pin, net);
                        said.push(format!("{action} pin {pin} of {}", name(end)));
                    }
                }
                for port in these.ports.iter().filter(|port| !those.ports.contains(port)) {
                    row(action, String::new(), port, net);
                    said.push(format!("{action} `{port}`"));
                }
            }
            let driver = |wire: &BoardWire| match wire.driver() {
                Some(end) => Some(format!("{} as an {}", name(end), end.direction.keyword())),
                None => (!wire.ports.is_empty()).then(|| "the outside".into()),
            };
            if let Some((from, to)) = driver(was).zip(driver(wire)).filter(|(from, to)| from != to) {
                row("turn", String::new(), "", &format!("from {from} to {to}"));
                match wire.ports.is_empty() {
                    true => changes.turned.push(net.into()),
                    false => said.push(format!("drive it from {to}, and not {from}")),
                }
            }
            if let Some((from, to)) = was
                .standard
                .as_ref()
                .zip(wire.standard.as_ref())
                .filter(|(from, to)| !from.eq_ignore_ascii_case(to))
            {
                row("standard", String::new(), "", &format!("from {from} to {to}"));
                said.push(format!("make it {to}, and not {from}"));
            }
            if was.ends.is_empty() && changes.rows.len() > before {
                let listeners = wire.ends.iter().filter(|end| !end.direction.drives()).map(name);
                let ports = wire.ports.iter().map(|port| format!("`{port}`"));
                let ends = match wire.driver() {
                    Some(end) => format!("from {} to {}", name(end), listing(listeners.chain(ports))),
                    None => format!("from {} to {}", listing(ports), listing(listeners)),
                };
                *changes.new_wires.entry(ends).or_default() += 1;
                changes.for_startup +=
                    usize::from(self.startup.iter().any(|it| it.wires.iter().any(|its| its == net)));
            } else if !said.is_empty() {
                let of = wire.ports.first().map_or(String::new(), |port| format!(" (`{port}`)"));
                changes.others.push(format!("on wire {number}{of}, to {}", said.join(", and ")));
            }
        }
        for supply in &board.supplies {
            let mut known = old.supplies.iter().filter(|it| it.is_at(supply));
            let was = known.next().map(|it| it.volts);
            // An earlier result that names no supply of a device says nothing of it.
            if was != Some(supply.volts) && old.supplies.iter().any(|it| it.fpga == supply.fpga) {
                let (device, kind) =
                    (board.fpgas[supply.fpga].name.clone(), if supply.is_reference { "pin" } else { "bank" });
                changes.others.push(format!("{} V on {kind} {} of {device}", supply.volts, supply.place));
                let detail = format!(
                    "{}to {} V",
                    was.map_or(String::new(), |volts| format!("from {volts} V ")),
                    supply.volts
                );
                changes.rows.push(WiringChange {
                    action: "supply",
                    wire: None,
                    device,
                    place: format!("{kind} {}", supply.place),
                    detail,
                });
            }
        }
        changes
    }
}
