//! Names for a writer whose format gives every cell one, from the namespace that the wires are in.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::{Module, Name, Names};

/// Hands out the names of one module's cells, and of whatever a writer adds to it.
pub(crate) struct Labels<'a> {
    names: &'a Names,
    taken: FxHashSet<Name>,
    /// How many names are made up. Each ends in its own number, so no two are equal.
    count: usize,
}

impl<'a> Labels<'a> {
    pub fn new(names: &'a Names, module: &Module) -> Self {
        let wires = module.declarations().map(|(wire, _)| module.wire_name(wire));
        Self { names, taken: wires.chain(module.ports.iter().map(|port| port.name)).collect(), count: 0 }
    }

    /// `name` itself, unless something else has it. A cell without a name gets one from `stem`.
    pub fn cell(&mut self, name: Name, stem: &str) -> Cow<'a, str> {
        let text = &self.names[name];
        if !name.is_empty() && self.taken.insert(name) {
            return text.into();
        }
        self.made_up(if name.is_empty() { stem } else { text }).into()
    }

    /// A name that starts with `stem`, and that nothing in the netlist has.
    pub fn made_up(&mut self, stem: &str) -> String {
        loop {
            self.count += 1;
            let name = format!("{stem}${}", self.count);
            if self.names.find(&name).is_none() {
                return name;
            }
        }
    }
}
