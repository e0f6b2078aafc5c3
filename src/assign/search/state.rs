//! Vertices and their copies on up to 64 devices, with each device's pins and load kept up to date.
//!
//! A set of devices is a word, so that a few bit operations tell who pays for a net after a change.

use std::hint::select_unpredictable;

use crate::hypergraph::{BlockId, Hypergraph, NetId, VertexId, Weight};
use crate::partition::replication::Layout;

/// A set of devices, with a bit for each.
pub(super) type Set = u64;

pub(super) const MOST_DEVICES: usize = Set::BITS as usize;
/// A larger net keeps a count for each device. A smaller one is read again when it changes.
const SMALL_NET: usize = 6;
/// The most bits of a weight, and the most wires, that a toll tells apart.
const WEIGHT_BITS: u32 = 18;
const MOST_WIRES: u32 = 1 << 18;
const NONE: u32 = u32::MAX;

/// The devices in `set`, in rising order.
#[inline]
pub(super) fn members(mut set: Set) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        lowest
    })
}

#[inline]
pub(super) fn is_several(set: Set) -> bool {
    set & set.wrapping_sub(1) != 0
}

/// Where a vertex is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Place {
    /// Its home and its copies.
    pub devices: Set,
    pub home: u8,
}

impl Place {
    #[inline]
    pub(super) fn at(device: usize) -> Self {
        Self { devices: 1 << device, home: device as u8 }
    }

    /// The same place with each device `d` turned into `new_of[d]`.
    pub(super) fn renamed(self, new_of: &[usize]) -> Self {
        let devices = members(self.devices).fold(0, |set, device| set | 1 << new_of[device]);
        Self { devices, home: new_of[usize::from(self.home)] as u8 }
    }
}

pub(super) fn to_layout(places: &[Place]) -> Layout {
    let copies = places.iter().enumerate().filter(|(_, place)| is_several(place.devices));
    let copies = copies
        .flat_map(|(v, place)| members(place.devices).map(move |d| (VertexId::new(v), BlockId::new(d))));
    Layout::with_copies(places.iter().map(|place| BlockId(place.home.into())).collect(), copies.collect())
}

/// The layout must have at most [`MOST_DEVICES`] blocks.
pub(super) fn to_places(layout: &Layout) -> Vec<Place> {
    let mut places: Vec<Place> = layout.homes().iter().map(|home| Place::at(home.index())).collect();
    layout.all_copies().for_each(|(vertex, block)| places[vertex].devices |= 1 << block.index());
    places
}

/// A move, a copy, the removal of a copy, or a new home.
#[derive(Clone, Copy, Debug)]
pub(super) struct Change {
    pub vertex: VertexId,
    pub place: Place,
    /// Two different devices. No other gains or loses an instance of the vertex.
    pub ends: [usize; 2],
}

#[derive(Clone, Copy)]
pub(super) struct Net {
    /// The devices with a pin of the net, and those with two or more.
    pub touched: Set,
    shared: Set,
    /// The devices with an instance of the driver, and its home. Both are empty without a driver.
    pub sources: Set,
    home: Set,
    /// The devices that spend pins on the net.
    paying: Set,
    pub driver: VertexId,
    /// Its wires and its scaled weight in one word, so that one addition counts both. It only steers.
    toll: i64,
    /// The row of its counts, if it is large.
    row: u32,
    /// Its position among the spanning nets.
    slot: u32,
    port: bool,
}

/// Every device if `condition` holds, and else none. Branches on the state of a net are unpredictable.
#[inline]
fn all_if(condition: bool) -> Set {
    Set::from(condition).wrapping_neg()
}

impl Net {
    /// Without a driver, the lowest device that the net touches stands in for its home.
    #[inline]
    fn payers(&self, touched: Set, sources: Set, home: Set) -> Set {
        let lowest = touched & touched.wrapping_neg() & all_if(sources == 0);
        let receivers = touched & !(sources | lowest);
        receivers | (home | lowest) & all_if((receivers != 0) | self.port)
    }

    /// Who would pay after `change`, which takes its vertex from the devices `left`.
    #[inline]
    fn payers_after(&self, change: &Change, left: Set) -> Set {
        let touched = self.touched & !(left & !self.shared) | change.place.devices;
        let drives = self.driver == change.vertex;
        let sources = select_unpredictable(drives, change.place.devices, self.sources);
        self.payers(touched, sources, select_unpredictable(drives, 1 << change.place.home, self.home))
    }
}

/// What a change does to one device: its pins, and their weight.
pub(super) type Effect = (Weight, f32);

pub(super) struct State<'a> {
    pub graph: &'a Hypergraph,
    k: usize,
    /// What a weight of 1 in a toll stands for.
    weight_unit: f32,
    pub places: Vec<Place>,
    pub nets: Vec<Net>,
    counts: Vec<u32>,
    /// The nets that touch several devices, in no order.
    pub spanning: Vec<NetId>,
    pub pins: Vec<Weight>,
    /// A row of resources for each device.
    pub loads: Vec<Weight>,
    /// The instances on each device.
    pub sizes: Vec<u32>,
    /// The sum over the devices of the weight of each net that they pay for.
    pub weight: Weight,
}

impl<'a> State<'a> {
    pub(super) fn new(graph: &'a Hypergraph, k: usize, places: Vec<Place>) -> Self {
        let heaviest = graph.net_ids().map(|net| graph.net_weight(net)).max().unwrap_or(0);
        let shift = (Weight::BITS - heaviest.leading_zeros()).saturating_sub(WEIGHT_BITS);
        let mut state = Self {
            weight_unit: (1u64 << shift) as f32,
            graph,
            k,
            places,
            nets: Vec::with_capacity(graph.net_count()),
            counts: Vec::new(),
            spanning: Vec::new(),
            pins: vec![0; k],
            loads: vec![0; k * graph.resource_count()],
            sizes: vec![0; k],
            weight: 0,
        };
        for vertex in graph.vertex_ids() {
            members(state.places[vertex].devices).for_each(|device| state.shift(vertex, device, 1));
        }
        for id in graph.net_ids() {
            let (wiring, pins) = (graph.wiring(id), graph.pins(id));
            let mut row = NONE;
            if pins.len() > SMALL_NET {
                let start = state.counts.len();
                row = (start / k) as u32;
                state.counts.resize(start + k, 0);
                for &pin in pins {
                    members(state.places[pin].devices).for_each(|device| state.counts[start + device] += 1);
                }
            }
            let (touched, shared) = state.read(id);
            let source = wiring.driver.map(|driver| state.places[driver]);
            state.nets.push(Net {
                touched,
                shared,
                sources: source.map_or(0, |place| place.devices),
                home: source.map_or(0, |place| 1 << place.home),
                paying: 0,
                driver: wiring.driver.unwrap_or(VertexId(NONE)),
                toll: (graph.net_weight(id) >> shift << 32) + i64::from(wiring.wires.min(MOST_WIRES)),
                row,
                slot: NONE,
                port: wiring.port,
            });
            state.settle(id);
        }
        state
    }

    #[inline]
    pub(super) fn load(&self, device: usize) -> &[Weight] {
        let resources = self.graph.resource_count();
        &self.loads[device * resources..][..resources]
    }

    /// The effect of `change` on its two ends, and the other devices whose pins it may change.
    #[inline]
    pub(super) fn effects(&self, change: &Change) -> ([Effect; 2], Set) {
        let left = self.places[change.vertex].devices & !change.place.devices;
        let ([a, b], mut tolls, mut changed) = (change.ends, [0i64; 2], 0);
        for &id in self.graph.nets(change.vertex) {
            let net = &self.nets[id];
            let after = net.payers_after(change, left);
            let step = |device: usize| (after >> device & 1) as i64 - (net.paying >> device & 1) as i64;
            tolls = [tolls[0].wrapping_add(step(a) * net.toll), tolls[1].wrapping_add(step(b) * net.toll)];
            changed |= after ^ net.paying;
        }
        let effect = |toll: i64| {
            let wires = i64::from(toll as i32);
            (wires, (toll.wrapping_sub(wires) >> 32) as f32 * self.weight_unit)
        };
        ([effect(tolls[0]), effect(tolls[1])], changed & !(1 << a | 1 << b))
    }

    /// The effect of `change` on any one device.
    pub(super) fn effect_on(&self, change: &Change, device: usize) -> Effect {
        self.effects(&Change { ends: [device; 2], ..*change }).0[0]
    }

    pub(super) fn apply(&mut self, vertex: VertexId, place: Place) {
        let old = std::mem::replace(&mut self.places[vertex], place);
        let (left, joined) = (old.devices & !place.devices, place.devices & !old.devices);
        members(left).for_each(|device| self.shift(vertex, device, -1));
        members(joined).for_each(|device| self.shift(vertex, device, 1));
        for &id in self.graph.nets(vertex) {
            let Net { mut touched, mut shared, row, .. } = self.nets[id];
            if row == NONE {
                (touched, shared) = self.read(id);
            } else {
                let counts = &mut self.counts[row as usize * self.k..][..self.k];
                shared |= touched & joined;
                touched |= joined;
                members(joined).for_each(|device| counts[device] += 1);
                for device in members(left) {
                    counts[device] -= 1;
                    touched &= !(Set::from(counts[device] == 0) << device);
                    shared &= !(Set::from(counts[device] < 2) << device);
                }
            }
            let net = &mut self.nets[id];
            (net.touched, net.shared) = (touched, shared);
            if net.driver == vertex {
                (net.sources, net.home) = (place.devices, 1 << place.home);
            }
            self.settle(id);
        }
    }

    #[inline]
    fn shift(&mut self, vertex: VertexId, device: usize, sign: i32) {
        let weights = self.graph.weights(vertex);
        let load = &mut self.loads[device * weights.len()..];
        load.iter_mut().zip(weights).for_each(|(load, weight)| *load += Weight::from(sign) * weight);
        self.sizes[device] = self.sizes[device].wrapping_add_signed(sign);
    }

    /// The devices with a pin of the net, and those with two or more.
    #[inline]
    fn read(&self, id: NetId) -> (Set, Set) {
        let sets = self.graph.pins(id).iter().map(|&pin| self.places[pin].devices);
        sets.fold((0, 0), |(touched, shared), set| (touched | set, shared | touched & set))
    }

    /// Brings the pins and the list of spanning nets into line with the net's sets.
    #[inline]
    fn settle(&mut self, id: NetId) {
        let net = &mut self.nets[id];
        let paying = net.payers(net.touched, net.sources, net.home);
        for device in members(paying ^ net.paying) {
            let sign = (paying >> device & 1) as Weight * 2 - 1;
            self.pins[device] += sign * Weight::from(self.graph.wiring(id).wires);
            self.weight += sign * self.graph.net_weight(id);
        }
        net.paying = paying;
        if is_several(net.touched) && net.slot == NONE {
            net.slot = self.spanning.len() as u32;
            self.spanning.push(id);
        } else if !is_several(net.touched) && net.slot != NONE {
            let slot = std::mem::replace(&mut net.slot, NONE);
            self.spanning.swap_remove(slot as usize);
            if let Some(&moved) = self.spanning.get(slot as usize) {
                self.nets[moved].slot = slot;
            }
        }
    }
}
