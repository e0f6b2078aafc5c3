//! A priority queue of vertices whose keys can change.

use crate::hypergraph::VertexId;

const ABSENT: u32 = u32::MAX;
/// Four children to a node halve the depth, and share a cache line or two.
const ARITY: usize = 4;

/// An addressable max-heap. The order of equal keys depends only on the calls made.
#[derive(Clone, Debug)]
pub(crate) struct Heap<K> {
    entries: Vec<(K, VertexId)>,
    positions: Vec<u32>,
}

impl<K: Copy + Ord> Heap<K> {
    /// An empty heap for vertices below `vertices`.
    pub(crate) fn new(vertices: usize) -> Self {
        Self { entries: Vec::new(), positions: vec![ABSENT; vertices] }
    }

    /// The vertex's key, if it is in the heap.
    #[inline]
    pub(crate) fn key(&self, vertex: VertexId) -> Option<K> {
        self.entries.get(self.positions[vertex] as usize).map(|entry| entry.0)
    }

    /// The vertex with the highest key.
    #[inline]
    pub(crate) fn peek(&self) -> Option<(K, VertexId)> {
        self.entries.first().copied()
    }

    #[inline]
    pub(crate) fn pop(&mut self) -> Option<(K, VertexId)> {
        self.peek().inspect(|&(_, vertex)| self.remove(vertex))
    }

    /// Inserts the vertex, or changes its key.
    #[inline]
    pub(crate) fn set(&mut self, vertex: VertexId, key: K) {
        if self.positions[vertex] == ABSENT {
            self.entries.push((key, vertex));
            self.sift_up(self.entries.len() - 1, (key, vertex));
        } else {
            self.replace(self.positions[vertex] as usize, (key, vertex));
        }
    }

    /// Takes the vertex out, if it is in.
    #[inline]
    pub(crate) fn remove(&mut self, vertex: VertexId) {
        let position = std::mem::replace(&mut self.positions[vertex], ABSENT);
        if position != ABSENT
            && let Some(last) = self.entries.pop()
            && last.1 != vertex
        {
            self.replace(position as usize, last);
        }
    }

    pub(crate) fn clear(&mut self) {
        self.entries.drain(..).for_each(|(_, vertex)| self.positions[vertex] = ABSENT);
    }

    #[inline]
    fn replace(&mut self, position: usize, entry: (K, VertexId)) {
        if entry.0 >= self.entries[position].0 {
            self.sift_up(position, entry);
        } else {
            self.sift_down(position, entry);
        }
    }

    #[inline]
    fn put(&mut self, position: usize, entry: (K, VertexId)) {
        self.entries[position] = entry;
        self.positions[entry.1] = position as u32;
    }

    #[inline]
    fn sift_up(&mut self, mut position: usize, entry: (K, VertexId)) {
        while position > 0 && self.entries[(position - 1) / ARITY].0 < entry.0 {
            let parent = (position - 1) / ARITY;
            self.put(position, self.entries[parent]);
            position = parent;
        }
        self.put(position, entry);
    }

    fn sift_down(&mut self, mut position: usize, entry: (K, VertexId)) {
        loop {
            let first = position * ARITY + 1;
            let children = first..self.entries.len().min(first + ARITY);
            let largest = children.max_by_key(|&child| self.entries[child].0);
            let Some(child) = largest.filter(|&child| self.entries[child].0 > entry.0) else { break };
            self.put(position, self.entries[child]);
            position = child;
        }
        self.put(position, entry);
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::base::random::Seed;

    #[test]
    fn agrees_with_a_plain_array() {
        let mut random = Seed::new(1).random();
        let (mut heap, mut keys) = (Heap::new(60), vec![None; 60]);
        for step in 0..5000 {
            let vertex = VertexId(random.random_range(0..60));
            match random.random_range(0..6) {
                0 => {
                    heap.remove(vertex);
                    keys[vertex] = None;
                }
                1 => heap.pop().into_iter().for_each(|(key, top)| assert_eq!(keys[top].take(), Some(key))),
                _ => heap.set(vertex, *keys[vertex].insert(random.random_range(-20..20))),
            }
            if step % 1000 == 999 {
                heap.clear();
                keys.fill(None);
            }
            assert_eq!(heap.key(vertex), keys[vertex]);
            assert_eq!(heap.peek().map(|top| top.0), keys.iter().copied().max().flatten());
        }
    }
}
