//! A file that is cut short, or that changes while it is read, gives an error and no result.

use std::fs::File;
use std::io::Write;
use std::path::PathBuf;

use netkerf::{ErrorKind, Job, Observer, Options, Warning};

use crate::common::{Sandbox, binary};
use crate::{counts, with_examples};

#[test]
fn no_bookshelf_file_with_counts_can_lose_its_last_lines() {
    let sandbox = with_examples();
    sandbox.netkerf("convert chain.nodes -o acm.netD").ok();
    let options = Options::default();
    let read = |design| Job::new(&options).read_design([sandbox.path(design)]);
    for (design, file) in [
        ("chain.aux", "chain.nets"),
        ("chain.aux", "chain.nodes"),
        ("chain.aux", "chain.blk"),
        ("chain.aux", "chain.fix"),
        ("acm.netD", "acm.netD"),
        ("acm.netD", "acm.are"),
        ("ring.hgr", "ring.hgr"),
    ] {
        let text = sandbox.read(file);
        // Before its counts, a file cannot be told from one that lists nothing. Pads need no area.
        let first = text.rfind("Num").or(text.rfind("Fixed")).unwrap_or(0);
        let last = text.trim_end().rfind(if file == "acm.are" { "\na" } else { "\n" }).unwrap();
        let ends = text.match_indices('\n').map(|(at, _)| at).filter(|at| (first..=last).contains(at));
        for end in ends.map(|at| at + 1).chain([0]) {
            sandbox.write(file, &text[..end]);
            assert!(read(design).is_err(), "{file} as {:?}", &text[..end]);
        }
        sandbox.write(file, text);
        read(design).unwrap();
    }
}

#[test]
fn a_count_that_another_belies_is_only_wrong() {
    let (sandbox, nets) = (Sandbox::new(), "NetDegree : 2\na B\nb B\nNetDegree : 2\na B\n");
    for header in ["NumNets : 3\nNumPins : 4\n", "NumNets : 2\nNumPins : 9\n"] {
        sandbox
            .write("a.nets", format!("{header}{nets}c B\n"))
            .netkerf("stats a.nets")
            .warns(&["header says"]);
    }
    sandbox.write("a.nets", nets).netkerf("stats a.nets").fails(1, &["last net", "--allow truncated"]);
    assert_eq!(counts(&sandbox, "a.nets --allow truncated"), [2, 0, 2]);
}

#[test]
fn other_signs_of_damage_are_refused() {
    let nodes: String = (0..20).map(|node| format!("n{node}\n")).collect();
    let weights: String = (0..10).map(|node| format!("n{node} 12\n")).collect();
    let sandbox = Sandbox::new();
    sandbox.write("a.nodes", nodes).write("a.nets", "NetDegree : 2\nn0 B\nn1 B\n");
    sandbox.write("a.aux", "HGraph : a.nodes a.nets a.wts\n").netkerf("stats a.aux").fails(1, &["a.wts"]);
    sandbox.write("a.wts", &weights).netkerf("stats a.aux").ok();
    sandbox.write("a.wts", weights + "n10 1").netkerf("stats a.aux").fails(1, &["first 11 of 20"]);
    for text in ["3 2\n1 2\n1 2\n\n", "3 2\n\n1 2\n\n1 2\n"] {
        sandbox.write("a.hgr", text).netkerf("stats a.hgr").fails(1, &["2 of its 3 nets"]);
    }
    sandbox.write("a.v", "module t(input a, output y); inv u(.A(a), .Y(y)); endmodule");
    for text in ["", "library(a) { cell(inv) { area : 1; }", "GATE inv 1 Y=!A; PIN A INV 1 99"] {
        sandbox.write("a.lib", text).netkerf("stats a.v --cells a.lib").fails(1, &["a.lib"]);
    }
}

/// The cell library is a pipe, at which the reader waits with the design open.
#[test]
fn a_file_that_changes_in_the_midst_of_reading_is_an_error() {
    let sandbox = Sandbox::new();
    let padding = format!("// {}\n", "-".repeat(2 << 20));
    let design = format!("`include \"b.vh\"\n{padding}module t(input a, output y); not (y, a); endmodule\n");
    sandbox.run("mkfifo", &["cells.genlib"]).ok();
    for (no_mmap, length) in [(false, 10), (true, 10), (false, 9 << 20)] {
        sandbox.write("a.v", &design).write("b.vh", &padding);
        let mut options = Options::default();
        (options.no_mmap, options.cells) = (no_mmap, vec![sandbox.path("cells.genlib")]);
        let error = std::thread::scope(|scope| {
            let reading = scope.spawn(|| Job::new(&options).read_design([sandbox.path("a.v")]));
            let open = |name| File::options().write(true).open(sandbox.path(name)).unwrap();
            let mut pipe = open("cells.genlib");
            open("a.v").set_len(length).unwrap();
            pipe.write_all(b"GATE inv 1 Y=!A;\n").unwrap();
            drop(pipe);
            reading.join().unwrap().unwrap_err()
        });
        assert!(error.kind() == ErrorKind::Io && error.message().contains("a.v` changed while"), "{error}");
    }
}

/// Empties a file at the first warning.
struct Truncator(PathBuf);

impl Observer for Truncator {
    fn warning(&self, _: &Warning) {
        File::create(&self.0).unwrap();
    }
}

#[test]
fn so_is_a_change_to_a_file_that_another_names() {
    let sandbox = Sandbox::new();
    let padding = format!("# {}\n", "-".repeat(2 << 20));
    // The wrong count is warned of once all the files are open, and before the nets are read.
    sandbox.write("a.aux", "HGraph : a.nodes a.nets\n").write("a.nodes", "NumNodes : 1\na\nb\n");
    for no_mmap in [false, true] {
        sandbox.write("a.nets", format!("{padding}NetDegree : 2\na B\nb B\n"));
        let (mut options, observer) = (Options::default(), Truncator(sandbox.path("a.nets")));
        options.no_mmap = no_mmap;
        let error =
            Job::new(&options).with_observer(&observer).read_design([sandbox.path("a.aux")]).unwrap_err();
        assert!(error.message().contains("a.nets` changed while"), "{error}");
    }
}

#[test]
fn a_large_file_needs_neither_a_temporary_folder_nor_leave_to_write() {
    let sandbox = Sandbox::new();
    sandbox.write("a.hgr", format!("%{}\n1 2\n1 2\n", " ".repeat(2 << 20)));
    for setting in ["export TMPDIR=/nowhere", "ulimit -f 1"] {
        let outcome = sandbox.run("sh", &["-c", &format!("{setting}; \"$0\" stats a.hgr --json"), binary()]);
        assert_eq!(outcome.json()["cells"], 2);
    }
}
