//! Writing Verilog-2001 that simulators, Yosys and our own reader take for the same netlist.

mod cells;
mod initials;
mod module;
mod text;

use std::collections::BTreeSet;
use std::io::{self, Write};

use rustc_hash::{FxHashMap, FxHashSet};

use self::module::ModuleWriter;
use self::text::Text;
use super::marks::BLACK_BOXES;
use super::syntax::token;
use crate::base::run::Run;
use crate::formats::netlists::Role;
use crate::netlist::{Body, Kind, Module, ModuleId, Netlist, Trigger};

/// Writes `modules` in their order, and then those of the leaves `declared` that are the design's own.
/// `netlist` must be in the Verilog dialect.
pub(crate) fn write(
    netlist: &Netlist,
    modules: &[ModuleId],
    declared: &[ModuleId],
    role: Role,
    out: &mut dyn Write,
    run: &Run<'_>,
) -> io::Result<()> {
    let mut text = Text::new(netlist, out, run);
    netlist.directives.iter().for_each(|directive| text.extend([directive.as_str(), "\n"]));
    let users = users(netlist, modules);
    let clock = GlobalClock::new(netlist, modules, &users);
    let is_unused = |id: &ModuleId| !users.contains_key(id) && !netlist.modules[*id].is_leaf();
    let marked_top = modules.first().filter(|_| modules[1..].iter().any(is_unused));
    let leaves = with_inner_leaves(netlist, declared).into_iter().filter(|id| !modules.contains(id));
    let cells = with_inner_leaves(netlist, &Vec::from_iter(users.keys().copied()));
    let all = modules.iter().copied().chain(leaves).filter(|&id| !netlist.modules[id].external);
    let (boxes, others): (Vec<_>, Vec<_>) = all.partition(|&id| netlist.modules[id].body == Body::BlackBox);
    for (index, &id) in others.iter().enumerate() {
        text.push(if index > 0 { "\n" } else { "" });
        match &netlist.modules[id] {
            Module { body: Body::Verbatim(body), name, .. } if role == Role::Device => {
                let guard = guard(&netlist.names[*name]);
                text.extend(["`ifndef ", &guard, "\n`define ", &guard, "\n"]);
                text.extend(["`celldefine\n", body, "\n`endcelldefine\n`endif\n"]);
            }
            Module { body: Body::Verbatim(body), .. } if cells.contains(&id) => {
                text.extend(["`celldefine\n", body, "\n`endcelldefine\n"]);
            }
            Module { body: Body::Verbatim(body), .. } => text.extend([body, "\n"]),
            _ => ModuleWriter::new(&mut text, id, &clock).write(marked_top.map(|&top| top == id))?,
        }
    }
    if !boxes.is_empty() {
        text.extend(["\n`ifdef YOSYS\n`define ", BLACK_BOXES, "\n`endif\n`ifdef ", BLACK_BOXES, "\n"]);
        for id in boxes {
            ModuleWriter::new(&mut text, id, &clock).write(None)?;
        }
        text.push("`endif\n");
    }
    text.flush()
}

/// The macro that keeps a leaf from being defined again when several devices are loaded together.
fn guard(module: &str) -> String {
    let spell = |byte: u8| {
        if byte.is_ascii_alphanumeric() { char::from(byte).into() } else { format!("_{byte:02x}") }
    };
    std::iter::once("NETKERF_MODULE_".to_owned()).chain(module.bytes().map(spell)).collect()
}

/// `leaves`, and the leaves that their text names.
fn with_inner_leaves(netlist: &Netlist, leaves: &[ModuleId]) -> BTreeSet<ModuleId> {
    let (mut all, mut pending) = (BTreeSet::from_iter(leaves.iter().copied()), leaves.to_vec());
    while let Some(id) = pending.pop() {
        let Body::Verbatim(text) = &netlist.modules[id].body else { continue };
        let words = nom::combinator::iterator(text.as_str(), token::any);
        let names = words.filter_map(|word| netlist.names.find(word.strip_prefix('\\').unwrap_or(word)));
        let named = names.filter_map(|name| netlist.modules.find(name));
        pending.extend(named.filter(|&inner| netlist.modules[inner].is_leaf() && all.insert(inner)));
    }
    all
}

/// For each module under `modules`, those that instantiate it.
fn users(netlist: &Netlist, modules: &[ModuleId]) -> FxHashMap<ModuleId, Vec<ModuleId>> {
    let mut users: FxHashMap<ModuleId, Vec<ModuleId>> = FxHashMap::default();
    let (mut seen, mut pending) = (FxHashSet::from_iter(modules.iter().copied()), modules.to_vec());
    while let Some(id) = pending.pop() {
        let shapes: FxHashSet<_> = netlist.modules[id].cells().map(|(cell, _)| cell.shape).collect();
        for child in shapes.into_iter().filter_map(|shape| netlist.definition(shape)) {
            users.entry(child).or_default().push(id);
            pending.extend(seen.insert(child).then_some(child));
        }
    }
    users
}

/// The input that is added for latches which name no clock.
struct GlobalClock {
    name: String,
    /// The modules that hold such latches, at any depth.
    modules: FxHashSet<ModuleId>,
}

impl GlobalClock {
    fn new(netlist: &Netlist, written: &[ModuleId], users: &FxHashMap<ModuleId, Vec<ModuleId>>) -> Self {
        let holds_one = |&id: &ModuleId| {
            netlist.modules[id].cells().any(|(cell, pins)| match netlist.shapes[cell.shape].kind {
                Kind::Latch { trigger, .. } => pins.len() == 2 && trigger != Some(Trigger::Asynchronous),
                _ => false,
            })
        };
        let mut pending: Vec<_> = written.iter().chain(users.keys()).copied().filter(holds_one).collect();
        let mut modules = FxHashSet::default();
        while let Some(id) = pending.pop() {
            if modules.insert(id) {
                pending.extend(users.get(&id).into_iter().flatten());
            }
        }
        let mut name = String::from("clock");
        while netlist.names.find(&name).is_some() {
            name.push('_');
        }
        Self { name, modules }
    }
}
