//! What stays in one device, and what it is counted as.

use crate::support::*;

const PORTS: &str = "input clk, input a, input b, output y";

fn carry(name: &str, [input, first, second, output]: [&str; 4]) -> String {
    format!("SB_CARRY {name} (.CI({input}), .I0({first}), .I1({second}), .CO({output}));\n")
}

/// What a design that fits in one device takes of `resource`.
fn count(family: &str, body: &str, resource: &str) -> u64 {
    let devices = split(&sandbox(family, 100, PORTS, body), "");
    assert_eq!(devices.len(), 1);
    devices[0].uses(resource)
}

#[test]
fn dedicated_nets_stay_in_a_device() {
    let ice40 = carry("first", ["1'b0", "a", "b", "n"]) + &carry("second", ["n", "a", "clk", "y"]);
    let buffered = carry("first", ["1'b0", "a", "b", "n"])
        + "SB_GB gb (.USER_SIGNAL_TO_GLOBAL_BUFFER(n), .GLOBAL_BUFFER_OUTPUT(m));"
        + &lut("ice40", "second", "y", &["m"]);
    let ecp5_carry =
        "CCU2C #(.INIT0(0)) first (.A0(a), .COUT(n)); CCU2C #(.INIT0(0)) second (.CIN(n), .S0(y));";
    let ecp5_mux = lut("ecp5", "first", "n", &["a"]) + "PFUMX second (.ALUT(n), .BLUT(a), .C0(b), .Z(y));";
    let xc7_mux = lut("xc7", "first", "n", &["a"])
        + "MUXF7 middle (.I0(n), .I1(a), .S(b), .O(m)); MUXF8 second (.I0(m), .I1(a), .S(b), .O(y));";
    let cases = [
        ("ice40", &ice40[..]),
        (
            "ice40",
            "(* BEL = \"X0/Y5/mac16_0\" *) SB_MAC16 first (.CLK(clk), .ACCUMCO(n)); SB_MAC16 second (.ACCUMCI(n), .CO(y));",
        ),
        ("ice40", &buffered),
        ("ecp5", ecp5_carry),
        ("ecp5", &ecp5_mux),
        ("xc7", &xc7_mux),
        ("xc7", "wire [3:0] c; CARRY4 first (.S({4{a}}), .CO(c)); CARRY4 second (.CI(c[3]), .O(y));"),
        (
            "xc7",
            "wire [47:0] p; DSP48E1 first (.CLK(clk), .PCOUT(p)); DSP48E1 second (.PCIN(p), .OVERFLOW(y));",
        ),
        ("xc7", "RAMB36E1 first (.CASCADEOUTA(n)); RAMB36E1 second (.CASCADEINA(n), .SBITERR(y));"),
        ("xc7", "ODDR first (.C(clk), .D1(a), .D2(b), .Q(n)); OBUF second (.I(n), .O(y));"),
    ];
    cases.into_iter().for_each(|(family, body)| assert_inseparable(family, PORTS, body, ["first", "second"]));
}

#[test]
fn a_chain_that_no_part_holds_is_refused() {
    let links =
        (0..12).map(|n| carry(&format!("c{n}"), [&format!("n[{n}]"), "a", "b", &format!("n[{}]", n + 1)]));
    let body = "wire [12:0] n; assign n[0] = 0, y = n[12];".to_owned() + &links.collect::<String>();
    assign(&sandbox("ice40", 8, PORTS, &body), "").fails(3, &["12 cells", "dedicated wires"]);
}

#[test]
fn the_drivers_of_a_tristate_net_stay_together() {
    let body = "\\$_TBUF_ first (.A(a), .E(b), .Y(y)); \\$_TBUF_ second (.A(b), .E(a), .Y(y));";
    let (sandbox, allow) = (sandbox("ice40", 100, PORTS, body), "--allow unbuildable-cell");
    assert_together(&split(&sandbox, allow), &["first", "second"]);
    let apart = constrain(&sandbox, "apart first second");
    assign(&sandbox, &format!("{allow} {apart}")).fails(1, &["share a device"]);
}

#[test]
fn synchronisers_are_neither_cut_nor_copied() {
    let stages = |source| {
        flip_flop("ice40", "first", "s[0]", "clk", source)
            + &flip_flop("ice40", "second", "s[1]", "clk", "s[0]")
    };
    let head = flip_flop("ice40", "head", "h", "clk", "a") + &lut("ice40", "tail", "y", &["s[1]", "h"]);
    // Yosys leaves the mark on the wire.
    let marked = format!("(* ASYNC_REG = \"TRUE\" *) wire [1:0] s;\n{}{head}", stages("h"));
    assert_inseparable("ice40", PORTS, &marked, ["first", "second"]);
    let on_cells =
        format!("wire [1:0] s;\n{}{head}", stages("h").replace("SB_DFF", "(* async_reg *) SB_DFF"));
    assert_inseparable("ice40", PORTS, &on_cells, ["first", "second"]);
    // Two flip-flops behind a port need no mark.
    let bare = sandbox("ice40", 1, PORTS, &format!("wire [1:0] s;\n{}{head}", stages("b")));
    assign(&bare, "").fails(3, &["synchroniser"]);

    let unmarked = sandbox("ice40", 100, PORTS, &marked.replace("TRUE", "FALSE"));
    assert_eq!(split(&unmarked, constrain(&unmarked, "apart first second")).len(), 2);
}

#[test]
fn a_synchroniser_is_not_copied_even_to_save_pins() {
    // Each side has three pins: the clock, `h`, and its own output. So each needs its own `stage`.
    let side = |name: &str, output: &str| {
        lut("ice40", name, &format!("{name}_d"), &["s", "h"])
            + &flip_flop("ice40", &format!("{name}_f"), output, "clk", &format!("{name}_d"))
    };
    let design = |mark: &str| {
        let stage = format!("{mark} {}", flip_flop("ice40", "stage", "s", "clk", "h"));
        let body =
            flip_flop("ice40", "head", "h", "clk", "a") + &stage + &side("near", "y") + &side("far", "z");
        let sandbox = sandbox("ice40", 0, "input clk, input a, output y, output z", &body);
        sandbox.write("tiny.xml", library("ice40", 9, 3));
        constrain(&sandbox, "fix fpga0 head\nfix fpga1 near*\nfix fpga2 far*");
        sandbox
    };
    let devices = split(&design(""), "--replicate all --constraints rules.txt");
    assert_eq!(devices.iter().filter(|device| device.has("stage")).count(), 2);
    assign(&design("(* ASYNC_REG = 1 *)"), "--replicate all --constraints rules.txt --preset fast")
        .fails(3, &["pins"]);
}

#[test]
fn a_flip_flop_shares_a_cell_only_with_a_lut_that_feeds_it_alone() {
    let pair = lut("ice40", "l", "n", &["a", "b"]) + &flip_flop("ice40", "f", "q", "clk", "n");
    // Two cells of each device make its constants.
    assert_eq!(count("ice40", &(pair.clone() + "assign y = q;"), "lc"), 2 + 1);
    assert_eq!(count("ice40", &(pair.clone() + "assign y = n;"), "lc"), 2 + 2);
    assert_eq!(count("ice40", &(pair + &lut("ice40", "m", "y", &["n", "q"])), "lc"), 2 + 3);
}

#[test]
fn a_carry_shares_a_cell_only_with_the_lut_on_its_inputs() {
    let chain = carry("c", ["1'b0", "a", "b", "n"]) + &lut("ice40", "end_", "y", &["s", "1'b0", "1'b0", "n"]);
    assert_eq!(count("ice40", &(chain.clone() + &lut("ice40", "l", "s", &["1'b0", "a", "b"])), "lc"), 2 + 2);
    assert_eq!(count("ice40", &(chain + &lut("ice40", "l", "s", &["a", "b"])), "lc"), 2 + 3);
    // A carry alone takes in the inverter before it.
    let inverter = lut("ice40", "l", "s", &["1'b0", "1'b0", "1'b1", "b"]);
    assert_eq!(count("ice40", &(inverter + &carry("c", ["1'b0", "a", "s", "y"])), "lc"), 2 + 2);
    // One cell leads the signal into the chain, and one out of it.
    assert_eq!(count("ice40", &carry("c", ["clk", "a", "b", "y"]), "lc"), 2 + 3);
}

#[test]
fn flip_flops_share_a_tile_only_with_the_same_controls() {
    let cells = |count: usize, text: &str| {
        let numbered =
            |n| text.replace('#', &format!("f{n}_{count} ")).replace('@', &format!("q{n}_{count}"));
        (0..count).map(numbered).collect::<String>()
    };
    let plain = cells(9, "SB_DFF #(.C(clk), .D(a), .Q(@));");
    assert_eq!(count("ice40", &plain, "tile"), 2);
    let others = cells(1, "SB_DFFE #(.C(clk), .E(b), .D(a), .Q(@));")
        + &cells(2, "SB_DFFN #(.C(clk), .D(a), .Q(@));")
        + &cells(3, "SB_DFFSR #(.C(clk), .R(b), .D(a), .Q(@));")
        + &cells(4, "SB_DFFS #(.C(clk), .S(b), .D(a), .Q(@));");
    assert_eq!(count("ice40", &(plain + &others), "tile"), 2 + 3);

    let enabled = |text: &str| cells(3, &text.replace('?', "a")) + &cells(4, &text.replace('?', "b"));
    assert_eq!(count("ecp5", &enabled("TRELLIS_FF #(.CLK(clk), .CE(?), .DI(a), .Q(@));"), "tile"), 1);
    assert_eq!(count("xc7", &enabled("FDRE #(.C(clk), .CE(?), .D(a), .Q(@));"), "slice"), 2);
}

#[test]
fn a_device_that_overflows_once_packed_is_searched_for_again() {
    // The logic would go in two parts, but each has one tile, and so room for eight flip-flops.
    let sandbox = sandbox("ice40", 0, PORTS, &pipeline("ice40", "p", 17, ["clk", "a", "y"]));
    sandbox.write("tiny.xml", library("ice40", 12, 40).replace("'tile' count='16'", "'tile' count='1'"));
    let devices = split(&sandbox, "");
    assert!(devices.len() >= 3 && devices.iter().all(|device| device.cells("SB_DFF").len() <= 8));
}

#[test]
fn a_lut_without_its_contents_is_refused() {
    for family in ["ice40", "ecp5", "xc7"] {
        let sandbox = sandbox(family, 9, PORTS, &lut(family, "l", "y", &["a", "b"]));
        let write = |flags| format!("read_verilog design.v; write_blif {flags} design.blif");
        let assign = || sandbox.netkerf(&format!("assign design.blif --devices {family} -o out"));
        sandbox.yosys(&write(""));
        assign().fails(1, &["INIT", "write_blif -param -attr -cname"]);
        sandbox.yosys(&write("-param -attr -cname"));
        assign().ok();
        assert!(sandbox.read("out/fpga0.blif").contains("0110100110010110"));
    }
}

#[test]
fn cells_that_are_not_the_familys_are_refused() {
    let sandbox = sandbox("ice40", 9, PORTS, "SB_CARRY c (y, a, b, clk);");
    assign(&sandbox, "").fails(1, &["by position", "--cells"]);
    sandbox.write("and.blif", ".model top\n.inputs a b\n.outputs y\n.names a b y\n11 1\n");
    sandbox.netkerf("assign and.blif --devices ecp5 -o out").fails(1, &["`$lut`", "synth_ecp5"]);
}

#[test]
fn special_cells_choose_the_part_and_the_package() {
    let part = |body: &str| {
        let sandbox = sandbox("ice40", 1, PORTS, body);
        sandbox.netkerf("assign design.v --devices ice40 -o out").ok();
        let summary = sandbox.read_json("out/assignment.json");
        let devices = summary["devices"].as_array().unwrap().iter();
        devices.map(|device| device["type"].as_str().unwrap()).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(part(&flip_flop("ice40", "f", "y", "clk", "a")), "iCE40HX1K-VQ100");
    assert_eq!(part("SB_PLL40_CORE pll (.REFERENCECLK(clk), .LOCK(y));"), "iCE40HX1K-TQ144");
    assert_eq!(part("SB_SPRAM256KA ram (.CLOCK(clk), .DATAOUT(y));"), "iCE40UP5K-SG48");
    let buffers = (0..9).map(|n| {
        lut("ice40", &format!("l{n}"), &format!("s{n}"), &["a"])
            + &format!("SB_GB g{n} (.USER_SIGNAL_TO_GLOBAL_BUFFER(s{n}), .GLOBAL_BUFFER_OUTPUT(r{n}));")
            + &format!("SB_DFFR f{n} (.C(clk), .R(r{n}), .D(b), .Q(q{n}));")
    });
    assert_eq!(part(&buffers.collect::<String>()), "iCE40HX1K-VQ100 iCE40HX1K-VQ100");
}
