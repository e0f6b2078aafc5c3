//! Seeded circuits with what trips a splitter up: constants, plain wires, unused logic and feed-throughs.

use std::fmt::Write;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

pub fn circuit(seed: u64, luts: usize, latches: usize) -> String {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut nets: Vec<String> = ["zero", "one", "a", "b[0]", "b[1]", "c.d"].map(str::to_owned).into();
    let mut body = String::from(".names zero\n.names one\n1\n.names a through\n1 1\n.names one high\n1 1\n");
    for lut in 0..luts {
        if lut * latches / luts != (lut + 1) * latches / luts {
            let source = (lut + random.random_range(0..8)).min(luts - 1);
            writeln!(body, ".latch n{source} q{lut} re clk {}", random.random_range(0..2)).unwrap();
            nets.push(format!("q{lut}"));
        }
        let mut inputs = vec![nets[nets.len() - 1].clone()];
        while inputs.len() < 3 {
            let reach = if random.random_bool(0.1) { nets.len() } else { 6 };
            let input = &nets[nets.len() - 1 - random.random_range(0..reach)];
            if !inputs.contains(input) {
                inputs.push(input.clone());
            }
        }
        writeln!(body, ".names {} n{lut}", inputs.join(" ")).unwrap();
        let value = random.random_range(0..2);
        for row in (0..8).filter(|&row| row == 3 || (row != 4 && random.random_bool(0.5))) {
            writeln!(body, "{row:03b} {value}").unwrap();
        }
        nets.push(format!("n{lut}"));
        if random.random_bool(0.1) {
            writeln!(body, ".names n{lut} w{lut}\n1 1").unwrap();
            nets.push(format!("w{lut}"));
        }
    }
    let outputs: String = (4..luts).step_by(7).map(|lut| format!(" n{lut}")).collect();
    let header = format!(".model design\n.inputs clk a b[0] b[1] c.d\n.outputs through high twin{outputs}\n");
    format!("{header}{body}.names n4 twin\n1 1\n.end\n")
}
