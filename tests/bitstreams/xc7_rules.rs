//! What nextpnr's packer and FASM writer for 7-series ask of a device, since they cannot be installed with their
//! databases. The rules are those of `pack_io.cc`, `pack_carry.cc`, `pack_dsp_xc7.cc` and `fasm.cc`.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use crate::common::{Sandbox, repository};
use crate::flow::name;

pub struct Pin {
    bank: String,
    is_high_performance: bool,
    /// For the positive pin of a pair.
    negative: Option<String>,
}

/// The pins of a built-in part of any family.
pub fn pins(part: &str) -> BTreeMap<String, Pin> {
    let text = std::fs::read_to_string(repository(&format!("formats/devices/packages/{part}.xml"))).unwrap();
    let mut pins = BTreeMap::new();
    for bank in text.split("<bank ").skip(1).map(|rest| rest.split("/>").next().unwrap()) {
        let attribute =
            |key: &str| bank.split(&format!("{key}=\"")).nth(1).and_then(|rest| rest.split('"').next());
        for pair in attribute("pins").unwrap().split_whitespace() {
            for (side, pin) in pair.split('/').enumerate() {
                let negative = pair.split('/').nth(1).filter(|_| side == 0).map(String::from);
                let is_high_performance = attribute("max-volts") == Some("1.8");
                pins.insert(
                    pin.into(),
                    Pin { bank: attribute("name").unwrap().into(), is_high_performance, negative },
                );
            }
        }
    }
    pins
}

/// A standard's supply, and whether it needs a high-performance bank or a high-range one.
fn needs(standard: &str) -> (&'static str, Option<bool>) {
    match standard.trim_start_matches("DIFF_") {
        "LVCMOS33" | "TMDS_33" => ("3.3", Some(false)),
        "LVCMOS25" | "LVDS_25" => ("2.5", Some(false)),
        "LVCMOS18" => ("1.8", None),
        "LVDS" => ("1.8", Some(true)),
        "LVCMOS15" | "SSTL15" => ("1.5", None),
        "SSTL12" => ("1.2", Some(true)),
        other => panic!("nothing asks for {other}"),
    }
}

/// A device's netlist.
struct Module<'a>(&'a Value);

impl<'a> Module<'a> {
    fn cells(&self, cell_type: &'a str) -> impl Iterator<Item = &'a Value> {
        self.0["cells"].as_object().unwrap().values().filter(move |cell| cell["type"] == cell_type)
    }

    /// The cells on the net `bit` but for `except`, each with its type and port as `TYPE.PORT`.
    fn ends(&self, bit: &Value, except: &Value) -> Vec<(String, &'a Value)> {
        let cells = self.0["cells"].as_object().unwrap().values().filter(|&cell| !std::ptr::eq(cell, except));
        let ends = cells.flat_map(|cell| {
            let ports = cell["connections"].as_object().unwrap().iter();
            let ports = ports.filter(|(_, bits)| bit.is_number() && bits.as_array().unwrap().contains(bit));
            ports.map(move |(port, _)| (format!("{}.{port}", cell["type"].as_str().unwrap()), cell))
        });
        ends.collect()
    }
}

/// Cells whose port must meet the other's, on one device.
const JOINED: [(&str, &str, &str); 10] = [
    ("IDDR", "D", "IBUF.O"),
    ("ISERDESE2", "D", "IBUF.O"),
    ("IDELAYE2", "IDATAIN", "IBUF.O"),
    ("ODDR", "Q", "OBUF.I"),
    ("OSERDESE2", "OQ", "OBUF.I"),
    ("ODELAYE2", "DATAOUT", "OBUF.I"),
    ("CARRY4", "CI", "CARRY4.CO"),
    ("DSP48E1", "PCIN", "DSP48E1.PCOUT"),
    ("MUXF7", "I0", "LUT2.O"),
    ("MUXF7", "I1", "LUT2.O"),
];

fn group(cell: &Value) -> String {
    cell["attributes"]["IODELAY_GROUP"].to_string()
}

pub fn check(sandbox: &Sandbox) {
    for device in sandbox.read_json("out/assignment.json")["devices"].as_array().unwrap() {
        let json = sandbox.read_json(&format!("out/{}.json", name(device)));
        let module = Module(&json["modules"][name(device)]);
        check_cells(&module);
        check_ports(
            &module,
            &sandbox.read(&format!("out/{}.xdc", name(device))),
            &pins(device["type"].as_str().unwrap()),
        );
    }
}

fn check_cells(module: &Module<'_>) {
    for (cell_type, port, other) in JOINED {
        for cell in module.cells(cell_type).filter(|cell| cell["connections"][port][0].is_number()) {
            let ends = module.ends(&cell["connections"][port][0], cell);
            assert!(ends.len() == 1 && ends[0].0 == other, "{cell_type}.{port} meets {ends:?}");
        }
    }
    let count = |cell_type| module.cells(cell_type).count();
    let delays: BTreeSet<_> = module.cells("IDELAYE2").chain(module.cells("ODELAYE2")).map(group).collect();
    let mut controllers: Vec<_> = module.cells("IDELAYCTRL").map(group).collect();
    controllers.sort();
    assert_eq!(controllers, Vec::from_iter(delays), "the groups of the IDELAYCTRLs");
    assert!(count("STARTUPE2") <= 1 && count("DNA_PORT") <= 1);
    let chains: BTreeSet<_> = module.cells("BSCANE2").map(|cell| cell["parameters"].to_string()).collect();
    assert_eq!(chains.len(), count("BSCANE2"));
}

fn check_ports(module: &Module<'_>, xdc: &str, pins: &BTreeMap<String, Pin>) {
    let property = |port: &str, key: &str| {
        let lines = xdc
            .lines()
            .map(|line| line.split([' ', '{', '}', ']']).filter(|word| !word.is_empty()).collect::<Vec<_>>());
        let mut lines = lines.filter(|words| words.last() == Some(&port.trim_end_matches(']')));
        lines
            .find_map(|words| Some(words[words.iter().position(|&word| word == key)? + 1]))
            .unwrap_or_else(|| panic!("{port} has no {key}"))
    };
    let (ports, mut supplies, mut taken) =
        (module.0["ports"].as_object().unwrap(), BTreeMap::new(), BTreeSet::new());
    let mut delay_groups = BTreeMap::new();
    for (port, wire) in ports {
        let ends = module.ends(&wire["bits"][0], &Value::Null);
        assert!(
            ends.len() == 1 && ends[0].0.contains("BUF") && !ends[0].0.starts_with("BUFG"),
            "{port} meets {ends:?}"
        );
        let (end, buffer) = &ends[0];
        let (place, standard) = (property(port, "PACKAGE_PIN"), property(port, "IOSTANDARD"));
        let (pin, (volts, kind)) = (&pins[place], needs(standard));
        assert!(
            taken.insert(place) && kind.is_none_or(|kind| kind == pin.is_high_performance),
            "{port} on {place}"
        );
        let is_differential = standard.contains("DS") || standard.starts_with("DIFF");
        assert_eq!(is_differential, end.contains("DS."), "{port} is {standard} on {end}");
        // These inputs take any supply.
        if !(standard.contains("DS") && wire["direction"] == "input") {
            assert_eq!(*supplies.entry(&pin.bank).or_insert(volts), volts, "bank {}", pin.bank);
        }
        if let Some(side) =
            end.split_once("DS.").filter(|(_, side)| !side.ends_with('B')).map(|(_, side)| format!("{side}B"))
        {
            let (other, _) =
                ports.iter().find(|(_, wire)| wire["bits"] == buffer["connections"][&side]).unwrap();
            assert_eq!(pin.negative.as_deref(), Some(property(other, "PACKAGE_PIN")), "{port}");
        }
        // A group's IDELAYCTRL is copied to the one site of each bank that has a delay of it.
        for (side, delay) in [("O", "IDELAYE2.IDATAIN"), ("I", "ODELAYE2.DATAOUT")] {
            for (_, cell) in
                module.ends(&buffer["connections"][side][0], buffer).iter().filter(|end| end.0 == delay)
            {
                assert_eq!(
                    *delay_groups.entry(&pin.bank).or_insert_with(|| group(cell)),
                    group(cell),
                    "{port}"
                );
            }
        }
        let is_delayed =
            module.ends(&buffer["connections"]["I"][0], buffer).iter().any(|end| end.0 == "ODELAYE2.DATAOUT");
        assert!(pin.is_high_performance || !is_delayed, "{port} has an ODELAYE2 on {place}");
    }
}
