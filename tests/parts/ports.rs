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
        .fails(3, &["48 of the design's ports", "8 too few", "`a` (32 bits)"]);
}

#[test]
fn an_inout_that_is_always_driven_has_a_pin_of_its_own() {
    let body = pipeline("ice40", "p", 8, ["clk", "a", "q"]) + "assign io = {1'bz, q, q, b, 1'b1};";
    let sandbox = sandbox("ice40", 4, "input clk, input a, input b, inout [4:0] io", &body);
    sandbox.netkerf("convert design.v -o design.json").ok();
    sandbox.netkerf("convert design.v -o design.blif").ok();
    for design in ["design.v", "design.json", "design.blif"] {
        sandbox
            .netkerf(&format!(
                "assign {design} --devices tiny.xml --parts tiny --no-startup --format json -o out"
            ))
            .ok();
        sandbox.netkerf(&format!("verify {design} out")).ok();
        let devices = devices(&sandbox);
        for bit in ["io[0]", "io[1]", "io[2]", "io[3]", "b"] {
            let row = devices.iter().find_map(|device| device.row_of(bit)).expect(bit);
            assert!(
                row[3].matches("port:").count() == 1 && (row[1] == "input") == (bit == "b"),
                "{design}: {row:?}"
            );
        }
        assert!(devices.iter().all(|device| device.row_of("io[4]").is_none()));
    }
}

#[test]
fn inouts_on_one_net_share_a_pin_and_a_one_way_link_between_them_is_refused() {
    let sandbox =
        sandbox("ice40", 4, "inout p, q, output y", &(lut("ice40", "l", "y", &["p"]) + "assign q = p;"));
    sandbox.netkerf("assign design.v --devices tiny.xml -o out").fails(1, &["pass a `z` one way"]);
    let [inout, y] =
        [("inout", 2), ("output", 3)].map(|(way, bit)| serde_json::json!({"direction": way, "bits": [bit]}));
    let cell = serde_json::json!({"type": "SB_LUT4", "parameters": {"LUT_INIT": "01"}, "connections": {"I0": [2], "O": [3]}});
    let top = serde_json::json!({"ports": {"p": inout, "q": inout, "y": y}, "cells": {"l": cell}});
    sandbox.write("joined.json", serde_json::json!({"modules": {"top": top}}).to_string());
    sandbox.netkerf("assign joined.json --devices tiny.xml -o out").warns(&["joins them on one pin: `q`"]);
}

#[test]
fn an_inout_behind_an_io_cell_stays_one_in_blif() {
    let sandbox =
        sandbox("xc7", 4, "input a, t, output y, inout io", "IOBUF b (.IO(io), .I(a), .T(t), .O(y));");
    sandbox.netkerf("convert design.v -o design.blif").ok();
    sandbox.write("design.blif", sandbox.read("design.blif").split(".end").next().unwrap());
    sandbox.netkerf("assign design.blif --devices tiny.xml --parts tiny --format json -o out").ok();
    assert_eq!(devices(&sandbox)[0].row_of("io").unwrap()[1], "inout");
}

/// Two FPGAs, of which only `left` has a connector.
const BOARD: &str = "<board><fpga name='left' type='tiny'/><fpga name='right' type='tiny'/>
    <link from='left' to='right' wires='9'/><connector name='J' fpga='left' wires='9'/>
    <clock port='clk'/><clock port='rst'/></board>";

#[test]
fn what_works_only_at_a_pin_is_on_the_fpga_of_its_connector() {
    let ends = "IDDRX1F first (.D(a), .SCLK(clk), .RST(rst), .Q0(p)); ODDRX1F last (.D0(q), .D1(q), .SCLK(clk), .RST(rst), .Q(early));
        DELAYG late (.A(early), .Z(y));
        bufif1 gate (t, q, p);";
    let body = pipeline("ecp5", "p", 2, ["clk", "p", "q"]) + ends;
    let sandbox = sandbox("ecp5", 8, "input clk, rst, a, output y, t", &body);
    let more = "<cell type='bufif1' count='0'/><device ";
    sandbox.write("tiny.xml", sandbox.read("tiny.xml").replace("<device ", more)).write("board.xml", BOARD);
    let devices = split(&sandbox, &format!("--board board.xml {}", constrain(&sandbox, "fix right p_*")));
    let left = devices.iter().find(|device| device.summary["name"] == "left").unwrap();
    assert!(["first", "last", "late", "gate"].iter().all(|cell| left.has(cell)));
}

#[test]
fn a_reset_that_the_board_brings_has_its_buffer_on_each_device() {
    let body = "IBUF own (.I(rst), .O(r)); FDRE #(.INIT(1'b0)) f (.C(clk), .CE(1'b1), .R(r), .D(a), .Q(q)), g (.C(clk), .CE(a), .R(r), .D(q), .Q(y));";
    let sandbox = sandbox("xc7", 8, "input clk, rst, a, output y", body);
    sandbox.write("board.xml", BOARD);
    let devices =
        split(&sandbox, &format!("--board board.xml {}", constrain(&sandbox, "fix right f\nfix left g")));
    assert!(devices.len() == 2 && devices.iter().all(|device| device.has("own")));
}

#[test]
fn the_pins_and_standards_in_a_netlist_hold_unless_a_constraint_differs() {
    let ports = r#"(* PACKAGE_PIN = "H5" *) input a, (* IOSTANDARD = "LVCMOS25", LOC = "A1,A2" *) input [1:0] b, output y"#;
    let body =
        lut("xc7", "l", "n", &["a", "b[0]", "b[1]"]) + r#"OBUF #(.IOSTANDARD("LVCMOS18")) o (.I(n), .O(y));"#;
    let sandbox = sandbox("xc7", 8, ports, &body);
    let line =
        format!("assign design.v --devices xc7 -o out {}", constrain(&sandbox, "standard b[1] LVCMOS15"));
    sandbox
        .netkerf(&format!("{line} --allow constraint-dropped"))
        .warns(&["cannot be obeyed", "`LOC=A1,A2`"]);
    let written = sandbox.read("out/fpga0.xdc");
    for part in [
        "H5 IOSTANDARD LVCMOS33} [get_ports a]",
        "25} [get_ports {b[0]}",
        "15} [get_ports {b[1]}",
        "18} [get_ports y]",
    ] {
        assert!(written.contains(part), "no `{part}` in:\n{written}");
    }
}

#[test]
fn unknown_bits_and_real_parameters_survive_every_format() {
    let pll = "MMCME2_BASE #(.CLKIN1_PERIOD(\"10.500000\")) pll (.CLKIN1(a), .RST(1'bx), .LOCKED(y));";
    let sandbox = sandbox("xc7", 8, "input a, output y", pll);
    sandbox.netkerf("convert design.v -o design.json").ok();
    for format in ["blif", "verilog"] {
        sandbox.netkerf(&format!("assign design.json --devices xc7 --format {format} -o out")).ok();
        sandbox.netkerf("verify design.json out").ok();
    }
    assert!(sandbox.read("out/fpga0.v").contains(".CLKIN1_PERIOD(10.500000)"));
}

#[test]
fn io_registers_of_opposite_edges_never_share_a_tile() {
    let cell = |n: usize| {
        format!(
            "SB_IO #(.PIN_TYPE(6'b010101), .NEG_TRIGGER(1'b{})) io{n} (.PACKAGE_PIN(y[{n}]), .OUTPUT_CLK(clk), .D_OUT_0(a));",
            n % 2
        )
    };
    let sandbox = sandbox("ice40", 8, "input clk, a, output [7:0] y", &(0..8).map(cell).collect::<String>());
    let line = "assign design.v --devices ice40 --parts iCE40HX1K-TQ144 --format json -o out";
    sandbox.netkerf(line).ok();
    let pins: Vec<_> =
        (0..8).map(|n| devices(&sandbox)[0].row_of(&format!("y[{n}]")).unwrap()[4].clone()).collect();
    let placed = |pins: &[String]| {
        let rules: Vec<_> = pins.iter().enumerate().map(|(n, pin)| format!("pin y[{n}] {pin}")).collect();
        sandbox.netkerf(&format!("{line} {}", constrain(&sandbox, &rules.join("\n"))))
    };
    placed(&pins).ok();
    // Icestorm's database has these two in tile (0, 14).
    placed(&["1".into(), "2".into()]).fails(1, &["in the same tile"]);
    let enabled = cell(0).replace(".D_OUT_0", ".CLOCK_ENABLE(a), .D_OUT_0");
    let plain = "SB_IO #(.PIN_TYPE(6'b011001)) plain (.PACKAGE_PIN(y[1]), .CLOCK_ENABLE(1'b1), .D_OUT_0(a));";
    sandbox
        .write("design.v", format!("module top (input clk, a, output [1:0] y); {enabled} {plain} endmodule"));
    placed(&["1".into(), "2".into()]).fails(1, &["in the same tile"]);
}

#[test]
fn a_boards_clock_may_go_to_the_pad_of_a_pll() {
    let body = "SB_PLL40_PAD pll (.PACKAGEPIN(clk), .PLLOUTGLOBAL(fast));".to_owned()
        + &pipeline("ice40", "p", 2, ["fast", "a", "y"]);
    let sandbox = sandbox("ice40", 8, "input clk, a, output y", &body);
    sandbox.write("board.xml", BOARD);
    let devices = split(&sandbox, "--board board.xml");
    assert!(devices.iter().all(|device| device.has("pll") == device.row_of("clk").is_some()));
}

#[test]
fn a_ports_attributes_go_to_its_pin_and_not_to_a_link() {
    let ports = r#"input clk, a, (* OPENDRAIN = "ON", PULLMODE = "UP", DRIVE = 8 *) output y"#;
    let sandbox = sandbox(
        "ecp5",
        8,
        ports,
        &(pipeline("ecp5", "p", 2, ["clk", "a", "y"]) + &lut("ecp5", "g", "", &["a"])),
    );
    sandbox.write("board.xml", BOARD.replace("tiny", "LFE5U-25F-CABGA381"));
    let line = format!(
        "assign design.v --devices ecp5 --board board.xml -o out {}",
        constrain(&sandbox, "fix right p_*\nfix left g")
    );
    sandbox.netkerf(&line).ok();
    assert!(sandbox.read("out/left.lpf").contains("PULLMODE=UP OPENDRAIN=ON DRIVE=8;"));
    assert!(
        ["right.lpf", "right.json"]
            .iter()
            .all(|file| !sandbox.read(&format!("out/{file}")).contains("OPENDRAIN"))
    );
}

#[test]
fn an_output_that_blif_leaves_undefined_floats() {
    let sandbox = sandbox("ice40", 4, "", "");
    sandbox.write(
        "a.blif",
        ".model top\n.inputs io a\n.outputs io y z\n.names $undef\n.conn a z\n.conn $undef y\n.conn $undef io\n.end\n",
    );
    sandbox
        .netkerf("assign a.blif --devices tiny.xml --parts tiny --format json -o out")
        .warns(&["`$undef`, so no pin drives them", "0: `y` "]);
    sandbox.netkerf("verify a.blif out").ok();
    assert!(devices(&sandbox)[0].row_of("y").is_none());
    assert!(devices(&sandbox)[0].row_of("io").is_none());
}
