//! What `verify` finds wrong with pins.

use crate::designs::{pipeline, sandbox};

#[test]
fn verify_rejects_each_file_that_disagrees_with_the_rest() {
    let sandbox = sandbox(&pipeline(2, 3), &[("LFE5U-25F-CABGA381", 30, 3)]);
    sandbox.assign_within("fix fpga0 s0\nfix fpga1 s1\npin a[0] B2\npin y[0] C2").ok();
    let changes = [
        ("fpga0.pins.csv", ",B2", ",Z9", "no free pin of LFE5U-25F-CABGA381"),
        ("fpga0.pins.csv", ",B2", ",R1", "no free pin"),
        ("fpga0.pins.csv", ",B2", ",E2", "on pin B2 here, and on E2"),
        ("fpga0.lpf", "\"B2\"", "\"E2\"", "on pin E2 here, and on B2"),
        ("fpga0.lpf", "LOCATE COMP \"a[0]\"", "# ", "`a[0]` is given no pin"),
        ("fpga0.lpf", "LOCATE COMP \"a[0]\"", "LOCATE COMP \"b\"", "has no port `b`"),
        (
            "fpga1.lpf",
            "\"w1[0]\" IO_TYPE=LVCMOS33",
            "\"w1[0]\" IO_TYPE=LVCMOS18",
            "constraint file as LVCMOS18",
        ),
        ("wiring.csv", ",C2,", ",C1,", "`y[0]` of fpga1 otherwise"),
        ("wiring.csv", "\n4,w1[0],fpga1", "\n5,w1[0],fpga1", "otherwise"),
        ("wiring.csv", "0,a[0],,a[0],,,\n", "", "otherwise"),
        ("fpga1.json", "\"LUT\": \"0", "\"LUT\": \"1", "fpga1.json"),
    ];
    for (file, old, new, fault) in changes {
        let (path, text) = (format!("out/{file}"), sandbox.read(&format!("out/{file}")));
        assert!(text.contains(old), "no `{old}` in\n{text}");
        sandbox.write(&path, text.replacen(old, new, 1)).netkerf("verify design.blif out").fails(1, &[fault]);
        sandbox.write(&path, text);
    }
    let wired = sandbox.read("out/wiring.csv");
    let free =
        ["E2", "T19", "U20", "J19"].into_iter().find(|pin| !wired.contains(&format!(",{pin},"))).unwrap();
    for file in ["fpga0.pins.csv", "fpga0.lpf", "wiring.csv", "board.xml"].map(|file| format!("out/{file}")) {
        sandbox.write(&file, sandbox.read(&file).replace("B2", free));
    }
    sandbox.netkerf("verify design.blif out").ok();
}
