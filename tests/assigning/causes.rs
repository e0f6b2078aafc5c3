//! The causes that a refusal or a dear result names, and that their remedies work. Also area as a resource.

use std::fmt::Write;

use crate::common::{Sandbox, repository};

const BITS: usize = 8;
const LANE: usize = 16;

/// Two lanes that each read every bit of a shift register, whose enable is the net `enable`.
fn configured(enable: &str) -> String {
    let mut text = String::from(
        ".model top\n.inputs clk en d\n.outputs a0 b0\n.latch en steady re clk 0\n.latch d k re clk 0\n",
    );
    for bit in 0..BITS {
        let before = bit.checked_sub(1).map_or("k".into(), |before| format!("k[{before}]"));
        writeln!(
            text,
            ".names {enable} {before} k[{bit}] m{bit}\n11- 1\n0-1 1\n.latch m{bit} k[{bit}] re clk 0"
        )
        .unwrap();
    }
    for (lane, at) in ["a", "b"].into_iter().flat_map(|lane| (0..LANE).map(move |at| (lane, at))) {
        let [near, far] = [1, 3].map(|step| (at + step) % LANE);
        writeln!(text, ".names {lane}{near} {lane}{far} k[{}] {lane}d{at}\n101 1\n01- 1", at % BITS).unwrap();
        writeln!(text, ".latch {lane}d{at} {lane}{at} re clk 0").unwrap();
    }
    text
}

fn with_parts(design: &str, luts: usize, more: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let parts = format!(
        "<library><cell type='$lut' resource='lut'/><cell type='$latch'/>
        <device name='part' cost='1' pins='6' {more}><resource name='lut' count='{luts}'/></device></library>"
    );
    sandbox.write("in.blif", design).write("parts.xml", parts);
    sandbox
}

const ASSIGN: &str = "assign in.blif --devices parts.xml -o out --preset fast --threads 1";

#[test]
fn a_refusal_names_the_bus_and_the_rule_against_its_copy() {
    let sandbox = with_parts(&configured("en"), 24, "available='2'");
    let words = ["nearest miss on 2 part", "pins and has 6", "`k` (8 bits)", "registers that sample `en`"];
    sandbox.netkerf(&format!("{ASSIGN} --replicate all")).fails(3, &words);

    sandbox.write("in.blif", configured("steady"));
    sandbox.netkerf(ASSIGN).fails(3, &["`k` (8 bits)", "copied only with --replicate all"]);
    let summary = sandbox.netkerf(&format!("{ASSIGN} --replicate all --json")).json();
    assert_eq!((&summary["cost"], &summary["warnings"]), (&2.0.into(), &serde_json::json!([])));
}

#[test]
fn a_result_far_above_its_bound_names_the_bus() {
    // Each bit of `w` has its own readers, so more devices do help.
    let mut design = String::from(".model top\n.inputs a\n.outputs y\n.names a y\n0 1\n");
    for (bit, other) in (0..12).flat_map(|bit| [(bit, (bit + 1) % 12), (bit, (bit + 2) % 12)]) {
        writeln!(
            design,
            ".inputs x{bit}_{other}\n.names w[{bit}] w[{other}] x{bit}_{other} n{bit}_{other}\n111 1"
        )
        .unwrap();
    }
    for bit in 0..12 {
        writeln!(design, ".names n{bit}_{} n{bit}_{} w[{bit}]\n10 1", (bit + 1) % 12, (bit + 2) % 12)
            .unwrap();
    }
    let sandbox = with_parts(&design, 120, "");
    sandbox.write("parts.xml", sandbox.read("parts.xml").replace("pins='6'", "pins='7'"));
    sandbox.netkerf(ASSIGN).warns(&[
        "for want of pins",
        "Its logic fits 4 part",
        "and has 7",
        "`w` (",
        "[far-above-bound]",
    ]);
}

#[test]
fn resets_that_split_the_tiles_are_named_and_merging_them_helps() {
    let mut design = String::from(
        "module top(input clk, rst_n, d, output o);\nwire [200:0] s; wire [199:0] r;\nassign s[0] = d, o = s[200];\n",
    );
    for at in 0..200 {
        writeln!(
            design,
            "SB_LUT4 #(.LUT_INIT(16'h00ff)) i{at} (.I0(1'b0), .I1(1'b0), .I2(1'b0), .I3(rst_n), .O(r[{at}]));"
        )
        .unwrap();
        writeln!(design, "SB_DFFR f{at} (.C(clk), .R(r[{at}]), .D(s[{at}]), .Q(s[{}]));", at + 1).unwrap();
    }
    let sandbox = Sandbox::new();
    sandbox.write("in.v", design + "endmodule\n");
    let options = "--devices ice40 --parts iCE40HX1K-TQ144 --preset fast --no-timing --threads 1";
    let words = [
        "must share their reset",
        "200 have 200 resets",
        "make 200 of those from `rst_n`",
        "opt_merge -share_all",
    ];
    sandbox.netkerf(&format!("assign in.v {options} -o out")).warns(&words);
    sandbox.netkerf(&format!("assign in.v {options} --available 1 -o one")).fails(3, &words);
    sandbox.yosys("read_verilog -lib +/ice40/cells_sim.v; read_verilog in.v; hierarchy -top top; proc; opt_merge -share_all; opt_clean; write_json in.json");
    sandbox
        .netkerf(&format!("assign in.json {options} --available 1 -o one --strict --allow no-frequency"))
        .ok();
}

#[test]
fn liberty_area_is_a_resource() {
    let sandbox = Sandbox::new();
    for file in ["sums.v", "cells.lib"] {
        std::fs::copy(repository(&format!("examples/cells/{file}")), sandbox.path(file)).unwrap();
    }
    let parts = "<library><cell type='$area' resource='area' count='100'/><cell type='DFF' resource='ff'/>
        <device name='die' cost='1' pins='40'><resource name='area' count='15000'/><resource name='ff' count='20'/></device></library>";
    sandbox.write("parts.xml", parts);
    sandbox
        .netkerf("assign sums.v --cells cells.lib --devices parts.xml --preset fast --replicate none -o out")
        .ok();
    let summary = sandbox.read_json("out/assignment.json");
    let total = |resource: &str| -> u64 {
        summary["devices"].as_array().unwrap().iter().map(|it| it["use"][resource].as_u64().unwrap()).sum()
    };
    // 48 XOR gates of 2.88, 72 NAND gates of 1.44 and 27 flip-flops of 7.2.
    assert_eq!((&summary["cost"], total("area"), total("ff")), (&3.0.into(), 43_632, 27));
    sandbox.netkerf("verify sums.v --cells cells.lib --devices parts.xml out").ok();
    sandbox.write("parts.xml", parts.replace("type='DFF'", "type='*'"));
    sandbox
        .netkerf("assign sums.v --devices parts.xml -o none")
        .fails(1, &["no cell of the design has one", "--cells"]);
}

#[test]
fn evaluate_takes_a_table_without_the_cells_that_are_for_simulation() {
    let design = ".model top\n.inputs clk d\n.outputs q\n.subckt SB_DFF C=clk D=d Q=q\n.cname r\n.subckt $assert A=q EN=d\n.cname check\n";
    let sandbox = Sandbox::new();
    sandbox.write("in.blif", design).netkerf("assign in.blif --devices ice40 -o out").ok();
    assert!(!sandbox.read("out/cells.csv").contains("check"));
    assert_eq!(sandbox.netkerf("evaluate in.blif out/cells.csv --json").json()["cut"], 0);
    sandbox.write("in.blif", format!("{design}.subckt SB_DFF C=clk D=q Q=x\n.cname lost\n"));
    sandbox.netkerf("evaluate in.blif out/cells.csv").fails(1, &["is given no block"]);
}
