//! The fuzz targets on their seeds, whole and cut short, so that neither the targets nor the seeds go stale.

#[path = "../../fuzz/src/lib.rs"]
mod targets;

use std::fs;

use crate::common::repository;

#[test]
fn every_target_takes_its_seeds() {
    for target in fs::read_dir(repository("fuzz/fuzz_targets")).unwrap() {
        let target = target.unwrap().path().file_stem().unwrap().to_str().unwrap().to_owned();
        let seeds: Vec<_> = fs::read_dir(repository(&format!("fuzz/seeds/{target}"))).unwrap().collect();
        assert!(!seeds.is_empty(), "{target}");
        for seed in seeds {
            let data = fs::read(seed.unwrap().path()).unwrap();
            (1..=8).for_each(|eighths| targets::run(&target, &data[..data.len() * eighths / 8]));
        }
    }
}
