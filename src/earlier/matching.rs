//! Which cell of a design was which in an earlier version of it.
//!
//! Synthesis renames most cells on every run, and gives the old names to others. So cells are paired by what
//! surrounds them, as in the colour refinement of Weisfeiler and Leman, and pairs spread along the nets. Names only
//! help, and only those of a sort that has not been caught lying. The surest evidence is used first.

use rustc_hash::FxHashMap;

use super::sketch::{Pin, Sketch};
use crate::base::error::Result;
use crate::base::random::mix;
use crate::base::run::Run;

/// How many cells away a signature looks. Further tells more cells apart, and an edit spoils more signatures.
const RADIUS: usize = 4;
/// A signature leaves out the readers of a net that has more, since an edit of any would spoil it for all.
const WIDE_NET: usize = 12;
/// How often the unpaired cells get new signatures. Each time sees the pairs of the last.
const PASSES: usize = 3;
/// A sort of name is believed if it is right so many times as often as it is wrong.
const TRUST: usize = 4;

/// A name of a net of the new design.
pub(super) struct Hint {
    pub name: u64,
    /// What it has in common with the names that are likely to be as true.
    pub sort: u64,
    pub is_made_up: bool,
}

/// For the old design and for the new: the partner of each cell, or of each net.
type Partners = [Vec<Option<u32>>; 2];

pub(super) struct Matching {
    pub cells: Partners,
    pub nets: Partners,
}

#[derive(Clone, Copy)]
enum Pair {
    Cells([u32; 2]),
    Nets([u32; 2]),
}

#[derive(Clone)]
struct Matcher<'a> {
    sides: [&'a Sketch; 2],
    cells: Partners,
    nets: Partners,
    /// The pairs whose neighbours are yet to be looked at.
    pending: std::collections::VecDeque<Pair>,
    /// Whether a cell may be paired with one of another kind.
    is_loose: bool,
    /// Of each new cell: whether synthesis may have changed the order of its inputs.
    is_logic: &'a [bool],
}

/// `ports` are the names of the new design's port bits.
pub(super) fn pair(
    sides: [&Sketch; 2],
    ports: &[u64],
    hints: &[Hint],
    is_logic: &[bool],
    run: &Run<'_>,
) -> Result<Matching> {
    let (cells, nets) =
        (sides.map(|it| vec![None; it.cells.len()]), sides.map(|it| vec![None; it.nets.len()]));
    let mut matcher = Matcher { sides, cells, nets, pending: Default::default(), is_loose: false, is_logic };
    let named = |name: u64| Some([*sides[0].names.get(&name)?, *sides[1].names.get(&name)?]);
    ports.iter().filter_map(|&port| named(port)).for_each(|nets| matcher.pair_nets(nets));
    let signatures = matcher.signatures(run)?;
    alike(&signatures[RADIUS - 1]).for_each(|cells| matcher.pair_cells(cells));
    // Each name is judged by the nets that the `witness` has paired.
    let by_name = |matcher: &mut Matcher<'_>, witness: &Partners, is_made_up: bool| {
        let known = hints
            .iter()
            .filter(|hint| hint.is_made_up == is_made_up)
            .filter_map(|it| Some((it.sort, named(it.name)?)));
        let (mut record, mut all) = (FxHashMap::<_, [usize; 2]>::default(), [0; 2]);
        for (sort, [old, new]) in known.clone() {
            if let Some(partner) = witness[1][new as usize].or(witness[0][old as usize].map(|_| u32::MAX)) {
                record.entry(sort).or_default()[usize::from(partner != old)] += 1;
                all[usize::from(partner != old)] += 1;
            }
        }
        let is_true =
            |sort| matches!(record.get(&sort).unwrap_or(&all), &[right, wrong] if right >= TRUST * wrong);
        known.filter(|&(sort, _)| is_true(sort)).for_each(|(_, nets)| matcher.pair_nets(nets));
        matcher.spread(run)
    };
    // In a dense design one edit spoils all the widest signatures, so narrower ones bear witness too.
    let mut witness = matcher.clone();
    signatures[1..RADIUS - 1].iter().rev().flat_map(alike).for_each(|cells| witness.pair_cells(cells));
    by_name(&mut matcher, &witness.nets, false)?;
    for pass in 0..PASSES {
        let (signatures, before) = (matcher.signatures(run)?, matcher.paired());
        // The nearest surroundings prove least, so they wait for the names.
        for radius in signatures.iter().skip(usize::from(pass == 0)).rev() {
            alike(radius).for_each(|cells| matcher.pair_cells(cells));
            matcher.spread(run)?;
        }
        if pass == 0 {
            let witness = matcher.nets.clone();
            by_name(&mut matcher, &witness, true)?;
        } else if matcher.paired() == before {
            break;
        }
    }
    matcher.break_ties(run)?;
    matcher.loosen(run)?;
    Ok(Matching { cells: matcher.cells, nets: matcher.nets })
}

/// For each side, cells and their signatures.
type Signed = [Vec<(u64, u32)>; 2];

/// The pairs of cells whose signature no other has, in the order of the new ones.
fn alike(signed: &Signed) -> impl Iterator<Item = [u32; 2]> + use<> {
    let mut seen = FxHashMap::<u64, [(u32, u32); 2]>::default();
    for (side, cells) in signed.iter().enumerate() {
        for &(signature, cell) in cells {
            let known = &mut seen.entry(signature).or_default()[side];
            *known = (known.0 + 1, cell);
        }
    }
    let sole = |(signature, _): &(u64, u32)| {
        if let [(1, old), (1, new)] = seen[signature] { Some([old, new]) } else { None }
    };
    signed[1].iter().filter_map(sole).collect::<Vec<_>>().into_iter()
}

impl Matcher<'_> {
    fn paired(&self) -> usize {
        self.cells[1].iter().flatten().count()
    }

    fn pair_cells(&mut self, cells @ [old, new]: [u32; 2]) {
        if self.cells[0][old as usize].or(self.cells[1][new as usize]).is_some() {
            return;
        }
        (self.cells[0][old as usize], self.cells[1][new as usize]) = (Some(new), Some(old));
        self.pending.push_back(Pair::Cells(cells));
        self.same_pins(cells, true).into_iter().for_each(|nets| self.pair_nets(nets));
    }

    fn pair_nets(&mut self, nets @ [old, new]: [u32; 2]) {
        if self.nets[0][old as usize].or(self.nets[1][new as usize]).is_none() {
            (self.nets[0][old as usize], self.nets[1][new as usize]) = (Some(new), Some(old));
            self.pending.push_back(Pair::Nets(nets));
        }
    }

    /// The nets on the outputs that both `cells` have, or on their other pins.
    fn same_pins(&self, cells: [u32; 2], drives: bool) -> Vec<[u32; 2]> {
        let [old, new] = [0, 1].map(|side| &self.sides[side].cells[cells[side] as usize].pins);
        // The output of a LUT is labelled by how many inputs it has.
        if let ([.., a], [.., b]) = (&old[..], &new[..])
            && drives
            && [old, new].iter().all(|pins| pins.iter().filter(|pin| pin.drives).count() == 1)
        {
            return vec![[a.other, b.other]];
        }
        let same = |pin: &Pin| {
            Some([
                old[old.binary_search_by_key(&(drives, pin.label), |it| (it.drives, it.label)).ok()?].other,
                pin.other,
            ])
        };
        new.iter().filter(|pin| pin.drives == drives).filter_map(same).collect()
    }

    /// The drivers of `nets`, if they may be partners.
    fn drivers(&self, nets: [u32; 2]) -> Option<[u32; 2]> {
        let [old, new] = [self.sides[0].driver(nets[0])?, self.sides[1].driver(nets[1])?];
        (self.is_loose || self.sides[0].cells[old as usize].kind == self.sides[1].cells[new as usize].kind)
            .then_some([old, new])
    }

    /// What stands for a net of `side` in a signature, if it is paired.
    fn token(&self, side: usize, net: u32) -> Option<u64> {
        self.nets[side][net as usize].map(|partner| mix(u64::from(if side == 0 { net } else { partner })))
    }

    /// Pairs what the pending pairs lead to.
    fn spread(&mut self, run: &Run<'_>) -> Result<()> {
        for step in 1.. {
            run.poll(step)?;
            match self.pending.pop_front() {
                None => break,
                Some(Pair::Cells(cells)) if !(self.is_loose && self.is_logic[cells[1] as usize]) => {
                    for nets in self.same_pins(cells, false) {
                        if self.drivers(nets).is_some() {
                            self.pair_nets(nets);
                        }
                    }
                }
                Some(Pair::Cells(_)) => {}
                Some(Pair::Nets(nets)) => {
                    self.drivers(nets).inspect(|&cells| self.pair_cells(cells));
                    alike(&[0, 1].map(|side| self.readers(side, nets[side])))
                        .for_each(|cells| self.pair_cells(cells));
                }
            }
        }
        Ok(())
    }

    /// The unpaired readers of `net`, each signed by its kind and its paired inputs. When loose, by its type and all its
    /// inputs, in any order.
    fn readers(&self, side: usize, net: u32) -> Vec<(u64, u32)> {
        let sketch = self.sides[side];
        let mut cells: Vec<_> =
            sketch.nets[net as usize].iter().filter(|pin| !pin.drives).map(|pin| pin.other).collect();
        cells.dedup();
        cells.retain(|&cell| self.cells[side][cell as usize].is_none());
        let is_wide = sketch.nets[net as usize].len() > WIDE_NET;
        let sign = |cell: u32| {
            let node = &sketch.cells[cell as usize];
            let mut inputs = node
                .pins
                .iter()
                .filter(|pin| !pin.drives)
                .map(|pin| (pin.label, self.token(side, pin.other)));
            // That a cell is on a clock or a reset says little of which it is.
            let sum = inputs.try_fold(0_u64, |sum, (label, token)| match token {
                Some(token) => {
                    Some(sum.wrapping_add(if self.is_loose { token } else { mix(token ^ u64::from(label)) }))
                }
                None => (!self.is_loose && !is_wide).then_some(sum),
            });
            Some((mix(sum?) ^ if self.is_loose { node.family } else { node.kind }, cell))
        };
        cells.into_iter().filter_map(sign).collect()
    }

    /// Those of the unpaired cells, for each radius from 1.
    fn signatures(&self, run: &Run<'_>) -> Result<Vec<Signed>> {
        let mut all = vec![Signed::default(); RADIUS];
        for (side, sketch) in self.sides.iter().enumerate() {
            let open = |partners: &Partners| {
                (0..partners[side].len()).filter(|&it| partners[side][it].is_none()).collect::<Vec<_>>()
            };
            let (open_cells, open_nets) = (open(&self.cells), open(&self.nets));
            let mut cells: Vec<_> = sketch.cells.iter().map(|node| node.kind).collect();
            let mut nets: Vec<_> =
                (0..sketch.nets.len()).map(|net| self.token(side, net as u32).unwrap_or(0)).collect();
            let around = |own: u64, pins: &mut dyn Iterator<Item = &Pin>, others: &[u64]| {
                let heard = |pin: &Pin| {
                    mix(others[pin.other as usize] ^ (u64::from(pin.label) << 1 | u64::from(pin.drives)))
                };
                mix(own).wrapping_add(pins.map(heard).fold(0, u64::wrapping_add))
            };
            for signed in &mut all {
                run.check()?;
                for &net in &open_nets {
                    let pins = &sketch.nets[net];
                    nets[net] = around(
                        0,
                        &mut pins.iter().filter(|pin| pin.drives || pins.len() <= WIDE_NET),
                        &cells,
                    );
                }
                for &cell in &open_cells {
                    cells[cell] = around(cells[cell], &mut sketch.cells[cell].pins.iter(), &nets);
                    signed[side].push((cells[cell], cell as u32));
                }
            }
        }
        Ok(all)
    }

    /// Of cells that nothing tells apart, any two will do. Each such pair settles its neighbours before the next.
    fn break_ties(&mut self, run: &Run<'_>) -> Result<()> {
        for [old, new] in self.signatures(run)?.into_iter().skip(1).rev() {
            let mut waiting = FxHashMap::<_, Vec<_>>::default();
            old.into_iter()
                .rev()
                .for_each(|(signature, cell)| waiting.entry(signature).or_default().push(cell));
            for (signature, cell) in new {
                while self.cells[1][cell as usize].is_none()
                    && let Some(other) = waiting.get_mut(&signature).and_then(Vec::pop)
                {
                    self.pair_cells([other, cell]);
                    self.spread(run)?;
                }
            }
        }
        Ok(())
    }

    /// Pairs the cells that differ, and have the same place among those that are paired.
    fn loosen(&mut self, run: &Run<'_>) -> Result<()> {
        self.is_loose = true;
        let pairs = |partners: &Partners| -> Vec<_> {
            partners[1].iter().zip(0..).filter_map(|(&old, new)| Some([old?, new])).collect()
        };
        let (nets, cells) = (pairs(&self.nets), pairs(&self.cells));
        self.pending.extend(nets.into_iter().map(Pair::Nets).chain(cells.into_iter().map(Pair::Cells)));
        self.spread(run)
    }
}
