//! Whether the devices fit as their packer will fill them.
//!
//! A search adds up weights, but real resources do not quite add: a cut through flip-flops with one enable
//! leaves a part-filled tile on each side, and each device has its own clock buffers. So the devices are
//! counted from their netlists, and if one overflows, the search runs again with that much less room.

use super::Fit;
use crate::assign::Offer;
use crate::hypergraph::Weight;

/// The offers of `fit`, less what a packer takes of every device.
pub(super) fn usable(fit: &Fit<'_>) -> Vec<Offer> {
    let (library, mut offers) = (fit.problem.library, fit.problem.offers.clone());
    if let Some((name, overhead)) =
        fit.packed.and(library.silicon.family).map(|family| family.packer.overhead)
        && let Some(resource) = library.resources().iter().position(|known| known == name)
    {
        offers
            .iter_mut()
            .for_each(|offer| offer.capacity[resource] = (offer.capacity[resource] - overhead).max(0));
    }
    offers
}

/// Takes room from `offer`, since a device whose weights add up to `summed` turned out to take `counted`,
/// which the `real` offer does not allow.
pub(super) fn tighten(offer: &mut Offer, real: &Offer, summed: &[Weight], counted: &[Weight], round: Weight) {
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
