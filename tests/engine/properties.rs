//! What holds of every answer, on seeded problems that are known to have one.

use netkerf::Preset;
use rand::RngExt;

use crate::case::{Case, PRESETS, random};

#[test]
fn answers_keep_unlike_limits_on_several_resources() {
    for seed in 0..40 {
        let random = &mut random(seed);
        let (vertices, k) = (random.random_range(30..400), random.random_range(2..10));
        let (mut case, planted) = Case::planted(vertices, k, 6, random);
        case.options.preset = PRESETS[usize::from(seed % 4 == 0)];
        assert!(case.cost(&case.solve()) < case.cost(&planted), "seed {seed}");
    }
}

#[test]
fn perfect_balance_is_reached() {
    for k in [2, 3, 7, 16] {
        let mut case = Case::circuit(40 * k, k, &mut random(k as u64));
        case.options.capacities = vec![vec![40]; k];
        assert_eq!(case.loads(&case.solve()), vec![vec![40]; k]);
    }
}

#[test]
fn heavy_vertices_are_spread_though_nets_tie_them() {
    for k in [2, 5, 8] {
        let mut case = Case::circuit(50 * k, k, &mut random(1));
        // Each block has room for one heavy vertex, and all of them are neighbours.
        case.weights[..k].fill(vec![200]);
        case.nets.push((100, (0..k).collect()));
        case.options.capacities = vec![vec![252]; k];
        let mut heavy = case.solve()[..k].to_vec();
        heavy.sort_unstable();
        assert!(heavy.into_iter().eq(0..k as u32));
    }
}

#[test]
fn the_threads_change_nothing() {
    let cases = [
        (Preset::Fast, 6000, 3),
        (Preset::Default, 1500, 2),
        (Preset::Default, 1200, 9),
        (Preset::Default, 2000, 20),
        // Enough pins for threads to share the loops over them.
        (Preset::Default, 15_000, 2),
        (Preset::Default, 15_000, 6),
        (Preset::Quality, 700, 5),
        (Preset::Best, 650, 2),
    ];
    for (preset, vertices, k) in cases {
        let (case, _) = Case::planted(vertices, k, 30, &mut random(k as u64));
        let solve = |threads| case.clone().with(|o| (o.preset, o.threads) = (preset, Some(threads))).solve();
        assert_eq!(solve(1), solve(3), "{preset:?}, k {k}");
    }
}

/// Nets between any vertices put them all on the boundary, which is then long enough for threads to share.
#[test]
fn the_threads_change_nothing_in_a_long_annealing() {
    for (k, preset) in [(2, Preset::Default), (5, Preset::Fast), (20, Preset::Fast)] {
        let random = &mut random(k as u64);
        let nets = (0..17_000).map(|_| (0..3).map(|_| random.random_range(0..12_000)).collect());
        let case = Case::plain(12_000, nets, k, 20).with(|options| options.preset = preset);
        let blocks = case.solve();
        let dealt: Vec<_> = (0..12_000).map(|vertex| vertex % k as u32).collect();
        assert!(case.cost(&blocks) < case.cost(&dealt) * 3 / 4, "k {k}");
        assert_eq!(blocks, case.with(|options| options.threads = Some(3)).solve(), "k {k}");
    }
}

#[test]
fn the_seed_changes_the_answer() {
    let case = Case::circuit(500, 6, &mut random(1)).with(|options| options.preset = Preset::Fast);
    assert_ne!(case.solve(), case.with(|options| options.seed = 1).solve());
}

/// So many that their districts are cut out in groups. Each ring of eight fits a block, and no other cut is as low.
#[test]
fn each_of_many_districts_gets_its_own_vertices() {
    let (k, mut nets) = (300, Vec::new());
    let name = |ring: usize, place: usize| (ring % k * 8 + place % 8) * 7 % (8 * k);
    for ring in 0..k {
        nets.extend((0..8).map(|place| vec![name(ring, place), name(ring, place + 1)]));
        nets.push(vec![name(ring, 0), name(ring + 1, 4)]);
    }
    let case = Case::plain(8 * k, nets, k, 0);
    assert_eq!(case.cost(&case.solve()), k as i64);
}

#[test]
fn a_thousand_blocks_are_filled() {
    let case = Case::mesh(64, 64, 1024, 0).with(|options| options.preset = Preset::Fast);
    // Squares of four cut 3,968 nets, and no other shape of four cuts under 4,992.
    assert!(case.cost(&case.solve()) < 4400);
}
