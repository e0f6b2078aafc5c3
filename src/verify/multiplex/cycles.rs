//! The most edges of the link clock from a change of the design's registers and inputs until all that they feed is right.

use super::Links;
use crate::base::error::Result;
use crate::base::run::Run;
use crate::cells::{CellTypes, Fabric};
use crate::netlist::{Dialect, Direction, Flat, Netlist, Roots};
use crate::system::link_logic::{Local, Share, fault};
use crate::timing::CellTimings;

/// The phases that one pass over the logic times. More take fewer passes, and more memory for each net.
const PHASES: usize = 16;

/// A way through a cell, over a wire of the board, or over a link to the flip-flop that holds the signal.
#[derive(Clone, Copy)]
struct Step {
    from: u32,
    to: u32,
    hold: Option<u32>,
}

/// The nodes are the board's wires, and then each device's nets and the insides of its cells.
struct Logic {
    steps: Vec<Step>,
    /// For each node, whether a register, a hard block or an output of the design reads it.
    is_end: Vec<bool>,
}

/// `netlist` is only borrowed, and comes back as it was.
pub(super) fn count(netlist: &mut Netlist, links: &Links<'_>, run: &Run<'_>) -> Result<usize> {
    let (board, holds) = (&netlist.modules[links.board], &links.logic.holds);
    let (roots, mut logic) =
        (Roots::of(board), Logic { steps: Vec::new(), is_end: vec![false; board.wire_count()] });
    let outputs = board.port_bits().into_iter().filter(|bit| bit.1.drives());
    outputs.filter_map(|(bit, _)| roots.net(bit).wire()).for_each(|net| logic.is_end[net] = true);

    let (types, mut firsts) = (CellTypes::new(netlist, &links.summary.silicon.primitives), Vec::new());
    for (&device, share) in links.devices.iter().zip(&links.logic.devices) {
        firsts.push(logic.is_end.len());
        let flat = Flat::of_module(std::mem::replace(netlist, Netlist::new(Dialect::Blif)), device);
        let added = Fabric::new(&flat, &types, run).and_then(|fabric| {
            logic.add(&fabric, share, CellTimings::new(&fabric, links.delays.as_ref()), run)
        });
        *netlist = flat.netlist;
        added?;
    }
    let node = |Local { device, net }| (firsts[device] + net.index()) as u32;
    let held = holds.iter().zip(0..).map(|(it, at)| Step {
        from: node(it.source),
        to: node(it.output),
        hold: Some(at),
    });
    logic.steps.extend(held);

    let steps = logic.behind_links().ok_or_else(|| fault("feeds a combinational loop".into()))?;
    let (mut times, mut most) = (vec![[0_u32; PHASES]; logic.is_end.len()], 0);
    for first in (0..links.logic.frame).step_by(PHASES) {
        run.check()?;
        steps.iter().for_each(|step| times[step.to as usize] = [0; PHASES]);
        for &Step { from, to, hold } in &steps {
            let mut arrivals = times[from as usize];
            if let Some(hold) = hold.map(|hold| &holds[hold as usize]) {
                // The first edge after the change is that of the phase.
                for (edges, phase) in arrivals.iter_mut().zip(first as i64..) {
                    *edges =
                        (hold.slots.next(phase + i64::from(*edges)) - phase + 1) as u32 + hold.latency as u32;
                }
            }
            times[to as usize].iter_mut().zip(arrivals).for_each(|(known, edges)| *known = edges.max(*known));
        }
        let ends = steps.iter().filter(|step| logic.is_end[step.to as usize]);
        most = ends.flat_map(|step| times[step.to as usize]).fold(most, u32::max);
    }
    Ok(most as usize)
}

impl Logic {
    fn step(&mut self, from: usize, to: usize) {
        self.steps.push(Step { from: from as u32, to: to as u32, hold: None });
    }

    /// Adds a device. Nothing is read back from a pad that it drives.
    fn add(
        &mut self,
        fabric: &Fabric<'_>,
        share: &Share,
        mut timings: CellTimings<'_>,
        run: &Run<'_>,
    ) -> Result<()> {
        let (first, mut pins) = (self.is_end.len(), Vec::new());
        self.is_end.resize(first + fabric.flat.module().wire_count(), false);
        for socket in &share.sockets {
            let Some(net) = fabric.flat.net(socket.wire).wire().map(|net| first + net.index()) else {
                continue;
            };
            match socket.direction {
                Direction::Input => self.step(socket.trace, net),
                Direction::Output => self.step(net, socket.trace),
                Direction::Inout => self.is_end[net] = true,
            }
        }
        for cell in fabric.cells().filter(|&cell| !share.has_cell[cell]) {
            run.poll(cell.index())?;
            let (timing, inside) = (timings.of(cell), self.is_end.len());
            self.is_end.resize(inside + timing.inner_nodes, false);
            pins.clear();
            pins.extend(fabric.terminals(cell));
            let node = |node: usize| match pins.get(node) {
                Some(pin) => pin.signal.wire().map(|net| first + net.index()),
                None => Some(inside + node - pins.len()),
            };
            let arcs = timing.arcs.iter().filter(|arc| pins.get(arc.from).is_none_or(|pin| !pin.role.pad));
            arcs.clone()
                .filter_map(|arc| node(arc.from).zip(node(arc.to)))
                .for_each(|(from, to)| self.step(from, to));
            let ends = (0..pins.len())
                .filter(|&pin| !pins[pin].is_output() && arcs.clone().all(|arc| arc.from != pin));
            for end in ends.chain(timing.captures.iter().map(|capture| capture.from)).filter_map(node) {
                self.is_end[end] = true;
            }
        }
        Ok(())
    }

    /// The steps over links and all that come after one, each after those that lead to it. `None` if they form a loop.
    fn behind_links(&mut self) -> Option<Vec<Step>> {
        self.steps.sort_unstable_by_key(|step| step.from);
        let starts: Vec<_> = {
            let mut rest = self.steps.iter().peekable();
            let mut count =
                |node: usize| std::iter::from_fn(|| rest.next_if(|it| it.from as usize == node)).count();
            let ends = (0..self.is_end.len()).scan(0, |end, node| Some((*end += count(node), *end).1));
            [0].into_iter().chain(ends).collect()
        };
        let from = |node: u32| &self.steps[starts[node as usize]..starts[node as usize + 1]];
        let links = || self.steps.iter().filter(|step| step.hold.is_some());
        // For each node, the steps into it that are yet to be taken.
        let (mut waits, mut open) = (vec![0_u32; self.is_end.len()], Vec::from_iter(links()));
        while let Some(&Step { to, .. }) = open.pop() {
            waits[to as usize] += 1;
            open.extend(from(to).iter().filter(|step| waits[to as usize] == 1 && step.hold.is_none()));
        }
        let mut order: Vec<_> = links().filter(|step| waits[step.from as usize] == 0).copied().collect();
        for next in 0.. {
            let Some(&Step { to, .. }) = order.get(next) else { break };
            waits[to as usize] -= 1;
            if waits[to as usize] == 0 {
                order.extend(from(to));
            }
        }
        waits.iter().all(|&waits| waits == 0).then_some(order)
    }
}
