//! A board of real parts that is built already: what a rerun keeps, what it refuses, and what it rebuilds.

use std::collections::BTreeMap;
use std::fs;

use serde_json::{Value, json};

use crate::common::{Sandbox, repository};
use crate::release::sample;

const ASSIGN: &str = "assign design.v --devices ice40 --parts iCE40HX1K-TQ144 --constraints design.constraints --preset fast --threads 1";
type Row = BTreeMap<String, String>;

/// Two iCE40s in `out`, on which `q` goes from the first to the second.
fn built(options: &str) -> Sandbox {
    let (sandbox, ..) = sample("ice40");
    fs::remove_dir_all(sandbox.path("out")).unwrap();
    sandbox.netkerf_keeping(&format!("{ASSIGN} -o out {options}")).ok();
    sandbox
}

fn edit(sandbox: &Sandbox, file: &str, changes: &[(&str, &str)]) {
    for (old, new) in changes {
        let text = sandbox.read(file);
        assert!(text.contains(old), "{file} lacks {old}");
        sandbox.write(file, text.replace(old, new));
    }
}

/// Reruns into `out`, which must then verify.
#[track_caller]
fn rerun(sandbox: &Sandbox, options: &str) -> Value {
    let summary = sandbox.netkerf_keeping(&format!("{ASSIGN} -o out --json {options}")).json();
    sandbox.netkerf("verify design.v out --devices ice40 --constraints design.constraints").ok();
    summary
}

#[track_caller]
fn refused(sandbox: &Sandbox, options: &str, status: i32, words: &[&str]) {
    let before = sandbox.files("out");
    sandbox.netkerf_keeping(&format!("{ASSIGN} -o out {options}")).fails(status, words);
    assert!(sandbox.files("out") == before);
}

/// Each end of each wire.
fn copper(sandbox: &Sandbox, folder: &str) -> Vec<[String; 3]> {
    let rows = sandbox.read_csv::<Row>(&format!("{folder}/wiring.csv"));
    let mut ends: Vec<_> =
        rows.iter().map(|row| ["wire", "device", "pin"].map(|name| row[name].clone())).collect();
    ends.sort();
    ends
}

/// The first device reads `y[0]`'s next state from the second, and sends nothing.
const TURNED: [(&str, &str); 3] = [(".I1(a[1])", ".I1(r)"), (".I0(q)", ".I0(y[1])"), (".D(q)", ".D(r)")];

#[test]
fn make_skips_a_device_that_differs_only_in_its_names() {
    let sandbox = built("");
    let wires = copper(&sandbox, "out");
    for extension in ["asc", "sdf", "bin"] {
        (0..2).for_each(|device| _ = sandbox.write(&format!("out/fpga{device}.{extension}"), "built"));
    }
    edit(
        &sandbox,
        "design.v",
        &[("16'h8888", "16'heeee"), ("first_sum", "first_other"), ("p, q, r", "q, p, r")],
    );
    edit(&sandbox, "design.v", &[("(p)", "(#)"), ("(q)", "(p)"), ("(#)", "(q)")]);
    let summary = rerun(&sandbox, "");
    assert_eq!(summary["rerun"]["unchanged_devices"], json!(["fpga0"]));
    assert_eq!(copper(&sandbox, "out"), wires);
    assert!(
        sandbox.read("out/fpga0.v").contains("first_sum")
            && sandbox.read("out/cells.csv").contains("first_other")
    );
    assert!(sandbox.exists("out/fpga0.bin") && !sandbox.exists("out/fpga1.bin"));
    let steps = sandbox.run("make", &["-n", "-C", "out"]).ok().stdout;
    assert!(steps.contains("fpga1.json") && !steps.contains("fpga0"), "{steps}");

    // Such a folder serves as the earlier result in turn, and a fault in the device that it kept is still found.
    assert_eq!(rerun(&sandbox, "")["rerun"]["changed_devices"], json!([]));
    edit(&sandbox, "design.v", &[("16'h6666", "16'h9999")]);
    sandbox.netkerf("verify design.v out").fails(1, &[]);
    assert_eq!(rerun(&sandbox, "")["rerun"]["changed_devices"], json!(["fpga0"]));
}

#[test]
fn a_lut_that_feeds_carries_on_two_devices_stays_in_any_order_of_the_cells() {
    let sandbox = Sandbox::new();
    sandbox.write("design.constraints", "netkerf-constraints 1\nfix fpga0 near\nfix fpga1 far\n");
    let mut cells = [
        "SB_CARRY near (.CI(1'b0), .I0(a[1]), .I1(n), .CO(y[0]));",
        "SB_LUT4 #(.LUT_INIT(16'h00ff)) flip (.I0(1'b0), .I1(1'b0), .I2(1'b0), .I3(a[0]), .O(n));",
        "SB_CARRY far (.CI(1'b0), .I0(a[2]), .I1(n), .CO(y[1]));",
    ];
    let mut assign = || {
        cells.reverse();
        let body = cells.join("\n");
        sandbox.write(
            "design.v",
            format!("module top (input [2:0] a, output [1:0] y); wire n;\n{body}\nendmodule\n"),
        );
        rerun(&sandbox, "--replicate none")["rerun"].take()
    };
    assert_eq!(assign(), Value::Null);
    assert_eq!(assign()["changed_devices"], json!([]));
}

#[test]
fn no_wire_is_turned_round_even_after_lying_idle() {
    let sandbox = built("--spare-wires 0");
    edit(&sandbox, "design.v", &TURNED[1..]);
    assert_eq!(rerun(&sandbox, "")["spare_wires"][0]["driver"], "fpga0");
    edit(&sandbox, "design.v", &TURNED[..1]);
    refused(&sandbox, "", 3, &["1 more wire from fpga1 to fpga0", "--rewire"]);
    let wires = copper(&sandbox, "out");
    sandbox
        .netkerf_keeping(&format!("{ASSIGN} --from out -o turned --allow turned-wire"))
        .warns(&["[turned-wire]"]);
    assert_eq!(copper(&sandbox, "turned"), wires);
    refused(&sandbox, "--from turned", 2, &["a board that this one does not keep"]);

    rerun(&sandbox, "--rewire");
    let changes = sandbox.read_csv::<Row>("out/changes.csv");
    assert_eq!(
        Vec::from_iter(changes.iter().map(|row| [&*row["action"], &row["detail"]])),
        [["connect", "r"]; 2]
    );
    assert_eq!(rerun(&sandbox, "")["rerun"]["changes"], json!([]));
    assert!(sandbox.exists("out/stale/changes.csv.stale") && !sandbox.exists("out/changes.csv"));
}

#[test]
fn a_new_signal_takes_a_spare_wire() {
    let sandbox = built("");
    let (wires, spares) =
        (copper(&sandbox, "out"), sandbox.read_json("out/assignment.json")["spare_wires"].clone());
    let idle = sandbox.read("out/fpga0.pcf");
    assert!(
        spares
            .as_array()
            .unwrap()
            .iter()
            .all(|it| !idle.contains(&format!(" {}\n", it["ends"][0][1].as_str().unwrap())))
    );
    edit(&sandbox, "design.v", &[(".I2(1'b0), .I3(1'b0), .O(p)", ".I2(r), .I3(1'b0), .O(p)")]);
    assert_eq!(rerun(&sandbox, "")["spare_wires"].as_array().unwrap()[..], spares.as_array().unwrap()[1..]);
    assert_eq!(copper(&sandbox, "out"), wires);
}

#[test]
fn a_change_to_a_port_or_a_part_is_refused() {
    let sandbox = built("");
    let constraints = sandbox.read("design.constraints");
    for (old, new, words) in [
        ("95 96", "96 95", "pin 96 of fpga1"),
        ("pin clk 21", "pin clk 20", "disconnect pin 21 of fpga0"),
        ("pull a[0] up", "standard y LVCMOS25", "LVCMOS25"),
        ("pull a[0] up", "default-standard LVCMOS18", "1.8 V"),
    ] {
        sandbox.write("design.constraints", constraints.replace(old, new));
        refused(&sandbox, "", 3, &[words, "--afresh"]);
    }
    sandbox.write("design.constraints", constraints);
    refused(&sandbox, "--from out --afresh", 2, &["only one"]);
    sandbox
        .netkerf_keeping(&format!("{} -o out", ASSIGN.replace("1K-TQ144", "1K-VQ100")))
        .fails(2, &["iCE40HX1K-TQ144", "--afresh"]);
    edit(
        &sandbox,
        "design.v",
        &[
            ("input clk,", "input clk, input stop,"),
            (".I2(1'b0), .I3(1'b0), .O(r)", ".I2(stop), .I3(1'b0), .O(r)"),
        ],
    );
    refused(&sandbox, "", 3, &["1 more wire from `stop` to fpga1"]);
    assert_eq!(rerun(&sandbox, "--afresh")["rerun"], Value::Null);
}

#[test]
fn a_dropped_output_keeps_its_wire_and_is_warned_of() {
    let sandbox = built("");
    let wires = copper(&sandbox, "out");
    edit(&sandbox, "design.v", &[("output [1:0] y);", "output [0:0] y);\n wire z;"), ("y[1]", "z")]);
    edit(&sandbox, "design.constraints", &[("95 96", "95")]);
    sandbox.netkerf_keeping(&format!("{ASSIGN} -o out")).warns(&["`y[1]`", "[unused-port]"]);
    sandbox.netkerf("verify design.v out").ok();
    assert_eq!(copper(&sandbox, "out"), wires);
}

#[test]
fn a_folder_of_the_release_serves_as_the_earlier_result() {
    let (sandbox, ..) = sample("ice40");
    let wires = copper(&sandbox, "out");
    refused(&sandbox, "", 3, &["no wires for start-up", "--rewire", "--no-startup"]);
    sandbox.netkerf_keeping(&format!("{ASSIGN} --from out -o without --no-startup")).ok();
    assert_eq!(copper(&sandbox, "without"), wires);
    let added = rerun(&sandbox, "--rewire")["startup"]["wires"].as_array().unwrap().len();
    let now = copper(&sandbox, "out");
    assert!(wires.iter().all(|end| now.contains(end)) && now.len() == wires.len() + 2 * added);

    for name in ["plain", "cards", "ecp5", "xc7", "board", "leaves", "pulls"] {
        let (sandbox, design, options) = sample(name);
        let summary = sandbox
            .netkerf(&format!(
                "assign {design} {options} --from out --no-startup --allow no-effect -o again --json"
            ))
            .json();
        assert_eq!(
            [&summary["rerun"]["moved_cells"], &summary["rerun"]["changes"]],
            [&json!(0), &json!([])],
            "{name}"
        );
        sandbox.netkerf(&format!("verify {design} again")).ok();
    }
}

#[test]
fn a_probe_takes_a_free_pin_and_keeps_it() {
    let sandbox = built("");
    let (wires, board, constraints) =
        (copper(&sandbox, "out"), sandbox.read("out/board.xml"), sandbox.read("design.constraints"));
    sandbox.write("design.constraints", format!("{constraints}probe r\n"));
    let summary = rerun(&sandbox, "");
    let (probe, pin) = (&summary["probes"][0], summary["probes"][0]["pin"].as_str().unwrap());
    assert_eq!([&probe["device"], &summary["rerun"]["changed_devices"][0]], ["fpga1"; 2]);
    assert!(wires.iter().all(|[_, device, wired]| device != "fpga1" || wired != pin));
    assert!(sandbox.read("out/fpga1.pcf").contains(&format!("probe_r {pin}\n")));
    assert_eq!(sandbox.read("out/board.xml"), board);
    sandbox.write("design.constraints", format!("{constraints}probe y[0] p\nprobe r\n"));
    assert_eq!(rerun(&sandbox, "")["probes"][2], *probe);
    edit(&sandbox, "out/assignment.json", &[("\"net\": \"p\"", "\"net\": \"q\"")]);
    sandbox.netkerf("verify design.v out").fails(1, &["probe_p"]);

    let sandbox = built("");
    for (line, words) in [
        ("probe rr", "matches no net"),
        ("probe r at 95", "95"),
        ("probe p r at 1", "numbers of nets and of pins"),
        ("probe at", "malformed"),
    ] {
        sandbox.write("design.constraints", format!("{constraints}{line}\n"));
        let outcome = sandbox.netkerf_keeping(&format!("{ASSIGN} -o out"));
        assert!(outcome.status != Some(0) && outcome.stderr.contains(words), "{outcome:?}");
    }
}

#[test]
fn the_board_file_alone_gives_the_same_board() {
    let sandbox = built("");
    let (wires, board) = (copper(&sandbox, "out"), sandbox.read("out/board.xml"));
    sandbox.run("xmllint", &["--noout", "--schema", &repository("formats/board.xsd"), "out/board.xml"]).ok();
    sandbox.write("elsewhere/built.xml", &board);
    sandbox.netkerf_keeping(&format!("{ASSIGN} --board elsewhere/built.xml -o second")).ok();
    assert_eq!(copper(&sandbox, "second"), wires);
    sandbox.netkerf("verify design.v second --board elsewhere/built.xml").ok();
    assert_eq!(rerun(&sandbox, "--board out/board.xml")["rerun"]["changed_devices"], json!([]));

    let last = board.lines().rfind(|line| line.contains("<wire")).unwrap();
    sandbox.write("less.xml", board.replace(last, ""));
    refused(&sandbox, "--board less.xml", 2, &["the board is not that of the result"]);
    sandbox.netkerf("verify design.v out --board less.xml").fails(1, &["the wire on pin"]);
    for (text, words) in [
        (last.replace("/>", " direction='output'/>"), "has a driver already"),
        (format!("{last}{last}"), "wired twice"),
        ("<wire><port name='z'/></wire>".into(), "leads nowhere"),
        ("<clock port='z'/>".into(), "cannot have a <clock>"),
    ] {
        let outcome = sandbox
            .write("bad.xml", board.replace(last, &text))
            .netkerf_keeping(&format!("{ASSIGN} --board bad.xml -o bad"));
        assert!(outcome.status != Some(0) && outcome.stderr.contains(words), "{outcome:?}");
    }
}

#[test]
fn the_library_refuses_to_write_another_board_over_one_with_pins() {
    let sandbox = built("");
    let mut options = netkerf::Options::default();
    options.constraints.push(sandbox.path("design.constraints"));
    options.set("parts", "iCE40HX1K-TQ144").unwrap();
    options.system.spare_wires = Some(0);
    let job = netkerf::Job::new(&options);
    let (design, library) =
        (job.read_design([sandbox.path("design.v")]).unwrap(), job.read_library("ice40").unwrap());
    let error =
        job.write_assignment(&job.assign(&design, &library).unwrap(), sandbox.path("out")).unwrap_err();
    assert!(error.to_string().contains("does not keep"), "{error}");

    // The board that counts is the one that is there once it is this run's turn, such as that of a run which was killed.
    fs::create_dir_all(sandbox.path("late/.netkerf-work")).unwrap();
    sandbox.run("cp", &["-R", "out", "late/.netkerf-work/new"]).ok();
    let error =
        job.write_assignment(&job.assign(&design, &library).unwrap(), sandbox.path("late")).unwrap_err();
    assert!(error.to_string().contains("does not keep"), "{error}");
    assert!(sandbox.files("late") == sandbox.files("out"));

    let kept = job.assign_into(&design, &library, sandbox.path("out")).unwrap();
    job.write_assignment(&kept, sandbox.path("out")).unwrap();
}
