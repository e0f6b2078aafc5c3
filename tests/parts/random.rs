//! Random netlists of each family: the board must verify, and behave as the design does.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::common::parts::Ports;
use crate::support::*;

const OUTPUTS: usize = 8;

/// Logic on two inputs with buffers, a clock with buffers, and outputs that may be anything.
fn netlist(family: &str, seed: u64) -> String {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let buffer = |name: &str, from: &str, to: &str| match family {
        "ice40" => {
            format!("SB_GB {name} (.USER_SIGNAL_TO_GLOBAL_BUFFER({from}), .GLOBAL_BUFFER_OUTPUT({to}));\n")
        }
        _ => format!("BUFG {name} (.I({from}), .O({to}));\n"),
    };
    let mut text = buffer("clock", "clk", "c") + &buffer("data", "a[0]", "b");
    let mut nets: Vec<String> = ["1'b0", "1'b1", "a[1]", "b"].map(Into::into).into();
    for n in 0..40 {
        let (name, output) = (format!("u{n}"), format!("n{n}"));
        let mut pick = || {
            nets[if random.random_bool(0.8) {
                nets.len() - 1 - random.random_range(0..4)
            } else {
                random.random_range(0..4)
            }]
            .clone()
        };
        let [p, q, r] = [pick(), pick(), pick()];
        text += &match (random.random_range(0..10), family) {
            (0, _) => buffer(&name, &p, &output),
            (1, "ice40") => format!("SB_CARRY {name} (.I0({p}), .I1({q}), .CI({r}), .CO({output}));\n"),
            (1, _) => format!("MUXF7 {name} (.I0({p}), .I1({q}), .S({r}), .O({output}));\n"),
            (2..6, _) => flip_flop(family, &name, &output, "c", &p),
            _ => lut(family, &name, &output, &[&p, &q, &r]),
        };
        nets.push(output);
    }
    nets.push("c".into());
    for bit in 0..OUTPUTS {
        let net = if random.random_bool(0.5) {
            nets.len() - 1 - random.random_range(0..4)
        } else {
            random.random_range(0..6)
        };
        text += &format!("assign y[{bit}] = {};\n", nets[net]);
    }
    text
}

#[test]
fn random_netlists_survive_being_split() {
    let bench = Ports { clocks: &["clk"], inputs: &[("a", 2)], outputs: &[("y", OUTPUTS)] }.bench("top", 60);
    for seed in 0..18 {
        let (family, models) = [("ice40", "ice40"), ("xc7", "xilinx")][seed as usize % 2];
        let ports = format!("input clk, input [1:0] a, output [{OUTPUTS}-1:0] y");
        let sandbox = sandbox(family, 14, &ports, &netlist(family, seed));
        let replicate = ["none", "logic", "all"][seed as usize % 3];
        for format in [["blif", "json"][seed as usize / 2 % 2], "verilog"] {
            assign(&sandbox, &format!("--preset fast --replicate {replicate} --format {format}")).ok();
            assert!(
                sandbox.netkerf("verify design.v out --json").json()["devices"].as_u64() > Some(1),
                "seed {seed}"
            );
        }
        let expected = sandbox.write("bench.v", &bench).simulate_on(models, &["design.v"]);
        assert_eq!(sandbox.simulate_on(models, &["out/whole.v"]), expected, "seed {seed}");
    }
}
