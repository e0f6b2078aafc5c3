//! The ACM/SIGDA and ISPD98 netlists: `.net` or `.netD`, with `.are`. Cells are `a0`, `a1` and so on,
//! and pads are `p1`, `p2` and so on.

use std::io::{self, Write};

use super::grammar::{each_statement, name_and_rest};
use super::read::Reader;
use super::{Bookshelf, NodeId, Pin, direction_letter, grammar};
use crate::base::error::{Error, Result};
use crate::base::limits::{FLAT_CELLS, FLAT_NETS, FLAT_PINS};
use crate::formats::Source;
use crate::formats::words::quoted;
use crate::netlist::Name;

impl Reader<'_> {
    fn acm_node(&mut self, name: &str) -> Result<NodeId> {
        match self.find_node(name) {
            Some(node) => Ok(node),
            None if self.nodes_listed => Err(self.design.unknown_node(name)),
            None if name.strip_prefix('p').is_some_and(|number| number.parse::<u32>().is_ok()) => {
                self.add_node(name, true, "terminal")
            }
            None => self.add_node(name, false, ""),
        }
    }

    pub(super) fn read_areas(&mut self, source: &Source) -> Result<()> {
        each_statement(source, self.run, |line| {
            let (name, numbers) = name_and_rest(line);
            let node = self.acm_node(name)?;
            self.design.nodes[node].weights = self.weights(source, name, numbers)?;
            Ok(())
        })
    }

    pub(super) fn read_acm_nets(&mut self, source: &Source) -> Result<()> {
        // A zero; the counts of pins, nets and nodes; and the number of the last cell.
        let mut header: Vec<i64> = Vec::new();
        each_statement(source, self.run, |line| match line.parse() {
            Ok(number) if self.design.nets.is_empty() && header.len() < 5 => {
                header.push(number);
                self.obey_header(&header, source)
            }
            _ => self.read_acm_pin(line),
        })?;
        // Some writers put 0 for a count that they do not know.
        let claim = |at: usize| header.get(at).filter(|&&count| count > 0).map(|&count| count as u64);
        if (1..5).contains(&header.len()) && self.design.nets.is_empty() {
            return self.refuse_as_short(source, "the file ends inside its header".into());
        }
        self.check_net_counts(source, [claim(2), claim(1)], false)
    }

    /// An `.are` file lists every cell, so one that the nets have added shows where it ends.
    pub(super) fn check_areas(&self, source: &Source) -> Result<()> {
        match self.design.cells().find(|&node| self.design.nodes[node].weights.is_empty()) {
            Some(node) => self.refuse_as_short(
                source,
                format!("the file gives no area for {}", quoted(self.design.node_name(node))),
            ),
            None => Ok(()),
        }
    }

    /// Checks the header's latest number. With no list of nodes, the whole header says which there are.
    fn obey_header(&mut self, header: &[i64], source: &Source) -> Result<()> {
        let (limit, claim) = match *header {
            [_, pins] => (FLAT_PINS, pins),
            [_, _, nets] => (FLAT_NETS, nets),
            [_, _, _, nodes] => (FLAT_CELLS, nodes),
            [_, _, _, nodes, last_cell]
                if self.design.nodes.is_empty() && (-1..nodes).contains(&last_cell) =>
            {
                if nodes > source.bytes().len() as i64 + (1 << 16) {
                    let cause = format!("the header claims {nodes} nodes, far more than the file can name");
                    return Err(Error::input(cause, "correct the header, or list the nodes in an .are file"));
                }
                let cells = (0..=last_cell).map(|cell| format!("a{cell}"));
                let mut names = cells.chain((1..nodes - last_cell).map(|pad| format!("p{pad}")));
                return names.try_for_each(|name| self.acm_node(&name).map(drop));
            }
            _ => return Ok(()),
        };
        limit.check(claim.max(0) as u64, || format!("the header's {claim}"))
    }

    fn read_acm_pin(&mut self, line: &str) -> Result<()> {
        let (name, rest) = name_and_rest(line);
        let (mark, rest) = name_and_rest(rest);
        match mark {
            "s" | "S" => self.design.open_net(Name::EMPTY, Name::EMPTY),
            "l" | "L" if !self.design.nets.is_empty() => {}
            _ => {
                let remedy = "write `name s` for the first pin of a net, and `name l` for the others";
                return Err(Error::input(format!("the pin of {} is on no net", quoted(name)), remedy));
            }
        }
        let detail = self.design.names.intern(direction_letter(grammar::direction(rest)));
        let node = self.acm_node(name)?;
        self.design.pins.push(Pin { node, detail });
        Ok(())
    }
}

impl Bookshelf {
    /// The name that each node must take.
    pub(super) fn acm_names(&self) -> Vec<String> {
        let (mut cells, mut pads) = (0.., 1..);
        let mut name = |terminal| {
            let (letter, numbers) = if terminal { ('p', &mut pads) } else { ('a', &mut cells) };
            format!("{letter}{}", numbers.next().unwrap_or(0))
        };
        self.nodes.iter().map(|node| name(node.terminal)).collect()
    }

    pub(super) fn write_acm_nets(
        &self,
        names: &[String],
        directed: bool,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let nets = self.net_ids().filter(|&net| !self.pins(net).is_empty()).count();
        let last_cell = self.cell_count() as i64 - 1;
        writeln!(out, "0\n{}\n{nets}\n{}\n{last_cell}", self.pins.len(), self.nodes.len())?;
        for (position, &pin) in self.net_ids().flat_map(|net| self.pins(net).iter().enumerate()) {
            write!(out, "{} {}", names[pin.node], if position == 0 { 's' } else { 'l' })?;
            match (directed, position) {
                (true, _) => writeln!(out, " {}", direction_letter(self.direction(pin))),
                (false, 0) => writeln!(out, " 1"),
                (false, _) => writeln!(out),
            }?;
        }
        Ok(())
    }

    pub(super) fn write_areas(&self, names: &[String], out: &mut dyn Write) -> io::Result<()> {
        let area = |node| self.weights(node).next().unwrap_or_default();
        self.node_ids().try_for_each(|node| writeln!(out, "{} {}", names[node], area(node)))
    }
}
