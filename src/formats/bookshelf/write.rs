//! Writing a design's files.

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::files::Part;
use super::{Bookshelf, Grammar, Node};
use crate::base::codes::Code;
use crate::base::decimal::Decimal;
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::formats::atomic::Batch;
use crate::formats::source::{is_gz, is_standard_stream, without_gz};
use crate::netlist::{Name, NameMap};

impl Bookshelf {
    /// Writes the design as `path` and the files beside it, all or none, and returns their paths. The
    /// extension picks the form: `.net`, `.netD` or `.are`; `.blocks`; `.nodes`; or else an `.aux`.
    pub(crate) fn write(&self, path: &Path, inputs: &[PathBuf], run: &Run<'_>) -> Result<Vec<PathBuf>> {
        if is_standard_stream(path) {
            return Err(Error::usage("a Bookshelf design is several files", "name an .aux file to write"));
        }
        use Part::*;
        let forms = [Nodes, Outlines, Nets, AcmNets, AcmDirectedNets, Areas];
        let form = Part::of_path(path).filter(|part| forms.contains(part)).unwrap_or(Aux);
        let design = self.respelt(form, run);
        let parts = match form {
            Aux => design.parts(),
            AcmNets | AcmDirectedNets => vec![form, Areas],
            Areas => vec![AcmDirectedNets, Areas],
            _ => design.parts().split_off(1),
        };
        // An `.aux` lists its files between spaces.
        let stem = without_gz(path).file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let stem = if form == Aux { stem.replace(char::is_whitespace, "_").replace('#', "_") } else { stem };
        let suffix = if is_gz(path) { ".gz" } else { "" };
        let name = |part: Part| format!("{stem}.{part}{suffix}");
        let (mut batch, mut paths) = (Batch::new(inputs), Vec::new());
        for part in parts {
            run.check()?;
            let path = if part == form { path.into() } else { path.with_file_name(name(part)) };
            batch.add(&path, |out| design.write_part(part, &name, out))?;
            paths.push(path);
        }
        batch.commit(run).map(|()| paths)
    }

    /// Hands `add` the name and the writer of `stem.aux`, and of each file that it lists.
    pub(crate) fn write_each(
        &self,
        stem: &str,
        mut add: impl FnMut(&str, &dyn Fn(&mut dyn Write) -> io::Result<()>) -> Result<()>,
    ) -> Result<()> {
        let name = |part: Part| format!("{stem}.{part}");
        self.parts()
            .into_iter()
            .try_for_each(|part| add(&name(part), &|out| self.write_part(part, &name, out)))
    }

    /// The design in a grammar that `form` can hold, with a warning for what that loses.
    fn respelt(&self, form: Part, run: &Run<'_>) -> Cow<'_, Self> {
        let grammar = match (form, self.grammar) {
            (Part::Outlines, Grammar::Nodes | Grammar::Fpga) => Grammar::Floorplan,
            (Part::Nodes, Grammar::Floorplan) => Grammar::Nodes,
            (Part::AcmNets | Part::AcmDirectedNets | Part::Areas, _) => {
                self.warn_of_acm_losses(form == Part::AcmNets, run);
                return Cow::Borrowed(self);
            }
            _ => return Cow::Borrowed(self),
        };
        run.warn(
            Code::NotCarried,
            format!("a .{form} file cannot hold the nodes' outlines or types, or the pins' offsets"),
        );
        let mut design = Self { grammar, ..self.clone() };
        for node in self.node_ids() {
            let weights: Vec<_> = self.weights(node).map(|weight| weight.to_string()).collect();
            let detail = match weights.first() {
                None => "terminal".into(),
                Some(area) if grammar == Grammar::Floorplan => format!("softrectangular {area} 1 1"),
                Some(_) => String::new(),
            };
            design.nodes[node].detail = design.names.intern(&detail);
            design.nodes[node].weights = design.names.intern(&weights.join(" "));
        }
        for pin in &mut design.pins {
            pin.detail = design.names.intern(super::direction_letter(self.direction(*pin)));
        }
        Cow::Owned(design)
    }

    fn warn_of_acm_losses(&self, undirected: bool, run: &Run<'_>) {
        let renamed =
            self.acm_names().iter().zip(self.node_ids()).any(|(name, node)| name != self.node_name(node));
        let mut losses = self.extras();
        let more = [
            (renamed, "names"),
            (undirected && self.has_directions(), "pin directions"),
            (self.net_ids().any(|net| self.net_weight(net) != Decimal::ONE), "net weights"),
            (self.node_ids().any(|node| self.weights(node).count() > 1), "a node's further weights"),
            (self.net_ids().any(|net| self.pins(net).is_empty()), "nets with no pin"),
        ];
        losses.extend(more.iter().filter(|(lost, _)| *lost).map(|(_, what)| *what));
        super::convert::warn_of_losses("an ACM/SIGDA netlist", &losses, run);
    }

    /// The files of the design, its `.aux` first.
    fn parts(&self) -> Vec<Part> {
        let nodes = if self.grammar == Grammar::Floorplan { Part::Outlines } else { Part::Nodes };
        let placed = self.nodes.iter().any(|node| !node.place.is_empty()) || self.carries(Part::Rows);
        let mut parts = vec![Part::Aux, nodes, Part::Nets, Part::Weights];
        parts.extend(placed.then_some(Part::Places));
        parts.extend(self.carried.iter().map(|(part, _)| *part));
        parts.sort_by_key(|&part| part as u8);
        parts
    }

    pub(super) fn carries(&self, part: Part) -> bool {
        self.carried.iter().any(|(carried, _)| *carried == part)
    }

    /// `name` gives the name of each file, for the `.aux` to list.
    fn write_part(&self, part: Part, name: &dyn Fn(Part) -> String, out: &mut dyn Write) -> io::Result<()> {
        match part {
            Part::Aux => {
                let names: Vec<_> = self.parts().into_iter().skip(1).map(name).collect();
                writeln!(out, "{} : {}", self.keyword(), names.join(" "))
            }
            Part::Nodes | Part::Outlines => self.write_nodes(out),
            Part::Nets => self.write_nets(out),
            Part::Weights => self.write_weights(out),
            Part::Places => {
                self.write_banner("UCLA pl", out)?;
                let mut placed = self.nodes.iter().filter(|node| !node.place.is_empty());
                placed.try_for_each(|node| self.write_line("", node.name, node.place, out))
            }
            Part::AcmNets => self.write_acm_nets(&self.acm_names(), false, out),
            Part::AcmDirectedNets => self.write_acm_nets(&self.acm_names(), true, out),
            Part::Areas => self.write_areas(&self.acm_names(), out),
            _ => {
                let mut texts = self.carried.iter().filter(|(carried, _)| *carried == part);
                texts.try_for_each(|(_, text)| out.write_all(text.as_bytes()))
            }
        }
    }

    fn keyword(&self) -> &'static str {
        match self.grammar {
            Grammar::Fpga => "design",
            _ if self.carries(Part::Blocks) => "PartProb",
            _ if self.parts().contains(&Part::Places) => "RowBasedPlacement",
            _ if self.has_offsets() => "HGraphWPins",
            _ => "HGraph",
        }
    }

    /// The ISPD 2016 grammar has no banners, unless a node's line could pass for one.
    fn write_banner(&self, banner: &str, out: &mut dyn Write) -> io::Result<()> {
        let is_clear = || !self.node_ids().any(|node| super::grammar::is_maker(self.node_name(node)));
        if self.grammar == Grammar::Fpga && is_clear() { Ok(()) } else { writeln!(out, "{banner} 1.0\n") }
    }

    fn write_line(&self, indent: &str, name: Name, rest: Name, out: &mut dyn Write) -> io::Result<()> {
        let space = if rest.is_empty() { "" } else { " " };
        [indent, &self.names[name], space, &self.names[rest], "\n"]
            .iter()
            .try_for_each(|text| out.write_all(text.as_bytes()))
    }

    fn write_nodes(&self, out: &mut dyn Write) -> io::Result<()> {
        let terminals = self.terminal_count();
        match self.grammar {
            Grammar::Nodes => {
                writeln!(
                    out,
                    "UCLA nodes 1.0\n\nNumNodes : {}\nNumTerminals : {terminals}",
                    self.nodes.len()
                )?;
            }
            Grammar::Floorplan => {
                let is_soft = |node: &&Node| self.names[node.detail].starts_with(['s', 'S']);
                let soft = self.nodes.iter().filter(|node| !node.terminal).filter(is_soft).count();
                writeln!(out, "UCSC blocks 1.0\n\nNumSoftRectangularBlocks : {soft}")?;
                writeln!(
                    out,
                    "NumHardRectilinearBlocks : {}\nNumTerminals : {terminals}",
                    self.cell_count() - soft
                )?;
            }
            Grammar::Fpga => self.write_banner("UCLA nodes", out)?,
        }
        self.nodes.iter().try_for_each(|node| self.write_line("", node.name, node.detail, out))
    }

    fn write_nets(&self, out: &mut dyn Write) -> io::Result<()> {
        let fpga = self.grammar == Grammar::Fpga;
        if !fpga {
            writeln!(out, "UCLA nets 1.0\n\nNumNets : {}\nNumPins : {}", self.nets.len(), self.pins.len())?;
        }
        for net in self.net_ids() {
            let (name, pins) = (self.net_name(net), self.pins(net));
            let degree = pins.len();
            if fpga {
                writeln!(out, "net {name} {degree}")
            } else {
                writeln!(out, "NetDegree : {degree} {name}")
            }?;
            pins.iter()
                .try_for_each(|pin| self.write_line("\t", self.nodes[pin.node].name, pin.detail, out))?;
            out.write_all(if fpga { b"endnet\n" } else { b"" })?;
        }
        Ok(())
    }

    fn write_weights(&self, out: &mut dyn Write) -> io::Result<()> {
        self.write_banner("UCLA wts", out)?;
        // A file with nothing at all in it looks like the remains of a failure.
        out.write_all(if self.grammar == Grammar::Fpga { b"# name weight\n" } else { b"" })?;
        // Where a node and a net share a name, the first line with it is the node's and the second the net's.
        let (mut net_names, mut node_names) = (NameMap::default(), NameMap::default());
        self.nets.iter().filter(|net| !net.weight.is_empty()).for_each(|net| net_names.insert(net.name, ()));
        for id in self.node_ids() {
            let node = self.nodes[id];
            if !node.weights.is_empty() {
                self.write_line("", node.name, node.weights, out)?;
                node_names.insert(node.name, ());
            } else if net_names.get(node.name).is_some() {
                writeln!(out, "{} {}", self.node_name(id), self.weights(id).next().unwrap_or_default())?;
            }
        }
        let any_weighed = self.nets.iter().any(|net| !net.weight.is_empty());
        for net in &self.nets {
            if !net.weight.is_empty() {
                self.write_line("", net.name, net.weight, out)?;
            } else if any_weighed && node_names.get(net.name).is_some() {
                writeln!(out, "{} 1", &self.names[net.name])?;
            }
        }
        Ok(())
    }
}
