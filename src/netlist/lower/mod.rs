//! Changing a netlist so that another format's writer can write it. What the format cannot hold is
//! carried in another form, or else refused if the circuit would change, or else named in a warning.

mod buses;
mod covers;
mod declare;
mod drive;
mod from_blif;
mod generic;
mod initials;
mod leaves;
mod losses;
mod properties;
mod to_blif;
mod to_json;
mod to_verilog;

use rustc_hash::{FxHashMap, FxHashSet};

use self::losses::{Change, Losses};
use super::{Dialect, Module, Name, Netlist};
use crate::base::codes::Code;
use crate::base::error::Result;
use crate::base::run::Run;

impl Dialect {
    pub fn title(self) -> &'static str {
        match self {
            Self::Blif => "BLIF",
            Self::Verilog => "Verilog",
            Self::Json => "Yosys JSON",
        }
    }

    /// What to write for `name`, if the dialect cannot hold it as it is.
    pub fn legal_name(self, name: &str) -> Option<String> {
        let is_illegal = |c: char| match self {
            Self::Blif => c <= ' ' || c == '#',
            Self::Verilog => !c.is_ascii_graphic(),
            Self::Json => false,
        };
        // In BLIF these would stand for no clock, and continue the line.
        let is_reserved = self == Self::Blif && (name == "NIL" || name.ends_with('\\'));
        (is_reserved || name.contains(is_illegal)).then(|| match name {
            "NIL" => "_NIL".into(),
            _ => name.replace(is_illegal, "_") + if is_reserved { "_" } else { "" },
        })
    }
}

/// What the modules of a netlist are.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Hierarchy {
    /// The user's own, written into one file.
    Design,
    /// A board, and flat devices that each get a file.
    Split,
}

impl Netlist {
    /// Prepares a board and its devices for the writer of `target`, unless that changes the circuit.
    /// Modules keep their ids, and ports their order.
    pub fn lower(&mut self, target: Dialect, run: &Run<'_>) -> Result<()> {
        self.lower_as(Hierarchy::Split, target, run)?.judge(target, run)
    }

    /// Prepares a whole design for the writer of `target`, and leaves it to the caller to judge what is lost.
    pub fn lower_design(&mut self, target: Dialect, run: &Run<'_>) -> Result<Losses> {
        self.lower_as(Hierarchy::Design, target, run)
    }

    fn lower_as(&mut self, hierarchy: Hierarchy, target: Dialect, run: &Run<'_>) -> Result<Losses> {
        let source = self.dialect;
        let (losses, used, types) = Default::default();
        let mut lowering = Lowering { netlist: self, target, losses, used, is_in_use: true, types, run };
        if source == target {
            // Link logic is added in BLIF's cells, which Verilog has too.
            let shapes = &lowering.netlist.shapes;
            if target == Dialect::Json && shapes.ids().any(|shape| !shapes[shape].is_instance()) {
                to_json::lower_cells(&mut lowering)?;
            }
            return Ok(lowering.losses);
        }
        if source == Dialect::Verilog {
            leaves::open(&mut lowering, hierarchy)?;
            lowering.each_module(|lowering, module| lowering.netlist.expand_pin_marks(module, run))?;
            drive::check(&mut lowering, hierarchy)?;
        }
        lowering.used = lowering.netlist.used_types()?;
        if hierarchy == Hierarchy::Design && target != Dialect::Json {
            initials::bring_to_registers(&mut lowering)?;
        }
        if source != Dialect::Blif || target == Dialect::Verilog {
            lowering.each_module(generic::raise)?;
        }
        match target {
            Dialect::Blif => to_blif::lower(&mut lowering)?,
            Dialect::Json => to_json::lower(&mut lowering)?,
            Dialect::Verilog => to_verilog::lower(&mut lowering)?,
        }
        let losses = lowering.losses;
        (self.dialect, self.hides_lut_attributes) = (target, true);
        self.properties.forget_values();
        Ok(losses)
    }

    /// The names of the top, and of the types of the instances under it at any depth.
    fn used_types(&self) -> Result<FxHashSet<Name>> {
        let top = self.find_top()?;
        let (mut used, mut pending) = (FxHashSet::from_iter([self.modules[top].name]), vec![top]);
        while let Some(id) = pending.pop() {
            for (cell, _) in self.modules[id].cells() {
                if used.insert(self.shapes[cell.shape].type_name) {
                    pending.extend(self.definition(cell.shape));
                }
            }
        }
        Ok(used)
    }
}

struct Lowering<'a> {
    netlist: &'a mut Netlist,
    target: Dialect,
    losses: Losses,
    /// The modules and the cell types that are part of the circuit, and whether the current module is one.
    used: FxHashSet<Name>,
    is_in_use: bool,
    /// What stands for the name of each type that BLIF cannot hold.
    types: FxHashMap<Name, Name>,
    run: &'a Run<'a>,
}

impl Lowering<'_> {
    /// While `change` has a module, the netlist holds an empty one in its place.
    fn each_module(&mut self, mut change: impl FnMut(&mut Self, &mut Module) -> Result<()>) -> Result<()> {
        for id in self.netlist.modules.ids() {
            self.run.check()?;
            let mut module = self.netlist.modules.take_one(id);
            self.is_in_use = self.used.contains(&module.name);
            change(self, &mut module)?;
            self.netlist.modules[id] = module;
        }
        Ok(())
    }

    /// Notes a loss that leaves the circuit as it is.
    fn lose(&mut self, what: &'static str, name: Name) {
        self.losses.note(Code::NotCarried, what, self.netlist.names[name].to_owned());
    }

    /// Notes a loss in the current module that changes what it does.
    fn change(&mut self, change: Change, name: Name) {
        self.losses.change(change, self.netlist.names[name].to_owned(), self.is_in_use);
    }

    /// Names the ports that Verilog reaches only by position: after their wires, or else `$1`, `$2`.
    fn name_ports(&mut self) {
        for id in self.netlist.modules.ids() {
            let module = &mut self.netlist.modules[id];
            for position in 0..module.ports.len() {
                if module.ports[position].name.is_empty() {
                    let own = module.ports[position].bits.first().map(|&bit| module.wire_name(bit));
                    let free = own.filter(|&own| module.ports.iter().all(|port| port.name != own));
                    module.ports[position].name =
                        free.unwrap_or_else(|| self.netlist.names.intern(&format!("${}", position + 1)));
                }
            }
        }
    }

    /// Names the connections that go by position: after the module's ports, or else `$1`, `$2` as Yosys does.
    fn name_connections(&mut self) {
        if self.netlist.dialect == Dialect::Blif {
            return;
        }
        self.name_ports();
        let met = self.netlist.shapes_in(self.netlist.modules.iter());
        for id in self.netlist.shapes.ids() {
            let mut shape = self.netlist.shapes[id].clone();
            if !shape.is_instance() {
                continue;
            }
            self.is_in_use = self.used.contains(&shape.type_name);
            for (position, connection) in
                shape.connections.iter_mut().enumerate().filter(|(_, c)| c.port.is_empty())
            {
                let module = self.netlist.modules.get(shape.type_name);
                let is_defined = module.is_some();
                let port = module
                    .filter(|module| !module.is_unordered)
                    .and_then(|module| module.ports.get(position));
                connection.port = port.map(|port| port.name).unwrap_or_else(|| {
                    match is_defined && connection.width > 0 {
                        _ if !met[id] => {}
                        true => self.change(Change::PortOrder, shape.type_name),
                        false => self.lose("the names of the ports of a cell that is connected by position, and that --cells does not define", shape.type_name),
                    }
                    self.netlist.names.intern(&format!("${}", position + 1))
                });
            }
            self.netlist.shapes.edit(id, |old| *old = shape);
        }
    }

    fn legal(&mut self, name: Name) -> Name {
        let Some(legal) = self.target.legal_name(&self.netlist.names[name]) else { return name };
        self.lose("some names, which are changed", name);
        self.netlist.names.intern(&legal)
    }
}
