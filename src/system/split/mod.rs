//! A netlist and a pin list for each device of an assignment, and the board that joins them.

mod blocks;
mod board;
mod buffers;
mod device;
mod forks;
mod hazards;
mod ports;
mod routed;
mod shared;
mod survey;
mod wires;

pub(crate) use buffers::{added_mark, remove_added};
pub(crate) use forks::{Extras, Tap};
pub(crate) use hazards::Hazards;
pub(crate) use survey::{Survey, survey};

use super::editor::Modules;
use super::startup::Needs;
use super::{System, device_names};
use crate::assign::Assignment;
use crate::base::codes::Code;
use crate::base::error::Result;
use crate::base::run::Run;
use crate::cells::define_primitives;
use crate::hypergraph::{VertexId, Weight};
use crate::model::{Model, use_of};
use crate::netlist::{CellId, Dialect, Flat, Kind, ModuleId, Name, Netlist};
use crate::partition::replication::Layout;
use crate::target::DeviceLibrary;
use wires::Wires;

/// The modules of a split design, ready for the writer of their dialect.
#[derive(Clone, Debug)]
pub(crate) struct Netlists {
    /// The board, the devices and the leaves.
    pub netlist: Netlist,
    /// What it is to be written as.
    pub dialect: Dialect,
    pub board: ModuleId,
    pub devices: Vec<ModuleId>,
    pub hazards: Hazards,
    /// Of each device, whose module begins with the ports of its pin list.
    pub(super) surveys: Vec<Survey>,
}

impl System {
    /// `model` is that of `flat` and `library`, and `assignment` an answer for it.
    pub fn split(
        flat: &Flat,
        model: &Model,
        assignment: &Assignment,
        (library, needs): (&DeviceLibrary, Option<&Needs<'_>>),
        extras: Extras<'_>,
        dialect: Dialect,
        run: &Run<'_>,
    ) -> Result<Self> {
        let system = Self::split_as(flat, model, assignment, (library, needs), extras, dialect, run)?;
        warn_of_unnamed_clock(flat, &system, run);
        Ok(system)
    }

    fn split_as(
        flat: &Flat,
        model: &Model,
        assignment: &Assignment,
        (library, needs): (&DeviceLibrary, Option<&Needs<'_>>),
        extras: Extras<'_>,
        dialect: Dialect,
        run: &Run<'_>,
    ) -> Result<Self> {
        let taken = flat.netlist.type_names();
        let names =
            extras.names.map_or_else(|| device_names(assignment, |name| taken.contains(name)), Vec::from);
        run.progress("splitting", 0.0);
        let mut netlist = flat.leaves();
        if names.len() > 1 {
            flat.check_inference(run)?;
        }
        let mut packages = library.devices().iter().filter_map(|part| part.package.as_ref());
        let mut wires = Wires::new(flat, dialect, packages.any(|package| package.build.is_some()));
        let mut crossings = ports::crossings(flat, model, assignment)?;
        if let Some(mapping) = assignment.mapping() {
            crossings =
                routed::reroute(crossings, model, assignment, mapping, &mut wires, &mut netlist.names);
        }
        let mut link_ends = shared::mark(&mut crossings, assignment, (flat, model));
        let (members, cells) = place_cells(flat, model, assignment);
        forks::fork(&mut crossings, extras.forks, model, &names, &mut wires, &mut netlist.names);
        let probes = forks::tap(&mut crossings, extras.taps, flat, cells.homes(), &mut netlist.names)?;
        let port_name = |net, name: Option<Name>| {
            let name = name.unwrap_or_else(|| wires.name_port(net, &mut netlist.names));
            netlist.names[name].to_owned()
        };
        let mut system = Self::new(names.clone(), cells);
        ports::connect(&mut system, flat, model, &crossings, port_name);
        let ports = ports::by_device(&crossings, names.len());
        let mut devices = Vec::new();
        for (index, name) in names.iter().enumerate() {
            run.check()?;
            let mut device = device::build(name, &members[index], &ports[index], &mut wires, &mut netlist);
            shared::take_ports(&mut device, &ports[index], flat, &mut link_ends);
            devices.push(netlist.modules.insert(device));
            run.progress("splitting", (index + 1) as f64 / names.len() as f64);
        }
        let mut board = board::build(&devices, &ports, model, &mut wires, &mut netlist);
        system.add_probes(extras.taps, &probes, &mut board, &netlist.names)?;
        let board = netlist.modules.insert(board);

        let mut hazards = Hazards::new(flat, model, assignment);
        let mut link_clocks = Vec::new();
        if let Some(links) = &assignment.links {
            let modules = Modules { netlist: &mut netlist, board, devices: &devices, members: &members };
            let kit = library.silicon.family.map(|family| &family.startup);
            link_clocks = system.multiplex((assignment, links), (modules, &link_ends), kit, run)?;
        }
        if let Some(needs) = needs {
            let modules = Modules { netlist: &mut netlist, board, devices: &devices, members: &members };
            hazards.clocks = system.start_up(needs, assignment, (modules, &link_clocks), run)?;
        }
        if system.startup.is_some() || system.multiplexing.is_some() {
            define_primitives(&mut netlist, &library.silicon.primitives);
        }
        let surveys = finish(&mut netlist, &devices, library, dialect, run)?;
        Ok(Self { netlists: Some(Netlists { netlist, dialect, board, devices, hazards, surveys }), ..system })
    }

    /// What each device takes of each of the library's resources, once its cells are packed.
    pub fn packed_loads(&self, flat: &Flat, library: &DeviceLibrary) -> Result<Vec<Vec<Weight>>> {
        let mut of_shape = vec![Vec::new(); flat.netlist.shapes.len()];
        for shape in flat.used_shapes() {
            of_shape[shape] = use_of(&flat.netlist, shape, library)?;
        }
        let packed = |survey: &Survey| {
            let amounts = library
                .resources()
                .iter()
                .map(|name| survey.packing.get(name.as_str()).copied().unwrap_or(0));
            amounts.chain(library.resources().is_empty().then_some(0)).collect::<Vec<_>>()
        };
        let mut loads: Vec<_> =
            self.netlists.iter().flat_map(|netlists| &netlists.surveys).map(packed).collect();
        for cell in flat.module().cell_ids() {
            let weights = &of_shape[flat.module().cell(cell).shape];
            for device in self.instances(cell.index()) {
                loads[device]
                    .iter_mut()
                    .zip(weights)
                    .for_each(|(sum, &more)| *sum = sum.saturating_add(more));
            }
        }
        let added =
            self.startup.iter().map(|it| &it.cells).chain(self.multiplexing.iter().map(|it| &it.cells));
        for (device, added) in added.flat_map(|cells| cells.iter().enumerate()) {
            for (cell_type, &count) in added {
                loads[device]
                    .iter_mut()
                    .zip(library.use_of(cell_type)?)
                    .for_each(|(sum, each)| *sum += each * count as Weight);
            }
        }
        loads.iter_mut().flatten().for_each(|sum| *sum = (*sum).max(0));
        Ok(loads)
    }
}

/// The cells of each device, and the devices of each cell.
fn place_cells(flat: &Flat, model: &Model, assignment: &Assignment) -> (Vec<Vec<CellId>>, Layout) {
    let layout = &assignment.layout;
    let mut members = vec![Vec::<CellId>::new(); assignment.devices.len()];
    let (mut homes, mut copies) = (Vec::new(), Vec::new());
    for cell in flat.module().cell_ids() {
        let home = layout.homes()[model.vertex(cell)];
        homes.push(home);
        for device in model.holders(cell).iter().flat_map(|&vertex| layout.instances(vertex)) {
            if members[device].last() != Some(&cell) {
                members[device].push(cell);
                copies.extend((device != home).then(|| (VertexId::new(cell.index()), device)));
            }
        }
    }
    (members, Layout::with_copies(homes, copies))
}

/// Adds the buffers that the devices need, and lowers them to `dialect`. Returns a survey of each as it
/// is without those buffers; an empty one if the library knows neither a family nor a package.
fn finish(
    netlist: &mut Netlist,
    devices: &[ModuleId],
    library: &DeviceLibrary,
    dialect: Dialect,
    run: &Run<'_>,
) -> Result<Vec<Survey>> {
    let silicon = &library.silicon;
    let mut surveys = vec![Survey::default(); devices.len()];
    if silicon.family.is_some() || library.devices().iter().any(|part| part.package.is_some()) {
        surveys = survey(netlist, devices, silicon, run)?;
    }
    if silicon.input_buffer.is_some() || silicon.output_buffer.is_some() {
        let mark = added_mark(&netlist.names);
        devices
            .iter()
            .zip(&surveys)
            .for_each(|(&device, survey)| buffers::add(netlist, device, survey, silicon, &mark));
        define_primitives(netlist, &silicon.primitives);
    }
    netlist.lower(dialect, run)?;
    if dialect == Dialect::Blif {
        netlist.declare_cells(run);
    }
    Ok(surveys)
}

fn warn_of_unnamed_clock(flat: &Flat, system: &System, run: &Run<'_>) {
    let unclocked = |&cell: &CellId| {
        matches!(flat.shape(cell).kind, Kind::Latch { .. }) && flat.module().pins(cell).len() == 2
    };
    let latches = flat.module().cell_ids().filter(unclocked);
    let devices =
        std::collections::BTreeSet::from_iter(latches.flat_map(|cell| system.instances(cell.index()))).len();
    if devices > 0 {
        let whom = if devices == 1 {
            "the device that holds".into()
        } else {
            format!("the {devices} devices that hold")
        };
        run.warn(
            Code::UnnamedClock,
            format!(
                "some latches name no clock, so no pin carries one: the board must supply it to {whom} them"
            ),
        );
    }
}
