//! A pin for each used port bit, and the buffers on new ports.

use crate::common::parts::Ports;
use crate::support::*;

const PORTS: &str = "input clk, input a, input unused, output y, output [2:0] again, output [1:0] fixed, output through, output open";

fn body(family: &str) -> String {
    pipeline(family, "p", 8, ["clk", "a", "y"])
        + "assign again = {y, y, through}, fixed = 2'b10, through = a;"
}

#[test]
fn every_used_port_bit_has_a_pin_of_its_own() {
    for family in ["ice40", "ecp5", "xc7"] {
        let devices = split(&sandbox(family, 4, PORTS, &body(family)), "");
        assert_eq!(devices.len(), 2);
        for bit in ["y", "again[0]", "again[1]", "again[2]", "fixed[0]", "fixed[1]", "through"] {
            let rows: Vec<_> = devices.iter().filter_map(|device| device.row_of(bit)).collect();
            assert!(
                matches!(rows[..], [row] if row[1] == "output" && row[3] == format!("port:{bit}")),
                "{bit}: {rows:?}"
            );
        }
        assert!(
            devices.iter().all(|device| device.row_of("unused").is_none() && device.row_of("open").is_none())
        );
        assert!(devices.iter().all(|device| device.summary["pins"] == device.rows.len()));
    }
}

#[test]
fn a_library_without_a_family_keeps_the_plain_rule() {
    let sandbox = sandbox("ice40", 0, PORTS, &body("ice40"));
    let device = "<device name='tiny' cost='1' pins='3'/>";
    let primitives = "<primitive types='SB_*' outputs='O Q'/>";
    sandbox.write("tiny.xml", format!("<library><cell type='*'/>{primitives}{device}</library>"));
    let devices = split(&sandbox, "");
    assert_eq!((devices.len(), devices[0].rows.len()), (1, 3));
}

#[test]
fn constant_outputs_count_against_the_pins() {
    let sandbox = sandbox("ice40", 4, "output [49:0] fixed", "assign fixed = 50'h155555;");
    let devices = split(&sandbox, "");
    assert_eq!((devices.len(), devices.iter().map(|device| device.rows.len()).sum()), (2, 50));
}

#[test]
fn each_port_of_a_xilinx_device_has_one_buffer() {
    let own = "IBUF own_in (.I(a), .O(n)); OBUF own_out (.I(m), .O(y)); IOBUF own_io (.IO(io), .I(n), .T(m), .O(k));";
    let body = format!("wire n, m, k;\n{own}\n{}", pipeline("xc7", "p", 8, ["clk", "k", "m"]));
    let devices = split(&sandbox("xc7", 4, "input clk, input a, output y, inout io", &body), "");
    assert_eq!(devices.len(), 2);
    for device in &devices {
        let cells: Vec<_> = device.module["cells"].as_object().unwrap().values().collect();
        for (name, port) in device.module["ports"].as_object().unwrap() {
            let (kind, pad) = match port["direction"].as_str().unwrap() {
                "input" => ("IBUF", "I"),
                "output" => ("OBUF", "O"),
                _ => ("IOBUF", "IO"),
            };
            let touches = |cell: &&&serde_json::Value| {
                cell["connections"].as_object().unwrap().values().any(|bits| *bits == port["bits"])
            };
            let on_port: Vec<_> = cells.iter().filter(touches).collect();
            assert!(
                matches!(on_port[..], [cell] if cell["type"] == kind && cell["connections"][pad] == port["bits"]),
                "{name}"
            );
        }
    }
}

#[test]
fn a_pad_has_the_direction_of_the_designs_port() {
    let body =
        "SB_IO in (.PACKAGE_PIN(a), .INPUT_CLK(clk), .D_IN_0(n)); SB_IO out (.PACKAGE_PIN(y), .D_OUT_0(n));
                SB_IO both (.PACKAGE_PIN(io), .D_OUT_0(n), .OUTPUT_ENABLE(n));";
    let sandbox = sandbox("ice40", 4, "input clk, input a, output y, inout io", body);
    let devices = split(&sandbox, constrain(&sandbox, "apart in out both"));
    for (cell, port, direction) in [("in", "a", "input"), ("out", "y", "output"), ("both", "io", "inout")] {
        assert!(devices.iter().all(
            |device| device.row_of(port).map(|row| &row[1][..]) == device.has(cell).then_some(direction)
        ));
    }
}

#[test]
fn the_board_behaves_as_the_design_in_every_format() {
    let outputs = [("y", 1), ("again", 3), ("fixed", 2), ("through", 1)];
    let bench = Ports { clocks: &["clk"], inputs: &[("a", 1)], outputs: &outputs }.bench("top", 40);
    for (family, models) in [("ice40", "ice40"), ("ecp5", "ecp5"), ("xc7", "xilinx")] {
        let sandbox = sandbox(family, 4, PORTS, &body(family));
        let expected = sandbox.write("bench.v", &bench).simulate_on(models, &["design.v"]);
        assert!(expected.contains("1 111 10 1") && expected.contains("0 001 10 1"), "{expected}");
        for format in ["blif", "json", "verilog"] {
            assign(&sandbox, &format!("--format {format}")).ok();
            sandbox.netkerf("verify design.v out").ok();
        }
        assert_eq!(sandbox.simulate_on(models, &["out/whole.v"]), expected, "{family}");
    }
}

#[test]
fn too_few_pins_are_refused_with_the_limit_named() {
    let body = "SB_RAM40_4K ram (.WDATA(a[15:0]), .MASK(a[31:16]), .RDATA(y));";
    assign(&sandbox("ice40", 4, "input [31:0] a, output [15:0] y", body), "")
        .fails(3, &["pins", "multiplex"]);
}
