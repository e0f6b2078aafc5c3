//! The Laplacian of the clique model, stored and applied net by net so that no clique is formed.

use crate::hypergraph::{Hypergraph, VertexId};

/// The sum over nets of a clique whose every edge has the net's strength.
///
/// A pin may stand for several, which makes the matrix of a set of clusters exactly `PᵀLP`.
#[derive(Clone, Debug)]
pub(super) struct Laplacian {
    pub order: usize,
    starts: Vec<usize>,
    pins: Vec<Pin>,
    strengths: Vec<f64>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Pin {
    pub vertex: VertexId,
    pub copies: f32,
}

impl Laplacian {
    fn empty(order: usize) -> Self {
        Self { order, starts: vec![0], pins: Vec::new(), strengths: Vec::new() }
    }

    fn close_net(&mut self, strength: f64) {
        self.starts.push(self.pins.len());
        self.strengths.push(strength);
    }

    /// The matrix of each connected component, with its vertices. A net of n pins gives each of its edges
    /// 1/(n-1) of its weight. Nets of over `largest_net` pins are left out.
    pub(super) fn of_components(graph: &Hypergraph, largest_net: usize) -> Vec<(Vec<VertexId>, Self)> {
        let mut local = vec![None; graph.vertex_count()];
        let mut net_seen = vec![false; graph.net_count()];
        let mut components = Vec::new();
        for root in graph.vertex_ids() {
            if local[root].is_some() {
                continue;
            }
            local[root] = Some(VertexId(0));
            let (mut members, mut matrix) = (vec![root], Self::empty(0));
            while let Some(&vertex) = members.get(matrix.order) {
                matrix.order += 1;
                for &net in graph.nets(vertex) {
                    let (pins, weight) = (graph.pins(net), graph.net_weight(net));
                    let counts = weight > 0 && (2..=largest_net).contains(&pins.len());
                    if counts && !std::mem::replace(&mut net_seen[net], true) {
                        for &pin in pins {
                            let vertex = *local[pin].get_or_insert_with(|| {
                                members.push(pin);
                                VertexId::new(members.len() - 1)
                            });
                            matrix.pins.push(Pin { vertex, copies: 1.0 });
                        }
                        matrix.close_net(weight as f64 / (pins.len() - 1) as f64);
                    }
                }
            }
            components.push((members, matrix));
        }
        components
    }

    /// Each net's pins and strength.
    pub(super) fn nets(&self) -> impl Iterator<Item = (&[Pin], f64)> + Clone {
        self.starts
            .windows(2)
            .zip(&self.strengths)
            .map(|(ends, &strength)| (&self.pins[ends[0]..ends[1]], strength))
    }

    pub(super) fn times(&self, x: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; self.order];
        for (pins, strength) in self.nets() {
            if let [a, b] = pins {
                let force =
                    strength * f64::from(a.copies) * f64::from(b.copies) * (x[a.vertex] - x[b.vertex]);
                product[a.vertex] += force;
                product[b.vertex] -= force;
                continue;
            }
            let (mut copies, mut sum) = (0.0, 0.0);
            for pin in pins {
                copies += f64::from(pin.copies);
                sum += f64::from(pin.copies) * x[pin.vertex];
            }
            for pin in pins {
                product[pin.vertex] += strength * f64::from(pin.copies) * (copies * x[pin.vertex] - sum);
            }
        }
        product
    }

    pub(super) fn diagonal(&self) -> Vec<f64> {
        let mut diagonal = vec![0.0; self.order];
        for (pins, strength) in self.nets() {
            let copies: f64 = pins.iter().map(|pin| f64::from(pin.copies)).sum();
            for pin in pins {
                diagonal[pin.vertex] += strength * f64::from(pin.copies) * (copies - f64::from(pin.copies));
            }
        }
        diagonal
    }

    /// The matrix of `count` clusters.
    pub(super) fn contract(&self, cluster_of: &[VertexId], count: usize) -> Self {
        let mut coarse = Self::empty(count);
        let mut slot_of = vec![usize::MAX; count];
        for (pins, strength) in self.nets() {
            let start = coarse.pins.len();
            for pin in pins {
                let vertex = cluster_of[pin.vertex];
                let slot = slot_of[vertex];
                match coarse.pins.get_mut(slot).filter(|known| slot >= start && known.vertex == vertex) {
                    Some(known) => known.copies += pin.copies,
                    None => {
                        slot_of[vertex] = coarse.pins.len();
                        coarse.pins.push(Pin { vertex, ..*pin });
                    }
                }
            }
            if coarse.pins.len() > start + 1 {
                coarse.close_net(strength);
            } else {
                coarse.pins.truncate(start);
            }
        }
        coarse
    }

    /// The matrix whose quadratic cost, at the placement `x`, is each net's length to the power `exponent`.
    pub(super) fn reweighted(&self, x: &[f64], exponent: f64) -> Self {
        let length = |pins: &[Pin]| {
            let places = pins.iter().map(|pin| x[pin.vertex]);
            places.clone().fold(f64::MIN, f64::max) - places.fold(f64::MAX, f64::min)
        };
        let lengths: Vec<f64> = self.nets().map(|(pins, _)| length(pins)).collect();
        let mean = lengths.iter().sum::<f64>() / lengths.len() as f64;
        // The floor keeps a net of no length from becoming infinitely strong.
        let factor = |length: f64| (length / mean.max(f64::MIN_POSITIVE) + 0.1).powf(exponent - 2.0);
        let strengths =
            self.strengths.iter().zip(lengths).map(|(strength, length)| strength * factor(length));
        Self {
            order: self.order,
            starts: self.starts.clone(),
            pins: self.pins.clone(),
            strengths: strengths.collect(),
        }
    }
}
