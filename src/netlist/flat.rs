//! A design without hierarchy, whose wires are joined into nets.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::{CellId, Constant, Direction, Module, ModuleId, Netlist, Shape, ShapeId, Signal, WireId};
use crate::base::codes::Code;
use crate::base::disjoint_sets::DisjointSets;
use crate::base::error::Result;
use crate::base::run::Run;
use crate::base::spelling::listing;

/// A netlist whose top module holds only leaf cells.
///
/// Pins keep the wires that they were written with. Wires that assignments join are one net, and one
/// of them, its *root*, stands for it: an input port if there is one, or else where the signal starts.
/// In a user's design, a wire with a more readable name takes the place of the latter.
#[derive(Clone, Debug)]
pub(crate) struct Flat {
    /// The top module and the leaves. Shapes and leaves may be edited; the top's wires may not.
    pub netlist: Netlist,
    top: ModuleId,
    roots: Roots,
    /// For each root that was chosen for its name, the wire where the signal starts.
    starts: FxHashMap<WireId, WireId>,
    /// The nets that speak against the directions which were inferred for their pins.
    pub(super) doubtful_nets: Vec<WireId>,
}

impl Flat {
    /// Expands the hierarchy under [`Netlist::find_top`].
    pub fn new(mut netlist: Netlist, run: &Run<'_>) -> Result<Self> {
        let (top, _) = super::flatten::flatten(&mut netlist, run)?;
        Ok(Self::of_module(netlist, top))
    }

    /// The same for a user's design, whose drivers are [resolved](Netlist::resolve_drivers) as well.
    pub fn of_design(mut netlist: Netlist, run: &Run<'_>) -> Result<Self> {
        let (top, bindings) = super::flatten::flatten(&mut netlist, run)?;
        netlist.resolve_drivers(top, &bindings);
        let mut flat = Self::of_module(netlist, top);
        flat.starts = super::readable::better_roots(&flat);
        flat.move_roots();
        Ok(flat)
    }

    /// Gives the design a last input that nothing reads, of a name like `base`. Returns the name.
    pub fn add_input(&mut self, base: &str) -> String {
        let name = self.netlist.names.fresh(base);
        self.netlist.modules[self.top].add_port(name, Direction::Input, None);
        self.rejoin();
        self.netlist.names[name].into()
    }

    /// Gives the design a last output, which repeats `source`.
    pub fn add_output(&mut self, name: &str, source: WireId) {
        let (name, module) = (self.netlist.names.intern(name), &mut self.netlist.modules[self.top]);
        let port = module.add_port(name, Direction::Output, None);
        module.add_assign(port, source.into());
        self.rejoin();
    }

    /// The first bit of its last port, which is that of [`Self::add_input`] if there was one.
    pub fn last_port(&self) -> Option<WireId> {
        self.module().ports.last()?.bits.first().copied()
    }

    /// Finds the nets again, after a change to the assignments.
    pub fn rejoin(&mut self) {
        self.roots = Roots::of(self.module());
        self.starts.retain(|&root, &mut start| self.roots.net(root) == start.into());
        self.move_roots();
    }

    fn move_roots(&mut self) {
        let moved: FxHashMap<_, _> = self.starts.iter().map(|(&root, &start)| (start, root)).collect();
        for net in self.roots.0.iter_mut().take_while(|_| !moved.is_empty()) {
            *net = net.map(|start| moved.get(&start).copied().unwrap_or(start).into());
        }
    }

    /// Makes constants of the pulled nets that turn out to have no driver, once more directions are known.
    pub fn tie_pulled_nets(&mut self) {
        let doubtful: Vec<_> = self.doubtful_nets.iter().map(|&net| self.start(net)).collect();
        self.netlist.tie_pulled_nets(self.top, &doubtful);
        self.rejoin();
    }

    /// Views `top`, which holds only leaf cells, as the design. The other modules stay as they are.
    pub fn of_module(netlist: Netlist, top: ModuleId) -> Self {
        let (roots, starts) = (Roots::of(&netlist.modules[top]), FxHashMap::default());
        Self { roots, starts, netlist, top, doubtful_nets: Vec::new() }
    }

    pub fn module(&self) -> &Module {
        &self.netlist.modules[self.top]
    }

    /// A copy of the netlist with its tables and its leaves, and without the top module.
    pub fn leaves(&self) -> Netlist {
        let Netlist { dialect, names, shapes, properties, modules, top, directives, .. } = &self.netlist;
        let mut leaves = Netlist {
            names: names.clone(),
            shapes: shapes.clone(),
            properties: properties.clone(),
            top: *top,
            directives: directives.clone(),
            hides_lut_attributes: self.netlist.hides_lut_attributes,
            ..Netlist::new(*dialect)
        };
        for id in modules.ids().filter(|&id| id != self.top) {
            leaves.modules.insert(modules[id].clone());
        }
        leaves
    }

    pub fn name(&self) -> &str {
        &self.netlist.names[self.module().name]
    }

    /// The root of the net that `signal` is on, or the constant that it comes to.
    pub fn net(&self, signal: impl Into<Signal>) -> Signal {
        self.roots.net(signal)
    }

    /// The wire of the net `root` that the others are assigned from.
    pub fn start(&self, root: WireId) -> WireId {
        self.starts.get(&root).copied().unwrap_or(root)
    }

    /// The roots, in an order that their names do not bear on.
    pub fn nets(&self) -> impl Iterator<Item = WireId> {
        self.module()
            .wires()
            .filter_map(|wire| self.net(wire).wire().filter(|&root| self.start(root) == wire))
    }

    pub fn shape(&self, cell: CellId) -> &Shape {
        &self.netlist.shapes[self.module().cell(cell).shape]
    }

    /// The shapes that cells have, in the order of their first use.
    pub fn used_shapes(&self) -> Vec<ShapeId> {
        let mut seen = vec![false; self.netlist.shapes.len()];
        let shapes = self.module().cells().map(|(cell, _)| cell.shape);
        shapes.filter(|&shape| !std::mem::replace(&mut seen[shape], true)).collect()
    }

    /// The area of each shape, if any cell has one. A cell without takes the smallest, with a warning.
    pub fn areas(&self, run: &Run<'_>) -> Option<Vec<f64>> {
        let Netlist { names, shapes, modules, .. } = &self.netlist;
        let area = |shape| self.netlist.definition(shape).and_then(|module| modules[module].area);
        let used = self.used_shapes();
        let smallest =
            used.iter().filter_map(|&shape| area(shape)).filter(|&area| area > 0.0).reduce(f64::min)?;
        let lacking: BTreeSet<_> = used
            .iter()
            .filter(|&&shape| area(shape).is_none())
            .map(|&shape| &names[shapes[shape].type_name])
            .collect();
        if !lacking.is_empty() {
            let types = listing(lacking.iter().map(|name| format!("`{name}`")));
            run.warn(
                Code::MissingArea,
                format!("these cell types have no area, and weigh as much as the smallest that has: {types}"),
            );
        }
        Some(shapes.ids().map(|shape| area(shape).unwrap_or(smallest)).collect())
    }

    pub fn type_name(&self, cell: CellId) -> &str {
        &self.netlist.names[self.shape(cell).type_name]
    }

    /// The root and the direction of each pin of `cell` that is not tied to a constant.
    pub fn cell_nets(&self, cell: CellId) -> impl Iterator<Item = (WireId, Option<Direction>)> {
        let pins = self.module().pins(cell).iter().zip(self.shape(cell).directions());
        pins.filter_map(|(&pin, direction)| Some((self.net(pin).wire()?, direction)))
    }

    /// The root and the direction of each port bit that is not tied to a constant.
    pub fn port_nets(&self) -> impl Iterator<Item = (WireId, Direction)> {
        let bits =
            self.module().ports.iter().flat_map(|port| port.bits.iter().map(|&bit| (bit, port.direction)));
        bits.filter_map(|(bit, direction)| Some((self.net(bit).wire()?, direction)))
    }

    /// The wires that are assigned `$undef`. That is a constant 0 in BLIF, and Yosys's word for a `z` too.
    pub fn undefined_wires(&self) -> BTreeSet<WireId> {
        let (module, undefined) = (self.module(), self.netlist.names.find("$undef"));
        let is_undefined = |source: WireId| Some(module.wire_name(source)) == undefined;
        let assigns = module.assigns.iter().filter(|assign| assign.source.wire().is_some_and(is_undefined));
        assigns.map(|assign| assign.target).collect()
    }

    pub fn wire_label(&self, wire: WireId) -> String {
        self.module().wire_label(&self.netlist.names, wire)
    }

    /// A cell's name; for one without, the name of the wire that it drives, or else its type and number.
    pub fn cell_label(&self, cell: CellId) -> String {
        let (module, shape) = (self.module(), self.shape(cell));
        let name = module.cell(cell).name;
        if !name.is_empty() {
            return self.netlist.names[name].to_owned();
        }
        if let Ok(position) = module.labels.binary_search_by_key(&cell, |&(labelled, _)| labelled) {
            return self.netlist.names[module.labels[position].1].to_owned();
        }
        match shape.named_output().and_then(|pin| module.pins(cell)[pin].wire()) {
            Some(wire) => self.wire_label(wire),
            None => format!("{}${cell}", self.type_name(cell)),
        }
    }

    /// A cell's type and label, for a message.
    pub fn describe(&self, cell: CellId) -> String {
        format!("the `{}` `{}`", self.type_name(cell), self.cell_label(cell))
    }

    /// The nets that a pin or a port is on. Constants are not nets.
    pub fn net_count(&self) -> usize {
        let module = self.module();
        let mut used = vec![false; module.wire_count()];
        let pins = module.cells().flat_map(|(_, pins)| pins).filter_map(|&pin| self.net(pin).wire());
        for net in pins.chain(self.port_nets().map(|(net, _)| net)) {
            used[net] = true;
        }
        used.iter().filter(|&&used| used).count()
    }
}

/// For each wire of a module, its root or the constant that it is tied to. Empty if there are no assignments.
#[derive(Clone, Debug, Default)]
pub(crate) struct Roots(Vec<Signal>);

impl Roots {
    pub fn of(module: &Module) -> Self {
        Self(join_wires(module))
    }

    /// The root of the net that `signal` is on, or the constant that it comes to.
    pub fn net(&self, signal: impl Into<Signal>) -> Signal {
        let signal = signal.into();
        signal.map(|wire| self.0.get(wire.index()).copied().unwrap_or(signal))
    }
}

/// Union-find over the assignments, so that a loop of them is one undriven net.
fn join_wires(module: &Module) -> Vec<Signal> {
    if module.assigns.is_empty() {
        return Vec::new();
    }
    // An input has the first right to be the root, and then an inout.
    let mut rank = vec![0_u8; module.wire_count()];
    for (bit, direction) in module.port_bits() {
        rank[bit] = u8::from(direction.reads()) + u8::from(direction == Direction::Input);
    }
    let mut sets = DisjointSets::<WireId>::new(module.wire_count());
    for assign in &module.assigns {
        if let Some(source) = assign.source.wire() {
            let (target, source) = (sets.root(assign.target), sets.root(source));
            let keep_target = rank[target] > rank[source];
            if keep_target { sets.attach(source, target) } else { sets.attach(target, source) }
        }
    }
    let mut nets: Vec<Signal> = module.wires().map(Signal::from).collect();
    for assign in &module.assigns {
        // `z` drives nothing, so its net stays a net.
        if assign.source.constant().is_some_and(|constant| constant != Constant::Z) {
            nets[sets.root(assign.target)] = assign.source;
        }
    }
    for wire in module.wires() {
        nets[wire] = nets[sets.root(wire)];
    }
    nets
}
