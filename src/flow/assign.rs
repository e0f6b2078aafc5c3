//! Fitting a design into devices, and writing the folder.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use super::clocks::judge_startup;
use super::constraints::{Placements, Subject, port_bits, port_settings};
use super::convert::dialect;
use super::design::Content;
use super::links::{self, Multiplexer};
use super::nodes::as_nodes;
use super::parts::directed;
use super::{Assignment, Design, Job, PartOptions, again};
use crate::assign::{AssignAlgorithm, Problem, Search};
use crate::base::error::{Error, Result};
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::cells::CellTypes;
use crate::fit::Fit;
use crate::formats::atomic::check_not_input;
use crate::formats::timing::Stored;
use crate::hypergraph::Weight;
use crate::model::{Causes, Demands, Hierarchy, Model, translated_cells};
use crate::netlist::{CellId, Dialect, Flat};
use crate::output::report::Modules;
use crate::output::{BOARD_FILE, Contents, Folder, Outcome};
use crate::system::pinout::Prospects;
use crate::system::split::Extras;
use crate::system::startup::{Needs, Wishes};
use crate::system::{Rerun, System};
use crate::target::DeviceLibrary;
use crate::target::timing::Named;
use crate::timing::Estimator;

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
        self.assign_for(design, library, None)
    }

    /// [`Self::assign`], for a result that is to be written to `folder`. If that holds a result with package pins for the
    /// same top module, its board is kept, as by [`SystemOptions::from`](crate::SystemOptions::from).
    pub fn assign_into(
        &self,
        design: &Design,
        library: &DeviceLibrary,
        folder: impl AsRef<Path>,
    ) -> Result<Assignment> {
        self.check_output_folder(design, &folder)?;
        self.assign_for(design, library, Some(folder.as_ref()))
    }

    fn assign_for(
        &self,
        design: &Design,
        library: &DeviceLibrary,
        folder: Option<&Path>,
    ) -> Result<Assignment> {
        self.run_on(design, |run| {
            self.check_rerun_options(matches!(design.content(), Content::Netlist(..)))?;
            self.check_assign_options(design, run)?;
            self.check_link_options()?;
            let linked = self.options.system.multiplex.then(|| design.with_link_clock()).transpose()?;
            if let Some(case) = design.case() {
                return self.assign_case(design, case, library, run);
            }
            let library = &self.options.parts.applied_to(library)?;
            if let Content::Netlist(flat, _) = linked.as_ref().unwrap_or(design).content() {
                let assignment =
                    self.assign_netlist(linked.as_ref().unwrap_or(design), flat, library, folder, run)?;
                return Ok(assignment.of(design.with_inputs(self.inputs(design))));
            }
            let constraints = self.constraints(design, None, library, run)?;
            let settings = port_settings(&constraints, design, run)?;
            self.assign_nodes(design, &Prospects::default().offered(library, &settings), &settings, run)
        })
    }

    /// Writes each device's netlist and pin list, the board and the report, all of them or none.
    ///
    /// It removes the files that an earlier run listed in `folder`, and refuses if one was edited. Bitstreams
    /// of devices that have changed are moved aside. A result with package pins is replaced only by one that keeps its
    /// board, unless the options say [`afresh`](crate::SystemOptions::afresh).
    pub fn write_assignment(&self, assignment: &Assignment, folder: impl AsRef<Path>) -> Result<()> {
        let Assignment { design, library, solution, system, directed, summary, timing, .. } = assignment;
        self.run(|run| {
            run.recall(&summary.warnings);
            // Only while the folder is open can no other run write a board there.
            let (path, spared) = (folder.as_ref(), self.spared(design, folder.as_ref()));
            let folder = Folder::open(path, &spared, run)?;
            self.check_board_is_kept(assignment, path)?;
            let nodes;
            let contents = match (design.content(), design.case()) {
                (Content::Netlist(flat, _), _) => Contents::Netlist(directed.as_ref().unwrap_or(flat)),
                (_, Some((_, case))) => Contents::Case(case),
                _ => {
                    nodes = as_nodes(design, run)?;
                    Contents::Nodes(&nodes.0, nodes.1)
                }
            };
            let modules = count_modules(assignment, run)?;
            Outcome {
                name: design.name(),
                contents,
                library,
                assignment: solution,
                system,
                summary,
                timing: timing.as_ref(),
                modules,
            }
            .write(folder, run)
        })
    }

    /// Refuses a `folder` that [`Self::write_assignment`] would, so that a caller can know before a search.
    pub fn check_output_folder(&self, design: &Design, folder: impl AsRef<Path>) -> Result<()> {
        self.run(|run| Folder::open(folder.as_ref(), &self.spared(design, folder.as_ref()), run).map(drop))
    }

    /// The inputs that a result in `folder` must not replace. The board's file there is written again.
    fn spared(&self, design: &Design, folder: &Path) -> Vec<PathBuf> {
        let (own, mut inputs) = (folder.join(BOARD_FILE), self.inputs(design));
        inputs.retain(|input| check_not_input(&own, std::slice::from_ref(input)).is_ok());
        inputs
    }

    pub(super) fn assign_netlist(
        &self,
        design: &Design,
        given: &Flat,
        library: &DeviceLibrary,
        folder: Option<&Path>,
        run: &Run<'_>,
    ) -> Result<Assignment> {
        let flat = directed(given, &library.silicon, run)?;
        let constraints = &self.constraints(design, Some(&flat), library, run)?;
        let settings = &port_settings(constraints, design, run)?;
        let prospects = &Prospects::new(given, &port_bits(given), library, settings, run)?;
        let (offered, library) = (library, &*prospects.offered(library, settings));
        let (mut site, past) = self.site_and_past(design.name(), library, folder, run)?;
        let board = site.board().or(past.as_ref().map(|past| &past.board));
        let dialect = self.device_dialect()?.unwrap_or(flat.netlist.dialect);
        let cells = translated_cells(given, &library.silicon);
        let board_delays = self.board_delays(board, constraints)?;
        let mut placements = Placements::for_devices(
            || Subject::of_netlist(&flat, &library.silicon),
            settings,
            library,
            board,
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
        let mut rules = placements.netlist_rules(&model)?;
        rules.apart.extend(model.rivals.iter().map(|rivals| rivals.iter().map(|&one| vec![one]).collect()));
        drop(placements);
        site.learn_ports(&flat, &model, &demands.direct, run)?;
        past.iter().for_each(|past| past.bind_ports(&mut site));
        let (name, taps) =
            (|vertex| model.describe(&flat, vertex), &again::taps(constraints, &flat, &model, run)?);
        let mut problem =
            Problem { copyable: &model.copyable, name: &name, rules, ..Problem::new(&model.graph, library) };
        // Any device may come to hold all that is probed.
        for offer in problem.offers.iter_mut().filter(|_| past.is_none() && site.board().is_none()) {
            offer.pins = (offer.pins - taps.len() as Weight).max(0);
        }
        let causes = Causes { flat: &flat, model: &model, family: library.silicon.family, replicate };
        problem.causes = Some(&causes);
        let is_trial = design.link_clock().is_some() && !self.options.system.multiplex;
        let search = Search { is_trial, ..self.device_search()? };
        let mut estimator =
            Estimator::new(&flat, &model, library, &constraints.timing, board_delays.clone(), run)?;
        if design.link_clock().is_some() {
            estimator = estimator.with_ports(run)?;
        }
        let multiplexer = |clock| {
            let limits = (clock, self.options.system.max_cycles);
            Multiplexer::new((&flat, &model), library, (&estimator, &constraints.timing), limits, run)
        };
        let multiplexer = design.link_clock().map(multiplexer).transpose()?;
        multiplexer.iter().for_each(|it| it.leave_out_slow_parts(&mut problem));
        // A named algorithm gives its own answer, unless more is asked for.
        let is_auto = search.algorithm == AssignAlgorithm::Auto;
        let is_timed = !self.options.no_timing
            && (self.options.timing || multiplexer.is_some() || (is_auto && estimator.is_real()));
        estimator.warn(is_timed, run);
        let PartOptions { no_startup, ungated_clocks, .. } = &self.options.parts;
        let megahertz =
            &|net| estimator.net_period(net).map(|picoseconds| (1e12 / picoseconds).round() / 1e6);
        let wishes = Wishes { waits: !no_startup, ungated: ungated_clocks, megahertz };
        let needs = library
            .silicon
            .family
            .map(|family| Needs::new(&flat, &model, family, &wishes, run))
            .transpose()?;
        let split = &|solution: &_, extras: Extras<'_>, run: &Run<'_>| {
            System::split(
                &flat,
                &model,
                solution,
                (library, needs.as_ref()),
                Extras { taps, ..extras },
                dialect,
                run,
            )
        };
        let fit = Fit {
            problem,
            site: &site,
            search,
            estimator: is_timed.then_some(&estimator),
            sharing: multiplexer.as_ref().map(|it| &it.sharing),
            improves: is_timed || (is_auto && library.silicon.family.is_some()),
            leaves_headroom: is_auto,
            split: &|solution, run| split(solution, Extras::default(), run),
            packed: library.silicon.family.is_some().then_some(&flat),
            startup: needs.as_ref(),
            settings: Some(settings),
        };
        let ((solution, mut system), rerun) = match &past {
            Some(past) => {
                self.fit_again(&fit, past, again::Subject { flat: &flat, model: &model, split }, run)?
            }
            None => {
                let offer = || self.multiplexed_cost(design, offered, run);
                let explained = |error| match &multiplexer {
                    Some(multiplexer) => multiplexer.blame(error),
                    None => links::with_offer(error, offer),
                };
                (self.fit_anew(&fit, offer, run).map_err(explained)?, Rerun::default())
            }
        };
        let mut estimate = solution.placed(Some(&system.names()), |placed| {
            system.share_timing(&flat, &constraints.timing, (&estimator, placed), &board_delays, run)?;
            estimator.summary(placed, run)
        })?;
        let idle_clock = design.link_clock().filter(|_| solution.links.is_none());
        idle_clock.inspect(|_| system.drop_link_clock());
        if let Some(multiplexer) = multiplexer {
            multiplexer.judge(&solution, &mut estimate.1, constraints.assumes_link_clock, run)?;
        }
        self.judge_clocks(&estimate.1, &solution, run)?;
        judge_startup(&system, &solution, &estimator, run)?;
        drop(estimator);
        let cells = cells.iter().map(|cell| cell.map(CellId::index));
        let mut assignment = Assignment::new(design.clone(), library, (solution, system), cells);
        (assignment.summary.timing, assignment.summary.clocks) = estimate;
        let is_wired = |point: &Named| !matches!(point, Named::Port(name) if Some(&**name) == idle_clock);
        assignment.timing = library.silicon.family.map(|_| Stored {
            constraints: constraints
                .timing
                .named(&flat)
                .map(|point, _| is_wired(point).then(|| point.clone())),
            board: board_delays,
        });
        past.map_or(Ok(()), |past| past.compare(&mut assignment, rerun, run))?;
        assignment.directed = if let Cow::Owned(flat) = flat { Some(Box::new(flat)) } else { None };
        Ok(assignment)
    }

    /// `fit` with no earlier result, and with the spare wires of its board. A warning of its cost makes the `offer`.
    pub(super) fn fit_anew(
        &self,
        fit: &Fit<'_>,
        offer: impl FnOnce() -> Result<Option<String>>,
        run: &Run<'_>,
    ) -> Result<(crate::assign::Assignment, System)> {
        let (mut solution, mut system) = fit.run(run)?;
        if fit.search.algorithm == AssignAlgorithm::Auto
            && fit.site.board().is_none()
            && solution.links.is_none()
        {
            fit.problem.explain_cost(&solution, offer, Seed::new(fit.search.seed), run)?;
        }
        system.wire_up(&mut solution, fit.problem.library, self.options.system.spare_wires)?;
        Ok((solution, system))
    }

    pub(super) fn device_search(&self) -> Result<Search> {
        let options = self.options;
        let algorithm = options.algorithm.as_deref().map(str::parse).transpose()?.unwrap_or_default();
        Ok(Search {
            algorithm,
            preset: options.preset,
            seed: options.seed,
            wcdp: options.wcdp.clone(),
            is_trial: false,
        })
    }

    /// The kind of netlist that the options ask to have written for each device.
    fn device_dialect(&self) -> Result<Option<Dialect>> {
        let refuse = |format| {
            Error::usage(format!("a device's netlist cannot be {format}"), "use blif, verilog or json")
        };
        self.options.format.map(|format| dialect(format).ok_or_else(|| refuse(format))).transpose()
    }
}

/// The cells of each module on each device, for the report.
fn count_modules(assignment: &Assignment, run: &Run<'_>) -> Result<Modules> {
    let placed = assignment.homes().iter().enumerate().filter_map(|(cell, &home)| Some((cell, home?)));
    // Naming a netlist's cells needs no circuit, which would take a while to make.
    if let Content::Netlist(flat, _) = assignment.design.content() {
        let types = CellTypes::new(&flat.netlist, &assignment.library.silicon.primitives);
        let hierarchy = Hierarchy::new(flat, &types, run)?;
        let name = |cell| {
            let label = flat.cell_label(cell);
            hierarchy.true_name(cell, &label).unwrap_or(label)
        };
        return Modules::count(placed.map(|(cell, home)| (name(CellId::new(cell)), home)), run);
    }
    let circuit = assignment.design.circuit(run)?;
    Modules::count(placed.map(|(cell, home)| (circuit.cell_name(cell), home)), run)
}
