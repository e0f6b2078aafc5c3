//! Cutting for time: the order of answers, the choice of parts, and what is said of a clock that is missed.

use std::collections::{BTreeMap, BTreeSet};

use rand::RngExt;
use serde_json::{Value, json};

use crate::circuit;
use crate::common::random::random;
use crate::common::{Outcome, Sandbox};
use crate::recount::Folder;

type Row = BTreeMap<String, String>;

/// A sandbox whose `parts.xml` has these parts, each with its cost, and its LUTs and registers. A connection takes 1 ns,
/// and 10 if it crosses; on a part whose name begins with `fast`, its logic takes half as long.
fn with_parts(parts: &[(&str, u32, usize)]) -> Sandbox {
    let part = |&(name, cost, cells): &(&str, u32, usize)| {
        format!(
            r#"<device name="{name}" cost="{cost}" pins="40"><resource name="lut" count="{cells}"/><resource name="ff" count="{cells}"/></device>"#
        )
    };
    let sandbox = Sandbox::new();
    sandbox.write(
        "parts.xml",
        format!(
            r#"<library name="parts"><cell type="$lut" resource="lut"/><cell type="$latch" resource="ff"/>
           <delays logic="1" launch="0" setup="1" wire="0" input-pad="4" output-pad="5" pad-wire="0"/>
           <grade parts="fast*" scale="0.5"/>{}</library>"#,
            parts.iter().map(part).collect::<String>()
        ),
    );
    sandbox
}

/// Assigns `a.blif` under `rules`, which are lines of constraints.
fn assign(sandbox: &Sandbox, rules: &str, options: &str) -> Outcome {
    sandbox.write("rules.txt", format!("netkerf-constraints 1\ntrace-delay 0ns\nclock-skew 0ns\n{rules}\n"));
    sandbox.netkerf(&format!("assign a.blif --devices parts.xml --constraints rules.txt -o out {options}"))
}

fn period(summary: &Value) -> f64 {
    summary["clocks"][0]["least_period_ns"].as_f64().unwrap()
}

fn of_devices<'a>(summary: &'a Value, pointer: &'a str) -> impl Iterator<Item = &'a Value> {
    summary["devices"].as_array().unwrap().iter().map(move |device| device.pointer(pointer).unwrap())
}

/// Those of the board. Unless it is a fixed one, the design's ports count too.
fn wires(sandbox: &Sandbox) -> usize {
    if let Some(links) = sandbox.read_json("out/assignment.json")["board"]["links"].as_array() {
        return links.iter().map(|link| link["load"].as_u64().unwrap() as usize).sum();
    }
    if sandbox.exists("out/Makefile") {
        let mut rows: Vec<Row> = sandbox.read_csv("out/wiring.csv");
        rows.retain(|row| row["direction"] != "spare");
        return rows.chunk_by(|a, b| a["wire"] == b["wire"]).count();
    }
    let lists = sandbox.files("out").into_keys().filter(|name| name.ends_with(".pins.csv"));
    let rows = lists.flat_map(|name| sandbox.read_csv::<Row>(&format!("out/{name}")));
    rows.map(|row| row["net"].clone()).collect::<BTreeSet<_>>().len()
}

/// A register `q` on `clock` that feeds itself through `length` LUTs.
fn ring(q: &str, clock: &str, length: usize) -> String {
    let net = |position: usize| if position == 0 { q.to_owned() } else { format!("{q}{position}") };
    let luts: String =
        (0..length).map(|lut| format!(".names {} {}\n0 1\n", net(lut), net(lut + 1))).collect();
    format!("{luts}.latch {} {q} re {clock} 0\n", net(length))
}

/// It takes 9 ns on one device, and 27 on two.
fn one_ring() -> String {
    format!(".model top\n.inputs clk\n.outputs q\n{}.end\n", ring("q", "clk", 8))
}

#[test]
fn small_designs_get_the_shortest_period_and_then_few_wires() {
    const REGISTERS: usize = 4;
    const CELLS: usize = 12;
    let mut spare_wires = 0;
    for seed in 0..12 {
        // The registers come first. Each LUT reads the one before it, and each register is read, so all are timed.
        let mut random = random(seed);
        let inputs = |cell: usize| match cell.checked_sub(REGISTERS) {
            None if cell == 0 => vec![CELLS - 1],
            None => vec![random.random_range(REGISTERS..CELLS)],
            Some(0) => vec![0, REGISTERS - 1],
            Some(lut) if lut % 3 == 0 => vec![lut % REGISTERS, (lut + 1) % REGISTERS],
            Some(_) => vec![cell - 1, random.random_range(0..cell - 1)],
        };
        let mut inputs: Vec<_> = (0..CELLS).map(inputs).collect();
        (inputs[1], inputs[2]) = (vec![REGISTERS + 2], vec![REGISTERS + 5]);
        let statement = |(cell, inputs): (usize, &Vec<usize>)| match inputs[..] {
            [a, b] => format!(".names n{a} n{b} n{cell}\n10 1\n"),
            _ => format!(".latch n{} n{cell} re clk 0\n", inputs[0]),
        };
        let cells: String = inputs.iter().enumerate().map(statement).collect();
        let sandbox = with_parts(&[("part", 1, 5)]);
        sandbox.write("a.blif", format!(".model top\n.inputs clk\n.outputs n0\n{cells}.end\n"));

        let figures = |sides: u32| {
            let crosses = |a: usize, b: usize| (sides >> a ^ sides >> b) & 1 == 1;
            let mut times = [0; CELLS];
            for cell in (REGISTERS..CELLS).chain(0..REGISTERS) {
                let from = |&input: &usize| {
                    (if input < REGISTERS { 0 } else { times[input] })
                        + if crosses(input, cell) { 10 } else { 1 }
                };
                times[cell] = inputs[cell].iter().map(from).max().unwrap();
            }
            let is_sent =
                |&net: &usize| (0..CELLS).any(|cell| inputs[cell].contains(&net) && crosses(net, cell));
            // The clock and the output have a wire wherever the cells are.
            (times[..REGISTERS].iter().copied().max().unwrap(), 2 + (1..CELLS).filter(is_sent).count())
        };
        let splits =
            (0..1 << CELLS).filter(|sides: &u32| (3..=5).contains(&(sides >> REGISTERS).count_ones()));
        let summary = assign(&sandbox, "", "--replicate none --preset quality --json").json();
        let (least, fewest) = splits.map(figures).min().unwrap();
        assert_eq!(period(&summary), f64::from(least), "seed {seed}");
        spare_wires += wires(&sandbox) - fewest;
    }
    assert!(spare_wires <= 3, "{spare_wires}");
}

#[test]
fn delays_in_the_library_turn_timing_on_and_an_option_turns_it_off() {
    let mut ratio = 1.0;
    for seed in 1..=3 {
        let sandbox = with_parts(&[("part", 1, 36)]);
        sandbox.write("a.blif", circuit(200, seed));
        let [plain, timed] = ["--no-timing", ""].map(|option| {
            let summary = assign(&sandbox, "", &format!("--preset fast --json {option}")).json();
            Folder::read(&sandbox, "out", &|_, _| 10.0).check(&summary["timing"]);
            summary
        });
        sandbox.netkerf("verify a.blif out").ok();
        assert!(timed["cost"] == plain["cost"] && period(&timed) <= period(&plain));
        ratio *= period(&timed) / period(&plain);
    }
    assert!(ratio < 0.9_f64.powi(3), "{ratio}");
}

#[test]
fn the_devices_are_the_cheapest_that_meet_the_clock() {
    let sandbox = with_parts(&[("small", 1, 4), ("large", 5, 8), ("huge", 6, 80), ("fast", 9, 8)]);
    sandbox.write("a.blif", one_ring());
    for (rule, parts, least) in [
        ("", json!(["small", "small"]), 27.0),
        ("clock clk 25MHz", json!(["small", "small"]), 27.0),
        ("clock clk 40MHz", json!(["large"]), 9.0),
        ("clock clk 125MHz", json!(["fast"]), 4.5),
    ] {
        let summary = assign(&sandbox, rule, "--replicate none --json").json();
        assert_eq!(
            (Value::from_iter(of_devices(&summary, "/type").cloned()), period(&summary)),
            (parts, least)
        );
        assert_eq!(summary["lower_bound"].as_f64(), Some(2.0));
        sandbox.netkerf("verify a.blif out").ok();
    }
}

#[test]
fn one_more_device_keeps_each_loop_whole() {
    let sandbox = with_parts(&[("part", 1, 6)]);
    let rings: String = ["a", "b", "c"].map(|q| ring(q, "clk", 4)).concat();
    sandbox.write("a.blif", format!(".model top\n.inputs clk\n.outputs a b c\n{rings}.end\n"));
    let figures = |rule| {
        let summary = assign(&sandbox, rule, "--json").json();
        (summary["cost"].as_f64().unwrap(), period(&summary))
    };
    assert_eq!([figures("clock clk 10MHz"), figures("clock clk 100MHz")], [(2.0, 23.0), (3.0, 5.0)]);
}

#[test]
fn the_clock_that_has_slack_takes_the_crossings() {
    let sandbox = with_parts(&[("part", 1, 6)]);
    let rings: String = [("a", "x"), ("b", "y"), ("c", "z")].map(|(q, clock)| ring(q, clock, 4)).concat();
    sandbox.write("a.blif", format!(".model top\n.inputs x y z\n.outputs a b c\n{rings}.end\n"));
    for slow in ["x", "y", "z"] {
        let rule = |clock| format!("clock {clock} {}MHz\n", if clock == slow { 10 } else { 100 });
        let summary = assign(&sandbox, &["x", "y", "z"].map(rule).concat(), "--json").json();
        assert_eq!(summary["cost"].as_f64(), Some(2.0));
        for clock in summary["clocks"].as_array().unwrap() {
            assert_eq!(clock["least_period_ns"], if clock["name"] == slow { 23.0 } else { 5.0 });
        }
    }
}

#[test]
fn a_clock_that_clearly_fails_is_refused_with_what_would_help() {
    let sandbox = with_parts(&[("small", 1, 4)]);
    let board = "<board><fpga name='f' type='small'/><fpga name='g' type='small'/><link from='f' to='g' wires='9'/></board>";
    sandbox.write("a.blif", one_ring()).write("board.xml", board);
    for (options, larger) in [
        ("", "larger parts"),
        ("--no-timing", "leave out --no-timing"),
        ("--board board.xml", "a board with"),
    ] {
        let words =
            ["clock `clk` misses 50.0 MHz", "from `q` to `q`", "crosses on `q", "29.6 MHz or less", larger];
        let outcome = assign(&sandbox, "clock clk 50MHz", options).fails(3, &words);
        outcome.fails(3, &["put a register on `q", "set_multicycle_path", "--allow missed-clock"]);
        assert!(!sandbox.exists("out"));
    }
    assign(&sandbox, "clock clk 200MHz", "").fails(3, &["even unsplit", "111.1 MHz", "faster part"]);
    let codes = |rules, options| {
        let summary = assign(&sandbox, rules, &format!("--json {options}")).json();
        Value::from_iter(
            summary["warnings"].as_array().unwrap().iter().map(|warning| warning["code"].clone()),
        )
    };
    assert_eq!(codes("clock clk 50MHz", "--allow missed-clock"), json!(["missed-clock"]));
    assert_eq!(codes("clock clk 45MHz", ""), json!(["tight-clock"]));
    assert_eq!(codes("clock clk 35MHz", ""), json!(["tight-clock"]));
    // The advice holds.
    assert_eq!(codes("clock clk 29.6MHz", ""), json!([]));
    assert_eq!(codes("clock clk 50MHz\nmulticycle 2 from cell:q to cell:q", ""), json!([]));
}

#[test]
fn a_path_that_is_fixed_to_cross_twice_is_refused_on_real_parts() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "hop.v",
        "(* keep_hierarchy *) module add(input [15:0] x, output [15:0] y); assign y = x + {x[6:0], x[15:7]}; endmodule
         module hop(input clk, d, output o);
           reg [15:0] r; wire [15:0] x, y, z; add a0(r, x); add a1(x, y); add a2(y, z);
           always @(posedge clk) r <= z ^ d;
           assign o = r[15];
         endmodule",
    );
    sandbox.yosys("read_verilog hop.v; synth_ice40 -top hop -json hop.json");
    let assign = |megahertz: u32| {
        let rules =
            format!("netkerf-constraints 1\nclock clk {megahertz}MHz\nfix fpga0 a0 a2\nfix fpga1 a1\n");
        sandbox
            .write("hop.txt", rules)
            .netkerf("assign hop.json --devices ice40 --constraints hop.txt -o out")
    };
    assign(100).fails(3, &["misses 100.0 MHz", "(fpga0 > fpga1)", "(fpga1 > fpga0)"]);
    assign(20).ok();
}

#[test]
fn a_higher_preset_is_never_worse() {
    let mut gains = 0;
    for (seed, options) in
        [(1, ""), (2, "--card-devices 2"), (3, "--board board.xml"), (4, "--devices ice40")]
    {
        let sandbox = with_parts(&[("part", 3, 30), ("half", 2, 15)]);
        let fpgas: String = (0..4).map(|fpga| format!("<fpga name='f{fpga}' type='part'/>")).collect();
        let links: String =
            (1..4).map(|to| format!("<link from='f{}' to='f{to}' wires='20'/>", to - 1)).collect();
        sandbox
            .write("a.blif", circuit(100, seed))
            .write("board.xml", format!("<board>{fpgas}{links}</board>"));
        if options == "--devices ice40" {
            sandbox.yosys("read_blif a.blif; synth_ice40 -top top -json a.json");
        }
        let ranks = ["fast", "default", "quality"].map(|preset| {
            let summary = match options {
                "--devices ice40" => sandbox.netkerf(&format!(
                    "assign a.json {options} --parts iCE40HX1K-TQ144 --max-use 0.04 --preset {preset} --json -o out"
                )),
                _ => assign(&sandbox, "", &format!("{options} --preset {preset} --json")),
            };
            let summary = summary.json();
            let shares = of_devices(&summary, "").flat_map(|device| {
                let share = |(name, used): (&String, &Value)| used.as_f64().unwrap() / device["capacity"][name].as_f64().unwrap();
                device["use"].as_object().unwrap().iter().map(share).collect::<Vec<_>>()
            });
            let (cards, fill) = (summary["cards"].as_array().map_or(0, Vec::len), shares.fold(0.0, f64::max));
            (summary["cost"].as_f64().unwrap(), cards, period(&summary), wires(&sandbox), fill)
        });
        assert!(ranks.is_sorted_by(|lower, higher| higher <= lower), "{options}: {ranks:?}");
        gains += usize::from(ranks[2] < ranks[0]);
    }
    assert!(gains > 1);
}

#[test]
fn at_equal_clock_and_wires_the_fill_is_even() {
    for (stages, options) in [(130, ""), (130, "--no-timing"), (230, "")] {
        let sandbox = Sandbox::new();
        let stage = |at: usize| format!("SB_DFF f{at} (.C(clk), .D(n[{at}]), .Q(n[{}]));\n", at + 1);
        let chain: String = (0..stages).map(stage).collect();
        let wires = format!("wire [{stages}:0] n; assign n[0] = d, q = n[{stages}];");
        sandbox.write("a.v", format!("module top (input clk, d, output q); {wires}\n{chain}endmodule\n"));
        let line = format!(
            "assign a.v --devices ice40 --parts iCE40HX1K-VQ100 --max-use 0.09 {options} --json -o out"
        );
        let summary = sandbox.netkerf(&line).json();
        let loads: Vec<_> = of_devices(&summary, "/use/lc").map(|load| load.as_u64().unwrap()).collect();
        let mean = loads.iter().sum::<u64>() / loads.len() as u64;
        assert!(loads.len() == stages / 100 + 1 && loads.iter().all(|&load| load <= mean + 10), "{loads:?}");
    }
}

#[test]
fn start_up_and_hold_are_judged_beside_the_designs_setup() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.v",
        "module top (input clk, d, output q); wire n;
         SB_DFF near (.C(clk), .D(d), .Q(n)); SB_DFF far (.C(clk), .D(n), .Q(q)); endmodule",
    );
    sandbox.write("apart.txt", "netkerf-constraints 1\napart near far\n");
    let assign = |period: u32, rule: &str, options: &str| {
        sandbox.write("a.sdc", format!("create_clock -name clk -period {period} [get_ports clk]\n{rule}\n"));
        let files = "--constraints apart.txt --constraints a.sdc";
        sandbox.netkerf(&format!("assign a.v --devices ice40 --parts iCE40HX1K {files} -o out {options}"))
    };
    let untimed = "set_false_path -to [get_cells far]";
    assign(7, untimed, "").fails(3, &["the signal that starts clock `clk`", "--no-startup"]);
    assign(12, untimed, "").warns(&["the signal that starts clock `clk`", "tight-clock"]);
    assign(7, untimed, "--no-startup").ok();
    assign(40, "set_multicycle_path 3 -to [get_cells far]", "").warns(&["misses hold", "N-1 -hold"]);
    assign(40, "set_input_delay -clock clk 0 [get_ports d]", "")
        .warns(&["misses hold", "set_input_delay -min"]);
}
