//! The names by which a user knows the cells and the pins of a synthesised netlist.
//!
//! Yosys names a cell after any wire on it, or not at all, but keeps the names of the wires. So a register goes by
//! the RTL's name for its output, as it is and as other tools would make it: `count[3]` and `count_reg[3]`.

use rustc_hash::FxHashMap;

use crate::cells::Fabric;
use crate::netlist::{CellId, CellKind, Naming, PropertyKind, PropertyList, WireId};

/// The wires with names from the RTL that a flip-flop drives.
#[derive(Default)]
pub(super) struct Outputs {
    /// Those of the module that declares the register.
    pub own: Vec<WireId>,
    /// Those of the modules that its value goes to.
    pub others: Vec<WireId>,
}

pub(super) struct RtlNames {
    naming: Naming,
    pub registers: FxHashMap<CellId, Outputs>,
}

impl RtlNames {
    pub fn new(fabric: &Fabric<'_>) -> Self {
        let (flat, netlist) = (fabric.flat, &fabric.flat.netlist);
        let mut names = Self { naming: Naming::of(flat), registers: FxHashMap::default() };
        for wire in flat.module().wires() {
            let register = flat.net(wire).wire().and_then(|net| register_behind(fabric, net));
            let is_named = |_: &CellId| !names.is_made_up(&netlist.names[flat.module().wire_name(wire)]);
            if let Some(register) = register.filter(is_named) {
                names.registers.entry(register).or_default().own.push(wire);
            }
        }
        for (&register, outputs) in names.registers.iter_mut().filter(|(_, outputs)| outputs.own.len() > 1) {
            let ranks: Vec<_> = outputs.own.iter().map(|&wire| kinship(fabric, register, wire)).collect();
            let (best, mut rank) = (ranks.iter().max().copied(), ranks.iter().copied());
            (outputs.own, outputs.others) = outputs.own.iter().partition(|_| rank.next() == best);
        }
        names
    }

    pub fn is_made_up(&self, name: &str) -> bool {
        self.naming.is_made_up(name)
    }

    /// The names that patterns match, the most telling first. A made-up name is among them only if there is no other.
    pub fn of_cell(&self, fabric: &Fabric<'_>, cell: CellId) -> Vec<String> {
        let label = dotted(&fabric.flat.cell_label(cell));
        let wires = self.registers.get(&cell).map_or(&[][..], |outputs| &outputs.own);
        let mut names: Vec<_> = wires.iter().flat_map(|&wire| of_register(fabric, wire)).collect();
        // Yosys numbers the blocks of a memory: `buffer.0.1`.
        let memory = label.trim_end_matches(|c: char| c == '.' || c.is_ascii_digit());
        if fabric.is(cell, CellKind::Registered) && label[memory.len()..].starts_with('.') {
            names.push(format!("{memory}_reg"));
        }
        if wires.is_empty() || !self.is_made_up(&label) {
            names.insert(0, label);
        }
        names
    }
}

/// The flip-flop that drives `net`, perhaps through the buffers of a clock and of a pad, which take over the wire's name.
fn register_behind(fabric: &Fabric<'_>, net: WireId) -> Option<CellId> {
    let before = |&cell: &CellId| {
        let is_buffer = fabric.is(cell, CellKind::Buffer) || fabric.terminals(cell).any(|pin| pin.role.pad);
        let [input] = is_buffer.then(|| fabric.inputs(cell).collect::<Vec<_>>())?[..] else { return None };
        fabric.driver(input)
    };
    std::iter::successors(fabric.driver(net), before)
        .take(3)
        .find(|&cell| fabric.is(cell, CellKind::FlipFlop))
}

/// How sure it is that `wire` is of the module that declares `register`. Yosys's attribute `src` lists the
/// instances around each, and then its own line. Without it, the two names may have the same path.
fn kinship(fabric: &Fabric<'_>, register: CellId, wire: WireId) -> (Option<usize>, bool) {
    let (netlist, module) = (&fabric.flat.netlist, fabric.flat.module());
    let places = |list: PropertyList| {
        let value = netlist.properties.value(list, PropertyKind::Attribute, netlist.names.find("src")?)?;
        Some(netlist.names[value].trim_matches('"').split('|'))
    };
    let of_wire = module.wire_properties.get(&module.declaration_of(wire).0).and_then(|&list| places(list));
    if let Some((of_wire, of_cell)) = of_wire.zip(places(module.cell(register).properties)) {
        let shared = of_wire.clone().filter(|place| of_cell.clone().any(|other| other == *place)).count();
        return (Some(shared).filter(|shared| shared + 1 >= of_wire.count()), false);
    }
    let [wire, cell] =
        [fabric.flat.wire_label(wire), fabric.flat.cell_label(register)].map(|name| dotted(&name));
    (None, instance_of(&wire) == instance_of(&cell))
}

/// Both names of the register that drives `wire`.
pub(super) fn of_register(fabric: &Fabric<'_>, wire: WireId) -> [String; 2] {
    let name = dotted(&fabric.flat.wire_label(wire));
    let last = instance_of(&name).len();
    let (bus, index) = name.split_at(name[last..].find('[').map_or(name.len(), |at| last + at));
    [format!("{bus}_reg{index}"), name]
}

/// The name of a pin: `D`, or `ADDR[3]` for a bit of a bus.
pub(super) fn of_pin(fabric: &Fabric<'_>, cell: CellId, pin: u32) -> String {
    let (port, bit, width) = super::object::port_of(fabric.flat, cell, pin);
    if width == 1 { port.into() } else { format!("{port}[{bit}]") }
}

/// What other libraries call that pin of a flip-flop. Resets have none, since their names tell their kinds apart.
pub(super) fn usual_names(fabric: &Fabric<'_>, cell: CellId, pin: u32) -> &'static [&'static str] {
    let terminal = fabric.terminals(cell).nth(pin as usize).filter(|_| fabric.is(cell, CellKind::FlipFlop));
    match terminal.filter(|terminal| terminal.signal.wire().is_some()) {
        None => &[],
        Some(terminal) if terminal.role.clock || fabric.cell_type(cell).clock_pin == Some(pin as usize) => {
            &["C", "CK", "CLK"]
        }
        Some(terminal) if terminal.role.enable => &["CE"],
        // Only a device library tells data from a reset or a scan input.
        Some(terminal) if terminal.role.reset || fabric.primitive(cell).is_none() => &[],
        Some(terminal) if terminal.is_output() => &["Q"],
        Some(_) => &["D"],
    }
}

/// With a dot between the levels, whichever tool wrote it.
pub(super) fn dotted(name: &str) -> String {
    crate::target::constraints::undressed(name).as_deref().unwrap_or(name).replace(['/', '|'], ".")
}

/// All levels of a dotted name but the last, with the dot after them.
pub(super) fn instance_of(name: &str) -> &str {
    &name[..name.rfind('.').map_or(0, |at| at + 1)]
}
