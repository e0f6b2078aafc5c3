//! Choosing devices and filling them, on a hypergraph.

mod assignment;
mod bound;
mod problem;
mod rules;
mod system;
pub(crate) mod timed;
mod usage;
pub(crate) mod wcdp;

pub(crate) use assignment::{Assignment, Device, Limit, Plan};
pub(crate) use problem::{Offer, Price, Problem, TypeId};
pub(crate) use rules::{Limited, Rules};
pub(crate) use system::{Hop, Landing, Leg, Mapping, System, Tree};
pub use usage::{BoardUse, CardUse, ClockUse, ConnectorUse, FpgaUse, LinkUse};

use crate::error::{Error, Result};
use crate::named::named_enum;
use crate::partition::Preset;
use crate::random::Seed;
use crate::run::Run;

named_enum! {
    /// How `assign` searches.
    pub enum AssignAlgorithm as "algorithm" {
        /// Searches sets of devices, and fills each with regard to every device's own limits.
        #[default]
        Auto = "auto",
        /// Huang and Kahng's window ordering, clustering and dynamic programming. It copies nothing.
        Wcdp = "wcdp",
    }
}

/// How to search.
#[derive(Clone, Debug, Default)]
pub(crate) struct Search {
    pub algorithm: AssignAlgorithm,
    pub preset: Preset,
    pub seed: u64,
    pub wcdp: wcdp::WcdpOptions,
}

/// Fits the design into the cheapest devices that it can find, or says why it cannot.
pub(crate) fn assign(problem: &Problem<'_>, search: &Search, run: &Run<'_>) -> Result<Assignment> {
    run.check()?;
    if problem.graph.vertex_count() == 0 {
        return Assignment::certify(problem, Plan::default(), 0);
    }
    if !problem.rules.is_empty() {
        return Err(Error::usage("wcdp cannot keep constraints on cells", "use the algorithm auto"));
    }
    let needs = bound::needs(problem);
    if needs.iter().any(|need| need.offered(&problem.offers) < need.amount) {
        return Err(Error::infeasible("the devices on offer are too small", "give larger devices"));
    }
    let plan = wcdp::solve(problem, &search.wcdp, search.preset, Seed::new(search.seed), run);
    run.check()?;
    let plan = plan.ok_or_else(|| Error::infeasible("no fit was found", "give larger devices"))?;
    Assignment::certify(problem, plan, bound::lower_bound(&problem.offers, &needs))
}
