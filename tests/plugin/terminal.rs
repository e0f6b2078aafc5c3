//! The command line on a terminal, which `script` provides.

use std::io::{Read, Write};
use std::process::{Child, Stdio};

use crate::common::{Sandbox, binary};
use crate::designs::{mesh_hgr, sandbox};

/// So many tries take hours, so only the time limit or the user ends it.
const ENDLESS: &str = "partition large.hgr -k 2 --threads 1 --algorithm fm --tries 100000 -o large.part";

fn with_large_mesh() -> Sandbox {
    let sandbox = sandbox();
    sandbox.write("large.hgr", mesh_hgr(40));
    sandbox
}

fn on_terminal(sandbox: &Sandbox, line: &str) -> Child {
    let mut script = sandbox.command("script");
    // Tests that run as a background job inherit an ignored SIGINT, which a user's terminal does not have.
    let command = format!("exec env --default-signal=INT \"$NETKERF\" {line}");
    script.args(["-qec", &command, "/dev/null"]).env_remove("NO_COLOR");
    script.envs([("NETKERF", binary()), ("TERM", "xterm"), ("SHELL", "/bin/sh")]);
    script.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap()
}

/// What the terminal is sent from now on, and the exit status.
fn watch(mut child: Child) -> (String, Option<i32>) {
    let (mut screen, keyboard) = (String::new(), child.stdin.take());
    child.stdout.take().unwrap().read_to_string(&mut screen).unwrap();
    drop(keyboard);
    (screen, child.wait().unwrap().code())
}

fn has_bar(screen: &str) -> bool {
    screen.contains(['░', '█'])
}

#[test]
fn a_long_run_has_a_bar_only_on_a_terminal_and_unless_quiet() {
    let (sandbox, line) = (with_large_mesh(), format!("{ENDLESS} --time-limit 1"));
    let (screen, status) = watch(on_terminal(&sandbox, &line));
    assert!(status == Some(0) && has_bar(&screen), "{screen:?}");
    let after_erasing = screen.rsplit_once("\x1b[2K").unwrap().1;
    assert!(!has_bar(after_erasing) && after_erasing.contains("2 blocks: cut"), "{screen:?}");

    assert_eq!(watch(on_terminal(&sandbox, &format!("{line} --quiet"))), (String::new(), Some(0)));
    assert!(!sandbox.netkerf(&line).ok().stderr.contains(['\r', '\x1b', '░']));
}

#[test]
fn control_c_ends_a_search_and_leaves_nothing() {
    let sandbox = with_large_mesh();
    let before = sandbox.files("");
    let mut child = on_terminal(&sandbox, &format!("{ENDLESS} --time-limit 10"));
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    child.stdin.as_mut().unwrap().write_all(b"\x03").unwrap();
    assert_eq!(watch(child).1, Some(130));
    assert_eq!(sandbox.files(""), before);
}

#[test]
fn an_error_has_colour_only_on_a_terminal() {
    let sandbox = sandbox();
    let (screen, status) = watch(on_terminal(&sandbox, "stats missing.v"));
    assert!(status == Some(1) && screen.contains("\x1b["), "{screen:?}");
    assert!(!sandbox.netkerf("stats missing.v").stderr.contains('\x1b'));
}
