//! What each command does.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::ArgMatches;
use netkerf::{Context, Design, Error, ErrorKind, Format, Job, Options, Partition, VertexId};
use serde::Serialize;
use serde_json::json;

use crate::hmetis::Program;
use crate::terminal::{Terminal, Verbosity};
use crate::{Failure, manual, print, print_json, report, signoff, syntax};

/// One command, with all that it runs under.
struct Call<'a> {
    matches: &'a ArgMatches,
    job: Job<'a>,
    options: &'a Options,
    terminal: &'a Terminal,
}

/// A result's keys, and then `more`.
#[derive(Serialize)]
struct With<'a, T> {
    #[serde(flatten)]
    result: &'a T,
    #[serde(flatten)]
    more: serde_json::Value,
}

/// Runs the command, and gives the exit status.
pub fn run(matches: ArgMatches) -> u8 {
    let (name, matches) = matches.subcommand().expect("the syntax requires a command");
    let terminal = Terminal::new(match (matches.get_flag("quiet"), matches.get_flag("verbose")) {
        (true, _) => Verbosity::Quiet,
        (_, true) => Verbosity::Verbose,
        _ => Verbosity::Normal,
    });
    let outcome = dispatch(name, matches, &terminal);
    terminal.finish();
    terminal.signals.release();
    outcome.map_or_else(|failure| failure.show(matches.get_flag("json"), terminal.warnings()), |()| 0)
}

fn dispatch(name: &str, matches: &ArgMatches, terminal: &Terminal) -> Result<(), Failure> {
    let options = syntax::options(name, matches)?;
    let context = Context::new(options.threads.unwrap_or(0));
    let job = Job::new(&options).with_context(&context).with_observer(terminal);
    let call = Call { matches, job, options: &options, terminal };
    match name {
        "assign" => call.assign(),
        "partition" => call.partition(Job::partition),
        "cluster" => call.partition(Job::cluster),
        "verify" => call.verify(),
        "timing" => call.timing(),
        "order" => call.order(),
        "evaluate" => call.evaluate(),
        "disjoint" => call.disjoint(),
        "devices" => call.devices(),
        "completions" => call.completions(),
        "stats" => call.show(&call.design()?.stats(), report::stats),
        "convert" => call.convert(),
        "manual" => print(manual::write),
        _ => call.hmetis(Program::named(name).expect("the syntax has no other command")),
    }
}

impl<'a> Call<'a> {
    fn assign(&self) -> Result<(), Failure> {
        let library = self.matches.get_one::<PathBuf>("devices").map(|name| self.job.read_library(name));
        let (library, design) = (library.transpose()?, self.design()?);
        let library = library.as_ref().map_or_else(|| design.own_library(), Ok)?;
        let assignment = self.job.assign_into(&design, library, self.path("output"))?;
        self.write(
            || self.job.write_assignment(&assignment, self.path("output")),
            || {
                // Writing may have added warnings.
                let mut summary = assignment.summary().clone();
                summary.warnings = self.terminal.warnings();
                self.show(&summary, report::assignment)
            },
        )
    }

    fn verify(&self) -> Result<(), Failure> {
        let folder = self.path("folder");
        let design = self.job.read_assigned(self.files(), folder)?;
        let verified = match self.matches.get_one::<PathBuf>("devices") {
            Some(name) => self.job.verify_against(&design, &self.job.read_library(name)?, folder)?,
            None => self.job.verify(&design, folder)?,
        };
        self.show_with_warnings(&verified, report::verified)
    }

    fn timing(&self) -> Result<(), Failure> {
        let result = self.job.sign_off(self.path("folder"))?;
        let Err(error) = result.check() else { return self.show(&result, signoff::write) };
        let failed = With { result: &result, more: json!({ "error": error }) };
        self.show(&failed, |failed, out| signoff::write(failed.result, out))?;
        Err(Failure::Check(error))
    }

    fn partition(&self, cut: fn(&Job<'a>, &Design) -> netkerf::Result<Partition>) -> Result<(), Failure> {
        self.deliver_partition(&cut(&self.job, &self.design_to_cut()?)?)
    }

    fn deliver_partition(&self, partition: &Partition) -> Result<(), Failure> {
        self.deliver(
            |out| partition.write_to(out),
            |path| self.job.write_partition(partition, path),
            || self.show(partition.evaluation(), report::evaluation),
        )
    }

    fn order(&self) -> Result<(), Failure> {
        let order =
            self.job.order(&self.design_to_list(|design, path| self.job.check_output_file(design, path))?)?;
        self.deliver(
            |out| order.write_to(out),
            |path| self.job.write_order(&order, path),
            || self.show(order.summary(), report::order),
        )
    }

    fn evaluate(&self) -> Result<(), Failure> {
        let partition = self.job.read_partition(&self.design_to_cut()?, self.path("partition"))?;
        let evaluation = partition.evaluation();
        let Some(limit) = &evaluation.broken_limit else { return self.deliver_partition(&partition) };
        let error = Error::new(ErrorKind::Mismatch, format!("the partition is outside its limits: {limit}"));
        let failed = With { result: evaluation, more: json!({ "error": error }) };
        self.show(&failed, |failed, out| report::evaluation(failed.result, out))?;
        Err(Failure::Check(error))
    }

    fn disjoint(&self) -> Result<(), Failure> {
        let design = self.design()?;
        let (circuit, devices) =
            (self.job.circuit(&design)?, self.job.make_disjoint(&design, self.path("list"))?);
        let names = |cells: &[VertexId]| cells.iter().map(|cell| circuit.cell_name(cell.index())).collect();
        let devices: BTreeMap<u32, Vec<String>> =
            devices.iter().map(|(&number, cells)| (number, names(cells))).collect();
        self.show_with_warnings(&devices, report::members)
    }

    fn convert(&self) -> Result<(), Failure> {
        let output = self.path("output");
        if output.as_os_str() != "-" {
            self.terminal.signals.hold();
            self.job.convert(self.files(), output)?;
            return self.show_with_warnings(&json!({ "output": output.to_string_lossy() }), |_, _| Ok(()));
        }
        if self.options.format.is_none_or(|format| format == Format::Bookshelf) {
            let message = "standard output needs --format, and a format of one file\n";
            return Err(clap::Error::raw(clap::error::ErrorKind::MissingRequiredArgument, message).into());
        }
        // Going through a file keeps a failure from leaving half a design in the pipe.
        let folder = tempfile::tempdir().map_err(Failure::Output)?;
        let path = folder.path().join("design");
        self.job.convert(self.files(), &path)?;
        self.terminal.finish();
        print(|out| io::copy(&mut std::fs::File::open(&path)?, out).map(drop))
    }

    fn devices(&self) -> Result<(), Failure> {
        if let Some(name) = self.matches.get_one::<PathBuf>("library") {
            return self.show_with_warnings(&self.job.read_library(name)?, report::library);
        }
        let libraries = netkerf::built_in_libraries().map(|name| self.job.read_library(name));
        self.show(&libraries.collect::<Result<Vec<_>, _>>()?[..], report::libraries)
    }

    fn hmetis(&self, program: &Program) -> Result<(), Failure> {
        let request = program.request(self.matches)?;
        let mut options = Options::default();
        (options.fixed, options.seed) = (request.fixed, request.seed);
        let start = Instant::now();
        let job = Job::new(&options).with_observer(self.terminal);
        let design = job.read_design([&request.graph])?;
        job.check_output_file(&design, &request.output)?;
        let reading = start.elapsed();
        let partition = job.partition_as_hmetis(&design, &request.options)?;
        let search = start.elapsed() - reading;
        let report = |evaluation: &_, out: &mut dyn Write| {
            report::as_hmetis(evaluation, search, start.elapsed() - search, out)
        };
        self.write(
            || job.write_partition(&partition, &request.output),
            || self.show(partition.evaluation(), report),
        )
    }

    fn completions(&self) -> Result<(), Failure> {
        let shell = *self.matches.get_one::<clap_complete::Shell>("shell").expect("the syntax requires it");
        // The generator panics when a write fails, so it writes to memory.
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut syntax::command(true), "netkerf", &mut script);
        print(|out| out.write_all(&script))
    }

    fn design(&self) -> netkerf::Result<Design> {
        self.job.read_design(self.files())
    }

    fn design_to_cut(&self) -> netkerf::Result<Design> {
        self.design_to_list(|design, path| self.job.check_partition_file(design, path))
    }

    /// The design, once `check` has found that `-o` could take a list of its cells.
    fn design_to_list(
        &self,
        check: impl Fn(&Design, &Path) -> netkerf::Result<()>,
    ) -> netkerf::Result<Design> {
        let design = self.design()?;
        let mut file =
            self.matches.get_one::<PathBuf>("output").into_iter().filter(|path| path.as_os_str() != "-");
        file.try_for_each(|path| check(&design, path)).map(|()| design)
    }

    fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.matches.get_many("files").into_iter().flatten()
    }

    fn path(&self, id: &str) -> &Path {
        self.matches.get_one::<PathBuf>(id).expect("the syntax requires it")
    }

    /// Sends a list over the cells where `-o` says, and shows its summary unless the list took its place.
    fn deliver(
        &self,
        stream: impl FnOnce(&mut dyn Write) -> io::Result<()>,
        write: impl FnOnce(&Path) -> netkerf::Result<()>,
        summarise: impl FnOnce() -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        self.terminal.finish();
        match self.matches.get_one::<PathBuf>("output") {
            None => summarise(),
            Some(path) if path.as_os_str() == "-" => print(stream),
            Some(path) => self.write(|| write(path), summarise),
        }
    }

    /// Writes files, and then shows their summary unless the user wants quiet.
    fn write(
        &self,
        write: impl FnOnce() -> netkerf::Result<()>,
        summarise: impl FnOnce() -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        self.terminal.signals.hold();
        write()?;
        if self.matches.get_flag("quiet") && !self.matches.get_flag("json") { Ok(()) } else { summarise() }
    }

    /// [`Self::show`] for a result that has no warnings of its own.
    fn show_with_warnings<T: Serialize>(
        &self,
        result: &T,
        text: impl FnOnce(&T, &mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Failure> {
        let warned = With { result, more: json!({ "warnings": self.terminal.warnings() }) };
        self.show(&warned, |warned, out| text(warned.result, out))
    }

    /// Prints `result` as JSON, or as `text` has it for a person.
    fn show<T: Serialize + ?Sized>(
        &self,
        result: &T,
        text: impl FnOnce(&T, &mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Failure> {
        self.terminal.finish();
        if !self.matches.get_flag("json") {
            return print(|out| text(result, out));
        }
        print_json(result)
    }
}
