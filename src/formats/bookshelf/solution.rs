//! Partitions of a design, as `.sol` files or as plain lists.

use std::io::{self, Write};
use std::path::Path;

use super::blocks::{Block, node_blocks};
use super::files::Part;
use super::grammar::{each_statement, field, statements};
use super::{Bookshelf, NodeId, NodeModel};
use crate::base::error::{Error, Result};
use crate::base::limits::FLAT_CELLS;
use crate::base::run::Run;
use crate::formats::Source;
use crate::formats::lists::{self, Items};
use crate::formats::words::{quoted, words};
use crate::hypergraph::{BlockId, VertexId};
use crate::netlist::NameMap;

impl Bookshelf {
    /// The block of each vertex of the partition `model`, from a `.sol` file or a list. A terminal that
    /// is given none goes where the `.fix` file says, or else with a node that it is wired to.
    pub(crate) fn read_partition(
        &self,
        model: &NodeModel,
        source: &Source,
        k: Option<usize>,
        run: &Run<'_>,
    ) -> Result<Vec<BlockId>> {
        let mut blocks = self.read_blocks_of_vertices(model, source, k, run)?;
        for fixed in self.fixed.iter().filter(|fixed| self.nodes[fixed.node].terminal) {
            if let Some(vertex) = model.vertices[fixed.node] {
                blocks[vertex] =
                    blocks[vertex].or_else(|| fixed.blocks.iter().find_map(|block| block.regular()));
            }
        }
        let graph = &model.graph;
        let near: Vec<_> =
            graph.net_ids().map(|net| graph.pins(net).iter().find_map(|&pin| blocks[pin])).collect();
        let block = |vertex: VertexId| match blocks[vertex] {
            Some(block) => Ok(block),
            None if self.nodes[model.nodes[vertex]].terminal => {
                Ok(graph.nets(vertex).iter().find_map(|&net| near[net]).unwrap_or_default())
            }
            None => Err(source.file_error(
                format!("node {} is given no block", quoted(self.node_name(model.nodes[vertex]))),
                "list every node, and check that the file is for this design",
            )),
        };
        graph.vertex_ids().map(block).collect()
    }

    /// The block that a `.sol` file or a list gives to each vertex of `model`, if it gives one.
    pub(crate) fn read_blocks_of_vertices(
        &self,
        model: &NodeModel,
        source: &Source,
        k: Option<usize>,
        run: &Run<'_>,
    ) -> Result<Vec<Option<BlockId>>> {
        let names_a_block =
            |line| field(line).is_some_and(|(_, list)| words(list).any(|w| Block::parse(w).is_ok()));
        if !statements(source).take(8).any(names_a_block) {
            let name = |vertex: usize| self.node_name(model.nodes[vertex]).to_owned();
            return lists::read_fixed(
                source,
                Items { noun: "node", count: model.nodes.len(), name: Some(&name) },
                k,
            );
        }
        let mut nodes = NameMap::default();
        self.node_ids().for_each(|node| nodes.insert(self.nodes[node].name, node));
        let mut blocks = vec![None; model.nodes.len()];
        each_statement(source, run, |line| {
            let most = k.unwrap_or(FLAT_CELLS.most as usize);
            let Some((name, listed)) = node_blocks(source, line, most)? else { return Ok(()) };
            let node = self.names.find(name).and_then(|name| nodes.get(name));
            let Some(vertex) = model.vertices[node.ok_or_else(|| self.unknown_node(name))?] else {
                return Ok(());
            };
            for block in listed.iter().filter_map(|block| block.regular()) {
                if blocks[vertex].replace(block).is_some() {
                    return Err(Error::input(
                        format!("node {} is in two blocks", quoted(name)),
                        "give it one",
                    ));
                }
            }
            Ok(())
        })?;
        Ok(blocks)
    }

    /// Whether a partition that is written to `path` should be a `.sol` file.
    pub(crate) fn is_solution(path: &Path) -> bool {
        Part::of_path(path) == Some(Part::Solution)
    }

    /// Writes the `.sol` file of `blocks`, which has one out of `k` for each vertex of the partition `model`.
    pub(crate) fn write_solution(
        &self,
        model: &NodeModel,
        blocks: &[BlockId],
        k: usize,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let mut pad_blocks = vec![0; self.nodes.len()];
        let mut pad_count = self.blocks.as_ref().map_or(0, |blocks| blocks.pad_blocks);
        for fixed in &self.fixed {
            if let Some(&Block::Pad(pad)) = fixed.blocks.first() {
                pad_blocks[fixed.node] = pad;
                pad_count = pad_count.max(pad as usize + 1);
            }
        }
        writeln!(out, "UCLA sol 1.0\n\nRegular partitions : {k}\nPad partitions : {pad_count}")?;
        writeln!(out, "Fixed Pads : {}\nFixed NonPads : {}", self.terminal_count(), self.cell_count())?;
        let terminals = self.node_ids().filter(|&node| self.nodes[node].terminal);
        terminals.chain(self.cells()).try_for_each(|node: NodeId| match model.vertices[node] {
            Some(vertex) => writeln!(out, "{} : b{}", self.node_name(node), blocks[vertex]),
            None => writeln!(out, "{} : pb{}", self.node_name(node), pad_blocks[node]),
        })
    }
}
