//! Copies in `assign` and in `partition`.

use crate::circuit::{ASSIGN, Answer, Circuit, Dice, Part, sandbox};
use crate::common::Sandbox;

/// Two inputs fan out to `width` cells, all of which two long chains read.
fn decoder(width: usize, is_registered: bool) -> Circuit {
    let mut circuit = Circuit { inputs: 2, cells: Vec::new() };
    let mut lines: Vec<usize> = (0..width).map(|_| circuit.add_lut(&[0, 1], false)).collect();
    if is_registered {
        let source = circuit.add_lut(&[0], false);
        circuit.cells[width].is_latch = true;
        for cell in &mut circuit.cells[..width] {
            (cell.reads, cell.is_latch) = (vec![source], true);
        }
    }
    lines.extend(lines.clone());
    for _ in 0..2 {
        let mut last = 0;
        for (position, &line) in lines.iter().enumerate() {
            last = circuit.add_lut(&[last, line], position + 1 == lines.len());
        }
    }
    circuit
}

#[test]
fn copies_make_a_fit_that_is_otherwise_dearer_and_are_proved_equal() {
    let (circuit, parts) = (decoder(6, false), [Part::new(1, [18, 1, 3]), Part::new(5, [18, 1, 12])]);
    let sandbox = sandbox(&circuit, &parts);
    let plain = Answer::of(&sandbox, "--replicate none", &circuit, &parts);
    assert!(plain.cost > 2 && plain.copies() == 0);
    let copied = Answer::of(&sandbox, "", &circuit, &parts);
    assert_eq!((copied.cost, copied.copies()), (2, 6));
    sandbox.netkerf("verify in.blif out").ok();
    sandbox.netkerf("convert out/whole.blif --flatten -o flat.blif").ok();
    sandbox.assert_equivalent("cec", "in.blif", "flat.blif");
}

#[test]
fn nothing_is_copied_where_that_saves_only_pins() {
    let (circuit, parts) = (decoder(6, false), [Part::new(1, [18, 1, 12])]);
    let answer = Answer::of(&sandbox(&circuit, &parts), "", &circuit, &parts);
    assert_eq!((answer.cost, answer.copies()), (2, 0));
}

#[test]
fn flip_flops_are_copied_only_on_request_and_never_one_that_samples_a_port() {
    let circuit = decoder(6, true);
    let parts = [Part { available: Some(2), ..Part::new(1, [12, 7, 3]) }];
    let sandbox = sandbox(&circuit, &parts);
    sandbox.netkerf(&format!("{ASSIGN} --preset fast")).fails(3, &[]);
    let answer = Answer::of(&sandbox, "--replicate all", &circuit, &parts);
    let instances: Vec<usize> = answer.places[..7].iter().map(Vec::len).collect();
    assert_eq!(instances, [2, 2, 2, 2, 2, 2, 1]);
    sandbox.netkerf("verify in.blif out").ok();
    sandbox.netkerf("convert out/whole.blif --flatten -o flat.blif").ok();
    sandbox.assert_equivalent("dsec", "in.blif", "flat.blif");
}

/// Runs `partition`, checks its figures against a recount of its file, and returns its objective and places.
fn partition(sandbox: &Sandbox, circuit: &Circuit, objective: &str, options: &str) -> (u64, Vec<Vec<usize>>) {
    let line = format!("partition in.blif --objective {objective} --preset fast --json -o in.part {options}");
    let (summary, mut places) = (sandbox.netkerf(&line).json(), vec![Vec::new(); circuit.cells.len()]);
    for line in sandbox.read("in.part").lines() {
        let (name, block) = line.trim_start_matches("# copy ").split_once(' ').unwrap();
        places[name[1..].parse::<usize>().unwrap() - circuit.inputs].push(block.parse().unwrap());
    }
    let receivers = circuit.receivers(&places).into_iter().enumerate();
    let ends = receivers.map(|(net, receivers)| receivers.len() + usize::from(net >= circuit.inputs));
    let ends: Vec<usize> = ends.filter(|&ends| ends > 1).collect();
    let soed: usize = ends.iter().sum();
    assert_eq!([&summary["cut"], &summary["km1"], &summary["soed"]], [ends.len(), soed - ends.len(), soed]);
    assert_eq!(summary["copies"], places.iter().map(|place| place.len() - 1).sum::<usize>());
    for (block, [luts, latches, pins]) in
        summary["blocks"].as_array().unwrap().iter().zip(circuit.count(&places))
    {
        assert_eq!([&block["cells"], &block["pins"]], [luts + latches, pins]);
    }
    (summary[objective].as_u64().unwrap(), places)
}

#[test]
fn a_partition_gains_from_copies_within_its_budget() {
    let circuit = Circuit::random(&mut Dice(11), 8, 300, 60, 8);
    let sandbox = sandbox(&circuit, &[]);
    for objective in ["cut", "km1", "soed"] {
        let mut last = partition(&sandbox, &circuit, objective, "-k 4").0;
        for percent in [2, 30] {
            let options = format!("-k 4 --replicate logic --replicate-area {}", percent as f64 / 100.0);
            let (cost, places) = partition(&sandbox, &circuit, objective, &options);
            assert!(cost < last, "{objective} at {percent}%: {cost} after {last}");
            assert!(places.iter().map(|place| place.len() - 1).sum::<usize>() <= 3 * percent);
            assert!(circuit.count(&places).iter().all(|used| used[0] + used[1] <= 77 + 77 * percent / 100));
            assert!(
                circuit.cells.iter().zip(&places).all(|(cell, place)| !cell.is_latch || place.len() == 1)
            );
            last = cost;
        }
    }
    sandbox.netkerf("evaluate in.blif in.part").ok();
}

#[test]
fn with_room_enough_the_copies_between_two_blocks_are_the_best_there_are() {
    for seed in 0..12 {
        let circuit = Circuit::random(&mut Dice(seed), 3, 12, 15, 6);
        let sandbox = sandbox(&circuit, &[]);
        let options = "-k 2 --replicate logic --replicate-area 10";
        let (cost, places) = partition(&sandbox, &circuit, "km1", options);
        let latches: usize = (0..12).map(|cell| usize::from(circuit.cells[cell].is_latch) << cell).sum();
        let km1 = |chosen: usize| {
            let place =
                |cell: usize| [places[cell][0], 1 - places[cell][0]][..1 + (chosen >> cell & 1)].to_vec();
            let receivers =
                circuit.receivers(&(0..12).map(place).collect::<Vec<_>>()).into_iter().enumerate();
            receivers
                .map(|(net, receivers)| receivers.len().saturating_sub(usize::from(net < 3)))
                .sum::<usize>()
        };
        let best = (0..1 << 12).filter(|chosen| chosen & latches == 0).map(km1).min().unwrap();
        assert_eq!(cost as usize, best, "the seed {seed}");
    }
}

#[test]
fn a_partition_keeps_capacities_and_copies_no_constrained_cell() {
    let circuit = Circuit::random(&mut Dice(11), 8, 300, 60, 8);
    let sandbox = sandbox(&circuit, &[]);
    sandbox.write("rules.txt", "netkerf-constraints 1\nno-replicate n??1 n??3 n??5\n");
    let options = "--capacity 80 --minimum 72 ".repeat(4)
        + "--replicate logic --replicate-area 1 --constraints rules.txt";
    let (_, places) = partition(&sandbox, &circuit, "cut", &options);
    assert!(circuit.count(&places).iter().all(|used| used[0] + used[1] <= 80));
    let copied: Vec<usize> =
        (8..).zip(&places).filter(|(_, place)| place.len() > 1).map(|(net, _)| net).collect();
    let is_free = |net: &usize| *net < 100 || ![1, 3, 5].contains(&(net % 10));
    assert!(copied.iter().any(|&net| net >= 100) && copied.iter().all(is_free), "{copied:?}");

    sandbox.write("in.hgr", "1 2\n1 2\n");
    sandbox.netkerf("partition in.hgr -k 2 --replicate logic").fails(2, &["only the cells of a netlist"]);
    sandbox.netkerf("partition in.blif -k 2 --replicate-area 0.1").fails(2, &["nothing may be copied"]);
}
