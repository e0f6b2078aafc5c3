//! Smaller hypergraphs from a larger: clusters contracted, or a part cut out.

use fixedbitset::FixedBitSet;

use super::merge::{CHUNK, Chunk, Span, merge};
use super::spans::even_spans;
use super::{Hypergraph, NetId, Parts, VertexId, Weight, Wiring, add_weights};
use crate::base::random::mix;
use crate::base::run::Run;

/// Each chunk of nets is put in order of size. Then a loop over the pins of one net after another ends where the
/// processor expects it to, which halves its time. Nets of more pins than this count as equal in that order.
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
        let weights = || {
            let mut weights = vec![0; count * self.resources];
            for (vertex, cluster) in self.vertex_ids().zip(cluster_of) {
                add_weights(&mut weights[cluster.index() * self.resources..], self.weights(vertex));
            }
            weights
        };
        let projection =
            Projection { graph: self, image: cluster_of, count, keep, crossing: Crossing::Split };
        projection.apply(&self.net_ids().collect::<Vec<_>>(), weights, run)
    }

    /// The part on `vertices`, which are numbered in the order given. Once `run` is cancelled, it lacks nets.
    pub(crate) fn extract(
        &self,
        vertices: &[VertexId],
        keep: Keep,
        crossing: Crossing,
        run: &Run<'_>,
    ) -> Self {
        let count = vertices.len();
        let mut image = vec![VertexId::new(count); self.vertex_count()];
        vertices.iter().enumerate().for_each(|(inner, &vertex)| image[vertex] = VertexId::new(inner));
        let tasks = run.tasks(count * self.pin_count() / self.vertex_count().max(1));
        let touched = run.map(vertices.chunks(count.div_ceil(tasks).max(1)), |vertices| {
            let mut touched = FixedBitSet::with_capacity(self.net_count());
            for &vertex in vertices {
                self.nets(vertex).iter().for_each(|net| touched.insert(net.index()));
            }
            touched
        });
        let touched = touched.into_iter().reduce(|mut all, more| {
            all |= more;
            all
        });
        let nets: Vec<_> = touched.unwrap_or_default().ones().map(NetId::new).collect();
        let weights = || vertices.iter().flat_map(|&vertex| self.weights(vertex)).copied().collect();
        Projection { graph: self, image: &image, count, keep, crossing }.apply(&nets, weights, run)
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
    span: Span,
    crosses: bool,
}

impl Projection<'_> {
    /// The hypergraph of the images of `nets`, whose vertices have the `weights`.
    fn apply(
        &self,
        nets: &[NetId],
        weights: impl FnOnce() -> Vec<Weight> + Send,
        run: &Run<'_>,
    ) -> Hypergraph {
        let chunks: Vec<_> = nets.chunks(CHUNK).collect();
        // Nets that are left out count too, which is near enough.
        let ends = chunks.iter().map(|nets| self.graph.pin_starts[nets[nets.len() - 1].index() + 1]);
        let starts: Vec<_> = [0].into_iter().chain(ends).collect();
        let tasks = run.tasks(2 * nets.len() * self.graph.pin_count() / self.graph.net_count().max(1));
        let run = &if tasks > 1 { *run } else { run.sequential() };
        let map = || run.map(even_spans(&starts, tasks), |span| self.map(&chunks[span], run));
        let (weights, chunks) = run.join(weights, map);
        let mut parts = Parts::new(self.graph.resources, weights);
        merge(&mut parts, chunks.into_iter().flatten().collect(), run);
        parts.finish(run).with_scales(self.graph.vertex_scale, self.graph.net_scale)
    }

    fn map(&self, chunks: &[&[NetId]], run: &Run<'_>) -> Vec<Chunk> {
        // For each new vertex, one more than the last net that had it.
        let mut last_net = vec![0; self.count + 1];
        let chunks = chunks.iter().take_while(|_| !run.cancelled());
        chunks.map(|nets| self.map_chunk(nets, &mut last_net)).collect()
    }

    /// The images of those of `nets` that still cost something, the smallest first. No branch here depends on
    /// the images, since no processor could predict it.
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
            images[kept] = Image { net, span: Span { start: start as u32, size, fingerprint }, crosses };
            kept += stays;
            start += (end - start) * stays;
        }
        pins.truncate(start);
        pins.shrink_to_fit();
        let images = by_size(&images[..kept]);
        let wired = if self.keep == Keep::Cut { &[] } else { &images[..] };
        Chunk::new(
            images.iter().map(|image| image.span).collect(),
            images.iter().map(|image| graph.net_weight(image.net)).collect(),
            wired.iter().map(|image| self.wiring(image.net, image.crosses)).collect(),
            pins,
        )
    }

    #[inline]
    fn wiring(&self, net: NetId, crosses: bool) -> Wiring {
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
    let rank = |image: &Image| SORTED_SIZE.min(image.span.size as usize);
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
