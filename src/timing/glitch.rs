//! The nets that must not be multiplexed.
//!
//! A multiplexed signal is late, and the bits of a bus change one by one, so the logic behind them glitches for many
//! cycles. That is harmless only on a path from a register to a register of the same clock.

use std::collections::BTreeSet;

use super::cells::{CellTiming, CellTimings, Node};
use crate::base::disjoint_sets::DisjointSets;
use crate::base::error::Result;
use crate::base::run::Run;
use crate::cells::{Fabric, Terminal};
use crate::family::Family;
use crate::netlist::{CellId, CellKind, Direction, WireId};
use crate::target::delays::Delays;

/// The ports of a flip-flop that are taken to wait for its clock, if no device library describes it.
const SAMPLED_PORTS: [&str; 4] = ["D", "E", "EN", "DE"];

/// What a net leads to or comes from, by way of logic alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Harm {
    Clock,
    /// A set, a reset, a latch, a pad's enable, or a pin of which nothing is known.
    Asynchronous,
    Synchroniser,
    Loop,
    /// A path between clocks that have no source in common.
    OtherClock,
    /// A path that has too little time for a link. [`harmed`] knows no times, and leaves this to its caller.
    FastClock,
    /// A port of the design whose timing is not known.
    Port,
}

impl Harm {
    /// It completes "nets that".
    pub fn words(self) -> &'static str {
        match self {
            Self::Clock => "make a clock",
            Self::Asynchronous => "reach a pin that does not wait for a clock",
            Self::Synchroniser => "feed a synchroniser",
            Self::Loop => "feed a combinational loop",
            Self::OtherClock => "go from one clock to another",
            Self::FastClock => "have too little time for a link at their clock's frequency",
            Self::Port => "come from or lead to a port without an input or output delay",
        }
    }
}

/// The clocks that launch a net, or that capture it. Those with one source count as one.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Clocks {
    None,
    One(u32),
    Several,
}

impl Clocks {
    fn or(self, other: Self) -> Self {
        match (self, other) {
            (Self::None, only) | (only, Self::None) => only,
            _ if self == other => self,
            _ => Self::Several,
        }
    }
}

/// For each net, the nets that logic makes of it, or that it is made of.
struct Neighbours {
    starts: Vec<u32>,
    nets: Vec<WireId>,
}

impl Neighbours {
    fn new(count: usize, pairs: impl Iterator<Item = (WireId, WireId)> + Clone) -> Self {
        let mut starts = vec![0; count + 2];
        pairs.clone().for_each(|(net, _)| starts[net.index() + 2] += 1);
        (2..starts.len()).for_each(|index| starts[index] += starts[index - 1]);
        let mut nets = vec![WireId::new(0); starts[count + 1] as usize];
        for (net, other) in pairs {
            nets[starts[net.index() + 1] as usize] = other;
            starts[net.index() + 1] += 1;
        }
        Self { starts, nets }
    }

    fn of(&self, net: WireId) -> &[WireId] {
        &self.nets[self.starts[net] as usize..self.starts[net.index() + 1] as usize]
    }

    /// Joins the value of each net into those of its neighbours, until none changes.
    fn spread<T: Copy + PartialEq>(&self, values: &mut [T], none: T, join: impl Fn(T, T) -> T) {
        let mut open: Vec<_> =
            (0..values.len()).filter(|&net| values[net] != none).map(WireId::new).collect();
        while let Some(net) = open.pop() {
            for &next in self.of(net) {
                let joined = join(values[next], values[net]);
                open.extend((std::mem::replace(&mut values[next], joined) != joined).then_some(next));
            }
        }
    }

    /// Whether each net is on a loop or leads to one. These are the nets before each.
    fn before_loops(&self, after: &Self) -> Vec<bool> {
        let nets = || (0..self.starts.len() - 2).map(WireId::new);
        let mut waits: Vec<_> = nets().map(|net| after.of(net).len()).collect();
        let mut open: Vec<_> = nets().filter(|&net| waits[net] == 0).collect();
        while let Some(net) = open.pop() {
            for &before in self.of(net) {
                waits[before] -= 1;
                open.extend((waits[before] == 0).then_some(before));
            }
        }
        waits.into_iter().map(|waits| waits > 0).collect()
    }
}

/// By root wire, the first harm that multiplexing it would do. `is_timed` tells of each port bit whether constraints
/// say when it changes or is read.
pub(crate) fn harmed(
    fabric: &Fabric<'_>,
    (family, delays): (Option<&Family>, Option<&Delays>),
    is_timed: &dyn Fn(WireId, Direction) -> bool,
    run: &Run<'_>,
) -> Result<Vec<Option<Harm>>> {
    let module = fabric.flat.module();
    let (count, mut timings) = (module.wire_count(), CellTimings::new(fabric, delays));
    let first = |a: Option<Harm>, b: Option<Harm>| a.into_iter().chain(b).min();
    let (mut harms, mut through) = (vec![None; count], Vec::new());
    let (mut launched, mut captured) = (vec![Clocks::None; count], vec![Clocks::None; count]);
    let is_clock = fabric.clock_nets();
    let mut sources = sources(fabric, &is_clock);
    let stages = fabric.marked_stages().into_iter().chain(fabric.unmarked_stages().map(|(first, _)| first));
    let (stages, mut pins) = (BTreeSet::from_iter(stages), Vec::new());
    for cell in fabric.cells() {
        run.poll(cell.index())?;
        let timing = timings.of(cell);
        pins.clear();
        pins.extend(fabric.terminals(cell));
        let net = |node: Node| pins.get(node)?.signal.wire();
        let is_gate = !fabric.is(cell, CellKind::FlipFlop) && fabric.outputs(cell).any(|net| is_clock[net]);
        let own_clock = fabric.cell_type(cell).clock_pin.or(pins.iter().position(|pin| pin.role.clock));
        let mut clock = |node: Option<Node>| {
            Clocks::One(
                node.or(own_clock).and_then(net).map_or(u32::MAX, |net| sources.root(net).index() as u32),
            )
        };
        for launch in &timing.launches {
            let clock = clock(launch.clock);
            timing.visit_after(launch.to, &mut |to| {
                net(to).iter().for_each(|&to| launched[to] = launched[to].or(clock))
            });
        }
        for (node, &pin) in pins.iter().enumerate().filter(|(_, pin)| !pin.is_output()) {
            let Some(from) = pin.signal.wire() else { continue };
            let mut is_known = timing.arcs.iter().any(|arc| arc.from == node);
            timing.visit_after(node, &mut |to| {
                through.extend(
                    net(to)
                        .filter(|_| to != node && !(pin.role.pad && pins[to].role.pad))
                        .map(|to| (from, to)),
                );
                for capture in timing.captures.iter().filter(|capture| capture.from == to) {
                    (captured[from], is_known) = (captured[from].or(clock(capture.clock)), true);
                }
            });
            let harm = match () {
                () if is_gate || pin.role.clock || Some(node) == own_clock => Some(Harm::Clock),
                () if stages.contains(&cell) => Some(Harm::Synchroniser),
                () if pin.role.pad => None,
                () => (!is_known || acts_at_once(fabric, family, cell, pin, &timing))
                    .then_some(Harm::Asynchronous),
            };
            harms[from] = first(harms[from], harm);
        }
    }
    let after = Neighbours::new(count, through.iter().copied());
    let before = Neighbours::new(count, through.iter().map(|&(from, to)| (to, from)));
    drop(through);
    run.check()?;
    let mut from_port = vec![false; count];
    for (bit, direction) in module.port_bits() {
        let Some(net) = fabric.flat.net(bit).wire() else { continue };
        from_port[net] |= direction.reads() && !is_timed(bit, Direction::Input);
        if direction.drives() && !is_timed(bit, Direction::Output) {
            harms[net] = first(harms[net], Some(Harm::Port));
        }
    }
    before.spread(&mut harms, None, first);
    after.spread(&mut from_port, false, |a, b| a || b);
    after.spread(&mut launched, Clocks::None, Clocks::or);
    before.spread(&mut captured, Clocks::None, Clocks::or);
    for (net, is_looped) in before.before_loops(&after).into_iter().enumerate() {
        let (launched, captured) = (launched[net], captured[net]);
        let joins =
            launched != Clocks::None && captured != Clocks::None && launched.or(captured) == Clocks::Several;
        let more = [(is_looped, Harm::Loop), (joins, Harm::OtherClock), (from_port[net], Harm::Port)];
        harms[net] = first(harms[net], more.into_iter().find_map(|(holds, harm)| holds.then_some(harm)));
    }
    run.check().map(|()| harms)
}

/// Each clock net is in one set with those that it is made of.
fn sources(fabric: &Fabric<'_>, is_clock: &[bool]) -> DisjointSets<WireId> {
    let module = fabric.flat.module();
    let mut sets = DisjointSets::new(module.wire_count());
    for (net, cell) in
        module.wires().filter(|&net| is_clock[net]).filter_map(|net| Some((net, fabric.driver(net)?)))
    {
        let makes = |pin: &Terminal| !pin.is_output() && (pin.role.clock || fabric.is_combinational(cell));
        let parents = fabric.terminals(cell).filter(makes).filter_map(|pin| pin.signal.wire());
        for parent in parents.filter(|&parent| is_clock[parent]) {
            let roots = [net, parent].map(|net| sets.root(net));
            sets.attach(roots[0], roots[1]);
        }
    }
    sets
}

/// Whether a pulse on the input `pin` of `cell` may have an effect that outlasts it, or that shows outside.
fn acts_at_once(
    fabric: &Fabric<'_>,
    family: Option<&Family>,
    cell: CellId,
    pin: Terminal,
    timing: &CellTiming,
) -> bool {
    let port = &fabric.flat.netlist.names[pin.port];
    let kit = family.map(|family| &family.startup);
    if fabric.may_float(cell)
        || kit.and_then(|kit| (kit.hazard)(fabric, cell)).is_some_and(|it| it.port == port)
    {
        return true;
    }
    match (fabric.kind(cell), kit) {
        (CellKind::Logic, _) => false,
        (_, Some(kit)) if fabric.primitive(cell).is_some() => (kit.is_asynchronous)(fabric, cell, pin.role),
        (CellKind::FlipFlop | CellKind::Registered, _) if fabric.primitive(cell).is_some() => pin.role.reset,
        (CellKind::FlipFlop, _) => {
            !(SAMPLED_PORTS.contains(&port) || fabric.flat.type_name(cell).starts_with("$_SDFF"))
        }
        (CellKind::Unknown, _) => true,
        _ => !timing.captures.is_empty(),
    }
}

impl CellTiming {
    /// Calls `visit` with `node`, and once with each node that arcs lead to from it.
    fn visit_after(&self, node: Node, visit: &mut impl FnMut(Node)) {
        let mut reached = smallvec::SmallVec::<[Node; 8]>::from_iter([node]);
        for next in 0.. {
            let Some(&node) = reached.get(next) else { break };
            visit(node);
            for arc in self.arcs.iter().filter(|arc| arc.from == node) {
                if !reached.contains(&arc.to) {
                    reached.push(arc.to);
                }
            }
        }
    }
}
