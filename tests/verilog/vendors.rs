//! What is a cell and what is flattened, and what the vendors' tools write around their netlists.

use serde_json::json;

use crate::bench::{HEADER, stats, survives, trace, with_design, write_parts};

#[test]
fn a_module_is_flattened_whatever_its_size() {
    let sandbox = survives(
        "module acc (input clk, a, b, output reg q = 0, output y); always @(posedge clk) q <= y; assign y = a ^ b ^ q; endmodule
         module dff (CK, Q, D); input CK, D; output Q; reg Q; initial Q = 1; always @(posedge CK) Q <= #1 D; endmodule
         module word (input clk, s, input [2:0] a, input [1:0] b, output reg [2:0] q = 0, output [2:0] y);
           assign y = s ? a & ~b : {b, s} ^ (s && b[0]); always @(posedge clk) q <= y ^ q; endmodule
         HEADER acc u (clk, i[0], i[1], , o[0]); dff f (clk, o[1], i[2]); word w (clk, i[7], i[6:4], i[3:2], o[4:2], o[7:5]);
         endmodule",
    );
    assert_eq!(stats(&sandbox, "design.v")["cell_types"], json!({"$latch": 5, "$lut": 7}));
    sandbox.netkerf("assign design.v --devices parts.xml --preset fast --format json -o json").ok();
    sandbox
        .yosys("read_json json/whole.json; hierarchy -check -top top; flatten; write_verilog -noattr back.v");
    let outputs =
        |file| trace(&sandbox, &[file]).lines().map(|line| line[..8].to_owned()).collect::<Vec<_>>();
    assert_eq!(outputs("back.v"), outputs("design.v"));
}

#[test]
fn a_module_is_a_cell_if_something_says_so() {
    let inside = "(input a, output y); assign y = ~a;";
    for (module, options) in [
        (format!("`celldefine\nmodule inv {inside} endmodule\n`endcelldefine"), ""),
        (format!("module inv {inside}\n`celldefine\nendmodule\n`endcelldefine"), ""),
        (format!("(* lib_whitebox *) module inv {inside} endmodule"), ""),
        (format!("module inv {inside} specify (a => y) = 1; endspecify endmodule"), ""),
        ("module inv (input a, output y); trireg m; nmos (m, a, a); not (y, m); endmodule".into(), ""),
        (format!("module inv {inside} endmodule"), "--cells cells.v"),
    ] {
        let sandbox =
            with_design(&format!("{module}\nmodule top (input a, output y); inv g (a, y); endmodule"));
        sandbox.write("cells.v", "module inv (input a, output y); endmodule");
        assert_eq!(
            stats(&sandbox, &format!("design.v {options}"))["cell_types"],
            json!({"inv": 1}),
            "{module}"
        );
        sandbox.netkerf(&format!("convert design.v {options} -o copy.v")).ok();
        assert_eq!(stats(&sandbox, "copy.v")["cell_types"], json!({"inv": 1}), "{module}");
    }
}

#[test]
fn celldefine_holds_wherever_it_stands() {
    let pick = "primitive pick (o, a, b, s); output o; input a, b, s;
                table ? 0 0 : 0; ? 1 0 : 1; 0 ? 1 : 0; 1 ? 1 : 1; endtable\nendprimitive";
    let cell = "module two (output y, input a, b); pick (t, a, b, a); pick (y, t, b, b); endmodule";
    let plain = "module plain (output y, input a); not (t, a); not (y, t); endmodule";
    let top = "HEADER two g (o[0], i[0], i[1]); plain p (o[1], i[2]); endmodule";
    for text in [
        format!("{top}\n{pick}\n`celldefine\n{cell}\n`endcelldefine\n{plain}"),
        format!("{top} // top\n`celldefine\n{cell} // two\n`endcelldefine\n{plain} {pick}"),
        format!("`celldefine\n{pick} {cell}\n`resetall\n{plain} {top}"),
    ] {
        assert_eq!(stats(&survives(&text), "design.v")["cell_types"], json!({"not": 2, "two": 1}), "{text}");
    }
}

#[test]
fn an_inverted_pin_is_part_of_its_cell() {
    let top = format!(
        "{HEADER} lcell g (.a(!i[0]), .b({{!i[1], i[2]}}), .y(t)), h (.a(~t), .b(~i[4:3]), .y(o[0])), k (.a(!t), .b(i[6:5]), .y(o[1]));
         endmodule\n"
    );
    let model = "module lcell (input a, input [1:0] b, output y); assign y = a ^ (b[0] & ~b[1]); endmodule\n";
    let sandbox = survives(&format!("{top}`celldefine\n{model}"));
    sandbox.write("top.v", &top).write("model.v", model);
    for design in ["design.v", "top.v", "top.v --cells model.v"] {
        assert_eq!(stats(&sandbox, design)["cell_types"], json!({"lcell": 3}));
    }
    sandbox.netkerf("assign top.v --cells model.v --devices parts.xml --format json -o json").ok();
    sandbox.netkerf("verify top.v json --cells model.v").ok();
    sandbox.netkerf("convert json/whole.json -o back.v").ok();
    assert_eq!(trace(&sandbox, &["back.v", "model.v"]), trace(&sandbox, &["design.v"]));

    sandbox.write("out/whole.v", sandbox.read("out/whole.v").replace("!t", "t"));
    assert_ne!(sandbox.netkerf("verify design.v out").status, Some(0));
    sandbox.write(
        "top.v",
        "module top (input a, output y); SB_LUT4 #(.LUT_INIT(2)) l (.I0(!a), .O(y)); endmodule",
    );
    sandbox.netkerf("assign top.v --devices ice40 -o ice40").fails(1, &["inverted pin"]);
}

#[test]
fn what_only_times_a_simulation_is_left_out() {
    for text in [
        "initial begin\n $sdf_annotate(\"top.sdf\",,,,\"tool_control\");\nend",
        "initial $sdf_annotate(\"top.sdo\");",
        "initial begin : timing $timeformat(-9, 2, \"ns\", 16); $display(\"a; end\"); $dumpvars; end",
        "specify specparam t = 1:2:3; (a => y) = t; if (a) (a *> y) = (1, 2); endspecify",
        "reg notifier; specify $setuphold(posedge a, y, 0, 0, notifier); $width(posedge a, 1); endspecify",
        "specparam t = 2; wire #t w; assign (strong0, strong1) #(1:2:3) w = a;",
    ] {
        let sandbox = with_design(&format!(
            "module top (input a, output y);\n{text}\nINV g (.A(a), .Y(y));\nendmodule"
        ));
        assert_eq!(stats(&sandbox, "design.v --strict")["cell_types"], json!({"INV": 1}), "{text}");
    }
    for text in [
        "specify $setuphold(posedge a, y, 0, 0, n,,, late_a, late_y); endspecify",
        "wire (weak0, weak1) w = a;",
    ] {
        let sandbox =
            with_design(&format!("module top (input a, output y); {text} INV g (.A(a), .Y(y)); endmodule"));
        sandbox.netkerf("stats design.v").fails(1, &["not a netlist"]);
    }
}

#[test]
fn every_attribute_and_synthesis_comment_is_kept() {
    let sandbox = with_design(
        "module top (input a /* synthesis loc=\"A1\" */, output y, output reg q);
         PLL p (.I(a), .O(t))\n /* synthesis ICP_CURRENT=\"12\" */ // Diamond\n /* synthesis LPF_RESISTOR=\"8\" */;
         (* keep *) assign y = ~t; (* IOB = \"true\" *) always @(posedge a) q <= t; endmodule",
    );
    sandbox.netkerf("convert design.v -o copy.v --strict").ok();
    let copy = sandbox.read("copy.v");
    for part in [
        "a /* synthesis loc=\"A1\" */",
        "ICP_CURRENT=\"12\" LPF_RESISTOR=\"8\"",
        "(* keep *) output y",
        "(* IOB = \"true\" *) output reg q",
    ] {
        assert!(copy.contains(part), "no `{part}` in:\n{copy}");
    }
}

#[test]
fn an_encrypted_file_is_named_as_one() {
    let region =
        "`pragma protect begin_protected\n`pragma protect data_block\nAAAA\n`pragma protect end_protected\n";
    for text in [
        region.to_owned(),
        format!("`timescale 1ps/1ps\n{region}module glbl (); wire GSR; endmodule\n"),
        "`protected\nA/+(\n`endprotected\n".into(),
        "//pragma protect begin_protected\n//pragma protect data_block\nAA+A/\n//pragma protect end_protected\n".into(),
        "XlxV64EB    1f3a     a00\nAAAA\n".into(),
        format!("module top (a); input a;\n{region}endmodule\n"),
    ] {
        with_design(&text).netkerf("stats design.v").fails(1, &["design.v:", "is encrypted", "plain text"]);
    }
}

#[test]
fn a_file_that_is_cut_anywhere_makes_no_board() {
    let text = "module top (input a, output y);\n  wire t;\n  INV g (.A(a), .Y(t));\n  INV h (.A(t), .Y(y));\n  defparam h.P = 1;\nendmodule";
    let sandbox = with_design(text);
    write_parts(&sandbox, 2);
    for end in (1..text.len()).filter(|&end| end % 7 == 0 || text[..end].ends_with(';')) {
        sandbox.write("design.v", &text[..end]);
        sandbox.netkerf("assign design.v --devices parts.xml -o out").fails(1, &["design.v"]);
        sandbox.netkerf("convert design.v -o copy.v").fails(1, &["design.v"]);
    }
    sandbox.write("design.v", text.split("  INV h").next().unwrap());
    sandbox
        .netkerf("partition design.v -k 2")
        .fails(1, &["ends before the `endmodule`", "--allow truncated"]);
    sandbox.netkerf("stats design.v").warns(&["ends before the `endmodule`"]);
    sandbox.write("design.v", text.replace("endmodule", ""));
    sandbox.netkerf("assign design.v --devices parts.xml -o out --allow truncated").ok();
}

#[test]
fn a_sign_reaches_a_port_of_unknown_width() {
    let model = "module wide (input [3:0] a, output [3:0] y); assign y = a; endmodule";
    let sandbox = with_design(&format!(
        "{HEADER} wire signed [1:0] s = i[1:0]; wide u (s, o[3:0]), v (2'sb10, o[7:4]); endmodule"
    ));
    sandbox.write("model.v", model).netkerf("convert design.v -o copy.v --strict").ok();
    assert_eq!(trace(&sandbox, &["copy.v", "model.v"]), trace(&sandbox, &["design.v", "model.v"]));
    sandbox.netkerf("convert design.v -o copy.json").fails(1, &["signed value", "--cells"]);
}
