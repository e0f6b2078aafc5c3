use rand::seq::SliceRandom;

use super::*;
use crate::assign::Price;
use crate::base::random::Random;
use crate::base::run::with_threads;
use crate::hypergraph::{Hypergraph, HypergraphBuilder, Wiring};
use crate::target::{DeviceLibrary, DeviceType};

const VERTICES: usize = 14;

fn graph(random: &mut Random) -> Hypergraph {
    let mut builder = HypergraphBuilder::new(2);
    for _ in 0..VERTICES {
        builder.add_vertex(&[random.random_range(0..4), random.random_range(0..2)]).unwrap();
    }
    for _ in 0..16 {
        let pins: Vec<_> = (0..3).map(|_| VertexId::new(random.random_range(0..VERTICES))).collect();
        let wiring = Wiring {
            driver: None,
            wires: random.random_range(1..3),
            port: random.random_bool(0.2),
            shared: 0,
        };
        builder.add_wired_net(pins, 1, wiring).unwrap();
    }
    builder.build()
}

fn library(random: &mut Random, types: u32) -> DeviceLibrary {
    let mut library = DeviceLibrary::new("random");
    for size in 1..=types {
        let cost = (2 * size + random.random_range(0..3)).into();
        let mut device = DeviceType::new(format!("d{size}"), cost, random.random_range(10..15) + 2 * size);
        device.resources = vec![("a".into(), 4 * u64::from(size)), ("b".into(), 2 + u64::from(size))];
        device.min_use = if random.random_bool(0.3) { "0.5" } else { "0" }.parse().unwrap();
        device.available = random.random_bool(0.4).then(|| random.random_range(1..4));
        library.add_device(device).unwrap();
    }
    library
}

/// Tries every way to cut `clusters` into runs, and every type for each run.
fn brute_force(problem: &Problem<'_>, chain: &Chain, start: usize, left: &mut [usize]) -> Option<Price> {
    let mut best = (start == chain.len()).then_some(0);
    for end in start + 1..=chain.len() {
        let side = |vertex| BlockId(u32::from(!chain.vertices(start, end).contains(&vertex)));
        let usage = &Layout::new(problem.graph.vertex_ids().map(side).collect()).usage(problem.graph, 2)[0];
        for (index, offer) in problem.offers.iter().enumerate() {
            if left[index] > 0 && offer.fits(usage) {
                left[index] -= 1;
                let price = brute_force(problem, chain, end, left).map(|rest| rest + offer.price);
                best = best.into_iter().chain(price).min();
                left[index] += 1;
            }
        }
    }
    best
}

fn assert_legal(problem: &Problem<'_>, plan: &Plan) {
    for (&id, usage) in plan.types.iter().zip(plan.layout.usage(problem.graph, plan.types.len())) {
        assert!(problem.offers[id].fits(&usage));
        assert!(plan.types.iter().filter(|&&other| other == id).count() <= problem.offers[id].available);
    }
}

#[test]
fn the_dynamic_program_finds_the_cheapest_cover_of_an_ordering() {
    let mut solved = 0;
    for seed in 0..150 {
        let random = &mut Seed::new(seed).random();
        let (graph, library) = (graph(random), library(random, 1 + seed as u32 % 3));
        let problem = Problem::new(&graph, &library);
        let mut order: Vec<_> = graph.vertex_ids().collect();
        order.shuffle(random);
        let ends = (1..=VERTICES).filter(|&end| end == VERTICES || random.random_bool(0.5)).collect();
        let chain = Chain { order, ends };
        let chain = chain.rotated(seed as usize % chain.len());

        let cover = with_threads(1, |run| cover::cheapest(&problem, &chain, run));
        let mut left: Vec<_> = problem.offers.iter().map(|offer| offer.available).collect();
        let least = brute_force(&problem, &chain, 0, &mut left);
        assert_eq!(cover.as_ref().map(|cover| cover.rank.0), least, "seed {seed}");
        if let Some(cover) = cover {
            assert_legal(&problem, &plan(&chain, &cover));
            solved += 1;
        }
    }
    assert!((40..140).contains(&solved), "{solved}");
}

#[test]
fn plans_are_legal_with_and_without_clusters_on_any_number_of_threads() {
    let mut solved = 0;
    for seed in 0..40 {
        let random = &mut Seed::new(seed).random();
        let (graph, library) = (graph(random), library(random, 3));
        let problem = Problem::new(&graph, &library);
        let options = WcdpOptions { cluster_size: Some(1 + seed as usize % 3), ..WcdpOptions::default() };
        let on =
            |threads| with_threads(threads, |run| solve(&problem, &options, Preset::Fast, Seed::new(0), run));
        let plan = on(1);
        assert_eq!(plan, on(3));
        solved += plan.iter().inspect(|plan| assert_legal(&problem, plan)).count();
    }
    assert!(solved > 30, "{solved}");
}
