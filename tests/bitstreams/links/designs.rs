//! Random designs in a family's cells that have far more nets between their three devices than those have pins.
//!
//! Each has two clocks with synchronisers between them, resets that need no clock, and a memory. Every LUT inverts its
//! result with its first input, so a wrong bit spreads, and soon shows at the outputs.

use std::fmt::Write;

use rand::RngExt;
use rand::seq::IndexedRandom;

use crate::common::random::{Random, random};

pub const DEVICES: usize = 3;
/// Of each clock, as `a`, `a_in` and `a_out`.
pub const DOMAINS: [&str; 2] = ["a", "b"];
pub const PORT_BITS: usize = 2;
/// The pins that a device has, or on a fixed board, the wires of a link.
const PINS: usize = 26;
const WIRES: usize = 13;

/// In its cells, `@` is the name, `$o` the output, `$c` the clock, `$r` the reset, `$t` the table and `$i` each input.
pub struct Family {
    /// That of the library, and of Yosys's folder of models.
    pub library: &'static str,
    pub models: Option<&'static str>,
    part: (&'static str, usize),
    lut: &'static str,
    register: &'static str,
    reset_register: &'static str,
    memory: &'static str,
}

pub const ICE40: Family = Family {
    library: "ice40",
    models: Some("ice40"),
    part: ("iCE40HX1K-VQ100", 66),
    lut: "SB_LUT4 #(.LUT_INIT(16'd$t)) @(.I0($i), .I1($i), .I2($i), .I3($i), .O($o));",
    register: "SB_DFF @(.C($c), .D($i), .Q($o));",
    reset_register: "SB_DFFR @(.C($c), .R($r), .D($i), .Q($o));",
    memory: "wire [14:0] unread; SB_RAM40_4K @(.RCLK($c), .RCLKE(1'b1), .RE(1'b1), .RADDR({9'b0, $i, $i}), .WCLK($c),
        .WCLKE(1'b1), .WE($i), .WADDR({9'b0, $i, $i}), .MASK(16'b0), .WDATA({15'b0, $i}), .RDATA({unread, $o}));",
};

pub const ECP5: Family = Family {
    library: "ecp5",
    models: Some("ecp5"),
    part: ("LFE5U-25F-CABGA381", 176),
    lut: "LUT4 #(.INIT(16'd$t)) @(.A($i), .B($i), .C($i), .D($i), .Z($o));",
    register: "TRELLIS_FF @(.CLK($c), .LSR(1'b0), .DI($i), .Q($o));",
    reset_register: "TRELLIS_FF #(.SRMODE(\"ASYNC\")) @(.CLK($c), .LSR($r), .DI($i), .Q($o));",
    memory: "wire [2:0] unread; TRELLIS_DPR16X4 @(.WCK($c), .WRE($i), .WAD({2'b0, $i, $i}), .DI({3'b0, $i}),
        .RAD({2'b0, $i, $i}), .DO({unread, $o}));",
};

pub const XC7: Family = Family {
    library: "xc7",
    models: Some("xilinx"),
    part: ("XC7A35T-CSG324", 190),
    lut: "LUT4 #(.INIT(16'd$t)) @(.I0($i), .I1($i), .I2($i), .I3($i), .O($o));",
    register: "FDRE #(.INIT(1'b0)) @(.C($c), .CE(1'b1), .R(1'b0), .D($i), .Q($o));",
    reset_register: "FDCE #(.INIT(1'b0)) @(.C($c), .CE(1'b1), .CLR($r), .D($i), .Q($o));",
    memory: "RAM32X1D @(.WCLK($c), .WE($i), .D($i), .A0($i), .A1($i), .A2(1'b0), .A3(1'b0), .A4(1'b0),
        .DPRA0($i), .DPRA1($i), .DPRA2(1'b0), .DPRA3(1'b0), .DPRA4(1'b0), .DPO($o));",
};

/// A library without a family, whose memory is a register with an enable.
pub const PLAIN: Family = Family {
    library: "library.xml",
    models: None,
    part: ("part", 36),
    lut: "assign $o = 16'd$t >> {$i, $i, $i, $i};",
    register: "\\$_DFF_P_ @(.C($c), .D($i), .Q($o));",
    reset_register: "\\$_DFF_PP0_ @(.C($c), .R($r), .D($i), .Q($o));",
    memory: "\\$_DFFE_PP_ @(.C($c), .E($i), .D($i), .Q($o));",
};

pub const PLAIN_LIBRARY: &str = r#"<library name="plain"><cell type="*" resource="ff"/><cell type="$lut" resource="lut"/>
    <device name="part" cost="1" pins="36"><resource name="lut" count="900"/><resource name="ff" count="900"/></device></library>"#;

pub const PLAIN_MODELS: &str = r"
    module \$_DFF_P_ (input C, D, output reg Q = 0); always @(posedge C) Q <= D; endmodule
    module \$_DFF_PP0_ (input C, R, D, output reg Q = 0); always @(posedge C, posedge R) Q <= R ? 1'b0 : D; endmodule
    module \$_DFFE_PP_ (input C, E, D, output reg Q = 0); always @(posedge C) if (E) Q <= D; endmodule
";

impl Family {
    /// Those that choose its part, and the board if it `is_fixed`.
    pub fn options(&self, is_fixed: bool) -> String {
        let (part, pins) = self.part;
        let limit =
            if is_fixed { "--board board.xml".into() } else { format!("--reserved-pins {}", pins - PINS) };
        format!("--devices {} --parts {part} {limit}", self.library)
    }

    /// Three devices in a row, with all ports at the first.
    pub fn board(&self) -> String {
        let fpgas: String =
            (0..DEVICES).map(|at| format!("<fpga name='fpga{at}' type='{}'/>", self.part.0)).collect();
        let links =
            (1..DEVICES).map(|at| format!("<link from='fpga{}' to='fpga{at}' wires='{WIRES}'/>", at - 1));
        format!(
            "<board>{fpgas}{}<connector name='J' fpga='fpga0' wires='10'/></board>",
            String::from_iter(links)
        )
    }
}

struct Builder<'a> {
    family: &'a Family,
    random: Random,
    body: String,
    /// The cells of each device.
    homes: [Vec<String>; DEVICES],
}

/// The design `top`, and its constraints.
pub fn design(family: &Family, seed: u64) -> (String, String) {
    let mut builder =
        Builder { family, random: random(seed), body: String::new(), homes: Default::default() };
    let (mut ports, mut rules) = (Vec::new(), String::from("netkerf-constraints 1\n"));
    for (name, other, frequency) in [(DOMAINS[0], DOMAINS[1], 300), (DOMAINS[1], DOMAINS[0], 200)] {
        builder.domain(name, other);
        ports
            .push(format!("input {name}, input [{0}:0] {name}_in, output [{0}:0] {name}_out", PORT_BITS - 1));
        writeln!(rules, "clock {name} {frequency}kHz").unwrap();
        writeln!(rules, "input-delay {name}_in {name} 20ns\noutput-delay {name}_out {name} 5ns").unwrap();
    }
    writeln!(rules, "asynchronous {}\nclock link_clk 40MHz", DOMAINS.join(" ")).unwrap();
    // Only a family's parts are timed in nanoseconds.
    if family.models.is_none() {
        rules.truncate(rules.find('\n').unwrap() + 1);
    }
    for (device, cells) in builder.homes.iter().enumerate() {
        writeln!(rules, "fix fpga{device} {}", cells.join(" ")).unwrap();
    }
    let nets = builder.homes.concat().join(", ").replace("_cell", "");
    (format!("module top({});\nwire {nets};\n{}endmodule\n", ports.join(", "), builder.body), rules)
}

impl Builder<'_> {
    /// Adds a cell that drives `output`, on a random device.
    fn add(
        &mut self,
        template: &str,
        (output, clock): (&str, &str),
        table: u16,
        inputs: &[String],
    ) -> String {
        let name = if template.contains('@') { format!("{output}_cell") } else { output.into() };
        let mut text = template.replace('@', &name).replace("$o", output).replace("$c", clock);
        text = text.replace("$r", &format!("{clock}_reset")).replace("$t", &table.to_string());
        text = inputs.iter().fold(text, |text, input| text.replacen("$i", input, 1));
        writeln!(self.body, "{text}").unwrap();
        self.homes[self.random.random_range(0..DEVICES)].push(name);
        output.into()
    }

    fn pick(&mut self, nets: &[String], count: usize) -> Vec<String> {
        nets.sample(&mut self.random, count).cloned().collect()
    }

    /// A LUT of `first` and three others of `nets`.
    fn mix(&mut self, output: &str, first: &str, nets: &[String]) -> String {
        let others: Vec<_> = nets.iter().filter(|&net| net != first).cloned().collect();
        let (inputs, half) =
            ([vec![first.into()], self.pick(&others, 3)].concat(), self.random.random::<u8>());
        let is_first_low = self.family.models.is_some();
        let bit = |row: u16| if is_first_low { (row & 1, row >> 1) } else { (row >> 3, row & 7) };
        let table = (0..16).map(|row| (bit(row).0 ^ u16::from(half) >> bit(row).1 & 1) << row).sum();
        self.add(self.family.lut, (output, ""), table, &inputs)
    }

    fn domain(&mut self, clock: &str, other: &str) {
        let (family, count) = (self.family, self.random.random_range(10..20));
        let name = |part: &str, number: usize| format!("{clock}_{part}{number}");
        let registers: Vec<_> = (0..count).map(|at| name("state", at)).collect();
        let mut nets = registers.clone();
        nets.extend((0..PORT_BITS).map(|bit| format!("{clock}_in[{bit}]")));
        let first = self.add(family.register, (&name("sync", 0), clock), 0, &[format!("{other}_state0")]);
        let synchronised = self.add(family.register, (&name("sync", 1), clock), 0, &[first]);
        nets.push(self.mix(&name("heard", 0), &synchronised, &registers));

        // One cycle in sixteen has a reset.
        let inputs = self.pick(&nets, 4);
        let rare = self.add(family.lut, (&name("rare", 0), ""), 1 << 5, &inputs);
        self.add(family.register, (&format!("{clock}_reset"), clock), 0, &[rare]);
        for at in 0..count {
            if at == count / 2 && clock == DOMAINS[0] {
                let inputs = self.pick(&nets, 6);
                let read = self.add(family.memory, (&name("read", 0), clock), 0, &inputs);
                // A block memory's output is unknown until its first edge, and the registers are all 0.
                let inputs = [read].into_iter().chain(registers[..3].iter().cloned()).collect::<Vec<_>>();
                let masked = self.add(family.lut, (&name("masked", 0), ""), 0x8888, &inputs);
                nets.push(self.mix(&name("known", 0), &masked, &nets.clone()));
            }
            // The last net comes first, so that paths are long.
            let first = if at % 4 == 0 { &registers[at] } else { &nets[nets.len() - 1] };
            let mixed = self.mix(&name("logic", at), first, &nets);
            nets.push(mixed);
        }
        for (at, register) in registers.iter().enumerate() {
            let next = self.mix(&name("next", at), &nets[nets.len() - 1 - at], &nets);
            self.add(
                if at % 3 == 2 { family.reset_register } else { family.register },
                (register, clock),
                0,
                &[next],
            );
        }
        for (bit, register) in registers.iter().enumerate().take(PORT_BITS) {
            let shown = self.mix(&name("shown", bit), register, &nets);
            writeln!(self.body, "assign {clock}_out[{bit}] = {shown};").unwrap();
        }
    }
}
