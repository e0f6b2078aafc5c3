//! The cases of the EDA Elite Challenge 2024: a design and a board in four files. `formats/elite.md`
//! describes them.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Source;
use super::words::{lines, quoted, words};
use crate::base::decimal::Decimal;
use crate::base::error::{Error, Result};
use crate::base::limits::BOARD_FPGAS;
use crate::base::run::Run;
use crate::base::spelling::nearest;
use crate::hypergraph::{BlockId, Hypergraph, HypergraphBuilder, VertexId, Weight, Wiring};
use crate::partition::replication::Layout;
use crate::target::{Board, DeviceLibrary, DeviceType, Fpga, FpgaId, Link};

/// The file that holds an answer.
pub(crate) const ANSWER_FILE: &str = "design.fpga.out";
/// The contest's resources, in the order of their columns.
const RESOURCES: [&str; 8] = ["ff", "lut", "bufg", "tbuf", "dcm", "bram", "dsp", "pp"];
/// Marks a copy in an answer.
const COPY: char = '*';

/// What a case holds besides its hypergraph, in which a net's wires are its weight.
#[derive(Debug)]
pub(crate) struct Case {
    /// The name of each vertex.
    pub nodes: Vec<String>,
    /// A device type for each FPGA, under its name.
    pub library: DeviceLibrary,
    pub board: Board,
    /// The three files beside the `.info`.
    pub files: Vec<PathBuf>,
}

/// Reads the case whose `.info` file is `info`.
pub(crate) fn read(info: &Source, run: &Run<'_>) -> Result<(Hypergraph, Case)> {
    let beside = |extension: &str| {
        let name = format!("{}.{extension}", info.stem());
        let packed = format!("{name}.gz");
        info.open_beside(if !info.beside(&name).exists() && info.beside(&packed).exists() {
            packed
        } else {
            name
        })
    };
    let (library, mut board) = read_fpgas(info)?;
    let (are, net, topo) = (beside("are")?, beside("net")?, beside("topo")?);
    read_links(&topo, &mut board)?;
    let mut builder = HypergraphBuilder::new(RESOURCES.len());
    let (mut nodes, mut vertices) = (Vec::new(), FxHashMap::default());
    for (index, line) in lines(are.text()).enumerate() {
        run.poll(index)?;
        let (name, needs) = row::<8>(&are, line, "a node and its eight needs")?;
        let vertex =
            builder.add_vertex(&needs.map(Weight::from)).map_err(|error| error.at(are.location_of(line)))?;
        if name.ends_with(COPY) || vertices.insert(name, vertex).is_some() {
            let cause = format!("the node {} is listed twice, or ends in the mark of a copy", quoted(name));
            return Err(are.error_at(name, cause, "rename it"));
        }
        nodes.push(name.to_owned());
    }
    for (index, line) in lines(net.text()).enumerate() {
        run.poll(index)?;
        let mut fields = words(line);
        let (Some(source), Some(weight)) = (fields.next(), fields.next()) else {
            return Err(net.error_at(
                line,
                "this net has no weight",
                "give its source, its weight and its sinks",
            ));
        };
        let (wires, pins) = (number(&net, weight)?, [source].into_iter().chain(fields));
        let pins = pins.map(|name| find(&net, name, &vertices, "node")).collect::<Result<Vec<VertexId>>>()?;
        let wiring = Wiring { driver: Some(pins[0]), wires, ..Wiring::default() };
        builder.add_wired_net(pins, wires.into(), wiring).map_err(|error| error.at(net.location_of(line)))?;
    }
    let files = [are.path(), net.path(), topo.path()].map(Path::to_owned).into();
    Ok((builder.build(), Case { nodes, library, board, files }))
}

fn read_fpgas(info: &Source) -> Result<(DeviceLibrary, Board)> {
    let mut library = DeviceLibrary::new(info.stem());
    let mut board = Board { name: info.stem(), ..Board::default() };
    for line in lines(info.text()) {
        let (name, [signals, capacities @ ..]) =
            row::<9>(info, line, "an FPGA, its most signals and eight capacities")?;
        let mut device = DeviceType::new(name, Decimal::ONE, signals);
        device.resources =
            RESOURCES.iter().zip(capacities).map(|(&name, count)| (name.into(), count.into())).collect();
        let count = BOARD_FPGAS.check(board.fpgas.len() as u64 + 1, || "this FPGA".into());
        count.and_then(|()| library.add_device(device)).map_err(|error| error.at(info.location_of(name)))?;
        board.fpgas.push(Fpga { name: name.into(), device: board.fpgas.len(), group: None });
    }
    if board.fpgas.is_empty() {
        return Err(info.file_error("the file lists no FPGA", "give a line for each"));
    }
    Ok((library, board))
}

fn read_links(topo: &Source, board: &mut Board) -> Result<()> {
    let (mut lines, remedy) =
        (lines(topo.text()), "give the most hops on a line of its own, and then two FPGAs on each");
    let first = lines.next().ok_or_else(|| topo.file_error("the file is empty", remedy))?;
    board.most_hops = Some(number(topo, first).map_err(|error| error.with_remedy(remedy))?);
    let (fpgas, mut linked) = (directory(board.fpgas.iter().map(|fpga| &fpga.name)), FxHashSet::default());
    for line in lines {
        let [a, b] = words(line).collect::<Vec<_>>()[..] else {
            return Err(topo.error_at(line, "this line is no link", remedy));
        };
        let [a, b]: [FpgaId; 2] = [find(topo, a, &fpgas, "FPGA")?, find(topo, b, &fpgas, "FPGA")?];
        if a != b && linked.insert([a.min(b), a.max(b)]) {
            board.links.push(Link {
                ends: [a, b],
                wires: None,
                slots: None,
                pins: Vec::new(),
                delay: Decimal::ONE,
            });
        }
    }
    Ok(())
}

impl Case {
    /// Writes a line for each FPGA of the board. `fpgas` are those of the layout's blocks.
    pub(crate) fn write_answer(
        &self,
        layout: &Layout,
        fpgas: &[FpgaId],
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let mut lines: Vec<String> = self.board.fpgas.iter().map(|fpga| format!("{}:", fpga.name)).collect();
        for (vertex, name) in self.nodes.iter().enumerate() {
            for (index, block) in layout.instances(VertexId::new(vertex)).enumerate() {
                let line = &mut lines[fpgas[block]];
                line.extend([" ", name]);
                line.extend((index > 0).then_some(COPY));
            }
        }
        lines.iter().try_for_each(|line| writeln!(out, "{line}"))
    }

    /// Reads anyone's answer, as a layout whose blocks are the board's FPGAs.
    pub(crate) fn read_answer(&self, source: &Source) -> Result<Layout> {
        let (fpgas, nodes) =
            (directory(self.board.fpgas.iter().map(|fpga| &fpga.name)), directory(self.nodes.iter()));
        let (mut homes, mut copies) = (vec![None; self.nodes.len()], Vec::new());
        for line in lines(source.text()) {
            let mut fields = words(line);
            let label = fields.next().unwrap_or(line);
            let fpga: BlockId = find(source, label.strip_suffix(':').unwrap_or(label), &fpgas, "FPGA")?;
            for field in fields {
                let vertex: VertexId = find(source, field.trim_end_matches(COPY), &nodes, "node")?;
                if field.ends_with(COPY) {
                    copies.push((vertex, fpga));
                } else if homes[vertex].replace(fpga).is_some() {
                    let cause = format!("the node {} is placed twice", quoted(field));
                    return Err(Error::mismatch(cause).at(source.location_of(field)));
                }
            }
        }
        let home = |(home, name): (Option<BlockId>, &String)| {
            home.ok_or_else(|| {
                Error::mismatch(format!("{} does not place the node {}", source.name(), quoted(name)))
            })
        };
        Ok(Layout::with_copies(homes.into_iter().zip(&self.nodes).map(home).collect::<Result<_>>()?, copies))
    }
}

fn directory<'n, I: From<usize>>(names: impl Iterator<Item = &'n String>) -> FxHashMap<&'n str, I> {
    names.enumerate().map(|(index, name)| (name.as_str(), I::from(index))).collect()
}

fn find<I: Copy>(source: &Source, name: &str, known: &FxHashMap<&str, I>, kind: &str) -> Result<I> {
    known.get(name).copied().ok_or_else(|| {
        let mut names: Vec<&str> = known.keys().copied().collect();
        names.sort_unstable();
        let list = if kind == "node" { ".are" } else { ".info" };
        let remedy = nearest(name, names)
            .map_or(format!("list it in the {list} file"), |near| format!("did you mean `{near}`?"));
        source.error_at(name, format!("there is no {kind} {}", quoted(name)), remedy)
    })
}

/// A line of a name and `N` numbers, which are `what`.
fn row<'s, const N: usize>(source: &Source, line: &'s str, what: &str) -> Result<(&'s str, [u32; N])> {
    let mut fields = words(line);
    let name = fields.next().unwrap_or(line);
    let numbers = fields.map(|word| number(source, word)).collect::<Result<Vec<u32>>>()?;
    let refuse = |found: Vec<u32>| {
        source.error_at(
            line,
            format!("this line has {} numbers, not {N}", found.len()),
            format!("give {what}"),
        )
    };
    Ok((name, numbers.try_into().map_err(refuse)?))
}

fn number(source: &Source, word: &str) -> Result<u32> {
    let refuse = |_| {
        source.error_at(
            word,
            format!("{} is no count", quoted(word)),
            "give a whole number from 0 to 2^32 - 1",
        )
    };
    word.parse().map_err(refuse)
}
