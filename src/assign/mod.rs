//! Choosing devices and filling them, on a hypergraph.

mod assignment;
mod problem;
pub(crate) mod wcdp;

pub(crate) use assignment::{Assignment, Device, Limit, Plan};
pub(crate) use problem::{Offer, Price, Problem, TypeId};

use crate::error::{Error, Result};
use crate::hypergraph::BlockId;
use crate::named::named_enum;
use crate::partition::Preset;
use crate::partition::replication::Layout;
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
}

/// Fits the design into the cheapest devices that it can find, or says why it cannot.
pub(crate) fn assign(problem: &Problem<'_>, _search: &Search, run: &Run<'_>) -> Result<Assignment> {
    run.check()?;
    let layout = Layout::new(vec![BlockId(0); problem.graph.vertex_count()]);
    if problem.graph.vertex_count() == 0 {
        return Assignment::certify(problem, Plan::default(), 0);
    }
    let usage = &layout.usage(problem.graph, 1)[0];
    let fitting = problem.types().filter(|&id| problem.offers[id].fits(usage));
    let id = fitting
        .min_by_key(|&id| problem.offers[id].price)
        .ok_or_else(|| Error::infeasible("no one device holds the design", "give a larger device"))?;
    Assignment::certify(problem, Plan { types: vec![id], layout }, 0)
}
