//! The paths that are timed, as a graph without cycles. It does not depend on where the cells are.

use super::{POLL_PERIOD, PathEnds};
use crate::base::codes::Code;
use crate::base::error::Result;
use crate::base::id::id_type;
use crate::base::run::Run;
use crate::cells::Fabric;
use crate::hypergraph::{NetId, VertexId};
use crate::model::Model;
use crate::netlist::{CellId, CellKind, Direction, Flat, WireId};

id_type! {
    /// A point's position among the [`Paths`].
    pub(crate) struct PointId;
}

/// A place that a path passes. A register is two: one where paths start, and one where they end.
#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    pub place: Place,
    /// `None` for a port.
    pub vertex: Option<VertexId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    Cell(CellId),
    /// One that is on this net.
    Port(WireId),
}

/// A connection into a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Arc {
    pub from: PointId,
    pub net: NetId,
}

/// Points, each after those that feed it. Paths start at the points without arcs.
#[derive(Debug)]
pub(crate) struct Paths {
    pub(super) ends: PathEnds,
    pub(super) points: Vec<Point>,
    /// Where each point's arcs start, and then the total.
    starts: Vec<u32>,
    arcs: Vec<Arc>,
    /// The points from this one on are where paths end.
    pub(super) first_end: usize,
    /// One net of each loop, at which it is cut.
    pub(super) loops: Vec<WireId>,
    /// The cells that are taken for registers, since nothing tells what they do.
    pub(super) unknown: Vec<CellId>,
}

impl Paths {
    /// The paths from a register to a register. In a design that has none, the ports count as registers.
    pub(crate) fn new(flat: &Flat, model: &Model, run: &Run<'_>) -> Result<Self> {
        let design = Design::new(flat, model, run)?;
        let paths = Walk::new(&design, PathEnds::Registers).run(run)?;
        if paths.is_empty() { Walk::new(&design, PathEnds::Ports).run(run) } else { Ok(paths) }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.first_end == self.points.len()
    }

    pub(super) fn span(&self, point: PointId) -> std::ops::Range<usize> {
        self.starts[point] as usize..self.starts[point.index() + 1] as usize
    }

    pub(super) fn arcs(&self, point: PointId) -> &[Arc] {
        &self.arcs[self.span(point)]
    }

    /// Each connection: its net, and the vertices that drive and read it. `None` is a port.
    pub(crate) fn connections(&self) -> impl Iterator<Item = (NetId, Option<VertexId>, Option<VertexId>)> {
        crate::base::id::ids::<PointId>(self.points.len()).flat_map(move |point| {
            let to = self.points[point].vertex;
            self.arcs(point).iter().map(move |arc| (arc.net, self.points[arc.from].vertex, to))
        })
    }

    pub(crate) fn connection_count(&self) -> usize {
        self.arcs.len()
    }

    /// Warns of loops; and if the paths are to be `shortened`, of what hides some of them.
    pub(crate) fn warn(&self, flat: &Flat, shortened: bool, run: &Run<'_>) {
        run.warn_of(Code::CombinationalLoop, self.loops.iter().map(|&net| flat.wire_label(net)), |nets| {
            format!(
                "paths are timed as if these nets were cut, since each closes a combinational loop: {nets}"
            )
        });
        let unknown = self.unknown.iter().filter(|_| shortened).map(|&cell| flat.type_name(cell));
        run.warn_of(Code::UnknownTiming, unknown, |types| {
            format!("a cell of these types is timed as a register, unless a Liberty file in --cells says that it is logic: {types}")
        });
    }

    fn add(&mut self, point: Point, arcs: &mut Vec<Arc>) -> PointId {
        arcs.sort_unstable();
        arcs.dedup();
        self.arcs.append(arcs);
        self.starts.push(self.arcs.len() as u32);
        self.points.push(point);
        PointId::new(self.points.len() - 1)
    }
}

struct Design<'a> {
    flat: &'a Flat,
    model: &'a Model,
    fabric: Fabric<'a>,
    is_logic: Vec<bool>,
    /// The model's net for each root wire, and where that wire's drivers start in `drivers`.
    net_ids: Vec<Option<NetId>>,
    starts: Vec<u32>,
    drivers: Vec<CellId>,
}

impl<'a> Design<'a> {
    fn new(flat: &'a Flat, model: &'a Model, run: &'a Run<'a>) -> Result<Self> {
        let fabric = Fabric::new(flat, &model.cell_types, run)?;
        let mut net_ids = vec![None; flat.module().wire_count()];
        model.graph.net_ids().for_each(|net| net_ids[model.wire(net)] = Some(net));
        let (mut starts, mut drivers) = (vec![0], Vec::new());
        for wire in flat.module().wires() {
            let outputs =
                fabric.nets.pins(wire).iter().filter(|pin| pin.direction == Some(Direction::Output));
            drivers.extend(outputs.map(|pin| pin.cell));
            starts.push(drivers.len() as u32);
        }
        let is_logic = flat.module().cell_ids().map(|cell| is_logic(&fabric, cell)).collect();
        Ok(Self { flat, model, fabric, is_logic, net_ids, starts, drivers })
    }

    fn drivers(&self, wire: WireId) -> &[CellId] {
        &self.drivers[self.starts[wire] as usize..self.starts[wire.index() + 1] as usize]
    }

    /// The nets whose paths go into `cell`.
    fn inputs(&self, cell: CellId) -> impl Iterator<Item = WireId> {
        let (clock, is_logic) = (self.fabric.cell_type(cell).clock_pin, self.is_logic[cell]);
        let is_follower = is_logic && self.model.is_follower(cell);
        let pins = self.fabric.terminals(cell).enumerate().filter(move |&(position, pin)| {
            let is_read =
                pin.direction == Some(Direction::Input) || (is_logic && pin.role.pad && !pin.is_output());
            is_read && Some(position) != clock && !is_follower
        });
        pins.filter_map(|(_, pin)| self.before_followers(pin.signal.wire()?))
    }

    /// Each device has its own copy of a follower, so a path crosses on the net before it.
    fn before_followers(&self, wire: WireId) -> Option<WireId> {
        match self.fabric.driver(wire).filter(|&cell| self.is_logic[cell] && self.model.is_follower(cell)) {
            Some(buffer) => self.before_followers(self.fabric.inputs(buffer).next()?),
            None => Some(wire),
        }
    }

    fn point(&self, cell: CellId) -> Point {
        Point { place: Place::Cell(cell), vertex: Some(self.model.vertex(cell)) }
    }
}

/// Whether paths pass through `cell`. They end and start at any other, as at a register. An IO cell that
/// does more than listen to its pad is such a one: it may hold registers, and its way back in is no loop.
fn is_logic(fabric: &Fabric<'_>, cell: CellId) -> bool {
    match fabric.kind(cell) {
        CellKind::Logic | CellKind::Constant => true,
        CellKind::Buffer => fabric.terminals(cell).all(|pin| !pin.role.pad) || fabric.repeats(cell),
        _ => fabric.may_float(cell),
    }
}

/// How far the search is with the outputs of a cell.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Visit {
    New,
    Open,
    /// With its point, if any path reaches it.
    Done(Option<PointId>),
}

/// A depth-first search against the signals, with a stack of its own.
struct Walk<'a> {
    design: &'a Design<'a>,
    paths: Paths,
    visits: Vec<Visit>,
    /// The point of each input port, by its net.
    ports: rustc_hash::FxHashMap<WireId, PointId>,
    arcs: Vec<Arc>,
}

impl<'a> Walk<'a> {
    fn new(design: &'a Design<'a>, ends: PathEnds) -> Self {
        let (points, arcs, loops, unknown) = Default::default();
        let paths = Paths { ends, points, starts: vec![0], arcs, first_end: 0, loops, unknown };
        let visits = vec![Visit::New; design.flat.module().cell_count()];
        Self { design, paths, visits, ports: Default::default(), arcs: Vec::new() }
    }

    fn run(mut self, run: &Run<'_>) -> Result<Paths> {
        let (design, module) = (self.design, self.design.flat.module());
        let ports = || module.wires().filter(|_| self.paths.ends == PathEnds::Ports);
        let inputs: Vec<_> = ports().filter(|&wire| design.fabric.nets.ends(wire).from_outside).collect();
        let outputs: Vec<_> = ports().filter(|&wire| design.fabric.nets.ends(wire).to_outside).collect();
        for wire in inputs {
            self.ports.insert(
                wire,
                self.paths.add(Point { place: Place::Port(wire), vertex: None }, &mut self.arcs),
            );
        }
        let registers = || module.cell_ids().filter(|&cell| !design.is_logic[cell]);
        for cell in registers() {
            self.visits[cell] = Visit::Done(Some(self.paths.add(design.point(cell), &mut self.arcs)));
            self.paths.unknown.extend(design.fabric.is(cell, CellKind::Unknown).then_some(cell));
        }
        self.add_logic(run)?;
        self.paths.first_end = self.paths.points.len();
        for (count, cell) in registers().enumerate() {
            if count % POLL_PERIOD == 0 {
                run.check()?;
            }
            self.add_fed(design.point(cell), design.inputs(cell));
        }
        for wire in outputs.into_iter().filter(|&wire| !design.drivers(wire).is_empty()) {
            self.add_fed(Point { place: Place::Port(wire), vertex: None }, std::iter::once(wire));
        }
        self.paths.loops.sort_unstable();
        self.paths.loops.dedup();
        Ok(self.paths)
    }

    fn add_logic(&mut self, run: &Run<'_>) -> Result<()> {
        let (design, mut stack, mut steps) = (self.design, Vec::new(), 0);
        for root in design.flat.module().cell_ids() {
            // Each entry says whether what feeds the cell is done.
            stack.push((root, false));
            while let Some((cell, is_fed)) = stack.pop() {
                steps += 1;
                if steps % POLL_PERIOD == 0 {
                    run.check()?;
                }
                if is_fed {
                    self.visits[cell] = Visit::Done(self.add_fed(design.point(cell), design.inputs(cell)));
                } else if self.visits[cell] == Visit::New {
                    self.visits[cell] = Visit::Open;
                    stack.push((cell, true));
                    let feeders = design.inputs(cell).flat_map(|wire| design.drivers(wire));
                    stack.extend(
                        feeders
                            .filter(|&&feeder| self.visits[feeder] == Visit::New)
                            .map(|&feeder| (feeder, false)),
                    );
                }
            }
        }
        Ok(())
    }

    /// Adds `point`, if a path reaches any of the nets that it reads.
    fn add_fed(&mut self, point: Point, inputs: impl Iterator<Item = WireId>) -> Option<PointId> {
        for wire in inputs {
            let Some(net) = self.design.net_ids[wire] else { continue };
            let port = self.ports.get(&wire).filter(|_| point.vertex.is_some());
            self.arcs.extend(port.map(|&from| Arc { from, net }));
            for &driver in self.design.drivers(wire) {
                match self.visits[driver] {
                    Visit::Done(from) => self.arcs.extend(from.map(|from| Arc { from, net })),
                    Visit::Open | Visit::New => self.paths.loops.push(wire),
                }
            }
        }
        (!self.arcs.is_empty()).then(|| self.paths.add(point, &mut self.arcs))
    }
}
