//! Random tangles of carries, LUTs and flip-flops, against nextpnr's packer. They have what synthesis
//! seldom makes: forks, taps, constant operands, and enables that change along a chain.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::common::Sandbox;
use crate::flow::assert_counted_closely;

const ZERO: &str = "1'b0";

struct Tangle {
    random: Xoshiro256PlusPlus,
    nets: Vec<String>,
    cells: Vec<String>,
}

impl Tangle {
    fn chance(&mut self, chance: f64) -> bool {
        self.random.random_bool(chance)
    }

    /// One of the newest nets, or with the given chance a constant.
    fn pick(&mut self, constant: f64) -> String {
        match self.chance(constant) {
            true => [ZERO, ZERO, "1'b1"][self.random.random_range(0..3)].into(),
            false => self.nets[self.nets.len() - 1 - self.random.random_range(0..12)].clone(),
        }
    }

    /// Returns the net on the cell's `output`.
    fn add(&mut self, kind: &str, pins: &[(&str, &str)], output: &str) -> String {
        let number = self.cells.len();
        let pins: String = pins.iter().map(|(pin, net)| format!(".{pin}({net}), ")).collect();
        self.cells.push(format!("{kind} c{number} ({pins}.{output}(n{number}));\n"));
        format!("n{number}")
    }

    fn lut(&mut self, [a, b, c, d]: [&str; 4]) -> String {
        self.add("SB_LUT4 #(.LUT_INIT(16'h6996))", &[("I0", a), ("I1", b), ("I2", c), ("I3", d)], "O")
    }

    fn add_chain(&mut self) {
        let (mut carry, mut enable, mut made) = (self.pick(0.6), self.pick(0.5), Vec::new());
        let (is_wide, is_sum) = (self.chance(0.3), self.chance(0.7));
        for _ in 0..self.random.random_range(1..15) {
            let [first, mut second, other] = [(); 3].map(|()| self.pick(0.15));
            if self.chance(0.3) {
                second = self.lut([ZERO, ZERO, &other, &second]);
            }
            if self.chance(0.1) {
                enable = self.pick(0.5);
            }
            if is_sum && self.chance(0.9) {
                let sum = self.lut([if is_wide { &other } else { ZERO }, &first, &second, &carry]);
                let pins = [("C", "clk"), ("E", &enable), ("D", &sum)];
                made.push(if self.chance(0.7) { self.add("SB_DFFE", &pins, "Q") } else { sum });
            }
            carry = self.add("SB_CARRY", &[("I0", &first), ("I1", &second), ("CI", &carry)], "CO");
            made.extend(self.chance(0.05).then(|| carry.clone()));
        }
        let other = self.pick(0.5);
        made.push(if self.chance(0.5) { self.lut([ZERO, &other, ZERO, &carry]) } else { carry });
        self.nets.extend(made);
    }
}

#[test]
fn logic_cells_are_counted_as_nextpnr_packs_them() {
    for seed in 0..40 {
        let nets = (0..12).map(|bit| format!("a[{bit}]")).collect();
        let mut tangle = Tangle { random: Xoshiro256PlusPlus::seed_from_u64(seed), nets, cells: Vec::new() };
        (0..14).for_each(|_| tangle.add_chain());
        let sandbox = Sandbox::new();
        sandbox.write(
            "design.v",
            format!("module top(input clk, input [11:0] a);\n{}endmodule\n", tangle.cells.concat()),
        );
        sandbox.netkerf("assign design.v --devices ice40 --preset fast --threads 1 -o out").ok();
        let pack = "--hx1k --package vq100 --json out/fpga0.json --pack-only --log out/fpga0.log";
        sandbox.run("nextpnr-ice40", &pack.split(' ').collect::<Vec<_>>()).ok();
        assert_counted_closely(
            &sandbox,
            &sandbox.read_json("out/assignment.json")["devices"][0],
            "lc",
            "ICESTORM_LC",
        );
    }
}
