//! Which port gets which pin.

use std::collections::{BTreeMap, BTreeSet};

use crate::common::Sandbox;
use crate::designs::{library, pipeline, sandbox};

/// One part with four banks of 8 pins, which are named by their bank and their place in it.
fn with_own_package(design: &str, room: u32) -> Sandbox {
    let package = "<package clock='B5 C0' config='A0 A1'>
        <bank name='A' pins='A0 A1 A2/A3 A4/A5 A6/A7'/>
        <bank name='B' pins='B0/B1 B2/B3 B4/B5 B6/B7'/>
        <bank name='C' pins='C0/C1 C2/C3 C4/C5 C6/C7' max-volts='2.5'/>
        <bank name='D' pins='D0/D1 D2/D3 D4/D5 D6/D7'/></package></device>";
    let sandbox = sandbox(design, &[]);
    sandbox.write("parts.xml", library(&[("own", 30, room)]).replace("</device>", package));
    sandbox
}

fn one_stage_each(stages: usize) -> String {
    (0..stages).map(|stage| format!("fix fpga{stage} s{stage}\n")).collect()
}

fn bus(pins: &BTreeMap<String, String>, name: &str) -> Vec<String> {
    (0..).map_while(|bit| pins.get(&format!("{name}[{bit}]")).cloned()).collect()
}

#[test]
fn clocks_take_clock_pins_and_buses_take_runs_of_one_bank() {
    let sandbox = with_own_package(&pipeline(2, 5), 5);
    sandbox.assign_within(&one_stage_each(2)).ok();
    for (stage, buses) in [("s0", ["a", "w1"]), ("s1", ["w1", "y"])] {
        let pins = sandbox.pins(&sandbox.holder(stage));
        assert_eq!(pins["clk"], "B5");
        assert!(!pins.values().any(|pin| pin == "A0" || pin == "A1"), "{pins:?}");
        for name in buses {
            let places: Vec<_> =
                bus(&pins, name).iter().map(|pin| (pin.as_bytes()[0], pin.as_bytes()[1])).collect();
            assert!(
                places.len() == 5 && places.windows(2).all(|pair| pair[1] == (pair[0].0, pair[0].1 + 1)),
                "{pins:?}"
            );
        }
    }
    assert!(sandbox.exists("out/wiring.csv") && !sandbox.exists("out/Makefile"));
}

#[test]
fn the_wiring_list_joins_the_pins_of_each_net() {
    let sandbox = with_own_package(&pipeline(3, 4), 4);
    sandbox.assign_within(&one_stage_each(3)).ok();
    let mut wires = BTreeMap::<String, BTreeSet<_>>::new();
    for row in sandbox.table("out/wiring.csv").into_iter().filter(|row| row["direction"] != "spare") {
        let end = ["net", "device", "port", "pin"].map(|column| row[column].clone());
        wires.entry(row["wire"].clone()).or_default().insert(end);
    }
    let mut nets = BTreeMap::<String, BTreeSet<_>>::new();
    for device in sandbox.devices().keys() {
        for (net, pin) in sandbox.pins(device) {
            let ends = nets.entry(net.clone()).or_default();
            ends.insert([&net, device, &net, &pin].map(String::from));
            ends.extend((!net.starts_with('w')).then(|| [&net, "", &net, ""].map(String::from)));
        }
    }
    assert_eq!((nets.len(), nets["clk"].len()), (17, 4));
    assert_eq!(BTreeSet::from_iter(wires.into_values()), BTreeSet::from_iter(nets.into_values()));
}

#[test]
fn given_pins_are_obeyed_and_reserved_ones_left_free() {
    let sandbox = with_own_package(&pipeline(2, 4), 4);
    let rules = "fix fpga0 s0\nfix fpga1 s1\npin y a7 A0 B0 D1\npin clk B5\npin clk A2 on fpga1\nreserve A3 A4\nreserve A5 on fpga0";
    sandbox.assign_within(rules).warns(&["the clock `clk` is on pin A2 of fpga1, which is no clock pin"]);
    let [first, second] = ["fpga0", "fpga1"].map(|device| sandbox.pins(device));
    assert_eq!(bus(&second, "y"), ["A7", "A0", "B0", "D1"]);
    assert_eq!([&first["clk"], &second["clk"]], ["B5", "A2"]);
    assert!(!first.values().any(|pin| ["A3", "A4", "A5"].contains(&&**pin)));
    assert!(!second.values().any(|pin| ["A3", "A4"].contains(&&**pin)));
}

#[test]
fn each_bank_has_one_voltage() {
    let sandbox = with_own_package(&pipeline(1, 6), 6);
    sandbox.assign_within("standard y LVCMOS18\nstandard a[0] LVCMOS12").ok();
    let mut standards = BTreeMap::new();
    for row in sandbox.table("out/wiring.csv").into_iter().filter(|row| !row["device"].is_empty()) {
        let bank = row["pin"][..1].to_owned();
        assert_eq!(*standards.entry(bank).or_insert(row["standard"].clone()), row["standard"]);
    }
    assert_ne!(standards["C"], "LVCMOS33");
    let supplies = &sandbox.read_json("out/assignment.json")["devices"][0]["package"]["supplies"];
    for (bank, standard) in standards {
        assert_eq!(supplies[&bank].as_f64().unwrap(), standard[6..].parse::<f64>().unwrap() / 10.0);
    }

    sandbox
        .assign_within("standard y[0] LVCMOS18\npin y[0] B0\npin y[1] B1")
        .fails(1, &["same bank B", "rules.txt:3", "rules.txt:4"]);
    sandbox.assign_within("pin y[0] C2\nstandard y[0] LVCMOS18").ok();
    assert!(sandbox.read("out/wiring.csv").contains("y[0],C2,output,LVCMOS18"));
    sandbox.assign_within("pin y[0] C2").fails(1, &["bank C cannot take LVCMOS33"]);
}

#[test]
fn wires_between_devices_fall_to_a_voltage_that_every_bank_takes() {
    // 25 ports, and 22 pins that take 3.3 V.
    let sandbox = with_own_package(&pipeline(2, 12), 12);
    sandbox.assign_within(&one_stage_each(2)).warns(&["the wires between devices are LVCMOS18"]);
    for row in sandbox
        .table("out/wiring.csv")
        .into_iter()
        .filter(|row| !row["device"].is_empty() && row["direction"] != "spare")
    {
        assert_eq!(row["standard"], if row["net"].starts_with('w') { "LVCMOS18" } else { "LVCMOS33" });
    }
    sandbox.assign_within(&(one_stage_each(2) + "default-standard LVCMOS33")).fails(3, &["has no pin left"]);
    sandbox.assign_within(&(one_stage_each(2) + "default-standard LVCMOS25")).ok();
}

#[test]
fn a_device_that_is_short_of_pins_is_split_further() {
    // Twelve inverters take 24 pins: the part has 30, and 23 once seven are closed to them.
    let names = |letter| (0..12).map(|bit| format!(" {letter}{bit}")).collect::<String>();
    let gates: String = (0..12).map(|bit| format!(".names a{bit} y{bit}\n0 1\n")).collect();
    let sandbox =
        with_own_package(&format!(".model top\n.inputs{}\n.outputs{}\n{gates}", names('a'), names('y')), 12);
    for (rules, devices) in
        [("", 1), ("reserve B0 B1 B2 B3 B4 B5 B6", 2), ("standard y0 LVCMOS18\npin y0 B0", 2)]
    {
        sandbox.assign_within(&format!("default-standard LVCMOS25\n{rules}")).ok();
        let summary = sandbox.read_json("out/assignment.json");
        assert_eq!(
            (sandbox.devices().len(), summary["lower_bound"].as_f64()),
            (devices, Some(10.0)),
            "{rules}"
        );
    }
}

#[test]
fn a_differential_port_keeps_the_other_pin_of_its_pair() {
    let sandbox = with_own_package(&pipeline(1, 10), 10);
    sandbox.assign_within("standard y[0] LVCMOS33D\npin y[0] B2").ok();
    assert!(!sandbox.pins("fpga0").values().any(|pin| pin == "B3"));
    sandbox.assign_within("standard y[0] LVDS").ok();
    let (pins, summary) = (sandbox.pins("fpga0"), sandbox.read_json("out/assignment.json"));
    let other = summary["devices"][0]["package"]["pairs"][&pins["y[0]"]].as_str().unwrap();
    assert!(other.as_bytes()[1] == pins["y[0]"].as_bytes()[1] + 1 && !pins.values().any(|pin| pin == other));
    sandbox.assign_within("standard y[0] LVDS\npin y[0] B2\npin y[1] B3").fails(1, &["needs both pins"]);
}

#[test]
fn a_pin_chooses_the_part_that_has_it() {
    let sandbox = sandbox(&pipeline(1, 4), &[("iCE40HX1K-TQ144", 80, 9), ("iCE40HX8K-CT256", 80, 9)]);
    sandbox.assign_within("pin y[0] 99").ok();
    assert_eq!(sandbox.devices()["fpga0"], "iCE40HX1K-TQ144");
    sandbox.assign_within("pin clk J3").ok();
    assert_eq!(sandbox.devices()["fpga0"], "iCE40HX8K-CT256");
    sandbox
        .assign_within("pin clk J3\npin y[0] 99")
        .fails(1, &["rules.txt:2", "rules.txt:3", "no device type"]);
    sandbox.assign_within("pin clk Z99").fails(1, &["has a pin Z99"]);
}

#[test]
fn without_a_package_given_pins_are_taken_and_the_rest_numbered() {
    let sandbox = sandbox(&pipeline(1, 2), &[("plain", 8, 9)]);
    sandbox.assign("").ok();
    assert!(sandbox.read("out/wiring.csv").contains(",IOB0,"));
    sandbox.assign_within("pin y IOB0 P17\nreserve IOB2").ok();
    let pins = sandbox.pins("fpga0");
    assert_eq!(
        ["clk", "a[0]", "a[1]", "y[0]", "y[1]"].map(|port| &*pins[port]),
        ["IOB1", "IOB3", "IOB4", "IOB0", "P17"]
    );
    sandbox.assign_within("pin clk IOB8").fails(1, &["has no pin IOB8"]);
}

#[test]
fn a_faulty_package_is_refused_at_its_line() {
    let cases = [
        ("<package><bank pins='A1 a1'/></package>", "`a1` is listed twice"),
        ("<package clock='B1'><bank pins='A1'/></package>", "no IO pin `B1`"),
        ("<package><bank pins='A1 $(shell)'/></package>", "cannot be a name"),
        (
            "<package family='ice40' die='hx1k; ls' footprint='x'><bank pins='A1'/></package>",
            "cannot be a name",
        ),
        ("<package family='ice4'><bank pins='A1'/></package>", "did you mean `ice40`"),
        ("<package/>", "has no pin"),
    ];
    let sandbox = sandbox(&pipeline(1, 2), &[]);
    for (package, fault) in cases {
        sandbox.write(
            "parts.xml",
            library(&[("own", 1, 9)]).replace("</device>", &format!("\n{package}</device>")),
        );
        sandbox.assign("").fails(1, &["parts.xml:2", fault]);
    }
}
