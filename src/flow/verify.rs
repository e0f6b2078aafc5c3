//! Checking an output folder.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::path::Path;

use super::constraints::port_settings;
use super::design::Content;
use super::nodes::as_nodes;
use super::parts::directed;
use super::{Design, Job};
use crate::base::codes::Code;
use crate::base::decimal::Decimal;
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::fit::Site;
use crate::formats::devices::built_in_library;
use crate::formats::verilog::Stored;
use crate::formats::{Format, Source};
use crate::output::{Contents, Summary, Written};
use crate::target::{DeviceLibrary, DeviceType};
use crate::verify::{self, Given, Known, Verified};

impl Job<'_> {
    /// Rejoins the device netlists in `folder` and compares them with `design`; then checks every other file and
    /// every limit, and any constraints, board or cards that the options give. A difference is an error of the
    /// kind [`Mismatch`](crate::ErrorKind::Mismatch).
    pub fn verify(&self, design: &Design, folder: impl AsRef<Path>) -> Result<Verified> {
        self.run(|run| self.check_folder(design, None, folder.as_ref(), run))
    }

    /// [`Self::verify`], and that the folder keeps to the parts, the prices and the limits of `library`.
    pub fn verify_against(
        &self,
        design: &Design,
        library: &DeviceLibrary,
        folder: impl AsRef<Path>,
    ) -> Result<Verified> {
        self.run(|run| self.check_folder(design, Some(library), folder.as_ref(), run))
    }

    /// [`Self::verify`] on the design that [`Self::read_assigned`] reads.
    pub fn verify_files(
        &self,
        files: impl IntoIterator<Item = impl AsRef<Path>>,
        folder: impl AsRef<Path>,
    ) -> Result<Verified> {
        self.verify(&self.read_assigned(files, &folder)?, folder)
    }

    /// The design in `files`, whose top module is by default the one that was assigned to `folder`.
    pub fn read_assigned(
        &self,
        files: impl IntoIterator<Item = impl AsRef<Path>>,
        folder: impl AsRef<Path>,
    ) -> Result<Design> {
        let files: Vec<_> = files.into_iter().collect();
        if files.iter().any(|file| Format::of_path(file.as_ref()) == Some(Format::Elite)) {
            return self.read_design(files);
        }
        let summary = Summary::read(folder.as_ref())?;
        // Only a netlist has modules, and only its folder a board.
        let top = self.options.top.as_deref().or(summary.top.as_ref().map(|_| &*summary.design));
        self.run(|run| self.read(files, top, &stored(&summary), run)?.flatten(run))
    }

    fn check_folder(
        &self,
        design: &Design,
        library: Option<&DeviceLibrary>,
        path: &Path,
        run: &Run<'_>,
    ) -> Result<Verified> {
        let options = &self.source_options();
        if let Some((graph, case)) = design.case() {
            self.check_case_options(case, library.unwrap_or(&case.library))?;
            return verify::verify_case(graph, case, self.options.system.max_hops, path, options);
        }
        let summary = &Summary::read(path)?;
        let stored = &stored(summary);
        let folder = Written { path, summary, options };
        let read = |sources: &[Source]| super::read::netlist(sources, None, &[], stored, &run.muted());
        let (flat, nodes);
        let contents = match design.content() {
            Content::Netlist(own, _) => {
                flat = directed(own, &summary.silicon, run)?;
                Contents::Netlist(&flat)
            }
            _ => {
                nodes = as_nodes(design, run)?;
                Contents::Nodes(&nodes.0, nodes.1)
            }
        };
        let (system, namesakes) = &verify::verify_design(contents, folder, &read, run)?;

        let may_be_built_in = library.is_none() && summary.built_in != Some(false);
        let built_in = may_be_built_in.then(|| built_in_library(&summary.library)).flatten();
        let changes = Some(&self.options.parts).filter(|parts| parts.changes_library());
        let exact =
            library.or(changes.and(built_in.as_ref())).map(|library| self.options.parts.applied_to(library));
        let exact = exact.transpose()?;
        if changes.is_some() && exact.is_none() {
            run.warn(
                Code::NoEffect,
                "the folder is of a library of your own, so options for its parts need --devices",
            );
        }
        let known = match (&exact, &built_in) {
            (Some(library), _) => Known::Limits(library, contents.type_uses(library)?),
            (None, Some(library)) => Known::Parts(library),
            (None, None) => Known::Nothing,
        };
        let parts = &exact.clone().or(built_in.clone()).map_or_else(|| stand_in(summary), Ok)?;
        let site = self.site(parts)?;
        let mut flat = if let Contents::Netlist(flat) = contents { Some(Cow::Borrowed(flat)) } else { None };
        let is_constrained = !self.options.constraints.is_empty() || self.options.whole_instances.is_some();
        // Constraints may name the link clock, even if no wire came to be shared.
        let is_linked = is_constrained && (summary.multiplexing.is_some() || self.options.system.multiplex);
        let linked = is_linked.then(|| design.with_link_clock()).transpose()?;
        if let Some(Content::Netlist(own, _)) = linked.as_ref().map(Design::content) {
            flat = Some(directed(own, &summary.silicon, &run.muted())?);
        }
        let (design, flat) = (linked.as_ref().unwrap_or(design), flat.as_deref());
        let constraints = is_constrained.then(|| self.constraints(design, flat, parts, run));
        let constraints = constraints.transpose()?;
        let settings =
            constraints.as_ref().map(|constraints| port_settings(constraints, design, run)).transpose()?;
        let card = if let Site::Cards(card) = site { Some(card) } else { None };
        let given = Given { library: known, settings: settings.as_ref(), board: site.board(), parts, card };
        verify::verify_rest(folder, system, &given, &read, run)?;
        let cycles = summary.multiplexing.as_ref().map(|links| links.cycles);
        if let Some((cycles, most)) =
            cycles.zip(self.options.system.max_cycles).filter(|(it, most)| it > most)
        {
            return Err(Error::mismatch(format!("the links take {cycles} cycles, and {most} are allowed")));
        }
        if let Some(constraints) = constraints.as_ref().filter(|given| given.places_cells()) {
            super::constraints::check_placements(
                constraints,
                contents,
                parts,
                summary,
                (system, namesakes),
                run,
            )?;
        }
        Ok(Verified::of(system))
    }
}

/// A library with the names of the folder's parts and no limits, by which a board or constraints can be read.
fn stand_in(summary: &Summary) -> Result<DeviceLibrary> {
    let of_board = summary.board.iter().flat_map(|board| &board.fpgas).map(|fpga| &fpga.type_name);
    let names: BTreeSet<_> = summary.devices.iter().map(|device| &device.type_name).chain(of_board).collect();
    let mut library = DeviceLibrary::new(&summary.library);
    library.silicon = summary.silicon.clone();
    library.add_rule("*", None, 0)?;
    names
        .into_iter()
        .try_for_each(|name| library.add_device(DeviceType::new(name, Decimal::ZERO, u32::MAX)))?;
    Ok(library)
}

/// How the design of a folder was read. The folders that have no checksums have a LUT for each inverted pin,
/// and their pulls if they hold nothing but Verilog.
pub(super) fn stored(summary: &Summary) -> Stored {
    let is_verilog = |file: &String| Format::of_path(file.as_ref()) == Some(Format::Verilog);
    let is_all_verilog = summary.top.as_ref().is_some_and(is_verilog) && summary.makefile.is_none();
    Stored {
        cell_types: summary.cell_types.keys().cloned().collect(),
        has_plain_pins: summary.checksums.is_none(),
        keeps_pulls: summary.checksums.is_none() && is_all_verilog,
    }
}
