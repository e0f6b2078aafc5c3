//! The designer's own names, for nets and for the instances of a netlist that synthesis has flattened.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use crate::common::Sandbox;
use crate::designs::{pipeline, sandbox};

/// Three accumulators in a row, of two modules. Each register has a port of the next instance for another name.
const RTL: &str = "
module adder(input clk, input [7:0] a, output reg [7:0] total);
  always @(posedge clk) total <= total + a;
endmodule
module mixer(input clk, input [7:0] a, output reg [7:0] state);
  always @(posedge clk) state <= (state - a) ^ {a[0], state[7:1]};
endmodule
module top(input clk, input [7:0] x, output [7:0] y);
  wire [7:0] early, late;
  adder zeta(clk, x, early);
  mixer mid(clk, early, late);
  adder alpha(clk, late, y);
endmodule";

fn flattened() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("rtl.v", RTL).yosys("read_verilog rtl.v; synth_ice40 -top top; write_json design.json");
    sandbox
}

/// The devices with a home of the flip-flops that drive the wire `name`, which is found without netkerf's help.
fn homes_of(sandbox: &Sandbox, name: &str) -> BTreeSet<String> {
    let top = &sandbox.read_json("design.json")["modules"]["top"];
    let bits = top["netnames"][name]["bits"].as_array().unwrap();
    let rows = sandbox.table("out/cells.csv");
    let rows = rows.iter().filter(|row| bits.contains(&top["cells"][&row["cell"]]["connections"]["Q"][0]));
    let devices: Vec<_> = rows.map(|row| row["device"].clone()).collect();
    assert_eq!(devices.len(), bits.len());
    devices.into_iter().collect()
}

/// As Yosys writes it since it keeps instances in `$scopeinfo` cells: without their places in each `src`.
fn without_places_of_instances(value: &mut Value) {
    for (key, inner) in value.as_object_mut().into_iter().flatten() {
        match inner.as_str().filter(|_| key == "src") {
            Some(places) => {
                let is_instance =
                    |place: &&str| (10..13).any(|line| place.starts_with(&format!("rtl.v:{line}.")));
                *inner = places
                    .split('|')
                    .filter(|place| !is_instance(place))
                    .collect::<Vec<_>>()
                    .join("|")
                    .into();
            }
            None => without_places_of_instances(inner),
        }
    }
}

#[test]
fn instances_of_a_flattened_netlist_are_fixed_whatever_their_cells_are_called() {
    let sandbox = flattened();
    let options = "--devices ice40 --parts iCE40HX1K-TQ144 --no-timing --constraints rules.txt";
    sandbox.rules("fix fpga0 zeta\nfix fpga1 mid\nfix fpga2 alpha").assign_file("design.json", options).ok();
    let homes = ["early", "late", "y"].map(|name| Vec::from_iter(homes_of(&sandbox, name)));
    assert_eq!(homes, [["fpga0"], ["fpga1"], ["fpga2"]]);
    sandbox.netkerf("verify design.json out --constraints rules.txt").ok();
    // Only the ports of the instances cross, under the top module's names for them.
    let rows = sandbox.table("out/fpga1.pins.csv");
    for bus in ["early", "late"] {
        let named = rows.iter().filter(|row| row["net"].starts_with(bus) && row["port"] == row["net"]);
        assert_eq!(named.count(), 8, "{rows:?}");
    }
    assert!(rows.iter().all(|row| !row["net"].contains("SB_")), "{rows:?}");

    let mut design = sandbox.read_json("design.json");
    without_places_of_instances(&mut design);
    sandbox.write("design.json", design.to_string()).rules("fix fpga1 mid\nfix fpga0 port:y");
    std::fs::remove_dir_all(sandbox.path("out")).unwrap();
    sandbox.assign_file("design.json", options).ok();
    assert_eq!(["late", "y"].map(|name| Vec::from_iter(homes_of(&sandbox, name))), [["fpga1"], ["fpga0"]]);
}

#[test]
fn a_partition_of_whole_instances_cuts_only_their_ports() {
    let sandbox = flattened();
    let line = "partition design.json -k 3 --epsilon 0.6 --whole-instances 1 --json -o cut.part";
    // Two buses and the clock.
    assert_eq!(sandbox.netkerf(line).json()["cut"], 17);
    sandbox.netkerf("evaluate design.json cut.part --whole-instances 1").ok();
    sandbox.netkerf("partition design.json -k 4 -o four.part").ok();
    sandbox.netkerf("evaluate design.json four.part --whole-instances 1").fails(1, &["whole-instances"]);
}

#[test]
fn whole_instances_cost_the_devices_that_a_cut_through_one_saves() {
    let sandbox = sandbox(&pipeline(3, 4), &[("small", 30, 6)]);
    sandbox.assign("").ok();
    assert_eq!(sandbox.devices().len(), 2);
    sandbox.netkerf("verify design.blif out --whole-instances 1").fails(1, &["whole-instances"]);
    sandbox.assign("--whole-instances 5").ok();
    assert_eq!(BTreeSet::from(["s0/", "s1/", "s2/"].map(|stage| sandbox.holder(stage))).len(), 3);
    sandbox.netkerf("verify design.blif out --whole-instances 1").ok();

    sandbox.write("design.blif", ".model top\n.inputs a\n.outputs y\n.names a y\n0 1\n");
    sandbox.assign("--whole-instances 1").fails(2, &["shows no instances"]);
}

#[test]
fn a_blif_cell_keeps_its_name_and_its_wire_takes_the_readable_one() {
    let design = ".model top\n.inputs a b c\n.outputs y\n.names a b $abc$7\n11 1\n.names $abc$7 cpu.ready\n1 1\n\
        .names $abc$7 ready\n1 1\n.names cpu.ready c $abc$8\n10 1\n.names $abc$8 y\n1 1\n.end\n";
    let sandbox = sandbox(design, &[("small", 30, 1)]);
    sandbox.assign("").ok();
    let cells: BTreeMap<_, _> = sandbox
        .table("out/cells.csv")
        .into_iter()
        .map(|row| (row["cell"].clone(), row["device"].clone()))
        .collect();
    let ports = |cell: &str| Vec::from_iter(sandbox.pins(&cells[cell]).into_keys());
    assert_eq!([ports("$abc$7"), ports("$abc$8")], [["a", "b", "ready"], ["c", "ready", "y"]]);
    assert!(sandbox.read(&format!("out/{}.blif", cells["$abc$7"])).contains(".names a b $abc$7\n"));
    sandbox.netkerf("convert out/whole.blif --flatten -o flat.blif").ok();
    sandbox.assert_equivalent("cec", "design.blif", "flat.blif");
}
