//! Bookshelf designs and bare hypergraphs on a fixed board.

use std::collections::BTreeMap;

use crate::common::Sandbox;

const LIBRARY: &str = "<library><cell type='$node' resource='room'/>
    <device name='small' cost='1' pins='20'><resource name='room' count='4'/></device>
    <device name='hub' cost='1' pins='20'><resource name='room' count='0'/></device></library>";

/// Two FPGAs that only a third without room joins.
fn sandbox(more: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let board = format!(
        "<board><fpga name='a' type='small'/><fpga name='mid' type='hub'/><fpga name='b' type='small'/>
        <link from='a' to='mid'><wire from='A1' to='M1'/><wire from='A2' to='M2'/><wire from='A3' to='M3'/></link>
        <link from='mid' to='b' wires='3'/>{more}</board>"
    );
    sandbox.write("library.xml", LIBRARY).write("board.xml", board);
    sandbox
}

/// Two rings of four, and two nets between them.
const NETS: [[usize; 2]; 10] =
    [[1, 2], [2, 3], [3, 4], [4, 1], [5, 6], [6, 7], [7, 8], [8, 5], [1, 5], [6, 2]];
const ASSIGN: &str = "--devices library.xml --board board.xml -o out --preset fast --json";

fn rows(sandbox: &Sandbox, device: &str) -> Vec<BTreeMap<String, String>> {
    sandbox.read_csv(&format!("out/{device}.pins.csv"))
}

#[test]
fn a_hypergraph_is_routed_through_a_device_without_cells() {
    let sandbox = sandbox("");
    sandbox.write(
        "in.hgr",
        NETS.iter().fold("10 8\n".into(), |text: String, [a, b]| format!("{text}{a} {b}\n")),
    );
    sandbox.write("rules.txt", "netkerf-constraints 1\nfix b 1\ntogether 1 2\ntogether 5 6\n");
    let summary = sandbox.netkerf(&format!("assign in.hgr {ASSIGN} --constraints rules.txt")).json();
    assert_eq!([&summary["board"]["hops"], &summary["board"]["longest"]], [4, 2]);
    assert!(sandbox.read("out/cells.csv").contains("1,$node,b,"));
    let passed: Vec<_> = rows(&sandbox, "mid").iter().map(|row| row["net"].clone()).collect();
    assert_eq!(passed, ["9", "9", "10", "10"]);
    assert!(sandbox.read("out/mid.hgr").starts_with("2 4"));
    assert!(rows(&sandbox, "a").iter().all(|row| row["pin"].starts_with('A') && row["peers"] == "mid"));
    sandbox.netkerf("verify in.hgr out --devices library.xml --board board.xml --constraints rules.txt").ok();

    let list = sandbox.read("out/mid.pins.csv");
    sandbox.write("out/mid.pins.csv", list.replacen("output,9", "output,10", 1));
    sandbox.netkerf("verify in.hgr out").fails(1, &["net `9` does not go from its source"]);
    sandbox.write("out/mid.pins.csv", list.replace("M1", "M9"));
    sandbox.netkerf("verify in.hgr out").fails(1, &["does not wire together"]);
    sandbox
        .netkerf(&format!("assign in.hgr {ASSIGN} --max-hops 1").replace("-o out", "-o far"))
        .fails(3, &[]);
}

#[test]
fn the_terminals_of_a_bookshelf_design_go_to_their_connector() {
    let sandbox = sandbox("<connector name='J1' fpga='a' wires='2'/>");
    let nodes: String = (1..=8).map(|node| format!("n{node} 1 1\n")).collect();
    let nets: String = NETS.iter().map(|[a, b]| format!("NetDegree : 2\n n{a} O\n n{b} I\n")).collect();
    let ports = "NetDegree : 2 early\n x O\n n3 I\nNetDegree : 2 late\n n7 O\n y I\n";
    sandbox
        .write("in.aux", "RowBasedPlacement : in.nodes in.nets\n")
        .write("in.nets", format!("UCLA nets 1.0\n{nets}{ports}"));
    sandbox.write("in.nodes", format!("UCLA nodes 1.0\n{nodes}x 1 1 terminal\ny 1 1 terminal\n"));
    let summary = sandbox.netkerf(&format!("assign in.aux {ASSIGN}")).json();
    assert_eq!(summary["board"]["connectors"][0]["ports"], serde_json::json!(["x", "y"]));
    // One of the terminals is on a ring that is two hops from the connector.
    assert_eq!([&summary["board"]["links"][0]["load"], &summary["board"]["links"][1]["load"]], [3, 3]);
    let outer = rows(&sandbox, "a").into_iter().filter(|row| row["peers"].starts_with("port:"));
    let outer: Vec<_> = outer.map(|row| [row["port"].clone(), row["direction"].clone()]).collect();
    assert_eq!(outer, [["x", "input"], ["y", "output"]]);
    sandbox.netkerf("verify in.aux out --devices library.xml --board board.xml").ok();
    assert_eq!(sandbox.netkerf("stats out/mid.aux --json").json()["nets"], 3);

    sandbox.write("in.nets", sandbox.read("in.nets").replace(" y I", " x I"));
    sandbox
        .netkerf(&format!("assign in.aux {ASSIGN}").replace(" --json", ""))
        .fails(1, &["`x` is on several nets"]);
}
