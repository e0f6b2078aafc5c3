//! Links on wires that exist. Each signal keeps its slot if it can, so that the logic of most devices stays as it was.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::demand::Demand;
use super::pack::Request;
use super::schedule::FRAMES;
use super::slots::Seating;
use super::{Sharing, Signal};
use crate::assign::{Assignment, Router, Trace};
use crate::base::error::{Error, Result};
use crate::base::id::ids;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, NetId};

/// The slots are dealt again, at the price of rebuilding every device, once a path takes this share of its time.
const TIGHT: f32 = 0.9;

/// A wire between devices that signals may take.
#[derive(Clone, Debug)]
pub(crate) struct GivenWire {
    /// `None` if any of `to` may drive it.
    pub from: Option<BlockId>,
    pub to: Vec<BlockId>,
    /// That which it had among the shared wires of its sender.
    pub number: Option<usize>,
    /// What it carried: one net if it was plain, and none if it was idle.
    pub slots: Vec<Option<NetId>>,
}

/// What a board has for links, and what it had on them.
pub(crate) struct GivenLinks<'a> {
    /// 0 if it had none.
    pub frame: u8,
    pub latency: u8,
    pub leader: BlockId,
    pub frame_wires: Vec<Trace>,
    pub wires: Vec<GivenWire>,
    /// By net, the device that has the pin of each input.
    pub landings: Vec<(NetId, BlockId)>,
    /// Whether a net has plain wires that are not among these.
    pub is_laid: &'a dyn Fn(NetId) -> bool,
}

/// A wire, and the signals that it is to carry, each with the slot that it had there.
struct Loaded {
    wire: GivenWire,
    signals: Vec<(Signal, Option<usize>)>,
}

impl Loaded {
    fn reached(&self, from: BlockId, to: &[BlockId]) -> Vec<BlockId> {
        let may_send = self.wire.from.map_or(self.wire.to.contains(&from), |driver| driver == from);
        to.iter().copied().filter(|device| may_send && self.wire.to.contains(device)).collect()
    }

    /// Takes `signal` to those of its receivers that it reaches, and leaves it the others.
    fn take(&mut self, signal: &mut Signal, slot: Option<usize>) {
        let to = self.reached(signal.from, &signal.to);
        if !to.is_empty() {
            signal.to.retain(|device| !to.contains(device));
            self.wire.from = Some(signal.from);
            self.signals.push((Signal { to, ..signal.clone() }, slot));
        }
    }
}

impl Sharing<'_> {
    /// `answer`, which has plain wires, with its nets on those that are `given`. A signal that none of them can carry
    /// gets a new one. No limit is checked.
    pub fn wire_up_on(
        &self,
        mut answer: Assignment,
        given: &GivenLinks<'_>,
        run: &Run<'_>,
    ) -> Result<Assignment> {
        self.count_wires(&mut answer);
        let mut signals = self.demand(&|_| 0, &answer, &given.landings).signals;
        signals.retain(|signal| !(given.is_laid)(signal.net));
        let frames = FRAMES
            .into_iter()
            .filter(|&frame| frame >= given.frame && frame.is_multiple_of(given.frame.max(1)));
        let loadings = frames.map(|frame| (frame, load(&signals, &given.wires, frame)));
        let (frame, wires) = loadings.min_by_key(|(_, wires)| wires.len()).ok_or_else(|| {
            Error::input("the earlier result's frame is not one that links have", "use --afresh")
        })?;
        let mut parts: Vec<_> =
            wires.iter().enumerate().flat_map(|(at, it)| it.signals.iter().map(move |it| (at, it))).collect();
        parts.sort_by_key(|(_, (signal, _))| (signal.net, signal.hop));
        let mut ratios: Vec<_> = wires.iter().map(|it| it.signals.len().max(it.wire.slots.len())).collect();
        for own in parts.chunk_by(|a, b| (a.1.0.net, a.1.0.hop) == (b.1.0.net, b.1.0.hop)) {
            // A plain wire is its net's only one.
            if own.len() > 1 || (answer.mapping().is_none() && self.graph.wiring(own[0].1.0.net).port) {
                own.iter().for_each(|&(wire, _)| ratios[wire] = ratios[wire].max(2));
            }
        }
        let divisor = |least: usize| {
            (least.max(1) as u8..=frame).find(|&ratio| frame.is_multiple_of(ratio)).unwrap_or(frame)
        };
        let ratios: Vec<_> = ratios.into_iter().map(divisor).collect();
        if parts.iter().all(|&(wire, _)| ratios[wire] == 1) {
            return Ok(answer);
        }
        let (mut demand, mut seats) = (Demand::default(), Vec::new());
        for &(wire, (signal, slot)) in &parts {
            let request = Request { sender: signal.from.0, limits: Default::default(), has_pin: None };
            demand.add((signal.net, signal.hop), signal.from, signal.to.clone(), request);
            seats.push((wire, slot.filter(|_| usize::from(ratios[wire]) == wires[wire].wire.slots.len())));
        }
        let latency = if given.frame > 0 { given.latency } else { self.latency(&answer) };
        let chains = self.chains(&answer, &demand, latency, run)?;
        let instant = chains.instant(latency);
        let aim = if self.estimator.is_real() { &chains } else { &instant };
        let finished = |seats: &[(usize, Option<usize>)]| {
            let mut seating = Seating::on_wires(aim, &ratios, seats, frame);
            let shared = seating.pools.iter().zip(&wires).filter(|(pool, _)| pool.slots.len() > 1);
            let shared = shared.map(|(pool, it)| {
                (it.wire.number, pool.slots.iter().map(|it| it.first().copied()).collect())
            });
            let shared = shared
                .filter(|(_, slots): &(_, Vec<Option<usize>>)| slots.iter().any(Option::is_some))
                .collect();
            let strain = seating.strain.0;
            (
                self.links(
                    &demand,
                    (&mut seating, shared),
                    [&chains, &instant],
                    (given.leader, latency, frame.into()),
                ),
                strain,
            )
        };
        let (mut links, strain) = finished(&seats);
        let is_over = self.max_cycles.is_some_and(|most| links.cycles > most);
        if is_over || (self.estimator.is_real() && strain > TIGHT) {
            let (fresh, less) = finished(&seats.iter().map(|&(wire, _)| (wire, None)).collect::<Vec<_>>());
            links = if less < strain { fresh } else { links };
        }
        let is_told = |&device: &BlockId| {
            device == given.leader || given.frame_wires.iter().any(|it| it.to.contains(&device))
        };
        links.frame_wires = match links.devices().iter().all(is_told) {
            true => given.frame_wires.clone(),
            false => {
                let loads = vec![0; answer.mapping().map_or(0, |mapping| mapping.board.links.len())];
                let all: Vec<_> = ids(answer.devices.len()).collect();
                Router::beside(&answer, loads).spread(given.leader, &all).map_err(|_| {
                    Error::infeasible(
                        "no links lead from the frame's leader to every FPGA in use",
                        "use --afresh",
                    )
                })?
            }
        };
        Ok(self.with_links(answer, links))
    }
}

/// Puts `signals` on `wires`, at most a `frame` of them on each, and then on further wires.
fn load(signals: &[Signal], wires: &[GivenWire], frame: u8) -> Vec<Loaded> {
    let mut loaded: Vec<_> =
        wires.iter().map(|wire| Loaded { wire: wire.clone(), signals: Vec::new() }).collect();
    let (mut had, mut of_sender) = (FxHashMap::<_, Vec<_>>::default(), FxHashMap::<_, Vec<_>>::default());
    for (at, wire) in wires.iter().enumerate() {
        let slots = wire.slots.iter().enumerate().filter_map(|(slot, net)| Some((slot, (*net)?)));
        slots.for_each(|(slot, net)| had.entry(net).or_default().push((at, slot)));
        let senders = if wire.from.is_some() { wire.from.as_slice() } else { &wire.to };
        senders.iter().for_each(|&device| of_sender.entry(device).or_default().push(at));
    }
    let mut signals = signals.to_vec();
    for signal in &mut signals {
        had.get(&signal.net)
            .into_iter()
            .flatten()
            .for_each(|&(at, slot)| loaded[at].take(signal, Some(slot)));
    }
    signals.sort_by_key(|signal| Reverse(signal.to.len()));
    for signal in &mut signals {
        while !signal.to.is_empty() {
            // An empty slot changes least, and then the lowest ratio is fastest.
            let merit = |&at: &usize| {
                let Loaded { wire, signals } = &loaded[at];
                let reached = loaded[at].reached(signal.from, &signal.to).len();
                (reached, signals.len() < wire.slots.len().max(1), Reverse(signals.len()), Reverse(at))
            };
            let own = of_sender.entry(signal.from).or_default();
            let open =
                own.iter().copied().filter(|at| loaded[*at].signals.len() < frame.into() && merit(at).0 > 0);
            let at = open.max_by_key(merit).unwrap_or(loaded.len());
            if at == loaded.len() {
                let wire = GivenWire {
                    from: Some(signal.from),
                    to: signal.to.clone(),
                    number: None,
                    slots: Vec::new(),
                };
                loaded.push(Loaded { wire, signals: Vec::new() });
                own.push(at);
            }
            loaded[at].take(signal, None);
        }
    }
    loaded
}
