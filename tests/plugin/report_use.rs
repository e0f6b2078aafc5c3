//! `report.html` in a reader's hands: narrow windows, paper, the keyboard, searching and reloading.

use std::collections::BTreeSet;
use std::fmt::Write;

use serde_json::{Value, json};

use crate::browser::Browser;
use crate::common::Sandbox;
use crate::designs::mesh_hgr;
use crate::report::{library, rows};

/// Two iCE40s with long names on their pins. A clock and a reset cross, and 1 of 401 cells of `core` is apart.
fn two_real_parts(options: &str) -> (Sandbox, Value) {
    let net = |bit: usize| format!("a_long_name-that/synthesis.might.give_to_SB_LUT4_I3_O_SB_DFF_Q_{bit}");
    let outputs: Vec<_> = (1..=40).map(net).collect();
    let mut text =
        format!(".model top\n.inputs clk {} reset_seen\n.outputs y {}\n", net(0), outputs.join(" "));
    text += ".subckt SB_DFF C=clk D=reset_seen Q=rst\n.cname far.reset\n";
    writeln!(text, ".subckt SB_DFF C=clk D={} Q=slow\n.cname far.divider", net(0)).unwrap();
    for bit in 0..400 {
        writeln!(text, ".subckt SB_DFFR C=slow R=rst D={} Q={}\n.cname core.r{bit}", net(bit), net(bit + 1))
            .unwrap();
    }
    writeln!(text, ".subckt SB_DFF C=slow D={} Q=y\n.cname core.last\n.end", net(400)).unwrap();
    let sandbox = Sandbox::new();
    sandbox.write("top.blif", text);
    sandbox
        .write("c.txt", "netkerf-constraints 1\nfix fpga0 core.r*\nfix fpga1 far.*\nfix fpga1 core.last\n");
    let line =
        "assign top.blif --devices ice40 --parts iCE40HX8K --constraints c.txt --cut-clocks --replicate none";
    let summary = sandbox.netkerf(&format!("{line} {options} --preset fast -o out --json")).json();
    (sandbox, summary)
}

/// At least 100 devices, with well over a page of pins.
fn many_devices() -> (Sandbox, Value) {
    let sandbox = Sandbox::new();
    sandbox.write("large.hgr", mesh_hgr(20)).write("own.xml", library(4, 16));
    let summary = sandbox
        .netkerf("assign large.hgr --devices own.xml --preset fast --spare-wires 0 -o out --json")
        .json();
    (sandbox, summary)
}

#[test]
fn no_name_breaks_in_any_window_or_is_cut_off_on_paper() {
    let (sandbox, _) = two_real_parts("");
    for width in [600, 920, 1920] {
        let mut browser = Browser::new(&sandbox);
        browser.width = width;
        let script = "const broken = all('code').filter((name) => name.getClientRects().length > 1);
            return [all('code').length > 100, broken.length, document.documentElement.scrollWidth > innerWidth];";
        assert_eq!(browser.evaluate(script), json!([true, 0, false]), "{width}");
    }
    let paper = Browser::new(&sandbox).print();
    let (_, table) = paper.rsplit_once("\nPins\n").or(paper.rsplit_once("\x0cPins\n")).unwrap();
    let words: BTreeSet<_> = table.split_whitespace().collect();
    for row in [rows(&sandbox, "fpga0.pins.csv"), rows(&sandbox, "fpga1.pins.csv")].concat() {
        let peers = row[3].split(' ').map(|peer| peer.trim_start_matches("port:"));
        for name in peers.chain([&*row[2], &row[4]]) {
            assert!(words.contains(name), "{name} in {table}");
        }
    }
}

#[test]
fn the_notes_have_every_warning_its_nets_and_the_supplies() {
    let (sandbox, summary) = two_real_parts("--no-startup");
    let seen = Browser::new(&sandbox).evaluate(
        "for (const label of ['1 clock crossing', '1 reset crossing']) await press(named('#notes summary', label));
        const nets = (label) => [...named('#notes summary', label).nextSibling.querySelectorAll('code')];
        const seen = { text: one('#notes').textContent, supplies: rows('supplies'), modules: rows('modules') };
        [seen.clocks, seen.resets] = ['1 clock crossing', '1 reset crossing'].map((label) => nets(label).map((net) => net.textContent));
        seen.search = one('input').value;
        type('A1');
        seen.found = rows('pins').map((row) => row[1]);
        return seen;",
    );
    for warning in summary["warnings"].as_array().unwrap() {
        let message = warning["message"].as_str().unwrap().replace('`', "");
        assert!(seen["text"].as_str().unwrap().contains(&message), "{message}");
    }
    assert_eq!(
        (&seen["clocks"], &seen["resets"], &seen["search"]),
        (&json!(["slow"]), &json!(["rst"]), &json!(""))
    );
    assert!(seen["supplies"][1][1].as_str().unwrap().contains("3.3 V"), "{seen}");
    assert_eq!(seen["modules"][0], json!(["core", "401", "2", "fpga0400 fpga11 "]));

    // `fpga1` holds `a1` too.
    let pin_lists = [rows(&sandbox, "fpga0.pins.csv"), rows(&sandbox, "fpga1.pins.csv")].concat();
    let exact = pin_lists.iter().filter(|row| row[4] == "A1").count();
    let found = seen["found"].as_array().unwrap();
    assert!(exact > 0 && found.len() > exact && found[..exact].iter().all(|pin| pin == "A1"), "{found:?}");
}

#[test]
fn the_fullest_of_many_devices_is_named_and_a_picked_one_is_shown() {
    let (sandbox, summary) = many_devices();
    let seen = Browser::new(&sandbox).evaluate(
        "const seen = { fullest: one('#fullest').textContent };
        await press(named('#devices th button', 'pins'));
        seen.sorted = rows('devices').map((row) => parseInt(row[5]));
        await press(named('#devices th button', 'Device'));
        all('.node')[77].dispatchEvent(new MouseEvent('click'));
        const [line, box] = [one('#devices .selected'), one('#devices .scroll')];
        const [inner, outer] = [line, box].map((element) => element.getBoundingClientRect());
        seen.picked = [line.cells[0].textContent, all('.picked text').map((text) => text.textContent), inner.top > outer.top && inner.bottom < outer.bottom];
        return seen;",
    );
    let devices = summary["devices"].as_array().unwrap();
    let fullest = devices.iter().find(|device| device["name"] == seen["fullest"]).unwrap();
    assert_eq!(fullest["use"]["cell"], 4);
    let mut pins: Vec<_> = devices.iter().map(|device| device["pins"].as_u64().unwrap()).collect();
    pins.sort_by(|one, other| other.cmp(one));
    assert_eq!(seen["sorted"], json!(pins));
    assert_eq!(seen["picked"], json!(["fpga77", ["fpga77"], true]));

    let paper = Browser::new(&sandbox).print();
    assert_eq!(paper.matches("IOB").count() as u64, pins.iter().sum::<u64>());
}

#[test]
fn the_keyboard_keeps_its_place_and_the_address_keeps_the_view() {
    let (sandbox, _) = many_devices();
    let mut browser = Browser::new(&sandbox);
    let seen = browser.evaluate(
        "const seen = { tabs: all('a, button, input, summary').indexOf(named('nav a', 'Pins')) };
        const meters = () => all('aside .meter').length;
        await press(one('aside summary'));
        seen.connections = meters() === all('.edge').length;
        await press(named('nav a', 'Pins'));
        seen.searching = document.activeElement === one('input');
        await press(one('#pins tbody button'));
        seen.focus = [document.activeElement.textContent, document.activeElement.closest('section').id];
        await press(named('aside button', 'Show all'));
        seen.home = document.activeElement.id;
        await press(all('#devices tbody button')[90]);
        type('IOB1 ');
        return { ...seen, address: location.hash, rows: rows('pins') };",
    );
    assert!(seen["tabs"].as_u64().unwrap() < 8);
    assert_eq!((&seen["connections"], &seen["searching"]), (&json!(true), &json!(true)));
    assert_eq!((&seen["focus"], &seen["home"]), (&json!(["fpga0", "pins"]), &json!("system")));
    assert_eq!((&seen["rows"][0][0], &seen["rows"][0][1]), (&json!("fpga90"), &json!("IOB1")));
    browser.fragment = seen["address"].as_str().unwrap().into();
    let again = browser.evaluate("return [rows('pins'), one('#devices .selected button').textContent];");
    assert_eq!(again, json!([seen["rows"], "fpga90"]));
}

#[test]
fn a_deep_path_keeps_the_page_small() {
    let sandbox = Sandbox::new();
    let chain: String = (0..5000).map(|cell| format!(".names n{cell} n{}\n0 1\n", cell + 1)).collect();
    sandbox.write("deep.blif", format!(".model deep\n.inputs n0\n.outputs n5000\n{chain}.end\n"));
    sandbox
        .write("own.xml", library(3000, 16))
        .netkerf("assign deep.blif --devices own.xml --preset fast -o out")
        .ok();
    assert!(sandbox.read("out/report.html").len() < 100_000);
    let seen =
        Browser::new(&sandbox).evaluate("return [rows('path').at(-1)[1], all('#path .crossing').length];");
    let timing = &sandbox.read_json("out/assignment.json")["timing"];
    assert_eq!((&seen[0], &seen[1]), (&json!("n5000"), &timing["crossings"]));
    assert_eq!(timing["path"].as_array().unwrap().len(), 5002);
}
