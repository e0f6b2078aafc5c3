//! The widths, ranges and parameters of leaves, in Verilog and on the way through other formats.

use crate::bench::{HEADER, scalar_trace, survives, trace, with_design};
use crate::common::Sandbox;

/// Leaves of every kind of port. The `generate` keeps each from being expanded.
const CELLS: &str = "
module pick #(parameter K = 0) (input [1:0] s, output y); generate endgenerate assign y = s[0] & ~s[1] ^ K; endmodule
module flip #(parameter W = 1, K = 0) (input [W-1:0] a, output [W-1:0] y); generate endgenerate assign y = ~a ^ K; endmodule
module sum (input [3:0] a, output [1:0] y); generate endgenerate assign y = a[3:2] + a[1:0]; endmodule
module minus (input a, output signed [1:0] y); generate endgenerate assign y = -a; endmodule
module old (a, y); input a; output [1:0] y; wire signed [1:0] y; generate endgenerate assign y = -a; endmodule
module rise #(parameter W = 3, K = 0, LAST = W - 1) (input [0:LAST] a, output [0:LAST] y); generate endgenerate assign y = a + 1; endmodule
module odd (input [0:2] up, input [3:1] high, output [0:1] y); generate endgenerate assign y = up + 2 * high[2:1]; endmodule
";

/// Asserts that the top with `body` behaves alike in every format, whether it holds the cells or not.
#[track_caller]
fn survives_every_format(body: &str) {
    let top = format!("{HEADER} {body} endmodule\n");
    let sandbox = survives(&format!("{top}{CELLS}"));
    sandbox.write("top.v", top).write("cells.v", CELLS);
    let expected = trace(&sandbox, &["design.v"]);
    sandbox.netkerf("convert design.v --top top -o whole.blif --allow lost-logic").ok();
    sandbox.netkerf("convert whole.blif --cells cells.v -o back.v").ok();
    assert_eq!(scalar_trace(&sandbox, &["back.v", "cells.v"]), expected, "{}", sandbox.read("back.v"));
    sandbox.netkerf("convert design.v --top top -o whole.json --allow lost-logic").ok();
    sandbox.netkerf("convert whole.json -o back.v").ok();
    assert_eq!(trace(&sandbox, &["back.v", "cells.v"]), expected, "{}", sandbox.read("back.v"));
    sandbox.netkerf("convert top.v --cells cells.v -o top.blif").ok();
    sandbox.netkerf("convert top.blif --cells cells.v -o back.v").ok();
    assert_eq!(scalar_trace(&sandbox, &["back.v", "cells.v"]), expected, "{}", sandbox.read("back.v"));
}

#[test]
fn an_array_with_parameters_shares_a_bus_as_wide_as_its_port() {
    survives_every_format("pick #(1) p [1:0] (i[1:0], o[1:0]), q [1:0] (i[7:4], o[3:2]);");
    survives(&format!(
        "HEADER flip #(2) f [1:0] (i[1:0], o[3:0]), g [1:0] (i[7:4], o[7:4]); endmodule {CELLS}"
    ));
}

#[test]
fn a_parameter_may_widen_a_port() {
    survives_every_format(
        "flip #(.W(4), .K()) f (i[3:0], o[3:0]); flip g (i[4], o[4]); flip #(3, 5) h (i[7:5], o[7:5]);",
    );
}

#[test]
fn a_narrow_value_is_extended_to_its_port() {
    survives_every_format(
        "wire signed [1:0] s = i[1:0]; sum a (s, o[1:0]), b (i[4:2], o[3:2]), c (2'sb10, o[5:4]), d (~2'b01, o[7:6]);",
    );
}

#[test]
fn a_narrow_output_is_extended_to_its_net() {
    survives_every_format("sum a (i[3:0], o[3:0]); minus m (i[4], o[7:4]);");
    survives_every_format("old m (i[0], o[3:0]), n (i[1], o[7:4]);");
    survives(
        "module both (input a, output signed [1:0] y); assign y = {a, a}; endmodule HEADER both b (i[0], o[3:0]), c (i[1], o[7:4]); not (w, i[2]); endmodule",
    );
}

#[test]
fn a_bus_keeps_its_range_through_blif() {
    survives_every_format("odd a (i[2:0], i[5:3], o[1:0]);");
    let sandbox = with_design(&format!("{HEADER} odd a (i[2:0], i[5:3], o[1:0]); endmodule {CELLS}"));
    sandbox.netkerf("convert design.v --top top -o a.blif --allow lost-logic").ok();
    sandbox.netkerf("convert a.blif -o a.v").fails(1, &["`odd.up`", "--cells"]);
    sandbox.netkerf("convert a.blif -o a.v --allow bus-order").ok();
    assert!(sandbox.read("a.v").contains(".high({\\i[5] , \\i[4] , \\i[3] })"), "{}", sandbox.read("a.v"));
}

#[test]
fn a_rising_bus_follows_its_parameter() {
    survives_every_format("rise #(2) a (i[1:0], o[1:0]); rise #(5) b (i[6:2], o[6:2]);");
    let sandbox = with_design(CELLS);
    sandbox.write(
        "a.blif",
        ".model top\n.inputs p q\n.outputs y z\n.subckt rise a[0]=p a[1]=q y[0]=y y[1]=z\n.param W 2\n.end\n",
    );
    sandbox.netkerf("convert a.blif --cells design.v -o a.v").ok();
    assert!(sandbox.read("a.v").contains("(.a({p, q}), .y({y, z}))"), "{}", sandbox.read("a.v"));
    sandbox.write("a.blif", sandbox.read("a.blif").replace(".param W", ".param K"));
    sandbox.netkerf("convert a.blif --cells design.v -o a.v").ok();
    assert!(sandbox.read("a.v").contains(".y({y, z, \\$open"), "{}", sandbox.read("a.v"));
}

#[test]
fn yosys_reads_its_own_cells_back_through_blif_and_from_its_own_verilog() {
    let sandbox = with_design(
        "module top (input s, input [3:0] a, b, output [3:0] y, output z, t); assign y = s ? a : ~b, z = a[0] ? s : b[1];
         assign t = s ? a[1] : 1'bz; endmodule",
    );
    sandbox.yosys("read_verilog design.v; tribuf; write_json a.json; techmap; write_verilog gates.v; write_json gates.json");
    for step in
        ["a.json -o a.blif", "a.blif -o b.json", "gates.v -o c.json", "gates.json -o d.blif", "d.blif -o d.v"]
    {
        sandbox.netkerf(&format!("convert {step}")).ok();
    }
    sandbox.yosys("read_json b.json; check; techmap");
    assert!(sandbox.read("gates.v").contains("? (* src") && sandbox.read("d.v").contains("bufif1"));
}

#[test]
fn a_library_may_spell_a_bus_bit_by_bit() {
    let sandbox = with_design("module top (input a, output y); sub u (.A(a), .Y(y)); endmodule");
    sandbox.write(
        "a.lib",
        "cell (sub) { pin (A[0], A[1]) { direction : input; } pin (Y) { direction : output; } }",
    );
    sandbox.netkerf("convert design.v --cells a.lib -o a.blif").ok();
    assert!(sandbox.read("a.blif").contains("A[0]=a A[1]=$false"));
    sandbox.netkerf("convert design.v --cells a.lib -o a.json").ok();
    sandbox.yosys("read_json a.json; hierarchy -check -top top");
    sandbox.write("design.v", "module top (input a, b, output y); sub u (a, b, y); endmodule");
    sandbox.write("cells.v", "module sub (input \\A[0] , \\A[1] , output Y); endmodule");
    sandbox.netkerf("convert design.v --cells cells.v -o a.blif").ok();
    assert!(sandbox.read("a.blif").contains("A[0]=a A[1]=b Y=y"));
}

#[test]
fn a_guess_at_a_width_is_told() {
    let sandbox = with_design(
        "module top (input [1:0] a, output [1:0] y); box b [1:0] (a, y); box c ('1, ); endmodule",
    );
    sandbox.netkerf("stats design.v").warns(&["the cells of the array divide the bus"]);
    sandbox.write("design.v", "module top (input [3:0] a, output [1:0] y); box b [1:0] (a, y); endmodule");
    sandbox.netkerf("stats design.v").fails(1, &["divide the bus or share it", "--cells"]);
    sandbox
        .write("design.v", format!("module top (output [1:0] y); sum s (1'b1 << 3, y); endmodule {CELLS}"));
    sandbox.netkerf("stats design.v --top top").warns(&["other tools take the port's"]);
}

#[test]
fn a_parameter_without_a_name_is_told() {
    let sandbox = with_design("module top (input a); box #(7) b (.a(a)); endmodule");
    for format in ["blif", "json"] {
        let words = ["parameters that go by position"];
        sandbox.netkerf(&format!("convert design.v -o a.{format}")).warns(&words);
    }
}

#[test]
fn blifs_numbers_bare_buses_and_mapped_latches_reach_verilog() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.blif",
        ".model top\n.inputs a c\n.outputs y q\n.subckt pll D[1]=a D[0]=c Y[0]=y\n.param M 12\n.param P -1.5\n\
         .mlatch dff D=a Q=q c 0\n.end\n.model pll\n.inputs D\n.outputs Y\n.blackbox\n.end\n",
    );
    sandbox.write(
        "a.genlib",
        "LATCH dff 4 Q=D; PIN D NONINV 1 9 1 0 1 0 SEQ Q ANY RISING_EDGE CONTROL CK 1 9 1 0 1 0",
    );
    sandbox.netkerf("convert a.blif --cells a.genlib -o a.v --allow lost-initial-value").ok();
    let text = sandbox.read("a.v");
    for part in ["pll #(.M(12), .P(-1.5))", "(.D({a, c}), .Y(y))", "(.D(a), .Q(q), .CK(c))"] {
        assert!(text.contains(part), "no `{part}` in:\n{text}");
    }
}
