//! ABC proves that the board is the design.

use crate::common::{Sandbox, repository};
use crate::folder::{assign, library, prove, recount};
use crate::random::circuit;

#[test]
fn abc_proves_combinational_splits() {
    for (seed, options) in (0..6).zip(["", "--algorithm wcdp", "--replicate none"].into_iter().cycle()) {
        let sandbox = Sandbox::new();
        sandbox.write("design.blif", circuit(seed, 70, 0)).write("library.xml", library(20, 22));
        assert!(assign(&sandbox, &format!("--preset fast {options}")) >= 4);
        prove(&sandbox, "cec", "design.blif");
    }
}

#[test]
fn abc_proves_sequential_splits() {
    for (seed, options) in (0..6).zip(["", "--algorithm wcdp", "--replicate all"].into_iter().cycle()) {
        let sandbox = Sandbox::new();
        sandbox.write("design.blif", circuit(seed, 70, 12)).write("library.xml", library(20, 26));
        assert!(assign(&sandbox, &format!("--preset fast {options}")) >= 4);
        prove(&sandbox, "dsec", "design.blif");
    }
}

#[test]
fn a_hierarchy_is_flattened_and_proved() {
    let sandbox = Sandbox::new();
    let stage = |bit: usize| format!(".subckt adder a=a{bit} b=b{bit} c=c{bit} s=s{bit} k=c{}\n", bit + 1);
    let names = |prefix: &str| (0..8).map(|bit| format!(" {prefix}{bit}")).collect::<String>();
    let adder = ".model adder\n.inputs a b c\n.outputs s k\n.names a b p\n01 1\n10 1\n.names p c s\n01 1\n10 1\n\
                 .names a p c k\n10- 1\n-11 1\n.end\n";
    let (ports, stages): (_, String) =
        (format!("c0{}{}", names("a"), names("b")), (0..8).map(stage).collect());
    let design = format!(".model sum\n.inputs {ports}\n.outputs c8{}\n{stages}.end\n{adder}", names("s"));
    sandbox.write("design.blif", design).write("library.xml", library(6, 8));
    assert_eq!(assign(&sandbox, ""), 4);
    prove(&sandbox, "cec", "design.blif");
}

#[test]
fn the_example_is_split_proved_and_loaded_by_yosys() {
    let sandbox = Sandbox::new();
    std::fs::copy(repository("examples/radio.blif"), sandbox.path("radio.blif")).unwrap();
    let command = "assign radio.blif --devices xc3000 --preset fast";
    let table = sandbox.netkerf(&format!("{command} -o out --threads 1")).ok().stdout;
    let devices = recount(&sandbox, "out");
    assert!(devices > 1 && table.contains(&format!("fpga{}", devices - 1)), "{table}");
    sandbox.netkerf("verify radio.blif out").ok();
    prove(&sandbox, "dsec", "radio.blif");
    let files = (0..devices).map(|device| format!("fpga{device}")).chain(["top".into(), "whole".into()]);
    let load = |file| format!("read_blif out/{file}.blif; hierarchy -check; check -assert; design -reset; ");
    sandbox.yosys(&files.map(load).collect::<String>());
    assert!(sandbox.abc("read_blif out/fpga0.blif; print_stats").contains("i/o ="));

    sandbox.netkerf(&format!("{command} -o again --threads 3")).ok();
    assert!(sandbox.files("out") == sandbox.files("again"));
}
