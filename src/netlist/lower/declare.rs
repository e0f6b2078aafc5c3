//! Declaring every cell type as a BLIF black box, so that a device's file loads without any library.

use std::collections::{BTreeMap, BTreeSet};

use crate::base::codes::Code;
use crate::base::run::Run;
use crate::netlist::{Body, Direction, Kind, Module, Name, Netlist};

impl Netlist {
    /// Gives each leaf type a black box with scalar ports: those of its definition, and any others that
    /// its cells connect. A `.gate` becomes a `.subckt`, since ABC takes no `.names` beside one.
    pub fn declare_cells(&mut self, run: &Run<'_>) {
        let used: BTreeSet<_> =
            self.modules.iter().flat_map(Module::cells).map(|(cell, _)| cell.shape).collect();
        let mut types: BTreeMap<Name, Ports> = BTreeMap::new();
        for id in used {
            if self.shapes[id].kind == Kind::Gate {
                self.shapes.edit(id, |shape| shape.kind = Kind::Instance);
            }
            let (shape, definition) =
                (&self.shapes[id], self.definition(id).map(|module| &self.modules[module]));
            if !shape.is_instance() || definition.is_some_and(|module| !module.external) {
                continue;
            }
            let ports = types.entry(shape.type_name).or_insert_with(|| {
                let mut ports = Ports::default();
                definition
                    .iter()
                    .flat_map(|module| &module.ports)
                    .for_each(|port| ports.add(port.name, Some(port.direction)));
                ports
            });
            shape
                .connections
                .iter()
                .filter(|each| !each.port.is_empty())
                .for_each(|each| ports.add(each.port, each.direction));
        }
        let mut guessed = Vec::new();
        for (name, ports) in types {
            let mut leaf = Module::new(name);
            leaf.body = Body::BlackBox;
            if let Some(known) = self.modules.get(name) {
                (leaf.bus_ranges, leaf.is_primitive) = (known.bus_ranges.clone(), known.is_primitive);
                leaf.sizing_parameters.clone_from(&known.sizing_parameters);
            }
            for (port, direction) in ports.list {
                guessed.extend(
                    direction.is_none().then(|| format!("{}.{}", &self.names[name], &self.names[port])),
                );
                leaf.add_port(port, direction.unwrap_or(Direction::Input), None);
            }
            self.modules.insert(leaf);
        }
        run.warn_of(Code::GuessedDirection, guessed, |pins| {
            format!("these pins are declared as inputs, since their directions are unknown; define the cells with --cells: {pins}")
        });
    }
}

/// Ports in the order of their first mention.
#[derive(Default)]
struct Ports {
    list: Vec<(Name, Option<Direction>)>,
    positions: BTreeMap<Name, usize>,
}

impl Ports {
    fn add(&mut self, name: Name, direction: Option<Direction>) {
        let position = *self.positions.entry(name).or_insert(self.list.len());
        match self.list.get_mut(position) {
            Some((_, known)) => {
                *known = known.zip(direction).map_or(known.or(direction), |(a, b)| Some(a.merged(b)))
            }
            None => self.list.push((name, direction)),
        }
    }
}
