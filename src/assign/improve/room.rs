//! Room to live in: fewer wires at the same clocks, and then an even fill on as few wires.

use super::weights::Goal;
use super::{Aim, Improver, Rank};
use crate::assign::Assignment;
use crate::base::error::Result;
use crate::base::run::Run;
use crate::hypergraph::Weight;

/// The rounds for wires are this part of those for the clocks, and so are those for the fill.
const ROOM_PART: usize = 4;
/// The fill is halved in on at most so often. Each further time would even it by half as much.
const MOST_HALVINGS: usize = 4;
/// No device need be within this share of its capacity of the mean fill, since a tighter balance only costs wires.
const EVEN_ENOUGH: f64 = 0.02;
/// The rounds that bring an answer within tighter limits.
const REFIT_ROUNDS: usize = 3;

impl Improver<'_> {
    /// If it `lacks_headroom`, that is sought first.
    pub(super) fn make_room(&mut self, lacks_headroom: bool, run: &Run<'_>) -> Result<()> {
        let rounds = (self.rounds + ROOM_PART / 2) / ROOM_PART;
        if self.best.answer.devices.len() < 2 || rounds == 0 || run.should_stop() {
            return Ok(());
        }
        let goal = self.guard_best(run)?;
        let aim = Aim::Wires(goal.as_ref());
        if lacks_headroom {
            self.seek_headroom(aim, run)?;
        }
        for round in (0..rounds).take_while(|_| !run.should_stop()) {
            run.progress("saving wires", round as f64 / rounds as f64);
            let (types, start) = (self.best.types(), self.best.answer.clone());
            self.round(aim, &types, (round % 3 != 1).then_some(&start), self.roomy_offers(), run)?;
        }
        self.even_out(aim, rounds.min(MOST_HALVINGS), run)
    }

    /// For a start that takes more room than the problem has: an answer that does not, with its clocks if that can be.
    pub(crate) fn refit(mut self, run: &Run<'_>) -> Result<Option<(Assignment, Rank)>> {
        let goal = self.guard_best(run)?;
        let (types, start, mut found) = (self.best.types(), self.best.answer.clone(), Vec::new());
        for left in (0..REFIT_ROUNDS.min(self.rounds)).rev() {
            let is_last_chance = left == 0 && found.is_empty();
            let offers = if is_last_chance { self.problem.offers.clone() } else { self.roomy_offers() };
            found.extend(self.round(Aim::Wires(goal.as_ref()), &types, Some(&start), offers, run)?);
        }
        Ok(found.into_iter().min_by(|a, b| a.rank.cmp(&b.rank)).map(|best| (best.answer, best.rank)))
    }

    /// Turns the weights from shortening the paths of the best answer to keeping them as short.
    fn guard_best(&mut self, run: &Run<'_>) -> Result<Option<Goal>> {
        let Some(weights) = &mut self.weights else { return Ok(None) };
        let goal = Goal::of(weights.estimator, &self.best.figures);
        weights.clear();
        self.learn_from_best(Aim::Wires(Some(&goal)), run)?;
        Ok(Some(goal))
    }

    /// Offers less of the scarcest resource: first the mean fill, and then halfway to the least that was done with.
    fn even_out(&mut self, aim: Aim<'_>, halvings: usize, run: &Run<'_>) -> Result<()> {
        let mut failed = None;
        for _ in (0..halvings).take_while(|_| !run.should_stop()) {
            let (resource, mean, fullest) = self.scarcest();
            let limit = failed.map_or(mean + EVEN_ENOUGH, |failed: f64| failed.midpoint(fullest));
            if fullest - limit < EVEN_ENOUGH {
                break;
            }
            let mut offers = self.roomy_offers();
            for (offer, whole) in offers.iter_mut().zip(self.ranker.offers) {
                let room = (limit * whole.capacity[resource] as f64).ceil() as Weight;
                offer.capacity[resource] = offer.capacity[resource].min(room);
            }
            let (types, start) = (self.best.types(), self.best.answer.clone());
            for start in [Some(&start), None] {
                if self.scarcest().2 >= fullest {
                    self.round(aim, &types, start, offers.clone(), run)?;
                }
            }
            if self.scarcest().2 >= fullest {
                failed = Some(limit);
            }
        }
        Ok(())
    }

    /// The resource of which the best answer's devices use the largest share together; that share; and the largest
    /// that any one of them uses.
    fn scarcest(&self) -> (usize, f64, f64) {
        let devices = &self.best.answer.devices;
        let shares = |resource: usize| {
            let uses = devices.iter().map(|it| {
                (it.load[resource] as f64, self.ranker.offers[it.type_id].capacity[resource] as f64)
            });
            let (load, room) = uses.clone().fold((0.0, 0.0), |sum, it| (sum.0 + it.0, sum.1 + it.1));
            (resource, load / f64::max(room, 1.0), uses.map(|it| it.0 / it.1.max(1.0)).fold(0.0, f64::max))
        };
        let all = (0..self.problem.graph.resource_count()).map(shares);
        all.max_by(|a, b| a.1.total_cmp(&b.1)).expect("a hypergraph has a resource")
    }
}
