//! Cells that must be apart, where that cuts across the design.

use crate::circuit::{Answer, Circuit, Dice, Part, sandbox};

/// The first legal answer under `rules`, which name a cell by its net.
fn first_answer(circuit: &Circuit, parts: &[Part], rules: &str) -> Answer {
    let sandbox = sandbox(circuit, parts);
    sandbox.write("rules.txt", format!("netkerf-constraints 1\n{rules}"));
    Answer::of(&sandbox, "--constraints rules.txt --time-limit 0.000001", circuit, parts)
}

fn are_apart(answer: &Answer, a: usize, b: usize) -> bool {
    answer.places[a].iter().all(|device| !answer.places[b].contains(device))
}

#[test]
fn interwoven_sets_get_a_device_each_and_no_more() {
    let circuit = Circuit::random(&mut Dice(1), 10, 600, 3, 8);
    let parts = [Part { available: Some(3), ..Part::new(1, [600, 600, 2000]) }];
    // In the second, the sets of the two lines can share devices. In the third, each set is apart from the others.
    let cases: [(&[[usize; 2]], usize); 3] =
        [(&[[0, 2]], 2), (&[[0, 2], [5, 7]], 2), (&[[0, 2], [2, 4], [4, 0]], 3)];
    for (digits, devices) in cases {
        let cells = |digit: usize| (digit..600).step_by(10);
        let line = |[a, b]: &[usize; 2]| format!("apart n?*{a} n?*{b}\n");
        let answer = first_answer(&circuit, &parts, &digits.iter().map(line).collect::<String>());
        assert!(digits.iter().all(|&[a, b]| cells(a).all(|a| cells(b).all(|b| are_apart(&answer, a, b)))));
        assert_eq!(answer.cost, devices, "{digits:?}");
    }
}

#[test]
fn hundreds_of_pairs_are_parted_within_the_pins() {
    let (circuit, parts) = (Circuit::random(&mut Dice(2), 6, 3000, 12, 8), [Part::new(1, [1000, 1000, 400])]);
    let pairs = || (0..400).map(|pair| (5 * pair, 5 * pair + 2));
    let rules: String =
        pairs().map(|(a, b)| format!("apart {} {}\n", circuit.name(a), circuit.name(b))).collect();
    let answer = first_answer(&circuit, &parts, &rules);
    assert!(pairs().all(|(a, b)| are_apart(&answer, a, b)));
    // Taking one cell of each pair out costs it up to 4 pins, and its neighbours as many: 8 devices, and 1 for the rest.
    assert!(answer.bound == 3 && answer.cost <= 12, "{} {}", answer.cost, answer.bound);
}
