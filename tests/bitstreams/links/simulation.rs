//! Boards with shared wires in Icarus Verilog, beside the designs that they were made of. `NETKERF_SEEDS=FIRST..END`
//! tries other seeds.

use std::fmt::Write;

use rand::RngExt;
use serde_json::Value;

use super::designs::*;
use super::{assign, swap_two_slots};
use crate::common::parts::yosys_file;
use crate::common::random::{Random, random};
use crate::common::{Sandbox, repository};

/// These are in nanoseconds: the link clock's period, and the most that a flip-flop or a pin takes.
const LINK_PERIOD: u64 = 20;
const MOST_DELAY: u64 = 2;
/// When the last device is configured.
const CONFIGURED: u64 = 3005;
/// The edges of the second clock that are compared. The first is half again as fast.
const EDGES: usize = 40;

/// `board` with a random delay after each flip-flop. Those of the links take a random state as the last device starts.
fn with_delays(board: &str, random: &mut Random) -> String {
    let mut text = String::new();
    for statement in board.split_inclusive(';') {
        let delay = f64::from(random.random_range(200..1000)) * MOST_DELAY as f64 / 1e3;
        let of_cell = statement.split_once(".Q(").and_then(|(_, rest)| Some(rest.split_once(')')?.0));
        let of_latch =
            statement.split_once("always @(posedge").and_then(|(_, rest)| rest.split([')', '<']).nth(1));
        match (of_cell, of_latch) {
            (Some(net), _) => {
                let early = format!("early{}", text.len());
                let statement = statement.replace(&format!(".Q({net})"), &format!(".Q({early})"));
                write!(text, "\nwire {early}; reg {early}_late = 0; always @({early}) {early}_late <= #{delay} {early}; assign {net} = {early}_late;{statement}").unwrap();
            }
            (_, Some(_)) => text += &statement.replace("<=", &format!("<= #{delay}")),
            _ => text += statement,
        }
        if let Some(net) = of_cell.or(of_latch).filter(|net| net.trim().starts_with("netkerf_link_")) {
            let (level, from) = (random.random_range(0..2), CONFIGURED - LINK_PERIOD);
            write!(text, "\ninitial begin #{from} force {net} = {level}; #{LINK_PERIOD} release {net}; end")
                .unwrap();
        }
    }
    text
}

/// A bench that gives the board and the design the same inputs, and compares their outputs before each edge. The clocks
/// leave a path the stated cycles, and one more for its delays. They slip against the link clock, and never meet.
fn bench(summary: &Value, has_start_up: bool, has_links: bool) -> String {
    let figure = |key: &str| summary["multiplexing"][key].as_u64().unwrap();
    let period = ((figure("cycles") + 1) * LINK_PERIOD) as f64 + 2.6;
    // Without start-up logic, the bench must hold the clocks back until the links run.
    let start = if has_start_up {
        50
    } else {
        CONFIGURED + (figure("startup_cycles") + figure("cycles")) * LINK_PERIOD
    };
    let mut text = format!(
        "`timescale 1ns / 1ps\nmodule bench;
         reg link_clk = 0; always #{} link_clk = !link_clk; integer edges = 0, errors = 0, changes = 0;\n",
        LINK_PERIOD / 2
    );
    for (name, (offset, period)) in DOMAINS.into_iter().zip([(0.0, period), (period / 4.0, 1.5 * period)]) {
        // The design gets the edges that the board's gates let through.
        let clocks = summary["startup"]["clocks"].as_array().filter(|_| has_start_up).into_iter().flatten();
        let mut gated = clocks.filter(|clock| clock["net"] == name).map(|clock| {
            format!(
                "board.u_{}.device.{}",
                clock["leader"].as_str().unwrap(),
                clock["nets"][0].as_str().unwrap()
            )
        });
        let (gated, top) = (gated.next().unwrap_or(name.into()), PORT_BITS - 1);
        writeln!(
            text,
            "reg {name} = 0, {name}_open = 0; reg [{top}:0] {name}_in = 0, {name}_last = 0; wire [{top}:0] {name}_out, {name}_due;
             always @({gated}) {name}_open = {gated} === 1'b1;
             always @(posedge {name}_open) begin
               {name}_in <= #{MOST_DELAY} $random;
               errors += {name}_out !== {name}_due || ^{name}_due === 1'bx;
               changes += {name}_due != {name}_last; {name}_last = {name}_due;
             end
             initial begin #{}; forever begin {name} = !{name}; #{}; end end",
            start as f64 + offset,
            period / 2.0
        )
        .unwrap();
    }
    let ports = |clock: &str, output: &str| {
        let own =
            DOMAINS.map(|it| format!(".{it}({it}{clock}), .{it}_in({it}_in), .{it}_out({it}_{output})"));
        own.join(", ")
    };
    let link = if has_links { ", .link_clk(link_clk)" } else { "" };
    writeln!(
        text,
        "top board({}{link}); original own({});
         always @(posedge {}_open) if (++edges == {EDGES}) begin $display(\"%0d %0d\", errors, changes); $finish; end
         initial #{} $finish;
         endmodule",
        ports("", "out"),
        ports("_open", "due"),
        DOMAINS[1],
        50_000.0 + period * 4.0 * EDGES as f64
    )
    .unwrap();
    text
}

/// On how many edges an output of the board in `file` differs from the design's.
fn errors(sandbox: &Sandbox, family: &Family, file: &str, arguments: &[String]) -> u32 {
    let summary = sandbox.read_json("out/assignment.json");
    let has_start_up = file == "board.v" && family.models.is_some();
    sandbox.write("bench.v", bench(&summary, has_start_up, !file.contains("plain")));
    sandbox.write("original.v", sandbox.read("design.v").replace("module top", "module original"));
    let models =
        family.models.map_or("models.v".into(), |folder| yosys_file(&format!("{folder}/cells_sim.v")));
    let include = format!("-I{}", models.trim_end_matches("cells_sim.v"));
    let flags = ["-g2012", "-DNO_ICE40_DEFAULT_ASSIGNMENTS", &include, "-s", "bench", "-o", "bench.vvp"];
    sandbox.write("models.v", PLAIN_MODELS);
    sandbox.run("iverilog", &[&flags[..], &["bench.v", file, "original.v", &models]].concat()).ok();
    let printed =
        crate::common::Outcome::of(sandbox.command("vvp").args(["-n", "bench.vvp"]).args(arguments))
            .ok()
            .stdout;
    let figures: Vec<u32> = printed.split_whitespace().filter_map(|word| word.parse().ok()).collect();
    assert!(figures.len() == 2 && figures[1] as usize > EDGES, "the design does not run: {printed}");
    figures[0]
}

/// The same for the board in `out`, with delays, and with its devices configured in a random order.
fn errors_from_power_up(sandbox: &Sandbox, family: &Family, seed: u64) -> u32 {
    let (script, mut random) = (repository("examples/stagger.py"), random(seed));
    let board = sandbox.run("python3", &[&script, "out", "--delay", &MOST_DELAY.to_string()]).ok().stdout;
    sandbox.write("board.v", with_delays(&board, &mut random));
    let last = random.random_range(0..DEVICES);
    let mut time = |device| if device == last { CONFIGURED } else { random.random_range(20..CONFIGURED) };
    let times: Vec<_> = (0..DEVICES).map(|device| format!("+fpga{device}={}", time(device))).collect();
    errors(sandbox, family, "board.v", &times)
}

/// Odd seeds get a fixed board. The first also simulates the two models, and two slots that are swapped.
fn try_designs(family: &Family, seeds: u64) {
    let given = std::env::var("NETKERF_SEEDS").ok();
    let given = given.as_ref().and_then(|range| range.split_once(".."));
    let seeds = given.map_or(0..seeds, |(first, end)| first.parse().unwrap()..end.parse().unwrap());
    for seed in seeds.clone() {
        println!("seed {seed}");
        let sandbox = assign(family, seed, seed % 2 == 1, "verilog");
        assert_eq!(errors_from_power_up(&sandbox, family, seed), 0);
        if seed == seeds.start {
            for model in ["out/whole.v", "out/whole-plain.v"] {
                assert_eq!(errors(&sandbox, family, model, &[]), 0, "{model}");
            }
            swap_two_slots(&sandbox);
            assert!(errors_from_power_up(&sandbox, family, seed) > 0, "two swapped slots go unnoticed");
            sandbox.netkerf("verify design.v out").fails(1, &[]);
        }
    }
}

#[test]
fn random_ice40_boards_behave_as_their_designs() {
    try_designs(&ICE40, 6);
}

#[test]
fn random_ecp5_boards_behave_as_their_designs() {
    try_designs(&ECP5, 2);
}

#[test]
fn random_xc7_boards_behave_as_their_designs() {
    try_designs(&XC7, 2);
}

#[test]
fn random_boards_without_a_family_behave_as_their_designs() {
    try_designs(&PLAIN, 4);
}
