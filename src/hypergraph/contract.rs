//! Smaller hypergraphs from a larger: clusters contracted, or a part cut out.

use std::ops::Range;

use super::{Hypergraph, NetId, Parts, VertexId, Weight, Wiring, add_weights};
use crate::base::random::mix;
use crate::base::run::Run;

/// Nets are mapped in parallel in runs of this many.
const CHUNK: usize = 8192;
const OUTSIDE: VertexId = VertexId(u32::MAX);

/// What must stay exact when small nets are dropped and identical ones merged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Keep {
    /// The objectives. All wiring is forgotten.
    Cut,
    /// Also each block's pin count. Drivers are forgotten.
    Pins,
    /// Also each net's driver.
    Drivers,
}

/// What becomes of a net with pins both inside and outside a part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Crossing {
    /// It goes: it is cut already.
    Drop,
    /// Its inner pins stay a net, which touches a port.
    Split,
}

impl Hypergraph {
    /// Joins the vertices that have the same entry in `cluster_of`, which numbers `count` clusters from 0.
    /// Once `run` is cancelled, the result lacks nets.
    pub(crate) fn contract(&self, cluster_of: &[VertexId], count: usize, keep: Keep, run: &Run<'_>) -> Self {
        let mut weights = vec![0; count * self.resources];
        for (vertex, cluster) in self.vertex_ids().zip(cluster_of) {
            add_weights(&mut weights[cluster.index() * self.resources..], self.weights(vertex));
        }
        let projection = Projection { graph: self, image: cluster_of, keep, crossing: Crossing::Split };
        let chunks =
            (0..self.net_count()).step_by(CHUNK).map(|start| start..self.net_count().min(start + CHUNK));
        let is_cancelled = || self.net_count() > CHUNK && run.cancelled();
        let map =
            |nets: Range<usize>| projection.map(if is_cancelled() { 0..0 } else { nets }.map(NetId::new));
        merge(run.map(chunks, map), Parts::new(self.resources, weights), keep, &is_cancelled)
            .with_scales(self.vertex_scale, self.net_scale)
    }

    /// The part on `vertices`, which are numbered in the order given.
    pub(crate) fn extract(&self, vertices: &[VertexId], keep: Keep, crossing: Crossing) -> Self {
        let mut image = vec![OUTSIDE; self.vertex_count()];
        let mut touched = vec![false; self.net_count()];
        let mut weights = Vec::with_capacity(vertices.len() * self.resources);
        for (inner, &vertex) in vertices.iter().enumerate() {
            image[vertex] = VertexId::new(inner);
            weights.extend_from_slice(self.weights(vertex));
            self.nets(vertex).iter().for_each(|&net| touched[net] = true);
        }
        let projection = Projection { graph: self, image: &image, keep, crossing };
        let nets = projection.map(self.net_ids().filter(|&net| touched[net]));
        merge(vec![nets], Parts::new(self.resources, weights), keep, &|| false)
            .with_scales(self.vertex_scale, self.net_scale)
    }
}

/// A map of vertices, applied to nets.
struct Projection<'a> {
    graph: &'a Hypergraph,
    image: &'a [VertexId],
    keep: Keep,
    crossing: Crossing,
}

/// The images of a run of nets, each with its pins in rising order.
struct Images {
    nets: Parts,
    fingerprints: Vec<u32>,
}

impl Projection<'_> {
    fn map(&self, nets: impl Iterator<Item = NetId>) -> Images {
        let (mut out, mut fingerprints) = (Parts::new(1, Vec::new()), Vec::new());
        let mut pins = Vec::new();
        for net in nets {
            pins.clear();
            pins.extend(self.graph.pins(net).iter().map(|&pin| self.image[pin]));
            sort_and_dedup(&mut pins);
            let crosses = pins.pop_if(|pin| *pin == OUTSIDE).is_some();
            let (weight, wiring) = (self.graph.net_weight(net), self.wiring(net, crosses));
            let costs = match pins.len() {
                0 => false,
                1 => wiring.port,
                _ => weight > 0 || self.keep != Keep::Cut,
            };
            if costs && !(crosses && self.crossing == Crossing::Drop) {
                let folded =
                    pins.iter().fold(0u64, |sum, pin| sum.wrapping_mul(0x1_0000_01B3) ^ u64::from(pin.0));
                fingerprints.push(mix(folded) as u32);
                out.pins.extend_from_slice(&pins);
                out.close_net(weight, wiring);
            }
        }
        Images { nets: out, fingerprints }
    }

    #[inline]
    fn wiring(&self, net: NetId, crosses: bool) -> Wiring {
        if self.keep == Keep::Cut {
            return Wiring::default();
        }
        let Wiring { driver, wires, port, shared } = self.graph.wiring(net);
        let driver = driver.filter(|_| self.keep == Keep::Drivers).map(|driver| self.image[driver]);
        Wiring { driver: driver.filter(|&driver| driver != OUTSIDE), wires, port: port || crosses, shared }
    }
}

#[inline]
fn sort_and_dedup(pins: &mut Vec<VertexId>) {
    // Most nets have two pins, and then no branch need depend on their order.
    if let [a, b] = &mut pins[..] {
        (*a, *b) = ((*a).min(*b), (*a).max(*b));
    } else {
        pins.sort_unstable();
    }
    pins.dedup();
}

/// Appends the images to `parts`, each merged into the first that is just like it.
fn merge(images: Vec<Images>, mut parts: Parts, keep: Keep, is_cancelled: &dyn Fn() -> bool) -> Hypergraph {
    const EMPTY: u32 = u32::MAX;
    let nets: usize = images.iter().map(|chunk| chunk.fingerprints.len()).sum();
    parts.pins.reserve(images.iter().map(|chunk| chunk.nets.pins.len()).sum());
    parts.pin_starts.reserve(nets);
    parts.net_weights.reserve(nets);
    // Open addressing, by hand: it takes half the time of a general table here.
    let mask = (nets * 2).next_power_of_two() - 1;
    let mut table = vec![(0, EMPTY); mask + 1];
    for chunk in images {
        if is_cancelled() {
            return Parts::new(parts.resources, parts.vertex_weights).finish();
        }
        for (index, &fingerprint) in chunk.fingerprints.iter().enumerate() {
            let (pins, weight, wiring) = chunk.nets.net(index);
            let mut slot = fingerprint as usize & mask;
            let alike = |net: u32| {
                let (other_pins, _, other) = parts.net(net as usize);
                other_pins == pins && (other.driver, other.port) == (wiring.driver, wiring.port)
            };
            while table[slot].1 != EMPTY && !(table[slot].0 == fingerprint && alike(table[slot].1)) {
                slot = (slot + 1) & mask;
            }
            if table[slot].1 == EMPTY {
                table[slot] = (fingerprint, parts.net_weights.len() as u32);
                parts.pins.extend_from_slice(pins);
                parts.close_net(weight, wiring);
            } else {
                parts.absorb(table[slot].1 as usize, weight, (keep != Keep::Cut).then_some(wiring));
            }
        }
    }
    drop(table);
    parts.finish()
}

impl Parts {
    #[inline]
    fn net(&self, net: usize) -> (&[VertexId], Weight, Wiring) {
        let pins = &self.pins[self.pin_starts[net] as usize..self.pin_starts[net + 1] as usize];
        (pins, self.net_weights[net], self.wiring.get(net).copied().unwrap_or_default())
    }

    #[inline]
    fn absorb(&mut self, net: usize, weight: Weight, wiring: Option<Wiring>) {
        self.net_weights[net] += weight;
        if let Some(Wiring { wires: wires @ 1.., shared, .. }) = wiring {
            self.wiring.resize(self.net_weights.len(), Wiring::default());
            self.wiring[net].wires = self.wiring[net].wires.saturating_add(wires);
            self.wiring[net].shared += shared;
        }
    }
}
