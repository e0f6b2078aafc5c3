//! Improving a legal answer: headroom and faster clocks, on other devices if need be; then fewer wires; then an even fill.
//!
//! All of it goes in rounds. A round has the engine fill a set of devices once more, for the least weighted cut, and
//! ranks what it gets. Only the weights and the room on offer differ from one aim to the next. The best answer of all
//! rounds is kept, so none does harm.

mod headroom;
mod parts;
mod rank;
mod room;
mod weights;

use std::borrow::Cow;

pub(crate) use rank::{ESTIMATE_ERROR, Rank, Ranker, Verdict, needed};
use weights::Goal;
pub(crate) use weights::Weights;

use super::{Assignment, Offer, Problem, Refill, Search, TypeId};
use crate::base::error::Result;
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::{NetId, Weight};
use crate::partition::Preset;
use crate::target::timing::Ps;
use crate::timing::{Figures, Timed};

/// The rounds that the default preset spends on the clocks. More shorten paths by ever less.
const ROUNDS: f64 = 32.0;
/// A small design has few good cuts, and gets a round for each so much of the square root of its pins.
const ROOT_PER_ROUND: f64 = 3.0;
const FEWEST_ROUNDS: f64 = 6.0;
/// A library without delays is timed only on request, so even a small design gets this many.
const RELATIVE_ROUNDS: f64 = 48.0;
/// A large design gets as many rounds as go over this many pins, which bounds the time that they take.
const PINS_IN_ALL: f64 = 3e6;
/// A round on a fixed board takes longer, so there are this many times fewer.
const BOARD_ROUND: f64 = 2.0;
/// After so many rounds the devices are filled afresh. Refining keeps the shape of a cut, and only a new hierarchy
/// makes full use of what the weights have learned; but it takes a few rounds to settle.
const ROUNDS_PER_START: usize = 4;
/// The last rounds go back to the best answer. They are this part of all.
const CLOSING_PART: usize = 4;

/// About the cycles of the link clock that one more multiplexed crossing adds to a path.
const LINK_CYCLES: Ps = 3;

/// Fills devices as asked, on whatever joins them. It gives the answer, if it finds a legal one, and then the
/// same on cheaper parts, if those hold it.
pub(crate) type Refiller<'a> = dyn Fn(&Problem<'_>, &Refill<'_>, &Run<'_>) -> Result<Vec<Assignment>> + 'a;

/// An answer, with how good it is.
#[derive(Clone)]
struct Ranked {
    answer: Assignment,
    rank: Rank,
    figures: Vec<Figures>,
}

impl Ranked {
    fn types(&self) -> Vec<TypeId> {
        self.answer.types()
    }
}

/// What the weights learn from the answer of a round.
#[derive(Clone, Copy)]
enum Aim<'a> {
    /// To shorten its worst paths.
    Speed,
    /// To do no worse than this goal, if there are clocks, and otherwise to save wires.
    Wires(Option<&'a Goal>),
}

pub(crate) struct Improver<'a> {
    problem: &'a Problem<'a>,
    ranker: Ranker<'a>,
    refill: &'a Refiller<'a>,
    /// `None` if clocks play no part.
    weights: Option<Weights<'a>>,
    best: Ranked,
    /// Those for the clocks. The other aims get a part as many.
    rounds: usize,
    /// The rounds so far, each of which has its own seed.
    done: usize,
    seed: Seed,
}

impl<'a> Improver<'a> {
    /// `start` is an answer to `problem`, unless it is to be [refitted](Self::refit).
    pub(crate) fn new(
        problem: &'a Problem<'a>,
        (ranker, refill): (Ranker<'a>, &'a Refiller<'a>),
        start: Assignment,
        search: &Search,
        run: &Run<'_>,
    ) -> Result<Self> {
        let part = start.devices.first().map_or(0, |device| device.type_id.index());
        let shared = ranker.sharing.filter(|_| start.links.is_some()).map(|it| LINK_CYCLES * it.period);
        let weights = ranker.estimator.map(|it| Weights::new(it, shared.unwrap_or(it.crossing_delay(part))));
        let figures = match ranker.estimator {
            Some(estimator) => start.timed(estimator, run, |timed| Ok(timed.figures().to_vec()))?,
            None => Vec::new(),
        };
        let is_relative = ranker.estimator.is_some_and(|estimator| !estimator.is_real());
        let rounds = rounds(problem, start.mapping().is_some(), is_relative, search.preset);
        let best = Ranked { rank: ranker.rank_with(&start, &figures), answer: start, figures };
        // One round would double the time of so large a design, and seldom saves its links a cycle.
        let is_content = rounds == 1 && best.answer.links.is_some() && best.rank.verdict == Verdict::Met;
        let rounds = if is_content { 0 } else { rounds };
        let seed = Seed::new(search.seed).child(search.preset as usize);
        Ok(Self { problem, ranker, refill, weights, best, rounds, done: 0, seed })
    }

    /// That of the best answer so far.
    pub(crate) fn rank(&self) -> &Rank {
        &self.best.rank
    }

    pub(crate) fn into_best(self) -> (Assignment, Rank) {
        (self.best.answer, self.best.rank)
    }

    pub(crate) fn improve(&mut self, run: &Run<'_>) -> Result<()> {
        let was_tight = self.best.rank.is_tight();
        self.leave_headroom(run)?;
        self.hasten(run)?;
        // Links use whatever pins and room there are, and other devices need another ratio.
        if self.best.answer.links.is_some() {
            return Ok(());
        }
        let has_other_parts = self.try_other_parts(run)?;
        if has_other_parts {
            self.hasten(run)?;
        }
        self.make_room(was_tight || has_other_parts, run)
    }

    /// Shortens the worst paths on the devices of the best answer, until they are as short as on one device.
    fn hasten(&mut self, run: &Run<'_>) -> Result<()> {
        if self.weights.is_none() || self.best.answer.devices.len() < 2 || self.rounds == 0 {
            return Ok(());
        }
        let mut parts = self.best.types();
        parts.sort_unstable();
        parts.dedup();
        let floors = parts.into_iter().map(|part| Ok(self.ranker.unsplit(part, run)?.1));
        let floor = floors.collect::<Result<Vec<_>>>()?.into_iter().min().unwrap_or_default();
        let closing = self.rounds - self.rounds / CLOSING_PART;
        let mut last = None;
        self.learn_from_best(Aim::Speed, run)?;
        for round in 0..self.rounds {
            if self.best.rank.speed <= floor || run.should_stop() {
                break;
            }
            run.progress("shortening paths", round as f64 / self.rounds as f64);
            let is_fresh = round % ROUNDS_PER_START == ROUNDS_PER_START / 2 && round < closing;
            let start = last.take().filter(|_| round != closing).unwrap_or_else(|| self.best.clone());
            let (types, offers) = (start.types(), self.roomy_offers());
            last = self.round(Aim::Speed, &types, (!is_fresh).then_some(&start.answer), offers, run)?;
        }
        Ok(())
    }

    /// Fills devices of `types` from `start` or afresh, with the `offers` in place of the problem's.
    /// It keeps the answer if that is the best, learns from it, and returns it.
    fn round(
        &mut self,
        aim: Aim<'_>,
        types: &[TypeId],
        start: Option<&Assignment>,
        offers: Vec<Offer>,
        run: &Run<'_>,
    ) -> Result<Option<Ranked>> {
        run.check()?;
        let graph = self.problem.graph;
        // A net's own weight guesses at its delay. Once paths are guarded, a wire is a wire.
        let own = |net: NetId| match aim {
            Aim::Wires(_) if !self.best.figures.is_empty() => Weight::from(graph.wiring(net).wires),
            _ => graph.net_weight(net),
        };
        let weighted = match &self.weights {
            Some(weights) => {
                Cow::Owned(weights.apply(graph, own, self.best.answer.mapping().is_some(), run)?)
            }
            None => Cow::Borrowed(graph),
        };
        let has_less = offers != self.problem.offers;
        let problem = Problem { graph: &weighted, offers, ..self.problem.clone() };
        self.done += 1;
        let (is_deep, keeps_copies) = (self.done % 2 == 1, self.weights.is_some());
        let refill = Refill { types, start, is_deep, keeps_copies, seed: self.seed.child(self.done) };
        let answers = (self.refill)(&problem, &refill, &run.muted())?;
        drop(weighted);
        let mut first = None;
        for mut answer in answers {
            // What keeps the cost up is not the room that was withheld.
            if has_less && answer.cost == self.best.answer.cost {
                answer.binding = self.best.answer.binding;
            }
            let figures = self.study(&answer, first.is_none().then_some(aim), run)?;
            let found = Ranked { rank: self.ranker.rank_with(&answer, &figures), answer, figures };
            if self.is_better(&found) {
                self.best = found.clone();
            }
            first.get_or_insert(found);
        }
        Ok(first)
    }

    /// An even fill is not worth a heavier cut, such as one through logic in place of a register: some paths are not timed.
    fn is_better(&self, found: &Ranked) -> bool {
        let weight = |ranked: &Ranked| {
            let (graph, mut sum) = (self.problem.graph, 0);
            ranked.answer.for_each_route(graph, |route| sum += graph.net_weight(route.net));
            sum
        };
        found.rank < self.best.rank
            && !(found.rank.differs_in_fill_alone(&self.best.rank) && weight(found) > weight(&self.best))
    }

    fn learn_from_best(&mut self, aim: Aim<'_>, run: &Run<'_>) -> Result<()> {
        self.study(&self.best.answer.clone(), Some(aim), run).map(drop)
    }

    /// The figures of `answer`. With an `aim`, the weights learn from it.
    fn study(&mut self, answer: &Assignment, aim: Option<Aim<'_>>, run: &Run<'_>) -> Result<Vec<Figures>> {
        let Some(weights) = &mut self.weights else { return Ok(Vec::new()) };
        answer.timed(weights.estimator, run, |timed: &Timed<'_>| {
            match aim {
                Some(Aim::Speed) => weights.press(timed, run)?,
                Some(Aim::Wires(Some(goal))) => weights.guard(timed, goal, run)?,
                _ => {}
            }
            Ok(timed.figures().to_vec())
        })
    }
}

fn rounds(problem: &Problem<'_>, is_on_board: bool, is_relative: bool, preset: Preset) -> usize {
    let pins = problem.graph.pin_count().max(1) as f64;
    let by_size = (pins.sqrt() / ROOT_PER_ROUND).clamp(FEWEST_ROUNDS, ROUNDS);
    let default = (PINS_IN_ALL / pins).min(if is_relative { RELATIVE_ROUNDS } else { by_size });
    let default = default / if is_on_board { BOARD_ROUND } else { 1.0 };
    match preset {
        Preset::Fast => (default / 3.0) as usize,
        Preset::Default => default.max(1.0) as usize,
        Preset::Quality => (4.0 * default.max(1.0)) as usize,
        Preset::Best => (12.0 * default.max(1.0)) as usize,
    }
}
