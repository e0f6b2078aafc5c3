//! A board wire by wire, as a result leaves it to be built and a rerun finds it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Board, FpgaId};
use crate::base::decimal::Decimal;
use crate::base::spelling::listing;
use crate::netlist::Direction;

/// Pins that are joined to each other, and to the design's `ports`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct BoardWire {
    /// Empty for one that was taken off the board. It keeps its place, so that the others keep their numbers.
    pub ends: Vec<WireEnd>,
    /// With no end that drives, the outside does.
    pub ports: Vec<String>,
    pub standard: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct WireEnd {
    pub fpga: FpgaId,
    pub pin: String,
    /// The other pin, if it takes both of a pair.
    pub complement: Option<String>,
    /// An input, unless some bitstream has driven the wire from here. That one may still be loaded, so this is never
    /// forgotten.
    pub direction: Direction,
}

/// A voltage that the board brings to an FPGA.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct BoardSupply {
    pub fpga: FpgaId,
    /// A bank, or a VREF pin.
    pub place: String,
    pub is_reference: bool,
    pub volts: Decimal,
}

impl WireEnd {
    /// One that has never driven.
    pub(crate) fn new(fpga: FpgaId, pin: impl Into<String>) -> Self {
        Self { fpga, pin: pin.into(), complement: None, direction: Direction::Input }
    }

    /// Its FPGA, and its pin in the one case in which that is compared.
    pub(crate) fn key(&self) -> (FpgaId, String) {
        (self.fpga, self.pin.to_ascii_uppercase())
    }

    pub(crate) fn pins(&self) -> impl Iterator<Item = &String> {
        [&self.pin].into_iter().chain(&self.complement)
    }

    pub(crate) fn is_at(&self, fpga: FpgaId, pin: &str) -> bool {
        self.fpga == fpga && self.pin.eq_ignore_ascii_case(pin)
    }
}

impl BoardWire {
    pub(crate) fn driver(&self) -> Option<&WireEnd> {
        self.ends.iter().find(|end| end.direction.drives())
    }

    /// Whether it runs between FPGAs, and so may carry any signal that has the right ends.
    pub(crate) fn is_inner(&self) -> bool {
        self.ports.is_empty() && self.ends.len() > 1
    }
}

impl Board {
    /// The pins of `fpga` that its `wires` and its references take.
    pub(crate) fn soldered_pins(&self, fpga: FpgaId) -> impl Iterator<Item = &str> {
        let ends = self.wires.iter().flat_map(|wire| &wire.ends).filter(move |end| end.fpga == fpga);
        let references = self.supplies.iter().filter(move |it| it.fpga == fpga && it.is_reference);
        ends.flat_map(WireEnd::pins).chain(references.map(|supply| &supply.place)).map(String::as_str)
    }

    /// Sets one voltage.
    pub(crate) fn supply(&mut self, supply: BoardSupply) {
        match self.supplies.iter_mut().find(|known| known.is_at(&supply)) {
            Some(known) => *known = supply,
            None => self.supplies.push(supply),
        }
    }

    /// Adds to its `wires` what the links and the clocks of `linked`, a board of the same FPGAs, name and it lacks.
    pub(crate) fn add_link_wires(&mut self, linked: &Self) {
        let taken: FxHashSet<_> = self.wires.iter().flat_map(|wire| &wire.ends).map(WireEnd::key).collect();
        for link in &linked.links {
            let ends =
                link.pins.iter().map(|pins| [0, 1].map(|side| WireEnd::new(link.ends[side], &pins[side])));
            let new = ends.filter(|ends| !ends.iter().any(|end| taken.contains(&end.key())));
            self.wires.extend(new.map(|ends| BoardWire { ends: ends.into(), ..BoardWire::default() }));
        }
        for clock in &linked.clocks {
            let ends = clock.pins.iter().map(|(fpga, pin)| WireEnd::new(*fpga, pin));
            let new = ends.filter(|end| !taken.contains(&end.key()));
            self.wires
                .iter_mut()
                .find(|wire| wire.ports.contains(&clock.port))
                .into_iter()
                .for_each(|wire| wire.ends.extend(new.clone()));
        }
    }

    /// Takes from `other` what this board leaves open: who drives a wire between FPGAs, its standard, and the supplies.
    pub(crate) fn inherit(&mut self, other: &Self) {
        let fpgas: Vec<_> = other.fpgas.iter().map(|fpga| self.find(&fpga.name)).collect();
        let ends = other.wires.iter().flat_map(|wire| wire.ends.iter().map(move |end| (end, wire)));
        let known: FxHashMap<_, _> =
            ends.filter_map(|(end, wire)| Some(((fpgas[end.fpga]?, end.key().1), (end, wire)))).collect();
        for wire in &mut self.wires {
            let is_open = wire.is_inner() && wire.driver().is_none();
            for end in &mut wire.ends {
                let Some((was, old)) = known.get(&end.key()) else { continue };
                end.direction = if is_open { was.direction } else { end.direction };
                wire.standard = wire.standard.take().or_else(|| old.standard.clone());
            }
        }
        for supply in
            other.supplies.iter().filter_map(|it| Some(BoardSupply { fpga: fpgas[it.fpga]?, ..it.clone() }))
        {
            if !self.supplies.iter().any(|known| known.is_at(&supply)) {
                self.supplies.push(supply);
            }
        }
    }

    /// A wire as messages name it.
    pub(crate) fn wire_name(&self, wire: &BoardWire) -> String {
        let ends = wire.ends.iter().map(|end| format!("pin {} of {}", end.pin, self.fpgas[end.fpga].name));
        format!("the wire on {}", listing(wire.ports.iter().map(|port| format!("`{port}`")).chain(ends)))
    }

    /// Whether it is given wire by wire.
    pub(crate) fn is_wired(&self) -> bool {
        !self.wires.is_empty()
    }

    /// The first of the `wires` of `other` that this board lacks, or has with another driver, port or standard. FPGAs
    /// are known by their names.
    pub(crate) fn first_lacking<'o>(&self, other: &'o Self) -> Option<&'o BoardWire> {
        let place = |board: &Self, end: &WireEnd| (board.fpgas[end.fpga].name.clone(), end.key().1);
        let ends = self.wires.iter().flat_map(|wire| wire.ends.iter().map(move |end| (end, wire)));
        let own: FxHashMap<_, _> = ends.map(|(end, wire)| (place(self, end), wire)).collect();
        other.wires.iter().filter(|wire| !wire.ends.is_empty()).find(|wire| {
            let Some(&known) = own.get(&place(other, &wire.ends[0])) else { return true };
            let is_turned = match (known.driver(), wire.driver()) {
                (Some(was), Some(is)) => place(self, was) != place(other, is),
                (Some(was), None) => was.direction == Direction::Output && !wire.ports.is_empty(),
                (None, is) => is.is_some(),
            };
            is_turned
                || wire
                    .ends
                    .iter()
                    .any(|end| own.get(&place(other, end)).is_none_or(|&it| !std::ptr::eq(it, known)))
                || wire.ports.iter().any(|port| !known.ports.contains(port))
                || wire.ports.is_empty() != known.ports.is_empty()
                || known.standard.iter().zip(&wire.standard).any(|(a, b)| !a.eq_ignore_ascii_case(b))
        })
    }

    /// A Bookshelf terminal may be on several nets, and a port has one wire. So its further wires are `NAME#2` and so on.
    pub(crate) fn with_distinct_ports(mut self) -> Self {
        let mut taken: FxHashSet<_> = self.wires.iter().flat_map(|wire| wire.ports.clone()).collect();
        let mut counts = FxHashMap::<String, usize>::default();
        for port in self.wires.iter_mut().flat_map(|wire| &mut wire.ports) {
            let (name, count) = (port.clone(), counts.entry(port.clone()).or_default());
            *count += 1;
            while *count > 1 && *port == name {
                let numbered = format!("{name}#{count}");
                if taken.insert(numbered.clone()) { *port = numbered } else { *count += 1 }
            }
        }
        self
    }

    /// The ends of its `wires` on each FPGA.
    pub(crate) fn end_counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.fpgas.len()];
        self.wires.iter().flat_map(|wire| &wire.ends).for_each(|end| counts[end.fpga] += 1);
        counts
    }
}

impl BoardSupply {
    /// Whether the two are of one bank or one pin.
    pub(crate) fn is_at(&self, other: &Self) -> bool {
        (self.fpga, &self.place, self.is_reference) == (other.fpga, &other.place, other.is_reference)
    }
}
