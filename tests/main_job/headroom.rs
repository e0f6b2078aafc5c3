//! A first result leaves room for edits, though the least cut would fill a device.

use crate::common::Sandbox;

/// The gates `name`0 and so on, each of which reads the three before it and the `more` that it is given.
fn group(name: &str, count: usize, first: &str, more: impl Fn(usize) -> Option<String>) -> String {
    let gate = |at: usize| {
        let before = (at.saturating_sub(3)..at).map(|it| format!("{name}{it}"));
        let inputs = Vec::from_iter(before.chain((at == 0).then(|| first.into())).chain(more(at)));
        format!(".names {} {name}{at}\n{} 1\n", inputs.join(" "), "1".repeat(inputs.len()))
    };
    (0..count).map(gate).collect()
}

/// A part has 100 LUTs and 50 pins. Returns the summary of the two that the design takes.
fn assign(sandbox: &Sandbox, inputs: &str, gates: &str, options: &str) -> serde_json::Value {
    let part = "<device name='p' cost='1' pins='50'><resource name='lut' count='100'/></device>";
    sandbox
        .write("parts.xml", format!("<library name='l'><cell type='$lut' resource='lut'/>{part}</library>"));
    sandbox.write("a.blif", format!(".model top\n.inputs x {inputs}\n.outputs b59\n{gates}.end\n"));
    let summary =
        sandbox.netkerf(&format!("assign a.blif --devices parts.xml -o out --json {options}")).json();
    assert_eq!(summary["cost"], 2.0);
    summary
}

fn most(summary: &serde_json::Value, limit: &str) -> u64 {
    summary["devices"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it.pointer(limit).unwrap().as_u64().unwrap())
        .max()
        .unwrap()
}

#[test]
fn new_cells_fit_beside_the_old_ones() {
    for seed in 0..4 {
        let (sandbox, gates) =
            (Sandbox::new(), group("a", 100, "x", |_| None) + &group("b", 60, "a99", |_| None));
        let summary = assign(&sandbox, "", &gates, &format!("--seed {seed}"));
        assert!(most(&summary, "/use/lut") <= 97, "seed {seed}: {summary}");
        let edited =
            gates.replace(".names a7 a8 a9 a10", ".names a7 a8 c2 a10") + &group("c", 3, "a9", |_| None);
        let rerun = &assign(&sandbox, "", &edited, "--from out")["rerun"];
        assert!(
            rerun["moved_cells"] == 0 && rerun["changed_devices"].as_array().unwrap().len() == 1,
            "{rerun}"
        );
    }
}

#[test]
fn pins_are_left_for_spare_wires() {
    // Each of these takes three pins beside its reader, and five in all anywhere else.
    let feeders: String = (0..16).map(|at| format!(".names p{at} q{at} r{at} t{at}\n111 1\n")).collect();
    let inputs: String = (0..16).map(|at| format!("p{at} q{at} r{at} ")).collect();
    let gates = feeders
        + &group("a", 70, "x", |_| None)
        + &group("b", 60, "a69", |at| (at < 16).then(|| format!("t{at}")));
    for seed in 0..4 {
        let summary = assign(&Sandbox::new(), &inputs, &gates, &format!("--seed {seed}"));
        assert!(most(&summary, "/pins") <= 44, "seed {seed}: {summary}");
        assert!(summary["spare_wires"].as_array().unwrap().len() >= 4);
    }
}
