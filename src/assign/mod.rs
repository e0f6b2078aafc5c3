//! Choosing devices and filling them, on a hypergraph.

mod apart;
mod assignment;
pub(crate) mod board;
mod bound;
mod cards;
mod engine;
pub(crate) mod improve;
mod interconnect;
pub(crate) mod keep;
pub(crate) mod links;
mod problem;
mod proof;
mod refusal;
mod rules;
mod search;
mod traces;
mod usage;
pub(crate) mod wcdp;

pub(crate) use assignment::{Assignment, Device, Limit, Plan};
pub(crate) use cards::{Card, Cards};
pub(crate) use interconnect::{Hop, Interconnect, Landing, Mapping, Tree};
pub(crate) use problem::{Offer, Price, Problem, TypeId};
pub(crate) use rules::{Limited, Rules};
pub(crate) use traces::{Router, Trace};
pub use usage::{BoardUse, CardUse, ClockUse, ConnectorUse, FpgaUse, LinkUse};

use crate::base::error::{Error, Result};
use crate::base::named::named_enum;
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::partition::Preset;
use search::Effort;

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
    /// Whether a refusal goes unread, so that it need not search for what would fit.
    pub is_trial: bool,
}

/// How to fill given devices once more, for the least weight of the cut.
pub(crate) struct Refill<'a> {
    pub types: &'a [TypeId],
    /// An answer on those devices, which may break the problem's limits. Without one, they are filled afresh.
    pub start: Option<&'a Assignment>,
    /// Whether to move large clusters too.
    pub is_deep: bool,
    /// Whether to copy what lightens the cut, and not only what must be copied to fit.
    pub keeps_copies: bool,
    pub seed: Seed,
}

/// Fits the design into the cheapest devices that it can find, or says why it cannot.
pub(crate) fn assign(problem: &Problem<'_>, search: &Search, run: &Run<'_>) -> Result<Assignment> {
    run.check()?;
    if problem.graph.vertex_count() == 0 {
        return Assignment::certify(problem, Plan::default(), 0);
    }
    let seed = Seed::new(search.seed);
    let unexplained = || Error::infeasible("no fit was found", "use a higher preset");
    if let Some(proof) = proof::impossible(problem) {
        return Err(if search.is_trial {
            unexplained()
        } else {
            refusal::proved(problem, &proof, seed, run)?
        });
    }
    let (plan, bound) = match search.algorithm {
        AssignAlgorithm::Auto => {
            match search::solve(problem, Effort::new(problem, search.preset, run), seed, run)? {
                (Some(found), bound) if found.excess == 0.0 => (found.plan, bound),
                _ if search.is_trial => return run.check().and(Err(unexplained())),
                (miss, _) => {
                    return Err(refusal::not_found(problem, miss.map(|miss| miss.plan).as_ref(), seed, run)?);
                }
            }
        }
        AssignAlgorithm::Wcdp => by_wcdp(problem, search, run)?,
    };
    run.check()?;
    Assignment::certify(problem, plan, bound)
}

/// A legal answer whose pins weigh little by the weights of the problem's nets, if one is found; and then the same on
/// cheaper types, if those hold it. They know no lower bound.
pub(crate) fn refill(problem: &Problem<'_>, how: &Refill<'_>, run: &Run<'_>) -> Result<Vec<Assignment>> {
    search::refill(problem, how, run)?.into_iter().map(|plan| Assignment::certify(problem, plan, 0)).collect()
}

/// WCDP's plan, and the lower bound.
fn by_wcdp(problem: &Problem<'_>, search: &Search, run: &Run<'_>) -> Result<(Plan, Price)> {
    if !problem.rules.is_empty() {
        return Err(Error::usage("wcdp cannot keep constraints on cells", "use the algorithm auto"));
    }
    let cover = bound::cheapest_cover(&problem.offers, &bound::needs(problem), problem.graph.vertex_count());
    let plan = wcdp::solve(problem, &search.wcdp, search.preset, Seed::new(search.seed), run);
    run.check()?;
    plan.zip(cover.map(|cover| cover.bound)).ok_or_else(|| {
        Error::infeasible(
            "wcdp found no fit, though it is not proved that none exists",
            "use the algorithm auto, which searches further and says what would fit",
        )
    })
}
