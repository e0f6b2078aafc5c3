//! Everything that a search keeps up to date, against a count from scratch.

use std::collections::{BTreeMap, BTreeSet};

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::bisection::Bisection;
use super::gains::GainCache;
use super::kway::{KWay, Move};
use super::multilevel::{Coarsening, coarsen, flows};
use super::recursive::bisect_recursively;
use super::twoway::TwoWay;
use super::{Bounds, Domains, Metrics, Objective, Problem};
use crate::base::random::{Random, Seed};
use crate::base::run::{Run, with_threads};
use crate::hypergraph::{
    BlockId, Crossing, Hypergraph, HypergraphBuilder, Keep, NetId, VertexId, Weight, Wiring,
};

const OBJECTIVES: [Objective; 3] = [Objective::Cut, Objective::Km1, Objective::Soed];

/// Two resources, weights from 0, and nets of up to six pins, near one another.
fn hypergraph(vertices: u32, random: &mut Random) -> Hypergraph {
    let mut builder = HypergraphBuilder::new(2);
    for _ in 0..vertices {
        builder.add_vertex(&[random.random_range(0..4), random.random_range(0..2)]).unwrap();
    }
    for _ in 0..2 * vertices {
        let (first, size) = (random.random_range(0..vertices), random.random_range(0..7));
        let pins: Vec<_> =
            (0..size).map(|_| VertexId((first + random.random_range(0..8)) % vertices)).collect();
        let wiring = Wiring {
            driver: None,
            wires: random.random_range(1..3),
            port: random.random_bool(0.2),
            shared: 0,
        };
        builder.add_wired_net(pins, random.random_range(0..5), wiring).unwrap();
    }
    builder.build()
}

/// Calls `check` with seeded problems of each objective, and a random partition of each.
pub(super) fn each_problem(
    vertices: u32,
    ks: &[u32],
    mut check: impl FnMut(&Problem<'_>, Vec<BlockId>, &mut Random),
) {
    for seed in 0..12 {
        let random = &mut Seed::new(seed).random();
        let (graph, k) = (&hypergraph(vertices, random), *ks.choose(random).unwrap());
        let (bounds, domains) = (&Bounds::epsilon(graph, k as usize, 0.5), &Domains::default());
        let blocks = (0..vertices).map(|_| BlockId(random.random_range(0..k))).collect();
        check(&Problem { graph, bounds, domains, objective: OBJECTIVES[seed as usize % 3] }, blocks, random);
    }
}

/// By how much the cost falls if `vertex` goes to `to`.
pub(super) fn gain(problem: &Problem<'_>, blocks: &[BlockId], vertex: VertexId, to: BlockId) -> i64 {
    let mut moved = blocks.to_vec();
    moved[vertex] = to;
    problem.score(blocks).cost - problem.score(&moved).cost
}

#[test]
fn two_way_gains_are_exact_after_every_move() {
    each_problem(20, &[2], |problem, blocks, random| {
        let problem = &Problem { objective: Objective::Cut, ..*problem };
        let mut state = TwoWay::new(problem, blocks);
        for _ in 0..30 {
            let (counted, kept) = (problem.score(state.blocks()), state.score());
            assert_eq!((kept.cost, kept.is_legal()), (counted.cost, counted.is_legal()));
            for vertex in problem.graph.vertex_ids() {
                let other = BlockId::new(1 - state.side(vertex));
                assert_eq!(state.gain(vertex), gain(problem, state.blocks(), vertex, other));
            }
            state.flip(VertexId(random.random_range(0..20)), |_, _, _| {});
        }
    });
}

#[test]
fn gains_that_are_learnt_late_are_exact() {
    each_problem(30, &[2], |problem, blocks, random| {
        let problem = &Problem { objective: Objective::Cut, ..*problem };
        let mut state = TwoWay::lazy(with_threads(1, |run| Bisection::new(problem, blocks, run)));
        for _ in 0..20 {
            let mut heard = BTreeMap::new();
            state
                .flip(VertexId(random.random_range(0..30)), |vertex, side, _| _ = heard.insert(vertex, side));
            for (vertex, side) in heard {
                assert_eq!(side, state.side(vertex));
                assert_eq!(state.gain(vertex), gain(problem, state.blocks(), vertex, BlockId::new(1 - side)));
            }
            let cut: Weight = state.cut_nets().map(|net| problem.graph.net_weight(net)).sum();
            assert_eq!([cut, state.cut()], [problem.score(state.blocks()).cost; 2]);
        }
    });
}

#[test]
fn states_that_threads_count_together_are_right() {
    let random = &mut Seed::new(2).random();
    let (graph, domains) = (&hypergraph(80_000, random), &Domains::default());
    for k in [2, 5] {
        let problem =
            &Problem { graph, bounds: &Bounds::epsilon(graph, k, 0.0), domains, objective: Objective::Km1 };
        let blocks: Vec<_> = graph.vertex_ids().map(|_| BlockId::new(random.random_range(0..k))).collect();
        let (state, counted) = (
            with_threads(3, |run| KWay::new(problem, blocks.clone(), run)),
            Metrics::count(graph, &blocks, k),
        );
        assert_eq!(state.score(), problem.score_of(&counted));
        assert!(problem.bounds.blocks().all(|block| state.load(block) == counted.load(block)));
        if k == 2 {
            let state = with_threads(3, |run| Bisection::new(problem, blocks, run));
            assert_eq!((state.cut(), state.load(BlockId(1), 0)), (counted.cut, counted.load(BlockId(1))[0]));
        }
    }
}

#[test]
fn a_part_lists_each_pin_from_both_ends_on_any_threads() {
    let graph = hypergraph(40_000, &mut Seed::new(3).random());
    let vertices: Vec<_> = graph.vertex_ids().filter(|vertex| vertex.0 % 10 != 0).collect();
    let [one, three] =
        [1, 3].map(|n| with_threads(n, |run| graph.extract(&vertices, Keep::Cut, Crossing::Split, run)));
    let mut nets = vec![Vec::new(); vertices.len()];
    three.net_ids().for_each(|net| three.pins(net).iter().for_each(|&pin| nets[pin].push(net)));
    assert!(
        three.pin_count() > 40_000 && three.vertex_ids().all(|vertex| three.nets(vertex) == nets[vertex])
    );
    assert!(one == three);
}

#[test]
fn tried_moves_are_made_together_or_not_at_all() {
    let mut made = 0;
    each_problem(16, &[3, 4], |problem, blocks, random| {
        let mut state = with_threads(1, |run| KWay::new(problem, blocks, run));
        for _ in 0..40 {
            let (old, k) = (state.blocks().to_vec(), problem.bounds.k() as u32);
            let step = |vertex| {
                let from = random.random_range(0..k);
                Move { vertex, from: BlockId(from), to: BlockId((from + random.random_range(1..k)) % k) }
            };
            let (moves, mut new): (Vec<_>, _) =
                (problem.graph.vertex_ids().step_by(3).map(step).collect(), old.clone());
            moves
                .iter()
                .filter(|step| old[step.vertex] == step.from)
                .for_each(|step| new[step.vertex] = step.to);
            let (gain, before) = (state.try_moves(&moves), problem.score(&old));
            let after = problem.score(state.blocks());
            assert_eq!(state.blocks(), if gain.is_some() { &new } else { &old });
            assert_eq!((state.score(), gain.unwrap_or(0)), (after, before.cost - after.cost));
            assert!(
                after.cost <= before.cost
                    && after.violation <= before.violation
                    && after.empty <= before.empty
            );
            made += usize::from(state.blocks() != old);
        }
    });
    assert!(made > 0);
}

#[test]
fn rivals_keep_the_best_split_of_a_group() {
    let mut builder = HypergraphBuilder::with_vertices(8).unwrap();
    (0..4).for_each(|pair| _ = builder.add_net([2 * pair, 2 * pair + 1].map(VertexId), 1).unwrap());
    let (graph, domains) = (&builder.build(), &Domains::default());
    let problem =
        &Problem { graph, bounds: &Bounds::epsilon(graph, 4, 0.0), domains, objective: Objective::Km1 };
    // Halves by luck: in order, which cuts no pair, or alternately, which cuts them all.
    let bisector = |half: &Problem<'_>, seed: Seed, _: &Run<'_>| {
        let (count, is_lucky) = (half.graph.vertex_count(), seed.hash(0) & 1 == 0);
        Ok((0..count)
            .map(|vertex| BlockId::new(if is_lucky { 2 * vertex / count } else { vertex % 2 }))
            .collect())
    };
    let cost = |rivals: usize, seed: u64| {
        problem
            .score(
                &with_threads(1, |run| {
                    bisect_recursively(problem, &bisector, &|| rivals, Seed::new(seed), run)
                })
                .unwrap(),
            )
            .cost
    };
    assert!((0..8).any(|seed| cost(1, seed) == 4) && (0..8).all(|seed| cost(80, seed) == 0));
}

#[test]
fn cached_gains_are_exact_after_every_move() {
    each_problem(16, &[2, 3, 5], |problem, blocks, random| {
        let mut state = with_threads(1, |run| KWay::new(problem, blocks, run));
        let mut cache = GainCache::new(&state);
        for _ in 0..25 {
            assert_eq!(state.score(), problem.score(state.blocks()));
            let mut moves = Vec::new();
            for vertex in problem.graph.vertex_ids() {
                for to in problem.bounds.blocks().filter(|&to| to != state.block(vertex)) {
                    let options = cache.options(&state, vertex);
                    assert_eq!(options.leave - options.join(to), gain(problem, state.blocks(), vertex, to));
                    moves.push((vertex, to));
                }
            }
            let &(vertex, to) = moves.choose(random).unwrap();
            cache.relocate(&mut state, vertex, to, |_| {});
        }
    });
}

#[test]
fn contraction_keeps_costs_loads_pins_and_fixed_vertices() {
    each_problem(300, &[2, 5], |problem, blocks, _| {
        let (graph, k) = (problem.graph, problem.bounds.k());
        let domains =
            Domains::fixed(blocks.iter().enumerate().map(|(i, &block)| (i % 7 == 0).then_some(block)));
        let how = Coarsening { keep: Keep::Pins, ..Coarsening::to(20, graph) };
        let levels =
            with_threads(1, |run| coarsen(graph, &domains, &[&blocks], &how, Seed::new(1), run)).unwrap();
        assert!(!levels.is_empty());
        let figures = |graph: &Hypergraph, blocks: &[BlockId]| {
            let metrics = Metrics::count(graph, blocks, k);
            let loads: Vec<_> = problem.bounds.blocks().map(|block| metrics.load(block).to_vec()).collect();
            (metrics.cut, metrics.km1, metrics.soed, metrics.pins, loads)
        };
        let (expected, mut blocks, mut domains) = (figures(graph, &blocks), blocks, &domains);
        for level in &levels {
            for (vertex, &cluster) in level.cluster_of.iter().enumerate() {
                assert_eq!(domains.blocks(VertexId::new(vertex)), level.domains.blocks(cluster));
            }
            (blocks, domains) = (level.restrict(&blocks), &level.domains);
            assert_eq!(figures(&level.graph, &blocks), expected);
        }
    });
}

#[test]
fn contraction_merges_all_twins_and_no_others_on_any_threads() {
    let graph = hypergraph(16_000, &mut Seed::new(1).random());
    let cluster_of: Vec<_> = graph.vertex_ids().map(|vertex| VertexId(vertex.0 / 3 % 2500)).collect();
    let key = |graph: &Hypergraph, net: NetId, image: &dyn Fn(VertexId) -> VertexId| {
        (graph.pins(net).iter().map(|&pin| image(pin)).collect::<BTreeSet<_>>(), graph.wiring(net).port)
    };
    let mut expected = BTreeMap::<_, (i64, u32)>::new();
    for net in graph.net_ids() {
        let (weight, wires) = expected.entry(key(&graph, net, &|pin| cluster_of[pin])).or_default();
        *weight += graph.net_weight(net);
        *wires += graph.wiring(net).wires;
    }
    expected.retain(|(pins, port), _| pins.len() + usize::from(*port) > 1);
    let [one, three] =
        [1, 3].map(|n| with_threads(n, |run| graph.contract(&cluster_of, 2500, Keep::Pins, run)));
    let figures = |net| (key(&one, net, &|pin| pin), (one.net_weight(net), one.wiring(net).wires));
    assert!(
        one.net_count() == expected.len()
            && one.net_ids().map(figures).collect::<BTreeMap<_, _>>() == expected
    );
    assert!(one == three);
}

#[test]
fn the_boundary_is_the_pins_of_cut_nets_with_few_in_their_block() {
    let mut builder = HypergraphBuilder::with_vertices(24).unwrap();
    for pins in [0..13, 0..24, 10..12, 11..14, 18..24] {
        builder.add_net(pins.map(VertexId), 1).unwrap();
    }
    let (graph, blocks) = (&builder.build(), Vec::from_iter((0..24).map(|vertex| BlockId(vertex / 12))));
    let (bounds, domains) = (&Bounds::epsilon(graph, 2, 0.1), &Domains::default());
    let problem = &Problem { graph, bounds, domains, objective: Objective::Cut };
    let expected = [11, 12, 13].map(VertexId);
    assert_eq!(TwoWay::new(problem, blocks.clone()).boundary().vertices, expected);
    assert_eq!(with_threads(1, |run| KWay::new(problem, blocks, run)).boundary().vertices, expected);
}

#[test]
fn flows_gain_what_they_claim_and_break_no_limit() {
    each_problem(200, &[2, 4], |problem, blocks, _| {
        let before = problem.score(&blocks);
        let mut state = with_threads(1, |run| KWay::new(problem, blocks, run));
        let reach = flows::Reach { pins_per_net: 50, rounds: 2 };
        let gained = with_threads(1, |run| flows::refine(&mut state, &reach, Seed::new(1), run));
        let after = problem.score(state.blocks());
        assert!(gained > 0 && after.violation <= before.violation && after.empty == 0);
        assert_eq!(after.cost, before.cost - gained);
    });
}
