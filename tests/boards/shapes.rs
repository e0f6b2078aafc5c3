//! Chains, rings and meshes: the right function, and no more nets on a link than it has wires.

use crate::common::{Sandbox, repository};
use crate::designs::{board, chain, map, ring_of_stages, sandbox};
use crate::recount::{Recount, prove};

const CONNECTORS: &str =
    "<connector name='J1' fpga='f0' wires='6'/><connector name='J2' fpga='f2' wires='4' ports='out'/>";
const MESH: [(usize, usize); 7] = [(0, 1), (1, 2), (3, 4), (4, 5), (0, 3), (1, 4), (2, 5)];

/// Maps a stage for each FPGA, and counts each link's wires from the written netlists.
fn check(fpgas: usize, links: &[(usize, usize)], wires: usize, options: &str) -> (Sandbox, Recount) {
    let sandbox = sandbox(&ring_of_stages(fpgas), &board(fpgas, links, wires, CONNECTORS));
    let stated = &map(&sandbox, &format!("--json {options}")).json()["board"];
    let recount = Recount::of(&sandbox);
    let mut loads = recount.loads();
    for (&(a, b), stated) in links.iter().zip(stated["links"].as_array().unwrap()) {
        let load = loads
            .remove(&[&*format!("f{}", a.min(b)).leak(), &*format!("f{}", a.max(b)).leak()])
            .unwrap_or(0);
        assert!(load <= wires as u64 && stated["load"] == load, "{load} on {stated}");
    }
    assert!(loads.is_empty(), "no link joins {loads:?}");
    assert_eq!(stated["longest"], recount.longest());
    assert!(recount.longest() > 1, "nothing is routed through an FPGA");
    for (port, ends) in &recount.outer {
        let devices: Vec<&str> = ends.iter().map(|end| end.0.as_str()).collect();
        match port.as_str() {
            "clk" => assert!(devices.len() > 1),
            _ => assert_eq!(devices, [if port.starts_with("out") { "f2" } else { "f0" }], "{port}"),
        }
    }
    assert!(recount.inner.iter().flatten().all(|end| !end.1.starts_with("clk")));
    assert_eq!(sandbox.read_json("out/assignment.json")["board"], *stated);
    prove(&sandbox);
    (sandbox, recount)
}

#[test]
fn a_chain() {
    check(4, &chain(4), 14, "");
}

#[test]
fn a_ring() {
    check(5, &[chain(5), vec![(4, 0)]].concat(), 10, "--replicate all");
}

#[test]
fn a_mesh_within_a_hop_limit() {
    assert!(check(6, &MESH, 9, "--max-hops 3").1.longest() <= 3);
}

#[test]
fn an_fpga_with_no_logic_only_passes_nets_on() {
    let star =
        "<fpga name='hub' type='hub'/><fpga name='idle' type='hub'/><link from='hub' to='f0' wires='20'/>
        <link from='hub' to='f1' wires='20'/><link from='hub' to='f2' wires='20'/>";
    let sandbox = sandbox(&ring_of_stages(3), &board(3, &[], 0, star));
    let summary = map(&sandbox, "--json").json();
    assert_eq!((&summary["devices"][3]["name"], &summary["devices"][3]["cells"]), (&"hub".into(), &0.into()));
    assert!(summary["board"]["fpgas"][3]["through"].as_u64() >= Some(12) && !sandbox.exists("out/idle.blif"));
    prove(&sandbox);
    for format in ["verilog", "json"] {
        map(&sandbox, &format!("--format {format}")).ok();
        sandbox.netkerf("verify design.blif out").ok();
    }
}

#[test]
fn the_quicker_of_two_ways_is_taken() {
    let ways = "<link from='f0' to='f1' wires='9' delay='50'/>
        <group name='card'><fpga name='hub' type='hub'/></group>
        <link from='f0' to='hub' wires='9'/><link from='hub' to='f1' wires='9'/>
        <connector name='J' fpga='f0' wires='1' ports='a'/><connector name='K' fpga='f1' wires='1'/>";
    let sandbox = sandbox(".model m\n.inputs a\n.outputs y\n.names a y\n0 1\n", &board(2, &[], 0, ways));
    for (options, loads) in [("", [0, 1, 1]), ("--max-hops 1", [1, 0, 0])] {
        let links = &map(&sandbox, &format!("--json {options}")).json()["board"]["links"];
        assert_eq!([0, 1, 2].map(|link| links[link]["load"].as_u64().unwrap()), loads);
        assert_eq!(links[1]["delay"], 20.0);
    }
}

#[test]
fn constraints_name_the_fpgas_of_the_board() {
    let sandbox = sandbox(&ring_of_stages(2), &board(4, &chain(4), 30, ""));
    sandbox.write("rules", "netkerf-constraints 1\nfix f3 n0_1*\nfix f0 n1_5\napart n0_3 n0_4\n");
    map(&sandbox, "--constraints rules").ok();
    let cells = sandbox.read("out/cells.csv");
    let devices = |cell: &str| -> Vec<&str> {
        cells
            .lines()
            .filter(|row| row.starts_with(&format!("{cell},")))
            .map(|row| row.split(',').nth(2).unwrap())
            .collect()
    };
    assert_eq!([devices("n0_12"), devices("n1_5")], [["f3"], ["f0"]]);
    assert!(devices("n0_3").len() == 1 && devices("n0_3") != devices("n0_4"));
    prove(&sandbox);
}

#[test]
fn the_result_is_the_same_on_any_number_of_threads() {
    let sandbox = sandbox(&ring_of_stages(4), &board(6, &MESH, 12, CONNECTORS));
    let [one, three] = [1, 3].map(|threads| {
        map(&sandbox, &format!("--threads {threads} --seed 5")).ok();
        sandbox.files("out")
    });
    assert!(one == three);
}

#[test]
fn no_time_still_gives_a_legal_answer_on_a_roomy_board() {
    let sandbox = sandbox(&ring_of_stages(2), &board(3, &chain(3), 35, ""));
    map(&sandbox, "--time-limit 0").ok();
    sandbox.netkerf("verify design.blif out").ok();
}

#[test]
fn a_design_of_no_cells_takes_no_fpga() {
    let sandbox = sandbox(".model m\n.inputs a\n.outputs y\n.names a y\n1 1\n", &board(2, &chain(2), 4, ""));
    assert_eq!(map(&sandbox, "--json").json()["devices"], serde_json::json!([]));
    sandbox.netkerf("verify design.blif out").ok();
}

#[test]
fn the_examples_match_the_schema_and_hold_a_design() {
    let (sandbox, design) = (sandbox(&ring_of_stages(1), ""), "design.blif");
    for name in ["chain", "ring", "mesh", "rack"] {
        let board = repository(&format!("formats/boards/{name}.xml"));
        sandbox.run("xmllint", &["--noout", "--schema", &repository("formats/board.xsd"), &board]).ok();
        let options = ["--devices", "xc3000", "--board", &board, "-o", "out", "--preset", "fast"];
        sandbox.netkerf_args(&[&["assign", design], &options[..]].concat()).ok();
        sandbox.netkerf_args(&["verify", design, "out"]).ok();
    }
}
