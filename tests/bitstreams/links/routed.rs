//! Sign-off of a small routed board with shared wires, against the slots that its folder lists.

use std::fmt::Write;

use serde_json::Value;

use crate::common::Sandbox;
use crate::flow::{ECP5_TOOLS, make};
use crate::signoff::timing;

/// So many lanes go from a register through a LUT of the other device, and back to a register.
const LANES: usize = 8;
const ICE40_CELLS: [&str; 2] =
    ["SB_DFF @(.C(clk), .D($i), .Q($o));", "SB_LUT4 #(.LUT_INIT(16'h5555)) @(.I0($i), .O($o));"];

/// A sandbox with the routed board. `cells` are a register and an inverter, with `@` for the name.
fn routed(library: &str, part: &str, cells: [&str; 2], tools: &[&str]) -> Sandbox {
    let (sandbox, mut body) = (Sandbox::new(), String::new());
    for lane in 0..LANES {
        let before = if lane == 0 { "d".into() } else { format!("back{}", lane - 1) };
        let stages = [(0, "near", before, "sent"), (1, "far", format!("sent{lane}"), "back")];
        for (cell, device, input, output) in stages {
            let cell = cells[cell].replace('@', &format!("{device}{lane}")).replace("$i", &input);
            writeln!(body, "wire {output}{lane}; {}", cell.replace("$o", &format!("{output}{lane}")))
                .unwrap();
        }
    }
    let last =
        cells[0].replace('@', "near_last").replace("$i", &format!("back{}", LANES - 1)).replace("$o", "y");
    sandbox.write("top.v", format!("module top(input clk, d, output y);\n{body}{last}\nendmodule\n"));
    sandbox.write(
        "rules.txt",
        "netkerf-constraints 1\nfix fpga0 near*\nfix fpga1 far*\nclock clk 1MHz\nclock link_clk 25MHz\n",
    );
    let link = "<link from='fpga0' to='fpga1' wires='7'/>";
    sandbox.write(
        "board.xml",
        format!("<board><fpga name='fpga0' type='{part}'/><fpga name='fpga1' type='{part}'/>{link}</board>"),
    );
    let options = format!("--devices {library} --board board.xml --constraints rules.txt --multiplex");
    sandbox.netkerf(&format!("assign top.v {options} --replicate none --preset fast -o out")).ok();
    sandbox.netkerf(&format!("verify top.v out {options}")).ok();
    make(&sandbox, tools);
    sandbox
}

fn clock<'a>(result: &'a Value, name: &str) -> &'a Value {
    result["clocks"].as_array().unwrap().iter().find(|clock| clock["name"] == name).unwrap()
}

/// The result with other constraints than the folder has.
fn timing_with(sandbox: &Sandbox, options: &str, edit: impl FnOnce(&mut Value)) -> Value {
    let file = "out/timing-constraints.json";
    let (text, mut stored) = (sandbox.read(file), sandbox.read_json(file));
    edit(&mut stored["constraints"]);
    let result = timing(sandbox.write(file, stored.to_string()), options);
    sandbox.write(file, text);
    result
}

/// The least period of the design if the link clock has this `period`, both in nanoseconds.
fn least_at(sandbox: &Sandbox, period: f64) -> f64 {
    let result = timing_with(sandbox, "", |stored| {
        let clock =
            stored["clocks"].as_array_mut().unwrap().iter_mut().find(|it| it["name"] == "link_clk").unwrap();
        (clock["period"], clock["waveform"][1]) = ((1e3 * period).into(), (500.0 * period).into());
    });
    clock(&result, "clk")["least_period_ns"].as_f64().unwrap()
}

/// Returns the worst path's steps that hold a signal.
fn assert_timed_through_links(sandbox: &Sandbox) -> Vec<Value> {
    let (result, summary) = (timing(sandbox, ""), sandbox.read_json("out/assignment.json"));
    assert!(result["passed"] == true && result["warnings"] == Value::Array(Vec::new()), "{result:#}");
    assert_eq!(result["untimed"], serde_json::json!({"ports": ["d", "y"], "crossings": [], "pins": []}));
    let link = clock(&result, "link_clk");
    assert!(
        (5.0..25.0).contains(&link["least_period_ns"].as_f64().unwrap())
            && link["hold_slack_ns"].as_f64() > Some(0.0),
        "{link:#}"
    );

    // With a slow link clock, logic is all but instant, and a path takes the stated cycles.
    let (links, slow) = (&summary["multiplexing"], 8000.0);
    let spare = least_at(sandbox, slow) - slow * links["cycles"].as_f64().unwrap();
    assert!((0.0..slow / 8.0 + 20.0).contains(&spare), "{spare} ns more than the cycles of {links:#}");

    let steps = clock(&result, "clk")["worst_path"]["steps"].as_array().unwrap();
    let held: Vec<_> = steps.iter().filter(|step| step["slot"].is_object()).cloned().collect();
    assert!(
        held.len() == 2 && held[0]["route"][0] == "fpga1" && held[1]["route"][0] == "fpga0",
        "{steps:#?}"
    );
    for step in &held {
        let wires = links["wires"].as_array().unwrap();
        let slots = &wires.iter().find(|wire| wire["name"] == step["slot"]["wire"]).unwrap()["slots"];
        assert_eq!(slots[step["slot"]["slot"].as_u64().unwrap() as usize], step["label"]);
        assert_eq!(step["slot"]["ratio"], slots.as_array().unwrap().len());
    }
    held
}

#[test]
fn an_ice40_board_is_timed_through_its_links() {
    let sandbox = routed("ice40", "iCE40HX1K-VQ100", ICE40_CELLS, &[]);
    let held = assert_timed_through_links(&sandbox);
    for sdf in ["out/fpga0.sdf", "out/fpga1.sdf"].map(|file| sandbox.read(file)) {
        let [main, hold] = ["clock", "hold_clock"].map(|buffer| {
            let rest = sdf
                .split_once(&format!("netkerf_link_{buffer}_cell/USER_SIGNAL_TO_GLOBAL_BUFFER ("))
                .unwrap()
                .1;
            rest.split(':').next().unwrap().parse::<u32>().unwrap()
        });
        // The shortest path between two flip-flops takes 1,128 ps.
        assert!(main.abs_diff(hold) < 1000, "the buffers are reached after {main} and {hold} ps");
    }
    let printed = sandbox.netkerf("timing out").ok().stdout;
    assert!(printed.contains(&format!("fpga0 > fpga1, slot {} of", held[0]["slot"]["slot"])), "{printed}");

    // As the LUT between two links slows down, the period stays until its signal misses a slot, and then grows by a ratio.
    let (file, ratio) = ("out/fpga1.sdf", held[1]["slot"]["ratio"].as_f64().unwrap());
    let (sdf, least) = (sandbox.read(file), least_at(&sandbox, 40.0));
    let pin = format!("far{}_LC/", held[1]["label"].as_str().unwrap().trim_start_matches("back"));
    let line = sdf
        .lines()
        .find(|line| {
            line.contains("INTERCONNECT") && line.split_whitespace().nth(2).unwrap().starts_with(&pin)
        })
        .unwrap();
    let slowed = |cycles: usize| {
        let ends = Vec::from_iter(line.split_whitespace().take(3)).join(" ");
        least_at(
            sandbox.write(file, sdf.replace(line, &format!("{ends} ({}))", 1000 + 40_000 * cycles))),
            40.0,
        ) - least
    };
    let growth: Vec<_> = (0..=ratio as usize).map(slowed).collect();
    assert!(growth.iter().all(|&more| more.abs() < 0.01 || (more - 40.0 * ratio).abs() < 0.01), "{growth:?}");
    assert!(growth[0] < 1.0 && growth[ratio as usize] > 1.0, "{growth:?}");
    sandbox.write(file, &sdf);

    // The links' own crossings have one cycle, whatever the design's paths are allowed.
    let nothing_counts = serde_json::json!([{"rule": "false_path", "check": null, "from": null, "through": [],
        "to": {"clocks": [[0, null], [1, null]], "points": []}, "origin": "the test"}]);
    let result = timing_with(&sandbox, "--trace-delay 40", |stored| stored["exceptions"] = nothing_counts);
    assert!(clock(&result, "link_clk")["setup_slack_ns"].as_f64() < Some(0.0), "{result:#}");
    assert!(clock(&result, "clk")["least_period_ns"].as_f64().unwrap() < 40.0, "{result:#}");
}

#[test]
fn an_ecp5_board_is_timed_through_its_links() {
    let cells = [
        "TRELLIS_FF @(.CLK(clk), .LSR(1'b0), .DI($i), .Q($o));",
        "LUT4 #(.INIT(16'h5555)) @(.A($i), .Z($o));",
    ];
    assert_timed_through_links(&routed("ecp5", "LFE5U-25F-CABGA381", cells, &ECP5_TOOLS));
}

#[test]
fn on_an_up5k_the_flip_flops_of_a_wire_are_beside_its_pins_and_the_buffers_side_by_side() {
    let sandbox = routed("ice40", "iCE40UP5K-SG48", ICE40_CELLS, &[]);
    let links = sandbox.read_json("out/assignment.json")["multiplexing"].take();
    for device in ["fpga0", "fpga1"] {
        let wires = links["wires"].as_array().unwrap().iter().filter(|wire| wire["from"] == device);
        let netlist = sandbox.read(&format!("out/{device}.json"));
        let buffers =
            ["X12/Y0/gb", "X13/Y0/gb"].map(|site| netlist.matches(&format!("\"BEL\": \"{site}\"")).count());
        assert_eq!(buffers, [1, 1], "{device}");
        let placed = netlist.matches("\"BEL\": \"X").count() - buffers.len();
        assert!(
            placed > wires.clone().count(),
            "{device} places {placed}, and the frame has a flip-flop too"
        );
        let sdf = sandbox.read(&format!("out/{device}.sdf"));
        for pin in wires.map(|wire| format!("{}\\$sb_io/D_OUT_0 (", wire["name"].as_str().unwrap())) {
            let delay = sdf.split_once(&pin).unwrap().1.split(':').next().unwrap();
            // From the middle of the die it takes 4 to 8 ns.
            assert!(delay.parse::<u32>().unwrap() < 3500, "{pin}{delay} ps");
        }
    }
}
