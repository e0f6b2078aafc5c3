//! The ways to make a child. None moves a fixed vertex, and none minds the balance.

use rand::RngExt;
use rand::seq::SliceRandom;

use crate::base::random::Random;
use crate::hypergraph::{BlockId, NetId, VertexId};
use crate::partition::Problem;

/// The chance that simulated evolution takes out a vertex that fits perfectly.
const BIAS: f64 = 0.3;

pub(super) fn differences(a: &[BlockId], b: &[BlockId]) -> usize {
    a.iter().zip(b).filter(|(a, b)| a != b).count()
}

/// Gives `child` every other stretch of `genes` from `father`, or from his mirror image if that is nearer.
pub(super) fn cross(
    problem: &Problem<'_>,
    child: &mut [BlockId],
    father: &[BlockId],
    genes: &[VertexId],
    points: u32,
    random: &mut Random,
) {
    let mirror = u32::from(2 * differences(child, father) > child.len());
    let count = genes.len() as u32;
    let mut points: Vec<usize> =
        (0..points.min(count)).map(|_| random.random_range(0..=count) as usize).collect();
    points.push(genes.len());
    points.sort_unstable();
    for &vertex in points.as_chunks::<2>().0.iter().flat_map(|&[start, end]| &genes[start..end]) {
        child[vertex] = problem.domains.fixed_block(vertex).unwrap_or(BlockId(father[vertex].0 ^ mirror));
    }
}

pub(super) fn mutate(problem: &Problem<'_>, child: &mut [BlockId], chance: f64, random: &mut Random) {
    for vertex in problem.graph.vertex_ids() {
        if random.random::<f64>() < chance && problem.domains.fixed_block(vertex).is_none() {
            child[vertex].0 ^= 1;
        }
    }
}

/// One round of simulated evolution: evaluation, selection and allocation.
pub(super) fn evolve(problem: &Problem<'_>, child: &mut [BlockId], random: &mut Random) {
    let graph = problem.graph;
    let mut placed = vec![[0u32; 2]; graph.net_count()];
    for vertex in graph.vertex_ids() {
        graph.nets(vertex).iter().for_each(|&net| placed[net][child[vertex].index()] += 1);
    }
    // The weight of the vertex's nets, each shared out among the other pins, on each side.
    let pulls = |vertex: VertexId, placed: &[[u32; 2]], own: Option<usize>| {
        [0, 1].map(|side| {
            let pull = |&net: &NetId| {
                let others = placed[net][side] - u32::from(own == Some(side));
                graph.net_weight(net) as f64 * f64::from(others) / (graph.net_size(net) - 1).max(1) as f64
            };
            graph.nets(vertex).iter().map(pull).sum::<f64>()
        })
    };
    let is_unfit = |&vertex: &VertexId| {
        let side = child[vertex].index();
        let pulls = pulls(vertex, &placed, Some(side));
        let goodness = pulls[side] / (pulls[0] + pulls[1]).max(f64::MIN_POSITIVE);
        random.random::<f64>() > goodness - BIAS && problem.domains.fixed_block(vertex).is_none()
    };
    let mut selected: Vec<_> = graph.vertex_ids().filter(is_unfit).collect();
    selected.shuffle(random);
    for &vertex in &selected {
        graph.nets(vertex).iter().for_each(|&net| placed[net][child[vertex].index()] -= 1);
    }
    for vertex in selected {
        let [left, right] = pulls(vertex, &placed, None);
        if left != right {
            child[vertex] = BlockId(u32::from(right > left));
        }
        graph.nets(vertex).iter().for_each(|&net| placed[net][child[vertex].index()] += 1);
    }
}
