//! `verify` on folders of real parts that were changed afterwards.

use serde_json::{Value, json};

use crate::common::Sandbox;
use crate::support::*;

const PORTS: &str = "input clk, input a, output y, output one";

fn assigned(family: &str) -> Sandbox {
    let sandbox =
        sandbox(family, 4, PORTS, &(pipeline(family, "p", 8, ["clk", "a", "y"]) + "assign one = 1;"));
    split(&sandbox, "");
    sandbox
}

/// Asserts that `verify` fails with `words` once `change` has been at `file`, and puts the file back.
#[track_caller]
fn assert_caught(sandbox: &Sandbox, file: &str, words: &[&str], change: impl FnOnce(&mut Value)) {
    let (before, mut content) = (sandbox.read(file), sandbox.read_json(file));
    change(&mut content);
    sandbox.write(file, content.to_string()).netkerf("verify design.v out").fails(1, words);
    sandbox.write(file, before);
}

/// The first cell of `kind` in `fpga0`.
fn cell<'a>(file: &'a mut Value, kind: &str) -> &'a mut Value {
    let mut cells = file["modules"]["fpga0"]["cells"].as_object_mut().unwrap().values_mut();
    cells.find(|cell| cell["type"] == kind).unwrap()
}

#[test]
fn an_added_buffer_must_be_there_and_be_only_a_buffer() {
    let (sandbox, file) = (assigned("xc7"), "out/fpga0.json");
    assert_caught(&sandbox, file, &["has no IBUF"], |file| cell(file, "IBUF")["type"] = json!("INV"));
    assert_caught(&sandbox, file, &[], |file| cell(file, "OBUF")["attributes"] = json!({}));
    assert_caught(&sandbox, file, &[], |file| cell(file, "OBUF")["connections"]["I"] = json!(["x"]));
    assert_caught(&sandbox, file, &["LUT4"], |file| {
        let lut = cell(file, "LUT4");
        (lut["attributes"]["netkerf_added"], lut["parameters"]["INIT"]) = (json!("1"), json!("10"));
    });
}

#[test]
fn a_folder_with_added_buffers_can_be_split_again() {
    let sandbox = assigned("xc7");
    sandbox.netkerf("convert out/fpga0.json -o design.v").ok();
    assert_eq!(split(&sandbox, "--max-use 0.5").len(), 2);
}

#[test]
fn logic_cells_and_tiles_are_counted_again() {
    let sandbox = assigned("ice40");
    for (resource, stated) in [("lc", 4), ("tile", 0)] {
        assert_caught(&sandbox, "out/assignment.json", &[resource, "states"], |summary| {
            summary["devices"][0]["use"][resource] = json!(stated);
        });
    }
}

/// Splits by the plain rules, and then claims that the parts were those of `ice40`.
fn as_if_real(body: &str, rules: &str) -> Sandbox {
    let sandbox = sandbox("ice40", 9, PORTS, body);
    split(&sandbox, "");
    let silicon = sandbox.read_json("out/assignment.json")["silicon"].clone();
    let primitives = "<primitive types='SB_*' outputs='O Q CO'/>";
    sandbox.write(
        "tiny.xml",
        format!("<library><cell type='*'/>{primitives}<device name='tiny' cost='1' pins='9'/></library>"),
    );
    split(&sandbox, constrain(&sandbox, rules));
    let mut summary = sandbox.read_json("out/assignment.json");
    summary["silicon"] = silicon;
    sandbox.write("out/assignment.json", summary.to_string());
    sandbox
}

#[test]
fn a_cut_carry_and_an_output_without_a_pin_are_caught() {
    let chain = "SB_CARRY c (.I0(a), .I1(clk), .CO(n)); SB_CARRY d (.CI(n), .I0(a), .CO(y));";
    as_if_real(chain, "apart c d").netkerf("verify design.v out").fails(1, &["dedicated net `n`"]);
    for source in ["1", "a", "y"] {
        let sandbox = as_if_real(&format!("{chain} assign one = {source};"), "");
        sandbox.netkerf("verify design.v out").fails(1, &["no pin of its own"]);
    }
}
