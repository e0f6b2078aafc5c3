//! Changing a netlist so that another format's writer can write it, with a warning for each kind of
//! thing that the format cannot hold.

mod buses;
mod covers;
mod declare;
mod from_blif;
mod generic;
mod properties;
mod to_blif;
mod to_json;
mod to_verilog;

use std::collections::BTreeMap;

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
            Self::Blif => c <= ' ',
            Self::Verilog => !c.is_ascii_graphic(),
            Self::Json => false,
        };
        let is_reserved = self == Self::Blif && (name.starts_with('#') || name == "NIL");
        (is_reserved || name.contains(is_illegal))
            .then(|| format!("{}{}", if is_reserved { "_" } else { "" }, name.replace(is_illegal, "_")))
    }
}

impl Netlist {
    /// Prepares for the writer of `target`. Modules keep their ids, and ports their order.
    pub fn lower(&mut self, target: Dialect, run: &Run<'_>) -> Result<()> {
        if self.dialect == target {
            return Ok(());
        }
        let mut lowering = Lowering { netlist: self, target, losses: BTreeMap::new(), run };
        if lowering.netlist.dialect != Dialect::Blif || target == Dialect::Verilog {
            lowering.each_module(generic::raise)?;
        }
        match target {
            Dialect::Blif => to_blif::lower(&mut lowering)?,
            Dialect::Json => to_json::lower(&mut lowering)?,
            Dialect::Verilog => to_verilog::lower(&mut lowering)?,
        }
        for (what, example) in lowering.losses {
            run.warn(Code::NotCarried, format!("{} cannot hold {what}, such as `{example}`", target.title()));
        }
        self.dialect = target;
        Ok(())
    }
}

struct Lowering<'a> {
    netlist: &'a mut Netlist,
    target: Dialect,
    /// What the target cannot hold, and the first example of it.
    losses: BTreeMap<&'static str, String>,
    run: &'a Run<'a>,
}

impl Lowering<'_> {
    /// While `change` has a module, the netlist holds an empty one in its place.
    fn each_module(&mut self, mut change: impl FnMut(&mut Self, &mut Module) -> Result<()>) -> Result<()> {
        for id in self.netlist.modules.ids() {
            self.run.check()?;
            let placeholder = Module::new(self.netlist.modules[id].name);
            let mut module = std::mem::replace(&mut self.netlist.modules[id], placeholder);
            change(self, &mut module)?;
            self.netlist.modules[id] = module;
        }
        Ok(())
    }

    fn lose(&mut self, what: &'static str, example: Name) {
        self.losses.entry(what).or_insert_with(|| self.netlist.names[example].to_owned());
    }

    /// Names the connections that go by position: after the module's ports, or else `$1`, `$2` as Yosys does.
    fn name_connections(&mut self) {
        for id in self.netlist.shapes.ids() {
            let mut shape = self.netlist.shapes[id].clone();
            if !shape.is_instance() || self.netlist.dialect == Dialect::Blif {
                continue;
            }
            for (position, connection) in
                shape.connections.iter_mut().enumerate().filter(|(_, c)| c.port.is_empty())
            {
                let port =
                    self.netlist.modules.get(shape.type_name).and_then(|module| module.ports.get(position));
                connection.port = port.map(|port| port.name).unwrap_or_else(|| {
                    self.lose(
                        "connections by position to a cell that --cells does not define",
                        shape.type_name,
                    );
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
