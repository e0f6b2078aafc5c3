//! Signals onto wires that go straight from a driver to its listeners.
//!
//! That is a bipartite matching. It starts from the wires that the signals had, and grows by shortest augmenting
//! paths, so a signal leaves its wire only if another could otherwise have none.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::target::BoardWire;

/// The FPGAs of a wire, or of a signal that needs one.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Span {
    /// `None` for a wire that any of its ends may drive.
    pub driver: Option<usize>,
    /// The driver is among them if the wire returns to it.
    pub listeners: SmallVec<[usize; 3]>,
}

impl Span {
    pub(crate) fn of(wire: &BoardWire) -> Self {
        let listeners = wire.ends.iter().filter(|end| !end.direction.drives()).map(|end| end.fpga.index());
        Self { driver: wire.driver().map(|end| end.fpga.index()), listeners: listeners.collect() }
    }

    /// Whether this wire can bring a signal from `driver` to `listener`.
    pub(crate) fn reaches(&self, driver: Option<usize>, listener: usize) -> bool {
        let ends_on = |fpga| self.listeners.iter().filter(|&&end| end == fpga).count();
        match (driver, self.driver) {
            (Some(driver), None) => {
                ends_on(driver) > 0 && ends_on(listener) > usize::from(listener == driver)
            }
            (Some(driver), Some(own)) => driver == own && ends_on(listener) > 0,
            (None, _) => ends_on(listener) > 0,
        }
    }

    pub(crate) fn carries(&self, signal: &Self) -> bool {
        let starts = |driver| self.driver.map_or(self.listeners.contains(&driver), |own| own == driver);
        signal.driver.is_none_or(starts) && signal.listeners.iter().all(|&to| self.reaches(signal.driver, to))
    }
}

/// What needs a wire.
#[derive(Clone, Debug, Default)]
pub(crate) struct Want {
    pub span: Span,
    /// The wires that it had.
    pub had: SmallVec<[usize; 1]>,
    /// Whether it may leave its driver on several wires, if no one has all its listeners.
    pub may_fork: bool,
}

/// The wires of a board, with those that are alike together.
pub(crate) struct Pool {
    /// Each with its wires. Those that are least use to other signals come first.
    kinds: Vec<(Span, Vec<usize>)>,
    /// By wire. `None` for one that is not on offer.
    kind_of: Vec<Option<usize>>,
    /// For each FPGA, the kinds that end on it.
    at: FxHashMap<usize, Vec<usize>>,
}

/// Wants on wires.
pub(crate) struct Laying {
    /// The wires of each want. Empty for one that has none.
    pub wires: Vec<SmallVec<[usize; 1]>>,
    /// The want on each wire.
    pub users: Vec<Option<usize>>,
}

impl Pool {
    /// `None` stands for a wire that is not on offer.
    pub(crate) fn new(wires: impl IntoIterator<Item = Option<Span>>) -> Self {
        let (mut alike, mut kind_of) = (FxHashMap::<_, Vec<_>>::default(), Vec::new());
        for (wire, span) in wires.into_iter().enumerate() {
            span.into_iter().for_each(|span| alike.entry(span).or_default().push(wire));
            kind_of.push(None);
        }
        let (mut kinds, mut at) = (Vec::from_iter(alike), FxHashMap::<_, Vec<_>>::default());
        kinds.sort_by_key(|(span, wires)| (span.driver.is_none(), span.listeners.len(), wires[0]));
        for (kind, (span, wires)) in kinds.iter().enumerate() {
            wires.iter().for_each(|&wire| kind_of[wire] = Some(kind));
            span.listeners
                .iter()
                .chain(&span.driver)
                .for_each(|&fpga| at.entry(fpga).or_default().push(kind));
        }
        Self { kinds, kind_of, at }
    }

    /// Its wires, on offer or not.
    pub(crate) fn len(&self) -> usize {
        self.kind_of.len()
    }

    pub(crate) fn span(&self, wire: usize) -> Option<&Span> {
        Some(&self.kinds[(*self.kind_of.get(wire)?)?].0)
    }

    /// Gives as many of `wants` a wire as can have one, and forks the others over the wires that are left.
    pub(crate) fn lay(&self, wants: &[Want]) -> Laying {
        let mut laying =
            Laying { wires: vec![SmallVec::new(); wants.len()], users: vec![None; self.kind_of.len()] };
        for (index, want) in wants.iter().enumerate() {
            let had = want.had.iter().copied().filter(|&wire| self.span(wire).is_some());
            let free: SmallVec<[_; 2]> = had.filter(|&wire| laying.users[wire].is_none()).collect();
            laying.give(index, self.cover(want, &free));
        }
        let (mut fitting, mut hopeless) = (FxHashMap::default(), Vec::new());
        for want in wants {
            fitting.entry(&want.span).or_insert_with(|| {
                let near = self.near(&want.span).filter(|&kind| self.kinds[kind].0.carries(&want.span));
                near.collect::<Vec<_>>()
            });
        }
        let fitting: Vec<&[usize]> = wants.iter().map(|want| &fitting[&want.span][..]).collect();
        // A kind from which no augmenting path leads will never have one.
        let mut is_dead = vec![false; self.kinds.len()];
        for index in 0..wants.len() {
            if laying.wires[index].is_empty() && !self.augment(index, &fitting, &mut is_dead, &mut laying) {
                hopeless.push(index);
            }
        }
        for index in hopeless.into_iter().filter(|&index| wants[index].may_fork) {
            let free = self.near(&wants[index].span).filter_map(|kind| self.free_wire(kind, &laying));
            let parts = self.cover(&wants[index], &free.collect::<Vec<_>>());
            laying.give(index, parts);
        }
        laying
    }

    fn near(&self, span: &Span) -> impl Iterator<Item = usize> {
        let first = span.driver.or(span.listeners.first().copied());
        first.and_then(|fpga| self.at.get(&fpga)).into_iter().flatten().copied()
    }

    fn free_wire(&self, kind: usize, laying: &Laying) -> Option<usize> {
        self.kinds[kind].1.iter().copied().find(|&wire| laying.users[wire].is_none())
    }

    /// Few of `wires` that together reach all listeners of `want`; none if they do not.
    fn cover(&self, want: &Want, wires: &[usize]) -> SmallVec<[usize; 1]> {
        let span = |wire: usize| self.span(wire).expect("the wire is on offer");
        if let Some(&whole) = wires.iter().find(|&&wire| span(wire).carries(&want.span)) {
            return [whole].into();
        }
        let (mut left, mut parts) = (want.span.listeners.clone(), SmallVec::new());
        while want.may_fork && !left.is_empty() {
            let reached =
                |wire: usize| left.iter().filter(|&&to| span(wire).reaches(want.span.driver, to)).count();
            let Some(best) =
                wires.iter().copied().rev().max_by_key(|&wire| reached(wire)).filter(|&it| reached(it) > 0)
            else {
                return SmallVec::new();
            };
            left.retain(|&mut to| !span(best).reaches(want.span.driver, to));
            parts.push(best);
        }
        parts
    }

    /// Finds a wire for the want `first`, by moving the fewest others.
    fn augment(&self, first: usize, fitting: &[&[usize]], is_dead: &mut [bool], laying: &mut Laying) -> bool {
        // The want that would take a wire of each kind that is reached.
        let (mut takers, mut queue) = (FxHashMap::default(), VecDeque::from([first]));
        while let Some(want) = queue.pop_front() {
            for &kind in fitting[want] {
                if is_dead[kind] || takers.contains_key(&kind) {
                    continue;
                }
                takers.insert(kind, want);
                let mut next = self.free_wire(kind, laying);
                if next.is_some() {
                    while let Some(wire) = next {
                        let taker = takers[&self.kind_of[wire].expect("the wire is on offer")];
                        next = laying.wires[taker].pop();
                        laying.give(taker, [wire].into());
                    }
                    return true;
                }
                let users = self.kinds[kind].1.iter().filter_map(|&wire| laying.users[wire]);
                queue.extend(users.filter(|&user| laying.wires[user].len() == 1));
            }
        }
        takers.into_keys().for_each(|kind| is_dead[kind] = true);
        false
    }
}

impl Laying {
    fn give(&mut self, want: usize, wires: SmallVec<[usize; 1]>) {
        wires.iter().for_each(|&wire| self.users[wire] = Some(want));
        self.wires[want] = wires;
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::base::random::Seed;

    /// The most of `wants` that can each have one of `wires`, by trying every way.
    fn most(wants: &[Want], wires: &[Span], taken: u32) -> usize {
        let Some((want, rest)) = wants.split_first() else { return 0 };
        let open = (0..wires.len()).filter(|&wire| taken >> wire & 1 == 0 && wires[wire].carries(&want.span));
        open.map(|wire| 1 + most(rest, wires, taken | 1 << wire)).fold(most(rest, wires, taken), usize::max)
    }

    #[test]
    fn as_many_signals_get_a_wire_as_brute_force_finds() {
        for seed in 0..300 {
            let mut random = Seed::new(seed).random();
            let mut span = |driven: f64| {
                let driver = random.random_bool(driven).then(|| random.random_range(0..3));
                let mut listeners: SmallVec<_> =
                    (0..4).filter(|&it| Some(it) != driver && random.random()).collect();
                listeners.extend(listeners.is_empty().then_some(3));
                Span { driver, listeners }
            };
            let wires: Vec<_> = (0..7).map(|_| span(0.6)).collect();
            let wants: Vec<_> =
                (0..7).map(|had| Want { span: span(1.0), had: [had].into(), may_fork: false }).collect();
            let laying = Pool::new(wires.iter().cloned().map(Some)).lay(&wants);
            for (index, on) in laying.wires.iter().enumerate() {
                assert!(
                    on.iter()
                        .all(|&it| wires[it].carries(&wants[index].span) && laying.users[it] == Some(index))
                );
            }
            assert_eq!(laying.wires.iter().flatten().count(), most(&wants, &wires, 0), "seed {seed}");
        }
    }
}
