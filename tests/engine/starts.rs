//! Starting from given partitions.

use netkerf::Preset;

use crate::case::{Case, PRESETS, random};
use crate::common::Sandbox;

#[test]
fn the_answer_is_never_worse_than_the_best_start() {
    for seed in 0..8 {
        let (case, planted) = Case::planted(120, 2 + seed as usize % 3, 6, &mut random(seed));
        let good = case.clone().with(|options| options.preset = Preset::Quality).solve();
        let starts = vec![planted, vec![0; 120], good.clone()];
        let case = case.with(|o| (o.preset, o.initial_blocks) = (PRESETS[seed as usize % 4], starts));
        assert!(case.cost(&case.solve()) <= case.cost(&good), "seed {seed}");
    }
}

#[test]
fn an_illegal_start_is_repaired() {
    for seed in 0..6 {
        let (case, planted) = Case::planted(200, 2 + seed as usize, 8, &mut random(seed));
        let case = case.with(|options| options.initial_blocks = vec![vec![1; 200]]);
        assert!(case.cost(&case.solve()) < case.cost(&planted), "seed {seed}");
    }
}

#[test]
fn a_start_is_the_only_way_to_a_hard_balance_and_is_kept() {
    let (case, planted) = Case::planted(300, 6, 0, &mut random(3));
    let case = case.with(|options| options.initial_blocks = vec![planted.clone()]);
    assert!(case.cost(&case.solve()) <= case.cost(&planted));
}

#[test]
fn the_files_of_separate_jobs_merge_into_a_better_cut() {
    let (sandbox, case) = (Sandbox::new(), Case::circuit(1200, 6, &mut random(1)));
    sandbox.write("design.hgr", case.hgr());
    let cut = |options: String| {
        sandbox.netkerf(&format!("partition design.hgr -k 6 --threads 1 --json {options}")).json()["cut"]
            .as_i64()
    };
    let alone = (0..3).map(|seed| cut(format!("--preset fast --seed {seed} -o {seed}.part")).unwrap()).min();
    let merged = cut("--initial 0.part --initial 1.part --initial 2.part -o merged.part".into());
    let blocks: Vec<u32> = sandbox.read("merged.part").lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!(merged, Some(case.cost(&blocks)));
    assert!(merged < alone, "{merged:?} from {alone:?}");
}
