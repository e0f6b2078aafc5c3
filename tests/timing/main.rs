//! The longest path, and the option that shortens it.

#![cfg(feature = "cli")]

#[path = "../common/mod.rs"]
mod common;

mod blocks;
mod budgets;
mod cutting;
mod estimate;
mod opensta;
mod recount;
mod slews;

use serde_json::{Value, json};

use common::{Sandbox, repository};
use recount::Folder;

/// A sandbox with `parts.xml`, whose one device has `pins` and holds `luts` LUTs and as many registers.
fn with_parts(luts: usize, pins: usize) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("parts.xml", format!(
        r#"<library name="parts"><cell type="$lut" resource="lut"/><cell type="NAND2" resource="lut"/>
           <cell type="$latch" resource="ff"/><cell type="DFF" resource="ff"/>
           <device name="part" cost="1" pins="{pins}"><resource name="lut" count="{luts}"/><resource name="ff" count="{luts}"/></device></library>"#
    ));
    sandbox
}

/// Returns the summary, whose timing is also in the folder.
#[track_caller]
fn assign(sandbox: &Sandbox, arguments: &str) -> Value {
    let summary = sandbox
        .netkerf(&format!("assign {arguments} --devices parts.xml --preset fast --json -o out"))
        .json();
    assert_eq!(sandbox.read_json("out/assignment.json")["timing"], summary["timing"]);
    summary
}

/// A circuit of `count` cells, each fed by some of those shortly before it. Every fifth is a register.
fn circuit(count: usize, mut seed: u64) -> String {
    let mut below = |limit: usize| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (seed >> 33) as usize % limit
    };
    let mut text = format!(".model top\n.inputs clk n0 n1 n2\n.outputs n{} n{}\n", count - 1, count / 2);
    for cell in 3..count {
        let [a, b, c] = [8, 16, 48].map(|reach| cell - 1 - below(reach.min(cell)));
        text += &match cell % 5 {
            0 => format!(".latch n{} n{cell} re clk 0\n", (cell + 1 + below(20)).min(count - 1)),
            _ => format!(".names n{a} n{b} n{c} n{cell}\n1-0 1\n01- 1\n"),
        };
    }
    text + ".end\n"
}

#[test]
fn the_reported_path_is_the_longest_in_the_written_files() {
    for (seed, luts, replicate) in [(1, 500, "none"), (2, 40, "none"), (3, 30, "logic"), (4, 25, "all")] {
        let sandbox = with_parts(luts, 40);
        sandbox.write("a.blif", circuit(150, seed));
        let summary = assign(&sandbox, &format!("a.blif --replicate {replicate}"));
        Folder::read(&sandbox, "out", &|_, _| 10.0).check(&summary["timing"]);
        assert_eq!(
            summary["timing"]["unsplit_delay"].as_f64(),
            Some(Folder::read(&sandbox, "out", &|_, _| 1.0).longest())
        );
    }
}

/// Runs `assign` without and with `--timing`, checks both answers, and returns their summaries. `delay` is
/// given the summary and two devices.
fn compare(sandbox: &Sandbox, arguments: &str, delay: fn(&Value, &str, &str) -> f64) -> [Value; 2] {
    ["", "--timing"].map(|option| {
        let summary = assign(sandbox, &format!("a.blif {arguments} {option}"));
        Folder::read(sandbox, "out", &|from, to| delay(&summary, from, to)).check(&summary["timing"]);
        sandbox.netkerf("verify a.blif out").ok();
        summary
    })
}

fn delay_of(summary: &Value) -> f64 {
    summary["timing"]["delay"].as_f64().unwrap()
}

#[test]
fn the_option_shortens_paths_at_no_cost() {
    let mut ratio = 1.0;
    for (seed, replicate) in [(1, "none"), (2, "logic"), (3, "all")] {
        let sandbox = with_parts(36, 40);
        sandbox.write("a.blif", circuit(200, seed));
        let [plain, timed] = compare(&sandbox, &format!("--replicate {replicate}"), |_, _, _| 10.0);
        assert!(timed["cost"].as_f64() <= plain["cost"].as_f64() && delay_of(&timed) <= delay_of(&plain));
        assert!(replicate != "none" || timed["copies"] == 0);
        ratio *= delay_of(&timed) / delay_of(&plain);
    }
    assert!(ratio < 0.9_f64.powi(3), "{ratio}");
}

#[test]
fn the_option_keeps_constraints_and_repeats_on_any_threads() {
    let sandbox = with_parts(36, 40);
    sandbox
        .write("a.blif", circuit(120, 5))
        .write("rules", "netkerf-constraints 1\nfix fpga2 n11\nfix fpga0 n12\n");
    let [one, three] = [1, 3].map(|threads| {
        assign(&sandbox, &format!("a.blif --timing --constraints rules --threads {threads}"));
        sandbox.files("out")
    });
    assert!(one == three);
    assert!(
        sandbox.read("out/fpga2.blif").contains(" n11\n1-0 1")
            && sandbox.read("out/fpga0.blif").contains(" n12\n1-0 1")
    );
}

#[test]
fn a_board_gives_each_link_its_delay() {
    let sandbox = with_parts(36, 80);
    let fpgas: String = (0..5).map(|fpga| format!("<fpga name='f{fpga}' type='part'/>")).collect();
    let links: String = (1..5)
        .map(|to| format!("<link from='f{}' to='f{to}' wires='30' delay='{}.5'/>", to - 1, 4 * to))
        .collect();
    sandbox.write("board.xml", format!("<board>{fpgas}{links}</board>"));
    let gains = [1, 2, 3, 4].map(|seed| {
        sandbox.write("a.blif", circuit(200, seed));
        let [plain, timed] = compare(&sandbox, "--board board.xml", |_, from, to| {
            4.0 * from.max(to)[1..].parse::<f64>().unwrap() + 0.5
        });
        delay_of(&plain) - delay_of(&timed)
    });
    assert!(gains.iter().all(|&gain| gain >= 0.0) && gains.iter().any(|&gain| gain > 0.0), "{gains:?}");
}

#[test]
fn a_crossing_between_cards_takes_twenty() {
    let sandbox = with_parts(36, 40);
    sandbox.write("a.blif", circuit(200, 2));
    let [plain, timed] = compare(&sandbox, "--card-devices 2", |summary, from, to| {
        let cards = summary["cards"].as_array().unwrap();
        let card = |device: &str| {
            cards.iter().position(|card| card["devices"].as_array().unwrap().contains(&json!(device)))
        };
        if card(from) == card(to) { 10.0 } else { 20.0 }
    });
    let cards = |summary: &Value| summary["cards"].as_array().unwrap().len();
    assert!(delay_of(&timed) < delay_of(&plain) && (2..=cards(&plain)).contains(&cards(&timed)));
}

#[test]
fn a_hypergraph_has_no_paths_to_shorten() {
    let sandbox = Sandbox::new();
    sandbox
        .write("a.hgr", "1 2\n1 2\n")
        .netkerf("assign a.hgr --devices xc3000 --timing --allow no-effect -o out")
        .warns(&["--timing has no effect"]);
}

#[test]
fn a_design_without_registers_is_timed_between_its_ports() {
    let sandbox = with_parts(1, 8);
    sandbox
        .write("a.v", "module top (input [1:0] a, output y); wire n = ~a[1]; assign y = n & a[0]; endmodule");
    let timing = &assign(&sandbox, "a.v")["timing"];
    let column =
        |key: &str| Value::from_iter(timing["path"].as_array().unwrap().iter().map(|step| step[key].clone()));
    assert_eq!((&timing["between"], &timing["crossings"]), (&json!("ports"), &json!(1)));
    assert_eq!(
        (column("name"), column("net")),
        (json!(["a[1]", "n", "y", "y"]), json!([null, "a[1]", "n", "y"]))
    );
    assert_eq!(timing["delay"].as_f64(), Some(12.0));
    sandbox.write("a.v", "module top (input a, output y); assign y = a; endmodule");
    assert_eq!(assign(&sandbox, "a.v")["timing"], Value::Null);
}

#[test]
fn the_terminal_names_the_path_and_its_crossings() {
    let sandbox = with_parts(1, 8);
    sandbox.write(
        "a.blif",
        ".model top\n.inputs c\n.outputs q\n.latch d q re c 0\n.names q m\n0 1\n.names m d\n0 1\n.end\n",
    );
    let text = sandbox.netkerf("assign a.blif --devices parts.xml -o out").ok().stdout;
    assert!(text.contains("longest path: delay 21 (3 unsplit), 2 crossings, from q to q"), "{text}");
    assert!(text.lines().any(|line| line.starts_with("  net m: fpga")), "{text}");
}

#[test]
fn clocks_end_no_path_and_liberty_tells_logic_from_registers() {
    let sandbox = with_parts(9, 9);
    sandbox.write(
        "a.v",
        "module top (input c, output q);
        DFF f (.CK(c), .D(d), .Q(q)), g (.CK(late), .D(q), .Q(r));
        NAND2 a (.A(q), .B(r), .Y(d)), b (.A(d), .B(d), .Y(e)), h (.A(e), .B(c), .Y(late)); endmodule",
    );
    let timing =
        &assign(&sandbox, &format!("a.v --cells {}", repository("formats/examples/gates.lib")))["timing"];
    assert_eq!((timing["delay"].as_f64(), &timing["unknown_cells"]), (Some(2.0), &json!(0)));
    assert_eq!(assign(&sandbox, "a.v")["timing"]["unknown_cells"], 5);
    sandbox
        .netkerf("assign a.v --devices parts.xml --timing -o out")
        .warns(&["timed as a register", "--cells"]);
}

#[test]
fn a_combinational_loop_gets_a_warning() {
    let sandbox = with_parts(2, 8);
    sandbox.write("a.blif", ".model top\n.inputs c\n.outputs q\n.latch x q re c 0\n.names q y x\n11 0\n.names x z y\n11 0\n.names z z\n0 1\n.end\n");
    sandbox.netkerf("assign a.blif --devices parts.xml --timing -o out").warns(&["combinational loop"]);
    assert_eq!(sandbox.read_json("out/assignment.json")["timing"]["loops"], 2);
}

#[test]
fn a_very_long_path_needs_no_stack() {
    let sandbox = with_parts(100_000, 8);
    let chain: String = (0..30_000).map(|cell| format!(".names n{} n{cell}\n0 1\n", cell + 1)).collect();
    sandbox.write(
        "a.blif",
        format!(".model top\n.inputs c\n.outputs n0\n.latch n0 n30000 re c 0\n{chain}.end\n"),
    );
    assert_eq!(assign(&sandbox, "a.blif")["timing"]["delay"].as_f64(), Some(30_001.0));
}

#[test]
fn small_verilog_models_are_told_apart() {
    let sandbox = with_parts(9, 9);
    let design = |gate: &str| {
        format!(
            "module DFF (input CK, D, output reg Q); always @(posedge CK) Q <= D; endmodule
         module NAND2 (input A, B, output Y); assign Y = {gate}; endmodule
         module top (input c, output q); DFF f (c, e, q); NAND2 a (q, q, d), b (d, q, e); endmodule"
        )
    };
    let timing = &assign(sandbox.write("a.v", design("~(A & B)")), "a.v")["timing"];
    assert_eq!((timing["delay"].as_f64(), &timing["unknown_cells"]), (Some(3.0), &json!(0)));
    // A model that feeds itself holds state. Flattened it is a loop, and as a cell it is of no known kind.
    let latch = design("A ? B : Y");
    assert_eq!(assign(sandbox.write("a.v", &latch), "a.v")["timing"]["loops"], 2);
    let as_cell = latch
        .replace("module NAND2", "`celldefine\nmodule NAND2")
        .replace("module top", "`endcelldefine\nmodule top");
    assert_eq!(assign(sandbox.write("a.v", as_cell), "a.v")["timing"]["unknown_cells"], 2);
}
