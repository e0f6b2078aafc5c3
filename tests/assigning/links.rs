//! `--multiplex`: its limits by a recount of the written netlists, the order of its slots, and what it leaves plain.

use std::fmt::Write;

use serde_json::Value;

use crate::circuit::{ASSIGN, Circuit, Dice, Part, sandbox};
use crate::common::{Sandbox, statements};

fn multiplex(sandbox: &Sandbox, options: &str) -> Value {
    let summary = sandbox.netkerf(&format!("{ASSIGN} --multiplex --preset fast {options}")).json();
    sandbox.netkerf("verify in.blif out").ok();
    summary
}

/// The nets in the slots.
fn multiplexed(summary: &Value) -> Vec<&str> {
    let wires = summary["multiplexing"]["wires"].as_array().into_iter().flatten();
    wires.flat_map(|wire| wire["slots"].as_array().unwrap()).filter_map(Value::as_str).collect()
}

fn cycles(summary: &Value) -> u64 {
    summary["multiplexing"]["cycles"].as_u64().unwrap_or(0)
}

/// The LUTs, latches and pins of a device's file. A `.names` that passes its input on is a wire.
fn counted(blif: &str) -> [usize; 3] {
    let lines = statements(blif);
    let wires = blif.lines().filter(|&row| row == "1 1").count();
    let those = |word: &'static str| lines.iter().filter(move |line| line[0] == word);
    let pins = those(".inputs").chain(those(".outputs")).map(|line| line.len() - 1).sum();
    [those(".names").filter(|line| line.len() > 2).count() - wires, those(".latch").count(), pins]
}

#[test]
fn links_count_against_the_limits_and_keep_to_their_cycles() {
    let mut shared = 0;
    for seed in 0..12 {
        let mut dice = Dice(seed);
        let (inputs, reach) = (dice.roll(4, 12), dice.roll(20, 60));
        let circuit = Circuit::random(&mut dice, inputs, 300, reach, 4);
        let parts = [
            Part::new(2, [dice.roll(130, 200), 150, dice.roll(14, 22)]),
            Part { is_half_full: true, ..Part::new(1, [90, 90, 12]) },
        ];
        let (sandbox, most) = (sandbox(&circuit, &parts), [200, 30, 16][seed as usize % 3]);
        let summary = multiplex(&sandbox, &format!("--max-cycles {most}"));
        assert!(cycles(&summary) <= most, "seed {seed}");
        shared += usize::from(cycles(&summary) > 0);
        for device in summary["devices"].as_array().unwrap() {
            let used = counted(&sandbox.read(&format!("out/{}.blif", device["name"].as_str().unwrap())));
            let part: usize = device["type"].as_str().unwrap()[1..].parse().unwrap();
            assert!(parts[part].holds(&used), "seed {seed}: {used:?}");
            assert_eq!([&device["use"]["lut"], &device["use"]["ff"], &device["pins"]], used, "seed {seed}");
        }
        assert!(summary["lower_bound"].as_f64() <= summary["cost"].as_f64());
        if seed < 2 {
            let first = sandbox.files("out");
            multiplex(&sandbox, &format!("--max-cycles {most} --threads 1"));
            assert_eq!(first, sandbox.files("out"));
        }
    }
    assert!(shared >= 6, "{shared}");
}

/// `lanes` rings of logic, each with a register, that go round so many `devices`. Lane `i` starts on device `i`.
fn rings(lanes: usize, devices: usize) -> Sandbox {
    let (mut blif, mut fixes) =
        (".model top\n.inputs clk\n.outputs q0\n".to_owned(), "netkerf-constraints 1\n".to_owned());
    for lane in 0..lanes {
        writeln!(blif, ".latch s{lane}_{devices} q{lane} re clk 0").unwrap();
        writeln!(fixes, "fix fpga{} q{lane}", lane % devices).unwrap();
        for step in 1..=devices {
            let before = if step == 1 { format!("q{lane}") } else { format!("s{lane}_{}", step - 1) };
            writeln!(blif, ".names {before} s{lane}_{step}\n0 1").unwrap();
            writeln!(fixes, "fix fpga{} s{lane}_{step}", (lane + step) % devices).unwrap();
        }
    }
    let sandbox = sandbox(&Circuit::random(&mut Dice(0), 4, 4, 4, 9), &[Part::new(1, [400, 400, 10])]);
    sandbox.write("in.blif", blif + ".end\n").write("fix.txt", fixes);
    sandbox
}

#[test]
fn a_path_waits_for_a_frame_once() {
    // Each device sends 36 signals on three wires. In slots of no order, six crossings would take 6 × 13 cycles.
    let summary = multiplex(&rings(36, 6), "--constraints fix.txt");
    assert_eq!(summary["multiplexing"]["limit"].as_array().unwrap().len(), 6);
    assert!((23..=32).contains(&cycles(&summary)), "{}", cycles(&summary));
}

#[test]
fn a_limit_on_cycles_that_cannot_be_kept_is_refused_with_one_that_can() {
    let line = format!("{ASSIGN} --multiplex --preset fast --constraints fix.txt --max-cycles 20");
    rings(36, 6).netkerf(&line).fails(3, &["at most 20 cycles", "give --max-cycles"]);
}

#[test]
fn signals_pass_through_the_devices_of_a_fixed_board() {
    let sandbox = rings(12, 2);
    let fpgas =
        ["fpga0", "middle", "fpga1"].map(|name| format!(r#"<fpga name="{name}" type="t0"/>"#)).concat();
    let links = r#"<link from="fpga0" to="middle" wires="4"/><link from="middle" to="fpga1" wires="4"/>"#;
    sandbox.write("board.xml", format!("<board>{fpgas}{links}</board>"));
    let options = "--constraints fix.txt --board board.xml";
    sandbox.netkerf(&format!("{ASSIGN} {options}")).fails(3, &[]);
    let summary = multiplex(&sandbox, options);
    assert_eq!(summary["devices"][1]["cells"], 0);
    assert!(multiplexed(&summary).len() > 3 * 12);
    assert!(
        summary["board"]["links"].as_array().unwrap().iter().all(|link| link["load"].as_u64() <= Some(4))
    );
}

#[test]
fn cards_count_the_wires_and_not_the_signals() {
    let summary = multiplex(&rings(24, 4), "--constraints fix.txt --card-devices 2 --card-pins 10");
    let cards = summary["cards"].as_array().unwrap();
    assert!(cards.len() == 2 && cards.iter().all(|card| card["pins"].as_u64() <= Some(10)), "{cards:?}");
}

#[test]
fn what_a_glitch_could_harm_has_a_plain_wire() {
    let readers = [
        ("gates", ".names clk gates gated\n11 1\n.latch q0 r_gates re gated 0", "gated r_gates"),
        ("opens", ".latch q0 r_opens ah opens 0", "r_opens"),
        ("passes", ".latch passes r_passes ah clk 0", "r_passes"),
        ("crosses", ".latch crosses r_crosses re other 0", "r_crosses"),
        ("sets", ".names sets r_sets r_sets\n1- 1\n-1 1", "r_sets"),
        ("resets", ".subckt $_DFF_PP0_ C=clk D=q0 R=resets Q=r_resets\n.cname r_resets", "r_resets"),
        ("puzzles", ".subckt box a=puzzles y=r_puzzles\n.cname r_puzzles", "r_puzzles"),
    ];
    let sandbox = rings(60, 2);
    let (mut blif, mut fixes) = (sandbox.read("in.blif").replace(".end\n", ""), sandbox.read("fix.txt"));
    for (net, cells, names) in readers {
        writeln!(blif, ".names q2 q4 {net}\n11 1\n{cells}").unwrap();
        writeln!(fixes, "fix fpga0 {net}\nfix fpga1 {names}").unwrap();
    }
    let leaves = ".end\n.model box\n.inputs a\n.outputs y\n.blackbox\n.end\n";
    let leaves = leaves.to_owned() + ".model $_DFF_PP0_\n.inputs C D R\n.outputs Q\n.blackbox\n.end\n";
    let rules = r#"<cell type="box"/><cell type="$_DFF_PP0_"/><device"#;
    let parts = crate::circuit::library(&[Part::new(1, [400, 400, 20])]).replacen("<device", rules, 1);
    sandbox.write("in.blif", blif.replace(".inputs clk", ".inputs clk other") + &leaves);
    sandbox.write("fix.txt", fixes).write("parts.xml", parts);
    let summary = multiplex(&sandbox, "--constraints fix.txt");
    let shared = multiplexed(&summary);
    assert!(shared.len() > 100, "{shared:?}");
    assert!(readers.iter().all(|(net, ..)| !shared.contains(net)), "{shared:?}");
}

#[test]
fn a_design_that_fits_plain_wires_gets_no_links() {
    let sandbox = rings(2, 2);
    let summary = multiplex(&sandbox, "--constraints fix.txt");
    assert_eq!(summary["multiplexing"], Value::Null);
    assert!(!sandbox.read("out/top.blif").contains("link_clk"));
}

#[test]
fn the_link_clock_leaves_the_design_its_names() {
    let sandbox = rings(24, 2);
    sandbox.write("in.blif", sandbox.read("in.blif").replace("clk", "link_clk"));
    let summary = multiplex(&sandbox, "--constraints fix.txt");
    assert!(cycles(&summary) > 0 && summary["multiplexing"]["clock"] != "link_clk");
}

#[test]
fn every_format_of_netlist_takes_links() {
    let sandbox = sandbox(&Circuit::random(&mut Dice(1), 6, 300, 50, 4), &[Part::new(1, [200, 200, 16])]);
    let clocked = |line: &str| {
        if line.starts_with(".latch") { line.replace(" 0", " re clk 0\n") } else { format!("{line}\n") }
    };
    let blif: String = sandbox.read("in.blif").lines().map(clocked).collect();
    sandbox.write("in.blif", blif.replace(".inputs", ".inputs clk"));
    for input in ["in.v", "in.json"] {
        sandbox.netkerf(&format!("convert in.blif -o {input}")).ok();
        let line =
            format!("assign {input} --devices parts.xml --multiplex --preset fast -o {input}.out --json");
        assert!(cycles(&sandbox.netkerf(&line).json()) > 0);
        sandbox.netkerf(&format!("verify {input} {input}.out")).ok();
    }
}

#[test]
fn what_cannot_be_multiplexed_is_told_why() {
    let sandbox = rings(24, 2);
    sandbox.netkerf(&format!("{ASSIGN} --max-cycles 9")).fails(2, &["give --multiplex"]);
    sandbox.netkerf(&format!("{ASSIGN} --multiplex --algorithm wcdp")).fails(2, &["wcdp cannot multiplex"]);
    sandbox.write("in.hgr", "1 2\n1 2\n");
    sandbox.netkerf("assign in.hgr --devices xc3000 --multiplex -o out").fails(2, &["only a netlist"]);
    sandbox.write("in.blif", ".model top\n.inputs a\n.outputs y\n.names a y\n0 1\n.end\n");
    sandbox
        .write("parts.xml", sandbox.read("parts.xml").replace(r#"<cell type="$latch" resource="ff"/>"#, ""));
    sandbox.netkerf(&format!("{ASSIGN} --multiplex")).fails(1, &["$latch", "link logic"]);
}

#[test]
fn a_refusal_says_what_links_would_cost() {
    let line = format!("{ASSIGN} --preset fast --constraints fix.txt");
    rings(24, 2)
        .netkerf(&line)
        .fails(3, &["With --multiplex, a quick search fits it into 2 devices that cost 2"]);
}
