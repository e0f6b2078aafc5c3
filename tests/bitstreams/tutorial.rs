//! The commands of the tutorials, run as they stand.

use std::path::Path;

use crate::common::{Outcome, Sandbox, binary, repository};
use crate::flow::assert_ice40_bitstream;

fn follow(page: &str) -> (Sandbox, Outcome) {
    let page = std::fs::read_to_string(repository(page)).unwrap();
    let blocks: Vec<_> =
        page.split("```sh\n").skip(1).map(|rest| rest.split("```").next().unwrap()).collect();
    let sandbox = Sandbox::new();
    std::os::unix::fs::symlink(repository("examples"), sandbox.path("examples")).unwrap();
    let path =
        format!("{}:{}", Path::new(binary()).parent().unwrap().display(), std::env::var("PATH").unwrap());
    let outcome =
        Outcome::of(sandbox.command("bash").env("PATH", path).args(["-euc", &blocks.concat()])).ok();
    assert!(outcome.stdout.contains("the board matches the RTL"), "{}", outcome.stdout);
    for device in ["fpga0", "fpga1"] {
        assert_routes_with_any_seed(&sandbox.read_json(&format!("board/{device}.json"))["modules"][device]);
    }
    (sandbox, outcome)
}

/// nextpnr-ice40 0.4 may never finish routing a LUT that has one net on two inputs.
fn assert_routes_with_any_seed(module: &serde_json::Value) {
    for (name, cell) in module["cells"].as_object().unwrap().iter().filter(|it| it.1["type"] == "SB_LUT4") {
        let nets = ["I0", "I1", "I2", "I3"].map(|pin| cell["connections"][pin][0].as_u64());
        assert!((1..4).all(|at| nets[at].is_none() || !nets[..at].contains(&nets[at])), "{name}");
    }
}

#[test]
fn a_refused_design_gets_to_bitstreams_with_links() {
    let (sandbox, outcome) = follow("docs/tutorial-multiplexing.md");
    assert!(outcome.stdout.starts_with("refused\n") && outcome.stdout.contains("the board meets timing\n"));
    assert!(
        outcome.stderr.contains("With --multiplex, a quick search fits it into 2 devices"),
        "{}",
        outcome.stderr
    );
    ["fpga0", "fpga1"]
        .iter()
        .for_each(|device| assert_ice40_bitstream(&sandbox, &format!("board/{device}.bin")));
}

#[test]
fn the_tutorial_leads_to_bitstreams() {
    let (sandbox, outcome) = follow("docs/tutorial.md");
    assert!(outcome.stdout.contains("meets 25.0 MHz"));
    assert_eq!(outcome.stdout.matches("the board meets timing\n").count(), 3);
    assert_eq!(outcome.stdout.matches("kept the earlier board, with no change to its wiring").count(), 2);
    assert_eq!(outcome.stdout.matches("\nprobe: ").count(), 6, "{}", outcome.stdout);
    for device in ["fpga0", "fpga1"] {
        assert_ice40_bitstream(&sandbox, &format!("board/{device}.bin"));
        assert!(sandbox.read(&format!("board/{device}.log")).contains("PASS at 25.00 MHz"));
    }
    std::fs::rename(sandbox.path("board"), sandbox.path("out")).unwrap();
    crate::signoff::assert_recounted(&sandbox, "clk");

    // At 150 MHz it is refused before any routing, and the board that is routed fails too.
    sandbox.write("fast.txt", "netkerf-constraints 1\nclock clk 150MHz\n");
    let options = "--devices ice40 --parts iCE40HX1K --preset fast --constraints fast.txt";
    sandbox.netkerf(&format!("assign radio.json {options} -o fast")).fails(3, &["misses 150.0 MHz"]);
    let mut stored = sandbox.read_json("out/timing-constraints.json");
    stored["constraints"]["clocks"][0]["period"] = 6666.0.into();
    stored["constraints"]["clocks"][0]["waveform"][1] = 3333.0.into();
    sandbox.write("out/timing-constraints.json", stored.to_string());
    sandbox.run("make", &["-C", "out"]).fails(2, &["misses setup"]);
}
