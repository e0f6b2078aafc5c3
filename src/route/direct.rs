//! Signals onto wires that go straight from a driver to its listeners.
//!
//! That is a bipartite matching. It starts from the wires that the signals had, and grows by shortest augmenting
//! paths, so a signal leaves its wire only if another could otherwise have none.

use std::cmp::Reverse;
use std::collections::VecDeque;
use std::rc::Rc;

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

    /// The FPGAs that may drive this wire.
    pub(crate) fn drivers(&self) -> &[usize] {
        if self.driver.is_some() { self.driver.as_slice() } else { &self.listeners }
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
        let starts = |driver| self.drivers().contains(&driver);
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

    pub(crate) fn span(&self, wire: usize) -> Option<&Span> {
        Some(&self.kinds[(*self.kind_of.get(wire)?)?].0)
    }

    /// Those of the wires on offer.
    pub(crate) fn kinds(&self) -> impl Iterator<Item = &Span> {
        self.kinds.iter().map(|kind| &kind.0)
    }

    /// For each of the [kinds](Self::kinds), its wires that `count`.
    pub(crate) fn stock(&self, counts: impl Fn(usize) -> bool) -> impl Iterator<Item = u32> {
        self.kinds.iter().map(move |kind| kind.1.iter().filter(|&&wire| counts(wire)).count() as u32)
    }

    /// Gives as many of `wants` a wire as can have one, and forks the others over the wires that can be freed.
    pub(crate) fn lay(&self, wants: &[Want]) -> Laying {
        let kept = Matching::new(self, wants, true).complete();
        // An earlier fork may hold several wires where one will now do.
        if kept.lacking() == 0 || wants.iter().all(|want| want.had.len() < 2) {
            return kept;
        }
        std::cmp::min_by_key(kept, Matching::new(self, wants, false).complete(), Laying::lacking)
    }

    fn near(&self, span: &Span) -> impl Iterator<Item = usize> {
        let first = span.driver.or(span.listeners.first().copied());
        first.and_then(|fpga| self.at.get(&fpga)).into_iter().flatten().copied()
    }
}

impl Laying {
    /// The wants that have no wire.
    pub(crate) fn lacking(&self) -> usize {
        self.wires.iter().filter(|wires| wires.is_empty()).count()
    }
}

/// A want, or that share of a forked one which takes one wire.
struct Part {
    want: usize,
    /// The kinds that carry it.
    fitting: Rc<[usize]>,
    wire: Option<usize>,
}

/// A laying in the making.
struct Matching<'a> {
    pool: &'a Pool,
    wants: &'a [Want],
    parts: Vec<Part>,
    /// The part on each wire.
    users: Vec<Option<usize>>,
    /// The kinds that carry each span that has been met.
    fitting: FxHashMap<Span, Rc<[usize]>>,
    /// The kinds from which no augmenting path leads.
    is_dead: Vec<bool>,
}

impl<'a> Matching<'a> {
    /// Each want has the wire that it had, if that still carries it; or if it `keeps_forks`, the several.
    fn new(pool: &'a Pool, wants: &'a [Want], keeps_forks: bool) -> Self {
        let (users, is_dead) = (vec![None; pool.kind_of.len()], vec![false; pool.kinds.len()]);
        let mut matching =
            Self { pool, wants, parts: Vec::new(), users, fitting: FxHashMap::default(), is_dead };
        for (index, want) in wants.iter().enumerate() {
            let had = want.had.iter().filter_map(|&wire| Some((wire, pool.span(wire)?)));
            let had: SmallVec<[_; 2]> = had.filter(|it| matching.users[it.0].is_none()).collect();
            if let Some(&(wire, _)) = had.iter().find(|it| it.1.carries(&want.span)) {
                matching.give(index, &want.span, wire);
            } else if keeps_forks && want.may_fork {
                matching.fork(index, &had, |matching, span, wire| {
                    matching.give(index, span, wire);
                    true
                });
            }
        }
        matching
    }

    fn complete(mut self) -> Laying {
        let (pool, mut is_laid) = (self.pool, vec![false; self.wants.len()]);
        self.parts.iter().for_each(|part| is_laid[part.want] = true);
        let mut open: Vec<_> = self.wants.iter().enumerate().filter(|it| !is_laid[it.0]).collect();
        open.retain(|&(index, want)| !self.augment(index, &want.span) && want.may_fork);
        for (index, want) in open {
            let kinds = Vec::from_iter(pool.near(&want.span).map(|kind| (kind, &pool.kinds[kind].0)));
            self.fork(index, &kinds, |matching, span, _| matching.augment(index, span));
        }
        let mut wires = vec![SmallVec::new(); self.wants.len()];
        self.parts.iter().for_each(|part| wires[part.want].extend(part.wire));
        Laying {
            wires,
            users: self.users.iter().map(|part| part.map(|part| self.parts[part].want)).collect(),
        }
    }

    /// Parts the listeners of the `want` among few of the `offers`, or else leaves it no wire. `take` is given each share
    /// and the number of its offer, and says whether it got a wire for that.
    fn fork(
        &mut self,
        want: usize,
        offers: &[(usize, &Span)],
        take: impl Fn(&mut Self, &Span, usize) -> bool,
    ) {
        let (Span { driver, listeners: mut left }, first) = (self.wants[want].span.clone(), self.parts.len());
        while !left.is_empty() {
            let share = |&(number, offer): &(usize, &Span)| {
                let listeners = left.iter().copied().filter(|&to| offer.reaches(driver, to)).collect();
                Some((number, Span { driver, listeners })).filter(|it| !it.1.listeners.is_empty())
            };
            let mut shares: Vec<_> = offers.iter().filter_map(share).collect();
            shares.sort_by_key(|it| Reverse(it.1.listeners.len()));
            let Some((_, taken)) = shares.into_iter().find(|(number, share)| take(self, share, *number))
            else {
                for wire in self.parts.drain(first..).filter_map(|part| part.wire) {
                    self.users[wire] = None;
                    self.is_dead.fill(false);
                }
                return;
            };
            left.retain(|to| !taken.listeners.contains(to));
        }
    }

    /// Adds a part of the `want`, with no wire yet.
    fn add(&mut self, want: usize, span: &Span) -> usize {
        let (pool, known) = (self.pool, self.fitting.entry(span.clone()));
        let fitting =
            known.or_insert_with(|| pool.near(span).filter(|&it| pool.kinds[it].0.carries(span)).collect());
        self.parts.push(Part { want, fitting: fitting.clone(), wire: None });
        self.parts.len() - 1
    }

    fn give(&mut self, want: usize, span: &Span, wire: usize) {
        let part = self.add(want, span);
        (self.parts[part].wire, self.users[wire]) = (Some(wire), Some(part));
    }

    /// Finds a wire for this `span` of the `want`, by moving the fewest others.
    fn augment(&mut self, want: usize, span: &Span) -> bool {
        // The part that would take a wire of each kind that is reached.
        let (mut takers, mut queue) = (FxHashMap::default(), VecDeque::from([self.add(want, span)]));
        while let Some(part) = queue.pop_front() {
            for &kind in self.parts[part].fitting.clone().iter() {
                if self.is_dead[kind] || takers.contains_key(&kind) {
                    continue;
                }
                takers.insert(kind, part);
                let wires = self.pool.kinds[kind].1.iter();
                let mut next = wires.clone().copied().find(|&wire| self.users[wire].is_none());
                if next.is_some() {
                    while let Some(wire) = next {
                        let taker = takers[&self.pool.kind_of[wire].expect("the wire is on offer")];
                        (next, self.users[wire]) = (self.parts[taker].wire.replace(wire), Some(taker));
                    }
                    return true;
                }
                queue.extend(wires.filter_map(|&wire| self.users[wire]));
            }
        }
        takers.into_keys().for_each(|kind| self.is_dead[kind] = true);
        self.parts.pop();
        false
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

    fn from_first(listeners: &[usize]) -> Span {
        Span { driver: Some(0), listeners: listeners.into() }
    }

    /// The wires of each want, which has its listeners and the wires that it had.
    fn laid(wires: &[&[usize]], wants: &[(&[usize], &[usize])]) -> Vec<Vec<usize>> {
        let want = |&(to, had): &(&[usize], &[usize])| Want {
            span: from_first(to),
            had: had.into(),
            may_fork: true,
        };
        let laying = Pool::new(wires.iter().map(|to| Some(from_first(to))))
            .lay(&Vec::from_iter(wants.iter().map(want)));
        laying.wires.into_iter().map(SmallVec::into_vec).collect()
    }

    #[test]
    fn signals_give_way_to_a_fork_and_a_fork_to_them() {
        assert_eq!(laid(&[&[1, 3], &[2], &[3]], &[(&[3], &[0]), (&[1, 2], &[])]), [vec![2], vec![1, 0]]);
        let wants: [(&[_], &[_]); 3] = [(&[1, 2], &[0, 1]), (&[1, 3], &[]), (&[2, 3], &[])];
        assert_eq!(laid(&[&[1, 3], &[2, 3], &[1, 2]], &wants), [[2], [0], [1]]);
        // One that cannot reach all its listeners takes nothing.
        assert_eq!(laid(&[&[1], &[2]], &[(&[1, 3], &[]), (&[1, 2], &[])]), [vec![], vec![0, 1]]);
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
