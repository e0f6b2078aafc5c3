//! The delays of cells that a Liberty file describes, at the loads and the slews of their nets.
//!
//! A net has its slowest and its fastest slew for a rise and for a fall, over all arcs that drive it. The timing graph
//! knows one arrival for both, so an arc's delay also allows for which of the two is the later at its input. That keeps
//! a chain of inverters from being charged the slower edge at each.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Node, definition};
use crate::cells::{Fabric, bus_name};
use crate::netlist::{ArcKind, CellId, CellTiming, Point, ShapeId, TimingArc, WireId};
use crate::target::timing::{Ps, Span};

/// What is known of one net. Each pair is for a rise and a fall.
#[derive(Clone, Copy)]
struct Net {
    /// In femtofarads.
    load: f32,
    /// The least and the most.
    slews: [[f32; 2]; 2],
    /// The latest, from any register or port.
    arrivals: [f32; 2],
    /// An edge that no table gives is sharp, and as late as the other.
    is_driven: [bool; 2],
}

impl Net {
    const IDEAL: Self = Self { load: 0.0, slews: [[0.0; 2]; 2], arrivals: [0.0; 2], is_driven: [false; 2] };

    fn latest(&self) -> f32 {
        self.arrivals[0].max(self.arrivals[1])
    }

    /// By how much the `edge` comes before the later one.
    fn lead(&self, edge: usize) -> f32 {
        if self.is_driven[edge] { self.latest() - self.arrivals[edge] } else { 0.0 }
    }
}

/// An arc of a cell's definition, with the cell's pins at its two ends.
pub(super) struct BoundArc<'a> {
    pub arc: &'a TimingArc,
    pub from: Vec<Node>,
    pub to: Vec<Node>,
}

/// One way through an arc. Each pair is the least and the most.
struct Passage {
    /// Whether the output falls.
    falls: bool,
    /// The most is counted from the input's later edge.
    delay: [f32; 2],
    slew: [f32; 2],
}

pub(super) struct Tables<'a> {
    fabric: &'a Fabric<'a>,
    /// By root wire.
    nets: Vec<Net>,
    shapes: FxHashMap<ShapeId, Rc<[BoundArc<'a>]>>,
}

impl<'a> Tables<'a> {
    pub fn new(fabric: &'a Fabric<'a>) -> Self {
        let (module, names) = (fabric.flat.module(), &fabric.flat.netlist.names);
        let mut this =
            Self { fabric, nets: vec![Net::IDEAL; module.wire_count()], shapes: FxHashMap::default() };
        for (cell, defined) in fabric.cells().filter_map(|cell| Some((cell, definition(fabric, cell)?))) {
            this.shapes.entry(module.cell(cell).shape).or_insert_with(|| bind(fabric, cell, defined));
            for (net, pin) in fabric.terminals(cell).filter_map(|pin| Some((pin.signal.wire()?, pin))) {
                this.nets[net].load += defined.load(bus_name(&names[pin.port]));
                if let Some(wire) =
                    defined.wire_load.as_ref().filter(|_| fabric.driver(net) == Some(cell) && pin.is_output())
                {
                    this.nets[net].load +=
                        wire.at(Point { load: fabric.fanout(net) as f32, slew: 0.0 }).max(0.0);
                }
            }
        }
        // Each cell comes after those that feed it, but for one on each loop.
        let (mut is_open, mut stack) = (vec![false; module.cell_count()], Vec::new());
        for first in fabric.cells() {
            stack.push((first, false));
            while let Some((cell, is_ready)) = stack.pop() {
                if is_ready {
                    this.drive(cell);
                } else if !std::mem::replace(&mut is_open[cell], true) {
                    stack.push((cell, true));
                    let arcs = this.arcs(cell);
                    let passing = arcs.iter().filter(|it| matches!(it.arc.kind, ArcKind::Through(_)));
                    let inputs = passing.flat_map(|it| this.nets_on(cell, &it.from));
                    stack.extend(inputs.filter_map(|net| fabric.driver(net)).map(|driver| (driver, false)));
                }
            }
        }
        this
    }

    /// Empty for a cell without a definition.
    pub fn arcs(&self, cell: CellId) -> Rc<[BoundArc<'a>]> {
        self.shapes.get(&self.fabric.flat.module().cell(cell).shape).cloned().unwrap_or_default()
    }

    /// What an arc of `cell` takes. For a check, the time is the latest.
    pub fn delay(&self, cell: CellId, bound: &BoundArc<'_>) -> Span {
        let delays = self.passages(cell, bound).map(|passage| passage.delay);
        let [early, late] = delays.reduce(|[a, b], [c, d]| [a.min(c), b.max(d)]).unwrap_or_default();
        Span { early: early.min(late).round() as Ps, late: late.round() as Ps }
    }

    fn nets_on<'n>(&self, cell: CellId, nodes: &'n [Node]) -> impl Iterator<Item = WireId> + use<'a, 'n> {
        let flat = self.fabric.flat;
        nodes.iter().filter_map(move |&node| flat.net(flat.module().pins(cell)[node]).wire())
    }

    /// Of the nets on `nodes`, the one that is greatest by `key`.
    fn worst(&self, cell: CellId, nodes: &[Node], key: fn(&Net) -> f32) -> Net {
        let nets = self.nets_on(cell, nodes).map(|net| self.nets[net]);
        nets.max_by(|a, b| key(a).total_cmp(&key(b))).unwrap_or(Net::IDEAL)
    }

    /// Clocks have sharp edges, since their trees are yet to be made.
    fn passages<'b>(&self, cell: CellId, bound: &BoundArc<'b>) -> impl Iterator<Item = Passage> + use<'b> {
        let BoundArc { arc, ref from, ref to } = *bound;
        let load = || self.worst(cell, to, |net| net.load).load;
        let (input, inverts, load) = match arc.kind {
            ArcKind::Through(inverts) => (self.worst(cell, from, Net::latest), inverts, load()),
            ArcKind::Launch { .. } => (Net::IDEAL, Some(false), load()),
            ArcKind::Setup { .. } | ArcKind::Hold { .. } => {
                (self.worst(cell, to, Net::latest), Some(false), 0.0)
            }
        };
        let is_hold = matches!(arc.kind, ArcKind::Hold { .. });
        arc.edges.iter().flat_map(move |edge| {
            let causes = [false, true]
                .into_iter()
                .filter(move |&falls| inverts.is_none_or(|it| falls == (edge.falls != it)));
            causes.map(usize::from).map(move |cause| {
                let points = input.slews[cause].map(|slew| Point { load, slew });
                let [early, late] = points.map(|point| edge.delay.at(point));
                Passage {
                    falls: edge.falls,
                    delay: if is_hold { [early; 2] } else { [early, late - input.lead(cause)] },
                    slew: points
                        .map(|point| edge.slew.as_ref().map_or(0.0, |table| table.at(point).max(0.0))),
                }
            })
        })
    }

    /// Gives the outputs of `cell` their slews and arrivals.
    fn drive(&mut self, cell: CellId) {
        for bound in self.arcs(cell).iter() {
            let start = match bound.arc.kind {
                ArcKind::Through(_) => self.worst(cell, &bound.from, Net::latest).latest(),
                ArcKind::Launch { .. } => 0.0,
                _ => continue,
            };
            for Passage { falls, delay, slew } in self.passages(cell, bound) {
                for net in self.nets_on(cell, &bound.to) {
                    let (net, edge) = (&mut self.nets[net], usize::from(falls));
                    let known = if std::mem::replace(&mut net.is_driven[edge], true) {
                        net.slews[edge]
                    } else {
                        slew
                    };
                    net.slews[edge] = [known[0].min(slew[0]), known[1].max(slew[1])];
                    net.arrivals[edge] = net.arrivals[edge].max(start + delay[1]);
                }
            }
        }
    }
}

fn bind<'a>(fabric: &Fabric<'_>, cell: CellId, defined: &'a CellTiming) -> Rc<[BoundArc<'a>]> {
    let find = |port: &str| {
        let pins = fabric.terminals(cell).enumerate();
        pins.filter(|(_, pin)| bus_name(&fabric.flat.netlist.names[pin.port]) == port)
            .map(|(node, _)| node)
            .collect()
    };
    defined.arcs.iter().map(|arc| BoundArc { arc, from: find(&arc.from), to: find(&arc.to) }).collect()
}
