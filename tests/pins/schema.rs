//! `assignment.json` against its schema.

use serde_json::Value;

use crate::common::{Sandbox, repository};
use crate::designs::{library, pipeline, sandbox};

/// Prints a line for each file: its first fault, or `valid`. Unlike the schema, it allows no field that has
/// no description.
const VALIDATE: &str = r#"
import json, sys
from jsonschema import Draft202012Validator as Validator

def close(node):
    if isinstance(node, dict):
        for field in node.get("properties", {}).values():
            assert "description" in field, field
        for child in node.values():
            close(child)
        if "properties" in node:
            node["additionalProperties"] = False

schema = json.load(open(sys.argv[1]))
Validator.check_schema(schema)
close(schema)
for name in sys.argv[2:]:
    print(next((error.message for error in Validator(schema).iter_errors(json.load(open(name)))), "valid"))
"#;

fn validate(sandbox: &Sandbox, summaries: &[Value]) -> Vec<String> {
    let mut command = sandbox.command("python3");
    command.args(["-c", VALIDATE, &repository("formats/assignment.schema.json")]);
    for (index, summary) in summaries.iter().enumerate() {
        command
            .arg(sandbox.write(&format!("{index}.json"), summary.to_string()).path(format!("{index}.json")));
    }
    crate::common::Outcome::of(&mut command).ok().stdout.lines().map(String::from).collect()
}

#[test]
fn the_schema_describes_every_field_and_refuses_faults() {
    let sandbox = sandbox(&pipeline(2, 3), &[("plain", 30, 3)]);
    sandbox
        .write("a.hgr", "2 4\n1 2 3\n3 4\n")
        .write("least.xml", library(&[("plain", 30, 4)]).replace("cost=", "min-use='0.5' cost="));
    sandbox.write("packaged.xml", library(&[("XC7A35T-CSG324", 30, 3)]));
    sandbox.write("real.blif", ".model top\n.inputs c d\n.outputs q\n.subckt SB_DFF C=c D=d Q=q\n");
    let connectors = "<connector name='J' fpga='left'><pin name='95'/></connector><connector name='K' fpga='right' wires='9'/></board>";
    sandbox.write("board.xml", crate::boards::BOARD.replace("</board>", connectors));
    sandbox.write("ice.xml", library(&[("iCE40HX1K-TQ144", 30, 6)]));
    let lane = |at: usize| format!(".latch far{at} near{0} re clk 0\n.names near{0} far{0}\n0 1\n", at + 1);
    let lanes = String::from_iter((0..9).map(lane));
    sandbox.write("wide.blif", format!(".model top\n.inputs clk far0\n.outputs near9\n{lanes}.end\n"));
    sandbox.write("few.xml", library(&[("plain", 10, 90)]));
    sandbox.write("halves.txt", "netkerf-constraints 1\nfix fpga0 near*\nfix fpga1 far*\n");
    let case = repository("formats/boards/elite/design.info");
    let runs = [
        ("design.blif", "--devices parts.xml"),
        (&case, ""),
        ("design.blif", "--devices least.xml"),
        ("design.blif", "--devices packaged.xml"),
        ("real.blif", "--devices ice40"),
        ("a.hgr", "--devices parts.xml"),
        ("design.blif", "--devices parts.xml --card-devices 1"),
        ("design.blif", "--devices ice.xml --board board.xml"),
        ("wide.blif", "--devices few.xml --multiplex --preset fast --constraints halves.txt"),
    ];
    let mut summaries = Vec::from(runs.map(|(design, options)| {
        sandbox.assign_file(design, options).ok();
        sandbox.read_json("out/assignment.json")
    }));
    let page = std::fs::read_to_string(repository("formats/assignment.md")).unwrap();
    let example = page.split("```").find_map(|block| block.strip_prefix("json")).unwrap();
    summaries.push(serde_json::from_str(example).unwrap());
    let good = summaries.len();
    let faults = [
        ("/format", 2.into()),
        ("/devices/0/netlist", "../a.blif".into()),
        ("/devices/1/use/room", (-1).into()),
        ("/cost", Value::Null),
    ];
    for (pointer, value) in faults {
        summaries.push(summaries[0].clone());
        *summaries.last_mut().unwrap().pointer_mut(pointer).unwrap() = value;
    }
    let verdicts = validate(&sandbox, &summaries);
    assert_eq!(verdicts[..good], vec!["valid"; good]);
    assert!(
        verdicts.len() == good + 4 && verdicts[good..].iter().all(|verdict| verdict != "valid"),
        "{verdicts:?}"
    );
}
