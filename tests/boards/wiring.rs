//! Package pins on links, connectors and clocks; ports that must be beside their cells; and `verify`.

use serde_json::{Value, json};

use crate::common::{Sandbox, repository};
use crate::designs::{board, chain, map, ring_of_stages, sandbox};
use crate::recount::{Recount, pin_of, prove};

/// A chain of three, where wire `i` of a link joins pin `Ri` on its left to pin `L(i + 1)` on its right.
fn pinned() -> Sandbox {
    let wires: String = (0..16).map(|i| format!("<wire from='R{i}' to='L{}'/>", i + 1)).collect();
    let flipped: String = (0..16).map(|i| format!("<wire to='R{i}' from='L{}'/>", i + 1)).collect();
    let pins: String = (0..9).map(|i| format!("<pin name='J{i}'/>")).collect();
    let more = format!(
        "<link from='f0' to='f1'>{wires}</link><link from='f2' to='f1'>{flipped}</link>
        <connector name='J' fpga='f0'>{pins}</connector>
        <connector name='switch' fpga='f2'><pin name='S0'/><pin name='S1' port='mode'/></connector>
        <clock port='clk'><pin fpga='f0' name='C0'/><pin fpga='f1' name='C1'/><pin fpga='f2' name='C2'/></clock>"
    );
    let sandbox = sandbox(&ring_of_stages(3), &board(3, &[], 0, &more));
    map(&sandbox, "").ok();
    sandbox
}

#[test]
fn each_port_is_on_the_pin_that_the_board_wires() {
    let sandbox = pinned();
    let recount = Recount::of(&sandbox);
    assert!(!recount.inner.is_empty());
    for mut ends in recount.inner {
        ends.sort();
        let [left, right] = ends.map(|end| pin_of(&sandbox, &end));
        assert_eq!(right, format!("L{}", left.strip_prefix('R').unwrap().parse::<u32>().unwrap() + 1));
    }
    for (port, ends) in &recount.outer {
        for (end, pin) in ends.iter().map(|end| (&*end.0, pin_of(&sandbox, end))) {
            match port.as_str() {
                "clk" => assert_eq!(pin, end.replace('f', "C")),
                "mode" => assert_eq!((end, &*pin), ("f2", "S1")),
                _ => assert!((end == "f0" && pin.starts_with('J')) || (end, &*pin) == ("f2", "S0"), "{port}"),
            }
        }
    }
    prove(&sandbox);
}

#[test]
fn verify_finds_each_broken_rule_of_the_board() {
    let sandbox = pinned();
    let summary = sandbox.read_json("out/assignment.json");
    let changes: [(&str, Value, &str); 9] = [
        ("/links/0/wires", json!(2), "on 2 wires"),
        ("/links/1/load", json!(0), "states 0"),
        ("/links/0/to", json!("f2"), "no link between them"),
        ("/links/0/pins/0/1", json!("L99"), "does not wire together"),
        ("/hop_limit", json!(0), "more than 0 hops"),
        ("/connectors/0/wires", json!(1), "ports on 1 wires"),
        ("/connectors/1/fpga", json!("f1"), "no connector there"),
        ("/clocks", json!([]), "is no clock"),
        ("/fpgas/0/type", json!("hub"), "has no small named f0"),
    ];
    for (pointer, value, words) in changes {
        let mut changed = summary.clone();
        *changed["board"].pointer_mut(pointer).unwrap() = value;
        sandbox
            .write("out/assignment.json", changed.to_string())
            .netkerf("verify design.blif out")
            .fails(1, &[words]);
    }
    sandbox.write("out/assignment.json", summary.to_string());
    let list = sandbox.read("out/f0.pins.csv");
    let swapped = list.replace(",R0\n", ",X\n").replace(",R1\n", ",R0\n").replace(",X\n", ",R1\n");
    let changes = [
        (swapped, "does not wire together"),
        (list.replace(",C0\n", ",C9\n"), "brings it to pin C0"),
        (list.replace(",J0\n", ",K0\n"), "not on connector J"),
    ];
    for (list, words) in changes {
        sandbox.write("out/f0.pins.csv", list).netkerf("verify design.blif out").fails(1, &[words]);
    }
}

#[test]
fn a_listed_reset_takes_no_wire_of_a_link() {
    let sandbox =
        sandbox(&ring_of_stages(3), &board(3, &chain(3), 16, "<clock port='mode'/><clock port='other'/>"));
    map(&sandbox, "").warns(&["`other`, which the design does not use"]);
    assert_eq!(Recount::of(&sandbox).outer["mode"].len(), 3);
    prove(&sandbox);
}

#[test]
fn the_driver_of_an_inout_stays_at_its_connector() {
    let design = "module m(input a, input en, inout pad, output y);
        TBUF t(.I(a), .E(en), .O(pad)); IBUF b(.I(pad), .O(y)); endmodule
        (* blackbox *) module TBUF(input I, input E, output O); endmodule
        (* blackbox *) module IBUF(input I, output O); endmodule";
    let connectors =
        "<connector name='J' fpga='f0' wires='3'/><connector name='K' fpga='f2' wires='1' ports='pad'/>";
    let sandbox = sandbox("", &board(3, &chain(3), 3, connectors));
    sandbox.write("m.v", design).netkerf("assign m.v --devices library.xml --board board.xml -o out").ok();
    assert!(sandbox.read("out/cells.csv").contains("t,TBUF,f2,home"));
    assert!(sandbox.read("out/f2.pins.csv").contains("pad,inout,pad,port:pad"));
    assert!(!sandbox.read("out/f1.pins.csv").contains("inout"));
    sandbox.netkerf("verify m.v out").ok();
}

/// Three real parts in a row, with the button on the first and the lights on the last.
#[test]
fn real_parts_get_the_pins_of_the_board_and_place_and_route() {
    let design = "module lights(input clk, input button, output [3:0] led); reg [7:0] count = 0;
        always @(posedge clk) count <= count + button; assign led = {1'b1, button, count[7:6]}; endmodule";
    let (sandbox, board) = (Sandbox::new(), repository("formats/boards/pins.xml"));
    sandbox.run("xmllint", &["--noout", "--schema", &repository("formats/board.xsd"), &board]).ok();
    sandbox.write("lights.v", design).yosys("read_verilog lights.v; synth_ice40 -json lights.json");
    sandbox
        .netkerf_args(&["assign", "lights.json", "--devices", "ice40", "--board", &board, "-o", "out"])
        .ok();
    sandbox.netkerf("verify lights.json out").ok();
    let pins = |fpga: &str| -> Vec<String> {
        let file = sandbox.read(&format!("out/{fpga}.pcf"));
        file.lines()
            .filter(|line| line.starts_with("set_io"))
            .map(|line| line.rsplit(' ').next().unwrap().into())
            .collect()
    };
    assert!(
        pins("left").contains(&"44".into())
            && ["95", "96", "97", "98"].iter().all(|&pin| pins("right").contains(&pin.into()))
    );
    assert!(pins("middle").len() >= 2);
    sandbox.run("make", &["-C", "out", "middle.bin"]).ok();
}
