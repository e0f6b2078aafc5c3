//! Huang and Kahng's theorems on overlapping devices.

use netkerf::{ErrorKind, VertexId, make_disjoint};
use rand::RngExt;

use crate::circuit::{Circuit, random};

fn pins(circuit: &Circuit, device: &[VertexId]) -> usize {
    let inside = |&pin: &usize| device.contains(&VertexId::new(pin));
    circuit.nets.iter().filter(|(pins, _)| pins.iter().any(inside) && !pins.iter().all(inside)).count()
}

#[test]
fn overlapping_devices_become_disjoint_with_no_more_pins() {
    for seed in 0..1000 {
        let (circuit, mut random) = (Circuit::random(seed, 16, 30), random(seed));
        let device = |_| (0..16).filter(|_| random.random_bool(0.35)).map(VertexId::new).collect::<Vec<_>>();
        let overlapping: Vec<_> = (0..2 + seed % 4).map(device).collect();
        let disjoint = make_disjoint(&circuit.hypergraph(), &overlapping).unwrap();
        for (before, after) in overlapping.iter().zip(&disjoint) {
            assert!(after.iter().all(|vertex| before.contains(vertex)), "seed {seed}");
            assert!(pins(&circuit, after) <= pins(&circuit, before), "seed {seed}");
        }
        let [mut covered, mut placed] = [overlapping.concat(), disjoint.concat()];
        covered.sort();
        covered.dedup();
        placed.sort();
        assert_eq!(placed, covered, "seed {seed}");
    }
}

#[test]
fn a_vertex_that_does_not_exist_is_refused() {
    let error = make_disjoint(&Circuit::random(0, 4, 4).hypergraph(), &[vec![VertexId::new(4)]]).unwrap_err();
    assert_eq!(
        (error.kind(), error.message()),
        (ErrorKind::Input, "device 0 holds vertex 4, which does not exist")
    );
}
