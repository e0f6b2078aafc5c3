//! The `netkerf` command: a thin shell over the library's jobs.

mod commands;
mod hmetis;
mod manual;
mod report;
mod signals;
mod syntax;
mod system;
mod table;
mod terminal;

use std::io::{self, Write};
use std::process::ExitCode;

use netkerf::ErrorKind;

/// Why a command did not succeed.
enum Failure {
    Job(netkerf::Error),
    Usage(clap::Error),
    /// Standard output could not be written.
    Output(io::Error),
    /// A check failed, and the result on standard output says how.
    Check(String),
}

impl From<netkerf::Error> for Failure {
    fn from(error: netkerf::Error) -> Self {
        Self::Job(error)
    }
}

impl From<clap::Error> for Failure {
    fn from(error: clap::Error) -> Self {
        Self::Usage(error)
    }
}

impl Failure {
    /// Tells the user, and gives the exit status.
    fn show(self) -> u8 {
        match self {
            Self::Job(error) => {
                terminal::show_error(&error);
                match error.kind() {
                    ErrorKind::Usage => 2,
                    ErrorKind::Infeasible => 3,
                    _ => 1,
                }
            }
            Self::Usage(error) => {
                // Help and the version come this way too.
                let _ = error.print();
                error.exit_code() as u8
            }
            Self::Output(error) => {
                terminal::tell(&format!("error: cannot write to standard output: {error}"));
                1
            }
            Self::Check(message) => {
                terminal::tell(&format!("error: {}", terminal::printable(&message)));
                1
            }
        }
    }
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
    let outcome = syntax::parse(std::env::args_os().collect()).map_err(Failure::from).and_then(commands::run);
    ExitCode::from(outcome.map_or_else(Failure::show, |()| 0))
}
