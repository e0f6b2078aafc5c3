//! Tiny problems with few legal answers, against brute force.

use rand::RngExt;

use crate::circuit::{Circuit, METHODS, brief, random};

#[test]
fn every_method_finds_a_legal_answer_where_one_exists() {
    let mut solvable = 0;
    for seed in 0..150 {
        let mut random = random(seed);
        let (k, count) = (random.random_range(2..=3u32), random.random_range(5..=10));
        let mut circuit = Circuit::random(seed, count, 2 * count);
        circuit.weights.fill_with(|| random.random_range(1..60));
        // The capacities are the loads of some partition, and in one case of four a unit is shifted.
        let some: Vec<u32> = (0..count).map(|_| random.random_range(0..k)).collect();
        let mut room: Vec<i64> = (0..k).map(|block| circuit.load(&some, block)).collect();
        if seed % 4 == 0 && room[1] > 0 {
            (room[0], room[1]) = (room[0] + 1, room[1] - 1);
        }
        let fixed = (seed % 3 == 0).then_some(some[0]);
        let is_legal = |blocks: &[u32]| {
            fixed.is_none_or(|block| blocks[0] == block)
                && (0..k).all(|block| {
                    blocks.contains(&block) && circuit.load(blocks, block) <= room[block as usize]
                })
        };
        let way =
            |number: u32| (0..count as u32).map(|vertex| number / k.pow(vertex) % k).collect::<Vec<_>>();
        if !(0..k.pow(count as u32)).any(|number| is_legal(&way(number))) {
            continue;
        }
        solvable += 1;
        let limits: String = room.iter().map(|room| format!("capacity={room} ")).collect();
        for method in METHODS {
            let mut options = brief(method, &format!("{limits} seed={seed} tries=1"));
            options.fixed_blocks = (0..count).map(|vertex| fixed.filter(|_| vertex == 0)).collect();
            let blocks =
                circuit.partition(&options).unwrap_or_else(|error| panic!("{method} {seed}: {error}"));
            assert!(is_legal(&blocks), "{method} {seed}");
        }
    }
    assert!(solvable > 90, "{solvable}");
}
