//! What it costs to break a limit, and the limits that every cost has: those on a device's resources.

use std::ops::Range;

use super::State;
use crate::hypergraph::{VertexId, Weight, link_growth};

/// The range of a penalty on room, in temperatures for a typical vertex. A higher least keeps the search nearer to
/// legal, and lets it move less.
const LEAST: f32 = 0.3;
const MOST: f32 = 1e5;
/// In the same unit, what each further vertex too many adds. It keeps all from crowding onto one device.
const STIFFNESS: f32 = 0.03;
/// With more resources most are far from their limits, and skipping those saves more than a wrong guess costs.
const FEW_RESOURCES: usize = 3;

/// What a penalty is multiplied by while its limit is broken, and while it is kept. A quicker pace is legal sooner,
/// and swings more.
#[derive(Clone, Copy)]
pub(crate) struct Pace {
    pub rise: f32,
    pub fall: f32,
}

impl Pace {
    pub(crate) fn follow(self, penalty: &mut f32, is_broken: bool, least: f32, most: f32) {
        *penalty = (*penalty * if is_broken { self.rise } else { self.fall }).min(most).max(least);
    }
}

/// One resource of one device. An excess of x costs `penalty` · x + `stiffness` · x².
#[derive(Clone, Copy, Default)]
pub(crate) struct Limit {
    pub capacity: Weight,
    pub penalty: f32,
    pub stiffness: f32,
}

/// The limits on what the devices hold.
#[derive(Clone)]
pub(crate) struct Room {
    /// For each device and resource.
    pub limits: Vec<Vec<Limit>>,
    /// Ranges of resources that stand for sets of cells, of which a device may hold only one. The first resource of
    /// a range bears the penalty of its [`strays`].
    apart: Vec<Range<usize>>,
}

impl Room {
    /// Each device has a row of `capacities`. The penalties start at 0.
    pub(crate) fn new<'a>(
        capacities: impl IntoIterator<Item = &'a Vec<Weight>>,
        apart: &[Range<usize>],
    ) -> Self {
        let limits =
            |row: &Vec<Weight>| row.iter().map(|&capacity| Limit { capacity, ..Limit::default() }).collect();
        Self { limits: capacities.into_iter().map(limits).collect(), apart: apart.to_vec() }
    }

    /// What it adds to the penalties of `device` to gain `sign` instances of `vertex`.
    #[inline(always)]
    pub(crate) fn rise<const W: usize>(
        &self,
        state: &State<'_, W>,
        vertex: VertexId,
        device: usize,
        sign: Weight,
    ) -> f32 {
        let (weights, mut rise) = (state.level.graph.weights(vertex), 0.0);
        let (limits, load) =
            (&self.limits[device][..weights.len()], &state.usage[device].load[..weights.len()]);
        for (r, limit) in limits.iter().enumerate() {
            let over = load[r] - limit.capacity;
            let (before, after) = (over.max(0), (over + sign * weights[r]).max(0));
            if weights.len() <= FEW_RESOURCES || before != after {
                rise += (after - before) as f32 * (limit.penalty + limit.stiffness * (after + before) as f32);
            }
        }
        for sets in self.apart.iter().filter(|&sets| weights[sets.clone()].iter().any(|&weight| weight > 0)) {
            let after = strays(sets.clone().map(|set| load[set] + sign * weights[set]));
            rise += limits[sets.start].penalty * (after - strays(load[sets.clone()].iter().copied())) as f32;
        }
        rise
    }

    /// What it adds to that to gain so many `slots` as well.
    #[inline]
    pub(crate) fn link_rise<const W: usize>(
        &self,
        state: &State<'_, W>,
        vertex: VertexId,
        (device, sign): (usize, Weight),
        slots: Weight,
    ) -> f32 {
        let (usage, weights, mut rise) = (&state.usage[device], state.level.graph.weights(vertex), 0.0);
        for (r, &each) in state.level.link_load.iter().enumerate() {
            let limit = &self.limits[device][r];
            let over = usage.load[r] + sign * weights[r] - limit.capacity;
            let (before, after) =
                (over.max(0), (over + link_growth(each, usage.slots, usage.slots + slots)).max(0));
            rise += (after - before) as f32 * (limit.penalty + limit.stiffness * (after + before) as f32);
        }
        rise
    }

    /// By how much `load` is more than `device` may hold of `resource`.
    pub(crate) fn excess(&self, device: usize, load: &[Weight], resource: usize) -> Weight {
        match self.apart.iter().find(|sets| sets.start == resource) {
            Some(sets) => strays(load[sets.clone()].iter().copied()),
            None => (load[resource] - self.limits[device][resource].capacity).max(0),
        }
    }

    /// The excess of every resource, each as a share of its entry in `totals`.
    pub(crate) fn overload(&self, device: usize, load: &[Weight], totals: &[Weight]) -> f64 {
        let share = |(r, &total): (usize, &Weight)| self.excess(device, load, r) as f64 / total.max(1) as f64;
        totals.iter().enumerate().map(share).sum()
    }

    /// Moves each penalty by `pace`. None stays below `firmness` times the least for this `temperature`.
    pub(crate) fn adapt<const W: usize>(
        &mut self,
        state: &State<'_, W>,
        pace: Pace,
        temperature: f32,
        firmness: f32,
    ) {
        for (device, usage) in state.usage.iter().enumerate() {
            for (resource, size) in state.level.typical_weights.iter().enumerate() {
                let is_over = self.excess(device, &usage.load, resource) > 0;
                let limit = &mut self.limits[device][resource];
                let (least, most) = (LEAST * firmness * temperature / size, MOST * temperature / size);
                pace.follow(&mut limit.penalty, is_over, least, most);
                limit.stiffness = STIFFNESS * temperature / size.powi(2);
            }
        }
    }
}

/// Of sets with these `sizes`, the cells that are not in the largest.
pub(crate) fn strays(sizes: impl Iterator<Item = Weight>) -> Weight {
    let (sum, largest) = sizes.fold((0, 0), |(sum, largest), size| (sum + size, size.max(largest)));
    sum - largest
}
