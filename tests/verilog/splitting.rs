//! Split designs, simulated beside the original.

use crate::bench::{HEADER, netlists_in, scalar_trace, trace, with_design, write_parts};
use crate::common::Sandbox;

/// Two inouts that are driven and read at several depths, and an inner bus with three drivers.
const TRISTATES: &str = "
module pad (inout p, input d, e, output y); (* keep *) inout_cell c (p, d, e, y); endmodule
module inout_cell ((* mark *) inout p, input d, e, output y); bufif1 (p, d, e); buf (y, p); endmodule
HEADER
  tri bus; wire one, two, three; reg held = 0;
  pad first (io[0], i[0], i[1], o[0]);
  bufif1 (io[1], i[2], one); notif1 (io[1], i[3], two); xor (o[1], io[0], io[1]);
  and (one, i[4], i[5]); nor (two, i[4], i[5]); xor (three, i[4], i[5]);
  assign bus = one ? i[6] : 1'bz; bufif1 (bus, i[7], two); bufif1 (bus, held, three);
  always @(posedge clk) held <= bus;
  not (o[2], bus); assign o[3] = bus, o[4] = io[1], o[5] = held;
endmodule";

const COUNTER: &str = "
HEADER
  reg [7:0] sum = 8'h5a; reg [1:0] last = 1;
  always @(posedge clk) begin sum <= sum + (i ^ {4{last}}); if (i[0]) last <= sum[7:6]; end
  assign o = sum;
endmodule";

/// Splits `design` into at least three devices, and returns the files that a simulator needs.
fn split(sandbox: &Sandbox, design: &str, format: &str) -> Vec<String> {
    let options = "--devices parts.xml --preset fast --threads 1";
    sandbox.netkerf(&format!("assign {design} {options} --format {format} -o out")).ok();
    sandbox.netkerf(&format!("verify {design} out")).ok();
    let files = netlists_in(sandbox, "out");
    assert!(files.len() > 3, "{files:?}");
    files
}

#[test]
fn inouts_and_tristate_nets_work_across_devices() {
    let sandbox = with_design(&TRISTATES.replace("HEADER", HEADER));
    let expected = trace(&sandbox, &["design.v"]);
    assert!(expected.contains('z') && expected.contains('x'));
    for cells in [3, 4, 5] {
        write_parts(&sandbox, cells);
        let files = split(&sandbox, "design.v", "verilog");
        assert_eq!(trace(&sandbox, &files.iter().map(String::as_str).collect::<Vec<_>>()), expected);
        assert_eq!(trace(&sandbox, &["out/whole.v"]), expected);
    }
}

#[test]
fn tristates_come_back_from_json() {
    let sandbox = with_design(&TRISTATES.replace("HEADER", HEADER));
    sandbox.netkerf("convert design.v -o copy.json").ok();
    sandbox.netkerf("convert copy.json -o copy.v").ok();
    // A gate's output is x where its input is z, and that of a LUT is only for an operator.
    let known = |file| trace(&sandbox, &[file]).replace('z', "x");
    assert_eq!(known("copy.v"), known("design.v"));
}

#[test]
fn any_format_is_split_into_any_other() {
    let sandbox = with_design(&COUNTER.replace("HEADER", HEADER));
    let expected = trace(&sandbox, &["design.v"]);
    sandbox.yosys(
        "read_verilog design.v; synth -flatten -top top; dfflegalize -cell $_DFF_P_ 01; abc -lut 3; opt_clean -purge;
         write_blif -noalias gates.blif; write_json gates.json; write_verilog -noexpr gates.v",
    );
    write_parts(&sandbox, 14);
    for design in ["gates.blif", "gates.json", "gates.v"] {
        for (format, script) in [
            ("verilog", "read_verilog -icells out/whole.v"),
            ("json", "read_json out/whole.json"),
            ("blif", "read_blif out/whole.blif"),
        ] {
            split(&sandbox, design, format);
            sandbox.yosys(&format!(
                "{script}; proc; hierarchy -check -top top; flatten; write_verilog -noattr rejoined.v"
            ));
            let text = sandbox.read("rejoined.v");
            let has_scalars = text.contains("\\io[0] ");
            let found = if has_scalars { scalar_trace } else { trace }(&sandbox, &["rejoined.v"]);
            let outputs = |trace: &str| trace.lines().map(|line| line[..8].to_owned()).collect::<Vec<_>>();
            assert_eq!(outputs(&found), outputs(&expected), "{design} as {format}");
        }
    }
}

#[test]
fn latches_without_a_clock_share_one_added_input() {
    let sandbox = Sandbox::new();
    let ring =
        ".model ring\n.inputs\n.outputs clock\n.latch a b 0\n.latch b clock 0\n.names clock a\n0 1\n.end\n";
    let bench = "module bench; reg c = 0; ring r (.clock(q), .clock_(c));
                 initial repeat (8) begin #1 c = 1; #1 c = 0; $write(q); end endmodule";
    sandbox.write("ring.blif", ring).write("bench.v", bench);
    write_parts(&sandbox, 1);
    split(&sandbox, "ring.blif", "verilog");
    assert_eq!(sandbox.simulate(&["out/whole.v", "bench.v"]), "01100110");
    sandbox.netkerf("convert out/whole.v -o back.blif").ok();
    assert!(!sandbox.read("back.blif").contains("clock_"));
}
