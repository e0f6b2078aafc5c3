//! Designs too large for brute force: known optima, many devices, threads and time limits.

use crate::circuit::{Answer, Circuit, Dice, Part, sandbox};
use crate::common::Sandbox;

fn chain(cells: usize) -> Circuit {
    Circuit::random(&mut Dice(7), 6, cells, 12, 8)
}

#[test]
fn the_bound_is_that_of_huang_and_kahng() {
    for (clbs, bound) in [(833, 12.32), (842, 12.35)] {
        let sandbox = Sandbox::new();
        let nets: String = (1..clbs).map(|cell| format!("{cell} {}\n", cell + 1)).collect();
        sandbox.write("in.hgr", format!("{} {clbs}\n{nets}", clbs - 1));
        let summary = sandbox.netkerf("assign in.hgr --devices xc3000 -o out --json").json();
        assert_eq!([&summary["lower_bound"], &summary["cost"]], [bound; 2]);
        assert_eq!(summary["binding"], "clb");
    }
}

#[test]
fn devices_are_filled_to_the_last_cell() {
    let circuit = chain(600);
    let luts = circuit.cells.iter().filter(|cell| !cell.is_latch).count();
    let parts = [Part::new(1, [luts.div_ceil(9), 60, 30])];
    let answer = Answer::of(&sandbox(&circuit, &parts), "", &circuit, &parts);
    assert_eq!((answer.cost, answer.bound, answer.copies()), (9, 9, 0));
}

#[test]
fn a_clock_on_every_device_counts_in_the_bound_and_pins_bind() {
    // Twelve latches need three devices for their number, so the clock takes three pins: 27 with the data.
    let latches: String =
        (0..12).map(|i| format!(".inputs d{i}\n.outputs q{i}\n.latch d{i} q{i} re clk 0\n")).collect();
    let sandbox = sandbox(&Circuit::default(), &[Part::new(1, [4, 4, 5])]);
    sandbox.write("in.blif", format!(".model top\n.inputs clk\n{latches}.end\n"));
    let summary = sandbox.netkerf(crate::circuit::ASSIGN).json();
    assert_eq!([&summary["lower_bound"], &summary["cost"]], [(27.0f64 / 5.0).ceil(); 2]);
    assert_eq!(summary["binding"], "pins");
}

#[test]
fn more_than_64_devices_keep_every_limit_and_the_threads_change_nothing() {
    let circuit = chain(1500);
    let scarce = Part { available: Some(20), ..Part::new(10, [24, 8, 18]) };
    let parts = [Part::new(10, [14, 6, 16]), scarce];
    let sandbox = sandbox(&circuit, &parts);
    let answer = Answer::of(&sandbox, "--preset fast --threads 1", &circuit, &parts);
    assert!(
        answer.types.len() > 64 && answer.cost * 10 <= answer.bound * 13,
        "{} {}",
        answer.cost,
        answer.bound
    );
    sandbox.netkerf("verify in.blif out").ok();
    let files = sandbox.files("out");
    Answer::of(&sandbox, "--preset fast --threads 3", &circuit, &parts);
    assert!(files == sandbox.files("out"));
}

#[test]
fn a_design_that_outgrows_64_devices_for_its_pins_is_halved() {
    // Each pair of LUTs has five ports. The bound counts on the type with many pins, which holds one LUT.
    let mut circuit = Circuit { inputs: 400, cells: Vec::new() };
    for pair in 0..100 {
        let first = circuit.add_lut(&[4 * pair, 4 * pair + 1], false);
        circuit.add_lut(&[first, 4 * pair + 2, 4 * pair + 3], true);
    }
    let parts = [Part::new(1, [50, 1, 5]), Part::new(3, [1, 1, 40])];
    let answer = Answer::of(&sandbox(&circuit, &parts), "--preset fast", &circuit, &parts);
    assert!(answer.bound <= 100 && (100..=110).contains(&answer.cost), "{} {}", answer.cost, answer.bound);
}

#[test]
fn auto_beats_wcdp_where_pins_bind_on_any_threads() {
    let (circuit, parts) = (Circuit::random(&mut Dice(3), 12, 200, 40, 8), [Part::new(1, [60, 60, 28])]);
    let sandbox = sandbox(&circuit, &parts);
    let auto = Answer::of(&sandbox, "--preset fast --threads 1", &circuit, &parts);
    let files = sandbox.files("out");
    Answer::of(&sandbox, "--preset fast --threads 4", &circuit, &parts);
    assert!(files == sandbox.files("out"));
    assert_eq!(auto.summary["binding"], "pins");
    let wcdp = Answer::of(&sandbox, "--preset fast --algorithm wcdp", &circuit, &parts);
    assert!(auto.cost < wcdp.cost, "{} {}", auto.cost, wcdp.cost);
}

#[test]
fn a_time_limit_ends_the_best_preset_with_a_legal_answer() {
    let (circuit, parts) = (Circuit::random(&mut Dice(3), 12, 200, 40, 8), [Part::new(1, [60, 60, 44])]);
    for limit in ["0.001", "0.3"] {
        let answer = Answer::of(
            &sandbox(&circuit, &parts),
            &format!("--preset best --time-limit {limit}"),
            &circuit,
            &parts,
        );
        assert!(answer.cost >= answer.bound);
    }
}

#[test]
fn a_time_limit_that_has_passed_gives_the_first_legal_answer_and_no_worse_a_cut() {
    // Some 60 devices, so that the design is halved first. A cut of the chain takes about ten pins.
    let (circuit, parts) = (chain(3000), [Part::new(1, [45, 45, 24]), Part::new(5, [60, 60, 200])]);
    let answer = Answer::of(&sandbox(&circuit, &parts), "--time-limit 0.000001", &circuit, &parts);
    assert!(answer.bound > 48 && answer.cost * 10 <= answer.bound * 13, "{} {}", answer.cost, answer.bound);
}
