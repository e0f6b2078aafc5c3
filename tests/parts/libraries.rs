//! The built-in libraries, their schema, and changing one without copying it.

use serde_json::{Value, json};

use crate::common::parts::yosys_file;
use crate::common::{Outcome, Sandbox, repository};
use crate::support::*;

fn validate(sandbox: &Sandbox, file: &str) -> Outcome {
    sandbox.run("xmllint", &["--noout", "--schema", &repository("formats/devices.xsd"), file])
}

fn parts(sandbox: &Sandbox, library: &str) -> Vec<Value> {
    sandbox.netkerf(&format!("devices {library} --json")).json()["devices"].as_array().unwrap().clone()
}

#[test]
fn the_schema_accepts_every_library_and_package_that_we_ship() {
    let sandbox = Sandbox::new();
    let folders = ["formats/devices", "formats/devices/packages", "formats/devices/prototypes"]
        .map(|folder| std::fs::read_dir(repository(folder)).unwrap());
    let files: Vec<_> = folders
        .into_iter()
        .flatten()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_file())
        .collect();
    assert!(files.len() > netkerf::built_in_libraries().count());
    for file in files.iter().filter(|file| file.extension().is_some_and(|ending| ending == "xml")) {
        validate(&sandbox, file.to_str().unwrap()).ok();
    }
    let page = std::fs::read_to_string(repository("formats/devices.md")).unwrap();
    let examples: Vec<_> =
        page.split("```xml\n").skip(1).map(|rest| rest.split("```").next().unwrap()).collect();
    assert!(!examples.is_empty());
    for example in examples {
        validate(sandbox.write("example.xml", example), "example.xml").ok();
        sandbox.netkerf("devices example.xml").ok();
    }
}

#[test]
fn the_schema_and_the_reader_refuse_the_same_faults() {
    let device = |more: &str| format!("<library><device name='d' cost='1' pins='4' {more}/></library>");
    let based =
        |attributes: &str, inside: &str| format!("<library extends='ice40' {attributes}>{inside}</library>");
    let cases = [
        (device("maxuse='0.5'"), "did you mean `max-use`"),
        (device("max-use='0'"), "max-use of 0"),
        (device("reserved-pins='-1'"), "whole number"),
        (device("").replace("cost='1'", ""), "`cost`"),
        (device("/><device name='d' cost='1' pins='4'"), "two devices"),
        (based("family='ice41'", ""), "did you mean `ice40`"),
        (based("", "").replace("ice40", "ecp6"), "did you mean `ecp5`"),
        (based("", "<primitive types='X' kind='flipflop'/>"), "did you mean `flip-flop`"),
        (based("", "<primitive outputs='O'/>"), "`types`"),
        (based("", "<override pins='3'/>"), "no attribute"),
        (based("", "<override max-use='1.5'/>"), "max-use of 1.5"),
    ];
    let sandbox = Sandbox::new();
    for (text, words) in cases {
        assert_ne!(validate(sandbox.write("bad.xml", &text), "bad.xml").status, Some(0), "{text}");
        sandbox.netkerf("devices bad.xml").fails(1, &["bad.xml:1", words]);
    }
}

#[test]
fn the_parts_have_their_sizes_and_leave_room() {
    let expected = [
        ("iCE40HX1K-VQ100", 1280, 16, 0, 72),
        ("iCE40HX1K-TQ144", 1280, 16, 0, 96),
        ("iCE40UP5K-SG48", 5280, 30, 8, 39),
        ("iCE40HX8K-CT256", 7680, 32, 0, 206),
        ("LFE5U-25F-CABGA381", 24288, 56, 28, 197),
        ("LFE5U-45F-CABGA381", 43848, 108, 72, 203),
        ("LFE5U-85F-CABGA381", 83640, 208, 156, 205),
        ("LFE5U-85F-CABGA756", 83640, 208, 156, 365),
        ("XC7A35T-CSG324", 20800, 50, 90, 210),
        ("XC7A100T-CSG324", 63400, 135, 240, 210),
        ("XC7A200T-FBG484", 134600, 365, 740, 285),
        ("XC7K325T-FFG900", 203800, 445, 840, 500),
    ];
    let sandbox = Sandbox::new();
    let all: Vec<_> = ["ice40", "ecp5", "xc7"].iter().flat_map(|family| parts(&sandbox, family)).collect();
    assert_eq!(all.len(), expected.len());
    for (part, expected) in all.iter().zip(expected) {
        let number = |value: &Value| value.as_u64().unwrap_or(0);
        let [has, holds] = ["resources", "capacities"].map(|key| move |name: &str| number(&part[key][name]));
        let (logic, reserved) = (has("lc") + has("lut"), number(&part["reserved_pins"]));
        let rams = has("bram") + has("bram18") / 2;
        assert_eq!(
            (part["name"].as_str().unwrap(), logic, rams, has("dsp"), number(&part["pins"]) + reserved),
            expected
        );
        assert!(holds("lc") + holds("lut") < logic * 9 / 10 && reserved > 4 && holds("pll") == has("pll"));
    }
}

/// Yosys's models are the independent word on which way each pin goes.
#[test]
fn the_primitives_have_the_pin_directions_of_yosyss_models() {
    let models = [
        ("ice40", &["ice40/cells_sim.v"][..], 40),
        ("ecp5", &["ecp5/cells_sim.v", "ecp5/cells_bb.v"], 60),
        ("xc7", &["xilinx/cells_sim.v", "xilinx/cells_xtra.v"], 85),
    ];
    for (family, files, least) in models {
        let sandbox = Sandbox::new();
        let files: Vec<_> = files.iter().map(|file| yosys_file(file)).collect();
        sandbox.yosys(&format!("read_verilog -lib -nowb {}; write_json models.json", files.join(" ")));
        let library = netkerf::Job::new(&Default::default()).read_library(family).unwrap();
        let models = sandbox.read_json("models.json");
        let mut known = models["modules"].as_object().unwrap().clone();
        // A `PUR` is left out, and the pin of a pull counts as an inout.
        known.retain(|name, _| match library.use_of(name) {
            _ if name.contains('$') || name == "PUR" || name.starts_with("PULL") => false,
            Ok(_) => true,
            Err(error) => {
                assert!(!error.message().contains("has no rule"), "{error}");
                false
            }
        });
        assert!(known.len() >= least, "{family} knows {} primitives", known.len());

        let instance = |(name, model): (&String, &Value)| {
            let pins: Vec<_> = model["ports"]
                .as_object()
                .unwrap()
                .keys()
                .map(|pin| format!(".{pin}({name}_{pin})"))
                .collect();
            format!("{name} #(.INIT(0), .INIT0(0), .LUT_INIT(0)) u_{name} ({});\n", pins.join(", "))
        };
        sandbox.write(
            "design.v",
            format!("module top;\n{}endmodule\n", known.iter().map(instance).collect::<String>()),
        );
        let resources =
            library.resources().iter().map(|name| format!("<resource name='{name}' count='999'/>"));
        let device =
            format!("<device name='tiny' cost='1' pins='9'>{}</device>", resources.collect::<String>());
        sandbox
            .write("tiny.xml", format!("<library extends='{family}' cells='as-written'>{device}</library>"));
        // A `GSR` and an `SGSR` are rivals.
        let device = &split(&sandbox, "--allow device-wide-cell")[0];
        for (name, model) in &known {
            for (pin, port) in model["ports"].as_object().unwrap() {
                assert_eq!(device.cells(name)[0]["port_directions"][pin], port["direction"], "{name}.{pin}");
            }
        }
    }
}

#[test]
fn a_library_can_extend_narrow_and_override_a_built_in_one() {
    let sandbox = Sandbox::new();
    let changes =
        "<override max-use='0.5'/><override parts='ice40hx8k' cost='14.5' reserved-pins='30' available='2'/>
                   <override parts='*-TQ144' reserved-pins='0' avoid-pins='1 2'/>";
    sandbox
        .write("mine.xml", format!("<library extends='ice40' parts='*TQ144, iCE40HX8K'>{changes}</library>"));
    let facts = |part: &Value| {
        json!([
            part["name"],
            part["cost"].as_f64(),
            part["pins"],
            part["capacities"]["lc"],
            part["available"]
        ])
    };
    // The four configuration pins stay out of reach, as do the two that are avoided.
    let expected =
        [json!(["iCE40HX1K-TQ144", 1.2, 90, 640, null]), json!(["iCE40HX8K-CT256", 14.5, 176, 3840, 2])];
    assert_eq!(parts(&sandbox, "mine.xml").iter().map(facts).collect::<Vec<_>>(), expected);
    sandbox.write("mine.xml", "<library extends='ice40'>\n<override parts='HX4K' cost='1'/></library>");
    sandbox.netkerf("devices mine.xml").fails(1, &["mine.xml:2", "`HX4K`", "iCE40HX8K-CT256"]);
}

#[test]
fn options_narrow_and_override_a_library() {
    let sandbox =
        sandbox("ice40", 0, "input clk, input a, output y", &pipeline("ice40", "p", 4, ["clk", "a", "y"]));
    let assign =
        |options: &str| sandbox.netkerf(&format!("assign design.v --devices ice40 -o out {options}"));
    let device = |options: &str| {
        assign(options).ok();
        sandbox.read_json("out/assignment.json")["devices"][0].clone()
    };
    assert_eq!(device("--parts iCE40UP5K,*CT256")["type"], "iCE40UP5K-SG48");
    assert_eq!(device("--available *VQ100=0")["type"], "iCE40HX1K-TQ144");
    let changed = device("--price iCE40HX8K=0.25 --max-use 0.5 --max-use iCE40HX8K=0.1 --reserved-pins 20");
    assert_eq!(
        json!([changed["cost"], changed["capacity"]["lc"], changed["pin_limit"]]),
        json!([0.25, 768, 186])
    );
    let pins = || {
        sandbox
            .read("out/fpga0.pins.csv")
            .lines()
            .skip(1)
            .map(|row| row.rsplit(',').next().unwrap().to_owned())
            .collect::<Vec<_>>()
    };
    device("--parts *VQ100");
    let before = pins();
    device(&format!("--parts *VQ100 --avoid-pins {}", before.join(",")));
    assert!(pins().iter().all(|pin| !before.contains(pin)));

    assign("--parts XC7*").fails(2, &["`XC7*`", "iCE40HX1K-VQ100"]);
    assign("--price iCE40HX8K=dear").fails(2, &["`price`", "14.50"]);
    assign("--max-use 2").fails(2, &["max-use of 2"]);
    assign("--reserved-pins 80").fails(2, &["has 72 pins"]);
    assign("--avoid-pins Z99").fails(2, &["no IO pin `Z99`"]);
}
