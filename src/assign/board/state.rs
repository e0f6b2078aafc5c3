//! Where the vertices of one level are, and what a change to one of them would cost.

use super::prices::Prices;
use super::set::Set;
use crate::hypergraph::{Hypergraph, NetId, VertexId, Weight, add_weights, subtract_weights};

/// The readers of a net of up to so many pins are counted afresh after a change; larger nets keep a table.
const SMALL_NET: usize = 8;

/// The FPGAs of one vertex.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Place<const W: usize> {
    /// The home and every copy.
    pub set: Set<W>,
    pub home: usize,
}

impl<const W: usize> Place<W> {
    #[inline]
    pub(super) fn at(home: usize) -> Self {
        Self { set: Set::of(home), home }
    }

    /// The same with each FPGA `f` turned into `new_of[f]`.
    pub(super) fn renamed(self, new_of: &[usize]) -> Self {
        Self { set: self.set.iter().map(|fpga| new_of[fpga]).collect(), home: new_of[self.home] }
    }
}

/// A hypergraph with what each of its vertices may do.
pub(super) struct Layer<'a, const W: usize> {
    pub graph: &'a Hypergraph,
    pub allowed: Vec<Set<W>>,
    pub copyable: Vec<bool>,
    /// For each vertex, where the nets that it drives start in `nets`, and then those that it reads.
    starts: Vec<u32>,
    nets: Vec<NetId>,
}

impl<'a, const W: usize> Layer<'a, W> {
    pub(super) fn new(graph: &'a Hypergraph, allowed: Vec<Set<W>>, copyable: Vec<bool>) -> Self {
        let (mut starts, mut nets) = (vec![0], Vec::with_capacity(graph.pin_count()));
        for vertex in graph.vertex_ids() {
            for drives in [true, false] {
                let own = graph.nets(vertex).iter();
                nets.extend(own.filter(|&&net| (graph.wiring(net).driver == Some(vertex)) == drives));
                starts.push(nets.len() as u32);
            }
        }
        Self { graph, allowed, copyable, starts, nets }
    }

    #[inline]
    pub(super) fn outputs(&self, vertex: VertexId) -> &[NetId] {
        &self.nets[self.starts[2 * vertex.index()] as usize..self.starts[2 * vertex.index() + 1] as usize]
    }

    #[inline]
    pub(super) fn inputs(&self, vertex: VertexId) -> &[NetId] {
        &self.nets[self.starts[2 * vertex.index() + 1] as usize..self.starts[2 * vertex.index() + 2] as usize]
    }
}

/// All that the cost of a net depends on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Net<const W: usize> {
    /// The FPGAs that have a reader, and those that have just one.
    pub read: Set<W>,
    pub read_once: Set<W>,
    /// The FPGAs that have an instance of its driver.
    pub driven: Set<W>,
    pub source: u32,
    /// Where its readers are counted, if it is large.
    table: u32,
    pub weight: f32,
    pub wires: f32,
}

impl<const W: usize> Net<W> {
    /// The FPGAs that it must be brought to.
    #[inline]
    pub(super) fn targets(&self) -> Set<W> {
        self.read & !self.driven
    }

    #[inline]
    pub(super) fn spans_fpgas(&self) -> bool {
        (self.read | self.driven).is_plural()
    }
}

/// The places of a layer's vertices, with what follows from them.
pub(super) struct State<'a, const W: usize> {
    pub layer: &'a Layer<'a, W>,
    pub places: Vec<Place<W>>,
    pub nets: Vec<Net<W>>,
    /// For each FPGA, its load of each resource.
    loads: Vec<Weight>,
    /// For each large net, its readers on each FPGA.
    readers: Vec<u32>,
    fpgas: usize,
}

impl<'a, const W: usize> State<'a, W> {
    pub(super) fn new(layer: &'a Layer<'a, W>, fpgas: usize, places: Vec<Place<W>>) -> Self {
        let (graph, mut tables) = (layer.graph, 0);
        let nets = graph.net_ids().map(|net| {
            let wiring = graph.wiring(net);
            let driver = places[wiring.driver.expect("every net of a task has a driver")];
            tables += u32::from(graph.net_size(net) > SMALL_NET);
            Net {
                read: Set::EMPTY,
                read_once: Set::EMPTY,
                driven: driver.set,
                source: driver.home as u32,
                table: if graph.net_size(net) > SMALL_NET { tables - 1 } else { u32::MAX },
                weight: graph.net_weight(net) as f32,
                wires: wiring.wires as f32,
            }
        });
        let nets: Vec<_> = nets.collect();
        let (loads, readers) = (vec![0; fpgas * graph.resource_count()], vec![0; tables as usize * fpgas]);
        let mut state = Self { layer, places, nets, loads, readers, fpgas };
        for vertex in graph.vertex_ids() {
            for fpga in state.places[vertex].set.iter() {
                add_weights(state.load_mut(fpga), graph.weights(vertex));
                layer.inputs(vertex).iter().for_each(|&net| state.add_reader(net, fpga));
            }
        }
        state
    }

    #[inline]
    pub(super) fn load(&self, fpga: usize) -> &[Weight] {
        let resources = self.layer.graph.resource_count();
        &self.loads[fpga * resources..][..resources]
    }

    #[inline]
    fn load_mut(&mut self, fpga: usize) -> &mut [Weight] {
        let resources = self.layer.graph.resource_count();
        &mut self.loads[fpga * resources..][..resources]
    }

    /// Whether giving `vertex` the place `new` raises the priced cost by less than `most`.
    #[inline]
    pub(super) fn costs_less(&self, vertex: VertexId, new: Place<W>, most: f32, prices: &Prices<'_>) -> bool {
        let old = self.places[vertex];
        let (gone, added, weights) =
            (old.set & !new.set, new.set & !old.set, self.layer.graph.weights(vertex));
        let mut rise = 0.0;
        for fpga in gone.iter() {
            rise += prices.of_room(fpga, self.load(fpga), weights, -1);
        }
        for fpga in added.iter() {
            rise += prices.of_room(fpga, self.load(fpga), weights, 1);
        }
        for &net in self.layer.outputs(vertex) {
            let net = &self.nets[net];
            rise += prices.of_net(net, new.home, net.read & !new.set)
                - prices.of_net(net, old.home, net.targets());
        }
        if (gone | added).is_empty() {
            return rise < most;
        }
        for &net in self.layer.inputs(vertex) {
            let net = &self.nets[net];
            let (before, after) = (net.targets(), (net.read & !(net.read_once & gone) | added) & !net.driven);
            if !(before ^ after).is_empty() {
                rise += prices.of_change(net, before, after);
                if gone.is_empty() && rise >= most {
                    return false;
                }
            }
        }
        rise < most
    }

    /// Gives `vertex` the place `new`, and calls `spread` with each net that was on one FPGA until then.
    pub(super) fn put(&mut self, vertex: VertexId, new: Place<W>, mut spread: impl FnMut(NetId)) {
        let (layer, old) = (self.layer, std::mem::replace(&mut self.places[vertex], new));
        let (gone, added) = (old.set & !new.set, new.set & !old.set);
        gone.iter().for_each(|fpga| subtract_weights(self.load_mut(fpga), layer.graph.weights(vertex)));
        added.iter().for_each(|fpga| add_weights(self.load_mut(fpga), layer.graph.weights(vertex)));
        for &id in layer.outputs(vertex) {
            let net = &mut self.nets[id];
            if !net.spans_fpgas() {
                spread(id);
            }
            (net.driven, net.source) = (new.set, new.home as u32);
        }
        for &net in layer.inputs(vertex) {
            if !self.nets[net].spans_fpgas() {
                spread(net);
            }
            added.iter().for_each(|fpga| self.add_reader(net, fpga));
            gone.iter().for_each(|fpga| self.remove_reader(net, fpga));
        }
    }

    #[inline]
    fn add_reader(&mut self, net: NetId, fpga: usize) {
        let (net, here) = (&mut self.nets[net], Set::of(fpga));
        net.read_once = net.read_once & !here | here & !net.read;
        net.read = net.read | here;
        if net.table != u32::MAX {
            self.readers[net.table as usize * self.fpgas + fpga] += 1;
        }
    }

    /// The reader has its new place already.
    #[inline]
    fn remove_reader(&mut self, id: NetId, fpga: usize) {
        let (graph, net, here) = (self.layer.graph, &mut self.nets[id], Set::of(fpga));
        let left = if net.table != u32::MAX {
            let count = &mut self.readers[net.table as usize * self.fpgas + fpga];
            *count -= 1;
            *count as usize
        } else if net.read_once.has(fpga) {
            0
        } else {
            let instances = graph.pins(id).iter().filter(|&&pin| self.places[pin].set.has(fpga));
            instances.count() - usize::from(net.driven.has(fpga))
        };
        net.read_once = if left == 1 { net.read_once | here } else { net.read_once & !here };
        net.read = if left == 0 { net.read & !here } else { net.read };
    }
}
