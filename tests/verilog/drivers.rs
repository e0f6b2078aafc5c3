//! Nets with no driver or with several, simulated beside their pieces.

use serde_json::json;

use crate::bench::{HEADER, stats, survives, survives_in, trace, with_design, write_parts};

#[test]
fn an_assignment_goes_one_way() {
    for (body, types) in [
        ("bufif1 (n, i[0], i[1]); assign io[0] = n; and (o[0], n, i[2]);", json!({"and": 1, "bufif1": 2})),
        ("and (n, i[0], i[1]); assign io[0] = n, o[0] = n;", json!({"and": 1, "buf": 1})),
        ("assign n = io[0]; bufif1 (n, i[0], i[1]); assign o[0] = n;", json!({"assign": 1, "bufif1": 1})),
        ("assign io[1] = io[0]; not (o[0], io[0]);", json!({"assign": 1, "not": 1})),
        ("tri1 t; bufif1 (n, i[0], i[1]); assign t = n, o[1:0] = {t, n};", json!({"bufif1": 2})),
        ("tri1 n; bufif1 (n, i[0], i[1]); assign io[0] = n;", json!({"buf": 1, "bufif1": 1})),
        ("wire n; assign io[0] = n, o[0] = n; not (o[1], i[0]);", json!({"not": 1})),
        // Nothing else sees the source, so one net will do.
        ("bufif1 (n, i[0], i[1]); assign io[0] = n; not (o[0], io[0]);", json!({"bufif1": 1, "not": 1})),
    ] {
        let sandbox = survives(&format!("HEADER {body} endmodule"));
        assert_eq!(stats(&sandbox, "design.v")["cell_types"], types, "{body}");
    }
}

#[test]
fn an_assignment_goes_one_way_across_modules_and_a_port_both_ways() {
    survives(
        "module pass (input a, output y); assign y = a; endmodule
         module drive (input d, e, (* keep *) output y, output back); bufif1 (y, d, e); buf (back, y); endmodule
         `celldefine\nmodule tbuf (input d, e, output y); assign y = e ? d : 1'bz; endmodule\n`endcelldefine
         HEADER bufif1 (n, i[0], i[1]); pass p (n, io[0]); assign o[0] = n;
         drive d (i[2], i[3], bus, o[1]); bufif0 (bus, i[4], i[3]);
         tbuf t (i[5], i[6], m); assign io[1] = m, o[2] = m; endmodule",
    );
}

#[test]
fn other_formats_keep_the_way_of_an_assignment_or_are_refused() {
    let sandbox = with_design(&format!(
        "{HEADER} bufif1 (n, i[0], i[1]); assign io[0] = n; and (o[0], n, i[2]); endmodule"
    ));
    write_parts(&sandbox, 2);
    sandbox.netkerf("convert design.v -o copy.json").ok();
    sandbox.netkerf("assign design.v --devices parts.xml --format json -o out").ok();
    sandbox.netkerf("verify design.v out").ok();
    let known = |file| trace(&sandbox, &[file]).replace('z', "x");
    for file in ["copy.json", "out/whole.json"] {
        sandbox.netkerf(&format!("convert {file} -o back.v")).ok();
        assert_eq!(known("back.v"), known("design.v"), "{file}");
    }
    sandbox.write("design.v", format!("{HEADER} assign io[1] = io[0]; not (o[0], io[0]); endmodule"));
    sandbox.netkerf("convert design.v -o refused.json").fails(1, &["`assign`"]);
}

#[test]
fn random_tristate_nets_behave_as_written() {
    for seed in 1..=12_u64 {
        let mut state = seed.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let mut pick = |count: usize| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            (state >> 33) as usize % count
        };
        let nets = ["a", "b", "io[0]", "c", "d", "io[1]", "e"];
        let mut body = String::from("wire a, b, c, d, e; not (o[7], i[0]);");
        for (position, net) in nets.iter().enumerate() {
            for _ in 0..1 + pick(2) {
                body += &match pick(2) {
                    0 if position > 0 => format!("assign {net} = {};\n", nets[pick(position)]),
                    _ => format!("bufif1 ({net}, i[{}], i[{}]);\n", pick(8), pick(8)),
                };
            }
            if pick(2) == 0 {
                body += &format!("buf (o[{position}], {net});\n");
            }
        }
        survives_in(&format!("HEADER {body} endmodule"), 14);
    }
}

#[test]
fn a_net_that_is_only_pulled_is_a_constant() {
    let sandbox = survives(
        "module gate (input tri1 en, input a, output y); and (y, a, en); endmodule
         HEADER tri1 hi; tri0 [1:0] lo; supply1 vdd; wire up, down; pullup (up); pulldown (down);
         and (o[0], i[0], hi, up, vdd); or (o[1], i[1], lo[0], down); bufif1 (lo[1], i[2], i[3]); assign o[3:2] = {hi, lo[1]};
         gate open (.a(i[4]), .y(o[4])), driven (i[5], i[6], o[5]);
         wire bus; pullup (bus); bufif1 (bus, 1'b0, i[7]); assign o[6] = bus; endmodule",
    );
    assert_eq!(
        stats(&sandbox, "design.v")["cell_types"],
        json!({"and": 3, "bufif1": 2, "or": 1, "pullup": 1})
    );
    let sandbox = with_design(
        "module top (input a, output y); tri1 hi; wire lo; pulldown (lo); xor (y, a, hi, lo); endmodule",
    );
    sandbox.write("wanted.blif", ".model top\n.inputs a\n.outputs y\n.names a y\n0 1\n.end\n");
    sandbox.netkerf("convert design.v -o copy.blif --strict").ok();
    sandbox.assert_equivalent("cec", "copy.blif", "wanted.blif");
}

#[test]
fn quartuss_device_nets_are_constants_on_undeclared_cells() {
    let registers: String = (0..6)
        .map(|bit| format!("dffeas r{bit} (.clk(clk), .d(d[{bit}]), .devpor(devpor), .q(q[{bit}]));\n"))
        .collect();
    let sandbox = with_design(&format!(
        "module top (input clk, input [5:0] d, output [5:0] q); tri1 devpor;\n{registers}endmodule"
    ));
    assert_eq!(stats(&sandbox, "design.v")["nets"], 13);
    write_parts(&sandbox, 4);
    sandbox.netkerf("assign design.v --devices parts.xml -o out").ok();
    sandbox.netkerf("verify design.v out").ok();
    for device in ["out/fpga0.v", "out/fpga1.v"] {
        assert!(sandbox.read(device).contains("assign devpor = 1'b1;"), "{}", sandbox.read(device));
    }
    // One of these two may drive the other.
    sandbox.write(
        "design.v",
        "module top (input a, output y); tri1 t; tbuf b (.a(a), .z(t)); inv g (.i(t), .o(y)); endmodule",
    );
    assert_eq!(stats(&sandbox, "design.v")["nets"], 3);
}

#[test]
fn a_pulled_net_that_undeclared_cells_may_drive_stays_a_net() {
    for more in ["", "od c (.a(b), .pad(bus));"] {
        let sandbox = with_design(&format!(
            "module top (input a, b, output y); tri1 bus; od d (.a(a), .pad(bus)); {more} not (y, b); endmodule"
        ));
        write_parts(&sandbox, 4);
        sandbox.netkerf("assign design.v --devices parts.xml -o out").ok();
        sandbox.netkerf("verify design.v out").ok();
        let device = sandbox.read("out/fpga0.v");
        assert!(device.contains("tri1 bus;") && !device.contains("1'b1"), "{device}");
    }
}

#[test]
fn a_wired_net_that_leaves_its_device_verifies() {
    for kind in ["wand", "wor", "triand"] {
        let sandbox = with_design(&format!(
            "module top (input a, b, output [3:0] y); {kind} w; assign w = a, w = b, y[3] = w;
               not (y[0], w), (y[1], w), (y[2], w); endmodule"
        ));
        write_parts(&sandbox, 2);
        sandbox.netkerf("assign design.v --devices parts.xml -o out").ok();
        assert_eq!(sandbox.netkerf("verify design.v out --json").json()["devices"], 3);
    }
}

#[test]
fn a_pulled_net_on_a_familys_inputs_is_a_constant() {
    let sandbox = with_design(
        "module top (input a, c, output y); tri1 hi;
         SB_LUT4 #(.LUT_INIT(16'h8888)) l (.I0(a), .I1(hi), .O(t)); SB_DFFE f (.C(c), .E(hi), .D(t), .Q(y)); endmodule",
    );
    sandbox.netkerf("assign design.v --devices ice40 --format json -o out").ok();
    sandbox.netkerf("verify design.v out").ok();
    assert_eq!(
        sandbox.read_json("out/fpga0.json")["modules"]["fpga0"]["cells"]["f"]["connections"]["E"],
        json!(["1"])
    );
}

#[test]
fn unconnected_drive_is_obeyed() {
    let sandbox = survives(
        "`unconnected_drive pull1\nmodule both (input a, b, output y); and (y, a, b); endmodule\n`nounconnected_drive
         `unconnected_drive pull0\n`celldefine\nmodule either (input a, b, output y); or (y, a, b); endmodule\n`resetall
         HEADER both p (.a(i[0]), .y(o[0])), q (i[1], , o[1]); either r (.b(), .a(i[2]), .y(o[2])); endmodule",
    );
    assert_eq!(stats(&sandbox, "design.v")["cell_types"], json!({"and": 2, "either": 1}));
}
