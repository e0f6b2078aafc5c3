//! The command line itself: its statuses, its output and its help.

use std::fs::File;
use std::process::Stdio;

use netkerf::{Step, Takes};

use crate::abi::STEPS;
use crate::common::{Outcome, binary, repository};
use crate::designs::{mesh_cut, numbers, sandbox};

/// One use of each command that has a result. Some read what an earlier one wrote.
const LINES: [&str; 11] = [
    "assign pipeline.blif --devices xc2064 -o out",
    "verify pipeline.blif out",
    "partition mesh.hgr -k 2 -o mesh.part",
    "evaluate mesh.hgr mesh.part",
    "order mesh.hgr -o mesh.order",
    "cluster mesh.hgr -o mesh.clusters",
    "convert pipeline.blif -o pipeline.v",
    "shmetis mesh.hgr 2 5",
    "stats pipeline.blif",
    "devices xc3000",
    "devices",
];

#[test]
fn each_kind_of_failure_has_its_status_and_leaves_nothing() {
    let sandbox = sandbox();
    sandbox.write("uneven.part", "0\n".repeat(60) + &"1\n".repeat(4));
    let library = r#"<library name="t"><cell type="*" resource="r"/>
        <device name="d" cost="1" pins="2"><resource name="r" count="9"/></device></library>"#;
    let before = sandbox.write("two_pins.xml", library).files("");
    let cases: [(&str, i32, &[&str]); 13] = [
        ("partition broken.hgr -k 2 -o x", 1, &["broken.hgr:3:3", "3 | 2 9", "^", "fix:"]),
        ("stats missing.blif", 1, &["missing.blif", "fix:"]),
        ("partition mesh.hgr -k 2 -o nowhere/x", 1, &["nowhere/x"]),
        ("", 2, &["Usage"]),
        ("partiton mesh.hgr", 2, &["partition"]),
        ("partition mesh.hgr -o x", 2, &["-k 2"]),
        ("partition mesh.hgr -k -3 -o x", 2, &["`k` cannot be `-3`"]),
        ("partition mesh.hgr -k 2 --epsilon 0.1 --ubfactor 5", 2, &["only one"]),
        ("partition mesh.hgr -k 2 -o mesh.hgr", 2, &["mesh.hgr"]),
        ("assign pipeline.blif -o x", 2, &["--devices"]),
        ("convert mesh.hgr -o -", 2, &["--format"]),
        ("partition mesh.hgr -k 65 -o x", 3, &["65"]),
        ("assign pipeline.blif --devices two_pins.xml --preset fast -o x", 3, &["fix:"]),
    ];
    for (line, status, words) in cases {
        assert_eq!(sandbox.netkerf(line).fails(status, words).stdout, "", "{line}");
    }
    let judged =
        sandbox.netkerf("evaluate mesh.hgr uneven.part --epsilon 0.1").fails(1, &["outside its limits"]);
    assert!(judged.stdout.contains("cut 5"), "{}", judged.stdout);
    assert_eq!(sandbox.files(""), before);
}

#[test]
fn every_command_prints_one_json_value_and_quiet_keeps_it() {
    let sandbox = sandbox();
    for line in LINES {
        let outcome = sandbox.netkerf(&format!("{line} --json --quiet"));
        assert_eq!(outcome.stderr, "", "{line}");
        let value = outcome.json();
        assert!(value.is_object() || value.is_array(), "{line}");
    }
    let summary = sandbox.netkerf("--json evaluate mesh.hgr mesh.part").json();
    assert_eq!(summary["cut"], mesh_cut(8, &numbers(&sandbox.read("mesh.part"))));
}

#[test]
fn quiet_drops_warnings_and_summaries_of_files_but_no_result() {
    let sandbox = sandbox();
    for line in LINES {
        let writes = line.contains("-o") || line.starts_with("shmetis");
        assert_eq!(sandbox.netkerf(&format!("{line} -q")).ok().stdout.is_empty(), writes, "{line}");
    }
    let line = "partition heavy.hgr -k 2 --allow-imbalance";
    let loud = sandbox.write("heavy.hgr", "0 2 10\n9\n1\n").netkerf(line).warns(&["warning:"]);
    let quiet = sandbox.netkerf(&format!("{line} --quiet")).ok();
    assert_eq!((quiet.stdout, quiet.stderr), (loud.stdout, String::new()));
}

#[test]
fn the_table_of_an_assignment_has_the_figures_of_its_json() {
    let sandbox = sandbox();
    let table = sandbox.netkerf(LINES[0]).ok().stdout;
    let rows: Vec<Vec<&str>> = table.lines().map(|line| line.split_whitespace().collect()).collect();
    assert_eq!(rows[0], ["device", "type", "cost", "clb", "ff", "pins"]);
    let device = &sandbox.read_json("out/assignment.json")["devices"][1];
    let wanted = format!(
        "fpga1 XC2064 1 {}/64 {}/64 {}/58",
        device["use"]["clb"], device["use"]["ff"], device["pins"]
    );
    assert_eq!(rows[2].join(" "), wanted);
    assert!(table.contains("2 devices: cost 2, lower bound 2 (optimal)"), "{table}");
}

#[test]
fn disjoint_leaves_a_shared_cell_where_it_saves_a_pin() {
    let sandbox = sandbox();
    // Without vertex 2, device 7 would need two pins in place of one.
    sandbox
        .write("chain.hgr", "4 4\n1 2\n1 2\n2 3\n3 4\n")
        .write("list", "# shared\n1 7\n2 7\n2 3\n3 3\n4 3\n");
    assert_eq!(sandbox.netkerf("disjoint chain.hgr list").ok().stdout, "3 3\n4 3\n1 7\n2 7\n");
    assert_eq!(sandbox.netkerf("disjoint chain.hgr list --json").json()["7"], serde_json::json!(["1", "2"]));
    sandbox.write("list", "1 0\n5 0\n").netkerf("disjoint chain.hgr list").fails(1, &["list:2:1", "`5`"]);
    sandbox.write("list", "1 -1\n").netkerf("disjoint chain.hgr list").fails(1, &["list:1:3"]);
}

#[test]
fn a_dash_is_standard_input_or_output() {
    let sandbox = sandbox();
    sandbox.netkerf(LINES[2]).ok();
    let mut piped = sandbox.command(binary());
    piped.args(["partition", "-", "-k", "2", "-o", "-"]).stdin(File::open(sandbox.path("mesh.hgr")).unwrap());
    assert_eq!(Outcome::of(&mut piped).ok().stdout, sandbox.read("mesh.part"));
    sandbox.netkerf("convert pipeline.blif -o copy.blif").ok();
    assert_eq!(
        sandbox.netkerf("convert pipeline.blif --format blif -o -").ok().stdout,
        sandbox.read("copy.blif")
    );
}

#[test]
fn a_closed_pipe_is_no_failure_and_a_full_disk_is_one() {
    let sandbox = sandbox();
    let closed = || Stdio::from(std::io::pipe().unwrap().1);
    let more = [
        "partition mesh.hgr -k 2 -o -",
        "convert mesh.hgr --format hmetis -o -",
        "manual",
        "completions zsh",
    ];
    for line in LINES.into_iter().chain(more).chain(["--help"]) {
        let outcome = Outcome::of(sandbox.command(binary()).args(line.split(' ')).stdout(closed())).ok();
        assert!(!outcome.stderr.contains("error"), "{line}: {}", outcome.stderr);
    }
    Outcome::of(sandbox.command(binary()).args(["stats", "missing.v"]).stderr(closed())).fails(1, &[]);
    let full = File::options().write(true).open("/dev/full").unwrap();
    Outcome::of(sandbox.command(binary()).args(["stats", "mesh.hgr"]).stdout(full))
        .fails(1, &["standard output"]);
}

#[test]
fn a_name_cannot_steer_the_terminal() {
    let sandbox = sandbox();
    sandbox.write("names.blif", ".model a\x1b[2J\n.inputs i\n.outputs o\n.subckt b\x1b[2J i=i o=o\n.end\n");
    sandbox.write("error.blif", ".model a\n.inputs i\n.latch\x1b[2J\n");
    for line in ["stats names.blif", "stats error.blif", "assign names.blif --devices xc2064 -o out"] {
        let outcome = sandbox.netkerf(line);
        let text = outcome.stdout + &outcome.stderr;
        assert!(text.contains("[2J") && !text.contains('\x1b'), "{text:?}");
    }
}

#[test]
fn the_manual_and_the_completions_have_every_option() {
    let sandbox = sandbox();
    let manual = sandbox.netkerf("manual").ok().stdout.replace("\\-", "-");
    let bash = sandbox.netkerf("completions bash").ok().stdout;
    for spec in Step::options(STEPS).filter(|spec| spec.takes() != Takes::PerCell && spec.name() != "k") {
        let option = format!("--{}", spec.name());
        assert!(manual.contains(&option) && bash.contains(&option), "{option}");
    }
    let complete = "COMP_WORDS=(netkerf partition --eps); COMP_CWORD=2; _netkerf netkerf --eps partition";
    sandbox.write("complete.sh", format!("{bash}\n{complete}; echo \"${{COMPREPLY[@]}}\""));
    assert_eq!(sandbox.run("bash", &["complete.sh"]).ok().stdout, "--epsilon\n");
}

#[test]
fn each_option_of_partition_is_on_its_own_page_or_on_that_of_the_algorithms() {
    let sandbox = sandbox();
    let [own, algorithms] =
        ["partition --help", "help algorithms"].map(|line| sandbox.netkerf(line).ok().stdout);
    let has = |page: &str, name: &str| page.lines().any(|line| line.starts_with(&format!("      --{name} ")));
    let specs = Step::options(&[Step::Partition]);
    for name in specs.filter(|spec| spec.takes() != Takes::PerCell).map(|spec| spec.name()) {
        assert!(["k", "algorithm"].contains(&name) || has(&own, name) != has(&algorithms, name), "{name}");
    }
    for name in ["tries", "trace", "fm-passes", "cmm-gslb", "spectral-sweep"] {
        assert!(has(&algorithms, name), "{name}");
    }
    assert!(has(&own, "epsilon") && own.contains("`netkerf help algorithms`"), "{own}");
    assert!(has(&sandbox.netkerf("cluster --help").ok().stdout, "spectral-tolerance"));
    sandbox.netkerf("partition mesh.hgr -k 2 --algorithm fm --fm-passes 1").ok();
    sandbox.netkerf("partition mesh.hgr -k 2 --fm-pases 1").fails(2, &["--fm-passes"]);
}

#[test]
fn the_page_of_commands_names_each_and_only_real_options() {
    let (sandbox, page) = (sandbox(), std::fs::read_to_string(repository("docs/commands.md")).unwrap());
    let help = sandbox.netkerf("--help").ok().stdout;
    let listed = help.split("\n\n").find_map(|part| part.strip_prefix("Commands:\n")).unwrap();
    for name in listed.lines().filter_map(|line| line.strip_prefix("  ")?.split(' ').next()) {
        assert!(name == "help" || page.contains(&format!("`{name}")), "docs/commands.md lacks {name}");
    }
    let bash = sandbox.netkerf("completions bash").ok().stdout;
    let words = page.split(|c: char| !c.is_ascii_alphanumeric() && c != '-');
    for option in words.filter(|word| word.starts_with("--") && !word.ends_with('-')) {
        assert!(bash.split([' ', '"']).any(|word| word == option), "there is no {option}");
    }
}
