//! What an answer asks of links: the signals that may be multiplexed, and the wires that are left for them.

use std::collections::BTreeSet;

use super::pack::{Limits, Request};
use super::reduce::TIMING_PINS;
use super::{Sharing, Signal};
use crate::assign::{Assignment, Hop, Problem, Router, TypeId};
use crate::base::id::ids;
use crate::hypergraph::{BlockId, LINK_LOAD_UNIT, NetId, Weight};

#[derive(Default)]
pub(super) struct Demand {
    pub signals: Vec<Signal>,
    pub requests: Vec<Request>,
    pub feeders: Vec<Option<u32>>,
    /// By device, or on a fixed board by link.
    pub room: Vec<Weight>,
}

impl Demand {
    pub fn add(
        &mut self,
        (net, hop): (NetId, Option<usize>),
        from: BlockId,
        to: Vec<BlockId>,
        request: Request,
    ) {
        let feeder = self.signals.iter().rposition(|it| it.net != net || it.to.contains(&from));
        self.feeders.push(feeder.filter(|&it| self.signals[it].net == net).map(|it| it as u32));
        self.signals.push(Signal { net, hop, from, to, delay: 0 });
        self.requests.push(request);
    }

    pub fn bringing(&self, net: NetId, device: BlockId) -> Option<u32> {
        let first = self.signals.partition_point(|signal| signal.net < net);
        let mut own = self.signals[first..].iter().take_while(|signal| signal.net == net);
        own.position(|signal| signal.to.contains(&device)).map(|offset| (first + offset) as u32)
    }

    /// The ratio that the signals need if `kept` wires of each limit are kept from them.
    pub fn least_ratio(&self, kept: Weight) -> u32 {
        let mut loads = vec![0_u32; self.room.len()];
        self.requests.iter().flat_map(|it| &it.limits).for_each(|&limit| loads[limit as usize] += 1);
        let ratio = |(load, room): (u32, &Weight)| load.div_ceil((room - kept).max(1) as u32);
        loads.into_iter().zip(&self.room).map(ratio).fold(1, u32::max)
    }
}

impl Sharing<'_> {
    /// `landings` has the device on which each input may be passed on.
    pub(super) fn demand(
        &self,
        pins: &dyn Fn(TypeId) -> Weight,
        answer: &Assignment,
        landings: &[(NetId, BlockId)],
    ) -> Demand {
        let mut demand = Demand::default();
        if let Some(mapping) = answer.mapping() {
            demand.room = mapping.board.links.iter().map(|link| link.wires.unwrap_or(0).into()).collect();
            for tree in &mapping.trees {
                for (position, &Hop { from, to, link, .. }) in tree.hops.iter().enumerate() {
                    let (sender, limits) =
                        (2 * link as u32 + u32::from(from < to), Limits::from_iter([link as u32]));
                    match self.shareable[tree.net] {
                        true => demand.add(
                            (tree.net, Some(position)),
                            from,
                            vec![to],
                            Request { sender, limits, has_pin: None },
                        ),
                        false => demand.room[link] -= 1,
                    }
                }
            }
            return demand;
        }
        demand.room = answer.devices.iter().map(|device| pins(device.type_id) - TIMING_PINS).collect();
        answer.for_each_route(self.graph, |route| {
            let landing = landings.binary_search_by_key(&route.net, |it| it.0).ok().map(|at| landings[at].1);
            let from = route.source.or(landing).filter(|_| self.shareable[route.net]);
            let to: Vec<_> = route.receivers.iter().copied().filter(|&device| Some(device) != from).collect();
            let Some(from) = from.filter(|_| !to.is_empty()) else {
                return route.ends().for_each(|device| demand.room[device] -= 1);
            };
            let mut limits: Limits = to.iter().chain([&from]).map(|device| device.0).collect();
            limits.sort_unstable();
            let has_pin = self.graph.wiring(route.net).port.then_some(from.0);
            demand.room[from] -= Weight::from(has_pin.is_some());
            demand.add((route.net, None), from, to, Request { sender: from.0, limits, has_pin });
        });
        demand
    }

    /// Chooses the leader, which has most room, and takes the wires for its frame from a fixed board. Also returns the
    /// wires that each link needs before those.
    pub(super) fn keep_frame_wires(
        &self,
        problem: &Problem<'_>,
        answer: &Assignment,
        demand: &mut Demand,
    ) -> Option<(BlockId, Vec<usize>)> {
        let ends = demand.signals.iter().flat_map(|signal| signal.to.iter().copied().chain([signal.from]));
        let (each, mut used) = (self.logic.of_end(), vec![0; answer.devices.len()]);
        ends.for_each(|device| used[device] += 1);
        let fill = |&device: &BlockId| {
            let (own, capacity) =
                (&answer.devices[device], &problem.offers[answer.devices[device].type_id].capacity);
            let shares = (0..each.len()).filter(|&r| each[r] > 0);
            shares.map(|r| (own.load[r] * LINK_LOAD_UNIT + used[device] * each[r]) / capacity[r].max(1)).max()
        };
        let linked: Vec<BlockId> = ids(used.len()).filter(|&device: &BlockId| used[device] > 0).collect();
        let leader = linked.iter().copied().min_by_key(fill)?;
        let Some(mapping) = answer.mapping() else { return Some((leader, Vec::new())) };
        let senders: BTreeSet<_> = demand.requests.iter().map(|request| request.sender).collect();
        let links = mapping.board.links.iter().zip(&demand.room);
        let mut loads: Vec<_> =
            links.map(|(link, room)| (Weight::from(link.wires.unwrap_or(0)) - room) as usize).collect();
        senders.into_iter().for_each(|sender| loads[sender as usize / 2] += 1);
        let traces = Router::beside(answer, loads.clone()).spread(leader, &linked).ok()?;
        traces.iter().filter_map(|trace| trace.hop).for_each(|hop| demand.room[hop.link] -= 1);
        Some((leader, loads))
    }
}
