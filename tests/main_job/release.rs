//! Folders that version 0.1.0 wrote still verify, and a new run replaces them.
//!
//! Each folder in `release/` has a design, the `arguments` that `assign` was given, and its `out` but for the
//! report. They stand for what users have stored, so they are never written again.

use crate::common::{Sandbox, repository};

pub const SAMPLES: [&str; 9] =
    ["plain", "cards", "ice40", "ecp5", "xc7", "board", "bookshelf", "leaves", "pulls"];

/// A copy of a sample, with its design's file and the further arguments of `assign`.
pub fn sample(name: &str) -> (Sandbox, String, String) {
    let sandbox = Sandbox::new();
    sandbox.run("cp", &["-R", &repository(&format!("tests/main_job/release/{name}/.")), "."]).ok();
    let arguments = sandbox.read("arguments");
    let (design, options) = arguments.trim().split_once(' ').unwrap();
    (sandbox, design.into(), options.into())
}

/// What `assign` needs today besides a sample's arguments: the board has no wires to spare for start-up.
pub fn upgrade(name: &str) -> &'static str {
    if name == "board" { "--no-startup" } else { "" }
}

#[test]
fn each_still_verifies() {
    for name in SAMPLES {
        let (sandbox, design, _) = sample(name);
        let verified = sandbox.netkerf(&format!("verify {design} out --json")).json();
        assert!(verified["devices"].as_u64() >= Some(2), "{name}: {verified}");
    }
}

#[test]
fn a_new_run_replaces_each() {
    for name in SAMPLES {
        let (sandbox, design, options) = sample(name);
        for folder in ["out", "fresh"] {
            sandbox
                .netkerf(&format!(
                    "assign {design} {options} {} -o {folder} --threads 1 --afresh",
                    upgrade(name)
                ))
                .ok();
        }
        let written = sandbox.files("out");
        for (file, bytes) in sandbox.files("fresh") {
            assert!(written.get(&file) == Some(&bytes), "{name}: {file} is not that of the new run");
        }
        sandbox.netkerf(&format!("verify {design} out")).ok();
    }
}
