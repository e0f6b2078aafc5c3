//! Power and ground reach every piece, and cost nothing.

use crate::common::Sandbox;

const DEVICES: &str = r#"<library name="one"><cell type="inv" resource="area"/>
    <device name="d" cost="1" pins="2"><resource name="area" count="1"/></device></library>"#;

/// Two inverters with nothing in common but their supplies, whose pins have `direction`.
fn inverters(ports: &str, declarations: &str, direction: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let cell = format!(
        "cell (inv) {{ area : 1; pg_pin (VPWR) {{ {direction} }} pg_pin (VGND) {{ {direction} }}
           pin (A) {{ direction : input; }} pin (Y) {{ direction : output; function : \"!A\"; }} }}"
    );
    sandbox.write("a.lib", "library (p) { include_file (cells.inc); }").write("cells.inc", cell);
    sandbox.write("one.xml", DEVICES).write(
        "a.v",
        format!(
            "module top (a, b, y, z{ports}); input a, b; output y, z; {declarations}
               inv u (.A(a), .Y(y), .VPWR(vdd), .VGND(vss));
               inv v (.A(b), .Y(z), .VPWR(vdd), .VGND(vss));
             endmodule"
        ),
    );
    sandbox
}

#[test]
fn supplies_are_not_cut_and_take_no_pins() {
    for (ports, declarations, direction) in [
        (", vdd, vss", "input vdd, vss;", ""),
        (", vdd, vss", "inout vdd, vss;", "direction : inout;"),
        (", vdd, vss", "inout vdd, vss; supply1 vdd; supply0 vss;", ""),
        (", vdd, vss", "input vdd, vss; supply1 vdd; supply0 vss;", ""),
        ("", "supply1 vdd; supply0 vss;", ""),
        ("", "wire vdd, vss;", ""),
        ("", "wire vdd, vss;", "direction : inout;"),
    ] {
        let sandbox = inverters(ports, declarations, direction);
        let result = sandbox.netkerf("partition a.v --cells a.lib -k 2 --json --strict").json();
        assert!(result["cut"] == 0 && result["blocks"][0]["pins"] == 2, "{result}");
        sandbox.netkerf("assign a.v --cells a.lib --devices one.xml -o out").ok();
        assert_eq!(sandbox.netkerf("verify a.v out --cells a.lib --json").json()["pins"], 4);
        // Only the cells show that nothing drives such a wire, so that each device may have its own.
        if (declarations, direction) != ("wire vdd, vss;", "") {
            assert_eq!(sandbox.netkerf("verify a.v out --json").json()["pins"], 4);
        }
        let path = sandbox.read_json("out/assignment.json")["timing"].to_string();
        assert!(!path.contains("vdd") && !path.contains("vss"), "{path}");
    }
}

#[test]
fn the_board_brings_the_supplies_to_each_device() {
    let sandbox = inverters(", vdd, vss", "input vdd, vss;", "");
    sandbox.netkerf("assign a.v --cells a.lib --devices one.xml -o out").ok();
    sandbox.netkerf("convert a.v --cells a.lib -o a.json --strict").ok();
    let board = format!("out/{}", sandbox.read_json("out/assignment.json")["top"].as_str().unwrap());
    sandbox.write(
        "bench.v",
        "module inv (input A, VPWR, VGND, output Y); assign Y = VPWR === 1 && VGND === 0 ? !A : 1'bx; endmodule
         module bench; top t (.a(1'b0), .b(1'b1), .y(y), .z(z), .vdd(1'b1), .vss(1'b0));
           initial #1 $display(\"%b%b\", y, z); endmodule",
    );
    assert_eq!(sandbox.simulate(&["bench.v", &board, "out/fpga0.v", "out/fpga1.v"]).trim(), "10");
}
