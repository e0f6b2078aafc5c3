//! Liberty's tables at the slews and the loads of each net, against OpenSTA.

use std::fmt::Write;

use rand::RngExt;

use crate::common::random::random;
use crate::common::{Sandbox, repository};

/// Gates behind registers. Early nets have the most readers, and so the slowest edges.
fn circuit(seed: u64) -> String {
    let (mut random, mut text) = (random(seed), String::from("module top(clk);\ninput clk;\n"));
    for net in 8..120 {
        let [a, b] = [net / 8, net].map(|before: usize| random.random_range(0..before));
        let cell = if random.random_bool(0.8) { "NAND2" } else { "XOR2" };
        let b = b.max(net.saturating_sub(random.random_range(1..20)));
        writeln!(text, "{cell} g{net}(.A(n{a}), .B(n{b}), .Y(n{net}));").unwrap();
    }
    (0..8).for_each(|net| writeln!(text, "DFF r{net}(.CK(clk), .D(n{}), .Q(n{net}));", 112 + net).unwrap());
    text + "endmodule\n"
}

#[test]
fn the_uncut_slack_is_openstas_where_rises_and_falls_differ() {
    let (sandbox, cells) = (Sandbox::new(), repository("examples/cells/cells.lib"));
    let script = "read_verilog top.v; link_design top; source top.sdc; puts \"slack [worst_slack]\"; exit\n";
    sandbox.write("check.tcl", format!("read_liberty {{{cells}}}; {script}"));
    sandbox
        .write("top.sdc", "create_clock -name clk -period 2 [get_ports clk]\n")
        .write("one.part", "0\n".repeat(120));
    for seed in 0..8 {
        let printed = sandbox
            .write("top.v", circuit(seed))
            .run("sta", &["-no_init", "-no_splash", "check.tcl"])
            .ok()
            .stdout;
        let expected: f64 = printed.rsplit_once("slack ").unwrap().1.lines().next().unwrap().parse().unwrap();
        let line = [
            "evaluate",
            "top.v",
            "--cells",
            &cells,
            "one.part",
            "--timing",
            "--constraints",
            "top.sdc",
            "--json",
        ];
        let found = sandbox.netkerf_args(&line).json()["timing"]["uncut_slack_ns"].as_f64().unwrap();
        // Each arc is rounded to a picosecond.
        assert!((found - expected).abs() < 0.01, "seed {seed}: {found} against {expected}");
    }
}
