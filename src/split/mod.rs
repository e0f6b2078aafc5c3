//! A netlist and a pin list for each device of an assignment, the board that joins them, and the check
//! that they rejoin to the design.

mod board;
mod colours;
mod compare;
mod device;
mod ports;
mod routed;
mod wires;

pub(crate) use compare::{adopt_definitions, compare};

use crate::assign::Assignment;
use crate::error::Result;
use crate::hypergraph::{BlockId, VertexId};
use crate::model::Model;
use crate::netlist::WireId;
use crate::netlist::{CellId, Dialect, Direction, Flat, Kind, ModuleId, Name, Netlist};
use crate::partition::replication::Layout;
use crate::run::Run;
use wires::Wires;

/// One port bit of a device, as a row of its pin list.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PinRow {
    /// The port's name in the device's netlist.
    pub port: String,
    /// Its direction, seen from the device.
    pub direction: Direction,
    /// The net's name in the design.
    pub net: String,
    /// The other ends of the net: devices by name, and then the design's ports as `port:NAME`.
    pub peers: Vec<String>,
    /// The package pin, or `IOB<n>` where the device names none.
    pub pin: String,
}

/// What a port of a device carries, for choosing its package pin.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct PortUse {
    /// The root of its net in the design; or the design's own port bit, for an outlet.
    pub net: WireId,
    /// Whether it is an input that reaches a clock pin in this device.
    pub clock: bool,
    /// The bits of the design's ports that it is wired to on the board.
    pub design_ports: Vec<String>,
    /// The type and the pin of the design's IO cell whose pad it is.
    pub pad: Option<(String, String)>,
}

/// Marks a peer that is a port of the design.
pub(crate) const PORT_PEER: &str = "port:";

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

/// A design in pieces, ready for the writer of its dialect.
#[derive(Clone, Debug)]
pub(crate) struct Split {
    /// The board, the devices and the leaves.
    pub netlist: Netlist,
    /// What it is to be written as.
    pub dialect: Dialect,
    pub board: ModuleId,
    pub devices: Vec<ModuleId>,
    /// Of each device.
    pub names: Vec<String>,
    pub pin_lists: Vec<Vec<PinRow>>,
    /// One for each row of `pin_lists`.
    pub port_uses: Vec<Vec<PortUse>>,
    /// With a vertex for each cell.
    places: Layout,
}

impl Split {
    /// `model` is that of `flat`, and `assignment` an answer for it.
    pub fn new(
        flat: &Flat,
        model: &Model,
        assignment: &Assignment,
        dialect: Dialect,
        run: &Run<'_>,
    ) -> Result<Self> {
        run.progress("splitting", 0.0);
        let mut netlist = flat.leaves();
        let names = free_device_names(flat, assignment);
        let mut wires = Wires::new(flat, dialect);
        let mut crossings = ports::crossings(flat, model, assignment)?;
        if let Some(mapping) = assignment.mapping() {
            crossings =
                routed::reroute(crossings, model, assignment, mapping, &mut wires, &mut netlist.names);
        }
        let port_name = |net, name: Option<Name>| {
            let name = name.unwrap_or_else(|| wires.name_port(net, &mut netlist.names));
            netlist.names[name].to_owned()
        };
        let pin_lists = ports::pin_lists(flat, &crossings, &names, port_name);
        let mut members = vec![Vec::<CellId>::new(); names.len()];
        for cell in flat.module().cell_ids() {
            assignment.layout.instances(model.vertex(cell)).for_each(|device| members[device].push(cell));
        }
        let ports = ports::by_device(&crossings, names.len());
        let mut devices = Vec::new();
        for (index, name) in names.iter().enumerate() {
            run.check()?;
            let device = device::build(name, &members[index], &ports[index], &mut wires, &mut netlist);
            devices.push(netlist.modules.insert(device));
            run.progress("splitting", (index + 1) as f64 / names.len() as f64);
        }

        let board = board::build(&devices, &ports, &mut wires, &mut netlist);
        let board = netlist.modules.insert(board);
        warn_of_unnamed_clock(flat, &members, run);
        netlist.lower(dialect, run)?;
        if dialect == Dialect::Blif {
            netlist.declare_cells(run);
        }
        let port_use = |(port, row): (&ports::DevicePort<'_>, &PinRow)| {
            let ports = row.peers.iter().filter_map(|peer| peer.strip_prefix(PORT_PEER));
            PortUse {
                net: port.0.net,
                clock: false,
                design_ports: ports.map(Into::into).collect(),
                pad: None,
            }
        };
        let uses =
            ports.iter().zip(&pin_lists).map(|(ports, rows)| ports.iter().zip(rows).map(port_use).collect());
        let port_uses = uses.collect();
        let homes = flat.module().cell_ids().map(|cell| assignment.layout.homes()[model.vertex(cell)]);
        let copies = members.iter().enumerate().flat_map(|(device, cells)| {
            cells.iter().map(move |cell| (VertexId::new(cell.index()), BlockId::new(device)))
        });
        let places = Layout::with_copies(homes.collect(), copies.collect());
        Ok(Self { netlist, dialect, board, devices, names, pin_lists, port_uses, places })
    }

    /// The home of `cell`, and then the devices with a copy, in rising order.
    pub fn instances(&self, cell: CellId) -> impl Iterator<Item = BlockId> {
        self.places.instances(VertexId::new(cell.index()))
    }
}

fn free_device_names(flat: &Flat, assignment: &Assignment) -> Vec<String> {
    let Netlist { names, shapes, modules, .. } = &flat.netlist;
    let types =
        shapes.ids().map(|shape| shapes[shape].type_name).chain(modules.iter().map(|module| module.name));
    let taken: std::collections::BTreeSet<&str> = types.map(|name| &names[name]).collect();
    device_names(assignment, |name| taken.contains(name))
}

fn warn_of_unnamed_clock(flat: &Flat, members: &[Vec<CellId>], run: &Run<'_>) {
    let unclocked = |&cell: &CellId| {
        matches!(flat.shape(cell).kind, Kind::Latch { .. }) && flat.module().pins(cell).len() == 2
    };
    let devices = members.iter().filter(|cells| cells.iter().any(unclocked)).count();
    if devices > 0 {
        let whom = if devices == 1 {
            "the device that holds".into()
        } else {
            format!("the {devices} devices that hold")
        };
        run.warn(format!(
            "some latches name no clock, so no pin carries one: the board must supply it to {whom} them"
        ));
    }
}
