//! From a search's answer, in slots, to an assignment with real wires that is counted again.

use rustc_hash::FxHashSet;

use super::pack::{Limits, Request};
use super::reduce::TIMING_PINS;
use super::schedule::Scheduler;
use super::slots::Seating;
use super::{Links, Reduced, SharedWire, Sharing, Signal, Terms};
use crate::assign::improve::ESTIMATE_ERROR;
use crate::assign::{Assignment, ClockUse, Hop, Interconnect, Problem, Router, Trace, TypeId};
use crate::base::error::Result;
use crate::base::id::ids;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, NetId, Weight, add_weights};
use crate::target::Board;
use crate::timing::Signals;
use crate::timing::chains::{Chains, longest};

/// How often a schedule revises its ratios. More find a faster one, ever less often.
const STEPS: usize = 10;

/// What keeps an answer from being built.
#[derive(Clone, Debug)]
pub(crate) enum Shortage {
    /// Of some device's pins, or some link's wires.
    Wires(Weight),
    /// Of each resource, on the device that lacks most.
    Room(Vec<Weight>),
}

impl Terms {
    /// Keeps more from the next search.
    pub fn tighten(&mut self, shortage: &Shortage) {
        match shortage {
            Shortage::Wires(wires) => self.wires += wires.max(&1),
            Shortage::Room(lacks) => {
                self.load.resize(lacks.len(), 0);
                // The next answer is as likely to miss.
                self.load
                    .iter_mut()
                    .zip(lacks)
                    .for_each(|(kept, lack)| *kept += lack + (*kept + lack) / 8 * lack.signum());
            }
        }
    }
}

/// The signals of an answer that may be multiplexed, and the wires that the others leave.
#[derive(Default)]
pub(super) struct Demand {
    pub signals: Vec<Signal>,
    requests: Vec<Request>,
    feeders: Vec<Option<u32>>,
    /// By device, or on a fixed board by link.
    room: Vec<Weight>,
}

impl Demand {
    pub fn add(
        &mut self,
        (net, hop): (NetId, Option<usize>),
        from: BlockId,
        to: Vec<BlockId>,
        request: Request,
    ) {
        let feeder = self.signals.iter().rposition(|it| it.net != net || it.to.contains(&from));
        self.feeders.push(feeder.filter(|&it| self.signals[it].net == net).map(|it| it as u32));
        self.signals.push(Signal { net, hop, from, to, delay: 0 });
        self.requests.push(request);
    }

    fn bringing(&self, net: NetId, device: BlockId) -> Option<u32> {
        let first = self.signals.partition_point(|signal| signal.net < net);
        let mut own = self.signals[first..].iter().take_while(|signal| signal.net == net);
        own.position(|signal| signal.to.contains(&device)).map(|offset| (first + offset) as u32)
    }

    /// The signals that draw on each limit.
    fn loads(&self) -> Vec<Weight> {
        let mut loads = vec![0; self.room.len()];
        self.requests.iter().flat_map(|it| &it.limits).for_each(|&limit| loads[limit as usize] += 1);
        loads
    }
}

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
        if self.lack(problem, &answer, left).is_none() {
            return Ok(Ok(answer));
        }
        let mut demand = self.demand(&|part| problem.offers[part].pins, &answer, &landings);
        let Some((leader, loads)) = self.keep_frame_wires(problem, &answer, &mut demand) else {
            return Ok(Err(Shortage::Wires(1)));
        };
        let (latency, ratio) =
            (self.latency(&answer), least_ratio(&demand, terms.wires - Weight::from(board.is_some())));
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
            match self.lack(problem, &built, left) {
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

    /// `landings` has the device on which each input may be passed on.
    pub(super) fn demand(
        &self,
        pins: &dyn Fn(TypeId) -> Weight,
        answer: &Assignment,
        landings: &[(NetId, BlockId)],
    ) -> Demand {
        let mut demand = Demand::default();
        if let Some(mapping) = answer.mapping() {
            demand.room = mapping.board.links.iter().map(|link| link.wires.unwrap_or(0).into()).collect();
            for tree in &mapping.trees {
                for (position, &Hop { from, to, link, .. }) in tree.hops.iter().enumerate() {
                    let (sender, limits) =
                        (2 * link as u32 + u32::from(from < to), Limits::from_iter([link as u32]));
                    match self.shareable[tree.net] {
                        true => demand.add(
                            (tree.net, Some(position)),
                            from,
                            vec![to],
                            Request { sender, limits, has_pin: None },
                        ),
                        false => demand.room[link] -= 1,
                    }
                }
            }
            return demand;
        }
        demand.room = answer.devices.iter().map(|device| pins(device.type_id) - TIMING_PINS).collect();
        answer.for_each_route(self.graph, |route| {
            let landing = landings.binary_search_by_key(&route.net, |it| it.0).ok().map(|at| landings[at].1);
            let from = route.source.or(landing).filter(|_| self.shareable[route.net]);
            let to: Vec<_> = route.receivers.iter().copied().filter(|&device| Some(device) != from).collect();
            let Some(from) = from.filter(|_| !to.is_empty()) else {
                return route.ends().for_each(|device| demand.room[device] -= 1);
            };
            let mut limits: Limits = to.iter().chain([&from]).map(|device| device.0).collect();
            limits.sort_unstable();
            let has_pin = self.graph.wiring(route.net).port.then_some(from.0);
            demand.room[from] -= Weight::from(has_pin.is_some());
            demand.add((route.net, None), from, to, Request { sender: from.0, limits, has_pin });
        });
        demand
    }

    /// Chooses the leader, which has most room, and takes the wires for its frame from a fixed board. Also returns the
    /// wires that each link needs before those.
    fn keep_frame_wires(
        &self,
        problem: &Problem<'_>,
        answer: &Assignment,
        demand: &mut Demand,
    ) -> Option<(BlockId, Vec<usize>)> {
        let ends = demand.signals.iter().flat_map(|signal| signal.to.iter().copied().chain([signal.from]));
        let (each, mut used) = (self.logic.of_end(), vec![0; answer.devices.len()]);
        ends.for_each(|device| used[device] += 1);
        let fill = |&device: &BlockId| {
            let (own, capacity) =
                (&answer.devices[device], &problem.offers[answer.devices[device].type_id].capacity);
            let shares = (0..each.len()).filter(|&r| each[r] > 0);
            shares
                .map(|r| {
                    (own.load[r] * crate::hypergraph::LINK_LOAD_UNIT + used[device] * each[r])
                        / capacity[r].max(1)
                })
                .max()
        };
        let linked: Vec<BlockId> = ids(used.len()).filter(|&device: &BlockId| used[device] > 0).collect();
        let leader = linked.iter().copied().min_by_key(fill)?;
        let Some(mapping) = answer.mapping() else { return Some((leader, Vec::new())) };
        let senders: std::collections::BTreeSet<_> =
            demand.requests.iter().map(|request| request.sender).collect();
        let links = mapping.board.links.iter().zip(&demand.room);
        let mut loads: Vec<_> =
            links.map(|(link, room)| (Weight::from(link.wires.unwrap_or(0)) - room) as usize).collect();
        senders.into_iter().for_each(|sender| loads[sender as usize / 2] += 1);
        let traces = Router::beside(answer, loads.clone()).spread(leader, &linked).ok()?;
        traces.iter().filter_map(|trace| trace.hop).for_each(|hop| demand.room[hop.link] -= 1);
        Some((leader, loads))
    }

    /// Without the frame's wires. Each of the `wires` has its slots, and perhaps its number. The chains are with real
    /// delays, and with none.
    pub(super) fn links(
        &self,
        demand: &Demand,
        (seating, wires): (&mut Seating, Vec<(Option<usize>, Vec<Option<usize>>)>),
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
        let wire = |(number, slots): (Option<usize>, Vec<Option<usize>>)| {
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

    /// `left` is the room of a resource that the search left on a device. To keep less than that would change nothing.
    fn lack(
        &self,
        problem: &Problem<'_>,
        answer: &Assignment,
        left: impl Fn(usize, usize) -> Weight,
    ) -> Option<Shortage> {
        let devices = answer.devices.iter().map(|device| (device, &problem.offers[device.type_id]));
        let most = |r: usize| {
            let excess =
                devices.clone().map(|(device, offer)| device.load[r] - offer.capacity[r]).enumerate();
            excess.filter(|it| it.1 > 0).map(|(device, excess)| excess + left(device, r)).fold(0, Weight::max)
        };
        let lacks: Vec<_> = (0..self.graph.resource_count()).map(most).collect();
        let links = answer.mapping().into_iter().flat_map(|it| it.board.links.iter().zip(&it.usage.links));
        let links =
            links.map(|(link, used)| used.load as Weight - Weight::from(link.wires.unwrap_or(u32::MAX)));
        let wires =
            devices.clone().map(|(device, offer)| device.pins - offer.pins).chain(links).fold(0, Weight::max);
        let room = lacks.iter().any(|&lack| lack > 0).then_some(Shortage::Room(lacks));
        (wires > 0).then_some(Shortage::Wires(wires)).or(room)
    }
}

/// The ratio that the signals need if `kept` wires of each limit are kept from them.
fn least_ratio(demand: &Demand, kept: Weight) -> u32 {
    let ratio = |(load, room): (Weight, &Weight)| (load as u32).div_ceil((room - kept).max(1) as u32);
    demand.loads().into_iter().zip(&demand.room).map(ratio).fold(1, u32::max)
}
