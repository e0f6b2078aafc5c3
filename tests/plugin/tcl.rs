//! The Tcl package, in tclsh and in Yosys. The scripts are in `tcl/`.

use netkerf::Step;

use crate::abi::STEPS;
use crate::common::{Outcome, Sandbox, repository};
use crate::designs::sandbox;
use crate::prefix::{installed, tcl_host, tclsh, tclsh9};

#[test]
fn the_commands_work_in_tclsh() {
    let sandbox = sandbox();
    let outcome = Outcome::of(tclsh(&sandbox).arg(repository("tests/plugin/tcl/commands.tcl"))).ok();
    assert_eq!(outcome.stdout + &outcome.stderr, "passed\n");
}

#[test]
fn the_commands_work_in_tcl_9() {
    let sandbox = sandbox();
    sandbox.write(
        "nine.tcl",
        format!("package require Tcl 9\nsource {{{}}}", repository("tests/plugin/tcl/commands.tcl")),
    );
    let outcome = Outcome::of(tclsh9(&sandbox).arg("nine.tcl")).ok();
    assert_eq!(outcome.stdout + &outcome.stderr, "passed\n");
}

#[test]
fn the_commands_work_inside_yosys() {
    let sandbox = sandbox();
    let script = repository("tests/plugin/tcl/commands.tcl");
    let outcome = Outcome::of(tcl_host(&sandbox, "yosys").args(["-q", "-c", &script])).ok();
    assert_eq!(outcome.stdout, "passed\n");
}

#[test]
fn handles_go_with_their_interpreter() {
    let sandbox = sandbox();
    let script = "interp create child
        child eval {package require netkerf; netkerf::partition [netkerf::read_design mesh.hgr] -k 2}
        interp delete child";
    sandbox.write("child.tcl", script);
    let mut valgrind = tcl_host(&sandbox, "valgrind");
    valgrind.args([
        "--leak-check=full",
        "--show-leak-kinds=all",
        "--errors-for-leak-kinds=none",
        "--num-callers=40",
        &format!("--suppressions={}", installed("lib/netkerf/netkerf.supp")),
    ]);
    let log = Outcome::of(valgrind.args(["--error-exitcode=99", "tclsh8.6", "child.tcl"])).ok().stderr;
    // Tcl keeps memory of its own to the end, so only what our types took is looked for.
    assert!(
        log.contains("LEAK SUMMARY") && !log.contains("netkerf::flow") && !log.contains("Handles"),
        "{log}"
    );
}

#[test]
fn help_and_the_manual_name_every_option_and_command() {
    let sandbox = Sandbox::new();
    let script = "package require netkerf
        foreach name [info commands netkerf::*] {puts [$name -help]}
        puts [netkerf::partition -help algorithms]";
    let help = Outcome::of(tclsh(sandbox.write("help.tcl", script)).arg("help.tcl")).ok().stdout;
    for spec in Step::options(STEPS) {
        assert!(help.contains(&format!("  -{} ", spec.name().replace('-', "_"))), "{}", spec.name());
    }
    let manual = std::fs::read_to_string(repository("docs/tcl.md")).unwrap();
    for name in help.lines().filter_map(|line| line.strip_prefix("netkerf::")?.split(' ').next()) {
        assert!(manual.contains(&format!("`{name}")), "docs/tcl.md lacks {name}");
    }
}

#[test]
fn weights_are_in_the_units_of_the_file() {
    let script = "package require netkerf
        set design [netkerf::read_design real.hgr]
        puts [dict get [netkerf::cell $design 1] weights]/[dict get [netkerf::net $design 0] weight]
        set report [netkerf::report [netkerf::partition $design -capacity {0.5 3.25}]]
        puts [dict get $report cut]/[dict get [lindex [dict get $report blocks] 1] weights]";
    let sandbox = Sandbox::new();
    sandbox.write("real.hgr", "2 3 11\n1.5 1 2\n1 2 3\n0.5\n1.25\n2\n").write("a.tcl", script);
    assert_eq!(Outcome::of(tclsh(&sandbox).arg("a.tcl")).ok().stdout, "1.25/1.5\n1.5/3.25\n");
}
