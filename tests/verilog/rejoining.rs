//! Random hierarchies in every format, split or converted into every format, and simulated beside the input.

use crate::bench::{netlists_in, with_design, write_parts};
use crate::common::Sandbox;
use crate::common::parts::yosys_file;
use crate::random_hierarchy::{CELL, SCALAR_CELL, design};

/// `NETKERF_SEEDS=100..300` tries others.
const SEEDS: std::ops::Range<u64> = 0..4;

const BENCH: &str = r#"
module bench;
  reg clk = 0; reg [7:0] i = 0; reg [1:0] outside = 0;
  wire [7:0] o; wire [1:0] io = i[0] ? 2'bz : outside;
  top top (.clk(clk) PORTS);
  initial repeat (100) begin
    #10 {outside, i} = $random;
    #10 $display("%b %b", o, io); clk = 1;
    #10 clk = 0;
  end
endmodule"#;

/// What `files` put out. Ports are scalars in a design that has been through BLIF.
fn trace(sandbox: &Sandbox, files: &[String], has_scalars: bool) -> String {
    let connect = |(bus, width)| match has_scalars {
        true => (0..width).map(|bit| format!(", .\\{bus}[{bit}] ({bus}[{bit}])")).collect(),
        false => format!(", .{bus}({bus})"),
    };
    sandbox.write("bench.v", BENCH.replace("PORTS", &[("i", 8), ("o", 8), ("io", 2)].map(connect).concat()));
    let cells = yosys_file("simcells.v");
    let files: Vec<_> = files.iter().map(String::as_str).collect();
    sandbox.simulate(&[&["-s", "bench", "bench.v", &cells], &files[..]].concat())
}

/// The files with which Icarus simulates `files`. Of BLIF and JSON there is one, which Yosys reads.
fn as_verilog(sandbox: &Sandbox, mut files: Vec<String>, format: &str) -> Vec<String> {
    if format != "verilog" {
        sandbox.yosys(&format!(
            "read_{format} {}; flatten; opt_clean; write_verilog -noattr rejoined.v",
            files[0]
        ));
        files = vec!["rejoined.v".into()];
    }
    files.push(if format == "blif" { "scalar_cell.v" } else { "cell.v" }.into());
    files
}

fn check(seed: u64) {
    let sandbox = with_design(&design(seed));
    sandbox.write("cell.v", CELL).write("scalar_cell.v", SCALAR_CELL);
    let expected = trace(&sandbox, &["design.v".into(), "cell.v".into()], false);
    assert!(!expected.contains(['x', 'z']) && expected.lines().count() == 100, "seed {seed}:\n{expected}");
    sandbox.yosys(
        "read_verilog -lib cell.v; read_verilog design.v; hierarchy -top top; proc; tribuf; opt_dff; techmap; opt_clean;
         write_json design.json; dfflegalize -cell $_DFF_P_ 01; write_blif -param design.blif",
    );
    write_parts(&sandbox, 6 + seed as usize % 7);
    for input in ["design.v", "design.json", "design.blif"] {
        for (format, extension) in [("verilog", "v"), ("json", "json"), ("blif", "blif")] {
            let (folder, copy) = (format!("{input}.{format}"), format!("copy.{extension}"));
            let split =
                format!("assign --devices parts.xml --preset fast --threads 1 --format {format} -o {folder}");
            for command in [split, format!("convert -o {copy}")] {
                let case = format!("seed {seed}: {command} {input}");
                println!("{case}");
                let outcome = sandbox.netkerf(&format!("{command} {input} --top top --cells cell.v"));
                if outcome.status != Some(0) {
                    let causes =
                        [("count ", "lost-logic"), ("\ntri", "lost-pull"), ("weak0", "lost-strength")];
                    let text = sandbox.read("design.v");
                    let body = text.split_once("assign y = n[1];").unwrap().1;
                    let has_cause = causes
                        .iter()
                        .any(|(cause, code)| body.contains(cause) && outcome.stderr.contains(code));
                    assert!(
                        has_cause && input == "design.v" && format != "verilog",
                        "{case}\n{}",
                        outcome.stderr
                    );
                    continue;
                }
                let files = match (command.starts_with("assign"), format) {
                    (false, _) => vec![copy.clone()],
                    (true, "verilog") => netlists_in(&sandbox, &folder),
                    (true, _) => vec![format!("{folder}/whole.{extension}")],
                };
                let has_scalars = input == "design.blif" || format == "blif";
                assert!(
                    trace(&sandbox, &as_verilog(&sandbox, files, format), has_scalars) == expected,
                    "{case}"
                );
                if command.starts_with("assign") {
                    assert!(netlists_in(&sandbox, &folder).len() > 2, "{case}");
                    sandbox.netkerf(&format!("verify {input} {folder} --top top --cells cell.v")).ok();
                }
            }
        }
    }
}

#[test]
fn every_format_behaves_as_the_input_or_is_refused_with_its_cause() {
    let seeds = std::env::var("NETKERF_SEEDS").map_or(SEEDS, |range| {
        let (first, end) = range.split_once("..").unwrap();
        first.parse().unwrap()..end.parse().unwrap()
    });
    seeds.for_each(check);
}
