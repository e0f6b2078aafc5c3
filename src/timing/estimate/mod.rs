//! Timing before place and route: from the flat design, the device library's delays, and where the cells are.
//!
//! If the library has no delays, the figures are relative. Only connections take time then: 1 inside a device, and
//! whatever their crossings take between devices. All registers are on one clock, and constraints play no part.

mod budgets;
mod build;
mod links;
mod placed;
mod summary;

pub(crate) use budgets::Budgets;
pub(crate) use links::Signals;
pub(crate) use placed::{Placed, Slack, Timed};

use super::graph::PointId;
use super::{Clocking, Timer};
use crate::base::codes::Code;
use crate::base::error::Result;
use crate::base::id::ids;
use crate::base::run::Run;
use crate::cells::Fabric;
use crate::family::Family;
use crate::hypergraph::{NetId, VertexId};
use crate::model::Model;
use crate::netlist::{CellId, Flat, WireId};
use crate::target::delays::{Delays, Grade};
use crate::target::timing::{
    BoardDelays, Check, Clock, ClockId, Edge, Exception, IoDelay, Object, Ps, Rule, Span, TimingConstraints,
};
use crate::target::{CHIP_DELAY, DeviceLibrary, DeviceType};
use crate::timing::{PathEnds, ticks};
use build::Built;

const RELATIVE_WIRE: Span = Span { early: 1000, late: 1000 };
/// A period, and a limit on delays, that no path comes near.
const AMPLE: Ps = 1 << 50;

/// What a point stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Place {
    /// The bit of an input, and of an output.
    Input(WireId),
    Port(WireId),
    /// The net that a cell drives, and one that a follower does.
    Output(CellId, WireId),
    Follower(WireId),
    /// An input pin of a cell or a node in it; and what it checks.
    Inside(CellId),
    End(CellId),
    /// The clock pins on a net.
    Clock(Option<WireId>),
}

#[derive(Clone, Copy, Debug)]
struct Site {
    place: Place,
    /// `None` for a port, and for a follower of one.
    vertex: Option<VertexId>,
    /// That on which paths from the point cross.
    net: Option<NetId>,
}

/// What a design is put on.
struct Parts<'a> {
    delays: Option<&'a Delays>,
    family: Option<&'static Family>,
    grades: Vec<Grade>,
    clocking: Clocking,
}

/// Times any layout of one design.
pub(crate) struct Estimator<'a> {
    flat: &'a Flat,
    model: &'a Model,
    delays: Option<&'a Delays>,
    /// By device type.
    grades: Vec<Grade>,
    board: BoardDelays,
    timer: Timer,
    sites: Vec<Site>,
    points: Vec<Option<PointId>>,
    between: PathEnds,
    /// The cells of which nothing tells what they do.
    unknown: Vec<CellId>,
}

impl<'a> Estimator<'a> {
    pub fn new(
        flat: &'a Flat,
        model: &'a Model,
        library: &'a DeviceLibrary,
        constraints: &TimingConstraints<Object>,
        board: BoardDelays,
        run: &Run<'_>,
    ) -> Result<Self> {
        let delays = library.delays.as_ref();
        let grade = |part: &DeviceType| {
            let build = part.package.as_ref().and_then(|package| package.build.as_ref());
            delays.map_or_else(Grade::default, |delays| delays.grade(&part.name, build))
        };
        let grades = library.devices().iter().map(grade).collect();
        let parts = Parts { delays, family: library.silicon.family, grades, clocking: Clocking::Propagated };
        Self::on(flat, model, parts, constraints, board, run)
    }

    /// For the blocks of a partition, which are all of the device type 0. Their clock trees are yet to be made.
    pub fn of_blocks(
        flat: &'a Flat,
        model: &'a Model,
        delays: &'a Delays,
        constraints: &TimingConstraints<Object>,
        board: BoardDelays,
        run: &Run<'_>,
    ) -> Result<Self> {
        let parts = Parts {
            delays: Some(delays),
            family: None,
            grades: vec![delays.grade],
            clocking: Clocking::Ideal,
        };
        Self::on(flat, model, parts, constraints, board, run)
    }

    fn on(
        flat: &'a Flat,
        model: &'a Model,
        parts: Parts<'a>,
        constraints: &TimingConstraints<Object>,
        board: BoardDelays,
        run: &Run<'_>,
    ) -> Result<Self> {
        let (Parts { delays, family, grades, clocking }, none) = (parts, TimingConstraints::default());
        let fabric = Fabric::new(flat, &model.cell_types, run)?;
        let Built { graph, sites, mut constraints, points, one_clock, unknown } =
            build::build(&fabric, model, (delays, family), delays.map_or(&none, |_| constraints), run)?;
        drop(fabric);
        if delays.is_none() {
            constraints.clocks.push(relative_clock(one_clock));
        }
        let name = |point: PointId| summary::clock_name(flat, sites[point].place);
        let mut timer = Timer::new(graph, constraints.clone(), clocking, &name, run)?;
        let between = if timer.has_paths() { PathEnds::Registers } else { PathEnds::Ports };
        if between == PathEnds::Ports {
            time_ports(&mut constraints, &sites, delays.is_some());
            timer = Timer::new(timer.graph, constraints, clocking, &name, run)?;
        }
        Ok(Self { flat, model, delays, grades, board, timer, sites, points, between, unknown })
    }

    /// Has the paths from and to ports timed as those between registers are, if the library has no delays.
    pub fn with_ports(mut self, run: &Run<'_>) -> Result<Self> {
        if self.between == PathEnds::Registers && !self.is_real() {
            let mut constraints =
                TimingConstraints { clocks: self.timer.clocks()[..1].into(), ..Default::default() };
            time_ports(&mut constraints, &self.sites, false);
            let name = |point: PointId| summary::clock_name(self.flat, self.sites[point].place);
            self.timer = Timer::new(self.timer.graph, constraints, Clocking::Propagated, &name, run)?;
            self.between = PathEnds::Ports;
        }
        Ok(self)
    }

    /// Whether its times are picoseconds, and not thousandths of a connection.
    pub fn is_real(&self) -> bool {
        self.delays.is_some()
    }

    /// That which the constraints give to `clock`, or to the clock that it is made from.
    pub fn period(&self, clock: ClockId) -> Option<Ps> {
        self.timer.period(clock).filter(|_| self.is_real())
    }

    /// Likewise, unrounded, for the fastest clock on the root wire `net`, if that leads to a clock pin.
    pub fn net_period(&self, net: WireId) -> Option<f64> {
        let clock = self.timer.clock_at(self.points[net]?).filter(|_| self.is_real())?;
        Some(self.timer.clocks()[clock].period)
    }

    /// What one crossing adds to a connection between two parts of the device type `part`, off a fixed board.
    pub fn crossing_delay(&self, part: usize) -> Ps {
        if self.is_real() {
            self.crossing([&self.grades[part]; 2], None).late
        } else {
            ticks(CHIP_DELAY.into()) - RELATIVE_WIRE.late
        }
    }

    /// The period that a register needs to feed one on another such part directly. `None` without delays.
    pub fn crossing_period(&self, part: usize) -> Option<Ps> {
        let delays = self.delays?;
        let inside = Span { early: 0, late: delays.launch.late + 2 * delays.wire + delays.setup };
        Some(self.grades[part].scaled(inside).late + self.crossing_delay(part))
    }

    /// Each connection that may cross: its net, and the vertices that drive and read it. `None` is a port. One to a
    /// cell with several outputs may come several times.
    pub fn connections(&self) -> impl Iterator<Item = (NetId, Option<VertexId>, Option<VertexId>)> {
        self.arcs().filter_map(|(from, to)| self.connection(from, to))
    }

    pub fn connection_count(&self) -> usize {
        self.connections().count()
    }

    /// Warns of loops and of clocks that are out of step; and if it `matters`, of what hides some paths.
    pub fn warn(&self, matters: bool, run: &Run<'_>) {
        let loops = self
            .timer
            .graph
            .loops()
            .iter()
            .map(|&point| summary::own_name(self.flat, self.sites[point].place));
        run.warn_of(Code::CombinationalLoop, loops, |nets| {
            format!(
                "paths are timed as if these nets were cut, since each closes a combinational loop: {nets}"
            )
        });
        let unknown =
            self.unknown.iter().filter(|_| matters || self.is_real()).map(|&cell| self.flat.type_name(cell));
        run.warn_of(Code::UnknownTiming, unknown, |types| {
            if self.is_real() {
                format!("no path is timed through a cell of these types, unless a Liberty file in --cells or the device library describes it: {types}")
            } else {
                format!("a cell of these types is timed as a register, unless a Liberty file in --cells says that it is logic: {types}")
            }
        });
        self.timer.warn(run);
    }

    /// The two points of each arc, in the order of the arcs.
    fn arcs(&self) -> impl Iterator<Item = (PointId, PointId)> {
        let graph = &self.timer.graph;
        ids(graph.point_count()).flat_map(|to| graph.arcs(to).iter().map(move |arc| (arc.from, to)))
    }

    fn connection(&self, from: PointId, to: PointId) -> Option<(NetId, Option<VertexId>, Option<VertexId>)> {
        let (from, to) = (self.sites[from], self.sites[to]);
        let may_cross = from.vertex != to.vertex && !matches!(to.place, Place::Clock(_));
        from.net.filter(|_| may_cross).map(|net| (net, from.vertex, to.vertex))
    }

    /// What it adds to a connection to leave one part and enter another, which have these names if they are known.
    fn crossing(&self, [from, to]: [&Grade; 2], names: Option<[&str; 2]>) -> Span {
        self.board.crossing(names, from.output_pad + to.input_pad) + pad_wire(from) + pad_wire(to)
    }
}

fn pad_wire(grade: &Grade) -> Span {
    grade.scaled(Span { early: 0, late: grade.pad_wire })
}

fn relative_clock(source: PointId) -> Clock<PointId> {
    let (period, none) = (AMPLE as f64, Span::default());
    let (waveform, sources) = ([0.0, period / 2.0], vec![source]);
    Clock {
        name: String::new(),
        period,
        waveform,
        sources,
        master: None,
        source_latency: none,
        network_latency: none,
    }
}

/// Has the paths from and to ports timed, for a design that has no others.
fn time_ports(constraints: &mut TimingConstraints<PointId>, sites: &[Site], is_real: bool) {
    if is_real {
        let (rule, check) = (Rule::Delay { limit: AMPLE, datapath_only: true }, Some(Check::Setup));
        let any = Exception { rule, check, from: None, through: Vec::new(), to: None, origin: String::new() };
        return constraints.exceptions.insert(0, any);
    }
    for (port, site) in
        ids(sites.len()).zip(sites).filter(|(_, it)| matches!(it.place, Place::Input(_) | Place::Port(_)))
    {
        let (is_output, clock) = (matches!(site.place, Place::Port(_)), ClockId::new(0));
        constraints.io_delays.push(IoDelay {
            port,
            is_output,
            clock,
            edge: Edge::Rise,
            min: None,
            max: Some(0),
        });
    }
}
