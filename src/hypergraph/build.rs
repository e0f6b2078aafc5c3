//! Making a hypergraph from unchecked input.

use super::{Hypergraph, NetId, Parts, VertexId, Weight, Wiring};
use crate::base::error::{Error, Result};

/// The most vertices, nets or pins. It leaves the top ids free as marks.
const MOST_ITEMS: usize = i32::MAX as usize;
/// The most that weights may add up to, which leaves the search room to scale and add them.
const MOST_WEIGHT: Weight = 1 << 56;

/// Collects vertices and nets, and checks them.
///
/// ```
/// use netkerf::{HypergraphBuilder, VertexId};
///
/// let mut builder = HypergraphBuilder::with_vertices(3)?;
/// builder.set_weights(VertexId::new(2), &[5])?;
/// builder.add_net([0, 1, 2].map(VertexId::new), 1)?;
/// assert_eq!(builder.build().total_weights(), [7]);
/// # Ok::<(), netkerf::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct HypergraphBuilder {
    parts: Parts,
    /// For each vertex, one more than the last net that it joined.
    last_net: Vec<u32>,
    vertex_weight_sum: Weight,
    /// The sum of each net's weight times its size, which bounds every objective.
    pin_weight_sum: Weight,
}

impl HypergraphBuilder {
    /// An empty hypergraph whose vertices have `resources` weights each, or one if that is 0.
    pub fn new(resources: usize) -> Self {
        let parts = Parts::new(resources.max(1), Vec::new());
        Self { parts, last_net: Vec::new(), vertex_weight_sum: 0, pin_weight_sum: 0 }
    }

    /// `count` vertices of one resource and weight 1.
    pub fn with_vertices(count: usize) -> Result<Self> {
        check_count(count, "vertices")?;
        let parts = Parts::new(1, vec![1; count]);
        Ok(Self { parts, last_net: vec![0; count], vertex_weight_sum: count as Weight, pin_weight_sum: 0 })
    }

    /// Adds a vertex with a weight for each resource.
    pub fn add_vertex(&mut self, weights: &[Weight]) -> Result<VertexId> {
        let vertex = VertexId::new(self.last_net.len());
        check_count(vertex.index() + 1, "vertices")?;
        self.vertex_weight_sum = self.add_vertex_weights(self.vertex_weight_sum, weights)?;
        self.parts.vertex_weights.extend_from_slice(weights);
        self.last_net.push(0);
        Ok(vertex)
    }

    /// Replaces the weights of a vertex.
    pub fn set_weights(&mut self, vertex: VertexId, weights: &[Weight]) -> Result<()> {
        if vertex.index() >= self.last_net.len() {
            return Err(self.unknown(vertex));
        }
        let range = vertex.index() * self.parts.resources..(vertex.index() + 1) * self.parts.resources;
        let old: Weight = self.parts.vertex_weights[range.clone()].iter().sum();
        self.vertex_weight_sum = self.add_vertex_weights(self.vertex_weight_sum - old, weights)?;
        self.parts.vertex_weights[range].copy_from_slice(weights);
        Ok(())
    }

    /// Adds a net on vertices that are already there. A vertex that is listed twice counts once.
    #[inline]
    pub fn add_net(&mut self, pins: impl IntoIterator<Item = VertexId>, weight: Weight) -> Result<NetId> {
        self.add_wired_net(pins, weight, Wiring::default())
    }

    /// Adds a net whose driver, if it has one, is among `pins`.
    #[inline]
    pub(crate) fn add_wired_net(
        &mut self,
        pins: impl IntoIterator<Item = VertexId>,
        weight: Weight,
        wiring: Wiring,
    ) -> Result<NetId> {
        let (net, start) = (NetId::new(self.parts.net_weights.len()), self.parts.pins.len());
        if let Err(error) = self.push_pins(net, pins, weight) {
            self.parts.pins.drain(start..).for_each(|pin| self.last_net[pin] = 0);
            return Err(error);
        }
        debug_assert!(wiring.driver.is_none_or(|driver| self.parts.pins[start..].contains(&driver)));
        self.parts.close_net(weight, wiring);
        Ok(net)
    }

    /// The hypergraph, with its vertices and nets numbered in the order that they came.
    pub fn build(self) -> Hypergraph {
        crate::base::run::with_threads(1, |run| self.parts.finish(run))
    }

    #[inline]
    fn push_pins(
        &mut self,
        net: NetId,
        pins: impl IntoIterator<Item = VertexId>,
        weight: Weight,
    ) -> Result<()> {
        let start = self.parts.pins.len();
        for pin in pins {
            let Some(last) = self.last_net.get_mut(pin.index()) else { return Err(self.unknown(pin)) };
            if std::mem::replace(last, net.0 + 1) != net.0 + 1 {
                self.parts.pins.push(pin);
            }
        }
        check_count(net.index() + 1, "nets")?;
        check_count(self.parts.pins.len(), "pins")?;
        let size = (self.parts.pins.len() - start).max(1);
        self.pin_weight_sum = add_checked(self.pin_weight_sum, weight, size, "net")?;
        Ok(())
    }

    fn add_vertex_weights(&self, sum: Weight, weights: &[Weight]) -> Result<Weight> {
        if weights.len() != self.parts.resources {
            return Err(Error::input(
                format!("a vertex has {} weights, not {}", weights.len(), self.parts.resources),
                "give each vertex one weight for each resource",
            ));
        }
        weights.iter().try_fold(sum, |sum, &weight| add_checked(sum, weight, 1, "vertex"))
    }

    #[cold]
    fn unknown(&self, vertex: VertexId) -> Error {
        Error::input(
            format!("there is no vertex {vertex}"),
            format!("use ids below {}, the number of vertices", self.last_net.len()),
        )
    }
}

impl Hypergraph {
    /// The same hypergraph with `weights` as its nets' weights.
    pub(crate) fn with_net_weights(mut self, weights: Vec<Weight>) -> Result<Self> {
        assert_eq!(weights.len(), self.net_count());
        self.net_ids()
            .try_fold(0, |sum, net| add_checked(sum, weights[net], self.net_size(net).max(1), "net"))?;
        self.net_weights = weights;
        Ok(self)
    }
}

#[inline]
fn check_count(count: usize, items: &str) -> Result<()> {
    if count <= MOST_ITEMS {
        return Ok(());
    }
    Err(Error::input(format!("the hypergraph is past the limit of {MOST_ITEMS} {items}"), "split the input"))
}

/// `sum + weight * times`, within the limits on weights.
#[inline]
pub(super) fn add_checked(sum: Weight, weight: Weight, times: usize, item: &str) -> Result<Weight> {
    if weight < 0 {
        return Err(Error::input(format!("a {item} has the weight {weight}"), "use weights of 0 or more"));
    }
    let sum = sum.saturating_add(weight.saturating_mul(times as Weight));
    if sum > MOST_WEIGHT {
        let message = format!("the {item} weights add up to more than the limit of 2^56");
        return Err(Error::input(message, "divide the weights by a common factor"));
    }
    Ok(sum)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_repeated_pin_counts_once_and_small_nets_keep_their_ids() {
        let mut builder = HypergraphBuilder::with_vertices(3).unwrap();
        for pins in [&[2, 0, 2][..], &[], &[0]] {
            builder.add_net(pins.iter().copied().map(VertexId), 1).unwrap();
        }
        let graph = builder.build();
        assert_eq!(graph.pins(NetId(0)), [VertexId(2), VertexId(0)]);
        assert_eq!(graph.nets(VertexId(0)), [NetId(0), NetId(2)]);
        assert_eq!((graph.net_count(), graph.pin_count()), (3, 3));
    }

    #[test]
    fn a_refused_net_leaves_no_trace() {
        let mut builder = HypergraphBuilder::with_vertices(2).unwrap();
        let both = [VertexId(0), VertexId(1)];
        assert!(builder.add_net([VertexId(0), VertexId(2)], 1).is_err());
        assert!(builder.add_net(both, -1).is_err());
        assert!(builder.add_net(both, Weight::MAX).is_err());
        assert!(builder.set_weights(VertexId(0), &[Weight::MAX]).is_err());
        builder.add_net(both, 1).unwrap();
        let graph = builder.build();
        assert_eq!((graph.pins(NetId(0)), graph.total_weights()), (&both[..], &[2][..]));
    }
}
