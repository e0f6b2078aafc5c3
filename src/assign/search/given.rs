//! Filling just the devices that are given, as nearly within their limits as a few trials come.

use super::fill::Draft;
use super::task::Task;
use super::trial::{Origin, Trial};
use super::{Effort, MOST_DEVICES, POLISHES, polish};
use crate::assign::engine::to_layout;
use crate::assign::{Plan, Problem, TypeId};
use crate::base::error::Result;
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::BlockId;
use crate::partition::Preset;
use crate::partition::replication::Layout;

/// Every so many trials start from a new min-cut, and the others from the best so far.
const AFRESH: usize = 4;

impl Problem<'_> {
    /// The plan on devices of `types` that is nearest to legal after at most so many `trials`. A legal one that took
    /// the place of a `start` is polished. The types may come in another order, and a device may stay empty. `None` if
    /// the devices are too many.
    pub(crate) fn approach(
        &self,
        (types, start): (&[TypeId], Option<Layout>),
        trials: usize,
        seed: Seed,
        run: &Run<'_>,
    ) -> Result<Option<Plan>> {
        let plan = |layout| Plan { types: types.to_vec(), layout };
        match types.len() {
            1 => return Ok(Some(plan(Layout::new(vec![BlockId(0); self.graph.vertex_count()])))),
            2..=MOST_DEVICES => {}
            _ => return Ok(None),
        }
        let ((task, merger), effort) = (Task::new(self)?, Effort::new(self, Preset::Fast, run));
        let rated = |plan: Plan| (task.excess_of(&plan), plan);
        let (is_needed, mut best) = (start.is_some(), start.map(|start| rated(merger.to_task(&plan(start)))));
        run.in_pool(|| {
            for number in 0..trials {
                if best.as_ref().is_some_and(|best| best.0 == 0.0 || (number > 0 && run.should_stop())) {
                    break;
                }
                let last = best
                    .as_ref()
                    .filter(|_| (number + 1) % AFRESH > 0)
                    .map(|best| Draft::of(&best.1, &task.graph));
                let (origin, types) =
                    last.as_ref().map_or((Origin::MinCut, types), |it| (Origin::Again(it), &it.types));
                let (types, may_copy, seed) = (types.to_vec(), !task.copyable.is_empty(), seed.child(number));
                let (draft, _) =
                    Trial { origin, types, work: effort.cycle, may_copy, is_needed, seed }.run(&task, run)?;
                let found = rated(Plan { types: draft.types, layout: to_layout(&draft.places) });
                best = best.filter(|best| best.0 <= found.0).or(Some(found));
            }
            let effort = Effort { polish: POLISHES.len(), ..effort };
            let found = best.map(|(excess, plan)| match is_needed && excess == 0.0 {
                true => polish(&task, plan, false, effort, seed.child(trials), run),
                false => Ok(plan),
            });
            Ok(found.transpose()?.map(|plan| merger.to_problem(plan)))
        })
    }
}
