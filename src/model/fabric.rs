//! A flat design or device, with what each cell is and what each of its pins is for.

use rustc_hash::FxHashMap;

use super::Nets;
use super::translate::text_of;
use crate::base::error::Result;
use crate::base::run::Run;
use crate::netlist::{
    Behaviour, CellId, Connection, Direction, Flat, Kind, Name, Netlist, PropertyKind, ShapeId, Signal,
    WireId,
};
use crate::target::{Primitive, PrimitiveKind, Silicon, bus_name};

/// What a pin is for. [`Primitive`] explains each.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Role {
    pub pad: bool,
    pub clock: bool,
    pub enable: bool,
    pub reset: bool,
    pub dedicated: bool,
    pub io: bool,
    pub through: bool,
}

/// For each shape of a netlist: its kind, if that is known, and the role of each connection; and
/// its primitive.
pub(crate) struct Roles(Vec<(Option<PrimitiveKind>, Vec<Role>)>, Vec<Option<Primitive>>);

impl Roles {
    pub fn new(netlist: &Netlist, silicon: &Silicon) -> Self {
        let primitive = |shape| silicon.primitive(&netlist.names[netlist.shapes[shape].type_name]);
        let roles = netlist.shapes.ids().map(|shape| Self::of_shape(netlist, shape, primitive(shape)));
        Self(roles.collect(), netlist.shapes.ids().map(|shape| primitive(shape).cloned()).collect())
    }

    fn of_shape(
        netlist: &Netlist,
        id: ShapeId,
        primitive: Option<&Primitive>,
    ) -> (Option<PrimitiveKind>, Vec<Role>) {
        let (names, shape) = (&netlist.names, &netlist.shapes[id]);
        let type_name = &names[shape.type_name];
        let ports = shape.connections.iter().map(|connection| connection.port);
        if let Some(primitive) = primitive {
            let role = |port: &str| Role {
                pad: primitive.pads.matches(port),
                clock: primitive.clocks.matches(port),
                enable: primitive.enables.matches(port),
                reset: primitive.resets.matches(port),
                dedicated: primitive.dedicated.matches(port),
                io: primitive.io_pins.matches(port),
                through: primitive.through.matches(port),
            };
            return (Some(primitive.kind), ports.map(|port| role(bus_name(&names[port]))).collect());
        }
        let (kind, clock) = match netlist.behaviour(id) {
            Behaviour::Combinational => (Some(PrimitiveKind::Logic), None),
            Behaviour::FlipFlop { clock } => (Some(PrimitiveKind::FlipFlop), Some(clock)),
            _ if matches!(shape.kind, Kind::Latch { .. }) => (None, names.find("C")),
            _ if type_name.starts_with("bufif") => (Some(PrimitiveKind::Tristate), None),
            _ => (None, None),
        };
        let is_clock = |port: Name| {
            !port.is_empty() && (Some(port) == clock || is_yosys_clock(type_name, bus_name(&names[port])))
        };
        (kind, ports.map(|port| Role { clock: is_clock(port), ..Role::default() }).collect())
    }
}

/// Whether `port` clocks one of Yosys's registers, latches or memories.
fn is_yosys_clock(type_name: &str, port: &str) -> bool {
    match port {
        "CLK" | "RD_CLK" | "WR_CLK" => type_name.starts_with('$') && !type_name.starts_with("$paramod"),
        "C" => type_name.starts_with("$_ALDFF"),
        "E" => type_name.starts_with("$_DLATCH"),
        "EN" => matches!(type_name, "$dlatch" | "$adlatch" | "$dlatchsr"),
        _ => false,
    }
}

/// One pin of a cell.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Terminal {
    /// The root of its net, or a constant.
    pub signal: Signal,
    pub port: Name,
    pub direction: Option<Direction>,
    pub role: Role,
}

impl Terminal {
    pub fn is_output(self) -> bool {
        self.direction == Some(Direction::Output)
    }
}

pub(crate) struct Fabric<'a> {
    pub flat: &'a Flat,
    pub nets: Nets,
    roles: &'a Roles,
    /// The direction of the port on each net that has one. A port that only repeats it plays no part.
    outside: FxHashMap<WireId, Direction>,
    run: &'a Run<'a>,
}

impl<'a> Fabric<'a> {
    /// `roles` are those of the netlist of `flat`.
    pub fn new(flat: &'a Flat, roles: &'a Roles, run: &'a Run<'a>) -> Result<Self> {
        let mut outside = FxHashMap::default();
        for (bit, direction) in flat.module().port_bits() {
            let Some(net) = flat.net(bit).wire() else { continue };
            let known = outside.entry(net).or_insert(direction);
            if *known == Direction::Output || direction == Direction::Input {
                *known = direction;
            }
        }
        Ok(Self { flat, nets: Nets::new(flat, run)?, roles, outside, run })
    }

    /// Ends early if the job is cancelled, so whoever hands out a result must check the run last.
    pub fn cells(&self) -> impl Iterator<Item = CellId> {
        self.flat.module().cell_ids().take_while(|cell| cell.index() % 16384 != 0 || !self.run.cancelled())
    }

    pub fn kind(&self, cell: CellId) -> Option<PrimitiveKind> {
        self.roles.0[self.flat.module().cell(cell).shape].0
    }

    pub fn primitive(&self, cell: CellId) -> Option<&Primitive> {
        self.roles.1[self.flat.module().cell(cell).shape].as_ref()
    }

    /// Those of the netlist's shapes.
    pub fn primitives(&self) -> impl Iterator<Item = &Primitive> {
        self.roles.1.iter().flatten()
    }

    /// The value of a parameter or an attribute of `cell`: a string as it reads, and a number in decimal.
    pub fn property(&self, cell: CellId, kind: PropertyKind, key: &str) -> Option<String> {
        let (netlist, list) = (&self.flat.netlist, self.flat.module().cell(cell).properties);
        let value = netlist.properties.value(list, kind, netlist.names.find(key)?)?;
        Some(text_of(netlist.dialect, &netlist.names[value]))
    }

    pub fn is(&self, cell: CellId, kind: PrimitiveKind) -> bool {
        self.kind(cell) == Some(kind)
    }

    /// Whether a change of an input may pass straight through `cell`, as far as is known.
    pub fn is_combinational(&self, cell: CellId) -> bool {
        matches!(self.kind(cell), Some(PrimitiveKind::Logic | PrimitiveKind::Buffer))
    }

    /// Whether `cell` may let go of the nets that it drives.
    pub fn may_float(&self, cell: CellId) -> bool {
        self.is(cell, PrimitiveKind::Tristate) || self.flat.may_float(cell)
    }

    pub fn terminals(&self, cell: CellId) -> impl Iterator<Item = Terminal> {
        let module = self.flat.module();
        let (pins, roles) = (module.pins(cell), &self.roles.0[module.cell(cell).shape].1);
        self.flat.shape(cell).spans().zip(roles).flat_map(move |((connection, span), &role)| {
            let Connection { port, direction, .. } = *connection;
            pins[span].iter().map(move |&pin| Terminal { signal: self.flat.net(pin), port, direction, role })
        })
    }

    /// The nets on the pins of `cell` that pass `test`.
    pub fn nets_where(&self, cell: CellId, test: fn(Terminal) -> bool) -> impl Iterator<Item = WireId> {
        self.terminals(cell).filter(move |&pin| test(pin)).filter_map(|pin| pin.signal.wire())
    }

    pub fn outputs(&self, cell: CellId) -> impl Iterator<Item = WireId> {
        self.nets_where(cell, Terminal::is_output)
    }

    /// The nets that `cell` reads and that may change.
    pub fn inputs(&self, cell: CellId) -> impl Iterator<Item = WireId> {
        self.nets_where(cell, |pin| !pin.is_output()).filter(|&net| !self.is_steady(net))
    }

    /// Whether nothing drives `net`, or a constant cell does.
    pub fn is_steady(&self, net: WireId) -> bool {
        let ends = self.nets.ends(net);
        ends.is_undriven() || self.driver(net).is_some_and(|cell| self.is(cell, PrimitiveKind::Constant))
    }

    /// What the bits of `port` of `cell` are on.
    pub fn signals(&self, cell: CellId, port: &str) -> impl Iterator<Item = Signal> {
        let pins =
            self.terminals(cell).filter(move |pin| bus_name(&self.flat.netlist.names[pin.port]) == port);
        pins.map(|pin| pin.signal)
    }

    /// The net on the scalar `port` of `cell`.
    pub fn net_on(&self, cell: CellId, port: &str) -> Option<WireId> {
        self.signals(cell, port).next()?.wire()
    }

    /// The cell whose output is all that drives `net`.
    pub fn driver(&self, net: WireId) -> Option<CellId> {
        self.nets.sole_driver(net)
    }

    /// Once for each pin on `net` that is no plain output.
    pub fn readers(&self, net: WireId) -> impl Iterator<Item = CellId> {
        let pins = self.nets.pins(net).iter().filter(|pin| pin.direction != Some(Direction::Output));
        pins.map(|pin| pin.cell)
    }

    /// The readers of `net`, with a port as one more.
    pub fn fanout(&self, net: WireId) -> usize {
        let ends = self.nets.ends(net);
        self.nets.pins(net).len() - usize::from(ends.output_pin) + usize::from(ends.to_outside)
    }

    pub fn port_direction(&self, net: WireId) -> Option<Direction> {
        self.outside.get(&net).copied()
    }

    /// For each net, whether it is among `seeds`, or `next` leads to it from one that is.
    pub fn spread<I: IntoIterator<Item = WireId>>(
        &self,
        seeds: impl IntoIterator<Item = WireId>,
        mut next: impl FnMut(WireId) -> I,
    ) -> Vec<bool> {
        let mut reached = vec![false; self.flat.module().wire_count()];
        let mut reach = |&net: &WireId| !std::mem::replace(&mut reached[net], true);
        let mut open: Vec<WireId> = seeds.into_iter().filter(&mut reach).collect();
        while let Some(net) = open.pop().filter(|net| net.index() % 16384 != 0 || !self.run.cancelled()) {
            open.extend(next(net).into_iter().filter(&mut reach));
        }
        reached
    }
}
