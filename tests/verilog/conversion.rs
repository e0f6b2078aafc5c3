//! `convert` between formats: the logic stays, and a warning names whatever is lost.

use crate::bench::{stats, with_design};
use crate::common::{Sandbox, repository};

#[test]
fn every_format_converts_to_every_other() {
    let sandbox = Sandbox::new();
    let first = repository("formats/examples/adder.v");
    let extensions = ["blif", "v", "json", "aux", "hgr"];
    for from in extensions {
        sandbox.netkerf_args(&["convert", &first, "-o", &format!("from.{from}")]).ok();
        let cells = stats(&sandbox, &format!("from.{from}"))["cells"].as_u64().unwrap();
        assert!(cells >= 10);
        for to in extensions {
            sandbox.netkerf(&format!("convert from.{from} -o to.{to}")).ok();
            // A hypergraph has a vertex for each of Bookshelf's terminals.
            let terminals = if (from, to) == ("aux", "hgr") { 8 } else { 0 };
            assert_eq!(stats(&sandbox, &format!("to.{to}"))["cells"], cells + terminals, "{from} to {to}");
        }
    }
}

#[test]
fn the_logic_of_a_real_design_survives_every_netlist_format() {
    let sandbox = Sandbox::new();
    sandbox.write("radio.blif", std::fs::read(repository("examples/radio.blif")).unwrap());
    for step in ["radio.blif -o a.v", "a.v -o b.json", "b.json -o c.v", "c.v -o back.blif"] {
        assert_eq!(sandbox.netkerf(&format!("convert {step}")).ok().stderr, "");
    }
    sandbox.assert_equivalent("dsec", "radio.blif", "back.blif");
}

#[test]
fn yosys_finds_primitives_equal_to_their_covers() {
    let sandbox = with_design(
        "module top (input [9:0] a, output [7:0] y); and (y[0], a[0], a[1], a[2]); nand (y[1], a[0], a[3]);
         or (y[2], a[4], a[5]); nor (y[3], a[4], a[6], 1'b0); xnor (y[4], a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7], a[8], a[9]);
         not (y[5], y[6], a[7]); buf (y[7], a[8]); endmodule",
    );
    sandbox.netkerf("convert design.v -o ours.blif").ok();
    sandbox.netkerf("convert design.v -o ours.json").ok();
    sandbox.yosys("read_verilog design.v; techmap; write_blif theirs.blif; design -reset; read_json ours.json; write_blif json.blif");
    sandbox.assert_equivalent("cec", "theirs.blif", "ours.blif");
    sandbox.assert_equivalent("cec", "theirs.blif", "json.blif");
}

#[test]
fn warnings_name_what_the_target_cannot_hold() {
    let sandbox = with_design(
        "module dff (input c, d, output reg q); always @(posedge c) if (d) q <= !q; endmodule
         module top (input c, a, output y, z); (* keep *) wire w; and #2 (w, a, 1'bx); dff f (c, w, y); mystery m (a, z); endmodule",
    );
    let both = ["delays", "behavioural module: `dff`", "by position", "`mystery`"];
    sandbox
        .netkerf("convert design.v -o a.json --allow lost-logic")
        .warns(&both)
        .warns(&["unknown direction"]);
    sandbox
        .netkerf("convert design.v -o a.blif --allow lost-logic")
        .warns(&both)
        .warns(&["constant x", "attributes of wires"]);
    sandbox.netkerf("convert design.v -o a.hgr").warns(&["cannot hold names"]);
    assert!(!sandbox.netkerf("convert design.v -o a.v").ok().stderr.contains("cannot hold"));
    sandbox.netkerf("convert a.json -o b.v").ok();
    assert!(sandbox.read("b.v").contains("mystery m (a, z)"));
}

#[test]
fn a_switch_is_refused_where_no_cell_can_stand_for_it() {
    let sandbox = with_design("module top (inout a, b); tran (a, b); endmodule");
    sandbox.netkerf("convert design.v -o a.json").fails(1, &["no cell for the `tran`"]);
    assert!(!sandbox.exists("a.json"));
}

#[test]
fn names_that_verilog_cannot_hold_stay_distinct() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.blif",
        ".model é\n.inputs aé aè a_\n.outputs y\n.subckt süb aé=aé aè=aè y=n\n.names n a_ y\n11 1\n.end\n\
                             .model süb\n.inputs aé aè\n.outputs y\n.names aé aè y\n10 1\n.end\n",
    );
    sandbox.netkerf("convert a.blif -o a.v").warns(&["some names"]);
    sandbox.yosys("read_verilog a.v; hierarchy -check -auto-top; flatten; techmap; write_blif b.blif");
    sandbox.assert_equivalent("cec -n", "a.blif", "b.blif");
}

#[test]
fn the_bits_of_a_blif_black_box_become_buses() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.blif",
        ".model top\n.inputs a b\n.outputs y\n.subckt ram A[1]=b A[0]=a Q=y\n.param INIT 0110\n.end\n\
                             .model ram\n.inputs A[0] A[1]\n.outputs Q\n.blackbox\n.end\n",
    );
    sandbox.netkerf("convert a.blif -o a.v").ok();
    assert!(
        sandbox.read("a.v").contains("ram #(.INIT(4'b0110)) cell$1 (.A({b, a}), .Q(y));"),
        "{}",
        sandbox.read("a.v")
    );
    // Yosys sees the declaration, and a simulator sees only the user's model.
    sandbox.yosys("read_verilog a.v; hierarchy -check -top top");
    sandbox.write("ram.v", "module ram #(parameter INIT = 0) (input [1:0] A, output Q); endmodule");
    sandbox.simulate(&["a.v", "ram.v"]);
    sandbox.netkerf("convert a.v -o b.blif").ok();
    assert!(sandbox.read("b.blif").contains(".inputs A[0] A[1]\n.outputs Q\n.blackbox"));
}

#[test]
fn a_guessed_range_is_told_and_a_wire_between_two_inouts_is_refused() {
    let sandbox = with_design("module top (input [1:0] a); box b (.A(a)); endmodule");
    sandbox.netkerf("convert design.v -o a.blif").warns(&["`[n:0]` is taken", "`box`"]);
    let port = r#"{"direction": "inout", "bits": [2]}"#;
    sandbox
        .write("a.json", format!(r#"{{"modules": {{"top": {{"ports": {{"p": {port}, "q": {port}}}}}}}}}"#));
    sandbox
        .netkerf("convert a.json -o a.v")
        .fails(1, &["two-way wire from an inout: `q`", "lost-connection"]);
}
