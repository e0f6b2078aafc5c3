//! First places for a set of devices: from a min-cut, or from the places on another set.

use std::collections::VecDeque;

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::fill::Draft;
use super::task::Task;
use crate::assign::TypeId;
use crate::assign::engine::{Place, Set};
use crate::base::error::Result;
use crate::base::random::Random;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, VertexId, Weight, subtract_weights};
use crate::partition::replication::Usage;
use crate::partition::{self, Bounds, Domains, Objective, Preset};

/// So few vertices are placed at random.
const FEW_VERTICES: usize = 32;
/// A min-cut has at least this much room over the load. Annealing takes it back.
const MIN_CUT_SLACK: f64 = 1.02;
/// A larger net says little about which vertices belong together.
const LARGE_NET: usize = 64;

/// A min-cut into blocks with `capacities`, each filled to about the same share, give or take `slack`.
pub(super) fn min_cut(
    task: &Task<'_>,
    capacities: &[Vec<Weight>],
    slack: f64,
    random: &mut Random,
    run: &Run<'_>,
) -> Result<Vec<BlockId>> {
    let (graph, k) = (&task.graph, capacities.len());
    if k == 1 || graph.vertex_count() <= FEW_VERTICES.max(k) {
        return Ok(scatter(task, capacities, random));
    }
    let totals = graph.total_weights();
    let offered = |r: usize| capacities.iter().map(|capacity| capacity[r] as f64).sum::<f64>().max(1.0);
    let fills: Vec<f64> = totals.iter().enumerate().map(|(r, &total)| total as f64 / offered(r)).collect();
    // Only the scarcest resource is spread evenly. The others are held to the capacity alone.
    let fullest = fills.iter().copied().fold(0.0, f64::max);
    let limit = |(&capacity, &fill): (&Weight, &f64)| {
        let share = if fill < fullest { 1.0 } else { (fill * (1.0 + slack)).min(1.0) };
        (capacity as f64 * share.max(fill * MIN_CUT_SLACK)).ceil() as Weight
    };
    let upper = capacities.iter().flat_map(|capacity| capacity.iter().zip(&fills).map(limit)).collect();
    let bounds = Bounds::capacities(totals.len(), upper);
    let problem = partition::Problem {
        graph,
        bounds: &bounds,
        domains: &Domains::default(),
        objective: Objective::Km1,
    };
    let search = partition::Search {
        preset: Preset::Fast,
        seed: random.random(),
        allow_imbalance: true,
        ..Default::default()
    };
    Ok(partition::partition(&problem, &search, &run.muted())?.blocks)
}

/// Each vertex in a random block that has room for it, if any has. Annealing is too short, with so few, to be sure of
/// finding an empty device for one.
fn scatter(task: &Task<'_>, capacities: &[Vec<Weight>], random: &mut Random) -> Vec<BlockId> {
    let mut rooms = capacities.to_vec();
    let place = |vertex| {
        let (weights, first) =
            (task.graph.weights(vertex), random.random_range(0..rooms.len() as u32) as usize);
        let has_room =
            |&block: &usize| weights.iter().zip(&rooms[block]).all(|(weight, room)| weight <= room);
        let block = (first..rooms.len()).chain(0..first).find(has_room).unwrap_or(first);
        subtract_weights(&mut rooms[block], weights);
        BlockId::new(block)
    };
    task.graph.vertex_ids().map(place).collect()
}

/// Swaps the types of pairs of devices while that brings them nearer to legal.
pub(super) fn match_types(task: &Task<'_>, types: &mut [TypeId], usage: &[Usage]) {
    let strain = |id: TypeId, usage: &Usage| task.excess(id, usage).powf(1.5);
    let mut swapped = true;
    while std::mem::take(&mut swapped) {
        for a in 0..types.len() {
            for b in 0..a {
                let pair = |first, second| strain(first, &usage[a]) + strain(second, &usage[b]);
                if types[a] != types[b] && pair(types[b], types[a]) < 0.999 * pair(types[a], types[b]) {
                    types.swap(a, b);
                    swapped = true;
                }
            }
        }
    }
}

/// The places of `parent`, with devices joined or halved until there is one for each of `types`.
pub(super) fn reshape(
    task: &Task<'_>,
    parent: &Draft,
    types: &mut [TypeId],
    random: &mut Random,
) -> Vec<Place<1>> {
    let (mut places, mut k) = (parent.places.clone(), parent.types.len());
    let mut sizes: Vec<f32> = parent.usage.iter().map(|usage| usage.instances as f32).collect();
    while k > types.len() {
        let noisy: Vec<f32> = sizes.iter().map(|size| size * random.random_range(0.5..1.0)).collect();
        let gone = (0..k).min_by(|&a, &b| noisy[a].total_cmp(&noisy[b])).unwrap_or(0);
        let heir = closest(task, &places, gone, k, random);
        sizes[heir] += sizes[gone];
        sizes.remove(gone);
        let kept = |device: usize| device - usize::from(device > gone);
        let new_of: Vec<usize> =
            (0..k).map(|device| kept(if device == gone { heir } else { device })).collect();
        places.iter_mut().for_each(|place| *place = place.renamed(&new_of));
        k -= 1;
    }
    // A device that is over, or whose type is gone, is the first to be halved.
    let mut left = task.counts(types);
    let mut urges: Vec<f32> = Vec::new();
    for ((&id, usage), size) in parent.types.iter().zip(&parent.usage).zip(&sizes) {
        let is_gone = left[id] == 0;
        left[id] = left[id].saturating_sub(1);
        urges.push(
            (1.0 + task.excess(id, usage) + f32::from(is_gone)) * size.sqrt() * random.random_range(0.5..1.0),
        );
    }
    while k < types.len() {
        let donor = (0..k).max_by(|&a, &b| urges[a].total_cmp(&urges[b])).unwrap_or(0);
        halve(task, &mut places, donor, k, random);
        urges[donor] /= 4.0;
        urges.push(urges[donor]);
        k += 1;
    }
    places
}

/// Another of the `k` devices, likelier the more nets it shares with `device`.
fn closest(task: &Task<'_>, places: &[Place<1>], device: usize, k: usize, random: &mut Random) -> usize {
    let mut ties = vec![1e-3; k];
    for net in task.graph.net_ids() {
        let touched =
            task.graph.pins(net).iter().fold(Set::EMPTY, |set, &vertex| set | places[vertex].devices);
        if touched.has(device) && touched.is_several() {
            let tie = 1.0 / touched.iter().count() as f32;
            touched.iter().for_each(|other| ties[other] += tie);
        }
    }
    ties[device] = 0.0;
    ties.iter_mut().for_each(|tie| *tie *= random.random_range(0.3..1.0));
    (0..k).max_by(|&a, &b| ties[a].total_cmp(&ties[b])).unwrap_or(0)
}

/// Moves a connected part of `donor`, of up to half its vertices, to the empty device `fresh`.
fn halve(task: &Task<'_>, places: &mut [Place<1>], donor: usize, fresh: usize, random: &mut Random) {
    let graph = &task.graph;
    let own: Vec<VertexId> = graph.vertex_ids().filter(|&v| places[v].devices.has(donor)).collect();
    let mut wanted = (own.len() as f32 * random.random_range(0.25..0.5)).ceil() as usize;
    let mut new_of: Vec<usize> = (0..fresh).collect();
    new_of[donor] = fresh;
    let (mut queue, mut seen) = (VecDeque::new(), vec![false; graph.net_count()]);
    while wanted > 0
        && let Some(vertex) = queue.pop_front().or_else(|| own.choose(random).copied())
    {
        if places[vertex].devices.has(donor) {
            places[vertex] = places[vertex].renamed(&new_of);
            wanted -= 1;
            for &net in graph.nets(vertex) {
                if graph.net_size(net) <= LARGE_NET && !std::mem::replace(&mut seen[net], true) {
                    queue.extend(graph.pins(net));
                }
            }
        }
    }
}

/// The cheapest types that hold the devices as they are, within what is available; `None` if some device
/// has none. An empty device keeps its type, and does not count.
pub(super) fn cheapest_types(task: &Task<'_>, types: &[TypeId], usage: &[Usage]) -> Option<Vec<TypeId>> {
    let mut types = types.to_vec();
    let used: Vec<usize> = (0..types.len()).filter(|&device| usage[device].instances > 0).collect();
    let mut counts = task.counts(&used.iter().map(|&device| types[device]).collect::<Vec<_>>());
    let holds = |id: TypeId, device: usize| task.holds(id, &usage[device]);
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for &device in &used {
            let own = types[device];
            counts[own] -= 1;
            let open = crate::base::id::ids(counts.len())
                .filter(|&id: &TypeId| counts[id] < task.offers[id].available && holds(id, device));
            types[device] = open.min_by_key(|&id| (task.offers[id].price, id != own)).unwrap_or(own);
            counts[types[device]] += 1;
            changed |= types[device] != own;
        }
    }
    used.iter().all(|&device| holds(types[device], device)).then_some(types)
}
