//! Files that are cut short, and comments that are glued to names.

use crate::common::{Sandbox, repository};
use crate::counts;

const HEAD: &str = ".model t\n.inputs a b c\n.outputs y\n";

#[test]
fn a_real_blif_is_refused_wherever_it_is_cut() {
    let text = std::fs::read_to_string(repository("examples/radio.blif")).unwrap();
    let sandbox = Sandbox::new();
    let head: String = text.split_inclusive('\n').take(3000).collect();
    sandbox
        .write("cut.blif", head)
        .netkerf("assign cut.blif --devices xc2064 -o out")
        .fails(1, &["cut.blif:3000:", "cut short"]);
    sandbox.netkerf("stats cut.blif --allow truncated").warns(&["cut short"]);
    for share in 1..20 {
        sandbox
            .write("cut.blif", &text[..text.len() * share / 20])
            .netkerf("stats cut.blif")
            .fails(1, &["cut.blif:"]);
    }
    let whole = counts(sandbox.write("whole.blif", &text), "whole.blif");
    assert_eq!(
        counts(sandbox.write("open.blif", text.trim_end().strip_suffix(".end").unwrap()), "open.blif"),
        whole
    );
}

#[test]
fn each_sign_of_damage_is_named() {
    for (body, sign) in [
        ("", "`y` has no driver"),
        (".latch n y re c 0\n", "`n` has no driver"),
        (".subckt box y=y \\\n", "to be continued"),
        (".names a b y\n", "has no rows"),
        (".names a b c y\n100 1\n010 1\n", "before input `c` has changed"),
        (".subckt box y=y\n.end\n.model bo", "is empty"),
    ] {
        let sandbox = Sandbox::new();
        sandbox
            .write("m.blif", [HEAD, body].concat())
            .netkerf("stats m.blif")
            .fails(1, &[sign, "--allow truncated"]);
    }
}

#[test]
fn json_is_refused_wherever_it_is_cut() {
    let text = std::fs::read_to_string(repository("formats/examples/toggle.json")).unwrap();
    let sandbox = Sandbox::new();
    for (end, _) in text.trim_end().match_indices(['\n', '}']) {
        sandbox.write("cut.json", &text[..end]).netkerf("stats cut.json").fails(1, &["ends in the middle"]);
    }
}

#[test]
fn a_glued_hash_is_a_comment_unless_the_file_uses_it_in_names() {
    let plain = ".model c\n.inputs a b\n.outputs y\n.names a b y\n11 1\n.end\n";
    let sandbox = Sandbox::new();
    sandbox.write("plain.blif", plain);
    let converted = |text: &str| {
        sandbox.write("m.blif", text).netkerf("convert m.blif -o copy.blif").ok();
        sandbox.read("copy.blif")
    };
    for comment in ["# the result", "#result", "#", "## a b", "#1"] {
        for line in 1..6 {
            let glue = |(index, text)| format!("{text}{}\n", if index == line { comment } else { "" });
            assert_eq!(
                converted(&plain.lines().enumerate().map(glue).collect::<String>()),
                plain,
                "{comment} {line}"
            );
        }
    }
    sandbox.write("m.blif", plain.replace('\n', "# the result\n")).assert_equivalent(
        "cec",
        "plain.blif",
        "m.blif",
    );
    assert_eq!(converted(&sandbox.read("m.blif")), plain);
    for names in [" a#1 a#2", " a# b", " a a#"] {
        let text = plain.replace(" a b", names);
        assert_eq!(converted(&text), text);
    }
    let text = plain.replace(" a b", " a#1 b");
    assert_eq!(converted(&text.replace(".outputs y", ".outputs y# the result")), text);
}

#[test]
fn abc_reads_names_that_held_a_hash() {
    let sandbox = Sandbox::new();
    sandbox.write("a.v", "module c (input \\a#1 , \\a#2 , output y); and (y, \\a#1 , \\a#2 ); endmodule");
    sandbox.write("plain.blif", ".model c\n.inputs a b\n.outputs y\n.names a b y\n11 1\n.end\n");
    sandbox.netkerf("convert a.v -o a.blif").ok();
    sandbox.assert_equivalent("cec -n", "plain.blif", "a.blif");
}
