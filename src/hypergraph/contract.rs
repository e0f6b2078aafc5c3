//! Smaller hypergraphs from a larger: clusters contracted, or a part cut out.

use super::{Hypergraph, NetId, Parts, VertexId, Weight, Wiring, add_weights};
use crate::base::random::mix;
use crate::base::run::Run;

/// Nets are mapped in runs of this many, and each run is put in order of size. Then a loop over the pins
/// of one net after another ends where the processor expects it to, which halves its time. Longer runs
/// are easier to predict, and shorter ones keep neighbours closer in memory.
const CHUNK: usize = 4096;
/// Nets of more pins count as equal in that order.
const SORTED_SIZE: usize = 31;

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
        let projection =
            Projection { graph: self, image: cluster_of, count, keep, crossing: Crossing::Split };
        projection.apply(&self.net_ids().collect::<Vec<_>>(), weights, run)
    }

    /// The part on `vertices`, which are numbered in the order given.
    pub(crate) fn extract(&self, vertices: &[VertexId], keep: Keep, crossing: Crossing) -> Self {
        let count = vertices.len();
        let mut image = vec![VertexId::new(count); self.vertex_count()];
        let mut touched = vec![0u64; self.net_count().div_ceil(64)];
        let mut weights = Vec::with_capacity(count * self.resources);
        for (inner, &vertex) in vertices.iter().enumerate() {
            image[vertex] = VertexId::new(inner);
            weights.extend_from_slice(self.weights(vertex));
            self.nets(vertex).iter().for_each(|net| touched[net.index() / 64] |= 1 << (net.index() % 64));
        }
        let mut nets = Vec::new();
        for (word, mut bits) in touched.into_iter().enumerate() {
            while bits != 0 {
                nets.push(NetId::new(word * 64 + bits.trailing_zeros() as usize));
                bits &= bits - 1;
            }
        }
        let projection = Projection { graph: self, image: &image, count, keep, crossing };
        projection.merge(projection.map(&nets, &|| false), weights, &|| false)
    }
}

/// A map of vertices, applied to nets.
struct Projection<'a> {
    graph: &'a Hypergraph,
    /// A number below `count` for each vertex, or `count` itself if the vertex is left out.
    image: &'a [VertexId],
    count: usize,
    keep: Keep,
    crossing: Crossing,
}

/// What becomes of a net.
#[derive(Clone, Copy, Default)]
struct Image {
    net: NetId,
    /// Where its pins are in its chunk's list.
    start: u32,
    size: u32,
    /// The same for the same pins, in any order.
    fingerprint: u32,
    crosses: bool,
}

/// The images of a run of nets that still cost something, the smallest first.
struct Chunk {
    images: Vec<Image>,
    pins: Vec<VertexId>,
}

impl Projection<'_> {
    fn apply(&self, nets: &[NetId], weights: Vec<Weight>, run: &Run<'_>) -> Hypergraph {
        let is_cancelled = || nets.len() > CHUNK && run.cancelled();
        let share = nets.len().div_ceil(run.threads()).max(1).next_multiple_of(CHUNK);
        let chunks = run.map(nets.chunks(share), |nets| self.map(nets, &is_cancelled));
        self.merge(chunks.into_iter().flatten().collect(), weights, &is_cancelled)
    }

    fn map(&self, nets: &[NetId], is_cancelled: &dyn Fn() -> bool) -> Vec<Chunk> {
        // For each new vertex, one more than the last net that had it.
        let mut last_net = vec![0; self.count + 1];
        let chunks = nets.chunks(CHUNK).take_while(|_| !is_cancelled());
        chunks.map(|nets| self.map_chunk(nets, &mut last_net)).collect()
    }

    /// No branch here depends on the images, since no processor could predict it.
    fn map_chunk(&self, nets: &[NetId], last_net: &mut [u32]) -> Chunk {
        let graph = self.graph;
        let mut pins = vec![VertexId(0); nets.iter().map(|&net| graph.net_size(net)).sum()];
        let mut images = vec![Image::default(); nets.len()];
        let (mut kept, mut start) = (0, 0);
        for &net in nets {
            let (mut end, mut fingerprint, mut crosses) = (start, 0u32, false);
            for &pin in graph.pins(net) {
                let image = self.image[pin];
                let is_inside = image.index() != self.count;
                let is_new = (std::mem::replace(&mut last_net[image], net.0 + 1) != net.0 + 1) & is_inside;
                pins[end] = image;
                end += usize::from(is_new);
                fingerprint = fingerprint.wrapping_add(mix(image.0.into()) as u32 * u32::from(is_new));
                crosses |= !is_inside;
            }
            let size = (end - start) as u32;
            let costs = match self.keep {
                Keep::Cut => (size > 1) & (graph.net_weight(net) > 0),
                _ => size + u32::from(crosses | graph.wiring(net).port) > 1,
            };
            let stays = usize::from(costs & !(crosses & (self.crossing == Crossing::Drop)));
            images[kept] = Image { net, start: start as u32, size, fingerprint, crosses };
            kept += stays;
            start += (end - start) * stays;
        }
        pins.truncate(start);
        pins.shrink_to_fit();
        Chunk { images: by_size(&images[..kept]), pins }
    }

    /// The hypergraph of the images, each merged into the first that is just like it.
    fn merge(&self, chunks: Vec<Chunk>, weights: Vec<Weight>, is_cancelled: &dyn Fn() -> bool) -> Hypergraph {
        const EMPTY: u32 = u32::MAX;
        let mut parts = Parts::new(self.graph.resources, weights);
        let nets: usize = chunks.iter().map(|chunk| chunk.images.len()).sum();
        parts.pins.reserve(chunks.iter().map(|chunk| chunk.pins.len()).sum());
        parts.pin_starts.reserve(nets);
        parts.net_weights.reserve(nets);
        // Open addressing, by hand: it takes half the time of a general table here.
        let mask = (nets * 2).next_power_of_two() - 1;
        let mut table = vec![(0, EMPTY); mask + 1];
        // For each vertex, the last new net that was compared and has it.
        let mut marks = vec![EMPTY; self.count];
        for chunk in chunks {
            if is_cancelled() {
                return Parts::new(parts.resources, parts.vertex_weights).finish();
            }
            for Image { net, start, size, fingerprint, crosses } in chunk.images {
                let pins = &chunk.pins[start as usize..][..size as usize];
                let (weight, wiring) = (self.graph.net_weight(net), self.wiring(net, crosses));
                let mut alike = |twin: u32| {
                    let (twin_pins, other) = parts.net(twin as usize);
                    twin_pins.iter().for_each(|&pin| marks[pin] = twin);
                    (twin_pins.len(), other.driver, other.port) == (pins.len(), wiring.driver, wiring.port)
                        && pins.iter().all(|&pin| marks[pin] == twin)
                };
                let mut slot = fingerprint as usize & mask;
                while table[slot].1 != EMPTY && !(table[slot].0 == fingerprint && alike(table[slot].1)) {
                    slot = (slot + 1) & mask;
                }
                if table[slot].1 == EMPTY {
                    table[slot] = (fingerprint, parts.net_weights.len() as u32);
                    parts.pins.extend_from_slice(pins);
                    parts.close_net(weight, wiring);
                } else {
                    parts.absorb(table[slot].1 as usize, weight, (self.keep != Keep::Cut).then_some(wiring));
                }
            }
        }
        drop((table, marks));
        parts.finish().with_scales(self.graph.vertex_scale, self.graph.net_scale)
    }

    #[inline]
    fn wiring(&self, net: NetId, crosses: bool) -> Wiring {
        if self.keep == Keep::Cut {
            return Wiring::default();
        }
        let Wiring { driver, wires, port, shared } = self.graph.wiring(net);
        let driver = driver.filter(|_| self.keep == Keep::Drivers).map(|driver| self.image[driver]);
        Wiring {
            driver: driver.filter(|&driver| driver.index() != self.count),
            wires,
            port: port || crosses,
            shared,
        }
    }
}

/// A counting sort.
fn by_size(images: &[Image]) -> Vec<Image> {
    let rank = |image: &Image| SORTED_SIZE.min(image.size as usize);
    let mut starts = [0; SORTED_SIZE + 2];
    images.iter().for_each(|image| starts[rank(image) + 1] += 1);
    (1..starts.len()).for_each(|rank| starts[rank] += starts[rank - 1]);
    let mut sorted = vec![Image::default(); images.len()];
    for image in images {
        sorted[starts[rank(image)]] = *image;
        starts[rank(image)] += 1;
    }
    sorted
}

impl Parts {
    #[inline]
    fn net(&self, net: usize) -> (&[VertexId], Wiring) {
        let pins = &self.pins[self.pin_starts[net] as usize..self.pin_starts[net + 1] as usize];
        (pins, self.wiring.get(net).copied().unwrap_or_default())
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
