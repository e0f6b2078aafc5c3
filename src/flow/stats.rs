//! The size of a design.

use std::collections::BTreeMap;

use serde::Serialize;

use super::Design;
use super::design::Content;
use crate::base::warning::Warning;

/// Counts of a flat design.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Stats {
    /// The name of the top module, or else of the file.
    pub name: String,
    /// The name of the format that it was read from.
    pub format: String,
    /// The cells. Constants, plain wires and terminals are not cells.
    pub cells: usize,
    /// The port bits, or the terminals of a Bookshelf design.
    pub ports: usize,
    /// The nets that a cell or a port is on; in Bookshelf and hMETIS, every net listed.
    pub nets: usize,
    /// The places where a net meets a cell or a terminal.
    pub pins: usize,
    /// The number of cells of each type, by the name that a device library's rules see.
    pub cell_types: BTreeMap<String, usize>,
    /// The warnings of reading it.
    pub warnings: Vec<Warning>,
}

impl Design {
    /// Counts the cells, ports, nets and pins.
    pub fn stats(&self) -> Stats {
        let mut cell_types = BTreeMap::new();
        let mut tally = |name: &str, count: usize| match cell_types.get_mut(name) {
            Some(total) => *total += count,
            None => cell_types.extend((count > 0).then(|| (name.to_owned(), count))),
        };
        let (ports, nets, pins) = match self.content() {
            Content::Hypergraph(graph) => {
                tally("$node", graph.vertex_count());
                (0, graph.net_count(), graph.pin_count())
            }
            Content::Bookshelf(design, _) => {
                design.cells().for_each(|node| tally(design.node_type(node), 1));
                (design.terminal_count(), design.net_count(), design.pin_count())
            }
            Content::Netlist(flat, _) => {
                let (netlist, mut counts, mut pins) = (&flat.netlist, vec![0; flat.netlist.shapes.len()], 0);
                for (cell, signals) in flat.module().cells() {
                    counts[cell.shape] += 1;
                    pins += signals.iter().filter(|&&signal| flat.net(signal).wire().is_some()).count();
                }
                netlist
                    .shapes
                    .ids()
                    .for_each(|id| tally(&netlist.names[netlist.shapes[id].type_name], counts[id]));
                (flat.module().port_bit_count(), flat.net_count(), pins)
            }
        };
        let (name, format) = (self.name().into(), self.format().to_string());
        Stats {
            name,
            format,
            cells: cell_types.values().sum(),
            ports,
            nets,
            pins,
            cell_types,
            warnings: self.warnings().to_vec(),
        }
    }
}
