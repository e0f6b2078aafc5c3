//! From numbered nets and their names to wires and assignments.

use rustc_hash::FxHashMap;

use super::syntax::Bit;
use crate::netlist::{Direction, Module, Name, NameMap, Names, PropertyList, Range, Signal, WireId};

/// A port or a named wire. Its bits follow those of the one before.
pub(super) struct Declared {
    pub name: Name,
    pub direction: Option<Direction>,
    pub range: Option<Range>,
    pub properties: PropertyList,
}

/// A module's nets. Until [`Self::finish`], the wire of a signal is a net's position here.
#[derive(Default)]
pub(super) struct Nets {
    /// One more than the position of each net, by its number in the file. Yosys counts them from 2.
    dense: Vec<u32>,
    sparse: FxHashMap<u32, u32>,
    numbers: Vec<u32>,
    declared: Vec<Declared>,
    bits: Vec<Signal>,
}

impl Nets {
    pub fn signal(&mut self, bit: Bit) -> Signal {
        let number = match bit {
            Bit::Constant(constant) => return constant.into(),
            Bit::Net(number) => number,
        };
        if number as usize >= self.dense.len() && number as usize <= 2 * self.numbers.len() + 64 {
            self.dense.resize(number as usize + 1, 0);
        }
        let slot = match self.dense.get_mut(number as usize) {
            Some(slot) if *slot > 0 || !self.sparse.contains_key(&number) => slot,
            _ => self.sparse.entry(number).or_default(),
        };
        if *slot == 0 {
            self.numbers.push(number);
            *slot = self.numbers.len() as u32;
        }
        WireId(*slot - 1).into()
    }

    pub fn declare(&mut self, declared: Declared, bits: &[Bit]) {
        self.declared.push(declared);
        for &bit in bits {
            let signal = self.signal(bit);
            self.bits.push(signal);
        }
    }

    /// Gives `module` its ports and wires, and puts its pins on them. Each net has one wire that the pins
    /// are on, and that feeds its other names. `known` is a scratch table.
    pub fn finish(self, module: &mut Module, names: &mut Names, known: &mut NameMap<(WireId, usize)>) {
        known.clear();
        // The net of each wire, and how fit the wire is to stand for it: the lower, the fitter.
        let mut wires: Vec<(Signal, u8)> = Vec::new();
        for are_ports in [true, false] {
            let mut rest = &self.bits[..];
            for &Declared { name, direction, range, properties } in &self.declared {
                let bits = rest.split_off(..range.map_or(1, Range::width)).unwrap_or_default();
                let is_same = |&(first, width): &(WireId, usize)| {
                    width == bits.len()
                        && wires[first.index()..].iter().zip(bits).all(|(wire, &bit)| wire.0 == bit)
                };
                let first = match known.get(name) {
                    _ if direction.is_some() != are_ports => continue,
                    Some(earlier) if is_same(&earlier) => earlier.0,
                    earlier => {
                        let name = earlier.map_or(name, |_| names.fresh_like(name));
                        let first = add_declaration(module, name, direction, range);
                        let rank = rank(direction, &names[name]);
                        wires.extend(bits.iter().map(|&bit| (bit, rank)));
                        known.insert(name, (first, bits.len()));
                        first
                    }
                };
                if !properties.is_empty() {
                    module.wire_properties.insert(first, properties);
                }
            }
        }
        let mut chosen: Vec<Option<WireId>> = vec![None; self.numbers.len()];
        for (wire, &(signal, rank)) in module.wires().zip(&wires) {
            if let Some(net) =
                signal.wire().filter(|&net| chosen[net].is_none_or(|other| rank < wires[other].1))
            {
                chosen[net] = Some(wire);
            }
        }
        let mut nameless = |number| module.add_wire(names.fresh(&format!("$net{number}")));
        let chosen: Vec<WireId> = chosen
            .into_iter()
            .zip(self.numbers)
            .map(|(wire, number)| wire.unwrap_or_else(|| nameless(number)))
            .collect();
        let resolve = |signal: Signal| signal.map(|net| chosen[net].into());
        for (wire, &(signal, _)) in module.wires().zip(&wires) {
            if resolve(signal) != wire.into() {
                module.add_assign(wire, resolve(signal));
            }
        }
        for cell in module.cell_ids() {
            module.pins_mut(cell).iter_mut().for_each(|pin| *pin = resolve(*pin));
        }
    }
}

fn add_declaration(
    module: &mut Module,
    name: Name,
    direction: Option<Direction>,
    range: Option<Range>,
) -> WireId {
    match (direction, range) {
        (Some(direction), _) => module.add_port(name, direction, range),
        (None, Some(range)) => module.add_bus(name, range).first,
        (None, None) => module.add_wire(name),
    }
}

/// Signals come in through inputs and inouts. After those, a name that a person gave is the best.
fn rank(direction: Option<Direction>, name: &str) -> u8 {
    match direction {
        Some(Direction::Input) => 0,
        Some(Direction::Inout) => 1,
        Some(Direction::Output) => 2,
        None => 3 + u8::from(name.starts_with('$')),
    }
}
