//! METIS graphs, and telling them from hMETIS hypergraphs.

use crate::common::Sandbox;
use crate::{counts, library};

const SQUARE: &str = "% a square with one diagonal\n4 5\n2 3 4\n1 3\n1 2 4\n1 3\n";

#[test]
fn every_form_reads_as_its_edges() {
    let sandbox = Sandbox::new();
    for (graph, hypergraph) in [
        (SQUARE, "5 4\n1 2\n1 3\n1 4\n2 3\n3 4\n"),
        ("4 1\n\n% c\n4\n\n2\n\n\n", "1 4\n2 4\n"),
        ("4 1\n2\n1", "1 4\n1 2\n"),
        ("3 2 001\n2 7\n3 9 1 7\n2 9\n", "2 3 1\n7 1 2\n9 2 3\n"),
        ("3 1 10\n5 2\n6 1\n0\n", "1 3 10\n1 2\n5\n6\n0\n"),
        ("2 1 011 2\n5 1 2 7\n6 0 1 7\n", "1 2 11\n7 1 2\n5 1\n6 0\n"),
        ("2 1 100\n8 2\n9 1\n", "1 2\n1 2\n"),
        ("2 1 101\n8 2 4\n9 1 4\n", "1 2 1\n4 1 2\n"),
        ("2 1 111 1\n8 3 2 4\n9 5 1 4\n", "1 2 11\n4 1 2\n3\n5\n"),
    ] {
        for name in ["a.graph", "unnamed"] {
            let outcome = sandbox.write(name, graph).netkerf(&format!("convert {name} --format hmetis -o -"));
            assert_eq!(outcome.ok().stdout, hypergraph, "{name}: {graph}");
        }
    }
    assert_eq!(counts(sandbox.write("square.graph", SQUARE), "square.graph"), [4, 0, 5]);
    sandbox.write("one.xml", library(2, 9)).netkerf("assign square.graph --devices one.xml -o out").ok();
    sandbox.netkerf("verify square.graph out").ok();
    sandbox.netkerf("convert square.graph -o b.graph").fails(2, &["no format that netkerf writes"]);
}

#[test]
fn only_its_name_tells_what_a_triangle_is() {
    let (sandbox, triangle) = (Sandbox::new(), "3 3\n2 3\n1 3\n1 2\n");
    sandbox.write("a", triangle).netkerf("stats a").fails(1, &["both", ".graph", ".hgr"]);
    for (name, format) in [("a.graph", "METIS"), ("a.hgr", "hMETIS")] {
        assert_eq!(
            sandbox.write(name, triangle).netkerf(&format!("stats {name} --json")).json()["format"],
            format
        );
    }
}

#[test]
fn a_damaged_graph_is_refused() {
    for (text, words) in [
        ("4 5\n2 3 4\n1 3\n1 2 4\n", "ends after 3 of its 4 vertices"),
        ("4 5\n2 3 4\n1 3\n1 2 4\n1", "vertices 3 and 4 disagree"),
        ("2 1 1\n2 5\n1 6\n", "vertices 1 and 2 disagree"),
        ("2 2\n2\n1\n", "says 2 edges, but the file lists 1"),
        ("2 1\n1 2\n1\n", "cannot be a neighbour of vertex 1"),
        ("2 1 1\n2 5\n1\n", "lacks a weight"),
        ("2 1 1 2\n2 5\n1 5\n", "not a METIS format"),
    ] {
        Sandbox::new().write("a.graph", text).netkerf("stats a.graph").fails(1, &[words]);
    }
}
