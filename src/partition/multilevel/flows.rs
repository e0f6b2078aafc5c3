//! Flow refinement of every pair of neighbouring blocks, disjoint pairs in parallel.

use std::cmp::Reverse;
use std::sync::Mutex;

use rustc_hash::{FxHashMap, FxHashSet};

use super::flow_cutter::best_cut;
use super::region::{Region, Scratch};
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, NetId, Weight};
use crate::partition::kway::KWay;

/// A net over more blocks says little about which of them are neighbours.
const WIDEST_NET: usize = 8;
/// Only the most tightly joined pairs are refined.
const PAIRS_PER_BLOCK: usize = 3;

/// How far flow refinement looks.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reach {
    /// The most pins that a region has on each side, for each cut net of the pair.
    pub pins_per_net: usize,
    /// The most times that a pair is looked at; 0 for no flows at all.
    pub rounds: usize,
}

/// Two blocks, and the nets that ran between them at the start of the round.
pub(super) struct Pair {
    pub blocks: [BlockId; 2],
    /// What it would save to take all those nets out of one of the two.
    pub weight: Weight,
    nets: Vec<NetId>,
}

/// Lowers the cost within the bounds, and returns by how much.
pub(crate) fn refine(state: &mut KWay<'_>, reach: &Reach, seed: Seed, run: &Run<'_>) -> Weight {
    let (start, k) = (state.cost(), state.problem().bounds.k());
    let scratches = Mutex::new(Vec::new());
    let mut improved: Option<FxHashSet<[BlockId; 2]>> = None;
    for round in 0..reach.rounds {
        let mut pairs = neighbours(state);
        pairs.truncate(PAIRS_PER_BLOCK * k);
        if let Some(improved) = &improved {
            pairs.retain(|pair| improved.contains(&pair.blocks));
        }
        let improved = improved.insert(FxHashSet::default());
        for batch in disjoint_batches(pairs, k) {
            let solve = |pair: &Pair| {
                let mut scratch = scratches.lock().ok()?.pop().unwrap_or_else(|| Scratch::new(state.graph()));
                let seed = seed.child(round).child(pair.blocks[0].index() * k + pair.blocks[1].index());
                let region = Region::grow(state, pair.blocks, &pair.nets, reach, seed, &mut scratch, run);
                scratches.lock().ok()?.push(scratch);
                best_cut(state, region?, run)
            };
            let results = run.map(&batch, |pair| if run.should_stop() { None } else { solve(pair) });
            for (pair, moves) in batch.iter().zip(results) {
                let before = state.cost();
                moves
                    .into_iter()
                    .flatten()
                    .for_each(|(vertex, to)| state.relocate(vertex, to, |_, _, _, _, _| {}));
                debug_assert!(state.cost() <= before);
                if state.cost() < before {
                    improved.insert(pair.blocks);
                }
            }
        }
        if improved.is_empty() || run.should_stop() {
            break;
        }
    }
    start - state.cost()
}

/// The pairs of blocks that share a net, the most tightly joined first.
pub(super) fn neighbours(state: &KWay<'_>) -> Vec<Pair> {
    let mut pairs: FxHashMap<[BlockId; 2], (Weight, Vec<NetId>)> = FxHashMap::default();
    for net in state.cut_nets() {
        let (spread, charge) = (state.spread(net), state.charge_of(net));
        let weight = charge.between_two_of(spread.len());
        if weight == 0 || spread.len() > WIDEST_NET {
            continue;
        }
        for (i, a) in spread.iter().enumerate() {
            for b in &spread[..i] {
                let pair = pairs.entry([a.block.min(b.block), a.block.max(b.block)]).or_default();
                pair.0 += weight;
                pair.1.push(net);
            }
        }
    }
    let mut pairs: Vec<_> = pairs.into_iter().collect();
    pairs.sort_unstable_by_key(|&(blocks, (weight, _))| (Reverse(weight), blocks));
    pairs.into_iter().map(|(blocks, (weight, nets))| Pair { blocks, weight, nets }).collect()
}

/// Puts each pair into the first batch that has neither of its blocks.
fn disjoint_batches(pairs: Vec<Pair>, k: usize) -> Vec<Vec<Pair>> {
    let mut batches: Vec<(Vec<bool>, Vec<Pair>)> = Vec::new();
    for pair in pairs {
        let open = batches.iter().position(|(taken, _)| pair.blocks.iter().all(|&block| !taken[block]));
        let index = open.unwrap_or_else(|| {
            batches.push((vec![false; k], Vec::new()));
            batches.len() - 1
        });
        pair.blocks.iter().for_each(|&block| batches[index].0[block] = true);
        batches[index].1.push(pair);
    }
    batches.into_iter().map(|(_, pairs)| pairs).collect()
}
