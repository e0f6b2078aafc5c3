//! What `report.html` shows of an assignment.

use super::Assignment;
use super::design::Content;
use crate::base::error::Result;
use crate::base::run::Run;
use crate::netlist::CellId;
use crate::output::report::{Modules, Report, embeddable};

impl Assignment {
    pub(super) fn report(&self, run: &Run<'_>) -> Result<Report<'_>> {
        let placed = self.homes.iter().enumerate().filter_map(|(cell, &home)| Some((cell, home?)));
        let modules = match self.design.content() {
            // Naming a netlist's cells needs no circuit, which would take a while to make.
            Content::Netlist(flat, _) => {
                Modules::count(placed.map(|(cell, home)| (flat.cell_label(CellId::new(cell)), home)), run)?
            }
            _ => {
                let circuit = self.design.circuit(run)?;
                Modules::count(placed.map(|(cell, home)| (circuit.cell_name(cell), home)), run)?
            }
        };
        let mut summary = self.summary.clone();
        summary.warnings.clear();
        summary.timing.iter_mut().for_each(|timing| timing.path.clear());
        Ok(Report {
            design: self.design.name(),
            library: self.library.name(),
            summary: embeddable(&summary),
            path: self.summary.timing.as_ref().map_or(&[], |timing| &timing.path),
            modules,
            pin_lists: self.pieces.pin_lists(),
            pinout: &self.pinout,
        })
    }
}
