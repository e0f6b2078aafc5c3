//! Boards that are malformed, and boards that are too small.

use crate::designs::{board, chain, map, ring_of_stages, sandbox};

#[test]
fn a_malformed_board_is_refused_at_its_line() {
    let link = "<link from='f0' to='f1'";
    let cases = [
        ("<fpga name='F0' type='small'/>".to_owned(), "two FPGAs named `F0`"),
        ("<fpga name='top' type='small'/>".into(), "another file of the output"),
        ("<fpga name='../x' type='small'/>".into(), "cannot be a name"),
        ("<fpga name='x' type='smal'/>".into(), "did you mean `small`"),
        ("<link from='f0' to='f9' wires='1'/>".into(), "no FPGA `f9`"),
        ("<link from='f0' to='f0' wires='1'/>".into(), "to itself"),
        (format!("{link}/>"), "has no wires"),
        (format!("{link} wires='-1'/>"), "`wires` cannot be"),
        (format!("{link} wires='1' delay='1e9'/>"), "delay"),
        (format!("{link} wire='1'/>"), "did you mean `wires`"),
        (format!("{link} wires='1'/><link from='f1' to='f0' wires='1'/>"), "is given twice"),
        (format!("{link} wires='2'><wire from='A' to='B'/></link>"), "states 2 wires, and lists 1"),
        (format!("{link}><wire from='A' to='B'/><wire from='a' to='C'/></link>"), "is wired twice"),
        (format!("{link}><wire from='A 1' to='B'/></link>"), "cannot be the name of a pin"),
        ("<connector name='J' fpga='f0' wires='1' ports='a['/>".into(), "pattern"),
        ("<clock port='clk'/><clock port='clk'/>".into(), "has a place already"),
        ("<group name='g'/><group name='g'/>".into(), "two groups"),
    ];
    let sandbox = sandbox(&ring_of_stages(1), "");
    for (more, words) in cases {
        map(sandbox.write("board.xml", board(2, &[], 0, &more)), "")
            .fails(1, &["board.xml:4", words, "fix:"]);
    }
    map(sandbox.write("board.xml", board(2, &chain(2), 81, "")), "")
        .fails(1, &["board.xml:2", "80 pins", "take 81"]);
    map(sandbox.write("board.xml", board(257, &[], 0, "")), "").fails(1, &["board.xml:258", "256 FPGAs"]);
    map(sandbox.write("board.xml", "<board/>"), "").fails(1, &["has no FPGA"]);
    assert!(!sandbox.exists("out"));
}

#[test]
fn a_board_that_cannot_hold_the_design_says_what_it_lacks() {
    let narrow = "<link from='f0' to='f1' wires='30'/><link from='f1' to='f2' wires='2'/>";
    let cases: [(String, &str, i32, &[&str]); 9] = [
        (board(2, &chain(2), 30, ""), "", 3, &["needs 90 lut, and the board has 80"]),
        (
            board(3, &[], 0, narrow),
            "",
            3,
            &["the link between `f1` and `f2` needs", "wires and has 2,", "too few"],
        ),
        (board(3, &chain(2), 30, ""), "", 3, &["`f2`", "no links join them"]),
        (board(3, &chain(3), 30, ""), "--max-hops 0", 3, &["hops of 0"]),
        (
            board(3, &chain(3), 30, "<connector name='J' fpga='f0' wires='3'/>"),
            "",
            3,
            &["9 of the design's ports", "has 3"],
        ),
        (
            board(3, &chain(3), 30, "<connector name='J' fpga='f0' wires='3' ports='in'/>"),
            "",
            3,
            &["`J` needs 4"],
        ),
        (board(3, &chain(3), 30, "<clock port='out[0]'/>"), "", 1, &["no plain input"]),
        (board(3, &chain(3), 30, "<fpga name='stages' type='hub'/>"), "", 1, &["a module of the design"]),
        (board(3, &chain(3), 30, ""), "--algorithm wcdp", 2, &["given board"]),
    ];
    let sandbox = sandbox(&ring_of_stages(3), "");
    for (board, options, status, words) in cases {
        map(sandbox.write("board.xml", board), options).fails(status, words);
    }
    assert!(!sandbox.exists("out"));
}

#[test]
fn the_shortfall_of_a_link_is_exact() {
    let design =
        ".model m\n.inputs a b c\n.outputs x y z\n.names a x\n0 1\n.names b y\n0 1\n.names c z\n0 1\n";
    let ends =
        "<connector name='I' fpga='f0' wires='3' ports='[a-c]'/><connector name='O' fpga='f1' wires='3'/>";
    let sandbox = sandbox(design, &board(2, &chain(2), 1, ends));
    map(&sandbox, "").fails(3, &["the link between `f0` and `f1` needs 3 wires and has 1, 2 too few"]);
    map(sandbox.write("board.xml", board(2, &chain(2), 3, ends)), "").ok();
}

#[test]
fn options_that_do_not_go_together_are_refused() {
    let sandbox = sandbox(&ring_of_stages(1), &board(2, &chain(2), 9, ""));
    map(&sandbox, "--card-devices 2").fails(2, &["<group>"]);
    sandbox.netkerf("assign design.blif --devices library.xml -o out --max-hops 2").fails(2, &["--board"]);
    sandbox
        .netkerf("assign design.blif --devices library.xml -o out --card-pins 2")
        .fails(2, &["--card-devices"]);
}
