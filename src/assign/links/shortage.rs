//! What keeps an answer with links from being built, and what the next search gives up for it.

use super::Terms;
use crate::assign::{Assignment, Problem};
use crate::hypergraph::Weight;

#[derive(Clone, Debug)]
pub(crate) enum Shortage {
    /// Of some device's pins, or some link's wires.
    Wires(Weight),
    /// Of each resource, on the device that lacks most.
    Room(Vec<Weight>),
    /// Of use, on a device below its `min-use`: the search counted link logic that it does not have.
    Use(Weight),
}

impl Shortage {
    /// `left` is the room of a resource that the search left on a device. To keep less than that would change nothing.
    pub(super) fn of(
        problem: &Problem<'_>,
        answer: &Assignment,
        left: impl Fn(usize, usize) -> Weight,
    ) -> Option<Self> {
        let devices = answer.devices.iter().map(|device| (device, &problem.offers[device.type_id]));
        let most = |r: usize| {
            let excess =
                devices.clone().map(|(device, offer)| device.load[r] - offer.capacity[r]).enumerate();
            excess.filter(|it| it.1 > 0).map(|(device, excess)| excess + left(device, r)).fold(0, Weight::max)
        };
        let lacks: Vec<_> = (0..problem.graph.resource_count()).map(most).collect();
        let links = answer.mapping().into_iter().flat_map(|it| it.board.links.iter().zip(&it.usage.links));
        let links =
            links.map(|(link, used)| used.load as Weight - Weight::from(link.wires.unwrap_or(u32::MAX)));
        let wires = devices.clone().map(|(device, offer)| device.pins - offer.pins).chain(links).max();
        // The FPGAs of a fixed board are given, however little of them is used.
        let chosen = devices.filter(|_| answer.mapping().is_none());
        let idle = chosen.filter_map(|(it, offer)| {
            offer.least.iter().zip(&it.load).map(|(least, load)| least - load).min()
        });
        (wires.filter(|&wires| wires > 0).map(Self::Wires))
            .or(lacks.iter().any(|&lack| lack > 0).then_some(Self::Room(lacks)))
            .or(idle.max().filter(|&idle| idle > 0).map(Self::Use))
    }
}

impl Terms {
    /// Keeps more from the next search. Its answer is as likely to miss, so that is a little more than was lacking.
    pub fn tighten(&mut self, shortage: &Shortage) {
        match shortage {
            Shortage::Wires(wires) => self.wires += wires.max(&1),
            Shortage::Room(lacks) => {
                self.load.resize(lacks.len(), 0);
                for (kept, lack) in self.load.iter_mut().zip(lacks).filter(|(_, lack)| **lack > 0) {
                    *kept += lack + (*kept + lack) / 8;
                }
            }
            Shortage::Use(lack) => self.least += lack + (self.least + lack) / 2,
        }
    }
}
