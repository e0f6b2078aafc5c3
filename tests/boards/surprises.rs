//! What a library with no family must not do in silence.

use crate::common::Sandbox;

const PARTS: &str = "<library><cell type='*' resource='cell'/><device name='d' cost='1' pins='20'><resource name='cell' count='9'/></device></library>";
const BOARD: &str =
    "<board><fpga name='L' type='d'/><fpga name='R' type='d'/><link from='L' to='R' wires='5'/>
    <connector name='J' fpga='L' wires='5' ports='a y'/><connector name='K' fpga='R' wires='5'/></board>";

fn with(design: &str, rules: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("design.v", design).write("parts.xml", PARTS).write("board.xml", BOARD);
    sandbox.write("rules.txt", format!("netkerf-constraints 1\n{rules}\n"));
    sandbox
}

const ASSIGN: &str = "assign design.v --devices parts.xml --constraints rules.txt -o out";

#[test]
fn a_constraint_on_an_instance_has_all_its_cells() {
    let sandbox = with(
        "(* netkerf_netlist *) module core (input clk, a, output reg q, output y); and (t, a, q); assign y = ~t;
         always @(posedge clk) q <= t; endmodule
         module top (input clk, a, output y, z); core c0 (clk, a, m, z), c1 (clk, m, , y); endmodule",
        "fix fpga0 c0\nfix fpga1 c1",
    );
    sandbox.netkerf(&format!("{ASSIGN} --replicate none")).ok();
    let cells = sandbox.read("out/cells.csv");
    for (instance, device) in [("c0/", "fpga0"), ("c1/", "fpga1")] {
        assert_eq!(
            cells.lines().filter(|row| row.starts_with(instance) && row.contains(device)).count(),
            3,
            "{cells}"
        );
    }
    assert!(cells.contains("c0/q,") && cells.contains("c1/y,"), "{cells}");
}

#[test]
fn a_clock_that_crosses_is_told_and_a_boards_clock_does_not_cross() {
    let flop = |name: &str, clock: &str, d: &str, q: &str| {
        format!("\\$dff {name} (.CLK({clock}), .D({d}), .Q({q}));")
    };
    let cells = "module \\$dff (input CLK, D, output Q); endmodule";
    let top = |clock| {
        let flops = flop("f", "clk", "a", "q") + &flop("g", clock, "q", "y");
        format!("module top (input clk, a, output y); {flops} endmodule {cells}")
    };
    let rules = "fix L f\nfix R g";
    with(&top("q"), rules)
        .netkerf(&format!("{ASSIGN} --board board.xml"))
        .warns(&["a clock goes from one device"]);
    let sandbox = with(&top("clk"), rules);
    sandbox.netkerf(&format!("{ASSIGN} --board board.xml")).ok();
    for device in ["L", "R"] {
        let pins = sandbox.read(&format!("out/{device}.pins.csv"));
        assert!(pins.lines().any(|row| row.starts_with("clk,input") && row.contains("port:clk")), "{pins}");
    }
}

const SHARED: &str =
    "module top (input a, b, output y, again, one); and (y, a, b); assign again = a, one = 1; endmodule";

#[test]
fn ports_without_a_wire_or_a_pin_of_their_own_are_told() {
    let sandbox = with(SHARED, "pin again P2\nstandard y LVCMOS18");
    sandbox.netkerf(&format!("{ASSIGN} --board board.xml")).fails(1, &["--allow constraint-dropped"]);
    sandbox.netkerf(&format!("{ASSIGN} --board board.xml --allow constraint-dropped")).warns(&[
        "share one wire of one connector: `a` = `again`",
        "no connector carries them: `one`",
        "left out: `again`",
        "the standards, pulls and clocks of `y` are not written",
    ]);
    let kept = "<connector name='M' fpga='L'><pin name='P1' port='again'/></connector></board>";
    sandbox.write("board.xml", BOARD.replace("</board>", kept));
    sandbox.netkerf(&format!("{ASSIGN} --board board.xml")).fails(1, &["kept for its output"]);
    with(SHARED, "pin y P1 on R")
        .netkerf(&format!("{ASSIGN} --board board.xml"))
        .fails(1, &["another FPGA than R"]);
}

#[test]
fn verify_finds_ports_that_are_swapped_in_a_pin_list() {
    let sandbox = with(SHARED, "");
    sandbox.netkerf(ASSIGN).ok();
    let list = sandbox.read("out/fpga0.pins.csv");
    sandbox.write(
        "out/fpga0.pins.csv",
        list.replace("port:b", "port:_").replace("port:y", "port:b").replace("port:_", "port:y"),
    );
    let outcome = sandbox.netkerf("verify design.v out");
    assert!(outcome.status != Some(0) && outcome.stderr.contains("is not wired to"), "{}", outcome.stderr);
}
