//! Orderings and clusterings.

use std::collections::BTreeSet;

use netkerf::Job;

use crate::circuit::{Circuit, options};

const WINDOWS: [&str; 5] = ["scmp", "scaled-cost", "max-adjacency", "min-perimeter", "absorption"];
const CLUSTERINGS: [&str; 4] = ["bottom-up", "spectral", "ratio-cut", "wcdp"];

fn order(circuit: &Circuit, words: &str) -> Vec<usize> {
    let order = Job::new(&options(words)).order(&circuit.design()).unwrap();
    order.cells().iter().map(|&cell| cell as usize).collect()
}

/// The attraction of `vertex` to the `ordered` ones, straight from its definition.
fn attraction(circuit: &Circuit, method: &str, ordered: &[usize], vertex: usize) -> f64 {
    let term = |(pins, weight): &(Vec<usize>, i64)| {
        let pins: BTreeSet<usize> = pins.iter().copied().collect();
        let inside: Vec<usize> = pins.iter().copied().filter(|pin| ordered.contains(pin)).collect();
        let size = |vertex: &usize| circuit.weights[*vertex] as f64;
        let (whole, others) = (pins.iter().map(size).sum::<f64>(), pins.len() as f64 - 1.0);
        let term = match (method, inside.is_empty()) {
            _ if !pins.contains(&vertex) || pins.len() < 2 => 0.0,
            ("scmp", false) => (inside.iter().map(size).sum::<f64>() + size(&vertex)) / whole,
            ("scmp", true) => -0.3 * (whole - size(&vertex)) / whole,
            ("scaled-cost", _) => inside.len() as f64 / others,
            ("max-adjacency", false) => 1.0,
            ("absorption", false) => 1.0 / others,
            ("min-perimeter", true) => -1.0,
            ("min-perimeter", false) if inside.len() + 1 == pins.len() => 1.0,
            _ => 0.0,
        };
        term * *weight as f64
    };
    circuit.nets.iter().map(term).sum()
}

#[test]
fn window_always_takes_the_most_attracted_vertex() {
    for (method, seed) in WINDOWS.into_iter().flat_map(|method| (0..8).map(move |seed| (method, seed))) {
        let mut circuit = Circuit::random(seed, 24, 50);
        circuit.weights = (0..24).map(|vertex| 1 + vertex % 3).collect();
        // The perimeter is that of the whole ordered set, so it has no plain form under a window.
        let window = if seed % 2 == 0 || method == "min-perimeter" { 24 } else { 5 };
        let order = order(&circuit, &format!("algorithm={method} seed={seed} window={window}"));
        for step in 1..24usize {
            let pull = |&vertex: &usize| {
                attraction(&circuit, method, &order[step.saturating_sub(window)..step], vertex)
            };
            let most = order[step..].iter().map(pull).fold(f64::MIN, f64::max);
            assert!(pull(&order[step]) > most - 1e-6, "{method}, seed {seed}, step {step}");
        }
    }
}

#[test]
fn every_ordering_lists_each_vertex_once_and_measures_itself() {
    for method in WINDOWS.into_iter().chain(["spectral"]) {
        for (seed, count) in [(0, 1), (1, 2), (2, 30), (3, 90)] {
            let circuit = Circuit::random(seed, count, count);
            let options = options(&format!("algorithm={method} window=4 tail=6"));
            let order = Job::new(&options).order(&circuit.design()).unwrap();
            assert_eq!(order.cells().len(), count);
            assert!(order.cells().iter().collect::<BTreeSet<_>>().into_iter().copied().eq(0..count as u32));
            let cut_at = |end| {
                let side = |vertex| u32::from(order.cells()[..end].contains(&vertex));
                circuit.cut(&(0..count as u32).map(side).collect::<Vec<_>>())
            };
            assert_eq!(order.summary().width, (0..count).map(cut_at).max().unwrap(), "{method}");
            assert_eq!(order.summary().length, (0..count).map(cut_at).sum::<i64>() as f64, "{method}");
        }
    }
}

#[test]
fn the_spectral_order_unrolls_chains_one_after_another() {
    let (long, short) = ((0..60).map(|index| index * 37 % 60), 60..70);
    let chains: [Vec<usize>; 2] = [long.collect(), short.collect()];
    let links: Vec<_> =
        chains.iter().flat_map(|chain| chain.windows(2).map(|pair| [pair[0], pair[1]])).collect();
    let order = order(&Circuit::unweighted(70, &links), "algorithm=spectral spectral-tolerance=0.000001");
    for (found, chain) in [&order[..60], &order[60..]].into_iter().zip(&chains) {
        assert!(found == chain || found.iter().rev().eq(chain), "{found:?}");
    }
}

#[test]
fn reweighting_shortens_the_linear_length() {
    let length = |rounds| -> f64 {
        let options = options(&format!("algorithm=spectral spectral-reweight={rounds}"));
        let of = |seed| {
            Job::new(&options).order(&Circuit::random(seed, 150, 500).design()).unwrap().summary().length
        };
        (0..5).map(of).sum()
    };
    assert!(length(4) < length(0), "{} and {}", length(4), length(0));
}

#[test]
fn every_clustering_finds_planted_groups() {
    let circuit = Circuit::planted(1, 6, 12);
    for method in CLUSTERINGS {
        let options = options(&format!("algorithm={method} cluster-size=12"));
        let clusters = Job::new(&options).cluster(&circuit.design()).unwrap();
        let cut = circuit.cut(clusters.blocks());
        // WCDP's runs follow an ordering, which may leave a group before it is done.
        assert!(cut == 6 || (method == "wcdp" && cut < 60), "{method}: {cut}");
    }
}

#[test]
fn clusters_keep_their_limits() {
    for (method, seed) in CLUSTERINGS.into_iter().flat_map(|method| (0..6).map(move |seed| (method, seed))) {
        let mut circuit = Circuit::random(seed, 70, 30 * seed as usize);
        circuit.weights = (0..70).map(|vertex| if vertex == 9 { 50 } else { vertex % 5 }).collect();
        let run = |threads| {
            let words = format!("algorithm={method} cluster-size=6 cluster-weight=11 threads={threads}");
            Job::new(&options(&words)).cluster(&circuit.design()).unwrap().blocks().to_vec()
        };
        let clusters = run(1);
        assert_eq!(clusters, run(3));
        for cluster in 0..=*clusters.iter().max().unwrap() {
            let size = clusters.iter().filter(|&&own| own == cluster).count();
            assert!(
                size == 1 || (2..=6).contains(&size) && circuit.load(&clusters, cluster) <= 11,
                "{method}"
            );
        }
    }
}
