//! The gain cache: what each move would do to the charges of its two blocks.

use super::kway::{Charge, KWay};
use crate::hypergraph::{BlockId, VertexId, Weight};

/// Nets of more pins are left out of the estimates. One move seldom changes what they cost, and
/// they would tie every vertex to every block.
pub(crate) const LARGE_NET: usize = 1000;

/// How much less a vertex would add to a block than to one that none of its nets touches.
#[derive(Clone, Copy, Default)]
struct Pull {
    block: BlockId,
    amount: Weight,
}

/// A vertex's figures. They are worked out when first asked for, and kept up to date from then on.
#[derive(Clone, Copy, Default)]
struct Row {
    leave: Weight,
    join_stranger: Weight,
    start: u32,
    len: u32,
    capacity: u32,
    known: bool,
}

/// What moving one vertex would do.
pub(crate) struct Options<'a> {
    /// By how much its block's charge falls when it leaves.
    pub leave: Weight,
    join_stranger: Weight,
    pulls: &'a [Pull],
}

impl Options<'_> {
    /// The blocks that its nets lead to, each with the charge that it would add there.
    #[inline]
    pub(crate) fn neighbours(&self) -> impl Iterator<Item = (BlockId, Weight)> {
        self.pulls.iter().map(|pull| (pull.block, self.join_stranger - pull.amount))
    }

    /// The charge that it would add to `block`.
    #[inline]
    pub(crate) fn join(&self, block: BlockId) -> Weight {
        self.neighbours().find(|&(other, _)| other == block).map_or(self.join_stranger, |(_, join)| join)
    }
}

/// Gains for a [`KWay`] whose every move goes through [`GainCache::relocate`]. A vertex has an entry
/// only for the blocks next to it, so the size does not grow as vertices times blocks.
pub(crate) struct GainCache {
    rows: Vec<Row>,
    pulls: Vec<Pull>,
    /// While a row is worked out: one more than each block's place in it.
    places: Vec<u32>,
    scratch: Vec<Pull>,
}

impl GainCache {
    pub(crate) fn new(state: &KWay<'_>) -> Self {
        let rows = vec![Row::default(); state.graph().vertex_count()];
        Self { rows, pulls: Vec::new(), places: vec![0; state.problem().bounds.k()], scratch: Vec::new() }
    }

    #[inline]
    pub(crate) fn options(&mut self, state: &KWay<'_>, vertex: VertexId) -> Options<'_> {
        if !self.rows[vertex].known {
            self.work_out(state, vertex);
        }
        let Row { leave, join_stranger, start, len, .. } = self.rows[vertex];
        Options { leave, join_stranger, pulls: &self.pulls[start as usize..][..len as usize] }
    }

    fn work_out(&mut self, state: &KWay<'_>, vertex: VertexId) {
        let (graph, own) = (state.graph(), state.block(vertex));
        let (mut leave, mut join_stranger) = (0, 0);
        self.scratch.clear();
        for &net in graph.nets(vertex) {
            let (size, Charge { touch, whole }) = (graph.net_size(net), state.charge_of(net));
            if size > LARGE_NET {
                continue;
            }
            let spread = state.spread(net);
            join_stranger += if size == 1 { touch - whole } else { touch };
            if spread.is_empty() {
                leave += if size == 1 { touch - whole } else { -whole };
            }
            for share in spread {
                if share.block == own {
                    leave += touch * Weight::from(share.pins == 1);
                    continue;
                }
                if self.places[share.block] == 0 {
                    self.scratch.push(Pull { block: share.block, amount: 0 });
                    self.places[share.block] = self.scratch.len() as u32;
                }
                let pull = &mut self.scratch[self.places[share.block] as usize - 1];
                pull.amount += touch + whole * Weight::from(share.pins as usize + 1 == size);
            }
        }
        self.scratch.iter().for_each(|pull| self.places[pull.block] = 0);
        let (row, len) = (&mut self.rows[vertex], self.scratch.len() as u32);
        *row = Row { leave, join_stranger, len: 0, known: true, ..*row };
        if row.capacity < len {
            grow(row, &mut self.pulls, len + 1);
        }
        row.len = len;
        self.pulls[row.start as usize..][..len as usize].copy_from_slice(&self.scratch);
    }

    /// Moves `vertex`. `risen` hears, perhaps more than once, each vertex for which some move got better.
    #[inline]
    pub(crate) fn relocate(
        &mut self,
        state: &mut KWay<'_>,
        vertex: VertexId,
        to: BlockId,
        mut risen: impl FnMut(VertexId),
    ) {
        let (graph, from) = (state.graph(), state.block(vertex));
        self.rows[vertex].known = false;
        state.relocate(vertex, to, |blocks, net, Charge { touch, whole }, left, met| {
            let pins = graph.pins(net);
            let size = pins.len() as u32;
            let amount =
                |touched: bool, entire: bool| touch * Weight::from(touched) + whole * Weight::from(entire);
            let freed = amount(left == 1, left + 1 == size);
            let released = amount(left == 0, left + 2 == size);
            let bound = amount(met == 2, met == size);
            let drawn = amount(met == 1, met + 1 == size);
            if (freed | released | bound | drawn == 0 && met > 1) || pins.len() > LARGE_NET {
                return;
            }
            for &pin in pins {
                let (row, block) = (&mut self.rows[pin], blocks[pin]);
                let is_drawn = block != to && (drawn > 0 || met == 1);
                if is_drawn || (block == from && freed > 0) {
                    risen(pin);
                }
                if !row.known {
                    continue;
                }
                row.leave += freed * Weight::from(block == from) - bound * Weight::from(block == to);
                if block != from && released > 0 {
                    weaken(row, &mut self.pulls, from, released);
                }
                if is_drawn {
                    strengthen(row, &mut self.pulls, to, drawn);
                }
            }
        });
    }
}

#[inline]
fn weaken(row: &mut Row, pulls: &mut [Pull], block: BlockId, amount: Weight) {
    let pulls = &mut pulls[row.start as usize..][..row.len as usize];
    let Some(place) = pulls.iter().position(|pull| pull.block == block) else { return };
    pulls[place].amount -= amount;
    if pulls[place].amount == 0 {
        row.len -= 1;
        pulls[place] = pulls[row.len as usize];
    }
}

#[inline]
fn strengthen(row: &mut Row, pulls: &mut Vec<Pull>, block: BlockId, amount: Weight) {
    if let Some(pull) =
        pulls[row.start as usize..][..row.len as usize].iter_mut().find(|pull| pull.block == block)
    {
        pull.amount += amount;
        return;
    }
    if row.len == row.capacity {
        grow(row, pulls, 2 * row.len + 2);
    }
    pulls[(row.start + row.len) as usize] = Pull { block, amount };
    row.len += 1;
}

/// Moves a row's pulls to the end of the arena, with room for `capacity`.
#[cold]
fn grow(row: &mut Row, pulls: &mut Vec<Pull>, capacity: u32) {
    let start = pulls.len();
    pulls.extend_from_within(row.start as usize..(row.start + row.len) as usize);
    pulls.resize(start + capacity as usize, Pull::default());
    (row.start, row.capacity) = (start as u32, capacity);
}
