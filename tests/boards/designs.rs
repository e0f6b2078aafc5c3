//! A small design, a library and boards that it just fits.

use std::fmt::Write;

use crate::common::{Outcome, Sandbox};

pub const LIBRARY: &str = r#"<library name="test">
  <cell type="$lut" resource="lut"/> <cell type="$latch" resource="ff"/> <cell type="*BUF"/>
  <device name="small" cost="1" pins="80"><resource name="lut" count="40"/><resource name="ff" count="40"/></device>
  <device name="hub" cost="1" pins="80"><resource name="lut" count="0"/></device>
</library>"#;

/// A xorshift generator, so that the cases never change.
pub struct Dice(pub u64);

impl Dice {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0 >> 16) as usize % bound
    }
}

/// `stages` of 4 latches and 30 LUTs in a ring. Each also reads the input `mode`, and the stage half way
/// round, so some nets must go far. The ports are `clk`, `mode`, `in[0..4]` and `out[0..4]`.
pub fn ring_of_stages(stages: usize) -> String {
    let bus = |name: &str| (0..4).map(|bit| format!(" {name}[{bit}]")).collect::<String>();
    let mut text = format!(".model stages\n.inputs clk mode{}\n.outputs{}\n", bus("in"), bus("out"));
    let mut dice = Dice(stages as u64);
    for stage in 0..stages {
        let mut nets: Vec<String> =
            (0..4).map(|bit| format!("q{}_{bit}", (stage + stages - 1) % stages)).collect();
        nets.extend(["mode".into(), format!("q{}_0", (stage + stages / 2) % stages)]);
        nets.extend((0..4).filter(|_| stage == 0).map(|bit| format!("in[{bit}]")));
        for lut in 0..30 {
            let (a, b) = (&nets[lut], &nets[nets.len() - 1]);
            let c = &nets[dice.below(nets.len())];
            let (inputs, cover) = match c == a || c == b {
                true => (format!("{a} {b}"), "01 1\n10 1"),
                false => (format!("{a} {b} {c}"), "01- 1\n101 1"),
            };
            writeln!(text, ".names {inputs} n{stage}_{lut}\n{cover}").unwrap();
            nets.push(format!("n{stage}_{lut}"));
        }
        (0..4)
            .for_each(|bit| writeln!(text, ".latch n{stage}_{} q{stage}_{bit} re clk 0", 26 + bit).unwrap());
    }
    (0..4).for_each(|bit| writeln!(text, ".names q{}_{bit} out[{bit}]\n1 1", stages - 1).unwrap());
    text + ".end\n"
}

/// FPGAs `f0`, `f1` and so on, with `wires` on each of `links`, and then `more`.
pub fn board(fpgas: usize, links: &[(usize, usize)], wires: usize, more: &str) -> String {
    let fpgas = (0..fpgas).map(|fpga| format!("<fpga name='f{fpga}' type='small'/>\n"));
    let links = links.iter().map(|(a, b)| format!("<link from='f{a}' to='f{b}' wires='{wires}'/>\n"));
    format!("<board>\n{}{more}</board>", fpgas.chain(links).collect::<String>())
}

pub fn chain(fpgas: usize) -> Vec<(usize, usize)> {
    (1..fpgas).map(|fpga| (fpga - 1, fpga)).collect()
}

/// With `design.blif`, `library.xml` and `board.xml`.
pub fn sandbox(design: &str, board: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("design.blif", design).write("library.xml", LIBRARY).write("board.xml", board);
    sandbox
}

/// Maps the sandbox's design into `out`.
#[track_caller]
pub fn map(sandbox: &Sandbox, options: &str) -> Outcome {
    sandbox.netkerf(&format!(
        "assign design.blif --devices library.xml --board board.xml -o out --preset fast {options}"
    ))
}
