//! Finding the top module, and expanding the hierarchy under it. The size is counted first, so a
//! design that is past a limit costs no more than its text.

use rustc_hash::FxHashMap;

use super::{
    Assign, Cell, Dialect, Direction, Module, ModuleId, Name, Names, Netlist, ShapeId, Signal, WireId,
};
use crate::error::{Error, Result};
use crate::limits::{FLAT_CELLS, FLAT_NAME_BYTES, FLAT_NETS, FLAT_PINS, NESTING_DEPTH};
use crate::run::Run;
use crate::spelling::nearest;

/// Joins the names of nested instances.
const SEPARATOR: char = '/';

impl Netlist {
    /// The module that `top` names. Otherwise one that nothing instantiates: the first in BLIF, which
    /// says so, and the largest in other formats, where test benches and stubs trail the design.
    pub fn find_top(&self) -> Result<ModuleId> {
        if let Some(name) = self.top {
            return self.modules.find(name).ok_or_else(|| self.no_such_module(&self.names[name]));
        }
        let mut used = vec![false; self.modules.len()];
        for (cell, _) in self.modules.iter().flat_map(Module::cells) {
            self.definition(cell.shape).into_iter().for_each(|module| used[module] = true);
        }
        let own = || self.modules.ids().filter(|&id| !self.modules[id].external);
        let structural = || own().filter(|&id| !self.modules[id].is_leaf());
        let mut candidates = structural().filter(|&id| !used[id]);
        let top = if self.dialect == Dialect::Blif {
            candidates.next()
        } else {
            let mut counter = Counter::new(self);
            let sizes = candidates.map(|id| Ok((std::cmp::Reverse(counter.size(id, 0)?.cells), id)));
            sizes.collect::<Result<Vec<_>>>()?.into_iter().min().map(|(_, id)| id)
        };
        top.or_else(|| structural().next()).or_else(|| own().next()).ok_or_else(|| {
            Error::input("the design holds no module", "give a file with at least one module or model")
        })
    }

    fn no_such_module(&self, name: &str) -> Error {
        let own =
            self.modules.iter().filter(|module| !module.external).map(|module| &self.names[module.name]);

        let remedy = nearest(name, own).map_or("name one that it has, or leave out --top".into(), |other| {
            format!("did you mean `--top {other}`?")
        });
        Error::input(format!("the design has no module `{name}`"), remedy)
    }

    /// The definition of `shape`, if flattening expands it.
    fn child(&self, shape: ShapeId) -> Option<ModuleId> {
        self.definition(shape).filter(|&module| !self.modules[module].is_leaf())
    }
}

/// Leaves `netlist` with its flattened top and its leaves, and returns the top.
pub(super) fn flatten(netlist: &mut Netlist, run: &Run<'_>) -> Result<ModuleId> {
    let top = netlist.find_top()?;
    let name = netlist.modules[top].name;
    let mut expanded = None;
    if Counter::new(netlist).size(top, 0)?.depth > 0 {
        let mut names = std::mem::take(&mut netlist.names);
        expanded = Some(Expander::new(netlist, &mut names, run).expand_top(top)?);
        netlist.names = names;
    }
    for module in netlist.modules.take().into_iter().chain(expanded) {
        if module.is_leaf() || module.name == name {
            netlist.modules.insert(module);
        }
    }
    netlist.top = Some(name);
    netlist.find_top()
}

/// What a module comes to when it is flattened.
#[derive(Clone, Copy, Default)]
struct Size {
    /// Instances of structural modules included, since expanding an empty one takes time too.
    cells: u64,
    wires: u64,
    /// Assignments included.
    pins: u64,
    /// How many things have a name, and the length of those names.
    names: u64,
    name_bytes: u64,
    depth: usize,
}

struct Counter<'a> {
    netlist: &'a Netlist,
    sizes: Vec<Option<Size>>,
    /// The modules being counted, outermost first.
    path: Vec<ModuleId>,
}

impl<'a> Counter<'a> {
    fn new(netlist: &'a Netlist) -> Self {
        Self { netlist, sizes: vec![None; netlist.modules.len()], path: Vec::new() }
    }

    /// Every sum is checked against its limit as it grows, so none overflows.
    fn size(&mut self, id: ModuleId, depth: usize) -> Result<Size> {
        let Netlist { names, modules, shapes, .. } = self.netlist;
        let module = &modules[id];
        self.check_nesting(id, depth + self.sizes[id].map_or(0, |size| size.depth))?;
        if let Some(size) = self.sizes[id] {
            return Ok(size);
        }
        let declared = module.declarations().map(|(wire, _)| module.wire_name(wire));
        let own_names = declared.chain(module.cells().map(|(cell, _)| cell.name));
        let (count, bytes) =
            own_names.fold((0, 0), |(count, sum), name| (count + 1, sum + names[name].len()));
        let mut size = Size {
            cells: module.cell_count() as u64,
            wires: module.wire_count() as u64,
            pins: (module.pin_count() + module.assigns.len()) as u64,
            names: count,
            name_bytes: bytes as u64,
            depth: 0,
        };
        self.path.push(id);
        for (cell, _) in module.cells() {
            if let Some(child) = self.netlist.child(cell.shape) {
                let inner = self.size(child, depth + 1)?;
                let label = if cell.name.is_empty() { shapes[cell.shape].type_name } else { cell.name };
                let prefixes = inner.names.saturating_mul(names[label].len() as u64 + 1);
                size.cells += inner.cells;
                size.wires += inner.wires;
                size.pins += inner.pins;
                size.names += inner.names;
                size.name_bytes = prefixes.saturating_add(size.name_bytes + inner.name_bytes);
                size.depth = size.depth.max(inner.depth + 1);
                check_size(size, &names[module.name])?;
            }
        }
        self.path.pop();
        self.sizes[id] = Some(size);
        Ok(size)
    }

    fn check_nesting(&self, id: ModuleId, depth: usize) -> Result<()> {
        let name = |id: &ModuleId| &self.netlist.names[self.netlist.modules[*id].name];
        let unfinished = self.sizes[id].is_none();
        if let Some(start) = unfinished.then(|| self.path.iter().position(|&outer| outer == id)).flatten() {
            let cycle: Vec<_> = self.path[start..].iter().chain([&id]).map(name).collect();
            return Err(Error::input(
                format!(
                    "module `{}` is recursive ({}), and so past any nesting depth limit",
                    name(&id),
                    cycle.join(" → ")
                ),
                "remove the instance that closes the cycle",
            ));
        }
        NESTING_DEPTH.check(depth as u64, || format!("module `{}`", name(&id)))
    }
}

fn check_size(size: Size, module: &str) -> Result<()> {
    let amounts = [
        (FLAT_CELLS, size.cells),
        (FLAT_NETS, size.wires),
        (FLAT_PINS, size.pins),
        (FLAT_NAME_BYTES, size.name_bytes),
    ];
    amounts.iter().try_for_each(|(limit, amount)| limit.check(*amount, || format!("module `{module}`")))
}

/// A pin of an instance, the wire that it meets inside, and which way the signal goes.
type Binding = (usize, WireId, Direction);

struct Expander<'a> {
    netlist: &'a Netlist,
    names: &'a mut Names,
    run: &'a Run<'a>,
    bindings: FxHashMap<ShapeId, std::rc::Rc<[Binding]>>,
    /// The instance names from the top down, each with its separator.
    path: String,
    flat: Module,
}

impl<'a> Expander<'a> {
    fn new(netlist: &'a Netlist, names: &'a mut Names, run: &'a Run<'a>) -> Self {
        Self {
            netlist,
            names,
            run,
            bindings: FxHashMap::default(),
            path: String::new(),
            flat: Module::default(),
        }
    }

    fn expand_top(mut self, top: ModuleId) -> Result<Module> {
        let module = &self.netlist.modules[top];
        self.flat = module.without_cells();
        self.expand_cells(module, &module.wires().collect::<Vec<_>>())?;
        Ok(self.flat)
    }

    /// `wires` has the flat wire for each of `module`'s.
    fn expand_cells(&mut self, module: &Module, wires: &[WireId]) -> Result<()> {
        for (index, (cell, pins)) in module.cells().enumerate() {
            if index % 4096 == 0 {
                self.run.check()?;
            }
            let pins = pins.iter().map(|pin| pin.map(|wire| wires[wire].into()));
            let Some(child) = self.netlist.child(cell.shape) else {
                let name = self.nested(cell.name);
                self.flat.add_cell(Cell { name, ..*cell }, pins);
                continue;
            };
            let outer = self.path.len();
            if cell.name.is_empty() {
                self.path += &format!("{}${index}", &self.names[self.netlist.shapes[cell.shape].type_name]);
            }
            self.path += &self.names[cell.name];
            self.path.push(SEPARATOR);
            self.expand_instance(cell.shape, &self.netlist.modules[child], &pins.collect::<Vec<_>>())?;
            self.path.truncate(outer);
        }
        Ok(())
    }

    fn expand_instance(&mut self, shape: ShapeId, child: &Module, pins: &[Signal]) -> Result<()> {
        let bindings = self.bindings(shape, child)?;
        let mut outer = vec![None; child.wire_count()];
        for &(pin, wire, _) in bindings.iter() {
            outer[wire] = outer[wire].or(pins[pin].wire());
        }
        let mut wires = self.add_wires(child, &outer);
        for &(pin, wire, direction) in
            bindings.iter().filter(|&&(pin, wire, _)| pins[pin] != wires[wire].into())
        {
            match (direction, pins[pin].wire()) {
                (Direction::Output, Some(target)) => self.flat.add_assign(target, wires[wire].into()),
                (Direction::Output, None) => {}
                _ => self.flat.add_assign(wires[wire], pins[pin]),
            }
        }
        // An assignment goes one way, so what drives an inout must drive the wire outside.
        for &(_, wire, _) in bindings.iter().filter(|binding| binding.2 == Direction::Inout) {
            wires[wire] = outer[wire].unwrap_or(wires[wire]);
        }
        for assign in &child.assigns {
            let (target, source) = (wires[assign.target], assign.source.map(|wire| wires[wire].into()));
            let name = self.nested(assign.name);
            self.flat.assigns.push(Assign { target, source, name, ..*assign });
        }
        self.expand_cells(child, &wires)
    }

    /// The flat wire for each of `child`'s. A port's is the one outside, unless it has properties to keep.
    fn add_wires(&mut self, child: &Module, outer: &[Option<WireId>]) -> Vec<WireId> {
        let mut wires = Vec::with_capacity(outer.len());
        for (first, range) in child.declarations() {
            let bound = &outer[first.index()..][..range.map_or(1, |range| range.width())];
            let properties = child.wire_properties.get(&first);
            if properties.is_none() && bound.iter().all(Option::is_some) {
                wires.extend(bound.iter().flatten());
                continue;
            }
            let name = self.nested(child.wire_name(first));
            match range {
                Some(range) => wires.extend(self.flat.add_bus(name, range).bits()),
                None => wires.push(self.flat.add_wire(name)),
            }
            self.flat.wire_properties.extend(properties.map(|&list| (wires[first], list)));
        }
        wires
    }

    /// `name` under the current path, and unlike any other name of the design.
    fn nested(&mut self, name: Name) -> Name {
        if name.is_empty() || self.path.is_empty() {
            return name;
        }
        let outer = self.path.len();
        self.path += &self.names[name];
        let nested = self.names.fresh(&self.path);
        self.path.truncate(outer);
        nested
    }

    fn bindings(&mut self, id: ShapeId, child: &Module) -> Result<std::rc::Rc<[Binding]>> {
        if let Some(known) = self.bindings.get(&id) {
            return Ok(known.clone());
        }
        let by_name: FxHashMap<_, _> = child.ports.iter().rev().map(|port| (port.name, port)).collect();
        let mut bindings = Vec::new();
        for (position, (connection, pins)) in self.netlist.shapes[id].spans().enumerate() {
            let named = !connection.port.is_empty();
            let port = if named { by_name.get(&connection.port).copied() } else { child.ports.get(position) };
            let Some(port) = port else {
                let port = if named {
                    format!("`{}`", &self.names[connection.port])
                } else {
                    format!("number {}", position + 1)
                };
                let (instance, module) = (self.path.trim_end_matches(SEPARATOR), &self.names[child.name]);
                return Err(Error::input(
                    format!(
                        "instance `{instance}` connects port {port}, which module `{module}` does not have"
                    ),
                    "correct the connection, or the module's ports",
                ));
            };
            bindings.extend(pins.zip(&port.bits).map(|(pin, &wire)| (pin, wire, port.direction)));
        }
        Ok(self.bindings.entry(id).or_insert(bindings.into()).clone())
    }
}
