use rand::RngExt;

use super::cycle::Searcher;
use super::prices::Prices;
use super::set::Set;
use super::state::{Place, State};
use super::tally::Tally;
use super::task::Task;
use crate::base::decimal::Decimal;
use crate::base::random::{Random, Seed};
use crate::hypergraph::{HypergraphBuilder, VertexId, Wiring};
use crate::route::Network;
use crate::target::{Board, Fpga, FpgaId, Link};

const VERTICES: usize = 20;

/// Nets of up to 14 pins on a chain of `fpgas`, with room for everything and too few signals.
fn task(fpgas: usize, random: &mut Random) -> Task {
    let mut builder = HypergraphBuilder::with_vertices(VERTICES).unwrap();
    for _ in 0..30 {
        let size = random.random_range(2..15);
        let pins: Vec<_> = (0..size).map(|_| VertexId::new(random.random_range(0..VERTICES))).collect();
        let wiring = Wiring { driver: Some(pins[0]), wires: random.random_range(0..3), port: false };
        builder.add_wired_net(pins, random.random_range(0..5), wiring).unwrap();
    }
    let link =
        |to| Link { ends: [to - 1, to].map(FpgaId::new), wires: None, pins: Vec::new(), delay: Decimal::ONE };
    let board = Board {
        fpgas: vec![Fpga { name: String::new(), device: 0, group: None }; fpgas],
        links: (1..fpgas).map(link).collect(),
        most_hops: Some(2),
        ..Board::default()
    };
    Task {
        graph: builder.build(),
        domains: Default::default(),
        copyable: vec![true; VERTICES],
        network: Network::of(&board),
        capacities: vec![vec![1000]; fpgas],
        signal_limits: vec![1; fpgas],
        apart: Vec::new(),
        wire_weight: 1.0,
    }
}

fn changes_match_a_recount<const W: usize>(fpgas: usize, seed: u64) {
    let mut random = Seed::new(seed).random();
    let task = task(fpgas, &mut random);
    let mut place = || {
        let [home, a, b] = [(); 3].map(|()| random.random_range(0..5) * (fpgas - 1) / 4);
        Place { set: [home, a, b].into_iter().take(random.random_range(1..4)).collect::<Set<W>>(), home }
    };
    let (searcher, mut prices) = (Searcher::<W>::new(&task), Prices::new(&task));
    let mut state = State::new(&searcher.finest, fpgas, (0..VERTICES).map(|_| place()).collect());
    prices.adjust_wires(&Tally::new(&task, &state, &prices), false);
    for step in 0..100 {
        let (vertex, new) = (VertexId::new(step % VERTICES), place());
        let mut places = state.places.clone();
        places[vertex] = new;
        let fresh = State::new(&searcher.finest, fpgas, places);
        let [before, after] = [&state, &fresh].map(|state| Tally::new(&task, state, &prices).priced);
        let rise = (after - before) as f32;
        assert!(state.costs_less(vertex, new, rise + 0.05, &prices), "{seed} {step}");
        assert!(!state.costs_less(vertex, new, rise - 0.05, &prices), "{seed} {step}");
        state.put(vertex, new, |_| {});
        assert_eq!(state.nets, fresh.nets);
        assert!((0..fpgas).all(|fpga| state.load(fpga) == fresh.load(fpga)));
    }
}

#[test]
fn the_cost_of_a_change_and_the_state_after_it_match_a_recount() {
    (0..10).for_each(|seed| changes_match_a_recount::<1>(5, seed));
    changes_match_a_recount::<4>(150, 10);
}
