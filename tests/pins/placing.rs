//! Constraints on where cells go.

use std::collections::{BTreeMap, BTreeSet};

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::common::{Sandbox, repository};
use crate::designs::{pipeline, sandbox};

fn four_stages() -> Sandbox {
    sandbox(&pipeline(4, 4), &[("small", 30, 8), ("large", 30, 16)])
}

#[test]
fn fixed_cells_are_on_the_device_of_that_name() {
    let sandbox = four_stages();
    sandbox.assign_within("fix fpga5 s0 s3/gate?\nfix fpga1 \"s1/*\" # the second").ok();
    assert_eq!(["s0/", "s3/gate", "s1/"].map(|cells| sandbox.holder(cells)), ["fpga5", "fpga5", "fpga1"]);
    assert_eq!(sandbox.devices().len(), 2);
}

#[test]
fn a_port_stands_for_its_drivers_or_its_readers() {
    let sandbox = four_stages();
    sandbox.assign_within("fix fpga2 port:y\nfix fpga3 a[*]").ok();
    assert_eq!([sandbox.holder("s3/reg"), sandbox.holder("s0/gate")], ["fpga2", "fpga3"]);
    sandbox.assign_within("pin y[1] P7 on fpga4").ok();
    assert_eq!(sandbox.pins("fpga4")["y[1]"], "P7");
}

#[test]
fn names_reach_through_buffers_to_constant_outputs_and_behind_the_prefix_of_yosys() {
    let flop = |name: &str, d: &str, q: &str| {
        format!(".subckt FDRE C=clk CE=one R=zero D={d} Q={q}\n.cname {name}\n")
    };
    let design = ".model top\n.inputs c a\n.outputs y zero\n.names zero\n.names one\n1\n\
        .subckt IBUF I=c O=ci\n.subckt BUFG I=ci O=clk\n.subckt IBUF I=a O=ai\n.subckt OBUF I=r2 O=y\n\
        .subckt INV I=r1 O=n1\n";
    let flops = [flop("first", "ai", "r1"), flop("$flatten\\cpu.\\alu.$7", "n1", "r2")];
    let sandbox = Sandbox::new();
    sandbox
        .write("design.blif", design.to_owned() + &flops.concat())
        .write("parts.xml", "<library extends='xc7'/>");
    sandbox.assign_within("fix fpga1 port:a\nfix fpga2 cpu.alu\npin zero E3 on fpga3\npin c W19").ok();
    assert_eq!([sandbox.holder("first"), sandbox.holder("$flatten")], ["fpga1", "fpga2"]);
    assert_eq!(sandbox.pins("fpga3")["zero"], "E3");
    // Only the larger packages have that pin.
    assert_eq!(["fpga1", "fpga2"].map(|device| sandbox.pins(device)["c"].clone()), ["W19", "W19"]);

    sandbox.write("design.blif", sandbox.read("design.blif").replace("D=n1", "D=r1").replace("I=r1", "I=r2"));
    // Constraints on both stages overrule a synchroniser that is guessed, but not one that is marked.
    sandbox.assign_within("fix fpga1 first\nfix fpga2 cpu").ok();
    assert_eq!([sandbox.holder("first"), sandbox.holder("$flatten")], ["fpga1", "fpga2"]);
    let marked = sandbox.read("design.blif").replace(".cname first\n", ".cname first\n.attr ASYNC_REG 1\n");
    sandbox.write("design.blif", marked);
    sandbox.assign_within("fix fpga1 first\nfix fpga2 cpu").fails(1, &["contradicts", "synchroniser"]);
}

#[test]
fn cells_stay_together_or_apart_against_the_cut() {
    let sandbox = sandbox(&pipeline(4, 4), &[("small", 30, 8)]);
    sandbox.assign_within("together s0 s2").ok();
    assert_eq!(sandbox.holder("s0/"), sandbox.holder("s2/"));
    sandbox.assign_within("apart s0 s1 s2").ok();
    let holders = ["s0/", "s1/", "s2/"].map(|stage| sandbox.holders(stage));
    assert_eq!(holders.iter().flatten().collect::<BTreeSet<_>>().len(), holders.iter().flatten().count());
    sandbox.assign_within("together s0 s1 s2").fails(3, &["s0/"]);
}

#[test]
fn a_type_limits_the_parts() {
    let sandbox = sandbox(&pipeline(1, 4), &[("small", 30, 8), ("large-a", 30, 16)]);
    sandbox.assign_within("type large s0/gate0").ok();
    assert_eq!(sandbox.devices()["fpga0"], "large-a");
}

#[test]
fn a_cell_that_may_not_be_copied_is_not() {
    // A decoder of two inputs feeds two halves, which fit only if each has its own copy of all four gates.
    let mut design = String::from(".model top\n.inputs a b\n.outputs y0 y1\n");
    for (gate, row) in ["00", "01", "10", "11"].iter().enumerate() {
        design += &format!(".names a b d{gate}\n{row} 1\n");
    }
    for half in 0..2 {
        design += &format!(".names a b h{half}_0\n11 0\n.names h{half}_7 a y{half}\n10 1\n");
        (1..8).for_each(|i| {
            design += &format!(".names h{half}_{} d{} h{half}_{i}\n10 1\n01 1\n", i - 1, i % 4)
        });
    }
    let sandbox = sandbox(&design, &[("tight", 4, 14)]);
    sandbox.assign("").ok();
    assert_eq!(sandbox.holders("d0").len(), 2);
    sandbox.assign_within("no-replicate d0").ok();
    assert_eq!(sandbox.holders("d0").len(), 1);
}

#[test]
fn a_contradiction_names_every_constraint_in_it() {
    let cases: [(&str, &[&str]); 9] = [
        (
            "fix fpga0 s0\nfix fpga1 s0/gate1",
            &["`fix fpga1 s0/gate1` (rules.txt:3) contradicts `fix fpga0 s0` (rules.txt:2)"],
        ),
        (
            "fix fpga0 s0\ntogether s0/reg0 s1/reg0\ntogether s1/reg0 s2\nfix fpga1 s2",
            &[":2)", ":3)", ":4)", ":5)"],
        ),
        ("together s0 s1\napart s0 s1", &["`together s0 s1` (rules.txt:2)", "`apart s0 s1` (rules.txt:3)"]),
        ("apart s0 s1\nfix fpga0 s0\nfix fpga0 s1/gate2", &[":2)", ":3)", ":4)", "`s1/gate2`"]),
        ("apart s0 s*", &["contradicts itself", "`s0/"]),
        ("type small s0\ntype large s1\nfix fpga0 s0 s1", &[":2)", ":3)", ":4)", "no device type"]),
        ("fix fpga0 s3\npin y[0] P1 on fpga1", &[":2)", ":3)"]),
        ("pin a[0] P1\npin a[1] p1", &[":2)", ":3)", "both on pin"]),
        ("clock clk 50MHz\nclock clk 20ns\nclock clk 10 ns", &[":2)", ":4)", "differ on `clk`"]),
    ];
    let sandbox = four_stages();
    for (rules, words) in cases {
        sandbox.assign_within(rules).fails(1, words);
        assert!(!sandbox.exists("out"));
    }
}

#[test]
fn a_faulty_line_is_refused_with_its_place_and_a_remedy() {
    let cases: [(&str, &[&str]); 12] = [
        ("together s0 z1", &["`z1` matches no cell", "did you mean `s1`"]),
        ("no-replicate memory*", &["`memory*` matches no cell"]),
        ("fix fpga0 port:s0", &["`s0` matches no port"]),
        ("standard clck LVCMOS33", &["`clck` matches no port", "did you mean `clk`"]),
        ("fix s0 fpga0", &["matches no cell"]),
        ("fix left s0", &["no device `left`"]),
        ("type huge s0", &["`huge` matches no device type"]),
        ("togther s0 s1", &["did you mean `together`"]),
        ("apart s0", &["apart NAME NAME..."]),
        ("pin y P1 P2", &["number 4, and its pins 2"]),
        ("clock clk 50", &["50 MHz or 20 ns"]),
        ("together \"s0", &["never closed"]),
    ];
    let sandbox = four_stages();
    for (rules, words) in cases {
        sandbox.assign_within(rules).fails(1, words).fails(1, &["rules.txt:2"]);
    }
    for (text, fault) in
        [("", "empty"), ("together s0 s1\n", "netkerf-constraints 1"), ("netkerf-constraints 2\n", "version")]
    {
        sandbox.write("rules.txt", text).assign("--constraints rules.txt").fails(1, &["rules.txt", fault]);
    }
}

#[test]
fn several_files_add_up_and_none_is_overwritten() {
    let sandbox = four_stages();
    sandbox.rules("fix fpga7 s3").write("board.pcf", "set_io y[0] P1\n");
    sandbox.assign("--constraints rules.txt --constraints board.pcf --allow unpinned-port").ok();
    assert_eq!(sandbox.pins("fpga7")["y[0]"], "P1");
    sandbox.write("out/wiring.csv", sandbox.read("rules.txt") + "pin y[0] P1\n");
    sandbox.assign("--constraints out/wiring.csv").fails(2, &["would overwrite the input"]);
}

#[test]
fn bookshelf_nodes_and_terminals_obey_too() {
    let sandbox = sandbox("", &[("part", 9, 4)]);
    let chain = ["nodes", "nets"].map(|extension| repository(&format!("formats/examples/chain.{extension}")));
    for path in &chain {
        sandbox.write(path.rsplit('/').next().unwrap(), std::fs::read(path).unwrap());
    }
    sandbox.write("chain.aux", "HGraph : chain.nodes chain.nets\n");
    sandbox.rules("together filter limiter\napart mixer gain\npin out P3 on fpga4");
    sandbox.assign_file("chain.aux", "--devices parts.xml --constraints rules.txt").ok();
    assert_eq!([sandbox.holder("filter"), sandbox.holder("limiter")], ["fpga4", "fpga4"]);
    assert_ne!(sandbox.holder("mixer"), sandbox.holder("gain"));
    assert!(
        sandbox.table("out/fpga4.pins.csv").iter().any(|row| row["net"] == "level" && row["pin"] == "P3")
    );
}

/// The blocks that hold each instance of a pipeline.
fn blocks_of_stages(partition: &str) -> BTreeMap<String, BTreeSet<usize>> {
    let mut blocks = BTreeMap::<_, BTreeSet<_>>::new();
    for (cell, block) in partition.lines().filter_map(|line| line.split_once(' ')) {
        blocks.entry(cell.split('/').next().unwrap().into()).or_default().insert(block.parse().unwrap());
    }
    blocks
}

#[test]
fn partition_meets_random_constraints_that_some_partition_meets() {
    let sandbox = sandbox(&pipeline(12, 3), &[]);
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for _ in 0..12 {
        // Stage s could be in block s % 3.
        let mut stage = |block: usize| 3 * random.random_range(0..4) + block;
        let (fixed, together, apart) = (stage(1), [stage(2), stage(2)], [stage(0), stage(1), stage(2)]);
        let [a, b, c] = apart;
        sandbox.rules(&format!(
            "fix 1 s{fixed}\ntogether s{} s{}\napart s{a} s{b} s{c}\nno-replicate s0\npin clk A1",
            together[0], together[1]
        ));
        let options = "--constraints rules.txt -k 3 --epsilon 0.1";
        let cut = sandbox
            .netkerf(&format!("partition design.blif {options} --preset fast --threads 1 --json -o p"))
            .json();
        let blocks = blocks_of_stages(&sandbox.read("p"));
        let of = |stages: &[usize]| {
            stages.iter().flat_map(|s| blocks[&format!("s{s}")].clone()).collect::<BTreeSet<_>>()
        };
        assert_eq!((of(&[fixed]), of(&together).len()), ([1].into(), 1));
        assert_eq!(of(&apart).len(), apart.iter().map(|&stage| of(&[stage]).len()).sum::<usize>());
        assert_eq!(
            sandbox.netkerf(&format!("evaluate design.blif p {options} --json")).json()["cut"],
            cut["cut"]
        );
    }
}

#[test]
fn evaluate_names_a_broken_constraint_and_partition_an_impossible_one() {
    let sandbox = Sandbox::new();
    sandbox
        .write("a.hgr", "3 4\n1 2\n2 3\n3 4\n")
        .write("p", "0\n0\n1\n1\n")
        .write("fixed", "0\n-1\n1\n-1\n");
    for rules in ["together 2 3", "apart 1 2", "fix 0 4"] {
        let outcome = sandbox.rules(rules).netkerf("evaluate a.hgr p --constraints rules.txt");
        assert!(
            outcome.status == Some(1)
                && (outcome.stdout + &outcome.stderr).contains(&format!("breaks `{rules}`"))
        );
    }
    let partition = |rules, more| {
        sandbox.rules(rules).netkerf(&format!("partition a.hgr -k 2 --constraints rules.txt {more}"))
    };
    let blocks: Vec<_> =
        partition("together 1 3\nfix 1 2", "-o -").ok().stdout.lines().map(String::from).collect();
    assert_eq!(blocks, ["0", "1", "0", "1"]);
    partition("fix 2 1", "").fails(1, &["no block `2`"]);
    partition("apart 1 2 3", "").fails(3, &["`apart 1 2 3`", "none of the 2 blocks"]);
    partition("together 1 3", "--fixed fixed").fails(1, &["contradicts the fixed cells"]);
}
