//! A bisection with the gains of its vertices.

use std::ops::Deref;

use super::Problem;
use super::bisection::{Bisection, Crossed};
use super::boundary::FEW_PINS;
use crate::base::run::with_threads;
use crate::hypergraph::{BlockId, VertexId, Weight};

/// Stands for a gain that has not been counted. Moves change it as they would the gain, so it stays below half of this.
const UNKNOWN: Weight = Weight::MIN / 2;

/// The state of a search over the two blocks of a problem. A gain is kept up to date once it is known.
#[derive(Clone)]
pub(crate) struct TwoWay<'a> {
    bisection: Bisection<'a>,
    gains: Vec<Weight>,
    /// The vertices whose unknown gains the present move has raised.
    strangers: Vec<VertexId>,
}

impl<'a> Deref for TwoWay<'a> {
    type Target = Bisection<'a>;

    #[inline]
    fn deref(&self) -> &Bisection<'a> {
        &self.bisection
    }
}

impl<'a> TwoWay<'a> {
    /// With every gain known.
    pub(crate) fn new(problem: &Problem<'a>, blocks: Vec<BlockId>) -> Self {
        let bisection = with_threads(1, |run| Bisection::new(problem, blocks, run));
        let gains = problem.graph.vertex_ids().map(|vertex| bisection.count_gain(vertex)).collect();
        Self { bisection, gains, strangers: Vec::new() }
    }

    /// With no gain known, for a search that looks at few vertices.
    pub(crate) fn lazy(bisection: Bisection<'a>) -> Self {
        Self { gains: vec![UNKNOWN; bisection.blocks().len()], bisection, strangers: Vec::new() }
    }

    pub(crate) fn into_bisection(self) -> Bisection<'a> {
        self.bisection
    }

    pub(crate) fn into_blocks(self) -> Vec<BlockId> {
        self.bisection.into_blocks()
    }

    /// By how much the cut falls if `vertex` changes sides. The gain must be known.
    #[inline]
    pub(crate) fn gain(&self, vertex: VertexId) -> Weight {
        debug_assert!(is_known(self.gains[vertex]));
        self.gains[vertex]
    }

    /// The gain of `vertex`, which is known from now on.
    #[inline]
    pub(crate) fn learn(&mut self, vertex: VertexId) -> Weight {
        if !is_known(self.gains[vertex]) {
            self.gains[vertex] = self.count_gain(vertex);
        }
        self.gains[vertex]
    }

    /// Moves `vertex` to the other side. Each time that another's gain rises, `risen` hears that vertex, its side
    /// and its gain. An unknown gain is learnt for that, unless only a net with many pins on its side raised it.
    #[inline]
    pub(crate) fn flip(&mut self, vertex: VertexId, mut risen: impl FnMut(VertexId, usize, Weight)) {
        let (graph, from, gain) = (self.graph(), self.side(vertex), self.learn(vertex));
        let (gains, strangers) = (&mut self.gains[..], &mut self.strangers);
        self.bisection.flip(vertex, |Crossed { net, left, met, lone_left, lone_met }| {
            if left > 1 && met > 1 {
                return;
            }
            let weight = graph.net_weight(net);
            let mut raise = |pin: VertexId, amount: Weight| {
                gains[pin] += amount;
                if is_known(gains[pin]) {
                    risen(pin, from, gains[pin]);
                } else if left <= FEW_PINS {
                    strangers.push(pin);
                }
            };
            match (left, met) {
                (1, _) => raise(lone_left, if met == 0 { 2 * weight } else { weight }),
                (_, 0) => {
                    graph.pins(net).iter().filter(|&&pin| pin != vertex).for_each(|&pin| raise(pin, weight))
                }
                _ => {}
            }
            match (left, met) {
                (_, 1) => gains[lone_met] -= if left == 0 { 2 * weight } else { weight },
                (0, _) => graph.pins(net).iter().for_each(|&pin| gains[pin] -= weight),
                _ => {}
            }
        });
        self.gains[vertex] = -gain;
        while let Some(stranger) = self.strangers.pop() {
            risen(stranger, from, self.learn(stranger));
        }
    }
}

#[inline]
fn is_known(gain: Weight) -> bool {
    gain > UNKNOWN / 2
}
