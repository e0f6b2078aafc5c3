//! Searching and splitting until the devices fit as their packer will fill them.
//!
//! A search adds up weights, but real resources do not quite add: a cut through flip-flops with one enable
//! leaves a part-filled tile on each side, and each device has its own clock buffers. So the devices are
//! counted from their netlists, and if one overflows, the search runs again with that much less room.

use super::Split;
use crate::assign::{Assignment, Device, Offer, Problem};
use crate::base::error::{Error, Result};
use crate::base::run::Run;
use crate::hypergraph::Weight;
use crate::model::Model;
use crate::netlist::{Dialect, Flat};

const MOST_ROUNDS: Weight = 8;

/// `problem` is that of `model`, and `model` that of `flat`. The answer's loads are those of the netlists.
pub(crate) fn fit<'a>(
    flat: &Flat,
    model: &Model,
    mut problem: Problem<'a>,
    dialect: Dialect,
    mut search: impl FnMut(&Problem<'a>) -> Result<Assignment>,
    run: &Run<'_>,
) -> Result<(Assignment, Split)> {
    let library = problem.library;
    problem
        .rules
        .apart
        .extend(model.rivals.iter().map(|rivals| rivals.iter().map(|&one| vec![one]).collect()));
    let Some(family) = library.silicon.family else {
        let assignment = search(&problem)?;
        let split = Split::new(flat, model, &assignment, library, dialect, run)?;
        split.hazards.tell(run);
        return Ok((assignment, split));
    };
    let (offers, (name, overhead)) = (problem.offers.clone(), family.packer.overhead);
    if let Some(resource) = library.resources().iter().position(|known| known == name) {
        problem
            .offers
            .iter_mut()
            .for_each(|offer| offer.capacity[resource] = (offer.capacity[resource] - overhead).max(0));
    }
    let (mut lower_bound, muted) = (None, run.muted());
    for round in 0..MOST_ROUNDS {
        let mut assignment = search(&problem)?;
        // Only the first round has all the room that there is, and so a true bound.
        assignment.lower_bound = *lower_bound.get_or_insert(assignment.lower_bound);
        let split =
            Split::new(flat, model, &assignment, library, dialect, if round == 0 { run } else { &muted })?;
        let loads = split.loads(flat, library)?;
        let holds = |(device, load): (&Device, &Vec<Weight>)| {
            let offer = &offers[device.type_id];
            offer.has_room(load) && (offer.is_used_enough(load) || !offer.is_used_enough(&device.load))
        };
        if assignment.devices.iter().zip(&loads).all(holds) {
            assignment.devices.iter_mut().zip(loads).for_each(|(device, load)| device.load = load);
            split.hazards.tell(run);
            return Ok((assignment, split));
        }
        for (device, load) in assignment.devices.iter().zip(&loads).filter(|&pair| !holds(pair)) {
            tighten(&mut problem.offers[device.type_id], &offers[device.type_id], &device.load, load, round);
        }
    }
    Err(Error::infeasible(
        format!("after {MOST_ROUNDS} searches, some device still does not fit once its cells are packed"),
        "allow larger parts, or raise --max-use",
    ))
}

/// Takes room from `offer`, since a device whose weights add up to `summed` turned out to take `counted`,
/// which the `real` offer does not allow.
fn tighten(offer: &mut Offer, real: &Offer, summed: &[Weight], counted: &[Weight], round: Weight) {
    let largest = (0..summed.len()).max_by_key(|&resource| summed[resource]).unwrap_or(0);
    for resource in 0..summed.len() {
        let (excess, missed) =
            (counted[resource] - real.capacity[resource], counted[resource] - summed[resource]);
        // The next answer is as likely to miss, so each round gives up more.
        let less = excess + missed * round / 2;
        // Weights that are far out cannot steer the search, and only a smaller share of the design helps.
        let (lowered, room) = match less * 4 <= summed[resource] {
            true => (resource, summed[resource] - less),
            false => (largest, summed[largest] - summed[largest].max(4) / 4),
        };
        if excess > 0 {
            offer.capacity[lowered] = offer.capacity[lowered].min(room.max(0));
        }
        if !real.is_used_enough(counted) {
            offer.least[resource] = offer.least[resource].max(real.least[resource].saturating_sub(missed));
        }
    }
}
