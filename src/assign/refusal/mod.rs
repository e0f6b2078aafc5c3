//! Why nothing fits, how near the search came, and the smallest changes to the library that are known to fit.

mod shortfall;

use super::proof::{self, Proof};
use super::search::{self, Effort};
use super::{Offer, Plan, Problem, TypeId};
use crate::base::decimal::Decimal;
use crate::base::error::{Error, Result};
use crate::base::id::ids;
use crate::base::random::Seed;
use crate::base::run::Run;
use crate::hypergraph::Weight;
use shortfall::Shortfall;

/// Each kind of change gets so many short searches, or the second number if the design has many pins.
const SEARCHES: [usize; 2] = [8, 2];
const MANY_PINS: usize = 200_000;

/// The refusal of a problem that has no answer.
pub(super) fn proved(problem: &Problem<'_>, proof: &Proof, seed: Seed, run: &Run<'_>) -> Result<Error> {
    let changes = changes(problem, proof.pins_lacking.unwrap_or(1), seed, run)?;
    let ports: Vec<_> = problem.graph.net_ids().filter(|&net| problem.graph.wiring(net).port).collect();
    let note = match problem.causes.filter(|_| proof.pins_lacking.is_some() && !ports.is_empty()) {
        Some(causes) => format!(". The design's ports are {}", causes.nets(&ports)),
        None => lopsided(problem, run)?,
    };
    let remedy = if changes.is_empty() { proof.remedy.into() } else { advice(&changes) };
    Ok(Error::infeasible(format!("nothing fits, and that is proved: {}{note}", proof.cause), remedy))
}

/// The refusal after a search whose nearest miss is `miss`.
pub(super) fn not_found(
    problem: &Problem<'_>,
    miss: Option<&Plan>,
    seed: Seed,
    run: &Run<'_>,
) -> Result<Error> {
    let mut message = String::from("no fit was found");
    message += if run.should_stop() { " within the time limit" } else { "" };
    message += ", though it is not proved that none exists";
    let mut pins_lacking = 0;
    if let Some(plan) = miss {
        let usage = plan.layout.usage(problem.graph, plan.types.len());
        let lacks = plan.types.iter().zip(&usage).map(|(&id, usage)| usage.pins - problem.offers[id].pins);
        pins_lacking = lacks.fold(0, Weight::max);
        message += &match Shortfall::of_refusal(problem, plan, seed, run)? {
            Some(it) => format!(
                "; in the nearest miss on {}, {}{}",
                it.devices(problem),
                describe(problem, &it.plan),
                it.causes(problem, run)?
            ),
            None => format!("; in the nearest miss, {}{}", describe(problem, plan), lopsided(problem, run)?),
        };
    }
    let changes = changes(problem, pins_lacking.max(1), seed, run)?;
    let first = if changes.is_empty() {
        "give larger devices, or fewer constraints".into()
    } else {
        advice(&changes)
    };
    Ok(Error::infeasible(message, format!("{first}; or search longer, with a higher preset or time limit")))
}

/// The sentences on why one resource fills several of the largest devices, if it alone does.
fn lopsided(problem: &Problem<'_>, run: &Run<'_>) -> Result<String> {
    let largest = problem.types().max_by_key(|&id| &problem.offers[id].capacity);
    let too_small = largest.filter(|&id| !problem.offers[id].has_room(problem.graph.total_weights()));
    let cause = too_small.map(|id| problem.lopsided(id, run)).transpose()?.flatten();
    Ok(cause.map(|(_, cause)| format!(". {cause}")).unwrap_or_default())
}

/// The device that is furthest from its limits, and by how much of what.
fn describe(problem: &Problem<'_>, plan: &Plan) -> String {
    let usage = &plan.layout.usage(problem.graph, plan.types.len());
    let numbers = problem.rules.numbers(plan.layout.homes(), usage.len());
    let faults = plan.types.iter().zip(usage).zip(&numbers).filter_map(|((&id, usage), number)| {
        let offer = &problem.offers[id];
        let loads =
            (0..usage.load.len()).map(|r| (usage.load[r], offer.capacity[r], problem.resource_name(r)));
        let over = loads.chain([(usage.pins, offer.pins, "pins")]).filter(|(used, most, _)| used > most);
        let over = over.map(|(used, most, what)| {
            (
                (used - most) as f64 / used as f64,
                format!("needs {used} {what} and has {most}: over by {}", used - most),
            )
        });
        let under = (!offer.is_used_enough(&usage.load)).then(|| (0.0, "is below its min-use".into()));
        let (share, fault) = over.chain(under).max_by(|a, b| a.0.total_cmp(&b.0))?;
        Some((share, format!("fpga{number} ({}) {fault}", problem.type_name(id))))
    });
    let faults: Vec<_> = faults.collect();
    if let Some((_, worst)) = faults.iter().max_by(|a, b| a.0.total_cmp(&b.0)) {
        return format!("{worst} (devices outside their limits: {} of {})", faults.len(), usage.len());
    }
    let vertex = problem.misplaced(&plan.layout, &plan.types, &numbers);
    format!("{} is where a constraint forbids", vertex.map_or("a cell".into(), problem.name))
}

/// A change to every type in the library, by some amount.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Change {
    /// So many more pins.
    Pins,
    /// A `max-use` of so many hundredths, where it is less.
    MaxUse,
    /// So many more available.
    Available,
    /// With an amount of 1, no `min-use`.
    MinUse,
}

impl Change {
    fn offers(self, problem: &Problem<'_>, amount: u64) -> Vec<Offer> {
        let mut offers = problem.offers.clone();
        for (offer, device) in offers.iter_mut().zip(problem.library.devices()) {
            match self {
                Self::Pins => offer.pins += amount as Weight,
                Self::MaxUse => {
                    for (capacity, resource) in offer.capacity.iter_mut().zip(problem.library.resources()) {
                        let raised = (device.count(resource).unwrap_or(0) * amount / 100) as Weight;
                        *capacity += (raised - device.capacity(resource)).max(0);
                    }
                }
                Self::Available => offer.available = offer.available.saturating_add(amount as usize),
                Self::MinUse if amount > 0 => offer.least.fill(0),
                Self::MinUse => {}
            }
        }
        offers
    }

    /// The least amount, up to `amount`, under which `plan` is still legal.
    fn least_for(self, problem: &Problem<'_>, plan: &Plan, amount: u64) -> u64 {
        let usage = plan.layout.usage(problem.graph, plan.types.len());
        let bought = |id: TypeId| plan.types.iter().filter(|&&other| other == id).count();
        let (mut low, mut high) = (0, amount);
        while low < high {
            let middle = low + (high - low) / 2;
            let offers = self.offers(problem, middle);
            let is_legal = plan.types.iter().zip(&usage).all(|(&id, usage)| offers[id].fits(usage))
                && ids(offers.len()).all(|id: TypeId| bought(id) <= offers[id].available);
            if is_legal { high = middle } else { low = middle + 1 }
        }
        high
    }

    /// The least amount at which a short search finds a fit. It tries `first`, and goes up to `most`.
    fn smallest(
        self,
        problem: &Problem<'_>,
        first: u64,
        most: u64,
        seed: Seed,
        run: &Run<'_>,
    ) -> Result<Option<u64>> {
        let changed = |amount| Problem { offers: self.offers(problem, amount), ..problem.clone() };
        let utmost = changed(most);
        if utmost.offers == problem.offers || proof::impossible(&utmost).is_some() {
            return Ok(None);
        }
        let (mut failed, mut fits, mut amount) = (0, None, first.min(most));
        for _ in 0..SEARCHES[usize::from(problem.graph.pin_count() > MANY_PINS)] {
            if run.should_stop() {
                break;
            }
            let changed = changed(amount);
            let is_open = changed.offers != problem.offers && proof::impossible(&changed).is_none();
            let found =
                is_open.then(|| search::solve(&changed, Effort::any_fit(&changed, run), seed, &run.muted()));
            match found.transpose()?.and_then(|(found, _)| found).filter(|found| found.excess == 0.0) {
                Some(found) => fits = Some(self.least_for(problem, &found.plan, amount)),
                None => failed = amount,
            }
            amount = fits.map_or((3 * failed).min(most), |fits| (failed + fits) / 2);
            if amount <= failed {
                break;
            }
        }
        Ok(fits)
    }
}

/// Each kind of change that is enough alone, with its amount.
fn changes(problem: &Problem<'_>, pins: Weight, seed: Seed, run: &Run<'_>) -> Result<Vec<(Change, u64)>> {
    let graph = problem.graph;
    let wires: u64 = graph.net_ids().map(|net| u64::from(graph.wiring(net).wires)).sum();
    let cells = graph.vertex_count() as u64;
    let kinds = [
        (Change::Pins, pins as u64, wires),
        (Change::MaxUse, 100, 100),
        (Change::Available, cells, cells),
        (Change::MinUse, 1, 1),
    ];
    let mut changes = Vec::new();
    for (position, (change, first, most)) in kinds.into_iter().enumerate() {
        run.progress("seeking a remedy", position as f64 / kinds.len() as f64);
        changes.extend(change.smallest(problem, first, most, seed, run)?.map(|amount| (change, amount)));
    }
    run.check()?;
    Ok(changes)
}

fn advice(changes: &[(Change, u64)]) -> String {
    let words = |&(change, amount): &(Change, u64)| match change {
        _ if amount == 0 => "another seed".into(),
        Change::Pins => format!("{amount} more pin{} on each device", if amount == 1 { "" } else { "s" }),
        Change::MaxUse => format!("a max-use of {}", Decimal::from_scaled(amount.into(), 2)),
        Change::Available => format!("{amount} more of each device available"),
        Change::MinUse => "no min-use".into(),
    };
    format!("it fits with {}", changes.iter().map(words).collect::<Vec<_>>().join(", or with "))
}
