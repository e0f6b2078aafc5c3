//! Improving many blocks with a method that improves two, one pair of neighbours at a time.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::base::error::Result;
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, Hypergraph, HypergraphBuilder, VertexId, Weight};
use crate::partition::{Bounds, Objective, Problem};

/// A net on more blocks does not make them neighbours.
const WIDEST_NET: usize = 8;

type Pair = [BlockId; 2];

/// Takes a problem of two blocks, the ids that its vertices have in the whole, and their sides. Returns better
/// sides if it finds any.
pub(super) type Improver<'a> =
    dyn Fn(&Problem<'_>, &[VertexId], &[BlockId], Seed) -> Option<Vec<BlockId>> + Sync + 'a;

/// Goes through the pairs up to `rounds` times, leaving out those that have not changed.
pub(super) fn improve(
    problem: &Problem<'_>,
    blocks: &mut [BlockId],
    rounds: usize,
    improver: &Improver<'_>,
    seed: Seed,
    run: &Run<'_>,
) -> Result<()> {
    let k = problem.bounds.k();
    let mut members = vec![Vec::new(); k];
    problem.graph.vertex_ids().for_each(|vertex| members[blocks[vertex]].push(vertex));
    let mut changed = vec![true; k];
    for round in 0..rounds {
        let mut waiting = neighbours(problem, blocks);
        waiting.retain(|&[a, b]| changed[a] || changed[b]);
        changed.fill(false);
        while !waiting.is_empty() && !run.should_stop() {
            run.progress("improving pairs", round as f64 / rounds as f64);
            // Pairs with no block in common do not change each other's gains.
            let mut busy = vec![false; k];
            let mut claim = |&mut [a, b]: &mut Pair| {
                !(busy[a] || busy[b]) && {
                    (busy[a], busy[b]) = (true, true);
                    true
                }
            };
            let outcomes = run.map(waiting.extract_if(.., |pair| claim(pair)), |pair| {
                let seed = seed.child(round).child(pair[0].index()).child(pair[1].index());
                Ok(improve_pair(problem, pair, &members, improver, seed, run)?.map(|new| (pair, new)))
            });
            for (pair, new_members) in outcomes.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten()
            {
                for (block, vertices) in pair.into_iter().zip(new_members) {
                    vertices.iter().for_each(|&vertex| blocks[vertex] = block);
                    (members[block], changed[block]) = (vertices, true);
                }
            }
        }
        if !changed.contains(&true) {
            break;
        }
    }
    Ok(())
}

/// The pairs that share a net, those that share most first.
fn neighbours(problem: &Problem<'_>, blocks: &[BlockId]) -> Vec<Pair> {
    let widest = if problem.objective == Objective::Cut { 2 } else { WIDEST_NET };
    let (mut shared, mut touched) = (BTreeMap::<Pair, Weight>::new(), Vec::new());
    for net in problem.graph.net_ids() {
        touched.clear();
        touched.extend(problem.graph.pins(net).iter().map(|&pin| blocks[pin]));
        touched.sort_unstable();
        touched.dedup();
        for (index, &a) in touched.iter().enumerate().filter(|_| touched.len() <= widest) {
            touched[index + 1..]
                .iter()
                .for_each(|&b| *shared.entry([a, b]).or_default() += problem.graph.net_weight(net));
        }
    }
    let mut pairs: Vec<_> = shared.into_iter().collect();
    pairs.sort_by_key(|&(_, weight)| Reverse(weight));
    pairs.into_iter().map(|(pair, _)| pair).collect()
}

/// The new members of the two blocks, if they are better.
fn improve_pair(
    problem: &Problem<'_>,
    pair: Pair,
    members: &[Vec<VertexId>],
    improver: &Improver<'_>,
    seed: Seed,
    run: &Run<'_>,
) -> Result<Option<[Vec<VertexId>; 2]>> {
    run.check()?;
    let vertices = pair.map(|block| &members[block][..]).concat();
    let sides: Vec<_> =
        (0..vertices.len()).map(|index| BlockId(u32::from(index >= members[pair[0]].len()))).collect();
    let [lower, upper] =
        [Bounds::lower, Bounds::upper].map(|limit| pair.map(|block| limit(problem.bounds, block)).concat());
    let side_of = |block| pair.iter().position(|&own| own == block).map(BlockId::new);
    let inner = Problem {
        graph: &pair_graph(problem, &vertices)?,
        bounds: &Bounds::new(problem.graph.resource_count(), lower, upper),
        domains: &problem.domains.project(vertices.iter().copied(), 2, side_of),
        objective: Objective::Cut,
    };
    let on = |sides: &[BlockId], side| {
        vertices.iter().zip(sides).filter(|(_, s)| s.0 == side).map(|(&v, _)| v).collect()
    };
    Ok(improver(&inner, &vertices, &sides, seed).map(|sides| [on(&sides, 0), on(&sides, 1)]))
}

/// The hypergraph on `vertices`, in which each net weighs what cutting it there adds to the objective.
fn pair_graph(problem: &Problem<'_>, vertices: &[VertexId]) -> Result<Hypergraph> {
    let Problem { graph, objective, .. } = *problem;
    let (mut builder, mut pins) = (HypergraphBuilder::new(graph.resource_count()), Vec::new());
    for &vertex in vertices {
        let inner = builder.add_vertex(graph.weights(vertex))?;
        pins.extend(graph.nets(vertex).iter().map(|&net| (net, inner)));
    }
    pins.sort_unstable();
    for pins in pins.chunk_by(|a, b| a.0 == b.0).filter(|pins| pins.len() > 1) {
        let net = pins[0].0;
        let spread = 1 + usize::from(pins.len() < graph.net_size(net));
        let times = objective.of_net(spread + 1) - objective.of_net(spread);
        if times > 0 {
            builder.add_net(pins.iter().map(|pin| pin.1), times * graph.net_weight(net))?;
        }
    }
    Ok(builder.build())
}
