//! Hypergraphs that are odd but ordinary, and problems that have no answer.

use netkerf::Preset;

use crate::case::{Case, OBJECTIVES};
use crate::common::Sandbox;

/// Asserts the cut, on a size that is solved exactly and on one that is coarsened.
#[track_caller]
fn assert_cut(expected: impl Fn(usize) -> i64, make: impl Fn(usize) -> Case) {
    for (vertices, preset) in [(12, Preset::Default), (240, Preset::Fast), (240, Preset::Quality)] {
        let case = make(vertices).with(|options| options.preset = preset);
        assert_eq!(case.cost(&case.solve()), expected(vertices), "{vertices} vertices, {preset:?}");
    }
}

fn path(vertices: usize) -> impl Iterator<Item = Vec<usize>> {
    (1..vertices).map(|v| vec![v - 1, v])
}

#[test]
fn repeated_pins_and_nets_of_one_pin_or_none_cost_nothing() {
    let small = |n| (0..n).flat_map(|v| [vec![], vec![v], vec![v, v]]);
    assert_cut(|_| 2, |n| Case::plain(n, path(n).map(|net| net.repeat(2)).chain(small(n)), 3, 0));
}

#[test]
fn no_nets() {
    assert_cut(|_| 0, |n| Case::plain(n, [], 2, 0));
    assert_cut(|_| 0, |n| Case::plain(n, [], 5, 0));
}

#[test]
fn one_block_and_a_block_for_each_vertex() {
    assert_cut(|_| 0, |n| Case::plain(n, path(n), 1, 0));
    assert_cut(|n| n as i64 - 1, |n| Case::plain(n, path(n), n, 5));
}

#[test]
fn weightless_vertices_leave_no_block_empty() {
    assert_cut(|_| 2, |n| Case { weights: vec![vec![0]; n], ..Case::plain(n, path(n), 3, 0) });
}

#[test]
fn weightless_nets_are_cut_first() {
    let nets = |n| path(n).map(|net| (i64::from(net[1] != n / 2 + 2), net)).collect();
    assert_cut(|_| 0, |n| Case { nets: nets(n), ..Case::plain(n, [], 2, 2) });
}

#[test]
fn many_components_stay_whole() {
    assert_cut(|_| 0, |n| Case::plain(n, path(n).filter(|net| net[1] % 3 > 0), 4, 0));
}

#[test]
fn a_net_on_every_vertex() {
    assert_cut(|_| 2, |n| Case::plain(n, path(n).chain([(0..n).collect()]), 2, 0));
    for (objective, expected) in OBJECTIVES.into_iter().zip([1, 3, 4]) {
        let case =
            Case::plain(3000, [(0..3000).collect()], 4, 0).with(|options| options.objective = objective);
        assert_eq!(case.cost(&case.solve()), expected);
    }
}

#[test]
fn a_vertex_on_every_net() {
    assert_cut(|n| n as i64 / 2, |n| Case::plain(n, (1..n).map(|v| vec![0, v]), 2, 0));
}

#[test]
fn every_vertex_fixed() {
    let alternate = |n| (0..n as u32).map(|v| Some(v % 3)).collect();
    assert_cut(|n| n as i64 - 1, |n| Case::plain(n, path(n), 3, 0).with(|o| o.fixed_blocks = alternate(n)));
}

#[test]
fn weights_near_their_limit() {
    const HUGE: i64 = 1 << 47;
    let heavy = |n| {
        let case = Case::plain(n, [], 3, 0).with(|o| o.capacities = vec![vec![HUGE * n as i64 / 3]; 3]);
        Case { weights: vec![vec![HUGE]; n], nets: path(n).map(|net| (HUGE, net)).collect(), ..case }
    };
    assert_cut(|_| 2 * HUGE, heavy);
}

#[test]
fn a_problem_with_no_answer_exits_with_3_and_writes_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("even.hgr", "1 4\n1 2\n").write("heavy.hgr", "1 3 10\n1 2\n9\n1\n1\n");
    sandbox.write("fix", "0\n0\n0\n-1\n").write("thirds.hgr", format!("0 41 10\n{}", "2\n".repeat(41)));
    let problems = [
        ("even.hgr -k 5", "5 blocks need at least 5 vertices"),
        ("heavy.hgr -k 2", "weighs 9"),
        ("even.hgr -k 2 --fixed fix", "fixed to block 0 weigh 3"),
        ("thirds.hgr -k 2 --epsilon 0", "found no legal partition"),
    ];
    for (problem, cause) in problems {
        sandbox.netkerf(&format!("partition {problem} -o out")).fails(3, &[cause]);
        assert!(!sandbox.exists("out"));
    }
    let line = "partition thirds.hgr -k 2 --epsilon 0 --allow-imbalance -o out";
    sandbox.netkerf(line).warns(&["weighs 42, and may hold 41"]);
}
