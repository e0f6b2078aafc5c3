//! A file read as a partition or as a start for one. It may be the `cells.csv` of a folder.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use super::Circuit;
use super::circuit::View;
use super::starts::Start;
use crate::base::codes::Code;
use crate::base::error::Result;
use crate::base::run::Run;
use crate::formats::{Source, lists};
use crate::hypergraph::{BlockId, VertexId};
use crate::netlist::{CellId, Direction};
use crate::output::{CellRow, is_cell_table, read_cells};
use crate::partition::replication::Layout;
use crate::system::device_number;

/// The homes or the copies among `rows`, as a list in which each stays on its line for an error to name.
fn as_list(source: &Source, rows: &[CellRow<'_>], of_copies: bool) -> Source {
    let devices = Vec::from_iter(rows.iter().map(|row| &*row.device).collect::<BTreeSet<_>>());
    let numbers: Option<Vec<u32>> = devices.iter().map(|name| device_number(name)).collect();
    let mut text = String::from("#\n");
    for row in rows {
        if row.is_copy == of_copies {
            let rank = devices.partition_point(|&name| name < &*row.device);
            let block = numbers.as_ref().map_or(rank as u32, |numbers| numbers[rank]);
            let _ = write!(text, "{} {block}", lists::on_one_line(row.cell.clone()));
        }
        text.push('\n');
    }
    Source::from_text(source.path(), text)
}

impl Circuit<'_> {
    /// The partition in a list or in a table of cells. Only a table has copies.
    pub(super) fn read_layout(&self, source: &Source, k: Option<usize>, run: &Run<'_>) -> Result<Layout> {
        if !is_cell_table(source) {
            return self.read_partition(source, k, run).map(Layout::new);
        }
        let rows = read_cells(source)?;
        let list = as_list(source, &rows, false);
        let homes = match self.with_simulation_cells(&list, &rows, k)? {
            Some(homes) => homes,
            None => self.read_partition(&list, k, run)?,
        };
        let copies = self.with_cells(|cells| lists::read_members(&as_list(source, &rows, true), cells))?;
        Ok(Layout::with_copies(
            homes,
            copies.into_iter().map(|(cell, to)| (VertexId::new(cell), to)).collect(),
        ))
    }

    /// The homes of a netlist's cells, if `list` lacks only those that no device gets since they are for simulation:
    /// they drive nothing, and none of their type is among the `rows`. Each goes where most of its nets are.
    fn with_simulation_cells(
        &self,
        list: &Source,
        rows: &[CellRow<'_>],
        k: Option<usize>,
    ) -> Result<Option<Vec<BlockId>>> {
        let (View::Netlist(flat, _), graph) = (self.view, self.graph()) else { return Ok(None) };
        let listed = self.with_cells(|cells| lists::read_fixed(list, cells, k))?;
        let types: BTreeSet<_> = rows.iter().map(|row| &*row.type_name).collect();
        let first = listed.iter().copied().flatten().next();
        let near: Vec<_> =
            graph.net_ids().map(|net| graph.pins(net).iter().find_map(|&pin| listed[pin])).collect();
        let beside = |vertex: VertexId| {
            let (cell, mut counts) = (CellId::new(vertex.index()), BTreeMap::<_, usize>::new());
            let drives = flat.cell_nets(cell).any(|(_, way)| way.is_some_and(Direction::drives));
            graph
                .nets(vertex)
                .iter()
                .filter_map(|&net| near[net])
                .for_each(|it| *counts.entry(it).or_default() += 1);
            let block = counts.into_iter().max_by_key(|&(_, count)| count).map(|(block, _)| block).or(first);
            block.filter(|_| !drives && !types.contains(flat.type_name(cell)))
        };
        Ok(graph.vertex_ids().map(|vertex| listed[vertex].or_else(|| beside(vertex))).collect())
    }

    /// The homes that a list or a table gives. It may be of an earlier version of the design, with other cells.
    pub(super) fn read_start(&self, source: &Source, k: usize, run: &Run<'_>) -> Result<Start> {
        let table = is_cell_table(source).then(|| read_cells(source)).transpose()?;
        let list = table.map(|rows| as_list(source, &rows, false));
        let source = list.as_ref().unwrap_or(source);
        let (start, strangers) = match self.view {
            View::Bookshelf(..) => (self.read_fixed(source, k, run)?, Vec::new()),
            _ => self.with_cells(|cells| lists::read_start(source, cells, k))?,
        };
        let listed = start.iter().flatten().count();
        if listed == 0 && !start.is_empty() {
            let remedy = "check that the file is for this design";
            return Err(source.file_error("the file gives a block to no cell of the design", remedy));
        }
        run.warn_of(Code::UnknownName, strangers, |names| {
            format!("{} lists cells that the design lacks: {names}", source.name())
        });
        if listed < start.len() {
            run.inform(format!("{} gives a block to {listed} of {} cells", source.name(), start.len()));
        }
        Ok(start)
    }
}
