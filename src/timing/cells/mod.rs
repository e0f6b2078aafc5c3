//! The arcs and the registers of each cell, worked out once for all cells that are alike.

mod tables;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::base::pattern::Patterns;
use crate::cells::{Fabric, Terminal, bus_name};
use crate::netlist::{
    ArcKind, CellId, CellKind, CellTiming as Defined, Constant, Direction, Kind, Name, PropertyKind, ShapeId,
    Trigger, split_bit,
};
use crate::target::delays::{Condition, Delays, Sense, StageKind, TimingRule, UNSCALED};
use crate::target::timing::{Edge, Ps, Span};
use tables::Tables;

/// A pin of a cell by its position, or after those, a node inside it. A path enters an inout as `from`, and leaves
/// by it as `to`.
pub(crate) type Node = usize;

#[derive(Clone, Copy, Debug)]
pub(crate) struct CellArc {
    pub from: Node,
    pub to: Node,
    pub delay: Span,
    pub sense: Sense,
}

/// `to` changes after an edge at the pin `clock`, which is `None` for the one clock of a design that names none.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CellLaunch {
    pub clock: Option<Node>,
    pub edge: Edge,
    pub to: Node,
    pub delay: Span,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct CellCapture {
    pub clock: Option<Node>,
    pub edge: Edge,
    pub from: Node,
    pub setup: Option<Ps>,
    pub hold: Option<Ps>,
}

/// The figures are the library's, before a part's [`Grade`](crate::target::delays::Grade) scales them.
#[derive(Clone, Debug, Default)]
pub(crate) struct CellTiming {
    pub inner_nodes: usize,
    pub arcs: Vec<CellArc>,
    pub launches: Vec<CellLaunch>,
    pub captures: Vec<CellCapture>,
}

/// What is known of the cells of one shape.
struct OfShape<'a> {
    rule: Option<&'a TimingRule>,
    /// The parameters that the rule asks about, and the timing for each list of their values.
    keys: Vec<Name>,
    timings: FxHashMap<Vec<Option<Name>>, Rc<CellTiming>>,
    /// Whether it has no rule, and a definition with arcs.
    is_defined: bool,
}

pub(crate) struct CellTimings<'a> {
    fabric: &'a Fabric<'a>,
    delays: Option<&'a Delays>,
    shapes: FxHashMap<ShapeId, OfShape<'a>>,
    /// Made once a cell asks.
    tables: Option<Tables<'a>>,
}

impl<'a> CellTimings<'a> {
    /// Without `delays`, cells take no time, and each is either logic or a register on the one clock.
    pub fn new(fabric: &'a Fabric<'a>, delays: Option<&'a Delays>) -> Self {
        Self { fabric, delays, shapes: FxHashMap::default(), tables: None }
    }

    pub fn of(&mut self, cell: CellId) -> Rc<CellTiming> {
        let (fabric, delays, netlist) = (self.fabric, self.delays, &self.fabric.flat.netlist);
        let (shape, properties) =
            (fabric.flat.module().cell(cell).shape, fabric.flat.module().cell(cell).properties);
        let known = self.shapes.entry(shape).or_insert_with(|| {
            let rule = delays
                .and_then(|it| it.cells.iter().rfind(|rule| rule.types.matches(fabric.flat.type_name(cell))));
            let asked =
                rule.into_iter().flat_map(conditions).filter_map(|it| netlist.names.find(&it.parameter));
            let mut keys: Vec<_> = asked.collect();
            keys.sort_unstable();
            keys.dedup();
            let is_defined = rule.is_none() && definition(fabric, cell).is_some_and(|it| !it.arcs.is_empty());
            OfShape { rule, keys, timings: FxHashMap::default(), is_defined }
        });
        let Some(delays) = delays else {
            // Whether a buffer only repeats its pad depends on its nets.
            let is_logic = is_logic(fabric, cell);
            let timing = known.timings.entry(if is_logic { Vec::new() } else { vec![None] });
            return timing.or_insert_with(|| Pins::new(fabric, cell).relative(is_logic).into()).clone();
        };
        if known.is_defined {
            let tables = self.tables.get_or_insert_with(|| Tables::new(fabric));
            return by_definition(tables, cell, fabric.flat.module().pins(cell).len()).into();
        }
        let values =
            known.keys.iter().map(|&key| netlist.properties.value(properties, PropertyKind::Parameter, key));
        let timing = known.timings.entry(values.collect()).or_insert_with(|| {
            let pins = Pins::new(fabric, cell);
            Rc::new(known.rule.map_or_else(|| pins.by_kind(delays), |rule| pins.by_rule(rule)))
        });
        timing.clone()
    }
}

fn definition<'a>(fabric: &Fabric<'a>, cell: CellId) -> Option<&'a Defined> {
    let netlist = &fabric.flat.netlist;
    netlist.modules[netlist.definition(fabric.flat.module().cell(cell).shape)?].timing.as_deref()
}

/// For a cell with so many `pins`.
fn by_definition(tables: &Tables<'_>, cell: CellId, pins: usize) -> CellTiming {
    let mut timing = CellTiming::default();
    for bound in tables.arcs(cell).iter() {
        let (delay, to, none) = (tables.delay(cell, bound), &bound.to[..], &[][..]);
        let (is_falling, checked, checks, launched) = match bound.arc.kind {
            ArcKind::Through(inverts) => {
                let sense =
                    inverts.map_or(Sense::Either, |it| if it { Sense::Inverted } else { Sense::Same });
                timing.connect(pins, &bound.from, to, delay, sense);
                continue;
            }
            ArcKind::Launch { falling } => (falling, none, [None; 2], to),
            ArcKind::Setup { falling } => (falling, to, [Some(delay.late), None], none),
            ArcKind::Hold { falling } => (falling, to, [None, Some(delay.late)], none),
        };
        for &clock in &bound.from {
            timing.register((Some(clock), edge(is_falling)), checked, checks, launched, delay);
        }
    }
    timing
}

fn conditions(rule: &TimingRule) -> impl Iterator<Item = &Condition> {
    rule.stages
        .iter()
        .flat_map(|stage| match &stage.kind {
            StageKind::Arc(_) => [&stage.when[..], &[], &[]],
            StageKind::Register { inverted, bypass, .. } => [&stage.when[..], inverted, bypass],
        })
        .flatten()
}

/// Whether paths pass through `cell` where nothing has a delay. An IO cell that does more than listen to its pad
/// is no logic then: it may hold registers, and its way back in is no loop.
fn is_logic(fabric: &Fabric<'_>, cell: CellId) -> bool {
    match fabric.kind(cell) {
        CellKind::Logic | CellKind::Constant => true,
        CellKind::Buffer => fabric.terminals(cell).all(|pin| !pin.role.pad) || fabric.repeats(cell),
        _ => fabric.may_float(cell),
    }
}

/// The pins of one cell, which stands for all that are like it.
struct Pins<'a> {
    fabric: &'a Fabric<'a>,
    cell: CellId,
    pins: Vec<Terminal>,
}

impl<'a> Pins<'a> {
    fn new(fabric: &'a Fabric<'a>, cell: CellId) -> Self {
        Self { fabric, cell, pins: fabric.terminals(cell).collect() }
    }

    fn those(&self, test: impl Fn(Node, Terminal) -> bool) -> Vec<Node> {
        (0..self.pins.len()).filter(|&node| test(node, self.pins[node])).collect()
    }

    fn outputs(&self) -> Vec<Node> {
        self.those(|_, pin| pin.is_output())
    }

    fn relative(&self, is_logic: bool) -> CellTiming {
        let (clock, mut timing) = (self.fabric.cell_type(self.cell).clock_pin, CellTiming::default());
        let inputs = self.those(|node, pin| {
            let is_read =
                pin.direction == Some(Direction::Input) || (is_logic && pin.role.pad && !pin.is_output());
            is_read && Some(node) != clock
        });
        if is_logic {
            timing.connect(self.pins.len(), &inputs, &self.outputs(), Span::default(), Sense::Blocked);
        } else {
            timing.register((None, Edge::Rise), &inputs, [Some(0), None], &self.outputs(), Span::default());
        }
        timing
    }

    /// For a cell that neither the library nor a definition times.
    fn by_kind(&self, delays: &Delays) -> CellTiming {
        let (cell_type, mut timing) = (self.fabric.cell_type(self.cell), CellTiming::default());
        let is_clock = |node, pin: Terminal| pin.role.clock || Some(node) == cell_type.clock_pin;
        let inputs = self.those(|node, pin| pin.direction == Some(Direction::Input) && !is_clock(node, pin));
        let kind = self.fabric.flat.shape(self.cell).kind;
        if self.fabric.is_combinational(self.cell) || self.fabric.may_float(self.cell) {
            let sense = if cell_type.kind == CellKind::Buffer { Sense::Same } else { Sense::Either };
            let inputs = self.those(|_, pin| !pin.is_output());
            timing.connect(self.pins.len(), &inputs, &self.outputs(), delays.logic, sense);
            return timing;
        }
        let mut clocks: Vec<_> = self.those(is_clock).into_iter().map(Some).collect();
        if clocks.is_empty() && (cell_type.kind == CellKind::FlipFlop || matches!(kind, Kind::Latch { .. })) {
            clocks.push(None);
        }
        // Yosys's own flip-flops have the polarity of their clock first, as in `$_DFFE_NP_`.
        let name = self.fabric.flat.type_name(self.cell);
        let is_falling =
            matches!(kind, Kind::Latch { trigger: Some(Trigger::FallingEdge | Trigger::ActiveLow), .. })
                || name
                    .strip_prefix("$_")
                    .and_then(|rest| rest.split_once('_'))
                    .is_some_and(|(_, it)| it.starts_with('N'));
        for clock in clocks {
            timing.register(
                (clock, edge(is_falling)),
                &inputs,
                [Some(delays.setup), Some(0)],
                &self.outputs(),
                delays.launch,
            );
        }
        timing
    }

    fn by_rule(&self, rule: &TimingRule) -> CellTiming {
        let (labels, count) = (self.labels(), self.pins.len());
        let mut timing = CellTiming { inner_nodes: rule.nodes.len(), ..CellTiming::default() };
        let hold = |conditions: &[Condition]| {
            conditions
                .iter()
                .all(|it| it.holds(self.fabric.property(self.cell, PropertyKind::Parameter, &it.parameter)))
        };
        let find = |patterns: &Patterns, barred: Direction| {
            let is_named = |node: Node| patterns.matches(labels[node].0) || patterns.matches(&labels[node].1);
            let mut nodes = self.those(|node, pin| pin.direction != Some(barred) && is_named(node));
            nodes.extend(
                (count..).zip(&rule.nodes).filter(|(_, name)| patterns.matches(name)).map(|(node, _)| node),
            );
            nodes
        };
        let unscaled = |time: Ps| time * UNSCALED / rule.scale;
        for stage in rule.stages.iter().filter(|stage| hold(&stage.when)) {
            let (from, to) = (find(&stage.from, Direction::Output), find(&stage.to, Direction::Input));
            let delay = Span { early: unscaled(stage.delay.early), late: unscaled(stage.delay.late) };
            match &stage.kind {
                &StageKind::Arc(sense) => timing.connect(count, &from, &to, delay, sense),
                // Nothing reads it, so it cannot matter what it takes in.
                StageKind::Register { .. } if to.is_empty() && !stage.to.is_empty() => {}
                StageKind::Register { bypass, .. } if !bypass.is_empty() && hold(bypass) => {
                    timing.connect(count, &from, &to, Span::default(), Sense::Same);
                }
                StageKind::Register { clock, edge: own, setup, hold: after, inverted, .. } => {
                    let edge = edge((*own == Edge::Fall) != (!inverted.is_empty() && hold(inverted)));
                    for clock in find(clock, Direction::Output).into_iter().filter(|&node| node < count) {
                        timing.register(
                            (Some(clock), edge),
                            &from,
                            [*setup, *after].map(unscaled).map(Some),
                            &to,
                            delay,
                        );
                    }
                }
            }
        }
        timing
    }

    /// Each pin's port, and that with its bit, as `A.3`.
    fn labels(&self) -> Vec<(&'a str, String)> {
        let flat = self.fabric.flat;
        let ports = flat.shape(self.cell).connections.iter().flat_map(|connection| {
            let port = &flat.netlist.names[connection.port];
            let first = split_bit(port).map_or(0, |(_, bit)| i64::from(bit));
            (first..first + i64::from(connection.width))
                .map(move |bit| (bus_name(port), format!("{}.{bit}", bus_name(port))))
        });
        ports.collect()
    }
}

fn edge(is_falling: bool) -> Edge {
    if is_falling { Edge::Fall } else { Edge::Rise }
}

impl CellTiming {
    /// Many pins reach many others by way of one new node, so that a wide cell's arcs stay in proportion to it.
    fn connect(&mut self, pins: usize, from: &[Node], to: &[Node], delay: Span, sense: Sense) {
        if from.len() * to.len() > 2 * (from.len() + to.len()) {
            let hub = [pins + self.inner_nodes];
            self.inner_nodes += 1;
            self.connect(pins, from, &hub, delay, sense);
            return self.connect(pins, &hub, to, Span::default(), Sense::Same);
        }
        self.arcs.extend(
            to.iter().flat_map(|&to| from.iter().map(move |&from| CellArc { from, to, delay, sense })),
        );
    }

    fn register(
        &mut self,
        (clock, edge): (Option<Node>, Edge),
        from: &[Node],
        [setup, hold]: [Option<Ps>; 2],
        to: &[Node],
        delay: Span,
    ) {
        self.captures.extend(from.iter().map(|&from| CellCapture { clock, edge, from, setup, hold }));
        self.launches.extend(to.iter().map(|&to| CellLaunch { clock, edge, to, delay }));
    }
}

/// What the LUT `cell` makes of a clock on the input `pin`, if its contents tell.
pub(crate) fn lut_sense(fabric: &Fabric<'_>, cell: CellId, pin: Node) -> Option<Sense> {
    let (flat, names) = (fabric.flat, &fabric.flat.netlist.names);
    let sense = |rises, falls| match (rises, falls) {
        (true, true) => Sense::Either,
        (true, false) => Sense::Same,
        (false, true) => Sense::Inverted,
        (false, false) => Sense::Blocked,
    };
    if flat.shape(cell).kind == Kind::Lut {
        let rows = names[flat.module().cell(cell).cover]
            .lines()
            .filter(|row| matches!(row.as_bytes().get(pin), Some(b'0' | b'1')));
        let agrees: Vec<_> = rows.map(|row| row.as_bytes().get(pin) == row.as_bytes().last()).collect();
        return Some(sense(agrees.contains(&true), agrees.contains(&false)));
    }
    let contents =
        fabric.primitive(cell)?.contents.as_deref().filter(|_| fabric.outputs(cell).count() == 1)?;
    let table: u64 = fabric.property(cell, PropertyKind::Parameter, contents)?.parse().ok()?;
    // The inputs are lettered from A, or numbered from 0.
    let position = |it: Terminal| {
        names[it.port].chars().last()?.to_digit(16).map(|digit| digit % 10).filter(|&bit| bit < 6)
    };
    let (mut free, mut high, mut own) = (0_u32, 0_u32, 0_u32);
    for (node, input) in fabric.terminals(cell).enumerate().filter(|(_, it)| !it.is_output()) {
        let bit = 1 << position(input)?;
        own |= if node == pin { bit } else { 0 };
        match input.signal.constant() {
            Some(Constant::One) => high |= bit,
            Some(_) => {}
            None => free |= bit,
        }
    }
    let rows = (0..64_u32).filter(|row| row & !free == high && row & own == 0);
    let changes: Vec<_> = rows.map(|row| (table >> row & 1, table >> (row | own) & 1)).collect();
    Some(sense(changes.contains(&(0, 1)), changes.contains(&(1, 0))))
}
