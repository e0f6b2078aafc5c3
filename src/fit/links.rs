//! Fitting with multiplexed wires.
//!
//! How many signals share a wire decides what devices are enough, and how slow they are. So the search starts at a high
//! ratio, and comes down only while the best answer at each misses its clocks or its cycles.

use std::borrow::Cow;
use std::cell::RefCell;

use super::presets::Answer;
use super::{Attempts, Fit, Site};
use crate::assign::improve::{Rank, Verdict};
use crate::assign::links::{Reduced, Sharing, Terms};
use crate::assign::{Assignment, Price, Problem, Refill, Search};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::random::Seed;
use crate::base::run::Run;

/// The ratio to begin with, and that for a design which even so runs out of pins. A higher one keeps more registers
/// free for the frame.
const FIRST_RATIO: u32 = 16;
const HIGHEST_RATIO: u32 = 44;
/// Plain wires are tried as well if an answer needs no higher ratio than this.
const NEARLY_PLAIN: u32 = 2;
/// A lower ratio is tried as well if the registers that are kept for the frame take this share of a device.
const DEAR_FRAME: f64 = 0.05;
/// The most ratios that are tried before plain wires.
const RUNGS: usize = 5;
/// The next ratio is at least and at most this share of what a slow answer needed.
const DESCENT: [f64; 2] = [0.5, 0.8];
/// How often an answer whose links do not fit is mended or searched for again.
const TRIES: usize = 6;

/// What the ratios so far have given.
struct Ladder<'a> {
    fit: &'a Fit<'a>,
    best: Option<(Answer<'a>, Rank)>,
    /// Why plain wires gave no answer.
    refusal: Option<Error>,
}

impl<'a> Fit<'a> {
    /// The cheapest answer that is fast enough, or else the fastest.
    pub(super) fn multiplexed(&'a self, sharing: &Sharing<'_>, run: &Run<'_>) -> Result<Answer<'a>> {
        let mut ladder = Ladder { fit: self, best: None, refusal: None };
        let highest =
            sharing.max_cycles.map_or(HIGHEST_RATIO, |most| most.saturating_sub(1).clamp(1, HIGHEST_RATIO));
        let mut ratio = highest.min(FIRST_RATIO);
        let mut last = ladder.climb(ratio, run)?;
        let bound = sharing.lower_bound(&self.problem);
        if ladder.best.as_ref().is_none_or(|(answer, _)| answer.built.found.cost > bound) {
            if highest > ratio && last.is_none_or(|(needed, share)| 4 * needed > 3 * ratio && share <= 1.0) {
                ladder.climb(highest, run)?;
            }
            let lower = last.map_or(ratio / 4, |(needed, _)| needed + 1).max(2);
            if 2 * lower <= ratio && sharing.frame_share(&self.problem, ratio) > DEAR_FRAME {
                last = ladder.climb(lower, run)?.or(last);
            }
        }
        let mut missed = None;
        for _ in 1..RUNGS {
            let Some((needed, share)) =
                last.filter(|_| !(ladder.is_met() || self.search.is_trial || run.should_stop()))
            else {
                break;
            };
            missed = ladder.price().zip(Some(needed.min(ratio)));
            let lower = f64::from(needed.min(ratio)) * (1.0 / share).clamp(DESCENT[0], DESCENT[1]);
            ratio = (lower.round() as u32).min(ratio - 1);
            last = if ratio > 1 { ladder.climb(ratio, run)? } else { None };
        }
        // The last step down may have passed a cheaper set of devices.
        let cheapest = self.problem.types().map(|id| self.problem.offers[id].price).min().unwrap_or(0);
        if let Some((price, above)) = missed.filter(|_| ladder.is_met() && !run.should_stop())
            && above > ratio + 1
            && ladder.price() > Some(price + cheapest)
        {
            ladder.climb(above.midpoint(ratio), run)?;
        }
        let links = ladder.best.as_ref().map(|(answer, _)| answer.built.found.links.as_ref());
        if highest > 1
            && !self.search.is_trial
            && links.is_none_or(|links| links.is_some_and(|it| it.ratio <= NEARLY_PLAIN || !ladder.is_met()))
        {
            ladder.climb(1, run)?;
        }
        let refusal =
            ladder.refusal.unwrap_or_else(|| Error::internal("no ratio gave an answer or a refusal"));
        let (mut answer, _) = ladder.best.ok_or(refusal)?;
        if self.site.board().is_none() {
            answer.attempts.lower_bound = Some(bound);
        }
        Ok(answer)
    }
}

impl Ladder<'_> {
    fn price(&self) -> Option<Price> {
        self.best.as_ref().map(|(_, rank)| rank.price)
    }

    fn is_met(&self) -> bool {
        self.best.as_ref().is_some_and(|(_, rank)| rank.verdict == Verdict::Met)
    }

    /// Searches at `ratio`, and keeps the answer if it is the best. Returns the ratio that it needs, and the share of
    /// its time that it takes.
    fn climb(&mut self, ratio: u32, run: &Run<'_>) -> Result<Option<(u32, f64)>> {
        let fit = self.fit;
        let search = Search {
            is_trial: fit.search.is_trial || ratio > 1 || self.best.is_some(),
            ..fit.search.clone()
        };
        let attempts = Attempts { terms: Terms::new(ratio), ..Attempts::new(fit, search)? };
        let rival = self.best.as_ref().filter(|_| self.is_met()).map(|(answer, _)| &answer.built.found);
        let answer = match attempts.run(rival, run) {
            Err(error) if error.kind() != ErrorKind::Infeasible => {
                return Err(error);
            }
            Err(error) => {
                self.refusal = Some(error);
                None
            }
            Ok(answer) => answer,
        };
        let Some(answer) = answer else { return Ok(None) };
        let rank = fit.ranker().rank(&answer.built.assignment, run)?;
        let found = (answer.built.found.links.as_ref().map_or(1, |links| links.ratio), rank.strain());
        let is_better = |known: &Rank| match rank.verdict.min(known.verdict) {
            Verdict::Met => rank < *known,
            _ => rank.strain() < known.strain(),
        };
        if self.best.as_ref().is_none_or(|(_, known)| is_better(known)) {
            self.best = Some((answer, rank));
        }
        Ok(Some(found))
    }
}

impl Site {
    /// This site with the board of `reduced`, if it has one.
    fn reduced(&self, reduced: &Reduced) -> Self {
        match (self, &reduced.board) {
            (Self::Board(_, terminals), Some(board)) => Self::Board(board.clone(), terminals.clone()),
            _ => Self::Free,
        }
    }

    /// This site for a search of plain wires, to which the link clock is a stranger.
    pub(super) fn plain(&self, sharing: Option<&Sharing<'_>>) -> Cow<'_, Self> {
        match (self, sharing) {
            (Self::Board(board, ports), Some(it)) => {
                Cow::Owned(Self::Board(it.without_clock(board), ports.clone()))
            }
            _ => Cow::Borrowed(self),
        }
    }

    /// As [`Self::choose`], with wires that are shared on `terms`. Those are tightened until the links fit.
    pub(super) fn choose_shared(
        &self,
        (sharing, terms): (&Sharing<'_>, &mut Terms),
        problem: &Problem<'_>,
        search: &Search,
        run: &Run<'_>,
    ) -> Result<Assignment> {
        if terms.ratio == 1 {
            return self.plain(Some(sharing)).choose(problem, search, run);
        }
        let mut last: Option<Assignment> = None;
        for attempt in 0..TRIES {
            let reduced = sharing.reduce(problem, self.board(), terms, run)?;
            let (site, slots) = (self.reduced(&reduced), reduced.problem(problem));
            let mut mended = Vec::new();
            if let Some(start) = &last {
                let (types, seed) = (start.types(), Seed::new(search.seed).child(attempt));
                let how =
                    Refill { types: &types, start: Some(start), is_deep: false, keeps_copies: false, seed };
                mended =
                    site.refill(slots.graph, &slots.condensed(start.layout.homes()), &how, &run.muted())?;
            }
            let found = match mended.into_iter().next() {
                Some(mended) => {
                    Assignment { lower_bound: last.map(|it| it.lower_bound).unwrap_or_default(), ..mended }
                }
                None => site.choose(&slots, search, run)?,
            };
            match sharing.wire_up((problem, self.board()), (&reduced, terms), &found, run)? {
                Ok(answer) => return Ok(answer),
                Err(shortage) => terms.tighten(&shortage),
            }
            last = Some(found);
        }
        Err(Error::infeasible(
            "no devices were found that hold their links",
            "allow larger parts, or raise --max-use",
        ))
    }

    /// As [`Self::refill`]. Each round draws its ratio from around that of its start, or else of the last one.
    pub(super) fn refill_shared(
        &self,
        (sharing, terms): (&Sharing<'_>, &RefCell<Terms>),
        (problem, weighted): (&Problem<'_>, &Problem<'_>),
        how: &Refill<'_>,
        run: &Run<'_>,
    ) -> Result<Vec<Assignment>> {
        if let Some(start) = how.start {
            terms.borrow_mut().ratio = start.links.as_ref().map_or(1, |links| links.ratio);
        }
        let mut terms = terms.borrow().clone();
        let step = (terms.ratio / 6).max(1);
        terms.ratio = match how.seed.hash(0) % 4 {
            0 if how.start.is_some() => (terms.ratio.saturating_sub(step)).max(2),
            1 | 2 if how.start.is_some() => terms.ratio.max(2),
            _ => terms.ratio + step,
        };
        let reduced = sharing.reduce(weighted, self.board(), &terms, run)?;
        let unweighted =
            self.board().map(|board| sharing.reduce(problem, Some(board), &terms, run)).transpose()?;
        let start = how.start.map(|start| reduced.restate(problem.graph, start));
        let (graph, how) =
            (unweighted.as_ref().unwrap_or(&reduced).graph(), Refill { start: start.as_ref(), ..*how });
        let mut answers = Vec::new();
        let all = self.reduced(&reduced).refill(graph, &reduced.problem(weighted), &how, run)?;
        for found in all {
            let answer = sharing.wire_up((problem, self.board()), (&reduced, &terms), &found, run)?;
            answers.extend(answer.ok());
        }
        self.onto_cards(problem.graph, answers, run)
    }
}
