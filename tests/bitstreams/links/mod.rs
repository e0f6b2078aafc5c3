//! Boards with multiplexed wires: simulated beside their designs, tampered with, and routed.

mod designs;
mod routed;
mod simulation;
mod tampering;

use designs::{Family, PLAIN_LIBRARY, design};

use crate::common::Sandbox;

/// A sandbox with a random `design.v`, and its verified board in `out`.
fn assign(family: &Family, seed: u64, is_fixed: bool, format: &str) -> Sandbox {
    let (sandbox, (design, rules)) = (Sandbox::new(), design(family, seed));
    sandbox.write("design.v", design).write("rules.txt", rules);
    sandbox.write("library.xml", PLAIN_LIBRARY).write("board.xml", family.board());
    let options = format!("{} --constraints rules.txt --multiplex", family.options(is_fixed));
    sandbox
        .netkerf(&format!("assign design.v {options} --format {format} --preset fast --threads 1 -o out"))
        .ok();
    sandbox.netkerf(&format!("verify design.v out {options}")).ok();
    assert!(
        sandbox.read_json("out/assignment.json")["multiplexing"]["wires"][3].is_object(),
        "few wires are shared"
    );
    sandbox
}

/// Has the sender of a wire in a Verilog folder put two of its signals in each other's slots.
fn swap_two_slots(sandbox: &Sandbox) {
    let summary = sandbox.read_json("out/assignment.json");
    let (wire, nets) = summary["multiplexing"]["wires"]
        .as_array()
        .unwrap()
        .iter()
        .find_map(|wire| {
            let nets = wire["slots"].as_array()?.iter().filter_map(|net| net.as_str());
            let nets: Vec<_> =
                nets.filter(|net| net.contains("logic") || net.contains("state")).take(2).collect();
            (nets.len() == 2).then_some((wire, nets))
        })
        .unwrap();
    let (file, part) = (
        format!("out/{}.v", wire["from"].as_str().unwrap()),
        format!("{}_part", wire["name"].as_str().unwrap()),
    );
    let swap = |token: &str| {
        let word = token.trim_end_matches(|c: char| !c.is_alphanumeric());
        nets.iter().position(|&net| net == word).map_or(token.into(), |at| token.replace(word, nets[1 - at]))
    };
    let edit = |statement: &str| match statement.contains(&part) {
        true => statement.split_inclusive(|c: char| !c.is_alphanumeric() && c != '_').map(swap).collect(),
        false => statement.to_owned(),
    };
    let text = sandbox.read(&file);
    let swapped: String = text.split_inclusive(';').map(edit).collect();
    assert_ne!(swapped, text);
    sandbox.write(&file, swapped);
}
