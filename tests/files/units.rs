//! Weights with decimals are in the user's units wherever they are given or shown.

use netkerf::{Decimal, Job, Options, VertexId};
use proptest::prelude::*;
use serde_json::json;

use crate::common::Sandbox;
use crate::{library, seeded};

const REAL: &str = "2 3 11\n1.5 1 2\n1.0 2 3\n0.5\n1.25\n0.75\n";

/// A chain of four cells, the last of the type `last`.
fn chain(last: &str) -> Sandbox {
    let cell = |(name, area)| {
        format!("cell({name}){{area:{area}; pin(A){{direction:input;}} pin(Y){{direction:output;}}}}\n")
    };
    let cells = [("INV", "1.25"), ("BIG", "2.0625"), ("FINE", "1.2500001")].map(cell).concat();
    let sandbox = Sandbox::new();
    sandbox.write("a.lib", format!("library(t){{\n{cells}}}\n")).write(
        "a.v",
        format!(
            "module t(input a, output y); INV u0(.A(a), .Y(p)), u1(.A(p), .Y(q)), u2(.A(q), .Y(r));
             {last} u3(.A(r), .Y(y)); endmodule"
        ),
    );
    sandbox
}

#[test]
fn a_capacity_means_the_same_whatever_cells_are_used() {
    for (last, load) in [("INV", 2.5), ("BIG", 3.3125), ("FINE", 2.500_000_1)] {
        let sandbox = chain(last);
        let run = |limits: &str| sandbox.netkerf(&format!("partition a.v --cells a.lib {limits}"));
        let result = run(&format!("--capacity 2.5 --capacity {load} --json --strict")).json();
        assert_eq!(result["blocks"][0]["weights"], json!([2.5]));
        assert_eq!(result["blocks"][1]["weights"], json!([load]));
        assert!(run(&format!("--capacity 3 --capacity {load}")).ok().stdout.contains(&load.to_string()));
        run("--capacity 2 --capacity 2.4").fails(3, &["hold 4.4"]);
        let result = run("--capacity 9 --capacity 9 --minimum 3.6 --minimum 0 --json").json();
        assert_eq!(result["blocks"][0]["cells"], 3);
        assert_eq!(sandbox.netkerf("cluster a.v --cells a.lib --cluster-weight 2.4 --json").json()["k"], 4);
        assert!(sandbox.netkerf("cluster a.v --cells a.lib --cluster-weight 4 --json").json()["k"] != 4);
        sandbox.netkerf("convert a.v --cells a.lib -o a.hgr").ok();
        assert!(sandbox.read("a.hgr").contains("\n1.25\n1.25\n1.25\n"));
    }
}

#[test]
fn a_hypergraph_keeps_its_decimals() {
    let sandbox = Sandbox::new();
    sandbox.write("a.hgr", REAL).write("w", "2 0.125\n").write("one.xml", library(2, 9));
    let result = sandbox.netkerf("partition a.hgr -k 2 --json --strict").json();
    assert_eq!((&result["cut"], &result["soed"]), (&json!(2.5), &json!(5)));
    assert_eq!(result["blocks"][0]["weights"], json!([1.25]));
    assert_eq!(sandbox.netkerf("partition a.hgr -k 2 --net-weights w --json").json()["cut"], 1.625);
    let order = sandbox.netkerf("order a.hgr --algorithm spectral --json").json();
    assert_eq!((&order["length"], &order["width"]), (&json!(2.5), &json!(1.5)));
    sandbox.netkerf("partition a.hgr -k 2 --algorithm fm --trace t.csv").ok();
    assert!(sandbox.read("t.csv").contains(",2.5,"));
    sandbox.netkerf("convert a.hgr -o b.aux").ok();
    assert_eq!(sandbox.netkerf("partition b.aux -k 2 --json --strict").json()["cut"], 2.5);
    for from in ["a.hgr", "b.aux"] {
        sandbox.netkerf(&format!("convert {from} -o c.hgr")).ok();
        assert_eq!(sandbox.read("c.hgr"), REAL.replace("1.0", "1"));
    }
    sandbox.netkerf("assign a.hgr --devices one.xml -o out").ok();
    sandbox.netkerf("verify a.hgr out").ok();
    sandbox
        .write("a.hgr", "1 2\n1 1.5\n")
        .netkerf("stats a.hgr")
        .fails(1, &["a.hgr:2:3", "not a whole number"]);
}

#[test]
fn integers_in_rust_are_whole_units_with_the_decimals_beside_them() {
    let (sandbox, mut options) = (chain("INV"), Options::default());
    (options.cells, options.capacities) = (vec![sandbox.path("a.lib")], vec![vec![3], vec![3]]);
    let job = Job::new(&options);
    let partition = job.partition(&job.read_design([sandbox.path("a.v")]).unwrap()).unwrap();
    let (block, circuit) = (&partition.evaluation().blocks[0], partition.circuit());
    assert_eq!((block.weights[0], block.decimal_weights[0].to_f64()), (3, 2.5));
    assert_eq!(circuit.hypergraph().weights(VertexId::new(0)), [2]);
    assert_eq!((circuit.cell_weights(0)[0].to_f64(), circuit.net_weight(0)), (1.25, Decimal::ONE));
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn loads_and_cuts_are_the_exact_sums(
        rows in prop::collection::vec((0..1_000_000u32, 0..6u32, 0..2u32), 2..12),
    ) {
        let amounts: Vec<Decimal> =
            rows.iter().map(|(digits, places, _)| format!("{digits}e-{places}").parse().unwrap()).collect();
        let blocks: Vec<u32> = rows.iter().map(|row| row.2).collect();
        // A path, whose nets weigh as their second vertices do.
        let nets = (1..rows.len()).map(|net| format!("{} {net} {}\n", amounts[net], net + 1));
        let lines: String = nets.chain(amounts.iter().map(|amount| format!("{amount}\n"))).collect();
        let (sandbox, options) = (Sandbox::new(), Options::default());
        sandbox.write("a.hgr", format!("{} {} 11\n{lines}", rows.len() - 1, rows.len()));
        let job = Job::new(&options);
        let partition = job.evaluate(&job.read_design([sandbox.path("a.hgr")]).unwrap(), &blocks).unwrap();
        let sum = |counts: &dyn Fn(usize) -> bool| -> Decimal {
            (0..rows.len()).filter(|&row| counts(row)).map(|row| amounts[row]).sum()
        };
        let evaluation = partition.evaluation();
        prop_assert_eq!(evaluation.decimal_cut, sum(&|row| row > 0 && blocks[row] != blocks[row - 1]));
        prop_assert_eq!(evaluation.blocks[0].decimal_weights[0], sum(&|row| blocks[row] == 0));
    }
}
