use nalgebra::{DMatrix, DVector};
use rand::RngExt;

use super::SpectralOptions;
use super::embedding::{Component, components};
use crate::base::random::Seed;
use crate::base::run::with_threads;
use crate::hypergraph::{Hypergraph, HypergraphBuilder, VertexId};

fn solve(graph: &Hypergraph, modes: usize) -> Vec<Component> {
    let options = SpectralOptions { tolerance: 1e-7, ..SpectralOptions::default() };
    with_threads(1, |run| components(graph, &options, modes, Seed::new(0), run))
}

/// DeHon's netlist, over A, B, C, G, H and O.
#[test]
fn the_fiedler_vector_is_that_of_the_lecture() {
    let mut builder = HypergraphBuilder::with_vertices(6).unwrap();
    for edge in [[0, 3], [1, 3], [1, 4], [2, 4], [3, 5], [4, 5]] {
        builder.add_net(edge.map(VertexId::new), 1).unwrap();
    }
    let component = solve(&builder.build(), 1).remove(0);
    let (mode, expected) = (&component.modes[0], [0.6533, 0.0, -0.6533, 0.2706, -0.2706, 0.0]);
    assert!((mode.value - 0.5858).abs() < 1e-4, "{mode:?}");
    for (&vertex, entry) in component.members.iter().zip(&mode.vector) {
        assert!((entry * mode.vector[0].signum() - expected[vertex.index()]).abs() < 1e-4, "{mode:?}");
    }
}

/// The Laplacian with every clique formed, scaled by the masses so that it stays symmetric.
fn dense(graph: &Hypergraph, component: &Component) -> DMatrix<f64> {
    let count = component.members.len();
    let place = |vertex: &VertexId| component.members.iter().position(|member| member == vertex);
    let mut matrix = DMatrix::<f64>::zeros(count, count);
    for net in graph.net_ids() {
        let pins: Vec<usize> = graph.pins(net).iter().filter_map(place).collect();
        for (a, b) in pins.iter().flat_map(|&a| pins.iter().map(move |&b| (a, b))).filter(|(a, b)| a != b) {
            let strength = graph.net_weight(net) as f64 / (pins.len() - 1) as f64;
            matrix[(a, a)] += strength;
            matrix[(a, b)] -= strength;
        }
    }
    matrix.map_with_location(|a, b, entry| entry / (component.masses[a] * component.masses[b]).sqrt())
}

#[test]
fn the_modes_are_those_of_a_dense_solver() {
    for seed in 0..30 {
        let mut random = Seed::new(seed).random();
        let (count, mut builder) = (random.random_range(3..70usize), HypergraphBuilder::new(1));
        for _ in 0..count {
            builder.add_vertex(&[random.random_range(1..=1 + seed as i64 % 4)]).unwrap();
        }
        for net in 0..count {
            let size = if net == 7 { 20 } else { random.random_range(1..4) };
            let pins: Vec<_> = (0..size).map(|_| VertexId::new(random.random_range(0..count))).collect();
            builder.add_net(pins, random.random_range(1..5)).unwrap();
        }
        let graph = builder.build();
        for (index, component) in solve(&graph, 4).iter().enumerate() {
            let matrix = dense(&graph, component);
            let mut values: Vec<f64> = matrix.clone().symmetric_eigenvalues().iter().copied().collect();
            values.sort_by(f64::total_cmp);
            assert_eq!(component.modes.len(), (values.len() - 1).min(if index == 0 { 4 } else { 1 }));
            for (mode, value) in component.modes.iter().zip(&values[1..]) {
                let scaled = mode.vector.iter().zip(&component.masses).map(|(x, mass)| x * mass.sqrt());
                let vector = DVector::from_iterator(values.len(), scaled);
                assert!((mode.value - value).abs() < 1e-8, "seed {seed}: {} is not {value}", mode.value);
                assert!((vector.norm() - 1.0).abs() < 1e-8, "seed {seed}");
                assert!((&matrix * &vector - &vector * *value).norm() < 1e-5, "seed {seed}");
            }
        }
    }
}
