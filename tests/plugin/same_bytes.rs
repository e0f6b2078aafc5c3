//! One job from the command line, C and Tcl, and from eight threads at once.

use netkerf::{Step, Takes};

use crate::common::{Outcome, Sandbox, repository};
use crate::designs::sandbox;
use crate::prefix::{compile_test, tclsh};

type Settings<'a> = [(&'a str, &'a str)];

/// A sandbox with the designs and the C driver.
struct Shells(Sandbox);

impl Shells {
    fn new() -> Self {
        let sandbox = sandbox();
        compile_test(&sandbox, "job");
        Self(sandbox)
    }

    /// Takes a file, or the files of a folder, out of the sandbox.
    fn take(&self, name: &str) -> Vec<(String, Vec<u8>)> {
        let path = self.0.path(name);
        if path.is_dir() {
            let files = self.0.files(name).into_iter().collect();
            std::fs::remove_dir_all(path).unwrap();
            return files;
        }
        let bytes = std::fs::read(&path).unwrap();
        std::fs::remove_file(path).unwrap();
        vec![(String::new(), bytes)]
    }

    /// Runs the job everywhere, with `calls` at once from C. Returns the summary that they agree on.
    fn agree(&self, command: &str, file: &str, calls: usize, settings: &Settings<'_>) -> serde_json::Value {
        let words = |spell: fn(&str) -> String| {
            settings.iter().flat_map(move |&(name, value)| [spell(name), value.into()])
        };
        let trace = || settings.iter().find(|setting| setting.0 == "trace").map(|&(_, file)| self.take(file));
        let mut netkerf = self.0.command(crate::common::binary());
        netkerf.args([command, file, "--threads", "1", "--json", "-o", "shell"]);
        let flags = words(|name| format!("--{name}")).filter(|word| word != "true");
        let summary = Outcome::of(netkerf.args(flags)).ok().stdout;
        let (output, moves) = (self.take("shell"), trace());

        Outcome::of(
            self.0.command("./job").args([command, file, &calls.to_string()]).args(words(str::to_owned)),
        )
        .ok();
        assert!(trace() == moves, "C: {settings:?}");
        for call in 0..calls {
            assert!(self.take(&format!("c{call}")) == output, "C: {command} {settings:?}");
            assert_eq!(self.0.read(&format!("c{call}.json")), summary);
        }

        let mut tcl = tclsh(&self.0);
        tcl.args([&repository("tests/plugin/tcl/job.tcl"), command, file]);
        Outcome::of(tcl.args(words(|name| format!("-{}", name.replace('-', "_"))))).ok();
        assert!(self.take("tcl") == output && trace() == moves, "Tcl: {command} {settings:?}");
        serde_json::from_str(&summary).unwrap()
    }
}

fn algorithms(step: &[Step]) -> &'static [&'static str] {
    match Step::options(step).find(|spec| spec.name() == "algorithm").map(|spec| spec.takes()) {
        Some(Takes::Choice(names)) => names,
        other => panic!("{step:?} has the algorithms {other:?}"),
    }
}

#[test]
fn the_main_jobs_agree_everywhere_and_from_eight_threads() {
    let shells = Shells::new();
    shells.agree("assign", "pipeline.blif", 8, &[("devices", "xc2064"), ("seed", "7")]);
    shells.agree(
        "partition",
        "pipeline.blif",
        8,
        &[("k", "5"), ("objective", "km1"), ("preset", "fast"), ("seed", "7")],
    );
    shells.agree("order", "pipeline.blif", 8, &[]);
    shells.agree("cluster", "pipeline.blif", 8, &[("cluster-size", "12")]);
}

#[test]
fn boards_cards_levels_constraints_and_parts_agree_everywhere() {
    let shells = Shells::new();
    let assign = |file, settings: &Settings<'_>| {
        shells.agree("assign", file, 2, &[&[("devices", "xc2064"), ("preset", "fast")], settings].concat())
    };
    assert_eq!(
        assign("short.blif", &[("board", "chain.xml"), ("constraints", "right.txt")])["board"]["hops"],
        12
    );
    assert_eq!(assign("pipeline.blif", &[("card-devices", "1")])["cards"].as_array().unwrap().len(), 2);
    assert_eq!(
        assign("pipeline.blif", &[("price", "*=4"), ("max-use", "*=0.6"), ("replicate", "all")])["cost"],
        12.0
    );
    assert!(assign("pipeline.blif", &[("timing", "true")])["timing"]["delay"].is_number());
    let copying = [("k", "3"), ("replicate", "all"), ("preset", "fast")];
    shells.agree("partition", "pipeline.blif", 2, &copying);
    let case = repository("formats/boards/elite/design.info");
    assert!(shells.agree("assign", &case, 2, &[("preset", "fast")])["board"]["hops"].is_i64());
    assert_eq!(shells.agree("partition", "mesh.hgr", 2, &[("levels", "2,2"), ("preset", "fast")])["k"], 4);
}

#[test]
fn neither_c_nor_tcl_writes_another_board_over_one_with_pins() {
    let Shells(sandbox) = Shells::new();
    sandbox.write(
        "a.v",
        "module top (input a, output y); SB_LUT4 #(.LUT_INIT(1)) l (.I0(a), .O(y)); endmodule\n",
    );
    let script = repository("tests/plugin/tcl/job.tcl");
    for folder in ["c0", "tcl"] {
        let assign = |pin: u32| {
            sandbox.write("pins.txt", format!("netkerf-constraints 1\npin y {pin}\n"));
            let (mut command, dash) =
                if folder == "c0" { (sandbox.command("./job"), "") } else { (tclsh(&sandbox), "-") };
            command.args(if folder == "c0" { ["assign", "a.v", "1"] } else { [&*script, "assign", "a.v"] });
            for (name, value) in
                [("devices", "ice40"), ("parts", "iCE40HX1K-TQ144"), ("constraints", "pins.txt")]
            {
                command.args([&format!("{dash}{name}"), value]);
            }
            Outcome::of(&mut command)
        };
        assign(95).ok();
        let (before, outcome) = (sandbox.files(folder), assign(96));
        assert!(
            outcome.status == Some(1) && outcome.stderr.contains("a board that this one does not keep"),
            "{outcome:?}"
        );
        assert!(sandbox.files(folder) == before);
    }
}

#[test]
fn every_algorithm_agrees_everywhere() {
    let shells = Shells::new();
    let jobs = [
        ("partition", Step::Partition, "mesh.hgr", ("k", "2")),
        ("assign", Step::Assign, "pipeline.blif", ("devices", "xc2064")),
        ("order", Step::Order, "mesh.hgr", ("seed", "1")),
        ("cluster", Step::Cluster, "mesh.hgr", ("cluster-size", "8")),
    ];
    for (command, step, file, setting) in jobs {
        for &name in algorithms(&[step]) {
            shells.agree(command, file, 1, &[setting, ("algorithm", name)]);
        }
    }
}

#[test]
fn an_algorithms_parameters_and_its_trace_reach_it_from_everywhere() {
    let shells = Shells::new();
    let cut = |passes| {
        let settings =
            [("k", "2"), ("algorithm", "fm"), ("tries", "1"), ("fm-passes", passes), ("trace", "moves")];
        shells.agree("partition", "mesh.hgr", 1, &settings)["cut"].as_u64().unwrap()
    };
    assert!(cut("0") > cut("9"));
}
