//! Carrying the design's wires into the modules made from it: their names, their properties, and the
//! assignments that give a net further names.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::netlist::{
    Assign, Constant, Dialect, Direction, Flat, GATE_INITIAL, INITIAL, Module, Name, Names, Netlist,
    Property, PropertyKind, PropertyList, Signal, WireId, spell_bits,
};
use crate::target::constraints::PortAttribute;
use crate::target::package::is_safe_name;

/// Makes one module at a time. Every wire that it adds is a scalar, since a device holds parts of buses.
pub(super) struct Wires<'a> {
    pub flat: &'a Flat,
    /// What the modules will be written as.
    pub dialect: Dialect,
    /// Whether ports get names that a constraint file can hold.
    plain_ports: bool,
    /// The name of each of the design's wires in every module, once it has been needed.
    names: Vec<Name>,
    /// The current module's wire for each of the design's, and those that have one.
    local: Vec<Option<WireId>>,
    present: Vec<WireId>,
    /// Whether some module has had the wire.
    placed: Vec<bool>,
    /// The other wires of each root's net.
    aliases: FxHashMap<WireId, Vec<WireId>>,
    /// The assignment to each wire that has one.
    assigns: FxHashMap<WireId, &'a Assign>,
    initials: FxHashMap<WireId, Constant>,
    /// The nets whose first value a device has.
    initialised: FxHashSet<WireId>,
    is_port: Vec<bool>,
    /// The wires that a cell without a name goes by, and that are not their nets' roots.
    labels: FxHashSet<WireId>,
}

impl<'a> Wires<'a> {
    pub fn new(flat: &'a Flat, dialect: Dialect, plain_ports: bool) -> Self {
        let module = flat.module();
        let count = module.wire_count();
        let mut aliases: FxHashMap<WireId, Vec<WireId>> = FxHashMap::default();
        for wire in module.wires() {
            if let Some(root) = flat.net(wire).wire().filter(|&root| root != wire) {
                aliases.entry(root).or_default().push(wire);
            }
        }
        let mut is_port = vec![false; count];
        module.ports.iter().flat_map(|port| &port.bits).for_each(|&bit| is_port[bit] = true);
        Self {
            flat,
            dialect,
            plain_ports,
            names: vec![Name::EMPTY; count],
            local: vec![None; count],
            present: Vec::new(),
            placed: vec![false; count],
            aliases,
            assigns: module.assigns.iter().map(|assign| (assign.target, assign)).collect(),
            initials: flat.netlist.initial_values(module).into_iter().collect(),
            initialised: FxHashSet::default(),
            is_port,
            labels: labelling_wires(flat),
        }
    }

    /// Turns to the next module.
    pub fn forget(&mut self) {
        self.present.drain(..).for_each(|wire| self.local[wire] = None);
    }

    /// Notes that the current module has `wire` as `local`.
    pub fn adopt(&mut self, wire: WireId, local: WireId) {
        self.local[wire] = Some(local);
        self.placed[wire] = true;
        self.present.push(wire);
    }

    /// Lets `local`, which is the module's for `wire`, be the root of that net too, unless the module has the root already
    /// or would lose a property by it. Returns whether it does.
    pub fn stand_in(&mut self, wire: WireId, local: WireId) -> bool {
        let is_plain =
            self.assigns.get(&wire).is_some_and(|it| it.name.is_empty() && it.properties.is_empty());
        let root = self.flat.net(wire).wire().filter(|&root| is_plain && self.local[root].is_none());
        root.inspect(|&root| self.adopt(root, local)).is_some()
    }

    /// A scalar keeps its name, and a bit of a bus becomes `bus[index]`.
    pub fn name(&mut self, wire: WireId, names: &mut Names) -> Name {
        if self.names[wire].is_empty() {
            let module = self.flat.module();
            let own = module.wire_name(wire);
            let label = module.bit_index(wire).map(|_| self.flat.wire_label(wire));
            let text = label.as_deref().unwrap_or(&names[own]);
            self.names[wire] = self.dialect.legal_name(text).or(label).map_or(own, |new| names.fresh(&new));
        }
        self.names[wire]
    }

    /// The name of a device's port on `net`. BLIF could not connect one that holds an equals sign, and
    /// Yosys loses one that starts with `$`, which marks its own temporary names; in BLIF also one that starts with a backslash.
    pub fn name_port(&mut self, net: WireId, names: &mut Names) -> Name {
        let name = self.name(net, names);
        let is_awkward = |c: char| match self.plain_ports {
            true => !is_safe_name(c.encode_utf8(&mut [0; 4])),
            false => c == '=' && self.dialect == Dialect::Blif,
        };
        let is_mark = |c: char| c == '$' || (c == '\\' && self.dialect == Dialect::Blif);
        if names[name].contains(is_awkward) || names[name].starts_with(is_mark) {
            let plain = names[name].replace(is_awkward, "_");
            self.names[net] =
                names.fresh(&plain.strip_prefix(is_mark).map_or(plain.clone(), |rest| format!("_{rest}")));
        }
        self.names[net]
    }

    /// What a pin on `signal` is connected to in `module`: the root of its net, or for a constant the
    /// wire that it was written with.
    pub fn connect(&mut self, signal: Signal, module: &mut Module, netlist: &mut Netlist) -> Signal {
        signal.map(|wire| self.wire(self.flat.net(wire).wire().unwrap_or(wire), module, netlist).into())
    }

    /// The same for an output. A cell that goes by its wire's name keeps that wire, which then feeds the root.
    pub fn drive(&mut self, signal: Signal, module: &mut Module, netlist: &mut Netlist) -> Signal {
        let root = self.connect(signal, module, netlist);
        match signal.wire().filter(|wire| self.labels.contains(wire)).zip(root.wire()) {
            Some((wire, root)) => {
                let own = self.input(wire, module, netlist).into();
                module.add_assign(root, own);
                own
            }
            None => root,
        }
    }

    /// The module's wire for `wire`, added with its assignment if it is new.
    pub fn wire(&mut self, wire: WireId, module: &mut Module, netlist: &mut Netlist) -> WireId {
        self.local[wire].unwrap_or_else(|| {
            let local = self.input(wire, module, netlist);
            self.feed(wire, module, netlist);
            local
        })
    }

    /// The module's wire for `wire`, added with no assignment if it is new.
    pub fn input(&mut self, wire: WireId, module: &mut Module, netlist: &mut Netlist) -> WireId {
        self.local[wire].unwrap_or_else(|| {
            let local = module.add_wire(self.name(wire, &mut netlist.names));
            self.adopt(wire, local);
            let properties = self.properties(wire, netlist);
            if !properties.is_empty() {
                module.wire_properties.insert(local, properties);
            }
            local
        })
    }

    /// Assigns to `wire`, which the module has, its root or its constant.
    pub fn feed(&mut self, wire: WireId, module: &mut Module, netlist: &mut Netlist) {
        let written = self.assigns.get(&wire).copied();
        let source = match self.flat.net(wire) {
            net if net != wire.into() => net.map(|root| self.wire(root, module, netlist).into()),
            _ if written.is_some_and(|assign| assign.source == Constant::Z.into()) => Constant::Z.into(),
            _ => return,
        };
        let target = self.wire(wire, module, netlist);
        let (name, properties) =
            written.map_or_else(Default::default, |assign| (assign.name, assign.properties));
        module.assigns.push(Assign { target, source, name, properties });
    }

    /// Adds what belongs with the driver of `net`, which `module` has: its first value, and its other
    /// names. The names of the design's ports are the board's.
    pub fn add_driver_side(&mut self, net: WireId, module: &mut Module, netlist: &mut Netlist) {
        let aliases = self.aliases.get(&net).cloned().unwrap_or_default();
        if let Some(&value) = [net].iter().chain(&aliases).find_map(|wire| self.initials.get(wire)) {
            self.initialised.insert(net);
            let (kind, key) = match netlist.dialect {
                Dialect::Blif => (PropertyKind::Syntax, GATE_INITIAL),
                _ => (PropertyKind::Attribute, INITIAL),
            };
            let value = netlist.names.intern(&spell_bits(netlist.dialect, &[value]));
            let initial = Property { kind, key: netlist.names.intern(key), value };
            let local = self.wire(net, module, netlist);
            let list = module.wire_properties.entry(local).or_default();
            *list = netlist.properties.extended(*list, &[initial]);
        }
        for alias in aliases {
            if !self.is_port[alias] {
                self.wire(alias, module, netlist);
            }
        }
    }

    /// The properties of the design's port that starts at `first`, less a first value that its drivers have.
    pub fn port_properties(&self, first: WireId, netlist: &mut Netlist) -> Option<PropertyList> {
        let module = self.flat.module();
        let mut kept = netlist.properties[*module.wire_properties.get(&first)?].to_vec();
        let bits = module.declared_with(first);
        let mut nets =
            bits.filter(|bit| self.initials.contains_key(bit)).filter_map(|bit| self.flat.net(bit).wire());
        if nets.all(|net| self.initialised.contains(&net)) {
            kept.retain(|each| each.kind != PropertyKind::Attribute || &netlist.names[each.key] != INITIAL);
        }
        Some(netlist.properties.intern(&kept)).filter(|list| !list.is_empty())
    }

    /// Adds the wires that no device took, if they say anything: unused constants, dangling names.
    pub fn add_leftovers(&mut self, module: &mut Module, netlist: &mut Netlist) {
        for wire in self.flat.module().wires() {
            let annotated = || self.flat.module().wire_properties.contains_key(&wire);
            let net_is_here = |net: WireId| self.local[net].is_some() || !self.placed[net];
            if !self.placed[wire]
                && (self.assigns.contains_key(&wire) || annotated())
                && self.flat.net(wire).wire().is_none_or(net_is_here)
            {
                self.wire(wire, module, netlist);
            }
        }
    }

    /// The properties of the declaration that holds `wire`, less those that are not about one bit. A root
    /// also takes the net type, such as `tri1`, that any wire of its net has.
    fn properties(&self, wire: WireId, netlist: &mut Netlist) -> PropertyList {
        let module = self.flat.module();
        if module.wire_properties.is_empty() {
            return PropertyList::EMPTY;
        }
        let of = |wire: WireId| {
            let list = module.wire_properties.get(&module.declaration_of(wire).0);
            list.map_or(&[][..], |&list| &netlist.properties[list])
        };
        let is =
            |property: &Property, kind, key| property.kind == kind && &netlist.names[property.key] == key;
        let whole_bus = [
            (PropertyKind::Attribute, INITIAL),
            (PropertyKind::Syntax, GATE_INITIAL),
            (PropertyKind::Syntax, "signed"),
        ];
        let mut kept = of(wire).to_vec();
        kept.retain(|property| !whole_bus.iter().any(|&(kind, key)| is(property, kind, key)));
        // A device's wire may be no pin of that port. The constraint files carry these to the one that is.
        kept.retain(|each| {
            !(self.plain_ports
                && self.is_port[wire]
                && PortAttribute::named(&netlist.names[each.key]).is_some())
        });
        let is_type = |property: &&Property| is(property, PropertyKind::Syntax, "type");
        if !kept.iter().any(|property| is_type(&property)) {
            kept.extend(
                self.aliases.get(&wire).into_iter().flatten().flat_map(|&alias| of(alias)).find(is_type),
            );
        }
        netlist.properties.intern(&kept)
    }
}

/// The outputs of cells without names that are all that drives a net whose root was chosen for its name.
fn labelling_wires(flat: &Flat) -> FxHashSet<WireId> {
    let (module, mut sole) = (flat.module(), FxHashMap::default());
    for cell in module.cell_ids().take_while(|_| !module.assigns.is_empty()) {
        for (&pin, direction) in module.pins(cell).iter().zip(flat.shape(cell).directions()) {
            let net = flat
                .net(pin)
                .wire()
                .filter(|&net| direction != Some(Direction::Input) && flat.start(net) != net);
            let Some(net) = net else { continue };
            let is_label = module.cell(cell).name.is_empty()
                && direction == Some(Direction::Output)
                && !flat.may_float(cell);
            sole.entry(net)
                .and_modify(|wire| *wire = None)
                .or_insert(pin.wire().filter(|&wire| is_label && wire != net));
        }
    }
    sole.into_values().flatten().collect()
}
