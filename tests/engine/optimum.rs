//! Answers against optima that brute force or geometry gives.

use netkerf::{ErrorKind, Preset};
use rand::RngExt;

use crate::case::{Case, OBJECTIVES, PRESETS, random};

#[test]
fn tiny_problems_are_solved_exactly_or_refused_rightly() {
    let mut refused = 0;
    for seed in 0..120 {
        let random = &mut random(seed);
        let (vertices, k) = [(5, 5), (6, 4), (7, 3), (11, 2)][seed as usize % 4];
        let (mut case, _) = Case::planted(vertices, k, random.random_range(0..4), random);
        case.options.preset = PRESETS[random.random_range(0..4)];
        if seed % 3 == 0 {
            case.options.capacities = vec![case.options.capacities[0].clone(); k];
            case.options.minimums = vec![case.options.minimums[k - 1].clone(); k];
        }
        let best = case.all_partitions().filter(|blocks| case.is_legal(blocks)).map(|b| case.cost(&b)).min();
        let found = case.try_solve().map(|blocks| case.cost(&blocks)).map_err(|error| error.kind());
        assert_eq!(found, best.ok_or(ErrorKind::Infeasible), "seed {seed}");
        refused += usize::from(best.is_none());
    }
    assert!((5..60).contains(&refused), "{refused}");
}

#[test]
fn a_tiny_problem_with_no_legal_answer_gets_the_least_overloaded() {
    for seed in 0..20 {
        let random = &mut random(seed);
        let mut case = Case::circuit(7, 3, random).with(|options| options.allow_imbalance = true);
        case.weights.fill_with(|| vec![random.random_range(2..9)]);
        case.options.capacities = (0..3).map(|_| vec![random.random_range(1..14)]).collect();
        let filled = case.all_partitions().filter(|blocks| (0..3).all(|block| blocks.contains(&block)));
        assert_eq!(Some(case.overload(&case.try_solve().unwrap())), filled.map(|b| case.overload(&b)).min());
    }
}

#[test]
fn a_mesh_is_cut_across_its_short_side() {
    for preset in PRESETS {
        let case = Case::mesh(12, 40, 2, 5).with(|options| options.preset = preset);
        assert_eq!(case.cost(&case.solve()), 12, "{preset:?}");
    }
}

#[test]
fn weightless_terminals_turn_the_cut() {
    for (rows, columns) in [(4, 4), (6, 8), (16, 20)] {
        let (mut case, cells) = (Case::mesh(rows, columns, 2, 0), rows * columns);
        case.weights.extend([vec![0], vec![0]]);
        case.nets
            .extend((0..columns).flat_map(|c| [(3, vec![c, cells]), (3, vec![cells - 1 - c, cells + 1])]));
        case.options.fixed_blocks = vec![None; cells].into_iter().chain([Some(0), Some(1)]).collect();
        assert_eq!(case.cost(&case.solve()), columns as i64);
    }
}

#[test]
fn a_ring_of_dense_clusters_is_cut_between_them() {
    const SIZE: usize = 60;
    for (k, objective) in [3, 5, 8].into_iter().zip(OBJECTIVES) {
        // Vertex v is in cluster v % k, so that its number gives nothing away.
        let inner = (0..SIZE * k).flat_map(|v| [1, 7, 19].map(|step| vec![v, (v + step * k) % (SIZE * k)]));
        let case = Case::plain(SIZE * k, inner.chain((0..k).map(|v| vec![v, v + 1])), k, 1);
        let expected = case.clone().with(|options| options.objective = objective);
        let planted: Vec<u32> = (0..SIZE * k).map(|v| (v % k) as u32).collect();
        for preset in [Preset::Fast, Preset::Default] {
            let case = expected.clone().with(|options| options.preset = preset);
            assert_eq!(case.cost(&case.solve()), case.cost(&planted), "k {k}, {preset:?}");
        }
    }
}

#[test]
fn a_mesh_larger_than_the_core_is_cut_straight() {
    let case = Case::mesh(40, 1400, 2, 500).with(|options| options.preset = Preset::Fast);
    assert_eq!(case.cost(&case.solve()), 40);
}
