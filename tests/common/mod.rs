//! Running the `netkerf` binary and the tools that check it, each in a folder of its own.

// Each test crate compiles this module anew and uses a part of it.
#![allow(dead_code)]

pub mod parts;
pub mod random;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde::de::DeserializeOwned;
use tempfile::TempDir;

/// The full path of a file in the repository.
pub fn repository(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

/// The statements of the first model in a BLIF file, each as its words.
pub fn statements(blif: &str) -> Vec<Vec<String>> {
    let joined = blif.replace("\\\n", " ");
    let lines = joined.lines().take_while(|line| *line != ".end").filter(|line| line.starts_with('.'));
    lines.map(|line| line.split_whitespace().map(str::to_owned).collect()).collect()
}

/// How a command ended.
#[derive(Debug)]
pub struct Outcome {
    pub command: String,
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    /// Runs `command` to its end. A missing program fails the test.
    #[track_caller]
    pub fn of(command: &mut Command) -> Self {
        let output = match command.output() {
            Ok(output) => output,
            Err(error) => panic!("cannot run {command:?} (is it installed?): {error}"),
        };
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self {
            command: format!("{command:?}"),
            status: output.status.code(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }

    #[track_caller]
    pub fn ok(self) -> Self {
        self.fails(0, &[])
    }

    /// Asserts the exit status, and that standard error holds each of `words`.
    #[track_caller]
    pub fn fails(self, status: i32, words: &[&str]) -> Self {
        assert_eq!(self.status, Some(status), "{}\n{}{}", self.command, self.stdout, self.stderr);
        for word in words {
            assert!(self.stderr.contains(word), "{}: no `{word}` in:\n{}", self.command, self.stderr);
        }
        self
    }

    /// Asserts success, and that standard error holds each of `words`.
    #[track_caller]
    pub fn warns(self, words: &[&str]) -> Self {
        self.fails(0, words)
    }

    /// Asserts success, and parses standard output.
    #[track_caller]
    pub fn json(self) -> serde_json::Value {
        serde_json::from_str(&self.ok().stdout).expect("standard output is JSON")
    }
}

/// A temporary folder, which is the working directory of every command run through it.
pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes a file, and the folders above it.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
        self
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        match fs::read_to_string(self.path(name)) {
            Ok(text) => text,
            Err(error) => panic!("cannot read {name}: {error}"),
        }
    }

    #[track_caller]
    pub fn read_json(&self, name: &str) -> serde_json::Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// The rows of a CSV file below its header, as lists or as maps.
    #[track_caller]
    pub fn read_csv<Row: DeserializeOwned>(&self, name: &str) -> Vec<Row> {
        csv::Reader::from_reader(self.read(name).as_bytes()).deserialize().map(Result::unwrap).collect()
    }

    pub fn exists(&self, name: &str) -> bool {
        self.path(name).exists()
    }

    /// The files directly in `folder`, hidden ones included, with their bytes.
    pub fn files(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let entries = fs::read_dir(self.path(folder)).unwrap().map(Result::unwrap);
        let content = |path| fs::read(path).unwrap_or_default();
        entries.map(|entry| (entry.file_name().into_string().unwrap(), content(entry.path()))).collect()
    }

    /// A command to finish by hand, for standard input or the environment.
    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).stdin(Stdio::null()).env("NETKERF", binary());
        command
    }

    #[track_caller]
    pub fn run(&self, program: &str, args: &[&str]) -> Outcome {
        Outcome::of(self.command(program).args(args))
    }

    /// Runs the binary with `line`, split at white space.
    #[track_caller]
    pub fn netkerf(&self, line: &str) -> Outcome {
        self.netkerf_args(&line.split_whitespace().collect::<Vec<_>>())
    }

    /// Tests use one folder for many boards, so `assign` starts afresh unless it is told where from.
    #[track_caller]
    pub fn netkerf_args(&self, args: &[&str]) -> Outcome {
        match args {
            ["assign", rest @ ..]
                if rest.contains(&"-o") && !rest.contains(&"--from") && !rest.contains(&"--afresh") =>
            {
                self.run(binary(), &[&["assign", "--afresh"], rest].concat())
            }
            _ => self.run(binary(), args),
        }
    }

    /// Runs `line` just as it is, so that `assign` keeps the board in its output folder.
    #[track_caller]
    pub fn netkerf_keeping(&self, line: &str) -> Outcome {
        self.run(binary(), &line.split_whitespace().collect::<Vec<_>>())
    }

    /// Runs a Yosys script, which must succeed, and returns its log.
    #[track_caller]
    pub fn yosys(&self, script: &str) -> String {
        self.run("yosys", &["-p", script]).ok().stdout
    }

    /// Runs ABC commands, and returns what they print: ABC exits with 0 even when one fails.
    #[track_caller]
    pub fn abc(&self, script: &str) -> String {
        let outcome = self.run("yosys-abc", &["-c", script]).ok();
        outcome.stdout + &outcome.stderr
    }

    /// Asserts that ABC's `check`, `cec` or `dsec`, proves two BLIF files equal.
    #[track_caller]
    pub fn assert_equivalent(&self, check: &str, first: &str, second: &str) {
        let log = self.abc(&format!("{check} {first} {second}"));
        assert!(log.contains("Networks are equivalent"), "{log}");
    }

    /// Compiles Verilog files with Icarus Verilog, runs them, and returns what they print.
    #[track_caller]
    pub fn simulate(&self, files: &[&str]) -> String {
        self.run("iverilog", &[&["-o", "simulation.vvp"], files].concat()).ok();
        self.run("vvp", &["-n", "simulation.vvp"]).ok().stdout
    }
}

/// The path of the `netkerf` binary.
pub fn binary() -> &'static str {
    option_env!("CARGO_BIN_EXE_netkerf").unwrap_or("netkerf is built only with the `cli` feature")
}
