//! Cherng and Chen's clustering-based module migration.

mod dial;
mod migration;

use dial::Dial;
use migration::Migration;

use super::Task;
use super::two_level::TwoLevel;
use crate::base::random::Seed;
use crate::hypergraph::BlockId;
use crate::partition::Problem;
use crate::partition::twoway::TwoWay;

/// Tunes `cmm`, after Cherng and Chen, "A Stable Partitioning Algorithm for VLSI Circuits".
///
/// The paper gives no formulas, so these are ours. A module's claim to move next is its gain plus the net
/// weighting times its connection: the share of each of its nets that has moved already. A migration
/// begins at a random module on the cut. The guessed size lower bound (GSLB) falls geometrically through
/// a trial. The first GSLB and the net weighting are drawn for each trial, with odds that rise near the
/// values of trials that gained and fall near those of the others. Each ratio cut of the clustering leaves
/// an eighth or more on either side.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CmmOptions {
    /// A cluster weighs at most the total over this.
    pub groups: u32,
    /// The runs on the clusters. The paper makes five.
    pub runs: u32,
    /// The trials in a run, each with newly drawn parameters.
    pub trials: u32,
    /// The passes in a trial.
    pub passes: u32,
    /// Fixes each trial's first GSLB, as a share of the total size; `None` lets it adjust itself.
    pub gslb: Option<f64>,
    /// Fixes the net weighting; `None` lets it adjust itself.
    pub net_weighting: Option<f64>,
}

impl Default for CmmOptions {
    fn default() -> Self {
        Self { groups: 200, runs: 5, trials: 20, passes: 100, gslb: None, net_weighting: None }
    }
}

pub(super) fn bisect<'a>(
    problem: &Problem<'a>,
    initial: Option<&[BlockId]>,
    seed: Seed,
    task: &Task<'_>,
) -> TwoWay<'a> {
    let CmmOptions { groups, runs, .. } = task.options.cmm;
    TwoLevel { groups, runs, improve: &improve }.bisect(problem, initial, seed, task)
}

/// Steps 2 to 15 of the paper.
fn improve(state: &mut TwoWay<'_>, seed: Seed, task: &Task<'_>) {
    let (options, random) = (&task.options.cmm, &mut seed.random());
    let mut migration = Migration::new(state);
    let mut dials = [Dial::new(0.01..0.4, options.gslb), Dial::new(0.05..4.0, options.net_weighting)];
    // Sizes have a mean of 1.
    let total = state.graph().vertex_count() as f64;
    for _ in 0..options.trials {
        let [share, weighting] = dials.each_mut().map(|dial| dial.draw(random));
        let mut gslb = (share * total).max(1.0);
        let fall = (0.5 / gslb).powf(1.0 / f64::from(options.passes));
        let mut gained = false;
        for pass in 0..options.passes as usize {
            if task.run.should_stop() {
                return;
            }
            gained |= migration.pass(state, pass % 2, gslb, weighting, random, task);
            gslb *= fall;
        }
        dials.iter_mut().for_each(|dial| dial.judge(gained));
    }
}
