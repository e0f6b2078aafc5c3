//! What every method promises.

use std::sync::atomic::{AtomicUsize, Ordering};

use netkerf::{Design, ErrorKind, HypergraphBuilder, Job, Observer, VertexId};
use rand::RngExt;

use crate::circuit::{Circuit, IMPROVERS, METHODS, brief, options, random};

#[test]
fn every_method_keeps_the_balance_and_the_fixed_vertices() {
    for (method, seed) in METHODS.into_iter().flat_map(|method| (0..24).map(move |seed| (method, seed))) {
        let mut random = random(seed);
        let (k, count) = (random.random_range(1..=5u32), random.random_range(30..60));
        let mut circuit = Circuit::random(seed, count, random.random_range(0..3 * count));
        if seed % 2 == 0 {
            circuit.weights.fill_with(|| random.random_range(0..4));
        }
        let objective = ["cut", "km1", "soed"][seed as usize % 3];
        let mut options = brief(method, &format!("k={k} epsilon=0.1 seed={seed} objective={objective}"));
        options.fixed_blocks = (0..count as u32).map(|v| (v < seed as u32 % 7).then_some(v % k)).collect();

        let blocks = circuit.partition(&options).unwrap_or_else(|error| panic!("{method} {seed}: {error}"));
        let most = (circuit.weights.iter().sum::<i64>() as u64).div_ceil(k.into()) as i64 * 11 / 10;
        for block in 0..k {
            assert!(blocks.contains(&block) && circuit.load(&blocks, block) <= most, "{method} {seed}");
        }
        let kept = |(fixed, block): (&Option<u32>, &u32)| fixed.is_none_or(|fixed| fixed == *block);
        assert!(options.fixed_blocks.iter().zip(&blocks).all(kept), "{method} {seed}");
    }
}

#[test]
fn every_method_makes_exact_and_unequal_halves() {
    let circuit = Circuit::random(1, 40, 90);
    for method in METHODS {
        for (limits, first) in [("k=2 epsilon=0", 20), ("capacity=9 capacity=31", 9)] {
            let blocks = circuit.partition(&brief(method, limits)).unwrap();
            assert_eq!(circuit.load(&blocks, 0), first, "{method} {limits}");
        }
    }
}

#[test]
fn every_method_balances_several_resources() {
    let (circuit, mut builder) = (Circuit::planted(0, 2, 20), HypergraphBuilder::new(2));
    // The best cut would put all of one resource in one block.
    for vertex in 0..40 {
        builder.add_vertex(&[vertex % 2, 1 - vertex % 2]).unwrap();
    }
    for (pins, weight) in circuit.nets {
        builder.add_net(pins.into_iter().map(VertexId::new), weight).unwrap();
    }
    let design = Design::from(builder.build());
    for method in METHODS {
        let partition = Job::new(&brief(method, "k=2 epsilon=0.1")).partition(&design).unwrap();
        for parity in 0..2 {
            let right: u32 = partition.blocks().iter().skip(parity).step_by(2).sum();
            assert!((9..=11).contains(&right), "{method}: {right}");
        }
    }
}

#[test]
fn odd_hypergraphs_get_the_least_cut() {
    let all: Vec<usize> = (0..12).collect();
    let cases = [
        (Circuit::unweighted::<2>(12, &[]), 0),
        (Circuit::unweighted(2, &[[0, 1]]), 1),
        (Circuit::unweighted(12, &[[0], [5]]), 0),
        (Circuit::unweighted(8, &[[0, 4], [1, 5], [2, 6], [3, 7]]), 0),
        (Circuit { weights: vec![1; 12], nets: vec![(all.clone(), 1 << 40)] }, 1 << 40),
        (Circuit { weights: vec![0; 12], nets: vec![(all, 0)] }, 0),
    ];
    for method in METHODS {
        for (circuit, least) in &cases {
            let blocks = circuit.partition(&options(&format!("algorithm={method} k=2 epsilon=0"))).unwrap();
            assert_eq!(circuit.cut(&blocks), *least, "{method} {circuit:?}");
        }
    }
}

#[test]
fn every_method_finds_planted_groups() {
    for (k, least) in [(2, 2), (3, 3), (4, 4)] {
        let circuit = Circuit::planted(k as u64, k, 24);
        for method in METHODS {
            let blocks = circuit.partition(&options(&format!("algorithm={method} k={k} epsilon=0.1")));
            assert_eq!(circuit.cut(&blocks.unwrap()), least, "{method} into {k}");
        }
    }
}

#[test]
fn a_start_is_improved_and_never_made_worse() {
    for k in [2, 3] {
        let circuit = Circuit::planted(7, k, 30);
        let best: Vec<u32> = (0..circuit.len()).map(|vertex| (vertex % k) as u32).collect();
        let mut near = best.clone();
        near.swap(10 * k, 10 * k + 1);
        assert!(circuit.cut(&near) > k as i64);
        for (method, start) in IMPROVERS.into_iter().flat_map(|method| [(method, &best), (method, &near)]) {
            let mut options = options(&format!("algorithm={method} k={k} epsilon=0.1 tries=1"));
            options.initial_blocks.push(start.clone());
            assert_eq!(circuit.cut(&circuit.partition(&options).unwrap()), k as i64, "{method} into {k}");
        }
    }
}

#[test]
fn growth_and_the_spectrum_serve_as_starts() {
    let circuit = Circuit::planted(3, 2, 40);
    // With no passes, the answer is the start.
    let cut = |start| {
        let options = options(&format!("algorithm=fm k=2 fm-passes=0 start={start}"));
        circuit.cut(&circuit.partition(&options).unwrap())
    };
    assert_eq!((cut("grow"), cut("spectral")), (2, 2));
    assert!(cut("random") > 100);
}

#[test]
fn threads_do_not_change_a_result() {
    let circuit = Circuit::random(4, 300, 700);
    for method in METHODS {
        let run = |threads| circuit.partition(&brief(method, &format!("k=3 threads={threads}"))).unwrap();
        assert_eq!(run(1), run(3), "{method}");
    }
}

#[test]
fn a_time_limit_leaves_a_legal_result_and_cancelling_leaves_none() {
    /// Lets the job begin.
    struct Impatient(AtomicUsize);

    impl Observer for Impatient {
        fn cancelled(&self) -> bool {
            self.0.fetch_add(1, Ordering::Relaxed) > 0
        }
    }

    let circuit = Circuit::random(5, 300, 700);
    for method in METHODS {
        let blocks = circuit.partition(&brief(method, "k=3 epsilon=0.1 time-limit=0.000001")).unwrap();
        assert!((0..3).all(|block| circuit.load(&blocks, block) <= 110), "{method}");

        let (endless, observer) = (brief(method, "k=2 tries=1000000"), Impatient(AtomicUsize::new(0)));
        let stopped = Job::new(&endless).with_observer(&observer).partition(&circuit.design());
        assert_eq!(stopped.unwrap_err().kind(), ErrorKind::Cancelled, "{method}");
    }
}

#[test]
fn each_parameter_reaches_its_method() {
    let circuit = Circuit::random(6, 400, 1200);
    let cases = [
        ("kl", "kl-passes=1 kl-largest-net=2 start=grow"),
        ("fm", "fm-passes=1 fm-patience=1 tries=40 seed=1"),
        ("grow", "grow-from-rim=true"),
        ("flow", "flow-piercing=random flow-batch=0"),
        ("ratio-cut", "ratio-cut-passes=0"),
        ("cheng-wei", "cheng-wei-groups=200 cheng-wei-runs=1"),
        ("cmm", "cmm-groups=10 cmm-runs=1 cmm-trials=1 cmm-passes=3 cmm-gslb=0.5 cmm-net-weighting=9"),
        ("anneal", "anneal-sweeps=2 anneal-cooling=5 anneal-acceptance=0.01"),
        ("genetic", "genetic-population=2 genetic-generations=0 genetic-crossover-points=50"),
        ("genetic", "genetic-mutation=0.2 genetic-evolution=1 genetic-fm-passes=0"),
        ("spectral", "spectral-largest-net=2 spectral-tolerance=0.9 spectral-eigenvectors=1"),
    ];
    for (method, changes) in cases {
        let run = |change| circuit.partition(&brief(method, &format!("k=2 epsilon=0.1 {change}"))).unwrap();
        let usual = run("");
        for change in changes.split(' ') {
            assert!(run(change) != usual, "{change} has no effect on {method}");
        }
    }
}
