//! This build, installed by `make install`, and programs compiled against it.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

use crate::common::{Outcome, Sandbox, binary, repository};

/// What every C and C++ source must compile under.
pub const WARNINGS: [&str; 5] = ["-Wall", "-Wextra", "-Wshadow", "-pedantic", "-Werror"];

/// A folder under `target` that is emptied now, and kept afterwards.
pub fn fresh_folder(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    if folder.exists() {
        fs::remove_dir_all(&folder).unwrap();
    }
    fs::create_dir_all(&folder).unwrap();
    folder
}

/// `make` in the repository, on the binary and the libraries that cargo has built for these tests.
pub fn make() -> Command {
    static BUILT: OnceLock<PathBuf> = OnceLock::new();
    let built = BUILT.get_or_init(|| {
        let (built, test) = (fresh_folder("built"), std::env::current_exe().unwrap());
        symlink(binary(), built.join("netkerf")).unwrap();
        for library in ["libnetkerf.so", "libnetkerf.a"] {
            symlink(test.with_file_name(library), built.join(library)).unwrap();
        }
        built
    });
    let mut make = Command::new("make");
    make.args(["-C", &repository("")]).arg(format!("BUILT={}", built.display()));
    make
}

/// The full path of `path` in the installed prefix.
pub fn installed(path: &str) -> String {
    static PREFIX: OnceLock<PathBuf> = OnceLock::new();
    let prefix = PREFIX.get_or_init(|| {
        let prefix = fresh_folder("prefix");
        Outcome::of(make().arg("install").arg(format!("PREFIX={}", prefix.display()))).ok();
        prefix
    });
    prefix.join(path).into_os_string().into_string().unwrap()
}

/// Compiles a C file against the shared library, into `program` in the sandbox.
#[track_caller]
pub fn compile(sandbox: &Sandbox, source: &str, program: &str) {
    let (include, lib) = (installed("include"), installed("lib"));
    let mut cc = sandbox.command("cc");
    cc.args(["-std=c99", "-g", "-pthread", "-I", &include, "-I", &repository("tests/plugin/c")])
        .args(WARNINGS);
    cc.args([source, "-o", program, "-L", &lib, "-lnetkerf", "-ldl", &format!("-Wl,-rpath,{lib}")]);
    Outcome::of(&mut cc).ok();
}

/// Compiles `tests/plugin/c/NAME.c` into `NAME` in the sandbox.
#[track_caller]
pub fn compile_test(sandbox: &Sandbox, name: &str) {
    compile(sandbox, &repository(&format!("tests/plugin/c/{name}.c")), name);
}

/// Runs a program of the sandbox under valgrind, which fails it for any bad access or leak.
#[track_caller]
pub fn valgrind(sandbox: &Sandbox, program: &str, arguments: &[&str]) -> Outcome {
    let mut valgrind = sandbox.command("valgrind");
    valgrind.args([
        "-q",
        "--leak-check=full",
        "--error-exitcode=99",
        "--read-inline-info=no",
        "--num-callers=30",
    ]);
    valgrind.arg(format!("--suppressions={}", installed("lib/netkerf/netkerf.supp")));
    Outcome::of(valgrind.arg(sandbox.path(program)).args(arguments))
}

/// A host of Tcl that finds the installed package.
pub fn tcl_host(sandbox: &Sandbox, program: &str) -> Command {
    let mut host = sandbox.command(program);
    host.env("TCLLIBPATH", format!("{{{}}}", installed("lib"))).env("LC_ALL", "C.UTF-8");
    host
}

/// Tcl 9, as `.ci/tools.sh` provides it.
pub fn tclsh9(sandbox: &Sandbox) -> Command {
    tcl_host(sandbox, "tclsh9.0")
}

/// tclsh 8.6, or the one that `NETKERF_TCLSH` names.
pub fn tclsh(sandbox: &Sandbox) -> Command {
    tcl_host(sandbox, &std::env::var("NETKERF_TCLSH").unwrap_or_else(|_| "tclsh8.6".into()))
}
