//! `make install`, the packaged crate, and `cargo install --git`.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::common::{Outcome, Sandbox, repository};
use crate::designs::{assert_rejoins, sandbox};
use crate::prefix::{fresh_folder, make};

fn files_under(sandbox: &Sandbox, folder: &str) -> Vec<String> {
    let found = sandbox.run("find", &[folder, "-not", "-type", "d", "-printf", "%P\n"]).ok().stdout;
    let mut files: Vec<_> = found.lines().map(String::from).collect();
    files.sort();
    files
}

#[test]
fn a_staged_install_has_every_file_and_names_only_the_prefix() {
    let sandbox = Sandbox::new();
    let places = ["PREFIX=/opt/eda tools".into(), format!("DESTDIR={}", sandbox.path("stage").display())];
    Outcome::of(make().arg("install").args(&places)).ok();
    let library = format!("lib/libnetkerf.so.{}", netkerf::VERSION);
    let expected = [
        "bin/netkerf",
        "include/netkerf.h",
        "include/netkerf_hmetis.h",
        "lib/cmake/netkerf/netkerfConfig.cmake",
        "lib/cmake/netkerf/netkerfConfigVersion.cmake",
        "lib/libnetkerf.a",
        "lib/libnetkerf.so",
        "lib/libnetkerf.so.0",
        &library,
        "lib/netkerf/pkgIndex.tcl",
        "lib/pkgconfig/netkerf.pc",
        "share/bash-completion/completions/netkerf",
        "share/fish/vendor_completions.d/netkerf.fish",
        "share/man/man1/netkerf.1",
        "share/zsh/site-functions/_netkerf",
    ];
    assert_eq!(files_under(&sandbox, "stage"), expected.map(|file| format!("opt/eda tools/{file}")));

    let mut query = sandbox.command("pkg-config");
    query.env("PKG_CONFIG_PATH", sandbox.path("stage/opt/eda tools/lib/pkgconfig"));
    let flags = Outcome::of(query.args(["--cflags", "--libs", "netkerf"])).ok().stdout;
    assert_eq!(flags.trim(), r"-I/opt/eda\ tools/include -L/opt/eda\ tools/lib -lnetkerf");

    Outcome::of(make().arg("uninstall").args(&places)).ok();
    assert_eq!(files_under(&sandbox, "stage"), [""; 0]);
}

/// A command whose builds are unoptimised, and share one folder of dependencies from run to run.
fn building(program: &str, folder: &Path) -> Command {
    let mut command = Command::new(program);
    command
        .current_dir(folder)
        .env("CARGO_TARGET_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).join("builds"));
    command.envs([
        ("CARGO_PROFILE_DEV_OPT_LEVEL", "0"),
        ("CARGO_INCREMENTAL", "0"),
        ("CARGO", env!("CARGO")),
    ]);
    command.env("CARGO_PROFILE_DEV_DEBUG_ASSERTIONS", "false");
    command
}

/// The crate as it would be published, unpacked into `folder`.
fn unpack_crate(folder: &Path) -> PathBuf {
    let mut package = building(env!("CARGO"), Path::new(&repository("")));
    Outcome::of(
        package.args(["package", "--locked", "--no-verify", "--allow-dirty", "--target-dir"]).arg(folder),
    )
    .ok();
    let name = format!("netkerf-{}", netkerf::VERSION);
    Outcome::of(building("tar", folder).args(["-xmf", &format!("package/{name}.crate")])).ok();
    folder.join(name)
}

/// A repository in `folder` whose one commit is the working tree as it stands.
fn commit_working_tree(folder: &Path) -> PathBuf {
    let git = |arguments: &[&str]| {
        let mut git = building("git", folder);
        git.envs([("GIT_DIR", "repository"), ("GIT_CONFIG_GLOBAL", "/dev/null")])
            .env("GIT_WORK_TREE", repository(""));
        Outcome::of(git.args(["-c", "user.name=test", "-c", "user.email=test@localhost"]).args(arguments))
            .ok();
    };
    git(&["init", "-q"]);
    git(&["add", "--all"]);
    git(&["commit", "-qm", "The working tree"]);
    folder.join("repository")
}

#[test]
fn the_packaged_crate_installs_a_binary_that_does_the_main_job() {
    let (sandbox, folder) = (sandbox(), fresh_folder("packaged"));
    let mut make = building("make", &unpack_crate(&folder));
    make.args(["install", "PROFILE=dev"]).arg(format!("PREFIX={}", sandbox.path("prefix").display()));
    Outcome::of(&mut make).ok();
    std::fs::remove_dir_all(folder).unwrap();
    sandbox.run("prefix/bin/netkerf", &["assign", "pipeline.blif", "--devices", "xc2064", "-o", "out"]).ok();
    assert_rejoins(&sandbox);
}

/// The crate is packaged from the files that git has, so the test above has compiled those.
#[test]
fn cargo_finds_the_command_at_a_git_url() {
    let (sandbox, folder) = (sandbox(), fresh_folder("committed"));
    let url = format!("file://{}", commit_working_tree(&folder).display());
    let mut install = building(env!("CARGO"), &sandbox.path(""));
    install.args(["install", "--locked", "--root", "prefix", "--git", &url, "netkerf", "--bin", "none"]);
    Outcome::of(&mut install).fails(101, &["available bin targets", "    netkerf"]);
    std::fs::remove_dir_all(folder).unwrap();
}
