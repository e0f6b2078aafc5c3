//! `verify` rejects a folder in which one thing has changed.

use crate::common::Sandbox;
use crate::folder::{assign, library};
use crate::random::circuit;

/// Changes each line of `file` for which `edit` gives another, one at a time, and expects a failed check.
#[track_caller]
fn each_change_is_rejected(file: &str, edit: impl Fn(&str) -> Option<String>) {
    let sandbox = Sandbox::new();
    sandbox.write("design.blif", circuit(1, 40, 16)).write("library.xml", library(15, 26));
    assert!(assign(&sandbox, "--preset fast") >= 3);
    let (path, mut changes) = (format!("out/{file}"), 0);
    let text = sandbox.read(&path).replace("\\\n", " ");
    for (index, line) in text.lines().enumerate() {
        let Some(changed) = edit(line).filter(|changed| changed != line) else { continue };
        let mut lines: Vec<_> = text.lines().collect();
        lines[index] = &changed;
        sandbox.write(&path, lines.join("\n") + "\n");
        let outcome = sandbox.netkerf("verify design.blif out");
        assert_eq!(outcome.status, Some(1), "`{line}` became `{changed}` in {file}: {outcome:?}");
        changes += 1;
    }
    assert!(changes > 0, "nothing to change in {file}");
    sandbox.write(&path, text).netkerf("verify design.blif out").ok();
}

fn words(line: &str) -> Vec<&str> {
    line.split_whitespace().collect()
}

#[test]
fn a_changed_cover() {
    each_change_is_rejected("fpga0.blif", |line| {
        line.strip_prefix("011 ").map(|value| format!("100 {value}"))
    });
}

#[test]
fn a_changed_initial_value_or_edge() {
    let toggle = |line: &str| format!("{}{}", &line[..line.len() - 1], u8::from(line.ends_with('0')));
    each_change_is_rejected("fpga1.blif", |line| line.starts_with(".latch").then(|| toggle(line)));
    each_change_is_rejected("fpga1.blif", |line| Some(line.replace(" re ", " fe ")));
}

#[test]
fn a_changed_wire_in_a_device() {
    each_change_is_rejected("fpga0.blif", |line| match words(line)[..] {
        [".names", a, b, _, out] => Some(format!(".names {a} {b} clk {out}")),
        _ => None,
    });
}

#[test]
fn a_changed_wire_on_the_board() {
    for file in ["top.blif", "whole.blif"] {
        each_change_is_rejected(file, |line| Some(line.replace("clk=clk", "clk=a")));
        each_change_is_rejected(file, |line| {
            (words(line) == [".names", "a", "through"]).then(|| line.replace(" a ", " clk "))
        });
    }
}

#[test]
fn a_lost_cell() {
    each_change_is_rejected("fpga1.blif", |line| line.starts_with(".latch").then(String::new));
}

#[test]
fn a_changed_table() {
    each_change_is_rejected("fpga0.pins.csv", |line| Some(line.replace(",input,", ",output,")));
    each_change_is_rejected("fpga0.pins.csv", |line| line.contains(",output,").then(String::new));
    each_change_is_rejected("cells.csv", |line| Some(line.replace(",fpga0,", ",fpga1,")));
    each_change_is_rejected("assignment.json", |line| {
        line.contains("\"pin_limit\"").then(|| "\"pin_limit\": 2,".into())
    });
}
