//! The signs that a model without `.end` was cut short. Many sound files have no `.end` either.

use super::ModelReader;
use crate::netlist::{Kind, Module};

/// Names that tools use for a constant or for no net, and may leave undriven.
const CONVENTIONAL: [&str; 6] = ["unconn", "gnd", "vcc", "$false", "$true", "$undef"];

impl ModelReader<'_> {
    /// What shows that the model being read is not whole, if anything does. Call it at the end of the file.
    pub fn damage(&self) -> Option<String> {
        let (module, names) = (&self.module, &self.netlist.names);
        if module.name.is_empty() || module.is_leaf() || self.state_table.is_some() {
            return None;
        }
        if self.source.text().trim_end().ends_with('\\') {
            return Some("its last line is to be continued".into());
        }
        if module.cell_count() + module.assigns.len() == 0
            && !module.ports.iter().any(|port| port.direction.drives())
        {
            return Some("its last model is empty".into());
        }
        let mut may_be_driven: Vec<bool> = module.wires().map(|wire| self.drivers.is_driven(wire)).collect();
        let inputs = module.ports.iter().filter(|port| port.direction.reads()).map(|port| port.bits[0]);
        let instances = module.cells().filter(|(cell, _)| self.netlist.shapes[cell.shape].is_instance());
        let on_instances = instances.flat_map(|(_, pins)| pins).filter_map(|pin| pin.wire());
        let clocks = self.clocks.iter().filter_map(|clock| self.wires.get(names.find(clock)?));
        inputs.chain(on_instances).chain(clocks).for_each(|wire| may_be_driven[wire] = true);
        let undriven =
            module.wires().filter(|&wire| !may_be_driven[wire]).map(|wire| &names[module.wire_name(wire)]);
        let mut undriven = undriven.filter(|name| !CONVENTIONAL.contains(name));
        undriven
            .next()
            .map(|name| format!("net `{name}` has no driver"))
            .or_else(|| self.unfinished_cover(module))
    }

    /// A truth table is listed in order, so one that is cut short never reaches the rows in which its
    /// slowest input has the other value.
    fn unfinished_cover(&self, module: &Module) -> Option<String> {
        let id = module.cell_ids().next_back().filter(|_| self.ends_in_cover())?;
        let (names, pins) = (&self.netlist.names, module.pins(id));
        let name = |pin: usize| pins[pin].wire().map(|wire| &names[module.wire_name(wire)]);
        let (cover, output) = (&names[module.cell(id).cover], name(pins.len() - 1)?);
        let rows: Vec<&[u8]> = cover.lines().map(str::as_bytes).collect();
        if rows.is_empty() {
            return Some(format!("the cover of `{output}` has no rows"));
        }
        let is_table = rows.len() > 1 && !cover.contains('-');
        let fixed = (0..pins.len() - 1)
            .find(|&input| is_table && rows.iter().all(|row| row[input] == rows[0][input]))?;
        Some(format!("the truth table of `{output}` stops before input `{}` has changed", name(fixed)?))
    }

    /// Whether the open model's last statement is a cover, which may have had more rows.
    pub fn ends_in_cover(&self) -> bool {
        let is_lut = |cell| self.netlist.shapes[self.module.cell(cell).shape].kind == Kind::Lut;
        let is_bare = |cell| self.properties.is_empty() && self.module.cell(cell).name.is_empty();
        !(self.module.name.is_empty() || self.module.is_leaf())
            && matches!(self.subject, super::Subject::Cell(cell) if is_lut(cell) && is_bare(cell))
    }
}
