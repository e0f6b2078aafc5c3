//! The result of `assign` for every kind of design: devices, their ports and pins, and the wires between them.
//!
//! A design's own pass makes it from an assignment ([`System::split`] for a netlist, which also routes the
//! nets of a fixed board, and adds start-up logic and IO buffers). [`System::packed_loads`] then counts what the devices take, and
//! [`System::pin_out`] gives each port its package pin, and [`System::wire_up`] records the board.

mod budgets;
mod earlier;
mod editor;
pub(crate) mod link_logic;
mod multiplex;
pub(crate) mod pinout;
mod port;
pub(crate) mod split;
pub(crate) mod startup;
mod summary;
pub(crate) mod wiring;

use crate::assign::Assignment;
use crate::hypergraph::{BlockId, VertexId};
use crate::netlist::{Direction, WireId};
use crate::partition::replication::Layout;
pub(crate) use earlier::{EarlierFiles, KeptNames};
pub(crate) use editor::PREFIX as ADDED_PREFIX;
pub use multiplex::{LinkStep, Multiplexing, SharedWire};
use pinout::DevicePinout;
pub(crate) use port::{PORT_MARK, Peer, Pin, Port};
use split::Netlists;
pub use startup::{Startup, StartupClock};
pub(crate) use summary::as_map;
pub use summary::{AssignmentSummary, DeviceUse, Rerun};
use wiring::Wiring;
pub use wiring::{Probe, SpareWire, WiringChange};

#[derive(Clone, Debug, Default)]
pub(crate) struct System {
    /// Indexed by the assignment's blocks.
    pub devices: Vec<Device>,
    pub wires: Vec<Wire>,
    /// With a vertex for each cell of the flat netlist, or for each node that is no terminal.
    pub cells: Layout,
    /// `None` for a design that has no logic.
    pub netlists: Option<Netlists>,
    /// What was added to the netlists so that the devices start together.
    pub startup: Option<Startup>,
    /// What was added to them so that signals share wires.
    pub multiplexing: Option<Multiplexing>,
    pub probes: Vec<Probe>,
    /// `None` until it is laid on a board, or its own is recorded.
    pub wiring: Option<Wiring>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Device {
    pub name: String,
    /// In the order of its pin list.
    pub ports: Vec<Port>,
    /// `None` until it is pinned out, and if its type names no pins.
    pub pinout: Option<DevicePinout>,
    /// The pins that constraints keep from its ports.
    pub reserved: Vec<Pin>,
    pub earlier: Option<EarlierFiles>,
}

/// A device, and the position of a port among its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct PortId {
    pub device: BlockId,
    pub index: usize,
}

/// A wire of the board. On a fixed board, a net takes one for each hop.
#[derive(Clone, Debug)]
pub(crate) struct Wire {
    /// The root of its net in a netlist; or the design's own port bit, for an outlet.
    pub net: Option<WireId>,
    /// In rising order, and never empty.
    pub ends: Vec<PortId>,
}

impl System {
    /// Devices with these `names`, and no ports yet.
    pub fn new(names: Vec<String>, cells: Layout) -> Self {
        let devices = names.into_iter().map(|name| Device { name, ..Device::default() }).collect();
        Self { devices, cells, ..Self::default() }
    }

    /// Adds a wire that joins `ends` to each other and to the design's ports that are `outside`. Each end is a
    /// device, and the name and the direction of the port that it gains.
    pub fn connect(
        &mut self,
        (net, label): (Option<WireId>, &str),
        ends: Vec<(BlockId, String, Direction)>,
        outside: &[String],
    ) -> Vec<PortId> {
        let devices: Vec<_> = ends.iter().map(|end| end.0).collect();
        let add = |(device, name, direction)| {
            let others = devices.iter().filter(|&&other| other != device).map(|&other| Peer::Device(other));
            let peers = others.chain(outside.iter().cloned().map(Peer::Port)).collect();
            let ports: &mut Vec<Port> = &mut self.devices[device].ports;
            let (index, net) = (ports.len(), label.into());
            ports.push(Port { name, direction, net, peers, pin: Pin::Numbered(index as u32) });
            PortId { device, index }
        };
        let added: Vec<_> = ends.into_iter().map(add).collect();
        let mut ends = added.clone();
        ends.sort_unstable();
        self.wires.extend((!ends.is_empty()).then_some(Wire { net, ends }));
        added
    }

    /// Puts each device's inputs first and its inouts last. Numbered pins are dealt again when it is pinned out.
    fn sort_ports(&mut self) {
        let sort = |device: &mut Device| {
            let mut ports: Vec<_> = device.ports.drain(..).enumerate().collect();
            ports.sort_by_key(|(_, port)| port.direction);
            let mut moved = vec![0; ports.len()];
            for (new, (old, port)) in ports.into_iter().enumerate() {
                moved[old] = new;
                device.ports.push(port);
            }
            moved
        };
        let moved: Vec<_> = self.devices.iter_mut().map(sort).collect();
        let ends = self.wires.iter_mut().flat_map(|wire| &mut wire.ends);
        ends.for_each(|end| end.index = moved[end.device][end.index]);
    }

    /// The types of the cells of start-up logic and of links, each at least once.
    pub fn added_types(&self) -> impl Iterator<Item = &str> {
        let of_links = self.multiplexing.iter().flat_map(|links| &links.cells).flat_map(|cells| cells.keys());
        self.startup.iter().flat_map(Startup::cell_types).chain(of_links.map(String::as_str))
    }

    pub fn port(&self, id: PortId) -> &Port {
        &self.devices[id.device].ports[id.index]
    }

    pub fn names(&self) -> Vec<String> {
        self.devices.iter().map(|device| device.name.clone()).collect()
    }

    /// The home of `cell`, and then the devices with a copy, in rising order.
    pub fn instances(&self, cell: usize) -> impl Iterator<Item = BlockId> {
        self.cells.instances(VertexId::new(cell))
    }
}

/// `fpga0`, `fpga1` and so on; with underscores before the number, should a module have such a name.
/// A fixed board has its own names.
pub(crate) fn device_names(assignment: &Assignment, is_taken: impl Fn(&str) -> bool) -> Vec<String> {
    if let Some(mapping) = assignment.mapping() {
        return mapping.fpgas.iter().map(|&fpga| mapping.board.fpgas[fpga].name.clone()).collect();
    }
    let named = |gap| {
        assignment
            .devices
            .iter()
            .map(|device| format!("fpga{}{}", "_".repeat(gap), device.number))
            .collect::<Vec<_>>()
    };
    (0..).map(named).find(|names| !names.iter().any(|name| is_taken(name))).unwrap_or_default()
}

/// The number in a name that [`device_names`] has made.
pub(crate) fn device_number(name: &str) -> Option<u32> {
    plain_number(name.strip_prefix("fpga")?.trim_start_matches('_'))
}

/// Digits alone, as a number is written in a name.
pub(crate) fn plain_number(text: &str) -> Option<u32> {
    text.parse().ok().filter(|number: &u32| number.to_string() == text)
}
