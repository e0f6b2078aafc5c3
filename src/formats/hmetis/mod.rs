//! hMETIS hypergraphs, and METIS graphs.

mod metis;
mod read;
mod scan;
#[cfg(test)]
mod tests;

use std::io::{self, Write};

pub(crate) use metis::{read_either, read_graph};
pub(crate) use read::read;

use crate::hypergraph::{Hypergraph, Scale, Weight};

/// Writes `graph`, with only those weights that say something.
pub(crate) fn write(graph: &Hypergraph, out: &mut dyn Write) -> io::Result<()> {
    let (net_scale, vertex_scale) = (graph.net_scale(), graph.vertex_scale());
    // Other tools skip blank lines, so a net with no pin needs a weight to be seen.
    let net_weights = graph
        .net_ids()
        .any(|net| graph.net_weight(net) != net_scale.steps_per_unit() || graph.pins(net).is_empty());
    let vertex_weights =
        graph.vertex_ids().any(|vertex| graph.weights(vertex) != [vertex_scale.steps_per_unit()]);
    let form = match (vertex_weights, net_weights) {
        (false, false) => "",
        (false, true) => " 1",
        (true, false) => " 10",
        (true, true) => " 11",
    };
    writeln!(out, "{} {}{form}", graph.net_count(), graph.vertex_count())?;
    let mut line = Vec::new();
    for net in graph.net_ids() {
        let pins = graph.pins(net).iter().map(|pin| (pin.index() as Weight + 1, Scale::default()));
        write_row(
            net_weights.then(|| (graph.net_weight(net), net_scale)).into_iter().chain(pins),
            &mut line,
            out,
        )?;
    }
    if vertex_weights {
        graph.vertex_ids().try_for_each(|v| {
            write_row(graph.weights(v).iter().map(|&weight| (weight, vertex_scale)), &mut line, out)
        })?;
    }
    Ok(())
}

fn write_row(
    numbers: impl Iterator<Item = (Weight, Scale)>,
    line: &mut Vec<u8>,
    out: &mut dyn Write,
) -> io::Result<()> {
    line.clear();
    let mut digits = itoa::Buffer::new();
    for (number, scale) in numbers {
        if scale == Scale::default() {
            line.extend_from_slice(digits.format(number).as_bytes());
        } else {
            write!(line, "{}", scale.amount(number))?;
        }
        line.push(b' ');
    }
    line.pop();
    line.push(b'\n');
    out.write_all(line)
}
