//! Cell definitions, and the directions that are inferred without them.

use crate::bench::{with_design, write_parts};
use crate::common::{Sandbox, repository};

/// Connectivity tells nothing of `n`, which only these two pins are on.
const AMBIGUOUS: &str = "module top (input a, clk, output y, z);
  NAND2 g (.A(a), .Y(n)); DFF f (.D(n), .CK(clk)); endmodule";

/// The direction of `net` on each device that has it, sorted, with the cell type that is there.
fn ends(sandbox: &Sandbox, net: &str) -> Vec<String> {
    let rows = |file: &str| {
        sandbox
            .read(file)
            .lines()
            .map(|row| row.split(',').map(String::from).collect())
            .collect::<Vec<Vec<_>>>()
    };
    let end = |cell: &Vec<String>| {
        let device = cell.iter().find(|field| field.starts_with("fpga")).unwrap();
        let pin = rows(&format!("out/{device}.pins.csv")).into_iter().find(|pin| pin[2] == net)?;
        Some(format!("{} {}", cell[0], pin[1]))
    };
    let mut ends: Vec<_> = rows("out/cells.csv")[1..].iter().filter_map(end).collect();
    ends.sort();
    ends
}

#[test]
fn each_kind_of_definition_gives_directions() {
    let sandbox = with_design(AMBIGUOUS);
    write_parts(&sandbox, 1);
    sandbox.netkerf("assign design.v --devices parts.xml -o out").fails(1, &["cannot be told", "--cells"]);
    sandbox.netkerf("partition design.v -k 2").ok();
    sandbox.write("cells.v", "`celldefine\nmodule NAND2 (Y, A, B); output Y; input A, B; nand (Y, A, B);
        specify (A *> Y) = `DELAY; endspecify endmodule\nmodule DFF (input D, CK, output reg Q); always @(posedge CK) Q <= D; endmodule");
    sandbox.write("cells.blif", ".model NAND2\n.inputs A B\n.outputs Y\n.names A B Y\n11 0\n.end\n.model DFF\n.inputs D CK\n.outputs Q\n.blackbox\n.end\n");
    sandbox.yosys(&format!(
        "read_liberty -lib {}; write_json cells.json",
        repository("formats/examples/gates.lib")
    ));
    let shipped =
        ["lib", "genlib"].map(|extension| repository(&format!("formats/examples/gates.{extension}")));
    for cells in ["cells.v", "cells.blif", "cells.json", &shipped[0], &shipped[1]] {
        sandbox
            .netkerf_args(&["assign", "design.v", "--cells", cells, "--devices", "parts.xml", "-o", "out"])
            .ok();
        assert_eq!(ends(&sandbox, "n"), ["f input", "g output"], "{cells}");
    }
}

#[test]
fn directions_follow_from_one_driver_on_each_net() {
    let sandbox = with_design(
        "module top (input a, b, output y); X p (.U(a), .V(b), .W(m)); X q (.U(m), .V(m), .W(n)); Z r (n, y); endmodule",
    );
    write_parts(&sandbox, 1);
    sandbox.netkerf("assign design.v --devices parts.xml -o out").ok();
    assert_eq!(ends(&sandbox, "m"), ["p output", "q input"]);
    assert_eq!(ends(&sandbox, "n"), ["q output", "r input"]);
}

#[test]
fn area_is_the_weight_in_a_partition() {
    let sandbox = with_design(
        "module top (input a, clk, output y); NAND2 g (.A(a), .B(a), .Y(m)), h (.A(m), .B(m), .Y(n)), k (.A(n), .B(n), .Y(d));
         DFF f (.D(d), .CK(clk), .Q(y)); endmodule",
    );
    for extension in ["lib", "genlib"] {
        let cells = repository(&format!("formats/examples/gates.{extension}"));
        sandbox.netkerf_args(&["partition", "design.v", "--cells", &cells, "-k", "2", "-o", "blocks"]).ok();
        let text = sandbox.read("blocks");
        let block = |cell: &str| text.lines().find_map(|line| line.strip_prefix(cell)).unwrap();
        assert!(
            block("g ") == block("h ") && block("h ") == block("k ") && block("k ") != block("f "),
            "{text}"
        );
    }
}

#[test]
fn liberty_gives_buses_bundles_and_supplies() {
    let sandbox =
        with_design("module top (input [1:0] a, output y); RAM r (.A(a), .Q0(y), .TYPO(a[0])); endmodule");
    sandbox.write(
        "ram.lib",
        r#"library ("l") { /* a comment */ type (two) { bit_from : 1; bit_to : 0; }
        cell ("RAM") { area : 1.5e1
          pg_pin (VDD) { pg_type : primary_power; }
          bus (A) { bus_type : two; pin (A[1:0]) { direction : input; } }
          bundle (Q) { members (Q0, Q1); direction : output; timing () { values ("1, 2", \
            "3, 4"); } }
          pin (inner) { direction : internal; } } }"#,
    );
    sandbox.netkerf("convert design.v --cells ram.lib -o a.json").warns(&["lack these pins", ".TYPO`"]);
    let ports = &sandbox.read_json("a.json")["modules"]["RAM"]["ports"];
    let described = |(name, port): (&String, &serde_json::Value)| {
        format!("{name} {} {}", port["direction"], port["bits"].as_array().unwrap().len())
    };
    let ports: Vec<_> = ports.as_object().unwrap().iter().map(described).collect();
    assert_eq!(ports, [r#"A "input" 2"#, r#"Q0 "output" 1"#, r#"Q1 "output" 1"#]);
}

#[test]
fn faulty_definitions_are_placed() {
    let sandbox = with_design(AMBIGUOUS);
    for (file, text, words) in [
        ("a.lib", "library (l) {\n cell (c) { area : big; } }".into(), "not a number"),
        ("a.lib", "library (l) {\n cell (c) { pin (p) { direction : up; } } }".into(), "no direction"),
        ("a.lib", "library (l) {\n cell (c) {".into(), "ends inside"),
        ("a.lib", "library (l) {\n type (t) { bit_width : 2000000000; } }".into(), "bus width"),
        ("a.lib", format!("library (l) {{\n{}", "g () {".repeat(9999)), "nesting depth"),
        ("a.genlib", "GATE a 1 Y=!A;\nGATE b -1 Y=A;".into(), "no area"),
        ("a.genlib", "GATE a 1 Y=!A;\nGATE b 1 Y".into(), "no genlib entry"),
    ] {
        sandbox
            .write(file, text)
            .netkerf(&format!("stats design.v --cells {file}"))
            .fails(1, &[&format!("{file}:2:"), words]);
    }
}

#[test]
fn a_bus_whose_bits_differ_in_direction_keeps_its_nets() {
    let sandbox = with_design("module top (input a, output y); B u (.P({w, a})), v (.P({y, w})); endmodule");
    write_parts(&sandbox, 2);
    let bits = "pin (P[0]) { direction : input; } pin (P[1]) { direction : output; }";
    let ranges = "pin (P[1:1]) { direction : output; } pin (P[0:0]) { direction : input; }";
    for pins in [&format!("bus (P) {{ bus_type : two; {bits} }}"), bits, ranges] {
        let cell = format!("cell (B/* glued */) {{ area : 5 \\\n; {pins} }}");
        sandbox.write("b.lib", format!("library (l) {{ type (two) {{ bit_width : 2; }} {cell} }}"));
        let outcome = sandbox.netkerf("assign design.v --cells b.lib --devices parts.xml -o out").ok();
        assert_eq!(outcome.stderr.matches("warning").count(), 0, "{}", outcome.stderr);
        assert!(sandbox.read("out/fpga0.pins.csv").contains("port:y"));
    }
}

#[test]
fn missing_areas_are_filled_in_with_a_warning() {
    let sandbox = with_design(
        "module top (input a, output y); A u (.i(a), .o(v)), w (.i(v), .o(x)); B b (x, y); endmodule",
    );
    sandbox.write("a.genlib", "GATE A 0.25 o=!i;");
    let words = ["have no area", "`B`"];
    let direct =
        sandbox.netkerf("partition design.v --cells a.genlib -k 3 --json -o a.part").warns(&words).json();
    assert_eq!(direct["blocks"][0]["weights"][0], 0.25);
    sandbox.netkerf("convert design.v --cells a.genlib -o a.aux").ok();
    assert_eq!(sandbox.read("a.wts").matches("0.25").count(), 3);
}
