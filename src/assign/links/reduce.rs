//! A problem with multiplexed wires, as one that the searches know.
//!
//! Pins are counted in slots, so many to a wire. A signal takes one at each end, and some logic there; a port, and a net
//! that must stay plain, take a whole wire's. An input that may be passed on gets a vertex for its pin.

use super::Sharing;
use super::schedule::FRAMES;
use crate::assign::{Assignment, Offer, Problem};
use crate::base::error::Result;
use crate::base::run::Run;
use crate::hypergraph::{BlockId, Hypergraph, HypergraphBuilder, NetId, VertexId, Weight, Wiring};
use crate::partition::replication::Layout;
use crate::target::Board;

/// The pins of each device for the link clock and the frame.
pub(super) const TIMING_PINS: Weight = 2;

/// One part in so many of each resource is kept free, since what a signal takes is known only on average.
const MARGIN_PART: Weight = 400;

/// What a search may count on.
#[derive(Clone, Debug)]
pub(crate) struct Terms {
    /// The slots of a wire. With 1, no wire is shared.
    pub ratio: u32,
    /// What is kept from it, since wires are not filled evenly: of each device's pins or each link's wires, and of
    /// each resource.
    pub wires: Weight,
    pub load: Vec<Weight>,
    /// What is added to each `min-use`.
    pub least: Weight,
}

impl Terms {
    pub fn new(ratio: u32) -> Self {
        Self { ratio, wires: 1, load: Vec::new(), least: 0 }
    }

    /// Those that a schedule may have. A longer frame lets more signals wait, and takes more registers.
    pub(super) fn frames(&self) -> &'static [u8] {
        &FRAMES[..FRAMES.partition_point(|&frame| u32::from(frame) <= 3 * self.ratio + 4)]
    }
}

pub(crate) struct Reduced {
    graph: Hypergraph,
    pub(super) offers: Vec<Offer>,
    /// The inputs that have a vertex for their pin, after the design's own.
    inputs: Vec<NetId>,
    pub board: Option<Board>,
}

impl Sharing<'_> {
    /// `problem` is for the design, or has further nets without wires. It is on the `board`, if there is one.
    pub fn reduce(
        &self,
        problem: &Problem<'_>,
        board: Option<&Board>,
        terms: &Terms,
        run: &Run<'_>,
    ) -> Result<Reduced> {
        let (graph, ratio, mut inputs) = (problem.graph, Weight::from(terms.ratio), Vec::new());
        let mut builder = HypergraphBuilder::new(graph.resource_count());
        graph.vertex_ids().try_for_each(|vertex| builder.add_vertex(graph.weights(vertex)).map(drop))?;
        let unit = self.graph.net_ids().map(|net| graph.net_weight(net)).min().unwrap_or(1);
        for net in graph.net_ids() {
            run.poll(net.index())?;
            let (pins, weight, wiring) =
                (graph.pins(net).iter().copied(), graph.net_weight(net), graph.wiring(net));
            let whole = Wiring { wires: wiring.wires * terms.ratio, ..wiring };
            if self.shareable.get(net.index()) != Some(&true) || (board.is_none() && pins.len() < 2) {
                builder.add_wired_net(
                    pins,
                    weight + unit * Weight::from(whole.wires - wiring.wires),
                    whole,
                )?;
            } else if board.is_some() {
                builder.add_wired_net(pins, weight, wiring)?;
            } else {
                inputs.extend(wiring.driver.is_none().then_some(net));
                let driver =
                    wiring.driver.map_or_else(|| builder.add_vertex(&vec![0; graph.resource_count()]), Ok)?;
                let inner = Wiring { driver: Some(driver), port: false, shared: wiring.wires, ..wiring };
                builder.add_wired_net(pins.chain([driver]), weight, inner)?;
                if wiring.port {
                    builder.add_wired_net(
                        [driver],
                        unit * ratio,
                        Wiring { driver: Some(driver), ..whole },
                    )?;
                }
            }
        }
        let (mut offers, counts) = (problem.offers.clone(), self.logic.of_frame(terms.ratio));
        for offer in &mut offers {
            offer.pins = match board {
                Some(_) => offer.pins - 1,
                None => (offer.pins - TIMING_PINS - terms.wires) * ratio,
            }
            .max(0);
            offer
                .least
                .iter_mut()
                .filter(|least| **least > 0)
                .for_each(|least| *least = least.saturating_add(terms.least));
            for (resource, room) in offer.capacity.iter_mut().enumerate() {
                *room =
                    (*room - *room / MARGIN_PART - counts[resource] - terms.load.get(resource).unwrap_or(&0))
                        .max(0);
            }
        }
        let link_load = if board.is_none() { self.logic.of_end() } else { Vec::new() };
        let board = board.map(|board| {
            let mut board = self.without_clock(board);
            for link in &mut board.links {
                link.slots = link
                    .wires
                    .map(|wires| wires.saturating_sub(terms.wires as u32).saturating_mul(terms.ratio));
            }
            board
        });
        Ok(Reduced { graph: builder.build().with_link_load(link_load), offers, inputs, board })
    }

    /// The largest share of a resource of the largest devices that is kept for the frame at this `ratio`.
    pub fn frame_share(&self, problem: &Problem<'_>, ratio: u32) -> f64 {
        let pairs =
            self.logic.of_end().into_iter().zip(self.logic.of_frame(ratio)).zip(problem.largest_capacities());
        pairs
            .filter(|((each, _), _)| *each > 0)
            .map(|((_, kept), room)| kept as f64 / room.max(1) as f64)
            .fold(0.0, f64::max)
    }

    /// `board` as the design sees it, whose ports the link clock is not among.
    pub fn without_clock(&self, board: &Board) -> Board {
        let mut board = board.clone();
        board.clocks.retain(|clock| clock.port != self.clock);
        board
    }
}

impl Reduced {
    /// `original` is what it was made of.
    pub fn problem<'a>(&'a self, original: &Problem<'a>) -> Problem<'a> {
        Problem { graph: &self.graph, offers: self.offers.clone(), ..original.clone() }
    }

    pub fn graph(&self) -> &Hypergraph {
        &self.graph
    }

    /// `answer` to the design's problem, as a start for this one. `graph` is the design's.
    pub fn restate(&self, graph: &Hypergraph, answer: &Assignment) -> Assignment {
        let (layout, links) = (&answer.layout, answer.links.as_ref());
        let landing = |&net: &NetId| {
            let sender = links.and_then(|links| links.signals_of(net).next()).map(|(_, signal)| signal.from);
            sender.unwrap_or(layout.homes()[graph.pins(net)[0]])
        };
        let homes = layout.homes().iter().copied().chain(self.inputs.iter().map(landing)).collect();
        Assignment { layout: Layout::with_copies(homes, layout.all_copies().collect()), ..answer.clone() }
    }

    /// The layout of the design's own vertices in `found`, and the device that has the pin of each input.
    pub(super) fn read(&self, found: &Assignment) -> (Layout, Vec<(NetId, BlockId)>) {
        let (homes, landings) = found.layout.homes().split_at(self.graph.vertex_count() - self.inputs.len());
        let copies: Vec<(VertexId, BlockId)> = found.layout.all_copies().collect();
        (
            Layout::with_copies(homes.into(), copies),
            self.inputs.iter().copied().zip(landings.iter().copied()).collect(),
        )
    }
}
