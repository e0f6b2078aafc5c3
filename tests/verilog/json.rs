//! Yosys JSON, beside what Yosys itself writes and reads.

use serde_json::{Value, json};

use crate::bench::{stats, with_design};
use crate::common::Sandbox;
use crate::round_trip::canonical;

const DESIGN: &str = r#"
(* blackbox *) module box #(parameter P = 1) (input [0:1] a, output y, inout p); endmodule
module inner (input signed [5:2] a, output [0:2] y, output k); assign y = {a[3], a[2] & a[5], 1'bx}, k = 1; endmodule
module top (input clk, input [3:0] \1st , output [2:0] y, output z, same, inout p);
  (* keep, note = "a \"b\" \\ c", bits = "01", empty = "" *) reg [1:0] r = 2'b10;
  always @(posedge clk) r <= y[2:1];
  inner i (.a(\1st ), .y(y), .k());
  box #(.P(70'h3f_0000_0000_0000_00a5)) b (r, z, p);
  assign same = clk;
endmodule"#;

#[test]
fn yosys_reads_the_copy_of_its_own_file_as_it_does_that_file() {
    let sandbox = with_design(DESIGN);
    sandbox.yosys("read_verilog design.v; hierarchy -top top; proc; opt_clean; write_json theirs.json");
    sandbox.netkerf("convert theirs.json -o ours.json").ok();
    sandbox.yosys(
        "read_json theirs.json; write_json a.json; design -reset; read_json ours.json; write_json b.json",
    );
    let [theirs, ours] = ["a.json", "b.json"].map(|file| sandbox.read_json(file));
    for module in ["top", "inner"] {
        assert_eq!(canonical(&ours["modules"][module]), canonical(&theirs["modules"][module]), "{module}");
    }
    assert_eq!(ours["modules"]["box"]["ports"], theirs["modules"]["box"]["ports"]);
    assert_eq!(stats(&sandbox, "theirs.json")["cell_types"], json!({"$and": 1, "$dff": 1, "box": 1}));
}

fn write_top(sandbox: &Sandbox, module: Value) {
    sandbox.write("a.json", json!({"modules": {"top": module}}).to_string());
}

#[test]
fn a_first_value_is_found_on_any_name_of_its_net() {
    let sandbox = Sandbox::new();
    write_top(
        &sandbox,
        json!({
            "ports": {"c": {"direction": "input", "bits": [2]}, "q": {"direction": "output", "bits": [4000000000_u32]}},
            "cells": {
                "f": {"type": "$_DFF_P_", "connections": {"C": [2], "D": [7], "Q": [4000000000_u32]}},
                "n": {"type": "$_NOT_", "connections": {"A": [4000000000_u32], "Y": [7]}},
                "note": {"type": "$scopeinfo", "connections": {}},
            },
            "netnames": {"state": {"bits": ["0", 4000000000_u32], "attributes": {"init": "1x"}}},
        }),
    );
    assert_eq!(sandbox.netkerf("convert a.json -o a.blif").ok().stderr, "");
    assert!(sandbox.read("a.blif").contains(".latch $net7 q re c 1\n"), "{}", sandbox.read("a.blif"));
    assert_eq!(stats(&sandbox, "a.json")["cells"], 2);
}

#[test]
fn faults_are_placed_and_explained() {
    let sandbox = Sandbox::new();
    let in_top = |body: &str| format!("{{\"modules\": {{\"top\": {{\n{body}");
    for (text, words) in [
        (in_top(r#""ports": {"a": {"bits": [2]}}}}}"#), ["a.json:2:", "no direction"]),
        (in_top(r#""ports": {"a": {"direction": "in", "bits": [2]}}}}}"#), ["a.json:2:", "`inout`"]),
        (in_top(r#""netnames": {"a": {"bits": [-1]}}}}}"#), ["a.json:2:", "a bit must be"]),
        (
            in_top(r#""netnames": {"a": {"bits": [2, 3], "offset": 2147483647}}}}}"#),
            ["a.json:2:", "too high"],
        ),
        (in_top(r#""netnames": {"": {"bits": [2]}}}}}"#), ["a.json:2:", "empty"]),
        (in_top(r#""cells": {"c": {"connections": {}}}}}}"#), ["a.json:2:", "`type`"]),
        (
            in_top(r#""cells": {"c": {"type": "t", "connections": {"A": [], "A": []}}}}}}"#),
            ["a.json:2:", "twice"],
        ),
        (in_top(r#""cells": {"c": {"type": "top"}}}}}"#), ["recursive", "nesting depth"]),
        (
            in_top(r#""cells": {"c": {"type": "sub", "parameters": {"N": 2}}}}, "sub": {}}}"#),
            ["sets `N`", "hierarchy"],
        ),
        (in_top(r#""memories": {"m": {}}}}}"#), ["a.json:2:", "memory_collect"]),
        (in_top(r#"}, "top": {}}}"#), ["a.json:2:", "defined twice"]),
        (in_top(r#""cells": {"c": {"#), ["a.json:2:", "ends in the middle"]),
        (
            in_top(&format!(r#""netnames": {{"a": {{"bits": [{}2]}}}}}}}}}}"#, "2,".repeat(1 << 20))),
            ["a.json:2:", "bus width"],
        ),
        (format!("{{\"other\": {}", "[".repeat(1 << 20)), ["a.json:1:", "ends in the middle"]),
        ("{\"format\": 1}".into(), ["no `modules`", "write_json"]),
    ] {
        sandbox.write("a.json", text).netkerf("stats a.json").fails(1, &words);
    }
}
