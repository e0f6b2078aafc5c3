//! The files of a result, for every kind of design.

use std::io::Write;

use super::report::{self, Modules, REPORT_FILE};
use super::tables::{self, CellRow};
use super::{CELLS_FILE, Folder, PIN_LIST_ENDING, Summary};
use crate::assign::Assignment;
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::cells::Nets;
use crate::formats::bookshelf::{Bookshelf, Naming};
use crate::formats::elite::{ANSWER_FILE, Case};
use crate::formats::netlists::{self, Role};
use crate::formats::{hmetis, timing};
use crate::hypergraph::Weight;
use crate::model::use_of;
use crate::netlist::Flat;
use crate::system::{AssignmentSummary, System};
use crate::target::DeviceLibrary;

/// The design that was split.
#[derive(Clone, Copy)]
pub(crate) enum Contents<'a> {
    Netlist(&'a Flat),
    /// A Bookshelf design, or a bare hypergraph.
    Nodes(&'a Bookshelf, Naming),
    Case(&'a Case),
}

impl<'a> Contents<'a> {
    /// The name and the type of each cell, as a system numbers them.
    pub fn cells(self) -> Box<dyn Iterator<Item = (String, &'a str)> + 'a> {
        match self {
            Self::Netlist(flat) => {
                Box::new(flat.module().cell_ids().map(|cell| (flat.cell_label(cell), flat.type_name(cell))))
            }
            Self::Nodes(design, _) => {
                Box::new(design.cells().map(|node| (design.node_name(node).into(), design.node_type(node))))
            }
            Self::Case(case) => Box::new(case.nodes.iter().map(|name| (name.clone(), "$node"))),
        }
    }

    /// What a cell of each of its types takes of `library`. A type may come more than once.
    pub fn type_uses(self, library: &DeviceLibrary) -> Result<Vec<(&'a str, Vec<Weight>)>> {
        match self {
            Self::Netlist(flat @ Flat { netlist, .. }) => {
                let name = |shape| &netlist.names[netlist.shapes[shape].type_name];
                let uses = |shape| Ok((name(shape), use_of(netlist, shape, library)?));
                flat.used_shapes().into_iter().map(uses).collect()
            }
            Self::Nodes(design, _) => design.type_uses(library).map(Vec::from_iter),
            Self::Case(_) => Ok(Vec::new()),
        }
    }
}

/// A system, with what it was built from.
pub(crate) struct Outcome<'a> {
    /// The design's name in the report.
    pub name: &'a str,
    pub contents: Contents<'a>,
    pub library: &'a DeviceLibrary,
    pub assignment: &'a Assignment,
    pub system: &'a System,
    pub summary: &'a AssignmentSummary,
    pub timing: Option<&'a timing::Stored>,
    pub modules: Modules,
}

impl Outcome<'_> {
    /// Fills `folder`, and commits it.
    pub fn write(&self, mut folder: Folder<'_>, run: &Run<'_>) -> Result<()> {
        let mut summary = match self.contents {
            Contents::Netlist(flat) => self.add_netlists(flat, &mut folder, run)?,
            Contents::Nodes(design, naming) => self.add_nodes(design, naming, &mut folder, run)?,
            Contents::Case(case) => self.add_case(case, &mut folder)?,
        };
        for (type_name, weights) in self.contents.type_uses(self.library)? {
            summary.add_cell_type(type_name, self.library, &weights);
        }
        for type_name in self.system.added_types() {
            summary.add_cell_type(type_name, self.library, &self.library.use_of(type_name)?);
        }
        self.add_wiring(&mut folder, &mut summary)?;
        self.add_cells(&mut folder, run)?;
        folder.add(REPORT_FILE, |out| report::write(self, &run.warnings(), out))?;
        folder.commit(summary, run)
    }

    fn add_netlists(&self, flat: &Flat, folder: &mut Folder<'_>, run: &Run<'_>) -> Result<Summary> {
        let Self { library, system, .. } = *self;
        let split = system.netlists.as_ref().ok_or_else(|| Error::internal("a netlist was not split"))?;
        let extension = netlists::format_of(split.dialect).extension();
        let mut summary = Summary::new(flat.name(), self, extension);
        let type_name = |shape| &flat.netlist.names[flat.netlist.shapes[shape].type_name];
        summary.supply_nets = Nets::supplies(flat).into_iter().map(|net| flat.wire_label(net)).collect();
        // With the types that were translated, since `verify` does that again.
        let added = system.added_types();
        summary.silicon = library.silicon.limited_to(flat.netlist.shapes.ids().map(type_name).chain(added));
        let write = |module, role, out: &mut dyn Write| {
            netlists::write(&split.netlist, split.dialect, &[module], role, out, run)
        };
        for (index, device) in summary.devices.iter().enumerate() {
            run.progress("writing", index as f64 / (2 * summary.devices.len()) as f64);
            run.check()?;
            folder.add_of(&system.devices[index], &device.netlist, |out| {
                write(split.devices[index], Role::Device, out)
            })?;
            folder.add_of(&system.devices[index], &device.pin_list, |out| {
                tables::write_pin_list(system, index, out)
            })?;
        }
        folder.add_pinout(system, &mut summary, run)?;
        if let Some(stored) = self.timing {
            folder.add(timing::FILE, |out| timing::write(stored, out))?;
        }
        let top = format!("top.{extension}");
        folder.add(&top, |out| write(split.board, Role::Board, out))?;
        summary.top = Some(top);
        self.add_models((flat, split), folder, &mut summary, run)?;
        Ok(summary)
    }

    fn add_nodes(
        &self,
        design: &Bookshelf,
        naming: Naming,
        folder: &mut Folder<'_>,
        run: &Run<'_>,
    ) -> Result<Summary> {
        let mut summary = Summary::new(&design.name, self, naming.extension());
        for (index, (device, piece)) in
            summary.devices.iter().zip(design.pieces(self.system, run)?).enumerate()
        {
            run.progress("writing", index as f64 / summary.devices.len() as f64);
            run.check()?;
            match naming {
                Naming::Names => piece.write_each(&device.name, |name, write| folder.add(name, write))?,
                Naming::Numbers => {
                    let graph = piece.partition_model(run)?.graph;
                    folder.add(&device.netlist, |out| hmetis::write(&graph, out))?;
                }
            }
            folder.add(&device.pin_list, |out| tables::write_pin_list(self.system, index, out))?;
        }
        folder.add_pinout(self.system, &mut summary, run)?;
        Ok(summary)
    }

    fn add_case(&self, case: &Case, folder: &mut Folder<'_>) -> Result<Summary> {
        let fpgas = self.assignment.mapping().map_or(&[][..], |mapping| &mapping.fpgas);
        let mut summary = Summary::new(&case.board.name, self, "");
        folder.add(ANSWER_FILE, |out| case.write_answer(&self.system.cells, fpgas, out))?;
        for (index, (device, fpga)) in summary.devices.iter_mut().zip(fpgas).enumerate() {
            // An FPGA's name may be any word, and so no file's.
            (device.netlist, device.pin_list) =
                (ANSWER_FILE.into(), format!("fpga{}{PIN_LIST_ENDING}", fpga.index() + 1));
            folder.add(&device.pin_list, |out| tables::write_pin_list(self.system, index, out))?;
        }
        Ok(summary)
    }

    fn add_cells(&self, folder: &mut Folder<'_>, run: &Run<'_>) -> Result<()> {
        let cells = self.contents.cells().enumerate().take_while(|&(cell, _)| run.poll(cell).is_ok());
        let rows = cells.flat_map(|(cell, (name, type_name))| {
            self.system.instances(cell).enumerate().map(move |(index, device)| CellRow {
                cell: name.clone(),
                type_name: type_name.into(),
                device: self.system.devices[device].name.as_str().into(),
                is_copy: index > 0,
            })
        });
        folder.add(CELLS_FILE, |out| tables::write_cells(rows, out))?;
        run.check()
    }
}
