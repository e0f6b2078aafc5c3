//! What is said when nothing fits, and that the changes it names do fit.

use crate::circuit::{ASSIGN, Answer, Circuit, Dice, Part, library, sandbox};
use crate::common::Sandbox;

const PROVED: &str = "that is proved";
const MULTIPLEXING: &str = "--multiplex";

#[track_caller]
fn refusal(sandbox: &Sandbox, words: &[&str]) -> String {
    let outcome = sandbox.netkerf(&format!("{ASSIGN} --preset fast").replace(" --json", "")).fails(3, words);
    assert!(!sandbox.exists("out"));
    outcome.stderr
}

fn chain() -> Circuit {
    Circuit::random(&mut Dice(1), 3, 20, 4, usize::MAX)
}

#[test]
fn a_cell_with_too_many_ports_is_a_proof() {
    let mut circuit = Circuit { inputs: 6, cells: Vec::new() };
    circuit.add_lut(&[0, 1, 2, 3, 4, 5], true);
    let words = [PROVED, "`n6` is on 7 of the design's ports", "ports are 7 nets", "fits with 3 more pins"];
    refusal(&sandbox(&circuit, &[Part::new(1, [4, 4, 4])]), &words);
}

#[test]
fn a_cell_that_no_device_holds_is_named() {
    let sandbox = Sandbox::new();
    sandbox.write("in.hgr", "1 3 10\n1 2 3\n1\n300\n1\n");
    let words =
        [PROVED, "`2` is larger than any device", "needs 300 clb", "XC3090, holds 288", "max-use of 0.94"];
    sandbox.netkerf("assign in.hgr --devices xc3000 -o out").fails(3, &words);
}

#[test]
fn too_few_devices_are_a_proof_and_more_are_the_remedy() {
    let parts = [Part { available: Some(2), ..Part::new(1, [6, 1, 20]) }];
    let words = [PROVED, "needs 20 lut", "8 too few", "fits with 2 more of each device available"];
    assert!(!refusal(&sandbox(&chain(), &parts), &words).contains(MULTIPLEXING));
    let none = [Part { available: Some(0), ..parts[0].clone() }];
    refusal(&sandbox(&chain(), &none), &[PROVED, "no device available", "fits with 4 more"]);
}

#[test]
fn the_least_max_use_that_fits_is_named() {
    let (circuit, parts) = (chain(), [Part { available: Some(1), ..Part::new(1, [25, 1, 20]) }]);
    let sandbox = sandbox(&circuit, &parts);
    let with = |share: &str| library(&parts).replace(" pins=", &format!(" max-use=\"{share}\" pins="));
    refusal(sandbox.write("parts.xml", with("0.79")), &[PROVED, "1 too few", "max-use of 0.8,"]);
    Answer::of(sandbox.write("parts.xml", with("0.8")), "", &circuit, &parts);
}

#[test]
fn a_design_below_every_min_use_is_a_proof() {
    let parts = [Part { is_half_full: true, ..Part::new(1, [100, 100, 20]) }];
    refusal(&sandbox(&chain(), &parts), &[PROVED, "below the min-use", "fits with no min-use"]);
}

#[test]
fn a_search_that_fails_shows_its_nearest_miss_and_the_pins_that_would_do() {
    let circuit = Circuit::random(&mut Dice(5), 4, 60, 60, usize::MAX);
    let mut parts = [Part { available: Some(3), ..Part::new(1, [20, 1, 12]) }];
    let words = ["not proved", "nearest miss", "(t0) needs", "pins and has 12: over by"];
    let message = refusal(&sandbox(&circuit, &parts), &words);
    let more =
        message.split("fits with ").nth(1).and_then(|rest| rest.split_once(" more pins")).expect(&message).0;
    parts[0].limits[2] += more.parse::<usize>().unwrap();
    assert_eq!(Answer::of(&sandbox(&circuit, &parts), "", &circuit, &parts).cost, 3);
}

#[test]
fn constraints_that_overfill_a_device_are_a_proof_and_wcdp_takes_none() {
    let sandbox = sandbox(&chain(), &[Part::new(1, [6, 1, 20])]);
    let run = |rules: &str, more: &str| {
        sandbox.write("rules.txt", format!("netkerf-constraints 1\n{rules}\n"));
        sandbox.netkerf(&format!("assign in.blif --devices parts.xml -o out --constraints rules.txt {more}"))
    };
    run("fix fpga1 n1?", "").fails(3, &["fpga1", "10 lut"]);
    run("fix fpga1 n10", "--algorithm wcdp").fails(2, &["wcdp cannot keep constraints"]);
}
