//! Answers against those that brute force, geometry or the making of the problem gives.

use netkerf::{ErrorKind, Objective, Preset};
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

#[test]
fn fill_cells_on_the_supply_nets_do_not_part_the_logic() {
    for (vertices, k, presets) in [(1500, 4, &PRESETS[..]), (600, 3, &PRESETS[..2]), (6000, 8, &PRESETS[..2])]
    {
        let (logic, random) = (vertices * 14 / 15 / k, &mut random(1));
        let ring = (0..logic).map(|v| vec![v, (v + 1) % logic, (v + random.random_range(2..7)) % logic]);
        let case = Case::plain(vertices, ring.chain(vec![(0..vertices).collect(); 2]), k, vertices / k / 30);
        for &preset in presets {
            let case = case.clone().with(|options| options.preset = preset);
            assert_eq!(case.cost(&case.solve()), 2, "{vertices} vertices, {preset:?}");
        }
    }
}

#[test]
fn blocks_are_found_under_as_many_stray_pins() {
    const VERTICES: usize = 4200;
    for (k, objective) in [2, 3, 4].into_iter().zip(OBJECTIVES) {
        // Vertex v belongs in block v % k. Every second net has its pins anywhere.
        let random = &mut random(k as u64);
        let net = |net: usize| {
            let step = if net.is_multiple_of(2) { 1 } else { k };
            (0..4).map(|_| random.random_range(0..VERTICES / step) * step + net / 2 % step).collect()
        };
        let case = Case::plain(VERTICES, (0..3 * VERTICES).map(net), k, 30).with(|o| o.objective = objective);
        let planted: Vec<_> = (0..VERTICES).map(|v| (v % k) as u32).collect();
        assert!(case.cost(&case.solve()) <= case.cost(&planted), "k {k}");
    }
}

#[test]
fn hubs_share_a_block_and_fixed_vertices_stay() {
    const VERTICES: usize = 6000;
    // The lower its number, the more nets a vertex is on.
    let random = &mut random(1);
    let net = |v| (0..4).map(|_| (VERTICES as f64).powf(random.random()) as usize - 1).chain([v]).collect();
    let case = Case::plain(VERTICES, (0..VERTICES).map(net), 6, 30).with(|options| {
        (options.objective, options.preset) = (Objective::Km1, Preset::Fast);
        options.fixed_blocks = (0..VERTICES as u32).map(|v| (v % 1000 == 999).then_some(v / 1000)).collect();
    });
    let (blocks, by_degree) = (case.solve(), (0..VERTICES as u32).map(|v| v / 1000).collect::<Vec<_>>());
    assert!(blocks[..20].iter().all(|&block| block == blocks[0]));
    assert!(case.cost(&blocks) < case.cost(&by_degree));
    assert_eq!(blocks, case.with(|options| options.threads = Some(3)).solve());
}
