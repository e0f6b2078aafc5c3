//! The dynamic program: the cheapest devices for a chain, each holding one run of it.
//!
//! The paper fills a table for every run, in O(U·n²). A cheapest cover of a prefix ends with one device
//! after a cheapest cover of a shorter prefix, so a table of prefixes gives the same cost in O(U·n).

use smallvec::SmallVec;

use super::chain::{Chain, Sweep};
use crate::assign::{Price, Problem, TypeId};
use crate::base::run::Run;
use crate::hypergraph::Weight;

/// The most ways to cover one prefix that are kept when devices are scarce.
const MOST_LABELS: usize = 48;

/// Devices for a whole chain.
#[derive(Clone, Debug)]
pub(super) struct Cover {
    /// The price, and then the pins.
    pub rank: (Price, Weight),
    /// The first cluster and the type of each device, in order.
    pub devices: Vec<(usize, TypeId)>,
}

/// A cover of a prefix: its last device, and the cover that comes before.
#[derive(Clone, Copy, Default)]
struct Link {
    rank: (Price, Weight),
    start: usize,
    type_id: TypeId,
    /// Which of the covers that end at `start` comes before.
    label: usize,
}

/// The cheapest cover, if there is one and the run is not cancelled.
pub(super) fn cheapest(problem: &Problem<'_>, chain: &Chain, run: &Run<'_>) -> Option<Cover> {
    let cover = with_plenty(problem, chain, run)?;
    let mut bought = vec![0; problem.offers.len()];
    cover.devices.iter().for_each(|&(_, id)| bought[id] += 1);
    if bought.iter().zip(&problem.offers).all(|(&bought, offer)| bought <= offer.available) {
        Some(cover)
    } else {
        with_scarcity(problem, chain, run)
    }
}

/// The cheapest cover if any number of each type could be bought.
fn with_plenty(problem: &Problem<'_>, chain: &Chain, run: &Run<'_>) -> Option<Cover> {
    let mut offers: Vec<_> = problem.types().map(|id| (id, &problem.offers[id])).collect();
    offers.sort_by_key(|(_, offer)| offer.price);
    let mut sweep = Sweep::new(problem, chain, run);
    let mut links = vec![Some(Link::default())];
    for end in 0..chain.len() {
        if end % 16 == 0 && run.cancelled() {
            return None;
        }
        let mut best = Link { rank: (Price::MAX, 0), ..Link::default() };
        let mut roomy = &offers[..];
        sweep.advance(|start, load, pins| {
            let Some(before) = &links[start] else { return };
            // The load only grows, so a type that has no room is done with.
            while let [(_, cheapest), dearer @ ..] = roomy
                && !cheapest.has_room(load)
            {
                roomy = dearer;
            }
            for &(type_id, offer) in roomy {
                let rank = (before.rank.0 + offer.price, before.rank.1 + pins);
                if rank >= best.rank {
                    break;
                } else if offer.holds(load, pins) {
                    best = Link { rank, start, type_id, label: 0 };
                }
            }
        });
        links.push(Some(best).filter(|best| best.rank.0 < Price::MAX));
    }
    unwind(chain, |end, _| links[end])
}

/// A cover of a prefix, with the number that it takes of each scarce type.
#[derive(Clone)]
struct Label {
    link: Link,
    taken: SmallVec<[u32; 6]>,
}

impl Label {
    fn is_as_good_as(&self, other: &Self) -> bool {
        self.link.rank.0 <= other.link.rank.0 && self.taken.iter().zip(&other.taken).all(|(a, b)| a <= b)
    }
}

/// Keeps, for each prefix, every cover that no other beats in both price and use of scarce types. That is
/// exact while no prefix has more than [`MOST_LABELS`].
fn with_scarcity(problem: &Problem<'_>, chain: &Chain, run: &Run<'_>) -> Option<Cover> {
    let scarce: Vec<_> = problem.types().filter(|&id| problem.offers[id].available < chain.len()).collect();
    let mut sweep = Sweep::new(problem, chain, run);
    let mut fronts = vec![vec![Label { link: Link::default(), taken: smallvec::smallvec![0; scarce.len()] }]];
    // Neighbouring prefixes mostly have equal fronts, which share a number and are extended once.
    let mut front_numbers = vec![0];
    for end in 0..chain.len() {
        run.check().ok()?;
        let (mut front, mut extended) = (Vec::new(), vec![usize::MAX; problem.offers.len()]);
        sweep.advance(|start, load, pins| {
            for type_id in problem.types() {
                let offer = &problem.offers[type_id];
                if extended[type_id] == front_numbers[start] || !offer.holds(load, pins) {
                    continue;
                }
                extended[type_id] = front_numbers[start];
                let slot = scarce.iter().position(|&id| id == type_id);
                for (label, before) in fronts[start].iter().enumerate() {
                    let rank = (before.link.rank.0 + offer.price, before.link.rank.1 + pins);
                    let mut taken = before.taken.clone();
                    slot.inspect(|&slot| taken[slot] += 1);
                    if slot.is_none_or(|slot| taken[slot] as usize <= offer.available) {
                        admit(&mut front, Label { link: Link { rank, start, type_id, label }, taken });
                    }
                }
            }
        });
        thin(&mut front);
        let key = |label: &Label| (label.link.rank.0, label.taken.clone());
        let same = front.iter().map(key).eq(fronts[end].iter().map(key));
        front_numbers.push(front_numbers[end] + usize::from(!same));
        fronts.push(front);
    }
    unwind(chain, |end, label| fronts[end].get(label).map(|label| label.link))
}

fn admit(front: &mut Vec<Label>, label: Label) {
    if !front.iter().any(|known| known.is_as_good_as(&label)) {
        front.retain(|known| !label.is_as_good_as(known));
        front.push(label);
    }
}

/// Sorts a front by price, and keeps an even spread of it, from the cheapest to the most sparing.
fn thin(front: &mut Vec<Label>) {
    front.sort_by(|a, b| (a.link.rank.0, &a.taken).cmp(&(b.link.rank.0, &b.taken)));
    if front.len() > MOST_LABELS {
        *front = (0..MOST_LABELS).map(|i| front[i * (front.len() - 1) / (MOST_LABELS - 1)].clone()).collect();
    }
}

/// Follows the links back from the end of the chain.
fn unwind(chain: &Chain, link: impl Fn(usize, usize) -> Option<Link>) -> Option<Cover> {
    let (mut end, mut label) = (chain.len(), 0);
    let mut cover = Cover { rank: link(end, label)?.rank, devices: Vec::new() };
    while end > 0 {
        let last = link(end, label)?;
        cover.devices.push((last.start, last.type_id));
        (end, label) = (last.start, last.label);
    }
    cover.devices.reverse();
    Some(cover)
}
