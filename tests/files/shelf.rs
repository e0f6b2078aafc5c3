//! A plain Bookshelf reader, writer and generator that share nothing with the product's.

use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;

use crate::common::Sandbox;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Shelf {
    pub nodes: BTreeMap<String, Node>,
    pub nets: BTreeMap<String, Net>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Node {
    /// The rest of its lines in `.nodes` and `.pl`.
    pub size: String,
    pub place: String,
    /// A cell's weight from `.wts`, or else 1.
    pub weight: u32,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Net {
    pub weight: u32,
    /// Each node with the rest of its line, sorted.
    pub pins: Vec<(String, String)>,
}

impl Node {
    pub fn is_terminal(&self) -> bool {
        self.size.contains("terminal")
    }
}

impl Shelf {
    pub fn read(sandbox: &Sandbox, stem: &str) -> Self {
        let lines = |extension: &str| -> Vec<(String, String)> {
            let text = sandbox.read(&format!("{stem}.{extension}"));
            let lines = text
                .lines()
                .skip(1)
                .map(str::trim)
                .filter(|line| !line.is_empty() && !line.starts_with("Num"));
            lines
                .map(|line| line.split_once(' ').unwrap())
                .map(|(name, rest)| (name.into(), rest.into()))
                .collect()
        };
        let mut shelf = Self::default();
        for (name, size) in lines("nodes") {
            assert!(shelf.nodes.insert(name, Node { size, place: String::new(), weight: 1 }).is_none());
        }
        let mut pins = lines("nets").into_iter();
        while let Some((_, header)) = pins.next() {
            let [_, degree, name] = header.split(' ').collect::<Vec<_>>()[..] else { panic!("{header}") };
            let mut pins: Vec<_> = pins.by_ref().take(degree.parse().unwrap()).collect();
            pins.sort();
            assert!(shelf.nets.insert(name.into(), Net { weight: 1, pins }).is_none());
        }
        let mut weighed = BTreeSet::new();
        for (name, weight) in lines("wts") {
            match shelf.nodes.get_mut(&name).filter(|_| weighed.insert(name.clone())) {
                Some(node) if node.is_terminal() => {}
                Some(node) => node.weight = weight.parse().unwrap(),
                None => shelf.nets.get_mut(&name).unwrap().weight = weight.parse().unwrap(),
            }
        }
        for (name, place) in lines("pl") {
            shelf.nodes.get_mut(&name).unwrap().place = place;
        }
        shelf
    }

    /// Writes `stem.aux` and its files. A net's weight of 1 is left out, unless a node has its name.
    pub fn write(&self, sandbox: &Sandbox, stem: &str) {
        let write = |extension: &str, lines: Vec<String>| {
            sandbox.write(
                &format!("{stem}.{extension}"),
                format!("UCLA {extension} 1.0\n{}\n", lines.join("\n")),
            );
        };
        let of_nodes = |rest: fn(&Node) -> String| {
            self.nodes.iter().map(|(name, node)| format!("{name} {}", rest(node))).collect::<Vec<_>>()
        };
        let net = |(name, net): (&String, &Net)| {
            let pins = net.pins.iter().map(|(node, rest)| format!("\n  {node} {rest}"));
            format!("NetDegree : {} {name}{}", net.pins.len(), pins.collect::<String>())
        };
        let mut weights = of_nodes(|node| node.weight.to_string());
        let weighed =
            self.nets.iter().filter(|(name, net)| net.weight != 1 || self.nodes.contains_key(*name));
        weights.extend(weighed.map(|(name, net)| format!("{name} {}", net.weight)));
        write("nodes", of_nodes(|node| node.size.clone()));
        write("nets", self.nets.iter().map(net).collect());
        write("wts", weights);
        write("pl", of_nodes(|node| node.place.clone()));
        let list = ["nodes", "nets", "wts", "pl"].map(|extension| format!("{stem}.{extension}"));
        sandbox.write(&format!("{stem}.aux"), format!("RowBasedPlacement : {}\n", list.join(" ")));
    }
}

/// Few enough that nodes and nets often share one.
fn name() -> impl Strategy<Value = String> {
    r#"[a-c]|pad_[a-c]|terminal|UCLA|net|endnet|[0-2]|[a=@'"é\\%][#:,/\[]{1,2}"#
}

/// A placed design of up to 14 cells of weight 0 to 3, and some terminals.
pub fn designs() -> impl Strategy<Value = Shelf> {
    let node = (0..4u32, 0..5u32).prop_map(|(weight, kind)| match kind {
        0 => Node {
            size: ["2 2 terminal", "0 0 terminal_NI"][weight as usize % 2].into(),
            place: "9 9 : N /FIXED".into(),
            weight: 1,
        },
        _ => Node { size: format!("{kind}.5 12"), place: format!("{weight} -{kind} : FS"), weight },
    });
    let pin = (0..100usize, prop::sample::select(&["I", "I : 0.5 -1", "O", "B"][..]));
    let net = (prop_oneof![Just(1), 0..9u32], prop::collection::vec(pin, 0..5));
    let parts =
        (prop::collection::btree_map(name(), node, 1..15), prop::collection::btree_map(name(), net, 0..16));
    parts.prop_map(|(nodes, nets)| {
        let names: Vec<_> = nodes.keys().cloned().collect();
        let net = |(weight, pins): (u32, Vec<(usize, &str)>)| {
            let mut pins: Vec<_> =
                pins.iter().map(|&(node, rest)| (names[node % names.len()].clone(), rest.into())).collect();
            pins.sort();
            Net { weight, pins }
        };
        Shelf { nets: nets.into_iter().map(|(name, parts)| (name, net(parts))).collect(), nodes }
    })
}
