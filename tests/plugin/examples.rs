//! Everything in `c_examples/`, built against the installed prefix, shared and static, under valgrind.

use std::collections::BTreeMap;

use crate::common::{Outcome, Sandbox, repository};
use crate::designs::{assert_rejoins, mesh, mesh_cut, numbers, sandbox, sizes};
use crate::prefix::{WARNINGS, compile, installed, tclsh, tclsh9, valgrind};

fn links_shared(sandbox: &Sandbox, program: &str) -> bool {
    sandbox.run("readelf", &["-d", program]).ok().stdout.contains("Shared library: [libnetkerf.so.0]")
}

fn build_and_run_the_c_examples(shared: bool) {
    let sandbox = sandbox();
    let mut make = sandbox.command("make");
    make.args(["-f", &repository("c_examples/Makefile")]).args((!shared).then_some("STATIC=1"));
    make.arg(format!("PKG_CONFIG_PATH={}", installed("lib/pkgconfig")));
    Outcome::of(make.arg(format!("CFLAGS=-std=c99 {}", WARNINGS.join(" ")))).ok();
    assert_eq!(links_shared(&sandbox, "assign"), shared);

    assert_eq!(valgrind(&sandbox, "partition", &[]).ok().stdout, "cut 1, blocks 1 1 1 1 0 0 0 0\n");

    let printed =
        valgrind(&sandbox, "assign", &["pipeline.blif", "xc2064", "out", "preset", "fast"]).ok().stdout;
    assert!(
        printed.contains("fpga1 is an XC2064") && printed.ends_with("cost 2, lower bound 2\n"),
        "{printed}"
    );
    assert_rejoins(&sandbox);
    sandbox.run("./assign", &["missing.blif", "xc2064", "out"]).fails(1, &["missing.blif"]);

    let printed = valgrind(&sandbox, "hmetis", &[]).ok().stdout;
    let lines: Vec<_> = printed.lines().collect();
    assert_eq!(lines.len(), 18);
    for answer in lines.chunks(9) {
        let blocks = numbers(&answer[1..].join(" "));
        assert_eq!(sizes(&blocks), [16; 4]);
        assert!(answer[0].ends_with(&format!(": cut {}", mesh_cut(8, &blocks))), "{printed}");
    }
}

#[test]
fn the_c_examples_run_on_the_shared_library() {
    build_and_run_the_c_examples(true);
}

#[test]
fn the_c_examples_run_on_the_static_library() {
    build_and_run_the_c_examples(false);
}

/// A mesh in Bookshelf whose rim is pads, one unit apart. Returns its nets.
fn write_padded_mesh(sandbox: &Sandbox, side: usize) -> Vec<[usize; 2]> {
    let (mut nodes, mut places) = ("UCLA nodes 1.0\n".to_owned(), "UCLA pl 1.0\n".to_owned());
    for (node, x, y) in (0..side * side).map(|node| (node, node % side, node / side)) {
        let is_pad = [x, y].iter().any(|&at| at == 0 || at == side - 1);
        nodes += &format!("n{node} 1 1{}\n", if is_pad { " terminal" } else { "" });
        places += &if is_pad { format!("n{node} {x} {y} : N\n") } else { format!("n{node} 0 0 : N\n") };
    }
    let nets: String = mesh(side).iter().map(|[a, b]| format!("NetDegree : 2\n n{a} O\n n{b} I\n")).collect();
    sandbox.write("pads.aux", "RowBasedPlacement : pads.nodes pads.nets pads.pl\n").write("pads.pl", places);
    sandbox.write("pads.nodes", nodes).write("pads.nets", format!("UCLA nets 1.0\n{nets}"));
    mesh(side)
}

#[test]
fn the_placer_builds_with_cmake_and_unfolds_a_mesh() {
    let sandbox = sandbox();
    let nets = write_padded_mesh(&sandbox, 10);
    let prefix = format!("-DCMAKE_PREFIX_PATH={}", installed(""));
    let flags = format!("-DCMAKE_CXX_FLAGS={}", WARNINGS.join(" "));
    sandbox.run("cmake", &["-S", &repository("c_examples/placer"), "-B", "build", &prefix, &flags]).ok();
    sandbox.run("cmake", &["--build", "build"]).ok();
    assert!(links_shared(&sandbox, "build/placer") && !links_shared(&sandbox, "build/placer_static"));

    let printed = valgrind(&sandbox, "build/placer", &["pads.aux", "placed.pl"]).ok().stdout;
    assert_eq!(valgrind(&sandbox, "build/placer_static", &["pads.aux"]).ok().stdout, printed);
    let stated: f64 = printed.rsplit_once("wire length ").unwrap().1.trim().parse().unwrap();
    let placed = sandbox.read("placed.pl");
    let rows = placed.lines().skip(1).map(|line| line.split(' ').collect::<Vec<_>>());
    let at: BTreeMap<usize, [f64; 2]> =
        rows.map(|row| (row[0][1..].parse().unwrap(), [1, 2].map(|i| row[i].parse().unwrap()))).collect();
    let length = |[a, b]: &[usize; 2]| (at[a][0] - at[b][0]).abs() + (at[a][1] - at[b][1]).abs();
    assert!((nets.iter().map(length).sum::<f64>() - stated).abs() < 0.01, "{printed}");
    // No placement is below one unit for each net, and one that ignores the pads is about three times that.
    assert!((1.0..1.4).contains(&(stated / nets.len() as f64 + 1e-6)), "{printed}");

    assert!(sandbox.run("build/placer", &["pipeline.blif"]).ok().stdout.contains("wire length"));
    sandbox.run("build/placer", &["missing.aux"]).fails(1, &["missing.aux"]);
}

#[test]
fn the_tcl_flow_does_the_main_job() {
    let sandbox = sandbox();
    let arguments = [&repository("c_examples/flow.tcl"), "pipeline.blif", "xc2064", "out"];
    let printed = Outcome::of(tclsh(&sandbox).args(arguments)).ok().stdout;
    assert!(printed.starts_with("180 cells\n") && printed.contains("input   [exit]\n"), "{printed}");
    assert_rejoins(&sandbox);
}

#[test]
fn the_tcl_example_cuts_standard_cells_for_slack_and_abc_proves_the_result() {
    let sandbox = Sandbox::new();
    let [netlist, cells, sdc] =
        ["sums.v", "cells.lib", "sums.sdc"].map(|file| repository(&format!("examples/cells/{file}")));
    let arguments = |output: &'static str| {
        [
            repository("c_examples/chiplets.tcl"),
            netlist.clone(),
            cells.clone(),
            sdc.clone(),
            "3".into(),
            output.into(),
        ]
    };
    let printed = Outcome::of(tclsh(&sandbox).args(arguments("cut.v"))).ok().stdout;
    assert_eq!(Outcome::of(tclsh9(&sandbox).args(arguments("nine.v"))).ok().stdout, printed);
    assert_eq!(sandbox.read("nine.v"), sandbox.read("cut.v"));
    let slacks: Vec<f64> =
        printed.lines().take(3).map(|line| line.split(' ').nth(2).unwrap().parse().unwrap()).collect();
    assert!(slacks[0] >= slacks[2] && slacks[2] > slacks[1], "{printed}");
    assert_eq!(sandbox.read("cut.v").matches("module chiplet").count(), 3);
    for (file, flat) in [(&*netlist, "whole.blif"), ("cut.v", "cut.blif")] {
        let read = format!("read_liberty \"{cells}\"; read_verilog \"{file}\"");
        sandbox.yosys(&format!("{read}; hierarchy -top sums; flatten; techmap; setundef -zero -init; opt_clean -purge; write_blif {flat}"));
    }
    sandbox.assert_equivalent("dsec", "whole.blif", "cut.blif");
}

#[test]
fn the_program_in_the_manual_runs() {
    let (sandbox, page) = (Sandbox::new(), std::fs::read_to_string(repository("docs/c.md")).unwrap());
    let program = page.split_once("```c\n").unwrap().1.split_once("```").unwrap().0;
    compile(sandbox.write("first.c", program), "first.c", "first");
    assert_eq!(sandbox.run("./first", &[]).ok().stdout, "cut 1\n");
}
