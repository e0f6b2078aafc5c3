//! Chosen devices, packed onto cards.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::common::{Outcome, Sandbox};
use crate::designs::{ring_of_stages, sandbox};

fn pack(sandbox: &Sandbox, options: &str) -> Outcome {
    sandbox
        .netkerf(&format!("assign design.blif --devices library.xml -o out --preset fast --json {options}"))
}

/// The nets that leave `card`, from the pin lists of its devices.
fn recount(sandbox: &Sandbox, card: &Value) -> usize {
    let own: Vec<&str> =
        card["devices"].as_array().unwrap().iter().map(|name| name.as_str().unwrap()).collect();
    let mut leaves = BTreeMap::new();
    for device in &own {
        for row in sandbox.read(&format!("out/{device}.pins.csv")).lines().skip(1) {
            let fields: Vec<&str> = row.split(',').collect();
            leaves.insert(fields[2].to_owned(), fields[3].split(' ').any(|peer| !own.contains(&peer)));
        }
    }
    leaves.values().filter(|&&leaves| leaves).count()
}

#[test]
fn cards_keep_their_limits_and_verify_counts_them() {
    let sandbox = sandbox(&ring_of_stages(6), "");
    for (pins, most_cards) in [(999, 2), (24, 3)] {
        let summary = pack(&sandbox, &format!("--card-devices 3 --card-pins {pins}")).json();
        let cards = summary["cards"].as_array().unwrap();
        assert!((2..=most_cards).contains(&cards.len()), "{cards:?}");
        for card in cards {
            assert!(
                card["devices"].as_array().unwrap().len() <= 3 && recount(&sandbox, card) <= pins,
                "{card}"
            );
            assert_eq!(card["pins"], recount(&sandbox, card));
        }
        sandbox.netkerf("verify design.blif out").ok();
    }
    let summary = sandbox.read_json("out/assignment.json");
    let changes = [
        ("pin_limit", json!(3), "pins of 3"),
        ("device_limit", json!(0), "devices of 0"),
        ("devices", json!([]), "one card"),
    ];
    for (key, value, words) in changes {
        let mut changed = summary.clone();
        changed["cards"][0][key] = value;
        sandbox
            .write("out/assignment.json", changed.to_string())
            .netkerf("verify design.blif out")
            .fails(1, &[words]);
    }
}

#[test]
fn a_connector_narrower_than_the_ports_is_refused() {
    let sandbox = sandbox(&ring_of_stages(1), "");
    assert_eq!(pack(&sandbox, "--card-devices 4 --card-pins 10").json()["cards"][0]["pins"], 10);
    pack(&sandbox, "--card-devices 4 --card-pins 2").fails(3, &["cards of 4 devices and 2 connector pins"]);
}
