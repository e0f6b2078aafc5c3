//! However a file is saved or handed over, it gives the result of a clean one. One past a limit is refused.

use std::fs::File;
use std::io::Write;

use flate2::{Compression, write::GzEncoder};

use crate::common::{Outcome, Sandbox, binary, repository};
use crate::{library, with_examples};

/// A change to a file's text, given how its format writes a comment.
type Saving = fn(&str, &str) -> Vec<u8>;

const SAVINGS: [(&str, Saving); 7] = [
    ("CRLF", |text, _| text.replace('\n', "\r\n").into()),
    ("a byte-order mark", |text, _| format!("\u{feff}{text}").into()),
    ("tabs", |text, _| text.replace(' ', "\t").into()),
    ("no last line end", |text, _| text.trim_end().into()),
    ("Latin-1", |text, comment| format!("{comment}{text}").chars().map(|letter| letter as u8).collect()),
    ("UTF-16", |text, _| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()),
    ("gzip", |text, _| gzip(text.as_bytes())),
];

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// The examples, with a Verilog netlist, its JSON and a device library.
fn with_inputs() -> Sandbox {
    let sandbox = with_examples();
    sandbox.write("gates.v", "module gates(a, y);\n  input a;\n  output y;\n  not n(y, a);\nendmodule\n");
    sandbox.write("one.xml", library(9, 9).replace("><", ">\n<"));
    sandbox.write(
        "gates.json",
        r#"{"modules": {"gates": {"ports": {"a": {"direction": "input", "bits": [2]}}}}}"#,
    );
    sandbox
}

/// Each input that stands alone, with a comment in its format.
const INPUTS: [(&str, &str); 5] = [
    ("counter.blif", "# Müller\n"),
    ("gates.v", "// Müller\n"),
    ("gates.json", ""),
    ("ring.hgr", "% Müller\n"),
    ("one.xml", "<!-- Müller -->\n"),
];

/// All that netkerf makes of the file at `path`, which holds what `original` does.
#[track_caller]
fn result(sandbox: &Sandbox, original: &str, path: &str, more: &[&str]) -> String {
    let arguments = match original.rsplit_once('.').unwrap().1 {
        "xml" => vec!["devices", path, "--json"],
        "hgr" | "aux" => vec!["convert", path, "--format", "hmetis", "-o", "-", "--quiet"],
        _ => vec!["convert", path, "--format", "blif", "-o", "-"],
    };
    let mut command = sandbox.command(binary());
    if path == "-" {
        command.stdin(File::open(sandbox.path(original)).unwrap());
    }
    Outcome::of(command.args(arguments).args(more)).ok().stdout
}

#[test]
fn every_way_of_saving_gives_the_same_result() {
    let sandbox = with_inputs();
    for (file, comment) in INPUTS {
        let (text, expected) = (sandbox.read(file), result(&sandbox, file, file, &[]));
        for (way, save) in SAVINGS {
            sandbox.write(file, save(&text, comment));
            assert_eq!(result(&sandbox, file, file, &[]), expected, "{file} with {way}");
        }
    }
}

#[test]
fn every_way_of_naming_gives_the_same_result() {
    let sandbox = with_inputs();
    for (file, _) in INPUTS {
        let (text, expected) = (sandbox.read(file), result(&sandbox, file, file, &[]));
        for name in
            [file.to_uppercase(), format!("my designs/é {file}"), "unnamed".into(), format!("{file}.txt")]
        {
            assert_eq!(result(sandbox.write(&name, &text), file, &name, &[]), expected, "{name}");
            let packed = format!("{name}.gz");
            assert_eq!(result(sandbox.write(&packed, gzip(text.as_bytes())), file, &packed, &[]), expected);
        }
        assert_eq!(result(&sandbox, file, "-", &[]), expected, "{file} on standard input");
        assert_eq!(result(sandbox.write(file, gzip(text.as_bytes())), file, "-", &[]), expected);
    }
}

#[test]
fn the_files_of_a_bookshelf_design_may_be_saved_and_named_in_any_way() {
    const EXTENSIONS: [&str; 6] = ["aux", "nodes", "nets", "wts", "blk", "fix"];
    let clean = with_examples();
    let expected = result(&clean, "chain.aux", "chain.aux", &[]);
    let check = |name: fn(&str) -> String, save: &dyn Fn(&str) -> Vec<u8>| {
        let sandbox = Sandbox::new();
        for file in EXTENSIONS.map(|extension| format!("chain.{extension}")) {
            sandbox.write(&name(&file), save(&clean.read(&file)));
        }
        assert_eq!(result(&sandbox, "chain.aux", &name("chain.aux"), &[]), expected);
    };
    SAVINGS.iter().for_each(|(_, save)| check(str::to_owned, &|text| save(text, "# Müller\n")));
    check(str::to_uppercase, &|text| text.into());
    check(|file| format!("{file}.gz"), &|text| gzip(text.as_bytes()));
    check(|file| format!("a folder/my {file}"), &|text| text.replace("chain.", "my chain.").into());
    assert_eq!(result(&clean, "chain.aux", "-", &[]), expected);
}

#[test]
fn a_large_file_reads_the_same_mapped_and_copied() {
    let (sandbox, radio) = (Sandbox::new(), "radio.blif");
    let text = std::fs::read_to_string(repository("examples/radio.blif")).unwrap();
    sandbox.write(radio, format!("#{}\n{text}", " ".repeat(1 << 20)));
    let mapped = result(&sandbox, radio, radio, &[]);
    assert!(mapped.len() > 100_000);
    assert!(mapped == result(&sandbox, radio, radio, &["--no-mmap"]));
}

#[test]
fn what_is_no_design_is_refused_by_name() {
    let sandbox = with_inputs();
    sandbox
        .write("empty.blif", "")
        .write("a.edf", "(edif top)")
        .write("a.blif.gz", &gzip(b".model a\n")[..15]);
    for (files, words) in [
        ("absent.blif", "cannot read `absent.blif`"),
        (".", "name a file"),
        ("empty.blif", "holds no model"),
        ("a.edf", "no format that netkerf reads"),
        ("a.blif.gz", "gzip data is damaged"),
        ("counter.blif gates.v", "in one format"),
    ] {
        sandbox.netkerf(&format!("stats {files}")).fails(1, &[words]);
    }
}

#[test]
fn a_misspelt_xml_name_gets_the_likely_one() {
    for (old, new, meant) in [
        ("pins=", "pin=", "pins"),
        ("cost=", "max_use=\"0.9\" cost=", "max-use"),
        ("resource=", "Resource=", "resource"),
        ("count=", "cuont=", "count"),
        ("<cell ", "<cel ", "cell"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("a.xml", library(9, 9).replace(old, new));
        sandbox.netkerf("devices a.xml").fails(1, &["a.xml:1:", &format!("did you mean `{meant}`?")]);
    }
}

#[test]
fn a_file_past_any_limit_is_refused_by_name_within_100_megabytes() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command("python3");
    let script = command.args(["-B", &repository("benches/limits.py"), "--untimed"]).env("NETKERF", binary());
    assert!(Outcome::of(script).ok().stdout.lines().count() > 25);
}

#[test]
fn zeros_are_damage_inside_a_file_and_padding_after_a_packed_one() {
    let sandbox = Sandbox::new();
    sandbox.write("a.hgr", format!("{}1 2\n1 2\n\0\0\0", "% a comment\n".repeat(200)));
    sandbox.netkerf("stats a.hgr").fails(1, &["a.hgr", "line 203 holds a zero byte"]);
    sandbox.write("a.hgr", "1 2\n1 2\n").netkerf("convert a.hgr -o b.hgr.gz").ok();
    sandbox.write("b.hgr.gz", [std::fs::read(sandbox.path("b.hgr.gz")).unwrap(), vec![0; 512]].concat());
    assert_eq!(sandbox.netkerf("stats b.hgr.gz --json").json()["cells"], 2);
}

#[test]
fn a_packed_design_is_not_mixed_with_a_plain_one_of_its_name() {
    let sandbox = Sandbox::new();
    sandbox.write("old.hgr", "1 5\n1 2\n").write("new.hgr", "1 2\n1 2\n");
    sandbox.netkerf("convert old.hgr -o a.aux").ok();
    sandbox.netkerf("convert new.hgr -o a.aux.gz").ok();
    let cells = |file| sandbox.netkerf(&format!("stats {file} --json")).json()["cells"].clone();
    assert_eq!([cells("a.nets"), cells("a.nets.gz"), cells("a.aux.gz")], [5, 2, 2]);
}

#[test]
fn a_result_never_replaces_what_it_was_made_from() {
    let sandbox = Sandbox::new();
    sandbox.write("a.hgr", "1 2\n1 2\n").write("a.fix", "0\n-1\n");
    let line = "\"$0\" partition - -k 2 -o a.hgr < a.hgr";
    sandbox.run("sh", &["-c", line, crate::common::binary()]).fails(2, &["would overwrite"]);
    sandbox.netkerf("partition a.hgr -k 2 --algorithm fm --trace out -o out").fails(2, &["trace"]);
    let (plain, mut fixing) = (netkerf::Options::default(), netkerf::Options::default());
    (fixing.k, fixing.fixed) = (Some(2), Some(sandbox.path("a.fix")));
    let job = netkerf::Job::new(&plain);
    let partition =
        netkerf::Job::new(&fixing).partition(&job.read_design([sandbox.path("a.hgr")]).unwrap()).unwrap();
    assert!(job.write_partition(&partition, sandbox.path("a.fix")).is_err());
}

#[test]
fn a_design_of_no_cells_has_no_clusters() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.write("a.hgr", "0 0\n").netkerf("cluster a.hgr --json").json()["k"], 0);
}
