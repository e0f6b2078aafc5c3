//! The commands and their arguments. The jobs' options come from the library's table.

use std::ffi::OsString;
use std::path::Path;

use clap::builder::{OsStringValueParser, PathBufValueParser, PossibleValuesParser};
use clap::error::ErrorKind;
use clap::{Arg, ArgAction, ArgMatches, Command, ValueHint, value_parser};
use netkerf::{OptionSpec, Options, Step, Takes};

use crate::hmetis::{PROGRAMS, Program};

pub const EXIT_STATUS: &str = "0 done, 1 bad input or a failed check, 2 bad usage, 3 no legal result found";

const HELP_WIDTH: usize = 110;

const BLOCKS_OUTPUT: &str =
    "Write each cell's block here, or for .v, .blif and .json a module for each block; - is standard output";

/// The help page that lists the parameters of the named algorithms, in place of `partition --help`.
const ALGORITHMS_PAGE: [&str; 2] = ["help", "algorithms"];

/// A command that takes the options of some steps.
struct JobCommand {
    name: &'static str,
    about: &'static str,
    steps: &'static [Step],
    arguments: fn() -> Vec<Arg>,
    example: &'static str,
}

const JOBS: &[JobCommand] = &[
    JobCommand {
        name: "assign",
        about: "Fit a design into the cheapest set of FPGAs, and write a netlist and a pin list for each",
        steps: &[Step::Assign, Step::WriteAssignment, Step::ReadLibrary, Step::Read],
        arguments: || {
            let devices = path(
                "devices",
                "LIBRARY",
                "A device library: an XML file, or a built-in name; an EDA Elite case has its own",
            );
            let output = output("DIR", "The folder to write").value_hint(ValueHint::DirPath);
            vec![files(), devices.long("devices"), output.required(true)]
        },
        example: "assign cpu.blif --devices xc3000 -o out",
    },
    JobCommand {
        name: "partition",
        about: "Split a design into K balanced blocks with the fewest cut nets",
        steps: &[Step::Partition, Step::WritePartition, Step::Read],
        arguments: || vec![files(), output("FILE", BLOCKS_OUTPUT)],
        example: "partition cpu.hgr -k 4 --epsilon 0.05 -o cpu.part",
    },
    JobCommand {
        name: "evaluate",
        about: "Count the cost and the balance of anyone's partition, and check it against any limits given",
        steps: &[Step::Evaluate, Step::WritePartition, Step::Read],
        arguments: || {
            let partition = path("partition", "PARTITION", "Each cell's block, or the cells.csv of a folder");
            vec![files(), partition.required(true), output("FILE", BLOCKS_OUTPUT)]
        },
        example: "evaluate cpu.hgr cpu.part --epsilon 0.05",
    },
    JobCommand {
        name: "verify",
        about: "Check a folder against the design, and against any library, constraints or board given",
        steps: &[Step::Verify, Step::ReadLibrary, Step::Read],
        arguments: || {
            let folder = path("folder", "DIR", "What assign wrote").value_hint(ValueHint::DirPath);
            let devices =
                path("devices", "LIBRARY", "Check the parts, prices and limits of this library too");
            vec![files(), folder.required(true), devices.long("devices")]
        },
        example: "verify cpu.blif out",
    },
    JobCommand {
        name: "timing",
        about: "Time a routed board across its devices, and check setup and hold",
        steps: &[Step::SignOff],
        arguments: || {
            let folder = path("folder", "DIR", "What assign wrote, once make has routed it");
            vec![folder.value_hint(ValueHint::DirPath).required(true)]
        },
        example: "timing out --trace-delay 2",
    },
    JobCommand {
        name: "stats",
        about: "Count the cells, ports and nets of a design",
        steps: &[Step::Read],
        arguments: || vec![files()],
        example: "stats cpu.v --cells cells.lib --json",
    },
    JobCommand {
        name: "convert",
        about: "Write a design in another format",
        steps: &[Step::Convert, Step::Read],
        arguments: || vec![files(), output("FILE", "The file to write; - is standard output").required(true)],
        example: "convert cpu.blif -o cpu.json",
    },
    JobCommand {
        name: "order",
        about: "Put the cells in a row, with tightly joined ones close together",
        steps: &[Step::Order, Step::Read],
        arguments: || vec![files(), output("FILE", "Write the cells here, in order; - is standard output")],
        example: "order cpu.hgr --algorithm spectral -o cpu.order",
    },
    JobCommand {
        name: "cluster",
        about: "Group tightly joined cells into clusters",
        steps: &[Step::Cluster, Step::WritePartition, Step::Read],
        arguments: || vec![files(), output("FILE", "Write each cell's cluster here; - is standard output")],
        example: "cluster cpu.blif -o cpu.clusters",
    },
    JobCommand {
        name: "disjoint",
        about: "Leave each cell in one of the devices that share it, at no cost in pins",
        steps: &[Step::Read],
        arguments: || {
            vec![files(), path("list", "LIST", "Lines of `cell device`; a cell may repeat").required(true)]
        },
        example: "disjoint cpu.blif overlapping.txt > cpu.part",
    },
    JobCommand {
        name: "devices",
        about: "List the built-in device libraries, or show one",
        steps: &[Step::ReadLibrary],
        arguments: || vec![path("library", "LIBRARY", "An XML file, or a built-in name")],
        example: "devices xc3000",
    },
];

/// Reads the command line. Called through a link named after an hMETIS program, such as `shmetis` or
/// `hmetis2.0pre1`, it is that program.
pub fn parse(mut arguments: Vec<OsString>) -> Result<ArgMatches, clap::Error> {
    let called = arguments.first().and_then(|path| Path::new(path).file_stem());
    if let Some(program) = called.and_then(|name| Program::named(name.to_str()?.trim_end_matches('2'))) {
        arguments.splice(..1, ["netkerf".into(), program.name.into()]);
    }
    let mut words = arguments.iter().skip(1).filter_map(|word| word.to_str());
    if words.find(|word| !word.starts_with('-')).and_then(Program::named).is_some_and(Program::has_flags) {
        crate::hmetis2::add_dashes(&mut arguments);
    }
    if arguments.get(1..).is_some_and(|words| *words == ALGORITHMS_PAGE) {
        return algorithms_page().try_get_matches_from(["netkerf", "--help"]);
    }
    let parse = |greedy, words: &[OsString]| with_short_help(command(greedy)).try_get_matches_from(words);
    // In `--cells a.lib cpu.v`, the second file must be the design.
    let parsed = parse(true, &arguments).or_else(|error| match error.kind() {
        ErrorKind::MissingRequiredArgument => parse(false, &arguments),
        _ => Err(error),
    });
    parsed.or_else(|error| match error.kind() {
        ErrorKind::MissingRequiredArgument | ErrorKind::UnknownArgument | ErrorKind::TooManyValues => {
            with_files_first(&arguments).and_then(|words| parse(true, &words).ok()).ok_or(error)
        }
        _ => Err(error),
    })
}

/// The words of a job with its files before its options. Clap needs a command's files in one run to tell which is the
/// last, as in `evaluate cpu.v -k 2 cpu.part`.
fn with_files_first(arguments: &[OsString]) -> Option<Vec<OsString>> {
    let is_option = |word: &OsString| word.len() > 1 && word.as_encoded_bytes()[0] == b'-';
    let name = arguments.iter().skip(1).position(|word| !is_option(word))? + 1;
    let command = JOBS.iter().find(|job| arguments[name] == job.name)?.command(true);
    // The option of `word` that takes the next word as its value.
    let taker = |word: &str| {
        let mut takers = command.get_arguments().filter(|arg| arg.get_action().takes_values());
        match word.strip_prefix("--") {
            Some(long) => takers.find(|arg| arg.get_id() == long && !arg.is_positional()),
            None => {
                let (flags, last) = word.split_at_checked(word.len() - 1)?;
                takers.find(|arg| {
                    arg.get_short() == last.chars().next() && flags.chars().all(|it| "-qv".contains(it))
                })
            }
        }
    };
    // The files, and the further values of options that take several.
    let (mut files, mut further, mut taking, mut is_owed) = (Vec::new(), Vec::new(), None::<&Arg>, false);
    for (at, word) in arguments.iter().enumerate().skip(name + 1) {
        if std::mem::take(&mut is_owed) {
            continue;
        } else if is_option(word) {
            taking = taker(word.to_str().filter(|&word| word != "--")?);
            is_owed = taking.is_some();
        } else if taking.and_then(Arg::get_num_args).is_some_and(|range| range.max_values() > 1) {
            further.push(at);
        } else {
            files.push(at);
        }
    }
    let lacking = command.get_positionals().count().saturating_sub(files.len());
    files.extend(further.split_off(further.len().checked_sub(lacking)?));
    files.sort_unstable();
    let options = (name + 1..arguments.len()).filter(|at| !files.contains(at));
    Some((0..=name).chain(files.iter().copied()).chain(options).map(|at| arguments[at].clone()).collect())
}

/// The options of the command `name`, as `matches` gives them.
pub fn options(name: &str, matches: &ArgMatches) -> netkerf::Result<Options> {
    let mut options = Options::default();
    for spec in JOBS.iter().filter(|job| job.name == name).flat_map(JobCommand::options) {
        for value in matches.get_raw(spec.name()).into_iter().flatten() {
            spec.apply(&mut options, value)?;
        }
    }
    Ok(options)
}

/// The whole syntax. If `greedy`, an option for files takes all that follow it.
pub fn command(greedy: bool) -> Command {
    let flag = |name, help| {
        Arg::new(name).long(name).help(help).action(ArgAction::SetTrue).global(true).help_heading("Output")
    };
    let shell = Arg::new("shell").value_name("SHELL").value_parser(value_parser!(clap_complete::Shell));
    Command::new("netkerf")
        .version(netkerf::VERSION)
        .about(env!("CARGO_PKG_DESCRIPTION"))
        .after_help(format!("Exit status: {EXIT_STATUS}."))
        .subcommand_required(true)
        .arg_required_else_help(true)
        .args_override_self(true)
        .max_term_width(HELP_WIDTH)
        .arg(flag("json", "Print the result as JSON"))
        .arg(
            flag("quiet", "Print no warnings and no progress, nor a summary of what went to files")
                .short('q'),
        )
        .arg(
            flag("verbose", "Also print notes on the course of the search")
                .short('v')
                .conflicts_with("quiet"),
        )
        .subcommands(JOBS.iter().map(|job| job.command(greedy)))
        .subcommands(PROGRAMS.iter().map(Program::command))
        .subcommand(
            Command::new("completions").about("Print completions for a shell").arg(shell.required(true)),
        )
        .subcommand(Command::new("manual").about("Print the manual page, as roff"))
}

/// Leaves the named algorithms' parameters to their own page. The manual and the completions keep them.
fn with_short_help(root: Command) -> Command {
    let pointer = |command: Command| {
        let (page, rest) = (ALGORITHMS_PAGE.join(" "), command.get_after_help().cloned().unwrap_or_default());
        command
            .after_help(format!("`netkerf {page}` lists the parameters of the named algorithms.\n\n{rest}"))
    };
    pointer(root).mut_subcommand("partition", |partition| {
        pointer(partition).mut_args(|arg| {
            let has_own_page = algorithm_parameters().any(|spec| arg.get_id() == spec.name());
            arg.hide(has_own_page)
        })
    })
}

fn algorithms_page() -> Command {
    let choice = Step::options(&[Step::Partition]).filter(|spec| spec.name() == "algorithm");
    Command::new("netkerf")
        .about("The parameters of the named algorithms, which partition can run in place of its own engine")
        .override_usage("netkerf partition <FILE>... -k <K> --algorithm <NAME> [OPTIONS]")
        .max_term_width(HELP_WIDTH)
        .disable_help_flag(true)
        .arg(Arg::new("help").long("help").action(ArgAction::HelpShort).hide(true))
        .args(choice.chain(algorithm_parameters()).map(|spec| option(spec, true)))
        .after_help("Example: netkerf partition cpu.hgr -k 2 --algorithm fm --fm-passes 4 --trace passes.csv")
}

fn algorithm_parameters() -> impl Iterator<Item = &'static OptionSpec> {
    Step::options(&[Step::Partition]).filter(|spec| spec.tunes_named_algorithm())
}

impl JobCommand {
    fn command(&self, greedy: bool) -> Command {
        Command::new(self.name)
            .about(self.about)
            .args((self.arguments)())
            .args(self.options().map(|spec| option(spec, greedy)))
            .after_help(format!("Example: netkerf {}", self.example))
    }

    fn options(&self) -> impl Iterator<Item = &'static OptionSpec> + use<> {
        Step::options(self.steps).filter(|spec| spec.takes() != Takes::PerCell)
    }
}

fn option(spec: &OptionSpec, greedy: bool) -> Arg {
    let mut arg = Arg::new(spec.name()).long(spec.name()).help(spec.help()).help_heading(spec.heading());
    if let [letter] = spec.name().as_bytes() {
        arg = arg.short(char::from(*letter)).long(None).alias(spec.name());
    }
    let text = |arg: Arg, name| arg.value_name(name).value_parser(OsStringValueParser::new());
    let file = |arg| text(arg, "FILE").value_hint(ValueHint::FilePath);
    match spec.takes() {
        Takes::Flag => arg.action(ArgAction::SetTrue),
        Takes::Choice(names) => arg.value_name("NAME").value_parser(PossibleValuesParser::new(names)),
        Takes::File => file(arg),
        Takes::Files if greedy => file(arg).action(ArgAction::Append).num_args(1..),
        Takes::Files => file(arg).action(ArgAction::Append),
        Takes::Lists(name) => text(arg, name).action(ArgAction::Append),
        Takes::One(name) => text(arg, name).allow_negative_numbers(true),
        _ => text(arg, "VALUE"),
    }
}

fn path(id: &'static str, name: &'static str, help: &'static str) -> Arg {
    let parser = PathBufValueParser::new();
    Arg::new(id).value_name(name).help(help).value_parser(parser).value_hint(ValueHint::FilePath)
}

fn files() -> Arg {
    let help = "The design: BLIF, Verilog, Yosys JSON, Bookshelf, hMETIS, METIS or Matrix Market; - is standard input";
    path("files", "FILE", help).num_args(1..).required(true)
}

fn output(name: &'static str, help: &'static str) -> Arg {
    path("output", name, help).short('o').long("output")
}
