//! The paths that are timed, as a graph without cycles. It does not depend on where the cells are.

use super::{POLL_PERIOD, PathEnds};
use crate::base::codes::Code;
use crate::base::error::Result;
use crate::base::id::id_type;
use crate::base::run::Run;
use crate::hypergraph::{NetId, VertexId};
use crate::model::{Model, Nets};
use crate::netlist::{Behaviour, CellId, Direction, Flat, Kind, ShapeId, WireId};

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
        let others =
            |count: usize| if count > 1 { format!(" (and {} more)", count - 1) } else { String::new() };
        if let Some(&net) = self.loops.first() {
            let (net, more) = (flat.wire_label(net), others(self.loops.len()));
            run.warn(Code::CombinationalLoop, format!(
                "net `{net}`{more} closes a combinational loop, so paths are timed as if it were cut there"
            ));
        }
        if let Some(&cell) = self.unknown.first().filter(|_| shortened) {
            let (name, more) = (flat.type_name(cell), others(self.unknown.len()));
            run.warn(Code::UnknownTiming, format!(
                "a `{name}` cell{more} is timed as a register, since nothing says that it is logic; a Liberty file in --cells would"
            ));
        }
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

/// How paths meet the cells of a shape.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Logic,
    /// With the position of its clock's pin, at which no path ends.
    Register(Option<usize>),
    Unknown,
}

struct Design<'a> {
    flat: &'a Flat,
    model: &'a Model,
    nets: Nets,
    roles: Vec<Role>,
    /// The model's net for each root wire, and where that wire's drivers start in `drivers`.
    net_ids: Vec<Option<NetId>>,
    starts: Vec<u32>,
    drivers: Vec<CellId>,
}

impl<'a> Design<'a> {
    fn new(flat: &'a Flat, model: &'a Model, run: &Run<'_>) -> Result<Self> {
        let nets = Nets::new(flat, run)?;
        let mut net_ids = vec![None; flat.module().wire_count()];
        model.graph.net_ids().for_each(|net| net_ids[model.wire(net)] = Some(net));
        let (mut starts, mut drivers) = (vec![0], Vec::new());
        for wire in flat.module().wires() {
            let outputs = nets.pins(wire).iter().filter(|pin| pin.direction == Some(Direction::Output));
            drivers.extend(outputs.map(|pin| pin.cell));
            starts.push(drivers.len() as u32);
        }
        let roles = flat.netlist.shapes.ids().map(|shape| role(flat, shape)).collect();
        Ok(Self { flat, model, nets, roles, net_ids, starts, drivers })
    }

    fn role(&self, cell: CellId) -> Role {
        self.roles[self.flat.module().cell(cell).shape]
    }

    fn drivers(&self, wire: WireId) -> &[CellId] {
        &self.drivers[self.starts[wire] as usize..self.starts[wire.index() + 1] as usize]
    }

    /// The nets whose paths go into `cell`.
    fn inputs(&self, cell: CellId) -> impl Iterator<Item = WireId> {
        let pins = self.flat.module().pins(cell).iter().zip(self.flat.shape(cell).directions()).enumerate();
        let role = self.role(cell);
        pins.filter(move |&(pin, (_, direction))| {
            direction == Some(Direction::Input) && role != Role::Register(Some(pin))
        })
        .filter_map(|(_, (&signal, _))| self.flat.net(signal).wire())
    }

    fn point(&self, cell: CellId) -> Point {
        Point { place: Place::Cell(cell), vertex: Some(self.model.vertex(cell)) }
    }
}

fn role(flat: &Flat, id: ShapeId) -> Role {
    let shape = &flat.netlist.shapes[id];
    match (shape.kind, flat.netlist.behaviour(id)) {
        (Kind::Primitive, _) | (_, Behaviour::Combinational) => Role::Logic,
        _ if &flat.netlist.names[shape.type_name] == "$_TBUF_" => Role::Logic,
        (Kind::Latch { .. }, _) => Role::Register(Some(2)),
        (_, Behaviour::FlipFlop { clock }) => {
            let pins = shape.spans().find(|(connection, pins)| connection.port == clock && !pins.is_empty());
            Role::Register(pins.map(|(_, pins)| pins.start))
        }
        (_, Behaviour::Other) => Role::Register(None),
        (_, Behaviour::Unknown) => Role::Unknown,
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
        let inputs: Vec<_> = ports().filter(|&wire| design.nets.ends(wire).from_outside).collect();
        let outputs: Vec<_> = ports().filter(|&wire| design.nets.ends(wire).to_outside).collect();
        for wire in inputs {
            self.ports.insert(
                wire,
                self.paths.add(Point { place: Place::Port(wire), vertex: None }, &mut self.arcs),
            );
        }
        let registers = || module.cell_ids().filter(|&cell| design.role(cell) != Role::Logic);
        for cell in registers() {
            self.visits[cell] = Visit::Done(Some(self.paths.add(design.point(cell), &mut self.arcs)));
            self.paths.unknown.extend((design.role(cell) == Role::Unknown).then_some(cell));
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
