//! The `netkerf` command: a thin shell over the library's jobs.

mod clocks;
mod commands;
mod hmetis;
mod hmetis2;
mod manual;
mod report;
mod rerun;
mod signals;
mod signoff;
mod syntax;
mod system;
mod table;
mod terminal;

use std::io::{self, Write};
use std::process::ExitCode;

use netkerf::{Error, ErrorKind, Warning};

/// Why a command did not succeed.
enum Failure {
    Job(Error),
    Usage(clap::Error),
    /// Standard output could not be written.
    Output(io::Error),
    /// A check failed, and the result on standard output says how.
    Check(Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Job(error)
    }
}

impl From<clap::Error> for Failure {
    fn from(error: clap::Error) -> Self {
        Self::Usage(error)
    }
}

impl Failure {
    /// Tells the user, and gives the exit status. With `json`, standard output has the failure as data.
    fn show(self, json: bool, warnings: Vec<Warning>) -> u8 {
        let (error, json) = match self {
            Self::Usage(error) => {
                // Help and the version come this way too.
                let _ = error.print();
                if json && error.use_stderr() {
                    let text = error.to_string();
                    let cause = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
                    print_failure(&Error::new(ErrorKind::Usage, cause.trim_end()), warnings);
                }
                return error.exit_code() as u8;
            }
            Self::Job(error) => (error, json),
            Self::Check(error) => (error, false),
            Self::Output(cause) => {
                (Error::new(ErrorKind::Io, format!("cannot write to standard output: {cause}")), false)
            }
        };
        terminal::show_error(&error);
        if json {
            print_failure(&error, warnings);
        }
        match error.kind() {
            ErrorKind::Usage => 2,
            ErrorKind::Infeasible => 3,
            _ => 1,
        }
    }
}

/// The exit status tells of the failure even if this cannot be written.
fn print_failure(error: &Error, warnings: Vec<Warning>) {
    let _ = print_json(&serde_json::json!({ "error": error, "warnings": warnings }));
}

fn print_json(value: &(impl serde::Serialize + ?Sized)) -> Result<(), Failure> {
    print(|out| {
        serde_json::to_writer_pretty(&mut *out, value)?;
        writeln!(out)
    })
}

/// Writes to standard output. A reader that has seen enough and left, as `head` does, is no failure.
fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    let mut out = io::BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Failure::Output(error)),
        _ => Ok(()),
    }
}

fn main() -> ExitCode {
    let refuse =
        |error| Failure::Usage(error).show(std::env::args_os().any(|word| word == "--json"), Vec::new());
    ExitCode::from(syntax::parse(std::env::args_os().collect()).map_or_else(refuse, commands::run))
}
