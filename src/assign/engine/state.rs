//! Where the vertices and their copies are, with each net's devices and each device's use kept up to date.

use std::hint::select_unpredictable;

use super::{Level, Set};
use crate::base::id::ids;
use crate::hypergraph::{BlockId, NetId, VertexId, Weight, add_weights, subtract_weights};
use crate::partition::replication::{Layout, Usage};

/// A larger net keeps a count for each device, which takes memory. A smaller one is read again when it changes.
const SMALL_NET: usize = 6;

/// Where a vertex is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Place<const W: usize> {
    /// Its home and its copies.
    pub devices: Set<W>,
    pub home: usize,
}

impl<const W: usize> Place<W> {
    pub(crate) fn at(home: usize) -> Self {
        Self { devices: Set::of(home), home }
    }

    /// The same place with each device `d` turned into `new_of[d]`.
    pub(crate) fn renamed(self, new_of: &[usize]) -> Self {
        Self { devices: self.devices.iter().map(|device| new_of[device]).collect(), home: new_of[self.home] }
    }

    /// The devices that a vertex leaves on its way from here to `new`, and those that it joins.
    #[inline]
    pub(crate) fn left_and_joined(self, new: Self) -> (Set<W>, Set<W>) {
        (self.devices & !new.devices, new.devices & !self.devices)
    }
}

pub(crate) fn to_layout<const W: usize>(places: &[Place<W>]) -> Layout {
    let copied = ids::<VertexId>(places.len()).zip(places).filter(|(_, place)| place.devices.is_several());
    let copies =
        copied.flat_map(|(vertex, place)| place.devices.iter().map(move |d| (vertex, BlockId::new(d))));
    Layout::with_copies(places.iter().map(|place| BlockId::new(place.home)).collect(), copies.collect())
}

/// The layout's blocks must fit in a set.
pub(crate) fn to_places<const W: usize>(layout: &Layout) -> Vec<Place<W>> {
    let place = |vertex| Place {
        devices: layout.instances(vertex).map(BlockId::index).collect(),
        home: layout.homes()[vertex].index(),
    };
    ids::<VertexId>(layout.homes().len()).map(place).collect()
}

/// All that the cost of a net depends on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NetState<const W: usize> {
    /// The devices with one of its vertices, and those with two or more.
    pub touched: Set<W>,
    shared: Set<W>,
    /// The devices with an instance of its driver, if it has one, and the driver's home.
    pub sources: Set<W>,
    pub home: u8,
    /// The devices that spend IO pins on it.
    pub ends: Set<W>,
    pub weight: f32,
    pub wires: f32,
    pub slots: f32,
    /// The row of its counts, if it is large.
    row: u32,
    is_large: bool,
    is_port: bool,
}

impl<const W: usize> NetState<W> {
    /// The devices that it must be brought to.
    #[inline]
    pub(crate) fn targets(&self) -> Set<W> {
        self.touched & !self.sources
    }

    /// The devices that it would touch if one of its vertices `left` some, and were at `new`.
    #[inline]
    pub(crate) fn touched_after(&self, left: Set<W>, new: Place<W>) -> Set<W> {
        self.touched & !(left & !self.shared) | new.devices
    }

    /// Its sources and home if one of its vertices, which `drives` it or not, were at `new`.
    #[inline]
    pub(crate) fn driver_after(&self, drives: bool, new: Place<W>) -> (Set<W>, u8) {
        (
            select_unpredictable(drives, new.devices, self.sources),
            select_unpredictable(drives, new.home as u8, self.home),
        )
    }

    /// Its ends if it `touched` these devices, and its driver were on `sources` with this `home`.
    #[inline]
    pub(crate) fn ends_with(&self, touched: Set<W>, (sources, home): (Set<W>, u8)) -> Set<W> {
        let ends = touched & (!sources | Set::of(home.into()));
        select_unpredictable(ends.is_several() | self.is_port, ends, Set::EMPTY)
    }
}

/// The places of a level's vertices, with what follows from them.
pub(crate) struct State<'a, const W: usize> {
    pub level: &'a Level<'a, W>,
    pub places: Vec<Place<W>>,
    pub nets: Vec<NetState<W>>,
    /// For each large net, its vertices on each device.
    counts: Vec<u32>,
    /// What each device uses.
    pub usage: Vec<Usage>,
    /// The sum over the nets of their weight times their ends.
    pub io_weight: Weight,
}

impl<'a, const W: usize> State<'a, W> {
    pub(crate) fn new(level: &'a Level<'a, W>, places: Vec<Place<W>>) -> Self {
        let (graph, k) = (level.graph, level.k);
        let usage = vec![Usage { load: vec![0; graph.resource_count()], ..Usage::default() }; k];
        let nets = Vec::with_capacity(graph.net_count());
        let mut state = Self { level, places, nets, counts: Vec::new(), usage, io_weight: 0 };
        graph.vertex_ids().for_each(|vertex| state.shift(vertex, Set::EMPTY, state.places[vertex].devices));
        for id in graph.net_ids() {
            let (wiring, start) = (graph.wiring(id), state.counts.len());
            let is_large = graph.net_size(id) > SMALL_NET;
            if is_large {
                state.counts.resize(start + k, 0);
                for &vertex in graph.pins(id) {
                    state.places[vertex].devices.iter().for_each(|device| state.counts[start + device] += 1);
                }
            }
            let (touched, shared) = state.read(id);
            let source = wiring.driver.map_or(Place::default(), |driver| state.places[driver]);
            state.nets.push(NetState {
                touched,
                shared,
                sources: source.devices,
                home: source.home as u8,
                ends: Set::EMPTY,
                weight: graph.net_weight(id) as f32,
                wires: wiring.wires as f32,
                slots: wiring.shared as f32,
                row: if is_large { (start / k) as u32 } else { 0 },
                is_large,
                is_port: wiring.port,
            });
            state.count_ends(id);
        }
        state
    }

    /// Gives `vertex` the place `new`, and calls `spread` with each of its nets that was on one device until then.
    pub(crate) fn put(&mut self, vertex: VertexId, new: Place<W>, mut spread: impl FnMut(NetId)) {
        let (left, joined) = std::mem::replace(&mut self.places[vertex], new).left_and_joined(new);
        self.shift(vertex, left, joined);
        let (nets, outputs) = self.level.nets(vertex);
        for (position, &id) in nets.iter().enumerate() {
            let NetState { mut touched, mut shared, row, is_large, .. } = self.nets[id];
            if !touched.is_several() {
                spread(id);
            }
            if is_large {
                let counts = &mut self.counts[row as usize * self.level.k..];
                (touched, shared) = (self.nets[id].touched_after(left, new), shared | touched & joined);
                joined.iter().for_each(|device| counts[device] += 1);
                for device in left.iter() {
                    counts[device] -= 1;
                    shared = select_unpredictable(counts[device] < 2, shared & !Set::of(device), shared);
                }
            } else {
                (touched, shared) = self.read(id);
            }
            let net = &mut self.nets[id];
            (net.touched, net.shared) = (touched, shared);
            (net.sources, net.home) = net.driver_after(position < outputs, new);
            self.count_ends(id);
        }
    }

    #[inline]
    fn shift(&mut self, vertex: VertexId, left: Set<W>, joined: Set<W>) {
        let weights = self.level.graph.weights(vertex);
        for device in left.iter() {
            subtract_weights(&mut self.usage[device].load, weights);
            self.usage[device].instances -= 1;
        }
        for device in joined.iter() {
            add_weights(&mut self.usage[device].load, weights);
            self.usage[device].instances += 1;
        }
    }

    /// The devices with a vertex of the net, and those with two or more.
    #[inline]
    fn read(&self, id: NetId) -> (Set<W>, Set<W>) {
        let sets = self.level.graph.pins(id).iter().map(|&vertex| self.places[vertex].devices);
        sets.fold(Default::default(), |(touched, shared), set| (touched | set, shared | touched & set))
    }

    /// Brings the net's ends, and the IO pins that they take, into line with its devices.
    #[inline(always)]
    fn count_ends(&mut self, id: NetId) {
        let (graph, net) = (self.level.graph, &mut self.nets[id]);
        let ends = net.ends_with(net.touched, (net.sources, net.home));
        for device in (ends ^ net.ends).iter() {
            let sign = 2 * Weight::from(ends.has(device)) - 1;
            self.usage[device].pins += sign * Weight::from(graph.wiring(id).wires);
            self.usage[device].add_slots(sign * net.slots as Weight, self.level.link_load);
            self.io_weight += sign * graph.net_weight(id);
        }
        net.ends = ends;
    }
}
