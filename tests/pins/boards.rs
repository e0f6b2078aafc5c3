//! Pins and constraints on a fixed board.

use crate::common::Sandbox;
use crate::designs::{pipeline, sandbox};

/// Two FPGAs with a link of five wires, of which a pipeline of width 3 needs three.
pub const BOARD: &str = "<board>
  <fpga name='left' type='iCE40HX1K-TQ144'/><fpga name='right' type='iCE40HX1K-TQ144'/>
  <link from='left' to='right'>
    <wire from='144' to='1'/><wire from='143' to='2'/><wire from='142' to='3'/>
    <wire from='141' to='4'/><wire from='139' to='7'/>
  </link>
  <clock port='clk'><pin fpga='left' name='21'/></clock>
</board>";

fn on_board(board: &str, rules: &str) -> (Sandbox, crate::common::Outcome) {
    let sandbox = sandbox(&pipeline(2, 3), &[("iCE40HX1K-TQ144", 30, 6)]);
    sandbox.write("board.xml", board).rules(&format!("fix right s0\nfix left s1\n{rules}"));
    let outcome = sandbox.assign("--board board.xml --constraints rules.txt");
    (sandbox, outcome)
}

#[test]
fn the_wires_of_the_board_decide_pins_and_its_spare_ones_stay_free() {
    let (sandbox, outcome) = on_board(BOARD, "pin y[0] 99\nclock clk 30MHz");
    outcome.ok();
    assert_eq!([sandbox.holder("s0/"), sandbox.holder("s1/")], ["right", "left"]);
    let [left, right] = ["left", "right"].map(|fpga| sandbox.pins(fpga));
    let wires = [("144", "1"), ("143", "2"), ("142", "3"), ("141", "4"), ("139", "7")];
    for (port, pin) in &left {
        match right.get(port).filter(|_| port != "clk") {
            Some(other) => assert!(wires.contains(&(pin, other)), "{port}"),
            None => assert!(wires.iter().all(|wire| wire.0 != pin), "{port}"),
        }
    }
    assert_eq!([&left["clk"], &left["y[0]"], &right["clk"]], ["21", "99", "21"]);
    assert!(sandbox.read("out/right.pcf").contains("set_frequency clk 30\n"));
    assert!(sandbox.read("out/Makefile").contains("all: left.bin right.bin\n"));
}

#[test]
fn a_constraint_that_the_board_contradicts_is_refused() {
    let connector = "<connector name='J' fpga='left' ports='y'><pin name='95'/><pin name='96'/><pin name='97'/></connector>
        <connector name='K' fpga='right' wires='3'/></board>";
    let with_connectors = BOARD.replace("</board>", connector);
    let cases = [
        (BOARD, "pin y[0] 139", "another use for pin 139 of left"),
        (BOARD, "pin clk 93", "brings `clk` to pin 21 of left"),
        (BOARD, "fix lft s1", "did you mean `left`"),
        (BOARD, "pin y[0] J3", "has no IO pin J3"),
        (BOARD, "reserve 21 on left", "pin 21 of left"),
        (&with_connectors, "pin y[1] 99", "the board brings `y[1]` to pin 9"),
    ];
    for (board, rule, fault) in cases {
        on_board(board, rule).1.fails(1, &["rules.txt:4", fault]);
    }
}

#[test]
fn a_port_that_the_board_knows_by_another_name_gets_no_invented_pin() {
    on_board(&BOARD.replace("'clk'", "'osc'"), "").1.fails(1, &["`clk`", "`osc`", "--allow unpinned-port"]);
    let with = |port| {
        let pin = format!("<pin name='95' port='{port}'/>");
        BOARD.replace("</board>", &format!("<connector name='J' fpga='left'>{pin}</connector>{OPEN}</board>"))
    };
    const OPEN: &str =
        "<connector name='K' fpga='left' wires='3'/><connector name='L' fpga='right' wires='3'/>";
    on_board(&with("Y_1"), "").1.fails(1, &["`y[1]`", "`Y_1`"]);
    on_board(&with("y[7]"), "").1.warns(&["`y[7]`, which the design does not use"]);
}
