//! Seeded hierarchical netlists whose every net has a known level at all times.

use std::fmt::Write;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::bench::HEADER;

/// A library cell whose function hangs on the order of its buses and on the far end of a wide parameter.
pub const CELL: &str =
    "module mixer #(parameter [139:0] K = 0, parameter S = \"0\") (input [0:1] a, input [2:1] b, output y);
  assign y = K[{a, b} + 124] ^ (S == \"01\"); endmodule";

/// The same, as a netlist from BLIF connects it.
pub const SCALAR_CELL: &str = "module mixer #(parameter [139:0] K = 0, parameter S = \"0\") (input \\a[0] , \\a[1] , \\b[2] , \\b[1] , output y);
  assign y = K[{\\a[0] , \\a[1] , \\b[2] , \\b[1] } + 124] ^ (S == \"01\"); endmodule";

/// Modules that are too small to be taken for netlists. Yosys reads no user-defined primitive.
const SMALL: &str = "
`ifdef YOSYS
module pick (output o, input s, p, q); assign o = s ? p : q; endmodule
`else
primitive pick (o, s, p, q); output o; input s, p, q;
  table 1 1 ? : 1; 1 0 ? : 0; 0 ? 1 : 1; 0 ? 0 : 0; x 1 1 : 1; endtable endprimitive
`endif
module dff (input c, d, output reg q); initial q = 1; always @(posedge c) q <= d; endmodule
module less (input a, b, output y); assign y = ~a & b; endmodule
module swap (input [1:0] a, output [1:0] y); assign y = {a[0], a[1]}; endmodule
module count (input c, e, output y); reg [1:0] n = 0; always @(posedge c) n <= n + e; assign y = n[1]; endmodule
";

/// A module's name, and the names and widths of its input and its output.
struct Interface {
    name: String,
    ports: [(String, usize); 2],
}

struct Generator {
    random: Xoshiro256PlusPlus,
    text: String,
    /// The bits that the current module may read.
    bits: Vec<String>,
    modules: Vec<Interface>,
    names: usize,
    /// Whether it may use what only Verilog can hold.
    is_verilog_only: bool,
}

pub fn design(seed: u64) -> String {
    let random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let (text, is_verilog_only) = (SMALL.to_owned(), seed % 4 == 3);
    let mut generator =
        Generator { random, text, bits: Vec::new(), modules: Vec::new(), names: 0, is_verilog_only };
    (0..3).for_each(|_| generator.module());
    generator.top();
    generator.text
}

impl Generator {
    fn name(&mut self) -> String {
        self.names += 1;
        let forms = [
            "n@", "n@", "n@", "\\n@[3] ", "\\a.b/@ ", "\\@n ", "\\n#@ ", "\\n@# ", "\\n=@ ", "n$@", "\\n\\@ ",
        ];
        forms.choose(&mut self.random).unwrap().replace('@', &self.names.to_string())
    }

    /// A name, a range for it, and its bits.
    fn bus(&mut self, width: usize) -> (String, String, Vec<String>) {
        // Yosys cannot read its own BLIF for a port that starts with a digit.
        let name = std::iter::repeat_with(|| self.name())
            .find(|name| !name[1..].starts_with(char::is_numeric) || name.starts_with('n'));
        let (name, low) = (name.unwrap(), self.random.random_range(0..3));
        let high = low + width - 1;
        let range = if self.random.random() { format!("[{high}:{low}]") } else { format!("[{low}:{high}]") };
        let bits = (low..=high).map(|index| format!("{name}[{index}]")).collect();
        (name, range, bits)
    }

    /// The latest are the likeliest, so that logic runs deep.
    fn bit(&mut self) -> String {
        let from = if self.random.random() { self.bits.len().saturating_sub(4) } else { 0 };
        self.bits[from..].choose(&mut self.random).unwrap().clone()
    }

    fn vector(&mut self, width: usize) -> String {
        let bit = |_| match self.random.random_range(0..10) {
            level @ 0..2 => format!("1'b{level}"),
            _ => self.bit(),
        };
        format!("{{{}}}", (0..width).map(bit).collect::<Vec<_>>().join(", "))
    }

    fn module(&mut self) {
        let (name, widths) = (self.name(), [(); 2].map(|()| self.random.random_range(2..4)));
        let [(input, input_range, bits), (output, output_range, _)] = widths.map(|width| self.bus(width));
        let ports = format!("input clk, input {input_range} {input}, output {output_range} {output}");
        writeln!(self.text, "module {name} #(parameter [1:0] P = 1) ({ports});").unwrap();
        self.bits = [vec!["P[0]".into(), "P[1]".into()], bits].concat();
        (0..self.random.random_range(0..5)).for_each(|_| self.item());
        let value = self.vector(widths[1]);
        writeln!(self.text, "  assign {output} = {value};\nendmodule").unwrap();
        self.modules.push(Interface { name, ports: [(input, widths[0]), (output, widths[1])] });
    }

    /// The bench drives the inouts while `i[0]` is 0.
    fn top(&mut self) {
        writeln!(self.text, "{HEADER}").unwrap();
        self.bits = (0..8).map(|bit| format!("i[{bit}]")).collect();
        (0..3).for_each(|module| self.instance(module));
        for pad in ["io[0]", "io[1]"] {
            (0..4).for_each(|_| self.item());
            let (data, read) = (self.bit(), self.name());
            writeln!(self.text, "  assign {pad} = i[0] ? {data} : 1'bz; wire {read} = ~{pad};").unwrap();
            self.bits.push(read);
        }
        (0..3).for_each(|_| self.item());
        let (value, all) = (self.vector(7), self.bits.join(", "));
        writeln!(self.text, "  assign o[6:0] = {value}; xor (o[7], {all});\nendmodule").unwrap();
    }

    fn instance(&mut self, module: usize) {
        let Interface { name, ports } = &self.modules[module];
        let (name, [(input, inputs), (output, outputs)]) = (name.clone(), ports.clone());
        let (value, (net, range, bits), label) = (self.vector(inputs), self.bus(outputs), self.name());
        let parameter = ["", "#(2)", "#(.P(2'b11))", "#(.P(0))"].choose(&mut self.random).unwrap();
        let connections = match self.random.random() {
            true => format!("clk, {value}, {net}"),
            false => format!(".{output}({net}), .clk(clk), .{input}({value})"),
        };
        writeln!(self.text, "  wire {range} {net}; {name} {parameter} {label} ({connections});").unwrap();
        self.bits.extend(bits);
    }

    fn item(&mut self) {
        let ([a, b, c], [y, other]) = ([(); 3].map(|()| self.bit()), [(); 2].map(|()| self.name()));
        let start = self.random.random_range(0..2);
        let register = format!("reg {y} = {start}; always @(posedge clk) {y} <=");
        let line = match self.random.random_range(0..if self.is_verilog_only { 17 } else { 14 }) {
            0 | 1 if !self.modules.is_empty() => {
                let module = self.random.random_range(0..self.modules.len());
                return self.instance(module);
            }
            0..=2 => {
                let gate = ["and", "nand", "or", "nor", "xor", "xnor"].choose(&mut self.random).unwrap();
                format!("wire {y}; {gate} {other} ({y}, {a}, {b});")
            }
            3 => format!("wire {y} = {a} ^ ({b} & ~{c});"),
            4 => format!("{register} {a};"),
            5 => format!("wire {other}; {register} {other}; assign {other} = {a} ? {b} : {y};"),
            6 => format!("wire {other}; {register} {other}; assign {other} = {a} ? 1'b{start} : {b};"),
            7 => format!("wire {y}; assign {y} = {a} ? {b} : 1'bz; assign {y} = {a} ? 1'bz : {c};"),
            8 | 9 => {
                let (table, text) = (self.random.random::<u128>(), ["1", "01"][start]);
                let (a, b) = (self.vector(2), self.vector(2));
                format!(
                    "wire {y}; mixer #(.K(140'd{table}{:03}), .S(\"{text}\")) {other} (.a({a}), .b({b}), .y({y}));",
                    table % 1000
                )
            }
            10 => format!("wire {y}; pick {other} ({y}, {a}, {b}, {c});"),
            11 => format!("wire {y}; dff {other} (clk, {a}, {y});"),
            12 => format!("wire {y}; less {other} (.a({a}), .b({b}), .y({y}));"),
            13 => format!("wire {y}, {other}; swap {} ({{{a}, {b}}}, {{{y}, {other}}});", self.name()),
            14 => format!("wire {y}; count {other} (clk, {a}, {y});"),
            15 => format!(
                "wire {y};\n`ifdef YOSYS\nassign {y} = {b} ? {a} : 1'b{start};\n`else\ntri{start} {other}; bufif1 ({other}, {a}, {b}); buf ({y}, {other});\n`endif"
            ),
            _ => format!(
                "wire {y};\n`ifdef YOSYS\nassign {y} = {b} ? {a} : {c};\n`else\nbufif1 ({y}, {a}, {b}); buf (weak0, weak1) ({y}, {c});\n`endif"
            ),
        };
        writeln!(self.text, "  {line}").unwrap();
        self.bits.push(y);
    }
}
