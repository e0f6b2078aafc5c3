use proptest::prelude::*;

use super::*;
use crate::base::error::Result;
use crate::base::run::with_threads;
use crate::formats::{Source, seeded};
use crate::hypergraph::{HypergraphBuilder, VertexId};

fn parse(text: &str) -> Result<Hypergraph> {
    with_threads(1, |run| read(&Source::from_text("a.hgr", text), run))
}

fn written(graph: &Hypergraph) -> String {
    let mut text = Vec::new();
    write(graph, &mut text).unwrap();
    String::from_utf8(text).unwrap()
}

#[test]
fn untidy_files_mean_the_same_as_tidy_ones() {
    for (untidy, tidy) in [
        ("% c\n\n 2\t3 \r\n1 2 2 % twice\n\n% c\n 3  1", "2 3\n1 2\n3 1\n"),
        ("1 2 011\n3.0 1 2\n1e3\n00000000012\n\n", "1 2 11\n3 1 2\n1000\n12\n"),
        ("3 2\n1\n\n2 1\n\n", "3 2 1\n1 1\n1\n1 2 1\n"),
        ("2 2 10\n\n1 2\n\n0\n5\n", "2 2 11\n1\n1 1 2\n0\n5\n"),
        ("1 2 10\n1 2\n1 0\n2 7 % two resources\n% end", "1 2 10\n1 2\n1 0\n2 7\n"),
        ("0 0", "0 0\n"),
        ("2 2 11\n1.50 1 2\n1 2\n.5\n125e-2\n", "2 2 11\n1.5 1 2\n1 2\n0.5\n1.25\n"),
    ] {
        assert_eq!(written(&parse(untidy).unwrap()), tidy);
    }
}

#[test]
fn errors_give_the_place_and_the_cause() {
    for (text, expected) in [
        ("", "a.hgr: the file has no header"),
        ("5\n", "a.hgr:1:1: the header is not"),
        ("1 2 7\n", "a.hgr:1:5: `7` is not an hMETIS format"),
        ("1 2 1\n9 1  0\n", "a.hgr:2:6: pin `0` is not a vertex"),
        ("1 2\n1 4294967297\n", "a.hgr:2:3: pin `4294967297` is not a vertex"),
        ("1 2\n1 2x 1 1 1 1\n", "a.hgr:2:3: `2x` is not a number"),
        ("1 2 10\n1 2\n-1\n1\n", "a.hgr:3:1: `-1` is not a number"),
        ("1 2 10\n1 2\n1 1\n1\n", "a.hgr:3:1: a vertex has 2 weights, not 1"),
        ("1 2 1\n18446744073709551615 1 2\n", "a.hgr:2:1: the net weights add up to more"),
        ("2 2\n1 2\n", "a.hgr:2:4: the file ends after 1 of its 2 nets"),
        ("1 2 10\n1 2\n", "a.hgr:2:4: the file ends after 0 of its 2 vertex weights"),
        ("1 2\n1 2\n5\n6\n", "a.hgr:3:1: the file has more rows"),
    ] {
        let message = parse(text).unwrap_err().to_string();
        assert!(message.starts_with(expected), "{message}");
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn writing_and_reading_gives_the_same_hypergraph(
        resources in 1..3usize,
        weights in prop::collection::vec(prop_oneof![Just(1), 0..100i64, (0..40).prop_map(|n| 3i64 << n)], 2..60),
        nets in prop::collection::vec((prop::collection::vec(0..60usize, 0..6), 0..12_000_000i64), 0..20),
    ) {
        let mut builder = HypergraphBuilder::new(resources);
        let vertices: Vec<VertexId> =
            weights.chunks_exact(resources).map(|weights| builder.add_vertex(weights).unwrap()).collect();
        for (pins, weight) in nets {
            builder.add_net(pins.iter().map(|pin| vertices[pin % vertices.len()]), weight).unwrap();
        }
        let graph = builder.build();
        prop_assert_eq!(parse(&written(&graph)).unwrap(), graph);
    }
}
