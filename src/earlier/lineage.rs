//! What a design has from an earlier result: where each of its cells was, and the wires of its nets.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Earlier;
use super::matching::{self, Hint};
use super::sketch::{Namer, Node, Painter, Sketch, hash};
use crate::assign::keep::Known;
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::hypergraph::BlockId;
use crate::model::Model;
use crate::netlist::{CellKind, Direction, Flat, Module, Naming, Netlist, Roots, WireId};
use crate::output::{CELLS_FILE, read_cells};
use crate::system::ADDED_PREFIX;
use crate::verify::{Reader, running_devices};

/// What it costs to move a cell that holds state, and logic that only resembles what was there. Other logic costs 1.
const REGISTER: f32 = 6.0;
const REMAPPED: f32 = 0.25;

/// Devices are numbered as the FPGAs of the board that is kept.
pub(crate) struct Lineage {
    /// For each cell, its home and its copies. Empty for one that is new.
    pub cells: Vec<SmallVec<[BlockId; 2]>>,
    /// Whether each cell is of the very kind that it was.
    pub is_same: Vec<bool>,
    /// The earlier cells that are gone.
    pub removed: usize,
    /// For each FPGA, whether a cell on it is gone or differs.
    pub is_edited: Vec<bool>,
    /// The earlier board's wires that each net had, by its root.
    pub wires: FxHashMap<WireId, SmallVec<[usize; 1]>>,
    /// The root of the net that each signal of the earlier links now is, by its name then.
    pub signals: FxHashMap<String, WireId>,
}

impl Lineage {
    /// For a board of `fpgas` that no result is known for.
    pub fn unknown(flat: &Flat, fpgas: usize) -> Self {
        let count = flat.module().cell_count();
        Self {
            cells: vec![SmallVec::new(); count],
            is_same: vec![false; count],
            removed: 0,
            is_edited: vec![true; fpgas],
            wires: FxHashMap::default(),
            signals: FxHashMap::default(),
        }
    }

    /// A vertex starts where the most of its cells were.
    pub fn vertices(&self, flat: &Flat, model: &Model) -> Vec<Known> {
        let (mut known, mut votes) =
            (vec![Known::default(); model.graph.vertex_count()], FxHashMap::<_, f32>::default());
        for cell in
            flat.module().cell_ids().filter(|&cell| !model.is_follower(cell) && !self.cells[cell].is_empty())
        {
            let is_logic = model.cell_types.0[flat.module().cell(cell).shape].kind == CellKind::Logic;
            let weight = if !is_logic {
                REGISTER
            } else if self.is_same[cell] {
                1.0
            } else {
                REMAPPED
            };
            let (vertex, sum) = (
                &mut known[model.vertex(cell)],
                votes.entry((model.vertex(cell), self.cells[cell][0])).or_default(),
            );
            *sum += weight;
            if *sum > vertex.weight {
                if vertex.devices.first() != self.cells[cell].first() {
                    vertex.devices.clone_from(&self.cells[cell]);
                }
                vertex.weight = *sum;
            }
        }
        known
    }
}

impl Earlier {
    /// `fpgas` has the kept board's FPGA for each of the earlier devices, and `count` is the number of its FPGAs.
    pub fn lineage(
        &self,
        (flat, model): (&Flat, &Model),
        (fpgas, count): (&[BlockId], usize),
        read: Reader<'_>,
        run: &Run<'_>,
    ) -> Result<Lineage> {
        run.progress("matching cells", 0.0);
        let (old, mut instances) = self.sketch(flat, read, run)?;
        instances.iter_mut().flatten().for_each(|device| *device = fpgas[*device]);
        let (module, naming) = (flat.module(), Naming::of(flat));
        let (mut namer, mut hints) = (Namer::default(), Vec::new());
        let name = |wire: WireId| {
            let label = flat.wire_label(wire);
            let is_made_up = naming.is_made_up(&label);
            let stem = label.bytes().filter(|byte| !is_made_up && !byte.is_ascii_digit());
            hints.push(Hint { name: hash(&*label), sort: hash(stem.collect::<Vec<_>>()), is_made_up });
            hash(&*label)
        };
        let numbers = namer.add(module, name, run)?;
        let ((new, nets), roots, mut painter) =
            (namer.finish(), Roots::of(module), Painter::new(&flat.netlist));
        let net = |wire: WireId| numbers[wire].map(|number| nets[number as usize]);
        let new =
            new.with_cells(module.cell_ids().map(|cell| painter.node((module, &roots), cell, net)).collect());
        let ports: Vec<_> =
            module.port_bits().into_iter().map(|(bit, _)| hash(&*flat.wire_label(bit))).collect();
        let is_logic: Vec<_> =
            module.cells().map(|(cell, _)| model.cell_types.0[cell.shape].kind == CellKind::Logic).collect();
        let matching = matching::pair([&old, &new], &ports, &hints, &is_logic, run)?;

        let is_same = |old_cell: usize, new_cell: usize| old.cells[old_cell].kind == new.cells[new_cell].kind;
        let mut is_edited = vec![false; count];
        for (cell, partner) in matching.cells[0].iter().enumerate() {
            let inputs = |node: &Node| node.pins.iter().map(|pin| pin.other).collect::<Vec<_>>();
            let was = |new_cell: u32| {
                inputs(&new.cells[new_cell as usize]).into_iter().map(|net| matching.nets[1][net as usize])
            };
            if !partner.is_some_and(|it| {
                is_same(cell, it as usize) && was(it).eq(inputs(&old.cells[cell]).into_iter().map(Some))
            }) {
                instances[cell].iter().for_each(|&device| is_edited[device] = true);
            }
        }
        let mut carried = FxHashMap::<u32, SmallVec<[usize; 1]>>::default();
        for (wire, &on) in self.system.wires.iter().zip(&self.on) {
            let names = wire.ends.iter().map(|&end| self.true_name(end.device, &self.system.port(end).name));
            let net = names.into_iter().find_map(|name| old.names.get(&hash(name)));
            net.and_then(|&net| matching.nets[0][net as usize])
                .zip(on)
                .inspect(|&(net, on)| carried.entry(net).or_default().push(on));
        }
        let roots = || module.wires().filter(|&wire| flat.net(wire) == wire.into());
        let slots = self
            .summary
            .multiplexing
            .iter()
            .flat_map(|links| &links.wires)
            .flat_map(|wire| wire.slots.iter().flatten());
        let today = |name: &String| {
            matching.nets[0][*old.names.get(&hash(&**name)).or(old.spellings.get(&spelling(name)))? as usize]
        };
        let mut signals: FxHashMap<_, _> = slots.filter_map(|name| Some((today(name)?, name))).collect();
        Ok(Lineage {
            signals: roots().filter_map(|root| Some((signals.remove(&net(root)?)?.clone(), root))).collect(),
            cells: matching.cells[1]
                .iter()
                .map(|it| it.map(|old| instances[old as usize].clone()).unwrap_or_default())
                .collect(),
            is_same: matching.cells[1]
                .iter()
                .enumerate()
                .map(|(cell, it)| it.is_some_and(|old| is_same(old as usize, cell)))
                .collect(),
            removed: matching.cells[0].iter().filter(|partner| partner.is_none()).count(),
            is_edited,
            wires: roots().filter_map(|root| Some((root, carried.remove(&net(root)?)?))).collect(),
        })
    }

    /// What the design called the wire `name` of `device`, whose files may be of a still earlier version.
    fn true_name<'a>(&'a self, device: BlockId, name: &'a str) -> &'a str {
        self.summary.devices[device].kept.as_ref().and_then(|kept| kept.wires.get(name)).map_or(name, |it| it)
    }

    /// The design that was split, and the home and the copies of each of its cells. A net has one name on all devices.
    fn sketch(
        &self,
        design: &Flat,
        read: Reader<'_>,
        run: &Run<'_>,
    ) -> Result<(Sketch, Vec<SmallVec<[BlockId; 2]>>)> {
        let netlist = running_devices(self.written(), design, read, run)?;
        let find = |name: &String| {
            netlist
                .module_named(name)
                .ok_or_else(|| Error::mismatch(format!("the earlier result lacks the module `{name}`")))
        };
        let modules =
            self.summary.devices.iter().map(|device| find(&device.name)).collect::<Result<Vec<_>>>()?;
        let label = |device: usize, wire| {
            self.true_name(BlockId::new(device), &modules[device].wire_label(&netlist.names, wire)).to_owned()
        };
        let (mut namer, mut numbers, mut own) = (Namer::default(), Vec::new(), Vec::new());
        let (mut spellings, has_links) = (Vec::new(), self.summary.multiplexing.is_some());
        for (device, module) in modules.iter().enumerate() {
            let mut is_own = vec![false; module.wire_count()];
            let name = |wire| {
                let label = label(device, wire);
                is_own[wire] = !label.starts_with(ADDED_PREFIX);
                spellings.extend(has_links.then(|| (spelling(&label), hash(&*label))));
                hash(&*label)
            };
            numbers.push(namer.add(module, name, run)?);
            own.push(is_own);
        }
        let board = find(&self.summary.design)?;
        let traces = namer.add(board, |wire| hash(&*board.wire_label(&netlist.names, wire)), run)?;
        for (cell, pins) in board.cells() {
            let shape = &netlist.shapes[cell.shape];
            let Some(device) = modules.iter().position(|module| module.name == shape.type_name) else {
                continue;
            };
            let ports: FxHashMap<_, _> =
                modules[device].ports.iter().map(|port| (port.name, &port.bits)).collect();
            for (connection, span) in shape.spans() {
                let ends =
                    ports.get(&connection.port).into_iter().flat_map(|bits| bits.iter()).zip(&pins[span]);
                ends.filter_map(|(&bit, pin)| Some([numbers[device][bit]?, traces[pin.wire()?]?]))
                    .for_each(|both| namer.join(both));
            }
        }
        let ((mut sketch, nets), mut painter) = (namer.finish(), Painter::new(&netlist));
        sketch.spellings = spellings
            .into_iter()
            .filter_map(|(loose, name)| Some((loose, *sketch.names.get(&name)?)))
            .collect();
        // Logic that netkerf added has a net that the design has no name for.
        let mut is_design = vec![false; sketch.nets.len()];
        for (&number, _) in numbers.iter().flatten().zip(own.iter().flatten()).filter(|it| *it.1) {
            number.inspect(|&number| is_design[nets[number as usize] as usize] = true);
        }
        let (mut cells, mut instances, mut known) =
            (Vec::new(), Vec::<SmallVec<[BlockId; 2]>>::new(), FxHashMap::<Node, usize>::default());
        let mut copied = Vec::new();
        for (device, module) in modules.iter().enumerate() {
            let (roots, block) = (Roots::of(module), BlockId::new(device));
            for cell in module.cell_ids() {
                run.poll(cell.index())?;
                let node = painter
                    .node((module, &roots), cell, |wire| numbers[device][wire].map(|it| nets[it as usize]));
                if !node.pins.iter().all(|pin| is_design[pin.other as usize]) {
                    continue;
                }
                match known.get(&node).copied().filter(|&first| instances[first].last() != Some(&block)) {
                    Some(first) => {
                        instances[first].push(block);
                        copied.push((first, cell_label(&netlist, module, cell, |wire| label(device, wire))));
                    }
                    None => {
                        known.insert(node.clone(), cells.len());
                        cells.push(node);
                        instances.push(SmallVec::from_elem(block, 1));
                    }
                }
            }
        }
        if !copied.is_empty() {
            let (rows, devices) = (read_cells(&self.written().open(CELLS_FILE)?)?, self.summary.device_ids());
            let homes = rows
                .iter()
                .filter(|row| !row.is_copy)
                .filter_map(|row| Some((&*row.cell, *devices.get(&*row.device)?)));
            let homes: FxHashMap<_, _> = homes.collect();
            let sent: FxHashSet<_> = self.sent_nets(&sketch);
            for (cell, label) in copied {
                let outputs = || cells[cell].pins.iter().filter(|pin| pin.drives);
                let sends = |device: &BlockId| outputs().any(|pin| sent.contains(&(pin.other, *device)));
                let home =
                    homes.get(&*label).or_else(|| instances[cell].iter().find(|&it| sends(it))).copied();
                instances[cell].sort_by_key(|&device| Some(device) != home);
            }
        }
        Ok((sketch.with_cells(cells), instances))
    }

    /// Each net of `sketch` with a device that has an output on it. That tells a home where a format has lost a cell's name.
    fn sent_nets(&self, sketch: &Sketch) -> FxHashSet<(u32, BlockId)> {
        let ends = self
            .system
            .wires
            .iter()
            .flat_map(|wire| &wire.ends)
            .filter(|&&end| self.system.port(end).direction == Direction::Output);
        ends.filter_map(|&end| {
            Some((
                *sketch.names.get(&hash(self.true_name(end.device, &self.system.port(end).name)))?,
                end.device,
            ))
        })
        .collect()
    }
}

/// What a name has in common with the one that it gets as a port, which may hold fewer kinds of characters.
fn spelling(name: &str) -> u64 {
    hash(name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_"))
}

/// As `cells.csv` has it.
fn cell_label(
    netlist: &Netlist,
    module: &Module,
    cell: crate::netlist::CellId,
    label: impl Fn(WireId) -> String,
) -> String {
    let output =
        netlist.shapes[module.cell(cell).shape].named_output().and_then(|pin| module.pins(cell)[pin].wire());
    match output.filter(|_| module.cell(cell).name.is_empty()) {
        Some(wire) => label(wire),
        None => netlist.names[module.cell(cell).name].into(),
    }
}
