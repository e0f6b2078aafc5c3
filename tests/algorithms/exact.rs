//! Methods beside brute force.

use crate::circuit::{Circuit, options};

#[test]
fn flow_finds_the_least_cut_between_its_terminals() {
    for seed in 0..300 {
        let circuit = Circuit::random(seed, 10, 8 + seed as usize % 20);
        let mut options = options("algorithm=flow capacity=10 capacity=10 tries=1");
        let terminals = 2 + seed as u32 % 3;
        options.fixed_blocks = (0..10).map(|vertex| (vertex < terminals).then_some(vertex % 2)).collect();
        let obeys = |blocks: &Vec<u32>| (0..terminals).all(|vertex| blocks[vertex as usize] == vertex % 2);
        let least = circuit.bisections().filter(obeys).map(|blocks| circuit.cut(&blocks)).min().unwrap();
        assert_eq!(circuit.cut(&circuit.partition(&options).unwrap()), least, "seed {seed}");
    }
}

#[test]
fn searches_reach_the_best_balanced_cut_of_most_small_circuits() {
    let best = |seed| {
        let circuit = Circuit::random(seed, 12, 30);
        let legal = circuit.bisections().filter(|blocks| (5..=7).contains(&circuit.load(blocks, 0)));
        (legal.map(|blocks| circuit.cut(&blocks)).min().unwrap(), circuit)
    };
    let cases: Vec<_> = (0..20).map(best).collect();
    for (method, share) in
        [("fm", 18), ("flow", 14), ("cheng-wei", 18), ("cmm", 14), ("anneal", 18), ("genetic", 18)]
    {
        let options = options(&format!("algorithm={method} capacity=7 capacity=7"));
        let gaps =
            cases.iter().map(|(least, circuit)| circuit.cut(&circuit.partition(&options).unwrap()) - least);
        let gaps: Vec<_> = gaps.collect();
        assert!(gaps.iter().all(|&gap| gap >= 0), "{method}: {gaps:?}");
        assert!(gaps.iter().filter(|&&gap| gap == 0).count() >= share, "{method}: {gaps:?}");
    }
}

#[test]
fn ratio_cut_reaches_the_least_ratio_of_most_small_circuits() {
    let is_least = |&seed: &u64| {
        let circuit = Circuit::random(seed, 11, 40);
        let ratio = |blocks: &[u32]| {
            circuit.cut(blocks) as f64 / (circuit.load(blocks, 0) * circuit.load(blocks, 1)) as f64
        };
        let least = circuit.bisections().map(|blocks| ratio(&blocks)).fold(f64::MAX, f64::min);
        ratio(&circuit.partition(&options("algorithm=ratio-cut k=2")).unwrap()) == least
    };
    let reached = (0..50).filter(is_least).count();
    assert!(reached >= 47, "{reached}");
}

#[test]
fn ratio_cut_has_no_balance_limit_unless_one_is_given() {
    // Of four groups, the first hangs on to the others by a thread.
    let mut circuit = Circuit::planted(0, 4, 10);
    circuit.nets.extend((0..10).map(|index| (vec![4 * index + 1, 4 * index + 2, 4 * index + 3], 5)));
    let smaller = |words| {
        let blocks = circuit.partition(&options(words)).unwrap();
        circuit.load(&blocks, 0).min(circuit.load(&blocks, 1))
    };
    assert_eq!(smaller("algorithm=ratio-cut k=2"), 10);
    assert_eq!(smaller("algorithm=ratio-cut k=2 epsilon=0"), 20);
    assert_eq!(smaller("algorithm=spectral spectral-sweep=ratio k=2 ubfactor=49"), 10);
}

#[test]
fn no_single_move_improves_what_fm_returns() {
    for seed in 0..40 {
        let circuit = Circuit::random(seed, 60, 150);
        let mut blocks = circuit.partition(&options("algorithm=fm capacity=36 capacity=36 tries=1")).unwrap();
        let cut = circuit.cut(&blocks);
        for vertex in 0..60 {
            blocks[vertex] ^= 1;
            assert!(circuit.load(&blocks, blocks[vertex]) > 36 || circuit.cut(&blocks) >= cut, "seed {seed}");
            blocks[vertex] ^= 1;
        }
    }
}
