//! Nets onto a board's links, by negotiated congestion: after McMurchie and Ebeling, "PathFinder", FPGA 1995.
//! Unlike theirs, a link holds many nets, and a route may have a limit on its hops.

mod direct;
mod network;
mod paths;
#[cfg(test)]
mod tests;

pub(crate) use direct::{Pool, Span, Want};
pub(crate) use network::{Distance, Network};

use smallvec::SmallVec;

use crate::base::run::Run;
use crate::hypergraph::Weight;
use paths::Paths;

/// What a wire costs besides its length, as a share of that. It makes a net's branches share links.
const WIRE_COST: f64 = 1e-3;
/// The first round's price of a wire that a link does not have, and its growth with each round.
const FIRST_PRESSURE: f64 = 1.5;
const PRESSURE_GROWTH: f64 = 1.4;
/// What a link's penalty gains with each round that it ends overfull, as a share of that price.
const HISTORY_SHARE: f64 = 0.3;
/// Every so many rounds all nets choose again, since one on full links may block another.
const PERIOD: usize = 4;
/// Negotiation gives up after a period that leaves more than this share of the excess, and more than so many
/// wires. More patience would route a few more boards, and spend ten times as long on those that it cannot.
const STALLED: f64 = 0.75;
const FEW_WIRES: Weight = 32;

/// A net to route.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Demand {
    pub source: usize,
    /// The other FPGAs that need it. One that is out of reach is left out of its tree.
    pub targets: SmallVec<[u16; 4]>,
    /// What a unit of length costs it, for each wire. About 1 for an ordinary net.
    pub weight: f64,
    pub wires: u32,
}

/// A net on a link, in one direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Step {
    pub from: usize,
    pub to: usize,
    pub link: usize,
}

/// Each step comes after the one that feeds it.
pub(crate) type Steps = SmallVec<[Step; 2]>;

/// A tree for each demand.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Routing {
    pub trees: Vec<Steps>,
    /// The wires that they take of each link.
    pub loads: Vec<Weight>,
    /// The wires that they take and the links do not have, in all.
    pub excess: Weight,
    /// The paths that were tried.
    pub work: u64,
}

impl Network {
    /// Routes `demands` within each link's wires and the hop limit, or else as nearly as `rounds` of
    /// negotiation get. `penalties` are what a wire of each link costs to begin with.
    pub(crate) fn route(
        &self,
        demands: &[Demand],
        penalties: &[f64],
        rounds: usize,
        run: &Run<'_>,
    ) -> Routing {
        self.route_from(demands, vec![Steps::new(); demands.len()], penalties, rounds, run)
    }

    /// Likewise. A demand that has one of `trees` keeps it, unless that is in another's way.
    pub(crate) fn route_from(
        &self,
        demands: &[Demand],
        trees: Vec<Steps>,
        penalties: &[f64],
        rounds: usize,
        run: &Run<'_>,
    ) -> Routing {
        let (mut paths, mut penalties, mut loads) =
            (Paths::new(self), penalties.to_vec(), vec![0; self.channels.len()]);
        for (demand, tree) in demands.iter().zip(&trees) {
            tree.iter().for_each(|step| loads[step.link] += Weight::from(demand.wires));
        }
        let mut now = Routing { trees, loads, excess: 0, work: 0 };
        let mut best = Routing { excess: Weight::MAX, ..now.clone() };
        // Heavy nets choose first, and are the last to yield.
        let mut order: Vec<usize> = (0..demands.len()).collect();
        order.sort_by(|&a, &b| demands[b].weight.total_cmp(&demands[a].weight));
        let (mut pressure, mut last_excess) = (FIRST_PRESSURE, Weight::MAX);
        for round in 0..rounds {
            for (position, &net) in order.iter().enumerate() {
                if run.poll(position).is_err() {
                    return best;
                }
                if (round % PERIOD == 0 && (round > 0 || now.trees[net].is_empty()))
                    || now.trees[net].iter().any(|step| self.excess(step.link, &now.loads) > 0)
                {
                    self.reroute(
                        &demands[net],
                        &mut now.trees[net],
                        &mut now.loads,
                        &penalties,
                        pressure,
                        &mut paths,
                    );
                }
            }
            now.excess = (0..penalties.len()).map(|link| self.excess(link, &now.loads)).sum();
            if now.excess == 0 {
                return Routing { work: paths.work, ..now };
            }
            if now.excess < best.excess {
                best.clone_from(&now);
            }
            if round % PERIOD == PERIOD - 1 {
                if best.excess > FEW_WIRES && best.excess as f64 > STALLED * last_excess as f64 {
                    break;
                }
                last_excess = best.excess;
            }
            if round == 0 {
                order.reverse();
            }
            let overfull =
                penalties.iter_mut().enumerate().filter(|&(link, _)| self.excess(link, &now.loads) > 0);
            overfull.for_each(|(_, penalty)| *penalty += HISTORY_SHARE * pressure);
            pressure *= PRESSURE_GROWTH;
        }
        Routing { work: paths.work, ..best }
    }

    /// The wires that `loads` take of `link`, and it does not have.
    pub(crate) fn excess(&self, link: usize, loads: &[Weight]) -> Weight {
        (loads[link] - self.channels[link].wires).max(0)
    }

    fn reroute(
        &self,
        demand: &Demand,
        tree: &mut Steps,
        loads: &mut [Weight],
        penalties: &[f64],
        pressure: f64,
        paths: &mut Paths<'_>,
    ) {
        let (wires, weight) = (Weight::from(demand.wires), demand.weight.max(WIRE_COST));
        tree.drain(..).for_each(|step| loads[step.link] -= wires);
        let cost = |link: usize| {
            let channel = &self.channels[link];
            let lacking = (loads[link] + wires - channel.wires).clamp(0, wires) as f64 / wires.max(1) as f64;
            weight * channel.length * (1.0 + WIRE_COST) + penalties[link] + pressure * lacking
        };
        paths.grow(demand, weight, cost, tree);
        tree.iter().for_each(|step| loads[step.link] += wires);
    }
}
