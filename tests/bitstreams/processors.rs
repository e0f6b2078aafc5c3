//! Four PicoRV32 cores, which no iCE40 holds.

use crate::common::Sandbox;
use crate::common::parts::Ports;
use crate::flow::*;

#[test]
fn four_processors_run_their_program_on_a_board_of_bitstreams() {
    let script = "import pythondata_cpu_picorv32 as package; print(package.data_file('picorv32.v'))";
    let core = Sandbox::new().run("python3", &["-c", script]).ok().stdout;
    let sandbox = synthesise("quad", "synth_ice40", &[core.trim()]);
    let devices = assign(&sandbox, "design.json", "--devices ice40 --format verilog");
    assert!(devices.iter().map(|device| device["use"]["lc"].as_u64().unwrap()).sum::<u64>() > 7680);

    let ports =
        Ports { clocks: &["clk"], inputs: &[], outputs: &[("strobe", 1), ("writer", 2), ("value", 16)] };
    let trace =
        assert_same_behaviour(&sandbox, "ice40", &[core.trim(), &rtl("quad")], &ports.bench("quad", 400));
    for number in 0..4 {
        let written = trace.lines().filter_map(|line| line.strip_prefix(&format!("1 {number:02b} ")));
        let values: Vec<_> = written.map(|bits| u32::from_str_radix(bits, 2).unwrap()).collect();
        let fibonacci =
            std::iter::successors(Some((1, number + 1)), |&(a, b)| Some((b, a + b))).map(|(a, b)| a + b);
        assert!(
            values.len() >= 5 && fibonacci.take(values.len()).eq(values.iter().copied()),
            "core {number}: {values:?}"
        );
    }
    build_ice40(&sandbox, &devices);
}
