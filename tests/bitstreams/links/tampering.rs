//! `verify` rejects a board with shared wires in which one thing has changed, and says what.

use serde_json::{Value, json};

use super::assign;
use super::designs::{ECP5, ICE40, PLAIN, XC7};
use crate::common::Sandbox;

/// Expects `words` of `verify` while `file` is what `edit` makes of it.
#[track_caller]
fn rejects(sandbox: &Sandbox, file: &str, words: &str, edit: impl FnOnce(&str) -> String) {
    let path = format!("out/{file}");
    let text = sandbox.read(&path);
    let changed = edit(&text);
    assert!(changed != text, "nothing to change in {file}");
    sandbox.write(&path, changed).netkerf("verify design.v out").fails(1, &[words]);
    sandbox.write(&path, text);
}

#[track_caller]
fn rejects_summary(sandbox: &Sandbox, words: &str, edit: impl FnOnce(&mut Value)) {
    rejects(sandbox, "assignment.json", words, |text| {
        let mut summary: Value = serde_json::from_str(text).unwrap();
        edit(&mut summary["multiplexing"]);
        summary.to_string()
    });
}

/// BLIF in which `edit` has changed the words and the rows of the first statement with a word that passes `test` at `position`.
fn with_statement(
    blif: &str,
    (keyword, position): (&str, isize),
    test: impl Fn(&str) -> bool,
    edit: impl FnOnce(&mut Vec<String>, &mut String),
) -> String {
    let mut statements: Vec<_> = blif.replace("\\\n", " ").split("\n.").map(String::from).collect();
    let words = |statement: &str| {
        Vec::from_iter(statement.lines().next().unwrap().split_whitespace().map(String::from))
    };
    let is_it = |words: Vec<String>| {
        words[0] == keyword && test(&words[position.rem_euclid(words.len() as isize) as usize])
    };
    let statement = statements.iter_mut().find(|statement| is_it(words(statement))).unwrap();
    let (mut own, mut rows) = (words(statement), statement.split_once('\n').unwrap_or_default().1.to_owned());
    let before = (own.clone(), rows.clone());
    edit(&mut own, &mut rows);
    assert!(before.0 != own || before.1 != rows, "nothing to change in {statement}");
    *statement = format!("{}\n{rows}", own.join(" "));
    statements.join("\n.")
}

/// The outputs of the two.
const LUT: (&str, isize) = ("names", -1);
const LATCH: (&str, isize) = ("latch", 2);

#[test]
fn changed_link_logic_is_rejected() {
    let sandbox = assign(&PLAIN, 0, false, "blif");
    let files = ["fpga0.blif", "fpga1.blif", "fpga2.blif"];
    let leader =
        files.into_iter().find(|file| sandbox.read(&format!("out/{file}")).contains("link_idle")).unwrap();
    let follower = files.into_iter().find(|&file| file != leader).unwrap();
    let change = |file, words, kind, part: &str, edit: fn(&mut Vec<String>, &mut String)| {
        let is_it = |net: &str| net.starts_with("netkerf_link") && net.contains(part);
        rejects(&sandbox, file, words, |text| with_statement(text, kind, is_it, edit));
    };
    // A ring that overlooks one of its stages, and one that takes its own last stage: both may keep two pulses.
    change(leader, "the link logic", LUT, "idle", |_, rows| *rows = rows.replacen(['0', '1'], "-", 1));
    let frame = sandbox.read_json("out/assignment.json")["multiplexing"]["frame"].as_u64().unwrap();
    rejects(&sandbox, leader, "does not bring", |text| {
        let stage = |stage| format!("netkerf_link_count{frame}_{stage}");
        with_statement(text, LATCH, |net| net == stage(0), |words, _| words[1] = stage(frame - 2))
    });
    change(leader, "does not take the link clock", LATCH, "held", |words, _| words[4] = "a".into());
    change(leader, "that is changed", LATCH, "held", |words, _| words[3] = "fe".into());
    // A held signal that is inverted, one that is lost, and one that follows the wire.
    change(follower, "mixes or inverts", LUT, "next", |_, rows| *rows = rows.replace("11- 1", "10- 1"));
    change(follower, "no signal of another device", LUT, "next", |_, rows| *rows = "0-1 1".into());
    change(follower, "", LUT, "next", |_, rows| *rows = "-1- 1".into());
    // A signal that is sent all the time.
    change(follower, "mixes or inverts", LUT, "_0_part0", |_, rows| *rows = rows.replacen("11", "1-", 1));
    // A device that takes the frame's pulse a cycle early gets the signals of other slots.
    rejects(&sandbox, follower, "", |text| {
        let stage = format!("netkerf_link_count{frame}_1");
        with_statement(text, LATCH, |net| net == stage, |words, _| words[1] = "netkerf_link_frame".into())
    });
    // Two wires that are crossed on the board.
    rejects(&sandbox, "top.blif", "", |text| {
        let crossed = text.replacen("=netkerf_link_fpga0_0", "=crossed", 1);
        crossed
            .replacen("=netkerf_link_fpga0_1", "=netkerf_link_fpga0_0", 1)
            .replace("=crossed", "=netkerf_link_fpga0_1")
    });
    rejects(&sandbox, "whole.blif", "mixes or inverts", |text| {
        text.replacen("11- 1\n0-1 1", "10- 1\n0-1 1", 1)
    });
    rejects(&sandbox, "whole-plain.blif", "wired differently", |text| {
        text.replacen("=netkerf_signal0", "=a", 1)
    });
    sandbox.netkerf("verify design.v out").ok();
}

#[test]
fn what_a_folder_says_of_its_links_must_be_true() {
    let sandbox = assign(&PLAIN, 2, false, "json");
    let stated = sandbox.read_json("out/assignment.json")["multiplexing"].take();
    let cycles = stated["cycles"].as_u64().unwrap();
    rejects_summary(&sandbox, &format!("takes {cycles} cycles to bring every signal"), |it| {
        it["cycles"] = json!(cycles - 1)
    });
    rejects_summary(&sandbox, "cycles to fall into step", |it| {
        it["startup_cycles"] = json!(stated["frame"].as_u64().unwrap() - 1)
    });
    rejects_summary(&sandbox, "a frame of", |it| it["frame"] = json!(65));
    rejects_summary(&sandbox, "a latency of", |it| it["latency"] = json!(3));
    rejects_summary(&sandbox, "the cells that fpga1 has", |it| it["cells"][1]["$lut"] = json!(1));
    rejects_summary(&sandbox, "the wire on", |it| it["wires"][0]["to"] = json!([]));
    rejects_summary(&sandbox, "slot ", |it| it["wires"][0]["slots"].as_array_mut().unwrap().rotate_left(1));
    rejects_summary(&sandbox, "lacks the input", |it| {
        let clock = it["clock"].clone();
        it["frame_wires"].as_array_mut().unwrap().push(clock);
        it["clock"] = json!("other");
    });
    rejects(&sandbox, "fpga0.pins.csv", "other slots", |text| text.replacen(",0:", ",9:", 1));
    sandbox.netkerf(&format!("verify design.v out --max-cycles {cycles}")).ok();
    sandbox.netkerf(&format!("verify design.v out --max-cycles {}", cycles - 1)).fails(1, &["are allowed"]);

    let rows: Vec<[String; 7]> = sandbox.read_csv("out/fpga0.pins.csv");
    let wire = stated["wires"].as_array().unwrap().iter().find(|wire| wire["from"] == "fpga0").unwrap();
    let [.., ratio, slots] = rows.iter().find(|row| wire["name"] == row[2]).unwrap();
    assert_eq!(*ratio, wire["slots"].as_array().unwrap().len().to_string());
    assert!(
        slots
            .split(' ')
            .map(|slot| slot.split_once(':').unwrap())
            .all(|(slot, net)| wire["slots"][slot.parse::<usize>().unwrap()] == net)
    );
}

#[test]
fn a_multiplexed_reset_is_rejected() {
    // With resets that wait for the clock, they share wires like any signal. Then they become the other kind everywhere.
    let (sandbox, (design, rules)) = (Sandbox::new(), super::designs::design(&ICE40, 0));
    sandbox.write("design.v", design.replace("SB_DFFR ", "SB_DFFSR ")).write("rules.txt", rules);
    let options = format!("{} --constraints rules.txt --multiplex --preset fast", ICE40.options(false));
    sandbox.netkerf(&format!("assign design.v {options} -o out")).ok();
    assert!(sandbox.read_json("out/assignment.json")["multiplexing"]["wires"].to_string().contains("_reset"));
    for (name, text) in sandbox.files("out") {
        sandbox.write(
            &format!("out/{name}"),
            String::from_utf8(text)
                .unwrap()
                .replace("SB_DFFSR ", "SB_DFFR ")
                .replace("\"SB_DFFSR\"", "\"SB_DFFR\""),
        );
    }
    sandbox
        .write("design.v", design)
        .netkerf("verify design.v out")
        .fails(1, &["_reset`", "does not wait for a clock"]);
}

#[test]
fn clocks_must_wait_for_the_links() {
    let sandbox = assign(&ICE40, 1, true, "blif");
    let summary = sandbox.read_json("out/assignment.json");
    let root = format!("{}.blif", summary["startup"]["clocks"][0]["leader"].as_str().unwrap());
    // Without its counter, and with one that does not wait for the other devices.
    let input = |output: &'static str, edit: fn(&str) -> Option<&str>| {
        move |text: &str| {
            with_statement(
                text,
                ("subckt", -1),
                |net| net.ends_with(output),
                |words, _| {
                    words.iter_mut().for_each(|word| *word = edit(word).unwrap_or(word).into());
                },
            )
        }
    };
    let hasty =
        input("=netkerf_links_next", |word| word.starts_with("I0=").then_some("I0=netkerf_links_sync1"));
    rejects(&sandbox, &root, "before the links have had", hasty);
    let deaf = input("=netkerf_links_wanted", |word| word.starts_with("I0=").then_some("I0=netkerf_level0"));
    rejects(&sandbox, &root, "is not configured", deaf);
    let gated = input("=netkerf_link_hold_clock", |word| {
        word.ends_with("=link_clk").then_some("USER_SIGNAL_TO_GLOBAL_BUFFER=netkerf_clock0")
    });
    rejects(&sandbox, &root, "does not take the link clock", gated);
    rejects(&sandbox, "wiring.csv", "other slots", |text| text.replacen(",0:", ",9:", 1));
}

#[test]
fn folders_of_every_family_verify_as_blif_and_json() {
    for (family, format) in [(&ICE40, "json"), (&ECP5, "blif"), (&XC7, "blif"), (&XC7, "json")] {
        assign(family, 7, false, format);
    }
}
