//! The grammars of Bookshelf, its partitioning problems, and its errors.

use std::collections::BTreeMap;

use netkerf::{Job, Options, Weight};
use proptest::prelude::*;

use crate::common::Sandbox;
use crate::shelf::{self, Shelf};
use crate::{counts, seeded, with_examples};

fn with_files(files: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::new();
    for (name, text) in files {
        sandbox.write(name, text);
    }
    sandbox
}

/// The weights of each vertex that `partition` would cut.
fn weights(sandbox: &Sandbox, file: &str) -> Vec<Vec<Weight>> {
    let options = Options::default();
    let design = Job::new(&options).read_design([sandbox.path(file)]).unwrap();
    let graph = Job::new(&options).circuit(&design).unwrap().hypergraph();
    (0..graph.vertex_count()).map(|vertex| graph.weights(netkerf::VertexId::new(vertex)).to_vec()).collect()
}

/// The block of each node in a `.sol` file.
fn solution(text: &str) -> BTreeMap<&str, &str> {
    text.lines().filter_map(|line| line.split_once(" : ")).filter(|(_, block)| block.contains('b')).collect()
}

/// A problem of 20 cells of weight 1 in a row, with these lines for its `.blk` and `.fix` files.
fn row_of_twenty(blocks: &str, fixed: &str) -> Sandbox {
    let nodes: String = (0..20).map(|cell| format!("c{cell}\n")).collect();
    let nets: String = (1..20).map(|cell| format!("NetDegree : 2\nc{} B\nc{cell} B\n", cell - 1)).collect();
    let aux = "PartProb : a.nodes a.nets a.blk a.fix";
    with_files(&[("a.aux", aux), ("a.nodes", &nodes), ("a.nets", &nets), ("a.blk", blocks), ("a.fix", fixed)])
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn writing_and_reading_gives_the_same_design(design in shelf::designs()) {
        let (sandbox, options) = (Sandbox::new(), Options::default());
        design.write(&sandbox, "a");
        for (from, to) in [("a.aux", "b.aux.gz"), ("b.aux.gz", "c.aux")] {
            Job::new(&options).convert([sandbox.path(from)], sandbox.path(to)).unwrap();
        }
        prop_assert_eq!(Shelf::read(&sandbox, "c"), design);
    }
}

#[test]
fn the_listed_extensions_count_and_not_the_keyword() {
    let sandbox = with_examples();
    for keyword in ["RowBasedPlacement", "HGraph", "HGraphWPins", "PartProb", "design"] {
        sandbox.write("a.aux", format!("# a design\n{keyword} : chain.nets chain.nodes\n"));
        assert_eq!(counts(&sandbox, "a.aux"), [4, 2, 5]);
    }
    for files in ["chain.nodes", "chain.nets", "chain.nets chain.nodes"] {
        assert_eq!(counts(&sandbox, files), [4, 2, 5]);
    }
}

#[test]
fn headers_may_be_missing_or_wrong() {
    let nodes = "NumNodes : 3\na#1 1.5 2 # a cell\nb\t2\t2\np 1 1 terminal\nq 0 0 terminal_NI\n";
    let nets = "NumNets: 1\nNetdegree : 3\n a#1 O : 0.5 1\n# a pin\n b I\nNetDegree:2 n\n p\n q B\n";
    let sandbox = with_files(&[("a.nodes", nodes), ("a.nets", nets)]);
    assert_eq!(counts(&sandbox, "a.nodes"), [2, 2, 2]);
    assert_eq!(weights(&sandbox, "a.nodes"), [[3], [4], [0], [0]]);
    sandbox.netkerf("stats a.nodes").warns(&["says 3 nodes", "says 1 nets", "degree is 3"]);
}

#[test]
fn weights_are_for_nodes_or_nets_in_several_columns() {
    let nets = "NetDegree : 2 n\na B\nb B\nNetDegree : 2 m\na B\nb B\n";
    let sandbox =
        with_files(&[("a.nodes", "a 9 9\nb 9 9\n"), ("a.nets", nets), ("a.wts", "a 1.5 2\nb 3 0\nn 7\n")]);
    sandbox.write("a.part", "a 0\nb 1\n");
    let result = sandbox.netkerf("evaluate a.nodes a.part --json").json();
    assert_eq!([0, 1].map(|block| result["blocks"][block]["weights"].to_string()), ["[1.5,2]", "[3,0]"]);
    assert_eq!(result["cut"], 8);
}

#[test]
fn a_node_that_shares_its_name_with_a_net_keeps_its_weight() {
    let nets = "NetDegree : 1 a\na B\nNetDegree : 1 n\na B\n";
    let sandbox = with_files(&[("a.nodes", "a\nb\n"), ("a.nets", nets), ("a.wts", "a 3\nb 3\nn 2\n")]);
    sandbox.write("one.xml", crate::library(3, 9)).netkerf("assign a.nodes --devices one.xml -o out").ok();
    assert_eq!(["out/fpga0.aux", "out/fpga1.aux"].map(|file| weights(&sandbox, file)), [[[3]], [[3]]]);
}

#[test]
fn the_relatives_are_read_and_written() {
    let outlines = "a hardrectilinear 6 (0, 0) (0, 2) (1, 2) (1, 1) (3, 1) (3, 0)\nb softrectangular 6 0.5 2\np terminal\n";
    let sandbox = with_files(&[
        ("plain.net", "0\n4\n2\n3\n1\np1 s 1\na0 l\na0 s 1\na1 l\n"),
        ("plain.are", "a0 4\na1 6\np1 0\n"),
        ("plan.blocks", outlines),
        ("plan.nets", "NetDegree : 2\np B\na B : %50 %0\nNetDegree : 2\na B\nb B\n"),
    ]);
    for file in ["plain.net", "plan.blocks"] {
        for copy in ["b.aux", "c.netD", "d.net", "e.blocks", "f.nodes"] {
            sandbox.netkerf(&format!("convert {file} -o {copy}")).ok();
            assert_eq!(counts(&sandbox, copy), [2, 1, 2], "{file} as {copy}");
            assert_eq!(weights(&sandbox, copy), [[4], [6], [0]], "{file} as {copy}");
        }
    }
}

#[test]
fn typed_nodes_become_cells_with_the_directions_of_their_library() {
    let sandbox = with_files(&[
        ("a.aux", "design : a.nodes a.nets a.lib"),
        ("a.nodes", "u LUT1\nv FDRE\n"),
        ("a.nets", "net n 2\n\tv D\n\tu O\nendnet\n"),
        (
            "a.lib",
            "CELL LUT1\n  PIN O OUTPUT\nEND CELL\nCELL FDRE\n  PIN D INPUT\n  PIN C INPUT CLOCK\nEND CELL\n",
        ),
    ]);
    assert_eq!(
        sandbox.netkerf("stats a.aux --json").json()["cell_types"],
        serde_json::json!({"LUT1": 1, "FDRE": 1})
    );
    sandbox.netkerf("convert a.aux -o b.aux").ok();
    for extension in ["nodes", "nets", "lib"] {
        assert_eq!(sandbox.read(&format!("b.{extension}")), sandbox.read(&format!("a.{extension}")));
    }
    sandbox.netkerf("convert a.aux -o a.blif").ok();
    assert!(sandbox.read("a.blif").contains(".model LUT1\n.inputs\n.outputs O\n.blackbox"));
}

#[test]
fn conversions_keep_the_cells_and_name_what_is_lost() {
    let sandbox = with_examples();
    for copy in ["a.blif", "a.v", "a.json"] {
        sandbox.netkerf(&format!("convert chain.aux -o {copy}")).warns(&["node sizes", "weights"]);
        assert_eq!(counts(&sandbox, copy), [4, 2, 5]);
    }
    sandbox.netkerf("convert chain.nodes -o a.hgr").warns(&["names", "terminals"]);
    assert_eq!(sandbox.read("a.hgr"), "5 6 11\n1 5 1\n4 1 2\n2 2 3\n1 3 4\n1 4 3 6\n2\n1\n1\n2\n0\n0\n");
    sandbox.netkerf("convert a.hgr -o b.aux").ok();
    sandbox.netkerf("convert b.aux -o b.hgr").ok();
    assert_eq!(sandbox.read("b.hgr"), sandbox.read("a.hgr"));
    sandbox.netkerf("convert counter.blif -o c.aux").warns(&["logic"]);
    assert_eq!(counts(&sandbox, "c.aux"), counts(&sandbox, "counter.blif"));
}

#[test]
fn each_kind_of_tolerance_sets_both_limits() {
    for (rules, targets, least, most) in [
        ("Capacity tolerances : 20%", [25, 75], 4, 6),
        ("Capacity tolerances : 3", [25, 75], 2, 8),
        ("Capacity tolerances : 2b", [25, 75], 3, 7),
        ("Capacity tolerances : 0%", [25, 75], 5, 5),
        ("Relative capacities : no\nCapacity tolerances : 25%", [8, 16], 6, 8),
    ] {
        let [first, second] = targets;
        let sandbox = row_of_twenty(
            &format!("{rules}\nb0 rect 0 0 1 1 : {first}\nb1 rect 1 0 2 1 : {second}\n"),
            "# none\n",
        );
        for size in [least - 1, least, most, most + 1] {
            let lines = (0..20).map(|cell| format!("c{cell} : b{}\n", usize::from(cell >= size)));
            let outcome = sandbox.write("a.sol", lines.collect::<String>()).netkerf("evaluate a.aux a.sol");
            outcome.fails(i32::from(!(least..=most).contains(&size)), &[]);
        }
        assert_eq!(sandbox.netkerf("partition a.aux -o a.sol --json").json()["cut"], 1);
        let size = solution(&sandbox.read("a.sol")).values().filter(|&&block| block == "b0").count();
        assert!((least..=most).contains(&size), "{rules}: {size}");
    }
}

#[test]
fn fixed_nodes_stay_in_one_of_their_blocks() {
    let blocks = "Capacity tolerances : 0\npb0 rect 0 0 0 0\nb0 : 25\nb1 : 25\nb2 : 25\nb3 : 25\n";
    let sandbox = row_of_twenty(blocks, "UCLA fix 1.0\nFixed NonPads : 3\nc0 : b3\nc1 : b0 b1\nc19 : b3\n");
    sandbox.netkerf("partition a.aux -o a.sol").ok();
    let text = sandbox.read("a.sol");
    let homes = solution(&text);
    assert_eq!((homes["c0"], homes["c19"]), ("b3", "b3"));
    assert!(["b0", "b1"].contains(&homes["c1"]));
    assert!((0..4).all(|block| homes.values().filter(|&&home| home == format!("b{block}")).count() == 5));
    sandbox.netkerf("evaluate a.aux a.sol").ok();
    sandbox
        .write("a.sol", text.replace("c0 : b3", "c0 : b2"))
        .netkerf("evaluate a.aux a.sol")
        .fails(1, &["`c0`"]);
    sandbox.netkerf("partition a.aux -k 2").fails(2, &["4 blocks"]);
    sandbox.write("a.fix", (0..6).map(|cell| format!("c{cell} : b0\n")).collect::<String>());
    sandbox.netkerf("partition a.aux").fails(3, &["fixed"]);
}

#[test]
fn a_solution_lists_pads_and_then_cells() {
    let sandbox = with_examples();
    assert_eq!(sandbox.netkerf("partition chain.aux -o chain.sol --json").json()["cut"], 2);
    let header =
        "UCLA sol 1.0\n\nRegular partitions : 2\nPad partitions : 1\nFixed Pads : 2\nFixed NonPads : 4\n";
    let nodes = "in : pb0\nout : b0\nfilter : b1\nmixer : b1\ngain : b0\nlimiter : b0\n";
    assert_eq!(sandbox.read("chain.sol"), [header, nodes].concat());
    assert_eq!(sandbox.netkerf("partition chain.aux --initial chain.sol --json").json()["cut"], 2);
}

#[test]
fn an_empty_file_of_weights_earns_a_warning() {
    with_examples().write("chain.wts", "").netkerf("stats chain.aux").warns(&["chain.wts", "is empty"]);
}

#[test]
fn each_weight_has_its_own_rule_and_b_is_the_smallest_node() {
    let blocks = |rules| format!("Relative capacities : {rules}\nCapacity tolerances : 1b 1b\n");
    for blocks in [blocks("yes yes") + "b0 : 50 50\nb1 : 50 50\n", blocks("n Y") + "b0 : 5 50\nb1 : 5 50\n"] {
        let sandbox = with_files(&[
            ("p.aux", "PartProb : p.nodes p.nets p.wts p.blk\n"),
            ("p.nodes", "a\nb\nc\nd\n"),
            ("p.nets", "NetDegree : 3\n a B\n b B\n c B\n"),
            ("p.wts", "a 5 1\nb 1 1\nc 1 1\nd 3 1\n"),
            ("p.blk", &blocks),
        ]);
        // Blocks of 4 to 6 cannot keep the net whole.
        assert_eq!(sandbox.netkerf("partition p.aux --json").json()["cut"], 1);
        sandbox.write("p.part", "0\n0\n1\n1\n").netkerf("evaluate p.aux p.part").ok();
        sandbox.write("p.part", "0\n0\n0\n1\n").netkerf("evaluate p.aux p.part").fails(1, &["may hold 6"]);
    }
}

#[test]
fn a_broken_file_shows_the_line() {
    for (file, old, new, words) in [
        ("chain.aux", "chain.nets", "absent.nets", &["chain.aux:1:24", "does not exist"][..]),
        ("chain.aux", "chain.nets", "", &["no .nets file"]),
        ("chain.nodes", "mixer 1 1", "mixer 1 -1", &["chain.nodes:7:1", "name width height"]),
        ("chain.nodes", "mixer", "gain", &["chain.nodes:8:1", "listed twice"]),
        ("chain.nets", "mixer I", "mixre I", &["chain.nets:10:", "did you mean `mixer`?"]),
        ("chain.nets", "NetDegree : 2 raw\n", "", &["chain.nets:5:", "on no net"]),
        ("chain.wts", "4", "four", &["chain.wts:3:7", "not a weight"]),
        ("chain.blk", "10%", "tight", &["chain.blk:6:1", "tolerances"]),
        ("chain.blk", "b1 rect", "b2 rect", &["chain.blk:9:1", "`b1` is due"]),
        ("chain.fix", "b1", "b2", &["chain.fix:8:10", "no block `b2`"]),
    ] {
        let sandbox = with_examples();
        sandbox.write(file, sandbox.read(file).replace(old, new)).netkerf("stats chain.aux").fails(1, words);
    }
}

#[test]
fn any_blank_may_part_the_words_of_a_line() {
    let sandbox = Sandbox::new();
    sandbox.write("a.nodes", "UCLA\x0cnodes 1.0\nu 1 1\nv 1 1\n").write("a.nets", "NetDegree\x0b: 2\nu\nv\n");
    assert_eq!(sandbox.netkerf("stats a.nodes --json").json()["cells"], 2);
}

#[test]
fn a_first_node_that_is_named_like_a_banner_survives_a_copy() {
    let sandbox = Sandbox::new();
    sandbox
        .write("a.nodes", "UCLA nodes 1.0\nUCLA FDRE\nv FDRE\n")
        .write("a.nets", "net n 2\nUCLA Q\nv D\nendnet\n");
    sandbox.netkerf("convert a.nodes -o b.aux").ok();
    assert_eq!(sandbox.netkerf("stats b.aux --json").json()["cells"], 2);
}
