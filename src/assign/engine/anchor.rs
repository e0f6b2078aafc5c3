//! What it costs a vertex to be elsewhere than it was in an earlier result.

use rustc_hash::FxHashMap;

use super::{Level, Place, Set};
use crate::hypergraph::VertexId;

/// What another home among the same devices costs, as a share of a move.
const OTHER_HOME: f32 = 0.25;
/// What it costs to take a home from where a port's wire starts. No penalty comes near it.
const UNBOUND: f32 = 1e7;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Anchor<const W: usize> {
    pub place: Place<W>,
    /// What it costs to move. A copy more or less costs half as much.
    pub weight: f32,
    /// Whether its home must stay.
    pub is_bound: bool,
}

impl<const W: usize> Anchor<W> {
    #[inline]
    fn pull(&self, at: Place<W>) -> f32 {
        let devices = (self.place.devices ^ at.devices).iter().count() as f32 / 2.0;
        match at.home == self.place.home {
            true => self.weight * devices,
            false => self.weight * devices.max(OTHER_HOME) + if self.is_bound { UNBOUND } else { 0.0 },
        }
    }
}

impl<const W: usize> Level<'_, W> {
    /// What it adds to the pull of the anchors to move `vertex` from `old` to `new`.
    #[inline]
    pub(crate) fn pull_rise(&self, vertex: VertexId, old: Place<W>, new: Place<W>) -> f32 {
        self.anchors.get(vertex.index()).map_or(0.0, |anchor| anchor.pull(new) - anchor.pull(old))
    }

    /// The pull of the anchors on vertices at `places`.
    pub(crate) fn pull(&self, places: &[Place<W>]) -> f64 {
        self.anchors.iter().zip(places).map(|(anchor, &at)| f64::from(anchor.pull(at))).sum()
    }

    /// Brings each anchor to a place that its vertex may have.
    pub(crate) fn confine_anchors(&mut self) {
        for ((anchor, &allowed), &size) in self.anchors.iter_mut().zip(&self.allowed).zip(&self.copy_sizes) {
            let left = anchor.place.devices & allowed;
            let home =
                [left & Set::of(anchor.place.home), left, allowed].into_iter().find(|it| !it.is_empty());
            let home = home.map_or(0, Set::first);
            anchor.place =
                if size > 0 { Place { devices: left | Set::of(home), home } } else { Place::at(home) };
        }
    }

    /// `classes`, parted so that vertices which share one also share their anchor, as those of a cluster must.
    pub(crate) fn parted_by_anchors(&self, classes: impl Iterator<Item = usize>) -> Vec<usize> {
        let mut numbers = FxHashMap::default();
        let number = |(vertex, class)| {
            let (anchor, next) =
                (self.anchors.get(vertex).map(|it: &Anchor<W>| (it.place, it.is_bound)), numbers.len());
            *numbers.entry((class, anchor)).or_insert(next)
        };
        classes.enumerate().map(number).collect()
    }
}
