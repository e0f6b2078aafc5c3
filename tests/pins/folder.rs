//! The output folder appears whole or not at all, and names stay text in it.

use std::os::unix::fs::symlink;

use serde_json::json;

use crate::common::{Outcome, binary};
use crate::designs::{library, pipeline, sandbox};

const PART: &str = "iCE40HX1K-TQ144";

#[test]
fn a_rerun_removes_the_last_runs_files_and_no_others() {
    let sandbox = sandbox(&pipeline(3, 3), &[(PART, 30, 3)]);
    sandbox.assign("").ok();
    let mut listed: Vec<String> =
        serde_json::from_value(sandbox.read_json("out/assignment.json")["files"].take()).unwrap();
    listed.push("assignment.json".into());
    listed.sort();
    assert!(sandbox.files("out").keys().eq(&listed) && listed.contains(&"fpga2.pcf".into()));

    sandbox.write("out/notes.txt", "mine").write("out/fpga9.blif", "mine");
    sandbox.write("parts.xml", library(&[("plain", 30, 9)])).assign("").ok();
    let mut rerun = sandbox.files("out");
    assert!(["notes.txt", "fpga9.blif"].iter().all(|name| rerun.remove(*name).unwrap() == b"mine"));
    std::fs::remove_dir_all(sandbox.path("out")).unwrap();
    sandbox.assign("").ok();
    assert!(rerun == sandbox.files("out"));
}

#[test]
fn a_file_of_the_users_is_never_replaced() {
    let sandbox = sandbox(&pipeline(2, 3), &[(PART, 30, 3)]);
    for name in ["Makefile", "fpga1.pcf", "whole.blif", "assignment.json"] {
        sandbox.write(&format!("out/{name}"), "mine").assign("").fails(2, &[name, "in the way"]);
        assert_eq!(sandbox.files("out"), [(name.into(), b"mine".to_vec())].into());
        std::fs::remove_dir_all(sandbox.path("out")).unwrap();
    }
    sandbox.assign("").ok();
    let before = sandbox.files("out");
    sandbox.assign_file("out/whole.blif", "--devices parts.xml").fails(2, &["would overwrite the input"]);
    assert!(before == sandbox.files("out"));

    std::fs::remove_file(sandbox.path("out/top.blif")).unwrap();
    symlink("../mine", sandbox.write("mine", "mine").path("out/top.blif")).unwrap();
    sandbox.assign("").fails(2, &["top.blif", "in the way"]);
    assert_eq!(sandbox.read("mine"), "mine");
}

#[test]
fn a_listing_cannot_reach_outside_the_folder_or_take_an_input() {
    let sandbox = sandbox(&pipeline(1, 3), &[("plain", 30, 3)]);
    sandbox.assign("").ok();
    sandbox.write("mine", "mine").write("out/sub/mine", "mine").write("out/design.blif", pipeline(1, 3));
    let mut summary = sandbox.read_json("out/assignment.json");
    let more = [
        json!("../mine"),
        json!(sandbox.path("mine")),
        json!("sub/mine"),
        json!("sub"),
        json!("design.blif"),
        json!("top.blif"),
    ];
    summary["files"].as_array_mut().unwrap().extend(more);
    sandbox
        .write("out/assignment.json", summary.to_string())
        .assign_file("out/design.blif", "--devices parts.xml --allow edited-file")
        .ok();
    assert!(["mine", "out/sub/mine", "out/design.blif"].iter().all(|name| sandbox.exists(name)));
}

#[test]
fn a_write_that_fails_leaves_everything_as_it_was() {
    let sandbox = sandbox(&pipeline(2, 3), &[("plain", 90, 30)]);
    sandbox.assign("").ok();
    let before = sandbox.files("out");
    // Each device's files are within 4 KiB, and the board with all of them is not.
    sandbox.write("design.blif", pipeline(6, 16)).write("parts.xml", library(&[("plain", 90, 16)]));
    for folder in ["out", "new/deep"] {
        let script = "trap '' XFSZ; ulimit -f 8; exec \"$0\" assign design.blif --devices parts.xml --preset fast -o \"$1\"";
        sandbox.run("sh", &["-c", script, binary(), folder]).fails(1, &["cannot write", "whole.blif"]);
    }
    assert!(before == sandbox.files("out") && !sandbox.exists("new"));
}

#[test]
fn runs_into_one_folder_at_once_leave_one_of_them() {
    let sandbox = sandbox(&pipeline(4, 3), &[]);
    let runs = [3, 6, 12].map(|room| {
        let parts = format!("parts{room}.xml");
        let mut command = sandbox.write(&parts, library(&[(PART, 30, room)])).command(binary());
        command.args([
            "assign",
            "design.blif",
            "--devices",
            &parts,
            "--preset",
            "fast",
            "--afresh",
            "-o",
            "out",
        ]);
        command
    });
    std::fs::create_dir(sandbox.path("out")).unwrap();
    let threads = runs.map(|mut command| std::thread::spawn(move || Outcome::of(&mut command)));
    threads.into_iter().for_each(|thread| drop(thread.join().unwrap().ok()));
    sandbox.netkerf("verify design.blif out").ok();
    let listed = sandbox.read_json("out/assignment.json")["files"].as_array().unwrap().len();
    assert_eq!(sandbox.files("out").len(), listed + 1);
}

#[test]
fn awkward_names_stay_text_in_every_table() {
    let names = ["=1+1", "@SUM(A1)", "-2", "+x", "'=q", "a,\"b\"", "two words", " =lead", "ü[3", "port:x"];
    let (mut ports, mut cells) = (json!({"in": {"direction": "input", "bits": [2]}}), json!({}));
    for (bit, name) in (3..).zip(names) {
        ports[name] = json!({"direction": "output", "bits": [bit]});
        cells[format!("{name}!")] = json!({"type": "=inv", "port_directions": {"A": "input", "Y": "output"}, "connections": {"A": [bit - 1], "Y": [bit]}});
    }
    let sandbox = sandbox("", &[]);
    sandbox.write("design.json", json!({"modules": {"top": {"ports": ports, "cells": cells}}}).to_string());
    for (part, format) in [("plain", "json"), (PART, "json"), (PART, "blif"), (PART, "verilog")] {
        sandbox.write("parts.xml", library(&[(part, 30, 6)]).replace("$node", "=inv"));
        sandbox.assign_file("design.json", &format!("--devices parts.xml --format {format}")).ok();
        let tables = sandbox.files("out").into_keys().filter(|name| name.ends_with(".csv"));
        let fields: Vec<_> = tables
            .flat_map(|name| sandbox.table(&format!("out/{name}")))
            .flat_map(|row| row.into_values())
            .collect();
        assert!(
            !fields.iter().any(|field| field.trim_start().starts_with(['=', '+', '-', '@'])),
            "{fields:?}"
        );
        for cell in ["'=1+1!", "''=q!", "a,\"b\"!", "two words!", "'=inv"] {
            assert!(fields.iter().any(|field| field == cell), "{cell}");
        }
    }
}
