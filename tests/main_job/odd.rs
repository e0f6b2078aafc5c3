//! Designs that look odd and are ordinary, and those that cannot be solved or read.

use crate::common::Sandbox;
use crate::folder::{assign, library, prove};

fn with_design(body: &str, luts: usize, pins: usize) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox
        .write("design.blif", format!(".model odd\n{body}.end\n"))
        .write("library.xml", library(luts, pins));
    sandbox
}

#[test]
fn odd_designs_take_the_fewest_devices_and_are_proved() {
    let repeated = |line: &dyn Fn(usize) -> String| (0..12).map(line).collect::<String>();
    let islands = repeated(&|n| format!(".inputs a{n}\n.outputs y{n}\n.names a{n} y{n}\n0 1\n"));
    let chain = repeated(&|n| format!(".names n{n} all n{}\n01 1\n10 1\n", n + 1));
    let cases = [
        (".inputs a b\n.outputs y\n.names a b y\n11 1\n".to_owned(), 1),
        (".inputs a\n.outputs y z\n.names y\n.names z\n1\n".into(), 0),
        (".inputs a\n.outputs y\n.names a y\n1 1\n".into(), 0),
        (".inputs a\n.outputs y\n.names a a y\n11 0\n".into(), 1),
        (".inputs a b\n.outputs y z\n.names a y\n0 1\n.names y z\n1 1\n.names a unused\n0 1\n".into(), 1),
        (islands, 3),
        (format!(".inputs n0 all\n.outputs n12\n{chain}"), 3),
    ];
    for (body, devices) in cases {
        for algorithm in ["auto", "wcdp"] {
            let sandbox = with_design(&body, 4, 8);
            assert_eq!(assign(&sandbox, &format!("--algorithm {algorithm}")), devices, "{body}");
            prove(&sandbox, "cec", "design.blif");
        }
    }
}

#[test]
fn an_empty_model_and_a_port_in_both_directions_need_no_device() {
    for body in ["", ".inputs a\n.outputs a\n"] {
        assert_eq!(assign(&with_design(body, 4, 8), ""), 0);
    }
}

#[test]
fn undriven_nets_and_unnamed_clocks_cost_no_pin() {
    let sandbox = with_design(".inputs a\n.outputs q\n.names a loose d\n11 1\n.latch d q 0\n", 4, 2);
    sandbox
        .netkerf("assign design.blif --devices library.xml -o out")
        .warns(&["`loose`", "the board must supply"]);
    assert_eq!(assign(&sandbox, ""), 1);
}

#[test]
fn what_cannot_fit_exits_with_3_and_writes_nothing() {
    let wide = ".inputs a b c d\n.outputs y\n.names a b c d y\n1111 1\n";
    for (sandbox, cause) in [(with_design(wide, 4, 4), "pins"), (with_design(wide, 0, 9), "lut")] {
        for algorithm in ["auto", "wcdp"] {
            let command = format!("assign design.blif --devices library.xml -o out --algorithm {algorithm}");
            sandbox.netkerf(&command).fails(3, &[cause]);
            assert!(!sandbox.exists("out"));
        }
    }
    let sandbox = Sandbox::new();
    sandbox.write("c.hgr", "1 4\n1 2 3 4\n").write("fixed", "0\n0\n0\n-1\n");
    sandbox.netkerf("partition c.hgr -k 5 -o out").fails(3, &["5 blocks", "there are 4"]);
    sandbox.netkerf("partition c.hgr -k 2 --fixed fixed -o out").fails(3, &["fixed", "block 0"]);
    assert!(!sandbox.exists("out"));
}

#[test]
fn a_broken_file_exits_with_1_shows_its_line_and_writes_nothing() {
    let sandbox = with_design(".inputs a b\n.outputs y\n.names a b y\n1x 1\n", 4, 8);
    sandbox.netkerf("assign design.blif --devices library.xml -o out").fails(1, &["design.blif:5", "1x 1"]);
    assert!(!sandbox.exists("out"));
}
