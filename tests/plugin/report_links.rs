//! The shared wires of `report.html`.

use serde_json::{Value, json};

use crate::browser::Browser;
use crate::common::Sandbox;

#[test]
fn each_wire_shows_its_slots_and_a_net_finds_its_wire() {
    let lane =
        |at: usize| format!(".latch far{at} <b>near{0} re clk 0\n.names <b>near{0} far{0}\n0 1\n", at + 1);
    let design = format!(
        ".model top\n.inputs clk far0\n.outputs y\n{}.latch far9 y re clk 0\n.end\n",
        String::from_iter((0..9).map(lane))
    );
    let sandbox = Sandbox::new();
    sandbox
        .write("a.blif", design)
        .write("rules.txt", "netkerf-constraints 1\nfix fpga0 *near* y\nfix fpga1 far*\n");
    let options = "--devices xc3000 --parts XC3020 --reserved-pins 54 --constraints rules.txt --preset fast";
    let printed = sandbox.netkerf(&format!("assign a.blif {options} --multiplex -o out")).ok().stdout;
    let links = sandbox.read_json("out/assignment.json")["multiplexing"].take();
    assert!(printed.contains(&format!("on each; {} cycles of link_clk", links["cycles"])), "{printed}");

    let (first, wires) = (&links["limit"][0], links["wires"].as_array().unwrap());
    let script = format!(
        "type({}); return [rows('slots'), rows('limit'), named('#shared h3', 'What limits').textContent, rows('pins')[0].join(' ')];",
        first["net"]
    );
    let seen = Browser::new(&sandbox).evaluate(&script);
    assert_eq!(seen[0].as_array().unwrap().len(), wires.len());
    for (row, wire) in seen[0].as_array().unwrap().iter().zip(wires) {
        let slots = wire["slots"].as_array().unwrap();
        assert_eq!(
            [&row[0], &row[1], &row[3]],
            [&wire["name"], &wire["from"], &json!(slots.len().to_string())]
        );
        let shown =
            slots.iter().enumerate().filter_map(|(slot, net)| Some(format!("{slot} {} ", net.as_str()?)));
        assert!(row[4].as_str().unwrap().starts_with(&String::from_iter(shown.take(8))), "{row}");
    }
    assert_eq!([&seen[1][0][1], &seen[1][0][3]], [&first["net"], &first["wire"]]);
    let holds = |text: &Value, part: &str| text.as_str().unwrap().contains(part);
    assert!(
        holds(&seen[2], &format!("{} cycles", links["cycles"]))
            && holds(&seen[3], first["wire"].as_str().unwrap()),
        "{seen}"
    );
}
