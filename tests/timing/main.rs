//! The longest path, and the option that shortens it.

#[path = "../common/mod.rs"]
mod common;

mod recount;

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
}

#[test]
fn a_combinational_loop_gets_a_warning() {
    let sandbox = with_parts(2, 8);
    sandbox.write("a.blif", ".model top\n.inputs c\n.outputs q\n.latch x q re c 0\n.names q y x\n11 0\n.names x z y\n11 0\n.names z z\n0 1\n.end\n");
    sandbox.netkerf("assign a.blif --devices parts.xml -o out").warns(&["combinational loop"]);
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
