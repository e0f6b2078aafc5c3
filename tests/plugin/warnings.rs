//! Warnings and errors as data, `--strict` and `--allow`, in every interface.

use netkerf::{Code, Job, Options};
use serde_json::{Value, json};

use crate::common::{Outcome, Sandbox, repository};
use crate::prefix::{compile_test, tclsh};

/// Reading `warned.blif` gives `not-carried`, and splitting it `undriven-net`.
fn sandbox() -> Sandbox {
    let sandbox = crate::designs::sandbox();
    let design = ".model top\n.inputs a\n.outputs y\n.area 3\n.names a open n\n11 1\n.names n y\n0 1\n.end\n";
    sandbox.write("warned.blif", design);
    sandbox
}

fn codes(result: &Value) -> Vec<&str> {
    result["warnings"].as_array().unwrap().iter().map(|warning| warning["code"].as_str().unwrap()).collect()
}

/// The JSON of a command that fails with `status`.
#[track_caller]
fn failure(sandbox: &Sandbox, line: &str, status: i32) -> Value {
    serde_json::from_str(&sandbox.netkerf(&format!("{line} --json")).fails(status, &["error"]).stdout)
        .unwrap()
}

#[test]
fn every_command_lists_its_warnings() {
    let sandbox = sandbox();
    let assigned = sandbox.netkerf("assign warned.blif --devices xc2064 -o out --json -q").json();
    assert_eq!(codes(&assigned), ["not-carried", "undriven-net"]);
    assert_eq!(assigned["warnings"][1]["names"], json!(["open"]));
    assert_eq!(sandbox.read_json("out/assignment.json")["warnings"], assigned["warnings"]);
    sandbox.write("list", "n 0\ny 1\n");
    for command in [
        "stats warned.blif",
        "partition warned.blif -k 2",
        "evaluate warned.blif list",
        "disjoint warned.blif list",
        "order warned.blif",
        "cluster warned.blif",
        "convert warned.blif -o copy.blif",
        "verify warned.blif out",
    ] {
        let outcome = sandbox.netkerf(&format!("{command} --json")).warns(&["[not-carried]"]);
        assert_eq!(codes(&outcome.json())[0], "not-carried", "{command}");
    }
}

#[test]
fn strict_fails_on_a_warning_and_writes_nothing_unless_its_code_is_allowed() {
    let sandbox = sandbox();
    for command in [
        "assign warned.blif --devices xc2064",
        "partition warned.blif -k 2",
        "convert warned.blif --format hmetis",
    ] {
        let strict = format!("{command} --strict -o result");
        assert_eq!(failure(&sandbox, &strict, 1)["error"]["code"], "not-carried");
        let failed = failure(&sandbox, &format!("{strict} --allow not-carried"), 1);
        assert_eq!(
            (&failed["error"]["code"], codes(&failed).pop()),
            (&json!("undriven-net"), Some("undriven-net"))
        );
        assert!(!sandbox.exists("result"), "{command}");
        sandbox
            .netkerf(&format!("{command} --strict --allow not-carried,undriven-net -o {}", &command[..4]))
            .ok();
    }
    sandbox.netkerf("stats warned.blif --allow undriven-nets").fails(2, &["did you mean `undriven-net`"]);
}

#[test]
fn a_failure_is_one_json_value() {
    let sandbox = sandbox();
    let error = &failure(&sandbox, "stats broken.hgr", 1)["error"];
    assert_eq!(
        ["kind", "file", "line", "column"].map(|key| &error[key]),
        [&json!("input"), &json!("broken.hgr"), &json!(3), &json!(3)]
    );
    assert!(error["message"].as_str().unwrap().contains("`9`") && error["remedy"].is_string());
    assert_eq!(failure(&sandbox, "partition mesh.hgr -k 65", 3)["error"]["kind"], "infeasible");
    let usage = failure(&sandbox, "partition mesh.hgr --colour", 2);
    assert!(
        usage["error"]["kind"] == "usage" && usage["error"]["message"].as_str().unwrap().contains("--colour")
    );
    sandbox.write("uneven", "0\n".repeat(63) + "1\n");
    let uneven = failure(&sandbox, "evaluate mesh.hgr uneven --epsilon 0", 1);
    assert_eq!((&uneven["cut"], &uneven["error"]["kind"]), (&json!(2), &json!("mismatch")));
}

#[test]
fn each_job_on_a_design_has_the_same_warnings() {
    let (sandbox, mut options) = (sandbox(), Options::default());
    options.k = Some(2);
    let design = Job::new(&options).read_design([sandbox.path("warned.blif")]).unwrap();
    assert_eq!(design.warnings()[0].code, Code::NotCarried);
    let warnings = || Job::new(&options).partition(&design).unwrap().evaluation().warnings.clone();
    assert_eq!((warnings().len(), warnings()), (2, warnings()));
    (options.strict, options.allow) = (true, vec![Code::NotCarried]);
    assert_eq!(Job::new(&options).partition(&design).unwrap_err().code(), Some(Code::UndrivenNet));
}

#[test]
fn c_hears_the_codes_and_a_forked_child_is_refused_its_parents_threads() {
    let sandbox = sandbox();
    compile_test(sandbox.write("large.hgr", crate::designs::mesh_hgr(64)), "warnings");
    assert_eq!(sandbox.run("./warnings", &[]).ok().stderr, "");
}

#[test]
fn tcl_has_the_codes_as_dicts() {
    let sandbox = sandbox();
    let script = "package require netkerf
        set design [netkerf::read_design warned.blif]
        foreach warning [dict get [netkerf::report [netkerf::partition $design -k 2]] warnings] {puts [dict get $warning code]}
        catch {netkerf::partition $design -k 2 -strict -allow {not-carried truncated}}
        puts [dict get [netkerf::diagnostics] error code]
        puts [dict get [lindex [dict get [netkerf::diagnostics] warnings] 0] names]";
    let outcome = Outcome::of(tclsh(sandbox.write("codes.tcl", script)).arg("codes.tcl")).ok();
    assert_eq!(outcome.stdout, "not-carried\nundriven-net\nundriven-net\nopen\n");
}

#[test]
fn the_manual_lists_every_code_with_its_meaning() {
    let page = std::fs::read_to_string(repository("docs/warnings.md")).unwrap();
    let (_, table) = page.split_once("## Codes").unwrap();
    let listed: Vec<_> = table.lines().filter_map(|line| line.strip_prefix("| `")).collect();
    assert_eq!(listed.len(), Code::ALL.len());
    for (line, code) in listed.iter().zip(Code::ALL) {
        assert!(
            line.starts_with(&format!("{code}` |")) && line.ends_with(&format!("| {} |", code.meaning())),
            "{code}"
        );
    }
}
