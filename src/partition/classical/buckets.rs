//! Fiduccia and Mattheyses' gain buckets: the vertex of highest gain, and any update, in constant time.

use crate::hypergraph::{Hypergraph, VertexId, Weight};
use crate::partition::heap::Heap;

const NONE: u32 = u32::MAX;

/// Vertices by gain. Among equals, the one that was set last comes first.
pub(super) enum GainBuckets {
    Lists(Buckets),
    /// For net weights so large that a bucket for each gain would dwarf the hypergraph.
    Heap {
        heap: Heap<(Weight, u64)>,
        clock: u64,
    },
}

impl GainBuckets {
    /// A queue for each side of a bisection of `graph`.
    pub(super) fn pair(graph: &Hypergraph) -> [Self; 2] {
        let degree = |vertex| graph.nets(vertex).iter().map(|&net| graph.net_weight(net)).sum::<Weight>();
        let (most, vertices) = (graph.vertex_ids().map(degree).max().unwrap_or(0), graph.vertex_count());
        std::array::from_fn(|_| {
            if most <= (graph.pin_count() as Weight).clamp(1 << 10, 1 << 20) {
                Self::Lists(Buckets::new(vertices, most))
            } else {
                Self::Heap { heap: Heap::new(vertices), clock: 0 }
            }
        })
    }

    /// The gain that the vertex is filed under, if it is.
    #[inline]
    pub(super) fn gain(&self, vertex: VertexId) -> Option<Weight> {
        match self {
            Self::Lists(buckets) => {
                let bucket = buckets.links[vertex].bucket;
                (bucket != NONE).then(|| Weight::from(bucket) - buckets.middle)
            }
            Self::Heap { heap, .. } => heap.key(vertex).map(|key| key.0),
        }
    }

    /// Inserts the vertex, or moves it to the front of its new gain.
    #[inline]
    pub(super) fn set(&mut self, vertex: VertexId, gain: Weight) {
        match self {
            Self::Lists(buckets) => {
                buckets.remove(vertex);
                buckets.insert(vertex, gain);
            }
            Self::Heap { heap, clock } => {
                *clock += 1;
                heap.set(vertex, (gain, *clock));
            }
        }
    }

    #[inline]
    pub(super) fn remove(&mut self, vertex: VertexId) {
        match self {
            Self::Lists(buckets) => buckets.remove(vertex),
            Self::Heap { heap, .. } => heap.remove(vertex),
        }
    }

    #[inline]
    pub(super) fn top(&mut self) -> Option<VertexId> {
        match self {
            Self::Lists(buckets) => buckets.top(),
            Self::Heap { heap, .. } => heap.peek().map(|top| top.1),
        }
    }

    /// Files the vertex under `gain`, if it is filed under another.
    #[inline]
    pub(super) fn update(&mut self, vertex: VertexId, gain: Weight) {
        if self.gain(vertex).is_some_and(|old| old != gain) {
            self.set(vertex, gain);
        }
    }

    pub(super) fn clear(&mut self) {
        while let Some(vertex) = self.top() {
            self.remove(vertex);
        }
    }
}

/// A doubly linked list of vertices for each gain.
pub(super) struct Buckets {
    /// The bucket of gain 0.
    middle: Weight,
    heads: Vec<u32>,
    /// No bucket above this one holds a vertex.
    highest: usize,
    len: usize,
    links: Vec<Link>,
}

#[derive(Clone, Copy)]
struct Link {
    bucket: u32,
    previous: u32,
    next: u32,
}

impl Buckets {
    fn new(vertices: usize, most_gain: Weight) -> Self {
        let links = vec![Link { bucket: NONE, previous: NONE, next: NONE }; vertices];
        Self { middle: most_gain, heads: vec![NONE; 2 * most_gain as usize + 1], highest: 0, len: 0, links }
    }

    #[inline]
    fn insert(&mut self, vertex: VertexId, gain: Weight) {
        let bucket = (self.middle + gain) as usize;
        let next = std::mem::replace(&mut self.heads[bucket], vertex.0);
        if next != NONE {
            self.links[next as usize].previous = vertex.0;
        }
        self.links[vertex] = Link { bucket: bucket as u32, previous: NONE, next };
        self.highest = if self.len == 0 { bucket } else { self.highest.max(bucket) };
        self.len += 1;
    }

    #[inline]
    fn remove(&mut self, vertex: VertexId) {
        let Link { bucket, previous, next } = self.links[vertex];
        if bucket == NONE {
            return;
        }
        match previous {
            NONE => self.heads[bucket as usize] = next,
            _ => self.links[previous as usize].next = next,
        }
        if next != NONE {
            self.links[next as usize].previous = previous;
        }
        self.links[vertex].bucket = NONE;
        self.len -= 1;
    }

    #[inline]
    fn top(&mut self) -> Option<VertexId> {
        if self.len == 0 {
            return None;
        }
        while self.heads[self.highest] == NONE {
            self.highest -= 1;
        }
        Some(VertexId(self.heads[self.highest]))
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::base::random::Seed;

    #[test]
    fn buckets_and_the_heap_give_the_same_order() {
        let mut random = Seed::new(5).random();
        let mut queues =
            [GainBuckets::Lists(Buckets::new(40, 6)), GainBuckets::Heap { heap: Heap::new(40), clock: 0 }];
        for step in 0..4000 {
            let (vertex, gain) = (VertexId(random.random_range(0..40)), random.random_range(-6..12));
            for queue in &mut queues {
                match gain {
                    _ if step % 500 == 499 => queue.clear(),
                    ..=6 => queue.set(vertex, gain),
                    _ => queue.remove(vertex),
                }
            }
            let [buckets, heap] = queues.each_mut().map(|queue| (queue.top(), queue.gain(vertex)));
            assert_eq!(buckets, heap);
        }
    }
}
