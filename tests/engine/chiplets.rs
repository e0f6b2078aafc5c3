//! Limits on the pins of blocks, imbalance against shares, and starts that are partial or dear to leave.

use std::collections::BTreeSet;

use netkerf::{ErrorKind, Job, Options, Preset};
use rand::RngExt;

use crate::case::{Case, OBJECTIVES, random};
use crate::common::Sandbox;

fn pins(case: &Case, blocks: &[u32]) -> Vec<u32> {
    let mut pins = vec![0; case.k()];
    for (_, net) in &case.nets {
        let touched: BTreeSet<_> = net.iter().map(|&vertex| blocks[vertex]).collect();
        touched.iter().filter(|_| touched.len() > 1).for_each(|&block| pins[block as usize] += 1);
    }
    pins
}

/// Three blocks of a mesh have 13 or 14 pins each at the least cut, and any one of them can be a strip with 12.
#[test]
fn a_block_with_few_pins_gets_a_shape_that_suits_it() {
    for seed in 0..6 {
        let (mut case, narrow) = (Case::mesh(12, 12, 3, 8), seed % 3);
        (case.options.seed, case.options.objective) = (seed as u64, OBJECTIVES[seed / 2]);
        case.options.preset = Preset::Fast;
        if seed % 2 == 1 {
            case.options.fixed_blocks = (0..144).map(|cell| (cell == 0).then_some(narrow as u32)).collect();
            case.options.groups = (0..144).map(|cell| (cell < 24).then_some(cell / 2)).collect();
        }
        case.options.tiers.block_pins = (0..3).map(|block| if block == narrow { 12 } else { 30 }).collect();
        let blocks = case.solve();
        assert!(pins(&case, &blocks)[narrow] <= 12, "seed {seed}");
        assert!(seed % 2 == 0 || blocks[..24].chunks(2).all(|group| group[0] == group[1]));
    }
}

#[test]
fn too_few_pins_are_refused_or_reported() {
    let mut case = Case::mesh(8, 8, 2, 0).with(|options| options.tiers.block_pins = vec![7]);
    let error = case.try_solve().unwrap_err();
    assert!(
        error.kind() == ErrorKind::Infeasible && error.message().contains("8 pins, and may have 7"),
        "{error}"
    );
    case.options.allow_imbalance = true;
    let partition = Job::new(&case.options).partition(&case.design()).unwrap();
    let judged = Job::new(&case.options).evaluate(&case.design(), partition.blocks()).unwrap();
    assert!(!partition.evaluation().legal && !judged.evaluation().legal);
    case.options.tiers.block_pins = vec![9; 3];
    assert_eq!(case.try_solve().unwrap_err().kind(), ErrorKind::Usage);
}

#[test]
fn imbalance_is_against_the_shares() {
    let sandbox = Sandbox::new();
    sandbox.write("a.hgr", "1 8\n1 8\n").write("a.part", "0\n".repeat(6) + "1\n1\n");
    let imbalance = |options: &str| {
        sandbox.netkerf(&format!("evaluate a.hgr {options} a.part --json")).json()["imbalance"].clone()
    };
    assert_eq!(
        [imbalance("--shares 3,1"), imbalance("-k 2"), imbalance("--shares 5,3 --epsilon 1")],
        [0.0, 0.5, 0.2]
    );
}

#[test]
fn cells_that_a_start_leaves_out_join_their_neighbours() {
    let (case, mut random) = (Case::mesh(12, 12, 2, 4), random(1));
    let halves: Vec<u32> = (0..144).map(|cell| u32::from(cell % 12 < 6)).collect();
    let listed =
        halves.iter().map(|&block| if random.random_bool(0.3) { block } else { Options::NO_BLOCK }).collect();
    let case = case.with(|options| options.initial_blocks = vec![listed]);
    assert_eq!(case.cost(&case.solve()), 12);
    assert_eq!(case.with(|options| options.move_cost = Some(0.5)).solve(), halves);
}

/// On so few cells the engine is exact, so brute force finds no better sum of the objective and the moves.
#[test]
fn the_price_of_a_move_is_weighed_against_the_objective() {
    for seed in 0..12 {
        let mut random = random(seed);
        let (mut case, price) = (Case::circuit(11, 2, &mut random), [0.25, 0.6, 3.0][seed as usize / 4]);
        let start: Vec<u32> = (0..11).map(|_| [0, 1, Options::NO_BLOCK][random.random_range(0..3)]).collect();
        case.options.objective = OBJECTIVES[seed as usize % 3];
        (case.options.initial_blocks, case.options.move_cost) = (vec![start.clone()], Some(price));
        let moved = |blocks: &[u32]| start.iter().zip(blocks).filter(|&(&from, &to)| from == 1 - to).count();
        let total = |blocks: &[u32]| case.cost(blocks) as f64 + price * moved(blocks) as f64;
        let all = (0..1_u32 << 11).map(|bits| (0..11).map(|cell| bits >> cell & 1).collect::<Vec<_>>());
        let best =
            all.filter(|blocks| case.is_legal(blocks)).map(|blocks| total(&blocks)).fold(f64::MAX, f64::min);
        let found = Job::new(&case.options).partition(&case.design()).unwrap();
        assert!((total(found.blocks()) - best).abs() < 1e-9, "seed {seed}");
        assert_eq!(found.evaluation().moved, Some(moved(found.blocks())));
    }
}

#[test]
fn an_edited_design_starts_from_the_partition_of_the_old_one() {
    let chain = |names: &[String]| {
        let gates = names.windows(2).map(|pair| format!(".names {} {}\n0 1\n", pair[0], pair[1]));
        format!(".model top\n.inputs n0\n.outputs n60\n{}", gates.collect::<String>())
    };
    let mut names: Vec<_> = (0..=60).map(|cell| format!("n{cell}")).collect();
    let sandbox = Sandbox::new();
    sandbox.write("old.blif", chain(&names)).netkerf("partition old.blif -k 3 --epsilon 0 -o old.part").ok();
    names.splice(30..31, ["x0", "x1", "x2", "x3"].map(String::from));
    sandbox.write("new.blif", chain(&names));
    let line = "partition new.blif -k 3 --epsilon 0 --initial old.part --move-cost 0.1 --json";
    let outcome = sandbox.netkerf(line).warns(&["the design lacks: `n30`"]).json();
    // The middle block has three cells more, and hands one to each neighbour.
    assert_eq!([&outcome["cut"], &outcome["moved"]], [2, 2]);
    sandbox
        .write("other.part", "a 0\nb 1\n")
        .netkerf("partition new.blif -k 3 --initial other.part")
        .fails(1, &["no cell"]);
    sandbox.netkerf("partition new.blif -k 3 --move-cost 1").fails(2, &["no effect"]);
}
