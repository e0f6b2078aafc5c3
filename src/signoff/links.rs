//! Link logic in the graph of a routed board.
//!
//! As routed, a multiplexed signal ends at the flip-flop that samples it, and starts again at the one that holds it. Here
//! the two are joined by a wait for its slot, and the link clock keeps only the paths among its own flip-flops.

use rustc_hash::{FxHashMap, FxHashSet};

use super::board::{Board, Point, Role};
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::netlist::{CellId, WireId};
use crate::output::Summary;
use crate::system::link_logic::{LinkLogic, Marks, Plugged, Socket, fault};
use crate::system::{Multiplexing, System};
use crate::target::timing::{ClockId, Ps, Span};
use crate::timing::{Capture, PathSlot, PointId, Sense, Timer, Wait};

pub(super) struct Links {
    /// The port of the link clock.
    clock: PointId,
    pub waits: Vec<Wait>,
}

impl Links {
    /// That of the link clock.
    pub fn period(&self, timer: &Timer) -> Result<Ps> {
        let id = timer.clocks().iter().position(|clock| clock.sources.contains(&self.clock));
        let unknown = || fault("has a clock without a frequency".into()).with_remedy("run `assign` again");
        id.and_then(|id| timer.period(ClockId::new(id))).ok_or_else(unknown)
    }
}

/// What the waits are charged besides the routed delays.
#[derive(Clone, Copy)]
pub(super) struct Margins {
    /// The most by which a clock reaches one device before another.
    pub skew: Ps,
    /// That of the link clock, for setup.
    pub uncertainty: Ps,
}

/// The port of the link clock.
pub(super) fn clock_of(board: &Board, stated: &Multiplexing) -> Result<PointId> {
    let port = board.ports.get(&stated.clock).map(|port| port.inward);
    port.ok_or_else(|| fault(format!("has no clock: no pin list has `{}`", stated.clock)))
}

pub(super) fn join(
    board: &mut Board,
    (summary, system): (&Summary, &System),
    (stated, clock): (&Multiplexing, PointId),
    margins: Margins,
    run: &Run<'_>,
) -> Result<Links> {
    let logic = read(board, (summary, system), stated, run)?;
    let is_link = |board: &Board, point: PointId| {
        let Point { place, cell, .. } = board.points[point];
        cell.is_some_and(|cell| logic.devices[place].has_cell[cell])
    };
    let ends = board.captures.iter().map(|capture| capture.data).filter(|&point| is_link(board, point));
    board.strict_ends = ends.collect();

    let mut editor = Editor::new(board, clock);
    let samples: Vec<_> = logic
        .senders
        .iter()
        .map(|it| {
            let nets: Vec<_> = it.signals.iter().map(|signal| signal.0).collect();
            editor.cut_inputs((it.device, it.cell), &nets)
        })
        .collect::<Result<_>>()?;
    let rows = logic.ports.iter().filter_map(|port| {
        let row = system.devices[port.device].ports.iter().find(|row| row.name == port.port)?;
        Some((port.sender?, &row.net))
    });
    let wires: FxHashMap<_, _> = rows.collect();
    let ratios: FxHashMap<_, _> = stated.wires.iter().map(|wire| (&wire.name, wire.slots.len())).collect();
    let mut waits = Vec::new();
    for hold in &logic.holds {
        run.check()?;
        let (held, delay) = editor.take_output((hold.output.device, hold.cell), hold.output.net)?;
        let inner = Point { role: Role::Input, place: hold.source.device, cell: None, net: None };
        let points = [(); 2].map(|()| editor.board.add_point(inner));
        let pins: Vec<_> = samples[hold.sender].iter().filter(|pin| pin.net == hold.source.net).collect();
        // The skews of the link clock cancel along a path, but for those of its first and its last device. The same goes
        // for the design's clock, so a path is charged two, at its first link.
        for (point, skew) in points.into_iter().zip([2 * margins.skew, 0]) {
            let margin = Span { early: -skew, late: skew + margins.uncertainty };
            editor
                .added
                .extend(pins.iter().map(|pin| (pin.point, point, pin.to_edge + margin, Sense::Blocked)));
            editor.added.push((point, held, delay, Sense::Blocked));
        }
        waits.push(Wait { points, slots: hold.slots, latency: hold.latency });
        let wire = wires.get(&hold.sender).map_or_else(String::new, |&name| name.clone());
        let ratio = ratios.get(&wire).copied().filter(|&ratio| ratio > 0).unwrap_or(logic.frame);
        editor.board.slots.insert(held, PathSlot { wire, slot: hold.slots.next(0) as usize % ratio, ratio });
    }
    editor.finish();

    // Start-up logic counts on the link clock, and tells the other clocks through synchronisers.
    let is_clocked = board.reached([clock].into_iter(), false);
    let counters = board.launches.iter().filter(|it| is_clocked[it.clock] && !is_link(board, it.output));
    let counters: FxHashSet<_> = counters.map(|launch| launch.output).collect();
    let is_told = board.reached(counters.iter().copied(), false);
    let is_counted =
        board.reached(board.captures.iter().filter(|it| is_clocked[it.clock]).map(|it| it.data), true);
    let is_own = |point: PointId| counters.contains(&point) || is_told[point] && is_counted[point];
    board.arcs.retain(|&(from, to, ..)| !is_own(from) || is_counted[to]);
    Ok(Links { clock, waits })
}

/// From the netlists that were routed, joined as the pin lists say.
fn read(
    board: &Board,
    (summary, system): (&Summary, &System),
    stated: &Multiplexing,
    run: &Run<'_>,
) -> Result<LinkLogic> {
    let flats = board.devices.iter().map(|device| &device.flat);
    let mut devices: Vec<_> = flats
        .map(|flat| Plugged { netlist: &flat.netlist, module: flat.module(), sockets: Vec::new() })
        .collect();
    let clock = system.wires.len();
    for (trace, wire) in system.wires.iter().enumerate() {
        let is_clock = system.port(wire.ends[0]).design_ports().any(|port| port == stated.clock);
        let trace = if is_clock { clock } else { trace };
        for &end in &wire.ends {
            let (row, pad) = (system.port(end), board.devices[end.device].pads[end.index]);
            let socket = |wire| Socket { port: row.name.clone(), wire, direction: row.direction, trace };
            devices[end.device].sockets.extend(board.points[pad.inward].net.map(socket));
        }
    }
    let marks = summary.silicon.family.map(|family| Marks::Attribute(&family.startup, &stated.mark));
    LinkLogic::read(devices, clock, marks.ok_or_else(|| fault("is of no family".into()))?, run)
}

/// Where a net enters the logic before a flip-flop.
struct Entry {
    net: WireId,
    point: PointId,
    /// The arc that led on from there.
    arc: usize,
    /// What is added to a time there to give that at which the link clock's edge is at its source.
    to_edge: Span,
}

struct Editor<'a> {
    board: &'a mut Board,
    clock: PointId,
    /// The positions of the arcs, by the points that they lead to.
    arcs: Vec<usize>,
    captures: FxHashMap<(usize, CellId), Vec<Capture>>,
    launches: FxHashMap<(usize, CellId), usize>,
    cut: FxHashSet<usize>,
    added: Vec<(PointId, PointId, Span, Sense)>,
}

impl<'a> Editor<'a> {
    fn new(board: &'a mut Board, clock: PointId) -> Self {
        let mut arcs: Vec<_> = (0..board.arcs.len()).collect();
        arcs.sort_by_key(|&arc| board.arcs[arc].1);
        let cell = |point: PointId| Some((board.points[point].place, board.points[point].cell?));
        let mut captures = FxHashMap::<_, Vec<_>>::default();
        for (cell, &capture) in board.captures.iter().filter_map(|it| Some((cell(it.data)?, it))) {
            captures.entry(cell).or_default().push(capture);
        }
        let launches =
            board.launches.iter().zip(0..).filter_map(|(it, at)| Some((cell(it.output)?, at))).collect();
        Self { board, clock, arcs, captures, launches, cut: FxHashSet::default(), added: Vec::new() }
    }

    fn arcs_into(&self, point: PointId) -> &[usize] {
        let rest = &self.arcs[self.arcs.partition_point(|&arc| self.board.arcs[arc].1 < point)..];
        &rest[..rest.partition_point(|&arc| self.board.arcs[arc].1 == point)]
    }

    /// The delay of the wires and buffers from `source` to `point`.
    fn way(&self, source: PointId, point: PointId) -> Option<Span> {
        let before = |&(point, delay): &(PointId, Span)| match *self.arcs_into(point) {
            [arc] => Some((self.board.arcs[arc].0, delay + self.board.arcs[arc].2)),
            _ => None,
        };
        let mut way = std::iter::successors(Some((point, Span::default())), before).take(self.arcs.len() + 1);
        way.find(|step| step.0 == source).map(|step| step.1)
    }

    fn untimed(&self, (device, cell): (usize, CellId)) -> Error {
        let device = &self.board.devices[device];
        let cause =
            format!("the delays of {} lack a way to or from `{}`", device.name, device.flat.cell_label(cell));
        Error::mismatch(cause).with_remedy("route the device again: make clean all")
    }

    /// Takes `nets` off the logic before a flip-flop, and returns where each came in.
    fn cut_inputs(&mut self, flip_flop: (usize, CellId), nets: &[WireId]) -> Result<Vec<Entry>> {
        let (mut open, mut entries, mut longest) = (Vec::new(), Vec::new(), FxHashMap::default());
        for &Capture { clock, data, setup, hold, .. } in self.captures.get(&flip_flop).into_iter().flatten() {
            let latency = self.way(self.clock, clock).ok_or_else(|| self.untimed(flip_flop))?.late;
            let [setup, hold] = [setup, hold].map(|time| Ps::from(time.unwrap_or(0)));
            open.push((data, Span { early: -hold - latency, late: setup - latency }));
        }
        while let Some((point, after)) = open.pop() {
            for &arc in self.arcs_into(point) {
                let (from, _, delay, _) = self.board.arcs[arc];
                let (Point { role, net, .. }, to_edge) = (self.board.points[from], after + delay);
                match net.filter(|net| role == Role::Input && nets.contains(net)) {
                    Some(net) => entries.push(Entry { net, point: from, arc, to_edge }),
                    None if role == Role::PadIn || longest.get(&from) >= Some(&to_edge.late) => {}
                    None => {
                        longest.insert(from, to_edge.late);
                        open.push((from, to_edge));
                    }
                }
            }
        }
        self.cut.extend(entries.iter().map(|entry| entry.arc));
        match nets.iter().all(|&net| entries.iter().any(|entry| entry.net == net)) {
            true => Ok(entries),
            false => Err(self.untimed(flip_flop)),
        }
    }

    /// Leaves the link clock only the path by which a flip-flop keeps the level of its `net`. Returns the point that
    /// feeds the other readers, and the delay to there from the clock's source.
    fn take_output(&mut self, flip_flop: (usize, CellId), net: WireId) -> Result<(PointId, Span)> {
        let &index = self.launches.get(&flip_flop).ok_or_else(|| self.untimed(flip_flop))?;
        let launch = self.board.launches[index];
        let own = self.board.add_point(self.board.points[launch.output]);
        self.board.launches[index].output = own;
        for Entry { point, arc, .. } in self.cut_inputs(flip_flop, &[net])? {
            let (_, to, delay, sense) = self.board.arcs[arc];
            let wire = self.way(launch.output, point).ok_or_else(|| self.untimed(flip_flop))?;
            self.added.push((own, to, wire + delay, sense));
        }
        let late = self.way(self.clock, launch.clock).ok_or_else(|| self.untimed(flip_flop))?.late;
        Ok((launch.output, Span { early: late, late } + launch.delay))
    }

    fn finish(self) {
        let mut positions = 0..;
        self.board.arcs.retain(|_| positions.next().is_some_and(|arc| !self.cut.contains(&arc)));
        self.board.arcs.extend(self.added);
    }
}
