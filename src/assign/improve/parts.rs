//! Other sets of devices, for clocks that the cheapest set misses.
//!
//! Fewer devices have fewer crossings, faster ones shorter paths, and one more has pins and room for copies. So the
//! sets to try are each part in the least number that holds the design, one more of that, and the best set so far with
//! one device exchanged or added. A set that costs no more is tried even when the clocks are met.

use super::rank::Speed;
use super::{Aim, Improver, ROUNDS_PER_START, Verdict};
use crate::assign::{Price, TypeId, bound};
use crate::base::error::Result;
use crate::base::run::Run;

/// For so many rounds that the clocks get, one set of several devices is tried. More find a cheaper one more often.
const ROUNDS_PER_SET: usize = 6;
/// A set gets so many starts, each with its rounds.
const STARTS: usize = 2;

/// Devices to try, and how their fastest part would do with the whole design.
struct Set {
    types: Vec<TypeId>,
    price: Price,
    hope: (Verdict, Speed),
}

impl Improver<'_> {
    /// Returns whether the best answer is now on other devices.
    pub(super) fn try_other_parts(&mut self, run: &Run<'_>) -> Result<bool> {
        let is_real = self.ranker.estimator.is_some_and(|estimator| estimator.is_real());
        if !is_real || self.best.answer.mapping().is_some() || self.best.answer.devices.is_empty() {
            return Ok(false);
        }
        let before = self.best.types();
        let mut sets = self.sets(run)?;
        // The likeliest comes first, so that there is an answer even if the effort ends among the cheaper ones.
        let likeliest =
            (0..sets.len()).min_by_key(|&it| (sets[it].hope.0, sets[it].types.len(), sets[it].price));
        likeliest.into_iter().for_each(|position| sets[..=position].rotate_right(1));
        let mut splits = self.rounds.div_ceil(ROUNDS_PER_SET);
        for Set { types, price, hope: (verdict, speed) } in sets {
            let best = &self.best.rank;
            if (verdict, price, &speed) >= (best.verdict, best.price, &best.speed) || run.should_stop() {
                continue;
            }
            if types.len() == 1 {
                self.round(Aim::Wires(None), &types, None, self.problem.offers.clone(), run)?;
            } else if splits > 0 {
                splits -= 1;
                self.try_set(&types, run)?;
            }
        }
        Ok(self.best.types() != before)
    }

    fn try_set(&mut self, types: &[TypeId], run: &Run<'_>) -> Result<()> {
        let mut last: Option<super::Ranked> = None;
        for round in (0..self.rounds.min(STARTS * ROUNDS_PER_START)).take_while(|_| !run.should_stop()) {
            last = match last.filter(|_| round % ROUNDS_PER_START > 0) {
                Some(last) if last.rank.verdict == Verdict::Met => break,
                Some(last) => self.round(
                    Aim::Speed,
                    &last.types(),
                    Some(&last.answer),
                    self.problem.offers.clone(),
                    run,
                )?,
                None => self.round(Aim::Speed, types, None, self.problem.offers.clone(), run)?,
            };
        }
        Ok(())
    }

    /// Those that have enough of everything, and may do better than the best answer. The cheapest come first.
    fn sets(&self, run: &Run<'_>) -> Result<Vec<Set>> {
        let (problem, mut own) = (self.problem, self.best.types());
        own.sort_unstable_by_key(|&id| (problem.offers[id].price, id));
        let needs = bound::needs(problem);
        let mut lists = Vec::new();
        for id in problem.types() {
            let counts =
                needs.iter().map(|need| (need.amount + need.supply[id] - 1).checked_div(need.supply[id]));
            let least = counts.collect::<Option<Vec<_>>>().and_then(|counts| counts.into_iter().max());
            let counts = least.into_iter().flat_map(|least| [least as usize, least as usize + 1]);
            lists.extend(counts.filter(|&count| count <= own.len() + 1).map(|count| vec![id; count]));
            lists.extend([&own[1..], &own].map(|kept| [kept, &[id]].concat()));
        }
        lists.iter_mut().for_each(|types| types.sort_unstable());
        own.sort_unstable();
        lists.retain(|types| {
            let is_available = |same: &[TypeId]| same.len() <= problem.offers[same[0]].available;
            let supplied =
                |need: &bound::Need| types.iter().map(|&id| need.supply[id]).sum::<i64>() >= need.amount;
            let price = problem.price(types);
            let is_wanted = self.best.rank.verdict > Verdict::Met
                || (price <= self.best.rank.price && (types.len() < own.len() || types.len() == 1));
            is_wanted
                && *types != own
                && types.chunk_by(|a, b| a == b).all(is_available)
                && needs.iter().all(supplied)
        });
        lists.sort_unstable_by_key(|types| (problem.price(types), types.len(), types.clone()));
        lists.dedup();
        let mut hopes = vec![None; problem.offers.len()];
        for &id in lists.iter().flatten() {
            if hopes[id].is_none() {
                hopes[id] = Some(self.ranker.unsplit(id, run)?);
            }
        }
        let set = |types: Vec<TypeId>| {
            let hope = types.iter().filter_map(|&id| hopes[id].clone()).min()?;
            Some(Set { price: problem.price(&types), types, hope })
        };
        Ok(lists.into_iter().filter_map(set).collect())
    }
}
