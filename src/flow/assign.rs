//! Fitting a design into devices, and writing the folder.

use std::borrow::Cow;
use std::path::Path;

use super::constraints::{Placements, Subject, fit_with_pins, port_bits, port_settings};
use super::convert::dialect;
use super::copies::Copies;
use super::design::Content;
use super::parts::directed;
use super::timing::longest_path;
use super::{Assignment, AssignmentSummary, Design, Job};
use crate::assign::{self, Problem, Search};
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::formats::bookshelf::NodeSplit;
use crate::model::{Demands, Model, translated_cells};
use crate::netlist::{Dialect, Flat};
use crate::output::{self, Folder, Outcome};
use crate::system::pinout::{Prospects, Settings};
use crate::system::split::{self, PinRow, Split};
use crate::target::DeviceLibrary;
use crate::timing::{Paths, Timing};

/// A design in pieces, one for each device.
pub(super) enum Pieces {
    Netlist {
        /// The design with more of its pins' directions known, if any were not.
        directed: Option<Box<Flat>>,
        split: Box<Split>,
        timing: Option<Timing>,
    },
    Nodes(NodeSplit),
    /// Of an EDA Elite case.
    Case {
        names: Vec<String>,
        pin_lists: Vec<Vec<PinRow>>,
    },
}

impl Pieces {
    pub(super) fn names(&self) -> &[String] {
        match self {
            Self::Netlist { split, .. } => &split.names,
            Self::Nodes(split) => &split.names,
            Self::Case { names, .. } => names,
        }
    }

    pub(super) fn pin_lists(&self) -> &[Vec<PinRow>] {
        match self {
            Self::Netlist { split, .. } => &split.pin_lists,
            Self::Nodes(split) => &split.pin_lists,
            Self::Case { pin_lists, .. } => pin_lists,
        }
    }
}

/// An answer, with its pieces, and each cell's home and copies.
pub(super) type Fit = (assign::Assignment, Pieces, Vec<Option<u32>>, Copies);

impl Job<'_> {
    /// Fits `design` into the cheapest set of the devices in `library` that it can find, within every limit
    /// on logic and pins. When nothing fits, the error says what would.
    ///
    /// With a board in [`Options::system`](crate::Options::system), it maps the design onto that instead.
    ///
    /// ```
    /// let options = netkerf::Options::default();
    /// let job = netkerf::Job::new(&options);
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let (path, out) = (folder.path().join("and.blif"), folder.path().join("out"));
    /// std::fs::write(&path, ".model top\n.inputs a b\n.outputs y\n.names a b y\n11 1\n").unwrap();
    /// let design = job.read_design([path])?;
    /// let assignment = job.assign(&design, &job.read_library("xc2064")?)?;
    /// assert_eq!(assignment.pin_list(0).len(), 3);
    ///
    /// job.write_assignment(&assignment, &out)?;
    /// assert_eq!(job.verify(&design, &out)?.devices, 1);
    /// # Ok::<(), netkerf::Error>(())
    /// ```
    pub fn assign(&self, design: &Design, library: &DeviceLibrary) -> Result<Assignment> {
        self.run_on(design, |run| {
            self.check_assign_options(design, run)?;
            if let Some(case) = design.case() {
                return self.assign_case(design, case, library, run);
            }
            let library = &self.options.parts.applied_to(library)?;
            let constraints = self.constraints(design, library, run)?;
            let settings = port_settings(&constraints, design, run)?;
            let prospects = match design.content() {
                Content::Netlist(flat, _) => Prospects::new(flat, &port_bits(flat), library, &settings, run)?,
                _ => Prospects::default(),
            };
            let library = &*prospects.offered(library, &settings);
            let search = |library: &DeviceLibrary| match design.content() {
                Content::Netlist(flat, _) => self.fit_netlist(flat, library, &settings, &prospects, run),
                _ => self.fit_nodes(design, library, &settings, run),
            };
            let ((solution, mut pieces, homes, copies), mut pinout) =
                fit_with_pins(library, &settings, search, run)?;
            if let Pieces::Netlist { split, .. } = &mut pieces {
                pinout.set_parameters(split);
            }
            let mut summary = AssignmentSummary::new(&solution, library, pieces.names(), &homes, &copies);
            if let Pieces::Netlist { timing, split, .. } = &pieces {
                summary.combinational_crossings.clone_from(&split.hazards.combinational);
                summary.reset_crossings.clone_from(&split.hazards.resets);
                summary.timing.clone_from(timing);
            }
            Ok(Assignment {
                design: design.with_inputs(self.inputs(design)),
                library: library.clone(),
                solution,
                pieces,
                pinout,
                homes,
                copies,
                summary,
            })
        })
    }

    /// Writes each device's netlist and pin list, the board and the report, all of them or none.
    ///
    /// It removes the files that an earlier run listed in `folder`, and refuses if one was edited. Bitstreams
    /// of an earlier split are moved aside.
    pub fn write_assignment(&self, assignment: &Assignment, folder: impl AsRef<Path>) -> Result<()> {
        let Assignment { design, library, solution, pieces, pinout, .. } = assignment;
        self.run(|run| {
            run.recall(&assignment.summary.warnings);
            match (pieces, design.content()) {
                (Pieces::Netlist { directed, split, timing }, Content::Netlist(flat, _)) => {
                    let outcome = Outcome {
                        flat: directed.as_ref().unwrap_or(flat),
                        library,
                        assignment: solution,
                        pinout,
                        timing: timing.as_ref(),
                        report: &assignment.report(run)?,
                    };
                    output::write_split(folder.as_ref(), &self.inputs(design), outcome, split, run)
                }
                (Pieces::Case { .. }, _) => self.write_case(assignment, folder.as_ref(), run),
                (Pieces::Nodes(split), _) => self.write_nodes(assignment, split, folder.as_ref(), run),
                _ => Err(Error::internal("an assignment's pieces are not those of its design")),
            }
        })
    }

    /// Refuses a `folder` that [`Self::write_assignment`] would, so that a caller can know before a search.
    pub fn check_output_folder(&self, design: &Design, folder: impl AsRef<Path>) -> Result<()> {
        self.run(|run| Folder::open(folder.as_ref(), &self.inputs(design), run).map(drop))
    }

    fn fit_netlist(
        &self,
        flat: &Flat,
        library: &DeviceLibrary,
        settings: &Settings<'_>,
        prospects: &Prospects,
        run: &Run<'_>,
    ) -> Result<Fit> {
        let mut site = self.site(library)?;
        let dialect = self.device_dialect()?.unwrap_or(flat.netlist.dialect);
        let cells = translated_cells(flat, &library.silicon);
        let flat = directed(flat, &library.silicon, run)?;
        let mut placements = Placements::for_devices(
            || Subject::of_netlist(&flat, &library.silicon),
            settings,
            library,
            site.board(),
            run,
        )?;
        if site.board().is_none() {
            placements.add_prospects(prospects, &flat, &library.silicon);
        }
        let replicate = self.options.replicate.unwrap_or_default();
        let demands = Demands {
            fixed_board: site.board().is_some(),
            direct: site.direct_nets(&flat),
            cut_clocks: self.options.parts.cut_clocks,
            ..placements.demands()
        };
        let model = Model::with_demands(&flat, Some(library), replicate, &demands, run)?;
        let rules = placements.netlist_rules(&model)?;
        drop(placements);
        site.learn_ports(&flat, &model, &demands.direct, run)?;
        let name = |vertex| model.describe(&flat, vertex);
        let problem =
            Problem { copyable: &model.copyable, name: &name, rules, ..Problem::new(&model.graph, library) };
        let search = self.device_search()?;
        let paths = Paths::new(&flat, &model, run)?;
        paths.warn(&flat, self.options.timing, run);
        let search = |problem: &Problem<'_>| match site.assign(problem, &search, run)? {
            start if self.options.timing => site.shorten(problem, &paths, start, &search, run),
            start => Ok(start),
        };
        let (solution, split) = split::fit(&flat, &model, problem, dialect, search, run)?;
        let timing = longest_path(&flat, &model, &paths, &solution, &split.names, run)?;
        let homes = cells.iter().map(|&cell| split.instances(cell?).next().map(|home| home.0)).collect();
        let kept = cells.iter().enumerate().filter_map(|(index, &cell)| Some((index, cell?)));
        let copies = kept.flat_map(|(index, cell)| split.instances(cell).skip(1).map(move |to| (index, to)));
        let copies = copies.collect();
        let directed = if let Cow::Owned(flat) = flat { Some(Box::new(flat)) } else { None };
        Ok((solution, Pieces::Netlist { directed, split: Box::new(split), timing }, homes, copies))
    }

    pub(super) fn device_search(&self) -> Result<Search> {
        let options = self.options;
        let algorithm = options.algorithm.as_deref().map(str::parse).transpose()?.unwrap_or_default();
        Ok(Search { algorithm, preset: options.preset, seed: options.seed, wcdp: options.wcdp.clone() })
    }

    /// The kind of netlist that the options ask to have written for each device.
    fn device_dialect(&self) -> Result<Option<Dialect>> {
        let refuse = |format| {
            Error::usage(format!("a device's netlist cannot be {format}"), "use blif, verilog or json")
        };
        self.options.format.map(|format| dialect(format).ok_or_else(|| refuse(format))).transpose()
    }
}
