//! Writing BLIF and reading it gives the same netlist, whatever its names are.

use std::collections::BTreeSet;

use netkerf::{Job, Options};
use proptest::prelude::*;

use crate::common::Sandbox;
use crate::seeded;

/// The words of each line.
type Lines = Vec<Vec<String>>;

/// A kind of cell, the nets that it reads, the bits of its cover, and a value for an attribute.
type Cell = (u8, Vec<usize>, u16, Option<String>);

fn name() -> impl Strategy<Value = String> {
    let piece = r#"[a-c0-2\[\]\\$.="':/,;(){}<>*é中-]"#;
    let special = r"\.end|\.names|nil|gnd|\$false|0|1|-|\\|re";
    let any = format!("{special}|{piece}({piece}|#){{0,5}}");
    proptest::string::string_regex(&any).unwrap()
}

fn cell() -> impl Strategy<Value = Cell> {
    let value = proptest::option::of(r#"[01]{1,40}|"([a-z #=]|\\"){0,9}""#);
    (0..4u8, prop::collection::vec(0..100usize, 2..5), any::<u16>(), value)
}

/// The first two nets are inputs, and each further one is the output of a cell.
fn design(nets: &[String], cells: &[Cell]) -> Lines {
    let line = |keyword: &str, words: &[String]| [&[keyword.to_owned()], words].concat();
    let mut lines =
        vec![line(".model", &nets[..1]), line(".inputs", &nets[..2]), line(".outputs", &nets[1..])];
    for (output, (kind, inputs, bits, value)) in nets[2..].iter().zip(cells.iter().cycle()) {
        let inputs = inputs.iter().map(|input| nets[input % nets.len()].clone());
        let pins: Vec<_> = inputs.chain([output.clone()]).collect();
        match kind {
            0 => lines.push(line(
                ".latch",
                &[&pins[0], output, "fe", &pins[1], &(bits % 4).to_string()].map(Into::into),
            )),
            1 => {
                let connections = pins.iter().enumerate().map(|(port, net)| format!("p[{port}]={net}"));
                lines.push(line(
                    ".subckt",
                    &["$box".into()].into_iter().chain(connections).collect::<Vec<_>>(),
                ));
                lines.push(line(".cname", std::slice::from_ref(output)));
            }
            _ => {
                lines.push(line(".names", &pins));
                for row in bits.to_le_bytes() {
                    let values = (1..pins.len()).map(|input| ['0', '1', '-'][usize::from(row >> input) % 3]);
                    lines.push(vec![values.collect(), (kind % 2).to_string()]);
                }
            }
        }
        lines.extend(value.iter().map(|value| line(".attr", &["note".into(), value.clone()])));
    }
    lines.push(line(".end", &[]));
    lines
}

/// Every line ends in a continuation and an empty line, which is safe after a name that ends in `\`.
fn spell(lines: &Lines, gap: &str) -> String {
    lines.iter().map(|words| words.join(gap) + " \\\n\n").collect()
}

/// Each statement, with one space between its words.
fn statements(text: &str) -> Vec<String> {
    let joined = text.replace(" \\\n", " ");
    joined.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_copy_has_the_statements_of_its_original(
        nets in prop::collection::btree_set(name(), 3..40),
        cells in prop::collection::vec(cell(), 1..12),
        gap in prop::sample::select(&[" ", "\t ", " \\\n"][..]),
    ) {
        let nets: Vec<String> = BTreeSet::into_iter(nets).collect();
        let (lines, sandbox, options) = (design(&nets, &cells), Sandbox::new(), Options::default());
        let job = Job::new(&options);
        sandbox.write("a.blif", spell(&lines, gap));
        job.convert([sandbox.path("a.blif")], sandbox.path("b.blif")).unwrap();
        job.write_design(&job.read_design([sandbox.path("b.blif")]).unwrap(), sandbox.path("c.blif")).unwrap();
        prop_assert_eq!(statements(&sandbox.read("b.blif")), statements(&spell(&lines, " ")));
        prop_assert_eq!(sandbox.read("c.blif"), sandbox.read("b.blif"));
    }
}
