//! Annealing on one level, by moving, copying and uncopying vertices on the nets that span devices.
//!
//! The three kinds of change are those of Kring and Newton, "A Cell-Replicating Approach to Mincut-Based
//! Circuit Partitioning", ICCAD 1991, here on many devices and drawn at random in place of best first.

use std::sync::LazyLock;

use rand::Rng;

use super::prices::Prices;
use super::state::{Change, Place, Set, State, is_several, members};
use crate::base::random::Random;
use crate::base::run::Run;
use crate::hypergraph::{VertexId, Weight};

/// The temperature and the prices change this many times.
const STEPS: usize = 64;
/// Over the last so many steps on the finest level, no price falls.
const CLOSING_STEPS: usize = 16;
/// Of 64 draws, those that may take any vertex anywhere, and those with them that try a copy.
const FREE_DRAWS: u64 = 2;
const COPY_DRAWS: u64 = 16;
/// The work of drawing a change, in nets read.
const DRAW_WORK: u64 = 4;
/// The run is asked whether to stop after so much work.
const POLL_WORK: u64 = 100_000;

/// Evenly spaced quantiles of the exponential distribution.
static ALLOWANCES: LazyLock<[f32; 1024]> =
    LazyLock::new(|| std::array::from_fn(|i| -((i as f64 + 0.5) / 1024.0).ln() as f32));

/// How to anneal one level.
pub(super) struct Anneal<'a> {
    /// The first and the last temperature, in pins.
    pub heat: (f32, f32),
    /// In nets read.
    pub work: u64,
    /// The cells in each vertex if it may be copied, or else 0. Empty if no vertex may be copied.
    pub copy_sizes: &'a [u32],
    /// In pins, for each cell.
    pub copy_price: f32,
    pub is_finest: bool,
    /// Whether to go on past the time limit.
    pub is_needed: bool,
}

impl Anneal<'_> {
    /// Returns the work done. A search for any fit ends in the first legal state. Otherwise,
    /// `on_legal` sees the state after each step that leaves it legal.
    pub(super) fn run(
        &self,
        state: &mut State<'_>,
        prices: &mut Prices<'_>,
        random: &mut Random,
        run: &Run<'_>,
        mut on_legal: impl FnMut(&State<'_>),
    ) -> u64 {
        let (graph, k, allowances) = (state.graph, state.pins.len(), &*ALLOWANCES);
        let mean = |total: &Weight| if self.is_finest { 0 } else { total / graph.vertex_count() as Weight };
        let grain: Vec<Weight> = graph.total_weights().iter().map(mean).collect();
        let (mut work, mut poll) = (0, 0);
        // A device that was illegal when last seen. While it stays so, no other need be looked at.
        let mut witness = 0;
        let mut is_legal = |state: &State<'_>, prices: &Prices<'_>| {
            prices.is_legal(state, witness)
                && (0..k)
                    .find(|&device| !prices.is_legal(state, device))
                    .map(|device| witness = device)
                    .is_none()
        };
        let ends_when_legal = prices.seeks_any_fit();
        if k < 2 || ends_when_legal && is_legal(state, prices) {
            return 0;
        }
        for step in 0..STEPS {
            let cooled = step as f32 / (STEPS - 1) as f32;
            let temperature = self.heat.0 + (self.heat.1 - self.heat.0) * cooled;
            while work < self.work * (step as u64 + 1) / STEPS as u64 {
                if work >= poll {
                    poll = work + POLL_WORK;
                    if if self.is_needed { run.cancelled() } else { run.should_stop() } {
                        return work;
                    }
                }
                work += DRAW_WORK;
                let (pick, dice) = (random.next_u64(), random.next_u64());
                let Some((change, copies)) = self.draw(state, pick, dice) else { continue };
                let degree = graph.nets(change.vertex).len() as u64;
                work += degree;
                let allowance = temperature * allowances[(dice >> 54) as usize];
                if prices.of(state, &change) + copies * self.copy_price < allowance {
                    work += 3 * degree;
                    state.apply(change.vertex, change.place);
                    if ends_when_legal && is_legal(state, prices) {
                        return work;
                    }
                }
            }
            if !ends_when_legal && is_legal(state, prices) {
                on_legal(state);
            }
            prices.adapt(state, &grain, self.is_finest && step + CLOSING_STEPS >= STEPS);
        }
        work
    }

    /// A change made from two random words, and the copied cells that it adds.
    #[inline]
    fn draw(&self, state: &State<'_>, pick: u64, dice: u64) -> Option<(Change, f32)> {
        let below = |bits: u64, count: usize| ((u64::from(bits as u32) * count as u64) >> 32) as usize;
        let (kind, turn) = (dice & 63, dice >> 8);
        let (vertex, targets) = if kind < FREE_DRAWS || state.spanning.is_empty() {
            // Only these reach an empty device, or a part of the design that no cut net touches.
            (VertexId::new(below(pick, state.places.len())), 1 << below(pick >> 32, state.pins.len()))
        } else {
            let id = state.spanning[below(pick, state.spanning.len())];
            let net = &state.nets[id];
            if kind < COPY_DRAWS
                && let Some(&size @ 1..) = self.copy_sizes.get(net.driver.index())
                && net.touched != net.sources
            {
                let (to, old) = (one_of(net.touched & !net.sources, turn), state.places[net.driver]);
                let place = Place { devices: old.devices | 1 << to, ..old };
                return Some((
                    Change { vertex: net.driver, place, ends: [old.home.into(), to] },
                    size as f32,
                ));
            }
            let pins = state.graph.pins(id);
            (pins[below(pick >> 32, pins.len())], net.touched)
        };
        let old = state.places[vertex];
        let (mut from, targets) = (usize::from(old.home), targets & !old.devices);
        if is_several(old.devices) {
            from = one_of(old.devices, dice >> 24);
            if targets == 0 || kind % 4 != 0 {
                let rest = old.devices & !(1 << from);
                let home = if from == usize::from(old.home) { one_of(rest, turn) } else { old.home.into() };
                let (place, copies) = if kind % 4 == 1 {
                    (
                        Place { home: if from == usize::from(old.home) { home } else { from } as u8, ..old },
                        0.0,
                    )
                } else {
                    (Place { devices: rest, home: home as u8 }, -(self.copy_sizes[vertex] as f32))
                };
                return Some((Change { vertex, place, ends: [from, home] }, copies));
            }
        }
        (targets != 0).then(|| {
            let to = one_of(targets, turn);
            let home = if from == usize::from(old.home) { to as u8 } else { old.home };
            let place = Place { devices: old.devices & !(1 << from) | 1 << to, home };
            (Change { vertex, place, ends: [from, to] }, 0.0)
        })
    }
}

/// A member of `set`, which is not empty, chosen by the low 16 of `bits`.
#[inline]
fn one_of(set: Set, bits: u64) -> usize {
    if !is_several(set) {
        return set.trailing_zeros() as usize;
    }
    let position = (u32::from(bits as u16) * set.count_ones()) >> 16;
    members(set).nth(position as usize).unwrap_or(0)
}

/// Takes from a legal state every copy that it can do without.
pub(super) fn drop_spare_copies(state: &mut State<'_>, prices: &Prices<'_>, run: &Run<'_>) {
    let mut copied: Vec<_> =
        state.graph.vertex_ids().filter(|&v| is_several(state.places[v].devices)).collect();
    let mut dropped = true;
    while std::mem::take(&mut dropped) && !run.cancelled() {
        for &vertex in &copied {
            for device in members(state.places[vertex].devices) {
                let old = state.places[vertex];
                let devices = old.devices & !(1 << device);
                let Some(other) = members(devices).next() else { break };
                let home = if device == usize::from(old.home) { other as u8 } else { old.home };
                state.apply(vertex, Place { devices, home });
                if (0..state.pins.len()).all(|device| prices.is_legal(state, device)) {
                    dropped = true;
                } else {
                    state.apply(vertex, old);
                }
            }
        }
        copied.retain(|&vertex| is_several(state.places[vertex].devices));
    }
}
