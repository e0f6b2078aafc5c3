//! `netkerf timing` on routed boards, against nextpnr's own figures and a recount from the SDF files.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::common::Sandbox;
use crate::flow::{ECP5_TOOLS, make};

/// The least period of `clock` on the iCE40 board in `out`, by the paths from rising edge to rising edge.
pub fn recount(sandbox: &Sandbox, clock: &str, crossing: f64) -> f64 {
    type Arcs = BTreeMap<String, Vec<(String, f64)>>;
    /// The latest arrival at `pin`, from the pins that are in `known`.
    fn latest(pin: &str, arcs: &Arcs, known: &mut BTreeMap<String, f64>) -> f64 {
        if !known.contains_key(pin) {
            let ways =
                arcs.get(pin).into_iter().flatten().map(|(from, delay)| latest(from, arcs, known) + delay);
            let time = ways.fold(f64::NEG_INFINITY, f64::max);
            known.insert(pin.into(), time);
        }
        known[pin]
    }
    let (mut arcs, mut launches, mut checks) = (Arcs::new(), Vec::new(), Vec::new());
    let (mut clocks, rows) =
        (BTreeMap::new(), sandbox.read_csv::<BTreeMap<String, String>>("out/wiring.csv"));
    let pad = |row: &BTreeMap<String, String>, pin| format!("{} {}$sb_io/{pin}", row["device"], row["port"]);
    for sink in rows.iter().filter(|row| row["direction"] == "input") {
        clocks.extend((sink["net"] == clock).then(|| (pad(sink, "D_IN_0"), 0.0)));
        let sources = rows.iter().filter(|row| row["wire"] == sink["wire"] && row["direction"] == "output");
        arcs.insert(pad(sink, "D_IN_0"), sources.map(|source| (pad(source, "D_OUT_0"), crossing)).collect());
    }
    for device in sandbox.read_json("out/assignment.json")["devices"].as_array().unwrap() {
        let device = device["name"].as_str().unwrap();
        for cell in sandbox.read(&format!("out/{device}.sdf")).replace('\\', "").split("(INSTANCE ").skip(1) {
            let instance = cell.lines().next().unwrap().trim_end_matches(')');
            let pin = |port: &str| format!("{device} {instance}/{port}");
            let time = |triple: &str| triple.rsplit(':').next().unwrap().parse::<f64>().unwrap() / 1e3;
            for line in cell.lines().map(|line| line.replace(['(', ')'], "")) {
                let (head, tail, delay) = match line.split_whitespace().collect::<Vec<_>>()[..] {
                    ["INTERCONNECT", from, to, delay, _] => {
                        (format!("{device} {to}"), format!("{device} {from}"), delay)
                    }
                    ["IOPATH", from, to, delay, _] if !from.ends_with("CLK") => (pin(to), pin(from), delay),
                    ["IOPATH", from, to, delay, _] if !cell.contains("(negedge CLK)") => {
                        launches.push((pin(from), pin(to), time(delay)));
                        continue;
                    }
                    ["SETUPHOLD", _, data, "posedge", edge, setup, _] => {
                        checks.push((pin(edge), pin(data), time(setup)));
                        continue;
                    }
                    _ => continue,
                };
                arcs.entry(head).or_default().push((tail, time(delay)));
            }
        }
    }
    let launches =
        launches.into_iter().map(|(edge, output, delay)| (output, latest(&edge, &arcs, &mut clocks) + delay));
    let mut arrivals = launches.collect();
    let periods = checks.iter().map(|(edge, data, setup)| {
        latest(data, &arcs, &mut arrivals) + setup - latest(edge, &arcs, &mut clocks)
    });
    periods.filter(|period| period.is_finite()).fold(0.0, f64::max)
}

pub fn timing(sandbox: &Sandbox, options: &str) -> Value {
    let outcome = sandbox.netkerf(&format!("timing out --json {options}"));
    let result: Value = serde_json::from_str(&outcome.stdout).unwrap();
    assert_eq!(Some(outcome.status == Some(0)), result["passed"].as_bool(), "{}", outcome.stderr);
    result
}

#[track_caller]
fn clock<'a>(result: &'a Value, name: &str) -> &'a Value {
    let found = result["clocks"].as_array().unwrap().iter().find(|clock| clock["name"] == name);
    found.unwrap_or_else(|| panic!("no clock {name} in {result:#}"))
}

#[track_caller]
fn figure(result: &Value, name: &str, key: &str) -> f64 {
    clock(result, name)[key].as_f64().unwrap()
}

/// Asserts that the board in `out` has the period of a recount, whatever a crossing takes.
#[track_caller]
pub fn assert_recounted(sandbox: &Sandbox, name: &str) {
    for crossing in [8.0, 100.0] {
        let ours = figure(&timing(sandbox, &format!("--crossing-delay {crossing}")), name, "least_period_ns");
        let theirs = recount(sandbox, name, crossing);
        assert!((ours - theirs).abs() < 0.002, "{ours} ns, and by a recount {theirs}");
    }
}

/// Asserts that the one device in `out` has nextpnr's period for the clock whose net there has `name` in it.
#[track_caller]
fn assert_as_nextpnr(sandbox: &Sandbox, result: &Value, name: &str) {
    let log = sandbox.read("out/fpga0.log");
    let line = log.lines().rfind(|line| line.contains("Max frequency") && line.contains(name)).unwrap();
    let theirs = 1e3 / line.rsplit_once("': ").unwrap().1.split(' ').next().unwrap().parse::<f64>().unwrap();
    let ours = figure(result, name, "least_period_ns");
    assert!((ours / theirs - 1.0).abs() < 0.005, "{name}: {ours} ns, and by nextpnr {theirs}");
}

/// The cells on the worst path of a clock, each after its device.
fn worst_path(result: &Value, name: &str) -> Vec<String> {
    let steps = clock(result, name)["worst_path"]["steps"].as_array().unwrap().iter();
    steps
        .map(|step| {
            format!("{} {}", step["device"].as_str().unwrap_or("port"), step["name"].as_str().unwrap())
        })
        .collect()
}

/// A path that leaves its device and comes back, and one that crosses between registers.
const HOP: &str = "module top(input clk, input d, output y);
  wire state, inverse, mixed, looped, copied;
  SB_DFF near_first (.C(clk), .D(d), .Q(state));
  SB_LUT4 #(.LUT_INIT(16'h5555)) far_invert (.I0(state), .O(inverse));
  SB_LUT4 #(.LUT_INIT(16'h6666)) near_mix (.I0(inverse), .I1(d), .O(mixed));
  SB_DFF near_second (.C(clk), .D(mixed), .Q(looped));
  SB_DFF far_third (.C(clk), .D(looped), .Q(copied));
  SB_DFF far_fourth (.C(clk), .D(copied), .Q(y));
endmodule";

fn assign_hop(sandbox: &Sandbox, sdc: &str) {
    sandbox.write("top.v", HOP).write("top.sdc", sdc);
    sandbox.write("rules.txt", "netkerf-constraints 1\nfix fpga0 near*\nfix fpga1 far*\n");
    let options = "--parts iCE40HX1K-VQ100 --replicate none --constraints rules.txt --constraints top.sdc";
    sandbox.netkerf(&format!("assign top.v --devices ice40 {options} -o out")).ok();
}

const AT_25_MHZ: &str = "create_clock -name clk -period 40 [get_ports clk]\n";

/// Runs `work` while the first line of `file` that has all of `words` is what `edit` makes of it.
fn with_line<T>(
    sandbox: &Sandbox,
    file: &str,
    words: &[&str],
    edit: fn(&str) -> String,
    work: impl FnOnce() -> T,
) -> T {
    let text = sandbox.read(file);
    let line = text.lines().find(|line| words.iter().all(|word| line.contains(word))).unwrap();
    sandbox.write(file, text.replacen(line, &edit(line), 1));
    let result = work();
    sandbox.write(file, text);
    result
}

#[test]
fn a_board_is_timed_across_its_devices_and_make_fails_with_it() {
    let sandbox = Sandbox::new();
    assign_hop(&sandbox, AT_25_MHZ);
    sandbox.netkerf("timing out").fails(1, &["fpga0.sdf", "is missing", "make"]);
    let built = sandbox.run("make", &["-j4", "-C", "out"]).ok().stdout;
    assert!(built.contains("the board meets timing") && built.matches("--sdf").count() == 2, "{built}");
    let result = timing(&sandbox, "");
    assert_eq!(sandbox.read_json("out/signoff-result.json"), result);
    assert_eq!(
        worst_path(&result, "clk"),
        ["fpga0 near_first", "fpga1 far_invert", "fpga0 near_mix", "fpga0 near_second"]
    );
    let path = &clock(&result, "clk")["worst_path"];
    assert!(
        path["crossings"] == 2
            && path["steps"][0]["label"] == "state"
            && path["steps"][3]["label"] == "looped"
    );
    assert_eq!(result["untimed"]["ports"], serde_json::json!(["d", "y"]));
    assert_recounted(&sandbox, "clk");

    // IceStorm has 5.8 ns for two pads. Each crossing has a trace and the skew as well.
    let least = |options| figure(&timing(&sandbox, options), "clk", "least_period_ns");
    assert!((least("") - recount(&sandbox, "clk", 5.8 + 1.0 + 0.5)).abs() < 0.01);
    assert!((least("--trace-delay 3 --clock-skew 1") - least("") - 2.0 * 2.5).abs() < 0.002);
    let slow = timing(&sandbox, "--crossing-delay 15");
    assert!(
        (figure(&slow, "clk", "setup_slack_ns") + figure(&slow, "clk", "least_period_ns") - 40.0).abs()
            < 0.002
    );
    sandbox
        .netkerf("timing out --trace-delay 15")
        .fails(1, &["misses setup", "`state` to `looped`", "MHz or less"]);

    // A clock that comes late to one register breaks hold, at any period, and make fails each time.
    let delay = |line: &str| {
        line.split(" (").take(if line.starts_with(' ') { 2 } else { 1 }).collect::<Vec<_>>().join(" (")
            + " (4000))"
    };
    with_line(&sandbox, "out/fpga1.sdf", &["INTERCONNECT", "far_fourth_DFFLC/CLK"], delay, || {
        sandbox.netkerf("timing out").fails(1, &["misses hold", "`copied` to `y`"]);
        for _ in 0..2 {
            assert!(
                !sandbox.run("make", &["-C", "out"]).fails(2, &["misses hold"]).stdout.contains("nextpnr")
            );
        }
        assert_eq!(sandbox.read_json("out/signoff-result.json")["passed"], false);
    });
    assert!(figure(&timing(&sandbox, "--clock-skew 9"), "clk", "hold_slack_ns") < 0.0);

    damaged_files_are_refused(&sandbox);
    rust_gets_the_same(&sandbox, &timing(&sandbox, ""));

    // Only the device whose delays are missing is routed again. Sign-off upsets neither `verify` nor the next run.
    std::fs::remove_file(sandbox.path("out/fpga1.sdf")).unwrap();
    assert_eq!(sandbox.run("make", &["-j4", "-C", "out"]).ok().stdout.matches("--sdf").count(), 1);
    sandbox.netkerf("verify top.v out").ok();
    let routed = sandbox.files("out");
    constraints_hold(&sandbox, &routed);
    routed
        .keys()
        .filter(|name| name.starts_with("signoff"))
        .for_each(|name| assert!(sandbox.exists(&format!("out/stale/{name}.stale"))));
    sandbox.run("make", &["-C", "out", "clean"]).ok();
    assert!(sandbox.files("out").keys().all(|name| !name.contains("sdf") && !name.contains("signoff")));
}

fn damaged_files_are_refused(sandbox: &Sandbox) {
    let (file, refuses) = ("out/fpga0.sdf", |words: &[&str]| {
        sandbox.netkerf("timing out").fails(1, &[&["fpga0.sdf"], words].concat());
        assert!(!sandbox.exists("out/signoff-result.json") && !sandbox.exists("out/signoff.js"));
    });
    let text = sandbox.read(file);
    for (wrong, words) in [
        (String::new(), "empty"),
        (text[..text.len() / 2].into(), "cut short"),
        (text.trim_end().strip_suffix(')').unwrap().into(), "cut short"),
        (sandbox.read("out/fpga1.sdf"), "not the delays of fpga0.json"),
        (text.replace("near_first_DFFLC/O", "near_mix_LC/O"), "takes `looped` to"),
        (text.replace("IOPATH CLK O", "IOPATH CLK LO"), "no delay for `O`"),
        (text.replace("(SETUPHOLD", "(SKEW"), "no delay for `I"),
    ] {
        sandbox.write(file, wrong);
        refuses(&[words]);
    }
    sandbox.write(file, &text);
    for (words, cause) in [
        (["inverse", "D_IN_0"], "does not take `inverse` to `near_mix`"),
        (["state", "D_OUT_0"], "does not take `state` to its pin"),
    ] {
        with_line(sandbox, file, &words, |_| String::new(), || refuses(&[cause]));
    }
}

fn rust_gets_the_same(sandbox: &Sandbox, expected: &Value) {
    let mut options = netkerf::Options::default();
    let result = netkerf::Job::new(&options).sign_off(sandbox.path("out")).unwrap();
    assert!(result.check().is_ok() && serde_json::to_value(&result).unwrap() == *expected);
    options.system.crossing_delay = Some(50.0);
    let result = netkerf::Job::new(&options).sign_off(sandbox.path("out")).unwrap();
    assert!(!result.passed && result.check().unwrap_err().kind() == netkerf::ErrorKind::Mismatch);
}

/// Constraints leave the netlists and the pins as they are, so the `routed` files serve again.
fn constraints_hold(sandbox: &Sandbox, routed: &BTreeMap<String, Vec<u8>>) {
    let under = |sdc: &str| {
        assign_hop(sandbox, &format!("{AT_25_MHZ}{sdc}"));
        assert!(!sandbox.exists("out/signoff.js"));
        for name in ["fpga0.sdf", "fpga1.sdf"] {
            sandbox.write(&format!("out/{name}"), &routed[name]);
        }
        // So slow that only the path which crosses twice fails.
        timing(sandbox, "--crossing-delay 25")
    };
    assert_eq!(under("")["passed"], false);
    for exception in [
        "set_false_path -from [get_cells near_first]",
        "set_false_path -to [get_pins near_second/D]",
        "set_false_path -through [get_nets mixed]",
        "set_false_path -through [get_pins far_invert/I0]",
        "set_multicycle_path 2 -from [get_pins near_first/C]\nset_multicycle_path 1 -hold -from [get_pins near_first/C]",
    ] {
        assert_eq!(under(exception)["passed"], true, "{exception}");
    }
    assert_eq!(under("set_false_path -from [get_cells far_third]")["passed"], false);
    // Start-up keeps to one cycle, whatever the design's paths may take.
    assert_eq!(under("set_false_path -from [get_clocks clk] -to [get_clocks clk]")["passed"], true);
    sandbox.netkerf("timing out --crossing-delay 45").fails(1, &["misses setup", "netkerf_"]);
    for hold_only in
        ["set_input_delay -min -clock clk 8 [get_ports d]", "set_false_path -hold -from [get_ports d]"]
    {
        assert_eq!(under(hold_only)["untimed"]["ports"], serde_json::json!(["d", "y"]), "{hold_only}");
    }
    let result =
        under("set_false_path -from [get_cells near*]\nset_output_delay -max -clock clk 25 [get_ports y]");
    assert_eq!(worst_path(&result, "clk"), ["fpga1 far_fourth", "port y"]);
    assert_eq!(result["untimed"]["ports"], serde_json::json!(["d"]));
}

#[test]
fn an_exception_on_a_pin_spares_the_other_pins_on_its_net() {
    let rtl = "module top(input clk, input [3:0] i, output reg [7:0] word, output reg sum, carry);
      reg [7:0] x, y; (* no_rw_check *) reg [7:0] memory [0:255]; wire [7:0] address = x * y; wire s, k;
      SB_CARRY chain (.I0(address[7]), .I1(y[0]), .CI(x[1]), .CO(k));
      SB_LUT4 #(.LUT_INIT(16'h6996)) adder (.I0(1'b0), .I1(address[7]), .I2(y[0]), .I3(x[1]), .O(s));
      always @(posedge clk) begin
        x <= {x[3:0], i}; y <= {y[6:0], x[7]}; sum <= s; carry <= k;
        if (x[0]) memory[address] <= y;
        word <= memory[address];
      end
    endmodule";
    let sandbox = Sandbox::new();
    sandbox.write("top.v", rtl).yosys("read_verilog top.v; synth_ice40 -top top -json design.json");
    let mut routed = None;
    let mut passes = |false_paths: &[&str]| {
        let lines: String = false_paths.iter().map(|path| format!("set_false_path {path}\n")).collect();
        sandbox.write("top.sdc", format!("create_clock -period 6 [get_ports clk]\n{lines}"));
        let options = "--devices ice40 --parts iCE40HX1K --constraints top.sdc --allow missed-clock";
        sandbox.netkerf(&format!("assign design.json {options} -o out")).ok();
        let sdf: &String = routed.get_or_insert_with(|| {
            sandbox.run("make", &["-C", "out", "fpga0.asc"]).ok();
            sandbox.read("out/fpga0.sdf")
        });
        timing(sandbox.write("out/fpga0.sdf", sdf), "")["passed"] == true
    };
    let [read, write] = ["-to [get_pins memory*/RADDR*]", "-to [get_pins memory*/WADDR*]"];
    let both_cells = "-through [get_nets {s k}]";
    assert!(passes(&[read, write, both_cells]));
    assert!(!passes(&[read, both_cells]));
    assert!(!passes(&[read, write, "-through [get_pins adder/I1]"]));
}

fn route_one(rtl: &str, synth: &str, options: &str, tools: &[&str]) -> (Sandbox, Value) {
    let sandbox = Sandbox::new();
    sandbox.write("top.v", rtl).yosys(&format!("read_verilog top.v; {synth} -top top -json design.json"));
    let clocks = "create_clock -period 80 [get_ports main]\ncreate_clock -period 70 [get_ports other]\n";
    sandbox.write("top.sdc", format!("{clocks}set_input_delay -max -clock other 1 [get_ports sampled]"));
    sandbox.netkerf(&format!("assign design.json --constraints top.sdc {options} -o out")).ok();
    assert!(!sandbox.exists("out/fpga1.json"));
    make(&sandbox, tools);
    let result = timing(&sandbox, "");
    (sandbox, result)
}

#[test]
fn an_ice40_is_timed_as_by_nextpnr_and_where_that_is_blind() {
    let rtl = "module top(input main, other, dsp, reset, sampled, input [3:0] a, output reg [7:0] word, output reg edged, output reg [3:0] product, output reg [1:0] y, z);
      reg [7:0] sum, memory [0:255], factor; reg late;
      always @(posedge main or posedge reset) if (reset) sum <= 0; else sum <= sum + word + a;
      always @(posedge main) begin memory[sum] <= {a, a}; word <= memory[~sum]; edged <= late; end
      always @(negedge main) late <= ^word & sum < 77;
      wire [31:0] raw; wire held, fast, slow;
      SB_MAC16 #(.TOPOUTPUT_SELECT(3), .BOTOUTPUT_SELECT(3)) multiplier (.A({factor, factor}), .B({factor, factor}), .O(raw));
      always @(posedge dsp) begin factor <= {factor, a[0]}; product <= raw[23:20]; end
      SB_IO #(.PIN_TYPE(0)) pad (.PACKAGE_PIN(sampled), .INPUT_CLK(other), .D_IN_0(held));
      SB_PLL40_CORE #(.FEEDBACK_PATH(\"SIMPLE\"), .DIVF(63), .DIVQ(5), .FILTER_RANGE(1))
        pll (.REFERENCECLK(main), .PLLOUTGLOBAL(fast), .RESETB(1'b1), .BYPASS(1'b0));
      SB_HFOSC #(.CLKHF_DIV(\"0b10\")) oscillator (.CLKHFEN(1'b1), .CLKHFPU(1'b1), .CLKHF(slow));
      always @(posedge fast) y <= y + a[1];
      always @(posedge slow) z <= z + a[2];
      (* keep *) reg kept; always @(posedge other) kept <= held;
    endmodule";
    let (sandbox, result) = route_one(rtl, "synth_ice40", "--devices ice40 --parts iCE40UP5K", &[]);
    ["main", "fast", "slow"].iter().for_each(|name| assert_as_nextpnr(&sandbox, &result, name));
    // The slowest path has half a period.
    let path = &clock(&result, "main")["worst_path"];
    assert!(figure(&result, "main", "least_period_ns") > 1.9 * path["delay_ns"].as_f64().unwrap());
    assert_eq!(figure(&result, "fast", "period_ns"), 40.0);
    assert_eq!(figure(&result, "slow", "period_ns"), 83.333);
    // IceStorm has 9 ns through the multiplier.
    assert!(
        worst_path(&result, "dsp").contains(&"fpga0 multiplier".into())
            && figure(&result, "dsp", "least_period_ns") > 12.0
    );
    assert!(clock(&result, "dsp")["period_ns"].is_null() && result["warnings"][0]["code"] == "no-frequency");
    assert!(figure(&result, "other", "least_period_ns") < 10.0);
    assert!(!result["untimed"]["ports"].as_array().unwrap().contains(&"sampled".into()));
}

#[test]
fn an_ecp5_is_timed_as_by_nextpnr_and_where_that_is_blind() {
    let rtl = "module top(input main, other, reset, sampled, input [3:0] a, inout both, output [3:0] read, output twice, output reg [7:0] product, output reg [1:0] y);
      reg [3:0] sum, few [0:15]; (* ram_style = \"block\" *) reg [35:0] many [0:511];
      reg [35:0] wide; reg [7:0] count; reg late;
      always @(posedge main or posedge reset) if (reset) sum <= 0; else sum <= sum + a + both;
      always @(posedge main) begin
        few[sum] <= a; many[count] <= {9{a}}; wide <= many[product]; count <= count + wide[sum * 2];
        product <= count * wide[25:18];
      end
      always @(negedge main) late <= count[7];
      assign read = few[count[3:0]], both = late ? sum[0] : 1'bz;
      wire first, second, fast;
      IDDRX1F in (.D(sampled), .SCLK(other), .RST(1'b0), .Q0(first), .Q1(second));
      ODDRX1F out (.D0(first), .D1(second), .SCLK(other), .RST(1'b0), .Q(twice));
      EHXPLLL #(.CLKI_DIV(1), .CLKFB_DIV(2), .CLKOP_DIV(24), .CLKOP_CPHASE(23), .FEEDBK_PATH(\"CLKOP\"))
        pll (.CLKI(main), .CLKFB(fast), .CLKOP(fast), .RST(1'b0), .STDBY(1'b0));
      always @(posedge fast) y <= y + a[1];
    endmodule";
    let (sandbox, result) = route_one(rtl, "synth_ecp5", "--devices ecp5", &ECP5_TOOLS);
    ["main", "fast"].iter().for_each(|name| assert_as_nextpnr(&sandbox, &result, name));
    assert_eq!(figure(&result, "fast", "period_ns"), 40.0);
    // The input has half a period to reach the register of the falling edge.
    assert_eq!(worst_path(&result, "other"), ["port sampled", "fpga0 in"]);
    assert!((30.0..35.0).contains(&figure(&result, "other", "setup_slack_ns")));
}

#[test]
fn a_folder_of_the_first_release_is_timed_once_it_has_delays() {
    let sandbox = Sandbox::new();
    let old = crate::common::repository("tests/main_job/release");
    for family in ["ice40", "xc7"] {
        sandbox.run("cp", &["-r", &format!("{old}/{family}/out"), family]).ok();
    }
    sandbox.netkerf("timing xc7").fails(1, &["only boards of ice40 or ecp5"]);
    std::fs::rename(sandbox.path("ice40"), sandbox.path("out")).unwrap();
    sandbox.run("make", &["-C", "out", "NEXTPNR_FLAGS=--quiet --sdf $(basename $@).sdf"]).ok();
    assert_recounted(&sandbox, "clk");
    let result = timing(&sandbox, "");
    assert!(result["passed"] == true && figure(&result, "clk", "period_ns") == 40.0);
    assert_eq!(timing(&sandbox, "--crossing-delay 40")["passed"], false);
}
