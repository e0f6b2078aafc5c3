//! Text that `translate_off` hides from synthesis.

use serde_json::json;

use crate::bench::{stats, with_design};

fn around(text: &str) -> String {
    format!(
        "module top (input a, input b, output y);\nwire n; and (n, a, b); not (y, n);\n{text}\nendmodule\n"
    )
}

#[test]
fn every_spelling_hides_a_gate() {
    for comment in [
        "// synthesis translate_STATE",
        "//synopsys translate_STATE",
        "/* pragma translate_STATE */",
        "/*cadence translate_STATE*/",
        "// exemplar translate_STATE, for the simulator",
        "//\tSYNOPSYS  Translate_STATE",
        "// synopsys translate STATE",
        "// pragma synthesis_STATE",
        "// ambit synthesis STATE",
        "// rtl_synthesis STATE",
    ] {
        for states in [["off", "on"], ["OFF", "ON"]] {
            let [off, on] = states.map(|state| comment.replace("STATE", state));
            let sandbox = with_design(&around(&format!(
                "{off}\nbuf (n, 1'b0); it's \"no Verilog\n{on}\nor (m, a, b);"
            )));
            assert_eq!(
                stats(&sandbox, "design.v --strict")["cell_types"],
                json!({"and": 1, "not": 1, "or": 1}),
                "{off}"
            );
        }
    }
}

#[test]
fn yosys_leaves_out_the_same() {
    let sandbox =
        with_design(&around("// synthesis translate_off\nbuf (n, 1'b0);\n// synthesis translate_on"));
    sandbox.netkerf("convert design.v -o ours.blif").ok();
    sandbox.yosys("read_verilog design.v; techmap; write_blif theirs.blif");
    sandbox.assert_equivalent("cec", "ours.blif", "theirs.blif");
}

#[test]
fn what_only_looks_like_the_comment_hides_nothing() {
    for text in [
        "// see synthesis translate_off",
        "// // synthesis translate_off",
        "/* // synthesis translate_off */",
        "(* note = \"// synthesis translate_off\" *) wire w;",
        "`ifdef NEVER\n// synthesis translate_off\n`endif",
        "// synthesis translate_on",
    ] {
        assert_eq!(
            stats(&with_design(&around(&format!("{text}\nor (m, a, b);"))), "design.v")["cells"],
            3,
            "{text}"
        );
    }
}

#[test]
fn directives_are_hidden_too_and_may_hide() {
    for text in [
        "// synthesis translate_off\n`define SIMULATION\n`include \"missing.v\"\n`UNKNOWN\n// synthesis translate_on
         `ifdef SIMULATION\nbuf (n, a);\n`endif",
        "`define CHECK(x) /* synthesis translate_off */ x /* synthesis translate_on */\n`CHECK(buf (n, a);)",
        "`include \"off.vh\"\nbuf (n, a);\n`include \"on.vh\"",
        "// synthesis translate_off\n`include \"gate.vh\"\n// synthesis translate_on",
    ] {
        let sandbox = with_design(&format!(
            "// synopsys translate_off\n`timescale 1ps / 1ps\nmodule other (input a); not (w, a);\nendmodule
             `resetall\n// synopsys translate_on\n{}",
            around(text)
        ));
        sandbox.write("off.vh", "// synthesis translate_off\n").write("on.vh", "// synthesis translate_on\n");
        sandbox.write("gate.vh", "buf (n, a);\n");
        assert_eq!(stats(&sandbox, "design.v")["cells"], 2, "{text}");
    }
}

#[test]
fn hidden_defparams_give_cells_their_contents_and_change_nothing_else() {
    let sandbox = with_design(
        "module sub #(parameter K = 0) (input a, output y); xor (y, a, K); endmodule
         module top (input a, output y, z);
         lcell g (.a(a), .y(t)) /* synthesis translate_off */ /* synthesis translate_on */;
         pll #(.DIV(100)) p (.a(t), .y(y)); sub s (a, z);
         // synopsys translate_off
         defparam g.lut_mask = 16'h5555, g.mode = \"datac\";
         defparam p.DIV = 2; defparam s.K = 1; monitor m (a); defparam m.N = 3;
         // synopsys translate_on
         endmodule",
    );
    sandbox.netkerf("convert design.v -o copy.v --strict").ok();
    let copy = sandbox.read("copy.v");
    for part in
        ["lcell #(.lut_mask(16'h5555), .mode(\"datac\")) g (.a(a), .y(t));", "pll #(.DIV(100)) p", "sub s"]
    {
        assert!(copy.contains(part), "no `{part}` in:\n{copy}");
    }
    assert!(!copy.contains("monitor"), "{copy}");
}

#[test]
fn hidden_text_without_an_end_or_with_the_whole_top_is_refused() {
    with_design(&around("// synthesis translate_off"))
        .netkerf("stats design.v")
        .fails(1, &["design.v:3:1", "never closed"]);
    with_design("module top (input a, output y);\n// synthesis translate_off\nnot (y, a);\n// synthesis translate_on\nendmodule")
        .netkerf("stats design.v")
        .fails(1, &["hides all"]);
}

#[test]
fn hidden_models_still_define_cells() {
    let sandbox = with_design("module top (input a, output y); inv g (y, a); endmodule");
    sandbox.write(
        "cells.v",
        "// synopsys translate_off\nmodule inv (output Y, input A); endmodule\n// synopsys translate_on\n",
    );
    sandbox.netkerf("convert design.v --cells cells.v -o copy.blif").ok();
    assert!(sandbox.read("copy.blif").contains("Y=y A=a"));
}
