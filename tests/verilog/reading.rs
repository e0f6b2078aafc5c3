//! What real Verilog netlists hold. Most designs are simulated beside their copy and beside their pieces.

use serde_json::json;

use crate::bench::{HEADER, stats, survives, trace, with_design, write_parts};

#[test]
fn escaped_names_end_at_any_blank_and_are_no_bits() {
    let sandbox = survives(
        "HEADER wire [7:0] foo; wire \\foo[7] , \\a+b\t, \\wire\n;
         not \\g[0] (\\foo[7]\n, i[0]); buf (foo[7], i[1]); and (\\a+b , \\foo[7] , foo[7]); or (\\wire , \\i [2], i[3]);
         assign o = {4'b0, \\wire , \\a+b , foo[7], \\foo[7] }; endmodule",
    );
    assert_eq!(stats(&sandbox, "design.v")["cells"], 4);
}

#[test]
fn connections_go_by_name_or_position_and_may_be_empty() {
    survives(
        "module half (a, b, s, c); input a, b; output s, c; xor (s, a, b); and (c, a, b); endmodule
         HEADER half h0 (i[0], i[1], o[0], o[1]), h1 (i[2], i[3], , o[2]);
         half h2 (.c(o[3]), .b(i[4]), .s(), .a(implicit)); not (implicit, i[5]); half h3 (.a(i[6]), .b(1'b1), .s(o[4]));
         endmodule",
    );
}

#[test]
fn assignments_take_concatenations_selects_and_any_range() {
    survives(
        "HEADER wire [0:3] up; wire [1:-2] low; wire [5:0] wide; wire signed [1:0] s = i[7:6]; wire [3:0] grown = s;
         assign {up[0:1], low[-1 -: 2]} = {i[1 +: 2], {2{i[0]}}}, up[2:3] = 2'bx1, low[1:0] = i[7:4];
         assign wide = {up[1], 1'bz};
         nand (o[0], up[0], low[-2]); nor (o[1], low[1], up[3]); xnor (o[2], grown[3], wide[5]);
         assign o[7:3] = {wide[1:0], up[2], low[0], grown[2]}; endmodule",
    );
}

#[test]
fn ports_may_be_expressions() {
    survives(
        "module swap (.pair({a, b}), y[1], y[0]); input a, b; output [1:0] y; not (y[1], b); and (y[0], a, b); endmodule
         module top (clk, .i({high, low}), o, io); input clk; input [3:0] high, low; output [7:0] o; inout [1:0] io;
         swap s0 (high[1:0], o[0], o[1]), s1 (low[3:2], o[2], o[3]); endmodule",
    );
}

#[test]
fn instance_arrays_divide_their_buses() {
    let sandbox = survives(
        "module two (input [1:0] a, input e, output y); and (y, a[0], a[1], e); endmodule
         HEADER two t [0:1] (i[3:0], i[7], o[1:0]); xor x [3:0] (o[5:2], i[7:4], i[0]); endmodule",
    );
    assert_eq!(stats(&sandbox, "design.v")["cell_types"], json!({"and": 2, "xor": 4}));
}

#[test]
fn primitives_keep_their_delays_and_strengths() {
    let sandbox = survives(
        "`timescale 1ns/1ps
         HEADER parameter D = 2; supply0 gnd; supply1 vdd; tri t; tri1 pulled;
         nand #(1, D) (o[0], i[0], vdd); or (strong0, weak1) #1.5 g (o[1], i[1], gnd); buf (o[2], o[3], i[2]);
         bufif1 (t, i[3], i[4]); notif0 (t, i[5], i[4]); bufif0 (pulled, i[6], i[7]); assign o[5:4] = {t, pulled}; endmodule",
    );
    let whole = sandbox.read("out/whole.v");
    for kept in ["`timescale 1ns/1ps", "nand #(1, (2))", "or (strong0, weak1) #1.5 g", "tri1"] {
        assert!(whole.contains(kept), "no `{kept}` in:\n{whole}");
    }
}

#[test]
fn parameters_reach_leaves_and_shape_modules() {
    survives(
        "module lut #(parameter [3:0] T = 0, parameter F = 0) (input [1:0] a, output y); assign y = T[a] ^ F; endmodule
         module row #(parameter N = 1, T = 4'h8) (input [N:0] a, output y); lut #(.T(T)) l (a[N -: 2], y); endmodule
         HEADER lut #(4'h6) a (i[1:0], o[0]); lut b (i[3:2], o[1]); defparam b.T = 4'he, b.F = 1;
         row #(3, 4'h7) c (i[7:4], o[2]); row d (i[5:4], o[3]); defparam d.l.F = 1; lut #(4'h2) e (i[7:6], o[4]);
         defparam e.F = 1; endmodule",
    );
}

#[test]
fn attributes_and_synthesis_comments_reach_the_devices() {
    let sandbox = survives(
        r#"(* whitebox *) module box (input a, output y); assign y = ~a; endmodule
           HEADER (* keep *) wire w; wire v /* synthesis syn_keep=1 */;
           (* LOC = "X1\"Y2", depth = 3 *) box b (i[0], w); box c (w, v) /* synthesis noprune */; and (o[0], v, i[1]);
           assign o[1] = w; endmodule"#,
    );
    let whole = sandbox.read("out/whole.v");
    for kept in
        ["(* keep *)", r#"(* LOC = "X1\"Y2", depth = 3 *) box b"#, "/* synthesis noprune */", "syn_keep=1"]
    {
        assert!(whole.contains(kept), "no `{kept}` in:\n{whole}");
    }
}

#[test]
fn directives_are_obeyed() {
    survives(
        "`define W 2\n`define GATE(y, a) not (y, a)\n`default_nettype wire
         HEADER\n`ifdef W\n`GATE(o[0], i[`W]);\n`elsif X\nbuf (o[0], i[0]);\n`else\nnonsense\n`endif
         `undef W\n`ifndef W\nand (o[1], i[0], i[1]); // `W\n`endif\nendmodule",
    );
}

#[test]
fn included_files_are_read_and_never_overwritten() {
    let sandbox = with_design("module top (input a, output y);\n`include \"parts/inner.v\"\nendmodule");
    sandbox.write("parts/inner.v", "`include \"gate.vh\"\n").write("parts/gate.vh", "not (y, a);");
    assert_eq!(stats(&sandbox, "design.v")["cells"], 1);
    assert_ne!(sandbox.netkerf("convert design.v -o parts/inner.v").status, Some(0));
    assert_eq!(sandbox.read("parts/inner.v"), "`include \"gate.vh\"\n");
}

#[test]
fn quartus_inverts_in_a_connection() {
    let sandbox = survives(
        "module pair (input a, b, output y); and (y, a, b); endmodule
         HEADER pair p (.a(!i[0]), .b(~i[1]), .y(o[0])); or (o[1], !i[2], i[3]); endmodule",
    );
    assert_eq!(stats(&sandbox, "design.v")["cell_types"], json!({"$lut": 3, "and": 1, "or": 1}));
}

#[test]
fn operators_and_plain_registers_become_cells() {
    survives(
        "HEADER reg p = 1, q, l; reg [1:0] r = 2'b01; initial q = 0; wire alias_of_0 = i[0];
         assign o[0] = (i[0] | i[1]) & ~i[2], o[1] = i[3] ? p : ~(q ^ r[1]), o[2] = 8'he8 >> i[6:4], o[3] = ~^i[3:0];
         assign o[4] = i[0] & ~alias_of_0 | l, o[5] = r[0];
         always @(posedge clk) begin p <= o[0]; r[0] <= i[7]; r[1] <= r[0]; end
         always @(negedge clk) q <= o[2];
         always @* if (!clk) l = i[5]; endmodule",
    );
}

#[test]
fn wired_logic_does_not_short_its_sources() {
    let sandbox = with_design(&format!(
        "{HEADER} wand w; assign w = i[0]; assign w = i[1]; assign o[2:0] = {{w, i[1:0]}}; endmodule"
    ));
    sandbox.netkerf("convert design.v -o copy.v").ok();
    assert_eq!(trace(&sandbox, &["copy.v"]), trace(&sandbox, &["design.v"]));
    assert_eq!(stats(&sandbox, "design.v")["cell_types"], json!({"buf": 2}));
}

#[test]
fn wired_logic_is_driven_through_modules_too() {
    let sandbox = with_design(&format!(
        "module pass (input a, output y); assign y = a; endmodule
         {HEADER} wor w; pass p (i[0], w), q (i[1], w); assign o[2:0] = {{w, i[1:0]}}; endmodule"
    ));
    write_parts(&sandbox, 2);
    sandbox.netkerf("assign design.v --top top --devices parts.xml -o out").ok();
    assert_eq!(trace(&sandbox, &["out/whole.v"]), trace(&sandbox, &["design.v"]));
    for format in ["blif", "json"] {
        sandbox.netkerf(&format!("convert design.v -o copy.{format}")).fails(1, &["no `wor` for net `w`"]);
    }
}

#[test]
fn plain_wires_between_two_sources_are_not_split() {
    for (statements, words) in [
        ("assign y = a; assign y = b;", "the input `a` and the input `b`"),
        ("pass p (a, y), q (b, y);", "the input `a` and the input `b`"),
        ("assign a = 1'b0; assign y = a;", "the input `a` and a constant"),
        ("assign y = 1'b0; assign y = 1'b1;", "a constant and another constant"),
    ] {
        let sandbox = with_design(&format!(
            "module top (input a, b, output y, z); and (z, a, b); {statements} endmodule
             module pass (input a, output y); assign y = a; endmodule"
        ));
        write_parts(&sandbox, 2);
        sandbox
            .netkerf("assign design.v --top top --devices parts.xml -o out")
            .fails(1, &["two drivers", words]);
    }
}

#[test]
fn a_behavioural_leaf_is_copied_with_what_it_uses() {
    let sandbox = survives(
        "primitive flip (q, c, d); output q; input c, d; reg q; initial q = 0;
           table r 0 : ? : 0; r 1 : ? : 1; n ? : ? : -; ? * : ? : -; endtable endprimitive
         module dff (CK, Q, D); input CK, D; output Q; wire x; integer unused; flip (x, CK, D); assign Q = x; endmodule
         HEADER dff a (clk, o[0], i[0]), b (clk, o[1], o[0]), c (clk, o[2], o[1]); flip (o[3], clk, i[1]); endmodule",
    );
    assert_eq!(stats(&sandbox, "design.v")["cell_types"], json!({"dff": 3, "flip": 1}));
    assert_eq!(sandbox.read("out/whole.v").matches("module dff").count(), 1);
}

#[test]
fn the_top_is_neither_a_bench_nor_vivados_glbl() {
    let sandbox = with_design(
        "module chip (input a, output y); LUT1 #(.INIT(2'h1)) u (.I0(a), .O(y)); endmodule
         module bench; reg a; chip c (a, ); initial begin a = 0; #1 $finish; end endmodule
         `ifndef GLBL\n`define GLBL
         module glbl (); parameter ROC_WIDTH = 100000; wire GSR; reg GSR_int; tri1 p_up_tmp;
           tri (weak1, strong0) PLL_LOCKG = p_up_tmp; assign (strong1, weak0) GSR = GSR_int;
           initial begin GSR_int = 1'b1; #(ROC_WIDTH) GSR_int = 1'b0; end
         endmodule\n`endif\n",
    );
    assert_eq!(stats(&sandbox, "design.v")["name"], "chip");
}

#[test]
fn a_chosen_top_stays_the_top_of_its_copy() {
    let sandbox = with_design("module big (input a, output y, z); not (y, a); not (z, a); endmodule");
    sandbox.write("other.v", "module little (input a, output y); not (y, a); endmodule");
    sandbox.netkerf("stats design.v other.v").fails(1, &["`big` may be the top", "`little`", "--top big"]);
    assert_eq!(stats(&sandbox, "design.v other.v --allow ambiguous-top")["name"], "big");
    for copy in ["copy.v", "copy.json", "copy.blif"] {
        sandbox.netkerf(&format!("convert design.v other.v --top little -o {copy}")).ok();
        assert_eq!(stats(&sandbox, copy)["name"], "little");
    }
}

#[test]
fn an_encrypted_module_is_a_black_box() {
    let sandbox = with_design(
        "module secret (a, y); input a; output y;
         `pragma protect begin_protected\nA/+\"(*endmodule\n`pragma protect end_protected\nendmodule
         module top (input a, output y); secret s (a, y); endmodule",
    );
    sandbox.netkerf("convert design.v -o copy.v").warns(&["`secret` is encrypted"]);
    assert_eq!(stats(&sandbox, "copy.v")["cell_types"], json!({"secret": 1}));
}

#[test]
fn a_library_gate_may_be_named_like_a_primitive() {
    let sandbox = with_design(
        "module top (input a, b, output y, z); xnor g (.a(a), .b(b), .O(y)); xnor (z, a, b); endmodule",
    );
    sandbox.netkerf("convert design.v -o copy.v").ok();
    let copy = sandbox.read("copy.v");
    assert!(copy.contains("\\xnor  g (.a(a), .b(b), .O(y))") && copy.contains("  xnor (z, a, b)"), "{copy}");
}

#[test]
fn a_cycle_of_assignments_is_one_undriven_net() {
    let sandbox =
        with_design("module top (output y); wire a, b, c; assign a = b, b = c, c = a; not (y, b); endmodule");
    assert_eq!(stats(&sandbox, "design.v")["nets"], 2);
    write_parts(&sandbox, 1);
    for format in ["verilog", "json", "blif"] {
        sandbox.netkerf(&format!("assign design.v --devices parts.xml --format {format} -o {format}")).ok();
        sandbox.netkerf(&format!("verify design.v {format}")).ok();
    }
}
