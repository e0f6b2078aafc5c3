//! Each preset goes on from the answer of the one below it, and so is never worse.
//!
//! A preset's own search only matters if it may find cheaper devices. Either way its rounds go to improving the best
//! answer. What they find is built before it is believed, and ranked again as it was built.

use std::cell::RefCell;

use super::{Attempts, Built, Fit};
use crate::assign::improve::{Improver, Rank, Ranker};
use crate::assign::{Assignment, Problem, Refill, Search};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::run::Run;
use crate::base::warning::Warning;
use crate::partition::Preset;

/// How often an improved answer that falls short once built is fitted to less room, before it is given up.
const REFITS: usize = 3;
/// The share of a time limit after which the search for devices gives way to improving their clocks.
const SEARCH_SHARE: f64 = 0.7;

/// A built answer, with what it takes to improve it further.
pub(super) struct Answer<'a> {
    pub attempts: Attempts<'a>,
    pub built: Built,
    pub warnings: Vec<Warning>,
}

impl<'a> Fit<'a> {
    /// The best answer of all presets up to that of the search. Only the last one's failure is reported.
    pub(super) fn climb(&'a self, run: &Run<'_>) -> Result<Answer<'a>> {
        let presets = [Preset::Fast, Preset::Default, Preset::Quality, Preset::Best];
        let mut best: Option<(Answer<'a>, Rank)> = None;
        for preset in presets.into_iter().filter(|&preset| preset <= self.search.preset) {
            let is_trial = best.is_some() || preset < self.search.preset;
            let search = Search { preset, is_trial, ..self.search.clone() };
            let rival = best.as_ref().map(|(answer, _)| answer);
            if rival.is_some() && run.should_stop() {
                break;
            }
            let fresh = match rival {
                // A fixed board's search saves wires too.
                Some(it)
                    if it.built.found.cost <= it.attempts.lower_bound() && self.site.board().is_none() =>
                {
                    None
                }
                _ => match Attempts::new(self, search.clone())?.run(rival.map(|it| &it.built.found), run) {
                    Err(error) if is_trial && !is_fatal(&error) => None,
                    outcome => outcome?,
                },
            };
            if !self.keep_better(&mut best, fresh, run)?
                && let Some((earlier, _)) = &best
            {
                let attempts = Attempts { search, ..earlier.attempts.clone() };
                let improved = attempts.improved(&earlier.built.found, run)?;
                let warnings = earlier.warnings.clone();
                self.keep_better(
                    &mut best,
                    improved.map(|(attempts, built)| Answer { attempts, built, warnings }),
                    run,
                )?;
            }
        }
        run.check()?;
        best.map(|(answer, _)| answer).ok_or_else(|| Error::internal("no preset gave an answer or a refusal"))
    }

    pub(super) fn ranker(&self) -> Ranker<'_> {
        Ranker {
            graph: self.problem.graph,
            offers: &self.problem.offers,
            estimator: self.estimator,
            sharing: self.sharing,
        }
    }

    /// The run for a search for devices.
    pub(super) fn searching<'r>(&self, run: &Run<'r>) -> Run<'r> {
        if self.improves && self.estimator.is_some() { run.with_time_share(SEARCH_SHARE) } else { *run }
    }

    /// Returns whether `new` is now the best.
    fn keep_better(
        &self,
        best: &mut Option<(Answer<'a>, Rank)>,
        new: Option<Answer<'a>>,
        run: &Run<'_>,
    ) -> Result<bool> {
        let Some(new) = new else { return Ok(false) };
        // A few packed cells must not cost an answer a whole step of headroom.
        let mut rank =
            self.ranker().with_headroom(self.ranker().rank(&new.built.assignment, run)?, &new.built.found);
        rank.wires = new.built.system.wires.len();
        let is_better = best.as_ref().is_none_or(|(_, known)| rank < *known);
        if is_better {
            *best = Some((new, rank));
        }
        Ok(is_better)
    }
}

impl Attempts<'_> {
    /// Whether `found` may lead to a better answer than `rival`, which is improved already.
    pub(super) fn may_beat(&self, found: &Assignment, rival: &Assignment, run: &Run<'_>) -> Result<bool> {
        let ranker = self.fit.ranker();
        Ok(found.cost < rival.cost || ranker.rank(found, run)? < ranker.rank(rival, run)?)
    }

    /// A better answer than `start` that falls short in nothing, if one is found; and the attempts that built it.
    pub(super) fn improved(&self, start: &Assignment, run: &Run<'_>) -> Result<Option<(Self, Built)>> {
        let mut attempts = self.clone();
        let (first, mut next) = self.with_improver(start, run, |mut improver| {
            let first = improver.rank().clone();
            if self.fit.improves {
                improver.improve(run)?
            } else {
                improver.leave_headroom(run)?
            }
            Ok((first, Some(improver.into_best())))
        })?;
        for refits in (0..=REFITS).rev() {
            let Some((found, _)) = next.take().filter(|(_, rank)| *rank < first) else { break };
            match attempts.build(found.clone(), run) {
                Ok(Some(built)) => return Ok(Some((attempts, built))),
                Err(error) if is_fatal(&error) => return Err(error),
                Ok(None) if refits > 0 => next = attempts.with_improver(&found, run, |it| it.refit(run))?,
                _ => {}
            }
        }
        Ok(None)
    }

    /// Gives `work` an improver of `start`, for the problem and the site as they now are.
    fn with_improver<T>(
        &self,
        start: &Assignment,
        run: &Run<'_>,
        work: impl FnOnce(Improver<'_>) -> Result<T>,
    ) -> Result<T> {
        let (problem, narrowed) =
            (self.problem.condensed(start.layout.homes()), self.reserve.narrowed(self.fit.site));
        let (site, terms) = (narrowed.as_ref().unwrap_or(self.fit.site), RefCell::new(self.terms.clone()));
        let refill = |weighted: &Problem<'_>, how: &Refill<'_>, run: &Run<'_>| match self.fit.sharing {
            Some(sharing) if start.links.is_some() => {
                site.refill_shared((sharing, &terms), (&problem, weighted), how, run)
            }
            sharing => site.plain(sharing).refill(problem.graph, weighted, how, run),
        };
        work(Improver::new(&problem, (self.fit.ranker(), &refill), start.clone(), &self.search, run)?)
    }
}

/// Whether another answer would fare no better.
fn is_fatal(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::Cancelled | ErrorKind::Internal)
}
