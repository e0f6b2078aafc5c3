//! A design as a graph of cells and nets that knows kinds and names only by their hashes, so that two can be compared.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

use rustc_hash::FxHashMap;

use crate::base::disjoint_sets::DisjointSets;
use crate::base::error::Result;
use crate::base::random::mix;
use crate::base::run::Run;
use crate::cells::bus_name;
use crate::netlist::{
    CellId, Direction, Kind, Module, Name, Netlist, PropertyList, Roots, Shape, ShapeId, Value, WireId,
    split_bit,
};

pub(super) fn hash(value: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(value)
}

/// A pin, as seen from its cell or from its net.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Pin {
    pub drives: bool,
    pub label: u32,
    /// The net, or else the cell.
    pub other: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Node {
    /// Its type alone, and with its contents, its parameters and its constant pins.
    pub family: u64,
    pub kind: u64,
    /// In rising order, so with its outputs last.
    pub pins: Vec<Pin>,
}

#[derive(Default)]
pub(super) struct Sketch {
    pub cells: Vec<Node>,
    /// The pins on each net, with those that drive it last.
    pub nets: Vec<Vec<Pin>>,
    /// The net of each name.
    pub names: FxHashMap<u64, u32>,
    /// Likewise by their letters and digits alone, if that may be needed.
    pub spellings: FxHashMap<u64, u32>,
}

/// Joins the wires of some modules by their names.
#[derive(Default)]
pub(super) struct Namer {
    numbers: FxHashMap<u64, u32>,
    joins: Vec<[u32; 2]>,
}

impl Namer {
    /// A number for the net of each wire of `module`, unless that is a constant. `name` tells what a wire is called.
    pub fn add(
        &mut self,
        module: &Module,
        mut name: impl FnMut(WireId) -> u64,
        run: &Run<'_>,
    ) -> Result<Vec<Option<u32>>> {
        let (roots, mut own) = (Roots::of(module), Vec::new());
        for wire in module.wires() {
            run.poll(wire.index())?;
            let next = self.numbers.len() as u32;
            own.push(roots.net(wire).wire().map(|_| *self.numbers.entry(name(wire)).or_insert(next)));
        }
        for wire in module.wires() {
            let root = roots.net(wire).wire().filter(|&root| root != wire).and_then(|root| own[root]);
            self.joins.extend(own[wire].zip(root).map(<[u32; 2]>::from));
        }
        Ok(own)
    }

    /// Makes one net of two that [`Self::add`] has numbered.
    pub fn join(&mut self, numbers: [u32; 2]) {
        self.joins.push(numbers);
    }

    /// A sketch without cells, and its net for each number that [`Self::add`] gave.
    pub fn finish(mut self) -> (Sketch, Vec<u32>) {
        let mut sets = DisjointSets::<usize>::new(self.numbers.len());
        for [a, b] in self.joins {
            let (a, b) = (sets.root(a as usize), sets.root(b as usize));
            sets.attach(a.max(b), a.min(b));
        }
        let (mut nets, mut count) = (Vec::new(), 0);
        for number in 0..self.numbers.len() {
            let root = sets.root(number);
            nets.push(if root == number { count } else { nets[root] });
            count += u32::from(root == number);
        }
        self.numbers.values_mut().for_each(|number| *number = nets[*number as usize]);
        (Sketch { nets: vec![Vec::new(); count as usize], names: self.numbers, ..Sketch::default() }, nets)
    }
}

/// Makes the nodes of the cells of one netlist.
pub(super) struct Painter<'a> {
    netlist: &'a Netlist,
    /// For each shape, its kind and the label of each pin.
    shapes: Vec<(u64, Vec<u32>)>,
    contents: FxHashMap<(ShapeId, Name, PropertyList), u64>,
}

impl<'a> Painter<'a> {
    pub fn new(netlist: &'a Netlist) -> Self {
        let describe = |shape: &Shape| {
            let labels = shape.connections.iter().enumerate().flat_map(|(position, connection)| {
                // BLIF has a connection for each bit of a bus.
                let port = &netlist.names[connection.port];
                let first = if port.is_empty() {
                    position as i64
                } else {
                    split_bit(port).map_or(0, |it| it.1.into())
                };
                (0..connection.width).map(move |bit| hash((bus_name(port), first + i64::from(bit))) as u32)
            });
            (hash(if shape.is_instance() { Kind::Instance } else { shape.kind }), labels.collect())
        };
        Self {
            netlist,
            shapes: netlist.shapes.ids().map(|id| describe(&netlist.shapes[id])).collect(),
            contents: FxHashMap::default(),
        }
    }

    /// `net` has the sketch's net for each wire of `module`, and `roots` are its roots.
    pub fn node(
        &mut self,
        (module, roots): (&Module, &Roots),
        cell: CellId,
        net: impl Fn(WireId) -> Option<u32>,
    ) -> Node {
        let (netlist, written) = (self.netlist, *module.cell(cell));
        let (shape, (statement, labels)) = (&netlist.shapes[written.shape], &self.shapes[written.shape]);
        let family = hash(&netlist.names[shape.type_name]);
        let mut kind =
            *self.contents.entry((written.shape, written.cover, written.properties)).or_insert_with(|| {
                let parameters = netlist.properties[written.properties].iter().filter(|it| it.is_parameter());
                let parameters = parameters.map(|it| {
                    hash((
                        &netlist.names[it.key],
                        Value::canonical(netlist.dialect, &netlist.names[it.value]),
                    ))
                });
                hash((
                    family,
                    statement,
                    &netlist.names[written.cover],
                    parameters.fold(0, u64::wrapping_add),
                ))
            });
        let mut pins = Vec::new();
        for ((&signal, &label), direction) in module.pins(cell).iter().zip(labels).zip(shape.directions()) {
            match signal.wire().and_then(&net) {
                Some(other) => pins.push(Pin { drives: direction == Some(Direction::Output), label, other }),
                None => {
                    kind = kind.wrapping_add(mix(
                        u64::from(label) << 8 | roots.net(signal).constant().map_or(0, |it| it as u64)
                    ))
                }
            }
        }
        pins.sort_unstable();
        Node { family, kind, pins }
    }
}

impl Sketch {
    /// Gives it its `cells`.
    pub fn with_cells(mut self, cells: Vec<Node>) -> Self {
        for (cell, node) in cells.iter().enumerate() {
            node.pins
                .iter()
                .for_each(|pin| self.nets[pin.other as usize].push(Pin { other: cell as u32, ..*pin }));
        }
        self.nets.iter_mut().for_each(|pins| pins.sort_by_key(|pin| pin.drives));
        Self { cells, ..self }
    }

    /// The cell that alone drives `net`.
    pub fn driver(&self, net: u32) -> Option<u32> {
        match self.nets[net as usize][..] {
            [.., Pin { drives: true, .. }, _] => None,
            [.., Pin { drives: true, other, .. }] => Some(other),
            _ => None,
        }
    }
}
