//! The check that every cost passes: what it says of each move is what a recount from scratch finds.

use rand::{Rng, RngExt};

use super::moves::{DROP_COPY, Dice};
use super::{Cost, Level, Place, Room, Stage, State, Step, to_layout};
use crate::base::random::Seed;
use crate::base::run::with_threads;
use crate::hypergraph::{Hypergraph, HypergraphBuilder, VertexId, Weight, Wiring};
use crate::partition::replication::{Layout, Usage};

pub(crate) const VERTICES: usize = 20;

/// Small and large nets on vertices with three resources. Unless `is_plain`, some nets have a port or no driver.
pub(crate) fn graph(is_plain: bool, seed: Seed) -> Hypergraph {
    let (mut builder, mut random) = (HypergraphBuilder::new(3), seed.random());
    for _ in 0..VERTICES {
        builder.add_vertex(&[4, 2, 2].map(|most| random.random_range(0..most))).unwrap();
    }
    for size in (1..15).chain([2, 3, 4].repeat(5)) {
        let pins: Vec<_> = (0..size).map(|_| VertexId::new(random.random_range(0..VERTICES))).collect();
        let driver = (is_plain || random.random_bool(0.8)).then_some(pins[0]);
        let wiring = Wiring {
            driver,
            wires: random.random_range(0..3),
            port: !is_plain && random.random_bool(0.2),
            shared: 0,
        };
        builder.add_wired_net(pins, random.random_range(0..5), wiring).unwrap();
    }
    builder.build()
}

/// Makes the engine's moves while the penalties adapt. `recount` gives the cost of a layout, but for its room.
pub(crate) fn check<const W: usize, C: Cost<W>>(
    level: &Level<'_, W>,
    mut cost: C,
    seed: Seed,
    recount: impl Fn(&C, &Layout, &[Usage]) -> f64,
) {
    let (graph, mut random) = (level.graph, seed.child(0).random());
    let mut state =
        State::new(level, (0..VERTICES).map(|_| Place::at(random.random_range(0..level.k))).collect());
    let stage = Stage { is_finest: true, is_random: true, work: 0, seed };
    with_threads(1, |run| cost.enter(&mut state, &stage, run));
    let total = |cost: &C, state: &State<'_, W>| {
        let (layout, mut io_weight) = (to_layout(&state.places), 0);
        let usage = layout.usage(graph, level.k);
        layout.for_each_route(graph, level.k, |route| {
            io_weight += graph.net_weight(route.net) * route.ends().count() as Weight
        });
        assert_eq!((&state.usage, state.io_weight), (&usage, io_weight), "{seed:?}");
        recount(cost, &layout, &usage) + room_penalty(cost.room(), &usage)
    };
    for number in 0..300 {
        if number % 60 == 0 {
            let step = Step { number: number / 60, progress: 0.0, closing: number / 120 };
            cost.adapt(&state, &step);
            with_threads(1, |run| cost.review(&mut state, &step, None, &[], run));
        }
        let (vertex, dice) = (VertexId::new(number % VERTICES), Dice(random.next_u64()));
        let new = match dice.net(level.outputs_and_inputs(vertex).0).filter(|_| dice.kind() < DROP_COPY) {
            Some(net) => state.draw_copy(vertex, net, dice),
            None => state.draw_change(
                vertex,
                dice.net(graph.nets(vertex)).filter(|_| random.random()),
                dice,
                &cost,
            ),
        };
        let Some(new) = new else { continue };
        let (before, rise) = (total(&cost, &state), cost.rise(&state, vertex, new, f32::MAX));
        assert_eq!(cost.rise(&state, vertex, new, 1.0) < 1.0, rise < 1.0, "{seed:?} {number}");
        state.put(vertex, new, |_| {});
        let counted = total(&cost, &state) - before;
        assert!((f64::from(rise) - counted).abs() < 0.01, "{seed:?} {number}: {rise} for {counted}");
    }
}

/// The last two resources are kept apart.
fn room_penalty(room: &Room, usage: &[Usage]) -> f64 {
    let penalties = room.limits.iter().zip(usage).map(|(limits, Usage { load, .. })| {
        let over = (load[0] - limits[0].capacity).max(0) as f32;
        over * (limits[0].penalty + limits[0].stiffness * over)
            + limits[1].penalty * load[1].min(load[2]) as f32
    });
    penalties.map(f64::from).sum()
}
