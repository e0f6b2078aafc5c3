//! From a search's answer, in slots, to an assignment with real wires that is counted again.

use rustc_hash::FxHashSet;

use super::demand::Demand;
use super::schedule::Scheduler;
use super::shortage::Shortage;
use super::slots::Seating;
use super::{Links, Reduced, SharedWire, Sharing, Signal, Terms};
use crate::assign::improve::ESTIMATE_ERROR;
use crate::assign::{Assignment, ClockUse, Hop, Interconnect, Problem, Router, Trace};
use crate::base::error::Result;
use crate::base::id::ids;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, Weight, add_weights};
use crate::target::Board;
use crate::timing::Signals;
use crate::timing::chains::{Chains, longest};

/// How often a schedule revises its ratios. More find a faster one, ever less often.
const STEPS: usize = 10;

/// A shared wire's number, if it has one yet, and the signal in each slot.
type SeatedWire = (Option<usize>, Vec<Option<usize>>);

impl Sharing<'_> {
    /// The assignment for `found`, which answers the `reduced` problem. `problem` and `board` are as they really are.
    pub fn wire_up(
        &self,
        (problem, board): (&Problem<'_>, Option<&Board>),
        (reduced, terms): (&Reduced, &Terms),
        found: &Assignment,
        run: &Run<'_>,
    ) -> Result<Result<Assignment, Shortage>> {
        let (layout, landings) = reduced.read(found);
        let mut answer = Assignment { layout, links: None, ..found.clone() };
        let usage = answer.layout.usage(self.graph, answer.devices.len());
        if let Some((Interconnect::Board(mapping), board)) = Some(&mut answer.interconnect).zip(board) {
            mapping.board = board.clone();
        } else if usage.iter().any(|usage| usage.instances == 0) {
            return Ok(Err(Shortage::Wires(1)));
        }
        answer.devices.iter_mut().zip(usage).for_each(|(device, usage)| device.load = usage.load);
        self.count_wires(&mut answer);
        let left = |device: usize, r: usize| {
            reduced.offers[found.devices[device].type_id].capacity[r] - found.devices[device].load[r]
        };
        if Shortage::of(problem, &answer, left).is_none() {
            return Ok(Ok(answer));
        }
        let mut demand = self.demand(&|part| problem.offers[part].pins, &answer, &landings);
        let Some((leader, loads)) = self.keep_frame_wires(problem, &answer, &mut demand) else {
            return Ok(Err(Shortage::Wires(1)));
        };
        let (latency, ratio) =
            (self.latency(&answer), demand.least_ratio(terms.wires - Weight::from(board.is_some())));
        let chains = self.chains(&answer, &demand, latency, run)?;
        let (instant, mut lack) = (chains.instant(latency), Shortage::Wires(1));
        // Real delays put slots further apart than a limit on cycles may bear.
        for aim in [&chains, &instant].into_iter().skip(usize::from(!self.estimator.is_real())) {
            let (requests, room, frames) = (&demand.requests, &demand.room, terms.frames());
            let seating = Scheduler { chains: aim, requests, room, frames, steps: STEPS }.run(run);
            run.check()?;
            let mut seating = match seating {
                Ok(seating) => seating,
                Err(wires) => return Ok(Err(Shortage::Wires(wires))),
            };
            let wires = seating.shared_wires().into_iter().map(|slots| (None, slots)).collect();
            let mut links =
                self.links(&demand, (&mut seating, wires), [&chains, &instant], (leader, latency, ratio));
            // Each device has a pin for it, and may need links after an edit.
            let listeners =
                if board.is_some() { links.devices() } else { ids(answer.devices.len()).collect() };
            let frame_wires = Router::beside(&answer, loads.clone()).spread(leader, &listeners);
            links.frame_wires = frame_wires.expect("wires were kept for the frame");
            let is_slow =
                self.max_cycles.is_some_and(|most| links.cycles > most) && !std::ptr::eq(aim, &instant);
            let built = self.with_links(answer.clone(), links);
            match Shortage::of(problem, &built, left) {
                None if is_slow => {}
                None => return Ok(Ok(built)),
                Some(shortage) => {
                    lack = shortage;
                    break;
                }
            }
        }
        Ok(Err(lack))
    }

    pub(super) fn chains(
        &self,
        answer: &Assignment,
        demand: &Demand,
        latency: u8,
        run: &Run<'_>,
    ) -> Result<Chains> {
        let bringing = |net, device: Option<BlockId>| {
            let port = || Some(answer.mapping()?.tree(net)?.landings.first()?.device);
            demand.bringing(net, device.or_else(port)?)
        };
        let signals = Signals { feeders: &demand.feeders, bringing: &bringing };
        answer.named(|placed| self.estimator.chains(placed, &signals, (self.period, latency), run))
    }

    /// An input register costs each crossing a cycle, so there is one only if the link clock may need it.
    pub(super) fn latency(&self, answer: &Assignment) -> u8 {
        let periods =
            answer.devices.iter().filter_map(|device| self.estimator.link_period(device.type_id.index(), 1));
        1 + u8::from(periods.max().is_some_and(|least| least as f64 * ESTIMATE_ERROR > self.period as f64))
    }

    /// Without the frame's wires. The chains are with real delays, and with none.
    pub(super) fn links(
        &self,
        demand: &Demand,
        (seating, wires): (&mut Seating, Vec<SeatedWire>),
        [real, instant]: [&Chains; 2],
        (leader, latency, ratio): (BlockId, u8, u32),
    ) -> Links {
        let frame = seating.frame;
        let arrivals = real.arrivals(frame.into(), &mut seating.seats, |_, _| {});
        let (mut signals, mut new_of, mut ready) = (Vec::new(), Vec::new(), vec![0.0; frame.into()]);
        for (index, signal) in demand.signals.iter().enumerate() {
            new_of.push((seating.seats[index].ratio > 1).then_some(signals.len()));
            if seating.seats[index].ratio > 1 {
                real.ready(index, &arrivals, &mut ready);
                // Its paths were taken to start a cycle late.
                let [before, after] =
                    [&ready, real.held(index, &arrivals)].map(|it| longest(it.iter().copied()));
                let is_first = f32::from(before <= real.start(index));
                signals.push(Signal {
                    delay: ((after - before + is_first) * self.period as f32) as i64,
                    ..signal.clone()
                });
            }
        }
        let sender =
            |slots: &[Option<usize>]| slots.iter().flatten().map(|&it| demand.signals[it].from).next();
        let mut taken: FxHashSet<_> = wires.iter().map(|(number, slots)| (sender(slots), *number)).collect();
        let wire = |(number, slots): SeatedWire| {
            let number =
                number.or_else(|| (0..).find(|&it| taken.insert((sender(&slots), Some(it))))).unwrap_or(0);
            let slots: Vec<_> = slots.into_iter().map(|signal| new_of[signal?]).collect();
            let own: Vec<&Signal> = slots.iter().flatten().map(|&signal| &signals[signal]).collect();
            let to = std::collections::BTreeSet::from_iter(own.iter().flat_map(|signal| &signal.to).copied());
            SharedWire {
                trace: Trace { from: own[0].from, to: to.into_iter().collect(), hop: None },
                number,
                slots,
            }
        };
        let wires = wires.into_iter().map(wire).collect();
        let arrivals = instant.arrivals(frame.into(), &mut seating.seats, |_, _| {});
        let path = instant.worst_path(&arrivals).into_iter();
        let worst_path = path.filter_map(|(signal, time)| Some((new_of[signal]?, time as u32))).collect();
        let cycles = instant.strain(&arrivals).0 as u32;
        Links {
            frame,
            latency,
            width: self.logic.width,
            cycles,
            worst_path,
            signals,
            wires,
            leader,
            frame_wires: Vec::new(),
            ratio,
        }
    }

    /// `answer` with the wires and the logic of `links`.
    pub(super) fn with_links(&self, mut answer: Assignment, links: Links) -> Assignment {
        let circuits = links.circuits(answer.devices.len(), &|_| String::new());
        for (device, circuit) in answer.devices.iter_mut().zip(&circuits) {
            add_weights(&mut device.load, &self.logic.load(circuit));
        }
        answer.links = Some(Box::new(links));
        self.count_wires(&mut answer);
        answer
    }

    /// Counts each device's pins, and on a fixed board gives each hop its wire.
    pub(super) fn count_wires(&self, answer: &mut Assignment) {
        let mut pins = vec![0; answer.devices.len()];
        let Assignment { interconnect: Interconnect::Board(mapping), links, devices, .. } = answer else {
            answer.for_each_wire(self.graph, |ends, _| ends.iter().for_each(|&device| pins[device] += 1));
            return answer.devices.iter_mut().zip(pins).for_each(|(device, pins)| device.pins = pins);
        };
        let mut loads = vec![0; mapping.board.links.len()];
        let mut take = |hop: &mut Hop| {
            (hop.wire, loads[hop.link]) = (loads[hop.link], loads[hop.link] + 1);
            [hop.from, hop.to].into_iter().for_each(|device| pins[device] += 1);
        };
        for tree in &mut mapping.trees {
            let is_shared =
                |hop: &Hop| links.as_ref().is_some_and(|links| links.bringing(tree.net, hop.to).is_some());
            tree.hops.iter_mut().filter(|hop| !is_shared(hop)).for_each(&mut take);
        }
        if let Some(Links { wires, signals, frame_wires, .. }) = links.as_deref_mut() {
            for SharedWire { trace, slots, .. } in wires {
                for signal in slots.iter().flatten().map(|&signal| &signals[signal]) {
                    let tree = mapping.trees.partition_point(|tree| tree.net < signal.net);
                    let hop = &mut mapping.trees[tree].hops[signal.hop.unwrap_or(0)];
                    *hop = *trace.hop.get_or_insert_with(|| (take(hop), *hop).1);
                }
            }
            frame_wires.iter_mut().filter_map(|trace| trace.hop.as_mut()).for_each(&mut take);
            let named = |(fpga, pin): &(crate::target::FpgaId, String)| {
                [mapping.board.fpgas[*fpga].name.clone(), pin.clone()]
            };
            let listed = mapping.board.clocks.iter().filter(|clock| clock.port == self.clock);
            let pins = listed.flat_map(|clock| &clock.pins).map(named).collect();
            mapping.usage.clocks.push(ClockUse { port: self.clock.into(), pins });
        }
        mapping.trees.iter().flat_map(|tree| &tree.landings).for_each(|landing| pins[landing.device] += 1);
        mapping.usage.links.iter_mut().zip(loads).for_each(|(link, load)| link.load = load as u64);
        devices
            .iter_mut()
            .zip(pins)
            .for_each(|(device, pins)| device.pins = pins + Weight::from(links.is_some()));
    }
}
