//! What the tests share: a test bench for designs with one set of ports, and small device libraries.

use serde_json::Value;

use crate::common::Sandbox;

/// The header of every design that [`trace`] simulates.
pub const HEADER: &str = "module top (input clk, input [7:0] i, output [7:0] o, inout [1:0] io);";

/// Drives the inputs at random, and each inout for a part of the time.
const BENCH: &str = r#"
module bench;
  reg clk = 0;
  reg [7:0] i = 0;
  reg [3:0] outside = 0;
  wire [7:0] o;
  wire [1:0] io = {outside[3] ? outside[1] : 1'bz, outside[2] ? outside[0] : 1'bz};
  top top (PORTS);
  initial repeat (200) begin
    #10 {outside, i} = $random;
    #10 clk = 1;
    #10 $display("%b %b", o, io);
    clk = 0;
  end
endmodule
"#;

/// What the module `top` of `files` puts out.
pub fn trace(sandbox: &Sandbox, files: &[&str]) -> String {
    run_bench(sandbox, files, ".clk(clk), .i(i), .o(o), .io(io)")
}

/// The same, for a module that has been through BLIF and has a port for each bit.
pub fn scalar_trace(sandbox: &Sandbox, files: &[&str]) -> String {
    let buses = [("i", 8), ("o", 8), ("io", 2)];
    let bits = buses
        .iter()
        .flat_map(|&(bus, width)| (0..width).map(move |bit| format!(", .\\{bus}[{bit}] ({bus}[{bit}])")));
    run_bench(sandbox, files, &(".clk(clk)".to_owned() + &bits.collect::<String>()))
}

fn run_bench(sandbox: &Sandbox, files: &[&str], ports: &str) -> String {
    sandbox.write("bench.v", BENCH.replace("PORTS", ports));
    let trace = sandbox.simulate(&[&["-s", "bench"], files, &["bench.v"]].concat());
    let distinct: std::collections::BTreeSet<_> = trace.lines().collect();
    assert!(distinct.len() > 3, "the design does nothing:\n{trace}");
    trace
}

/// A sandbox that holds `design.v`.
pub fn with_design(text: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("design.v", text);
    sandbox
}

/// Writes `parts.xml`, whose one device holds `cells` cells of any type.
pub fn write_parts(sandbox: &Sandbox, cells: usize) {
    let device =
        format!(r#"<device name="part" cost="1" pins="64"><resource name="cell" count="{cells}"/></device>"#);
    sandbox.write(
        "parts.xml",
        format!(r#"<library name="parts"><cell type="*" resource="cell"/>{device}</library>"#),
    );
}

/// The board's netlist and the devices', as paths.
pub fn netlists_in(sandbox: &Sandbox, folder: &str) -> Vec<String> {
    let summary = sandbox.read_json(&format!("{folder}/assignment.json"));
    let devices = summary["devices"].as_array().unwrap().iter().map(|device| &device["netlist"]);
    [&summary["top"]]
        .into_iter()
        .chain(devices)
        .map(|file| format!("{folder}/{}", file.as_str().unwrap()))
        .collect()
}

pub fn stats(sandbox: &Sandbox, arguments: &str) -> Value {
    sandbox.netkerf(&format!("stats {arguments} --json")).json()
}

/// Asserts that the design, its copy and its split into devices of two cells all behave alike. `HEADER`
/// in `text` stands for the usual one.
#[track_caller]
pub fn survives(text: &str) -> Sandbox {
    survives_in(text, 2)
}

/// The same for devices of so many `cells`.
#[track_caller]
pub fn survives_in(text: &str, cells: usize) -> Sandbox {
    let sandbox = with_design(&text.replace("HEADER", HEADER));
    let expected = trace(&sandbox, &["design.v"]);
    sandbox.netkerf("convert design.v -o copy.v").ok();
    assert_eq!(trace(&sandbox, &["copy.v"]), expected, "{}", sandbox.read("copy.v"));
    write_parts(&sandbox, cells);
    sandbox.netkerf("assign design.v --devices parts.xml --preset fast --threads 1 -o out").ok();
    let files = netlists_in(&sandbox, "out");
    let files: Vec<_> = files.iter().map(String::as_str).collect();
    assert_eq!(trace(&sandbox, &files), expected, "{}", sandbox.read("out/whole.v"));
    sandbox.netkerf("verify design.v out").ok();
    sandbox
}
