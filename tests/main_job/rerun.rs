//! A second run into a folder: after a run was killed, after the user edited or built there, and where it may not write.

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::PermissionsExt;

use crate::common::{Outcome, Sandbox, binary};
use crate::release::sample;

/// Raises the signal `SIGNAL` at the rename numbered `AT` and at the next, or with no signal fails that rename.
const SHIM: &str = r#"
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
int rename(const char *from, const char *to) {
    static int count;
    int at = atoi(getenv("AT")), signal = atoi(getenv("SIGNAL"));
    if (++count == at && !signal) return errno = EIO, -1;
    if (signal && (count == at || count == at + 1)) raise(signal);
    return ((int (*)(const char *, const char *))dlsym(RTLD_NEXT, "rename"))(from, to);
}
"#;

/// Two iCE40 devices in `out`, written by this version; and the command that writes them.
fn assigned() -> (Sandbox, String) {
    let (sandbox, design, options) = sample("ice40");
    fs::remove_dir_all(sandbox.path("out")).unwrap();
    let line = format!("assign {design} {options} --threads 1 --preset fast --afresh -o out");
    sandbox.netkerf(&line).ok();
    (sandbox, line)
}

fn append(sandbox: &Sandbox, file: &str, text: &str) -> String {
    let edited = sandbox.read(file) + text;
    sandbox.write(file, &edited);
    edited
}

/// Runs `line` with a signal, or a failure, at one rename.
fn disturbed(sandbox: &Sandbox, line: &str, signal: i32, at: usize) -> Outcome {
    if !sandbox.exists("shim.so") {
        sandbox
            .write("shim.c", SHIM)
            .run("cc", &["-shared", "-fPIC", "-o", "shim.so", "shim.c", "-ldl"])
            .ok();
    }
    let mut command = sandbox.command("env");
    command.arg("--default-signal").arg(format!("LD_PRELOAD={}", sandbox.path("shim.so").display()));
    command.args([format!("AT={at}"), format!("SIGNAL={signal}")]).arg(binary()).args(line.split(' '));
    Outcome::of(&mut command)
}

#[test]
fn a_run_killed_at_any_rename_is_cleaned_up_by_the_next_and_loses_no_edit() {
    let (sandbox, design, options) = sample("plain");
    let line = format!("assign {design} {options} --threads 1 --preset fast -o out --allow edited-file");
    sandbox.netkerf(&line.replace("-o out", "-o fresh")).ok();
    let (fresh, mut incomplete) = (sandbox.files("fresh"), 0);
    for at in 1.. {
        fs::remove_dir_all(sandbox.path("out")).unwrap();
        sandbox.run("cp", &["-R", "fresh", "out"]).ok();
        let edited = append(&sandbox, "out/fpga1.blif", "# mine\n");
        sandbox.write("out/fpga1.bit", "old");
        // SIGKILL, Ctrl-C twice, and a disk that fails.
        let outcome = disturbed(&sandbox, &line, [9, 2, 0][at % 3], at);
        let verified = sandbox.netkerf("verify design.blif out");
        if !sandbox.exists("out/assignment.json") {
            verified.fails(1, &["is incomplete"]);
            incomplete += 1;
        } else {
            verified.ok();
        }
        sandbox.netkerf(&line).ok();
        let mut files = sandbox.files("out");
        assert!(
            files.remove("earlier-1").is_some() && files.remove("stale").is_some() && files == fresh,
            "{at}"
        );
        assert_eq!(sandbox.files("out/earlier-1"), [("fpga1.blif".into(), edited.into_bytes())].into());
        assert_eq!(sandbox.read("out/stale/fpga1.bit.stale"), "old");
        if outcome.status == Some(0) {
            break;
        }
    }
    // A file that stays the same is not renamed.
    assert!(incomplete >= fresh.len() / 2, "{incomplete}");
}

#[test]
fn a_lost_terminal_lets_the_writing_finish() {
    let (sandbox, line) = assigned();
    let before = sandbox.files("out");
    disturbed(&sandbox, &line, 1, 3).ok();
    assert!(before == sandbox.files("out"));
}

#[test]
fn an_edited_file_is_refused_and_with_the_opt_out_kept() {
    let (sandbox, line) = assigned();
    let before = sandbox.files("out");
    let mut edits = BTreeMap::new();
    for (name, bytes) in &before {
        let (path, text) = (format!("out/{name}"), String::from_utf8_lossy(bytes));
        let edited = if name == "assignment.json" {
            text.replacen('{', "{\"note\": 1,", 1)
        } else {
            format!("{text}\n#")
        };
        // No part has room, so this is said before any search.
        let hopeless = format!("{line} --max-use 0.0001");
        sandbox.write(&path, &edited).netkerf(&hopeless).fails(2, &[name, "edited", "--allow edited-file"]);
        assert_eq!(sandbox.read(&path), edited);
        sandbox.write(&path, bytes);
        edits.insert(name.clone(), edited.into_bytes());
    }
    for shelter in ["earlier-1", "earlier-2"] {
        edits.iter().for_each(|(name, bytes)| _ = sandbox.write(&format!("out/{name}"), bytes));
        sandbox.netkerf(&format!("{line} --strict --allow edited-file")).warns(&[shelter]);
        assert!(sandbox.files(&format!("out/{shelter}")) == edits);
        assert!(before.iter().all(|(name, bytes)| sandbox.read(&format!("out/{name}")).as_bytes() == bytes));
    }
}

#[test]
fn other_line_ends_and_a_deleted_file_are_no_edit() {
    let (sandbox, line) = assigned();
    let before = sandbox.files("out");
    for name in before.keys().map(|name| format!("out/{name}")) {
        sandbox.write(&name, sandbox.read(&name).replace('\n', "\r\n"));
    }
    fs::remove_file(sandbox.path("out/fpga0.pcf")).unwrap();
    sandbox.netkerf(&line).ok();
    assert!(before == sandbox.files("out"));
}

#[test]
fn files_without_checksums_are_kept_unless_they_are_written_again_as_they_were() {
    let (sandbox, design, options) = sample("ice40");
    let edited = append(&sandbox, "out/fpga0.pcf", "set_frequency q 3\n");
    sandbox.netkerf(&format!("assign {design} {options} --afresh -o out")).warns(&["earlier-1", "fpga0.pcf"]);
    assert_eq!(sandbox.read("out/earlier-1/fpga0.pcf"), edited);
    assert!(!sandbox.exists("out/earlier-1/cells.csv"));
}

#[test]
fn no_bitstream_of_an_earlier_split_stays_in_reach() {
    let (sandbox, line) = assigned();
    let built = ["fpga0.asc", "fpga0.bin", "fpga0.log", "fpga1.bin", "fpga7.bit"];
    built.iter().chain(&["boot.bin"]).for_each(|name| _ = sandbox.write(&format!("out/{name}"), name));
    sandbox.write("design.v", sandbox.read("design.v").replace("6666", "9999").replace("8888", "eeee"));
    sandbox.write("out/stale", "mine").netkerf(&line).fails(2, &["stale` is in the way"]);
    fs::remove_file(sandbox.path("out/stale")).unwrap();
    sandbox.netkerf(&line).ok();
    for name in built {
        assert!(!sandbox.exists(&format!("out/{name}")));
        assert_eq!(sandbox.read(&format!("out/stale/{name}.stale")), name);
    }
    assert!(sandbox.exists("out/boot.bin"));
}

#[test]
fn a_read_only_place_is_refused_before_the_search() {
    let (sandbox, line) = assigned();
    let set =
        |path: &str, mode| fs::set_permissions(sandbox.path(path), fs::Permissions::from_mode(mode)).unwrap();
    let before = sandbox.files("out");
    // Each search would fail with another status.
    for (path, mode) in [("out", 0o755), ("out/fpga1.pcf", 0o644)] {
        set(path, mode & 0o555);
        sandbox.netkerf(&format!("{line} --max-use 0.0001")).fails(1, &[path, "read-only"]);
        set(path, mode);
    }
    assert!(before == sandbox.files("out"));
    sandbox.write("heavy.hgr", "1 2 10\n1 2\n9\n1\n").write("list", "mine").write("heavy.hgr.part.2", "mine");
    ["list", "heavy.hgr.part.2"].iter().for_each(|path| set(path, 0o444));
    // Not even root can make a file in /proc.
    for output in ["list", "/proc/list"] {
        let commands = ["partition heavy.hgr -k 2 -o", "partition heavy.hgr -k 2 --algorithm fm --trace"];
        let more = ["order heavy.hgr -o", "cluster heavy.hgr -o", "convert absent.v --format blif -o"];
        for command in commands.iter().chain(&more) {
            sandbox.netkerf(&format!("{command} {output}")).fails(1, &["cannot write", output]);
        }
    }
    sandbox.netkerf("shmetis heavy.hgr 2 1").fails(1, &["read-only"]);
    sandbox.netkerf(&format!("{line} --max-use 0.0001 -o /proc/self")).fails(1, &["cannot write"]);
    assert_eq!(sandbox.read("list"), "mine");
}

#[test]
fn a_strict_run_with_a_warning_writes_nothing() {
    let (sandbox, ..) = sample("ice40");
    sandbox.write("heavy.hgr", "1 2 10\n1 2\n9\n1\n");
    let before = sandbox.files(".");
    let lines = [
        "assign design.v --devices ice40 -o new",
        "convert design.v -o new.hgr",
        "convert design.v -o new.aux",
        "partition heavy.hgr -k 2 --allow-imbalance --algorithm fm --trace new.csv -o new.part",
    ];
    for line in lines {
        sandbox.netkerf(&format!("{line} --strict")).fails(1, &["--strict"]);
        assert!(before == sandbox.files("."), "{line}");
    }
}

#[test]
fn a_name_with_a_semicolon_is_text_whatever_a_spreadsheet_splits_at() {
    let (sandbox, ..) = sample("plain");
    let names =
        sandbox.read("design.blif").replace(" p", " x;=1+1;").replace(" q", " q;@y").replace(" r ", " r;-1 ");
    sandbox.write("design.blif", names).netkerf("assign design.blif --devices library.xml -o new").ok();
    sandbox.netkerf("verify design.blif new").ok();
    sandbox.netkerf("partition design.blif -k 2 --algorithm fm --trace new/trace.csv").ok();
    let tables = sandbox.files("new").into_iter().filter(|(name, _)| name.ends_with(".csv"));
    let text: String = tables.map(|(_, bytes)| String::from_utf8(bytes).unwrap()).collect();
    assert!(text.contains("\"x;'=1+1;\""), "{text}");
    assert!(!text.split([';', ',', '\n']).any(|cell| cell.trim_start_matches('"').starts_with(['=', '@'])));
}
