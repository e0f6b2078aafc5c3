//! Flow refinement of every pair of neighbouring blocks.
//!
//! All pairs look for a better cut at once, each as if it were alone. Their moves are then made in turn, the best
//! first, where they still fit. The next round looks again at each pair that found a cut.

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
    let mut promising: Option<FxHashSet<[BlockId; 2]>> = None;
    for round in (0..reach.rounds).take_while(|_| !run.should_stop()) {
        let mut pairs = neighbours(state);
        pairs.truncate(PAIRS_PER_BLOCK * k);
        pairs.retain(|pair| promising.as_ref().is_none_or(|promising| promising.contains(&pair.blocks)));
        let solve = |pair: &Pair| {
            let mut scratch = scratches.lock().ok()?.pop().unwrap_or_else(|| Scratch::new(state.graph()));
            let seed = seed.child(round).child(pair.blocks[0].index() * k + pair.blocks[1].index());
            let region = Region::grow(state, pair.blocks, &pair.nets, reach, seed, &mut scratch, run);
            scratches.lock().ok()?.push(scratch);
            Some((pair.blocks, best_cut(state, region?, run)?))
        };
        let cuts = run.map(&pairs, |pair| if run.should_stop() { None } else { solve(pair) });
        let mut cuts: Vec<_> = cuts.into_iter().flatten().collect();
        if cuts.is_empty() {
            break;
        }
        cuts.sort_by_key(|(_, cut)| Reverse(cut.gain));
        for (_, cut) in &cuts {
            state.try_moves(&cut.moves);
        }
        promising = Some(cuts.into_iter().map(|(blocks, _)| blocks).collect());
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
