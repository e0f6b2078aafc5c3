//! Partitions into nested blocks.

use std::collections::BTreeSet;

use serde_json::json;

use crate::common::Sandbox;
use crate::designs::Dice;

/// Vertices from 0 in clumps of 10, tied tightly within a clump, less so within 2, 6 and all 12 clumps.
fn nested() -> (Sandbox, Vec<Vec<usize>>) {
    let (mut dice, mut nets) = (Dice(7), Vec::new());
    for (size, count) in [(10, 40), (20, 6), (60, 5), (120, 3)] {
        for start in (0..120).step_by(size) {
            nets.extend((0..count).map(|_| (0..3).map(|_| start + dice.below(size)).collect::<Vec<_>>()));
        }
    }
    let line = |net: &Vec<usize>| {
        BTreeSet::from_iter(net).iter().map(|&pin| format!("{} ", pin + 1)).collect::<String>() + "\n"
    };
    let sandbox = Sandbox::new();
    sandbox.write("a.hgr", format!("{} 120\n{}", nets.len(), nets.iter().map(line).collect::<String>()));
    (sandbox, nets)
}

/// The crossings of levels 2,3,2, from the number of units of each level that a net touches.
fn crossings(nets: &[Vec<usize>], blocks: &[usize]) -> [usize; 3] {
    let touched = |size: usize| -> usize {
        nets.iter().map(|net| net.iter().map(|&pin| blocks[pin] / size).collect::<BTreeSet<_>>().len()).sum()
    };
    [touched(1) - touched(2), touched(2) - touched(6), touched(6) - touched(12)]
}

fn cost([blocks, chips, cards]: [usize; 3]) -> usize {
    blocks + 10 * chips + 20 * cards
}

fn blocks(sandbox: &Sandbox) -> Vec<usize> {
    sandbox.read("a.part").lines().map(|line| line.parse().unwrap()).collect()
}

#[test]
fn the_cost_is_that_of_a_recount_and_no_more_than_the_planted_one() {
    let (sandbox, nets) = nested();
    let stated =
        sandbox.netkerf("partition a.hgr --levels 2,3,2 --epsilon 0.1 --preset fast -o a.part --json").json();
    let found = crossings(&nets, &blocks(&sandbox));
    assert_eq!(
        (&stated["k"], &stated["levels"]),
        (&json!(12), &json!({"cost": cost(found), "crossings": found}))
    );
    assert!(cost(found) <= cost(crossings(&nets, &(0..120).map(|vertex| vertex / 10).collect::<Vec<_>>())));
    assert!(
        (0..12).all(|block| (1..=11).contains(&blocks(&sandbox).iter().filter(|&&b| b == block).count()))
    );
    let other = sandbox.netkerf("evaluate a.hgr a.part --levels 2,3,2 --level-costs 1,1,1 --json").json();
    assert_eq!(other["levels"]["cost"], other["km1"]);
}

#[test]
fn fixed_cells_and_tight_limits_hold_on_any_number_of_threads() {
    let (sandbox, _) = nested();
    let fixed = |vertex| match vertex {
        0 => "11\n",
        1 => "0\n",
        _ => "-1\n",
    };
    sandbox.write("a.fix", (0..120).map(fixed).collect::<String>());
    let [one, three] = [1, 3].map(|threads| {
        let options = format!("--levels 2,3,2 --epsilon 0 --fixed a.fix --preset fast --threads {threads}");
        sandbox.netkerf(&format!("partition a.hgr {options} -o a.part")).ok();
        blocks(&sandbox)
    });
    assert!(one == three && one[..2] == [11, 0]);
    assert!((0..12).all(|block| one.iter().filter(|&&b| b == block).count() == 10));
}

#[test]
fn no_block_is_left_empty_however_loose_the_limits() {
    let sandbox = Sandbox::new();
    sandbox.write("a.hgr", "3 9\n1 2 3 4 5 6 7 8\n1 2 3 4 5 6 7 8\n8 9\n");
    sandbox.netkerf("partition a.hgr --levels 4,1,2 --epsilon 5 -o a.part").ok();
    assert_eq!(BTreeSet::from_iter(blocks(&sandbox)).len(), 8);
}

#[test]
fn levels_that_contradict_other_options_are_refused() {
    let (sandbox, _) = nested();
    let cases = [
        ("--levels 2,2 -k 3", "make 4 blocks"),
        ("--levels 2,2,2,2", "--level-costs"),
        ("--level-costs 1,2 -k 2", "0 levels"),
        ("--levels 2,0", "cannot be `0`"),
        ("--levels 99999,99999", "2^31"),
        ("--levels 2,2 --algorithm fm", "knows no levels"),
    ];
    for (options, words) in cases {
        sandbox.netkerf(&format!("partition a.hgr {options}")).fails(2, &[words]);
    }
}
