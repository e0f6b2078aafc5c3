//! The dialects of BLIF, and its errors.

use crate::common::Sandbox;
use crate::counts;

const HEAD: &str = ".model m\n.inputs a b\n.outputs y\n";

/// What `convert` makes of `text`, and its warnings.
#[track_caller]
fn converted(text: &str) -> (String, String) {
    let sandbox = Sandbox::new();
    let outcome = sandbox.write("m.blif", text).netkerf("convert m.blif -o copy.blif").ok();
    (sandbox.read("copy.blif"), outcome.stderr)
}

#[test]
fn untidy_files_mean_the_same_as_tidy_ones() {
    let tidy = format!("{HEAD}.names a b y\n1- 1\n01 1\n.end\n");
    for text in [
        ".model m\n.inputs a\\\nb\n.outputs\\\n y\n.names a b \\  \ny\n1\\\n- 1\n01 \\\n1\n.end\n",
        ".model m\n.inputs a\n.outputs y\n.inputs b a\n.names a b y\n1- 1\n01 1",
        "# no name\n.inputs a b # two\n.outputs y\n\n  .names\ta b y\n# rows\n1-\t1\n\n0 1 1\n",
        ".model m\n.inputs a \\ # first\n b\n.outputs y\n.names a b y\n1- 1\n01 1\n.end # m\n\n",
    ] {
        let (copy, warnings) = converted(text);
        assert_eq!(copy, tidy, "{text}");
        assert_eq!(warnings.is_empty(), text.contains(".end"), "{warnings}");
    }
}

#[test]
fn every_kind_of_statement_comes_back_as_written() {
    for body in [
        ".latch a q\n.latch q r 1\n.latch r s fe b\n.latch s t ah NIL 2\n.latch t y re b 3\n",
        ".latch a q al b 0\n.latch q y as NIL\n",
        ".barbuf n y\n.gate nand2 a=a b=b O=q\n.mlatch dff D=q Q=r b 1\n.mlatch dff D=r Q=n NIL\n",
        ".subckt undeclared x[0]=a x[1]=b z=y\n.cname u1\n.param INIT 0110\n.param BLANK\n.attr src \"a  b # c\"\n",
        ".names a b y\n00 0\n.cname and\n.attr keep 1\n.attr empty \"\"\n.gateinit y=1\n",
        ".names $false\n.names $true\n1\n.names $undef\n.names $false $true $undef y\n010 1\n",
        ".names a b y\n",
    ] {
        let text = format!("{HEAD}{body}.end\n");
        assert_eq!(converted(&text).0, text);
    }
}

#[test]
fn very_long_lines_and_very_wide_covers_are_read() {
    let inputs: Vec<_> = (0..188).map(|input| format!("{}{input}", "long_name_".repeat(30))).collect();
    let lut = format!(".names {} y\n{} 1\n", inputs.join(" "), "1-".repeat(94));
    assert!(lut.len() > 52_000);
    assert!(converted(&format!(".inputs {}\n.outputs y\n{lut}", inputs.join(" "))).0.contains(&lut));
}

#[test]
fn constants_and_plain_wires_are_no_cells() {
    let body = ".names gnd\n.names vcc\n1\n.names a n\n1 1\n.names n o\n0 0\n.conn o p\n.barbuf p q\n";
    let text = format!("{HEAD}{body}.names q gnd vcc b y\n1011 1\n");
    assert_eq!(counts(Sandbox::new().write("m.blif", text), "m.blif"), [1, 3, 3]);
}

#[test]
fn conventional_names_mean_what_the_file_says() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "m.blif",
        format!("{HEAD}.names a b vcc\n11 1\n.names gnd\n1\n.names vcc gnd unconn y\n11- 1\n"),
    );
    assert_eq!(counts(&sandbox, "m.blif")[0], 2);
    sandbox.netkerf("assign m.blif --devices xc2064 -o out").warns(&["stay undriven: `unconn`"]);
    assert!(sandbox.read("out/fpga0.blif").contains(".names gnd\n1\n"));
    assert_eq!(sandbox.read_json("out/assignment.json")["devices"][0]["pins"], 3);
}

#[test]
fn a_name_may_be_both_an_input_and_an_output() {
    let text = ".model m\n.inputs a\n.outputs a y\n.names a y\n0 1\n.end\n";
    assert_eq!(counts(Sandbox::new().write("m.blif", text), "m.blif"), [1, 3, 2]);
    assert_eq!(converted(text).0, text);
}

#[test]
fn a_clock_that_nothing_drives_is_an_input() {
    let (text, _) = converted(&format!("{HEAD}.clock k own\n.names a b own\n11 1\n.latch a y re k\n"));
    assert!(text.starts_with(".model m\n.inputs a b k\n"), "{text}");
}

#[test]
fn what_cannot_be_carried_gets_one_warning() {
    let timing = ".wire_load_slope 0.0\n.input_arrival a 1 1\n.input_arrival b 1 1\n";
    let table = ".start_kiss\n.i 1\n0 s0 s1 1\n.end_kiss\n.latch_order q\n";
    let logic = ".names a b y\n11 1\n";
    let (text, warnings) = converted(&format!("{HEAD}{timing}{table}{logic}.exdc\n.names a y\n0 1\n.end\n"));
    assert_eq!(text, format!("{HEAD}{logic}.end\n"));
    for directive in [".wire_load_slope", ".input_arrival", ".start_kiss", ".latch_order", ".exdc"] {
        assert_eq!(warnings.matches(directive).count(), 1, "{warnings}");
    }
}

#[test]
fn the_top_is_found_wherever_it_stands_and_flattens_to_the_same_logic() {
    let nand = ".model nand\n.inputs p q\n.outputs r\n.names p q r\n11 0\n.end\n";
    let and =
        ".model and\n.inputs p q\n.outputs r\n.subckt nand p=p q=q r=n\n.subckt nand p=n q=n r=r\n.end\n";
    let top = format!("{HEAD}.subckt and p=a q=b r=y\n.end\n");
    let sandbox = Sandbox::new();
    sandbox
        .write("one.blif", [nand, and, &top].concat())
        .write("plain.blif", format!("{HEAD}.names a b y\n11 1\n.end\n"));
    sandbox.write("top.blif", format!(".search lib/and.blif\n{top}")).write("lib/nand.blif", nand);
    sandbox.write("lib/and.blif", format!(".search nand.blif\n.search ../top.blif\n{and}"));
    for files in ["one.blif", "top.blif", "lib/nand.blif top.blif"] {
        assert_eq!(counts(&sandbox, files), [2, 3, 4]);
        sandbox.netkerf(&format!("assign {files} --devices xc2064 -o out")).ok();
        sandbox.assert_equivalent("cec", "plain.blif", "out/whole.blif");
    }
    assert_eq!(counts(&sandbox, "one.blif --top nand"), [1, 3, 3]);
    sandbox.netkerf("convert top.blif -o lib/nand.blif").fails(2, &["overwrite the input"]);
}

#[test]
fn a_black_box_may_declare_a_bus_by_its_bare_name() {
    let sandbox = Sandbox::new();
    let declaration = ".model box\n.inputs D\n.outputs Q\n.blackbox\n.end\n";
    sandbox.write("m.blif", format!("{HEAD}.subckt box D[0]=a D[1]=b Q[0]=y\n.end\n{declaration}"));
    assert_eq!(counts(&sandbox, "m.blif"), [1, 3, 3]);
}

#[test]
fn a_black_box_holds_no_logic() {
    let sandbox = Sandbox::new();
    sandbox.write("m.blif", format!("{HEAD}.names a b y\n11 1\n.blackbox\n"));
    sandbox.netkerf("stats m.blif").warns(&["whatever its logic"]);
    assert_eq!(counts(&sandbox, "m.blif"), [0, 3, 3]);
}

#[test]
fn a_broken_file_shows_the_line_and_leaves_no_output() {
    for (body, words) in [
        (
            ".names a y\n0 1\n.latch b y\n",
            &["m.blif:6:10", "the `.names` on line 4 and the `.latch` on line 6"][..],
        ),
        (".names b a\n0 1\n", &["m.blif:4:10", "net `a` has two drivers"]),
        (".names a b y\n1 1\n", &["m.blif:5:1", "has 2 inputs"]),
        (".names a b y\n1x 1\n", &["m.blif:5:1", "no row of a cover"]),
        (".names a b y\n11 1\n00 0\n", &["m.blif:6:1", "both 0 and 1"]),
        ("11 1\n", &["m.blif:4:1", "follows no `.names`"]),
        (".latch a\n", &["m.blif:4:1", "INPUT OUTPUT"]),
        (".latch a y up b\n", &["m.blif:4:12", "re, fe, ah, al, as"]),
        (".latch a y 4\n", &["m.blif:4:12", "no initial value"]),
        (".subckt box p = a\n", &["m.blif:4:13", "no connection"]),
        (".subckt box p=a p=b\n", &["m.blif:4:17", "connected twice"]),
        (".subckt box p=#a\n", &["m.blif:4:15", "like a comment"]),
        (".subckt box dat=a\n.model box\n.inputs data\n.blackbox\n", &["m.blif:4:9", "did you mean `data`?"]),
        (".lacth a y\n", &["m.blif:4:1", "did you mean `.latch`?"]),
        (".end\n.names a y\n", &["m.blif:5:1", "after `.end`"]),
        (".conn a y\n.model m\n.conn a y\n", &["m.blif:5:1", "defined twice"]),
        (".search absent.blif\n.end\n", &["m.blif:4:9", "absent.blif"]),
        (".start_kiss\n.i 1\n", &["m.blif:4:1", "never ends"]),
        (".start_kiss\n.end_kiss\n", &["m.blif:4:1", "only a state table"]),
    ] {
        let sandbox = Sandbox::new();
        sandbox
            .write("m.blif", format!("{HEAD}{body}"))
            .netkerf("assign m.blif --devices xc2064 -o out")
            .fails(1, words);
        assert!(!sandbox.exists("out"));
    }
}

#[test]
fn two_instances_that_drive_one_net_are_both_named() {
    let inverter = ".model not\n.inputs i\n.outputs o\n.names i o\n0 1\n";
    let instances = ".subckt not i=a o=y\n.subckt not i=b o=y\n.end\n";
    let sandbox = Sandbox::new();
    sandbox.write("m.blif", [HEAD, instances, inverter].concat());
    sandbox.netkerf("partition m.blif -k 2").fails(1, &["net `y` has two drivers"]);
}
